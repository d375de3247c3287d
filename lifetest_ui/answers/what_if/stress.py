"""What happens to life at another stress, and how high may the stress go?"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from lifetest_core.inference.predictions import LifeDistribution
from lifetest_core.text import percent
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import Control, Setting, Slider
from lifetest_ui.answers import concerns, words
from lifetest_ui.answers.answer import Answer, Panel
from lifetest_ui.answers.blocks import Block, Controls, Finding, Note
from lifetest_ui.answers.fit import curves
from lifetest_ui.answers.fit.stress import ALONG, life_against, numeric_stresses, which_stress
from lifetest_ui.answers.what_if import change, target
from lifetest_ui.answers.what_if.question import WhatIf


def _settings(a: Analysis) -> dict[str, Setting]:
    """Return the setting of each stress being tried. It starts at the stress in use."""
    use = conditions.use(a)
    terms = conditions.relation(a).terms.values()
    return {
        x.name: conditions.stress_setting(a, x, "what_if.stress", "{}", use[x.name]) for x in terms if not x.is_group
    }


def _slider(a: Analysis, name: str, setting: Setting) -> Slider:
    """Return a stress's slider, from somewhat under use to the harshest test."""
    tested = conditions.relation(a).tested[name]
    use = conditions.use(a)[name]
    low = min(tested.min(), use)
    high = max(tested.max(), use)
    span = (high - low) or abs(low) or 1.0
    return Slider(setting, float(high), max(low - span / 2, setting.low))


def _controls(a: Analysis) -> list[Control]:
    return [setting if setting.options else _slider(a, name, setting) for name, setting in _settings(a).items()]


def _tried(a: Analysis) -> dict[str, Any]:
    """Return the conditions being tried."""
    return conditions.use(a) | conditions.values_of(a, _settings(a))


def _life(a: Analysis) -> LifeDistribution:
    return a.fit.at(_tried(a))


def _is_tried(a: Analysis) -> bool:
    return _tried(a) != conditions.use(a)


def _where(a: Analysis) -> str:
    if not _is_tried(a):
        return conditions.describe_shared_use(a)
    side_by_side = conditions.groups_left_open(a) if len(conditions.every_group(a)) > 1 else []
    return conditions.describe(a, {name: x for name, x in _tried(a).items() if name not in side_by_side})


def answer(a: Analysis) -> Answer:
    """Return life at the stresses being tried, and the change from use."""
    old, usual = conditions.one_life(a)
    where = conditions.describe(a, _tried(a)) if _is_tried(a) else usual
    than = conditions.describe_use(a, with_groups=False)
    reply = change.in_b10(a, _life(a), old if _is_tried(a) else None, where, than)
    caveats = [*concerns.of_the_fit(a), *map(concerns.as_a_note, concerns.in_use(a, _life(a)))]
    return replace(reply, caveats=caveats)


def life_and_stress(a: Analysis) -> list[Block]:
    """Return the life–stress plot through the stresses being tried."""
    name = ALONG(a)
    stresses = _tried(a)
    use = conditions.use(a)
    marks = {"Mildest tested" if name in conditions.stresses_left_open(a) else "In use": use[name]}
    if stresses[name] != use[name]:
        marks["What-if"] = stresses[name]
    return [life_against(a, name, stresses, marks, target.of(a)), Controls(which_stress(a))]


def reliability(a: Analysis) -> list[Block]:
    """Return the reliability in use, and at the stresses being tried."""
    old, usual = conditions.one_life(a)
    lives = {words.capitalised(usual): old}
    if _is_tried(a):
        lives[f"What-if {conditions.describe(a, _tried(a))}"] = _life(a)
    return [curves.reliability_chart(a, "Reliability in use", lives)]


@words.for_the_record()  # one degree can be a twentieth of the life
def highest(a: Analysis) -> list[Block]:
    """Return the highest stress that meets a target, and the safe one."""
    if not (need := target.of(a)):
        return [target.NONE_YET]
    if need.share is None:
        return ["The highest stress is found for a B-life or a reliability. For a mean life, move the slider."]
    name = ALONG(a)
    level = percent(need.level, 6)
    others = {key: x for key, x in _tried(a).items() if key != name}
    term = conditions.relation(a).terms[name]
    stress = a.ask(a.fit.highest_stress, name, need.life, need.share, at=others, level=need.level, side="lower")
    ends = {"Safe": stress.lower, "Highest": stress.value}
    marks = {text: x for text, x in ends.items() if np.isfinite(x) and x > _settings(a)[name].low}
    held = f" {conditions.describe(a, others)}" if others else ""
    sentence = f"For {need.describe(a.unit)}{held}, {name} may be "
    if "Highest" in marks:
        sentence += f"up to {words.amount(stress.value, term.unit)} by the estimate"
    else:
        sentence += "no value that the model covers"
    if "Safe" in marks:
        sentence += f", and up to {words.amount(stress.lower, term.unit, way=-1)} with {level} confidence."
        sentence += f" {conditions.distance(a, {**others, name: words.rounded(stress.lower, 4, -1)})}"
    else:
        sentence += f". No value is safe with {level} confidence."
    chart = life_against(a, name, _tried(a), marks or {"What-if": _tried(a)[name]}, need)
    note = Note("At the safe stress, the one-sided lower bound just meets the target.")
    return [Controls(which_stress(a)), Finding(sentence), *stress.doubts, chart, note]


def _panels(a: Analysis) -> list[Panel]:
    curve = Panel("reliability", "Reliability", reliability, tab="Reliability", section="what_if")
    if not numeric_stresses(a):
        return [curve]
    return [
        Panel("life_and_stress", "Life and stress", life_and_stress, section="what_if"),
        curve,
        Panel("target", "Meet a target", highest, section="what_if" if target.of(a) else ""),
    ]


WHAT_IF = WhatIf(
    id="stress",
    label="The stress",
    applies=conditions.has_stress,
    controls=_controls,
    options=conditions.settings,
    life=_life,
    where=_where,
    answer=answer,
    panels=_panels,
    is_tried=_is_tried,
)

"""What does a burn-in cost in units, and what does it save in the field?"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lifetest_core.caveats import note
from lifetest_core.inference.predictions import LifeDistribution
from lifetest_core.models.lives.mixture import MixtureModel
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import MISSION
from lifetest_ui.analysis.glossary import HELP
from lifetest_ui.analysis.queries import side_for_failures
from lifetest_ui.analysis.settings import Setting, Slider, tidy
from lifetest_ui.answers import concerns, words
from lifetest_ui.answers.answer import Answer, KeyNumber, Panel
from lifetest_ui.answers.blocks import Block
from lifetest_ui.answers.fit import curves, life, mixture
from lifetest_ui.answers.what_if.question import WhatIf
from lifetest_ui.answers.words import Form
from lifetest_ui.figures.curves import share_curves

_SAME_AGES = "The burn-in runs under the same conditions as the mission, which starts after it."
_USUAL_LOSS = 0.02
"""Where no weak population is fitted, the burn-in that is shown first loses this share of the units that can fail."""


def _usual_length(a: Analysis) -> float:
    """Return the age by which half of the weak units have failed."""
    if isinstance(a.fit.model, MixtureModel):
        return tidy(abs(mixture.median_lives(a)[0]))
    now = conditions.one_life(a)[0]
    never = now.never_failing()
    age = now.value_of_quantile((0.5 if never else _USUAL_LOSS) * (1 - never))
    return tidy(age if 0 < age < np.inf else a.study.data.oldest / 10)


LENGTH = Setting("what_if.burn_in", "Burn-in ({unit})", default=_usual_length)


def _burnt_in(a: Analysis) -> LifeDistribution:
    return conditions.one_life(a)[0].after(LENGTH(a))


def _failing(a: Analysis, id: str, label: str, source: LifeDistribution, age: float) -> KeyNumber:
    surviving = a.ask(source.reliability, age, side=words.other_side(side_for_failures(a.study.side)))
    return KeyNumber(id, label, words.complement(surviving), form=Form.SHARE)


def answer(a: Analysis) -> Answer:
    """Return the units lost, and the failures in the field before and after."""
    now, where = conditions.one_life(a)
    length = LENGTH(a)
    mission = MISSION(a)
    before = _failing(a, "failing_before", "Field failures without it", now, mission)
    caveats = [*concerns.use_not_given(a), *concerns.of_the_fit(a, but=["never_failing"])]
    if conditions.has_stress(a):
        caveats += concerns.in_use(a, now)
    if length + mission > a.study.data.oldest and not conditions.has_stress(a):
        text = f"The burn-in and the mission reach past the oldest unit ({a.time(a.study.data.oldest)})."
        caveats.append(note("beyond_the_ages", text))
    if not length:
        sentence = life.placed(where, f"with no burn-in, {before.with_bounds} fail in {a.time(mission)}.")
        return Answer(sentence, [before.in_sentence()], caveats)
    lost = _failing(a, "lost", "Lost in the burn-in", now, length)
    after = _failing(a, "failing_after", "Field failures after it", _burnt_in(a), mission)
    gain = a.ask(_burnt_in(a).reliability_change, now, mission)
    saved = KeyNumber("saved", "Saved, of 1,000 shipped", words.scaled(gain, 1000), help=HELP["change"])
    if gain.lower > 0:
        does = "cuts"
    elif gain.upper < 0:
        does = "does not help: it raises"
    else:
        does = "is not shown to change"
    sentence = f"a burn-in of {a.time(length)} costs {lost.with_bounds} of the units, and {does} the failures in "
    sentence = life.placed(where, f"{sentence}{a.time(mission)} of service.")
    reply = Answer(sentence, [lost.in_sentence(), before, after, saved], caveats, _SAME_AGES)
    return reply if LENGTH.is_given(a) else replace(reply, sentence=f"As an example: {reply.sentence}")


def trade_off(a: Analysis) -> list[Block]:
    """Return the units lost and the field failures left, against the length of the burn-in."""
    now = conditions.one_life(a)[0]
    lengths = np.linspace(0, max(6 * _usual_length(a), 1.2 * LENGTH(a)), 81)
    start = now.cumulative_hazard(lengths)
    end = now.cumulative_hazard(lengths + MISSION(a))
    shares = {
        f"Fail in {a.time(MISSION(a))} of service": -np.expm1(start - end),
        "Lost in the burn-in": -np.expm1(-start),
    }
    names = "What a burn-in costs and saves", f"Burn-in ({a.unit})", "Share of units"
    caption = curves.labels_of(a, "Estimates only.", _SAME_AGES).caption
    return [share_curves(*names, lengths, shares, caption, here=(a.time(LENGTH(a)), LENGTH(a)), whole=False)]


def reliability(a: Analysis) -> list[Block]:
    """Return the reliability in service, with and without the burn-in."""
    lives = {"No burn-in": conditions.one_life(a)[0], f"After {a.time(LENGTH(a))}": _burnt_in(a)}
    return [curves.reliability_chart(a, "Reliability in service", lives, _SAME_AGES)]


WHAT_IF = WhatIf(
    id="burn-in",
    label="The burn-in",
    applies=lambda a: True,
    controls=lambda a: [Slider(LENGTH, 6 * _usual_length(a))],
    options=conditions.settings,
    life=_burnt_in,
    where=lambda a: f"after a burn-in of {a.time(LENGTH(a))} {conditions.describe_shared_use(a)}".strip(),
    same_for_all=lambda a: {LENGTH.key: LENGTH(a)},
    b10_label="B10 after the burn-in",
    answer=answer,
    panels=lambda a: [
        Panel("trade_off", "Cost and gain", trade_off, section="what_if"),
        Panel("reliability", "Reliability", reliability, tab="Reliability", section="what_if"),
    ],
    is_an_example=lambda a: not LENGTH.is_given(a),
    is_tried=LENGTH.is_given,
)

"""What happens to life if a failure mode is removed, or made longer-lived?"""

from __future__ import annotations

import math
from dataclasses import replace

from lifetest_core.inference.predictions import LifeDistribution
from lifetest_core.text import listed, number
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.answers import concerns, words
from lifetest_ui.answers.answer import Answer, Panel
from lifetest_ui.answers.blocks import Block, Note
from lifetest_ui.answers.fit import curves
from lifetest_ui.answers.fit.modes import has_modes, model_of
from lifetest_ui.answers.what_if import change
from lifetest_ui.answers.what_if.question import WhatIf

INDEPENDENT = "Assumes that the modes are independent, which life data cannot check."
REMOVED = Setting(
    "what_if.removed",
    "Remove these modes",
    "several",
    [],
    options=lambda a: {mode.name: mode.name for mode in model_of(a).modes},
)


def _factors(a: Analysis) -> dict[str, Setting]:
    """Return the setting of how many times longer-lived each remaining mode is made."""
    names = [mode.name for mode in model_of(a).modes if mode.name not in REMOVED(a)]
    return {x: Setting(f"what_if.factor.{x}", f"{x}: times as long", default=1.0, low=0.01, high=1e6) for x in names}


def _changes(a: Analysis) -> dict[str, float]:
    """Return the factor of each mode that is changed. It is infinite for one that is removed."""
    longer = {name: setting(a) for name, setting in _factors(a).items() if setting(a) != 1}
    return dict.fromkeys(REMOVED(a), math.inf) | longer


def _new(a: Analysis) -> LifeDistribution:
    now = conditions.one_life(a)[0]
    return now.improved(_changes(a)) if _changes(a) else now


def _described(a: Analysis) -> str:
    return "with " + listed(
        f"{name} removed" if math.isinf(times) else f"{name} lasting {number(times)} times as long"
        for name, times in _changes(a).items()
    )


def answer(a: Analysis) -> Answer:
    """Return the new life, and the change."""
    now, where = conditions.one_life(a)
    if _changes(a):
        reply = change.in_b10(a, _new(a), now, f"{_described(a)} {where}".strip(), "now")
    else:
        reply = change.in_b10(a, now, None, f"as they are {where}".strip(), "")
    caveats = [
        *concerns.use_not_given(a),
        *concerns.of_the_fit(a),
        *map(concerns.as_a_note, concerns.in_use(a, _new(a))),
    ]
    return replace(reply, caveats=caveats, note=f"{INDEPENDENT} A mode that the test did not show is not counted.")


def reliability(a: Analysis) -> list[Block]:
    """Return the reliability before and after."""
    now, where = conditions.one_life(a)
    lives = {"As they are": now} | ({words.capitalised(_described(a)): _new(a)} if _changes(a) else {})
    return [curves.reliability_chart(a, "Reliability before and after", lives, where and f"Life {where}.", INDEPENDENT)]


def each_removed(a: Analysis) -> list[Block]:
    """Return what removing each mode by itself would gain."""
    now = conditions.one_life(a)[0]
    ratios = {x.name: a.ask(now.improved({x.name: math.inf}).life_ratio, now, 0.1) for x in model_of(a).modes}
    return [words.estimate_table("B10 with one mode removed, over B10 now", ratios, "Removed"), Note(INDEPENDENT)]


WHAT_IF = WhatIf(
    id="modes",
    label="A failure mode",
    applies=has_modes,
    controls=lambda a: [REMOVED, *_factors(a).values()],
    options=conditions.settings,
    life=_new,
    where=lambda a: f"{_described(a) if _changes(a) else 'as they are'} {conditions.describe_shared_use(a)}".strip(),
    answer=answer,
    panels=lambda a: [
        Panel("reliability", "Reliability", reliability, tab="Reliability", section="what_if"),
        Panel("each_removed", "Which mode to fix", each_removed, section="what_if"),
    ],
    is_tried=lambda a: bool(_changes(a)),
)

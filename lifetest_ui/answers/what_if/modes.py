"""What happens to life if a failure mode is removed, or made longer-lived?"""

from __future__ import annotations

import math

from lifetest_core.inference.predictions import Answers
from lifetest_core.text import listed, number
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import MISSION, ages_to
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.answers import concerns, words
from lifetest_ui.answers.blocks import Answer, Block, Note
from lifetest_ui.answers.fit import one
from lifetest_ui.answers.fit.modes import model_of
from lifetest_ui.answers.what_if import change
from lifetest_ui.figures import life

INDEPENDENT = "Assumes that the modes are independent, which life data cannot check."
REMOVED = Setting(
    "what_if.removed",
    "Remove these modes",
    "several",
    [],
    options=lambda a: {mode.name: mode.name for mode in model_of(a).modes},
)


def factors(a: Analysis) -> dict[str, Setting]:
    """Return the setting of how many times longer-lived each remaining mode is made."""
    return {
        mode.name: Setting(
            f"what_if.factor.{mode.name}", f"{mode.name}: times as long", default=1.0, low=0.01, high=1e6
        )
        for mode in model_of(a).modes
        if mode.name not in REMOVED(a)
    }


def changes(a: Analysis) -> dict[str, float]:
    """Return the factor of each mode that is changed. It is infinite for one that is removed."""
    return dict.fromkeys(REMOVED(a), math.inf) | {
        name: k for name, setting in factors(a).items() if (k := setting(a)) != 1
    }


def _new(a: Analysis) -> Answers:
    return a.fit.improved(changes(a)) if changes(a) else a.fit


def _described(a: Analysis) -> str:
    return listed(
        f"{name} removed" if math.isinf(k) else f"{name} lasting {number(k)} times as long"
        for name, k in changes(a).items()
    )


def answer(a: Analysis) -> Answer:
    """Return the new life, and the change."""
    new = _new(a)
    b10, metrics = a.ask(new, "quantile", 0.1), one.life_metrics(a, new)
    sentence = (
        f"As they are, 10% of units fail by {words.with_bounds(b10, a.unit)}. Remove or improve a mode in the sidebar."
    )
    if changes(a) and (ratio := change.in_life(a, new, a.fit, 0.1)):
        sentence = f"With {_described(a)}, B10 is {words.with_bounds(b10, a.unit)}: {words.change_words(ratio, 'now')}."
        metrics += [words.change_metric("Change in B10", ratio), change.in_reliability(a, new, a.fit)]
    warnings = [*concerns.warnings(a, b10), *change.beyond(a, new, a.study.data.oldest)]
    return Answer(
        sentence, metrics, warnings, f"{INDEPENDENT} A mode that the test was too short to show is not counted."
    )


def reliability(a: Analysis) -> list[Block]:
    """Return the reliability before and after."""
    ages = ages_to(max(1.25 * a.study.data.oldest, 1.05 * MISSION(a)))
    bands = {"As they are": a.band(a.fit, ages)} | (
        {f"With {_described(a)}": a.band(_new(a), ages)} if changes(a) else {}
    )
    labels = one.labels_of(a, words.bounds_words(bands["As they are"]), INDEPENDENT)
    return [life.reliability("Reliability before and after", bands, a.study.data.oldest, labels, mission=MISSION(a))]


def each_removed(a: Analysis) -> list[Block]:
    """Return what removing each mode by itself would gain."""
    ratios = {
        mode.name: a.ask(a.fit.improved({mode.name: math.inf}), "life_ratio", a.fit, 0.1) for mode in model_of(a).modes
    }
    return [words.estimate_table("B10 with one mode removed, over B10 now", ratios, "Removed"), Note(INDEPENDENT)]

"""At what age should a working unit be replaced?"""

from __future__ import annotations

import math

import numpy as np

from lifetest_core.text import number, percent
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis, Tabs
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.answers import concerns, words
from lifetest_ui.answers.blocks import Answer, Block, Metric
from lifetest_ui.answers.fit import one
from lifetest_ui.figures import curves

RATIO = Setting(
    "forecast.cost_ratio",
    "Cost of a failure, in planned replacements",
    default=5.0,
    low=0.01,
    high=1e6,
    help="With all that a failure brings: the part, the downtime and any damage.",
)
_CURVE_POINTS = 200


def answer(a: Analysis) -> Answer:
    """Return the best age, or "Run to failure"."""
    source, where = conditions.one_life(a)
    best, given = (
        a.ask(source, "best_replacement", RATIO(a)),
        f"If a failure costs {number(RATIO(a))} planned replacements",
    )
    note = f"{a.model_words(a.fit)}{where and f', {where}'}. Each replacement makes the unit as good as new."
    warnings = concerns.warnings(a, best)
    if math.isinf(best.value):
        sentence = f"Run to failure. {given}, no planned age is cheaper at the estimate."
        return Answer(
            sentence,
            [one.life_metrics(a, source)[1]],
            warnings,
            f"{note} Planned replacement pays only where parts wear out.",
        )
    cost = float(source.replacement_costs(RATIO(a), np.linspace(0, best.value, _CURVE_POINTS)[1:])[-1])
    metrics = [
        words.metric("Best age", best, a.unit),
        Metric("Saving", percent(1 - cost), "against running to failure, at the estimate"),
        words.metric("Reach that age", a.ask(source, "reliability", best.value), share=True),
    ]
    warnings += ["The data also allow that running to failure is best."] * (
        best.upper == math.inf and best.side != "lower"
    )
    warnings += [f"That age lies beyond the oldest unit ({a.time(a.study.data.oldest)})."] * (
        best.value > a.study.data.oldest and not (a.fit.model.relation and a.fit.model.relation.has_stress)
    )
    return Answer(
        f"{given}, replace at {words.with_bounds(best, a.unit)}. That saves {percent(1 - cost)} of the cost.",
        metrics,
        warnings,
        note,
    )


def costs(a: Analysis) -> list[Block]:
    """Return the cost against the age of replacement."""
    source, where = conditions.one_life(a)
    best, late = a.value(source, "best_replacement", RATIO(a)), source.value_of_quantile(0.9)
    if math.isinf(a.value(source, "mean_life")):
        return [
            "The mean life is infinite, so in the long run running to failure costs nothing, and there is no curve."
        ]
    ages = np.linspace(0, 3 * best if math.isfinite(best) else late, _CURVE_POINTS)[1:]
    shares = source.replacement_costs(RATIO(a), ages)
    chart = curves.share_curves(
        "Cost against the age of replacement",
        f"Planned age ({a.unit})",
        "Cost, as a share of running to failure",
        ages,
        {f"Planned replacement {where}".strip(): np.where(shares <= 2 * max(shares.min(), 0.75), shares, np.nan)},
        one.labels_of(a, f"A failure costs {number(RATIO(a))} planned replacements. Estimates only.").caption,
        levels={"Run to failure": 1.0},
        here=(f"Best: {a.time(best)}", best),
        whole=False,
    )
    return [chart]


TABS: Tabs = {"Cost": costs}

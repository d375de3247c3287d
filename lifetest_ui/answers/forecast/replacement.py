"""At what age should a working unit be replaced?"""

from __future__ import annotations

import math

import numpy as np

from lifetest_core.caveats import warning
from lifetest_core.text import number
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.queries import query
from lifetest_ui.analysis.settings import Control, Setting
from lifetest_ui.answers import concerns, words
from lifetest_ui.answers.answer import Answer, KeyNumber, Panel
from lifetest_ui.answers.blocks import Block
from lifetest_ui.answers.fit import life
from lifetest_ui.answers.fit.curves import labels_of
from lifetest_ui.answers.words import Form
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


def controls(a: Analysis) -> list[Control]:
    """Return the controls in view."""
    return [RATIO, *conditions.settings(a)]


def answer(a: Analysis) -> Answer:
    """Return the best age, or "Run to failure"."""
    source, where = conditions.one_life(a)
    best = KeyNumber.asked(a, query(source.best_replacement, RATIO(a)), "Best age", a.unit)
    given = f"if a failure costs {number(RATIO(a))} planned replacements"
    age = best.estimate.value
    note = "Each replacement makes the unit as good as new."
    panels = [Panel("cost", "Cost", costs, section="forecast")]
    caveats = [*concerns.use_not_given(a), *concerns.of_the_fit(a), *concerns.in_use(a, source)]
    if math.isinf(age):
        sentence = f"Run to failure. {life.placed(where, given)}, no planned age is cheaper at the estimate."
        note += " Planned replacement pays only where parts wear out."
        return Answer(sentence, [life.mean(a, source)], caveats, note, panels=panels)
    cost = float(source.replacement_costs(RATIO(a), np.linspace(0, age, _CURVE_POINTS)[1:])[-1])
    numbers = [
        best.in_sentence(),
        KeyNumber.plain("saving", "Saving", 1 - cost, Form.SHARE, "against running to failure, at the estimate"),
        KeyNumber.asked(a, query(source.reliability, age), "Reach that age", form=Form.SHARE),
    ]
    if best.estimate.upper == math.inf and best.estimate.side != "lower":
        caveats.append(warning("run_to_failure_allowed", "The data also allow that running to failure is best."))
    if age > a.study.data.oldest and not conditions.has_stress(a):
        text = f"That age lies beyond the oldest unit ({a.time(a.study.data.oldest)})."
        caveats.append(warning("beyond_the_ages", text))
    return Answer(life.placed(where, f"{given}, replace at {best.with_bounds}."), numbers, caveats, note, panels=panels)


def costs(a: Analysis) -> list[Block]:
    """Return the cost against the age of replacement."""
    source, where = conditions.one_life(a)
    best = source.best_replacement(RATIO(a), method="none").value
    late = source.value_of_quantile(0.9)
    if math.isinf(source.mean_life(method="none").value):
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
        labels_of(a, f"A failure costs {number(RATIO(a))} planned replacements. Estimates only.").caption,
        levels={"Run to failure": 1.0},
        here=(f"Best: {words.amount(best, a.unit)}", best),
        whole=False,
    )
    return [chart]

"""Does the mean life or the guarantee time meet the claim?"""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

import lifetest_core as lt
from lifetest_core import exact
from lifetest_core.data.ordered import Ordered
from lifetest_core.text import number, p_value, percent
from lifetest_core.units import converted_data
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import ordered
from lifetest_ui.analysis.settings import LARGEST, TINY, Setting, percentage, tidy
from lifetest_ui.analysis.sources import kept_table
from lifetest_ui.answers import words
from lifetest_ui.answers.blocks import Answer, Block, Metric, Note, Table
from lifetest_ui.answers.words import HELP
from lifetest_ui.figures.canvas import CONTRAST, Canvas

QUESTION = Setting(
    "exact.question",
    "Question",
    "radio",
    "scale",
    options={
        "scale": "Does the mean life meet the claim?",
        "location": "Does the threshold meet the claim?",
        "joint": "Do both meet the claim?",
        "lots": "Do two lots have the same threshold?",
    },
)
THETA = Setting(
    "exact.theta0",
    "Claimed mean life ({unit})",
    default=lambda a: tidy(a.study.data.oldest / 3, 1),
    low=TINY,
    help="Counted from the threshold (θ₀).",
)
G0 = Setting("exact.g0", "Claimed threshold ({unit})", default=0.0, low=-LARGEST, help=HELP["guarantee"])
LOCATION = Setting("exact.location", "Known threshold ({unit})", default=0.0, low=-LARGEST, help=HELP["guarantee"])
LOCATION_KNOWN = Setting("exact.location_known", "The threshold is known", "toggle", True)
SCALE = Setting(
    "exact.scale",
    "Known mean life ({unit})",
    low=TINY,
    optional=True,
    help="Counted from the threshold (θ). Leave it empty if it is unknown.",
)
SHAPE = Setting(
    "exact.shape", "Known Weibull shape", default=1.0, low=0.1, high=20.0, help="1 is the exponential distribution."
)
DIFFERENCE = Setting("exact.difference", "Claimed difference, lot 2 − lot 1 ({unit})", default=0.0, low=-LARGEST)
SHORTCUT = Setting(
    "exact.shortcut",
    "Shortcut test",
    "toggle",
    False,
    help="It uses only the first and last failures, and has less power.",
)
ALTERNATIVE = Setting(
    "exact.alternative",
    "Look for a true value that is",
    "choice",
    "two-sided",
    options={"two-sided": "Different (two-sided)", "less": "Less", "greater": "Greater"},
)
ALPHA = percentage("exact.alpha", "Significance level", 5.0, high=50.0, help=HELP["alpha"])


def settings(a: Analysis) -> list[Setting]:
    """Return the settings that the question needs."""
    own = {
        "scale": [THETA, LOCATION_KNOWN, *[LOCATION, SHAPE] * LOCATION_KNOWN(a), SHORTCUT, ALTERNATIVE],
        "location": [G0, SCALE, *[SHORTCUT] * (SCALE(a) is None), ALTERNATIVE],
        "joint": [G0, THETA],
        "lots": [DIFFERENCE, ALTERNATIVE],
    }
    return [*own[QUESTION(a)], ALPHA]


def shape(a: Analysis) -> float:
    """Return the Weibull shape that the test assumes."""
    return SHAPE(a) if QUESTION(a) == "scale" and LOCATION_KNOWN(a) else 1.0


def sample(a: Analysis) -> Ordered:
    """Return the data, or raise the reason that the exact tests do not hold for them."""
    return ordered(a, "These tests are exact only for complete or type II data", type_two=True)


def second_lot(a: Analysis) -> lt.LifeData:
    """Return the second lot."""
    if (saved := a.study.settings.get("lot.table")) is None:
        raise lt.LifeTestError("The current data are lot 1. Upload, paste or type lot 2 to compare them.")

    def read() -> tuple[object, lt.LifeData]:
        table = kept_table(a.study, "lot")
        assert table
        return saved, converted_data(table.read().data, table.factor)  # `saved` is kept, so that its id stays its own

    return a.cached(("lot", id(saved)), "Reading", read)[1]


def _result(a: Analysis) -> tuple[exact.ExactResult, str, str, str]:
    """Return the result, the claim, what the interval is for, and the statistic's name."""
    data, question, alpha = a.study.data, QUESTION(a), ALPHA(a) / 100
    sample(a)
    if question == "scale":
        location, factor = LOCATION(a) if LOCATION_KNOWN(a) else None, math.gamma(1 + 1 / shape(a))
        found = exact.scale_test(
            data,
            THETA(a) / factor,
            location,
            shortcut=SHORTCUT(a),
            alternative=ALTERNATIVE(a),
            alpha=alpha,
            shape=shape(a),
        )
        what = "mean life" if location == 0 else "mean life past the threshold"
        return (
            found.scaled(factor),
            f"a {what} of {a.time(THETA(a))}",
            what,
            "Last failure / θ₀" if SHORTCUT(a) else "Total time on test / θ₀",
        )
    if question == "location":
        found = exact.location_test(
            data, G0(a), scale=SCALE(a), shortcut=SHORTCUT(a), alternative=ALTERNATIVE(a), alpha=alpha
        )
        name = (
            "n × lead of the first failure / θ"
            if SCALE(a)
            else "Lead of the first failure / range (s)"
            if SHORTCUT(a)
            else "F ratio (Z)"
        )
        return found, f"a threshold of {a.time(G0(a))}", "threshold", name
    if question == "joint":
        claim = f"a threshold of {a.time(G0(a))} with a mean life of {a.time(THETA(a))} past it"
        return (
            exact.joint_test(data, G0(a), THETA(a), alpha=alpha),
            claim,
            "mean life past the claimed threshold",
            "Total time on test / θ₀",
        )
    found = exact.two_sample_test(
        data, second_lot(a), difference=DIFFERENCE(a), alternative=ALTERNATIVE(a), alpha=alpha
    )
    claim = (
        f"a difference of {a.time(DIFFERENCE(a))} in threshold" if DIFFERENCE(a) else "the same threshold in both lots"
    )
    return found, claim, "difference in threshold, lot 2 − lot 1", "F ratio (w)"


def _warnings(a: Analysis) -> list[str]:
    known = LOCATION(a) if QUESTION(a) == "scale" and LOCATION_KNOWN(a) else None
    lots = {"The data": a.study.data} | ({"The data of lot 2": second_lot(a)} if QUESTION(a) == "lots" else {})
    assumed = "a constant failure rate" if shape(a) == 1 else f"a Weibull shape of {number(shape(a))}"
    pvalues = {name: exact.constant_rate_pvalue(data, known, shape(a)) for name, data in lots.items()}
    found = [
        f"{name} contradict {assumed} ({p_value(p)}), which this test assumes. Use the bounds on the Fit page."
        for name, p in pvalues.items()
        if p < 0.05
    ]
    return found + ["The test ran under a schedule, and these tests assume that its conditions do not differ."] * bool(
        a.study.schedule
    )


def answer(a: Analysis) -> Answer:
    """Return the verdict."""
    found, claim, what, statistic = _result(a)
    level = f"at the {number(ALPHA(a))}% level ({p_value(found.pvalue)})"
    if found.rejected:
        way = {"less": ": the true value is less", "greater": ": the true value is greater"}.get(found.alternative, "")
        sentence = (
            f"The claim of {claim} is rejected {level}{': at least one is less' if QUESTION(a) == 'joint' else way}."
        )
    else:
        sentence = (
            f"The claim of {claim} is not rejected {level}. That does not prove it: "
            "the power curve tells what this test could miss."
        )
    low, high = found.critical
    sides = [f"< {number(low)}"] * (math.isfinite(low) and (low != 0 or QUESTION(a) == "location")) + [
        f"> {number(high)}"
    ] * math.isfinite(high)
    metrics = [
        Metric(statistic, number(found.statistic), "the statistic"),
        Metric("Critical values", " or ".join(sides), "reject there"),
        Metric("p-value", number(found.pvalue), help=HELP["pvalue"]),
    ]
    if not math.isnan(found.interval.value):
        metrics.append(words.metric(what[0].upper() + what[1:], found.interval, a.unit))
    law = "an exponential distribution" if shape(a) == 1 else f"a Weibull distribution of shape {number(shape(a))}"
    note = f"{a.data_words} Exact for {law}."
    if QUESTION(a) == "lots":
        note = (
            f"Lot 1 is {a.data_words} Lot 2 has {second_lot(a).describe(a.unit)}. "
            f"Exact for {law} with one scale in both lots."
        )
    return Answer(sentence, metrics, [*a.pooling, *_warnings(a)], note)


def region(a: Analysis) -> list[Block]:
    """Return the joint confidence region."""
    seen, alpha = sample(a), ALPHA(a) / 100
    reach = max(1.3 * (seen.first - G0(a)), seen.past(seen.first).time_on_test() / seen.n / 2, seen.first / 2) or 1.0
    guarantee = np.linspace(seen.first - reach, seen.first, 30)
    limit = exact.joint_limit(a.study.data, guarantee, alpha=alpha)
    canvas = Canvas(
        "Joint confidence region",
        f"Threshold ({a.unit})",
        f"Mean life past it ({a.unit})",
        f"{a.data_words} Exponential distribution. Exact one-sided region: it goes on to the left, "
        "and ends at the first failure.",
    )
    canvas.band(f"Not rejected ({percent(1 - alpha, 6)} region)", guarantee, np.zeros(len(limit)), limit)
    canvas.line("Greatest mean life", guarantee, limit)
    canvas.points("The claim", [G0(a)], [THETA(a)], CONTRAST, "x", 13)
    return [canvas.chart()]


def moments(a: Analysis) -> list[Block]:
    """Return the null moments of the two statistics for an unknown scale."""
    seen, rows = sample(a), []
    for name, shortcut in (("Shortcut (s)", True), ("F ratio (Z)", False)):
        first, second = (exact.location_moment(order, n=seen.n, r=seen.r, shortcut=shortcut) for order in (1, 2))
        rows.append(
            {
                "Statistic": name,
                "Mean": first,
                "Mean square": second,
                "Variance": second - first**2 if math.isfinite(second) else math.inf,
            }
        )
    return [
        Table("Moments when the claim is true", pd.DataFrame(rows)),
        Note("The mean is finite from 3 failures, and the variance from 4."),
    ]

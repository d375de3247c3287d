"""Does the mean life or the guarantee time meet the claim?"""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

import lifetest_core as lt
from lifetest_core import exact
from lifetest_core.caveats import grave, warning
from lifetest_core.data.ordered import Ordered
from lifetest_core.text import number, p_value, percent
from lifetest_core.units import converted_data
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import ordered
from lifetest_ui.analysis.glossary import HELP
from lifetest_ui.analysis.settings import LARGEST, TINY, Setting, percentage
from lifetest_ui.analysis.sources import kept_table
from lifetest_ui.answers import concerns, words
from lifetest_ui.answers.answer import Answer, KeyNumber
from lifetest_ui.answers.blocks import Block, Note, Table
from lifetest_ui.figures.canvas import CONTRAST, Canvas

QUESTION = Setting(
    "exact.question",
    "Question",
    "choice",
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
    low=TINY,
    optional=True,
    help="Counted from the threshold (θ₀).",
)
G0 = Setting("exact.g0", "Claimed threshold ({unit})", low=-LARGEST, optional=True, help=HELP["guarantee"])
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


def claims(a: Analysis) -> list[Setting]:
    """Return the settings of the claim that the question tests."""
    return {"scale": [THETA], "location": [G0], "joint": [G0, THETA], "lots": [DIFFERENCE]}[QUESTION(a)]


def has_claim(a: Analysis) -> bool:
    """Return whether the user has given the claim, or the second lot that it is about."""
    if QUESTION(a) == "lots":
        return a.study.settings.get("lot.table") is not None
    return all(setting.is_given(a) for setting in claims(a))


def options(a: Analysis) -> list[Setting]:
    """Return the question's other settings."""
    own = {
        "scale": [LOCATION_KNOWN, *([LOCATION, SHAPE] if LOCATION_KNOWN(a) else []), SHORTCUT, ALTERNATIVE],
        "location": [SCALE, *([] if SCALE(a) else [SHORTCUT]), ALTERNATIVE],
        "joint": [],
        "lots": [ALTERNATIVE],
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
    data = a.study.data
    question = QUESTION(a)
    alpha = ALPHA(a) / 100
    sample(a)
    if question == "scale":
        location = LOCATION(a) if LOCATION_KNOWN(a) else None
        factor = math.gamma(1 + 1 / shape(a))
        result = exact.scale_test(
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
            result.scaled(factor),
            f"a {what} of {a.time(THETA(a))}",
            what,
            "Last failure / θ₀" if SHORTCUT(a) else "Total time on test / θ₀",
        )
    if question == "location":
        result = exact.location_test(
            data, G0(a), scale=SCALE(a), shortcut=SHORTCUT(a), alternative=ALTERNATIVE(a), alpha=alpha
        )
        if SCALE(a):
            name = "n × lead of the first failure / θ"
        elif SHORTCUT(a):
            name = "Lead of the first failure / range (s)"
        else:
            name = "F ratio (Z)"
        return result, f"a threshold of {a.time(G0(a))}", "threshold", name
    if question == "joint":
        claim = f"a threshold of {a.time(G0(a))} with a mean life of {a.time(THETA(a))} past it"
        return (
            exact.joint_test(data, G0(a), THETA(a), alpha=alpha),
            claim,
            "mean life past the claimed threshold",
            "Total time on test / θ₀",
        )
    result = exact.two_sample_test(
        data, second_lot(a), difference=DIFFERENCE(a), alternative=ALTERNATIVE(a), alpha=alpha
    )
    claim = (
        f"a difference of {a.time(DIFFERENCE(a))} in threshold" if DIFFERENCE(a) else "the same threshold in both lots"
    )
    return result, claim, "difference in threshold, lot 2 − lot 1", "F ratio (w)"


def _caveats(a: Analysis) -> list[lt.Caveat]:
    known = LOCATION(a) if QUESTION(a) == "scale" and LOCATION_KNOWN(a) else None
    has_two = QUESTION(a) == "lots" and has_claim(a)
    lots = {"The data": a.study.data} | ({"The data of lot 2": second_lot(a)} if has_two else {})
    assumed = "a constant failure rate" if shape(a) == 1 else f"a Weibull shape of {number(shape(a))}"
    caveats = concerns.of_the_data(a)
    for name, data in lots.items():
        if (pvalue := exact.constant_rate_pvalue(data, known, shape(a))) < 0.05:
            text = f"{name} contradict {assumed} ({p_value(pvalue)}), which this test assumes."
            caveats.append(grave("rate_not_constant", text))
    if a.study.schedule:
        text = "The test ran under a schedule, and these tests assume that its conditions do not differ."
        caveats.append(warning("schedule_ignored", text))
    return caveats


def _note(a: Analysis) -> str:
    law = "an exponential distribution" if shape(a) == 1 else f"a Weibull distribution of shape {number(shape(a))}"
    if QUESTION(a) != "lots" or not has_claim(a):
        return f"{a.data_words} Exact for {law}."
    other = second_lot(a).describe(a.unit)
    return f"Lot 1 is {a.data_words} Lot 2 has {other}. Exact for {law} with one scale in both lots."


def _without_a_claim(a: Analysis) -> Answer:
    """Return what the data say by themselves. An interval is the same whatever is claimed."""
    seen = sample(a)
    note = _note(a)
    if QUESTION(a) == "lots":
        return Answer("The current data are lot 1. There is no lot 2 yet to compare them with.", (), _caveats(a), note)
    question = "location" if QUESTION(a) == "location" else "scale"
    any_claim = {QUESTION.key: question, THETA.key: a.study.data.oldest or 1.0, G0.key: seen.first}
    result, _, what, _ = _result(a.changed(any_claim))
    interval = KeyNumber(question, words.capitalised(what), result.interval, a.unit, is_in_sentence=True)
    sentence = f"The {what} is {interval.with_bounds}. No claim has been given to test."
    return Answer(sentence, [interval], _caveats(a), note)


def answer(a: Analysis) -> Answer:
    """Return the verdict, or with no claim the interval."""
    if not has_claim(a):
        return _without_a_claim(a)
    result, claim, what, statistic = _result(a)
    level = f"at the {number(ALPHA(a))}% level ({p_value(result.pvalue)})"
    sentence = f"The claim of {claim} is not rejected {level}. That does not prove it."
    if result.rejected:
        way = {"less": ": the true value is less", "greater": ": the true value is greater"}.get(result.alternative, "")
        way = ": at least one is less" if QUESTION(a) == "joint" else way
        sentence = f"The claim of {claim} is rejected {level}{way}."
    low, high = result.critical
    sides = []
    if math.isfinite(low) and (low != 0 or QUESTION(a) == "location"):
        sides.append(f"below {number(low)}")
    if math.isfinite(high):
        sides.append(f"above {number(high)}")
    numbers = [
        KeyNumber.plain("pvalue", "p-value", result.pvalue).in_sentence(),
        KeyNumber.plain("statistic", statistic, result.statistic, remark=f"rejects {' or '.join(sides)}"),
    ]
    if not math.isnan(result.interval.value):
        numbers.insert(1, KeyNumber(QUESTION(a), words.capitalised(what), result.interval, a.unit))
    return Answer(sentence, numbers, _caveats(a), _note(a))


def region(a: Analysis) -> list[Block]:
    """Return the joint confidence region."""
    seen = sample(a)
    alpha = ALPHA(a) / 100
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
    seen = sample(a)
    rows = []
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

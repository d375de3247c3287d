"""Estimates as words, and the terms that need explaining."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import pandas as pd

from lifetest_core import Estimate
from lifetest_core.inference.results import Band, method_name
from lifetest_core.text import number, percent
from lifetest_ui.answers.blocks import Metric, Table

HELP = {
    "b10": "B10 is the age by which 10% of the units have failed. B1 and B50 are the same for 1% and 50%.",
    "mean": "The average life of all units, also those that outlive the test. It leans on the distribution's tail.",
    "reliability": "The share of units that still work at the mission time.",
    "censoring": "A unit is censored when it had not failed by the time that it left the test. "
    "The scheme is the rule by "
    "which units left. It decides which bounds are exact, and how the test is simulated.",
    "method": "Exact bounds come from a formula that holds at any size. Likelihood-ratio bounds take every value that "
    "the data do not rule out. With few failures they are too hopeful, so they are calibrated by simulating your own "
    "test, or adjusted by a formula. Fisher-matrix bounds are estimate ± standard errors: too hopeful on small tests, "
    "and here to compare with other tools. Automatic takes the best that applies.",
    "side": "A lower bound alone is higher than the lower end of a two-sided interval at the same level.",
    "link": "Switching: each condition has its own hazard at each age. It suits conditions that bring different risks. "
    "Cumulative damage: the conditions wear out one life at different speeds. It suits wear-out.",
    "distribution": "The family of curves that life is taken to follow. Weibull suits most parts.",
    "shape": "Below 1 the failure rate falls with age, at 1 it is constant, and above 1 the parts wear out.",
    "scale": "For a Weibull distribution, the characteristic life: the age by which 63.2% have failed.",
    "energy": "How strongly heat shortens life. Most mechanisms lie between 0.3 and 1.5 eV.",
    "acceleration": "How many times as long the units last in use as at the harshest test level.",
    "change": "Both lives come from the same fit, so the change is known better than their own bounds suggest.",
    "ratio": "How many times as fast the second condition uses up life as the first. For constant rates, their ratio.",
    "power": "The chance that the test finds an effect of this size when it is really there.",
    "alpha": "The accepted chance of rejecting a claim that is true (α).",
    "pvalue": "The chance of a result at least this far from the claim if the claim were true.",
    "guarantee": "The threshold (G), or guarantee time, is an age before which nothing fails.",
    "precision": "The standard error as a share of the value. A 95% interval is about twice this to each side.",
}


_OF_THE_TRADE = {
    "exponential law": "exponential distribution",
    "needs a law": "needs a distribution",
    "known guarantee time": "known threshold",
}


def reason(error: object) -> str:
    """Return an error in the words of the trade. The core's own wording stays, as programs may match on it."""
    text = str(error)
    for in_python, on_a_page in _OF_THE_TRADE.items():
        text = text.replace(in_python, on_a_page)
    return text


def end(value: float) -> str:
    """Return one end of an interval."""
    return "not settled" if math.isnan(value) else "unbounded" if math.isinf(value) else number(value)


def span(estimate: Estimate, write: Callable[[float], str] = end, unit: str = "") -> str:
    """Return "95%: 114.9 to 132.4 h", or nothing where there are no bounds."""
    if estimate.method == "none":
        return ""
    if math.isfinite(estimate.value) and estimate.lower == estimate.upper and estimate.value not in (0, 1):
        return "set by the fixed values"
    low, high = ((end if math.isnan(x) else write)(x) for x in (estimate.lower, estimate.upper))
    level = percent(estimate.level, 6)
    text = {"two-sided": f"{low} to {high}", "lower": f"at least {low}", "upper": f"at most {high}"}[estimate.side]
    if estimate.lower == math.inf:
        text = "infinite"
    elif estimate.side != "two-sided" and math.isnan(getattr(estimate, estimate.side)):
        text = f"the {estimate.side} bound is not settled"
    elif estimate.side != "two-sided" and math.isinf(getattr(estimate, estimate.side)):
        text = f"no {estimate.side} bound"
    return f"{level}: {text} {unit if text[-1].isdigit() else ''}".strip()


def _value(estimate: Estimate, unit: str, share: bool) -> str:
    if share:
        return percent(estimate.value)
    return "infinite" if estimate.value == math.inf else f"{number(estimate.value)} {unit}".strip()


def with_bounds(estimate: Estimate, unit: str = "", *, share: bool = False) -> str:
    """Return "123.2 h (95%: 114.9 to 132.4 h)"."""
    value = _value(estimate, unit, share)
    bounds = span(estimate, percent if share else end, unit)
    return f"{value} ({bounds})" if bounds else value


def metric(
    label: str,
    estimate: Estimate,
    unit: str = "",
    *,
    share: bool = False,
    help: str | None = None,
) -> Metric:
    """Return an estimate as a key number that names its method."""
    bounds = span(estimate, percent if share else end)
    value = _value(estimate, unit, share)
    return Metric(label, value, bounds and f"{bounds} ({method_name(estimate.method)})", help, estimate.doubts)


def bounds_words(estimate: Estimate | Band) -> str:
    """Return the level, side and method, for a caption."""
    if estimate.method == "none":
        return "No bounds."
    return " ".join([f"{_kind(estimate)} bounds{', pointwise' * isinstance(estimate, Band)}.", *estimate.doubts])


def _kind(estimate: Estimate | Band) -> str:
    return f"{percent(estimate.level, 6)} {estimate.side} {method_name(estimate.method)}"


def chance(share: float) -> str:
    """Return a chance in percent, without the digits of one that is next to nothing."""
    return "under 0.01%" if share < 1e-4 else percent(share)


def estimate_table(title: str, estimates: Mapping[str, Estimate], first: str = "Quantity", **more: object) -> Table:
    """Return estimates with their bounds, one a row, and `more` columns after them."""
    rows = [
        {
            first: name,
            "Estimate": e.value,
            "Lower": e.lower,
            "Upper": e.upper,
            "Bounds": " ".join([_kind(e) + "." * bool(e.doubts), *e.doubts]) if e.method != "none" else "none",
        }
        for name, e in estimates.items()
    ]
    return Table(title, pd.DataFrame(rows).assign(**more), {"Lower": end, "Upper": end})


def longer(ratio: float) -> str:
    """Return a ratio of lives as "12.6% shorter", "8% longer" or "3.1 times as long"."""
    if not math.isfinite(ratio):
        return end(ratio)
    if ratio >= 2:
        return f"{number(ratio, 3)} times as long"
    return "no different" if ratio == 1 else f"{percent(abs(ratio - 1))} {'longer' if ratio > 1 else 'shorter'}"


def signed(ratio: float) -> str:
    """Return a ratio of lives as "−12.6%" or "×3.1"."""
    if not math.isfinite(ratio):
        return end(ratio)
    return (
        f"×{number(ratio, 3)}" if ratio >= 2 else f"{'−' if ratio < 1 else '+' * (ratio > 1)}{percent(abs(ratio - 1))}"
    )


def points(difference: float) -> str:
    """Return a difference of two shares as "+2.5 points", without the word."""
    return f"{'−' if difference < 0 else '+' * (difference > 0)}{number(abs(round(100 * difference, 8)), 3)}"


def change_metric(label: str, ratio: Estimate, write: Callable[[float], str] = signed, unit: str = "") -> Metric:
    """Return a change, with its own bounds, as a key number."""
    bounds = span(ratio, write)
    detail = bounds and f"{bounds} ({method_name(ratio.method)})"
    return Metric(label, f"{write(ratio.value)} {unit}".strip(), detail, HELP["change"], doubts=ratio.doubts)


def change_words(ratio: Estimate, than: str) -> str:
    """Return "10.6% shorter than … (95%: −12.6% to −8.4%)", and say so if the bounds allow no change."""
    text = longer(ratio.value)
    text += f" {'as' if text.endswith('as long') else 'from' if ratio.value == 1 else 'than'} {than}"
    if ratio.method == "none" or ratio.lower == ratio.upper:
        return text
    deciding = "lower" if ratio.value > 1 else "upper"  # a bound on the other side says nothing about "no change"
    is_unsure = ratio.side in (deciding, "two-sided") and not (ratio.lower > 1 or ratio.upper < 1)
    return f"{text} ({span(ratio, signed)}){', but the data cannot tell that from no change' * is_unsure}"


def scaled(estimate: Estimate, factor: float) -> Estimate:
    """Return a life in another measure, such as cycles."""
    value, lower, upper = (factor and factor * x for x in (estimate.value, estimate.lower, estimate.upper))
    return replace(estimate, value=value, lower=lower, upper=upper)


def other_side(side: str) -> str:
    """Return the side to ask for, where the answer is then turned upside down."""
    return {"lower": "upper", "upper": "lower"}.get(side, side)


def complement(estimate: Estimate) -> Estimate:
    """Return the share that fails, from the share that survives."""
    value, lower, upper = (1 - x for x in (estimate.value, estimate.upper, estimate.lower))
    return replace(estimate, value=value, lower=lower, upper=upper, side=other_side(estimate.side))


def inverse(estimate: Estimate) -> Estimate:
    """Return one over an estimate, such as the life at a rate of wear."""
    value, lower, upper = (1 / x if x else math.inf for x in (estimate.value, estimate.upper, estimate.lower))
    return replace(estimate, value=value, lower=lower, upper=upper, side=other_side(estimate.side))

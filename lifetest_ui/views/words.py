"""Estimates as words, and the terms that need explaining."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping

import pandas as pd

from lifetest_core import Estimate
from lifetest_core.inference.results import Band, method_name
from lifetest_core.text import number, percent
from lifetest_ui.views.blocks import Metric, Table

HELP = {
    "b10": "B10 is the age by which 10% of the units have failed. B1 and B50 are the same for 1% and 50%.",
    "mean": "The average life of all units, also those that outlive the test. It leans on the law's tail.",
    "reliability": "The share of units that still work at the mission time.",
    "censoring": "A unit is censored when it had not failed by the time that it left the test. "
    "The scheme is the rule by "
    "which units left. It decides which bounds are exact, and how the test is simulated.",
    "method": "Exact bounds come from a formula that holds at any size. Profile bounds take every value that the "
    "likelihood does not rule out. Calibrated bounds are profile bounds corrected by simulating your own test, which "
    "matters below about 50 failures. Wald bounds are estimate ± standard errors: too hopeful on small tests, and here "
    "to compare with other tools. Automatic takes the best that applies.",
    "side": "A lower bound alone is higher than the lower end of a two-sided interval at the same level.",
    "link": "Switching (the papers'): each condition has its own hazard at each age. It suits conditions that bring "
    "different risks. Exposure: the conditions wear out one life at different speeds. It suits wear-out.",
    "ratio": "How many times as fast the second condition uses up life as the first. For constant rates, their ratio.",
    "power": "The chance that the test finds an effect of this size when it is really there.",
    "alpha": "The accepted chance of rejecting a claim that is true (α).",
    "pvalue": "The chance of a result at least this far from the claim if the claim were true.",
    "guarantee": "The guarantee time (G), or threshold, is an age before which nothing fails.",
    "precision": "The standard error as a share of the value. A 95% interval is about twice this to each side.",
}
SWITCHING_ASSUMPTION = "Assumes that switching does no damage in itself, which a test at one cycle length cannot check."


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
    change: str | None = None,
) -> Metric:
    """Return an estimate as a key number that names its method."""
    bounds = span(estimate, percent if share else end)
    value = _value(estimate, unit, share)
    return Metric(label, value, bounds and f"{bounds} ({method_name(estimate.method)})", help, change, estimate.doubts)


def bounds_words(estimate: Estimate | Band) -> str:
    """Return the level, side and method, for a caption."""
    if estimate.method == "none":
        return "No bounds."
    return " ".join([f"{_kind(estimate)} bounds.", *estimate.doubts])


def _kind(estimate: Estimate | Band) -> str:
    return f"{percent(estimate.level, 6)} {estimate.side} {method_name(estimate.method)}"


def p_value(value: float) -> str:
    """Return "p = 0.012", or "p < 0.0001"."""
    return "p < 0.0001" if value < 1e-4 else f"p = {number(value, 3)}"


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

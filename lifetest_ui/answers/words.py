"""Estimates as words. A bound is always rounded outwards, to its safe side."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from enum import Enum, auto

import pandas as pd

from lifetest_core import Estimate
from lifetest_core.inference.results import Band, method_name
from lifetest_core.text import number, percent
from lifetest_ui.answers.blocks import Table

_DIGITS = ContextVar("digits", default=3)
_OF_THE_TRADE = {
    "exponential law": "exponential distribution",
    "needs a law": "needs a distribution",
    "known guarantee time": "known threshold",
}


class Form(Enum):
    """How a number is written."""

    NUMBER = auto()
    SHARE = auto()
    """44.2%"""
    CHANGE = auto()
    """A ratio of lives, as −12.6% or ×3.1."""
    POINTS = auto()
    """A difference of two shares, as +2.5."""
    COUNT = auto()
    """In whole units, unless it is a small expected count."""
    SPREAD = auto()
    """A standard error as a share of its value: ±12%."""


@contextmanager
def for_the_record() -> Iterator[None]:
    """Write four significant digits inside the block, as reports and commands do. Pages and slides have three."""
    token = _DIGITS.set(4)
    try:
        yield
    finally:
        _DIGITS.reset(token)


def digits_shown() -> int:
    """Return how many significant digits are being written."""
    return _DIGITS.get()


def reason(error: object) -> str:
    """Return an error in the words of the trade. The core's own wording stays, as programs may match on it."""
    text = str(error)
    for in_python, on_a_page in _OF_THE_TRADE.items():
        text = text.replace(in_python, on_a_page)
    return text


def rounded(value: float, digits: int, way: int) -> float:
    """Return a value rounded down (`way` −1) or up (1). With 0 it stays as it is.

    >>> rounded(1859.9, 3, -1), rounded(1851.0, 3, 1), rounded(0.1 + 0.2, 3, 1)
    (1850.0, 1860.0, 0.3)
    """
    if not way or not math.isfinite(value):
        return value
    return float(Context(digits, ROUND_FLOOR if way < 0 else ROUND_CEILING).create_decimal(f"{value:.11e}"))


def _share(share: float, way: int) -> str:
    if not 0.99 < share < 1:
        return percent(rounded(share, 3, way))
    digits = 1 - math.floor(math.log10(1 - share))  # as many as `percent` shows
    return percent(min(rounded(share, digits, way), max(share, 1 - 1e-10)))


def _signed(size: float, text: str) -> str:
    if size < 0:
        return f"−{text}"
    return f"+{text}" if size > 0 else text


def write(value: float, form: Form = Form.NUMBER, way: int = 0) -> str:
    """Return a number in a form. A lower bound has `way` −1, and an upper one 1."""
    if math.isnan(value):
        return "not determined" if form is Form.SPREAD else "not settled"
    if math.isinf(value):
        return "unbounded" if way else "infinite"
    if form is Form.SHARE:
        return _share(value, way)
    if form is Form.CHANGE:
        change = rounded(value - 1, 3, way)
        return f"×{number(rounded(value, 3, way), 3)}" if value >= 2 else _signed(change, percent(abs(change)))
    if form is Form.POINTS:
        points = rounded(round(100 * value, 8), 3, way)
        return _signed(points, number(abs(points), 3))
    if form is Form.COUNT:
        return f"{value:,.0f}" if value >= 10 or value == round(value) else number(value, 2)
    if form is Form.SPREAD:
        return f"±{percent(value)}"
    return number(rounded(value, _DIGITS.get(), way), _DIGITS.get())


def amount(value: float, unit: str = "", form: Form = Form.NUMBER, way: int = 0) -> str:
    """Return a number with its unit, as in "3,140 h"."""
    text = write(value, form, way)
    return f"{text} {unit}".strip() if math.isfinite(value) else text


def span(estimate: Estimate, unit: str = "", form: Form = Form.NUMBER) -> str:
    """Return "95%: 114 to 133 h", or nothing where there are no bounds."""
    if estimate.method == "none":
        return ""
    is_one_value = math.isfinite(estimate.value) and estimate.lower == estimate.upper and form is not Form.COUNT
    if is_one_value and estimate.value not in (0, 1):
        return "set by the fixed values"
    if form is Form.CHANGE and estimate.side == "two-sided" and 2 <= estimate.upper < math.inf:  # one form for both
        return f"{percent(estimate.level, 6)}: ×{write(estimate.lower, way=-1)} to ×{write(estimate.upper, way=1)}"
    low = amount(estimate.lower, unit, form, -1)
    high = amount(estimate.upper, unit, form, 1)
    if estimate.lower == math.inf:
        text = "infinite"
    elif estimate.side == "two-sided":
        text = f"{write(estimate.lower, form, -1) if math.isfinite(estimate.upper) else low} to {high}"
    elif math.isnan(getattr(estimate, estimate.side)):
        text = f"the {estimate.side} bound is not settled"
    elif math.isinf(getattr(estimate, estimate.side)):
        text = f"no {estimate.side} bound"
    else:
        text = f"at least {low}" if estimate.side == "lower" else f"at most {high}"
    return f"{percent(estimate.level, 6)}: {text}"


def with_bounds(estimate: Estimate, unit: str = "", form: Form = Form.NUMBER) -> str:
    """Return "123 h (95%: 114 to 133 h)"."""
    value = amount(estimate.value, unit, form)
    bounds = span(estimate, unit, form)
    return f"{value} ({bounds})" if bounds else value


def bounds_words(estimate: Estimate | Band) -> str:
    """Return the level, side and method, for a caption."""
    if estimate.method == "none":
        return "No bounds."
    kind = f"{_kind(estimate)} bounds, pointwise." if isinstance(estimate, Band) else f"{_kind(estimate)} bounds."
    return " ".join([kind, *estimate.doubts])


def _kind(estimate: Estimate | Band) -> str:
    return f"{percent(estimate.level, 6)} {estimate.side} {method_name(estimate.method)}"


def chance(share: float) -> str:
    """Return a chance in percent, without the digits of one that is next to nothing."""
    return "under 0.01%" if share < 1e-4 else percent(share)


def lower_end(value: float) -> str:
    """Return a lower bound for a table."""
    with for_the_record():
        return write(value, way=-1)


def upper_end(value: float) -> str:
    """Return an upper bound for a table."""
    with for_the_record():
        return write(value, way=1)


def estimate_table(title: str, estimates: Mapping[str, Estimate], first: str = "Quantity", **more: object) -> Table:
    """Return estimates with their bounds, one a row, and `more` columns after them."""
    rows = [
        {
            first: name,
            "Estimate": estimate.value,
            "Lower": estimate.lower,
            "Upper": estimate.upper,
            "Bounds": "none" if estimate.method == "none" else ". ".join([_kind(estimate), *estimate.doubts[:1]]),
        }
        for name, estimate in estimates.items()
    ]
    return Table(title, pd.DataFrame(rows).assign(**more), {"Lower": lower_end, "Upper": upper_end})


def change_words(ratio: Estimate, than: str) -> str:
    """Return "10.6% shorter than … (95%: −12.7% to −8.4%)", and say so if the bounds allow no change."""
    if not math.isfinite(ratio.value):
        text = f"{write(ratio.value)} beside that {than}"
    elif ratio.value >= 2:
        text = f"{number(ratio.value, 3)} times as long as {than}"
    elif ratio.value == 1:
        text = f"no different from {than}"
    else:
        text = f"{percent(abs(ratio.value - 1))} {'longer' if ratio.value > 1 else 'shorter'} than {than}"
    if ratio.method == "none" or ratio.lower == ratio.upper:
        return text
    text += f" ({span(ratio, form=Form.CHANGE)})"
    return text if ratio.lower > 1 or ratio.upper < 1 else f"{text}, but the data cannot tell that from no change"


def capitalised(text: str) -> str:
    """Return text with its first letter a capital, and the rest as it is."""
    return text[:1].upper() + text[1:]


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


def exponential(estimate: Estimate) -> Estimate:
    """Return a ratio, from its logarithm."""
    value, lower, upper = (
        math.inf if x > 700 else math.exp(x) for x in (estimate.value, estimate.lower, estimate.upper)
    )
    return replace(estimate, value=value, lower=lower, upper=upper)

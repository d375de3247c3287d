"""Estimates of reliability that assume no law: Kaplan–Meier, actuarial and Turnbull."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import scipy
from scipy import special

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.rows import Ages, Rows
from lifetest_core.errors import LifeTestError, check_share
from lifetest_core.jets import Array
from lifetest_core.text import number

_BEND = 1.5
"""Slopes that differ by this factor show as a bend to the eye."""
_MOST_STEPS = 3000
"""Self-consistency alone, as with late entry, closes in slowly."""
_SETTLED = 1e-10
"""A curve that moves by less than this in a step is done."""
_TURNBULL_AGES = 2000
"""With more distinct ages than this, Turnbull's intervals are widened to a grid of this many."""


@dataclass(frozen=True, eq=False)
class StepCurve:
    """Reliability just after each drop, which happened somewhere from `start` to `age`. Turnbull's has no bounds.

    Where the data do not determine the curve it is NaN, and `doubts` says why.
    """

    method: str
    start: Array
    age: Array
    reliability: Array
    lower: Array
    upper: Array
    doubts: tuple[str, ...] = ()

    @property
    def positions(self) -> Array:
        """The share failed to plot at each age: the middle of the step at an exact age, else its top."""
        middle = (np.append(1.0, self.reliability[:-1]) + self.reliability) / 2
        return 1 - np.where(self.start == self.age, middle, self.reliability)


def units_from(group: Ages, ages: Array, *, inclusive: bool = True) -> Array:
    """Return the units of a group at or past each age, or strictly past it."""
    order = np.argsort(group.age, kind="stable")
    later = np.append(np.cumsum(group.weight[order][::-1])[::-1], 0.0)
    return later[np.searchsorted(group.age[order], ages, side="left" if inclusive else "right")]


def _product(method: str, start: Array, age: Array, failures: Array, at_risk: Array, level: float) -> StepCurve:
    """Return the product-limit curve, with Greenwood's variance on the log-log scale."""
    z = special.ndtri((1 + check_share("The confidence level", level)) / 2)
    with np.errstate(all="ignore"):
        hazard = -np.cumsum(np.log1p(-failures / np.maximum(at_risk, failures)))
        stretch = np.exp(z * np.sqrt(np.cumsum(failures / (at_risk * (at_risk - failures)))) / hazard)
        return StepCurve(method, start, age, np.exp(-hazard), np.exp(-hazard * stretch), np.exp(-hazard / stretch))


def kaplan_meier(data: LifeData, *, level: float = 0.95) -> StepCurve:
    """Return the Kaplan–Meier estimate, for exact ages with or without late entry."""
    if data.has_intervals:
        raise LifeTestError("Kaplan–Meier needs the age of every failure. Use `nonparametric`, which takes intervals.")
    rows = Rows.of(data)
    ages, index = np.unique(rows.failed.age, return_inverse=True)
    at_risk = units_from(rows.failed, ages) + units_from(rows.running, ages) - units_from(rows.entered, ages)
    return _product("Kaplan–Meier", ages, ages, np.bincount(index, rows.failed.weight, len(ages)), at_risk, level)


def actuarial(data: LifeData, *, level: float = 0.95) -> StepCurve | None:
    """Return the actuarial estimate, or None if intervals overlap. A unit that leaves inside one counts as half."""
    rows = Rows.of(data)
    spans, index = np.unique(rows.intervals.lower + 1j * rows.intervals.upper, return_inverse=True)
    start, end = spans.real, spans.imag
    if rows.failed.age.size or np.any(start[1:] < end[:-1]):
        return None
    failures = np.bincount(index, rows.intervals.weight, len(spans))

    def throughout(group: Ages) -> Array:
        return (units_from(group, start, inclusive=False) + units_from(group, end)) / 2

    at_risk = np.cumsum(failures[::-1])[::-1] + throughout(rows.running) - throughout(rows.entered)
    return _product("actuarial", start, end, failures, at_risk, level)


def turnbull(data: LifeData) -> StepCurve:
    """Return Turnbull's estimate, for any rows: self-consistency steps, sped up by convex-minorant steps."""
    used = data.counts > 0
    lower = data.lower[used]
    upper = data.upper[used]
    counts = data.counts[used]
    entry = data.entry[used]
    grid = np.unique(np.concatenate([lower, upper, entry, [np.inf]]))
    if len(grid) > _TURNBULL_AGES:
        grid = grid[np.linspace(0, len(grid) - 1, _TURNBULL_AGES).astype(int)]
    # Slot 2i is the age grid[i] itself, and slot 2i + 1 is the gap after it.
    last = 2 * np.searchsorted(grid, upper)
    first = np.where(lower == upper, last, 2 * np.searchsorted(grid, lower, side="right") - 1)
    watched = np.where(entry > 0, np.minimum(2 * np.searchsorted(grid, entry, side="right") - 1, first), 0)
    starts = np.unique(first)
    ends = np.unique(np.concatenate([last, watched[watched > 0] - 1]))
    ends = np.unique(ends[np.searchsorted(ends, starts)])
    starts = starts[np.searchsorted(starts, ends, side="right") - 1]
    size = len(ends)
    pairs, index = np.unique(
        np.searchsorted(starts, first) * (size + 1) + np.searchsorted(ends, last, side="right"), return_inverse=True
    )
    absent = units_from(Ages(np.searchsorted(starts, watched), counts), np.arange(size), inclusive=False)
    surviving = _self_consistent(*np.divmod(pairs, size + 1), np.bincount(index, counts), absent)
    keep = (-np.diff(surviving) > 1e-9) & np.isfinite(grid[ends // 2])
    none = np.full(np.count_nonzero(keep), np.nan)
    return StepCurve("Turnbull", grid[starts // 2][keep], grid[(ends + 1) // 2][keep], surviving[1:][keep], none, none)


def _self_consistent(low: Array, high: Array, counts: Array, absent: Array) -> Array:
    """Return R before each cell and after the last, when each row failed in cells `low` to `high` − 1."""
    size = len(absent)
    surviving = np.linspace(1.0, 0.0, size + 1)

    def loglik(curve: Array) -> float:
        return float(counts @ np.log(curve[low] - curve[high]))

    def at_ends(weights: Array, sign: float) -> Array:
        return np.bincount(low, weights, size + 1) + sign * np.bincount(high, weights, size + 1)

    def self_consistency_step(curve: Array) -> Array:
        """Share each row out over its cells as the curve has it, and take the product-limit estimate of that."""
        chance_of_row = np.maximum(curve[low] - curve[high], 1e-300)
        failures = np.cumsum(at_ends(counts / chance_of_row, -1))[:-1] * -np.diff(curve)
        at_risk = np.cumsum(failures[::-1])[::-1] - absent
        return np.append(1.0, np.cumprod(1 - np.clip(np.nan_to_num(failures / at_risk), 0.0, 1.0)))

    def convex_minorant_step(curve: Array) -> Array:
        """Take Newton's step on each point, make the curve fall again, and keep as much of that as helps."""
        chance_of_row = curve[low] - curve[high]
        slope = at_ends(counts / chance_of_row, -1)[1:-1]
        bend = at_ends(counts / chance_of_row**2, 1)[1:-1]
        falling = scipy.optimize.isotonic_regression(curve[1:-1] + slope / bend, weights=bend, increasing=False).x
        trial = np.concatenate([[1.0], np.clip(falling, 0.0, 1.0), [0.0]])
        return max((curve, trial, (trial + curve) / 2), key=lambda one: np.nan_to_num(loglik(one), nan=-np.inf))

    with np.errstate(all="ignore"):
        for _ in range(_MOST_STEPS):
            before = surviving
            surviving = self_consistency_step(before)
            if size > 1 and not absent.any():
                surviving = convex_minorant_step(surviving)
            if np.abs(surviving - before).max() < _SETTLED:
                break
    return surviving


def _as_far_as_determined(curve: StepCurve, data: LifeData) -> StepCurve:
    """Blank the curve from a drop that no watched unit is known to have survived, though older units enter later.

    The estimate would fall to 0 there, only because too few units had entered yet.
    """
    rows = Rows.of(data)
    known_alive = units_from(rows.running, curve.age) + units_from(rows.failed, curve.age, inclusive=False)
    known_alive += units_from(Ages(rows.intervals.lower, rows.intervals.weight), curve.age)
    still_to_enter = units_from(rows.entered, curve.age)
    lost = np.logical_or.accumulate((known_alive <= still_to_enter) & (still_to_enter > 0))
    if not lost.any():
        return curve
    doubt = (
        f"The observed curve is not determined from age {number(curve.start[lost][0])} on: every unit that was being "
        "watched may have failed there, before the next one entered."
    )
    reliability, lower, upper = (np.where(lost, np.nan, x) for x in (curve.reliability, curve.lower, curve.upper))
    return replace(curve, reliability=reliability, lower=lower, upper=upper, doubts=(doubt,))


def nonparametric(data: LifeData, *, level: float = 0.95) -> StepCurve:
    """Return the reliability curve that assumes no distribution.

    It is Kaplan and Meier's for exact ages, the actuarial one for inspections, and Turnbull's where intervals overlap.

    Args:
        data: The lives.
        level: The confidence of the pointwise bounds (Greenwood's, on the log-log scale). Turnbull's curve has none.

    Returns:
        A curve, with its `method` and the arrays `age`, `reliability`, `lower` and `upper`. Where late entry leaves it
        undetermined it is NaN, and `doubts` says so.

    Example:
        >>> import lifetest_core as lt
        >>> lt.nonparametric(lt.LifeData.from_times([1, 2, 3, 4], failed=[1, 0, 1, 0])).reliability.round(3).tolist()
        [0.75, 0.375]
    """
    data.check_lives()
    curve = (actuarial(data, level=level) or turnbull(data)) if data.has_intervals else kaplan_meier(data, level=level)
    return _as_far_as_determined(curve, data) if data.entry.any() else curve


def shares_by_cause(data: LifeData, causes: Array) -> tuple[Array, Array] | None:
    """Return ages, and the share that each cause (rows) has ended by then: the Aalen–Johansen estimate.

    Each drop of the observed curve is shared out as its failures are. With overlapping intervals there is none.
    """
    curve = actuarial(data) if data.has_intervals else kaplan_meier(data)
    if curve is None:
        return None
    rows = data.failed & (data.counts > 0)
    size = len(curve.age)
    places = causes[rows] * size + np.searchsorted(curve.age, data.upper[rows])
    failures = np.bincount(places, data.counts[rows], (causes.max() + 1) * size).reshape(-1, size)
    return curve.age, np.cumsum(failures / failures.sum(axis=0) * -np.diff(curve.reliability, prepend=1.0), axis=1)


def bends(curve: StepCurve) -> bool:
    """Return whether the thirds of the points have clearly different slopes on Weibull paper."""
    shown = (curve.age > 0) & (curve.positions > 0) & (curve.positions < 1)
    x = np.log(curve.age[shown])
    y = np.log(-np.log1p(-curve.positions[shown]))
    if len(x) < 6:
        return False
    corners = np.linspace(0, len(x) - 1, 4).astype(int)
    slopes = np.diff(y[corners]) / np.diff(x[corners])
    return bool(max(slopes) > _BEND * min(slopes))

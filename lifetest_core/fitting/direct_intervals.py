"""The Weibull and extreme-value laws where failures are known only to intervals, solved in plain floats.

With z = b·y − a the cumulative hazard is H = e^z, and so is each of its derivatives by z. All that Newton's method
needs are then sums of H, H·y and H·y², which is far less work than the general likelihood does. This route only finds
clear maxima. In any doubt it returns None, and the general route finds the answer or the reason that there is none.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeAlias

import numpy as np

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.rows import Rows
from lifetest_core.fitting.concave import ConcaveLikelihood
from lifetest_core.fitting.likelihood import BLOCK
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.rough import rough_look
from lifetest_core.fitting.spaces import ConcaveSpace
from lifetest_core.jets import Array
from lifetest_core.laws.base import Law
from lifetest_core.laws.standard import EXTREME_VALUE

_Top: TypeAlias = tuple[Array, float, Array]
_Sums: TypeAlias = Callable[[float, float], tuple[float, Array, Array]]
_PIECE = BLOCK // 2
_LONGEST_STEP = 0.5
"""In a, and as a share of b, which so stays above 0."""
_MAX_STEPS = 12
"""From a rough fit a clear maximum takes three to six steps."""
_SETTLED = 1e-6
"""After a last step this short the point is right to the step's square, and the standard errors to the step itself."""
_ROUGHLY_SETTLED = 1e-4
"""That is near enough for a fit that only gives another its start."""
_CLEAR = 1e-4
"""With 1 − correlation² below this, the two coordinates are nearly one, and the general route must judge them."""


class _Piece(NamedTuple):
    """Some rows, in y. `points` are exact failures and survivors, and `ends` has both ends of each interval."""

    points: Array
    point_weights: Array
    ends: Array
    weights: Array
    has_lower: Array | None


class _Sample:
    """Rows, ready for passes over them."""

    def __init__(self, space: ConcaveSpace, parts: Iterable[Rows]) -> None:
        self.space = space
        self.pieces = []
        self.failures = self.of_failures = 0.0
        for failed, running, _, intervals in (rows.groups for rows in parts):
            points = self._scaled(np.concatenate([failed.age, running.age]))
            self.failures += float(failed.weight.sum())
            self.of_failures += float(failed.weight @ points[: len(failed.age)])
            has_lower = None if intervals.lower.all() else intervals.lower != 0
            lower = intervals.lower if has_lower is None else np.where(has_lower, intervals.lower, intervals.upper)
            weights = np.concatenate([failed.weight, running.weight])
            ends = self._scaled(np.array([lower, intervals.upper]))
            self.pieces.append(_Piece(points, weights, ends, intervals.weight, has_lower))

    def _scaled(self, ages: Array) -> Array:
        """Turn a private array of ages into y, in place."""
        if self.space.family.on_log:
            np.log(ages, out=ages)
        ages -= self.space.centre
        ages /= self.space.spread
        return ages

    def sums(self, a: float, b: float) -> tuple[float, Array, Array]:
        """Return the log-likelihood, its gradient and its Hessian.

        An interval adds ln(1 − e^(−D)) − H(lower), where D = H(upper) − H(lower). The logarithm's slope by D is the
        odds q = 1/(e^D − 1), and its curvature is −q·(1 + q).
        """
        of_logs = 0.0
        linear = np.zeros(3)
        square = np.zeros((2, 2))
        for points, point_weights, ends, weights, has_lower in self.pieces:
            linear -= _powers(points, a, b) @ point_weights
            powers = _powers(ends, a, b)
            lower = powers[:, 0]
            met = powers[:, 1]
            if has_lower is not None:
                lower *= has_lower
            met -= lower
            chance = -np.expm1(-met[0])
            odds = weights * (1 - chance) / chance
            survived = lower @ weights
            of_logs += float(np.log(chance) @ weights - met[0] @ odds)
            linear += met @ odds - survived
            square += (met[:2] * (odds / chance)) @ met[:2].T
        (h, hy, hyy), ((dd, de), (_, ee)) = linear.tolist(), square.tolist()
        exact = self.failures * (math.log(b / self.space.spread) - a) + b * self.of_failures
        if self.space.family.on_log:
            exact -= self.failures * self.space.centre + self.space.spread * self.of_failures
        gradient = np.array([-h - self.failures, hy + self.failures / b + self.of_failures])
        return exact + of_logs + h, gradient, np.array([[h - dd, de - hy], [de - hy, hyy - ee - self.failures / b**2]])


def _powers(y: Array, a: float, b: float) -> Array:
    """Return H, H·y and H·y²."""
    powers = np.empty((3, *y.shape))
    hazard = np.multiply(y, b, out=powers[0])
    hazard -= a
    np.exp(hazard, out=hazard)
    np.multiply(np.multiply(hazard, y, out=powers[1]), y, out=powers[2])
    return powers


def _newton(sums: _Sums, start: Array, settled: float) -> _Top | None:
    """Return the maximum, its value and its Hessian. The likelihood is concave, so a point that settles is the top."""
    a, b = start.tolist()
    for _ in range(_MAX_STEPS):
        value, gradient, hessian = sums(a, b)
        (by_a, by_b), ((aa, ab), (_, bb)) = gradient.tolist(), hessian.tolist()
        if not (aa < 0 and (determinant := aa * bb - ab * ab) > _CLEAR * aa * bb > 0 and math.isfinite(value)):
            return None
        step_a = (ab * by_b - bb * by_a) / determinant
        step_b = (ab * by_a - aa * by_b) / determinant
        length = max(abs(step_a), abs(step_b) / b)
        share = _LONGEST_STEP / max(length, _LONGEST_STEP)
        a, b = a + share * step_a, b + share * step_b
        if length < settled:
            is_determined = -aa / determinant < b * b  # b is larger than its own standard error
            return (np.array([a, b]), value + (step_a * by_a + step_b * by_b) / 2, hessian) if is_determined else None
    return None


def _stand_in(whole: _Sample, thin: _Sample, at: Array, scale: float) -> _Sums:
    """Return the thin slice's likelihood, plus the parabola that makes it agree with the whole one `at` a point.

    Its maximum is far nearer to the true one than a Newton step gets, which saves a pass over all the rows.
    """
    exact = whole.sums(*at)
    rough = thin.sums(*at)
    value_gap = exact[0] - scale * rough[0]
    gradient_gap = exact[1] - scale * rough[1]
    hessian_gap = exact[2] - scale * rough[2]

    def sums(a: float, b: float) -> tuple[float, Array, Array]:
        (value, gradient, hessian) = thin.sums(a, b)
        step = np.array([a, b]) - at
        return (
            scale * value + value_gap + step @ (gradient_gap + hessian_gap @ step / 2),
            scale * gradient + gradient_gap + hessian_gap @ step,
            scale * hessian + hessian_gap,
        )

    return sums


def interval_peak(law: Law, data: LifeData) -> Peak | None:
    """Return the maximum for data with no late entry. For another law, or in doubt, return None."""
    family = law.family
    size = len(data.lower)
    if family is None or family.standard is not EXTREME_VALUE:
        return None
    stride = 1 + size // BLOCK
    few = Rows.of(data, part=slice(None, None, stride))
    if not few.n_failures:
        return None
    rough = rough_look(few)
    start = law.starts(rough)[0]
    space = ConcaveSpace.around(family, start, rough.typical)
    if not 0 < space.spread < math.inf:
        return None
    thin = _Sample(space, [few])
    top = _newton(thin.sums, space.theta(start), _SETTLED if stride == 1 else _ROUGHLY_SETTLED)
    if top and stride > 1:
        whole = _Sample(space, (Rows.of(data, part=slice(first, first + _PIECE)) for first in range(0, size, _PIECE)))
        nearer = _newton(_stand_in(whole, thin, top[0], stride), top[0], _ROUGHLY_SETTLED)
        top = _newton(whole.sums, (nearer or top)[0], _SETTLED)
    return top and Peak(space, *top, lambda: ConcaveLikelihood(space, Rows.of(data)))

"""Newton's method with step halving, for many small problems at once. The batch axis is always the last."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import astuple, dataclass
from typing import TypeAlias

import numpy as np

from lifetest_core import work
from lifetest_core.jets import Array

Objective: TypeAlias = Callable[[Array, Array], tuple[Array, Array, Array, Array]]
"""From points and the numbers of their problems: the points as evaluated, values, gradients and Hessians."""

_ROUNDING = 1e-7
"""A gain in log-likelihood below this can be lost in the rounding of a large sum."""
_NEARLY_DONE = 1e-4
"""A climb that stalls with less than this left to gain has the right height, which is all that a bound needs."""
BACK_OFF = 0.3
"""A step that fails is cut to this share. Newton's failed steps are usually far too long, so halving wastes passes."""
LONGEST_STEP = 1.5
"""No step is longer than this many times 1 + |coordinate|, which keeps exp(coordinate) from overflowing."""
_STILL_GOING = 0.01
"""A step this long that gains nothing shows a level valley, not a top."""


@dataclass(frozen=True)
class Climb:
    """Where each problem ended."""

    theta: Array
    value: Array
    hessian: Array
    settled: Array
    """The value is the highest nearby, though it may only be approached as the point runs away."""
    interior: Array
    """The point is a proper maximum."""
    step: Array
    """The next step, which shows where a point that is not interior was heading."""

    @property
    def best(self) -> int:
        """The problem that ended highest. Within rounding, a proper maximum wins."""
        return int(np.argmax(self.value + _ROUNDING * self.interior))

    def or_better(self, other: Climb) -> Climb:
        """Return, for each problem, the higher of two results."""
        higher = other.value > self.value
        return Climb(*(np.where(higher, new, old) for old, new in zip(astuple(self), astuple(other), strict=True)))


def _ascent(gradient: Array, hessian: Array) -> tuple[Array, Array]:
    """Return Newton's step, and whether the Hessian was negative definite. Where not, its curvatures are flipped."""
    size = len(gradient)
    matrix = -hessian
    step = gradient.copy()
    definite = np.ones(gradient.shape[1], bool)
    for i in range(size):  # elimination over the whole batch: LAPACK is slow on thousands of tiny matrices
        definite &= matrix[i, i] > 1e-14 * np.abs(hessian[i, i])
        if i + 1 < size:
            factor = matrix[i + 1 :, i] / matrix[i, i]
            matrix[i + 1 :, i + 1 :] -= factor[:, None] * matrix[i, i + 1 :]
            step[i + 1 :] -= factor * step[i]
    for i in reversed(range(size)):
        step[i] /= matrix[i, i]
        step[:i] -= matrix[:i, i] * step[i]
    if not definite.all():
        odd = ~definite
        stack = np.moveaxis(hessian[..., odd], -1, 0)
        scale = np.sqrt(np.maximum(np.abs(stack).max(axis=2), 1e-150))
        curvature, axes = np.linalg.eigh(stack / scale[:, :, None] / scale[:, None, :])
        along = np.einsum("bij,bi->bj", axes, gradient[:, odd].T / scale) / np.maximum(np.abs(curvature), 1e-13)
        step[:, odd] = (np.einsum("bij,bj->bi", axes, along) / scale).T
    return step, definite


def climb(
    objective: Objective, start: Array, *, tolerance: float = 1e-9, max_steps: int = 100, level: float = _ROUNDING
) -> Climb:
    """Maximise each problem from its column of `start`, until the next step would gain less than `tolerance`.

    A long step that would gain less than `level` ends the climb too, at a point that is no proper maximum.
    """
    size, count = start.shape
    theta = start.astype(float)
    step = np.zeros((size, count))
    value = np.full(count, -np.inf)
    gain = np.full(count, np.inf)
    reach = np.ones(count)
    hessian = np.full((size, size, count), np.nan)
    settled = np.zeros(count, bool)
    interior = np.zeros(count, bool)
    active = np.arange(count)
    with np.errstate(all="ignore"):
        for _ in range(max_steps):
            work.report()
            point, new, slope, curve = objective(theta[:, active] + reach[active] * step[:, active], active)
            old = value[active]
            # Close to the top, rounding in the value hides the gain, but the derivatives can still be trusted.
            slack = 1e-14 * np.abs(old) + np.where(gain[active] < _ROUNDING, _ROUNDING, 0.0)
            better = np.isfinite(new + slope.sum(0) + curve.sum((0, 1))) & (new >= old - slack)
            moved = active
            retry = active[:0]
            if not better.all():
                moved = active[better]
                retry = active[~better]
                point = point[:, better]
                new = new[better]
                slope = slope[:, better]
                curve = curve[..., better]
                reach[retry] *= BACK_OFF
                stuck = ~(reach[retry] * np.abs(step[:, retry]).max(0) > 1e-11)
                settled[retry[stuck]] = gain[retry[stuck]] < _NEARLY_DONE
                retry = retry[~stuck]
            ascent, definite = _ascent(slope, curve)
            promised = (ascent * slope).sum(0) / 2
            length = (np.abs(ascent) / (1 + np.abs(point))).max(0)
            flat = (promised < level) & (length > _STILL_GOING)
            done = flat | (promised < tolerance) | ((promised < _ROUNDING) & (promised >= gain[moved]))
            proper = done & definite & ~flat
            theta[:, moved], value[moved] = (
                np.where(proper, point + ascent, point),
                np.where(proper, new + promised, new),
            )
            hessian[..., moved] = curve
            step[:, moved] = ascent
            gain[moved] = promised
            reach[moved] = np.minimum(1.0, LONGEST_STEP / length)
            settled[moved] = done
            interior[moved] = proper
            active = np.sort(np.concatenate([moved[~done], retry])) if len(retry) else moved[~done]
            if not len(active):
                break
    settled[active] = gain[active] < _NEARLY_DONE
    return Climb(theta, value, hessian, settled, interior, step)


def holding(objective: Objective, held: list[int]) -> Objective:
    """Return the objective with the coordinates `held` kept where they start."""

    def restricted(theta: Array, members: Array) -> tuple[Array, Array, Array, Array]:
        theta, value, gradient, hessian = objective(theta, members)
        gradient[held] = 0.0
        hessian[held] = 0.0
        hessian[:, held] = 0.0
        hessian[held, held] = -1.0
        return theta, value, gradient, hessian

    return restricted

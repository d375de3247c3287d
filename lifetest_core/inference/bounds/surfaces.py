"""The likelihood over one parameter or two, with the others profiled out."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy

from lifetest_core.errors import LifeTestError
from lifetest_core.fitting.newton import climb, holding
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.quantity import Quantity
from lifetest_core.inference.bounds.profile import constrained_fit, point_values, standard_errors
from lifetest_core.inference.bounds.search import search_bounds
from lifetest_core.jets import Array, Number

_REACH = 3.5
"""The range runs to this signed root, a little past the 99% joint region at 3.03."""
_BUDGET = 3e7
"""The grid is made coarser until points × rows is below this."""


@dataclass(frozen=True, eq=False)
class Surface:
    """`drop[j, i]` is how far the log-likelihood at (x[i], y[j]) lies below its maximum."""

    names: tuple[str, str]
    x: Array
    y: Array
    drop: Array
    best: tuple[float, float]
    profiled: bool

    @staticmethod
    def region(level: float) -> float:
        """Return the drop that bounds the joint region at `level`: half the χ² quantile on 2 degrees of freedom."""
        return float(-np.log1p(-level))

    def overlaps(self, other: Surface, level: float) -> bool:
        """Return whether the joint regions of two surfaces over the same parameters share a point of either grid."""

        def reaches_into(one: Surface, target: Surface) -> bool:
            rows, columns = np.nonzero(one.drop <= self.region(level))
            drop_at = scipy.interpolate.RegularGridInterpolator(
                (target.y, target.x), np.minimum(target.drop, 1e3), bounds_error=False
            )
            return bool((drop_at((one.y[rows], one.x[columns])) <= self.region(level)).any())

        return reaches_into(self, other) or reaches_into(other, self)


@dataclass(frozen=True, eq=False)
class ProfileCurve:
    """The drop of the profile log-likelihood along one parameter, beside the parabola that Wald's bounds assume."""

    name: str
    x: Array
    drop: Array
    wald_drop: Array
    best: float


def _grid(peak: Peak, quantity: Quantity, points: int, reach: float) -> tuple[Array, float, float]:
    """Return values of the parameter that cover its plausible range, with ψ̂ and its standard error."""
    theta = peak.theta[:, None]
    natural = quantity.scale.natural
    (best,) = point_values(peak, quantity, theta, quantity.at)
    (error,) = standard_errors(peak, quantity, theta, np.array([best]), quantity.at)

    # The bounds at three signed roots (rows), the widest first. One that is not settled counts as open.
    roots = np.array([1.0, -1.0]) * np.array([[reach], [2.2], [1.0]])
    bounds = search_bounds(peak, quantity, np.repeat(quantity.at, 6), roots.ravel()).psi.reshape(3, 2)
    bounds = np.where(np.isnan(bounds), [-np.inf, np.inf], bounds)
    limit = min(20 * error, max(9.0, 5 * error)) if quantity.scale.is_logarithmic else 20 * error

    def end(column: int, way: int) -> float:
        """Return the widest bound that is not absurdly far out. Where there is none, go a fair way."""
        sensible = (bound for bound in bounds[:, column] if np.isfinite(bound) and not abs(bound - best) > limit)
        return next(sensible, best + way * min(4 * error, limit))

    low, high = end(0, -1), end(1, 1)
    widest = bounds[0]
    reaches_zero = bool(peak.space.folded) and not np.isfinite(widest).all() and natural(widest[0]) == 0
    if np.isfinite(best) and not reaches_zero:
        return natural(np.linspace(low, high, points)), best, error
    # The range takes in the edge, which no logarithmic grid reaches.
    can_be_drawn = np.isfinite(widest) | np.isfinite(natural(widest))
    first, last = natural(np.where(can_be_drawn, widest, [low, high]))
    return np.linspace(first, last, points), best, error


def profile_curve(peak: Peak, quantity: Quantity, name: str, points: int = 61) -> ProfileCurve:
    """Return the profile of one parameter."""
    with np.errstate(all="ignore"):
        x, best, error = _grid(peak, quantity, points, 2.9)
        psi = quantity.scale.working(x)
        at = np.repeat(quantity.at, points)
        start = np.repeat(peak.theta[:, None], points, axis=1)
        fits = constrained_fit(peak, peak.likelihood, quantity, psi, at, start, 1e-5)
        for _ in range(3):  # a point that was too far to reach in one go starts again from its nearest neighbour
            good = np.flatnonzero(fits.settled)
            if len(good) in (0, points):
                break
            nearest = good[np.abs(np.arange(points)[:, None] - good).argmin(axis=1)]
            fits = fits.or_better(
                constrained_fit(peak, peak.likelihood, quantity, psi, at, fits.theta[:, nearest], 1e-5)
            )
        drop = np.where(fits.settled | (peak.kinked & np.isfinite(fits.value)), peak.loglik - fits.value, np.nan)
        estimate = float(quantity.scale.natural(np.asarray(best)))
        return ProfileCurve(name, x, np.where(x == estimate, 0.0, drop), ((psi - best) / error) ** 2 / 2, estimate)


def surface(
    peak: Peak,
    grid_peak: Peak,
    quantities: tuple[Quantity, Quantity],
    names: tuple[str, str],
    points: int | None = None,
) -> Surface:
    """Return the surface over two parameters. `grid_peak` is `peak` with one coordinate for each, if it has more."""
    if names[0] == names[1]:
        raise LifeTestError("A surface needs two different parameters.")
    size = len(peak.theta)
    slots = [int(quantity.at[0]) for quantity in quantities]
    cost = grid_peak.likelihood.width * (1 if size == 2 else 150)
    points = points or int(np.clip(np.sqrt(_BUDGET / cost), 11, 100 if size == 2 else 41))
    with np.errstate(all="ignore"):
        x, y = (_grid(peak, quantity, points, _REACH)[0] for quantity in quantities)
        values: list[Number] = list(peak.values)
        values[slots[0]], values[slots[1]] = (axis.ravel() for axis in np.meshgrid(x, y))
        theta = grid_peak.space.theta(values)
        heights = grid_peak.likelihood.at(theta) if size == 2 else _profiled(grid_peak, theta, slots)
    drop = np.where(np.isfinite(heights), peak.loglik - heights, np.inf).reshape(points, points)
    return Surface(names, x, y, drop, (float(peak.values[slots[0]]), float(peak.values[slots[1]])), size > 2)


def _profiled(peak: Peak, theta: Array, slots: list[int]) -> Array:
    free = [slot for slot, error in enumerate(peak.stderr) if error != 0]
    held = [free.index(slot) for slot in slots]
    start = peak.off_the_edge(theta)
    start[held] = theta[held]
    objective = holding(peak.likelihood, held)
    result = climb(objective, start, tolerance=1e-3, max_steps=30)
    if not result.settled.all():  # try again from where the quadratic approximation puts the others
        covariance = peak.covariance
        start = peak.theta[:, None] + covariance[:, held] @ np.linalg.solve(
            covariance[np.ix_(held, held)], theta[held] - peak.theta[held, None]
        )
        start[:, result.settled] = result.theta[:, result.settled]
        result = result.or_better(climb(objective, start, tolerance=1e-3, max_steps=30))
    return result.value

"""Bounds on a quantity with many corners, such as the ratio of two B-lives that each cross a switch every cycle.

Its slope swings at every corner, so Newton's method cannot follow it. The search finds the ends of a smooth stand-in
first. From there, random walks with shrinking steps find the extreme of the quantity itself over the same region.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.quantity import Quantity
from lifetest_core.inference.bounds.calibration import SEED
from lifetest_core.inference.bounds.profile import point_values
from lifetest_core.inference.bounds.search import Ends, Outcome
from lifetest_core.jets import Array

_STEPS = np.geomspace(8.0, 0.01, 18)
"""In standard errors: from across the whole region, down to the fourth digit of a bound."""
_TRIALS = 300
_WALKERS = 20
_RIM_ROUNDS = 4


def _towards_rim(peak: Peak, points: Array, root: float) -> tuple[Array, Array]:
    """Return points moved along their rays from the peak to just inside the region's rim, and which are inside."""
    centre = peak.theta[:, None]
    rays = points - peak.theta[:, None]

    def roots() -> Array:
        return np.sqrt(2 * np.maximum(peak.loglik - peak.likelihood.at(centre + rays), 0.0))

    for _ in range(_RIM_ROUNDS):  # the signed root grows nearly in proportion to the distance
        rays = rays * np.clip(np.nan_to_num(root * (1 - 1e-5) / roots(), nan=0.5), 0.5, 2.0)
    return centre + rays, roots() <= root


def _furthest(peak: Peak, quantity: Quantity, at: float, critical: float, start: Array) -> tuple[float, Array]:
    """Return the lowest ψ that the walk finds within a positive signed root, or the highest within a negative one."""
    way = -np.sign(critical)
    axes = np.linalg.cholesky(peak.covariance)
    rng = np.random.default_rng(SEED)
    # The walkers start at the stand-in's end and at the peak, as the highest corner can lie on another side.
    walkers = np.column_stack([start, peak.theta])
    for step in _STEPS:
        chosen, one, other = (walkers[:, rng.integers(walkers.shape[1], size=_TRIALS)] for _ in range(3))
        along_ridge = rng.random(_TRIALS) * (one - other)
        trials = chosen + along_ridge + step * rng.random(_TRIALS) * (axes @ rng.standard_normal(chosen.shape))
        on_rim, is_inside = _towards_rim(peak, trials, abs(critical))
        is_allowed = peak.likelihood.at(trials) >= peak.loglik - critical**2 / 2  # a corner can lie inside the rim too
        points = np.hstack([on_rim[:, is_inside], trials[:, is_allowed], walkers])
        reached = np.nan_to_num(way * point_values(peak, quantity, points, np.full(points.shape[1], at)), nan=-np.inf)
        walkers = points[:, np.argsort(-reached)[:_WALKERS]]
    return way * reached.max(), walkers[:, 0]


def on_the_corners(peak: Peak, quantity: Quantity, at: Array, critical: Array, ends: Ends) -> Ends:
    """Return the ends of a quantity, given those of its stand-in at the same critical values."""
    psi = ends.psi.copy()
    theta = ends.theta.copy()
    has_point = np.isfinite(psi) & np.isfinite(theta[0]) & (ends.outcome != Outcome.UNSETTLED)
    for i in np.flatnonzero(has_point):
        psi[i], theta[:, i] = _furthest(peak, quantity, at[i], critical[i], theta[:, i])
    return replace(ends, psi=psi, theta=theta)

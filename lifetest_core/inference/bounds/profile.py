"""Profile likelihood: the best fit that holds a quantity at a given value."""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np

from lifetest_core import work
from lifetest_core.fitting.likelihood import Likelihood
from lifetest_core.fitting.newton import BACK_OFF, LONGEST_STEP, Climb, climb
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.quantity import Quantity
from lifetest_core.fitting.spaces import columns, jets_at
from lifetest_core.jets import Array, plain, unpack

_FIRST_MOVES = 30
"""Moving onto a constraint takes two or three steps, and up to this many from a far start."""
_LATER_MOVES = 6
"""Once on it, a trial point that needs more has strayed too far, and it is quicker to try a shorter step."""
_ARRIVED = 1e-9
"""A point is on its constraint within the root of this, in standard errors. The rest is allowed for to first order."""
_LEVEL_VALLEY = 2e-6
"""A valley with less than this left to gain has been followed far enough: the bound has its first five digits."""
_ROUNDING_ERROR = 1e-11
"""A logarithm with a smaller standard error is a constant, such as the ratio of a life to itself."""
_START_STEPS = (0.7, 1.5, 2.5, 4.0)
"""In standard errors: from well inside a 95% region to past a 99.99% one."""


def point_values(peak: Peak, quantity: Quantity, theta: Array, at: Array) -> Array:
    """Return ψ at each point, for its own entry of `at`."""
    return np.broadcast_to(np.ravel(plain(quantity.point(columns(peak.space, theta), at[:, None]))), len(at))


def estimates(peak: Peak, quantity: Quantity, at: Array) -> Array:
    """Return the estimate of ψ for each entry of `at`."""
    return peak.estimate(replace(quantity, at=at))


def constraint(peak: Peak, quantity: Quantity, theta: Array, psi: Array, at: Array) -> tuple[Array, Array, Array]:
    """Return the quantity's residual at each point, with its gradient and Hessian."""
    work.spend()
    return unpack(quantity.residual(jets_at(peak.space, theta), psi[:, None], at[:, None]), *theta.shape)


def standard_errors(peak: Peak, quantity: Quantity, theta: Array, psi: Array, at: Array) -> Array:
    """Return the delta-method standard error of ψ at each point."""
    _, slope, _ = constraint(peak, quantity, theta, psi, at)
    spread = np.sqrt((slope * (peak.covariance @ slope)).sum(0))
    values = columns(peak.space, theta)
    nudge = 1e-6 * (np.ones(len(psi)) if quantity.scale.is_logarithmic else np.abs(psi) + spread)
    left, right = (np.ravel(plain(quantity.residual(values, (psi + s * nudge)[:, None], at[:, None]))) for s in (-1, 1))
    return spread * 2 * nudge / np.abs(left - right)


def _cheapest_way(peak: Peak, theta: Array, normal: Array) -> Array:
    """Return the direction that changes a constraint at the least cost in likelihood.

    A squared coordinate moves by itself, and near 0 in proportion to its size: a quantity can be very sensitive to it.
    """
    folded = peak.space.folded
    if not folded:
        return peak.covariance @ normal
    others = normal.copy()
    others[folded] = 0.0
    towards = peak.covariance @ others
    towards[folded] = normal[folded] * np.minimum(theta[folded] ** 2, np.diag(peak.covariance)[folded, None])
    return towards


def _moved(peak: Peak, theta: Array, move: Array) -> Array:
    """Return points after a move. A squared coordinate shrinks by a factor, so that it never overshoots 0."""
    moved = theta + move
    if folded := peak.space.folded:
        change = move[folded] / theta[folded]
        moved[folded] = np.where(change < 0, theta[folded] * np.exp(np.maximum(change, -10.0)), moved[folded])
    return moved


def _onto_constraint(
    peak: Peak, quantity: Quantity, theta: Array, psi: Array, at: Array, moves: int
) -> tuple[Array, Array, tuple[Array, Array, Array]]:
    """Move points onto their constraints by Newton's method, each in the direction that costs the least likelihood.

    Returns the points, which of them arrived, and the constraint there.
    """
    anchor = theta
    last_miss = np.full(len(psi), np.inf)
    move = np.zeros(theta.shape)
    for _ in range(moves):
        miss, normal, bend = constraint(peak, quantity, theta, psi, at)
        towards = _cheapest_way(peak, theta, normal)
        variance = (normal * towards).sum(0)
        usable = np.isfinite(miss + variance)
        arrived = usable & (miss * miss <= _ARRIVED * variance)
        if np.all(arrived | (~usable & np.isinf(last_miss))):
            break
        closer = usable & (np.abs(miss) < last_miss)
        fresh = -towards * miss / variance
        fresh /= np.maximum(1.0, (np.abs(fresh) / (LONGEST_STEP * (1 + np.abs(theta)))).max(0))
        anchor = np.where(closer, theta, anchor)
        last_miss = np.where(closer, np.abs(miss), last_miss)
        move = np.where(closer, fresh, BACK_OFF * move)
        theta = np.where(arrived, theta, _moved(peak, anchor, move))
    return theta, arrived, (miss, normal, bend)


def constrained_fit(
    peak: Peak,
    likelihood: Likelihood,
    quantity: Quantity,
    psi: Array,
    at: Array,
    start: Array,
    tolerance: float = 1e-9,
    max_steps: int = 60,
) -> Climb:
    """Maximise the likelihood with each problem's quantity held at its `psi`.

    Every trial point is first moved onto the constraint. Newton's method then sees the gradient and the Lagrangian's
    Hessian along the constraint, and a stiff spring across it.
    """
    identity = np.eye(len(peak.theta))[..., None]
    moves = itertools.chain([_FIRST_MOVES], itertools.repeat(_LATER_MOVES))

    def objective(theta: Array, members: Array) -> tuple[Array, Array, Array, Array]:
        theta, arrived, (miss, normal, bend) = _onto_constraint(
            peak, quantity, theta, psi[members], at[members], next(moves)
        )
        towards = _cheapest_way(peak, theta, normal)
        variance = (normal * towards).sum(0)
        towards /= variance
        _, value, gradient, hessian = likelihood(theta, members)
        multiplier = (towards * gradient).sum(0)
        along = identity - towards[:, None] * normal[None]
        reduced = np.einsum("iab,ikb->akb", along, np.einsum("ijb,jkb->ikb", hessian - multiplier * bend, along))
        spring = normal[:, None] * (normal / variance)[None]
        value = np.where(arrived, value - multiplier * miss, -np.inf)
        return theta, value, gradient - multiplier * normal, reduced - spring

    start = peak.off_the_edge(peak.space.within_reach(start))
    return climb(objective, start, tolerance=tolerance, max_steps=max_steps, level=_LEVEL_VALLEY)


def starting_point(peak: Peak, quantity: Quantity, at: Array, best: Array) -> tuple[Array, Array, Array]:
    """Return a point to start from, with its ψ and standard error: the maximum, unless ψ is infinite there.

    The error is NaN where no plausible point gives a finite ψ that can move.
    """
    theta = np.repeat(peak.theta[:, None], len(at), axis=1)
    psi = best.copy()
    error = standard_errors(peak, quantity, theta, best, at)
    least = _ROUNDING_ERROR if quantity.scale.is_logarithmic else 0.0
    lost = ~(np.isfinite(psi) & (error > least) & np.isfinite(error))
    if lost.any():
        axes = peak.covariance / np.sqrt(np.diag(peak.covariance))
        moves = np.concatenate([way * size * axes for size in _START_STEPS for way in (1, -1)], axis=1)
        trials = peak.off_the_edge(peak.theta[:, None] + moves)
        for trial in trials.T[np.argsort(-peak.likelihood.at(trials))]:
            index = np.flatnonzero(lost)
            theta[:, index] = trial[:, None]
            psi[index] = point_values(peak, quantity, theta[:, index], at[index])
            error[index] = standard_errors(peak, quantity, theta[:, index], psi[index], at[index])
            lost = ~(np.isfinite(psi) & (error > least) & np.isfinite(error))
            if not lost.any():
                break
    return theta, psi, np.where(lost, np.nan, error)

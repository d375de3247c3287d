"""A second way to an end, for those that the search could not settle: push the quantity outwards from inside.

The search holds the quantity at a trial value, and so can start behind a wall of hazard, as where one condition's σ
runs to 0 and the bound is a cliff at an interval's end. This way never leaves the region. It maximises

    way·ψ(θ)/error + weight·ln(ℓ(θ) − ℓ at the bound)

for ever smaller weights, and ends within `weight` standard errors of the bound (the barrier method).
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lifetest_core.fitting.newton import climb
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.quantity import Quantity
from lifetest_core.inference.bounds.profile import constraint, estimates, point_values, starting_point
from lifetest_core.inference.bounds.search import Ends, Outcome
from lifetest_core.jets import Array

_WEIGHTS = (0.1, 0.01, 0.001)
_MOST_STEPS = 60
_NUDGE = 1e-6
"""In standard errors: the step over which the constraint's slopes in ψ are taken."""


def _with_slopes(peak: Peak, quantity: Quantity, theta: Array, at: Array, nudge: Array) -> tuple[Array, Array, Array]:
    """Return ψ at each point with its gradient and Hessian, by implicit differentiation of its constraint."""
    psi = point_values(peak, quantity, theta, at)
    around = np.concatenate([psi - nudge, psi, psi + nudge])
    misses, normals, bends = constraint(peak, quantity, np.tile(theta, 3), around, np.tile(at, 3))
    (below, middle, above) = np.split(misses, 3)
    (left, normal, right) = np.split(normals, 3, axis=-1)
    slope = (above - below) / (2 * nudge)
    curve = (above - 2 * middle + below) / nudge**2
    gradient = -normal / slope
    cross = (right - left)[:, None] / (2 * nudge) * gradient[None]
    bend = np.split(bends, 3, axis=-1)[1] + cross + cross.swapaxes(0, 1) + curve * gradient[:, None] * gradient[None]
    return psi, gradient, -bend / slope


def settled_from_inside(peak: Peak, quantity: Quantity, at: Array, critical: Array, ends: Ends) -> Ends:
    """Return the ends, with those settled that this way can settle. Each sets out from its last fit inside."""
    way = np.where(critical > 0, -1.0, 1.0)
    least = peak.loglik - critical**2 / 2
    error = starting_point(peak, quantity, at, estimates(peak, quantity, at))[2]
    theta = ends.theta
    weight = _WEIGHTS[0]

    def objective(theta: Array, members: Array) -> tuple[Array, Array, Array, Array]:
        psi, slope, bend = _with_slopes(peak, quantity, theta, at[members], _NUDGE * error[members])
        _, loglik, gradient, hessian = peak.likelihood(theta, members)
        room = loglik - least[members]
        pull = (way / error)[members]
        push = gradient / room
        barrier = hessian / room - push[:, None] * push[None]
        return theta, pull * psi + weight * np.log(room), pull * slope + weight * push, pull * bend + weight * barrier

    for weight in _WEIGHTS:
        result = climb(objective, theta, tolerance=weight / 100, max_steps=_MOST_STEPS, level=weight / 100)
        theta = result.theta
        if not np.isfinite(result.value).any():
            return ends
    psi = point_values(peak, quantity, theta, at)
    is_further = np.isfinite(result.value) & (way * (psi - ends.inside) > -weight * error)
    is_settled = is_further & result.settled
    return replace(
        ends,
        psi=np.where(is_settled, psi + way * weight * error, ends.psi),
        outcome=np.where(is_settled, Outcome.FROM_INSIDE, ends.outcome),
        inside=np.where(is_further, psi, ends.inside),
        theta=np.where(is_further, theta, ends.theta),
    )

"""Adjusted bounds: Skovgaard's r*, a signed root that is close to normal even with a handful of failures.

With θ₁ the free maximum, θ₀ the one constrained to the bound, U the score and T a basis of the constraint's tangent:

    J₁ = −ℓ″(θ₁)        J₀ = −Tᵀ(Lagrangian)″(θ₀)·T
    over tests drawn at θ₁:   I = var U(θ₁)     S = cov(U(θ₁), U(θ₀))     q = cov(U(θ₁), ℓ(θ₁) − ℓ(θ₀))
    u = sign(r)·|det[q, S·T]|·√(det J₁/det J₀)/det I          r* = r + ln(u/r)/r

I. M. Skovgaard, An explicit large-deviation approximation to one-parameter tests, Bernoulli 2 (1996).
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from lifetest_core.fitting.likelihood import Likelihood
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.quantity import Quantity
from lifetest_core.inference.bounds.profile import constraint
from lifetest_core.inference.bounds.search import Ends, Outcome, search_bounds
from lifetest_core.jets import Array
from lifetest_core.lazy import lazy

DRAWS = 512
"""I, S and q come from the same draws, so most of their noise cancels."""
_NEAR_ZERO = 0.1
"""Within this of r = 0 the formula is 0/0, so r* − r is interpolated."""
_LARGEST_SHIFT = 1.0
"""A larger r* − r shows that the expansion behind it has broken down."""
_SETTLED_SHIFT = 0.005
"""The shift changes slowly with the bound, so two or three rounds bring it within this: 0.03 points of a 2.5% tail."""
_ROUNDS = 4


@dataclass(frozen=True)
class Draws:
    """A batch of samples over which covariances are taken, each with a weight.

    They are simulated tests, each of weight 1/n, or else the observed units, each weighted by its count.
    """

    likelihood: Likelihood
    weights: Array

    def centred(self, theta: Array) -> tuple[Array, Array]:
        """Return each sample's log-likelihood and score at one point, less their means."""
        value, score = self.likelihood.scores(theta, len(self.weights))
        shares = self.weights / self.weights.sum()
        return value - value @ shares, score - (score @ shares)[:, None]


@dataclass(frozen=True)
class Adjuster:
    """Adjusts the bounds around a peak. `draw` is called once, when the first bound is asked for."""

    peak: Peak
    draw: Callable[[], Draws]

    @lazy
    def _at_peak(self) -> tuple[Draws, Array, Array, float]:
        """The draws, their log-likelihoods and weighted scores at θ₁, and ln(√det J₁/det I)."""
        draws = self.draw()
        value, score = draws.centred(self.peak.theta)
        weighted = score * draws.weights
        return draws, value, weighted, _log_determinant(-self.peak.hessian) / 2 - _log_determinant(weighted @ score.T)

    def _shift(self, quantity: Quantity, psi: float, at: float, theta: Array, root: float) -> float:
        """Return r* − r at a constrained fit, or NaN where the formula does not hold."""
        draws, value_at_peak, weighted_score, log_factor = self._at_peak
        point = theta[:, None]
        _, normal, bend = (x[..., 0] for x in constraint(self.peak, quantity, point, np.array([psi]), np.array([at])))
        _, _, gradient, hessian = (x[..., 0] for x in self.peak.likelihood(point, np.zeros(1, np.intp)))
        if not (np.isfinite(normal).all() and normal.any()):
            return np.nan
        towards = self.peak.covariance @ normal
        multiplier = (towards @ gradient) / (towards @ normal)
        tangent = scipy.linalg.null_space(normal[None])
        log_j0 = _log_determinant(-tangent.T @ (hessian - multiplier * bend) @ tangent)

        value, score = draws.centred(theta)
        q = weighted_score @ (value_at_peak - value)
        s = weighted_score @ score.T
        log_u = np.linalg.slogdet(np.column_stack([q, s @ tangent]))[1] + log_factor - log_j0 / 2
        shift = float((log_u - np.log(abs(root))) / root)
        return shift if abs(shift) <= _LARGEST_SHIFT else np.nan

    def _shifts(self, quantity: Quantity, at: Array, roots: Array, ends: Ends) -> Array:
        """Return r* − r at each end: 0 where there is no bound to adjust, and NaN where it cannot be done."""
        shifts = np.zeros(len(at))
        for i in np.flatnonzero(ends.has_fit):
            if abs(roots[i]) >= _NEAR_ZERO:
                shifts[i] = self._shift(quantity, ends.psi[i], at[i], ends.theta[:, i], roots[i])
            else:
                sides = np.array([-_NEAR_ZERO, _NEAR_ZERO])
                both = at[[i, i]]
                nearby = self._shifts(quantity, both, sides, search_bounds(self.peak, quantity, both, sides))
                shifts[i] = np.interp(roots[i], sides, nearby)
        return shifts

    def critical_values(self, quantity: Quantity, at: Array, normal: Array, ends: Ends) -> Array:
        """Return the signed roots r at which r* takes the `normal` values: NaN where the formula does not hold.

        `ends` are the bounds at which r itself takes them.
        """
        critical = normal.copy()
        active = np.arange(len(at))
        for _ in range(_ROUNDS):
            wanted = normal[active] - self._shifts(quantity, at[active], critical[active], ends)
            # A round that finds no bound keeps the last value: starting over would only swing back and forth.
            wanted = np.where(ends.outcome == Outcome.FOUND, wanted, critical[active])
            moved = np.abs(wanted - critical[active]) > _SETTLED_SHIFT
            same_way = np.all(wanted[moved] * critical[active][moved] > 0)
            critical[active] = wanted
            active = active[moved]
            if not len(active):
                break
            known = (ends.psi[moved], ends.theta[:, moved]) if same_way else None
            ends = search_bounds(self.peak, quantity, at[active], critical[active], known)
        return critical


def _log_determinant(matrix: Array) -> float:
    """Return ln det of a matrix that should be positive definite, or NaN if it is not."""
    try:
        return float(2 * np.log(np.diag(np.linalg.cholesky(matrix))).sum())
    except np.linalg.LinAlgError:
        return np.nan

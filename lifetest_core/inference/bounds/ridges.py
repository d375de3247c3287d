"""Checking each end from other starts. A search follows one ridge of the likelihood, and there can be a second."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lifetest_core.fitting.newton import climb, holding
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.quantity import Quantity
from lifetest_core.fitting.spaces import columns
from lifetest_core.inference.bounds.from_inside import settled_from_inside
from lifetest_core.inference.bounds.profile import constrained_fit, estimates, standard_errors
from lifetest_core.inference.bounds.search import Ends, Outcome, budget_for, search_bounds
from lifetest_core.jets import Array, plain
from lifetest_core.lazy import lazy
from lifetest_core.work import Budget

_SEED = 1949
_POINTS = 96
"""So many points are spread over the likelihood region."""
_SWEEPS = 30
"""Each makes so many moves: in all, about a tenth of the cost of one interval."""
_SAMPLING_BUDGET = 1.5e6
"""With many rows there are fewer moves, so that points × moves × rows stays below this."""
_SAMPLED_DROP = 3.5
"""The points go this far down, well below the 1.92 of a 95% bound, so as to cross a dip between two ridges."""
_FURTHEST = 12.0
"""No point goes further than this in any coordinate. Beyond, rounding can make a poor fit look good."""
_PARABOLA_ROOT = 2.5
"""The likelihood is set beside its parabola at this signed root, all round: a little past a 95% bound."""
_PARABOLA_SLACK = 0.25
"""If its own signed root is within this share of the parabola's there, it has one ridge."""
_STARTS = 4
"""Each end is refitted from so many of the spread points."""
_STARTS_IN_A_BAND = 1
"""A band needs fewer, as each end also has its neighbours' fits."""
_BAND = 8
"""More ends than this are a band."""
_BETTER = 1e-3
"""A refit must beat the end's log-likelihood by this much. That moves a bound by less than its fourth digit."""
_VALLEY_STEP = 1.0
"""A valley is followed in steps of this length in one coordinate."""
_VALLEY_STEPS = 14
"""In a share's log odds, so many reach from 1 in 100,000 to a half."""
_VALLEY_DROP = 8.0
"""It is left at this drop in log-likelihood, which is that of a 99.99% bound."""
_ROUNDS = 3
"""An end that another ridge has moved is checked again, up to so many times."""
_PLATEAU_DIGITS = 11
"""Values that agree to so many decimals differ by rounding alone, and lie on one plateau."""
_LEVEL = 1e-8
"""A smaller change in a logarithm is rounding."""


@dataclass(frozen=True)
class Region:
    """The parameter values that the data allow, around a peak. `small` marks a test with few failures, and
    `has_spike` a likelihood on which other ridges lead to no estimate."""

    peak: Peak
    small: bool = False
    has_spike: bool = False
    has_share: bool = False
    """Whether the model has a defective share, which can hide a finite life far from an infinite estimate."""

    def bounds(self, quantity: Quantity, at: Array, critical: Array, known: tuple[Array, Array] | None = None) -> Ends:
        """Search for the bounds, then retry from other starts in case a second ridge reaches further."""
        with budget_for(quantity) as budget:
            ends = self._bounds(quantity, at, critical, known, budget)
        lost = np.flatnonzero((ends.outcome == Outcome.UNSETTLED) & np.isfinite(ends.inside))
        if not len(lost) or quantity.costly or quantity.kinked or self.has_spike:
            return ends
        return ends.with_some(lost, settled_from_inside(self.peak, quantity, at[lost], critical[lost], ends.only(lost)))

    def _bounds(
        self, quantity: Quantity, at: Array, critical: Array, known: tuple[Array, Array] | None, budget: Budget
    ) -> Ends:
        if np.isinf(best := estimates(self.peak, quantity, at)).all():
            known = known or self._finite_far_out(quantity, at)
            if not known and self._is_everywhere(quantity, at, critical):
                theta = np.repeat(self.peak.theta[:, None], len(at), axis=1)
                return Ends(best, np.full(len(at), Outcome.UNBOUNDED), best, theta)
        if quantity.scale.is_logarithmic and (at_limit := self._is_at_the_limit(quantity, at, critical)).any():
            ends = Ends(best, np.full(len(at), Outcome.ON_EDGE), best, np.full((len(self.peak.theta), len(at)), np.nan))
            rest = np.flatnonzero(~at_limit)
            return ends.with_some(rest, self.bounds(quantity, at[rest], critical[rest])) if len(rest) else ends
        if quantity.kinked and (level := np.isfinite(psi := self._plateaus(quantity, at, critical))).any():
            ends = Ends(psi, np.full(len(at), Outcome.FOUND), psi, np.full((len(self.peak.theta), len(at)), np.nan))
            rest = np.flatnonzero(~level)
            return ends.with_some(rest, self.bounds(quantity, at[rest], critical[rest])) if len(rest) else ends
        ends = search_bounds(self.peak, quantity, at, critical, known)
        way = np.where(critical > 0, -1.0, 1.0)
        doubtful = (ends.outcome == Outcome.UNSETTLED) | (ends.outcome == Outcome.ON_EDGE)
        open_to_check = doubtful | (
            (quantity.kinked or self._may_have_ridges) & (way * ends.psi < np.inf) & (np.abs(critical) > 0.1)
        )
        index = np.flatnonzero(open_to_check)
        for _ in range(_ROUNDS):
            if budget.is_spent:  # an end that is in doubt already stays so
                index = index[ends.outcome[index] == Outcome.FOUND]
            if not len(index):
                break
            psi, theta = self._further_inside(quantity, at, critical, ends, index)
            endless = np.isinf(psi)
            further = np.isfinite(psi)
            unbounded = Ends(psi, np.full(len(psi), Outcome.UNBOUNDED), psi, theta)
            ends = ends.with_some(index[endless], unbounded.only(endless))
            index = index[further]
            if len(index):
                again = search_bounds(
                    self.peak, quantity, at[index], critical[index], (psi[further], theta[:, further]), is_inside=True
                )
                ends = ends.with_some(index, again)
                index = index[again.outcome != Outcome.UNBOUNDED]
        return ends

    def _values_at(self, points: Array, quantity: Quantity, at: Array) -> Array:
        """Return ψ at each point (rows) for each entry of `at`. An integral takes the coarse rule of the search."""
        values = columns(self.peak.space, points)
        cases = np.tile(at, (points.shape[1], 1))
        psi = quantity.residual(values, 0 * cases, cases) if quantity.costly else quantity.point(values, cases)
        return np.broadcast_to(plain(psi), cases.shape)

    def _is_at_the_limit(self, quantity: Quantity, at: Array, critical: Array) -> Array:
        """Return which ends are the estimate itself, because it lies on an edge and the model allows nothing beyond.

        The quantity then has no slope at the peak, and no spread point passes it.
        """
        peak = self.peak
        way = np.where(critical > 0, -1.0, 1.0)
        if not peak.is_reached or not peak.is_on_edge:
            return np.zeros(len(at), bool)
        best = estimates(peak, quantity, at)
        theta = np.repeat(peak.theta[:, None], len(at), axis=1)
        is_level = standard_errors(peak, quantity, theta, best, at) < _LEVEL
        if not is_level.any():
            return is_level
        beyond = way * (self._values_at(self._spread_points[0], quantity, at) - best)
        return is_level & (beyond.max(axis=0) < _LEVEL) & (beyond.min(axis=0) < -_LEVEL)

    @lazy
    def _along_the_valleys(self) -> tuple[Array, Array]:
        """The best fits with each coordinate in turn held ever further from the peak, and their log-likelihoods.

        They follow a long curved valley, such as that from a small defective share to one slow population.
        """
        peak = self.peak
        points = []
        heights = []
        for axis in range(len(peak.theta)):
            theta = np.repeat(peak.theta[:, None], 2, axis=1)
            for _ in range(_VALLEY_STEPS):
                theta = theta + np.outer(np.arange(len(theta)) == axis, [-_VALLEY_STEP, _VALLEY_STEP])
                fits = climb(holding(peak.likelihood, [axis]), theta, tolerance=1e-3, max_steps=20)
                if not np.any(fits.value > peak.loglik - _VALLEY_DROP):
                    break
                theta = fits.theta
                points.append(theta)
                heights.append(fits.value)
        return np.column_stack([peak.theta, *points]), np.concatenate([[peak.loglik], *heights])

    def _finite_far_out(self, quantity: Quantity, at: Array) -> tuple[Array, Array] | None:
        """Return, for an infinite estimate, the likeliest fits far from the peak at which the quantity is finite."""
        if not self.has_share or not self.peak.is_reached:
            return None
        points, heights = self._along_the_valleys
        psi = self._values_at(points, quantity, at)
        heights = np.where(np.isfinite(psi) & (heights[:, None] <= self.peak.loglik), heights[:, None], -np.inf)
        if not np.isfinite(heights).any(axis=0).all():
            return None
        likeliest = heights.argmax(axis=0)
        return psi[likeliest, np.arange(len(at))], points[:, likeliest]

    def _is_everywhere(self, quantity: Quantity, at: Array, critical: Array) -> bool:
        """Return whether an infinite estimate holds at all spread points, which go well past the bound."""
        if self.peak.likelihood.is_concave or np.max(critical**2) / 2 > _SAMPLED_DROP - 1:
            return False
        return bool(np.all(self._values_at(self._spread_points[0], quantity, at) == estimates(self.peak, quantity, at)))

    def _plateaus(self, quantity: Quantity, at: Array, critical: Array) -> Array:
        """Return the ends that lie on a plateau of the quantity, and NaN for the others.

        Two cycles that start alike have the very same B-life over a whole part of the region. No fit can hold the
        ratio there by its slope, so the spread points show it, and a fit just short of it shows that it is inside.
        """
        peak = self.peak
        way = np.where(critical > 0, -1.0, 1.0)
        (points, roots) = self._spread_points
        x = way * self._values_at(points, quantity, at)
        furthest = np.round(x.max(axis=0), _PLATEAU_DIGITS)
        is_on = np.round(x, _PLATEAU_DIGITS) == furthest
        is_plateau = is_on.sum(axis=0) > 2
        is_inside = (is_on & (roots[:, None] < np.abs(critical))).any(axis=0)
        if (is_plateau & ~is_inside).any():
            start = np.repeat(peak.theta[:, None], len(at), axis=1)
            short = constrained_fit(peak, peak.likelihood, quantity, way * (furthest - 1e-5), at, start)
            is_inside |= peak.loglik - short.value < critical**2 / 2
        return np.where(is_plateau & is_inside, way * furthest, np.nan)

    @lazy
    def _axes(self) -> Array:
        """Steps of one standard error in each coordinate, both ways, with the others following."""
        axes = self.peak.covariance / np.sqrt(np.diag(self.peak.covariance))
        return np.concatenate([axes, -axes], axis=1)

    @lazy
    def _may_have_ridges(self) -> bool:
        peak = self.peak
        if self.has_spike or peak.likelihood.is_concave or len(peak.theta) == 1:
            return False
        if self.small:
            return True
        heights = peak.likelihood.at(peak.theta[:, None] + _PARABOLA_ROOT * self._axes)
        return not np.all(np.abs(np.sqrt(2 * (peak.loglik - heights)) / _PARABOLA_ROOT - 1) < _PARABOLA_SLACK)

    @lazy
    def _spread_points(self) -> tuple[Array, Array]:
        """Points spread over the region, with their signed roots.

        Each move adds a share of the gap between two other points (ter Braak's differential evolution), so the steps
        stretch to whatever shape the region has.
        """
        peak = self.peak
        rng = np.random.default_rng(_SEED)
        centre = peak.theta[:, None]
        points = np.repeat(centre, _POINTS, axis=1)
        heights = np.full(_POINTS, peak.loglik)
        spread = np.linalg.cholesky(peak.covariance)
        sweeps = int(np.clip(_SAMPLING_BUDGET / (_POINTS * peak.likelihood.width), 3, _SWEEPS))
        for sweep in range(sweeps):
            gaps = points[:, rng.permutation(_POINTS)] - points[:, rng.permutation(_POINTS)]
            jitter = spread @ rng.standard_normal(points.shape) / (1 + sweep) ** 2
            trials = points + rng.random(_POINTS) * (gaps + 2 * jitter)
            reached = peak.likelihood.at(trials)
            # A point above the peak is on a threshold's spike, which is no part of the region.
            allowed = (reached > peak.loglik - _SAMPLED_DROP) & (reached <= peak.loglik)
            allowed &= np.abs(trials - centre).max(0) < _FURTHEST
            points = np.where(allowed, trials, points)
            heights = np.where(allowed, reached, heights)
        return points, np.sqrt(2 * (peak.loglik - heights))

    def _further_inside(
        self, quantity: Quantity, at: Array, critical: Array, ends: Ends, index: Array
    ) -> tuple[Array, Array]:
        """Return, for the ends at `index`, a ψ at or past the end that is shown to be inside, and its fit; else NaN."""
        peak = self.peak
        wanted = np.abs(critical[index])
        way = np.where(critical[index] > 0, -1.0, 1.0)
        points, roots = self._spread_points
        points = np.concatenate([points, ends.theta], axis=1)
        roots = np.append(roots, np.sqrt(2 * (peak.loglik - peak.likelihood.at(ends.theta))))
        cases, case = np.unique(at[index], return_inverse=True)
        x = np.nan_to_num(way * self._values_at(points, quantity, cases)[:, case], nan=-np.inf, posinf=np.inf)
        reached = way * np.where(np.isnan(ends.psi), ends.inside, ends.psi)[index]
        reached = np.where(np.isnan(reached), -np.inf, reached)

        # A spread point that is inside, and past the end, is proof by itself.
        proof = np.where(roots[:, None] ** 2 / 2 < wanted**2 / 2 - _BETTER, x, -np.inf)
        leader = proof.argmax(axis=0)
        furthest = proof.max(axis=0)
        beaten = (furthest > reached) & (furthest > np.finfo(float).min)
        further = np.where(beaten, way * furthest, np.nan)
        theta = points[:, leader]

        # Otherwise refit at the end, from the spread points that went furthest that way and from all round the peak.
        rest = np.flatnonzero(~beaten & np.isfinite(reached))
        if len(rest):
            is_band = len(at) > _BAND
            order = np.argsort(-x[:_POINTS, rest], axis=0)
            starts = points[:, order[np.arange(_STARTS_IN_A_BAND if is_band else _STARTS) ** 2]]
            if not is_band:
                around = np.repeat((peak.theta[:, None] + 2 * self._axes)[..., None], len(rest), axis=2)
                starts = np.concatenate([starts, around, ends.theta[:, None, index[rest]]], axis=1)
            count = starts.shape[1]
            target = (way * reached)[rest]
            fits = constrained_fit(
                peak,
                peak.likelihood,
                quantity,
                np.tile(target, count),
                np.tile(at[index[rest]], count),
                starts.reshape(len(starts), -1),
                _BETTER / 10,
                max_steps=25,
            )
            heights = np.where(fits.value <= peak.loglik, fits.value, -np.inf).reshape(count, -1)
            top = heights.argmax(axis=0) * len(rest) + np.arange(len(rest))
            own = peak.likelihood.at(ends.theta[:, index[rest]])
            better = heights.max(axis=0) > np.fmax(own, peak.loglik - wanted[rest] ** 2 / 2) + _BETTER
            further[rest[better]] = target[better]
            theta[:, rest[better]] = fits.theta[:, top[better]]
        return further, theta

"""One entry point for every interval: it picks the method and puts the result on the quantity's own scale."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from lifetest_core.errors import LifeTestError, NoEstimateError, check_choice
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.quantity import Quantity, QuantityKind
from lifetest_core.inference.bounds.adjustment import Adjuster
from lifetest_core.inference.bounds.calibration import Resampler, calibrated_values
from lifetest_core.inference.bounds.corners import on_the_corners
from lifetest_core.inference.bounds.profile import estimates, standard_errors
from lifetest_core.inference.bounds.ridges import Region
from lifetest_core.inference.bounds.search import Ends, Outcome, budget_for
from lifetest_core.inference.results import METHODS, Band, Method, tail_of
from lifetest_core.jets import Array
from lifetest_core.lazy import lazy
from lifetest_core.models.exact_bounds import ExactBounds
from lifetest_core.text import number

MOST_CALIBRATED = 1000
"""Above this many failures, simulation costs too much and changes nothing."""
_BAND_KNOTS = 4
"""A corrected critical value changes slowly along a band, so it is found at this many points and interpolated."""
_KNOT_RANGE = (-9.0, 2.0)
"""In ln H: the knots of a reliability band lie between 0.01% and 99.9% failed, where a reader looks."""


@dataclass(frozen=True)
class Evidence:
    """The peak of a likelihood, with the methods of finding bounds that its data and model allow."""

    peak: Peak
    exact: ExactBounds | None = None
    resampler: Resampler | None = None
    small: bool = False
    """Whether failures are few or an edge is near, so that `auto` must correct the likelihood-ratio bounds."""
    adjuster: Adjuster | None = None
    critical_value: Callable[[Peak, Quantity, Array], Array] = lambda peak, quantity, normal: normal
    """The model's own signed roots for likelihood-ratio bounds, given the normal law's."""
    calibrates: bool = True
    """Whether `auto` takes the resampler before the adjuster. If not, it is used where the adjustment fails."""
    has_spike: bool = False
    has_share: bool = False
    refits_quickly: bool = True

    @lazy
    def _region(self) -> Region:
        return Region(self.peak, self.small, self.has_spike, self.has_share)

    @np.errstate(all="ignore")
    def band(self, quantity: Quantity, level: float, side: str, method: str) -> Band:
        """Return the estimates and bounds of a quantity."""
        tail = tail_of(level, side)
        asked = check_choice("method", method, METHODS)
        scale = quantity.scale
        size = len(quantity.at)
        best = self.peak.estimate(quantity)
        if np.isnan(best).any():
            raise NoEstimateError("This quantity has no estimate: the data say nothing about it.")
        exact = self.exact(quantity, tail) if self.exact and asked in ("auto", "exact") else None
        used = self._choose(asked, has_exact=exact is not None, costly=quantity.costly)

        # Row 0 is the lower end and row 1 the upper. One that is not asked for stays at the limit of the range.
        bounds = np.repeat(np.sort(scale.natural(np.array([-np.inf, np.inf])))[:, None], size, axis=1)
        wanted = [row for row, other in enumerate(("upper", "lower")) if side != other]
        row = np.repeat(wanted, size)
        point = np.tile(np.arange(size), len(wanted))
        sign = np.where((row == 0) == scale.rising, 1.0, -1.0)
        doubts: dict[int, tuple[str, ...]] = {}
        if exact is not None:
            bounds[wanted] = np.array(exact)[wanted]
        elif used == "wald":
            bounds[row, point] = scale.natural(self._wald(quantity, quantity.at[point], sign * -special.ndtri(tail)))
        else:
            must_correct = used != "profile"
            ends, used, uncorrected = self._by_likelihood(quantity, quantity.at[point], sign, tail, used)
            uncorrected &= must_correct
            bounds[row, point] = scale.natural(ends.psi)
            for i in np.flatnonzero((ends.outcome >= Outcome.ON_EDGE) | uncorrected):
                doubt = _doubt(("lower", "upper")[row[i]], Outcome(ends.outcome[i]), scale.natural(ends.inside[i]))
                doubts[point[i]] = (*doubts.get(point[i], ()), doubt)
        return Band(quantity.at, scale.natural(best), bounds[0], bounds[1], float(level), side, used, doubts)

    def ends_at(self, quantity: Quantity, roots: Array, *, adjusted: bool) -> Array:
        """Return ψ at several signed roots of one sign (rows), for each entry of the quantity. NaN is not settled.

        If `adjusted` and failures are few, the roots are those of r*. Its shift hardly changes with the root, so that
        of the largest serves for all.
        """
        with budget_for(quantity):
            return self._ends_at(quantity, roots, adjusted=adjusted)

    def _ends_at(self, quantity: Quantity, roots: Array, *, adjusted: bool) -> Array:
        at = quantity.at
        largest = roots[np.argmax(np.abs(roots))]
        shifts = np.zeros(len(at))
        if adjusted and self.small and (adjuster := self.adjuster):

            def correct(at: Array, sign: Array) -> Array:
                normal = sign * abs(largest)
                return adjuster.critical_values(quantity, at, normal, self._region.bounds(quantity, at, normal))

            shifts = np.nan_to_num(
                self._along_band(quantity, at, np.full(len(at), np.sign(largest)), correct) - largest
            )
        critical = roots[:, None] + shifts
        return self._region.bounds(quantity, np.tile(at, len(roots)), critical.ravel()).psi.reshape(critical.shape)

    def _choose(self, method: Method, *, has_exact: bool, costly: bool) -> Method:
        if method == "auto":
            if has_exact or not self.small:
                return "exact" if has_exact else "profile"
            return "calibrated" if self.resampler and self.calibrates and not costly else "adjusted"
        if method == "exact" and not has_exact:
            raise LifeTestError(
                "Exact bounds exist only for the exponential distributions, or a Weibull distribution of fixed shape, "
                "on complete or type II data with no schedule, and for a rate with no failure. Use the method 'auto'."
            )
        if method == "calibrated" and not self.resampler:
            raise LifeTestError(
                "Calibrated bounds need a test that can be simulated (no irregular intervals), a distribution with no "
                f"threshold, and few failures: at most {MOST_CALIBRATED:,} for the simplest models. "
                "Use the method 'auto' or 'profile'."
            )
        return method

    def _wald(self, quantity: Quantity, at: Array, normal: Array) -> Array:
        peak = self.peak
        best = estimates(self.peak, quantity, at)
        theta = np.repeat(peak.theta[:, None], len(at), axis=1)
        errors = standard_errors(peak, quantity.stand_in or quantity, theta, best, at)
        certain = np.isinf(best) & (quantity.kind is QuantityKind.RELIABILITY) & (at == 0)
        if peak.is_on_edge or not np.all(certain | np.isfinite(best + errors)):
            raise NoEstimateError(
                "Fisher-matrix (Wald) bounds do not exist where an estimate is infinite or on the edge of its range. "
                "Use the method 'auto'."
            )
        return np.where(certain, best, best - normal * errors)

    def _by_likelihood(
        self, quantity: Quantity, at: Array, sign: Array, tail: float, method: Method
    ) -> tuple[Ends, Method, Array]:
        """Return the ends, the method that made them, and which of them are plain likelihood-ratio bounds."""
        cornered = quantity
        quantity = quantity.stand_in or quantity
        region = self._region
        normal = sign * -special.ndtri(tail)
        critical = np.full(len(at), np.nan)
        first = None
        if method != "profile" and (self.adjuster or method == "calibrated"):
            first = region.bounds(quantity, at, normal) if len(np.unique(at)) <= _BAND_KNOTS else None

            def correct(at: Array, sign: Array) -> Array:
                return self._corrected(quantity, at, sign, tail, method, first)

            critical = self._along_band(quantity, at, sign, correct)
        plain = np.isnan(critical)
        critical = np.where(plain, self.critical_value(self.peak, quantity, normal), critical)
        ends = self._moved(first, quantity, at, normal, critical) if first else region.bounds(quantity, at, critical)
        if cornered.stand_in:
            ends = on_the_corners(self.peak, cornered, at, critical, ends)
        is_found = (ends.outcome == Outcome.FOUND) & (ends.psi != estimates(self.peak, cornered, at))
        if plain.all() or (is_found.any() and plain[is_found].all()):
            method = "profile"
        return ends, method, plain & is_found & (critical == normal)

    def _corrected(
        self, quantity: Quantity, at: Array, sign: Array, tail: float, method: Method, ends: Ends | None
    ) -> Array:
        """Return the corrected critical values, and NaN where there is none. `ends` are the plain bounds, if known."""
        normal = sign * -special.ndtri(tail)
        critical = np.full(len(at), np.nan)
        ends = ends or self._region.bounds(quantity, at, normal)
        if method == "adjusted" and self.adjuster:
            critical = self.adjuster.critical_values(quantity, at, normal, ends)
        may_calibrate = method == "calibrated" or (self.refits_quickly and not quantity.costly)
        if self.resampler and may_calibrate and (rest := np.isnan(critical)).any():
            critical[rest] = calibrated_values(
                self._region, self.resampler, quantity, at[rest], sign[rest], tail, ends.only(rest)
            )
        return critical

    def _moved(self, ends: Ends, quantity: Quantity, at: Array, old: Array, new: Array) -> Ends:
        """Return the ends at new critical values. The search goes on from those at the old ones."""
        moved = np.flatnonzero(new != old)
        if not len(moved):
            return ends
        can_go_on = np.all(ends.has_fit[moved] & (new * old > 0)[moved])
        known = (ends.psi[moved], ends.theta[:, moved]) if can_go_on else None
        return ends.with_some(moved, self._region.bounds(quantity, at[moved], new[moved], known))

    def _along_band(
        self, quantity: Quantity, at: Array, sign: Array, correct: Callable[[Array, Array], Array]
    ) -> Array:
        """Return `correct(at, sign)`. For many points, find it at a few knots and interpolate."""
        if len(np.unique(at)) <= _BAND_KNOTS:
            return correct(at, sign)
        best = estimates(self.peak, quantity, at)
        position = np.clip(np.nan_to_num(best), *_KNOT_RANGE) if quantity.kind is QuantityKind.RELIABILITY else at
        sides = [np.flatnonzero(sign == side) for side in np.unique(sign)]
        knots = [_knots(own, position, np.isfinite(best)) for own in sides]
        every = np.concatenate(knots)
        at_knots = np.full(len(at), np.nan)
        critical = np.full(len(at), np.nan)
        at_knots[every] = correct(at[every], sign[every])
        for own, own_knots in zip(sides, knots, strict=True):
            if len(held := own_knots[np.isfinite(at_knots[own_knots])]):
                critical[own] = np.interp(position[own], position[held], at_knots[held])
        return critical


def _knots(points: Array, position: Array, is_finite: Array) -> Array:
    """Return a few of the points of a band, evenly spread and in order."""
    usable = points[is_finite[points]] if is_finite[points].any() else points
    spots = np.linspace(position[usable].min(), position[usable].max(), _BAND_KNOTS)
    knots = usable[np.unique(np.abs(position[usable] - spots[:, None]).argmin(axis=1))]
    return knots[np.argsort(position[knots])]


def _doubt(end: str, outcome: Outcome, inside: Array) -> str:
    """Return the sentence for an end that is not simply what it says."""
    if outcome is Outcome.UNSETTLED:
        known = f", and it is {number(float(inside))} or {'less' if end == 'lower' else 'more'}"
        return (
            f"The {end} bound is not settled: the search could not follow the best fit that far"
            f"{known if np.isfinite(inside) else ''}. Try a simpler model."
        )
    if outcome is Outcome.PAST_THE_HORIZON:
        further = "less" if end == "lower" else "more"
        return f"The {end} bound is {further} than {number(float(inside))}, where the search stops."
    if outcome is Outcome.FROM_INSIDE:
        return f"The {end} bound lies at a cliff or a corner of the likelihood, and a second ridge could reach further."
    if outcome is Outcome.ON_EDGE:
        return f"The {end} bound is set by the model, which allows no value beyond it, and not by the data."
    return f"The {end} bound could not be corrected for such sparse data, so it can be too hopeful."

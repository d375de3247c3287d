"""How many of the units still running will fail, with prediction intervals that include the fit's own error.

This is the likelihood-ratio prediction interval, after Tian, Nordman and Meeker (2022). The count y is taken as
binomial with the mean m over all N units at risk; unequal chances only make its true spread smaller. The interval holds
each y for which r*(m)² + D(y, m) ≤ z² at some m, where D is the binomial deviance. Failed units are not replaced.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from lifetest_core.errors import NoEstimateError
from lifetest_core.fitting.quantity import Quantity, Scale, of_function
from lifetest_core.inference.bounds.defective import may_all_fail, may_level_off_by_chance
from lifetest_core.inference.forecasts.fleet import Fleet
from lifetest_core.inference.results import Band, tail_of
from lifetest_core.jets import Array, Number, Values, linear, plain, where

if TYPE_CHECKING:
    from lifetest_core.inference.fits import Fit

_ANGLES = np.radians([0, 22.5, 45, 67.5, 90])
"""The ways to share z² between the fit's error and chance. Between these, the end moves by far less than one unit."""
_HALVINGS = 60
_NEGLIGIBLE = 1e-200
"""A smaller expected count is 0, and its logarithm has no bounds to search for."""
_SLIVER = 1e-3
"""A bound on the expected count that is this near to none, or to all, is as good as there."""
_SURELY_NONE = 0.5
"""With fewer failures than this expected, the lower end rounds to 0 whatever the bound on their mean."""


@dataclass(frozen=True, eq=False)
class Failures:
    """The failures of a `fleet` by each of some rising times from now."""

    fit: Fit
    fleet: Fleet
    ends: Array
    _means: dict[tuple[bool, float, int], Array] = field(default_factory=dict)

    def totals(self, *, level: float = 0.95, side: str = "two-sided") -> Band:
        """Return the failures from now until each end.

        Args:
            level, side: The prediction interval; see `Estimate`.

        Returns:
            A `Band`: the fields of an `Estimate`, as arrays.

        Example:
            >>> import lifetest_core as lt
            >>> data = lt.LifeData.from_times([10, 10], failed=[1, 0], counts=[10, 90])  # a rate of 0.01
            >>> lt.fit(data, "exponential").forecasts([100, 200]).totals().value.round().tolist()
            [57.0, 78.0]
        """
        return self._band(np.zeros(len(self.ends)), level, side)

    def periods(self, *, level: float = 0.95, side: str = "two-sided") -> Band:
        """Return the failures between one end and the next.

        Their bounds do not add up to those of the total.

        Args:
            level, side: The prediction interval; see `Estimate`.

        Returns:
            A `Band`: the fields of an `Estimate`, as arrays.

        Example:
            >>> import lifetest_core as lt
            >>> data = lt.LifeData.from_times([10, 10], failed=[1, 0], counts=[10, 90])  # a rate of 0.01
            >>> lt.fit(data, "exponential").forecasts([100, 200]).periods().value.round().tolist()
            [57.0, 21.0]
        """
        return self._band(np.append(0.0, self.ends[:-1]), level, side)

    @np.errstate(all="ignore")
    def _band(self, starts: Array, level: float, side: str) -> Band:
        tail = tail_of(level, side)
        failing = self._expected(self.fleet, starts, self.ends)
        bounds = {"lower": np.zeros(len(starts)), "upper": np.full(len(starts), np.inf)}
        doubts: dict[int, tuple[str, ...]] = {}
        for end, way in (("lower", -1), ("upper", 1)):
            if side in (end, "two-sided"):
                bounds[end], is_unsettled = self._furthest_counts(starts, tail, way)
                for i in np.flatnonzero(is_unsettled).tolist():
                    text = f"The {end} end is not settled, so it is given as far out as it could be."
                    doubts[i] = (*doubts.get(i, ()), text)
        if side != "lower" and (text := self._doubt_of_the_share(level)):
            doubts = {i: (*doubts.get(i, ()), text) for i in range(len(starts))}
        return Band(self.ends, failing.sum(axis=1), bounds["lower"], bounds["upper"], level, side, "profile", doubts)

    def _doubt_of_the_share(self, level: float) -> str:
        """Return why a defective share's upper end can be too low, if it can."""
        if may_all_fail(self.fit, level):
            return "The test was too short to rule out many more failures."
        if may_level_off_by_chance(self.fit):
            return "So few failures can seem to level off by chance, so there may be many more."
        return ""

    def _expected(self, fleet: Fleet, starts: Array, ends: Array) -> Array:
        """Return each cohort's failures (columns) in each period, at the estimates."""
        return plain(fleet.failing(self.fit.model, self.fit.values, starts, ends))

    def _at_risk(self, starts: Array) -> Array:
        return (self.fleet.ages_at(self.ends) > self.fleet.ages_at(starts)) @ self.fleet.units

    def _bounds_on_the_mean(self, starts: Array, z: float, way: int) -> Array:
        """Return the bound on each period's expected count (columns), at each share of z. NaN is not settled."""
        if (key := (bool(starts.any()), z, way)) not in self._means:
            failing = self._expected(self.fleet, starts, self.ends)
            at_risk = self._at_risk(starts)
            means = np.tile(failing.sum(axis=1), (len(_ANGLES), 1))
            if len(open_ := np.flatnonzero(means[0] > (_NEGLIGIBLE if way > 0 else _SURELY_NONE))):
                quantity = self._expected_share(starts[open_], self.ends[open_], failing[open_], at_risk[open_])
                evidence = self.fit.evidence(for_band=len(open_) > 8)
                roots = -way * z * np.sin(_ANGLES)
                log_hazards = evidence.ends_at(quantity, roots, adjusted=not self.fit.has_defective_share)
                means[:, open_] = at_risk[open_] * _share_failing(log_hazards)
            self._means[key] = means
        return self._means[key]

    def _from_the_totals(self, means: Array, z: float, way: int) -> Array:
        """Return the bounds on the periods' expected counts, moved out as far as the totals show that they must be.

        A later period has few failures both if the units fail slowly and if they have failed already, and a search
        follows only one of those. The step from one total's bound to the next one's is reached on either side.
        """
        for side in (-1, 1):
            totals = self._bounds_on_the_mean(np.zeros(len(self.ends)), z, side)
            steps = np.maximum(np.diff(totals, axis=1, prepend=0.0), 0.0)
            means = np.where(way * steps > way * means, steps, means)
        return means

    def _furthest_counts(self, starts: Array, tail: float, way: int) -> tuple[Array, Array]:
        """Return the upper (`way` 1) or lower (−1) end for each period, and which of them were not settled."""
        at_risk = self._at_risk(starts)
        z = float(-special.ndtri(tail))
        if self.fit.has_defective_share and way > 0:  # χ² on 2 d.f.: with z itself, the upper end misses in 10 to 16%
            z = float(np.sqrt(-2 * np.log(tail)))

        # Step 1: the bounds on the expected count, at each share of z.
        means = self._bounds_on_the_mean(starts, z, way)
        if starts.any() and z > 0:
            means = self._from_the_totals(means, z, way)
        is_unsettled = np.asarray(np.isnan(means).any(axis=0))
        means = np.minimum(np.where(np.isnan(means), at_risk if way > 0 else 0.0, means), at_risk)

        # Step 2: the count that lies the rest of z beyond each. The furthest is rounded to the nearest, not inwards.
        counts = _count_at_deviance(means, at_risk, (z * np.cos(_ANGLES))[:, None] ** 2, way * np.sign(z))
        return np.round(counts.max(axis=0) if way * z > 0 else counts.min(axis=0)), is_unsettled

    def _expected_share(self, starts: Array, ends: Array, failing: Array, at_risk: Array) -> Quantity:
        """Return m/N for each period. Like cohorts are merged, and shifted to expect at the fit what their rows do."""
        model = self.fit.model
        few = self.fleet.merged(failing.sum(axis=0) / np.maximum(self.fleet.units, 1))

        merged = self._expected(few, starts, ends).sum(axis=1)
        shifts = _log_hazard(failing.sum(axis=1) / at_risk) - _log_hazard(merged / at_risk)
        shifts = np.where(np.isfinite(shifts), shifts, 0.0)

        def shifted(values: Values, at: Array) -> Number:
            period = at.astype(np.intp)
            counts = linear(few.failing(model, values, starts[period], ends[period]), lambda d: d.sum(axis=-1))
            return _log_hazard(counts / at_risk[period]) + shifts[period]

        reach = np.log(at_risk.max() / _SLIVER)
        return of_function(
            Scale(_share_failing, _log_hazard, (-reach, np.log(reach))), shifted, np.arange(len(ends), dtype=float)
        )


def _log_hazard(share: Number) -> Number:
    """Return ln H for a share that fails. On this scale the search meets no wall as the share nears 1."""
    return where(plain(share) < 1, np.log(-np.log1p(-share)), np.inf)


def _share_failing(log_hazard: Array) -> Array:
    return -np.expm1(-np.exp(log_hazard))


def _count_at_deviance(means: Array, at_risk: Array, deviance: Array, way: float) -> Array:
    """Return the count on one side of each mean that has a given binomial deviance, or else the limit of its range."""
    near = means
    far = np.broadcast_to(at_risk if way > 0 else 0.0, means.shape)
    for _ in range(_HALVINGS):
        count = (near + far) / 2
        is_inside = (
            2 * (special.rel_entr(count, means) + special.rel_entr(at_risk - count, at_risk - means)) <= deviance
        )
        near = np.where(is_inside, count, near)
        far = np.where(is_inside, far, count)
    return near


def forecast(fit: Fit, ends: Array, limit: float | None, shipments: Mapping[float, int] | None) -> Failures:
    """Return the failures from now until each of some rising times."""
    if not fit.is_reached:
        raise NoEstimateError(
            "Some levels have only a bound on their life, so their failures cannot be forecast. Fit the units as one, "
            "or leave those levels out.",
            code="only_bounds",
        )
    fleet = Fleet.of(fit.data, fit.model, limit, shipments)
    fleet.check_profiles_reach(fit.model, ends[-1])
    return Failures(fit, fleet, ends)

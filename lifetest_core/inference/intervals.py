"""One entry point for every interval: it picks the method and puts the result on the quantity's own scale."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from lifetest_core.errors import LifeTestError, NoEstimateError, check_choice, check_share
from lifetest_core.fitting.peak import Peak
from lifetest_core.inference.calibration import Resampler, critical_values
from lifetest_core.inference.exact_bounds import ExactBounds
from lifetest_core.inference.profile import point_values, profile_bounds, standard_errors, thorough_bounds
from lifetest_core.inference.quantities import Quantity
from lifetest_core.inference.results import METHODS, SIDES, Band
from lifetest_core.jets import Array

FEW_FAILURES = 50
"""Below this many failures in all, or `FEW_IN_ONE` for any one rate, the default bounds are calibrated."""
FEW_IN_ONE = 10
MOST_CALIBRATED = 1000
"""Above this many failures, simulation costs too much and changes nothing."""


@dataclass(frozen=True)
class Evidence:
    """What the data offer towards intervals."""

    peak: Peak
    exact: ExactBounds | None = None
    resampler: Resampler | None = None
    small: bool = False
    """Whether `auto` should calibrate."""
    threshold_on_edge: bool = False
    """Whether the first failure itself estimates a threshold.

    Its likelihood ratio is then χ² on 2 degrees of freedom.
    """
    rugged: bool = False
    """Whether the likelihood may have several ridges."""

    def band(self, quantity: Quantity, level: float, side: str, method: str) -> Band:
        """Return the estimates and bounds of a quantity."""
        level = check_share("The confidence level", level)
        check_choice("side", side, SIDES)
        check_choice("method", method, METHODS)
        tail, scale, size = (1 - level) / (2 if side == "two-sided" else 1), quantity.scale, len(quantity.at)
        with np.errstate(all="ignore"):
            best = np.broadcast_to(np.ravel(quantity.point(self.peak.values, quantity.at)), size)
            if np.isnan(best).any():
                raise NoEstimateError("This quantity has no estimate: the data say nothing about it.")
            lower, upper = (np.full(size, end) for end in np.sort(scale.natural(np.array([-np.inf, np.inf]))))
            exact = self.exact(quantity, tail) if self.exact and method in ("auto", "exact") else None
            method = self._choose(method, exact is not None)
            wanted = [end for end, name in enumerate(("upper", "lower")) if side != name]
            if exact is None:
                sign = np.repeat([1.0 if (end == 0) == scale.rising else -1.0 for end in wanted], size)
                found = self._bounds(quantity, np.tile(quantity.at, len(wanted)), sign, tail, method)
                ends = dict(zip(wanted, scale.natural(found).reshape(len(wanted), size), strict=True))
            else:
                ends = {end: exact[end] for end in wanted}
            return Band(quantity.at, scale.natural(best), ends.get(0, lower), ends.get(1, upper), level, side, method)

    def _choose(self, method: str, has_exact: bool) -> str:
        if method == "auto":
            return "exact" if has_exact else "calibrated" if self.small and self.resampler else "profile"
        if method == "exact" and not has_exact:
            raise LifeTestError(
                "Exact bounds exist only for the exponential laws, or a Weibull law of fixed shape, on complete or "
                "type II data with no schedule, and for a rate with no failure. Use the method 'auto'."
            )
        if method == "calibrated" and not self.resampler:
            raise LifeTestError(
                f"Calibrated bounds need at most {MOST_CALIBRATED:,} failures, a scheme that can be simulated (no late "
                "entry, no irregular intervals), and the exponential law or a location-scale law with no schedule. "
                "Use the method 'auto' or 'profile'."
            )
        return method

    def _bounds(self, quantity: Quantity, at: Array, sign: Array, tail: float, method: str) -> Array:
        peak, critical = self.peak, sign * -special.ndtri(tail)
        if method == "wald":
            theta = np.repeat(peak.theta[:, None], len(at), axis=1)
            best = point_values(peak, quantity, theta, at)
            errors = standard_errors(peak, quantity, theta, best, at)
            certain = np.isinf(best) & (quantity.kind == "reliability") & (at == 0)
            if np.isnan(peak.stderr).any() or not np.all(certain | np.isfinite(best + errors)):
                raise NoEstimateError(
                    "Wald bounds do not exist where an estimate is infinite or on the edge of its range. "
                    "Use the method 'auto'."
                )
            return np.where(certain, best, best - critical * errors)
        if method == "calibrated" and self.resampler:
            critical = critical_values(peak, self.resampler, quantity, at, sign, tail)
        elif self.threshold_on_edge and not (quantity.kind == "parameter" and at[0] == 0):
            shorter_life = (sign > 0) == quantity.scale.rising
            critical = np.where(shorter_life, sign * np.sqrt(-2 * np.log(tail)), critical)
        if self.rugged and len(at) <= 2 and quantity.kind not in ("time", "share"):
            return thorough_bounds(peak, quantity, at, critical)
        return profile_bounds(peak, quantity, at, critical)[0]

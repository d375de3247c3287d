"""Laws with a threshold. Their likelihood can have a spike at the first failure, so the threshold is scanned."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
import scipy
from scipy import special

from lifetest_core.caveats import Caveat, warning
from lifetest_core.data.designs import Design, FailureStops
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.rows import Ages, Rows, Spans
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.fitting.direct import direct_peak
from lifetest_core.fitting.maximise import proper_peak
from lifetest_core.fitting.newton import climb
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.quantity import Quantity, QuantityKind
from lifetest_core.fitting.spaces import AxisSpace, ShiftedWeibullSpace, Space
from lifetest_core.jets import Array, Number, Values
from lifetest_core.laws.exponential import EXPONENTIAL
from lifetest_core.laws.location_scale import WEIBULL
from lifetest_core.models import exact_bounds
from lifetest_core.models.base import Model
from lifetest_core.models.lives.location_scale import WeibullModel
from lifetest_core.models.lives.rates import RateModel
from lifetest_core.text import number

_GAPS = np.exp(np.linspace(6, -12, 73))
"""The distances before the first failure that are scanned, in standard deviations of the failure ages. At the far end
the Weibull law is as good as the extreme-value law, and at the near end the spike has begun."""
_MANY_ROWS = 2000
_FURTHEST = 1e9
"""A threshold this many standard deviations back leaves the shifted ages with too few digits to fit."""


def _shifted(rows: Rows, threshold: float) -> Rows:
    """Return the rows in ages since the threshold."""

    def past(ages: Ages, keep: Array) -> Ages:
        return Ages(ages.age[keep] - threshold, ages.weight[keep])

    lower, upper, weight = rows.intervals
    return Rows(
        past(rows.failed, rows.failed.age >= threshold),
        past(rows.running, rows.running.age > threshold),
        past(rows.entered, rows.entered.age > threshold),
        Spans(np.where(lower > 0, np.maximum(lower - threshold, 0.0), 0.0), upper - threshold, weight),
    )


def _spread(rows: Rows) -> float:
    return float(np.concatenate([rows.failed.age, rows.intervals.upper]).std()) or rows.oldest


@dataclass(frozen=True)
class ThresholdModel(Model):
    """A `base` law that starts at the threshold, which is the last parameter."""

    is_regular = False
    base: ClassVar[Model]
    reaches_first: ClassVar[bool]
    """Whether the threshold may be the first failure itself."""

    def condensed(self, rows: Rows, bins: int) -> Rows:
        """Return fewer rows, but keep the first failures, where the likelihood changes fastest."""
        return rows.condensed(bins, np.unique(rows.failed.age)[:bins])

    def excess_hazard(self, values: Values, ages: Array, log_hazard: Array) -> Number:
        """Return the distance in age, which exists before the threshold too."""
        assert self.law.inverse
        return ages - self.law.inverse(values, np.exp(log_hazard))

    def solve(self, rows: Rows, fixed: Mapping[str, float]) -> Peak:
        """Find the threshold, fit the base law from there, and polish all the parameters together."""
        few = self.condensed(rows, 256) if rows.width > _MANY_ROWS else rows
        threshold = self._threshold(rows, few, fixed)
        start = [*self._fit_from(threshold, few, fixed)[1], threshold]
        if np.isnan(np.array(start, float)).any():
            raise self._no_threshold(rising_to_first=False)
        space = self._polishing_space(start, fixed, rows)
        likelihood = self.likelihood(space, rows)
        theta = space.theta(start)[:, None]
        result = climb(likelihood, theta, tolerance=1e-13)
        if self.reaches_first and not result.interior[0]:  # the top is a kink, so the scan's point stands
            _, value, _, hessian = likelihood(theta, np.zeros(1, np.intp))
            curves_down = np.diag(hessian[..., 0]).max(keepdims=True) < 0
            result = replace(result, theta=theta, value=value, hessian=hessian, interior=curves_down)
        if peak := proper_peak(likelihood, result):
            return replace(peak, kinked=self.reaches_first)
        raise self._no_threshold(rising_to_first=False)

    def _polishing_space(self, start: Values, fixed: Mapping[str, float], rows: Rows) -> Space:
        return AxisSpace.around(self.parameters, start, fixed, _spread(rows), rows.first_failure)

    def _threshold(self, rows: Rows, few: Rows, fixed: Mapping[str, float]) -> float:
        first = rows.first_failure
        if "threshold" in fixed:
            threshold = fixed["threshold"]
            if threshold > first or (threshold == first and not self.reaches_first):
                raise DataError(f"The threshold must lie before the first failure, at {number(first, 6)}. Lower it.")
            if first - threshold > _FURTHEST * _spread(rows):
                raise DataError(
                    f"From a threshold of {number(threshold)}, all the failures look equally old. Use one nearer to "
                    f"the first failure, at {number(first, 6)}."
                )
            return threshold
        if self.reaches_first and not rows.intervals.weight.size:
            return first

        gaps = _spread(rows) * _GAPS
        heights = np.array([self._fit_from(first - gap, few, fixed)[0] for gap in gaps])
        if self.reaches_first and first in rows.failed.age and heights[-1] >= heights.max():
            return first
        tops = 1 + np.flatnonzero((heights[1:-1] > heights[:-2] + 1e-9) & (heights[1:-1] > heights[2:] + 1e-9))
        tops = tops[heights[tops] > heights[0]]
        if not len(tops):
            raise self._no_threshold(rising_to_first=heights[-1] > heights[-2] and heights[0] <= heights[1])
        top = tops[np.argmax(heights[tops])]
        gap = scipy.optimize.minimize_scalar(
            lambda gap: -self._fit_from(first - gap, few, fixed)[0],
            bounds=(gaps[top + 1], gaps[top - 1]),
            options={"xatol": 1e-10 * gaps[top]},
        ).x
        return float(first - gap * (1 - 1e-7))  # if the top is a kink, stay on its smooth side

    def _fit_from(self, threshold: float, rows: Rows, fixed: Mapping[str, float]) -> tuple[float, Values]:
        """Return the best log-likelihood at a threshold, and the base law's values there."""
        base = self.base
        moved = _shifted(rows, threshold)
        held = {name: value for name, value in fixed.items() if name != "threshold"}
        if len(held) == len(base.names):
            values = [held[name] for name in base.names]
            space = AxisSpace.around(base.parameters, values, {}, _spread(rows))
            return float(base.likelihood(space, moved).at(space.theta(values)[:, None])[0]), values
        peak = None
        if not held and not moved.intervals.weight.size and not moved.entered.age.size:
            ages, weights = (np.concatenate(pair) for pair in zip(moved.failed, moved.running, strict=True))
            peak = direct_peak(base.law, ages, weights, np.arange(len(ages)) < len(moved.failed.age))
        if peak is None:
            try:
                base.check(moved, held)
                peak = base.solve(moved, held)
            except NoEstimateError:
                return -np.inf, [np.nan] * len(base.names)
        return peak.loglik, peak.values

    def _no_threshold(self, *, rising_to_first: bool) -> NoEstimateError:
        trend = (
            "rises all the way as the threshold nears the first failure"
            if rising_to_first
            else "is level, or keeps rising as the threshold falls"
        )
        return NoEstimateError(
            f"The distribution '{self.law.label}' has no estimate: the likelihood {trend}, with no interior maximum. "
            "Use the distribution without a threshold, or fix the threshold at a known value.",
            code="no_threshold",
        )


@dataclass(frozen=True)
class ShiftedWeibullModel(ThresholdModel):
    """The three-parameter Weibull law. With a shape of 2 or less, the information about its threshold is infinite."""

    base = WeibullModel(WEIBULL)
    has_spike = True
    reaches_first = False

    def _polishing_space(self, start: Values, fixed: Mapping[str, float], rows: Rows) -> Space:
        if fixed:
            return super()._polishing_space(start, fixed, rows)
        return ShiftedWeibullSpace(rows.first_failure, _spread(rows))

    @staticmethod
    def _is_steep(peak: Peak) -> bool:
        return bool(peak.stderr[-1] != 0 and peak.values[0] <= 2)

    def regular_parameters(self, peak: Peak) -> list[int]:
        """Return the parameters that have a finite expected information."""
        return [] if self._is_steep(peak) else super().regular_parameters(peak)

    def caveats(self, peak: Peak, rows: Rows) -> list[Caveat]:
        """Return the warning about a small shape."""
        rough = f"With a shape of {number(peak.values[0], 3)} (2 or less), bounds on this distribution are only rough."
        return [warning("steep_threshold", rough)] if self._is_steep(peak) else []


@dataclass(frozen=True)
class ShiftedExponentialModel(ThresholdModel):
    """The exponential law with a threshold, which the first failure estimates where its age is known."""

    base = RateModel(EXPONENTIAL)
    reaches_first = True

    def exact_bounds(
        self, rows: Rows, design: Design | None, fixed: Mapping[str, float], peak: Peak
    ) -> exact_bounds.ExactBounds | None:
        """Return χ² and F bounds on type II data."""
        failures = int(rows.n_failures)
        (rate, threshold) = peak.values
        if not isinstance(design, FailureStops):
            return None
        if set(fixed) == {"threshold"}:
            return exact_bounds.one_parameter(failures, lambda ratio: [rate * ratio, threshold])
        if not fixed and failures > 1:
            return exact_bounds.guarantee_time(int(design.units), failures, threshold, failures / rate)
        return None

    def critical_value(self, peak: Peak, quantity: Quantity, normal: Array) -> Array:
        """Return χ² on 2 degrees of freedom towards shorter life, where the first failure estimates the threshold."""
        is_rate = quantity.kind is QuantityKind.PARAMETER and quantity.at[0] == 0
        if is_rate or not math.isnan(peak.stderr[-1]):
            return normal
        shorter_life = (normal > 0) == quantity.scale.rising
        return np.where(shorter_life, np.sign(normal) * np.sqrt(-2 * special.log_ndtr(-np.abs(normal))), normal)

    def stderr(self, peak: Peak, data: LifeData) -> list[float]:
        """Return the standard errors. The first of n failures has the spread 1/(n·rate)."""
        (rate, threshold) = peak.values
        errors = peak.stderr
        if not math.isnan(errors[-1]):
            return errors
        return [errors[0], float(1 / (rate * (data.counts @ (data.last_ages >= threshold))))]

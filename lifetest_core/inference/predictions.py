"""Predictions from a model: with bounds when it was fitted, and without when its parameters were typed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from lifetest_core.data.schedules import Schedule
from lifetest_core.errors import LifeTestError, check_count, check_number, check_share
from lifetest_core.fitting.quantity import Quantity
from lifetest_core.inference import quantities
from lifetest_core.inference.intervals import Evidence
from lifetest_core.inference.results import Band, Estimate
from lifetest_core.jets import Array
from lifetest_core.models import Model, build_model, named_values
from lifetest_core.text import counted, listed


def checked_ages(ages: ArrayLike) -> Array:
    """Return ages as a flat array of finite numbers, 0 or more."""
    try:
        checked = np.array(ages, float).ravel()
    except (TypeError, ValueError):
        checked = np.array([np.nan])
    if not checked.size or not np.all((checked >= 0) & np.isfinite(checked)):
        raise LifeTestError("An age must be a finite number, 0 or more.")
    return checked


class Answers:
    """The questions that every model answers.

    The methods that return an `Estimate` take `level`, `side` ("two-sided", "lower" or "upper") and `method`
    ("auto", "exact", "calibrated", "adjusted", "profile" or "wald").
    """

    model: Model

    @property
    def values(self) -> Sequence[float]:
        """The parameter values, in order."""
        raise NotImplementedError

    def evidence(self, *, for_band: bool = False) -> Evidence | None:
        """Return the peak with its methods of finding bounds, or None for typed parameters."""
        raise NotImplementedError

    @property
    def params(self) -> Mapping[str, float]:
        """The parameter values by name."""
        return MappingProxyType({name: float(v) for name, v in zip(self.model.names, self.values, strict=True)})

    @property
    def law(self) -> str:
        """The law's name."""
        return self.model.law.name

    @property
    def link(self) -> str:
        """How the conditions are joined: "switching" or "exposure"."""
        return self.model.link

    @property
    def schedule(self) -> Schedule | None:
        """The schedule, if there is one."""
        return self.model.schedule if self.model.is_scheduled else None

    def bounded(self, quantity: Quantity, level: float, side: str, method: str) -> Band:
        """Return any quantity with its bounds."""
        if evidence := self.evidence(for_band=len(quantity.at) > 8):
            return evidence.band(quantity, level, side, method)
        with np.errstate(all="ignore"):
            value = quantity.scale.natural(np.ravel(quantity.point(self.values, quantity.at)))
        return Band(quantity.at, value, value * np.nan, value * np.nan, level, side, "none")

    def reliability(
        self, age: float, *, level: float = 0.95, side: str = "two-sided", method: str = "auto"
    ) -> Estimate:
        """Return the chance of surviving past `age`. For many ages, use `band`."""
        return self.band([check_number("The age", age)], level=level, side=side, method=method)[0]

    def band(self, ages: ArrayLike, *, level: float = 0.95, side: str = "two-sided", method: str = "auto") -> Band:
        """Return the reliability at many ages, with pointwise bounds."""
        return self.bounded(quantities.reliability(self.model, checked_ages(ages)), level, side, method)

    def quantile(self, share: float, *, level: float = 0.95, side: str = "two-sided", method: str = "auto") -> Estimate:
        """Return the age by which `share` of the units have failed: `quantile(0.10)` is B10."""
        shares = np.array([check_share("The share failed", share)])
        return self.bounded(quantities.quantile(self.model, shares), level, side, method)[0]

    def mean_life(self, *, level: float = 0.95, side: str = "two-sided", method: str = "auto") -> Estimate:
        """Return the mean life. It is infinite where some units never fail, or the tail is heavy enough."""
        return self.bounded(quantities.mean(self.model), level, side, method)[0]

    def time_in(
        self, condition: int, *, level: float = 0.95, side: str = "two-sided", method: str = "auto"
    ) -> Estimate:
        """Return the expected time lived in a condition, counted from 1."""
        quantity = quantities.time_in(self.model, self._condition(condition))
        return self.bounded(quantity, level, side, method)[0]

    def failure_share(
        self, condition: int, *, level: float = 0.95, side: str = "two-sided", method: str = "auto"
    ) -> Estimate:
        """Return the share of all failures that happen in a condition, counted from 1."""
        quantity = quantities.failure_share(self.model, self._condition(condition))
        return self.bounded(quantity, level, side, method)[0]

    def never_failing(self) -> float:
        """Return the share of units that never fail, which is above 0 only for a defective law."""
        with np.errstate(all="ignore"):
            if self.model.is_scheduled and self.model.law.never_failing:
                return max(0.0, 1 - float(np.ravel(sum(self.model.failure_shares(self.values)))[0]))
            return float(self.model.law.never_failing(self.values)) if self.model.law.never_failing else 0.0

    def cumulative_hazard(self, ages: ArrayLike) -> Array:
        """Return H = −ln R at each age."""
        with np.errstate(all="ignore"):
            return self.model.cumulative_hazard(self.values, checked_ages(ages))

    def hazard(self, ages: ArrayLike) -> Array:
        """Return the failure rate of the units still working, at each age."""
        with np.errstate(all="ignore"):
            return np.exp(self.model.log_hazard(self.values, checked_ages(ages)))

    def density(self, ages: ArrayLike) -> Array:
        """Return the probability density of failure at each age."""
        return self.hazard(ages) * np.exp(-self.cumulative_hazard(ages))

    def under(self, schedule: Schedule) -> Prediction:
        """Return the same conditions' predictions under another schedule, with the same uncertainty.

        It assumes that switching does no damage in itself, which a test at one cycle length cannot check.
        """
        if not self.model.is_scheduled:
            raise LifeTestError(
                "This model has one condition, so no schedule can change it. Fit with a schedule first."
            )
        conditions = self.model.schedule.n_conditions
        if not isinstance(schedule, Schedule) or schedule.n_conditions != conditions:
            raise LifeTestError(f"The new schedule must be a Cycle or Steps with {counted(conditions, 'condition')}.")
        return Prediction(replace(self.model, schedule=schedule), tuple(self.values), self)

    def _condition(self, condition: int) -> int:
        count = self.model.schedule.n_conditions
        if not self.model.is_scheduled or check_count("The condition", condition) > count:
            raise LifeTestError(f"This needs a schedule with a condition {condition}; the model has {count}.")
        return int(condition) - 1


@dataclass(frozen=True, eq=False)
class Prediction(Answers):
    """A fit under another schedule, or a model with typed parameters."""

    model: Model
    given: tuple[float, ...]
    source: Answers | None = None

    @property
    def values(self) -> Sequence[float]:
        """The parameter values, in order."""
        return self.given

    def evidence(self, *, for_band: bool = False) -> Evidence | None:
        """Return the evidence of the fit behind this prediction, if there is one."""
        return self.source.evidence(for_band=for_band) if self.source else None


def model(
    law: str, params: Mapping[str, float], *, schedule: Schedule | None = None, link: str = "switching"
) -> Prediction:
    """Return a model from typed parameters. It answers the same questions as a fit, without bounds.

    >>> model("exponential", {"rate": 0.01}).mean_life().value  # doctest: +NUMBER
    100.0
    """
    built = build_model(law, schedule, link)
    values = named_values(built, params)
    if missing := [name for name in built.names if name not in values]:
        raise LifeTestError(f"Give a value for {listed(missing)} too.")
    if not any(values.values()):
        raise LifeTestError("With every rate at 0 nothing ever fails. Give at least one rate above 0.")
    return Prediction(built, tuple(np.float64(values[name]) for name in built.names))

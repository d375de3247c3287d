"""Predictions from a model: with bounds when it was fitted, and without when its parameters were typed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetest_core.caveats import Caveat, gravest_first
from lifetest_core.data.history import History
from lifetest_core.data.schedules import Schedule
from lifetest_core.errors import LifeTestError, check_count, check_number, check_positive, check_share
from lifetest_core.fitting.quantity import Derive, Quantity
from lifetest_core.inference.bounds.intervals import Evidence
from lifetest_core.inference.caveats.in_use import Use
from lifetest_core.inference.quantities import comparisons, one_life, replacement
from lifetest_core.inference.results import Band, Estimate
from lifetest_core.jets import Array, plain
from lifetest_core.models import Model, build_model, named_values
from lifetest_core.models.base import Conditions
from lifetest_core.models.lives.first_of import FirstOf
from lifetest_core.models.lives.survivors import survivors
from lifetest_core.text import listed, number

Call: TypeAlias = tuple[str, tuple[Any, ...], Mapping[str, Any]]
"""A method's name, its arguments and its keywords."""
_HOPELESS = 500.0
"""Past this cumulative hazard, the reliability is 0 to two hundred digits."""


def checked_ages(ages: ArrayLike) -> Array:
    """Return ages as a flat array of finite numbers, 0 or more."""
    try:
        checked = np.array(ages, float).ravel()
    except (TypeError, ValueError):
        checked = np.array([np.nan])
    if not checked.size or not np.all((checked >= 0) & np.isfinite(checked)):
        raise LifeTestError("An age must be a finite number, 0 or more.")
    return checked


def _load(schedule: Schedule, switch_cost: float) -> Array:
    """Return the harm done in condition 1 with its switchings, over that without them."""
    first = np.asarray(schedule.lengths[0])
    switches = schedule.repeats & (first > 0) & (first < schedule.period)
    return 1 + np.where(switches, switch_cost / np.where(switches, first, 1.0), 0.0)


class LifeDistribution:
    """The questions that every model answers.

    The methods that return an `Estimate` take `level`, `side` ("two-sided", "lower" or "upper") and `method`
    ("auto", "exact", "calibrated", "adjusted", "profile" or "wald").
    With the method "none" the estimate comes alone, and at once.
    """

    model: Model
    how: tuple[Call, ...] = ()
    """What was asked of the origin to get here."""
    use: Use = Use()
    """The conditions, and any schedule or log, that this is for."""

    @property
    def caveats(self) -> tuple[Caveat, ...]:
        """What a reader must know before relying on these answers, the gravest first."""
        return () if self.origin is self else gravest_first([*self.origin.caveats, *self.origin.caveats_of(self)])

    def caveats_of(self, life: LifeDistribution) -> list[Caveat]:
        """Return what must be said of a life that comes from this one. Typed parameters call for nothing."""
        return []

    @property
    def values(self) -> Sequence[float]:
        """The parameter values, in order."""
        raise NotImplementedError

    def evidence(self, *, for_band: bool = False) -> Evidence | None:
        """Return the peak with its methods of finding bounds, or None for typed parameters."""
        raise NotImplementedError

    @property
    def origin(self) -> LifeDistribution:
        """The fit, or the typed model, that this comes from."""
        return self

    @property
    def life(self) -> comparisons.DerivedLife:
        """The model, with the way to its values from the origin's."""
        return comparisons.DerivedLife(self.model, lambda values: values)

    def estimate(self, quantity: Quantity) -> Array:
        """Return a quantity of the origin's values, without bounds."""
        with np.errstate(all="ignore"):
            return quantity.scale.natural(np.ravel(plain(quantity.point(self.origin.values, quantity.at))))

    @property
    def params(self) -> Mapping[str, float]:
        """The parameter values by name. Where the data give only a bound, the value is 0 or infinite."""
        values = self.values if self.origin.is_reached else self._limits()
        return MappingProxyType({name: float(v) for name, v in zip(self.model.names, values, strict=True)})

    @property
    def is_reached(self) -> bool:
        """Whether every estimate is finite. If not, the likelihood only nears its top, and `values` stand in for it."""
        return True

    @property
    def is_finite(self) -> bool:
        """Whether this life has an estimate, and not only a bound."""
        return self.origin.is_reached or bool(0 < self.value_of_quantile(0.5) < np.inf)

    def _limits(self) -> list[float]:
        described = enumerate(self.model.parameters)
        return [self.origin.estimate(one_life.parameter(i, p).through(self.life.derive))[0] for i, p in described]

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
        """Return any quantity of this model's values, with its bounds."""
        if self.origin is not self:
            return self.origin.bounded(quantity.through(self.life.derive), level, side, method)
        if method != "none" and (evidence := self.evidence(for_band=len(quantity.at) > 8)):
            return evidence.band(quantity, level, side, method)
        value = self.estimate(quantity)
        return Band(quantity.at, value, value * np.nan, value * np.nan, level, side, "none")

    def reliability(
        self, age: float, *, level: float = 0.95, side: str = "two-sided", method: str = "auto"
    ) -> Estimate:
        """Return the chance of surviving past `age`. For many ages, use `band`."""
        return self.band([check_number("The age", age)], level=level, side=side, method=method)[0]

    def band(self, ages: ArrayLike, *, level: float = 0.95, side: str = "two-sided", method: str = "auto") -> Band:
        """Return the reliability at many ages, with pointwise bounds."""
        return self.bounded(one_life.reliability(self.model, checked_ages(ages)), level, side, method)

    def quantile(self, share: float, *, level: float = 0.95, side: str = "two-sided", method: str = "auto") -> Estimate:
        """Return the age by which `share` of the units have failed: `quantile(0.10)` is B10."""
        shares = np.array([check_share("The share failed", share)])
        return self.bounded(one_life.quantile(self.model, shares), level, side, method)[0]

    def value_of_quantile(self, share: float) -> float:
        """Return `quantile(share).value`, without the work of finding bounds."""
        return float(
            self.origin.estimate(one_life.quantile(self.model, np.array([share])).through(self.life.derive))[0]
        )

    def mean_life(self, *, level: float = 0.95, side: str = "two-sided", method: str = "auto") -> Estimate:
        """Return the mean life. It is infinite where some units never fail, or the tail is heavy enough."""
        return self.bounded(one_life.mean(self.model), level, side, method)[0]

    def time_in(
        self, condition: int, *, level: float = 0.95, side: str = "two-sided", method: str = "auto"
    ) -> Estimate:
        """Return the expected time lived in a condition, counted from 1."""
        quantity = one_life.time_in(self.model, self._condition(condition))
        return self.bounded(quantity, level, side, method)[0]

    def failure_share(
        self, condition: int, *, level: float = 0.95, side: str = "two-sided", method: str = "auto"
    ) -> Estimate:
        """Return the share of all failures that happen in a condition, counted from 1."""
        quantity = one_life.failure_share(self.model, self._condition(condition))
        return self.bounded(quantity, level, side, method)[0]

    def never_failing(self) -> float:
        """Return the share of units that never fail, which is above 0 only for a defective law."""
        with np.errstate(all="ignore"):
            if self.model.is_scheduled and self.model.law.never_failing:
                return max(0.0, 1 - float(np.ravel(plain(sum(self.model.failure_shares(self.values))))[0]))
            return float(plain(self.model.law.never_failing(self.values))) if self.model.law.never_failing else 0.0

    def cumulative_hazard(self, ages: ArrayLike) -> Array:
        """Return H = −ln R at each age."""
        with np.errstate(all="ignore"):
            return plain(self.model.cumulative_hazard(self.values, checked_ages(ages)))

    def hazard(self, ages: ArrayLike) -> Array:
        """Return the failure rate of the units still working, at each age."""
        with np.errstate(all="ignore"):
            return np.exp(self.model.log_hazard(self.values, checked_ages(ages)))

    def density(self, ages: ArrayLike) -> Array:
        """Return the probability density of failure at each age."""
        return self.hazard(ages) * np.exp(-self.cumulative_hazard(ages))

    def _derived(self, model: Model, derive: Derive, *how: Call) -> Prediction:
        """Return the prediction of another model whose values follow from this one's."""
        mine = self.life.derive
        with np.errstate(all="ignore"):
            values = tuple(np.float64(np.ravel(plain(value))[0]) for value in derive(self.values))
        return Prediction(model, values, self.origin, lambda given: derive(mine(given)), (*self.how, *how), self.use)

    def at(self, factors: Mapping[str, object]) -> Prediction:
        """Return the predictions for one group, or at given stresses, with the fit's uncertainty."""
        there = self._derived(*self.model.at(factors), ("at", (dict(factors),), {}))
        return there if self.model.has_one_life else replace(there, use=Use(factors))

    def under(
        self, schedule: Schedule | History, *, at: Conditions | None = None, switch_cost: float = 0.0
    ) -> Prediction:
        """Return the predictions under another schedule, or a log of real use, with the fit's uncertainty.

        For a fit by stress, `at` lists the stresses in each part of a schedule. Otherwise it gives whatever else the
        units differ by. Unless the fit is by `Cycles`, it assumes that
        switching does no damage in itself, which a test at one cycle length cannot check. Or assume a
        `switch_cost`: the time in condition 1 that does as much harm as one switching.
        """
        given = {name: value for name, value in {"at": at, "switch_cost": switch_cost}.items() if value}
        changed = self._derived(*self.model.under(schedule, at), ("under", (schedule,), given))
        changed = replace(changed, use=Use(self.use.at if at is None else at, schedule))
        if check_number("The cost of a switching", switch_cost) < 0:
            raise LifeTestError("The cost of a switching must be 0 or more.")
        if not switch_cost:
            return changed
        if isinstance(schedule, History):
            raise LifeTestError("A log has no switchings to count. Leave out switch_cost.")
        # The tested cycle's switchings are already in the fitted wear of condition 1.
        factor = _load(schedule, switch_cost) / _load(self.origin.model.schedule, switch_cost)
        return changed._derived(*changed.model.harsher(factor))

    def after(self, age: float) -> Prediction:
        """Return the predictions for a unit that has reached `age`, in time from then."""
        (age,) = checked_ages([check_number("The age", age)])
        if not self.cumulative_hazard([age])[0] < _HOPELESS:
            raise LifeTestError(f"Under this model no unit reaches the age {number(age)}. Ask about a younger one.")
        return self._derived(survivors(self.model, age), lambda values: values, ("after", (age,), {}))

    def best_replacement(
        self, cost_ratio: float, *, level: float = 0.95, side: str = "two-sided", method: str = "auto"
    ) -> Estimate:
        """Return the age at which to replace a working unit, if a failure costs `cost_ratio` times a planned change.

        It is infinite where it is best to run to failure. That verdict, and an age under a schedule, have no bounds.
        """
        quantity = replacement.best_age(self.model, check_positive("The cost ratio", cost_ratio))
        value = float(self.origin.estimate(quantity.through(self.life.derive))[0])
        if np.isinf(value) or self.model.is_scheduled:
            return Estimate(value, np.nan, np.nan, level, side, "none")
        return self.bounded(quantity, level, side, method)[0]

    def replacement_costs(self, cost_ratio: float, ages: ArrayLike) -> Array:
        """Return the cost of replacing at each of some rising `ages`, as a share of the cost of running to failure."""
        ratio = check_positive("The cost ratio", cost_ratio)
        with np.errstate(all="ignore"):
            rates = replacement.cost_rates_at(self.model, self.values, ratio, checked_ages(ages))
            return rates * np.ravel(plain(self.model.mean_life(self.values)))[0] / ratio

    def _of_modes(self) -> FirstOf:
        if not isinstance(self.model, FirstOf):
            raise LifeTestError("This needs a fit with by=Modes(…) and two modes or more.")
        return self.model

    def improved(self, modes: Mapping[str, float]) -> Prediction:
        """Return the predictions if some failure modes were so many times longer-lived. `math.inf` removes one.

        It assumes that the modes are independent, which life data cannot check.
        """
        model = self._of_modes().improved(modes)
        return self._derived(model, lambda values: values, ("improved", (dict(modes),), {}))

    def mode_share(
        self, mode: str, age: float = np.inf, *, level: float = 0.95, side: str = "two-sided", method: str = "auto"
    ) -> Estimate:
        """Return the share of all units that a failure mode has ended by `age`, or by default in the end."""
        model = self._of_modes()
        return self.bounded(
            model.share_by(mode, age if age == np.inf else check_positive("The age", age)), level, side, method
        )[0]

    def mode_shares(self) -> pd.DataFrame:
        """Return, by mode, its `failures` and its share of them `in_test`, and its shares here.

        Those are its share of all failures `in_use`, if every unit runs to failure, and of the failures `by_b10`.
        """
        model = self._of_modes()
        counts = self.origin.failures_by_mode()
        with np.errstate(all="ignore"):
            ages = np.array([np.inf, self.value_of_quantile(0.1)])
            shares = np.array([np.ravel(plain(share)) for share in model.shares_failed(self.values, ages)])
        in_use, by_b10 = (shares / shares.sum(axis=0)).T
        columns = {"failures": counts.astype(int), "in_test": counts / counts.sum(), "in_use": in_use, "by_b10": by_b10}
        return pd.DataFrame(columns, index=pd.Index([mode.name for mode in model.modes], name="mode"))

    def failures_by_mode(self) -> Array:
        """Return the failures that each mode had in the test."""
        raise NotImplementedError

    def _beside(self, other: LifeDistribution) -> tuple[comparisons.DerivedLife, comparisons.DerivedLife]:
        if not isinstance(other, LifeDistribution) or other.origin is not self.origin:
            raise LifeTestError(
                "Both lives must come from one fit, so that the bounds know what they share. To compare two tables, "
                "join them and fit with by=Groups(…)."
            )
        return self.life, other.life

    def life_ratio(
        self,
        other: LifeDistribution,
        share: float | None = 0.1,
        *,
        level: float = 0.95,
        side: str = "two-sided",
        method: str = "auto",
    ) -> Estimate:
        """Return how many times as long this life is as `other`, at a B-life, or with `share=None` on average."""
        lives = self._beside(other)
        quantity = comparisons.life_ratio(*lives, None if share is None else check_share("The share failed", share))
        if share is not None:
            quantity = comparisons.with_stand_in(quantity, *lives, self.origin.values)
        return self.origin.bounded(quantity, level, side, method)[0]

    def reliability_change(
        self, other: LifeDistribution, age: float, *, level: float = 0.95, side: str = "two-sided", method: str = "auto"
    ) -> Estimate:
        """Return this reliability at `age`, less that of `other`."""
        quantity = comparisons.reliability_change(*self._beside(other), checked_ages([age])[0])
        return self.origin.bounded(quantity, level, side, method)[0]

    def outlives(
        self, other: LifeDistribution, *, level: float = 0.95, side: str = "two-sided", method: str = "auto"
    ) -> Estimate:
        """Return the chance that one of these units outlives one of `other`. It leans on the law beyond the test."""
        return self.origin.bounded(comparisons.outlives(*self._beside(other)), level, side, method)[0]

    def _condition(self, condition: int) -> int:
        count = self.model.schedule.n_conditions
        if not self.model.is_scheduled or check_count("The condition", condition) > count:
            raise LifeTestError(f"This needs a schedule with a condition {condition}; the model has {count}.")
        return int(condition) - 1


@dataclass(frozen=True, eq=False, repr=False)
class Prediction(LifeDistribution):
    """A fit under other conditions, whose values `derive` from those of its `source`; or typed parameters."""

    model: Model
    given: tuple[float, ...]
    source: LifeDistribution | None = None
    derive: Derive = lambda values: values
    how: tuple[Call, ...] = ()
    use: Use = LifeDistribution.use

    def __repr__(self) -> str:
        return f"<Prediction, {self.law}: {', '.join(f'{name}={number(x)}' for name, x in self.params.items())}>"

    @property
    def origin(self) -> LifeDistribution:
        """The fit, or the typed model, that this comes from."""
        return self.source or self

    @property
    def life(self) -> comparisons.DerivedLife:
        """The model, with the way to its values from the origin's."""
        return comparisons.DerivedLife(self.model, self.derive)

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

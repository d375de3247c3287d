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
    """The life of a unit, and the questions that a fit and a prediction both answer.

    Each method states its question as a `Quantity` and hands it to `bounded`, which finds the bounds.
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
        """Return the chance of surviving past an age.

        It is R = exp(−H), with its bounds found on the scale of ln H. For many ages, use `band`.

        Args:
            age: The age.
            level, side, method: The bounds; see `Estimate`.

        Returns:
            An `Estimate`.

        Example:
            >>> import lifetest_core as lt
            >>> round(lt.model("exponential", {"rate": 0.01}).reliability(100).value, 4)  # 1/e
            0.3679
        """
        return self.band([check_number("The age", age)], level=level, side=side, method=method)[0]

    def band(self, ages: ArrayLike, *, level: float = 0.95, side: str = "two-sided", method: str = "auto") -> Band:
        """Return the reliability at many ages, with pointwise bounds.

        A correction for few failures is found at four of the ages, and interpolated between them.

        Args:
            ages: The ages.
            level, side, method: The bounds; see `Estimate`.

        Returns:
            A `Band`: the fields of an `Estimate`, as arrays.

        Example:
            >>> import lifetest_core as lt
            >>> lt.model("exponential", {"rate": 0.01}).band([100, 200]).value.round(3).tolist()
            [0.368, 0.135]
        """
        return self.bounded(one_life.reliability(self.model, checked_ages(ages)), level, side, method)

    def quantile(self, share: float, *, level: float = 0.95, side: str = "two-sided", method: str = "auto") -> Estimate:
        """Return a B-life: the age by which a share has failed.

        It is the age at which the cumulative hazard reaches −ln(1 − share).

        Args:
            share: The share failed. 0.10 gives B10.
            level, side, method: The bounds; see `Estimate`.

        Returns:
            An `Estimate`.

        Example:
            >>> import lifetest_core as lt
            >>> b10 = lt.fit(lt.example("fans"), "weibull").quantile(0.10)
            >>> [round(x, -1) for x in (b10.value, b10.lower, b10.upper)]
            [3140.0, 1330.0, 5530.0]
        """
        shares = np.array([check_share("The share failed", share)])
        return self.bounded(one_life.quantile(self.model, shares), level, side, method)[0]

    def value_of_quantile(self, share: float) -> float:
        """Return `quantile(share).value`, without the work of finding bounds."""
        return float(
            self.origin.estimate(one_life.quantile(self.model, np.array([share])).through(self.life.derive))[0]
        )

    def mean_life(self, *, level: float = 0.95, side: str = "two-sided", method: str = "auto") -> Estimate:
        """Return the mean life.

        It is the integral of the reliability, and so is infinite where some units never fail, or the tail is heavy.

        Args:
            level, side, method: The bounds; see `Estimate`.

        Returns:
            An `Estimate`.

        Example:
            >>> import lifetest_core as lt
            >>> round(lt.fit(lt.LifeData.from_times([10, 20, 60]), "exponential").mean_life().value)
            30
        """
        return self.bounded(one_life.mean(self.model), level, side, method)[0]

    def time_in(
        self, condition: int, *, level: float = 0.95, side: str = "two-sided", method: str = "auto"
    ) -> Estimate:
        """Return the expected time lived in one condition.

        It is the integral of the reliability over that condition's parts of the schedule.

        Args:
            condition: The condition, counted from 1.
            level, side, method: The bounds; see `Estimate`.

        Returns:
            An `Estimate`.

        Example:
            >>> import lifetest_core as lt
            >>> life = lt.model("exponential", {"rate_1": 0.01, "rate_2": 0}, schedule=lt.Cycle(16, 8))
            >>> round(life.time_in(1).value)  # it fails only in condition 1
            100
        """
        quantity = one_life.time_in(self.model, self._condition(condition))
        return self.bounded(quantity, level, side, method)[0]

    def failure_share(
        self, condition: int, *, level: float = 0.95, side: str = "two-sided", method: str = "auto"
    ) -> Estimate:
        """Return the share of all failures that happen in one condition.

        It is the integral of the density over that condition's parts, with every unit run to failure.

        Args:
            condition: The condition, counted from 1.
            level, side, method: The bounds; see `Estimate`.

        Returns:
            An `Estimate`.

        Example:
            >>> import lifetest_core as lt
            >>> life = lt.model("exponential", {"rate_1": 0.01, "rate_2": 0.01}, schedule=lt.Steps(100))
            >>> round(life.failure_share(2).value, 4)  # those that outlive the first step
            0.3679
        """
        quantity = one_life.failure_share(self.model, self._condition(condition))
        return self.bounded(quantity, level, side, method)[0]

    def never_failing(self) -> float:
        """Return the share of units that never fail.

        Returns:
            R(∞), which is above 0 only for a defective distribution.

        Example:
            >>> import lifetest_core as lt
            >>> round(lt.model("decaying_hazard", {"a": 1, "b": 1}).never_failing(), 4)  # exp(−a/b)
            0.3679
        """
        with np.errstate(all="ignore"):
            if self.model.is_scheduled and self.model.law.never_failing:
                return max(0.0, 1 - float(np.ravel(plain(sum(self.model.failure_shares(self.values))))[0]))
            return float(plain(self.model.law.never_failing(self.values))) if self.model.law.never_failing else 0.0

    def cumulative_hazard(self, ages: ArrayLike) -> Array:
        """Return the cumulative hazard, −ln R.

        Args:
            ages: The ages.

        Returns:
            An array of estimates, without bounds.

        Example:
            >>> import lifetest_core as lt
            >>> lt.model("weibull", {"shape": 2, "scale": 10}).cumulative_hazard([10, 20]).round(6).tolist()
            [1.0, 4.0]
        """
        with np.errstate(all="ignore"):
            return plain(self.model.cumulative_hazard(self.values, checked_ages(ages)))

    def hazard(self, ages: ArrayLike) -> Array:
        """Return the failure rate of the units still working.

        Args:
            ages: The ages.

        Returns:
            An array of estimates, without bounds.

        Example:
            >>> import lifetest_core as lt
            >>> lt.model("weibull", {"shape": 2, "scale": 10}).hazard([10, 20]).round(6).tolist()
            [0.2, 0.4]
        """
        with np.errstate(all="ignore"):
            return np.exp(self.model.log_hazard(self.values, checked_ages(ages)))

    def density(self, ages: ArrayLike) -> Array:
        """Return the probability density of failure.

        Args:
            ages: The ages.

        Returns:
            An array of estimates, without bounds: the hazard times the reliability.

        Example:
            >>> import lifetest_core as lt
            >>> lt.model("exponential", {"rate": 1}).density([1]).round(4).tolist()
            [0.3679]
        """
        return self.hazard(ages) * np.exp(-self.cumulative_hazard(ages))

    def _derived(self, model: Model, derive: Derive, *how: Call) -> Prediction:
        """Return the prediction of another model whose values follow from this one's."""
        mine = self.life.derive
        with np.errstate(all="ignore"):
            values = tuple(np.float64(np.ravel(plain(value))[0]) for value in derive(self.values))
        return Prediction(model, values, self.origin, lambda given: derive(mine(given)), (*self.how, *how), self.use)

    def at(self, factors: Mapping[str, object]) -> Prediction:
        """Return the life of one group, or at given stresses.

        Its parameters are functions of the fit's, so its bounds come from the fit's own likelihood.

        Args:
            factors: A level or a value for each factor in the model. With failure modes the life is that over all of
                them, unless the modes' factor names one.

        Returns:
            A prediction, with the methods of a fit and its own `params` and `caveats`.

        Example:
            >>> import lifetest_core as lt
            >>> heat = lt.Stress({"celsius": "arrhenius"}, temperature="C")
            >>> in_use = lt.fit(lt.example("motorettes"), "weibull", by=heat).at({"celsius": 130})
            >>> round(in_use.quantile(0.1, method="none").value, -2)
            22800.0
        """
        there = self._derived(*self.model.at(factors), ("at", (dict(factors),), {}))
        return there if self.model.has_one_life else replace(there, use=Use(factors))

    def under(
        self, schedule: Schedule | History, *, at: Conditions | None = None, switch_cost: float = 0.0
    ) -> Prediction:
        """Return the life under another schedule, or a log of use.

        Unless the fit is by `Cycles`, this assumes that switching does no damage in itself, which a test at one cycle
        cannot check.

        Args:
            schedule: A `Cycle`, `Steps` or `History`.
            at: For a fit by stress, a list of the stresses in each part of the schedule. Otherwise, whatever else the
                units differ by.
            switch_cost: An assumed cost: the time in condition 1 that does as much harm as one switching.

        Returns:
            A prediction, whose bounds carry the fit's uncertainty.

        Example:
            >>> import lifetest_core as lt
            >>> fit = lt.fit(lt.example("tubes"), "exponential", schedule=lt.Cycle(16, 8))
            >>> round(fit.under(lt.Cycle(12, 12)).mean_life().value, 1)
            110.2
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
        """Return the remaining life of a unit of some age.

        Its reliability is R(age + t)/R(age), as after a burn-in.

        Args:
            age: The age reached.

        Returns:
            A prediction, in time from that age.

        Example:
            >>> import lifetest_core as lt
            >>> round(lt.model("exponential", {"rate": 0.01}).after(500).mean_life().value)  # it does not age
            100
        """
        (age,) = checked_ages([check_number("The age", age)])
        if not self.cumulative_hazard([age])[0] < _HOPELESS:
            raise LifeTestError(f"Under this model no unit reaches the age {number(age)}. Ask about a younger one.")
        return self._derived(survivors(self.model, age), lambda values: values, ("after", (age,), {}))

    def best_replacement(
        self, cost_ratio: float, *, level: float = 0.95, side: str = "two-sided", method: str = "auto"
    ) -> Estimate:
        """Return the cheapest age at which to replace a working unit.

        It minimises the long-run cost for each unit of time (Barlow and Proschan, 1965).

        Args:
            cost_ratio: The cost of a failure, over that of a planned replacement.
            level, side, method: The bounds; see `Estimate`.

        Returns:
            An `Estimate`, infinite where it is best to run to failure. Then, and under a schedule, it has no bounds.

        Example:
            >>> import lifetest_core as lt
            >>> round(lt.model("weibull", {"shape": 2, "scale": 1000}).best_replacement(5).value)
            511
        """
        quantity = replacement.best_age(self.model, check_positive("The cost ratio", cost_ratio))
        value = float(self.origin.estimate(quantity.through(self.life.derive))[0])
        if np.isinf(value) or self.model.is_scheduled:
            return Estimate(value, np.nan, np.nan, level, side, "none")
        return self.bounded(quantity, level, side, method)[0]

    def replacement_costs(self, cost_ratio: float, ages: ArrayLike) -> Array:
        """Return the cost of replacing at each of some ages.

        Args:
            cost_ratio: The cost of a failure, over that of a planned replacement.
            ages: The ages, in rising order.

        Returns:
            An array of long-run costs, each as a share of the cost of running to failure.

        Example:
            >>> import lifetest_core as lt
            >>> lt.model("weibull", {"shape": 2, "scale": 1000}).replacement_costs(5, [511, 9000]).round(2).tolist()
            [0.72, 1.0]
        """
        ratio = check_positive("The cost ratio", cost_ratio)
        with np.errstate(all="ignore"):
            rates = replacement.cost_rates_at(self.model, self.values, ratio, checked_ages(ages))
            return rates * np.ravel(plain(self.model.mean_life(self.values)))[0] / ratio

    def _of_modes(self) -> FirstOf:
        if not isinstance(self.model, FirstOf):
            raise LifeTestError("This needs a fit with by=Modes(…) and two modes or more.")
        return self.model

    def improved(self, modes: Mapping[str, float]) -> Prediction:
        """Return the life if some failure modes were longer-lived.

        It assumes that the modes are independent, which life data cannot check.

        Args:
            modes: For each mode, how many times as long it would take to fail. `math.inf` removes it.

        Returns:
            A prediction.

        Example:
            >>> import lifetest_core as lt
            >>> fit = lt.fit(lt.example("pumps"), "weibull", by=lt.Modes("failure mode"))
            >>> round(fit.improved({"surge": float("inf")}).quantile(0.1, method="none").value)
            1529
        """
        model = self._of_modes().improved(modes)
        return self._derived(model, lambda values: values, ("improved", (dict(modes),), {}))

    def mode_share(
        self, mode: str, age: float = np.inf, *, level: float = 0.95, side: str = "two-sided", method: str = "auto"
    ) -> Estimate:
        """Return the share of units that one failure mode ends.

        It is the integral of that mode's hazard times the reliability over all modes.

        Args:
            mode: The mode's name.
            age: Count the failures up to this age. By default, all of them.
            level, side, method: The bounds; see `Estimate`.

        Returns:
            An `Estimate`.

        Example:
            >>> import lifetest_core as lt
            >>> data = lt.LifeData.from_times([1, 2, 3, 4], factors={"mode": ["seal", "seal", "rust", "seal"]})
            >>> round(lt.fit(data, "exponential", by=lt.Modes("mode")).mode_share("seal", method="none").value, 3)
            0.75
        """
        model = self._of_modes()
        return self.bounded(
            model.share_by(mode, age if age == np.inf else check_positive("The age", age)), level, side, method
        )[0]

    def mode_shares(self) -> pd.DataFrame:
        """Return each mode's share of failures, in test and in use.

        Returns:
            A DataFrame by mode: its `failures` and their share `in_test`; its share `in_use`, if every unit runs to
            failure; and its share of the failures `by_b10`.

        Example:
            >>> import lifetest_core as lt
            >>> data = lt.LifeData.from_times([1, 2, 3, 4], factors={"mode": ["seal", "seal", "rust", "seal"]})
            >>> lt.fit(data, "exponential", by=lt.Modes("mode")).mode_shares()["in_use"].round(3).to_dict()
            {'rust': 0.25, 'seal': 0.75}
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
        """Return how many times as long this life is as another.

        Both come from one likelihood, so the bounds allow for what the two lives share.

        Args:
            other: Another prediction of the same fit, or the fit itself.
            share: The B-life to compare, or None for the mean life.
            level, side, method: The bounds; see `Estimate`.

        Returns:
            An `Estimate`.

        Example:
            >>> import lifetest_core as lt
            >>> fit = lt.fit(lt.example("suppliers"), "weibull", by=lt.Groups("supplier"))
            >>> round(fit.at({"supplier": "B"}).life_ratio(fit.at({"supplier": "A"}), method="none").value, 2)
            1.88
        """
        lives = self._beside(other)
        quantity = comparisons.life_ratio(*lives, None if share is None else check_share("The share failed", share))
        if share is not None:
            quantity = comparisons.with_stand_in(quantity, *lives, self.origin.values)
        return self.origin.bounded(quantity, level, side, method)[0]

    def reliability_change(
        self, other: LifeDistribution, age: float, *, level: float = 0.95, side: str = "two-sided", method: str = "auto"
    ) -> Estimate:
        """Return this reliability less that of another life.

        Both come from one likelihood, so the bounds allow for what the two lives share.

        Args:
            other: Another prediction of the same fit, or the fit itself.
            age: The age at which to compare them.
            level, side, method: The bounds; see `Estimate`.

        Returns:
            An `Estimate`.

        Example:
            >>> import lifetest_core as lt
            >>> new = lt.model("weibull", {"shape": 2, "scale": 10})
            >>> round(new.after(10).reliability_change(new, 10).value, 3)  # exp(−3) − exp(−1)
            -0.318
        """
        quantity = comparisons.reliability_change(*self._beside(other), checked_ages([age])[0])
        return self.origin.bounded(quantity, level, side, method)[0]

    def outlives(
        self, other: LifeDistribution, *, level: float = 0.95, side: str = "two-sided", method: str = "auto"
    ) -> Estimate:
        """Return the chance that this unit outlives one of another life.

        It is ∫ R·dF over the other's failures, and so leans on the distribution beyond the ages of the test.

        Args:
            other: Another prediction of the same fit, or the fit itself.
            level, side, method: The bounds; see `Estimate`.

        Returns:
            An `Estimate`.

        Example:
            >>> import lifetest_core as lt
            >>> data = lt.LifeData.from_times([10, 30, 40, 80], factors={"lot": ["A", "A", "B", "B"]})
            >>> fit = lt.fit(data, "exponential", by=lt.Groups("lot"))
            >>> round(fit.at({"lot": "B"}).outlives(fit.at({"lot": "A"}), method="none").value, 3)  # 60/(20 + 60)
            0.75
        """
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
    """Return a model from typed parameters.

    It answers the same questions as a fit. There are no data, so every bound is NaN.

    Args:
        law: The distribution's name.
        params: A value for each of its parameters, by name.
        schedule, link: The conditions, and how they are joined; see `fit`.

    Returns:
        A prediction.

    Example:
        >>> import lifetest_core as lt
        >>> round(lt.model("exponential", {"rate": 0.01}).mean_life().value)
        100
    """
    built = build_model(law, schedule, link)
    values = named_values(built, params)
    if missing := [name for name in built.names if name not in values]:
        raise LifeTestError(f"Give a value for {listed(missing)} too.")
    if not any(values.values()):
        raise LifeTestError("With every rate at 0 nothing ever fails. Give at least one rate above 0.")
    return Prediction(built, tuple(np.float64(values[name]) for name in built.names))

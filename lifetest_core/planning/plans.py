"""A planned test, and the precision that it is expected to give."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from lifetest_core.data.designs import Batches, Design, Removals
from lifetest_core.data.schedules import Cycle, Schedule
from lifetest_core.errors import LifeTestError, check_count, check_positive
from lifetest_core.fitting.information import Outlook
from lifetest_core.inference.fits import Fit
from lifetest_core.inference.predictions import LifeDistribution
from lifetest_core.jets import Array, unpack, variables
from lifetest_core.lazy import lazy
from lifetest_core.models import Model
from lifetest_core.text import number

MAX_STOPS = 5000
B10_HAZARD = -np.log1p(np.array([-0.1]))
_NORMAL_SCORES = special.ndtri((np.arange(200) + 0.5) / 200)
_NORMAL_SCORES /= _NORMAL_SCORES.std()
"""Evenly spread points of the normal law, with a standard deviation of exactly 1."""
_SAME_AGE = 1e-9
"""Ages that differ by less than this share are one age, apart from rounding."""
_WIDEST_CARRIED = 1.0
"""With a larger error in ln H, the test expects about one failure, and no formula holds."""


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A planned test: its units, length, removals and batches.

    It may have removals or staggered batches, but not both.

    Attributes:
        units: The number of units.
        length: How long the test runs.
        removed: The number of working units that are taken off at each step.
        batches: The number of equal batches, which start one step apart and end together.
        every: The time from one step to the next.
        counts_only: Whether failures are only counted: at each switch, or with no schedule at the inspections.
        inspections: The number of evenly spaced inspections, for counts with no schedule.

    Example:
        >>> import lifetest_core as lt
        >>> plan = lt.planning.Plan(units=100, length=20, batches=2, every=10)
        >>> life = lt.model("exponential", {"rate": 0.1})
        >>> round(lt.planning.Forecast(life, plan).failures[0], 1)  # 50·(1 − e⁻²) + 50·(1 − e⁻¹)
        74.8
    """

    units: int
    length: float
    removed: float = 0
    batches: int = 1
    every: float | None = None
    counts_only: bool = False
    inspections: int = 10

    def __post_init__(self) -> None:
        check_count("The number of units", self.units)
        check_positive("The length of the test", self.length)
        check_count("The number of inspections", self.inspections)
        if check_count("The number of batches", self.batches) > self.units:
            raise LifeTestError("There are more batches than units. Use fewer batches.")
        if self.removed < 0 or (self.removed and self.batches > 1):
            raise LifeTestError("Plan either removals (0 or more) or staggered batches, not both.")
        if self.removed or self.batches > 1:
            every = check_positive("The time between removals or batches", self.every)
            if (self.batches - 1) * every >= self.length:
                raise LifeTestError(
                    f"The last batch would start at {number((self.batches - 1) * every)}, when the test is over. "
                    "Use fewer batches, start them closer together, or run longer."
                )
            if self.removed and self.length / every > MAX_STOPS:
                raise LifeTestError(f"That is more than {MAX_STOPS:,} removals. Remove units less often.")

    def design(self, schedule: Schedule) -> Design:
        """Return the plan as a design under a schedule."""
        every = float(self.every or self.length)
        if self.batches > 1:
            ends = self.length - every * np.arange(self.batches)[::-1]
            sizes = np.diff(np.round(np.linspace(0, self.units, self.batches + 1)))
            return Batches(sizes, ends, self._inspection_ages(schedule, ends))
        removals = np.arange(every, self.length * (1 - _SAME_AGE), every) if self.removed else np.empty(0)
        ends = np.append(removals, self.length)
        removed = np.full(len(ends), float(self.removed))
        return Removals(float(self.units), ends, removed, self._inspection_ages(schedule, ends))

    def _inspection_ages(self, schedule: Schedule, ends: Array) -> Array | None:
        """Return the ages at which failures are counted, or None if their exact ages are recorded."""
        if not self.counts_only:
            return None
        if schedule.n_conditions > 1:
            inspections = schedule.switches(self.length)
        else:
            inspections = np.linspace(0, self.length, self.inspections + 1)
        ages = np.unique(np.concatenate([[0.0], ends, inspections]))
        return ages[np.append(np.diff(ages) > _SAME_AGE * ages[1:], True)]


@dataclass(frozen=True)
class Forecast:
    """What a planned test is expected to show.

    The standard errors come from the expected information at the planning values, by the delta method. They are for
    the free parameters, "b10", and "ratio" where the second condition is the first one sped up.

    Attributes:
        source: The planning values: a fit or a typed `model`, in a law with no threshold.
        plan: The test, as a `Plan`.
        tested: The schedule of the test, where it is not the source's. B10 stays the one under the source's own.
        failures: The expected failures in each condition.
        chance_of_none: The chance that some condition ends with no failure.
        stderr: The expected standard errors, by name: NaN where the test could not determine one.

    Example:
        >>> import lifetest_core as lt
        >>> life = lt.model("exponential", {"rate": 0.01})
        >>> forecast = lt.planning.Forecast(life, lt.planning.Plan(units=100, length=100))
        >>> round(forecast.failures[0], 1), round(forecast.stderr["rate"], 5)  # 100·(1 − 1/e), and 0.01/√63.2
        (63.2, 0.00126)
    """

    source: LifeDistribution
    plan: Plan
    tested: Schedule | None = None

    @lazy
    def model(self) -> Model:
        """The model under the schedule of the test."""
        model = self.source.model
        if not model.is_regular:
            raise LifeTestError("A threshold has no regular standard error, so plan with a distribution without one.")
        return self.source.under(self.tested).model if self.tested else model

    @lazy
    def free(self) -> list[int]:
        """The parameters that the test would estimate."""
        origin = self.source.origin
        held = {**self.model.law.defaults, **(origin.fixed if isinstance(origin, Fit) else {})}
        return [
            i for i, name in enumerate(self.model.names) if name not in held and name.rpartition("_")[0] not in held
        ]

    @property
    def held(self) -> dict[str, float]:
        """The values that the test would not estimate."""
        return {name: self.source.values[i] for i, name in enumerate(self.model.names) if i not in self.free}

    @lazy
    def outlook(self) -> Outlook:
        """The design at the planning values."""
        return Outlook(self.model, self.source.values, self.plan.design(self.model.schedule))

    @property
    def failures(self) -> tuple[float, ...]:
        """The expected failures in each condition."""
        return tuple(self.outlook.failures.tolist())

    @lazy
    def chance_of_none(self) -> float:
        """The chance that some condition ends with no failure. With removals it is approximate."""
        design = self.outlook.design
        groups = [(float(self.plan.units), self.outlook.failures / self.plan.units)]
        if isinstance(design, Batches):
            one_unit = (replace(self.outlook, design=Batches(np.ones(1), np.array([end]))) for end in design.ends)
            groups = [(size, outlook.failures) for size, outlook in zip(design.sizes, one_unit, strict=True)]
        # By inclusion and exclusion over the sets of conditions. Each row of `subsets` marks one set with ones.
        count = self.model.schedule.n_conditions
        subsets = (np.arange(1, 2**count)[:, None] >> np.arange(count)) & 1
        none_in_subset = np.prod([np.maximum(1 - subsets @ chance, 0.0) ** size for size, chance in groups], axis=0)
        signs = -((-1.0) ** subsets.sum(axis=1))
        return float(np.clip(none_in_subset @ signs, 0.0, 1.0))

    @lazy
    def targets(self) -> dict[str, tuple[float, Array]]:
        """Each quantity's planning value and gradient: the parameters, "b10", and where it exists "ratio"."""
        model = self.source.model
        values = self.source.values
        count = len(values)
        jets = variables(values)
        targets = {model.names[i]: (float(values[i]), np.eye(count)[i]) for i in self.free}
        with np.errstate(all="ignore"):
            # H is constant at B10, so the gradient of B10 is that of H over the hazard, with the sign changed.
            age = np.ravel(model.age_at(values, B10_HAZARD))
            _, gradient, _ = unpack(model.cumulative_hazard(jets, age), count, 1)
            targets["b10"] = (float(age[0]), -gradient[:, 0] / np.exp(model.log_hazard(values, age)))
            if model.has_speeds and model.is_scheduled:
                speeds = model.speeds(jets)
                ratio, gradient, _ = unpack(speeds[1] / speeds[0], count, 1)
                targets["ratio"] = (float(ratio[0]), gradient[:, 0])
        return targets

    def _planning_value(self, name: str) -> float:
        value, _ = self.targets[name]
        return value

    @lazy
    def _delta_method_errors(self) -> dict[str, float]:
        """Each target's standard error by the delta method."""
        covariance = self.outlook.covariance(self.free)
        errors = {}
        for name, (_, gradient) in self.targets.items():
            used = np.flatnonzero(gradient[self.free])
            slope = gradient[self.free][used]
            errors[name] = float(np.sqrt(slope @ covariance[np.ix_(used, used)] @ slope))
        return errors

    def _error(self, name: str, shrink: float = 1.0) -> float:
        """Return a target's standard error, in a test whose parameters' errors are `shrink` times this one's.

        Under a schedule B10's slope jumps at every switch, so the error of ln H is carried through the curve itself.
        """
        model = self.source.model
        values = self.source.values
        error = shrink * self._delta_method_errors[name]
        if name != "b10" or not model.is_scheduled:
            return error
        with np.errstate(all="ignore"):
            hazard = np.exp(model.log_hazard(values, np.array([self._planning_value(name)])))
            spread = np.ravel(error * hazard / B10_HAZARD)[0]
            if not spread < _WIDEST_CARRIED:
                return error
            return float(np.std(model.age_at(values, B10_HAZARD * np.exp(spread * _NORMAL_SCORES))))

    @lazy
    def stderr(self) -> dict[str, float]:
        """The expected standard error of each target: NaN where the test could not determine it."""
        return {name: self._error(name) for name in self.targets}

    @property
    def b10_near_switch(self) -> bool:
        """Whether a switch lies within two standard errors of B10. Its slope jumps there, so the formula is rough."""
        schedule = self.source.model.schedule
        age = self._planning_value("b10")
        error = self.stderr["b10"]
        if not np.isfinite(age + error) or 4 * error > (schedule.period or np.inf):
            return False
        nearby_ages = np.maximum(age + error * np.linspace(-2, 2, 17), 0.0)
        return len(np.unique(schedule.condition_at(nearby_ages))) > 1

    def relative(self, name: str) -> float:
        """Return an expected standard error as a share of the value.

        Args:
            name: A free parameter, "b10" or "ratio", as in `stderr`.

        Returns:
            The share, or NaN if the value is 0 or the test could not determine it.

        Example:
            >>> import lifetest_core as lt
            >>> life = lt.model("exponential", {"rate": 1})
            >>> forecast = lt.planning.Forecast(life, lt.planning.Plan(units=100, length=20))
            >>> round(forecast.relative("b10"), 4)  # 1/√(100 failures)
            0.1
        """
        value = abs(self._planning_value(name))
        return self._error(name) / value if value else np.nan

    def changed(self, name: str, plan: Plan, tested: Schedule | None = None) -> float:
        """Return `relative` for another plan or another tested schedule."""
        other = Forecast(self.source, plan, tested or self.tested)
        other.__dict__["targets"] = self.targets  # they do not depend on the test
        return other.relative(name)

    def by_units(self, name: str, units: Array) -> Array:
        """Return `relative` against the number of units, with removals and batches in proportion."""
        errors = np.array([self._error(name, shrink) for shrink in np.sqrt(self.plan.units / units)])
        return errors / (abs(self._planning_value(name)) or np.nan)

    def by_length(self, name: str, lengths: Array) -> Array:
        """Return `relative` against the length of the test: NaN where it is too short for the batches."""
        earliest = (self.plan.batches - 1) * (self.plan.every or 0.0)
        return np.array([self.changed(name, replace(self.plan, length=x)) if x > earliest else np.nan for x in lengths])

    def by_cycle(self, name: str, first: Array, second: Array) -> Array:
        """Return `relative` for a test with T1 = first[i] and T2 = second[j], as entry [j, i]."""
        rest = self.model.schedule.lengths[2:]
        return np.array([[self.changed(name, self.plan, Cycle(t1, t2, *rest)) for t1 in first] for t2 in second])

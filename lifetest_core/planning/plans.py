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
_WIDEST_CARRIED = 1.0
"""With a larger error in ln H, the test expects about one failure, and no formula holds."""


@dataclass(frozen=True, kw_only=True)
class Plan:
    """`units` run for `length`. Either `removed` units leave `every` so long, or `batches` start `every` so long.

    With `counts_only`, failures are counted at each switch, or with no schedule at `inspections` even steps.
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
        else:
            ends = np.append(np.arange(every, self.length * (1 - 1e-9), every) if self.removed else [], self.length)
        grid = None
        if self.counts_only:
            checks = np.linspace(0, self.length, self.inspections + 1)
            grid = np.unique(
                np.concatenate([[0.0], ends, schedule.switches(self.length) if schedule.n_conditions > 1 else checks])
            )
            grid = grid[np.append(np.diff(grid) > 1e-9 * grid[1:], True)]
        if self.batches > 1:
            return Batches(np.diff(np.round(np.linspace(0, self.units, self.batches + 1))), ends, grid)
        return Removals(float(self.units), ends, np.full(len(ends), float(self.removed)), grid)


@dataclass(frozen=True)
class Forecast:
    """What a plan is expected to show, if the planning values of `source` are true.

    B10 is the one under the source's own schedule, also where the test runs another, `tested`.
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
            one = (replace(self.outlook, design=Batches(np.ones(1), np.array([end]))) for end in design.ends)
            groups = [(size, outlook.failures) for size, outlook in zip(design.sizes, one, strict=True)]
        count = self.model.schedule.n_conditions
        subsets = (np.arange(1, 2**count)[:, None] >> np.arange(count)) & 1
        empty = np.prod([np.maximum(1 - subsets @ chance, 0.0) ** size for size, chance in groups], axis=0)
        return float(np.clip(empty @ -((-1.0) ** subsets.sum(axis=1)), 0.0, 1.0))

    @lazy
    def targets(self) -> dict[str, tuple[float, Array]]:
        """Each quantity's planning value and gradient: the parameters, "b10", and where it exists "ratio"."""
        model = self.source.model
        values = self.source.values
        count = len(values)
        jets = variables(values)
        found = {model.names[i]: (float(values[i]), np.eye(count)[i]) for i in self.free}
        with np.errstate(all="ignore"):
            age = np.ravel(model.age_at(values, B10_HAZARD))
            slope = unpack(model.cumulative_hazard(jets, age), count, 1)[1][:, 0] / np.exp(
                model.log_hazard(values, age)
            )
            found["b10"] = (float(age[0]), -slope)
            if model.has_speeds and model.is_scheduled:
                speeds = model.speeds(jets)
                ratio, gradient, _ = unpack(speeds[1] / speeds[0], count, 1)
                found["ratio"] = (float(ratio[0]), gradient[:, 0])
        return found

    @lazy
    def _by_slope(self) -> dict[str, float]:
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
        error = shrink * self._by_slope[name]
        if name != "b10" or not model.is_scheduled:
            return error
        with np.errstate(all="ignore"):
            hazard = np.exp(model.log_hazard(values, np.array([self.targets[name][0]])))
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
        age = self.targets["b10"][0]
        error = self.stderr["b10"]
        if not np.isfinite(age + error) or 4 * error > (schedule.period or np.inf):
            return False
        return len(np.unique(schedule.condition_at(np.maximum(age + error * np.linspace(-2, 2, 17), 0.0)))) > 1

    def relative(self, name: str) -> float:
        """Return a target's standard error as a share of its value."""
        value = abs(self.targets[name][0])
        return self._error(name) / value if value else np.nan

    def changed(self, name: str, plan: Plan, tested: Schedule | None = None) -> float:
        """Return `relative` for another plan or another tested schedule."""
        other = Forecast(self.source, plan, tested or self.tested)
        other.__dict__["targets"] = self.targets  # they do not depend on the test
        return other.relative(name)

    def by_units(self, name: str, units: Array) -> Array:
        """Return `relative` against the number of units, with removals and batches in proportion."""
        errors = np.array([self._error(name, shrink) for shrink in np.sqrt(self.plan.units / units)])
        return errors / (abs(self.targets[name][0]) or np.nan)

    def by_length(self, name: str, lengths: Array) -> Array:
        """Return `relative` against the length of the test: NaN where it is too short for the batches."""
        earliest = (self.plan.batches - 1) * (self.plan.every or 0.0)
        return np.array([self.changed(name, replace(self.plan, length=x)) if x > earliest else np.nan for x in lengths])

    def by_cycle(self, name: str, first: Array, second: Array) -> Array:
        """Return `relative` for a test with T1 = first[i] and T2 = second[j], as entry [j, i]."""
        rest = self.model.schedule.lengths[2:]
        return np.array([[self.changed(name, self.plan, Cycle(t1, t2, *rest)) for t1 in first] for t2 in second])

"""The life that a law has under a schedule, as functions of the parameter values and the age."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self, TypeVar

import numpy as np

from lifetest_core.data.levels import Levels
from lifetest_core.data.schedules import STEADY, Schedule
from lifetest_core.jets import Array, Number, Values
from lifetest_core.laws.base import Law, Parameter
from lifetest_core.lazy import lazy

T = TypeVar("T")


def in_condition(parameter: Parameter, condition: int) -> Parameter:
    """Return one condition's own copy of a parameter."""
    return replace(parameter, name=f"{parameter.name}_{condition + 1}", condition=condition)


@dataclass(frozen=True)
class Hazards:
    """Hazards as functions of parameter values and ages. Values may be floats, columns or jets.

    The first `exact_cycles` cycles are taken one by one. Past them a cycle is so short beside the age that sums over
    cycles can be replaced by integrals; the `late_` methods describe that stretch.
    """

    law: Law
    schedule: Schedule = STEADY
    exact_cycles: int = 4096
    entry: Levels | None = field(default=None, compare=False)
    """The phases of the cycle at which the tested units entered it. Predictions are for a phase of 0."""
    link = "switching"
    has_speeds = False
    """Whether the conditions differ by factors that do not change with age."""

    @property
    def is_scheduled(self) -> bool:
        """Whether there is more than one condition."""
        return self.schedule is not STEADY

    @property
    def whole_line(self) -> bool:
        """Whether ages can be negative. Under a schedule every law starts at 0."""
        return self.law.whole_line and not self.is_scheduled

    @property
    def is_steady(self) -> bool:
        """Whether the hazard changes smoothly with age."""
        return not self.is_scheduled

    def switches(self, age: float) -> Array:
        """Return the ages before `age` at which the hazard may jump."""
        return self.schedule.switches(age)

    @lazy
    def parameters(self) -> tuple[Parameter, ...]:
        """The parameters, in order."""
        if not self.is_scheduled:
            return self.law.parameters
        return tuple(in_condition(p, c) for c in range(self.schedule.n_conditions) for p in self.law.parameters)

    @lazy
    def names(self) -> tuple[str, ...]:
        """The parameters' names, in order."""
        return tuple(parameter.name for parameter in self.parameters)

    def spread(self, values: Values) -> list[Number]:
        """Return the model's values when every condition has these values of the law."""
        return list(values) * self.schedule.n_conditions

    def of_condition(self, values: Sequence[T], condition: int) -> Sequence[T]:
        """Return the law's values in one condition."""
        size = len(self.law.parameters)
        return values[condition * size : (condition + 1) * size]

    def coarse(self, exact_cycles: int) -> Self:
        """Return the model with fewer cycles taken one by one, for work that evaluates it many times."""
        return replace(self, exact_cycles=exact_cycles)

    def for_rows(self, codes: Array | None) -> Hazards:
        """Return the hazards of rows at these levels of the factors."""
        return self if self.phases is None or codes is None else self.entered_at(self.phases[codes])

    @property
    def phases(self) -> Array | None:
        """The phase of each level of `entry`."""
        return next(iter(self.entry.table.values())) if self.entry else None

    def entered_at(self, phases: Array) -> Hazards:
        """Return the hazards of rows that entered the cycle at these phases."""
        raise NotImplementedError

    def speeds(self, values: Values) -> list[Number]:
        """Return how fast each condition uses up life, for a model that `has_speeds`."""
        raise NotImplementedError

    def log_hazard(self, values: Values, ages: Array) -> Number:
        """Return ln h."""
        return self.law.log_hazard(values, ages)

    def cumulative_hazard(self, values: Values, ages: Array) -> Number:
        """Return H = −ln R."""
        return self.law.cumulative_hazard(values, ages)

    def age_at(self, values: Values, hazard: Array) -> Array:
        """Return the first age at which H reaches `hazard`."""
        return self.law.age_at(values, hazard)

    @property
    def part_starts(self) -> list[Number]:
        """The ages in the first cycle at which an integral over life starts a new panel."""
        return list(self.schedule.starts)

    @property
    def late_start(self) -> float | Array:
        """The age from which the `late_` methods hold."""
        return self.exact_cycles * self.schedule.period if self.schedule.repeats else self.schedule.starts[-1]

    def early_age_at(self, values: Values, hazard: Array) -> Array:
        """Return `age_at`, or `late_start` if that comes first."""
        return np.minimum(self.age_at(values, hazard), self.late_start)

    def late_cumulative_hazard(self, values: Values, ages: Array) -> Number:
        """Return H averaged over the cycle."""
        return self.cumulative_hazard(values, ages)

    def late_hazards(self, values: Values, ages: Array) -> list[Number]:
        """Return each condition's hazard times its share of the time."""
        return [np.exp(self.log_hazard(values, ages))]

    def late_ages(self, values: Values, hazard: Array) -> Array:
        """Return roughly the age by which H has grown by `hazard` since `late_start`."""
        start = np.reshape(self.late_start, (-1, 1))
        return np.maximum(self.age_at(values, self.cumulative_hazard(values, start) + hazard), start)

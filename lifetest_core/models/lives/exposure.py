"""The exposure link: each condition uses up one common life at its own speed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from lifetest_core.data.rows import Rows
from lifetest_core.data.schedules import Shifted
from lifetest_core.fitting.quantity import Derive
from lifetest_core.jets import Array, Number, Values, plain
from lifetest_core.laws.base import Domain, Law, Parameter
from lifetest_core.lazy import lazy
from lifetest_core.models import existence
from lifetest_core.models.base import Model
from lifetest_core.models.clocks.exposure import OnSchedule, Pace
from lifetest_core.models.hazards import Hazards, in_condition

T = TypeVar("T")


@dataclass(frozen=True)
class Exposed(Model):
    """R(t) = R₀(e(t)), where the law R₀ has scale 1, and a clock gives the exposure e(t)."""

    link = "exposure"

    def paced(self, values: Values) -> tuple[Law, Values, Pace]:
        """Return the law of the exposure at failure, its values, and the exposure against age."""
        raise NotImplementedError

    def log_hazard(self, values: Values, ages: Array) -> Number:
        """Return ln h."""
        law, unit, pace = self.paced(values)
        return law.log_hazard(unit, pace.used(ages)) + np.log(pace.speed(ages))

    def cumulative_hazard(self, values: Values, ages: Array) -> Number:
        """Return H = −ln R."""
        law, unit, pace = self.paced(values)
        return law.cumulative_hazard(unit, pace.used(ages))

    def age_at(self, values: Values, hazard: Array) -> Array:
        """Return the first age at which H reaches `hazard`."""
        law, unit, pace = self.paced([plain(value) for value in values])
        return pace.age_at(law.age_at(unit, hazard))

    def late_cumulative_hazard(self, values: Values, ages: Array) -> Number:
        """Return H averaged over the cycle."""
        law, unit, pace = self.paced(values)
        return law.cumulative_hazard(unit, pace.late_used(ages))

    def late_hazards(self, values: Values, ages: Array) -> list[Number]:
        """Return each condition's hazard times its share of the time."""
        law, unit, pace = self.paced(values)
        hazard = np.exp(law.log_hazard(unit, pace.late_used(ages)))
        return [hazard * speed for speed in pace.late_speeds()]


@dataclass(frozen=True)
class ExposureModel(Exposed):
    """The exposure is e(t) = Σ (time in condition c)/scale_c."""

    has_speeds = True

    @lazy
    def _slot(self) -> int:
        assert self.law.scale
        return [parameter.name for parameter in self.law.parameters].index(self.law.scale[0])

    @lazy
    def parameters(self) -> tuple[Parameter, ...]:
        """The common parameters, then each condition's scale."""
        own = self.law.parameters
        scales = (in_condition(own[self._slot], c) for c in range(self.schedule.n_conditions))
        return (*own[: self._slot], *own[self._slot + 1 :], *scales)

    def spread(self, values: Values) -> list[Number]:
        """Return the model's values when every condition has these values of the law."""
        return [*values[: self._slot], *values[self._slot + 1 :], *[values[self._slot]] * self.schedule.n_conditions]

    def of_condition(self, values: Sequence[T], condition: int) -> Sequence[T]:
        """Return the law's values in one condition."""
        common = len(self.law.parameters) - 1
        return [*values[: self._slot], values[common + condition], *values[self._slot : common]]

    def split(self, values: Values) -> tuple[Values, list[Number]]:
        """Return the values of R₀, and the speed at which each condition uses up life."""
        assert self.law.scale
        _, neutral, to_scale = self.law.scale
        common = len(self.law.parameters) - 1
        unit = [*values[: self._slot], np.float64(neutral), *values[self._slot : common]]
        return unit, [1 / to_scale(value) for value in values[common:]]

    def speeds(self, values: Values) -> list[Number]:
        """Return how fast each condition uses up life."""
        return self.split(values)[1]

    def paced(self, values: Values) -> tuple[Law, Values, Pace]:
        """Return the law of the exposure at failure, its values, and the exposure against age."""
        unit, speeds = self.split(values)
        return self.law, unit, OnSchedule(self.schedule, speeds)

    def entered_at(self, phases: Array) -> Hazards:
        """Return the hazards of rows that entered the cycle at these phases."""
        return replace(self, schedule=Shifted(self.schedule, phases), entry=None)

    def harsher(self, factor: Array) -> tuple[Model, Derive]:
        """Return the same model, with condition 1 using up life faster."""
        first = len(self.law.parameters) - 1
        is_log = self.law.parameters[self._slot].domain is Domain.REAL

        def derive(values: Values) -> Values:
            return [
                *values[:first],
                values[first] - np.log(factor) if is_log else values[first] / factor,
                *values[first + 1 :],
            ]

        return self, derive

    def check(self, rows: Rows, fixed: Mapping[str, float]) -> None:
        """Raise also where a condition had no time."""
        super().check(rows, fixed)
        if self.is_scheduled:
            existence.check_conditions(self, rows, fixed, each_must_fail=False)

"""Entry in mid-cycle, on a rig with one clock. A unit put on at the phase φ meets the rig's condition at φ + its
age."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from lifetest_core.data.levels import Levels
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.schedules import Cycle
from lifetest_core.errors import LifeTestError
from lifetest_core.jets import Array, Number, Values, linear, where
from lifetest_core.models.base import Model
from lifetest_core.models.hazards import Hazards
from lifetest_core.text import number

_MOST_TERMS = 2_000_000
"""Under the switching link every row sums over its own parts, so rows × cycles is limited."""
_HALVINGS = 40
_MOST_SIMULATED_CYCLES = 4096


def with_phases(model: Model, data: LifeData, factor: str) -> Model:
    """Return the model for units whose phase at entry is a factor of the data."""
    if not isinstance(model.schedule, Cycle):
        raise LifeTestError("A phase is a place in a cycle. Give the cycle too, as schedule=Cycle(T1, T2).")
    levels = Levels.of(data, [factor])
    period = model.schedule.period
    ((name, phases),) = levels.table.items()
    is_inside = (phases >= 0) & (phases < period) if phases.dtype.kind == "f" else np.zeros(len(phases), bool)
    levels.refuse(
        ~is_inside, name, f"is no phase. Give the time since condition 1 last began, from 0 to under {number(period)}"
    )
    if not model.has_speeds and len(data.counts) * model.schedule.count_parts(data.oldest) > _MOST_TERMS:
        raise LifeTestError(
            "With phases, the switching link cannot take so many rows and cycles. Use the exposure (cumulative "
            "damage) link."
        )
    return replace(model, entry=levels)


@dataclass(frozen=True, eq=False, kw_only=True)
class PhasedSwitching(Hazards):
    """The switching link: each condition's hazard is taken at the unit's own age."""

    entered: Array

    def age_at(self, values: Values, hazard: Array) -> Array:
        """Return the first age at which H reaches `hazard`, by halving a bracket."""
        period = self.schedule.period
        low, high = np.zeros(hazard.shape), np.full(hazard.shape, period)
        while (
            short := (self.cumulative_hazard(values, high) < hazard) & (high < _MOST_SIMULATED_CYCLES * period)
        ).any():
            low = np.where(short, high, low)
            high = np.where(short, 2 * high, high)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            short = self.cumulative_hazard(values, middle) < hazard
            low = np.where(short, middle, low)
            high = np.where(short, high, middle)
        return high

    def log_hazard(self, values: Values, ages: Array) -> Number:
        """Return ln h."""
        condition = self.schedule.condition_at(ages + self.entered)
        result: Number = 0.0
        for c in range(self.schedule.n_conditions):
            result = where(condition == c, self.law.log_hazard(self.of_condition(values, c), ages), result)
        return result

    def cumulative_hazard(self, values: Values, ages: Array) -> Number:
        """Return the sum, over each row's own parts, of H_c(stop) − H_c(start)."""
        schedule = self.schedule
        (ages, phases) = np.broadcast_arrays(ages, self.entered)
        cycles = np.arange(schedule.cycles_before(ages + phases).max(initial=0) + 1)
        result: Number = 0.0
        for c, (start, length) in enumerate(zip(schedule.starts, schedule.lengths, strict=True)):
            begun = cycles * schedule.period + start - phases[..., None]
            opening, closing = (
                self.law.cumulative_since(
                    self.of_condition(values, c),
                    np.zeros(1),
                    np.clip(edge, 0.0, ages[..., None]).reshape(*ages.shape[:-1], -1),
                )
                for edge in (begun, begun + length)
            )
            result = result + linear(closing - opening, lambda d: d.reshape(*d.shape[:-1], -1, len(cycles)).sum(-1))
        return result

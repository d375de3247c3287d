"""The switching link of the papers: at each age, the hazard of the current condition's own law."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from lifetest_core.data.rows import Rows
from lifetest_core.fitting.quantity import Derive
from lifetest_core.jets import Array, Number, Values, linear, look_up, plain, running_total, where
from lifetest_core.models import existence
from lifetest_core.models.base import Model
from lifetest_core.models.hazards import Hazards
from lifetest_core.models.lives.phases import PhasedSwitching


@dataclass(frozen=True)
class SwitchingModel(Model):
    """H is the sum of H_c(stop) − H_c(start) over the parts lived. One cumulative sum makes it O(ages + parts)."""

    first_weight: Array | None = None
    """A factor on condition 1's hazard."""

    def harsher(self, factor: Array) -> tuple[Model, Derive]:
        """Return the model with condition 1's hazard multiplied."""
        return replace(self, first_weight=factor), lambda values: values

    def _weighted(self, c: int, hazard: Number) -> Number:
        return hazard if c or self.first_weight is None else hazard * self.first_weight

    def entered_at(self, phases: Array) -> Hazards:
        """Return the hazards of rows that entered the cycle at these phases."""
        return PhasedSwitching(self.law, self.schedule, entered=phases)

    def check(self, rows: Rows, fixed: Mapping[str, float]) -> None:
        """Raise also where there are too many parts, or a condition had no time or no failure."""
        self.schedule.check_parts(rows.oldest)
        super().check(rows, fixed)
        existence.check_conditions(self, rows, fixed, each_must_fail=True)

    def log_hazard(self, values: Values, ages: Array) -> Number:
        """Return ln h."""
        condition = self.schedule.condition_at(ages)
        result = self.law.log_hazard(self.of_condition(values, 0), ages) + np.log(self._weighted(0, 1.0))
        for c in range(1, self.schedule.n_conditions):
            result = where(condition == c, self.law.log_hazard(self.of_condition(values, c), ages), result)
        return result

    def cumulative_hazard(self, values: Values, ages: Array) -> Number:
        """Return H = −ln R."""
        schedule = self.schedule
        cycles = schedule.cycles_before(ages)
        index = np.fmin(cycles, self.exact_cycles).astype(np.intp)
        result = 0.0
        for c in range(schedule.n_conditions):
            own = self.of_condition(values, c)
            opening, earlier = self._table(own, c, int(index.max(initial=0)))
            begun = cycles * schedule.period + schedule.starts[c]
            reached = self._met(own, c, np.clip(ages, begun, begun + schedule.lengths[c]))
            if np.all(cycles <= self.exact_cycles):
                before = look_up(earlier - opening, index)
            else:
                before = look_up(earlier, index) - self._met(own, c, begun)
                before = before + self._beyond(own, c, cycles)
            result = result + (reached + before)
        return result

    def _met(self, own: Values, c: int, ages: Array) -> Number:
        """Return H_c, up to a constant."""
        return self._weighted(c, self.law.cumulative_since(own, np.asarray(self.schedule.starts[c]), ages))

    def _reach(self, own: Values, start: Array, hazard: Array) -> Array:
        """Return the age at which one condition alone has added `hazard` since `start`."""
        opening = plain(self.law.cumulative_hazard(own, start))
        # Where H is too large to add to, the hazard is as good as constant.
        steady = start + hazard * np.exp(-self.law.log_hazard(own, start))
        return np.where(opening > 1e8, steady, self.law.age_at(own, opening + hazard))

    def _table(self, own: Values, c: int, last: int) -> tuple[Number, Number]:
        """Return, for cycles 0 to `last`, H_c where the part opens and the hazard met in its earlier parts."""
        schedule = self.schedule
        begun = np.arange(last + 1) * schedule.period + schedule.starts[c]
        opening = self._met(own, c, begun)
        if not last:
            return opening, np.zeros(np.shape(plain(opening)))
        return opening, linear(self._met(own, c, begun + schedule.lengths[c]) - opening, running_total)

    def _beyond(self, own: Values, c: int, cycles: Array) -> Number:
        """Return the hazard met in condition c from `exact_cycles` to `cycles`, by Euler–Maclaurin to fourth order."""
        period = self.schedule.period
        duty = self.schedule.duties[c]

        def summed(upto: Array) -> Number:
            age = upto * period + self.schedule.lags[c]
            left, middle, right = (self._met(own, c, age + i * period) for i in (-1, 0, 1))
            return duty * (middle + (duty * duty - 1) / 24 * (left - 2 * middle + right))

        return summed(np.maximum(cycles, self.exact_cycles)) - summed(np.full(1, float(self.exact_cycles)))

    def age_at(self, values: Values, hazard: Array) -> Array:
        """Return the first age at which H reaches `hazard`."""
        values = [plain(value) for value in values]
        cycles, before = self._whole_cycles(values, hazard)
        late = cycles >= self.exact_cycles
        if late.any():
            base = before

            def at(count: Array) -> Array:
                conditions = range(self.schedule.n_conditions)
                return base + sum(self._beyond(self.of_condition(values, c), c, count) for c in conditions)

            low, high = cycles, np.where(late, 1e100, cycles)
            for _ in range(64):
                middle = np.floor(np.sqrt(low * high) + 0.5)
                short = at(middle) < hazard
                low = np.where(short, middle, low)
                high = np.where(short, high, middle)
            cycles, before = np.where(low > 0.99e100, np.inf, low), at(low)
        return np.where(np.isinf(cycles), np.inf, self._within_cycle(values, cycles, hazard - before))

    def early_age_at(self, values: Values, hazard: Array) -> Array:
        """Return `age_at`, or `late_start` if that comes first."""
        cycles, before = self._whole_cycles(values, hazard)
        return np.minimum(self._within_cycle(values, cycles, hazard - before), self.late_start)

    def _whole_cycles(self, values: Values, hazard: Array) -> tuple[Array, Array]:
        """Return the number of cycles, up to `exact_cycles`, that pass before H reaches `hazard`, and H then."""
        if not self.schedule.repeats:
            return np.zeros(1), np.zeros(1)
        for last in sorted({min(size, self.exact_cycles) for size in (32, 512, self.exact_cycles)}):
            conditions = range(self.schedule.n_conditions)
            table = plain(sum(self._table(self.of_condition(values, c), c, last)[1] for c in conditions))
            if np.all(table[..., -1:] >= hazard):
                break
        if table.size == last + 1:
            index = np.searchsorted(table.ravel()[1:], hazard)
        else:
            index = (table[:, None, 1:] < np.atleast_2d(hazard)[..., None]).sum(-1)
        return index.astype(float), plain(look_up(table, np.atleast_1d(index)))

    def _within_cycle(self, values: Values, cycles: Array, left: Array) -> Array:
        schedule = self.schedule
        age = cycles * schedule.period
        for c, length in enumerate(schedule.lengths):
            own = self.of_condition(values, c)
            begun = cycles * schedule.period + schedule.starts[c]
            opening = self._met(own, c, begun)
            lasts = np.clip(
                self._reach(own, begun, np.maximum(left, 0.0) / self._weighted(c, 1.0)) - begun, 0.0, length
            )
            age = age + np.where(left > 0, lasts, 0.0)
            left = left - (self._met(own, c, begun + length) - opening)
        return age

    def late_cumulative_hazard(self, values: Values, ages: Array) -> Number:
        """Return H averaged over the cycle."""
        start = np.reshape(self.late_start, (-1, 1))
        result = self.cumulative_hazard(values, start)
        for c, duty in enumerate(self.schedule.duties):
            own = self.of_condition(values, c)
            met = self._met(own, c, ages) - self._met(own, c, start + self.schedule.lags[c])
            result = result + where(duty > 0, duty * met, 0.0)
        return result

    def late_hazards(self, values: Values, ages: Array) -> list[Number]:
        """Return each condition's hazard times its share of the time."""
        return [
            where(
                duty > 0, self._weighted(c, duty) * np.exp(self.law.log_hazard(self.of_condition(values, c), ages)), 0.0
            )
            for c, duty in enumerate(self.schedule.duties)
        ]

    def late_ages(self, values: Values, hazard: Array) -> Array:
        """Return the age by which one condition alone has added `hazard` since `late_start`."""
        start = np.reshape(self.late_start, (-1, 1))
        ages = np.full(1, np.inf)
        for c, duty in enumerate(self.schedule.duties):
            own = self.of_condition(values, c)
            ages = np.fmin(ages, self._reach(own, start, hazard / self._weighted(c, duty)))
        return np.maximum(ages, start)

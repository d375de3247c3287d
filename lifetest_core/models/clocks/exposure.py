"""Exposure: how much of one life a unit has used up. It is Σ (time in each piece) × (the speed of wear there).

Every model adds it up here. A `Pace` is a clock with the parameter values put in: over a schedule, whose conditions
each have a speed, or over a chain of steps and ramps, whose speed follows the stresses.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from lifetest_core.data.schedules import Schedule, Shifted
from lifetest_core.jets import Array, Number, linear, look_up, plain, running_total
from lifetest_core.lazy import lazy
from lifetest_core.models.clocks.chain import Chain

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
"""Along a ramp the speed is integrated by this rule. `Chain` cuts each ramp short enough for it."""
_MOST_NEWTON_STEPS = 60


def exposure(times: Iterable[Number], speeds: Iterable[Number]) -> Number:
    """Return the share of one life that some times use up, each at its own speed."""
    return sum(speed * time for time, speed in zip(times, speeds, strict=True))


class Pace(Protocol):
    """Exposure against age. `late_used` and `late_speeds` are averages over a cycle, for ages of very many cycles."""

    def used(self, ages: Array) -> Number: ...
    def speed(self, ages: Array) -> Number: ...
    def age_at(self, used: Array) -> Array: ...
    def late_used(self, ages: Array) -> Number: ...
    def late_speeds(self) -> list[Number]: ...


@dataclass(frozen=True, eq=False)
class OnSchedule:
    """A speed for each condition of a schedule."""

    schedule: Schedule
    speeds: Sequence[Number]

    def used(self, ages: Array) -> Number:
        """Return the exposure at each age."""
        return exposure(self.schedule.time_in(ages), self.speeds)

    def speed(self, ages: Array) -> Number:
        """Return the speed at each age."""
        condition = self.schedule.condition_at(ages)
        return sum(speed * (condition == c) for c, speed in enumerate(self.speeds))

    def age_at(self, used: Array) -> Array:
        """Return the first age at which the exposure is reached."""
        schedule = self.schedule
        if isinstance(schedule, Shifted):  # as if the unit had run from the start of the cycle that it entered
            from_the_start = replace(self, schedule=schedule.cycle)
            return from_the_start.age_at(used + from_the_start.used(schedule.phases)) - schedule.phases
        age = np.zeros(np.shape(used))
        left = used
        never = np.isinf(used)
        if schedule.repeats:
            per_cycle = exposure(schedule.lengths, self.speeds)
            cycles = np.maximum(np.ceil(left / per_cycle) - 1, 0.0)
            age = cycles * schedule.period
            left = left - cycles * per_cycle
            never = np.isinf(cycles)
        for speed, length in zip(self.speeds, schedule.lengths, strict=True):
            age = age + np.where(left > 0, np.minimum(left / speed, length), 0.0)
            left = left - speed * length
        return np.where(never, np.inf, age)

    def late_used(self, ages: Array) -> Number:
        """Return the exposure averaged over the cycle."""
        schedule = self.schedule
        if not schedule.repeats:
            return self.used(ages)
        times = (duty * (ages - lag) for duty, lag in zip(schedule.duties, schedule.lags, strict=True))
        return exposure(times, self.speeds)

    def late_speeds(self) -> list[Number]:
        """Return each condition's speed times its share of the time."""
        return [speed * duty for speed, duty in zip(self.speeds, self.schedule.duties, strict=True)]


@dataclass(frozen=True, eq=False)
class OnChain:
    """Rows on the histories `codes` of a chain. `speed_under` gives the speed of wear under any conditions."""

    chain: Chain
    codes: Array
    speed_under: Callable[[Mapping[str, Array]], Number]

    def _speed_in(self, stretches: Array, elapsed: Array) -> Number:
        """Return the speed at some time into each of some stretches."""
        if not self.chain.has_ramps:
            return look_up(self._level_speeds, stretches)
        return self.speed_under(self.chain.conditions_at(stretches, elapsed)) * self.chain.is_on.ravel()[stretches]

    @lazy
    def _level_speeds(self) -> Number:
        return self.speed_under(self.chain.at_start) * self.chain.is_on.ravel()

    def _used_in(self, stretches: Array, elapsed: Array) -> Number:
        """Return the exposure from the start of each stretch until some time into it."""
        if not self.chain.has_ramps:
            return self._speed_in(stretches, elapsed) * elapsed
        halves = elapsed[..., None] / 2
        nodes = (halves * (1 + _NODES)).reshape(*elapsed.shape[:-1], -1)
        speeds = self._speed_in(np.repeat(stretches, len(_NODES), axis=-1), nodes)
        return linear(speeds, lambda d: (d.reshape(*d.shape[:-1], -1, len(_NODES)) * (halves * _WEIGHTS)).sum(-1))

    @lazy
    def _grid_speeds(self) -> Number:
        assert self.chain.grid
        return self.speed_under(self.chain.grid.conditions)

    @lazy
    def _in_each(self) -> Number:
        """The exposure of each whole stretch. One with no end counts as 0, since nothing comes after it."""
        if grid := self.chain.grid:
            return linear(self._grid_speeds, lambda d: d @ grid.times)
        lengths = self.chain.lengths.ravel()
        return self._used_in(np.arange(len(lengths)), np.where(np.isinf(lengths), 0.0, lengths))

    def _by_history(self, flat: Array) -> Array:
        return flat.reshape(*flat.shape[:-1], *self.chain.lengths.shape)

    @lazy
    def _before(self) -> Number:
        """The exposure before each stretch of its history."""
        if grid := self.chain.grid:
            return linear(self._grid_speeds, lambda d: d @ grid.before)
        return linear(self._in_each, lambda flat: running_total(self._by_history(flat)).reshape(flat.shape))

    @lazy
    def _per_period(self) -> Number:
        """The exposure of each whole history."""
        if grid := self.chain.grid:
            return linear(self._grid_speeds, lambda d: d @ grid.times.sum(axis=1, keepdims=True))
        return linear(self._in_each, lambda flat: self._by_history(flat).sum(-1))

    def used(self, ages: Array) -> Number:
        """Return the exposure at each age."""
        laps, stretches, elapsed = self.chain.place(self.codes, ages)
        used = look_up(self._before, stretches) + self._used_in(stretches, elapsed)
        if self.chain.repeats:
            used = used + look_up(self._per_period, stretches // self.chain.width) * laps
        return used

    def speed(self, ages: Array) -> Number:
        """Return the speed at each age."""
        return self._speed_in(*self.chain.place(self.codes, ages)[1:])

    def age_at(self, used: Array) -> Array:
        """Return the first age at which the exposure is reached, for rows that are all on one history."""
        chain = self.chain
        code = int(self.codes)
        first = code * chain.width
        laps = np.zeros(1)
        left = np.atleast_1d(used)
        if chain.repeats:
            per_period = plain(self._per_period)[..., [code]]
            laps = np.maximum(np.ceil(left / per_period) - 1, 0.0)
            left = left - laps * per_period
        before = plain(self._before)[..., first : first + chain.last[code] + 1]
        if before.ndim == 1:
            passed = np.searchsorted(before, left)
        else:  # a batch, in which each member has its own table
            passed = np.count_nonzero(before[:, None] < np.atleast_2d(left)[..., None], axis=-1)
        stretches = first + np.clip(passed - 1, 0, chain.last[code])
        elapsed = self._time_to_use(stretches, left - look_up(self._before, stretches))
        age = chain.starts.ravel()[stretches] + elapsed + (laps * chain.periods[code] if chain.repeats else 0.0)
        return np.where(np.isinf(laps) | np.isinf(used), np.inf, age)

    def _time_to_use(self, stretches: Array, left: Array) -> Array:
        """Return how far into each stretch an exposure is used up."""
        at_start = self._speed_in(stretches, np.zeros(left.shape))
        steady = np.where(left > 0, left / at_start, 0.0)
        if not self.chain.has_ramps:
            return steady
        lengths = self.chain.lengths.ravel()[stretches]
        is_ramp = self.chain.is_ramp[stretches]
        lengths = np.where(is_ramp, lengths, 1.0)
        # From the faster end of a ramp, Newton's method closes in from one side and cannot overshoot.
        elapsed = np.where(plain(self._speed_in(stretches, lengths)) > at_start, lengths, 0.0)
        for _ in range(_MOST_NEWTON_STEPS):
            step = (left - self._used_in(stretches, elapsed)) / self._speed_in(stretches, elapsed)
            moved = np.clip(elapsed + np.nan_to_num(step), 0.0, lengths)
            has_settled = np.all(np.abs(moved - elapsed) <= 1e-13 * lengths)
            elapsed = moved
            if has_settled:
                break
        return np.where(is_ramp, elapsed, steady)

    def late_speeds(self) -> list[Number]:
        """Return the mean speed over one repeating history."""
        return [self._per_period / self.chain.periods]

    def late_used(self, ages: Array) -> Number:
        """Return the exposure on one repeating history, with its wobble about the mean speed averaged out."""
        (speed,) = self.late_speeds()
        lengths = self.chain.lengths.ravel()
        middles = self.chain.starts.ravel() + lengths / 2
        ahead = self._before + self._in_each / 2 - speed * middles
        return speed * ages + linear(ahead, lambda d: (d @ lengths)[..., None] / lengths.sum())

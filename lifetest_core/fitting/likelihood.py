"""The log-likelihood of any model, and its shortcut for constant rates.

A row adds count × (H(entry) + ℓ), with ℓ = ln h(t) − H(t) for a failure at t, −H(t) for a survivor, and
−H(a) + ln(1 − exp(H(a) − H(b))) for a failure in (a, b]. All density constants are in, and no combinatorial ones.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lifetest_core.data.rows import Rows
from lifetest_core.data.schedules import MAX_PARTS, SWITCH_TOLERANCE, Schedule, Shifted
from lifetest_core.fitting.protocols import Life
from lifetest_core.fitting.spaces import Space, columns, jets_at
from lifetest_core.jets import Array, Number, Values, first_order, linear, log_failing, plain, total, unpack, where

BLOCK = 32_768
"""Arrays are worked on in blocks of about this many numbers, which stay in the processor's cache."""


class Likelihood:
    """The log-likelihood of one sample at many points, or of many samples each at its own point."""

    space: Space
    width: int
    is_concave = False
    """Whether it is known to have one maximum, and one ridge along any quantity."""

    def derivatives(self, theta: Array, members: Array) -> tuple[Array, Array, Array]:
        """Return value, gradient and Hessian for one block of points."""
        return unpack(self.of_values(jets_at(self.space, theta), members), *theta.shape)

    def of_values(self, values: Values, members: Array) -> Number:
        """Return the log-likelihood at parameter values, as a column."""
        raise NotImplementedError

    def guess(self, near: Array, count: int) -> Array:
        """Return starting points for `count` samples whose maxima lie `near` a known point."""
        return np.repeat(near[:, None], count, axis=1)

    def __call__(self, theta: Array, members: Array) -> tuple[Array, Array, Array, Array]:
        """Serve as the solver's objective."""
        parts = [self.derivatives(theta[:, block], members[block]) for block in self._blocks(len(members))]
        value, gradient, hessian = (
            parts[0] if len(parts) == 1 else (np.concatenate(x, -1) for x in zip(*parts, strict=True))
        )
        return theta, value, gradient, hessian

    def scores(self, theta: Array, count: int) -> tuple[Array, Array]:
        """Return the value and the gradient of each of `count` samples, all at one point."""
        return self(np.repeat(theta[:, None], count, axis=1), np.arange(count))[1:3]

    def at(self, theta: Array) -> Array:
        """Return the log-likelihood of one sample at each point."""
        members = np.zeros(theta.shape[1], np.intp)
        with np.errstate(all="ignore"):
            blocks = self._blocks(len(members))
            return np.concatenate([self.value(theta[:, block], members[block]) for block in blocks])

    def value(self, theta: Array, members: Array) -> Array:
        """Return the value alone for one block of points."""
        return np.ravel(plain(self.of_values(columns(self.space, theta), members)))

    def _blocks(self, count: int) -> list[slice]:
        size = max(1, BLOCK // max(self.width, 1))
        return [slice(start, start + size) for start in range(0, count, size)]


class HazardLikelihood(Likelihood):
    """Any model, from its log hazard and cumulative hazard."""

    def __init__(self, model: Life, space: Space, rows: Rows) -> None:
        parts = min(int(model.schedule.count_parts(rows.oldest)), MAX_PARTS)
        self.model = model.coarse(MAX_PARTS)
        self.space = space
        self.rows = rows
        self.width = rows.width + parts
        # Each piece sums over the parts anew, so a piece is never smaller than the schedule.
        self._pieces = list(rows.pieces(max(BLOCK, parts)))

    def of_values(self, values: Values, members: Array) -> Number:
        """Return the log-likelihood at parameter values, as a column."""
        return sum(self._piece(values, rows.take(members) if rows.is_batch else rows) for rows in self._pieces)

    def scores(self, theta: Array, count: int) -> tuple[Array, Array]:
        """Return the value and the gradient of each sample. What depends on the point alone is worked out once."""
        with first_order():
            values = jets_at(self.space, theta[:, None])
            members = np.arange(count)
            blocks = [members[block] for block in self._blocks(count)]
            parts = [unpack(self.of_values(values, block), len(theta), len(block)) for block in blocks]
        return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts], axis=1)

    def _piece(self, values: Values, rows: Rows) -> Number:
        failed = rows.failed
        running = rows.running
        entered = rows.entered
        intervals = rows.intervals
        ages = np.concatenate([failed.age, running.age, entered.age, intervals.lower, intervals.upper], -1)
        weights = np.concatenate(
            [-failed.weight, -running.weight, entered.weight, -intervals.weight, 0 * intervals.weight], -1
        )
        codes = rows.codes
        of_all = codes and np.concatenate([*codes, codes.intervals], -1)
        hazard = self.model.for_rows(of_all).cumulative_hazard(values, ages)
        count = intervals.weight.shape[-1]
        if count and self.model.whole_line:  # "before the first inspection" reaches back to −∞
            counted = np.ones(ages.shape, bool)
            counted[..., -2 * count : -count] = intervals.lower != 0
            hazard = where(counted, hazard, 0.0)
        result = total(hazard, weights)
        if failed.age.size:
            log_hazard = self.model.for_rows(codes and codes.failed).log_hazard(values, failed.age)
            result = result + total(log_hazard, failed.weight)
        if count:
            within = linear(hazard, lambda d: d[..., -count:]) - linear(hazard, lambda d: d[..., -2 * count : -count])
            met = where(intervals.weight > 0, within, 1.0)
            result = result + total(log_failing(met), intervals.weight)
        return result


@dataclass(frozen=True)
class Tally:
    """All that constant rates can learn from data. The first axis is the condition, the second the sample.

    `events` are failures at known ages, and `exposure` is the time known to be survived. The failures found at
    inspections number `counts` (sample, interval), in intervals that hold `spans` (condition, interval) of each.
    """

    events: Array
    exposure: Array
    spans: Array
    counts: Array

    @classmethod
    def of_events(cls, events: Array, exposure: Array) -> Tally:
        """Return the tally where every failure has a known age."""
        events, exposure = events.reshape(len(events), -1), exposure.reshape(len(events), -1)
        return cls(events, exposure, np.zeros((len(events), 0)), np.zeros((events.shape[1], 0)))

    @classmethod
    def of_rows(cls, rows: Rows, schedule: Schedule, phases: Array | None = None) -> Tally:
        """Return the tally of one sample, or of a batch that shares its inspections. `phases` go by the rows' codes."""
        clocks = (
            [schedule] * 4 if phases is None or not rows.codes else [Shifted(schedule, phases[c]) for c in rows.codes]
        )
        of_failed, of_running, of_entered, of_intervals = clocks

        def time(clock: Schedule, ages: Array, weight: Array) -> Array:
            return np.array([(spent * weight).sum(-1) for spent in clock.time_in(ages)])

        condition = of_failed.condition_at(rows.failed.age)
        intervals = rows.intervals
        events = np.array([(rows.failed.weight * (condition == c)).sum(-1) for c in range(schedule.n_conditions)])
        exposure = time(of_failed, *rows.failed) + time(of_running, *rows.running) - time(of_entered, *rows.entered)
        exposure += time(of_intervals, intervals.lower, intervals.weight)
        first = (..., 0, slice(None)) if rows.is_batch else (...,)
        lower, upper = (ages[:1] if rows.is_batch else ages for ages in (intervals.lower, intervals.upper))
        spans = (np.array(of_intervals.time_in(upper)) - np.array(of_intervals.time_in(lower)))[first]
        spans[spans < SWITCH_TOLERANCE * upper] = 0.0
        exposure[exposure < SWITCH_TOLERANCE * exposure.sum(0)] = 0.0
        return replace(cls.of_events(events, exposure), spans=spans, counts=np.atleast_2d(intervals.weight))

    @np.errstate(all="ignore")
    def closed_form(self) -> Array:
        """Return the rates: exact where times are known or whole parts were counted, and otherwise close.

        Times known: rate = d/X. Counts only, for parts of length T begun by A units: rate = −ln(1 − d/A)/T.
        """
        counted = (self.spans / self.spans.sum(0)) @ self.counts.T
        length = np.where(counted > 0, (self.spans**2 / self.spans.sum(0)) @ self.counts.T / counted, 0.0)
        begun = np.where(counted > 0, counted + self.exposure / length, 1.0)
        whole_parts = (counted > 0) & (self.events == 0) & (self.exposure > 0)
        rough = (self.events + counted) / (self.exposure + counted * length / 2)
        return np.nan_to_num(np.where(whole_parts, -np.log1p(-counted / begun) / length, rough), nan=0.0)


class RateLikelihood(Likelihood):
    """Constant rates: Σ (d·ln rate − rate·X), plus a term for each inspected interval."""

    def __init__(self, space: Space, tally: Tally) -> None:
        self.space = space
        self.tally = tally
        self.width = 1 + tally.spans.shape[1]
        self.is_concave = True  # in the rates

    def guess(self, near: Array, count: int) -> Array:
        """Return the closed form of each sample."""
        return self.space.theta(list(self.tally.closed_form()))

    def of_values(self, values: Values, members: Array) -> Number:
        """Return the log-likelihood at parameter values, as a column."""
        tally = self.tally
        key: Any = members if len(tally.counts) > 1 else 0
        result: Number = 0.0
        for rate, events, exposure in zip(
            values, tally.events[:, key, None], tally.exposure[:, key, None], strict=True
        ):
            result = result - rate * exposure
            if events.any():
                result = result + where(events > 0, events * np.log(rate), 0.0)
        if tally.spans.size:
            met = sum(rate * span for rate, span in zip(values, tally.spans, strict=True))
            result = result + total(log_failing(where(tally.counts[key] > 0, met, 1.0)), tally.counts[key])
        return result

"""Histories of stress as chains of steps and ramps: the profiles of a test, or a log of real use."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lifetest_core.data.schedules import SWITCH_TOLERANCE
from lifetest_core.jets import Array, running_total
from lifetest_core.lazy import lazy
from lifetest_core.models.clocks.stress_grid import POINTS, StressGrid, times_at_points
from lifetest_core.models.predictors.terms import Relation, Term

_POWER_STEP = 1.4
"""Along one stretch a powered stress changes by at most this factor, so that at a power of 20 the speed changes by
under e⁷, which eight Gauss nodes integrate to ten digits."""
_LEAST_SHARE = 1e-8
"""A ramp from 0 is cut into stretches down to this share of its top. What lies below does no harm that counts."""
_THERMAL_STEP = 2.0
"""The most that 1/kT changes along one stretch, in 1/eV: the speed then changes by e⁴ at 2 eV."""
_STRETCHES_IN_THE_RANGE = 16
"""Any other stress changes along one stretch by at most this share of its tested range."""
_MOST_CUTS = 200
_WIDEST_ON_A_GRID = 2
"""Nearer to 0, a power of the stress bends too sharply for an even grid. Temperatures count in kelvin."""


@dataclass(frozen=True)
class Stretch:
    """A time over which each condition holds, or runs in a straight line to its value in `ends`.

    The conditions are encoded as by `Relation.encoded`. Nothing wears in a stretch that is not on.
    """

    length: float
    conditions: Mapping[str, float]
    ends: Mapping[str, float]
    is_on: bool = True

    def at(self, share: float) -> dict[str, float]:
        """Return the conditions that change, at a share of the way through."""
        return {name: self.conditions[name] * (1 - share) + end * share for name, end in self.ends.items()}


def _cuts(term: Term, start: float, end: float, tested: Array) -> Array:
    """Return the shares of the way along a ramp at which one stress needs it to be cut."""
    low, high = sorted((start, end))
    if term.kind == "power":
        least = max(low, _LEAST_SHARE * high)
        values = np.geomspace(least, high, math.ceil(math.log(high / least, _POWER_STEP)) + 1)
        return (values[int(least == low) : -1] - start) / (end - start)
    change = float(np.ptp(term.x(np.array([low, high]))))
    most = _THERMAL_STEP if term.unit else (np.ptp(term.x(tested)) or change) / _STRETCHES_IN_THE_RANGE
    return np.linspace(0, 1, min(math.ceil(change / most), _MOST_CUTS) + 1)[1:-1]


def _cut(stretch: Stretch, relation: Relation) -> list[Stretch]:
    """Return a ramp as stretches that are short enough to integrate."""
    shares = {0.0, 1.0}
    for name, end in stretch.ends.items():
        shares.update(_cuts(relation.terms[name], stretch.conditions[name], end, relation.tested[name]).tolist())
    if len(shares) == 2:
        return [stretch]
    return [
        Stretch((stop - start) * stretch.length, {**stretch.conditions, **stretch.at(start)}, stretch.at(stop))
        for start, stop in itertools.pairwise(sorted(shares))
    ]


@dataclass(frozen=True, eq=False)
class Chain:
    """A row of stretches for each history. Shorter ones are padded with stretches of no length.

    `at_start` and `changes` hold the conditions at the start of each stretch, and their changes over it, flattened.
    The last stretch of a history that does not repeat goes on for good. `switches` are the ages at which the stretches
    that were given begin, before any ramp was cut.
    """

    lengths: Array
    is_on: Array
    last: Array
    repeats: bool
    at_start: Mapping[str, Array]
    changes: Mapping[str, Array]
    switches: Sequence[Array]
    terms: Mapping[str, Term]

    @classmethod
    def of(cls, histories: Sequence[Sequence[Stretch]], relation: Relation, *, repeats: bool) -> Chain:
        """Return the chain of some histories, each with a stretch that is on."""
        switches = [running_total(np.array([stretch.length for stretch in history])) for history in histories]
        rows = []
        for history in histories:
            row = [part for stretch in history for part in _cut(stretch, relation)]
            if row[-1].ends and not repeats:  # past its end, a ramp holds
                row.append(Stretch(math.inf, {**row[-1].conditions, **row[-1].ends}, {}))
            # A stretch that is off has no stresses, and borrows some so that its speed is a number to multiply by 0.
            on = next(stretch for stretch in row if stretch.is_on)
            rows.append([x if x.is_on else replace(x, conditions=on.conditions, ends={}) for x in row])
        width = max(map(len, rows))
        flat = [x for row in rows for x in (*row, *[replace(row[-1], length=0.0, ends={})] * (width - len(row)))]
        at_start = {name: np.array([x.conditions[name] for x in flat]) for name in flat[0].conditions}
        changing = dict.fromkeys(name for stretch in flat for name in stretch.ends)
        return cls(
            lengths=np.array([stretch.length for stretch in flat]).reshape(-1, width),
            is_on=np.array([stretch.is_on for stretch in flat]).reshape(-1, width),
            last=np.array([len(row) - 1 for row in rows]),
            repeats=repeats,
            at_start=at_start,
            changes={k: np.array([x.ends.get(k, x.conditions[k]) for x in flat]) - at_start[k] for k in changing},
            switches=switches,
            terms=relation.terms,
        )

    @property
    def width(self) -> int:
        """The number of stretches in a row."""
        return self.lengths.shape[1]

    @property
    def has_ramps(self) -> bool:
        """Whether any stress changes within a stretch."""
        return bool(self.changes)

    @lazy
    def is_ramp(self) -> Array:
        """Which stretches are ramps, flattened."""
        return np.any([change != 0 for change in self.changes.values()], axis=0)

    @lazy
    def starts(self) -> Array:
        """The age at which each stretch starts."""
        return running_total(self.lengths)

    @lazy
    def periods(self) -> Array:
        """The age at which each history's last stretch ends."""
        return self.lengths.sum(axis=1)

    def conditions_at(self, stretches: Array, elapsed: Array) -> dict[str, Array]:
        """Return the conditions at some time into each of some stretches."""
        conditions = {name: values[stretches] for name, values in self.at_start.items()}
        # Keeping a hair inside the stretch keeps a powered stress above 0.
        share = np.clip(np.nan_to_num(elapsed / self.lengths.ravel()[stretches]), 1e-12, 1 - 1e-12)
        for name, change in self.changes.items():
            conditions[name] = conditions[name] + change[stretches] * share
        return conditions

    def samples(self) -> tuple[dict[str, Array], Array]:
        """Return conditions that stand for all the time that is on, and how long each lasts."""
        stretches = np.flatnonzero((self.is_on & (self.lengths > 0)).ravel())
        lengths = self.lengths.ravel()[stretches]
        if not self.has_ramps:
            return {name: values[stretches] for name, values in self.at_start.items()}, lengths
        nodes, weights = np.polynomial.legendre.leggauss(4)
        elapsed = np.outer(np.where(np.isinf(lengths), 0.0, lengths), (1 + nodes) / 2).ravel()
        return self.conditions_at(np.repeat(stretches, len(nodes)), elapsed), np.outer(lengths, weights / 2).ravel()

    @lazy
    def grid(self) -> StressGrid | None:
        """The chain on a grid of its stress, if it is one long log in which one stress varies, and not too widely."""
        varying = [name for name, x in self.at_start.items() if np.ptp(x) or name in self.changes]
        if len(self.last) > 1 or not self.repeats or len(varying) != 1 or self.width < POINTS:
            return None
        (name,) = varying
        lengths = self.lengths.reshape(-1, 1)
        nodes, weights = np.polynomial.legendre.leggauss(8)
        stretches = np.repeat(np.arange(self.width)[:, None], len(nodes), axis=1)
        stresses = self.conditions_at(stretches, lengths * (1 + nodes) / 2)[name]
        least, most = self.terms[name].absolute(np.array([stresses.min(), stresses.max()]))
        if not most / _WIDEST_ON_A_GRID < least < most:
            return None
        points, times = times_at_points(stresses, lengths * weights / 2 * self.is_on.reshape(-1, 1))
        steady = {other: np.full(POINTS, values[0]) for other, values in self.at_start.items()}
        return StressGrid(steady | {name: points}, times)

    def place(self, codes: Array, ages: Array) -> tuple[Array, Array, Array]:
        """Return the whole repeats before each age, its stretch in the flattened table, and the time spent in that."""
        codes, ages = np.broadcast_arrays(codes, ages)
        laps = np.zeros(ages.shape)
        within = ages
        if self.repeats:
            laps = np.maximum(np.ceil(ages * (1 - SWITCH_TOLERANCE) / self.periods[codes]) - 1, 0.0)
            within = ages - laps * self.periods[codes]
        just_before = within - ages * SWITCH_TOLERANCE  # an age at a switch belongs to the stretch that ends there
        if len(self.last) == 1:
            passed = np.searchsorted(self.starts[0, 1:], just_before)
        else:
            passed = np.count_nonzero(just_before[..., None] > self.starts[codes][..., 1:], axis=-1)
        stretches = codes * self.width + np.minimum(passed, self.last[codes])
        return laps, stretches, within - self.starts.ravel()[stretches]

    def switches_before(self, age: float) -> Array:
        """Return the ages before `age` at which the stresses of any history change their course."""
        ages = [
            own + period * np.arange(math.ceil(age / period))[:, None] if self.repeats else own
            for own, period in zip(self.switches, self.periods, strict=True)
        ]
        distinct = np.unique(np.concatenate([np.ravel(x) for x in ages]))
        return distinct[(distinct > 0) & (distinct < age)]

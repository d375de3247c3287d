"""Data sorted by what each row adds to the likelihood, for one sample or for a batch of samples."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from lifetest_core.data.columns import units_in
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.schedules import SWITCH_TOLERANCE
from lifetest_core.jets import Array

_MANY_ROWS = 200
_ALL = slice(None)


class Ages(NamedTuple):
    """Ages with their counts."""

    age: Array
    weight: Array


class Spans(NamedTuple):
    """Intervals (lower, upper] with their counts of failures."""

    lower: Array
    upper: Array
    weight: Array


class Codes(NamedTuple):
    """For each kind of row, the number of the level of the factors that each row is at."""

    failed: Array
    running: Array
    entered: Array
    intervals: Array


@dataclass(frozen=True)
class Rows:
    """Exact failures, survivors, late entries and interval failures.

    In a batch every array has one row a sample, and weights of 0 pad the shorter samples.
    """

    failed: Ages
    running: Ages
    entered: Ages
    intervals: Spans
    codes: Codes | None = None

    @classmethod
    def of(cls, data: LifeData, codes: Array | None = None, part: slice = _ALL) -> Rows:
        """Return the rows of one sample, or of a `part` of it, without the empty ones. `codes` has their levels."""
        lower, upper, counts, entry = (column[part] for column in (data.lower, data.upper, data.counts, data.entry))
        used = counts > 0
        is_open = upper == np.inf
        ends = Ages(lower[:0], counts[:0])
        if codes is None and len(lower) > _MANY_ROWS:  # most survivors leave together, and can be one row
            is_last = is_open & (lower == (end := lower.max()))
            if units := units_in(counts, is_last):
                ends = Ages(np.array([end]), np.array([units]))
                is_open = is_open & ~is_last
        failed, running, late, intervals = (
            np.flatnonzero(used & mask)
            for mask in (lower == upper, is_open, entry > 0, (lower < upper) & data.failed[part])
        )
        return cls(
            Ages(lower[failed], counts[failed]),
            Ages(np.concatenate([lower[running], ends.age]), np.concatenate([counts[running], ends.weight])),
            Ages(entry[late], counts[late]),
            Spans(lower[intervals], upper[intervals], counts[intervals]),
            None if codes is None else Codes(codes[failed], codes[running], codes[late], codes[intervals]),
        )

    @classmethod
    def of_each_unit(cls, data: LifeData, codes: Array | None) -> tuple[Rows, Array]:
        """Return a batch in which each distinct row is a sample of one unit, and the number of units like it."""
        used = data.counts > 0
        table = np.column_stack([data.lower, data.upper, data.entry, np.zeros(len(used)) if codes is None else codes])
        table, index = np.unique(table[used], axis=0, return_inverse=True)
        lower, upper, entry, level = table.T[..., None]
        exact = lower == upper
        running = np.isinf(upper)
        late = entry > 0
        intervals, filler = ~exact & ~running, data.oldest  # a row of weight 0 still needs an age that the law allows
        rows = cls(
            Ages(np.where(exact, lower, data.upper[used].min()), exact * 1.0),
            Ages(np.where(running, lower, filler), running * 1.0),
            Ages(np.where(late, entry, filler), late * 1.0),
            Spans(np.where(intervals, lower, 0.0), np.where(intervals, upper, filler), intervals * 1.0),
            None if codes is None else Codes(*[level.astype(np.intp)] * 4),
        )
        return rows, np.bincount(index.ravel(), data.counts[used]).astype(float)

    @classmethod
    def joined(cls, parts: Mapping[int, Rows]) -> Rows:
        """Return the rows of several levels as one, each with its level's number."""
        by_kind = list(zip(*(rows.groups for rows in parts.values()), strict=True))
        groups: list[Any] = [
            type(kind[0])(*(np.concatenate(columns, -1) for columns in zip(*kind, strict=True))) for kind in by_kind
        ]
        codes = (
            np.concatenate([np.full(group.weight.shape, code) for code, group in zip(parts, kind, strict=True)], -1)
            for kind in by_kind
        )
        return replace(cls(*groups), codes=Codes(*codes))

    def at_level(self, code: int) -> Rows:
        """Return the rows of one level. In a batch, every sample has its levels in the same places."""
        assert self.codes
        keys = [(..., np.flatnonzero(np.atleast_2d(codes)[0] == code)) for codes in self.codes]
        return replace(self._picked(keys), codes=None)

    def at_levels_only(self, is_kept: Array) -> Rows:
        """Return a batch in which only some levels (columns) of each sample (rows) have any weight."""
        assert self.codes
        pairs: Iterator[tuple[Any, Array]] = zip(self.groups, self.codes, strict=True)
        groups = [x._replace(weight=x.weight * np.take_along_axis(is_kept, codes, axis=1)) for x, codes in pairs]
        return replace(Rows(*groups), codes=self.codes)

    @property
    def is_batch(self) -> bool:
        """Whether there are many samples."""
        return self.failed.age.ndim > 1

    @property
    def width(self) -> int:
        """The number of rows in a sample."""
        return sum(group.weight.shape[-1] for group in self.groups)

    @property
    def n_failures(self) -> Array:
        """The number of failures in each sample."""
        return self.failed.weight.sum(-1) + self.intervals.weight.sum(-1)

    @property
    def oldest(self) -> float:
        """The greatest age in any row."""
        return max(float(ages.max(initial=0.0)) for ages in (self.failed.age, self.running.age, self.intervals.upper))

    @property
    def first_failure(self) -> float:
        """The least age by which a unit is known to have failed."""
        return min(float(ages.min(initial=np.inf)) for ages in (self.failed.age, self.intervals.upper))

    @property
    def groups(self) -> tuple[Ages, Ages, Ages, Spans]:
        """The four kinds of row."""
        return self.failed, self.running, self.entered, self.intervals

    def failures_by_code(self, size: int) -> Array:
        """Return the failures at each of `size` codes."""
        assert self.codes
        codes = np.concatenate([self.codes.failed, self.codes.intervals])
        return np.bincount(codes, np.concatenate([self.failed.weight, self.intervals.weight]), size)

    def last_ages(self) -> tuple[Array, Array, Array]:
        """Return the age at which each row was last looked at, its count and its level."""
        assert self.codes
        return (
            np.concatenate([self.failed.age, self.running.age, self.intervals.upper]),
            np.concatenate([self.failed.weight, self.running.weight, self.intervals.weight]),
            np.concatenate([self.codes.failed, self.codes.running, self.codes.intervals]),
        )

    def take(self, key: Any) -> Rows:
        """Return the rows with `key` applied to every array."""
        return self._picked([key] * 4)

    def _picked(self, keys: Sequence[Any]) -> Rows:
        """Return the rows with a key of its own applied to each kind."""
        groups: list[Any] = [
            type(group)(*(column[key] for column in group)) for group, key in zip(self.groups, keys, strict=True)
        ]
        groups.append(self.codes and Codes(*(codes[key] for codes, key in zip(self.codes, keys, strict=True))))
        return Rows(*groups)

    def thinned(self, most: int) -> Rows:
        """Return about `most` rows of each kind, weighted to stand for all."""
        few = self._picked([slice(None, None, max(1, len(group.weight) // most)) for group in self.groups])
        pairs: Iterator[tuple[Any, Any]] = zip(few.groups, self.groups, strict=True)
        groups = [thin._replace(weight=thin.weight * whole.weight.sum() / thin.weight.sum()) for thin, whole in pairs]
        return replace(Rows(*groups), codes=few.codes)

    def pieces(self, width: int) -> Iterator[Rows]:
        """Yield the rows in pieces of at most `width` rows of each kind."""
        for start in range(0, max(1, *(group.weight.shape[-1] for group in self.groups)), width):
            yield self.take((..., slice(start, start + width)))

    def has_common_age(self) -> Array:
        """Return whether failure at one single age would explain every row. No finite shape exists then."""
        alive = [(self.failed.age, self.failed.weight), self.running, (self.intervals.lower, self.intervals.weight)]
        dead = [self.failed, (self.intervals.upper, self.intervals.weight)]
        latest = np.max([np.max(age, -1, where=weight > 0, initial=-np.inf) for age, weight in alive], 0)
        return latest <= np.min([np.min(age, -1, where=weight > 0, initial=np.inf) for age, weight in dead], 0)

    def condensed(self, bins: int, breaks: Array) -> Rows:
        """Return far fewer rows with nearly the same likelihood, for work that evaluates it thousands of times.

        The ages in each narrow bin become two weighted ages with the same count, mean, variance and skewness: a Gauss
        rule, whose error falls with the fourth power of the bin's width. No bin crosses one of the `breaks`, where a
        hazard may jump. Interval rows are merged where they are equal, and otherwise kept.
        """
        ends, index = np.unique(self.intervals.lower + 1j * self.intervals.upper, return_inverse=True)
        intervals = Spans(ends.real.copy(), ends.imag.copy(), np.bincount(index, self.intervals.weight).astype(float))
        failed, running, entered = (_condense(ages, bins, breaks) for ages in (self.failed, self.running, self.entered))
        return Rows(failed, running, entered, intervals)


def _condense(ages: Ages, bins: int, breaks: Array) -> Ages:
    distinct, index = np.unique(ages.age, return_inverse=True)
    weight = np.bincount(index, ages.weight).astype(float)
    if len(distinct) <= 2 * (bins + len(breaks)):
        return Ages(distinct, weight)
    share = bins // 3
    edges = np.concatenate(
        [
            distinct[np.linspace(0, len(distinct) - 1, share).astype(int)],
            np.geomspace(distinct[1], distinct[-1], share),
            np.linspace(distinct[0], distinct[-1], share),
            breaks * (1 + SWITCH_TOLERANCE),
        ]
    )
    _, index = np.unique(np.searchsorted(np.sort(edges), distinct), return_inverse=True)
    count = np.bincount(index, weight)
    mean = np.bincount(index, weight * distinct) / count
    offset = distinct - mean[index]
    variance = np.bincount(index, weight * offset**2) / count
    spread = variance > (1e-13 * mean) ** 2
    lean = np.bincount(index, weight * offset**3)[spread] / (2 * count[spread] * variance[spread])
    reach = np.sqrt(lean**2 + variance[spread])
    above = count[spread] * (reach - lean) / (2 * reach)
    return Ages(
        np.concatenate([mean[~spread], mean[spread] + lean - reach, mean[spread] + lean + reach]),
        np.concatenate([count[~spread], count[spread] - above, above]),
    )

"""Data sorted by what each row adds to the likelihood, for one sample or for a batch of samples."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.schedules import SWITCH_TOLERANCE
from lifetest_core.jets import Array


class Ages(NamedTuple):
    """Ages with their counts."""

    age: Array
    weight: Array


class Spans(NamedTuple):
    """Intervals (lower, upper] with their counts of failures."""

    lower: Array
    upper: Array
    weight: Array


@dataclass(frozen=True)
class Rows:
    """Exact failures, survivors, late entries and interval failures.

    In a batch every array has one row a sample, and weights of 0 pad the shorter samples.
    """

    failed: Ages
    running: Ages
    entered: Ages
    found: Spans

    @classmethod
    def of(cls, data: LifeData) -> Rows:
        """Return the rows of one sample, without the empty ones."""
        lower, upper, counts = data.lower, data.upper, data.counts
        used, is_open = counts > 0, upper == np.inf
        failed, running, late, found = (
            np.flatnonzero(used & mask)
            for mask in (lower == upper, is_open, data.entry > 0, (lower < upper) & ~is_open)
        )
        return cls(
            Ages(lower[failed], counts[failed]),
            Ages(lower[running], counts[running]),
            Ages(data.entry[late], counts[late]),
            Spans(lower[found], upper[found], counts[found]),
        )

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
        return self.failed.weight.sum(-1) + self.found.weight.sum(-1)

    @property
    def oldest(self) -> float:
        """The greatest age in any row."""
        return max(float(ages.max(initial=0.0)) for ages in (self.failed.age, self.running.age, self.found.upper))

    @property
    def groups(self) -> tuple[Ages, Ages, Ages, Spans]:
        """The four kinds of row."""
        return self.failed, self.running, self.entered, self.found

    def take(self, key: Any) -> Rows:
        """Return the rows with `key` applied to every array."""
        groups: list[Any] = [type(group)(*(column[key] for column in group)) for group in self.groups]
        return Rows(*groups)

    def pieces(self, width: int) -> Iterator[Rows]:
        """Yield the rows in pieces of at most `width` rows of each kind."""
        for start in range(0, max(1, *(group.weight.shape[-1] for group in self.groups)), width):
            yield self.take((..., slice(start, start + width)))

    def has_common_age(self) -> Array:
        """Return whether failure at one single age would explain every row. No finite shape exists then."""
        alive = [(self.failed.age, self.failed.weight), self.running, (self.found.lower, self.found.weight)]
        dead = [self.failed, (self.found.upper, self.found.weight)]
        latest = np.max([np.max(age, -1, where=weight > 0, initial=-np.inf) for age, weight in alive], 0)
        return latest <= np.min([np.min(age, -1, where=weight > 0, initial=np.inf) for age, weight in dead], 0)

    def condensed(self, bins: int, breaks: Array) -> Rows:
        """Return far fewer rows with nearly the same likelihood, for work that evaluates it thousands of times.

        The ages in each narrow bin become two weighted ages with the same count, mean, variance and skewness: a Gauss
        rule, whose error falls with the fourth power of the bin's width. No bin crosses one of the `breaks`, where a
        hazard may jump. Interval rows are merged where they are equal, and otherwise kept.
        """
        ends, index = np.unique(self.found.lower + 1j * self.found.upper, return_inverse=True)
        found = Spans(ends.real.copy(), ends.imag.copy(), np.bincount(index, self.found.weight).astype(float))
        failed, running, entered = (_condense(ages, bins, breaks) for ages in (self.failed, self.running, self.entered))
        return Rows(failed, running, entered, found)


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

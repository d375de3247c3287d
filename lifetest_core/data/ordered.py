"""The first r of n ordered lives: what the exact tests and the quick estimators work from."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.schemes import Scheme
from lifetest_core.errors import LifeTestError, NoEstimateError, check_count, check_number
from lifetest_core.jets import Array
from lifetest_core.lazy import lazy
from lifetest_core.text import counted, number

MAX_EXPANDED = 2_000_000
_FURTHEST = 1e9
"""Counted from a threshold this many test lengths back, the ages have too few digits left to differ."""


@dataclass(frozen=True, eq=False)
class Ordered:
    """Sorted failure ages with their counts, among `n` units of which the rest ran to `end`. Ranks start at 1."""

    ages: Array
    counts: Array
    n: int
    end: float

    @staticmethod
    def fault(data: LifeData, *, type_two: bool = False) -> str | None:
        """Return why the data are not such a sample, if they are not."""
        if not data.n_failures:
            return "there are no failures"
        if type_two and data.stated_scheme is Scheme.TYPE_I and len(data.censoring.ends):
            return "the test was stopped at a set time"
        return data.censoring.fault(Scheme.TYPE_II if type_two or data.has_intervals else Scheme.TYPE_I)

    @classmethod
    def of(cls, data: LifeData | Ordered, *, type_two: bool = False) -> Ordered:
        """Return the ordered failures of a test with one end. With `type_two`, it must have ended at a failure."""
        if isinstance(data, Ordered):
            return data
        if not isinstance(data, LifeData):
            raise LifeTestError("The data must be a LifeData. Make one with read_table or LifeData.from_times.")
        data.check_lives()
        if fault := cls.fault(data, type_two=type_two):
            needed = "complete or type II data" if type_two else "the first failures of a test with one end"
            error = LifeTestError if data.n_failures else NoEstimateError
            raise error(f"This method needs {needed}, but here {fault}. Use the bounds of a fit instead.")
        failed = np.isfinite(data.upper) & (data.counts > 0)
        ages, index = np.unique(data.lower[failed], return_inverse=True)
        return cls(ages, np.bincount(index, data.counts[failed]), data.n_units, data.oldest)

    @lazy
    def r(self) -> int:
        """The number of failures."""
        return int(self.counts.sum())

    @property
    def first(self) -> float:
        """The first failure."""
        return float(self.ages[0])

    def at_rank(self, rank: int) -> float:
        """Return the age of the failure with this rank."""
        if check_count("The rank", rank) > self.r:
            raise LifeTestError(
                f"This needs failure number {rank:,}, but there are {counted(self.r, 'failure')}. Use an earlier one."
            )
        return float(self.ages[np.searchsorted(np.cumsum(self.counts), rank)])

    def past(self, origin: float, *, strictly: bool = False) -> Ordered:
        """Return the sample with ages counted from a known guarantee time."""
        if check_number("The threshold", origin) > self.first or (strictly and origin == self.first):
            raise LifeTestError(
                f"The threshold {number(origin, 6)} is not before the first failure, at {number(self.first, 6)}. "
                "Lower it, or treat it as unknown."
            )
        if -origin > _FURTHEST * self.end:
            raise LifeTestError(
                f"From a threshold of {number(origin)}, all the failures look equally old. Use one nearer to the first "
                f"failure, at {number(self.first, 6)}."
            )
        return Ordered(self.ages - origin, self.counts, self.n, self.end - origin)

    def time_on_test(self, power: float = 1.0) -> float:
        """Return the sum over all units of age^power."""
        return float(self.counts @ self.ages**power + (self.n - self.r) * self.end**power)

    def scaled(self, unit: float, power: float = 1.0) -> Ordered:
        """Return the sample of (age/unit)^power."""
        return Ordered((self.ages / unit) ** power, self.counts, self.n, np.float64(self.end / unit) ** power)

    def expanded(self) -> Array:
        """Return the age of each failure, one by one."""
        if self.r > MAX_EXPANDED:
            raise LifeTestError(
                f"This method takes failures one by one, and at most {MAX_EXPANDED:,}. Use a fit instead."
            )
        return np.repeat(self.ages, self.counts.astype(np.intp))

"""`PairData`: the ages at which the two components of each item failed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetest_core.data.columns import as_column, refuse_rows
from lifetest_core.data.life_data import MAX_COUNT, LifeData
from lifetest_core.errors import DataError, check_choice
from lifetest_core.jets import Array
from lifetest_core.text import counted

TIES = ("a_first", "b_first", "drop")


@dataclass(frozen=True, eq=False)
class PairData:
    """The ages at which each item's two components failed.

    Build one with `from_times`, `read_pairs` or `simulate_pairs`, and fit it with `fit_pair`.

    Attributes:
        time_a, time_b: The age at which each component failed, or `inf` if it did not.
        time_on_test: The age up to which each item was watched.
        counts: The number of items in each row.
        a_first: Whether component A was the first to fail, with any tie settled.
        n_units: The number of items.

    Example:
        >>> import lifetest_core as lt
        >>> pairs = lt.PairData.from_times([120, 250], [180, 95], time_on_test=300)
        >>> pairs.n_units, pairs.a_first.tolist()
        (2, [True, False])
    """

    time_a: Array
    time_b: Array
    time_on_test: Array
    counts: Array
    a_first: Array

    @classmethod
    def from_times(
        cls,
        time_a: ArrayLike,
        time_b: ArrayLike,
        time_on_test: ArrayLike,
        counts: ArrayLike | None = None,
        *,
        ties: str | None = None,
    ) -> PairData:
        """Return two-component data from the ages at failure.

        Args:
            time_a, time_b: The age at which each component failed. NaN or `inf` means that it did not.
            time_on_test: The age up to which each item was watched, or one age for all.
            counts: The whole number of items in each row, by default 1.
            ties: How to take an item whose components failed at one age, which the model does not allow: "a_first",
                "b_first" or "drop".

        Returns:
            The `PairData`.

        Raises:
            DataError: If a value is not valid, a failure comes after the time on test, or a tie is not settled.

        Example:
            >>> import lifetest_core as lt
            >>> lt.PairData.from_times([120, float("inf")], [180, 95], time_on_test=300).describe()
            '2 items: both components failed in 1, one in 1, neither in 0'
        """
        ages_a = as_column("time_a", time_a)
        ages_b = as_column("time_b", time_b, len(ages_a))
        ages_a = np.where(np.isnan(ages_a), np.inf, ages_a)
        ages_b = np.where(np.isnan(ages_b), np.inf, ages_b)
        ends = as_column("time_on_test", time_on_test, len(ages_a))
        weights = as_column("counts", 1 if counts is None else counts, len(ages_a))
        tied = (ages_a == ages_b) & np.isfinite(ages_a)
        checks = [
            (~((ends >= 0) & np.isfinite(ends)), "time_on_test", ends, "is not a finite age of 0 or more"),
            (
                ~((weights >= 0) & (weights <= MAX_COUNT) & (weights == np.floor(weights))),
                "count",
                weights,
                "is not a whole number",
            ),
            (tied & (ties is None), "time_a", ages_a, "equals time_b; set ties= to 'a_first', 'b_first' or 'drop'"),
        ]
        for name, ages in (("time_a", ages_a), ("time_b", ages_b)):
            checks.append((ages < 0, name, ages, "is negative"))
            checks.append((np.isfinite(ages) & (ages > ends), name, ages, "is after the item's time on test"))
        refuse_rows(checks)
        keep = weights > 0
        if ties is not None and check_choice("ties", ties, TIES) == "drop":
            keep &= ~tied
        if not keep.any():
            raise DataError("There are no items in the data. Give at least one row.")
        a_first = (ages_a < ages_b) | (tied & (ties == "a_first"))
        kept = [column[keep] for column in (ages_a, ages_b, ends, weights, a_first)]
        for column in kept:
            column.flags.writeable = False
        return cls(*kept)

    @property
    def n_units(self) -> int:
        """The number of items."""
        return int(self.counts.sum())

    def system_life(self, system: str) -> LifeData:
        """Return the items' own lives: until the first failure ("series") or the second ("parallel")."""
        life = (np.minimum if system == "series" else np.maximum)(self.time_a, self.time_b)
        return LifeData.from_times(np.minimum(life, self.time_on_test), np.isfinite(life), self.counts)

    def describe(self) -> str:
        """Return one sentence on what the data hold."""
        none, one, both = np.bincount(np.isfinite(self.time_a).astype(int) + np.isfinite(self.time_b), self.counts, 3)
        return (
            f"{counted(self.n_units, 'item')}: both components failed in {both:,.0f}, one in {one:,.0f}, "
            f"neither in {none:,.0f}"
        )

    def to_frame(self) -> pd.DataFrame:
        """Return the rows as a table, with NaN where a component did not fail."""
        frame = pd.DataFrame({"time_a": self.time_a, "time_b": self.time_b, "time_on_test": self.time_on_test})
        return frame.replace(np.inf, np.nan).assign(count=self.counts.astype(np.int64))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, PairData):
            return NotImplemented
        return self.to_frame().equals(other.to_frame()) and np.array_equal(self.a_first, other.a_first)

    def __hash__(self) -> int:
        return hash(self.n_units)

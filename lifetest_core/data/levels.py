"""The distinct combinations of some factors, and which of them each row is at."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifetest_core.data.factors import BLANK, level_text, rows_at
from lifetest_core.data.life_data import LifeData
from lifetest_core.errors import DataError, LifeTestError
from lifetest_core.jets import Array
from lifetest_core.text import listed

MOST_LEVELS = 40
"""With more levels, each has too few units to be looked at by itself."""
_MOST_SORTED = MOST_LEVELS**2
"""More numbers than this are never listed, so their order does not matter."""


@dataclass(frozen=True, eq=False)
class Levels:
    """`table` has each factor's value at each level, and `codes` the level of each row of the data."""

    table: Mapping[str, Array]
    codes: Array

    @classmethod
    def of(cls, data: LifeData, factors: Sequence[str]) -> Levels:
        """Return the levels that have units: numbers in rising order, and labels as they first come."""
        names = [data.factors.header(factor) for factor in factors]
        used = data.counts > 0
        rows = slice(None) if used.all() else np.where(used, np.arange(len(used)), np.argmax(used))
        columns = [data.factors[name][rows] for name in names]
        codes = np.zeros(len(used), np.intp)
        for place, column in enumerate(columns):
            of_column, count = _numbered(column)
            codes = pd.factorize(codes * count + of_column, sort=True)[0] if place else of_column
        examples = np.empty(codes.max() + 1, np.intp)
        examples[codes] = np.arange(len(codes))
        return cls({name: column[examples] for name, column in zip(names, columns, strict=True)}, codes)

    def __len__(self) -> int:
        return len(next(iter(self.table.values()))) if self.table else 1

    def at(self, code: int) -> dict[str, object]:
        """Return the factors' values at one level."""
        return {name: column[code] for name, column in self.table.items()}

    def label(self, code: int) -> str:
        """Return a level in a word or two."""
        return ", ".join(level_text(column[code]) or BLANK for column in self.table.values())

    def in_sorted_order(self) -> list[int]:
        """Return the levels' numbers by their values, and not by which came first in the table."""
        return pd.DataFrame(dict(self.table)).sort_values(list(self.table)).index.tolist()

    def code_of(self, given: Mapping[str, object]) -> int:
        """Return the level with these values."""
        values = by_header(given, list(self.table))
        return int(np.argmax(np.all([rows_at(name, self.table[name], values[name]) for name in self.table], axis=0)))

    def refuse(self, bad: Array, name: str, fault: str) -> None:
        """Raise an error that names the first row at a `bad` level, if there is one."""
        if bad.any():
            row = int(np.argmax(bad[self.codes]))
            value = level_text(self.table[name][self.codes[row]]) or "a blank"
            raise DataError(f"Row {row + 1}, “{name}”: {value} {fault}.")


def _numbered(column: Array) -> tuple[Array, int]:
    """Return the number of each row's value, and how many values there are."""
    if column.dtype.kind == "f":  # sorting numbers is quicker than hashing them
        distinct = np.unique(column)
        if len(distinct) <= _MOST_SORTED:
            return np.searchsorted(distinct, column), len(distinct)
        if len(distinct) == len(column):
            return np.arange(len(column)), len(column)
    codes, distinct = pd.factorize(column, use_na_sentinel=False)
    return codes, len(distinct)


def by_header(given: Mapping[str, object], names: Sequence[str]) -> dict[str, object]:
    """Return a value for each of `names` from a user's mapping, whose keys may be in another letter case."""
    if not isinstance(given, Mapping):
        example = f", such as {{{names[0]!r}: …}}" if names else ""
        raise LifeTestError(f"Give the conditions as a mapping from each factor to its value{example}.")
    known = {name.casefold(): name for name in names} | {name: name for name in names}
    values = {known.get(key, known.get(str(key).strip().casefold(), key)): value for key, value in given.items()}
    if set(values) != set(names):
        raise LifeTestError(f"Give a value for {listed(f'“{name}”' for name in names)}, and for nothing else.")
    return values

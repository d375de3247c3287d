"""What a column holds, whatever it is called."""

from __future__ import annotations

import re
import unicodedata

import numpy as np
import pandas as pd

from lifetest_core.jets import Array
from lifetest_core.lazy import lazy
from lifetest_core.tables.cells.numbers import (
    LOOKS_NUMERIC,
    NOT_GIVEN,
    OPEN_ENDS,
    NumberColumn,
    looks_like_date,
    read_numbers,
)
from lifetest_core.tables.cells.status import codes_of
from lifetest_core.tables.cells.vocabulary import Topic, topic
from lifetest_core.tables.problems import QuestionError

MOST_LEVELS = 50
"""More distinct values than this are not "a few levels", however long the table."""
_GLANCE = 200
"""How many distinct values are enough to tell text from numbers."""
_MOST_TIDIED = 10_000
"""A column with more distinct cells than this is no factor, so its spellings are not compared."""
_ENDLESS = ("inf", "+inf", "infinity", "∞")


def as_it_looks(label: str) -> str:
    """Return one spelling for all labels that look alike: plain single spaces, and no invisible marks."""
    visible = re.sub("[\u00ad\u200b\u2060\ufeff]", "", unicodedata.normalize("NFC", label))
    return " ".join(visible.split())


class Column:
    """A column's cells. Each distinct cell is examined once, so that a million rows cost little."""

    def __init__(self, name: str, cells: pd.Series, delimiter: str | None = None, decimal: str | None = None) -> None:
        self.name = name
        self.cells = cells
        self.delimiter = delimiter
        self.decimal = decimal
        self.has_clear_marks = True

    @lazy
    def topic(self) -> Topic | None:
        """What the header says that the column is about."""
        return topic(self.name)

    @lazy
    def _factorised(self) -> tuple[Array, pd.Series]:
        places, levels = pd.factorize(self.cells)
        if len(levels) <= _MOST_TIDIED and levels.str.contains("[^ -~]|  ").any():
            merged, levels = pd.factorize(levels.map(as_it_looks))
            places = merged[places]
        return places, pd.Series(levels, dtype="str")

    @property
    def places(self) -> Array:
        """Each row's place among the levels."""
        return self._factorised[0]

    @property
    def levels(self) -> pd.Series:
        """The distinct cells, a blank among them."""
        return self._factorised[1]

    @lazy
    def blank(self) -> Array:
        """Which rows are empty."""
        return (self.levels == "").to_numpy(bool)[self.places]

    @lazy
    def is_missing(self) -> Array:
        """Which rows are empty, or hold a dash or the like in place of a value."""
        return self.levels.str.lower().isin(NOT_GIVEN).to_numpy(bool)[self.places]

    @property
    def n_levels(self) -> int:
        """The number of distinct cells that hold anything."""
        return len(self.levels) - bool(self.blank.any())

    @lazy
    def codes(self) -> set[str]:
        """The first distinct cells, spelt as status codes are."""
        return set(codes_of(self.levels.head(_GLANCE))) - {""}

    @property
    def has_few_levels(self) -> bool:
        """Whether a few values repeat: at most two levels for every three filled rows."""
        return self.n_levels <= MOST_LEVELS and 3 * self.n_levels <= 2 * int(np.count_nonzero(~self.blank))

    @property
    def is_prose(self) -> bool:
        """Whether most cells are remarks of three words or more."""
        filled = [level for level in self.levels.head(_GLANCE) if level]
        return 2 * sum(len(level.split()) > 2 for level in filled) > len(filled)

    @property
    def holds_dates(self) -> bool:
        """Whether any of the first cells is a date."""
        return any(map(looks_like_date, self.levels.head(_GLANCE)))

    @lazy
    def numbers(self) -> Array | None:
        """The cells as numbers, with NaN for a blank and inf for "inf". None if any is something else."""
        glance = [level for level in self.levels.head(_GLANCE) if level.lower() not in OPEN_ENDS]
        if not glance or not all(map(LOOKS_NUMERIC.fullmatch, glance)):
            return None
        column = NumberColumn.of(self.levels)
        lowered = self.levels.str.lower()
        try:
            values = read_numbers(column, self.name, self.delimiter, self.decimal, whole=False)
        except QuestionError:
            values = column.values(".")
            self.has_clear_marks = False
        if np.any(~np.isfinite(values) & ~lowered.isin(OPEN_ENDS).to_numpy(bool)):
            return None
        values[lowered.isin(_ENDLESS).to_numpy(bool)] = np.inf
        return values[self.places]

    @property
    def is_whole(self) -> bool:
        """Whether the numbers could be counts."""
        if self.numbers is None:
            return False
        known = self.numbers[~np.isnan(self.numbers)]
        return not self.has_clear_marks or bool(np.all(np.isfinite(known) & (known >= 0) & (known == np.floor(known))))

    @property
    def numbers_the_rows(self) -> bool:
        """Whether the numbers are a row index, or serial numbers."""
        if self.numbers is None or not self.is_whole or self.n_levels < max(len(self.cells), 3):
            return False
        low = self.numbers.min()
        high = self.numbers.max()
        rows = len(self.cells)
        # Three or four counts can make a run by chance, so a short run must also be in order, and start at 0 or 1.
        is_run = high - low == rows - 1 and (rows > 4 or (low <= 1 and bool(np.all(np.diff(self.numbers) == 1))))
        is_padded = bool(self.levels.head(_GLANCE).str.match(r"0\d").any())
        return bool(is_run or is_padded or (low >= 1000 and high - low < low / 10))

    def as_factor(self) -> Array:
        """Return the values to keep: numbers if they are plainly that, and otherwise labels."""
        is_padded = self.levels.head(_GLANCE).str.match(r"0\d").any()
        if self.numbers is not None and self.has_clear_marks and not is_padded and not np.isinf(self.numbers).any():
            return self.numbers.copy()
        return self.labels()

    def labels(self) -> Array:
        """Return the cells as labels, without the apostrophe that guards a formula-like one."""
        levels = self.levels.str.replace(r"^'([-=+@])", r"\1", regex=True)
        return levels.to_numpy(object)[self.places]

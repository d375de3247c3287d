"""Where each row of the data came from: its file, its row and column there, and its serial."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetest_core.jets import Array

NO_ROW = 0
"""The row number of survivors that were stated beside a table, and so stand in none of its rows."""
EVERY_ROW = "*"
"""As the column of a place: all the rows with its serial are meant, which are one unit's repairs or readings."""


@dataclass(frozen=True)
class Place:
    """One place in a user's table. `column` is given only where a row holds units in several columns."""

    file: str
    row: int
    column: str = ""
    serial: str = ""

    def describe(self, *, with_file: bool = False) -> str:
        """Return the place as an engineer would name it.

        >>> Place("q3", 7, serial="FM-1004").describe(), Place("q4", 3, "Old").describe(with_file=True)
        ('FM-1004 (row 7)', 'row 3, column “Old” of “q4”')
        """
        if self.column == EVERY_ROW:
            return f"all of {self.serial}" + (f" in “{self.file}”" if with_file else "")
        words = "the added survivors" if self.row == NO_ROW else f"row {self.row}"
        if self.column:
            words += f", column “{self.column}”"
        if with_file:
            words += f" of “{self.file}”"
        return f"{self.serial} ({words})" if self.serial else words


@dataclass(frozen=True, eq=False)
class Origins:
    """A `Place` for each row of the data, held as the columns file, row, column and serial."""

    frame: pd.DataFrame

    @classmethod
    def of(cls, rows: ArrayLike, *, file: str = "", columns: object = "", serials: object = "") -> Origins:
        """Return the origins of some rows of one file. One text may stand for every row."""
        frame = pd.DataFrame({"row": np.asarray(rows, dtype=np.int64)})
        for name, values in (("file", file), ("column", columns), ("serial", serials)):
            frame[name] = pd.Series(values, index=frame.index, dtype="str")
        return cls(frame)

    @classmethod
    def joined(cls, parts: Sequence[Origins]) -> Origins:
        """Return several origins, one after the other."""
        return cls(pd.concat([part.frame for part in parts], ignore_index=True))

    @property
    def rows(self) -> Array:
        """Each row's number in its spreadsheet."""
        return self.frame["row"].to_numpy()

    def __getitem__(self, index: int) -> Place:
        file, row, column, serial = (self.frame[name].iloc[index] for name in ("file", "row", "column", "serial"))
        return Place(file, int(row), column, serial)

    def places(self, rows: Array) -> list[Place]:
        """Return the places of the rows at some positions."""
        picked = self.frame.iloc[rows]
        return list(map(Place, *(picked[name].tolist() for name in ("file", "row", "column", "serial"))))

    def take(self, rows: Array) -> Origins:
        """Return the origins of the rows that a mask, or a list of positions, picks."""
        return Origins(self.frame.iloc[rows].reset_index(drop=True))

    def in_file(self, file: str) -> Origins:
        """Return the same origins, in a file of this name."""
        return Origins(self.frame.assign(file=file))

    def having(self, **wanted: str | int) -> Array:
        """Return which rows have all the given values, such as `file="q3", row=7`."""
        rows = np.ones(len(self.frame), bool)
        for name, value in wanted.items():
            rows &= (self.frame[name] == value).to_numpy(bool)
        return rows

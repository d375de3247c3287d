"""A sheet of text cells, and how DataFrames and edited grids become one."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifetest_core.errors import DataError
from lifetest_core.lazy import lazy
from lifetest_core.tables.problems import Grid, check_extent

TOP_ROWS = 200
NO_VALUE = "#FORMULA!"
"""Stands for a formula whose result the workbook does not hold."""
UNREADABLE = re.compile(r"#(N/A|NV|[A-Z_¡]+[!?]|DIV/0!|GETTING_DATA)$|Err:\d{3}$")
"""A spreadsheet's error cell."""
_POINTED = re.compile(r"\s*[1-9]\d{0,2}(\.\d{3})+\s*")


@dataclass(frozen=True, eq=False)
class Sheet:
    """Trimmed text cells, indexed by the row number that the user sees.

    `delimiter` is None where numbers were typed as numbers, and so have a decimal point. `widths` gives, for the
    first rows of delimited text, how many fields each had. `pointed` holds the cells, such as "11.500", that were
    text among typed cells, and `merged` the (row, column) of those that took the value of a merged cell.
    """

    cells: pd.DataFrame
    delimiter: str | None = None
    widths: Sequence[int] = ()
    name: str = ""
    notes: tuple[str, ...] = ()
    pointed: frozenset[str] = frozenset()
    merged: frozenset[tuple[int, int]] = frozenset()
    is_workbook: bool = False
    refusal: DataError | None = None

    @lazy
    def filled(self) -> pd.DataFrame:
        """The rows that hold anything."""
        return self.cells[(self.cells != "").any(axis=1)]

    @lazy
    def top(self) -> list[tuple[int, list[str]]]:
        """The first rows that hold anything, with their numbers."""
        head = self.filled.head(TOP_ROWS)
        return list(zip(head.index.tolist(), head.to_numpy().tolist(), strict=True))


def cell_text(value: object) -> str:
    """Return a typed cell as text that reads back to the same value."""
    if isinstance(value, str):
        return value
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else repr(float(value)).removesuffix(".0")
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, datetime.timedelta) and value >= datetime.timedelta(0):
        minutes, seconds = divmod(round(value.total_seconds(), 6), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}".rstrip("0").removesuffix(".")
    return value.isoformat() if isinstance(value, datetime.date) else str(value)


def trimmed(frame: pd.DataFrame) -> pd.DataFrame:
    """Return text cells without the spaces around them."""
    return pd.DataFrame(
        {
            i: column.fillna("").str.strip(" \t\r\n\xa0\u202f\u2009\u200b\ufeff\u3000")
            for i, (_, column) in enumerate(frame.items())
        },
        index=frame.index,
    )


def _pointed(cells: Iterable[object]) -> frozenset[str]:
    return frozenset(cell.strip() for cell in cells if isinstance(cell, str) and _POINTED.fullmatch(cell))


def from_rows(
    rows: Iterable[Iterable[object]], numbers: Sequence[int] | None = None, name: str = "", *, marks_text: bool = False
) -> Sheet:
    """Return a sheet from rows of typed cells. With `marks_text`, a number that is text was typed as text."""
    rows = list(rows)
    pointed = _pointed(cell for row in rows for cell in row) if marks_text else frozenset()
    texts = [[cell_text(cell) for cell in row] for row in rows]
    width = max(map(len, texts), default=0)
    check_extent(len(texts), width)
    for row in texts:
        row.extend([""] * (width - len(row)))
    index = pd.RangeIndex(1, len(texts) + 1) if numbers is None else pd.Index(numbers)
    return Sheet(trimmed(pd.DataFrame(texts, index=index, dtype="str")), name=name, pointed=pointed)


def from_grid(grid: Grid) -> Sheet:
    """Return a sheet from an edited grid."""
    return from_rows([grid.headers, *grid.rows], [min(grid.numbers, default=1) - 1, *grid.numbers])


def from_frame(frame: pd.DataFrame) -> Sheet:
    """Return a sheet from a DataFrame, numbered as a spreadsheet would show it, with the header in row 1."""
    check_extent(*frame.shape)
    if frame.shape[1] == 1 and frame.index.name is None:  # a missing value would pass for an empty line
        frame = frame.astype(object).fillna("NaN")
    if isinstance(frame.columns, pd.RangeIndex):
        return from_rows(frame.itertuples(index=False))
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    texts = {
        i: [" ".join(map(str, name)) if isinstance(name, tuple) else str(name), *map(cell_text, column.tolist())]
        for i, (name, column) in enumerate(frame.items())
    }
    pointed = _pointed(cell for _, column in frame.items() if column.dtype.kind == "O" for cell in column.tolist())
    return Sheet(trimmed(pd.DataFrame(texts, index=pd.RangeIndex(1, len(frame) + 2), dtype="str")), pointed=pointed)

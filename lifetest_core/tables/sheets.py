"""A sheet of text cells, and how DataFrames and edited grids become one."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from lifetest_core.tables.problems import Grid, check_extent

TOP_ROWS = 200


@dataclass(frozen=True, eq=False)
class Sheet:
    """Trimmed text cells, indexed by the row number that the user sees.

    `delimiter` is None where numbers were typed as numbers, and so have a decimal point. `widths` gives, for the
    first rows of delimited text, how many fields each had.
    """

    cells: pd.DataFrame
    delimiter: str | None = None
    widths: Sequence[int] = ()
    name: str = ""
    notes: tuple[str, ...] = ()

    @cached_property
    def filled(self) -> pd.DataFrame:
        """The rows that hold anything."""
        return self.cells[(self.cells != "").any(axis=1)]

    @cached_property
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


def from_rows(rows: Iterable[Iterable[object]], numbers: Sequence[int] | None = None, name: str = "") -> Sheet:
    """Return a sheet from rows of typed cells."""
    texts = [[cell_text(cell) for cell in row] for row in rows]
    width = max(map(len, texts), default=0)
    check_extent(len(texts), width)
    for row in texts:
        row.extend([""] * (width - len(row)))
    index = pd.RangeIndex(1, len(texts) + 1) if numbers is None else pd.Index(numbers)
    return Sheet(trimmed(pd.DataFrame(texts, index=index, dtype="str")), name=name)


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
    return Sheet(trimmed(pd.DataFrame(texts, index=pd.RangeIndex(1, len(frame) + 2), dtype="str")))

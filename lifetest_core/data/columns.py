"""Checking the columns of numbers that data are made from."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from lifetest_core.errors import DataError
from lifetest_core.jets import Array
from lifetest_core.text import counted

MAX_LISTED = 20
"""A message lists at most this many rows, to stay readable."""


def as_column(name: str, values: ArrayLike, size: int | None = None) -> Array:
    """Return a private float copy of `values`. With `size`, one number stands for every row."""
    try:
        if np.asarray(values).dtype.kind in "mMc":
            raise TypeError
        column = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise DataError(f"{name} must hold plain numbers. To read text or dates, use read_table.") from None
    if size is not None and column.ndim == 0:
        return np.broadcast_to(column, size)
    if column.ndim != 1 or size not in (None, len(column)):
        wanted = "a flat list of numbers" if size is None else f"{counted(size, 'value')}, one for each row"
        raise DataError(f"{name} must hold {wanted}, but its shape is {column.shape}.")
    return column


def units_in(counts: Array, rows: Array) -> float:
    """Return the units in the rows that a mask picks."""
    if counts.strides == (0,):  # one count stands for every row
        return float(counts[:1].sum() * np.count_nonzero(rows))
    return float(np.einsum("i,i", counts, rows))


def refuse_rows(checks: Sequence[tuple[Array, str, Array, str]]) -> None:
    """Raise one error for all rows that fail the checks, each (bad rows, column, values, what is wrong)."""
    faults = sorted(
        (int(row), f"Row {row + 1}, {name}: {values[row]:g} {fault}.")
        for bad, name, values, fault in checks
        for row in np.flatnonzero(bad)[:MAX_LISTED]
    )
    if faults:
        raise DataError("\n".join(["Correct these rows:", *(line for _, line in faults[:MAX_LISTED])]))

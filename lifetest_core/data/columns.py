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


def as_status(values: ArrayLike, size: int) -> Array:
    """Return which rows failed, given 1 or True for a failure and 0 or False for a survivor."""
    if isinstance(values, np.ndarray) and values.dtype == bool and values.shape == (size,):
        return np.asarray(values)  # a masked array would hide the arithmetic that marks a survivor
    status = as_column("failed", values, size)
    refuse_rows([((status != 0) & (status != 1), "failed", status, "is neither 1 (failed) nor 0 (running)")])
    return status == 1


def has_one_value(column: Array) -> bool:
    """Return whether one number stands for every row of a column, so that no array need be read."""
    return column.strides == (0,)


def least_count(counts: Array) -> float:
    """Return the smallest count of any row."""
    return float(counts[0] if has_one_value(counts) else counts.min())


def units_in(counts: Array, rows: Array) -> float:
    """Return the units in the rows that a mask picks."""
    if has_one_value(counts):
        return float(counts[0] * np.count_nonzero(rows)) if len(counts) else 0.0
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

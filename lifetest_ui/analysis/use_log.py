"""A log of real use, from the text of a table."""

from __future__ import annotations

import io
import warnings

import pandas as pd

import lifetest_core as lt
from lifetest_core.tables.cells.headers import unit_of
from lifetest_core.units import factor_between


def small_table(text: str) -> pd.DataFrame:
    """Return a typed or pasted table as text. Between semicolons, a comma is a decimal mark. Raises `ValueError`."""
    header = text.strip().partition("\n")[0]
    separator = next((mark for mark in ";\t," if mark in header), r"\s+")
    text = text.replace(",", ".") if separator == ";" else text
    body = io.StringIO("\n".join(line.rstrip(",;\t ") for line in text.splitlines()))
    with warnings.catch_warnings(action="error", category=pd.errors.ParserWarning):
        try:
            return pd.read_csv(body, sep=separator, dtype=str, keep_default_na=False, index_col=False)
        except pd.errors.ParserWarning:
            raise ValueError("A row has more cells than the header.") from None


def read_log(text: str, unit: str, between: str = "ramp") -> lt.History:
    """Return the log whose first column is the time. That is converted to `unit`, if its header names another."""
    try:
        table = small_table(text).apply(pd.to_numeric, errors="coerce")
    except ValueError:
        raise lt.DataError("The log of use cannot be read. Give every row the same columns.") from None
    if len(table.columns) < 2 or table.empty:
        raise lt.DataError("The log of use needs rows of readings: the time first, and then a column for each stress.")
    times, *stresses = table.columns
    if table[times].isna().any():
        raise lt.DataError(
            f"In the log of use, “{times}” must hold the time since the start as numbers, and not dates or blanks."
        )
    factor = factor_between(unit_of(times) or unit, unit) or 1.0
    return lt.History(table[times] * factor, {name.strip(): table[name] for name in stresses}, between=between)

"""Step-stress profiles as the user types them: a small table, kept as text."""

from __future__ import annotations

from typing import Any

import pandas as pd

import lifetest_core as lt
from lifetest_core.data.profiles import own_column
from lifetest_ui.analysis.use_log import small_table


def read(text: str) -> pd.DataFrame:
    """Return the table."""
    try:
        return small_table(text)
    except ValueError:
        raise lt.DataError(
            "The profiles cannot be read. Give every row the same columns: profile, start, end and each stress."
        ) from None


def as_text(records: list[dict[str, Any]] | None) -> str | None:
    """Return the profiles that a study file holds as a table."""
    return pd.DataFrame(records).to_csv(index=False, float_format="%.15g", lineterminator="\n") if records else None


def stresses_in(text: str | None) -> list[str]:
    """Return the stresses that some profiles set. A column such as "volts_end" only ends the ramp of another."""
    try:
        names = [name.strip() for name in read(text or "") if own_column(name) is None]
    except lt.DataError:
        return []
    return [name for name in names if name.removesuffix("_end") == name or name.removesuffix("_end") not in names]


def converted(text: str | None, factor: float) -> str | None:
    """Return the table with its ages multiplied. One that cannot be read stays as it is."""
    try:
        table = read(text or "")
    except lt.DataError:
        return text
    for name in table:
        if own_column(name) in ("start", "end"):
            ages = pd.to_numeric(table[name], errors="coerce")
            table[name] = (ages * factor).map("{:.15g}".format).where(ages.notna(), table[name])
    return table.to_csv(index=False, lineterminator="\n")

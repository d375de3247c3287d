"""Ages as people write them: 5000+, <1200, 450 h and 450:30."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifetest_core.jets import Array
from lifetest_core.tables.cells.headers import UNITS
from lifetest_core.tables.cells.numbers import LOOKS_NUMERIC

_DURATION = r"\d+:[0-5]\d(?::[0-5]\d(?:\.\d+)?)?"
_WRITTEN = re.compile(
    rf"(?P<before>[<>]=?|[≤≥])?\s*(?P<amount>{_DURATION}|{LOOKS_NUMERIC.pattern})\s*(?P<early>\+)?\s*"
    rf"(?P<unit>{'|'.join(UNITS)})?\.?\s*(?P<after>\+)?",
    re.IGNORECASE,
)
_HOURS_IN = {"h": 1.0, "min": 1 / 60, "s": 1 / 3600, "days": 24.0, "weeks": 168.0}


def looks_like_age(cell: str) -> bool:
    """Return whether a cell is a number, or an age with a mark or a unit."""
    return bool(_WRITTEN.fullmatch(cell))


@dataclass(frozen=True, eq=False)
class WrittenAges:
    """A column of ages, taken apart.

    `amounts` holds the cells without their marks and units, and `durations` the value of those like 450:30, or NaN.
    `marks` is 1 for "more than", −1 for "less than" and 0 for neither. `units` is "" where a cell names none.
    """

    amounts: pd.Series
    durations: Array
    marks: Array
    units: Array


def _duration(text: str, unit: str) -> float:
    """Return h:mm or h:mm:ss in the column's unit. Among minutes, two parts are minutes and seconds."""
    parts = [float(part) for part in text.split(":")]
    value = sum(part / 60**place for place, part in enumerate(parts))
    return value if unit == "min" and len(parts) == 2 else value / _HOURS_IN.get(unit, np.nan)


def _taken_apart(cell: str, header_unit: str | None) -> tuple[str, float, int, str]:
    if not (match := _WRITTEN.fullmatch(cell)):
        return cell, np.nan, 0, ""
    is_less = (match["before"] or " ")[0] in "<≤"
    mark = -1 if is_less else int(any(match[part] for part in ("before", "early", "after")))
    amount = match["amount"].strip()
    unit = UNITS.get((match["unit"] or "").lower(), "")
    if ":" not in amount:
        return amount, np.nan, mark, unit
    unit = unit or header_unit or "h"
    return amount, _duration(amount, unit), mark, unit


def written_ages(cells: pd.Series, header_unit: str | None) -> WrittenAges:
    """Take a column of ages apart. Only the cells that are not plain numbers cost any work."""
    durations = np.full(len(cells), np.nan)
    marks = np.zeros(len(cells), np.int8)
    units = np.full(len(cells), "", dtype=object)
    dressed = cells.str.contains("[^0-9.,]").to_numpy(bool)
    if dressed.any():
        places, distinct = pd.factorize(cells[dressed])
        parts = np.array([_taken_apart(cell, header_unit) for cell in distinct], dtype=object)[places]
        cells = cells.copy()
        cells[dressed], durations[dressed], marks[dressed], units[dressed] = parts.T
    return WrittenAges(cells, durations, marks, units)

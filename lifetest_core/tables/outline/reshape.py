"""Tables that run across the page: one line of times, or a row for each field."""

from __future__ import annotations

import re
from dataclasses import replace

from lifetest_core.tables.cells.ages import looks_like_age
from lifetest_core.tables.cells.headers import meaning
from lifetest_core.tables.cells.vocabulary import hint
from lifetest_core.tables.files.sheets import Sheet, from_rows

_AGE_WORDS = ("time", "lower", "upper", "failed", "censored")
_MOST_FIELDS = 12
"""A table with more rows than this is not taken to have a row for each field."""


def _names_ages(cell: str) -> bool:
    return not looks_like_age(cell) and (meaning(cell) or hint(cell)) in _AGE_WORDS


def _one_line(sheet: Sheet) -> list[list[str]] | None:
    """Return one line of times as a column under a header, or None if the sheet is not such a line."""
    *above, (_, last) = sheet.top
    times = [cell for cell in last if cell]
    if len(times) == 1 and not re.search(r"[, ]0\d", times[0]):  # 1,250,000 is one number
        times = re.split(r"[,;]? +|;" if " " in times[0] or ";" in times[0] else ",", times[0])
    headers = [[cell for cell in cells if cell] for _, cells in above]
    if len(times) < 3 or not all(map(looks_like_age, times)):
        return None
    if any(len(cells) > 1 or looks_like_age(cells[0]) for cells in headers):
        return None
    return [headers[-1] if headers else ["time"], *([time] for time in times)]


def _transposed(sheet: Sheet) -> list[list[str]] | None:
    """Return a table that has a row for each field with its rows as columns, or None if it is not one."""
    rows = [cells for _, cells in sheet.top if sum(map(bool, cells)) > 1]
    if not 0 < len(rows) <= _MOST_FIELDS:
        return None
    start = min(next(i for i, cell in enumerate(cells) if cell) for cells in rows)
    rows = [cells[start:] for cells in rows]
    if any(not cells[0] or looks_like_age(cells[0]) for cells in rows) or any(map(_names_ages, rows[0][1:])):
        return None
    numeric = [cells for cells in rows if all(map(looks_like_age, filter(None, cells[1:])))]
    is_named = any(_names_ages(cells[0]) and len(cells[0]) > 1 for cells in numeric) and len(rows[0]) > 2
    is_long = rows[0] in numeric and len(rows[0]) > max(len(rows), 3) + 1
    return [list(column) for column in zip(*rows, strict=True)] if is_named or is_long else None


def upright(sheet: Sheet) -> Sheet:
    """Return the sheet with a row for each unit."""
    rows = _one_line(sheet) or _transposed(sheet)
    if rows is None:
        return sheet
    note = "The table runs across the page, so its columns were read as rows, and are numbered as rows."
    return replace(from_rows(rows, name=sheet.name), delimiter=sheet.delimiter, notes=(*sheet.notes, note))

"""Workbooks (xlsx, xls and ods) as sheets of text."""

from __future__ import annotations

import io
from bisect import bisect_left, bisect_right
from dataclasses import replace
from typing import Any

from python_calamine import CalamineWorkbook

from lifetest_core.errors import DataError
from lifetest_core.tables.files.sheets import Sheet, from_rows
from lifetest_core.tables.files.workbook_parts import SheetFacts, look_through
from lifetest_core.tables.problems import rows_named


def is_workbook(content: bytes) -> bool:
    """Return whether the bytes start as a zip archive or an old Office file does."""
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def _sheet(name: str, parsed: list[list[Any]], facts: SheetFacts) -> Sheet:
    """Return a sheet with its error cells put back, and a merged cell's value in each of its rows."""
    rows = dict(zip(facts.rows or range(len(parsed)), parsed, strict=False))
    for (row, column), error in facts.errors.items():
        cells = rows.setdefault(row, [])
        cells.extend([""] * (column + 1 - len(cells)))
        cells[column] = error
    numbers = sorted(rows)
    merged = set()
    for top, bottom, column in facts.merged:
        for row in numbers[bisect_left(numbers, top + 1) : bisect_right(numbers, bottom)]:
            if column < min(len(rows.get(top, ())), len(rows[row])) and any(cell != "" for cell in rows[row]):
                rows[row][column] = rows[top][column]
                merged.add((row + 1, column))
    sheet = from_rows([rows[row] for row in numbers], [row + 1 for row in numbers], name, marks_text=True)
    hidden = sheet.filled.index.intersection([row + 1 for row in facts.hidden]).tolist()
    notes = (f"Hidden in the workbook, and read like the others: {rows_named(hidden)}.",) if hidden else ()
    return replace(sheet, notes=notes, merged=frozenset(merged), is_workbook=True)


def read_workbook(content: bytes) -> list[Sheet]:
    """Return the sheets that hold anything. One past the limits has no cells, and is refused only if it is chosen."""
    try:
        content, facts = look_through(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = []
        for name in book.sheet_names:
            own = facts[name]
            parsed = None if own.refusal else book.get_sheet_by_name(name)
            if parsed is None or (parsed.end and not own.allows(parsed.end[0] + 1, parsed.end[1] + 1)):
                sheets.append(replace(from_rows([], name=name), refusal=own.refusal))
            elif parsed.end is not None:
                sheets.append(_sheet(name, parsed.to_python(skip_empty_area=False), own))
    except (DataError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # on a damaged file the parser can panic, which is not an Exception
        raise DataError(
            "The workbook cannot be opened: it is damaged, protected by a password, or not xlsx, xls or ods. "
            "Save it again without a password, or as CSV."
        ) from error
    return [sheet for sheet in sheets if sheet.refusal or len(sheet.filled)]

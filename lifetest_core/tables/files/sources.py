"""From a path, bytes, text or a DataFrame to the one sheet that holds the table."""

from __future__ import annotations

import io
import os
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, TypeAlias

import pandas as pd

from lifetest_core.errors import DataError
from lifetest_core.tables.cells.headers import meaning
from lifetest_core.tables.files import delimited, encodings, sheets, workbooks
from lifetest_core.tables.files.sheets import Sheet
from lifetest_core.tables.options import Options
from lifetest_core.tables.problems import MAX_BYTES, Grid, QuestionError, check_bytes, quoted

TableInput: TypeAlias = str | os.PathLike[str] | bytes | pd.DataFrame | Grid | IO[Any]


def file_content(source: Any) -> bytes:
    """Return the bytes of a path, an open file or text of several lines."""
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source)
    if hasattr(source, "read"):
        content = source.read(MAX_BYTES + 1)
        return content.encode(errors="replace") if isinstance(content, str) else content
    if isinstance(source, str) and ("\n" in source or "\r" in source):
        return source.encode(errors="replace")
    if not isinstance(source, str | os.PathLike):
        raise DataError(f"A table must be a path, bytes, text or a DataFrame, not {type(source).__name__}.")
    try:
        check_bytes(Path(source).stat().st_size)
        with Path(source).open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise DataError(f"The file {os.fspath(source)!r} cannot be opened: {error.strerror}. Check the path.") from None


def _sheets(source: TableInput, options: Options) -> list[Sheet]:
    if isinstance(source, pd.DataFrame):
        return [sheets.from_frame(source)]
    if isinstance(source, Grid):
        return [sheets.from_grid(source)]
    content = file_content(source)
    check_bytes(len(content))
    if workbooks.is_workbook(content):
        return workbooks.read_workbook(content)
    is_text = isinstance(source, io.TextIOBase) or (isinstance(source, str) and ("\n" in source or "\r" in source))
    text, notes = encodings.decode(content, None if is_text else options.encoding)
    return [replace(delimited.read_text(text, options.delimiter), notes=notes)]


def _holds_a_table(sheet: Sheet) -> bool:
    """Return whether a sheet starts with several rows of numbers, or with a header that names the ages."""
    rows_with_numbers = sum(any(cell[:1].isdigit() for cell in cells) for _, cells in sheet.top)
    return rows_with_numbers > 1 or any(meaning(cell) == "time" for _, cells in sheet.top[:1] for cell in cells)


def _choose_sheet(all_sheets: list[Sheet], wanted: str | int | None) -> Sheet:
    if not all_sheets or not (len(all_sheets[0].filled) or all_sheets[0].refusal):
        raise DataError("The table is empty. Give a header row and at least one row of data.")
    names = [sheet.name for sheet in all_sheets]
    if wanted in names or (isinstance(wanted, int) and 0 <= wanted < len(all_sheets)):
        return all_sheets[wanted if isinstance(wanted, int) else names.index(str(wanted))]
    tables = [sheet for sheet in all_sheets if _holds_a_table(sheet)]
    if len(all_sheets) == 1 and (wanted is None or not names[0]):
        return all_sheets[0]
    if wanted is None and len(tables) == 1:
        notes = [f"Read the sheet {quoted(tables[0].name)}, the only one with a table that can be read."]
        notes += [
            f"The sheet {quoted(sheet.name)} was passed over. {sheet.refusal}" for sheet in all_sheets if sheet.refusal
        ]
        return replace(tables[0], notes=(*notes, *tables[0].notes))
    lead = (
        "The workbook has several sheets."
        if wanted is None
        else f"The workbook has no sheet {quoted(wanted)} with anything on it."
    )
    readable = [name for name in names if not all_sheets[names.index(name)].refusal]
    answers = [(name, {"sheet": name}) for name in readable or names[:1]]
    raise QuestionError(f"{lead} Which holds the data?", "sheet", answers)


def open_sheet(source: TableInput, options: Options) -> tuple[Sheet, tuple[str, ...]]:
    """Return the sheet to read, and the names of all sheets."""
    all_sheets = _sheets(source, options)
    chosen = _choose_sheet(all_sheets, options.sheet)
    if chosen.refusal:
        raise chosen.refusal
    return chosen, tuple(sheet.name for sheet in all_sheets)


def as_text(content: bytes) -> str:
    """Return a small file as delimited text, whether it is text in any encoding or the first sheet of a workbook."""
    if not workbooks.is_workbook(content):
        return encodings.decode(content)[0]
    return open_sheet(content, Options(sheet=0))[0].filled.to_csv(index=False, header=False, lineterminator="\n")

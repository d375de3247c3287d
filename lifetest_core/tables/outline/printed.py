"""The two vacuum-tube tables as the paper prints them, turned into plain cycle tables."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from lifetest_core.data.schedules import Cycle
from lifetest_core.errors import DataError
from lifetest_core.tables.files.sheets import TOP_ROWS, Sheet, from_rows
from lifetest_core.tables.problems import QuestionError
from lifetest_core.text import counted

_PART_ROW = re.compile(r"(\d+)?\s*\D*?fail\D*?\b(first|second)\b(?: part)?\s+(.*)", re.IGNORECASE)


def _lines(sheet: Sheet) -> list[tuple[int, str]]:
    return [(number, " ".join(filter(None, cells))) for number, cells in sheet.top]


def stated_cycle(sheet: Sheet) -> Cycle | None:
    """Return the cycle that a header such as "First 16 hrs of cycle … Last 8 hrs of cycle" states."""
    text = " ".join(line for _, line in _lines(sheet)[:10])
    match = re.search(
        r"first (\d{1,9}(?:\.\d+)?) \w+ of cycle.*?last (\d{1,9}(?:\.\d+)?) \w+ of cycle", text, re.IGNORECASE
    )
    return Cycle(float(match[1]), float(match[2])) if match and float(match[1]) > 0 else None


def _table_one(sheet: Sheet) -> Sheet | None:
    """Give Table I a plain header. Pasted from a page, its two header rows do not line up with the columns."""
    lines = _lines(sheet)
    start = next((i for i, (_, line) in enumerate(lines) if re.fullmatch(r"[\d.,]+( [\d.,]+){4,5}", line)), 0)
    above = re.sub(r"[\W_]", "", " ".join(line for _, line in lines[:start]).lower())
    has_symbols = re.search("n1j.*r1j.*n2j.*r2j", above)
    is_printed = re.search("hrsofcycle|nooftubes", above) or sheet.delimiter == " "
    if not (has_symbols and is_printed):
        return None
    number, cells = sheet.top[start]
    names = ["Time (hrs)" if "hrs" in above else "time", "cycle", "failed_1", "removed_1", "failed_2", "removed_2"]
    names = names[-len(lines[start][1].split()) :]
    body = sheet.cells.loc[number - 1 :].copy()
    body.iloc[0] = [names.pop(0) if cell and names else "" for cell in cells]
    return replace(sheet, cells=body, widths=())


def _table_two(sheet: Sheet, batch_sizes: int | Sequence[int] | None) -> Sheet | None:
    """Turn Table 2, with two rows a cycle and a column a batch, into a row for each batch and cycle."""
    part_rows = [(number, match) for number, line in _lines(sheet) if (match := _PART_ROW.fullmatch(line))]
    part_rows = [(number, match) for number, match in part_rows if re.match(r"[\d—–-]", match[3])]
    # The groups of a match are the cycle's number, the part, and the counts.
    if len(part_rows) < 2 or part_rows[0][1][1] is None:
        return None
    if len(sheet.filled) > TOP_ROWS:
        raise DataError(
            f"The printed layout takes at most {TOP_ROWS} rows. Use batch, cycle, added, failed_1, failed_2."
        )
    batches = max(len(match[3].split()) for _, match in part_rows)
    if batch_sizes is None:
        question = f"The table has {batches} batches but not their sizes. How many units did each start with?"
        raise QuestionError(question, "batch_sizes", example=str([25] * batches))
    sizes = list(batch_sizes) if isinstance(batch_sizes, Sequence) else [batch_sizes]
    if len(sizes) == 1:
        sizes *= batches
    if len(sizes) != batches:
        raise QuestionError(
            f"The table has {batches} batches, but {counted(len(sizes), 'size')} came with it.",
            "batch_sizes",
            example="[…]",
        )
    known = {number for number, _ in part_rows}
    misplaced = [
        number
        for number, line in _lines(sheet)
        if number > part_rows[0][0] and number not in known and (number < part_rows[-1][0] or line[0].isdigit())
    ]
    misplaced += [
        number for i, (number, match) in enumerate(part_rows) if match[2].lower() != ("first", "second")[i % 2]
    ]
    if misplaced or len(part_rows) % 2:
        row = min(misplaced, default=part_rows[-1][0])
        raise DataError(f"Row {row}: each cycle needs a row for its first part, then one for its second.")
    rows = []
    numbers = []
    started = set()
    for (number, first), (_, second) in zip(part_rows[::2], part_rows[1::2], strict=True):
        cells = [[*match[3].split(), *["-"] * batches][:batches] for match in (first, second)]
        for batch, counts in enumerate(zip(*cells, strict=True)):
            if batch in started or any(cell.strip("—–-") for cell in counts):
                rows.append([batch + 1, first[1], 0 if batch in started else sizes[batch], *counts])
                numbers.append(number)
                started.add(batch)
    return from_rows(
        [["batch", "cycle", "added", "failed_1", "failed_2"], *rows], [part_rows[0][0] - 1, *numbers], sheet.name
    )


def as_plain(sheet: Sheet, batch_sizes: int | Sequence[int] | None) -> Sheet:
    """Return the sheet, rewritten if it is one of the printed tables."""
    return _table_one(sheet) or _table_two(sheet, batch_sizes) or sheet

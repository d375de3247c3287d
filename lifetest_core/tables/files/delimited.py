"""Text files and pasted text: the encoding, the delimiter, and the cells."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from lifetest_core.errors import DataError
from lifetest_core.tables.cells.headers import UNITS
from lifetest_core.tables.files.sheets import TOP_ROWS, Sheet, from_rows, trimmed
from lifetest_core.tables.problems import MAX_COLUMNS, check_extent

ONE_COLUMN = "\x1f"
_ONE_NUMBER = re.compile(r'\s*"?\s*[-+]?(\d{1,3}([ .,\xa0\u202f]\d{3})+|\d*)([.,]\d+)?([eE][-+]?\d+)?\s*"?\s*')
_ONE_AGE = re.compile(rf"\s*[<>]? ?[\d.,:]+ ?({'|'.join(unit for unit in UNITS if unit not in 'sd')})\+?\s*")
_HAS_NUMBER = re.compile(r'(?:^|[\s,;|"])[-+<>]?\.?\d')


def _split(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True), [])


def _stands_inside_cells(mark: str, lines: list[str], numeric: list[str]) -> bool:
    """Return whether commas part the header and the rows alike, while a mark is only in the rows, as in remarks."""
    first = next(i for i, line in enumerate(lines) if mark in line)
    if first == 0 or lines[first] not in numeric:
        return False
    width = len(_split(lines[first - 1], ","))
    rows = [line for line in numeric if len(_split(line, ",")) >= width and re.search(r"[^\d;],\S|,[^\d\s]", line)]
    return width > 1 and lines[first] in rows and 2 * len(rows) > len(numeric)


def _find_delimiter(lines: list[str]) -> str:
    """Return the delimiter of the first lines, judged by those that hold numbers."""
    numeric = [line for line in lines if _HAS_NUMBER.search(line) and not line.startswith("#")] or lines
    lone = [i for i, line in enumerate(lines) if _ONE_NUMBER.fullmatch(line) or _ONE_AGE.fullmatch(line)]
    for delimiter in "\t;|":
        parted = [line for line in lines if len(_split(line, delimiter)) > 1]
        if delimiter == "|" and all("," in line for line in lines) and lines[0] not in parted:
            continue  # the bars are inside the cells
        if parted and _stands_inside_cells(delimiter, lines, numeric):
            continue
        # Two lists of unequal length can leave most rows with one cell, right under a header with two.
        if sum(line in parted for line in numeric) * 2 > len(numeric) or (
            lone and len(parted) > 1 and lines[lone[0] - 1] in parted
        ):
            return delimiter
    if lone and len(lone) * 2 >= len(numeric):
        header = lines[lone[0] - 1] if lone[0] else ""
        names = re.sub(r"\(.*?\)|\[.*?\]", "", header)
        if any("," in lines[i] for i in lone) or len(_split(names, ",")) > 1:
            return "," if not header or len(_split(names, ",")) > 1 else ONE_COLUMN
        if any(_ONE_AGE.fullmatch(lines[i]) for i in lone):
            return ONE_COLUMN
        spaced = all(" " in lines[i].strip() for i in lone) or all(map(_ONE_NUMBER.fullmatch, header.split() or ["-x"]))
        return " " if spaced and len(names.split()) != 1 else ONE_COLUMN
    commas = [line for line in numeric if len(_split(line, ",")) > 1]
    widths = {len(_split(line, ",")) for line in lines}
    if len(widths) == 1 and min(widths) > 2 and any(re.search(r",\d+\.\d", line) for line in commas):
        return ","  # the decimal mark is the point, though the names hold spaces, as in "Pad 1,12.03,11.42"
    # "12,5 failed" has a decimal comma, not a delimiter.
    bare = [line for line in commas if re.search(r"(?<!\d),|,(?!\d)", line) or len(line.split()) == 1]
    if len(commas) * 2 > len(numeric) and (
        len(bare) * 2 > len(commas) or any("," in line for line in lines if line not in numeric)
    ):
        return ","
    return " " if sum(len(line.split()) > 1 for line in numeric) * 2 > len(numeric) else ONE_COLUMN


def _join_phrases(lines: list[str], rows: list[list[str]], numeric: list[int]) -> None:
    """Join the words of a last column of text, such as "seal leak", where only they make the rows differ in length."""
    lengths = {len(rows[i]) for i in numeric}
    if len(lengths) < 2 or not numeric[0]:
        return
    header = lines[numeric[0] - 1].strip()
    width = min(lengths)
    if width not in (len(rows[numeric[0] - 1]), len(re.split(r"\s{2,}", header))):
        return
    if all(re.match(r"[^\W\d]", rows[i][width - 1]) for i in numeric):
        for i in numeric:
            rows[i] = [*rows[i][: width - 1], " ".join(rows[i][width - 1 :])]


def _spaced_rows(lines: list[str]) -> list[list[str]]:
    """Split lines at spaces. Where cells are missing, only columns that line up can show which."""
    words = re.compile(r'"[^"]*"|\S+(?: [(\[][^)\]]*[)\]])?')
    rows = [[word.strip('"') for word in words.findall(line)] for line in lines]
    numeric = [
        i
        for i, line in enumerate(lines)
        if _HAS_NUMBER.search(line) and re.match(r"\s*(\S{0,12}\d|\w+\s+[\d.,]+\s*$|\w\s)", line)
    ]
    _join_phrases(lines, rows, numeric)
    common = Counter(len(rows[i]) for i in numeric).most_common(2)
    width = max((size for size, count in common if count * 10 >= len(numeric)), default=1)
    for i in set(range(len(lines))) - {i for i in numeric if len(rows[i]) <= width}:
        if len(rows[i]) > width:
            phrases = re.split(r"\s{2,}", lines[i].strip())
            if len(phrases) == width:
                rows[i] = phrases
            elif i not in numeric[1:-1]:  # a title or a note, which is one cell
                rows[i] = [lines[i].strip()]
    short = [i for i in numeric if len(rows[i]) < width and _ONE_NUMBER.fullmatch(rows[i][0])]
    full = [i for i in numeric if len(rows[i]) == width][:TOP_ROWS]
    full = [i for i in full if len(words.findall(lines[i])) == width]  # a cell of two words shows no column's edges
    spans = np.array([[word.span() for word in words.finditer(lines[i])] for i in full]).reshape(-1, width, 2)
    starts = spans[..., 0].min(axis=0, initial=10**9)
    ends = spans[..., 1].max(axis=0, initial=0)
    for i in short if full and short and max(short) > min(full) else ():
        places = [np.flatnonzero((starts < word.end()) & (ends > word.start())) for word in words.finditer(lines[i])]
        slots = [int(place[0]) for place in places if len(place) == 1]
        if len(lines[i].split(" ")) == width:  # one space between cells, so an empty cell is two in a row
            rows[i] = lines[i].split(" ")
        elif len(set(slots)) == len(places) and np.all(starts[1:] > ends[:-1]) and "  " in lines[full[0]]:
            rows[i] = [dict(zip(slots, rows[i], strict=True)).get(slot, "") for slot in range(width)]
        elif i > min(full):
            raise DataError(
                f"Row {i + 1} has {len(rows[i])} of {width} cells, and with spaces between them it is not clear which "
                "is missing. Write * in an empty cell, or separate the cells with tabs or commas."
            )
    return rows


def _widest(content: bytes, delimiter: str) -> int:
    raw = np.frombuffer(content + b"\n", np.uint8)
    line_ends = np.flatnonzero(raw == 10)
    check_extent(len(line_ends), 1)
    is_mark = raw == ord(delimiter)
    if b'"' in content:
        outside = is_mark & ~np.logical_xor.accumulate(raw == 34)
        is_mark = outside if np.count_nonzero(is_mark) > MAX_COLUMNS and _quotes_pair(raw, line_ends) else is_mark
    check_extent(len(line_ends), int(np.count_nonzero(is_mark)) // len(line_ends) + 1)
    return int(np.diff(np.searchsorted(np.flatnonzero(is_mark), line_ends), prepend=0).max()) + 1


def _quotes_pair(raw: np.ndarray, line_ends: np.ndarray) -> bool:
    """Return whether every quotation closes on its own line."""
    return not np.logical_xor.accumulate(raw == 34)[line_ends].any()


def read_text(text: str, delimiter: str | None = None) -> Sheet:
    """Return the cells of delimited text."""
    text = text.lstrip("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\n")
    check_extent(text.count("\n") + 1, 1)
    if stated := re.match(r'"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE):  # a spreadsheet hides this line
        delimiter = delimiter or stated[1]
        text = text[stated.end() :]
    head = list(itertools.islice(io.StringIO(text[:1_000_000]), 10 * TOP_ROWS))
    lines = [line.rstrip("\n")[:5000] for line in head if line.strip(' \t\n,;"')][:TOP_ROWS]
    if not lines:
        raise DataError("The table is empty. Give a header row and at least one row of data.")
    delimiter = delimiter or _find_delimiter(lines)
    if len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\n\r':
        raise DataError("The delimiter must be one plain character, such as a comma, a semicolon, a tab or a space.")
    if delimiter == " ":
        check_extent(1, int(np.median([len(line.split()) for line in lines])))
        return replace(from_rows(_spaced_rows(text.split("\n"))), delimiter=" ")
    content = text.encode(errors="replace")
    width = _widest(content, delimiter)
    check_extent(text.count("\n") + 1, width)
    try:
        cells = pd.read_csv(
            io.BytesIO(delimiter.encode() * (width - 1) + b'""\n' + content),  # a full first row sets the width
            sep=delimiter,
            header=None,
            dtype="str",
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        ).iloc[1:]
        widths = [len(row) for row in csv.reader(head, delimiter=delimiter, skipinitialspace=True)]
    except (ValueError, csv.Error) as error:
        raise DataError(
            "The rows cannot be told apart, most likely because a quotation mark is never closed. Remove it, or save "
            "the table again from a spreadsheet."
        ) from error
    if len(cells) <= text.count("\n"):  # some cell runs over a line end
        swallowed = cells.apply(lambda column: column.str.contains(rf"\n[\d.]+{re.escape(delimiter)}|\d\n\d")).any(
            axis=1
        )
        if swallowed.any():
            raise DataError(
                f"Row {swallowed.idxmax()} opens a quotation that swallows the rows after it. Remove the mark."
            )
    return Sheet(trimmed(cells), delimiter, widths)

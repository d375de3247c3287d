"""Finding the row that names the columns, among titles, notes and data."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from lifetest_core.tables.cells.ages import looks_like_age
from lifetest_core.tables.cells.headers import UNITS, meaning
from lifetest_core.tables.cells.numbers import looks_like_date
from lifetest_core.tables.cells.vocabulary import hint
from lifetest_core.tables.files.sheets import UNREADABLE, Sheet

_ROWS_SEARCHED = 60
"""The header is looked for among this many first rows, which leaves room for a long preamble."""
_RUN = 3
"""This many consecutive rows of values show that the data have begun. A header has values within as many rows."""


@dataclass(frozen=True)
class Header:
    """The columns' names, and the number of the header row: 0 where there is none.

    `above` holds the words of the upper row of a two-row header.
    """

    names: tuple[str, ...]
    row: int
    blank: frozenset[int]
    above: tuple[str, ...] = ()


def _is_value(cell: str) -> bool:
    return looks_like_age(cell) or looks_like_date(cell) or bool(UNREADABLE.match(cell))


def _is_unit(cell: str) -> bool:
    return (cell.lower() in UNITS and cell != "S") or (cell[0] + cell[-1] in ("()", "[]") and not _is_value(cell[1:-1]))


class _Score(NamedTuple):
    """How well a row would serve as the header. The fields are compared in order."""

    n_known: int
    """The cells that name a role, or −1 for a row that cannot be the header."""
    spans_the_data: bool
    """Whether the next row holds values, and has no more cells than this one."""
    n_filled: int


def _n_filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _score(rows: list[list[str]], has_values: list[bool], i: int, wanted: list[str]) -> _Score:
    names = [cell for cell in rows[i] if cell]
    is_above_values = i + 1 < len(rows) and has_values[i + 1]
    n_known = sum(bool(meaning(name) or name.lower() in wanted) for name in names)
    if len(names) > 1 and is_above_values:
        n_known += sum(bool(hint(name)) for name in names if not meaning(name))
    if any(map(_is_value, names)) or not any(has_values[i + 1 : i + 1 + _RUN]):
        return _Score(-1 if any(has_values) else n_known, False, 0)
    return _Score(n_known, is_above_values and len(names) >= _n_filled(rows[i + 1]), len(names))


def _start_of_data(rows: list[list[str]]) -> int:
    """Return where the first run of rows that start with a value begins. Text below it is a note or a bad row."""
    for i in range(len(rows) - _RUN + 1):
        if all(_is_value(next(filter(None, cells), "")) for cells in rows[i : i + _RUN]):
            return i
    return len(rows)


def _best_row(rows: list[list[str]], has_values: list[bool], wanted: list[str]) -> int | None:
    """Return the position of the likeliest header, or None if the table has none."""
    scores = [_score(rows, has_values, i, wanted) for i in range(_start_of_data(rows))]
    if not scores:
        return None
    score = max(scores)
    best = scores.index(score)
    is_alone = _n_filled(rows[best]) == 1 and _n_filled(rows[-1]) > 1
    is_title = is_alone and not score.n_known and not score.spans_the_data
    return None if score.n_known < 0 or is_title else best


def find_header(sheet: Sheet, wanted: Sequence[str] = ()) -> Header:
    """Return the row that best names the columns of the numbers under it.

    A row of units under it, or the upper row of a two-row header, is joined to it. `wanted` are headers that the user
    has named, which count as known.
    """
    numbers = [number for number, _ in sheet.top[:_ROWS_SEARCHED]]
    rows = [cells for _, cells in sheet.top[:_ROWS_SEARCHED]]
    has_values = [any(map(_is_value, cells)) for cells in rows]
    best = _best_row(rows, has_values, [name.lower() for name in wanted])
    if best is None:
        above_the_data = numbers[has_values.index(True)] - 1 if any(has_values) else 0
        return named_header([""] * sheet.cells.shape[1], above_the_data)
    cells = rows[best]
    if best + 2 < len(rows):
        units = ["" if cell in ("-", "–") else cell for cell in rows[best + 1]]
        if any(units) and all(map(_is_unit, filter(None, units))):
            names = [
                f"{name} ({unit.strip('()[]')})" if unit else name for name, unit in zip(cells, units, strict=True)
            ]
            return named_header(names, numbers[best + 1])
    if best > 0 and numbers[best - 1] == numbers[best] - 1 and not has_values[best - 1]:
        pairs = list(zip(rows[best - 1], cells, strict=True))
        above = tuple(upper for upper, lower in pairs if upper and lower and upper != lower)
        names = [lower or (upper if meaning(upper) else "") for upper, lower in pairs]
        return named_header(names, numbers[best], above)
    return named_header(cells, numbers[best])


def header_naming(sheet: Sheet, names: Sequence[str]) -> Header | None:
    """Return the first row that holds all these names. They may be numbers, as stress levels are."""
    wanted = {" ".join(name.lower().split()) for name in names}
    for row, cells in sheet.top:
        if wanted <= {" ".join(cell.lower().split()) for cell in cells}:
            return named_header(cells, row)
    return None


def filled_columns(header: Header, rows: pd.DataFrame) -> list[int]:
    """Return the position of each column that has a header or holds anything."""
    return [i for i in range(len(header.names)) if i not in header.blank or (rows[i] != "").any()]


def named_header(cells: Sequence[str], row: int, above: tuple[str, ...] = ()) -> Header:
    """Return a header in which every column has a name of its own."""
    names: list[str] = []
    for i, cell in enumerate(cells):
        name = " ".join(cell.split()) or f"Column {i + 1}"
        names.append(f"{name} [{i + 1}]" if name in names else name)
    return Header(tuple(names), row, frozenset(i for i, cell in enumerate(cells) if not cell), above)

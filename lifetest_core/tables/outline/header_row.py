"""Finding the row that names the columns, among titles, notes and data."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from lifetest_core.tables.cells.ages import looks_like_age
from lifetest_core.tables.cells.headers import UNITS, meaning
from lifetest_core.tables.cells.numbers import looks_like_date
from lifetest_core.tables.cells.vocabulary import hint
from lifetest_core.tables.files.sheets import UNREADABLE, Sheet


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


def find_header(sheet: Sheet, wanted: Sequence[str] = ()) -> Header:
    """Return the row that best names the columns of the numbers under it."""
    top = sheet.top[:60]
    numeric = [any(map(_is_value, cells)) for _, cells in top]
    wanted = [name.lower() for name in wanted]

    def score(i: int) -> tuple[int, bool, int]:
        cells, under = top[i][1], [cells for _, cells in top[i + 1 : i + 4]]
        named = [cell for cell in cells if cell]
        known = sum(bool(meaning(cell) or cell.lower() in wanted) for cell in named)
        known += (
            sum(bool(hint(cell)) for cell in named if not meaning(cell))
            if len(named) > 1 and numeric[i + 1 :][:1] == [True]
            else 0
        )
        if any(map(_is_value, named)) or not any(any(map(_is_value, row)) for row in under):
            return (-1 if any(numeric) else known), False, 0
        return known, numeric[i + 1] and len(named) >= sum(map(bool, under[0])), len(named)

    # A text row far down is a bad row or a note, not a header.
    first_run = next(
        (
            i
            for i in range(len(top) - 2)
            if all(numeric[i : i + 3]) and all(_is_value(next(filter(None, c))) for _, c in top[i : i + 3])
        ),
        len(top),
    )
    above: tuple[str, ...] = ()
    best = max(range(first_run), key=score, default=None)
    if (
        best is None
        or score(best)[0] < 0
        or (not any(score(best)[:2]) and sum(map(bool, top[best][1])) == 1 < sum(map(bool, top[-1][1])))
    ):
        row = top[numeric.index(True)][0] - 1 if any(numeric) else 0
        cells = [""] * sheet.cells.shape[1]
    else:
        row, cells = top[best]
        below = ["" if cell in ("-", "–") else cell for cell in top[best + 1][1]] if best + 1 < len(top) else []
        units_below = any(below) and all(map(_is_unit, filter(None, below)))
        if units_below and best + 2 < len(top):
            row = top[best + 1][0]
            cells = [
                f"{name} ({unit.strip('()[]')})" if unit else name for name, unit in zip(cells, below, strict=True)
            ]
        elif best and top[best - 1][0] == row - 1 and not numeric[best - 1]:
            above = tuple(
                high for high, low in zip(top[best - 1][1], cells, strict=True) if high and low and high != low
            )
            cells = [low or (high if meaning(high) else "") for high, low in zip(top[best - 1][1], cells, strict=True)]
    return named_header(cells, row, above)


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

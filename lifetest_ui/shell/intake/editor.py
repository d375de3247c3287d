"""The grid. Every column is text, because a numeric one would take a pasted 1,5 as 15."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from lifetest_core.tables.problems import Grid
from lifetest_ui.shell import state

SPARE_ROWS = 200
"""Empty rows to type on into. What is typed on the editor's own "add a row" line is lost."""
_TICK = "left out"


@dataclass(frozen=True)
class GridContents:
    """What a grid shows: the cells of each row that holds any, by its number, and the rows that are ticked."""

    headers: tuple[str, ...]
    rows: dict[int, tuple[str, ...]]
    ticked: frozenset[int] = frozenset()

    @classmethod
    def of(cls, grid: Grid, ticked: Collection[int] = ()) -> GridContents:
        """Return the sheet of a grid."""
        rows = {number: row for number, row in zip(grid.numbers, grid.rows, strict=True) if any(row)}
        return cls(grid.headers, rows, frozenset(ticked) & set(rows))

    @property
    def grid(self) -> Grid:
        """The rows, in order."""
        return Grid(self.headers, tuple(self.rows[number] for number in sorted(self.rows)), tuple(sorted(self.rows)))


@dataclass(frozen=True)
class Start:
    """What an editor was first drawn with: its sheet, and the number of each of its lines, the spare ones too."""

    sheet: GridContents
    numbers: tuple[int, ...]
    edition: int


def edited(start: Start, edits: dict[str, Any]) -> GridContents:
    """Return a sheet after the editor's changes. New rows are numbered on."""
    headers = start.sheet.headers
    rows = dict(start.sheet.rows)
    ticked = set(start.sheet.ticked)
    changes = {start.numbers[int(line)]: new for line, new in edits["edited_rows"].items()}
    changes |= dict(enumerate(edits["added_rows"], max(start.numbers, default=1) + 1))
    for number, new in changes.items():
        old = rows.get(number, ("",) * len(headers))
        rows[number] = tuple(str(new.get(f"c{i}", cell) or "").strip() for i, cell in enumerate(old))
        if _TICK in new:
            ticked = ticked | {number} if new[_TICK] else ticked - {number}
    for line in edits["deleted_rows"]:
        rows.pop(start.numbers[line], None)
    return GridContents.of(Grid(headers, tuple(rows.values()), tuple(rows)), ticked)


def _start(name: str, sheet: GridContents, first_spare: int | None) -> Start:
    """Return what to draw the editor with.

    While the editor shows the sheet, it keeps its starting table, so that it does not lose the cursor. When the sheet
    has changed in any other way, as by Undo, a new editor takes its place.
    """
    starts = state.GRID_STARTS.get()
    start = starts.get(name)
    edits = state.widget(f"{name} {start.edition}").get() if start and _is_drawn(name, start) else None
    if start is None or edits is None or edited(start, edits) != sheet:
        spare = () if first_spare is None else range(first_spare, first_spare + SPARE_ROWS)
        start = starts[name] = Start(sheet, (*sorted(sheet.rows), *spare), start.edition + 1 if start else 0)
    return start


def _is_drawn(name: str, start: Start) -> bool:
    return state.widget(f"{name} {start.edition}").is_set


def grid_editor(
    name: str,
    sheet: GridContents,
    on_edit: Callable[[GridContents], None],
    height: int,
    *,
    first_spare: int | None,
    tick_help: str | None = None,
) -> None:
    """Draw a grid, with empty rows from the number `first_spare` on. With `tick_help`, each row has a box to tick."""
    start = _start(name, sheet, first_spare)
    key = f"{name} {start.edition}"
    headers = start.sheet.headers
    names = [f"c{i}" for i in range(len(headers))]
    blank = ("",) * len(headers)
    frame = pd.DataFrame([start.sheet.rows.get(number, blank) for number in start.numbers], columns=names, dtype="str")
    frame.insert(0, "row", pd.Series(start.numbers, dtype="str"))
    columns = {name: st.column_config.TextColumn(text, default="") for name, text in zip(names, headers, strict=True)}
    columns["row"] = st.column_config.TextColumn("Row", disabled=True, width=60, pinned=True, default="")
    if tick_help:
        frame[_TICK] = [number in start.sheet.ticked for number in start.numbers]
        columns[_TICK] = st.column_config.CheckboxColumn("Left out", help=tick_help, width=80, default=False)
    st.data_editor(
        frame,
        key=key,
        num_rows="dynamic",
        hide_index=True,
        column_config=columns,
        height=height,
        on_change=lambda: on_edit(edited(start, state.widget(key).get())),
    )

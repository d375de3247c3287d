"""The grid. Every column is text, because a numeric one would take a pasted 1,5 as 15."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from lifetest_core.helpers.tables import Grid
from lifetest_ui import state

SPARE_ROWS = 200
"""Empty rows to type on into. What is typed on the editor's own "add a row" line is lost."""


def with_spare_rows(grid: Grid) -> Grid:
    """Return a grid with empty rows at its end."""
    first = max(grid.numbers, default=1) + 1
    spare = (("",) * len(grid.headers),) * SPARE_ROWS
    return Grid(grid.headers, (*grid.rows, *spare), (*grid.numbers, *range(first, first + SPARE_ROWS)))


def edited(grid: Grid, edits: dict[str, Any]) -> Grid:
    """Return a grid after the editor's changes, up to its last filled row. New rows are numbered on."""

    def cells(old: tuple[str, ...], new: dict[str, Any]) -> tuple[str, ...]:
        return tuple(str(new.get(f"c{i}", cell) or "") for i, cell in enumerate(old))

    changes = {int(row): new for row, new in edits["edited_rows"].items()}
    rows = [
        (cells(row, changes.get(i, {})), number)
        for i, (row, number) in enumerate(zip(grid.rows, grid.numbers, strict=True))
        if i not in edits["deleted_rows"]
    ]
    rows += [
        (cells(("",) * len(grid.headers), new), number)
        for number, new in enumerate(edits["added_rows"], max(grid.numbers, default=1) + 1)
    ]
    while rows and not any(rows[-1][0]):
        rows.pop()
    return Grid(grid.headers, tuple(row for row, _ in rows), tuple(number for _, number in rows))


def grid_editor(key: str, grid: Grid, on_edit: Callable[[Grid], None], height: int) -> None:
    """Draw a grid. While it is on screen it keeps its starting table, so that it does not lose the cursor."""
    bases, slot = state.GRID_BASES.get(), key.rpartition(" ")[0]
    if not state.widget(key).is_set or slot not in bases:
        bases[slot] = with_spare_rows(grid)
    base = bases[slot]
    names = [f"c{i}" for i in range(len(base.headers))]
    frame = pd.DataFrame(list(base.rows), columns=names, dtype="str")
    frame.insert(0, "row", pd.Series(base.numbers, dtype="str"))
    columns = {
        "row": st.column_config.TextColumn("Row", disabled=True, width=45, pinned=True, default=""),
        **{
            name: st.column_config.TextColumn(header, default="")
            for name, header in zip(names, base.headers, strict=True)
        },
    }
    st.data_editor(
        frame,
        key=key,
        num_rows="dynamic",
        hide_index=True,
        column_config=columns,
        height=height,
        on_change=lambda: on_edit(edited(base, state.widget(key).get())),
    )

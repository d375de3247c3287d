"""A slot's table in the grid. A change of a cell is an edit, and a row that is deleted or ticked is left out."""

from __future__ import annotations

import numpy as np
import streamlit as st

from lifetest_core.jets import Array
from lifetest_core.study.steps import CellEdit, LeaveOut
from lifetest_core.tables.rows.role_reader import MAX_EDITABLE
from lifetest_ui.shell import session
from lifetest_ui.shell.intake import leave_out, slots
from lifetest_ui.shell.intake.arrivals import Purpose
from lifetest_ui.shell.intake.drafts import Draft
from lifetest_ui.shell.intake.editor import GridContents, grid_editor

_WINDOW = 500
"""How many rows of a large table the grid shows at a time."""
_TICK_HELP = (
    "Tick a row, or delete it, to exclude its unit or count its failure as suspended. Untick to take that back."
)


def _is_the_studys(slot: str) -> bool:
    """Return whether the slot shows one of the study's own tables, whose units can be left out."""
    arrival = slots.waiting(slot)
    return slot == "data" and (arrival is None or arrival.purpose is Purpose.REVISED)


def _changes(before: GridContents, after: GridContents, rows: set[int]) -> list[CellEdit]:
    blank = ("",) * len(before.headers)
    return [
        CellEdit(row, header, old, new)
        for row in sorted(rows)
        for header, old, new in zip(
            before.headers, before.rows.get(row, blank), after.rows.get(row, blank), strict=True
        )
        if old != new
    ]


def _take(slot: str, draft: Draft, before: GridContents, after: GridContents) -> None:
    """Act on the difference between two states of the grid."""
    assert draft.cells
    file = draft.source.name
    gone = set(before.rows) - set(after.rows)
    in_the_file = {row for row in gone if row in draft.cells.numbers}
    if _is_the_studys(slot):
        removed = in_the_file | (gone & {cell.row for cell in draft.edits})  # a half-typed row is simply cleared
        leave_out.ask_about_rows(file, sorted(removed | (after.ticked - before.ticked)))
        leave_out.take_back(file, before.ticked - after.ticked - gone)
    else:
        removed = in_the_file
        if removed:
            slots.answer(slot, {"leave_out": sorted({*removed, *(draft.source.options.get("leave_out") or ())})})
    if changes := _changes(before, after, {*before.rows, *after.rows} - removed):
        slots.edit(slot, changes)


def _window(slot: str, numbers: Array) -> Array:
    """Return the positions of the rows to show, and for a large table draw the choice of them."""
    if len(numbers) <= MAX_EDITABLE:
        return np.arange(len(numbers))
    first = st.number_input(
        f"Show {_WINDOW} of the {len(numbers):,} rows, from row",
        1,
        value=1,
        step=_WINDOW,
        key=f"from {slot}",
        width=300,
    )
    start = min(int(np.searchsorted(numbers, first)), len(numbers) - _WINDOW)
    return np.arange(start, start + _WINDOW)


def table(slot: str, height: int = 330) -> None:
    """Show the table for editing."""
    draft = slots.current(slot)
    if draft is None or draft.cells is None:
        return
    numbers = draft.cells.numbers
    if slot != "data" and len(numbers) > MAX_EDITABLE:
        st.caption(f"Tables of up to {MAX_EDITABLE:,} rows can be edited here.")
        return
    rows = _window(slot, numbers)
    grid = draft.cells.grid(rows, draft.all_edits)
    is_own = _is_the_studys(slot)
    steps = session.study().record.of_kind(LeaveOut) if is_own else []
    sheet = GridContents.of(grid, [step.place.row for step in steps if step.file == draft.source.name])
    has_the_end = not len(rows) or rows[-1] == len(numbers) - 1
    last = max([1, *grid.numbers, *(draft.source.options.get("leave_out") or ())])
    grid_editor(
        f"grid {slot}",
        sheet,
        lambda after: _take(slot, draft, sheet, after),
        height,
        first_spare=last + 1 if has_the_end else None,
        tick_help=_TICK_HELP if is_own else None,
    )

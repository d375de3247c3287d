"""A table with some of its cells edited. The table itself never changes, and its file is not read again."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lifetest_core.data.joining import joined
from lifetest_core.data.life_data import LifeData
from lifetest_core.errors import DataError
from lifetest_core.jets import Array
from lifetest_core.study.source import Source
from lifetest_core.study.steps import CellEdit
from lifetest_core.tables.files.sheets import cell_text
from lifetest_core.tables.kinds.kind import Kind
from lifetest_core.tables.options import Options
from lifetest_core.tables.problems import Grid, QuestionError, quoted
from lifetest_core.tables.reading import OF_THE_FILE, Reading
from lifetest_core.tables.roles.choices import IGNORE, Choices
from lifetest_core.tables.rows.role_reader import MAX_EDITABLE
from lifetest_core.tables.rows.spare import A_ROW_A_UNIT

_CONTEXT_ROWS = 200
"""Rows that are read beside the edited ones, so that the reader sees how the table is written."""
_SERIAL = "serial"


class Cells:
    """The cells of a table as the grid shows them, before any edit: with the numbers in one plain style.

    A table that cannot be read has cells too, if it is small enough to be corrected.
    """

    def __init__(self, source: Source) -> None:
        self.source = source
        self.reading: Reading[Any] | None = None
        self._unread: Grid | None = None
        try:
            self.reading = source.read()
        except DataError as error:
            self._unread = source.content if isinstance(source.content, Grid) else getattr(error, "grid", None)
            if self._unread is None:
                raise

    @property
    def numbers(self) -> Array:
        """The number of each row."""
        if self._unread:
            return np.array(self._unread.numbers, dtype=np.int64)
        assert self.reading
        return self.reading.table.body.index.to_numpy() if self.reading.table else self.reading.data.origins.rows

    @property
    def options(self) -> Options:
        """The options under which a grid of these cells is read as the table was."""
        if self.reading is None:
            return self.source.answering(dict.fromkeys(OF_THE_FILE)).arguments
        if self.reading.table:
            return self.reading.for_grid(self.source.arguments)
        headers = self.grid(np.zeros(1, int)).headers
        roles = {role: role if role in headers else None for role in ("lower", "upper", "count", "entry", "batch")}
        factors = [name for name in headers if name in self.reading.data.factors and name not in roles]
        return Options(columns={**roles, "status": None, "time": None}, factors=factors, settled=True)

    def grid(self, rows: Array, edits: Sequence[CellEdit] = ()) -> Grid:
        """Return the rows at some positions, with any edits of them. Rows that the edits add come with the last row."""
        if self._unread:
            whole = self._unread
            grid = Grid(whole.headers, tuple(whole.rows[i] for i in rows), tuple(whole.numbers[i] for i in rows))
        else:
            assert self.reading
            grid = self.reading.table.grid_of(rows) if self.reading.table else _grid_of_rows(self.reading.data, rows)
        if not edits:
            return grid
        numbers = self.numbers
        has_the_end = not len(numbers) or (len(rows) > 0 and rows[-1] == len(numbers) - 1)
        shown = set(grid.numbers)
        is_added = ~np.isin([edit.row for edit in edits], numbers)
        return _patched(
            grid,
            [edit for edit, added in zip(edits, is_added, strict=True) if edit.row in shown or (added and has_the_end)],
        )


def _grid_of_rows(data: LifeData, rows: Array) -> Grid:
    assert data.origins
    frame = data.to_frame().iloc[rows]
    origins = data.origins.frame.iloc[rows]
    if not data.origins.having(serial="").all() and _SERIAL not in frame:
        frame.insert(0, _SERIAL, origins["serial"].to_numpy())
    cells = tuple(tuple(map(cell_text, row)) for row in frame.itertuples(index=False))
    return Grid(tuple(frame.columns), cells, tuple(origins["row"].tolist()))


def _patched(grid: Grid, edits: Sequence[CellEdit]) -> Grid:
    rows = {number: list(cells) for number, cells in zip(grid.numbers, grid.rows, strict=True)}
    for edit in edits:
        if edit.column not in grid.headers:
            raise DataError(f"An edit is of the column {quoted(edit.column)}, which the table lacks. Take it back.")
        rows.setdefault(edit.row, [""] * len(grid.headers))[grid.headers.index(edit.column)] = edit.new
    numbers = sorted(rows)
    return Grid(grid.headers, tuple(tuple(rows[number]) for number in numbers), tuple(numbers))


def _varies_a_constant(cells: Cells, edits: Sequence[CellEdit]) -> bool:
    """Return whether an edit is of a column that was set aside only because it said the same in every row."""
    if cells.reading is None or cells.reading.table is None or cells.reading.side_by_side:
        return False
    if cells.reading.kind in (Kind.REPAIRS, Kind.WEAR):  # their unused roles always stay open
        return False
    table = cells.reading.table
    edited_columns = {edit.column for edit in edits}
    return any(table.column(table.shown[name]).n_levels <= 1 for name in edited_columns & set(cells.reading.set_aside))


def _read_whole(cells: Cells, edits: Sequence[CellEdit]) -> Reading[Any]:
    options = cells.options
    if _varies_a_constant(cells, edits):  # it may now be the status or the count, so the unused roles are open again
        assert isinstance(options.columns, dict)
        stated = Choices.of(cells.source.arguments).given
        options = replace(options, columns={r: name for r, name in options.columns.items() if name or r in stated})
    return cells.source.read_cells(cells.grid(np.arange(len(cells.numbers)), edits), options)


def _context(cells: Cells, edited_rows: list[int]) -> Array:
    """Return the positions of the edited rows, the first and the last rows, and a row with each status code."""
    assert cells.reading
    numbers = cells.numbers
    table = cells.reading.table
    wanted = np.isin(numbers, edited_rows)
    wanted[:_CONTEXT_ROWS] = wanted[-1] = True
    if table and "status" in table.roles:
        wanted[np.unique(table.column(table.roles["status"]).places, return_index=True)[1]] = True
    return np.flatnonzero(wanted)


def _read_edited_rows(cells: Cells, edits: Sequence[CellEdit]) -> Reading[Any]:
    """Read only the edited rows, and put them in the place of the old ones."""
    before = cells.reading
    options = cells.options
    assert before
    edited_rows = [edit.row for edit in edits]
    if before.table:  # a few rows are no ground for a new view of a column that was set aside
        assert isinstance(options.columns, dict)
        options = replace(options, columns={**options.columns, IGNORE: list(before.set_aside)}, leave_out=[])
    few = cells.source.read_cells(cells.grid(_context(cells, edited_rows), edits), options)
    if few.doubts and not before.doubts:
        raise few.doubts[0]
    rows = joined([before.data, few.data])
    assert rows.origins
    numbers = rows.origins.rows
    is_new = np.arange(len(rows.counts)) >= len(before.data.counts)
    kept = np.flatnonzero(np.isin(numbers, edited_rows) == is_new)
    data = rows.take(kept[np.argsort(numbers[kept], kind="stable")])
    return replace(before, data=data.preferring(before.data.stated_scheme))


def _can_read_rows_alone(cells: Cells) -> bool:
    if cells.reading is None or cells.source.pairs:
        return False
    if cells.reading.table is None:
        return True
    options = cells.source.arguments
    is_narrowed = options.n_units is not None or options.group is not None or bool(options.where)
    is_row_by_row = cells.reading.layout in A_ROW_A_UNIT and cells.reading.side_by_side is None
    return len(cells.numbers) > MAX_EDITABLE and is_row_by_row and not is_narrowed


def edited(source: Source, edits: Sequence[CellEdit]) -> Reading[Any]:
    """Return the reading of a table after some edits. The last one is remembered."""
    if not edits:
        return source.read()
    remembered = source.memory.get("edited")
    if remembered and remembered[0] == tuple(edits):
        return remembered[1]
    cells = Cells(source)
    rows_alone = _can_read_rows_alone(cells) and not _varies_a_constant(cells, edits)
    try:
        reading = _read_edited_rows(cells, edits) if rows_alone else _read_whole(cells, edits)
    except QuestionError:
        if not rows_alone:
            raise
        reading = _read_whole(cells, edits)  # the other rows may hold the answer
    if cells.reading:
        reading = _with_account_of(cells.reading, reading)
    source.memory["edited"] = (tuple(edits), reading)
    return reading


def with_edits_in_place(source: Source, edits: Sequence[CellEdit]) -> Source:
    """Return a small table as a grid that holds its edits. This is for the tables that a study keeps without steps."""
    if not edits:
        return source
    cells = Cells(source)
    grid = cells.grid(np.arange(len(cells.numbers)), edits)
    return replace(source, content=grid, options={}).answering(vars(cells.options))


def _with_account_of(before: Reading[Any], after: Reading[Any]) -> Reading[Any]:
    """Return an edited reading with what only the file could tell: its sheets, its title rows and its unit."""
    of_the_file = (*before.left_out, *(before.table.sheet.notes if before.table else ()))
    notes = tuple(dict.fromkeys([*after.notes, *of_the_file]))
    return replace(
        after,
        data=replace(after.data, notes=notes) if isinstance(after.data, LifeData) else after.data,
        notes=notes,
        left_out=tuple(dict.fromkeys([*before.left_out, *after.left_out])),
        sheet=before.sheet,
        sheets=before.sheets,
        unit=before.unit,
    )

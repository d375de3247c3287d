"""From what a user asks for to the step that says it. Each function checks its arguments against the record."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from lifetest_core.data.factors import BLANK, level_text, rows_at
from lifetest_core.data.histories import LIVES, REPAIRS
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.origins import EVERY_ROW, NO_ROW, Place
from lifetest_core.errors import DataError, check_choice, check_count, check_positive
from lifetest_core.study.editing import Cells, edited
from lifetest_core.study.leaving_out import only_place, places_of, position_of
from lifetest_core.study.matching import FILE, same_factor
from lifetest_core.study.record import Record
from lifetest_core.study.saved_tables import LAST_ROW
from lifetest_core.study.source import Source
from lifetest_core.study.steps import AddSurvivors, AddTable, CellEdit, Convert, Edit, Exclude, Filter, Suspend
from lifetest_core.tables.files.sheets import cell_text
from lifetest_core.tables.problems import quoted
from lifetest_core.text import counted, listed
from lifetest_core.units import converted_data, converted_time, factor_between


def _checked_file(record: Record, file: str | None) -> str | None:
    return None if file is None else check_choice("file", file, record.tables)


def places(record: Record, unit: str | int, file: str | None = None) -> list[Place]:
    """Return every place that a serial or a row number could mean."""
    return places_of(record.rows, unit, list(record.tables), _checked_file(record, file))


def place(record: Record, unit: str | int | Place, file: str | None, column: str | None) -> Place:
    """Return the one place that a serial or a row number means."""
    if isinstance(unit, Place):
        return unit
    candidates = places(record, unit, file)
    if column is None and record.rows.kind == REPAIRS and any(not place.column for place in candidates):
        column = ""  # the row's own repair, and not the end of the watch that was added to it
    return only_place(candidates, column)


def means_the_whole_unit(record: Record, at: Place, position: int) -> bool:
    """Return whether a place stands for all of a unit's rows, as the end of a system's watch does."""
    return at.column == EVERY_ROW or (record.rows.kind == REPAIRS and not record.rows.failed[position])


def _of_a_history(
    record: Record, kind: type[Exclude | Suspend], at: Place, position: int, reason: str
) -> Exclude | None:
    """Return the step that excludes all of a unit's repairs or readings, if that is meant. None leaves out one row."""
    rows = record.rows
    if kind is Suspend:
        raise DataError(f"Only a life can count as suspended, and these rows are of {rows.kind}. Exclude it instead.")
    if not means_the_whole_unit(record, at, position):
        return None
    whole = Place(at.file, at.row, EVERY_ROW, at.serial)
    for earlier in record.of_kind(Exclude):
        if replace(earlier.place, row=at.row) == whole:
            raise DataError(f"An earlier step has left that out already: “{earlier}” Take it back first.")
    return Exclude(whole, reason)


def leaving_out(
    record: Record, kind: type[Exclude | Suspend], at: Place, reason: str, count: int | None
) -> Exclude | Suspend:
    """Return the step that excludes or suspends the units at a place."""
    if not isinstance(reason, str) or not reason.strip():
        raise DataError("Give a reason. The report lists it beside the unit.")
    rows = record.rows
    named = at.describe(with_file=len(record.tables) > 1)
    position = None if at.row == NO_ROW else position_of(rows, at)
    if position is None:
        raise DataError(f"No unit of a table stands at {named}. For fewer survivors, state fewer units on test.")
    if rows.kind != LIVES and (step := _of_a_history(record, kind, at, position, " ".join(reason.split()))):
        return step
    if kind is Suspend and not rows.failed[position]:
        raise DataError(f"Only a failure can count as suspended, and {named} did not fail. Exclude it instead.")
    held = int(rows.counts[position])
    left = held
    earlier_steps: list[Exclude | Suspend] = [*record.of_kind(Exclude)]
    if kind is Suspend:
        earlier_steps += record.of_kind(Suspend)
    for earlier in earlier_steps:
        if earlier.place.column != EVERY_ROW and position_of(rows, earlier.place) == position:
            left -= earlier.count or held
            if left <= 0:
                raise DataError(f"An earlier step has left that out already: “{earlier}” Take it back first.")
    if count is not None and check_count("count", count) > left:
        raise DataError(f"There are only {counted(left, 'unit')} at {named}. Give a smaller count.")
    count = int(count or left)
    return kind(at, " ".join(reason.split()), None if count == held else count)


def edit(record: Record, file: str | None, changes: Mapping[tuple[int, str], object]) -> Edit:
    """Return the step that puts new values into cells, each given by its row number and its header."""
    file = _checked_file(record, file) or record.first.name
    cells = Cells(record.tables[file])
    numbers = cells.numbers
    wanted = np.isin(numbers, [row for row, _ in changes])
    wanted[-1:] = True  # the rows that earlier edits added come with the last
    grid = cells.grid(np.flatnonzero(wanted), record.edits(file))
    rows = dict(zip(grid.numbers, grid.rows, strict=True))
    headers = {header.casefold(): header for header in grid.headers} | {header: header for header in grid.headers}
    edits = []
    for (row, column), value in changes.items():
        header = headers.get(column) or headers.get(str(column).casefold())
        if header is None:
            raise DataError(f"“{file}” has no column {quoted(column)}. It has {listed(map(quoted, grid.headers))}.")
        if row not in rows and len(numbers) and row < numbers[0]:
            raise DataError(f"Row {row} of “{file}” lies above its data, which start in row {numbers[0]}.")
        if row > LAST_ROW:
            raise DataError(f"A table has no row {row:,}. Give a row up to {LAST_ROW:,}.")
        old = rows[row][grid.headers.index(header)] if row in rows else ""
        edits.append(CellEdit(int(row), header, old, cell_text(value).strip()))
    return Edit(file, tuple(edits))


def filtering(record: Record, levels: Mapping[str, object]) -> Filter:
    """Return the step that keeps some levels, spelt as the data spell them."""
    if not isinstance(levels, Mapping):
        raise DataError('A filter maps each factor to its level, such as {"supplier": "A"}.')
    factors = record.rows.factors
    kept = {}
    for factor, wanted in levels.items():
        name = factors.header(factor)
        several = list(wanted) if isinstance(wanted, list | tuple | set | np.ndarray) else [wanted]
        firsts = [np.argmax(rows_at(name, factors[name], level)) for level in several]
        kept[name] = tuple(level_text(factors[name][first]) or BLANK for first in firsts)
    return Filter(kept)


def first_unit(record: Record, unit: str) -> str:
    """Return the first table's own time unit, for a study that is now in `unit`."""
    for step in record.of_kind(Convert):
        if step.factor != 1:
            return step.old
    return unit


def survivors(record: Record, unit: str, n_units: int, stopped_at: float | None, file: str | None) -> AddSurvivors:
    """Return the step that makes the rows in view up to the units on test. `stopped_at` is in the study's `unit`."""
    among = {name: levels for name, levels in record.filter.items() if name not in record.rows.mode_factors}
    files = among.pop(FILE, tuple(record.tables)) if len(record.tables) > 1 else (record.first.name,)
    file = _checked_file(record, file) or (files[0] if len(files) == 1 else None)
    if file is None:
        raise DataError("Each table has its own survivors. Filter by file first, or say which table with file=.")
    for name, levels in among.items():
        if len(levels) > 1:
            raise DataError(f"The survivors' {name} would not be known. Filter to one level of it, or lift the filter.")
    source = record.tables[file]
    if stopped_at is not None:
        stopped_at = check_positive("The end of the test", stopped_at) / record.scale / source.factor
    own_unit = first_unit(record, unit) if source.factor == 1 else record.reading(file).unit or ""
    return AddSurvivors(file, check_count("The number of units on test", n_units), stopped_at, own_unit, among)


def conversion(old: str, new: str, factor: float | None) -> Convert:
    """Return the step that changes the time unit."""
    if not isinstance(new, str):
        raise DataError('The new unit must be text, such as "days".')
    if factor is None:
        factor = 1.0 if old == new else factor_between(old, new)
    if factor is None:
        raise DataError(f"How many {new} make one {old or 'of the present unit'}? Pass that as factor=.")
    return Convert(old, new, check_positive("The factor", factor))


def unused_name(record: Record, name: str) -> str:
    """Return a name that none of the study's tables has."""
    taken = {known.casefold() for known in record.tables}
    candidates = (name if copy == 1 else f"{name} ({copy})" for copy in range(1, len(taken) + 2))
    return next(candidate for candidate in candidates if candidate.casefold() not in taken)


def addition(record: Record, unit: str, table: Source, own_unit: str | None, factor: float | None) -> AddTable:
    """Return the step that adds a table whose ages are in `own_unit`, or else in the first table's.

    `factor` is how many of the first table's unit make one of its own.
    """
    wanted = first_unit(record, unit)
    if factor is None:
        factor = 1.0 if own_unit in (None, wanted) else factor_between(own_unit or "", wanted)
    if factor is None:
        raise DataError(
            f"“{table.name}” is in {own_unit}, and “{record.first.name}” in {wanted or 'no stated unit'}. How many of "
            "the second make one of the first? Pass that as factor=."
        )
    return AddTable(table.renamed(unused_name(record, table.name), check_positive("The factor", factor)))


def check_cycles(record: Record) -> None:
    """Refuse cycle tables that ran under different cycles, since a study has one schedule."""
    cycles = {
        file: np.multiply(cycle.lengths, source.factor)
        for file, source in record.tables.items()
        if (cycle := record.reading(file).cycle)
    }
    for file, lengths in cycles.items():
        first, wanted = next(iter(cycles.items()))
        if len(lengths) != len(wanted) or not np.allclose(lengths, wanted, rtol=1e-9, atol=0):
            raise DataError(f"“{file}” ran under another cycle than “{first}”. Keep them in separate studies.")


def with_options_as_steps(record: Record, unit: str) -> Record:
    """Return a record in which the filter and the survivors among its table's options are steps, to be taken back."""
    options = record.first.options
    if moved := {"where", "n_units", "stopped_at", "scheme"} & set(options):
        record = record.with_table(record.first.answering(dict.fromkeys(moved)))
    if options.get("where"):
        record = record.then(filtering(record, options["where"]))
    if options.get("n_units") is not None:
        record = record.then(survivors(record, unit, options["n_units"], options.get("stopped_at"), None))
    return stating_scheme(record, options["scheme"]) if options.get("scheme") else record


def stating_scheme(record: Record, scheme: str | None) -> Record:
    """Return the record under a censoring scheme, which its data must not contradict, or under the one they show."""
    if scheme is not None:
        scheme = str(record.data.with_scheme(scheme).scheme)
    if "scheme" in record.first.options:
        record = record.with_table(record.first.answering({"scheme": None}))
    return replace(record, scheme=scheme)


def _factor_of_copy(record: Record, unit: str, file: str, copy_unit: str | None) -> float:
    """Return what a corrected copy's ages are multiplied by. It may name another unit than the old table does."""
    old_unit = record.reading(file).unit
    factor = record.tables[file].factor
    if copy_unit in (None, old_unit):
        return factor
    if old_unit is None:
        old_unit = first_unit(record, unit)
        factor = 1.0
    between = 1.0 if copy_unit == old_unit else factor_between(copy_unit or "", old_unit)
    if between is None:
        raise DataError(
            f"The copy is in {copy_unit}, and “{file}” in {old_unit or 'no stated unit'}. "
            "Load it as a new table instead."
        )
    return factor * between


def corrected(record: Record, unit: str, file: str, table: Source, edits: tuple[CellEdit, ...] = ()) -> Record:
    """Return the record with a corrected copy in the place of one table, and the steps that still mean the same.

    The old table's edits give way to the copy's own `edits`. A unit that was left out is found again by its serial,
    or else must stand in the same row with the same age.
    """
    own_unit = edited(table, edits).unit
    table = table.renamed(file, _factor_of_copy(record, unit, file, own_unit))
    to_own_unit = record.tables[file].factor / table.factor
    before = converted_data(record.reading(file).data, to_own_unit)
    after = edited(table, edits).data
    headers = {same_factor(name, after, before): name for name in after.factors}  # the copy may rename a factor
    steps = []
    for step in record.with_table(table).steps:
        if isinstance(step, Edit) and step.file == file:
            continue
        if isinstance(step, Filter) and file == record.first.name:
            step = Filter({headers.get(name, name): levels for name, levels in step.levels.items()})
        if isinstance(step, AddSurvivors) and step.file == file:
            step = replace(step, among={headers.get(name, name): levels for name, levels in step.among.items()})
            if not step.among and table.options.get("n_units") is not None:  # the copy states them afresh
                continue
            if step.stopped_at is not None and to_own_unit != 1:
                step = replace(step, stopped_at=converted_time(step.stopped_at, to_own_unit), unit=own_unit or "")
        if isinstance(step, Exclude | Suspend) and step.file == file:
            moved = _found_again(step.place, before, after)
            if moved is None:
                continue
            step = replace(step, place=moved)
        steps.append(step)
    if edits:
        steps.append(Edit(file, edits))
    return replace(record.with_table(table), steps=tuple(steps)).without_orphans()


def _found_again(at: Place, before: LifeData, after: LifeData) -> Place | None:
    """Return where the unit at a place stands in a corrected copy, or None if it cannot be told."""
    assert before.origins
    assert after.origins
    if at.column == EVERY_ROW:
        return at if after.origins.having(serial=at.serial).any() else None
    if before.kind != LIVES:  # a serial has many rows, so the same one is that of the same age
        ages = before.last_ages[before.origins.having(row=at.row, column=at.column)]
        same = after.origins.having(serial=at.serial) & np.isin(after.last_ages, ages) & after.failed
        return replace(after.origins[int(np.argmax(same))], file=at.file) if same.any() else None
    if at.serial and np.count_nonzero(same := after.origins.having(serial=at.serial, column=at.column)) == 1:
        return replace(after.origins[int(np.argmax(same))], file=at.file)
    old_rows = np.flatnonzero(before.origins.having(row=at.row, column=at.column))
    new_rows = np.flatnonzero(after.origins.having(row=at.row, column=at.column))
    if not len(old_rows) or not len(new_rows) or after.origins[new_rows[0]].serial != at.serial:
        return None
    old_ends = (before.lower[old_rows[0]], before.upper[old_rows[0]])
    new_ends = (after.lower[new_rows[0]], after.upper[new_rows[0]])
    return at if np.allclose(old_ends, new_ends, rtol=1e-12, atol=0) else None

"""A first table and the steps taken since, and the data that replaying them gives."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from lifetest_core.data.factors import BLANK, level_text, rows_at
from lifetest_core.data.joining import joined
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.origins import NO_ROW
from lifetest_core.errors import DataError
from lifetest_core.lazy import lazy
from lifetest_core.study.editing import edited
from lifetest_core.study.leaving_out import LeftOut, leave_out, position_of
from lifetest_core.study.matching import combined
from lifetest_core.study.source import Source
from lifetest_core.study.steps import (
    AddSurvivors,
    AddTable,
    CellEdit,
    Convert,
    Edit,
    Exclude,
    Filter,
    Levels,
    Step,
    StepError,
    Suspend,
    filter_in_force,
)
from lifetest_core.tables.problems import NO_SURVIVORS
from lifetest_core.tables.reading import Reading
from lifetest_core.text import counted
from lifetest_core.units import converted_data, factor_between

SomeStep = TypeVar("SomeStep")


@dataclass(frozen=True)
class Record:
    """The tables of a study and what was done to them. It never changes: a step makes a new one that shares the tables.

    Steps are replayed in stages, and not in the order in which they were taken, so that any one can be taken back and
    the others still mean what they meant:

    1. Each table is read with its edits, and gets its survivors.
    2. The tables are brought to one unit, and joined.
    3. The filter picks rows.
    4. Units are excluded or suspended.
    5. The times are converted.

    `scheme` is the censoring scheme that the user stated. `time_columns` are the factors that a model has taken as
    times, and that are therefore converted with the ages.
    """

    first: Source
    steps: tuple[Step, ...] = ()
    scheme: str | None = None
    time_columns: tuple[str, ...] = field(default=(), compare=False)

    def of_kind(self, kind: type[SomeStep]) -> list[SomeStep]:
        """Return the steps of one kind."""
        return [step for step in self.steps if isinstance(step, kind)]

    @lazy
    def tables(self) -> dict[str, Source]:
        """Every table, by its name."""
        return {source.name: source for source in (self.first, *(step.table for step in self.of_kind(AddTable)))}

    @property
    def scale(self) -> float:
        """What the conversions multiply the first table's times by."""
        product = math.prod(step.factor for step in self.of_kind(Convert))
        return 1.0 if math.isclose(product, 1, rel_tol=1e-14) else product

    @property
    def filter(self) -> Levels:
        """The levels that are kept of each filtered factor."""
        return {name: levels for name, (_, levels) in filter_in_force(self.steps).items()}

    def of_its_kind(self, table: Source) -> Source:
        """Return a further table, to be read as the first one is if that holds more than plain lives."""
        kind = self.first.options.get("kind")
        return table.answering({"kind": kind}) if kind not in (None, "lives") and "kind" not in table.options else table

    def edits(self, file: str) -> tuple[CellEdit, ...]:
        """Return the edits of one table, in order."""
        return tuple(cell for step in self.of_kind(Edit) if step.file == file for cell in step.cells)

    def reading(self, file: str) -> Reading[LifeData]:
        """Return one table as it reads with its edits."""
        return edited(self.tables[file], self.edits(file))

    @property
    def rows(self) -> LifeData:
        """The rows of all the tables, after stages 1 and 2."""
        return self._joined[0]

    @property
    def remarks(self) -> list[str]:
        """What was decided, or noticed, in joining the tables."""
        return self._joined[1]

    @lazy
    def _joined(self) -> tuple[LifeData, list[str]]:
        for step in self.steps:
            if not isinstance(step, Filter | Convert) and step.file not in self.tables:
                raise StepError(step, "Its table is not in the study.")
        parts = {
            file: converted_data(self._rows_of(file), source.factor, self.time_columns)
            for file, source in self.tables.items()
        }
        if len(parts) == 1:
            return parts[self.first.name], []
        rows, remarks = combined(parts, {file: self.reading(file) for file in parts})
        schemes = {part.stated_scheme for part in parts.values()}
        return rows.preferring(schemes.pop() if len(schemes) == 1 else None), remarks

    def _rows_of(self, file: str) -> LifeData:
        """Return one table's rows after stage 1. The table remembers the last of them."""
        # Stating the units on test again, for the same rows, takes the place of what was stated before.
        latest = {repr(step.among): step for step in self.of_kind(AddSurvivors) if step.file == file}
        memory = self.tables[file].memory
        asked = (file, self.edits(file), tuple(latest.values()))
        if "rows" in memory and memory["rows"][0] == asked:
            return memory["rows"][1]
        rows = self.reading(file).data
        assert rows.origins
        rows = replace(rows, origins=rows.origins.in_file(file))
        if latest:
            rows = _with_survivors(rows, list(latest.values()))
        if NO_SURVIVORS in rows.notes and (latest or rows.n_failures < rows.n_units):
            rows = replace(rows, notes=tuple(note for note in rows.notes if note != NO_SURVIVORS))
        memory["rows"] = (asked, rows)
        return rows

    @lazy
    def _filtered(self) -> LifeData:
        factors = self.rows.factors  # before the try, since a fault of an earlier stage is not the filter's
        for name, (step, levels) in filter_in_force(self.steps).items():
            try:
                for level in levels:
                    rows_at(name, factors[factors.header(name)], level)
            except DataError as error:
                raise StepError(step, str(error)) from None
        if not self.filter:
            return self.rows
        data = self.rows.where({name: list(levels) for name, levels in self.filter.items()})
        return _naming_lost_survivors(self.rows, data, self.filter)

    @lazy
    def _outcome(self) -> tuple[LifeData, list[LeftOut]]:
        steps = [step for step in self.steps if isinstance(step, Exclude | Suspend)]
        for step in steps:
            _check_place(self.rows, step)
        data, left_out = leave_out(self._filtered, steps)
        data = converted_data(data, self.scale, self.time_columns)
        left_out = [replace(one, units=converted_data(one.units, self.scale)) for one in left_out]
        if self.scheme:
            data = data.preferring(self.scheme)
            if data.scheme != self.scheme:
                note = f"These rows cannot come from the stated scheme, {self.scheme}, so it is not used."
                data = replace(data, notes=(*data.notes, note))
        return data, left_out

    @property
    def data(self) -> LifeData:
        """The data, after every stage."""
        return self._outcome[0]

    @property
    def left_out(self) -> list[LeftOut]:
        """The units that are excluded or suspended, of those that the filter keeps."""
        return self._outcome[1]

    def then(self, step: Step) -> Record:
        """Return the record with one more step."""
        record = replace(self, steps=(*self.steps, step))
        if isinstance(step, Exclude | Suspend | Filter | Convert) and "_joined" in vars(self):
            vars(record)["_joined"] = self._joined  # these act after stage 2, so that work is still good
        return record

    def with_table(self, source: Source) -> Record:
        """Return the record with one of its tables, the one of that name, read otherwise or replaced."""
        if source.name == self.first.name:
            return replace(self, first=source)
        steps = [
            AddTable(source) if isinstance(step, AddTable) and step.file == source.name else step for step in self.steps
        ]
        return replace(self, steps=tuple(steps))

    def without(self, index: int) -> Record:
        """Return the record without one step, and without those that speak of what only that step brought in."""
        gone = self.steps[index]
        steps = list(self.steps)
        del steps[index]
        if isinstance(gone, Convert):
            later = next((i for i in range(index, len(steps)) if isinstance(steps[i], Convert)), None)
            if later is not None:
                steps[later] = _from_the_earlier_unit(gone, steps[later])
        return replace(self, steps=tuple(steps)).without_orphans()

    def without_orphans(self) -> Record:
        """Return the record without the steps that speak of a table, a unit or a level that is not there."""
        record = self
        while True:
            try:
                _ = record.data
            except StepError as error:
                record = replace(record, steps=tuple(step for step in record.steps if step is not error.step))
            else:
                return record


def _check_place(rows: LifeData, step: Exclude | Suspend) -> None:
    """Raise unless the unit that a step names still stands in its row."""
    assert rows.origins
    at = step.place
    position = position_of(rows, step.place)
    if position is None:
        raise StepError(step, "No unit stands there now.")
    is_renamed = at.serial and rows.origins[position].serial != at.serial
    if is_renamed and rows.origins.having(file=at.file, serial=at.serial).any():
        raise StepError(step, "That serial now stands in another row.")


def _from_the_earlier_unit(gone: Convert, later: Step) -> Convert:
    """Return the conversion that follows one that is taken back, starting where that one started."""
    assert isinstance(later, Convert)
    factor = gone.factor * later.factor
    if later.factor != 1:
        factor = factor_between(gone.old, later.new) or factor
    return Convert(gone.old, later.new, factor)


def _with_survivors(rows: LifeData, steps: Sequence[AddSurvivors]) -> LifeData:
    """Return a table's rows with the survivors that it does not show. Those of single levels come first."""
    assert rows.origins
    scheme = rows.stated_scheme
    if (is_added := rows.origins.rows == NO_ROW).any():  # the reader's own n_units holds unless a step restates it
        if all(step.among for step in steps):
            steps = [*steps, AddSurvivors(steps[0].file, rows.n_units, float(rows.lower[is_added][0]), "", {})]
        rows = rows.take(~is_added)
    rows = replace(rows, stated_scheme=None)
    for step in sorted(steps, key=lambda step: -len(step.among)):
        try:
            shown = rows.where({name: list(levels) for name, levels in step.among.items()}) if step.among else rows
        except DataError as error:
            raise StepError(step, str(error)) from None
        end = step.stopped_at
        if end is None or math.isclose(end, shown.oldest, rel_tol=1e-12):  # it may have been typed in another unit
            end = float(shown.last_ages.max())
        whole = shown.with_survivors(step.n_units, end)
        if whole is not shown:
            rows = joined([rows, replace(whole.take(np.array([-1])), excluded=None)])
    return rows.preferring(scheme)


def _naming_lost_survivors(rows: LifeData, filtered: LifeData, levels: Levels) -> LifeData:
    """Return filtered data that say so if added survivors were dropped only because their level is not known."""
    assert rows.origins
    added = np.flatnonzero(rows.origins.rows == NO_ROW)
    for name, kept in levels.items():
        if not len(added) or BLANK in kept or rows.factors.header(name) in rows.mode_factors:
            continue
        values = rows.factors[rows.factors.header(name)]
        if lost := sum(rows.counts[i] for i in added if not level_text(values[i])):
            words = f"without {counted(lost, 'added survivor')} of unknown {name}"
            return replace(filtered, selection=(*filtered.selection, words))
    return filtered

"""`Study`: the tables and what was done to them, the model, and every setting."""

from __future__ import annotations

import hashlib
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from lifetest_core.data import histories
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.origins import EVERY_ROW, Place
from lifetest_core.data.schedules import Cycle, Schedule, Steps
from lifetest_core.errors import DataError, LifeTestError, ReadingWarning, check_choice, check_number, check_share
from lifetest_core.inference.estimation import fit, fit_from_totals, model_of
from lifetest_core.inference.fits import Fit
from lifetest_core.inference.results import METHODS, SIDES
from lifetest_core.laws import LAWS
from lifetest_core.models import LINKS
from lifetest_core.models.by import By
from lifetest_core.models.by.combined import as_by
from lifetest_core.models.by.cycles import Cycles
from lifetest_core.requirements.requirement import Requirement
from lifetest_core.study import actions, saved
from lifetest_core.study.conversion import converted_settings
from lifetest_core.study.record import Record
from lifetest_core.study.source import Source
from lifetest_core.study.steps import Convert, Exclude, Step, Suspend
from lifetest_core.study.views import View, choices_of, with_choices
from lifetest_core.tables.problems import QuestionError
from lifetest_core.units import converted_by, converted_schedule, converted_time, converted_value

_NO_RECORD = Record(Source(b"", ""))


@dataclass(frozen=True, kw_only=True)
class Study:
    """Everything needed to get the same numbers again.

    A study keeps each table whole, and every step taken on it. `data` is what the steps leave. A study made from
    `data` has those rows as its table. A study never changes: each step returns a new one.

    `schedule` is the one that the test ran under, and `use_schedule` says whether the model lets its conditions differ.
    `totals` are used when the law is exponential. `settings` holds the pages' own choices, as JSON values.
    `review` holds the views that were kept for a design review, each of which becomes a slide.

    >>> study = Study.from_table("serial,hours\\nA1,3\\nA2,500\\nA3,900\\n", name="pumps")
    >>> study = study.exclude("A1", reason="dropped in set-up")
    >>> study.data.n_units, str(study.steps[0])
    (2, 'Excluded A1 (row 2 of “pumps”): dropped in set-up.')
    >>> Study.from_json(study.to_json()).without_step(0).data.n_units
    3
    """

    data: LifeData
    schedule: Schedule | None = None
    law: str = "weibull"
    link: str = "switching"
    use_schedule: bool = True
    fixed: Mapping[str, float] = field(default_factory=dict)
    totals: tuple[float, ...] | None = None
    level: float = 0.95
    side: str = "two-sided"
    method: str = "auto"
    name: str = "Life test"
    unit: str = "h"
    conditions: tuple[str, ...] = ()
    scenarios: Mapping[str, Cycle] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    by: By | None = None
    phase: str | None = None
    requirement: Requirement | None = None
    review: tuple[View, ...] = ()
    record: Record = field(default=_NO_RECORD, repr=False)

    def __post_init__(self) -> None:
        for name, choices in (("law", LAWS), ("link", LINKS), ("side", SIDES), ("method", METHODS)):
            check_choice(name, getattr(self, name), choices)
        check_share("level", self.level)
        if isinstance(self.by, list | tuple):
            object.__setattr__(self, "by", as_by(self.by))
        kinds: list[tuple[str, Any]] = [
            ("data", LifeData),
            ("schedule", Cycle | Steps | None),
            ("by", By | None),
            ("phase", str | None),
            ("requirement", Requirement | None),
            ("review", tuple),
            ("use_schedule", bool),
            ("name", str),
            ("unit", str),
            ("conditions", tuple | list),
            ("fixed", Mapping),
            ("scenarios", Mapping),
            ("settings", Mapping),
        ]
        for name, kind in kinds:
            if not isinstance(getattr(self, name), kind):
                raise LifeTestError(f"A study's {name} cannot be of type {type(getattr(self, name)).__name__}.")
        if not all(isinstance(name, str) for name in (*self.conditions, *self.scenarios)):
            raise LifeTestError("The names of conditions and scenarios must be text.")
        if not all(isinstance(cycle, Cycle) for cycle in self.scenarios.values()):
            raise LifeTestError("Each scenario must be a Cycle.")
        object.__setattr__(self, "conditions", tuple(self.conditions))
        object.__setattr__(self, "fixed", {name: check_number(name, value) for name, value in self.fixed.items()})
        if self.totals is not None:
            object.__setattr__(self, "totals", tuple(check_number("A total", total) for total in self.totals))
        record = self._own_record()
        object.__setattr__(self, "record", record)
        object.__setattr__(self, "data", record.data)
        if self.requirement and self.requirement.is_mtbf != (is_mtbf := record.data.kind == histories.REPAIRS):
            object.__setattr__(self, "requirement", replace(self.requirement, is_mtbf=is_mtbf))

    def _own_record(self) -> Record:
        """Return the record that gives this study's data, with the times in its model's factors converted too."""
        record = self.record
        if record is _NO_RECORD or record.data is not self.data:
            return Record(Source.of_rows(self.data, self.name))
        cycles = [part for part in (self.by.parts if self.by else ()) if isinstance(part, Cycles)]
        timed = {*(name for part in cycles for name in part.factors), *filter(None, [self.phase])}
        is_converted = record.scale != 1 or any(table.factor != 1 for table in record.tables.values())
        if is_converted and not timed <= set(record.time_columns):
            return replace(record, time_columns=tuple(sorted({*timed, *record.time_columns})))
        return record

    @classmethod
    def from_table(cls, source: Any, *, name: str | None = None, unit: str | None = None, **options: Any) -> Study:
        """Return the study of a table: a path, bytes, text or a DataFrame, read with the options of `read_table`.

        The `name` is the file's, and the time `unit` the table's or else hours, unless they are given.
        """
        table = Source.of(source, name, "Life test", options).recognised()
        _warn_of(table.read().doubts)
        study = cls.from_record(Record(table), unit)
        if table.options.get("where"):  # as a step, the filter can be lifted
            return study.with_record(actions.with_options_as_steps(study.record, study.unit))
        return study

    @classmethod
    def from_record(cls, record: Record, unit: str | None = None) -> Study:
        """Return a new study of some tables, with the name, the unit and the cycle that the first one shows."""
        reading = record.reading(record.first.name)
        return cls(
            data=record.data,
            record=record,
            name=record.first.name,
            unit=(reading.unit or "h") if unit is None else unit,
            schedule=reading.cycle or record.first.arguments.cycle,
            conditions=reading.conditions,
        )

    @property
    def steps(self) -> tuple[Step, ...]:
        """What was done to the tables, in order. `str(step)` is a sentence."""
        return self.record.steps

    def with_record(self, record: Record) -> Study:
        """Return the study of other tables or steps, less any choice of model that needs a factor which is gone."""
        had, has = ({name.casefold() for name in data.factors} for data in (self.data, record.data))
        gone = had - has
        study = replace(self, data=record.data, record=record)
        if self.by and gone & {name.casefold() for name in self.by.factors}:
            study = replace(study, by=None, fixed={})
        return replace(study, phase=None) if self.phase and self.phase.casefold() in gone else study

    def exclude(
        self,
        unit: str | int | Place,
        *,
        reason: str,
        file: str | None = None,
        column: str | None = None,
        count: int | None = None,
    ) -> Study:
        """Return the study without a unit, given by its serial or by its row number in the spreadsheet.

        A row number is of the first table, unless `file` names another. `column` picks among the units of a row that
        has them in several columns. All the units there are meant, unless `count` says how many. Where a unit has
        several rows, of repairs or readings, its serial means them all, and so does the row of a system's end.
        """
        if isinstance(unit, str) and self.data.kind != histories.LIVES:
            unit = replace(actions.places(self.record, unit, file)[0], column=EVERY_ROW)
        at = actions.place(self.record, unit, file, column)
        return self._then(actions.leaving_out(self.record, Exclude, at, reason, count))

    def suspend(
        self,
        unit: str | int | Place,
        *,
        reason: str,
        file: str | None = None,
        column: str | None = None,
        count: int | None = None,
    ) -> Study:
        """Return the study with a failure counted as still running at its age. The arguments are those of `exclude`."""
        at = actions.place(self.record, unit, file, column)
        return self._then(actions.leaving_out(self.record, Suspend, at, reason, count))

    def edit(self, unit: str | int, values: Mapping[str, object], *, file: str | None = None) -> Study:
        """Return the study with new `values`, by header, in the row of a serial or a row number.

        Ages are in the table's own unit. A row number past the table's end adds a row.
        """
        if isinstance(unit, str):
            at = actions.place(self.record, unit, file, None)
            unit = at.row
            file = at.file
        if not values:
            raise DataError('Give a new value for at least one column, such as {"Hours": 310}.')
        step = actions.edit(self.record, file, {(unit, column): value for column, value in values.items()})
        study = self._then(step)
        if not self.record.reading(step.file).doubts:
            _warn_of(study.record.reading(step.file).doubts)
        return study

    def add_survivors(self, n_units: int, stopped_at: float | None = None, *, file: str | None = None) -> Study:
        """Return the study made up to `n_units`, with units that ran to `stopped_at` or to the last age recorded.

        Under a filter, these are the units on test at its level. Excluded units count among them.
        """
        return self._then(actions.survivors(self.record, self.unit, n_units, stopped_at, file))

    def where(self, levels: Mapping[str, object]) -> Study:
        """Return the study filtered as by `LifeData.where`. The hidden rows stay in it.

        Filters on other factors stay. An empty list of levels lifts one factor's filter, and `{}` lifts them all.
        """
        return self._then(actions.filtering(self.record, levels))

    def add_table(
        self,
        source: Any,
        *,
        name: str | None = None,
        unit: str | None = None,
        factor: float | None = None,
        **options: Any,
    ) -> Study:
        """Return the study with the rows of another table, which has its own options, and with the factor "file".

        Ages in another known `unit` are converted. Otherwise `factor` says how many of the first table's unit make one
        of this table's. A table that names no unit is taken to be in the first table's.
        """
        unnamed = f"Table {len(self.record.tables) + 1}"
        table = self.record.of_its_kind(Source.of(source, name, unnamed, options))
        _warn_of(table.read().doubts)
        record = self.record.then(actions.addition(self.record, self.unit, table, unit or table.read().unit, factor))
        actions.check_cycles(record)
        return self.with_record(record)

    def convert(self, unit: str, *, factor: float | None = None) -> Study:
        """Return the study in another time unit: its ages, cycles, fixed parameters and targets, but not its tables.

        `factor` is how many of the new unit make one of the old, where that is not known. With 1, only the label
        changes.
        """
        step = actions.conversion(self.unit, unit, factor)
        return self._in_unit(unit, self.record.then(step))

    def without_step(self, index: int) -> Study:
        """Return the study with one of its `steps` taken back, and any that speak only of what that one added."""
        if type(index) is not int or not -len(self.steps) <= index < len(self.steps):
            raise LifeTestError(f"There is no step {index!r}. The study has {len(self.steps)}, counted from 0.")
        index %= len(self.steps)
        step = self.steps[index]
        try:
            record = self.record.without(index)
        except DataError as error:
            raise DataError(f"The table cannot do without the step “{step}” {error}") from None
        if not isinstance(step, Convert):
            return self.with_record(record)
        is_last = step is self.record.of_kind(Convert)[-1]
        return self._in_unit(step.old if is_last else self.unit, record)

    def _then(self, step: Step) -> Study:
        return self.with_record(self.record.then(step))

    def _in_unit(self, unit: str, record: Record) -> Study:
        """Return the study of a record with other conversions, and its model and settings converted to match."""
        factor = record.scale / self.record.scale
        if factor == 1:
            return replace(self.with_record(record), unit=unit)
        held = {**LAWS[self.law].defaults, **self.fixed}  # a default is a number in the old unit too
        model = model_of(self.data, self.law, self.model_schedule, self.link, self.by) if held else None
        parameters = {name: p for p in (model.parameters if model else ()) for name in p.aliases}
        schedule = self.schedule
        return replace(
            self.with_record(record),
            unit=unit,
            schedule=converted_schedule(schedule, factor) if isinstance(schedule, Cycle | Steps) else None,
            scenarios={name: converted_schedule(cycle, factor) for name, cycle in self.scenarios.items()},
            totals=self.totals and tuple(converted_time(total, factor) for total in self.totals),
            fixed={k: converted_value(parameters[k], x, factor) if k in parameters else x for k, x in held.items()},
            by=converted_by(self.by, factor),
            settings=converted_settings(self.settings, factor),
            requirement=self.requirement and self.requirement.converted(factor),
            review=tuple(self._view_in_unit(view, unit, record) for view in self.review),
        )

    def _view_in_unit(self, view: View, unit: str, record: Record) -> View:
        """Return a kept view with its own model and settings converted."""
        try:
            unfiltered = {**view.choices, "filter": choices_of(self)["filter"]}
            converted = choices_of(with_choices(replace(self, review=()), unfiltered)._in_unit(unit, record))
            return replace(view, choices={**converted, "filter": view.choices["filter"]})
        except saved.DAMAGE:
            raise LifeTestError(
                "A slide of the review does not suit these data, so its times cannot be converted. Remove it first."
            ) from None

    @property
    def model_schedule(self) -> Schedule | None:
        """The schedule that the model uses."""
        return self.schedule if self.use_schedule and (self.by is None or self.by.takes_schedule) else None

    @property
    def model_phase(self) -> str | None:
        """The factor of phases that the model uses."""
        return self.phase if isinstance(self.model_schedule, Cycle) and not self.by else None

    @property
    def uses_totals(self) -> bool:
        """Whether the fit rests on the totals of the ages at failure."""
        return bool(
            self.totals
            and self.model_schedule
            and self.law == "exponential"
            and not (self.fixed or self.by or self.phase)
            and self.totals_hold
        )

    @property
    def totals_hold(self) -> bool:
        """Whether totals of the ages at failure can be used. They are of one table, with all its failures."""
        return len(self.record.tables) == 1 and self.data.n_failures == self.record.rows.n_failures

    def fit(self) -> Fit:
        """Return the study's fit."""
        if self.uses_totals and self.schedule and self.totals:
            return fit_from_totals(self.data, self.schedule, self.totals)
        return fit(
            self.data,
            self.law,
            schedule=self.model_schedule,
            fixed=self.fixed,
            link=self.link,
            by=self.by,
            phase=self.model_phase,
        )

    def fingerprint(self) -> str:
        """Return the start of the SHA-256 of the sorted rows, with the factors that the model uses.

        It is the same for the same data, in any order or layout.
        """
        wanted = {name.casefold() for name in (*(self.by.factors if self.by else ()), self.model_phase or "")}
        factors = sorted((name for name in self.data.factors if name.casefold() in wanted), key=str.casefold)
        rows = self.data.merged(factors).drop(columns="batch", errors="ignore")
        labels = rows.select_dtypes(exclude="number")
        numbers = rows.drop(columns=labels.columns).to_numpy(float) + 0.0  # which turns −0 into 0
        digest = hashlib.sha256(np.ascontiguousarray(numbers, "<f8").tobytes())
        if not labels.empty:
            digest.update(labels.to_json(orient="values").encode())
        return digest.hexdigest()[:16]

    def to_json(self) -> str:
        """Return the study as JSON text, one entry a line."""
        return saved.to_text(vars(self))

    @classmethod
    def from_json(cls, text: str | bytes) -> Study:
        """Return the study in JSON text. A damaged file, or one from a newer version, raises `DataError`."""
        study = saved.from_text(text, cls)
        if study.settings.get(saved.READS_OTHERWISE):
            _warn_of((study.settings[saved.READS_OTHERWISE],))
        return study


def _warn_of(doubts: tuple[QuestionError | str, ...]) -> None:
    for doubt in doubts:
        warnings.warn(f"The table was read, but perhaps wrongly. {doubt}", ReadingWarning, stacklevel=3)

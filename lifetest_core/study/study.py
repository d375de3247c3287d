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
    r"""Everything needed to get the same numbers again.

    A study holds tables, the steps taken on them, a model and settings. Each table is kept whole, and `data` is what
    the steps leave. A study never changes: each step returns a new one. Start one with `Study.from_table`, or with
    `Study(data=, law=, by=, …)`, whose rows are then its table. Every attribute but `steps` is also an argument.

    Attributes:
        data: The rows after every step. `data.n_excluded` counts the excluded units, which are not among `n_units`.
        steps: What was done to the tables, in order. `str(step)` is a sentence.
        law, link, fixed, by, phase: The model, as for `fit`.
        schedule: The `Cycle` or `Steps` that the test ran under. It applies to one population and to `Groups`, and to
            modes when they are given in a list, as `by=[Modes(…)]`.
        use_schedule: Whether the model lets the schedule's conditions differ.
        totals: The totals of the ages at failure, as for `fit_from_totals`. `Study.fit` says when they are used.
        level, side, method: The bounds that the pages and the reports show.
        requirement: The `Requirement` to judge, or None.
        name, unit, conditions: The name of the data, the unit of time, and the names of the conditions.
        scenarios: Cycles that were pinned for comparison, by name.
        settings: The pages' own choices, as JSON values.
        review: The views that were kept for a design review, each of which becomes a slide.
        record: For the study's own use: the tables with their steps.

    Example:
        >>> import lifetest_core as lt
        >>> study = lt.Study.from_table("serial,hours\nA1,3\nA2,480\nA3,960\n", name="pumps")
        >>> study = study.exclude("A1", reason="dropped in set-up").convert("days")
        >>> print(*study.steps, study.data.describe(study.unit), sep="\n")
        Excluded A1 (row 2 of “pumps”): dropped in set-up.
        Converted the times from h to days (÷ 24).
        2 units: 2 failed, 0 still running or removed; ages 20 to 40 days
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
        is_mtbf = record.data.kind == histories.REPAIRS
        if self.requirement and self.requirement.is_mtbf != is_mtbf:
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
        r"""Return a new study of a table.

        A table that surely holds repairs or wear is read as such.

        Args:
            source: A path, bytes, text of several lines, an open file or a DataFrame.
            name: The name of the study and its table. By default it is the file's, or else "Life test".
            unit: The unit of the table's ages. By default it is the one that the table names, or else "h".
            **options: Those of `read_table`, which explains them: cycle, failed_code, columns, sheet, scheme, decimal,
                delimiter, day_first, end_of_test, n_units, stopped_at, batch_sizes, group, factors, codes, leave_out,
                encoding, shipping_age, exact_returns, groups, blocks, block_names, kind and runout_age. Here `kind`
                may also be "repairs" or "wear", with the options of `read_repairs` or `read_wear`.

        Returns:
            The `Study`, with the Weibull distribution as its model.

        Raises:
            DataError: If the table cannot be read.

        Example:
            >>> import lifetest_core as lt
            >>> study = lt.Study.from_table("serial,hours\nA1,3\nA2,480\nA3,960\n", name="pumps")
            >>> study.name, study.unit, study.data.n_units
            ('pumps', 'h', 3)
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
        gone = {name.casefold() for name in self.data.factors} - {name.casefold() for name in record.data.factors}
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
        r"""Return the study with a unit left out.

        Where a unit has several rows, of repairs or readings, its serial means them all. So does the row that ends a
        system's watch.

        Args:
            unit: The unit's serial as text, or its row number in the spreadsheet.
            reason: Why it is left out. The report lists it beside the unit.
            file: The name of the unit's table. Without it, a row number is of the first table.
            column: The header of the unit's column, where a row holds units in several.
            count: How many of the units at that place are meant, by default all.

        Returns:
            A new study, whose `data.n_excluded` counts the unit.

        Raises:
            DataError: If the reason is blank, the unit is not found or is ambiguous, or it is left out already.

        Example:
            >>> import lifetest_core as lt
            >>> study = lt.Study.from_table("serial,hours\nA1,3\nA2,480\nA3,960\n", name="pumps")
            >>> data = study.exclude("A1", reason="dropped in set-up").data
            >>> data.n_units, data.n_excluded
            (2, 1)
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
        r"""Return the study with a failure counted as still running.

        The unit stays in the data, as a survivor at the last age at which it was known to work.

        Args:
            unit: The unit's serial as text, or its row number in the spreadsheet.
            reason: Why its failure does not count. The report lists it beside the unit.
            file, column, count: As for `exclude`.

        Returns:
            A new study.

        Raises:
            DataError: As for `exclude`, or if the unit did not fail or the rows are not lives.

        Example:
            >>> import lifetest_core as lt
            >>> study = lt.Study.from_table("serial,hours\nA1,3\nA2,480\nA3,960\n", name="pumps")
            >>> data = study.suspend("A2", reason="the rig failed").data
            >>> data.n_units, data.n_failures
            (3, 2)
        """
        at = actions.place(self.record, unit, file, column)
        return self._then(actions.leaving_out(self.record, Suspend, at, reason, count))

    def edit(self, unit: str | int, values: Mapping[str, object], *, file: str | None = None) -> Study:
        r"""Return the study with new values in one row.

        Args:
            unit: The row's serial as text, or its number in the spreadsheet. A number past the table's end adds a row.
            values: The new value under each header. Ages are in the table's own unit.
            file: The name of the table, for a row of an added one.

        Returns:
            A new study.

        Raises:
            DataError: If the serial or a header is not found, or the table cannot be read with the new values.

        Example:
            >>> import lifetest_core as lt
            >>> study = lt.Study.from_table("serial,hours\nA1,3\nA2,480\nA3,960\n", name="pumps")
            >>> study.edit("A1", {"hours": 300}).data.lower.tolist()
            [300.0, 480.0, 960.0]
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
        r"""Return the study with the unlisted survivors added.

        Args:
            n_units: The number of units on test, with those in the table and any that were excluded. Under a filter,
                it is the number at the filter's level.
            stopped_at: The age that the survivors reached, in the study's unit. By default it is the last age recorded.
            file: The name of the table that they belong to, if the study has several.

        Returns:
            A new study.

        Raises:
            DataError: If the table holds more units than that or a later age, or their table or level is not clear.

        Example:
            >>> import lifetest_core as lt
            >>> study = lt.Study.from_table("serial,hours\nA1,3\nA2,480\nA3,960\n", name="pumps")
            >>> study.add_survivors(10, stopped_at=1000).data.describe()
            '10 units: 3 failed, 7 still running or removed; ages 3 to 1,000'
        """
        return self._then(actions.survivors(self.record, self.unit, n_units, stopped_at, file))

    def where(self, levels: Mapping[str, object]) -> Study:
        r"""Return the study filtered to chosen levels of some factors.

        It filters as `LifeData.where` does, but the hidden rows stay in the study. Filters on other factors stay too.

        Args:
            levels: The level, or a list of levels, to keep of each factor. An empty list lifts that factor's filter,
                and `{}` lifts them all.

        Returns:
            A new study.

        Raises:
            DataError: If a factor or a level is not in the data, or no unit is left.

        Example:
            >>> import lifetest_core as lt
            >>> study = lt.Study.from_table("hours,supplier\n120,A\n340,B\n510,A\n").where({"supplier": "A"})
            >>> study.data.n_units, study.where({}).data.n_units
            (2, 3)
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
        r"""Return the study with the rows of another table added.

        Each table is read by itself, and then their factors are matched. The factor "file" names each row's table.

        Args:
            source: A path, bytes, text of several lines, an open file or a DataFrame.
            name: The table's name. By default it is the file's, or else "Table 2" and so on.
            unit: The unit of its ages, which are converted. By default it is the one that the table names, or else the
                first table's.
            factor: How many of the first table's unit make one of this table's, for units that are not known.
            **options: The reader's options for this table alone, as for `from_table`.

        Returns:
            A new study.

        Raises:
            DataError: If the table cannot be read, its unit cannot be converted, or it ran under another cycle.

        Example:
            >>> import lifetest_core as lt
            >>> study = lt.Study.from_table("serial,hours\nA1,3\nA2,480\nA3,960\n", name="pumps")
            >>> data = study.add_table("serial,days\nB1,10\nB2,30\n", name="spares").data
            >>> data.levels("file"), data.lower.tolist()
            (['pumps', 'spares'], [3.0, 480.0, 960.0, 240.0, 720.0])
        """
        unnamed = f"Table {len(self.record.tables) + 1}"
        table = self.record.of_its_kind(Source.of(source, name, unnamed, options))
        _warn_of(table.read().doubts)
        record = self.record.then(actions.addition(self.record, self.unit, table, unit or table.read().unit, factor))
        actions.check_cycles(record)
        return self.with_record(record)

    def convert(self, unit: str, *, factor: float | None = None) -> Study:
        r"""Return the study in another unit of time.

        The ages, cycles, fixed parameters and targets are converted, and the tables stay as they were given. The known
        units run from seconds to years. A month is a twelfth of 365¼ days.

        Args:
            unit: The new unit, such as "days".
            factor: How many of the new unit make one of the old, for units that are not known. With 1, only the label
                changes.

        Returns:
            A new study.

        Raises:
            DataError: If a unit is not known and there is no `factor`.

        Example:
            >>> import lifetest_core as lt
            >>> study = lt.Study.from_table("serial,hours\nA1,3\nA2,480\nA3,960\n", name="pumps")
            >>> study.convert("days").data.lower.tolist()
            [0.125, 20.0, 40.0]
        """
        step = actions.conversion(self.unit, unit, factor)
        return self._in_unit(unit, self.record.then(step))

    def without_step(self, index: int) -> Study:
        r"""Return the study with one step taken back.

        Steps that rest on it go with it, such as an exclusion from a table that it added.

        Args:
            index: The step's position in `steps`, counted from 0. The last is also −1.

        Returns:
            A new study.

        Raises:
            LifeTestError: If there is no such step, or the table cannot be read without it.

        Example:
            >>> import lifetest_core as lt
            >>> study = lt.Study.from_table("serial,hours\nA1,3\nA2,480\nA3,960\n", name="pumps")
            >>> study.exclude("A1", reason="dropped in set-up").without_step(0).data.n_units
            3
        """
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
        fixed = {
            name: converted_value(parameters[name], value, factor) if name in parameters else value
            for name, value in held.items()
        }
        schedule = self.schedule
        return replace(
            self.with_record(record),
            unit=unit,
            schedule=converted_schedule(schedule, factor) if isinstance(schedule, Cycle | Steps) else None,
            scenarios={name: converted_schedule(cycle, factor) for name, cycle in self.scenarios.items()},
            totals=self.totals and tuple(converted_time(total, factor) for total in self.totals),
            fixed=fixed,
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
        """Return the fit of the study's model to its data.

        The `totals` are used for the exponential distribution on a schedule, with no `fixed`, `by` or `phase`. The
        study must then have one table, with none of its failures left out.

        Returns:
            The `Fit`.

        Raises:
            NoEstimateError: If the estimate does not exist.

        Example:
            >>> import lifetest_core as lt
            >>> study = lt.Study(data=lt.LifeData.from_times([100, 200, 600]), law="exponential")
            >>> round(study.fit().mean_life().value, 6)
            300.0
        """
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
        """Return a short code that identifies the study's data.

        It covers the sorted, merged rows, with the factors that the model uses. So it does not depend on the order of
        the rows or the layout of the file.

        Returns:
            The first 16 hexadecimal digits of their SHA-256.

        Example:
            >>> import lifetest_core as lt
            >>> listed = lt.Study(data=lt.LifeData.from_times([9, 5, 5]))
            >>> counted = lt.Study(data=lt.LifeData.from_times([5, 9], counts=[2, 1]))
            >>> listed.fingerprint() == counted.fingerprint()
            True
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
        r"""Return the whole study as JSON text.

        Returns:
            The text of a study file, which `Study.from_json` and the dashboard open in this and every later version.

        Raises:
            LifeTestError: If a setting is not a plain, finite JSON value, or the text is over 500 MB.

        Example:
            >>> import lifetest_core as lt
            >>> study = lt.Study.from_table("serial,hours\nA1,3\nA2,480\nA3,960\n", name="pumps")
            >>> study.to_json().splitlines()[1]
            '  "format": "lifetest-study",'
        """
        return saved.to_text(vars(self))

    @classmethod
    def from_json(cls, text: str | bytes) -> Study:
        r"""Return the study that was saved as JSON text.

        The tables are read again, and the steps are replayed. If they give other data than the study was saved with,
        it opens with a `ReadingWarning`.

        Args:
            text: The content of a study file, from this version or an earlier one.

        Returns:
            The `Study`.

        Raises:
            DataError: If the file is damaged, or from a newer version.

        Example:
            >>> import lifetest_core as lt
            >>> study = lt.Study.from_table("serial,hours\nA1,3\nA2,480\nA3,960\n", name="pumps")
            >>> lt.Study.from_json(study.to_json()).data == study.data
            True
        """
        study = saved.from_text(text, cls)
        if study.settings.get(saved.READS_OTHERWISE):
            _warn_of((study.settings[saved.READS_OTHERWISE],))
        return study


def _warn_of(doubts: tuple[QuestionError | str, ...]) -> None:
    for doubt in doubts:
        warnings.warn(f"The table was read, but perhaps wrongly. {doubt}", ReadingWarning, stacklevel=3)

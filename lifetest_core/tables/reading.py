"""The steps from a sheet to data, and the account of what was decided on the way."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Generic, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from lifetest_core.data.factors import UNWATCHED, Factors
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.origins import Origins
from lifetest_core.data.pair_data import PairData
from lifetest_core.data.schedules import Cycle
from lifetest_core.errors import DataError, check_choice
from lifetest_core.jets import Array
from lifetest_core.lazy import lazy
from lifetest_core.tables.cells import status
from lifetest_core.tables.cells.headers import AGE_ROLES, unit_of
from lifetest_core.tables.cells.vocabulary import Topic
from lifetest_core.tables.files.sheets import cell_text
from lifetest_core.tables.files.sources import Source, open_sheet
from lifetest_core.tables.kinds.not_lives import check_lives
from lifetest_core.tables.options import Options
from lifetest_core.tables.outline import printed, reshape
from lifetest_core.tables.outline.body import split_body, unlabelled_summary
from lifetest_core.tables.outline.header_row import find_header
from lifetest_core.tables.problems import Answer, Grid, QuestionError, quoted, rows_named
from lifetest_core.tables.roles.choices import IGNORE, Choices
from lifetest_core.tables.roles.mapping import Mapped, assign_roles
from lifetest_core.tables.rows.found import Found
from lifetest_core.tables.rows.layouts import BUILDERS
from lifetest_core.tables.rows.spare import Spare, modes_in, sort_spare
from lifetest_core.tables.rows.table import Table
from lifetest_core.tables.rows.warranty import find_warranty
from lifetest_core.text import counted, listed

Progress: TypeAlias = Callable[[float], object] | None
Data = TypeVar("Data", LifeData, PairData)


@dataclass(frozen=True, eq=False, kw_only=True)
class Reading(Generic[Data]):
    """The data, and what the reader understood and decided on the way.

    `columns` maps each role to its header, and `set_aside` each unused header to the reason. `levels` holds each
    factor's levels before any filter. Of the `notes`, `left_out` holds those on rows, and `remarks` those on
    how cells were understood. `doubts` are the questions that could change the data. `table` holds the cells.
    """

    data: Data
    layout: str
    notes: tuple[str, ...] = ()
    left_out: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    doubts: tuple[QuestionError, ...] = ()
    headers: tuple[str, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    levels: Mapping[str, list[str]] = field(default_factory=dict)
    set_aside: Mapping[str, str] = field(default_factory=dict)
    table: Table | None = None
    sheet: str = ""
    sheets: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()
    unit: str | None = None
    cycle: Cycle | None = None
    conditions: tuple[str, ...] = ()
    other_failed_code: str | None = None
    shipping_age: float | None = None

    @lazy
    def grid(self) -> Grid | None:
        """The rows for editing, if they are few enough."""
        return self.table.grid() if self.table else None

    def for_grid(self, options: Options) -> Options:
        """Return the options under which a grid of this table's rows is read as the table was.

        The roles and the factors are then stated, so that an edited cell cannot change what a column is taken for.
        """
        choices: Choices = Choices.of(options)
        roles = {} if self.layout == "warranty table" else self.columns
        factors: list[str] = [name for name in self.levels if name in self.headers and name not in roles.values()]
        return replace(
            options,
            columns={**choices.given, **roles, IGNORE: list(choices.ignored)},
            factors=list(dict.fromkeys([*choices.picked, *factors])),
            cycle=self.cycle,
            decimal=None,  # this and the rest are about the file, and a grid is one sheet in one plain style
            delimiter=None,
            encoding=None,
            sheet=None,
            batch_sizes=None,
        )


class _Opened:
    """A source, read as far as its header and its rows. `map_columns` then gives it a table."""

    table: Table
    mapped: Mapped
    warranty: dict[str, int] | None

    def __init__(self, source: Source, options: Options, progress: Progress, *, pairs: bool) -> None:
        chosen, self.sheets = open_sheet(source, options)
        if progress:
            progress(0.4)
        stated = printed.stated_cycle(chosen)
        if stated and options.cycle not in (None, stated):
            question = f"The table's header states a {stated.describe()}, which is not the one given."
            raise QuestionError(question, "cycle", example="None", headers=["T1", "T2"])
        if options.decimal:
            check_choice("decimal", options.decimal, (".", ","))
        if not all(isinstance(row, int | np.integer) for row in np.ravel(options.leave_out or []).tolist()):
            raise DataError("leave_out takes the numbers of rows, such as [6, 7].")
        self.options, self.pairs = replace(options, cycle=options.cycle or stated), pairs
        self.sheet, given = printed.as_plain(chosen, options.batch_sizes), Choices.of(options).given
        is_mapped = any(given.get(role) is not None for role in (*AGE_ROLES, "cycle", "start_date"))
        warranty = None if pairs or is_mapped else find_warranty(self.sheet)
        if not (pairs or warranty or is_mapped or isinstance(source, Grid | pd.DataFrame)):
            self.sheet = reshape.upright(self.sheet)
        wanted = [name for name in given.values() if isinstance(name, str)]
        self.header, self.warranty = warranty or (find_header(self.sheet, wanted), None)
        leave_out = np.ravel(options.leave_out or []).tolist()
        self.body = split_body(self.sheet, self.header, leave_out, settled=options.settled)
        self.groups: tuple[str, ...] = ()
        if progress:
            progress(0.6)

    def map_columns(self, *, hints: bool) -> Table:
        """Give the columns their roles."""
        rows, totals, self.left_out = self.body.rows, self.body.totals, list(self.body.left_out)
        mapped = self.mapped = assign_roles(
            self.header, rows, self.options, pairs=self.pairs, hints=hints, warranty=self.warranty
        )
        roles = mapped.roles
        key = roles.get("cycle", roles.get("time") if "inspection" in mapped.layout else None)
        key = roles.get("batch") if self.warranty else key
        if key is not None and len(rows) > 1 and not rows[key].iloc[-1] and not len(totals):
            rows, totals = rows.iloc[:-1], rows.iloc[-1:]
            name = self.header.names[key]
            self.left_out.append(f"Row {totals.index[0]} has no {name}, so it was checked as a row of totals.")
        self.table = Table(self.sheet, self.header, rows, totals, roles, self.options, mapped.conditions, mapped.picked)
        return self.table

    def find_rows(self) -> Found:
        """Return the rows. Where the headers' hints lead to no reading, the headers that are known outright may."""

        def attempt(*, hints: bool) -> Found:
            table = self.map_columns(hints=hints)
            check_lives(table, self.mapped)
            found = BUILDERS[self.mapped.layout](table, self.options)
            self.check_end(found)
            table.finish()
            return found

        try:
            return attempt(hints=not self.options.settled)
        except DataError as error:
            if getattr(error, "argument", "") in ("cycle", "end_of_test", "day_first", "decimal"):
                raise
            try:
                found = attempt(hints=False)
            except DataError:
                raise error from None
            self.table.doubts.append(error if isinstance(error, QuestionError) else self.unhinted(error))
            return found

    def unhinted(self, error: DataError) -> QuestionError:
        """Return the doubt about a table that can be read only by passing over a column that seems to have a role."""
        hinted = assign_roles(self.header, self.body.rows, self.options, pairs=False, hints=True).roles
        names = [self.header.names[i] for i in hinted.values() if i not in self.mapped.roles.values()]
        text = f"The table seems to need {listed(map(quoted, names))}, but cannot be read with that. {error}"
        question = QuestionError(
            text, "columns", [self.mapped.answer("Set that aside", ignore=[*self.mapped.ignored, *names])]
        )
        question.grid = self.table.grid()
        return question

    def check_end(self, found: Found) -> None:
        """Flag the rows that lie after the stated end of the test."""
        table, end = self.table, self.options.stopped_at
        if end is None or self.options.where:  # with a filter, the end is that of the rows that are left
            return
        late = (np.where(np.isinf(found.upper), found.lower, found.upper) > end) & (found.counts > 0)
        late &= self.in_group()[found.origin]
        role = next(role for role in ("cycle", "upper", "end_date", *AGE_ROLES, "shipped") if role in table.roles)
        table.flag(
            np.isin(np.arange(len(table.body)), found.origin[late]), role, f"is after the end of the test at {end:g}"
        )

    @property
    def group_role(self) -> str:
        """The role of the column that `group=` looks in."""
        return "group" if "group" in self.table.roles or self.mapped.layout == "staggered cycle table" else "batch"

    def in_group(self) -> Array:
        """Return which rows of the table belong to the group that was asked for."""
        wanted, labels = self.options.group, self.table.labels(self.group_role)
        self.groups = () if labels is None else tuple(pd.unique(labels).tolist())
        if wanted is None:
            return np.ones(len(self.table.body), bool)
        if labels is None or cell_text(wanted) not in self.groups:
            options: list[Answer] = [("All rows", {"group": None}), *((x, {"group": x}) for x in self.groups[:20])]
            raise QuestionError(
                f"The table has no group {quoted(wanted)}. Which rows should be used?", "group", options
            )
        return labels == cell_text(wanted)

    def doubt_last_rows(self, found: Found) -> None:
        """Doubt last rows that have no status to show that they are units, and that sum up the rows above."""
        table, options = self.table, self.options
        if self.mapped.layout != "unit times" or options.leave_out is not None or options.settled:
            return
        if "status" in table.roles and not table.column(table.roles["status"]).blank[-1]:
            return
        if summary := unlabelled_summary(table.text("time"), found.lower):
            rows, kind = summary
            answers: list[Answer] = [
                (f"Leave out {rows_named(rows)}", {"leave_out": rows}),
                ("Every row is a unit", {"leave_out": []}),
            ]
            question = (
                f"Row {rows[0]}, column {quoted(table.name('time'))}, is the {kind} of the rows above. Is it a unit?"
            )
            table.doubts.insert(0, QuestionError(question, "leave_out", answers))

    def factors(self, found: Found, spare: Spare) -> dict[str, Array]:
        """Return the factors of each row found. Batches, and a status that names failure modes, are factors too."""
        table, factors = self.table, dict(spare.factors)
        if "batch" in table.roles and self.mapped.layout not in ("staggered cycle table", "warranty table"):
            factors[table.name("batch")] = table.column(table.roles["batch"]).as_factor()
        if "status" in table.roles and table.status_reading:
            column, fates = table.column(table.roles["status"]), table.status_reading.fates
            ways = [code for code in column.codes if fates.get(code) == "failed" and not status.fate_of(code)]
            if column.topic is Topic.MODE or (
                len(ways) > 1 and column.has_few_levels and not set(ways) <= status.FLAGS
            ):
                factors[column.name] = modes_in(column, np.isfinite(found.upper))
        if found.unwatched is not None:
            factors[UNWATCHED] = found.unwatched
        return {name: values[found.origin] for name, values in factors.items()}

    def origins(self, found: Found, spare: Spare) -> Origins:
        """Return the row number, the column and the serial of each row found."""
        table = self.table
        headers = {role: table.name(role) for role in table.roles}
        return Origins.of(
            table.body.index[found.origin],
            columns="" if found.roles is None else pd.Series(found.roles).map(headers).fillna("").array,
            serials="" if spare.serials is None else spare.serials.cells.array[found.origin],
        )

    def reading(self, data: Data, spare: Spare, levels: Mapping[str, list[str]]) -> Reading[Data]:
        """Return the data with the account of their reading."""
        table: Table = self.table
        mapped: Mapped = self.mapped
        if len(table.units) > 1:
            raise DataError(f"The ages are in different units ({listed(sorted(table.units))}). Convert them to one.")
        columns = {role: table.name(role) for role in table.roles}
        used = [
            f"{quoted(name)} as {role}" for role, name in columns.items() if not role.startswith(("returns", "group"))
        ]
        notes = [f"Layout: {mapped.layout}. Read {listed(used)}.", *self.sheet.notes, *self.left_out, *table.notes]
        for name, found in levels.items():
            notes.append(f"The column {quoted(name)} is kept as a factor, with {counted(len(found), 'group')}.")
        if spare.set_aside:
            reasons = (f"{quoted(name)} ({reason})" for name, reason in spare.set_aside.items())
            notes.append(f"Columns that were not used: {listed(reasons)}.")
        doubts = () if self.options.settled else (*table.doubts, *spare.doubts)
        notes += [f"In doubt: {doubt.question}" for doubt in doubts]
        period = unit_of(columns.get("batch", "")) or "months"
        fixed_unit = {"dates": "days", "warranty table": period}.get(mapped.layout)
        return Reading(
            data=replace(data, notes=tuple(notes)) if isinstance(data, LifeData) else data,
            layout=mapped.layout,
            notes=tuple(notes),
            left_out=tuple(self.left_out),
            remarks=(*self.sheet.notes, *table.notes),
            doubts=doubts,
            headers=tuple(self.header.names[i] for i in sorted({*table.roles.values(), *mapped.spare})),
            columns=columns,
            levels=levels,
            set_aside=spare.set_aside,
            table=table,
            sheet=self.sheet.name,
            sheets=self.sheets,
            groups=self.groups,
            unit=fixed_unit or next(iter(table.units), None),
            cycle=self.options.cycle if "cycle" in mapped.layout else None,
            conditions=mapped.conditions,
            other_failed_code=table.status_reading.switch if table.status_reading else None,
            shipping_age=table.shipping_age,
        )


def _narrowed(data: LifeData, opened: _Opened, found: Found) -> LifeData:
    """Return the rows that `group=` and the filter ask for."""
    options, rows = opened.options, opened.in_group()[found.origin]
    if options.group is not None:
        name = opened.table.name(opened.group_role)
        if name in data.mode_factors and not options.settled:
            data = data.where({name: options.group})
        else:
            data = replace(data.take(rows), selection=(f"{name} = {cell_text(options.group)}",))
    return data.where(options.where) if options.where else data


def with_stated_end(data: LifeData, options: Options) -> LifeData:
    """Return the data with the survivors that the table does not show, and under the scheme that was stated."""
    if options.n_units is not None:
        end = float(data.last_ages.max()) if options.stopped_at is None else options.stopped_at
        data = data.with_survivors(options.n_units, end)
    elif options.stopped_at is not None:
        raise DataError("stopped_at needs n_units, the number of units that were put on test.")
    return data.with_scheme(options.scheme) if options.scheme else data


def inspect_table(source: Source, options: Options, progress: Progress = None) -> Reading[LifeData]:
    """Read a life-test table, and return the data with an account of how it was read."""
    with np.errstate(all="ignore"):
        opened = _Opened(source, options, progress, pairs=False)
        found, table = opened.find_rows(), opened.table
        opened.doubt_last_rows(found)
        spare = sort_spare(table, opened.mapped, found)
    batch = table.labels("batch")
    data = LifeData.from_intervals(
        found.lower, found.upper, found.counts, found.entry, batch=None if batch is None else batch[found.origin]
    )
    data = replace(data, factors=Factors(opened.factors(found, spare)), origins=opened.origins(found, spare))
    levels = {name: data.levels(name) for name in data.factors}
    data = with_stated_end(_narrowed(data, opened, found), options)
    suggested = table.text("scheme").iloc[0] if "scheme" in table.roles else found.scheme
    if suggested and not options.scheme:
        with contextlib.suppress(DataError):  # a scheme that the table only suggests gives way to the rows
            data = data.with_scheme(suggested)
    return opened.reading(data, spare, levels)


def inspect_rows(data: LifeData, options: Options) -> Reading[LifeData]:
    """Return rows that were read earlier, with a filter, more survivors or a scheme."""
    levels = {name: data.levels(name) for name in data.factors}
    narrowed = with_stated_end(data.where(options.where) if options.where else data, options)
    return Reading(data=narrowed, layout="saved rows", notes=data.notes, levels=levels)


def inspect_pairs(source: Source, options: Options, progress: Progress = None) -> Reading[PairData]:
    """Read a table of two-component items, and return the data with an account of how it was read."""
    opened = _Opened(source, options, progress, pairs=True)
    table = opened.map_columns(hints=False)
    a, b, ends = table.ages("time_a", np.inf), table.ages("time_b", np.inf), table.ages("time_on_test")
    counts = table.counts("count")
    for role, ages in (("time_a", a), ("time_b", b)):
        table.flag(np.isfinite(ages) & (ages > ends), role, "is after the item's time on test")
    keep = opened.in_group()
    table.finish()
    if tied := table.body.index[keep & (a == b) & np.isfinite(a)].tolist():
        where = f"row{'s' * (len(tied) > 1)} {listed([*tied[:20], *['more'] * (len(tied) > 20)])}"
        choices = {"a_first": "A failed first", "b_first": "B failed first", "drop": "Leave those items out"}
        if options.ties is None:
            question = (
                f"In {where} both components failed at the same age, a tie that this model does not allow. "
                "Which went first?"
            )
            raise QuestionError(question, "ties", [(label, {"ties": key}) for key, label in choices.items()])
        table.notes.append(f"Ties in {where}: {choices[check_choice('ties', options.ties, choices)]}.")
    spare = sort_spare(table, opened.mapped, None)
    for name in spare.factors:
        is_filtered = options.group is not None and name == table.name("group")
        spare.set_aside[name] = f"only {quoted(options.group)} is used" if is_filtered else "its groups are pooled"
    data = PairData.from_times(a[keep], b[keep], ends[keep], counts[keep], ties=options.ties)
    return opened.reading(data, spare, {})

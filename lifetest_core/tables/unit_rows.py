"""A table in which a unit has several rows or cells, on its way to data. The readers of repairs and wear share it."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from lifetest_core.data.factors import Factors
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.origins import Origins
from lifetest_core.errors import DataError
from lifetest_core.jets import Array
from lifetest_core.tables.cells import status
from lifetest_core.tables.cells.columns import Column
from lifetest_core.tables.cells.numbers import read_dates, settle_day_order
from lifetest_core.tables.cells.vocabulary import Topic, names_machine
from lifetest_core.tables.files.sources import TableInput, open_sheet
from lifetest_core.tables.kinds.kind import Kind
from lifetest_core.tables.kinds.readings import age_in_heading
from lifetest_core.tables.kinds.sample import names_time, values
from lifetest_core.tables.options import Options
from lifetest_core.tables.outline.body import split_body
from lifetest_core.tables.outline.header_row import find_header, named_header
from lifetest_core.tables.problems import QuestionError, Reply, quoted
from lifetest_core.tables.reading import Progress, Reading
from lifetest_core.tables.roles.choices import IGNORE, as_tuple, position_of
from lifetest_core.tables.rows.role_reader import RoleReader
from lifetest_core.text import counted, listed

NAMES_GAPS = re.compile(r"(?i)between|since (the )?(last|prev)|\btbf\b|inter-?arrival|\bgaps?\b|\binterval\b")
_NAMES_AN_ENTRY = re.compile(r"(?i)ticket|order|event|record|repair|failure|job|claim|\brow\b|index|unnamed")
"""Such a column numbers the lines of a log, and not the units."""
_OF_LIVES = ("group", "groups", "failed_code", "codes", "n_units", "stopped_at", "runout_age", "blocks", "batch_sizes")
A_DAY = 86_400
"""In seconds."""
_GLANCE = 200
"""This many distinct cells show what a column holds, so a long table costs no more."""
_GLANCE_FOR_BRACKETS = 10_000
"""Ends in brackets may be few among the ages, so more cells are searched for them."""
_MOST_SETTINGS = 50
"""A column with more levels than this is not taken for a group or a set stress."""
_BRACKETED = r"^[(\[](.+)[)\]]$"


@dataclass(frozen=True)
class Entries:
    """What a layout found: an entry for each repair, end or reading. `row` is its position among the table's rows."""

    row: Array
    names: Array
    ages: Array
    is_recorded: Array
    """Whether it is a repair or an exact reading, and not an end or a limit."""
    columns: Any = ""
    """Where a row holds several, the header of each one's column."""
    starts: Array | None = None
    """For counts by period, where each period began."""
    counts: Array | None = None
    entry: Array | None = None
    amounts: Array | None = None
    factors: Mapping[str, Array] = field(default_factory=dict)

    def name_of_each_row(self, size: int) -> Array:
        """Return the unit of each of the table's rows, or nothing for a row that gave no entry."""
        names = np.full(size, "", dtype=object)
        names[self.row] = self.names
        return names


class UnitRows:
    """A table under its header. `take` gives its columns their `roles`, as the user has said or else by a guess."""

    def __init__(self, source: TableInput, options: Options, progress: Progress, roles: Collection[str]) -> None:
        if stray := next((name for name in _OF_LIVES if getattr(options, name) is not None), None):
            raise DataError(f"The option {stray} is for a table of lives. Leave it out, or filter with where.")
        sheet, self.sheets = open_sheet(source, options)
        said = dict(options.columns or {}) if isinstance(options.columns, Mapping | None) else None
        if said is None or set(said) - {*roles, IGNORE}:
            raise DataError(f"columns= maps each role to its header. Here the roles are {listed([*roles, IGNORE])}.")
        ignored = as_tuple(said.pop(IGNORE, ()))
        picked = as_tuple(options.factors)
        header = find_header(sheet, [name for name in said.values() if isinstance(name, str)])
        if not header.row and sheet.top and _is_a_row_of_headings(sheet.top[0][1], sheet.top[1:]):
            header = named_header(sheet.top[0][1], sheet.top[0][0], ())
        body = split_body(sheet, header, np.ravel(options.leave_out or []).tolist())
        self.table = RoleReader(sheet, header, body.rows, body.totals, {}, options)
        self.left_out = body.left_out
        self.options = options
        self.said = said
        self.unit: str | None = None
        self.first_days: dict[str, float] = {}
        self.roles: dict[str, Column] = {}
        self.several: list[Column] = []
        """The columns of a wide table, which share one role."""
        self.picked = [self._named(name) for name in picked]
        self.ignored = [self._named(name) for name in ignored]
        self.roles |= {role: self._named(name) for role, name in said.items() if name is not None}
        if len(set(self.roles.values())) < len(self.roles):
            raise DataError("One column was given two roles. Give each role a column of its own.")
        if progress:
            progress(0.6)

    def _named(self, name: object) -> Column:
        if (position := position_of(name, self.table.header.names)) is None:
            raise DataError(f"The table has no column {quoted(name)}. It has {listed(map(quoted, self.table.shown))}.")
        return self.table.column(position)

    @property
    def size(self) -> int:
        """The number of rows."""
        return len(self.table.body)

    @property
    def free(self) -> list[Column]:
        """The columns that have no use yet."""
        used = (*self.roles.values(), *self.several, *self.picked, *self.ignored)
        return [column for column in map(self.table.column, self.table.shown.values()) if column not in used]

    def take(self, role: str, *guesses: Callable[[Column], object]) -> Column | None:
        """Return the column that has a role, guessing it if the user has said nothing of that role.

        The guesses are tried in order, and the first free column that one accepts gets the role.
        """
        if role in self.said or role in self.roles:
            return self.roles.get(role)
        for guess in guesses:
            for column in self.free:
                if column.n_levels and guess(column):
                    self.roles[role] = column
                    return column
        return None

    def answer(self, label: str, **roles: str | None) -> Reply:
        """Return the answer that gives some roles to columns."""
        ignored = {IGNORE: [column.name for column in self.ignored]} if self.ignored else {}
        kind = {"kind": self.options.kind} if self.options.kind else {}
        return label, {**kind, "columns": {**self.said, **ignored, **roles}}

    def which(self, role: str, question: str, columns: list[Column]) -> QuestionError:
        """Return the question of which column has a role. With none to offer, every column is asked about."""
        answers = [self.answer(f"It is {quoted(column.name)}", **{role: column.name}) for column in columns]
        error = QuestionError(
            question, "columns", answers, f"{{{role!r}: HEADER}}", () if answers else tuple(self.table.shown)
        )
        error.grid = self.table.grid()
        return error

    def _as(self, role: str, column: Column, cells: pd.Series | None = None) -> RoleReader:
        """Return a view of the table with one role, and perhaps other `cells` there. It shares its faults and notes."""
        view = replace(self.table, roles={role: self.table.shown[column.name]}, _flagged={})
        if cells is not None and not cells.equals(column.cells):
            view.body = view.body.copy()
            view.body[view.roles[role]] = cells
        return view

    def flag(self, bad: Array, column: Column, fault: str) -> None:
        """Record a fault in some rows of a column."""
        if bad.any():
            self._as("cell", column).flag(bad, "cell", fault)

    def ages(self, column: Column, blank: float | None = None) -> tuple[Array, Array]:
        """Return a column of ages, and which of them are marked as ends: "761+", ">761" or "(761)"."""
        has_brackets = column.levels.head(_GLANCE_FOR_BRACKETS).str.match(_BRACKETED).any()
        cells = column.cells.str.replace(_BRACKETED, r"\1+", regex=True) if has_brackets else None
        view = self._as("time", column, cells)
        ages, marks = view.marked_ages("time", blank)
        view.flag(marks < 0, "time", "is marked as less than its age, which has no meaning here")
        return ages, marks > 0

    def numbers(self, column: Column, cells: pd.Series | None = None) -> Array:
        """Return a column of any numbers, with NaN for a blank. `cells` are its own, with any marks taken off."""
        return self._as("amount", column, cells).numbers("amount")

    def counts(self, column: Column, blank: float | None = None) -> Array:
        """Return a column of whole numbers."""
        return self._as("count", column).counts("count", blank=blank)

    def days(self, *columns: Column | None) -> list[Array]:
        """Return columns of dates as days since 1970, with NaN for a blank or for a column that is not there."""
        cells = [cell for column in columns if column for cell in column.levels]
        day_first = settle_day_order(cells, self.options.day_first)
        days_by_column = []
        for column in columns:
            if column:
                days = read_dates(column.cells, day_first) / A_DAY
                self.flag(np.isnan(days) & ~column.is_missing, column, "is not a date")
            else:
                days = np.full(self.size, np.nan)
            days_by_column.append(days)
        self.unit = "days"
        return days_by_column

    def day_of(self, argument: str) -> float:
        """Return the date that an option gives as days since 1970, or NaN if it is not given."""
        if (given := getattr(self.options, argument)) is None:
            return np.nan
        day = float(read_dates(pd.Series([str(given)], dtype="str"), bool(self.options.day_first))[0] / A_DAY)
        if np.isnan(day):
            raise DataError(f"{argument} takes a date, such as 2025-06-30, not {given!r}.")
        return day

    def names(self, column: Column | None) -> Array:
        """Return each row's unit. A blank is of the unit above it, as under a merged cell."""
        if column is None:
            return np.full(self.size, "", dtype=object)
        if not column.blank.any():
            return column.labels()
        self.flag(column.blank & (np.cumsum(~column.blank) == 0), column, "where the name of a unit is needed")
        self.table.notes.append(f"A blank in {quoted(column.name)} was read as the unit above it.")
        return pd.Series(column.labels()).where(~column.blank).ffill().fillna("").to_numpy(object)

    def row_names(self) -> Array:
        """Return a name for each row, where each is a unit and the table names none."""
        return self.table.body.index.map("row {}".format).to_numpy(object)

    def settings(self) -> list[Column]:
        """Return the columns that may say what kind of unit a row is of: its group, or its stress."""
        named = []
        labels = []
        for column in self.free:
            if column.topic in (Topic.GROUP, Topic.STRESS) and 1 < column.n_levels <= _MOST_SETTINGS:
                named.append(column)
            elif column.topic is None and _holds_a_few_labels(column):
                labels.append(column)
        return [*self.picked, *named, *labels]

    def renumbered(self, names: Array, is_twice: Callable[[Array], bool]) -> Array:
        """Return the names with their group before them, where each group numbers its units afresh."""
        if not is_twice(names):
            return names
        for column in self.settings():
            with_group = column.labels() + " " + names
            if len(with_group) and not is_twice(with_group):
                self.table.notes.append(f"Each level of {quoted(column.name)} was taken to number its own units.")
                return with_group
        return names

    def reading(self, kind: Kind, layout: str, cells: Entries, factors: Mapping[str, Array]) -> Reading[LifeData]:
        """Return the data with the account of how they were read. `factors` have a value for each row of the table."""
        table = self.table
        table.finish()
        if len(table.units) > 1:
            raise DataError(f"The ages are in different units ({listed(sorted(table.units))}). Convert them to one.")
        upper = np.where(cells.is_recorded, cells.ages, np.inf)
        lower = cells.ages if cells.starts is None else np.where(cells.is_recorded, cells.starts, cells.ages)
        data = LifeData.from_intervals(lower, upper, cells.counts, cells.entry)
        kept = {**{name: column[cells.row] for name, column in factors.items()}, **cells.factors}
        origins = Origins.of(table.body.index[cells.row], columns=cells.columns, serials=cells.names)
        data = replace(data, kind=str(kind), amounts=cells.amounts, factors=Factors(kept), origins=origins)

        levels = {name: data.levels(name) for name in kept}
        if self.options.where:
            data = data.where(self.options.where)
        set_aside = {c.name: "it has no role here" for c in (*self.free, *self.picked) if c.name not in kept}
        set_aside |= {column.name: "as you asked" for column in self.ignored}
        used = [f"{quoted(column.name)} as {role}" for role, column in self.roles.items()]
        if self.several:
            used.append(f"{quoted(self.several[0].name)} to {quoted(self.several[-1].name)} side by side")
        notes = [f"Layout: {layout}. Read {listed(used)}.", *table.sheet.notes, *self.left_out, *table.notes]
        for name in kept:
            notes.append(f"The column {quoted(name)} is kept as a factor, with {counted(len(levels[name]), 'group')}.")
        if set_aside:
            notes.append(f"Columns that were not used: {listed(map(quoted, set_aside))}.")
        notes += [f"In doubt: {doubt.question}" for doubt in table.doubts]
        return Reading(
            data=replace(data, notes=tuple(notes)),
            layout=layout,
            kind=kind,
            notes=tuple(notes),
            left_out=self.left_out,
            remarks=(*table.sheet.notes, *table.notes),
            doubts=tuple(table.doubts),
            headers=tuple(table.shown),
            columns={role: column.name for role, column in self.roles.items()},
            several=tuple(column.name for column in self.several),
            levels=levels,
            set_aside=set_aside,
            table=table,
            first_days=self.first_days,
            sheet=table.sheet.name,
            sheets=self.sheets,
            unit=self.unit or next(iter(table.units), None),
        )


def _holds_a_few_labels(column: Column) -> bool:
    has_levels = column.numbers is None and column.has_few_levels and column.n_levels > 1
    return has_levels and not column.is_prose and not column.holds_dates


def _is_a_row_of_headings(first: list[str], others: list[tuple[int, list[str]]]) -> bool:
    """Return whether a first row with numbers in it heads the columns, as in "unit, 0, 250, 500"."""
    ages = pd.Series([age_in_heading(cell, is_bare=True) for cell in first[1:]], dtype=float).dropna()
    has_units = all(age_in_heading(cell, is_bare=False) is not None for cell in first[-2:])
    has_corner = not first[0] or bool(re.fullmatch(r"\D+", first[0]) and names_a_unit(Column(first[0], pd.Series([]))))
    are_dates = len(first) > 2 and all(map(is_a_date, first[-2:]))
    is_plain = has_corner and len(ages) > 1 and ages.is_monotonic_increasing
    # A row of a log could look the same, but then the next row would too.
    is_alone = bool(others) and not any(
        age_in_heading(cell, is_bare=False) or "-" in cell[1:] or "/" in cell for cell in others[0][1][-2:]
    )
    return bool(others) and (is_plain or ((has_units or are_dates) and is_alone))


def is_a_date(cell: str) -> bool:
    """Return whether one cell, such as a heading, is a date."""
    return Column("", pd.Series([cell], dtype="str")).holds_dates


def holds_ages(column: Column) -> bool:
    """Return whether most of a column's first cells are numbers, with any marks, and it does not name something."""
    if column.topic in (Topic.IDENTIFIER, Topic.MODE, Topic.REMARK) or names_machine(column.name):
        return False
    cells = column.levels.head(_GLANCE).str.strip("()[]+>%")
    glance = Column(column.name, cells[cells != ""], column.delimiter, column.decimal)
    return bool(len(glance.cells) and 2 * np.isfinite(values(glance)).sum() > np.count_nonzero(~glance.is_missing))


def names_an_age(column: Column) -> bool:
    """Return whether a column holds numbers under a header that speaks of an age."""
    return names_time(column) and holds_ages(column)


def names_a_unit(column: Column) -> bool:
    """Return whether a header says that its column names the units."""
    return names_machine(column.name) or (column.topic is Topic.IDENTIFIER and not _NAMES_AN_ENTRY.search(column.name))


def rows_saying(column: Column, words: Collection[str]) -> Array:
    """Return which rows of a column hold one of some words, in any letter case."""
    return status.codes_of(column.levels).isin(words).to_numpy(bool)[column.places]


def is_constant_within(names: Array, column: Column) -> bool:
    """Return whether each unit has one value in a column, blanks aside."""
    return bool(pd.Series(column.places[~column.blank]).groupby(names[~column.blank]).nunique().le(1).all())


def of_each_unit(names: Array, column: Column) -> Array:
    """Return a column as a factor, with each blank filled in from another row of its unit."""
    factor = column.as_factor()
    if not column.blank.any():
        return factor
    filled = pd.Series(factor).where(~column.blank).groupby(names).transform("first")
    return np.where(filled.isna() | ~column.blank, factor, filled.to_numpy()).astype(factor.dtype)

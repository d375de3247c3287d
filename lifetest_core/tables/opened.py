"""A source on its way through the stages, as far as the rows that it holds."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from lifetest_core.errors import DataError, check_choice
from lifetest_core.jets import Array
from lifetest_core.tables.cells.columns import as_it_looks
from lifetest_core.tables.cells.headers import AGE_ROLES
from lifetest_core.tables.files.sheets import cell_text
from lifetest_core.tables.files.sources import TableInput, open_sheet
from lifetest_core.tables.kinds.decide import other_kind
from lifetest_core.tables.kinds.kind import Kind, KindError
from lifetest_core.tables.kinds.sample import take_sample
from lifetest_core.tables.kinds.totals import check_totals
from lifetest_core.tables.options import Options
from lifetest_core.tables.outline import printed, reshape, side_by_side
from lifetest_core.tables.outline.body import split_body, unlabelled_summary
from lifetest_core.tables.outline.header_row import Header, filled_columns, find_header, header_naming
from lifetest_core.tables.problems import Grid, QuestionError, Reply, quoted, rows_named
from lifetest_core.tables.roles import arrangement
from lifetest_core.tables.roles.choices import Choices, as_tuple, position_of
from lifetest_core.tables.roles.count_column import is_plainly_count
from lifetest_core.tables.roles.mapping import Mapped, assign_roles
from lifetest_core.tables.rows.layouts import BUILDERS
from lifetest_core.tables.rows.lives import Lives
from lifetest_core.tables.rows.role_reader import RoleReader
from lifetest_core.tables.rows.runouts import doubt_runouts
from lifetest_core.tables.rows.spare import A_ROW_A_UNIT
from lifetest_core.tables.rows.stacked import StackedTable
from lifetest_core.tables.rows.warranty import find_warranty
from lifetest_core.text import listed

Progress: TypeAlias = Callable[[float], object] | None
_A_ROW_AN_AGE = ("times with removals", "single inspections")
"""With those that have a row for each unit, the layouts in which no row depends on the one before it."""
_FACTS = ("cycle", "end_of_test", "day_first", "decimal")
"""A question about one of these arguments stands, however the columns are taken."""


def _check_options(options: Options) -> None:
    if options.decimal:
        check_choice("decimal", options.decimal, (".", ","))
    if not all(isinstance(row, int | np.integer) for row in np.ravel(options.leave_out or []).tolist()):
        raise DataError("leave_out takes the numbers of rows, such as [6, 7].")
    if options.kind not in (None, Kind.LIVES):
        raise DataError(f"Here kind= takes 'lives', not {options.kind!r}. Other kinds have readers of their own.")
    age = options.runout_age
    if age is not None and not (isinstance(age, int | float | np.number) and age > 0):
        raise DataError("runout_age takes the age at which the test was stopped, a number above 0.")


def _holds(header: Header, names: list[str]) -> bool:
    return all(position_of(name, header.names) is not None for name in names)


class Opened:
    """A source, read as far as its header and its rows. `map_columns` then gives it a table.

    Where units stand side by side, `stack` holds them one under the other, and `whole` is the table in its own shape.
    """

    table: RoleReader
    mapped: Mapped
    warranty: dict[str, int] | None

    def __init__(self, source: TableInput, options: Options, progress: Progress, *, pairs: bool) -> None:
        chosen, self.sheets = open_sheet(source, options)
        if progress:
            progress(0.4)
        stated = printed.stated_cycle(chosen)
        if stated and options.cycle not in (None, stated):
            question = f"The table's header states a {stated.describe()}, which is not the one given."
            raise QuestionError(question, "cycle", example="None", headers=["T1", "T2"])
        _check_options(options)
        self.options = replace(options, cycle=options.cycle or stated)
        self.said = Choices.of(options)
        self.pairs = pairs
        self.sheet = printed.as_plain(chosen, options.batch_sizes)
        self.header = self._find_header(may_turn=not isinstance(source, Grid | pd.DataFrame))
        leave_out = np.ravel(options.leave_out or []).tolist()
        self.body = split_body(self.sheet, self.header, leave_out, settled=options.settled)
        self.filled = filled_columns(self.header, self.body.rows)
        self.groups: tuple[str, ...] = ()
        self.stack: side_by_side.Stack | None = None
        if not pairs and not self.warranty:
            self._stack_blocks()
        if progress:
            progress(0.6)

    def _find_header(self, *, may_turn: bool) -> Header:
        """Return the header, after turning a table that runs across the page."""
        groups = [name for name in as_tuple(self.options.groups) if isinstance(name, str)]
        wanted = [name for name in (*self.said.given.values(), *groups) if isinstance(name, str)]
        is_mapped = any(self.said.given.get(role) is not None for role in (*AGE_ROLES, "cycle", "start_date"))
        is_side_by_side = self.options.groups or self.options.blocks not in (None, 1)
        self.warranty = None
        if not (self.pairs or is_mapped or is_side_by_side) and (warranty := find_warranty(self.sheet)):
            header, self.warranty = warranty
            return header
        header = find_header(self.sheet, wanted)
        if may_turn and not self.pairs and (turned := reshape.upright(self.sheet)) is not self.sheet:
            turned_header = find_header(turned, wanted)
            names_its_rows = _holds(turned_header, wanted) and not _holds(header, wanted)
            if names_its_rows or not (is_mapped or groups):
                self.sheet = turned
                return turned_header
        return header if _holds(header, groups) else header_naming(self.sheet, groups) or header

    def _stack_blocks(self) -> None:
        plan = arrangement.find_arrangement(self.header, self.filled, self.options)
        if plan is None:
            return
        self.whole = RoleReader(self.sheet, self.header, self.body.rows, self.body.totals, {}, self.options)
        self.stack = side_by_side.stacked(plan, self.header, self.body.rows, self.filled)
        if plan.are_groups:
            self.options = arrangement.options_for_groups(self.stack, self.options)
        else:
            picked = [name for name in as_tuple(self.options.factors) if name not in self.stack.factors]
            self.options = replace(self.options, factors=picked)

    def _roles(self, *, hints: bool) -> Mapped:
        header = self.stack.header if self.stack else self.header
        rows = self.stack.rows if self.stack else self.body.rows
        return assign_roles(header, rows, self.options, pairs=self.pairs, hints=hints, warranty=self.warranty)

    def _table(self, rows: pd.DataFrame, totals: pd.DataFrame, roles: dict[str, int]) -> RoleReader:
        stack = self.stack
        if stack is None:
            return RoleReader(self.sheet, self.header, rows, totals, roles, self.options)
        table = StackedTable(
            self.sheet, stack.header, stack.rows, totals, roles, self.options, stack=stack, whole=self.whole
        )
        table.notes.append(side_by_side.describe(stack.plan, self.header))
        return table

    def _key_column(self, mapped: Mapped) -> int | None:
        """Return the column that every row must fill, if there is one. A last row that is blank there holds totals."""
        if self.warranty:
            return mapped.roles.get("batch")
        if "cycle" in mapped.roles:
            return mapped.roles["cycle"]
        return mapped.roles.get("time") if "inspection" in mapped.layout else None

    def map_columns(self, *, hints: bool) -> RoleReader:
        """Give the columns their roles."""
        rows = self.body.rows
        totals = self.body.totals
        self.left_out = list(self.body.left_out)
        if self.stack:
            self.left_out += side_by_side.gaps(self.stack, self.header, rows)
        mapped = self.mapped = self._roles(hints=hints)
        if self.stack and self.stack.factors and mapped.layout not in (*A_ROW_A_UNIT, *_A_ROW_AN_AGE):
            raise DataError(f"Groups in the layout “{mapped.layout}” cannot stand side by side. Add a group column.")
        key = self._key_column(mapped)
        if key is not None and not self.stack and len(rows) > 1 and not rows[key].iloc[-1] and not len(totals):
            totals = rows.iloc[-1:]
            rows = rows.iloc[:-1]
            name = self.header.names[key]
            self.left_out.append(f"Row {totals.index[0]} has no {name}, so it was checked as a row of totals.")
        self.table = self._table(rows, totals, mapped.roles)
        self.table.conditions = mapped.conditions
        self.table.picked = mapped.picked
        return self.table

    def find_lives(self) -> Lives:
        """Return the rows of a table of lives. What kind of table it is comes before any fault in its roles or rows."""
        try:
            lives = self._find_rows()
        except DataError as error:
            is_about_marks = getattr(error, "argument", "") == "decimal"  # until then the values are not known
            if not is_about_marks and (message := self._other_kind(None)):
                raise message from None
            raise
        lives = self._with_plain_count(lives)
        if message := self._other_kind(lives):
            if message.is_sure:
                raise message
            self.table.doubts.insert(0, message)
        if self.options.runout_age is not None and (self.mapped.layout != "unit times" or "status" in self.table.roles):
            raise DataError("runout_age is for a list of ages with no status. Drop it, or set the status column aside.")
        if not self.stack and (doubt := arrangement.doubt_blocks(self.header, self.filled, self.options)):
            self.table.doubts.insert(0, doubt)
        self._doubt_last_rows(lives)
        return lives

    def _other_kind(self, lives: Lives | None) -> KindError | None:
        """Return the message on a table that may hold something else. `lives` is None if its rows could not be read."""
        if self.options.kind or self.options.settled or self.options.groups or self.warranty:
            return None
        try:
            mapped = self.mapped if lives else self._roles(hints=True)
        except DataError:
            mapped = None
        choices = mapped or self.said
        named = [name for name in (*choices.given.values(), *choices.picked, *choices.ignored) if name is not None]
        has_other_layout = mapped is not None and mapped.layout != "unit times"
        if mapped and has_other_layout and lives and not {"start_date", "lower"} & set(mapped.roles):
            return None  # several columns fit together as that layout needs
        if named and (has_other_layout or not mapped):
            return None  # the fault lies in what the user said of the columns
        roles = mapped.roles if mapped and not has_other_layout else {}
        table = self.table if lives else self._table(self.body.rows, self.body.totals, roles)
        survivors = np.isinf(lives.upper) if lives and not has_other_layout else None
        message = other_kind(
            take_sample(table, choices, survivors), has_other_layout=has_other_layout, fits_it=bool(lives)
        )
        if message is None or (self.stack and message.kind is Kind.GROUPS):
            return None
        if message.is_sure or not lives:
            message.grid = table.grid()
        return message

    def _with_plain_count(self, lives: Lives) -> Lives:
        """Return the rows, read again with a count if a spare column plainly is one."""
        mapped = self.mapped
        if mapped.layout not in A_ROW_A_UNIT or "count" in (*mapped.roles, *mapped.given) or self.options.settled:
            return lives
        spare = [self.table.column(i) for i in mapped.spare]
        spare = [column for column in spare if column.name not in (*mapped.picked, *mapped.ignored)]
        counts = [column for column in spare if is_plainly_count(column, lives.lower, np.isinf(lives.upper))]
        if len(counts) != 1:
            return lives
        self.options = replace(self.options, **mapped.answer("", count=counts[0].name)[1])
        lives = self._find_rows()
        self.table.notes.append(
            f"The column {quoted(counts[0].name)} is large on the survivors' row, so it was read as a count of units."
        )
        return lives

    def _find_rows(self) -> Lives:
        """Return the rows. If the hints in the headers lead to no reading, try again without them, and add a doubt."""

        def attempt(*, hints: bool) -> Lives:
            table = self.map_columns(hints=hints)
            check_totals(table, self.mapped)
            lives = BUILDERS[self.mapped.layout](table, self.options)
            self.check_end(lives)
            table.finish()
            return lives

        try:
            return attempt(hints=not self.options.settled)
        except DataError as error:
            if getattr(error, "argument", "") in _FACTS:
                raise
            try:
                lives = attempt(hints=False)
            except DataError:
                raise error from None
            self.table.doubts.append(error if isinstance(error, QuestionError) else self.unhinted(error))
            return lives

    def unhinted(self, error: DataError) -> QuestionError:
        """Return the doubt about a table that can be read only by passing over a column that seems to have a role."""
        hinted = self._roles(hints=True).roles
        names = [self.table.header.names[i] for i in hinted.values() if i not in self.mapped.roles.values()]
        text = f"The table seems to need {listed(map(quoted, names))}, but cannot be read with that. {error}"
        question = QuestionError(
            text, "columns", [self.mapped.answer("Set that aside", ignore=[*self.mapped.ignored, *names])]
        )
        question.grid = self.table.grid()
        return question

    def check_end(self, lives: Lives) -> None:
        """Flag the rows that lie after the stated end of the test."""
        table = self.table
        end = self.options.stopped_at
        if end is None or self.options.where:  # with a filter, the end is that of the rows that are left
            return
        late = (np.where(np.isinf(lives.upper), lives.lower, lives.upper) > end) & (lives.counts > 0)
        late &= self.in_group()[lives.origin]
        role = next(role for role in ("cycle", "upper", "end_date", *AGE_ROLES, "shipped") if role in table.roles)
        table.flag(
            np.isin(np.arange(len(table.body)), lives.origin[late]), role, f"is after the end of the test at {end:g}"
        )

    @property
    def group_role(self) -> str:
        """The role of the column that `group=` looks in."""
        return "group" if "group" in self.table.roles or self.mapped.layout == "staggered cycle table" else "batch"

    def in_group(self) -> Array:
        """Return which rows of the table belong to the group that was asked for."""
        wanted = self.options.group
        labels = self.table.labels(self.group_role)
        if self.stack and self.stack.factors:
            labels = self.stack.factors[side_by_side.GROUP]
        self.groups = () if labels is None else tuple(pd.unique(labels).tolist())
        if wanted is None:
            return np.ones(len(self.table.body), bool)
        if labels is None or as_it_looks(cell_text(wanted)) not in self.groups:
            options: list[Reply] = [
                ("All rows", {"group": None}),
                *((name, {"group": name}) for name in self.groups[:20]),
            ]
            raise QuestionError(
                f"The table has no group {quoted(wanted)}. Which rows should be used?", "group", options
            )
        return labels == as_it_looks(cell_text(wanted))

    def _doubt_last_rows(self, lives: Lives) -> None:
        """Doubt last rows that have no status to show that they are units, and that sum up the rows above."""
        table = self.table
        options = self.options
        if self.mapped.layout != "unit times" or options.leave_out is not None or options.settled:
            return
        if "status" in table.roles and not table.column(table.roles["status"]).blank[-1]:
            return
        last_block = self.stack.block == self.stack.block[-1] if self.stack else slice(None)
        if summary := unlabelled_summary(table.text("time")[last_block], lives.lower[last_block]):
            rows, kind = summary
            answers: list[Reply] = [
                (f"Leave out {rows_named(rows)}", {"leave_out": rows}),
                ("Every row is a unit", {"leave_out": []}),
            ]
            question = (
                f"Row {rows[0]}, column {quoted(table.name('time'))}, is the {kind} of the rows above. Is it a unit?"
            )
            table.doubts.insert(0, QuestionError(question, "leave_out", answers))

    def doubt_fatigue_headers(self) -> QuestionError | None:
        """Return the doubt about the headers S and N, which in a fatigue test are the stress and the cycles."""
        names = {role: self.table.name(role) for role in ("time", "count") if role in self.table.roles}
        if names != {"time": "S", "count": "N"} or {"time", "count"} & set(self.mapped.given):
            return None
        label, as_fatigue = self.said.answer("The stress, and the cycles to failure", time="N", count=None)
        answers: list[Reply] = [
            (label, {**as_fatigue, "factors": [*self.said.picked, "S"]}),
            self.said.answer("The age in seconds, and the number of units", time="S", count="N"),
        ]
        return QuestionError("What do the columns “S” and “N” hold?", "columns", answers)

    def doubt_runouts(self, lives: Lives) -> QuestionError | None:
        """Return the doubt about tied oldest units, in a table that says nothing of survivors."""
        options = self.options
        if self.mapped.layout != "unit times" or "status" in (*self.mapped.roles, *self.mapped.given):
            return None
        if options.runout_age is not None or options.n_units is not None or options.scheme:
            return None
        return doubt_runouts(lives, self.said)

"""A table under its header: its columns by role, and the faults found in them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from lifetest_core.data.columns import MAX_LISTED
from lifetest_core.data.life_data import MAX_AGE, MAX_COUNT
from lifetest_core.errors import DataError
from lifetest_core.jets import Array
from lifetest_core.lazy import lazy
from lifetest_core.tables.cells import status
from lifetest_core.tables.cells.ages import WrittenAges, written_ages
from lifetest_core.tables.cells.columns import MOST_LEVELS, Column
from lifetest_core.tables.cells.headers import AGE_ROLES, unit_of
from lifetest_core.tables.cells.numbers import DASHES, NOT_GIVEN, OPEN_ENDS, NumberColumn, read_numbers
from lifetest_core.tables.cells.status import Fate
from lifetest_core.tables.cells.vocabulary import Topic
from lifetest_core.tables.files.sheets import NO_VALUE, UNREADABLE, Sheet, cell_text
from lifetest_core.tables.options import Options
from lifetest_core.tables.outline.header_row import Header, filled_columns
from lifetest_core.tables.problems import BadRowsError, Grid, QuestionError, quoted

MAX_EDITABLE = 5000
"""The most rows that the grid shows at once."""
_TOTAL_TOLERANCE = 1e-4
"""The share by which a stated total may miss a sum with decimals, since it may be rounded. Whole sums are exact."""
_TEXT_ROLES = ("status", "batch", "group", "scheme", "start_date", "end_date")


def _address(row: int, column: int) -> str:
    """Return a cell's name in a spreadsheet, such as B3."""
    first, second = divmod(column, 26)
    return f"{chr(64 + first) if first else ''}{chr(65 + second)}{row}"


@dataclass(eq=False)
class RoleReader:
    """Reads columns by role. Faults are gathered, so that `finish` can list them all at once."""

    sheet: Sheet
    header: Header
    body: pd.DataFrame
    totals: pd.DataFrame
    roles: dict[str, int]
    options: Options
    conditions: tuple[str, ...] = ()
    picked: tuple[str, ...] = ()
    notes: list[str] = field(default_factory=list)
    doubts: list[QuestionError] = field(default_factory=list)
    status_reading: status.StatusReading | None = None
    shipping_age: float | None = None
    units: set[str] = field(default_factory=set)
    _faults: list[tuple[int, str]] = field(default_factory=list)
    _flagged: dict[str, Array] = field(default_factory=dict)
    _tidied: dict[int, Callable[[Array], list[str]]] = field(default_factory=dict)
    _columns: dict[int, Column] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not len(self.body):
            raise DataError("The table has no rows of data. Add at least one under the header.")
        self._check_widths()

    def _check_widths(self) -> None:
        """Record the rows with more cells than the header, as when a cell holds the delimiter."""
        widths = self.sheet.widths
        row = self.header.row
        has_header = len(self.header.blank) < len(self.header.names)
        if self.sheet.delimiter == "," and has_header and 0 < row <= len(widths):
            width = widths[row - 1]
        elif self.sheet.delimiter == " " and 0 not in self.header.blank:
            width = min(self.header.blank, default=len(self.header.names))
        else:
            return
        is_too_wide = (self.body.iloc[:, width:] != "").any(axis=1)
        for number in self.body.index[is_too_wide][:MAX_LISTED]:
            fault = (
                f"Row {number} has more cells than the header. If a cell holds a comma or a space, "
                "put it in quotation marks, or separate the cells with semicolons."
            )
            self._faults.append((number, fault))

    def name(self, role: str) -> str:
        """Return the header of a role's column."""
        return self.header.names[self.roles[role]]

    def text(self, role: str) -> pd.Series:
        """Return a role's cells."""
        return self.body[self.roles[role]]

    def column(self, position: int) -> Column:
        """Return what the column at a position holds."""
        if position not in self._columns:
            name = self.header.names[position]
            cells = self.body[position]
            self._columns[position] = Column(name, cells, self.sheet.delimiter, self._hint)
        return self._columns[position]

    def grouping_columns(self) -> list[Column]:
        """Return the columns with no role whose headers name a group or a stress, or that were picked as factors."""
        columns = [self.column(i) for i in self.body if i not in self.roles.values()]
        named = [
            column for column in columns if column.topic in (Topic.GROUP, Topic.STRESS) or column.name in self.picked
        ]
        return [column for column in named if column.has_few_levels]

    def _source(self, i: int, role: str) -> tuple[int, str]:
        """Return the position and the header of the user's column that holds a row's cell."""
        return self.roles[role], self.name(role)

    def _cell(self, i: int, role: str) -> str:
        _, header = self._source(i, role)
        return f"Row {self.body.index[i]}, column {quoted(header)}: {quoted(self.text(role).iloc[i])}"

    def flag(self, bad: Array, role: str, fault: str) -> None:
        """Record a fault in some rows. A cell is only ever named once."""
        seen = self._flagged.setdefault(role, np.zeros(len(self.body), bool))
        for i in np.flatnonzero(bad & ~seen)[:MAX_LISTED]:
            self._faults.append((int(self.body.index[i]), f"{self._cell(int(i), role)} {fault}."))
        seen |= bad

    def flag_row(self, i: int, role: str, fault: str) -> None:
        """Record a fault in one row, by its position."""
        self.flag(np.arange(len(self.body)) == i, role, fault)

    def flag_first(self, bad: Array, role: str, fault: str) -> None:
        """Record a fault in the rows that have none yet."""
        self.flag(bad & ~np.any([np.zeros_like(bad), *self._flagged.values()], axis=0), role, fault)

    def _flag_error_cells(self, suspect: Array, role: str) -> None:
        """Record the spreadsheet errors, and the formulas with no result, among some rows."""
        for i in np.flatnonzero(suspect & self.text(role).str.match("#|Err:").to_numpy(bool))[:MAX_LISTED]:
            cell = self.text(role).iloc[i]
            position, _ = self._source(int(i), role)
            where = f" in cell {_address(self.body.index[i], position)}" if self.sheet.is_workbook else ""
            if cell == NO_VALUE:
                remedy = "open the workbook in a spreadsheet, and save it again"
                self.flag_row(int(i), role, f"stands for a formula{where} that has no stored value; {remedy}")
            elif UNREADABLE.match(cell):
                self.flag_row(
                    int(i), role, f"is a spreadsheet error{where}, not a blank; correct it, or clear the cell"
                )

    def finish(self) -> None:
        """Raise one error for all the faults so far."""
        if self._faults:
            lines = list(dict.fromkeys(line for _, line in sorted(self._faults)))
            total = max(len(lines), sum(int(seen.sum()) for seen in self._flagged.values()))
            if total == 1:
                lead = "Correct this, and the table will be read:"
            elif total <= MAX_LISTED:
                lead = f"Correct these {total:,} faults, and the table will be read:"
            else:
                lead = f"Correct these {total:,} faults, and the table will be read (the first {MAX_LISTED} are shown):"
            raise BadRowsError("\n".join([lead, *lines[:MAX_LISTED]]), self.grid())

    @lazy
    def _written(self) -> dict[str, WrittenAges]:
        return {
            role: written_ages(self.text(role), unit_of(self.name(role))) for role in self.roles if role in AGE_ROLES
        }

    @lazy
    def _numeric(self) -> dict[str, NumberColumn]:
        return {
            role: NumberColumn.of(self._written[role].amounts if role in AGE_ROLES else self.text(role))
            for role in self.roles
            if role not in _TEXT_ROLES
        }

    @lazy
    def _hint(self) -> str | None:
        """The decimal mark that the user stated, or else the only one that the table's numbers show."""
        shown = [mark for mark in ".," if any(column.evidence(mark) for column in self._numeric.values())]
        return self.options.decimal or (shown[0] if len(shown) == 1 and self.sheet.delimiter else None)

    def _parsed(self, role: str, *, whole: bool) -> Array:
        arguments = (self._numeric[role], self.name(role), self.sheet.delimiter, self._hint)
        try:
            return read_numbers(*arguments, whole=whole, pointed=self.sheet.pointed)
        except QuestionError as question:
            values = read_numbers(*arguments, whole=whole)  # text such as 11.500 may well have a decimal point
            self.doubts.append(question)
            return values

    def tidy(self, position: int, values: Array, marks: Array | None = None) -> None:
        """Keep a column's values, so that the grid can show them in one plain style."""

        def cells(rows: Array) -> list[str]:
            signs = np.array(["", ">", "<"])[np.zeros(len(rows), int) if marks is None else marks[rows]]
            texts = zip(signs, map(cell_text, values[rows]), self.body[position].iloc[rows], strict=True)
            return [f"{sign}{text}" if text else cell for sign, text, cell in texts]

        self._tidied[position] = cells

    def _numbers(self, role: str, blank: float | None, marks: tuple[str, ...], *, whole: bool) -> Array:
        values = self._parsed(role, whole=whole)
        written = self._written.get(role)
        if written:
            values = np.where(np.isnan(written.durations), values, written.durations)
        cells = self.text(role)
        read = values.copy()
        self.tidy(self.roles[role], read, written.marks if written else None)
        missing = np.isnan(values)
        if missing.any():
            is_open = cells.str.lower().isin(marks).to_numpy(bool)
            if blank is not None:
                values[is_open] = blank
                missing = missing & ~is_open
            if blank == 0 and whole and is_open.any():
                self.notes.append(f"Empty cells in the column {quoted(self.name(role))} were read as 0.")
            column = self._numeric[role]
            self._flag_error_cells(missing, role)
            self.flag(missing & (cells == "").to_numpy(bool), role, "where a number is needed")
            self.flag(
                missing & (column.valid["."] | column.valid[","]),
                role,
                "has another decimal mark than the rest of the column",
            )
            self.flag(missing, role, "is not a number")
        self._faults += self._wrong_totals(self.roles[role], read)
        return values

    def _wrong_totals(self, position: int, values: Array) -> list[tuple[int, str]]:
        total = float(np.nansum(values))
        tolerance = _TOTAL_TOLERANCE * total if total % 1 else 0
        faults = []
        for number, cell in self.totals[position].items():
            column = NumberColumn.of(pd.Series([cell], dtype="str"))
            stated = [float(column.values(mark)[0]) for mark in ".," if column.valid[mark][0]]
            if stated and not any(abs(value - total) <= tolerance for value in stated):
                fault = (
                    f"Row {number}, column {quoted(self.header.names[position])}: the total {quoted(cell)} is not the "
                    f"sum of the rows, {total:.10g}. A row may be missing or mistyped."
                )
                faults.append((int(str(number)), fault))
        return faults

    def _merged_rows(self, position: int) -> Array:
        return self.body.index.isin([row for row, column in self.sheet.merged if column == position])

    def ages(self, role: str, blank: float | None = None, *, minus_one_is_open: bool = False) -> Array:
        """Return a column of ages. An empty cell takes the value `blank`, or is a fault."""
        values, marks = self.marked_ages(role, blank, minus_one_is_open=minus_one_is_open)
        allowed = 1 if role == "right_censored" else 0
        self.flag((marks != 0) & (marks != allowed), role, "has a mark that only a column of unit times can take")
        return values

    def _check_units(self, role: str) -> None:
        """Note the column's unit of time, and flag the cells that name another."""
        named = self._written[role].units if role in self._written else np.zeros(0, object)
        in_cells = named != ""
        unit = unit_of(self.name(role)) or (pd.Series(named[in_cells]).mode()[0] if in_cells.any() else None)
        if unit and role in AGE_ROLES:
            self.units.add(unit)
        if in_cells.any():
            self.flag(in_cells & (named != unit), role, f"is not in {unit}, as the column is; convert it")

    def marked_ages(
        self, role: str, blank: float | None = None, *, minus_one_is_open: bool = False
    ) -> tuple[Array, Array]:
        """Return a column of ages, and their marks: 1 for 5000+ or >5000, −1 for <5000, and otherwise 0."""
        values = self._numbers(role, blank, NOT_GIVEN if blank == 0 else OPEN_ENDS, whole=False)
        self._check_units(role)
        if minus_one_is_open:
            values[values == -1] = np.inf
        self.flag(values < 0, role, "is negative, and an age must be 0 or more")
        self.flag((values > MAX_AGE) & (values != blank), role, "is too large to be an age")
        return values, self._written[role].marks if role in self._written else np.zeros(len(values), int)

    def numbers(self, role: str) -> Array:
        """Return a column of any numbers, with NaN for a blank."""
        return self._numbers(role, np.nan, NOT_GIVEN, whole=False)

    def counts(self, role: str, default: float = 1.0, blank: float | None = None) -> Array:
        """Return a column of counts, or `default` throughout if there is no such column."""
        if role not in self.roles:
            return np.full(len(self.body), default)
        values = self._numbers(role, blank, DASHES if blank == 0 else NOT_GIVEN, whole=True)
        self.flag(
            self._merged_rows(self.roles[role]), role, "is merged with the cell above; give each row its own count"
        )
        self.flag(values < 0, role, "is negative, and a count must be 0 or more")
        self.flag((values > MAX_COUNT) & (values != blank), role, f"is above the largest count, {MAX_COUNT:g}")
        self.flag(values > np.floor(values), role, "is not a whole number")
        return values

    def labels(self, role: str) -> Array | None:
        """Return a column of labels, if there is one."""
        return self.column(self.roles[role]).labels() if role in self.roles else None

    def fates(self) -> dict[Fate, Array] | None:
        """Return which rows met each fate, if there is a status column."""
        if "status" not in self.roles:
            return None
        column = self.column(self.roles["status"])
        options = self.options
        codes = status.codes_of(column.levels)
        counts = pd.Series(np.bincount(column.places), codes).groupby(level=0, sort=False).sum()
        broken = column.levels.str.match(UNREADABLE.pattern).to_numpy(bool)[column.places]
        if broken.any():
            self._flag_error_cells(broken, "status")
            self.finish()
        reading = self.status_reading = status.read_status(
            column.name, counts, options.failed_code, options.codes, settled=options.settled
        )
        of_level = codes.map(reading.fates)
        fates = {fate: (of_level == fate).to_numpy(bool)[column.places] for fate in Fate}
        unknown = of_level.isna().to_numpy(bool)[column.places]
        # Where both fates have a code of their own, a blank is a slip. So is a column of codes that are all different.
        if fates[Fate.FAILED].any() and fates[Fate.RUNNING].any() and column.topic is not Topic.MODE:
            self.flag(unknown & column.blank, "status", "where a status is needed: write failed or running")
        if of_level.isna().sum() > MOST_LEVELS:
            self.flag(unknown, "status", "is not a status: write failed or running, or name the codes (codes=)")
        if unknown.any():
            self.finish()
            raise self._about_code(int(np.argmax(unknown)), codes, are_many=of_level.isna().sum() > 1)
        if reading.assumed is not None:
            rows = (codes == reading.assumed).to_numpy(bool)[column.places]
            self.doubts.append(self._about_code(int(np.argmax(rows)), codes, are_many=False))
        if reading.switch is not None:
            failed = fates[Fate.FAILED]
            meant = quoted(codes[column.places[np.argmax(failed)]]) if failed.any() else "no code"
            self.notes.append(f"In the column {quoted(column.name)}, {meant} was read as failed.")
        if fates[Fate.LEFT].any():
            self.notes.append("A left-censored row failed at some time before its age.")
        return fates

    def _about_code(self, i: int, codes: pd.Series, *, are_many: bool) -> QuestionError:
        code = codes[self.column(self.roles["status"]).places[i]]
        question = status.ask_about(
            self._cell(i, "status"),
            code,
            self.options.codes or {},
            has_two_ends="upper" in self.roles,
            are_many=are_many and any(map(str.isalpha, code)),
        )
        question.grid = self.grid()
        return question

    @lazy
    def shown(self) -> dict[str, int]:
        """The position of each column that has a header or holds anything, by its name."""
        return {self.header.names[i]: i for i in filled_columns(self.header, self.body)}

    def grid_of(self, rows: Array) -> Grid:
        """Return the rows at some positions, with the numbers read so far in one plain style."""
        body = self.body.iloc[rows]
        cells = [self._tidied[i](rows) if i in self._tidied else body[i].tolist() for i in self.shown.values()]
        return Grid(tuple(self.shown), tuple(zip(*cells, strict=True)), tuple(body.index.tolist()))

    def grid(self) -> Grid | None:
        """Return all the rows for editing, if they are few enough."""
        return self.grid_of(np.arange(len(self.body))) if len(self.body) <= MAX_EDITABLE else None

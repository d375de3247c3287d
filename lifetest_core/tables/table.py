"""A table under its header: its columns by role, and the faults found in them."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from lifetest_core.data.life_data import MAX_AGE, MAX_COUNT, MAX_LISTED
from lifetest_core.errors import DataError
from lifetest_core.jets import Array
from lifetest_core.tables import status
from lifetest_core.tables.header_row import Header
from lifetest_core.tables.numbers import LOOKS_NUMERIC, NumberColumn, looks_like_date, read_numbers
from lifetest_core.tables.problems import BadRowsError, Grid, quoted
from lifetest_core.tables.sheets import Sheet, cell_text
from lifetest_core.text import listed

MAX_EDITABLE = 5000
_DASHES = ("", "-", "–", "—")
_NOT_GIVEN = (*_DASHES, "*", "na", "n/a", "nan", "null", "none", ".", "-inf")
OPEN_ENDS = (*_NOT_GIVEN[:-1], "inf", "+inf", "infinity", "∞")
_TEXT_ROLES = ("status", "batch", "group", "scheme", "start_date", "end_date")
_COMMENT = r"#(\s+[^\s\d]|[A-Za-z][a-z]+ |$)|```"
_TOTAL = r"(grand |sub)?(totals?|sum|σ|∑|summe|gesamt)( (units|failures|count))? ?[:=]?"


def _rows(numbers: list[int]) -> str:
    shown = listed(numbers) if len(numbers) <= 6 else f"{numbers[0]}, {numbers[1]} and {len(numbers) - 2:,} more"
    return f"row{'s' if len(numbers) > 1 else ''} {shown}"


def split_body(sheet: Sheet, header: Header) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    """Return the rows of data and the rows of totals, with notes on the text that was passed over."""
    filled, has_header = sheet.filled, len(header.blank) < len(header.names)
    body = filled[filled.index > header.row]
    first = pd.Series("", index=body.index, dtype="str")
    for _, column in reversed(list(body.items())):
        first = column.where(column != "", first)
    is_total = first.str.fullmatch(_TOTAL, case=False).to_numpy(bool)
    skip = first.str.match(_COMMENT).to_numpy(bool, copy=True)
    if has_header:  # a long printout repeats its header
        names = filled[filled.index == header.row].iloc[0]
        skip |= np.all([(body[i] == name).to_numpy(bool) for i, name in names.items()], axis=0)
    for i in range(len(body) - 1, max(len(body) - 100, 0), -1):
        if not (is_total[i] or skip[i]):
            above = body.iloc[i - 1].tolist()
            set_apart = body.index[i] - body.index[i - 1] > 1 or is_total[i - 1] or _is_note(above, False)
            if not _is_note(body.iloc[i].tolist(), set_apart):
                break
            skip[i] = True
    passed = filled.index[filled.index < header.row + (not has_header)].tolist() + body.index[skip].tolist()
    notes = [f"Passed over as titles or notes: {_rows(passed)}."] if passed else []
    data = body[~skip & ~is_total]
    if len(data) and (empty := pd.RangeIndex(data.index[0], data.index[-1]).difference(body.index).tolist()):
        notes.append(f"Passed over as empty: {_rows(empty)}.")
    if is_total.any():
        notes.append(
            f"Checked against the sums, and not counted: the totals in {_rows(body.index[is_total].tolist())}."
        )
    return data, body[is_total], notes


def _is_note(cells: list[str], after_gap: bool) -> bool:
    filled = [cell for cell in cells if cell]
    if re.match(r"(?i)(notes?|source|remarks?|comments?)\b ?:|[*†]+ ?[^\W\d]{2}", filled[0]):
        return True
    if filled[0][0].isdigit() or any(
        LOOKS_NUMERIC.fullmatch(cell) or looks_like_date(cell) or cell.lower() in status.WORDS for cell in filled
    ):
        return False
    return bool(re.search(r"[^\W\d]{3}", filled[0])) and (after_gap or " " in filled[0])


@dataclass(eq=False)
class Table:
    """Reads columns by role. Faults are gathered, so that `finish` can list them all at once."""

    sheet: Sheet
    header: Header
    body: pd.DataFrame
    totals: pd.DataFrame
    roles: dict[str, int]
    decimal: str | None
    notes: list[str]
    status_reading: status.StatusReading | None = None
    _faults: list[tuple[int, str]] = field(default_factory=list)
    _flagged: dict[str, Array] = field(default_factory=dict)
    _tidied: dict[int, Callable[[], list[str]]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not len(self.body):
            raise DataError("The table has no rows of data. Add at least one under the header.")
        widths, row = self.sheet.widths, self.header.row
        named = (
            self.sheet.delimiter == "," and 0 < row <= len(widths) and len(self.header.blank) < len(self.header.names)
        )
        if named or (self.sheet.delimiter == " " and 0 not in self.header.blank):
            width = widths[row - 1] if named else min(self.header.blank, default=len(self.header.names))
            for number in self.body.index[(self.body.iloc[:, width:] != "").any(axis=1)][:MAX_LISTED]:
                self._faults.append(
                    (
                        number,
                        f"Row {number} has more cells than the header. If a cell holds a comma or a space, "
                        "put it in quotation marks, or separate the cells with semicolons.",
                    )
                )

    def name(self, role: str) -> str:
        """Return the header of a role's column."""
        return self.header.names[self.roles[role]]

    def text(self, role: str) -> pd.Series:
        """Return a role's cells."""
        return self.body[self.roles[role]]

    def flag(self, bad: Array, role: str, fault: str) -> None:
        """Record a fault in some rows. A cell is only ever named once."""
        seen = self._flagged.setdefault(role, np.zeros(len(self.body), bool))
        for i in np.flatnonzero(bad & ~seen)[:MAX_LISTED]:
            number = int(self.body.index[i])
            self._faults.append(
                (number, f"Row {number}, column {quoted(self.name(role))}: {quoted(self.text(role).iloc[i])} {fault}.")
            )
        seen |= bad

    def flag_row(self, i: int, role: str, fault: str) -> None:
        """Record a fault in one row, by its position."""
        self.flag(np.arange(len(self.body)) == i, role, fault)

    def finish(self) -> None:
        """Raise one error for all the faults so far."""
        if self._faults:
            lines = list(dict.fromkeys(line for _, line in sorted(self._faults)))
            total = max(len(lines), sum(int(seen.sum()) for seen in self._flagged.values()))
            lead = (
                "Correct this, and the table will be read:"
                if total == 1
                else f"Correct these {total:,} faults, and the table will be read"
            )
            lead += "" if total == 1 else f" (the first {MAX_LISTED} are shown):" if total > MAX_LISTED else ":"
            raise BadRowsError("\n".join([lead, *lines[:MAX_LISTED]]), self.grid())

    @cached_property
    def _numeric(self) -> dict[str, NumberColumn]:
        return {role: NumberColumn.of(self.text(role)) for role in self.roles if role not in _TEXT_ROLES}

    @cached_property
    def _hint(self) -> str | None:
        shown = [mark for mark in ".," if any(column.evidence(mark) for column in self._numeric.values())]
        return self.decimal or (shown[0] if len(shown) == 1 and self.sheet.delimiter else None)

    def _numbers(self, role: str, blank: float | None, marks: tuple[str, ...], *, whole: bool) -> Array:
        values = read_numbers(self._numeric[role], self.name(role), self.sheet.delimiter, self._hint, whole=whole)
        cells, read = self.text(role), values.copy()
        self._tidied[self.roles[role]] = lambda: [cell_text(x) or cell for x, cell in zip(read, cells, strict=True)]
        missing = np.isnan(values)
        if missing.any():
            is_open = cells.str.lower().isin(marks).to_numpy(bool)
            if blank is not None:
                values[is_open], missing = blank, missing & ~is_open
            if blank == 0 and whole and is_open.any():
                self.notes.append(f"Empty cells in the column {quoted(self.name(role))} were read as 0.")
            column = self._numeric[role]
            self.flag(missing & (cells == "").to_numpy(bool), role, "where a number is needed")
            self.flag(
                missing & (column.valid["."] | column.valid[","]),
                role,
                "has another decimal mark than the rest of the column",
            )
            self.flag(missing, role, "is not a number")
        self._check_total(role, read)
        return values

    def _check_total(self, role: str, values: Array) -> None:
        total = float(np.nansum(values))
        for number, cell in self.totals[self.roles[role]].items():
            column = NumberColumn.of(pd.Series([cell], dtype="str"))
            stated = [float(column.values(mark)[0]) for mark in ".," if column.valid[mark][0]]
            if stated and not any(abs(x - total) <= (1e-4 * total if total % 1 else 0) for x in stated):
                self._faults.append(
                    (
                        int(str(number)),
                        f"Row {number}, column {quoted(self.name(role))}: the total {quoted(cell)} is not the sum of "
                        f"the rows, {total:.10g}. A row may be missing or mistyped.",
                    )
                )

    def ages(self, role: str, blank: float | None = None, *, minus_one_is_open: bool = False) -> Array:
        """Return a column of ages. An empty cell takes the value `blank`, or is a fault."""
        values = self._numbers(role, blank, _NOT_GIVEN if blank == 0 else OPEN_ENDS, whole=False)
        if minus_one_is_open:
            values[values == -1] = np.inf
        self.flag(values < 0, role, "is negative, and an age must be 0 or more")
        self.flag((values > MAX_AGE) & (values != blank), role, "is too large to be an age")
        return values

    def counts(self, role: str, default: float = 1.0, blank: float | None = None) -> Array:
        """Return a column of counts, or `default` throughout if there is no such column."""
        if role not in self.roles:
            return np.full(len(self.body), default)
        values = self._numbers(role, blank, _DASHES if blank == 0 else _NOT_GIVEN, whole=True)
        self.flag(values < 0, role, "is negative, and a count must be 0 or more")
        self.flag((values > MAX_COUNT) & (values != blank), role, f"is above the largest count, {MAX_COUNT:g}")
        self.flag(values > np.floor(values), role, "is not a whole number")
        return values

    def labels(self, role: str) -> Array | None:
        """Return a column of labels, if there is one, without the apostrophe that guards a formula-like one."""
        if role not in self.roles:
            return None
        return self.text(role).str.replace(r"^'([-=+@])", r"\1", regex=True).str.slice(0, 100).to_numpy(str)

    def failed(self, failed_code: object) -> Array | None:
        """Return which rows failed, if there is a status column."""
        if "status" not in self.roles:
            return None
        codes = status.codes_of(self.text("status"))
        reading = self.status_reading = status.read_status(self.name("status"), codes.value_counts(), failed_code)
        failed = codes.isin(reading.failed).to_numpy(bool)
        self.flag(
            ~failed & ~codes.isin(reading.running).to_numpy(bool),
            "status",
            "is not a status like the others: write failed or running throughout, "
            "or say which code means failed (failed_code=)",
        )
        if reading.switch is not None:
            meant = quoted(codes[failed].iloc[0]) if failed.any() else "no code"
            self.notes.append(f"In the column {quoted(self.name('status'))}, {meant} was read as failed.")
        return failed

    def grid(self) -> Grid | None:
        """Return the rows for editing, with the numbers read so far in one plain style."""
        if len(self.body) > MAX_EDITABLE:
            return None
        shown = [i for i in range(len(self.header.names)) if i not in self.header.blank or (self.body[i] != "").any()]
        cells = [self._tidied[i]() if i in self._tidied else self.body[i].tolist() for i in shown]
        return Grid(
            tuple(self.header.names[i] for i in shown), tuple(zip(*cells, strict=True)), tuple(self.body.index.tolist())
        )

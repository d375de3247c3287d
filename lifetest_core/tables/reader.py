"""The one reader that serves Python, uploads, pasted text and the grid."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any, Generic, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.pair_data import PairData
from lifetest_core.data.schedules import Cycle
from lifetest_core.errors import DataError, check_choice
from lifetest_core.jets import Array
from lifetest_core.tables import delimited, printed, sheets, workbooks
from lifetest_core.tables.header_row import find_header
from lifetest_core.tables.headers import meaning, unit_of
from lifetest_core.tables.layouts import BUILDERS, Options
from lifetest_core.tables.mapping import Columns, assign_roles, given_roles
from lifetest_core.tables.problems import MAX_BYTES, Grid, QuestionError, check_bytes, quoted
from lifetest_core.tables.sheets import Sheet, cell_text
from lifetest_core.tables.table import Table, split_body
from lifetest_core.text import listed

Source: TypeAlias = str | os.PathLike[str] | bytes | pd.DataFrame | Grid | IO[Any]
Progress: TypeAlias = Callable[[float], object] | None
Data = TypeVar("Data", LifeData, PairData)
_AGE_ROLES = ("time", "lower", "upper", "entry", "failures", "right_censored", "time_a", "time_b", "time_on_test")


@dataclass(frozen=True, eq=False)
class Reading(Generic[Data]):
    """The data, and what the reader understood and decided on the way."""

    data: Data
    layout: str
    notes: tuple[str, ...]
    headers: tuple[str, ...]
    columns: Mapping[str, str]
    grid: Grid | None
    sheet: str
    sheets: tuple[str, ...]
    groups: tuple[str, ...]
    unit: str | None
    cycle: Cycle | None
    other_failed_code: str | None


def _content(source: Any) -> bytes:
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source)
    if hasattr(source, "read"):
        content = source.read(MAX_BYTES + 1)
        return content.encode(errors="replace") if isinstance(content, str) else content
    if isinstance(source, str) and ("\n" in source or "\r" in source):
        return source.encode(errors="replace")
    if not isinstance(source, str | os.PathLike):
        raise DataError(f"A table must be a path, bytes, text or a DataFrame, not {type(source).__name__}.")
    try:
        check_bytes(Path(source).stat().st_size)
        with Path(source).open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise DataError(f"The file {os.fspath(source)!r} cannot be opened: {error.strerror}. Check the path.") from None


def _sheets(source: Source, options: Options) -> list[Sheet]:
    if isinstance(source, pd.DataFrame):
        return [sheets.from_frame(source)]
    if isinstance(source, Grid):
        return [sheets.from_grid(source)]
    content = _content(source)
    check_bytes(len(content))
    if workbooks.is_workbook(content):
        return workbooks.read_workbook(content)
    text, notes = delimited.decode(content)
    return [replace(delimited.read_text(text, options.delimiter), notes=notes)]


def _choose_sheet(found: list[Sheet], wanted: str | int | None) -> Sheet:
    if not found or not len(found[0].filled):
        raise DataError("The table is empty. Give a header row and at least one row of data.")
    names = [sheet.name for sheet in found]
    if wanted in names or (isinstance(wanted, int) and 0 <= wanted < len(found)):
        return found[wanted if isinstance(wanted, int) else names.index(str(wanted))]
    tables = [
        sheet
        for sheet in found
        if sum(any(cell[:1].isdigit() for cell in cells) for _, cells in sheet.top) > 1
        or any(meaning(cell) == "time" for cell in sheet.top[0][1])
    ]
    if len(found) == 1 and (wanted is None or not names[0]):
        return found[0]
    if wanted is None and len(tables) == 1:
        return replace(tables[0], notes=(f"Read the sheet {quoted(tables[0].name)}, the only one with a table.",))
    lead = (
        "The workbook has several sheets."
        if wanted is None
        else f"The workbook has no sheet {quoted(wanted)} with anything on it."
    )
    raise QuestionError(f"{lead} Which holds the data?", "sheet", [(name, {"sheet": name}) for name in names])


class _Opened:
    """A source, read as far as its table and layout."""

    def __init__(self, source: Source, options: Options, progress: Progress, *, pairs: bool) -> None:
        found = _sheets(source, options)
        if progress:
            progress(0.4)
        chosen = _choose_sheet(found, options.sheet)
        self.sheets, self.sheet = tuple(sheet.name for sheet in found), chosen.name
        stated = printed.stated_cycle(chosen)
        if stated and options.cycle not in (None, stated):
            raise QuestionError(
                f"The table's header states a {stated.describe()}, which is not the one given.",
                "cycle",
                example="None",
                headers=["T1", "T2"],
            )
        self.options = replace(options, cycle=options.cycle or stated)
        sheet, given = printed.as_plain(chosen, options.batch_sizes), given_roles(options.columns)
        header = find_header(sheet, [name for name in given.values() if isinstance(name, str)])
        body, totals, notes = split_body(sheet, header)
        self.layout, roles = assign_roles(header, body, given, options.failed_code, pairs=pairs)
        key = roles.get("cycle", roles.get("time") if "inspection" in self.layout else None)
        if key is not None and len(body) > 1 and not body[key].iloc[-1] and not len(totals):
            body, totals = body.iloc[:-1], body.iloc[-1:]
            notes.append(f"Row {totals.index[0]} has no {header.names[key]}, so it was checked as a row of totals.")
        self.headers = tuple(
            name for i, name in enumerate(header.names) if i not in header.blank or (body[i] != "").any()
        )
        if ignored := [name for name in self.headers if header.names.index(name) not in roles.values()]:
            notes.append(f"Columns that were not used: {listed(map(quoted, ignored))}.")
        decimal = options.decimal and check_choice("decimal", options.decimal, (".", ","))
        self.table = Table(sheet, header, body, totals, roles, decimal, [*chosen.notes, *notes])
        self.groups: tuple[str, ...] = ()
        units = {unit_of(header.names[i]) for role, i in roles.items() if role in _AGE_ROLES} - {None}
        if len(units) > 1:
            raise DataError(
                f"The ages are in different units ({listed(sorted(map(str, units)))}). Convert them to one."
            )
        self.unit = "days" if self.layout == "dates" else next(iter(units), None)
        if progress:
            progress(0.7)

    def narrowed(self) -> Array:
        """Return which rows of the table belong to the group that was asked for."""
        table, wanted = self.table, self.options.group
        role = "group" if "group" in table.roles or self.layout == "staggered cycle table" else "batch"
        labels = table.labels(role)
        self.groups = () if labels is None else tuple(pd.unique(labels).tolist())
        if wanted is None:
            if len(self.groups) > 1 and role == "group":
                table.notes.append(f"{len(self.groups):,} groups in the column {quoted(table.name(role))} are pooled.")
            return np.ones(len(table.body), bool)
        if labels is None or cell_text(wanted) not in self.groups:
            options: list[tuple[str, dict[str, Any]]] = [
                ("All rows", {"group": None}),
                *((name, {"group": name}) for name in self.groups[:20]),
            ]
            raise QuestionError(
                f"The table has no group {quoted(wanted)}. Which rows should be used?", "group", options
            )
        table.notes.append(f"Only the rows with {quoted(wanted)} in the column {quoted(table.name(role))} are used.")
        return labels == cell_text(wanted)

    def reading(self, data: Data) -> Reading[Data]:
        table = self.table
        columns = {role: table.name(role) for role in table.roles}
        switch = table.status_reading.switch if table.status_reading else None
        cycle = self.options.cycle if "cycle" in self.layout else None
        return Reading(
            data,
            self.layout,
            tuple(table.notes),
            self.headers,
            columns,
            table.grid(),
            self.sheet,
            self.sheets,
            self.groups,
            self.unit,
            cycle,
            switch,
        )


def inspect_table(source: Source, options: Options, progress: Progress = None) -> Reading[LifeData]:
    """Read a life-test table, and return the data with an account of how it was read."""
    with np.errstate(all="ignore"):
        opened = _Opened(source, options, progress, pairs=False)
        table = opened.table
        found = BUILDERS[opened.layout](table, opened.options)
        keep = opened.narrowed()[found.origin]
        if options.stopped_at is not None:
            late = (
                keep
                & (np.where(np.isinf(found.upper), found.lower, found.upper) > options.stopped_at)
                & (found.counts > 0)
            )
            role = next(role for role in ("cycle", "upper", "end_date", *_AGE_ROLES) if role in table.roles)
            table.flag(
                np.isin(np.arange(len(table.body)), found.origin[late]),
                role,
                f"is after the end of the test at {options.stopped_at:g}",
            )
    table.finish()
    batch = table.labels("batch")
    data = LifeData.from_intervals(
        found.lower[keep],
        found.upper[keep],
        found.counts[keep],
        None if found.entry is None else found.entry[keep],
        batch=None if batch is None else batch[found.origin[keep]],
    )
    if options.n_units is not None:
        last = float(data.last_ages.max())
        data = data.with_survivors(options.n_units, last if options.stopped_at is None else options.stopped_at)
    elif options.stopped_at is not None:
        raise DataError("stopped_at needs n_units, the number of units that were put on test.")
    if options.scheme:
        return opened.reading(data.with_scheme(options.scheme))
    with contextlib.suppress(DataError):  # a scheme that the table only suggests gives way to the rows
        data = data.with_scheme(table.text("scheme").iloc[0] if "scheme" in table.roles else found.scheme)
    return opened.reading(data)


def inspect_pairs(source: Source, options: Options, progress: Progress = None) -> Reading[PairData]:
    """Read a table of two-component items, and return the data with an account of how it was read."""
    opened = _Opened(source, options, progress, pairs=True)
    table = opened.table
    a, b, ends, counts = (
        table.ages("time_a", np.inf),
        table.ages("time_b", np.inf),
        table.ages("time_on_test"),
        table.counts("count"),
    )
    for role, ages in (("time_a", a), ("time_b", b)):
        table.flag(np.isfinite(ages) & (ages > ends), role, "is after the item's time on test")
    keep = opened.narrowed()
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
    return opened.reading(PairData.from_times(a[keep], b[keep], ends[keep], counts[keep], ties=options.ties))


def read_table(
    source: Source,
    *,
    cycle: Cycle | None = None,
    failed_code: object = None,
    columns: Columns | None = None,
    sheet: str | int | None = None,
    scheme: str | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    day_first: bool | None = None,
    end_of_test: object = None,
    n_units: int | None = None,
    stopped_at: float | None = None,
    batch_sizes: int | Sequence[int] | None = None,
    group: object = None,
) -> LifeData:
    r"""Read a table from a path, bytes, text of several lines, an open file or a DataFrame.

    A table that could be read in two ways raises a `DataError` that names the argument that settles it.

    - `cycle`: the lengths of a cycle table's parts. `batch_sizes`: for the printed staggered table.
    - `failed_code`: the status that means failed. `columns`: role → header or position, such as {"time": "Hours"}.
    - `sheet`, `decimal`, `delimiter`, `day_first`: how the file is written. `end_of_test`: a date, for tables of dates.
    - `n_units`: units on test; those not in the table ran to `stopped_at`, or to the last age in it.
    - `group`: use one group only. `scheme`: state the censoring scheme, which the rows must not contradict.

    >>> read_table("Hours;State\n450,5;F\n500;S\n").describe("h")
    '2 units: 1 failed, 1 still running or removed; ages 450.5 to 500 h'
    """
    options = Options(
        cycle=cycle,
        failed_code=failed_code,
        columns=columns,
        sheet=sheet,
        scheme=scheme,
        decimal=decimal,
        delimiter=delimiter,
        day_first=day_first,
        end_of_test=end_of_test,
        n_units=n_units,
        stopped_at=stopped_at,
        batch_sizes=batch_sizes,
        group=group,
    )
    return inspect_table(source, options).data


def read_pairs(
    source: Source,
    *,
    ties: str | None = None,
    columns: Columns | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    group: object = None,
) -> PairData:
    """Read time_a, time_b and time_on_test from any source that `read_table` takes. A blank did not fail.

    `ties` settles items whose components failed at one age: "a_first", "b_first" or "drop".
    """
    options = Options(ties=ties, columns=columns, sheet=sheet, decimal=decimal, delimiter=delimiter, group=group)
    return inspect_pairs(source, options).data

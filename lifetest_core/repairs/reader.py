"""Reading a log of repairs: which layout it has, and where each system's watch ended."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from lifetest_core.data.factors import names_failure_mode
from lifetest_core.data.histories import names_a_kind
from lifetest_core.data.life_data import LifeData
from lifetest_core.repairs import layouts, watch_ends
from lifetest_core.repairs.log import RepairLog
from lifetest_core.tables.cells import status
from lifetest_core.tables.cells.columns import Column
from lifetest_core.tables.cells.headers import meaning
from lifetest_core.tables.cells.vocabulary import Topic, hint, names_downtime
from lifetest_core.tables.files.sources import TableInput
from lifetest_core.tables.kinds.kind import Kind
from lifetest_core.tables.options import Options
from lifetest_core.tables.reader import with_warnings
from lifetest_core.tables.reading import Progress, Reading
from lifetest_core.tables.unit_rows import (
    Entries,
    UnitRows,
    holds_ages,
    is_constant_within,
    names_a_unit,
    names_an_age,
    of_each_unit,
)

ROLES = {
    "system": "System",
    "age": "Age or date",
    "event": "Event",
    "count": "Number of repairs",
    "cost": "Cost",
    "kind": "Kind of repair",
    "entry": "Age at entry, or date in service",
    "end": "End of the watch",
    "from": "Period from",
    "to": "Period to",
    "watched": "Systems watched",
}
"""Each role that a column can have, with its name on a page."""
_END = re.compile(r"(?i)\bend|\btotal|current|\bnow\b|to date|retire|censor|suspen|observ|watch|\bstop|on test|final")
_IN_SERVICE = re.compile(r"(?i)in.?service|install|commission|start|since|deliver|purchas|built")
_COUNTS = re.compile(
    r"(?i)^(n|no\.?|number|count)?( of)? ?(repair|failure|replacement|event|claim|breakdown)s( count)?$"
)
_WATCHED = re.compile(
    r"(?i)watched|at risk|in service|^(n|no\.?|number)?( of)? ?(systems|units|machines|vehicles)$|fleet"
)
_MOST_EVENT_WORDS = 50


def _says_what_happened(column: Column) -> bool:
    words = column.codes - status.FLAGS - {"s", "c"}
    is_named = (meaning(column.name) or hint(column.name)) in ("status", "code", "failed", "censored")
    return column.n_levels <= _MOST_EVENT_WORDS and bool(
        words & (layouts.END_WORDS | layouts.REPAIR_WORDS)
        or (is_named and (not holds_ages(column) or column.codes <= status.FLAGS))
        or column.codes in ({"f", "s"}, {"f", "c"})
    )


def _counts_repairs(column: Column) -> bool:
    return column.is_whole and (meaning(column.name) == "count" or bool(_COUNTS.match(column.name)))


def _is_cost(column: Column) -> bool:
    amounts = Column(column.name, layouts.without_currency(column.levels), column.delimiter, column.decimal)
    return column.topic is Topic.CONSEQUENCE and not names_downtime(column.name) and holds_ages(amounts)


def _take_roles(rows: UnitRows) -> None:
    """Give the columns their roles, those with the plainest headers first."""
    rows.take("system", lambda c: names_a_unit(c) and c.n_levels < rows.size, names_a_unit)
    rows.take("kind", lambda c: (names_failure_mode(c.name) or names_a_kind(c.name)) and not _says_what_happened(c))
    rows.take("watched", lambda c: _WATCHED.search(c.name) and c.is_whole and not names_an_age(c))
    rows.take("event", _says_what_happened)
    ends = [c for side in (("start", "lower"), ("end", "upper")) for c in rows.free if meaning(c.name) in side]
    has_another_age = any(c not in ends and names_an_age(c) for c in rows.free)
    if len(ends) == 2 and all(map(holds_ages, ends)) and not has_another_age:
        rows.take("from", lambda c: c is ends[0])
        rows.take("to", lambda c: c is ends[1])
    is_by_period = "to" in rows.roles or "watched" in rows.roles
    if is_by_period or any(names_an_age(c) or c.holds_dates for c in (*rows.free, *rows.roles.values())):
        rows.take("count", _counts_repairs)
    rows.take("cost", _is_cost)
    if "to" in rows.roles:
        rows.take("count", lambda c: c.is_whole)
        return

    def among_several(column: Column) -> bool:
        others = [c for c in rows.free if c is not column and (holds_ages(c) or c.holds_dates)]
        return (holds_ages(column) or column.holds_dates) and bool(others or "age" in rows.roles)

    rows.take(
        "entry",
        lambda c: among_several(c) and (meaning(c.name) or hint(c.name)) in ("entry", "start", "start_date"),
        lambda c: among_several(c) and c.holds_dates and _IN_SERVICE.search(c.name),
    )
    rows.take("end", lambda c: among_several(c) and _END.search(c.name))
    rows.take("system", lambda c: not (holds_ages(c) or c.holds_dates or c.is_prose) and c.topic is not Topic.REMARK)


def _take_the_ages(rows: UnitRows) -> None:
    """Find the one column of ages or dates, or the several of a wide table."""
    if "age" in rows.roles:
        return
    numeric = [column for column in rows.free if holds_ages(column) and column.topic is not Topic.STRESS]
    if "system" not in rows.roles and len(numeric) > 1:  # the systems may have numbers, under an unknown header
        first = numeric[0]
        is_a_label = first.is_whole and not first.blank.any() and not names_an_age(first)
        numbers_the_failures = is_a_label and first.numbers_the_rows and len(numeric) == 2  # those of one system
        numbers_the_systems = (
            is_a_label and not numbers_the_failures and (first.has_few_levels or first.numbers_the_rows)
        )
        if numbers_the_systems:
            rows.take("system", lambda c: c is first)
        if numbers_the_failures or "system" in rows.roles:
            numeric = numeric[1:]
    system = rows.roles.get("system")
    named = [column for column in numeric if names_an_age(column)]
    has_a_row_each = system is not None and system.n_levels == rows.size
    is_wide = has_a_row_each or (system is None and len(named) in (0, len(numeric)))
    if is_wide and len(numeric) > 1 and "event" not in rows.roles:
        rows.several = numeric
        return
    dates = [column for column in rows.free if column.holds_dates]
    has_a_date_in_service = "entry" in rows.roles and rows.roles["entry"].holds_dates
    likely = [*named, *dates] if named and has_a_date_in_service else named or dates or numeric
    if len(likely) != 1:
        raise rows.which("age", "Which column holds each system's age at its repairs?", likely)
    rows.take("age", lambda c: c is likely[0])


def _calendar_months(rows: UnitRows) -> Column | None:
    """Return the column of months, such as 2025-01, beside which repairs are counted."""
    columns = [*rows.free, *(rows.roles[role] for role in ("system", "age") if role in rows.roles)]
    months = next((column for column in columns if column.levels.str.fullmatch(layouts.MONTH).all()), None)
    if months is None or not rows.take("count", _counts_repairs):
        return None
    rows.roles = {role: column for role, column in rows.roles.items() if column is not months} | {"age": months}
    return months


def _has_totals(rows: UnitRows) -> bool:
    """Return whether each count is of a period: of a system's life so far, or of several systems since the last."""
    system = rows.roles.get("system")
    if not {"age", "count"} <= set(rows.roles) or {"event", "end"} & set(rows.roles) or rows.roles["age"].holds_dates:
        return False
    return system.n_levels == rows.size > 1 if system else "watched" in rows.roles


def _cells(rows: UnitRows) -> tuple[str, Entries]:
    """Return the layout's name, and the repairs and ends that it holds."""
    if "to" in rows.roles:
        return "repairs counted by period", layouts.by_period(rows)
    if months := _calendar_months(rows):
        return "repairs counted by month", layouts.by_month(rows, months)
    _take_the_ages(rows)
    if _has_totals(rows):
        return "repairs counted by period", layouts.up_to_each_age(rows)
    if "age" in rows.roles and not rows.roles["age"].holds_dates:  # dates in service say nothing of a meter's hours
        rows.roles = {role: column for role, column in rows.roles.items() if not column.holds_dates}
    if rows.several:
        is_by_row = "system" in rows.roles or "end" in rows.roles
        layout = f"repairs, a {'row' if is_by_row else 'column'} for each system"
        log = layouts.wide(rows, is_by_row)
    else:
        layout = "a log of repairs"
        log = layouts.long(rows)
    return layout, watch_ends.closed(rows, log)


def inspect_repairs(source: TableInput, options: Options, progress: Progress = None) -> Reading[LifeData]:
    """Read a log of repairs, and return its rows with an account of how they were read."""
    with np.errstate(all="ignore"):
        rows = UnitRows(source, options, progress, ROLES)
        _take_roles(rows)
        layout, cells = _cells(rows)
        names = cells.name_of_each_row(rows.size)
        groups = [] if rows.several and "system" not in rows.roles else rows.settings()
        if cells.starts is not None and "system" not in rows.roles:  # each period may be another group's
            factors = {column.name: column.as_factor() for column in groups}
        else:
            factors = {c.name: of_each_unit(names, c) for c in groups if is_constant_within(names, c)}
        return rows.reading(Kind.REPAIRS, layout, cells, factors)


def inspect_first_failures(source: TableInput, options: Options, progress: Progress = None) -> Reading[LifeData]:
    """Read a log of repairs, and return each system's first failure as a life."""
    reading = inspect_repairs(source, options, progress)
    lives = RepairLog(reading.data).first_failures()
    remarks = (*reading.remarks, *lives.notes[len(reading.notes) :])
    doubts = tuple(doubt for doubt in reading.doubts if doubt.argument != "watched_to")  # first failures need no end
    return replace(reading, data=lives, notes=lives.notes, remarks=remarks, doubts=doubts)


def read_repairs(
    source: TableInput,
    *,
    columns: Mapping[str, object] | None = None,
    factors: Sequence[str | int] | None = None,
    watched_to: float | str | None = None,
    gaps: bool | None = None,
    in_service: object = None,
    end_of_test: object = None,
    leave_out: Sequence[int] | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    day_first: bool | None = None,
    encoding: str | None = None,
) -> RepairLog:
    r"""Read a log of the repairs of some systems.

    The layout is recognised: a row for each event, a row or a column for each system, or counts by period. What is
    only in doubt gives a `ReadingWarning`, and what cannot be read without an answer raises a `DataError`.

    Args:
        source: A path, bytes, text of several lines, an open file or a DataFrame.
        columns: Role → header, for system, age, event, count, cost, kind, entry, end, from, to and watched.
        factors: Columns to keep as groups, besides those that look like one.
        watched_to: The end of a watch that the log does not give: an age, "last failure", or "last row" if each
            system's last age is its end. Without it such a system is taken to end at its last failure.
        gaps: Whether the numbers are the times between a system's failures, and not its ages.
        in_service, end_of_test: For a log of dates, the dates for the systems that have none of their own.
        leave_out: The numbers of rows to skip.
        sheet, decimal, delimiter, day_first, encoding: How the file is written; see `read_table`.

    Returns:
        A `RepairLog`.

    Example:
        >>> import lifetest_core as lt
        >>> log = lt.read_repairs("pump,hours\nA,410\nA,950\nB,620", watched_to=1500)
        >>> log.n_systems, log.n_repairs, log.oldest
        (2, 3, 1500.0)
    """
    options = Options(
        columns=columns,
        factors=factors,
        watched_to=watched_to,
        gaps=gaps,
        in_service=in_service,
        end_of_test=end_of_test,
        leave_out=leave_out,
        sheet=sheet,
        decimal=decimal,
        delimiter=delimiter,
        day_first=day_first,
        encoding=encoding,
    )
    return RepairLog(with_warnings(inspect_repairs(source, options)))

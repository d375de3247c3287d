"""Each layout's rows as (lower, upper, count), with the faults that only that layout can have."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from lifetest_core.data.columns import MAX_LISTED
from lifetest_core.data.schedules import Cycle
from lifetest_core.data.schemes import Scheme
from lifetest_core.errors import DataError
from lifetest_core.jets import Array
from lifetest_core.tables.cells.headers import PART_ROLE, meaning, unit_of
from lifetest_core.tables.cells.numbers import OPEN_ENDS, date_of_serial, read_dates, settle_day_order
from lifetest_core.tables.cells.status import Fate
from lifetest_core.tables.files.sheets import cell_text
from lifetest_core.tables.options import Options
from lifetest_core.tables.problems import QuestionError, quoted
from lifetest_core.tables.rows.lives import Block, Lives, blocks
from lifetest_core.tables.rows.role_reader import RoleReader
from lifetest_core.tables.rows.warranty import warranty_rows
from lifetest_core.text import counted, listed, number

_CYCLE_TOLERANCE = 1e-3
"""The share of a cycle by which an age in a cycle table may be off, since printed ages are rounded."""


def _positions(table: RoleReader) -> Array:
    """Return the position of every row of a table."""
    return np.arange(len(table.body))


def _groups(table: RoleReader, sequence: Array, *roles: str) -> Iterator[Array]:
    """Yield the positions of the rows that follow one group of units through a `sequence` of ages or cycles.

    Factors tell groups apart only where the sequence starts again. Otherwise they changed in the course of one test.
    """

    def split(keys: list[Array]) -> list[Array]:
        return list(pd.Series(_positions(table)).groupby(keys).indices.values()) if keys else [_positions(table)]

    keys = [table.column(table.roles[role]).places for role in ("group", *roles) if role in table.roles]
    steps = [np.diff(sequence[rows]) for rows in split(keys)]
    if not all(np.all(step > 0) or np.all(step < 0) for step in steps):
        keys += [column.places for column in table.grouping_columns()]
    yield from split(keys)


def _entry(table: RoleReader, latest: Array) -> Array | None:
    if "entry" not in table.roles:
        return None
    entry = table.ages("entry", blank=0.0)
    table.flag(entry > latest, "entry", "is later than the unit's own age")
    return entry


def _unit_times(table: RoleReader, options: Options) -> Lives:
    ages, marks = table.marked_ages("time")
    counts = table.counts("count")
    fates = table.fates()
    running = marks > 0
    left = marks < 0
    if fates is not None:
        contradicted = (running & ~fates[Fate.RUNNING]) | (left & fates[Fate.RUNNING])
        table.flag(contradicted, "time", "has a mark that the status contradicts")
        table.flag(fates[Fate.INTERVAL], "status", "needs both ends of the interval; give a lower and an upper column")
        running = fates[Fate.RUNNING]
        left = left | fates[Fate.LEFT]
    elif marks.any():
        table.notes.append(
            "An age with + or > was read as still running, one with < as failed before it, and the rest as failures."
        )
    elif options.runout_age is None:
        table.notes.append("There is no status column, so every row was read as a failure.")
    if options.runout_age is not None:
        running = running | ((ages >= options.runout_age) & ~left)
        table.notes.append(f"Units that reached {options.runout_age:,.10g} were read as still running.")
    return Lives(
        np.where(left, 0.0, ages), np.where(running, np.inf, ages), counts, _positions(table), _entry(table, ages)
    )


def _with_removals(table: RoleReader, options: Options) -> Lives:
    ages = table.ages("time")
    removed = table.counts("removed", blank=0.0)
    return blocks(
        (ages, ages, 1.0, _positions(table), "time"),
        (ages[removed > 0], np.inf, removed[removed > 0], _positions(table)[removed > 0], "removed"),
    )


def _two_lists(table: RoleReader, options: Options) -> Lives:
    lists = []
    for role, count_role in (("failures", "failure_counts"), ("right_censored", "right_censored_counts")):
        ages = table.ages(role, blank=np.inf)
        counts = table.counts(count_role, blank=np.inf)
        used = np.isfinite(ages)
        if count_role in table.roles:
            table.flag(used & np.isinf(counts), count_role, "where a count is needed")
            table.flag(~used & np.isfinite(counts) & (counts > 0), role, "where the count beside it needs an age")
        upper = ages[used] if role == "failures" else np.inf
        lists.append((ages[used], upper, counts[used], _positions(table)[used], role))
    return blocks(*lists)


def _intervals(table: RoleReader, options: Options) -> Lives:
    lower = table.ages("lower", blank=0.0)
    upper = table.ages("upper", blank=np.inf, minus_one_is_open=True)
    counts = table.counts("count")
    fates = table.fates()
    table.flag(upper < lower, "upper", f"is below {quoted(table.name('lower'))}")
    table.flag(
        np.isinf(upper) & table.text("lower").str.lower().isin(OPEN_ENDS).to_numpy(),
        "lower",
        "leaves both ends open; give at least one",
    )
    if fates is not None:
        failed = ~fates[Fate.RUNNING]
        left = fates[Fate.LEFT]
        table.flag(
            left & (lower > 0) & (lower < upper) & np.isfinite(upper),
            "status",
            "has two different ends; write interval",
        )
        upper = np.where(left & np.isinf(upper), lower, upper)
        lower = np.where(left, 0.0, lower)
        table.flag(failed & np.isinf(upper), "upper", "is open, but the status says that the unit failed")
        table.flag(
            fates[Fate.INTERVAL] & (lower == upper), "upper", "equals the lower end, but the status says interval"
        )
        lower = np.where(~failed & np.isfinite(upper), upper, lower)
        upper = np.where(failed, upper, np.inf)
    is_left_censored = (lower == 0) & np.isfinite(upper)
    latest_entry = np.where(is_left_censored, np.nextafter(upper, 0), lower)
    return Lives(lower, upper, counts, _positions(table), _entry(table, latest_entry))


def _single_inspections(table: RoleReader, options: Options) -> Lives:
    ages = table.ages("time")
    inspected = table.counts("inspected")
    failed = table.counts("failed")
    table.flag(failed > inspected, "failed", "is more than the units inspected")
    return blocks(
        (0.0, ages, failed, _positions(table), "failed"),
        (ages, np.inf, inspected - failed, _positions(table), "inspected"),
    )


def _check_at_risk(table: RoleReader, order: Array, leaving: dict[str, Array], units: float | None) -> None:
    """Flag the first cell at which more units have failed or left than were on test."""
    gone = np.cumsum(np.column_stack([counts[order] for counts in leaving.values()]))
    if units is not None and gone[-1] > units:
        first = int(np.argmax(gone > units))
        row, column = divmod(first, len(leaving))
        at_risk = units - (gone[first - 1] if first else 0)
        table.flag_row(
            order[row],
            list(leaving)[column],
            f"is more than the {counted(at_risk, 'unit')} then at risk, of {units:,.0f} on test",
        )


def _inspection_counts(table: RoleReader, options: Options) -> Lives:
    ages = table.ages("time")
    failed = table.counts("failed")
    removed = table.counts("removed", 0.0, blank=0.0)
    previous = np.zeros(len(ages))
    repeated = np.zeros(len(ages), bool)
    for rows in _groups(table, ages):
        order = rows[np.argsort(ages[rows], kind="stable")]
        previous[order[1:]] = ages[order[:-1]]
        repeated[order[1:]] = np.diff(ages[order]) == 0
        _check_at_risk(table, order, {"failed": failed, "removed": removed}, options.n_units)
    table.flag(
        repeated, "time", "is a repeated inspection; merge the rows, or for exact ages use time, status and count"
    )
    table.notes.append("Each row's failures were read as found at that inspection, some time after the one before.")
    return blocks(
        (previous, ages, failed, _positions(table), "failed"), (ages, np.inf, removed, _positions(table), "removed")
    )


def _dates(table: RoleReader, options: Options) -> Lives:
    starts = table.text("start_date")
    ends = table.text("end_date")
    end_of_test = "" if options.end_of_test is None else cell_text(options.end_of_test)
    written = [*starts.unique(), *ends.unique(), end_of_test]
    day_first = settle_day_order(written, options.day_first)
    if serial := next(filter(date_of_serial, written), None):
        day = str(date_of_serial(serial)).split()[0]
        table.notes.append(f"Numbers among the dates were read as a spreadsheet's day numbers: {serial} is {day}.")
    start = read_dates(starts, day_first)
    end = read_dates(ends, day_first)
    is_open = ends.str.lower().isin(OPEN_ENDS).to_numpy(bool)
    counts = table.counts("count")
    fates = table.fates()
    table.flag(np.isnan(start), "start_date", "is not a date like the others, with its year")
    table.flag(np.isnan(end) & ~is_open, "end_date", "is not a date like the others, with its year")
    table.flag(end < start, "end_date", "is before the start")
    failed = ~is_open if fates is None else ~fates[Fate.RUNNING]
    if fates is None:
        table.notes.append("There is no status column, so every row with an end date was read as a failure.")
    table.flag(failed & is_open, "end_date", "where the status says that the unit failed; give the date")
    if end_of_test or is_open.any():
        last = read_dates(pd.Series([end_of_test], dtype="str"), day_first)[0]
        if np.isnan(last):
            table.finish()
            raise QuestionError(
                "Units with no end date were still running. On what date did the test end?",
                "end_of_test",
                example="'2025-12-31'",
            )
        table.flag(end > last, "end_date", "is after the end of the test")
        table.flag(start > last, "start_date", "is after the end of the test")
        end = np.where(is_open, last, end)
    days = (end - start) / 86_400
    table.notes.append("Ages are in days.")
    earliest = days if fates is None else np.where(fates[Fate.LEFT] | fates[Fate.INTERVAL], 0.0, days)
    return Lives(earliest, np.where(failed, days, np.inf), counts, _positions(table))


def _cycle_columns(table: RoleReader, options: Options) -> tuple[Cycle, Array, dict[str, Array]]:
    """Return the cycle, each row's cycle number, and the counts in the order in which units leave."""
    parts = max(int(match[2]) for role in table.roles if (match := PART_ROLE.fullmatch(role)))
    if missing := [f"failed_{part}" for part in range(1, parts + 1) if f"failed_{part}" not in table.roles]:
        raise DataError(f"The cycle table has no column {missing[0]}. Add it, with 0 where nothing failed.")
    cycle = options.cycle
    if not isinstance(cycle, Cycle) or cycle.n_conditions != parts or not min(cycle.lengths):
        named = f", in this order: {listed(map(quoted, table.conditions))}" if table.conditions else ""
        question = f"This is a cycle table with {parts} parts{named}. How long is each part?"
        raise QuestionError(
            question,
            "cycle",
            example=f"Cycle({', '.join(f'T{part + 1}' for part in range(parts))})",
            headers=[f"T{part + 1}" for part in range(parts)],
        )
    leaving = {}
    for part in range(1, parts + 1):
        leaving[f"failed_{part}"] = table.counts(f"failed_{part}")
        leaving[f"removed_{part}"] = table.counts(f"removed_{part}", 0.0, blank=0.0)
    if meaning(table.name("cycle")) == "time" and unit_of(table.name("cycle")) != "cycles":  # the age at each start
        passed = table.ages("cycle") / cycle.period
        table.flag(
            np.abs(passed - np.round(passed)) > _CYCLE_TOLERANCE,
            "cycle",
            "is not the start of a cycle; check T1 and T2",
        )
        return cycle, np.round(passed) + 1, leaving
    numbers = table.counts("cycle")
    table.flag(numbers == 0, "cycle", "is not a cycle number; the first cycle is 1")
    return cycle, numbers, leaving


def _in_sequence(table: RoleReader, rows: Array, numbers: Array, first: float) -> Array:
    """Return some rows in the order of their cycle numbers, and flag any cycle that is missing or repeated."""
    order = rows[np.argsort(numbers[rows], kind="stable")]
    steps = np.diff(numbers[order], prepend=first - 1)
    for i in np.flatnonzero((steps == 0) | (steps > 1))[:MAX_LISTED]:
        gap = (
            f"leaves cycle {numbers[order[i]] - steps[i] + 1:.0f} missing; give every cycle, "
            "with 0 where nothing happened"
        )
        table.flag_row(order[i], "cycle", gap if steps[i] else "is a repeated cycle; give each cycle one row")
    return order


def _part_blocks(table: RoleReader, cycle: Cycle, before: Array, leaving: dict[str, Array]) -> list[Block]:
    """Return the rows of each part, where `before` is the number of cycles that the units have already run."""
    edges = [before * cycle.period + start for start in cycle.starts] + [(before + 1) * cycle.period]
    parts: list[Block] = []
    for part in range(cycle.n_conditions):
        failed = f"failed_{part + 1}"
        removed = f"removed_{part + 1}"
        has_removals = leaving[removed] > 0
        parts.append((edges[part], edges[part + 1], leaving[failed], _positions(table), failed))
        parts.append(
            (
                edges[part + 1][has_removals],
                np.inf,
                leaving[removed][has_removals],
                _positions(table)[has_removals],
                removed,
            )
        )
    return parts


def _cycle_table(table: RoleReader, options: Options) -> Lives:
    cycle, numbers, leaving = _cycle_columns(table, options)
    for rows in _groups(table, numbers):
        _check_at_risk(table, _in_sequence(table, rows, numbers, 1), leaving, options.n_units)
    if "time" in table.roles:
        ages = table.ages("time")
        tolerance = _CYCLE_TOLERANCE * cycle.period
        is_not_the_start = np.abs(ages - (numbers - 1) * cycle.period) > tolerance
        is_not_the_end = np.abs(ages - numbers * cycle.period) > tolerance
        wrong = min(is_not_the_start, is_not_the_end, key=np.sum)  # the column may hold either
        table.flag(
            wrong, "time", f"is not where that cycle starts when a cycle lasts {number(cycle.period)}; check T1 and T2"
        )
    has_survivors = any(counts.any() for role, counts in leaving.items() if role.startswith("removed"))
    return blocks(
        *_part_blocks(table, cycle, numbers - 1, leaving), scheme=Scheme.PROGRESSIVE if has_survivors else None
    )


def _staggered_table(table: RoleReader, options: Options) -> Lives:
    cycle, numbers, leaving = _cycle_columns(table, options)
    added = table.counts("added", blank=0.0)
    before = np.zeros(len(numbers))
    survivors = []
    table.flag((table.text("batch") == "").to_numpy(), "batch", "where the batch is needed")
    table.finish()
    for rows in _groups(table, numbers, "batch"):
        first = numbers[rows].min()
        order = _in_sequence(table, rows, numbers, first)
        before[rows] = numbers[rows] - first
        units = added[order[0]]
        for i in order[1:][added[order[1:]] > 0][:MAX_LISTED]:
            table.flag_row(i, "added", "adds units to a batch that has started; give them a batch of their own")
        _check_at_risk(table, order, leaving, units)
        still_running = units - sum(counts[rows].sum() for counts in leaving.values())
        if still_running > 0 and numbers[order[-1]] < numbers.max():
            table.flag_row(
                order[-1],
                "cycle",
                f"is this batch's last, but the test ran to cycle {numbers.max():.0f}; add the missing rows",
            )
        survivors.append(((numbers.max() - first + 1) * cycle.period, np.inf, still_running, order[-1:], "added"))
    has_removals = any(counts.any() for role, counts in leaving.items() if role.startswith("removed"))
    return blocks(
        *_part_blocks(table, cycle, before, leaving),
        *survivors,
        scheme=Scheme.FIELD if has_removals else Scheme.STAGGERED,
    )


BUILDERS: dict[str, Callable[[RoleReader, Options], Lives]] = {
    "staggered cycle table": _staggered_table,
    "cycle table": _cycle_table,
    "two lists": _two_lists,
    "intervals": _intervals,
    "single inspections": _single_inspections,
    "inspection counts": _inspection_counts,
    "times with removals": _with_removals,
    "unit times": _unit_times,
    "dates": _dates,
    "warranty table": warranty_rows,
}

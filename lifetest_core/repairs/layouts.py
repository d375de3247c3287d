"""Each layout of a log, as one list of lines: a system, an age, and whether that is a repair, an end or a start."""

from __future__ import annotations

import numpy as np
import pandas as pd

from lifetest_core.errors import DataError
from lifetest_core.jets import Array
from lifetest_core.tables.cells import status
from lifetest_core.tables.cells.columns import Column
from lifetest_core.tables.cells.headers import meaning
from lifetest_core.tables.problems import QuestionError, quoted
from lifetest_core.tables.unit_rows import Entries, UnitRows, rows_saying
from lifetest_core.text import listed

_MOST_NAMED = 8
REPAIR = "repair"
END = "end"
START = "start"
END_WORDS = status.RUNNING_WORDS - {"in service", "ok", "pass", "passed"} | frozenset(
    {"end", "e", "ende", "fin", "fim", "fine", "stop", "stopped", "retired", "scrapped", "sold", "closed", "truncated"}
    | {"end of test", "end of watch", "end of observation", "end of study", "last seen", "current", "no failure"}
    | {"end of life", "decommissioned", "disposed", "withdrawn", "written off", "end of service"}
)
START_WORDS = frozenset({"start", "entry", "begin", "beginn", "debut", "inicio", "installed", "commissioned"})
REPAIR_WORDS = status.FAILED_WORDS - {"f"} | {
    "repair",
    "repaired",
    "replacement",
    "replaced",
    "reparatur",
    "reparation",
}
_NO_REPAIR = frozenset({"ok", "pass", "passed", "in service", "inspection", "inspected", "check"})
"""A line that only shows that the system was still being watched."""
_PLANNED = r"(?i)(pm|(routine |annual )?service|(preventive|preventative|planned|scheduled|routine)\b.*)"
MONTH = r"(\d{4})[-/](0[1-9]|1[0-2])"
_NO = ("0", "false", "no", "n")
_YES = ("1", "true", "yes", "y")


def without_currency(cells: pd.Series) -> pd.Series:
    """Return amounts of money as plain numbers."""
    return cells.str.replace(r"\s*[$£€¥₹]\s*", "", regex=True)


def _planned(rows: UnitRows) -> Array:
    """Return which rows are of planned maintenance, which is no repair, and say so."""
    is_planned = np.zeros(rows.size, bool)
    for column in (rows.roles[role] for role in ("event", "kind") if role in rows.roles):
        planned_levels = column.levels.str.fullmatch(_PLANNED).to_numpy(bool)
        is_planned |= planned_levels[column.places]
        if planned_levels.any():
            rows.table.notes.append(
                f"Not counted as repairs: {listed(map(quoted, column.levels[planned_levels][:5]))}."
            )
    return is_planned


def _ends_by_event(rows: UnitRows, event: Column) -> Array:
    """Return which rows an event column marks as ends. Of two flags, the one that closes each system's rows is it."""
    if not event.codes <= {*_NO, *_YES}:
        return rows_saying(event, END_WORDS)
    system = rows.roles.get("system")
    is_no = rows_saying(event, _NO)
    units = system.places if system else np.zeros(rows.size, int)
    no_could_end = np.bincount(units, is_no).max() <= 1  # a system has one end at most
    yes_could_end = np.bincount(units, ~is_no).max() <= 1
    says_censored = meaning(event.name) in ("censored", "code") and "censor" in event.name.lower()
    yes_ends = yes_could_end if no_could_end != yes_could_end else says_censored
    rows.table.notes.append(f"In {quoted(event.name)}, {'1' if yes_ends else '0'} was read as the end of a watch.")
    return ~is_no if yes_ends else is_no


def _ages_from_dates(rows: UnitRows, names: Array, is_start: Array) -> tuple[Array, Array, Array]:
    """Return each row's age, its system's age at entry, and at the end of its watch if that is known."""
    dates, began, ended = rows.days(*(rows.roles.get(role) for role in ("age", "entry", "end")))

    def of_the_system(days: Array, otherwise: Array | float) -> Array:
        own = pd.Series(days).groupby(names).transform("first").to_numpy()
        return np.where(np.isnan(own), otherwise, own)

    first_watched = of_the_system(np.where(is_start, dates, np.nan), np.nan)
    given = rows.day_of("in_service")
    began = of_the_system(began, first_watched if np.isnan(given) else given)
    if np.isnan(began).any():
        question = (
            f"When did {quoted(names[np.isnan(began)][0] or 'the system')} go into service? Ages count from then."
        )
        raise QuestionError(question, "in_service", example="'2024-01-31'")
    rows.flag(dates < began, rows.roles["age"], "is before the system went into service")
    ends = of_the_system(ended, rows.day_of("end_of_test"))
    return np.maximum(dates - began, 0), np.nan_to_num(first_watched - began), ends - began


def _kinds(rows: UnitRows, is_repair: Array) -> dict[str, Array]:
    """Return the kind of each repair, from its own column or from the words of the events, if there are several."""
    column = rows.roles.get("kind") or rows.roles.get("event")
    if column is None:
        return {}
    spelt_alike = column.levels.groupby(column.levels.str.casefold().str.rstrip(". ")).transform("first")
    labels = Column(column.name, spelt_alike).labels()[column.places]
    if len(kinds := pd.unique(labels[is_repair])) < 2:
        return {}
    more = f", and {len(kinds) - _MOST_NAMED} more" if len(kinds) > _MOST_NAMED else ""
    rows.table.notes.append(f"Counted as repairs: {listed(map(quoted, kinds[:_MOST_NAMED]))}{more}.")
    return {f"kind:{column.name}": np.where(is_repair, labels, "")}


def _counts_and_costs(rows: UnitRows) -> tuple[Array | None, Array | None]:
    """Return each row's count and cost. A cost that is only ever 1 or 0 is a count."""
    count = rows.roles.get("count")
    cost = rows.roles.get("cost")
    if cost and not count and cost.codes <= {"0", "1"} and "cost" not in rows.said:
        count = rows.roles.setdefault("count", rows.roles.pop("cost"))
        cost = None
    costs = rows.numbers(cost, without_currency(cost.cells)) if cost else None
    if cost and costs is not None:
        rows.flag(costs < 0, cost, "is negative, and a cost must be 0 or more")
    counts = rows.counts(count, np.nan) if count else None
    return counts, costs


def _names(rows: UnitRows, is_end: Array) -> Array:
    names = rows.names(rows.roles.get("system"))
    return rows.renumbered(names, lambda own: pd.Series(own[is_end]).duplicated().any())


def long(rows: UnitRows) -> pd.DataFrame:
    """Return the lines of a table with a row for each event."""
    age = rows.roles["age"]
    event = rows.roles.get("event")
    counts, costs = _counts_and_costs(rows)
    nothing = np.zeros(rows.size, bool)
    is_start = rows_saying(event, START_WORDS) if event else nothing
    is_idle = rows_saying(event, _NO_REPAIR) if event else nothing
    is_end = _ends_by_event(rows, event) if event else nothing
    if not event and counts is not None:  # a last 0 marks the end, and any other a look that found nothing
        is_idle = counts == 0
    is_idle = is_idle | _planned(rows)
    if event and event.blank.any():
        rows.flag(event.blank & ~age.is_missing, event, "where an event is needed: write repair or end")
    names = _names(rows, is_end)
    if age.holds_dates:
        ages, entries, ends = _ages_from_dates(rows, names, is_start)
    else:
        ages, is_marked = rows.ages(age, np.nan if "end" in rows.roles else None)
        is_end = is_end | is_marked
        entries, ends = _entries_and_ends(rows)
    is_repair = ~(is_start | is_end | is_idle | np.isnan(ages))
    counts = np.where(is_repair, 1.0 if counts is None else np.nan_to_num(counts, nan=1.0), 1.0)
    what = np.select([is_start, is_end, is_repair & (counts > 0)], [START, END, REPAIR], "")
    lines = {"row": np.arange(rows.size), "name": names, "age": ages, "what": what, "column": "", "count": counts}
    lines |= {"entry": entries, "end": ends}
    if costs is not None:
        lines["cost"] = costs
    return pd.DataFrame(lines | _kinds(rows, is_repair))


def _entries_and_ends(rows: UnitRows) -> tuple[Array, Array]:
    entry = rows.roles.get("entry")
    end = rows.roles.get("end")
    entries = rows.ages(entry, 0.0)[0] if entry else np.zeros(rows.size)
    ends = rows.ages(end, np.nan)[0] if end else np.full(rows.size, np.nan)
    return entries, ends


def wide(rows: UnitRows, is_by_row: bool) -> pd.DataFrame:
    """Return the lines of a table with a row, or a column, of ages for each system."""
    entries, ends = _entries_and_ends(rows)
    pieces = []
    names = rows.names(rows.roles["system"]) if "system" in rows.roles else rows.row_names()
    for column in rows.several:
        ages, is_end = rows.ages(column, np.nan)
        piece = {"row": np.arange(rows.size), "name": names if is_by_row else column.name, "age": ages}
        what = np.select([np.isnan(ages), is_end], ["", END], REPAIR)
        pieces.append(pd.DataFrame(piece).assign(what=what, column=column.name, count=1.0, entry=entries, end=ends))
    lines = pd.concat(pieces).sort_values("row", kind="stable") if is_by_row else pd.concat(pieces)
    return lines[(lines["what"] != "") | ~lines["name"].duplicated()].reset_index(drop=True)


def by_period(rows: UnitRows) -> Entries:
    """Return the counts of a table that gives each period's two ends."""
    if not {"from", "count"} <= set(rows.roles):
        raise DataError("Counts by period need the columns from, to and count. Give each of them its role.")
    return _periods(rows, rows.ages(rows.roles["from"])[0], rows.ages(rows.roles["to"])[0])


def by_month(rows: UnitRows, months: Column) -> Entries:
    """Return counts by calendar month. The first month is taken as the systems' first."""
    year, month = months.cells.str.extract(MONTH).to_numpy(float).T
    starts = 12 * year + month - np.min(12 * year + month)
    rows.unit = "months"
    rows.table.notes.append("The months count from the first, so a trend is one in calendar time, and not in age.")
    return _periods(rows, starts, starts + 1)


def up_to_each_age(rows: UnitRows) -> Entries:
    """Return counts that run from 0 for a named system, and otherwise from the age before."""
    ends = rows.ages(rows.roles["age"])[0]
    edges = np.unique(np.append(ends, 0.0))
    starts = np.zeros(rows.size) if "system" in rows.roles else edges[np.maximum(np.searchsorted(edges, ends) - 1, 0)]
    return _periods(rows, starts, ends)


def _periods(rows: UnitRows, starts: Array, ends: Array) -> Entries:
    """Return the counts in some periods. Each system's last period also gives its end."""
    first, second = (rows.roles.get(role) or rows.roles["age"] for role in ("from", "to"))
    counts = rows.counts(rows.roles["count"])
    costs = _counts_and_costs(rows)[1]
    system = rows.roles.get("system")
    watched = rows.roles.get("watched")
    names = rows.names(system)
    sizes = rows.counts(watched) if watched else np.ones(rows.size)
    rows.flag(~(ends > starts), second, "is not after the start of its period")
    rows.flag((sizes == 0) & (counts > 0), rows.roles["count"], "counts repairs, though no system was watched")
    periods = pd.DataFrame({"name": names, "start": starts, "end": ends}).sort_values("start")
    by_system = periods.groupby("name")
    if system or not rows.settings():
        step = (periods["start"] - by_system["end"].shift()).sort_index().to_numpy()
        rows.flag(step < 0, first, "lies within another period; the periods must not overlap")
        rows.flag((step > 0) & bool(system), first, "leaves a gap after the system's last period")
    rows.table.finish()
    last = by_system["end"].idxmax().to_numpy()
    row = np.append(np.arange(rows.size), last)
    is_period = np.arange(len(row)) < rows.size
    amounts = costs if system else sizes
    return Entries(
        row,
        names[row],
        ends[row],
        is_period,
        columns=np.where(is_period, "", second.name),
        starts=starts[row],
        counts=np.where(is_period, counts[row], 1.0),
        entry=by_system["start"].transform("min").sort_index().to_numpy()[row],
        amounts=None if amounts is None else amounts[row],
    )

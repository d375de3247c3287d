"""Settling roles that the headers leave open, from hints, from the other columns and from the cells."""

from __future__ import annotations

import re
from itertools import pairwise

from lifetest_core.tables.cells.columns import Column
from lifetest_core.tables.cells.headers import meaning
from lifetest_core.tables.cells.numbers import looks_like_date
from lifetest_core.tables.cells.vocabulary import Topic, hint, named_part, topic
from lifetest_core.tables.problems import QuestionError, quoted
from lifetest_core.tables.roles.draft import Roles

_COUNTING = re.compile(r"count|num|no\.|#|^n[_ ]", re.IGNORECASE)
_VAGUE_COUNT = re.compile(r"#|n|number|units|items|weights?", re.IGNORECASE)
_AGE_WORDS = {"time", "lower", "upper", "start", "end", "failures", "start_date", "time_a", "time_on_test", "cycle"}
_STATUS_WORDS = {"status", "code", "failed", "censored"}
_RIVALS = {
    **dict.fromkeys(("time", "cycle", "start", "end", "start_date", "end_date"), _AGE_WORDS),
    **dict.fromkeys(("code", "failed", "censored"), _STATUS_WORDS),
    "lower": {"time", "lower", "start"},
    "upper": {"time", "upper", "end"},
    "last seen": {"lower", "start", "failed", "removed"},
    **{word: {word} for word in ("count", "entry", "removed", "inspected")},
}
"""A header's hint is taken only if no column is known outright as one of these."""
_ROWS_FOR_DATES = 500
"""Enough rows to meet a date in a column that is mostly blank, as the ends of running units are."""
_ROWS_FOR_NUMBERING = 50
"""Counts would not go up by 1 for this many rows, so no more are looked at."""


def _failed_holds_numbers(draft: Roles) -> bool:
    """Return whether there is a column called "failed" that holds ages or counts, and not a status."""
    return "failed" in draft.meant and not draft.is_status(draft.meant["failed"][0])


def settle_named_lists(draft: Roles) -> None:
    """Read the user's `time` beside `right_censored` as the failures, and `failures` alone as the ages."""
    if "right_censored" in draft.roles:
        changes = {"time": "failures"}
    elif "failures" in draft.roles and not draft.has("censored", "time"):
        changes = {"failures": "time", "failure_counts": "count"}
    else:
        return
    for role, other in changes.items():
        if role in draft.roles and other not in draft.roles:
            draft.roles[other] = draft.roles.pop(role)
            draft.given[other] = draft.given[role]
            draft.given[role] = None
    if "right_censored" in draft.roles and "failures" not in draft.given:
        draft.rename("failed" if draft.has("failed") else "time", "failures")


def take_hints(draft: Roles) -> None:
    """Give the roles that are still open to the columns whose headers suggest them."""
    known = {*draft.meant, *draft.given}
    if _failed_holds_numbers(draft) and not draft.has("removed", "inspected"):
        known.add("time")  # with no other ages, "failures" is a list of them
    for i in draft.free:
        if meaning(draft.names[i]):
            continue
        word = hint(draft.names[i]) or ""
        is_numeric = word not in _STATUS_WORDS | {"start", "end", "start_date", "end_date"}
        if word in _RIVALS and not known & _RIVALS[word] and (not is_numeric or draft.holds_ages(i)):
            draft.meant.setdefault("lower" if word == "last seen" else word, []).append(i)
    times = [i for i in draft.meant.get("time", ()) if topic(draft.names[i]) is not Topic.CONSEQUENCE]
    if times:  # beside an age, a downtime is no rival
        draft.meant["time"] = times
    is_age = any(re.search(r"(?i)age\b", draft.names[i]) for i in draft.meant.get("start", ()))
    if is_age and draft.has("time") and not draft.has("end", "upper", "entry") and "entry" not in draft.given:
        draft.rename("start", "entry")
    _take_named_parts(draft)


def _take_named_parts(draft: Roles) -> None:
    """Recognise a cycle table with headers such as "Failed hot" and "Removed cold"."""
    parts = {i: part for i in draft.filled if not meaning(draft.names[i]) and (part := named_part(draft.names[i]))}
    names = {name.casefold(): name for kind, name in parts.values() if kind == "failed"}
    if draft.has("cycle") and len(names) > 1 and "failed_1" not in draft.meant:
        draft.conditions = tuple(names.values())
        for i, (kind, name) in parts.items():
            if name.casefold() in names and i in draft.free:
                draft.meant.setdefault(f"{kind}_{list(names).index(name.casefold()) + 1}", []).append(i)


def take_only_numbers(draft: Roles) -> None:
    """Take the one column of numbers as the ages, where no header names any."""
    if draft.has(*_AGE_WORDS, "censored") or "time" in draft.given:
        return
    if _failed_holds_numbers(draft):
        return
    numeric = []
    for i in draft.free:
        column = Column(draft.names[i], draft.body[i])
        is_label = column.topic in (Topic.IDENTIFIER, Topic.GROUP) or (column.topic and column.has_few_levels)
        is_index = len(draft.filled) > 1 and column.numbers_the_rows and column.levels.iloc[0] in ("0", "1")
        is_known = any(i in places for places in draft.meant.values())
        if draft.holds_ages(i) and (len(draft.filled) == 1 or not (is_label or is_index)) and not is_known:
            numeric.append(i)
    if len(numeric) > 1:
        numeric = [i for i in numeric if topic(draft.names[i]) is not Topic.CONSEQUENCE]
    if len(numeric) == 1 and not re.search("(?i)temp|°|serial", draft.names[numeric[0]]):
        draft.meant["time"] = numeric


def settle_ends(draft: Roles) -> None:
    """Decide whether "start" and "end" are dates, the ends of an interval, or entry and exit."""
    for word, dated in (("start", "start_date"), ("end", "end_date")):
        if word in draft.meant and any(map(looks_like_date, draft.body[draft.meant[word][0]].head(_ROWS_FOR_DATES))):
            draft.rename(word, dated)
    if draft.has("start_date") and not draft.has("end_date"):
        draft.rename("end", "end_date")
    has_status = draft.has("status", "failed", "censored", "code")
    if draft.has("start") and draft.has("end") and has_status and not draft.has("time", "lower"):
        start = draft.meant["start"][0]
        end = draft.meant["end"][0]
        options = [
            draft.choice("The unit was watched from the start, and failed or left at the end", entry=start, time=end),
            draft.choice("A failure happened somewhere between the start and the end", lower=start, upper=end),
        ]
        raise QuestionError(
            f"What do {quoted(draft.names[start])} and {quoted(draft.names[end])} mean?", "columns", options
        )
    if "time" in draft.roles:
        return
    if draft.has("end", "upper"):
        draft.rename("start", "lower")
    if draft.has("lower"):
        draft.rename("end", "upper")
    elif not draft.has("time"):
        draft.rename("end", "time")
    if draft.has("lower") and not draft.has("upper"):
        draft.rename("time", "upper")


def settle_cycles(draft: Roles) -> None:
    """Decide whether "cycle" numbers the rows of a cycle table, or is the age itself."""
    if len(draft.meant.get("failed", ())) > 1 and draft.has("cycle"):  # the lower row of a two-row header
        draft.conditions = draft.above if len(draft.above) == len(draft.meant["failed"]) else ()
        for word in ("failed", "removed"):
            draft.meant.update({f"{word}_{part}": [i] for part, i in enumerate(draft.meant.pop(word, []), 1)})
    if draft.has("failed_1"):
        if not draft.has("cycle"):
            draft.rename("time", "cycle")
        if draft.has("added") and not draft.has("batch"):
            draft.rename("group", "batch")
    elif not draft.has("time"):
        draft.rename("cycle", "time")
        if not draft.has("time", "time_a"):
            draft.rename("time_on_test", "time")


def settle_lists(draft: Roles) -> None:
    """Recognise a column of failure ages beside one of survivors' ages, or alone."""
    age_columns = [i for word in ("time", "lower", "start_date") for i in draft.meant.get(word, [])]
    has_ages = draft.has("time", "lower", "start_date", "time_a", "failed_1")
    if "censored" not in draft.meant:
        if not has_ages and _failed_holds_numbers(draft):
            draft.rename("failed", "time")
        return
    ages_are_failures = (
        len(age_columns) == 1 and "fail" in draft.names[age_columns[0]].lower() and not draft.has("failed", "status")
    )
    if has_ages and not (ages_are_failures and not draft.is_status(draft.meant["censored"][0])):
        return
    draft.rename("time", "failed")
    lists = (("failed", "failures", "failure_counts"), ("censored", "right_censored", "right_censored_counts"))
    for word, ages, counts in lists:
        for i in draft.meant.pop(word, []):
            draft.meant.setdefault(counts if _COUNTING.search(draft.names[i]) else ages, []).append(i)
    for i in draft.meant.pop("count", []):
        beside_survivors = i - 1 in draft.meant.get("right_censored", ())
        draft.meant["right_censored_counts" if beside_survivors else "failure_counts"] = [i]


def settle_count(draft: Roles) -> None:
    """Ask before taking row numbers, under a header such as "Number", as counts."""
    if "count" in draft.given:
        return
    for i in draft.meant.get("count", []):
        cells = draft.body[i].head(_ROWS_FOR_NUMBERING).tolist()
        least_rows = 3 if draft.names[i] == "n" else 2  # "n" usually heads counts, so it takes more to doubt it
        are_whole = all(cell.isascii() and cell.isdigit() and len(cell) < 10 for cell in cells)
        counts_up = are_whole and all(int(below) == int(above) + 1 for above, below in pairwise(cells))
        if len(cells) >= least_rows and counts_up and _VAGUE_COUNT.fullmatch(draft.names[i]):
            options = [
                draft.choice("It only numbers the rows", count=None),
                draft.choice("It counts the units in each row", count=i),
            ]
            raise QuestionError(f"What does the column {quoted(draft.names[i])} hold?", "columns", options)

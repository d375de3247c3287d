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


def settle_named_lists(found: Roles) -> None:
    """Read the user's `time` beside `right_censored` as the failures, and `failures` alone as the ages."""
    if "right_censored" in found.roles:
        changes = {"time": "failures"}
    elif "failures" in found.roles and not found.has("censored", "time"):
        changes = {"failures": "time", "failure_counts": "count"}
    else:
        return
    for role, other in changes.items():
        if role in found.roles and other not in found.roles:
            found.roles[other] = found.roles.pop(role)
            found.given[other] = found.given[role]
            found.given[role] = None
    if "right_censored" in found.roles and "failures" not in found.given:
        found.rename("failed" if found.has("failed") else "time", "failures")


def take_hints(found: Roles) -> None:
    """Give the roles that are still open to the columns whose headers suggest them."""
    known = {*found.meant, *found.given}
    if (
        "failed" in found.meant
        and not found.is_status(found.meant["failed"][0])
        and not found.has("removed", "inspected")
    ):
        known.add("time")  # with no other ages, "failures" is a list of them
    for i in (i for i in found.free if not meaning(found.names[i])):
        word = hint(found.names[i]) or ""
        is_numeric = word not in _STATUS_WORDS | {"start", "end", "start_date", "end_date"}
        if word in _RIVALS and not known & _RIVALS[word] and (not is_numeric or found.holds_ages(i)):
            found.meant.setdefault("lower" if word == "last seen" else word, []).append(i)
    times = [i for i in found.meant.get("time", ()) if topic(found.names[i]) is not Topic.CONSEQUENCE]
    if times:  # beside an age, a downtime is no rival
        found.meant["time"] = times
    is_age = any(re.search(r"(?i)age\b", found.names[i]) for i in found.meant.get("start", ()))
    if is_age and found.has("time") and not found.has("end", "upper", "entry") and "entry" not in found.given:
        found.rename("start", "entry")
    _take_named_parts(found)


def _take_named_parts(found: Roles) -> None:
    """Recognise a cycle table with headers such as "Failed hot" and "Removed cold"."""
    parts = {i: part for i in found.filled if not meaning(found.names[i]) and (part := named_part(found.names[i]))}
    names = {name.casefold(): name for kind, name in parts.values() if kind == "failed"}
    if found.has("cycle") and len(names) > 1 and "failed_1" not in found.meant:
        found.conditions = tuple(names.values())
        for i, (kind, name) in parts.items():
            if name.casefold() in names and i in found.free:
                found.meant.setdefault(f"{kind}_{list(names).index(name.casefold()) + 1}", []).append(i)


def take_only_numbers(found: Roles) -> None:
    """Take the one column of numbers as the ages, where no header names any."""
    if found.has(*_AGE_WORDS, "censored") or "time" in found.given:
        return
    if "failed" in found.meant and not found.is_status(found.meant["failed"][0]):
        return
    numeric = []
    for i in found.free:
        column = Column(found.names[i], found.body[i])
        is_label = column.topic in (Topic.IDENTIFIER, Topic.GROUP) or (column.topic and column.has_few_levels)
        is_index = len(found.filled) > 1 and column.numbers_the_rows and column.levels.iloc[0] in ("0", "1")
        is_known = any(i in places for places in found.meant.values())
        if found.holds_ages(i) and (len(found.filled) == 1 or not (is_label or is_index)) and not is_known:
            numeric.append(i)
    if len(numeric) > 1:
        numeric = [i for i in numeric if topic(found.names[i]) is not Topic.CONSEQUENCE]
    if len(numeric) == 1 and not re.search("(?i)temp|°|serial", found.names[numeric[0]]):
        found.meant["time"] = numeric


def settle_ends(found: Roles) -> None:
    """Decide whether "start" and "end" are dates, the ends of an interval, or entry and exit."""
    for word, dated in (("start", "start_date"), ("end", "end_date")):
        if word in found.meant and any(map(looks_like_date, found.body[found.meant[word][0]].head(500))):
            found.rename(word, dated)
    if found.has("start_date") and not found.has("end_date"):
        found.rename("end", "end_date")
    if (
        found.has("start")
        and found.has("end")
        and found.has("status", "failed", "censored", "code")
        and not found.has("time", "lower")
    ):
        start, end = found.meant["start"][0], found.meant["end"][0]
        options = [
            found.choice("The unit was watched from the start, and failed or left at the end", entry=start, time=end),
            found.choice("A failure happened somewhere between the start and the end", lower=start, upper=end),
        ]
        raise QuestionError(
            f"What do {quoted(found.names[start])} and {quoted(found.names[end])} mean?", "columns", options
        )
    if "time" not in found.roles:
        found.rename("start", "lower" if found.has("end", "upper") else "start")
        found.rename("end", "upper" if found.has("lower") else "time" if not found.has("time") else "end")
        found.rename("time", "upper" if found.has("lower") and not found.has("upper") else "time")


def settle_cycles(found: Roles) -> None:
    """Decide whether "cycle" numbers the rows of a cycle table, or is the age itself."""
    if len(found.meant.get("failed", ())) > 1 and found.has("cycle"):  # the lower row of a two-row header
        found.conditions = found.above if len(found.above) == len(found.meant["failed"]) else ()
        for word in ("failed", "removed"):
            found.meant.update({f"{word}_{part}": [i] for part, i in enumerate(found.meant.pop(word, []), 1)})
    if found.has("failed_1"):
        found.rename("time", "time" if found.has("cycle") else "cycle")
        found.rename("group", "batch" if found.has("added") and not found.has("batch") else "group")
    elif not found.has("time"):
        found.rename("cycle", "time")
        found.rename("time_on_test", "time_on_test" if found.has("time", "time_a") else "time")


def settle_lists(found: Roles) -> None:
    """Recognise a column of failure ages beside one of survivors' ages, or alone."""
    anchors = [i for word in ("time", "lower", "start_date") for i in found.meant.get(word, [])]
    anchored = found.has("time", "lower", "start_date", "time_a", "failed_1")
    if "censored" not in found.meant:
        if not anchored and "failed" in found.meant and not found.is_status(found.meant["failed"][0]):
            found.rename("failed", "time")
        return
    of_failures = len(anchors) == 1 and "fail" in found.names[anchors[0]].lower() and not found.has("failed", "status")
    if anchored and not (of_failures and not found.is_status(found.meant["censored"][0])):
        return
    found.rename("time", "failed")
    lists = (("failed", "failures", "failure_counts"), ("censored", "right_censored", "right_censored_counts"))
    for word, ages, counts in lists:
        for i in found.meant.pop(word, []):
            found.meant.setdefault(counts if _COUNTING.search(found.names[i]) else ages, []).append(i)
    for i in found.meant.pop("count", []):
        beside_survivors = i - 1 in found.meant.get("right_censored", ())
        found.meant["right_censored_counts" if beside_survivors else "failure_counts"] = [i]


def settle_count(found: Roles) -> None:
    """Ask before taking row numbers, under a header such as "Number", as counts."""
    for i in found.meant.get("count", []) if "count" not in found.given else ():
        cells = found.body[i].head(50).tolist()
        least = 3 if found.names[i] == "n" else 2  # "n" is the usual header for counts, so it takes more to doubt it
        whole = len(cells) >= least and all(cell.isascii() and cell.isdigit() and len(cell) < 10 for cell in cells)
        if whole and _VAGUE_COUNT.fullmatch(found.names[i]) and all(int(b) == int(a) + 1 for a, b in pairwise(cells)):
            options = [
                found.choice("It only numbers the rows", count=None),
                found.choice("It counts the units in each row", count=i),
            ]
            raise QuestionError(f"What does the column {quoted(found.names[i])} hold?", "columns", options)

"""Finding the column that says which units failed."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from lifetest_core.data.factors import NO_MODE
from lifetest_core.tables.cells import status
from lifetest_core.tables.cells.columns import Column
from lifetest_core.tables.cells.headers import meaning
from lifetest_core.tables.cells.numbers import LOOKS_NUMERIC, looks_like_date
from lifetest_core.tables.cells.vocabulary import Topic, says_failed, topic
from lifetest_core.tables.roles.draft import Roles

_NAMES_OUTCOME = re.compile(r"(?i)stat(us|e)|result|outcome|event|flag|code|verdict|fate|end")
_ONLY_FAILURES = re.compile(
    r"(?i)(?!.*(\bor\b|/|susp|cens))^.*((to|at|of|until)[ _]fail|fail\w*[ _](time|age)|\bttf\b)"
)


def prefer_status_to_tally(found: Roles) -> None:
    """Take a column of status words over a tally of failures that is 0 just where they say "running"."""
    if "failed" not in found.meant or "status" in found.given or found.has("removed", "inspected", "failed_1"):
        return
    tally = found.meant["failed"][0]
    if found.is_status(tally) or not found.has("time"):
        return
    for i in found.free:
        if i != tally and len(codes := found.codes(i)) > 1 and codes <= status.WORDS:
            running = (_fates(found, i) == status.Fate.RUNNING).to_numpy(bool)
            is_zero = found.body[tally].isin(["0", "0.0", ""]).to_numpy(bool)
            if running.any() and is_zero[running].all():
                del found.meant["failed"]
                found.meant["status"] = [i]
                return


def describes_the_units(column: Column, ages: Column, others: list[Column]) -> bool:
    """Return whether a few plain words, such as "oak" and "ash", say what the units are, and not how they ended.

    The ages' header must say that they are failures, or the words must cross another column's as in a planned test.
    """
    ends_like_a_verb = any(re.search(r"..(ed|ing)$|^(un|not?\b)", code) for code in column.codes)
    if ends_like_a_verb or column.blank.any() or column.codes & (status.WORDS | status.FLAGS | NO_MODE):
        return False
    if _NAMES_OUTCOME.search(column.name) or says_failed(column.name) or ages.numbers is None:
        return False
    oldest = ages.numbers == np.nanmax(ages.numbers)
    if np.count_nonzero(oldest) > 1 or not all(re.search(r"[^\W\d]{3}", code) for code in column.codes):
        return False  # survivors tie at the end of a test, and a status is often a short code
    return bool(_ONLY_FAILURES.search(ages.name)) or any(_are_crossed(column, other) for other in others)


def _are_crossed(column: Column, other: Column) -> bool:
    """Return whether each pair of two columns' levels has the same number of rows, and more than one."""
    if other.name == column.name or not 1 < len(other.levels) <= len(other.cells) / 4:
        return False
    pairs = column.places * len(other.levels) + other.places
    sizes = np.bincount(pairs, minlength=len(column.levels) * len(other.levels))
    return bool(sizes.min() == sizes.max() > 1)


def settle_failed(found: Roles) -> None:
    """Decide whether a column called "failed" holds counts or a status."""
    if "failed" not in found.meant or found.has("removed", "inspected", "failed_1"):
        return
    i = found.meant["failed"][0]
    codes = found.codes(i)
    counts = {code for code in codes if LOOKS_NUMERIC.fullmatch(code)} - {"0", "1"}
    if "censored" in found.meant and found.has("time") and not found.has("count"):
        j = found.meant["censored"][0]
        if found.is_status(i) and found.is_status(j) and (found.body[i] != found.body[j]).all():
            del found.meant["censored"]  # it is the same status, the other way round
        else:
            found.rename("censored", "removed")
            return
    if not found.has("time") or not counts or found.has_codes:
        found.rename("failed", "status")
    elif codes == {"1", "2"}:
        raise status.ask(
            found.names[i],
            codes,
            *[found.choice("They count the failures at each inspection", failed=i)] * (not found.has("count")),
        )
    elif found.has("count") and len(counts) < 2 and codes > counts:  # a status with a slip in it
        found.rename("failed", "status")


def _fates(found: Roles, i: int) -> pd.Series:
    column = Column(found.names[i], found.body[i])
    return status.codes_of(column.levels).map(status.fate_of).iloc[column.places].reset_index(drop=True)


def _choose_status(found: Roles, named: list[int]) -> list[int]:
    """Return the status columns to choose from: one, if they agree on which units failed."""
    named = [i for i in named if found.is_status(i)] or named
    fates = {i: _fates(found, i) for i in named}
    survivors = [fate == status.Fate.RUNNING for fate in fates.values()]
    if all(fate.notna().all() for fate in fates.values()) and all(rows.equals(survivors[0]) for rows in survivors):
        return [max(named, key=lambda i: fates[i].isin([status.Fate.LEFT, status.Fate.INTERVAL]).any())]
    return named


def settle_status(found: Roles) -> None:
    """Find the status column, by its header or else by its cells, or ask."""
    for word in ("censored", "code"):
        found.rename(word, "status")
    if len(named := found.meant.get("status", [])) > 1:
        found.meant["status"] = _choose_status(found, named)
    settled = found.has("status", "failed", "removed", "upper", "failed_1", "time_a", "failures")
    if settled or "status" in found.given or not found.has("time", "start_date"):
        return
    # Leaving out a status column would count every survivor as a failure.
    used = ("time", "count", "entry", "batch", "start_date", "end_date")
    taken = {i for word in used for i in found.meant.get(word, [])}
    candidates = {i: found.codes(i) for i in found.free if i not in taken}
    for i, codes in candidates.items():
        is_mode = topic(found.names[i]) is Topic.MODE and codes & (NO_MODE - {"-", "–", "—"})
        all_words = len(codes) > 1 and codes <= status.WORDS and codes != {"left", "right"}
        is_coded = found.has_codes and 0 < len(codes) <= 2 and topic(found.names[i]) is not Topic.STRESS
        if codes & status.SURVIVOR_WORDS or is_mode or all_words or is_coded:
            found.meant = {
                word: kept for word, places in found.meant.items() if (kept := [j for j in places if j != i])
            }
            found.roles["status"] = i
            return
    _ask_if_one_may_be_a_status(found, candidates)


def _is_description(found: Roles, i: int, others: list[int]) -> bool:
    times = [found.roles["time"]] if "time" in found.roles else found.meant.get("time", [])
    if len(times) != 1:
        return False
    column, ages, *beside = (Column(found.names[j], found.body[j]) for j in (i, times[0], *others))
    return describes_the_units(column, ages, beside)


def _ask_if_one_may_be_a_status(found: Roles, candidates: dict[int, set[str]]) -> None:
    """Ask about the first column that holds only flags, or two unexplained codes."""
    for i, codes in candidates.items():
        about = topic(found.names[i])
        is_label = about or meaning(found.names[i]) == "remark" or any(map(LOOKS_NUMERIC.fullmatch, codes - {"1", "2"}))
        are_flags = codes <= status.FLAGS and codes - {"1"} and about is not Topic.STRESS
        has_blanks = (found.body[i] == "").any()
        are_two = len(codes) == 2 < len(found.body) and not (is_label or has_blanks or any(map(looks_like_date, codes)))
        if codes == {"f"} and not has_blanks:
            continue  # "failed" throughout is how a table with no status is read anyway
        if are_two and not are_flags and _is_description(found, i, list(candidates)):
            continue
        if are_flags or are_two:
            answers = [found.choice("It is not a status, and every unit failed", status=None)]
            if codes == {"1", "2"} and not found.has("count"):
                answers.insert(0, found.choice("It counts the units in each row", count=i, status=None))
            shown = codes | {""} if len(codes) == 1 and has_blanks else codes
            raise status.ask(found.names[i], shown, *answers, chosen=found.choice("", status=i)[1])

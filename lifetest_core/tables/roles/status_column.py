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


def prefer_status_to_tally(draft: Roles) -> None:
    """Take a column of status words over a tally of failures that is 0 just where they say "running"."""
    if "failed" not in draft.meant or "status" in draft.given or draft.has("removed", "inspected", "failed_1"):
        return
    tally = draft.meant["failed"][0]
    if draft.is_status(tally) or not draft.has("time"):
        return
    for i in draft.free:
        if i != tally and len(codes := draft.codes(i)) > 1 and codes <= status.WORDS:
            running = (_fates(draft, i) == status.Fate.RUNNING).to_numpy(bool)
            is_zero = draft.body[tally].isin(["0", "0.0", ""]).to_numpy(bool)
            if running.any() and is_zero[running].all():
                del draft.meant["failed"]
                draft.meant["status"] = [i]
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


def settle_failed(draft: Roles) -> None:
    """Decide whether a column called "failed" holds counts or a status."""
    if "failed" not in draft.meant or draft.has("removed", "inspected", "failed_1"):
        return
    i = draft.meant["failed"][0]
    codes = draft.codes(i)
    counts = {code for code in codes if LOOKS_NUMERIC.fullmatch(code)} - {"0", "1"}
    if "censored" in draft.meant and draft.has("time") and not draft.has("count"):
        j = draft.meant["censored"][0]
        if draft.is_status(i) and draft.is_status(j) and (draft.body[i] != draft.body[j]).all():
            del draft.meant["censored"]  # it is the same status, the other way round
        else:
            draft.rename("censored", "removed")
            return
    if not draft.has("time") or not counts or draft.has_codes:
        draft.rename("failed", "status")
    elif codes == {"1", "2"}:
        answers = []
        if not draft.has("count"):
            answers.append(draft.choice("They count the failures at each inspection", failed=i))
        raise status.ask(draft.names[i], codes, *answers)
    elif draft.has("count") and len(counts) < 2 and codes > counts:  # a status with a slip in it
        draft.rename("failed", "status")


def _fates(draft: Roles, i: int) -> pd.Series:
    column = Column(draft.names[i], draft.body[i])
    return status.codes_of(column.levels).map(status.fate_of).iloc[column.places].reset_index(drop=True)


def _choose_status(draft: Roles, named: list[int]) -> list[int]:
    """Return the status columns to choose from: one, if they agree on which units failed."""
    named = [i for i in named if draft.is_status(i)] or named
    fates = {i: _fates(draft, i) for i in named}
    survivors = [fate == status.Fate.RUNNING for fate in fates.values()]
    if all(fate.notna().all() for fate in fates.values()) and all(rows.equals(survivors[0]) for rows in survivors):
        return [max(named, key=lambda i: fates[i].isin([status.Fate.LEFT, status.Fate.INTERVAL]).any())]
    return named


def settle_status(draft: Roles) -> None:
    """Find the status column, by its header or else by its cells, or ask."""
    for word in ("censored", "code"):
        draft.rename(word, "status")
    if len(named := draft.meant.get("status", [])) > 1:
        draft.meant["status"] = _choose_status(draft, named)
    settled = draft.has("status", "failed", "removed", "upper", "failed_1", "time_a", "failures")
    if settled or "status" in draft.given or not draft.has("time", "start_date"):
        return
    # Leaving out a status column would count every survivor as a failure.
    used = ("time", "count", "entry", "batch", "start_date", "end_date")
    taken = {i for word in used for i in draft.meant.get(word, [])}
    candidates = {i: draft.codes(i) for i in draft.free if i not in taken}
    for i, codes in candidates.items():
        is_mode = topic(draft.names[i]) is Topic.MODE and codes & (NO_MODE - {"-", "–", "—"})
        all_words = len(codes) > 1 and codes <= status.WORDS and codes != {"left", "right"}
        is_coded = draft.has_codes and 0 < len(codes) <= 2 and topic(draft.names[i]) is not Topic.STRESS
        if codes & status.SURVIVOR_WORDS or is_mode or all_words or is_coded:
            draft.drop_guesses(i)
            draft.roles["status"] = i
            return
    _ask_if_one_may_be_a_status(draft, candidates)


def _is_description(draft: Roles, i: int, others: list[int]) -> bool:
    times = [draft.roles["time"]] if "time" in draft.roles else draft.meant.get("time", [])
    if len(times) != 1:
        return False
    column, ages, *beside = (Column(draft.names[j], draft.body[j]) for j in (i, times[0], *others))
    return describes_the_units(column, ages, beside)


def _ask_if_one_may_be_a_status(draft: Roles, candidates: dict[int, set[str]]) -> None:
    """Ask about the first column that holds only flags, or two unexplained codes."""
    for i, codes in candidates.items():
        subject = topic(draft.names[i])
        is_label = (
            subject or meaning(draft.names[i]) == "remark" or any(map(LOOKS_NUMERIC.fullmatch, codes - {"1", "2"}))
        )
        are_flags = codes <= status.FLAGS and codes - {"1"} and subject is not Topic.STRESS
        has_blanks = (draft.body[i] == "").any()
        are_two = len(codes) == 2 and len(draft.body) > 2
        are_two_codes = are_two and not (is_label or has_blanks or any(map(looks_like_date, codes)))
        if codes == {"f"} and not has_blanks:
            continue  # "failed" throughout is how a table with no status is read anyway
        if are_two_codes and not are_flags and _is_description(draft, i, list(candidates)):
            continue
        if are_flags or are_two_codes:
            answers = [draft.choice("It is not a status, and every unit failed", status=None)]
            if codes == {"1", "2"} and not draft.has("count"):
                answers.insert(0, draft.choice("It counts the units in each row", count=i, status=None))
            shown = codes | {""} if len(codes) == 1 and has_blanks else codes
            raise status.ask(draft.names[i], shown, *answers, chosen=draft.choice("", status=i)[1])

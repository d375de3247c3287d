"""Tables that may hold lives with a column, or a block of columns, for each group."""

from __future__ import annotations

import re
from itertools import pairwise

import numpy as np

from lifetest_core.tables.cells import status
from lifetest_core.tables.cells.columns import MOST_LEVELS, Column
from lifetest_core.tables.cells.headers import meaning
from lifetest_core.tables.cells.vocabulary import Topic, hint, names_machine, says_failed
from lifetest_core.tables.kinds.kind import Kind, KindError
from lifetest_core.tables.kinds.sample import Sample, is_index, is_measured, values
from lifetest_core.tables.outline.side_by_side import stress_levels, unit_in
from lifetest_core.tables.problems import Reply, quoted
from lifetest_core.tables.roles.choices import IGNORE
from lifetest_core.text import listed

_LEAST_ROWS = 3
"""Fewer rows are too few to show that columns are alike."""
_ALIKE = 10
"""Groups' medians seldom differ by more than this factor. Stress levels do, but their headers show what they are."""
_MOST_OFFERED = 4
"""A question names or offers at most this many columns, to stay readable."""
_LOW_AND_HIGH = ("low", "high")
"""These name the ends of an interval, but also two levels of stress."""
_OF_AGES = (None, "time", "group", "batch", "failed_1", "failed_2", "failed_3")


def _could_be_a_group(column: Column) -> bool:
    if column.topic is Topic.CONSEQUENCE or is_index(column):
        return False
    ages = values(column)
    is_full = column.n_levels > 0 and bool(np.all(np.isfinite(ages) | column.is_missing))
    if not (is_full or is_measured(column)) or np.any(ages < 0):
        return False
    if _has_marks(column) or column.is_missing[-1] or stress_levels([column.name]):
        return True  # one unit, or nothing but survivors, is a group too
    # Survivors tie at the end of a test, but a setting has few levels throughout.
    failures = ages[ages < np.nanmax(ages)]
    return len(np.unique(failures)) > min(len(failures) * 2 / 3, MOST_LEVELS)


def _has_marks(column: Column) -> bool:
    return bool(column.levels.str.contains(r"\+$|^[<>]").any())


def _has_other_role(column: Column) -> bool:
    """Return whether a header names a role that a table of groups has not. A lone letter is a group's name."""
    if meaning(column.name) == "remark" or column.name.lower() in _LOW_AND_HIGH or is_index(column):
        return False
    return len(column.name) > 1 and (meaning(column.name) or hint(column.name)) not in _OF_AGES


def _are_named_alike(columns: list[Column]) -> bool:
    """Return whether headers share a word, as "Old supplier" and "New supplier" do, or all differ only in a number."""
    words = [set(re.findall(r"[^\W\d_]+", column.name.lower())) for column in columns]
    return bool(set.intersection(*words))


def _is_ragged(columns: list[Column]) -> bool:
    """Return whether the columns end in different rows, and have no gaps above their ends."""
    missing = np.column_stack([column.is_missing for column in columns])
    return bool(missing.any() and np.all(missing[:-1] <= missing[1:]))


def are_alike(columns: list[Column]) -> bool:
    """Return whether columns hold numbers of a like size, in one unit, that could each be a group's ages."""
    if not all(map(_could_be_a_group, columns)) or len({unit_in(column.name) for column in columns} - {None}) > 1:
        return False
    if stress_levels([column.name for column in columns]):
        return True
    if len({column.topic is Topic.STRESS for column in columns}) > 1:
        return False
    medians = sorted(float(np.nanmedian(values(column))) for column in columns)
    limit = _ALIKE**2 if _are_named_alike(columns) or _is_ragged(columns) else _ALIKE
    return all(high <= limit * low for low, high in pairwise(medians))


def _pair_up(first: Column, second: Column) -> bool:
    """Return whether no row's second number is below its first, as with the two ends of an interval."""
    return not np.any(values(second) < values(first))


def _other_answers(sample: Sample, columns: list[Column]) -> list[Reply]:
    """Return the readings in which the columns are not groups."""
    answer = sample.choices.answer
    names = [column.name for column in columns]
    answers = []
    if len(columns) == 2 and not any(map(_has_marks, columns)):
        first, second = names
        label = f"{quoted(first)} holds the failures, and {quoted(second)} the survivors"
        answers.append(answer(label, failures=first, right_censored=second, time=None))
        if _pair_up(*columns) and not columns[0].is_missing.any():
            label = f"Each row is a unit that failed between {quoted(first)} and {quoted(second)}"
            answers.append(answer(label, lower=first, upper=second, time=None))
    for column in columns[:_MOST_OFFERED]:
        others = [*sample.choices.ignored, *(name for name in names if name != column.name)]
        label = f"Use only {quoted(column.name)}"
        if column.is_missing.any():
            answers.append((label, {"groups": [column.name]}))
        else:
            answers.append(answer(label, time=column.name, **{IGNORE: others}))
    return answers


def column_for_each_group(sample: Sample) -> KindError | None:
    """Ask about a table with two or more columns of like numbers, and no column that says what became of a row."""
    if sample.size < _LEAST_ROWS or set(sample.roles) - {"time", "batch"} or any(sample.choices.given.values()):
        return None
    everything = sample.columns
    columns = [column for column in everything if _could_be_a_group(column)]
    columns = [c for c in columns if c.topic is not Topic.IDENTIFIER or _are_named_alike(columns)]
    has_status = any(len(column.codes) > 1 and column.codes <= status.WORDS for column in everything)
    if len(columns) < 2 or has_status or any(map(_has_other_role, everything)) or not are_alike(columns):
        return None
    ends = {column.name.lower(): values(column) for column in columns}
    if set(_LOW_AND_HIGH) <= set(ends) and np.mean(ends["high"] < ends["low"]) < 0.5:
        return None  # intervals, with a slip in a row
    if ages := sample.roles.get("time"):
        others = [column for column in columns if column is not ages]
        is_plain = _are_named_alike(columns) or all(column.topic is Topic.GROUP for column in others)
        is_plain = is_plain or any(map(_has_marks, others))
        could_have_a_role = any(_pair_up(ages, column) or _pair_up(column, ages) for column in others)
        if ages not in columns or (could_have_a_role and not is_plain and not ages.is_missing.any()):
            return None  # such a column is asked about with the roles that it could have
    names = [column.name for column in columns]
    shown = listed(map(quoted, names)) if len(names) <= _MOST_OFFERED else f"{quoted(names[0])} to {quoted(names[-1])}"
    as_groups: Reply = ("Each column holds the lives of one group", {"groups": names})
    rise = all(not np.any(np.diff(values(column)) <= 0) for column in columns)
    if rise and all(names_machine(re.sub(r"[\W_]*\d+$|\W+\w$", "", name)) for name in names):
        text = (
            f"The columns {shown} each hold one machine's rising ages, so these look like repeated repairs, not lives."
        )
        return KindError(Kind.REPAIRS, text, [as_groups], is_sure=False)
    answers = [as_groups, *_other_answers(sample, columns)]
    if not sample.has_header and len(columns) == len(everything):
        answers.insert(1, ("It is one list of lives, printed in several columns", {"blocks": len(columns)}))
    first_row = [column.cells.iloc[0] for column in columns]
    if not sample.has_header and all(first_row) and len(set(first_row)) == len(columns):
        answers.insert(1, ("The first row names the groups, such as their stresses", {"groups": first_row}))
    text = f"The columns {shown} hold numbers of the same sort. Is each the ages of one group?"
    return KindError(Kind.GROUPS, text, answers, is_sure=False)


def block_for_each_group(sample: Sample) -> KindError | None:
    """Ask about a table in which columns of ages alternate with columns of status, each pair under its own headers."""
    columns = sample.spare
    if sample.roles or sample.choices.given or sample.choices.picked or sample.choices.ignored:
        return None
    statuses = [i for i, column in enumerate(columns) if column.codes and column.codes <= status.WORDS | status.FLAGS]
    if len(statuses) < 2 or len(columns) % len(statuses):
        return None
    width = len(columns) // len(statuses)
    if statuses != list(range(statuses[0], len(columns), width)):
        return None
    slots = [columns[start::width] for start in range(width) if start != statuses[0]]
    ages = next((slot for slot in slots if are_alike(slot)), None)
    if ages is None or len({says_failed(column.name) for column in ages}) > 1:
        return None
    answers: list[Reply] = [("Each block holds units of its own", {"blocks": len(ages)})]
    for column, mark in list(zip(ages, statuses, strict=True))[:_MOST_OFFERED]:
        if column.is_missing.any():
            continue  # alone, its empty rows would be faults
        used = {"time": column.name, "status": columns[mark].name}
        unused = [other.name for other in columns if other.name not in used.values()]
        answers.append(sample.choices.answer(f"Use only {quoted(column.name)}", **used, **{IGNORE: unused}))
    text = f"The columns {listed(quoted(c.name) for c in ages)} each have a status beside them. Is each block a group?"
    return KindError(Kind.GROUPS, text, answers, is_sure=False)

"""The columns that have no role. Each is kept as a factor, set aside, or in doubt."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from itertools import permutations

import numpy as np
import pandas as pd

from lifetest_core.data.factors import NO_MODE
from lifetest_core.jets import Array
from lifetest_core.tables.cells import status
from lifetest_core.tables.cells.columns import Column
from lifetest_core.tables.cells.headers import meaning, unit_of
from lifetest_core.tables.cells.vocabulary import Topic, hint, says_failed
from lifetest_core.tables.kinds.groups import are_alike
from lifetest_core.tables.problems import QuestionError, Reply, quoted
from lifetest_core.tables.roles.count_column import is_large_for_survivors
from lifetest_core.tables.roles.mapping import Mapped
from lifetest_core.tables.roles.status_column import describes_the_units
from lifetest_core.tables.rows.lives import Lives
from lifetest_core.tables.rows.role_reader import RoleReader
from lifetest_core.text import listed

A_ROW_A_UNIT = ("unit times", "intervals", "dates")
_COUNTS = {
    "count": "It counts the units in each row",
    "failed": "It counts the failures",
    "removed": "It counts the units removed",
    "inspected": "It counts the units inspected, each once",
    "failure_counts": "It counts the failures at each age",
    "right_censored_counts": "It counts the survivors at each age",
}
_OPEN_COUNTS = {
    **dict.fromkeys((*A_ROW_A_UNIT, "pairs"), ("count",)),
    "inspection counts": ("removed", "inspected"),
    "times with removals": ("failed",),
    "two lists": ("failure_counts", "right_censored_counts"),
}
_MOST_CODES = 6
"""A status has a few codes. A column with more words than this, and no blanks, is a label."""
_GLANCE = 200
"""This many rows show whether two columns hold like numbers, so a long table costs no more."""
_NEGLIGIBLE = 0.02
"""Levels that are all under this share of their rows' ages, such as ovens 1 and 2, are not taken for ages."""
_MOST_PAIRED = 12
"""Every pair among this many columns is tried as an interval. The pairs grow as the square of it."""
_IN_STEP = 0.7
"""The correlation from which a column "pairs up" with the ages, as the other end of an interval would."""


@dataclass
class Spare:
    """The factors by header, with a value for each row of the table; why the others are set aside; and the doubts."""

    factors: dict[str, Array] = field(default_factory=dict)
    set_aside: dict[str, str] = field(default_factory=dict)
    doubts: list[QuestionError] = field(default_factory=list)
    serials: Column | None = None
    """The column that names the units, if there is one."""


class _Doubts:
    """Finds the roles that a column might have, among those that are still open."""

    def __init__(self, table: RoleReader, mapped: Mapped, lives: Lives | None) -> None:
        self.table = table
        self.mapped = mapped
        self.lives = lives if mapped.layout in A_ROW_A_UNIT else None

    def is_open(self, role: str) -> bool:
        """Return whether no column has a role, and the user has not said that none has."""
        return role not in self.table.roles and role not in self.mapped.given

    def as_count(self, column: Column) -> list[Reply]:
        """Return the readings in which a column counts units."""
        is_time = unit_of(column.name) and not says_failed(column.name)
        is_crowd = self.lives and self.is_open("count") and is_large_for_survivors(column, np.isinf(self.lives.upper))
        if not is_crowd and (column.topic or is_time or not column.is_whole or column.numbers_the_rows):
            return []
        layout = self.mapped.layout
        answer = self.mapped.answer
        if "cycle" in layout:
            parts = [role.replace("failed", "removed") for role in self.table.roles if role.startswith("failed_")]
            return [
                answer(f"It counts the units removed after part {role[-1]}", **{role: column.name})
                for role in filter(self.is_open, parts)
            ]
        if "removed" in self.table.roles and "failed" in self.table.roles:
            return []
        roles = [role for role in _OPEN_COUNTS.get(layout, ()) if self.is_open(role)]
        if layout == "unit times" and not {"status", "count", "entry"} & set(self.table.roles):
            roles += [role for role in ("failed", "removed") if self.is_open(role) and says_failed(column.name)]
        return [answer(_COUNTS[role], **{role: column.name}) for role in roles]

    def ends_the_test(self, column: Column) -> bool:
        """Return whether one level holds all the units of the greatest age, as the survivors' code would."""
        assert self.lives
        oldest = self.lives.lower == self.lives.lower.max()
        levels = np.unique(column.places[oldest])
        units = self.lives.counts[oldest].sum()
        only_there = column.topic is Topic.MODE or levels[0] not in column.places[~oldest]
        return units > 1 and len(levels) == 1 and only_there

    def is_tally(self, column: Column, others: list[Column]) -> bool:
        """Return whether a column counts each unit's own failures: it is 0 for survivors, and each row has a serial."""
        if not says_failed(column.name) or not self.mirrors_status(column) or "0" not in column.codes:
            return False
        return any(other.topic is Topic.IDENTIFIER and other.n_levels == len(other.cells) for other in others)

    def as_groups(self, column: Column) -> list[Reply]:
        """Return the reading in which a column holds the ages of a second group."""
        if set(self.table.roles) != {"time"} or self.mapped.given or self.table.options.blocks not in (None, 1):
            return []
        both = [self.table.column(self.table.roles["time"]), column]
        heads = [Column(c.name, c.cells.head(_GLANCE), c.delimiter, c.decimal) for c in both]
        return [("It holds the ages of another group", {"groups": [c.name for c in both]})] if are_alike(heads) else []

    def _may_be_status(self, column: Column, others: list[Column]) -> bool:
        """Return whether a column could say which units failed. The signs depend on what its header is about."""
        has_blanks = bool(column.blank.any())
        has_words = any(code in status.WORDS | NO_MODE and len(code) > 1 for code in column.codes - {"left", "right"})
        if column.topic is Topic.REMARK or (column.is_prose and column.topic is None and not says_failed(column.name)):
            words = "|".join(word for word in status.SURVIVOR_WORDS if len(word) > 4)
            return any(re.search(rf"\b({words}|no failure|did not fail)\b", code) for code in column.codes)
        if column.topic is Topic.MODE:
            return has_blanks or has_words or "0" in column.codes or self.ends_the_test(column)
        if column.topic is Topic.CONSEQUENCE:
            return has_blanks  # only a failure has a cost
        if column.topic:
            return column.topic is Topic.GROUP and (has_words or self.ends_the_test(column))
        if column.numbers is not None:
            are_codes = column.codes <= {"-1", "0", "1", "2", "3"} and not column.numbers_the_rows
            return has_blanks or are_codes or (column.has_few_levels and self.ends_the_test(column))
        is_few = column.n_levels <= _MOST_CODES and column.n_levels < len(column.cells) and not column.holds_dates
        if is_few and "time" in self.table.roles:
            is_few = not describes_the_units(column, self.table.column(self.table.roles["time"]), others)
        return has_blanks or has_words or is_few

    def as_status(self, column: Column, others: list[Column]) -> list[Reply]:
        """Return the readings in which a column is the status, in a table that shows no survivors without it."""
        if not self.lives or not self.is_open("status") or np.isinf(self.lives.upper).any():
            return []
        if not self._may_be_status(column, others):
            return []
        chosen = self.mapped.answer("", status=column.name)[1]
        if not column.blank.any():
            return [("It says which units failed", chosen)]
        return [
            (
                "A filled cell is a failure, and a blank is still running",
                chosen | {"codes": {"*": "failed", "": "running"}},
            ),
            (
                "A blank is a failure, and a filled cell is still running",
                chosen | {"codes": {"*": "running", "": "failed"}},
            ),
        ]

    def ages_in(self, column: Column) -> Array | None:
        """Return a column's numbers if they could be ages."""
        numbers = column.numbers
        if numbers is None or column.topic or column.numbers_the_rows or np.any(numbers < 0):
            return None
        return numbers

    def as_age(self, column: Column) -> list[Reply]:
        """Return the readings in which a column holds a second age: the entry, or an end of an interval."""
        if not self.lives or self.mapped.layout == "dates" or (numbers := self.ages_in(column)) is None:
            return []
        known = np.isfinite(numbers)
        ages = self.lives.lower
        if self.mapped.layout == "intervals":
            ages = np.where(ages == 0, self.lives.upper, ages)
        ratios = numbers[known & (ages > 0)] / ages[known & (ages > 0)]
        if not len(ratios) or (known.all() and len(ratios) > 2 and np.ptp(ratios) <= _NEGLIGIBLE * ratios.max()):
            return []  # the same ages in another unit
        answer = self.mapped.answer
        answers = []
        time = self.table.name("time") if self.mapped.layout == "unit times" and self.is_open("lower") else None
        if np.all(numbers[known] <= ages[known]) and not np.isinf(numbers).any():
            if column.has_few_levels and ratios.max() < _NEGLIGIBLE:
                return []
            if self.is_open("entry"):
                answers.append(answer("It is the age from which the unit was watched", entry=column.name))
            if time:
                label = "It is the last age at which the unit was seen working"
                answers.append(answer(label, lower=column.name, upper=time, time=None))
        is_later = np.all(numbers[known] >= ages[known])
        if time and is_later and (not known.all() or len(ages) < 4 or np.corrcoef(numbers, ages)[0, 1] > _IN_STEP):
            label = "It is the age at which the unit was found failed"
            answers.append(answer(label, lower=time, upper=column.name, time=None))
            if self.is_open("entry") and known.all():
                answers.append(
                    answer(f"It is the age, and watching began at {quoted(time)}", entry=time, time=column.name)
                )
        return answers

    def as_interval(self, columns: list[Column]) -> list[Reply]:
        """Return the reading in which two columns are the ends of intervals, and the "age" is the entry."""
        if not self.lives or self.mapped.layout != "unit times" or not self.is_open("entry"):
            return []
        ages = self.lives.lower
        time = self.table.name("time")
        later = []
        for column in columns[:_MOST_PAIRED]:
            numbers = self.ages_in(column)
            if numbers is not None and not np.any(numbers < ages):
                later.append((column.name, numbers))
        answers = []
        for (low, lower), (high, upper) in permutations(later, 2):
            if np.isfinite(lower).all() and not np.any(upper < lower):
                label = f"Units failed between {quoted(low)} and {quoted(high)}, and were watched from {quoted(time)}"
                answers.append(self.mapped.answer(label, lower=low, upper=high, entry=time, time=None))
        return answers

    def as_other_status(self, column: Column) -> list[Reply]:
        """Return the reading by a second status column, if that disagrees with the first."""
        if not self.lives or "status" not in self.table.roles or "status" in self.mapped.given:
            return []
        are_words = column.codes <= status.WORDS and bool(column.codes & (status.SURVIVOR_WORDS | {"failed", "fail"}))
        if not are_words and not (says_failed(column.name) and column.codes <= status.FLAGS):
            return []
        return [] if self.mirrors_status(column) else [self.mapped.answer("It is the status", status=column.name)]

    def mirrors_status(self, column: Column) -> bool:
        """Return whether a column parts the rows just as the status in use does."""
        if not self.lives or "status" not in self.table.roles:
            return False
        failed = np.isfinite(self.lives.upper)
        return not set(column.places[failed]) & set(column.places[~failed])

    def about(self, column: Column, others: list[Column]) -> QuestionError | None:
        """Return the question about a column, if it could change the rows."""
        if len(column.levels) < 2 and not (says_failed(column.name) and column.n_levels):
            return None
        if says_failed(column.name) and column.codes <= status.FLAGS and self.mirrors_status(column):
            return None
        if self.is_tally(column, others):
            return None
        as_status = self.as_status(column, others)
        if column.name in self.mapped.picked:
            answers = as_status if column.topic is Topic.MODE else []
        else:
            as_interval = [
                answer for answer in self.as_interval(others) if column.name in answer[1]["columns"].values()
            ]
            answers = [*as_interval, *self.as_count(column), *as_status, *self.as_age(column)]
            answers += self.as_other_status(column)
        if not answers:
            return None
        if column.topic is Topic.MODE:
            answers.append(self.mapped.answer("Every unit failed", status=None))
        else:
            answers += [*self.as_groups(column), self.mapped.keeping(column.name), self.mapped.ignoring(column.name)]
        shown = listed(map(quoted, column.levels.head(4))) + (", among others" if len(column.levels) > 4 else "")
        question = f"The column {quoted(column.name)} holds {shown}, and could change the result. What is it?"
        return QuestionError(question, "columns", answers)


def _filled_down(column: Column, table: RoleReader) -> Column:
    """Return a column with its labels carried down, if each stands only once, as a heading above its rows."""
    filled = np.count_nonzero(~column.blank)
    is_heading = column.topic in (Topic.GROUP, Topic.STRESS) or meaning(column.name) == "batch"
    if not is_heading or column.blank[0] or not 1 < filled == column.n_levels <= len(column.cells) / 2:
        return column
    table.notes.append(f"In the column {quoted(column.name)}, each label was carried down into the blanks under it.")
    return Column(column.name, column.cells.mask(column.blank).ffill(), column.delimiter, column.decimal)


def modes_in(column: Column, failed: Array | None) -> Array:
    """Return failure modes as labels: none for a survivor, and one spelling for those that differ in letter case."""
    labels = pd.Series(column.labels(), dtype="str")
    modes = labels.groupby(labels.str.casefold()).transform("first").to_numpy(object)
    return modes if failed is None else np.where(failed, modes, "")


def _reason_to_set_aside(column: Column) -> str | None:
    if not column.n_levels:
        return "empty"
    if column.topic is Topic.STRESS or (column.topic is Topic.MODE and not column.holds_dates):
        return None
    if len(column.levels) == 1:
        return "the same in every row"
    if column.topic is Topic.GROUP and column.n_levels < max(len(column.cells), 3):
        return None
    if column.topic is Topic.REMARK or column.is_prose:
        return "free text"
    if column.holds_dates:
        return "dates"
    is_status = meaning(column.name) == "status" and column.codes <= status.WORDS | status.FLAGS
    if is_status or says_failed(column.name) or hint(column.name) == "code" or "truncation" in column.name.lower():
        return "it says no more than the columns in use"
    if column.has_few_levels:
        return None
    if column.topic is Topic.CONSEQUENCE:
        return "a cost or a downtime"
    is_measured = column.numbers is not None and not column.numbers_the_rows and column.topic is None
    return "measured numbers" if is_measured else "it names the rows"


def _serials(columns: list[Column]) -> Column | None:
    """Return the column that names the units. One that only counts the rows is the last choice."""

    def names_units(column: Column) -> bool:
        if column.topic is Topic.IDENTIFIER:
            return column.n_levels > 1 or column.n_levels == len(column.cells)
        if column.topic or column.n_levels < len(column.cells):
            return False
        return column.numbers_the_rows or not (column.numbers is not None or column.is_prose or column.holds_dates)

    def is_row_index(column: Column) -> bool:
        return column.numbers is not None and bool(column.numbers.max() <= len(column.cells))

    named = filter(names_units, columns)
    return min(named, key=lambda column: (is_row_index(column), column.topic is None), default=None)


def sort_spare(table: RoleReader, mapped: Mapped, lives: Lives | None) -> Spare:
    """Decide what becomes of each column that has no role."""
    spare = Spare()
    doubts = _Doubts(table, mapped, lives)
    columns = [table.column(i) for i in mapped.spare]
    failed = np.isfinite(doubts.lives.upper) if doubts.lives else None
    for i, column in zip(mapped.spare, columns, strict=True):
        if column.name in mapped.ignored:
            spare.set_aside[column.name] = "as you asked"
            continue
        is_asked = table.options.settled or any(column.name in doubt.about for doubt in table.doubts)
        if not is_asked and (doubt := doubts.about(column, columns)):
            spare.doubts.append(doubt)
        if column.name not in mapped.picked and (reason := _reason_to_set_aside(column)):
            spare.set_aside[column.name] = reason
        elif column.topic is Topic.MODE and (column.name.lower() not in ("mode", "modes") or column.codes & NO_MODE):
            spare.factors[column.name] = modes_in(column, failed)
        else:
            values = spare.factors[column.name] = _filled_down(column, table).as_factor()
            table.tidy(i, values)
    spare.serials = _serials([column for column in columns if column.name in spare.set_aside])
    return spare

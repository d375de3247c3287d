"""The rows and columns from which a table's kind is told, and the patterns that are looked for in them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from lifetest_core.jets import Array
from lifetest_core.tables.cells import status
from lifetest_core.tables.cells.ages import looks_like_age, written_ages
from lifetest_core.tables.cells.columns import Column
from lifetest_core.tables.cells.headers import meaning
from lifetest_core.tables.cells.vocabulary import Topic, hint
from lifetest_core.tables.kinds.kind import Kind, KindError
from lifetest_core.tables.roles.choices import IGNORE, Choices
from lifetest_core.tables.rows.role_reader import RoleReader

_ROWS = 3000
"""Every pattern shows in this many rows, so a million cost no more."""
_REPEATED_UNITS = 200
"""In a longer table, this many units that are named twice are looked at too, since their rows may lie far apart."""
_MOST_AGE_COLUMNS = 8
"""Where no header names the ages, only the first columns of numbers are tried, so a wide table stays quick."""
_MOST_STEPS = 400
"""Set times are multiples of one step, and a test has at most about this many steps."""
_STEP_TOLERANCE = 0.02
"""Steps within this share of the usual one are even, which allows for rounding."""
_SHARE_EVEN = 0.8
"""More than this share of the steps must be even, which allows for a skipped one."""


@dataclass(frozen=True, eq=False)
class Sample:
    """Some rows of a table.

    `roles` holds the columns that have a role, and is empty if the headers showed no layout. `spare` holds the others,
    unless the user has said what they are. `survivors` marks the rows of survivors, as far as that is known.
    """

    roles: dict[str, Column]
    spare: list[Column]
    survivors: Array
    choices: Choices
    has_header: bool
    columns: list[Column]
    """Both sorts, in the table's order."""

    @property
    def size(self) -> int:
        """The number of rows."""
        return len(self.survivors)

    def age_columns(self) -> list[Column]:
        """Return the columns that could hold the ages. Where no header says, that is each column of numbers."""
        if self.roles:
            return [self.roles["time"]] if "time" in self.roles else []
        numeric = [column for column in self.spare if is_measured(column)]
        return ([column for column in numeric if names_time(column)] or numeric)[:_MOST_AGE_COLUMNS]

    def not_lives(self, kind: Kind, text: str, ages: Column, shown_by: list[Column], *, is_sure: bool) -> KindError:
        """Return the message for a table that holds no lives, with the answer that reads it as lives all the same.

        That answer also settles the columns that the kind was `shown_by`, so that they raise no further question.
        """
        answer: dict[str, Any] = {"kind": str(Kind.LIVES)}
        labels = [column.name for column in shown_by if column.has_few_levels and column.n_levels > 1]
        unused = [column.name for column in shown_by if column.name not in labels]
        roles: dict[str, Any] = {} if self.roles else {"time": ages.name}
        if unused:
            roles[IGNORE] = [*self.choices.ignored, *unused]
        if roles:
            answer |= self.choices.answer("", **roles)[1]
        if labels:
            answer["factors"] = [*self.choices.picked, *labels]
        return KindError(kind, text, [("They are lives: each row is another unit", answer)], is_sure=is_sure)


def _rows_to_look_at(table: RoleReader, spare: list[int]) -> Array:
    """Return the first rows, and those of some units that are named twice, wherever in the table they stand."""
    rows = np.arange(min(len(table.body), _ROWS))
    names = [table.column(i) for i in spare if table.column(i).topic is Topic.IDENTIFIER]
    if len(table.body) > _ROWS and names:
        places = names[0].places
        sizes = np.bincount(places)
        repeated = np.flatnonzero(sizes > 1)[:_REPEATED_UNITS]
        of_repeated = np.flatnonzero(np.isin(places, repeated))[: 10 * _ROWS]
        are_the_rule = 2 * sizes[sizes > 1].sum() > len(places)
        rows = of_repeated if are_the_rule else np.union1d(rows, of_repeated)
    return rows


def _survivors_by_words(columns: list[Column], size: int) -> Array:
    """Return the rows that a column of status words marks as survivors, whatever its header."""
    for column in columns:
        if len(column.codes) > 1 and column.codes <= status.WORDS:
            return status.codes_of(column.levels).isin(status.RUNNING_WORDS).to_numpy(bool)[column.places]
    return np.zeros(size, bool)


def take_sample(table: RoleReader, choices: Choices, survivors: Array | None) -> Sample:
    """Return the sample of a table. `survivors` marks each of its rows, or is None if they could not be read."""
    used = {i for role, i in table.roles.items() if role != "group"}
    said = (*choices.picked, *choices.ignored)
    spare = [i for name, i in table.shown.items() if i not in used and name not in said]
    rows = _rows_to_look_at(table, spare)

    columns = {
        i: Column(table.header.names[i], table.body[i].iloc[rows], table.sheet.delimiter, table.options.decimal)
        for i in sorted({*used, *spare})
    }
    return Sample(
        roles={role: columns[i] for role, i in table.roles.items() if role != "group"},
        spare=[columns[i] for i in spare],
        survivors=_survivors_by_words(list(columns.values()), len(rows)) if survivors is None else survivors[rows],
        choices=choices,
        has_header=len(table.header.blank) < len(table.header.names),
        columns=list(columns.values()),
    )


def names_time(column: Column) -> bool:
    """Return whether a column's header speaks of an age."""
    return (meaning(column.name) or hint(column.name)) in ("time", "cycle") and column.topic is not Topic.CONSEQUENCE


def values(column: Column) -> Array:
    """Return a column's numbers, also where they carry marks or units, as in "1200+". Any other cell is NaN."""
    if column.numbers is not None:
        return column.numbers
    is_age = np.array([looks_like_age(level) for level in column.levels], bool)
    amounts = written_ages(column.levels.where(is_age, ""), None).amounts
    numbers = Column(column.name, amounts, column.delimiter, column.decimal).numbers
    return np.full(len(column.cells), np.nan) if numbers is None else numbers[column.places]


def is_measured(column: Column) -> bool:
    """Return whether nearly all of a column's filled cells are numbers that vary, and that do not name something."""
    if column.topic in (Topic.IDENTIFIER, Topic.MODE, Topic.REMARK) or column.n_levels < 2:
        return False
    return bool(3 * np.count_nonzero(np.isfinite(values(column))) > 2 * np.count_nonzero(~column.is_missing))


def is_index(column: Column) -> bool:
    """Return whether a column numbers the rows, with few gaps. Ages that merely lie close together do not."""
    return column.numbers_the_rows and bool(np.ptp(values(column)) < 2 * len(column.cells))


def trend(ages: Array, readings: Array, units: Array | None = None) -> float:
    """Return the rank correlation of readings with ages, within each unit: 1 if they only rise, −1 if they fall."""
    frame = pd.DataFrame({"age": ages, "reading": readings, "unit": 0 if units is None else units}).dropna()
    ranks = frame.groupby("unit").rank()
    centred = (ranks - ranks.groupby(frame["unit"]).transform("mean")).to_numpy()
    spread = np.sqrt(np.prod(np.sum(centred**2, axis=0)))
    return float(np.sum(np.prod(centred, axis=1)) / spread) if spread else 0.0


def in_even_steps(numbers: Array) -> bool:
    """Return whether the distinct numbers are evenly spaced, but for rounding and a skipped step or two."""
    steps = np.diff(np.unique(numbers[np.isfinite(numbers)]))
    if len(steps) < 2:
        return False
    is_even = np.abs(steps / np.median(steps) - 1) < _STEP_TOLERANCE
    return bool(np.mean(is_even) > _SHARE_EVEN)


def are_set_times(ages: Array) -> bool:
    """Return whether ages look like planned times of inspection, and not like random ages at failure.

    >>> are_set_times(np.array([0, 168, 504, 1008.0])), are_set_times(np.array([410, 655, 720, 980.0]))
    (True, False)
    """
    distinct = np.unique(ages[np.isfinite(ages)])
    if len(distinct) < 3:
        return False
    if in_even_steps(distinct) or distinct[0] == 0:
        return True
    # 24, 48, 96, 168, 500, 1000: each is round as it stands, or in days.
    is_round = [float(f"{age:.1g}") == age or float(f"{2 * age:.1g}") == 2 * age or age % 24 == 0 for age in distinct]
    is_on_a_grid = np.all(distinct % distinct[0] == 0) and distinct[0] > 1 and distinct[-1] <= _MOST_STEPS * distinct[0]
    return all(is_round) or bool(is_on_a_grid)

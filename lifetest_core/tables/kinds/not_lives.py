"""Tables that look like lives and are not: readings over time, repeated repairs, and totals."""

from __future__ import annotations

import numpy as np
import pandas as pd

from lifetest_core.errors import DataError
from lifetest_core.tables.cells.columns import Column
from lifetest_core.tables.cells.headers import meaning
from lifetest_core.tables.cells.vocabulary import Topic, hint
from lifetest_core.tables.problems import QuestionError, quoted
from lifetest_core.tables.roles.mapping import Mapped
from lifetest_core.tables.rows.table import Table
from lifetest_core.text import number

_REPAIRS = frozenset({"repair", "repaired", "replacement", "replaced", "end", "reparatur", "reparation", "ende"})
_READINGS = "Give each unit one row, with the age at which its reading passed the limit."
_ROWS_AN_AGE = 3
"""Lives seldom tie. From this many rows for each age, the ages look like set times at which something was measured."""
_ROWS_FOR_SURE = 20
"""In a shorter table, such ties can come by chance."""
_MOST_SET_TIMES = 200
_TOTALS = "Totals of time and failures support a constant rate only"


def _measured(columns: list[Column], more_than: float) -> Column | None:
    """Return a column of numbers with many distinct values, if there is one that does not just name the rows."""
    for column in columns:
        is_label = column.topic in (Topic.IDENTIFIER, Topic.GROUP) or hint(column.name) == "time"
        if column.n_levels > more_than and not is_label and column.numbers is not None and not column.numbers_the_rows:
            return column
    return None


def _repeated_units(table: Table, mapped: Mapped, ages: Column, columns: list[Column]) -> None:
    """Refuse, or doubt, a table in which one unit stands at several ages."""
    events = [*columns, *(table.column(table.roles[role]) for role in ("status",) if role in table.roles)]
    are_repairs = any(column.codes & _REPAIRS and column.n_levels < 20 for column in events)
    names = [column for column in columns if column.topic is Topic.IDENTIFIER]
    if are_repairs and not names:
        names = [c for c in columns if c.topic is None and c.numbers is None and not c.codes & _REPAIRS][:1]
    if not names or "entry" in table.roles or any(column.n_levels == len(column.cells) for column in names):
        return
    # Units may be numbered afresh in each lot, or at each stress.
    within = [c for c in columns if c.topic is Topic.GROUP or (c.topic is Topic.STRESS and c.has_few_levels)]
    within += [table.column(table.roles[role]) for role in ("batch",) if role in table.roles]
    unit = pd.DataFrame({i: c.places for i, c in enumerate(names + within)}).groupby(list(range(len(names + within))))
    units = unit.ngroup().to_numpy()
    repeats = (pd.Series(ages.places).groupby(units).transform("nunique").to_numpy() > 1) & ~names[0].blank
    if not repeats.any() or (names[0].n_levels == 1 and not are_repairs and not _measured(columns, len(units) / 2)):
        return
    name, cell = names[0].name, names[0].cells.iloc[int(np.argmax(repeats))]
    lead = f"In the column {quoted(name)}, one unit ({quoted(cell)}) appears at several ages"
    reading = _measured(columns, 1.5 * unit.ngroups)
    answers = [("They are lives, and that column is a group", {"factors": [*mapped.picked, *(c.name for c in names)]})]
    if are_repairs:
        text = f"{lead}, so these are repeated repairs, not lives. Keep only each unit's first failure, or its end."
        raise QuestionError(text, "factors", answers)
    if reading and repeats.mean() > 0.5:
        text = f"{lead}, so these are readings of {quoted(reading.name)} over time, not lives. {_READINGS}"
        raise QuestionError(text, "factors", answers)
    text = f"{lead}, so these may be readings or repairs, not lives. If they are, give each unit one row."
    table.doubts.append(QuestionError(text, "factors", answers))


def _set_times(table: Table, mapped: Mapped, ages: Column, columns: list[Column]) -> None:
    """Refuse, or doubt, a table in which units were measured once each, at a few set ages."""
    rows = len(ages.cells)
    if ages.cells.head(10_000).nunique() > _MOST_SET_TIMES:
        return
    if (
        rows < _ROWS_AN_AGE * ages.n_levels
        or ages.n_levels < 2
        or not (reading := _measured(columns, min(rows / 3, 3 * ages.n_levels)))
    ):
        return
    if reading.n_levels < 2 * ages.n_levels or (reading.is_whole and not reading.topic and "count" not in table.roles):
        return  # whole numbers are asked about as counts
    text = (
        f"The table has only {ages.n_levels:,} different ages, and {quoted(reading.name)} varies at each, so these "
        f"look like readings over time, not lives. {_READINGS}"
    )
    question = QuestionError(text, "factors", [("They are lives", mapped.keeping(reading.name)[1])])
    if "0" in ages.codes or (rows >= _ROWS_FOR_SURE and "status" not in table.roles):
        raise question
    table.doubts.append(question)


def _failures_as_ages(table: Table, mapped: Mapped, ages: Column, columns: list[Column]) -> None:
    """Ask before taking a column called "failed" as ages, where another could hold the time."""
    if meaning(ages.name) != "failed" or "time" in mapped.given:
        return
    numeric = [
        c for c in columns if c.numbers is not None and not c.topic and not c.numbers_the_rows and c.n_levels > 1
    ]
    if not numeric or not ages.is_whole:
        return
    answers = [mapped.answer("It holds the ages at failure", time=ages.name)]
    text = f"Does the column {quoted(ages.name)} hold ages, or count failures?"
    time = next((column for column in numeric if hint(column.name) == "time"), None)
    if time is None or time.numbers is None or ages.numbers is None:
        table.doubts.append(QuestionError(f"{text} {_TOTALS}.", "columns", answers))
        return
    rate = np.nansum(ages.numbers) / np.nansum(time.numbers)
    text += (
        f" If it counts them and {quoted(time.name)} is the total time of each row's units, there are no ages to fit. "
        f"{_TOTALS}, here {number(float(rate))} for each unit of that time."
    )
    if np.all(np.diff(time.numbers) > 0):
        label = f"It counts the failures found at each inspection, at the age {quoted(time.name)}"
        answers.append(mapped.answer(label, time=time.name, failed=ages.name))
    raise QuestionError(text, "columns", answers)


def _totals_as_inspections(table: Table, mapped: Mapped, ages: Column, columns: list[Column]) -> None:
    """Doubt counts of failures in which each row is a kind of unit, and not an inspection of one group."""
    if "removed" in table.roles or "failed" in mapped.given or table.options.n_units or len(ages.cells) < 2:
        return
    if any(column.topic is Topic.GROUP and column.n_levels == len(column.cells) for column in columns):
        text = f"Each row is another group, so {quoted(ages.name)} may be a total time, and not an age. {_TOTALS}."
        answer = mapped.answer("It is the age at which the group was inspected", failed=table.name("failed"))
        table.doubts.append(QuestionError(text, "columns", [answer]))


def check_lives(table: Table, mapped: Mapped) -> None:
    """Raise if the table plainly holds something other than lives, and add a doubt if it may."""
    columns = [table.column(i) for i in mapped.spare]
    for column in columns:
        if "trunc" in column.name.lower() and "right" in column.codes and column.name not in mapped.ignored:
            raise DataError(
                f"The column {quoted(column.name)} marks rows as right-truncated, which LifeTest cannot model. "
                "Add the units that had not failed as rows, and remove that column."
            )
    columns = [column for column in columns if column.name not in (*mapped.picked, *mapped.ignored)]
    if not columns or table.options.settled or "time" not in table.roles:
        return
    ages = table.column(table.roles["time"])
    if mapped.layout == "inspection counts":
        _totals_as_inspections(table, mapped, ages, columns)
    elif mapped.layout == "unit times":
        _failures_as_ages(table, mapped, ages, columns)
        _repeated_units(table, mapped, ages, columns)
        _set_times(table, mapped, ages, columns)

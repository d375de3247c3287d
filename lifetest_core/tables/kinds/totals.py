"""Rows that are not a unit's age: totals of time and failures, tallies, and right-truncated rows."""

from __future__ import annotations

import numpy as np

from lifetest_core.errors import DataError
from lifetest_core.tables.cells.columns import Column
from lifetest_core.tables.cells.headers import meaning
from lifetest_core.tables.cells.vocabulary import Topic, hint
from lifetest_core.tables.problems import QuestionError, quoted
from lifetest_core.tables.roles.mapping import Mapped
from lifetest_core.tables.rows.role_reader import RoleReader
from lifetest_core.text import number

_TOTALS = "Totals of time and failures support a constant rate only"


def _failures_as_ages(table: RoleReader, mapped: Mapped, ages: Column, columns: list[Column]) -> None:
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


def _totals_as_inspections(table: RoleReader, mapped: Mapped, ages: Column, columns: list[Column]) -> None:
    """Doubt counts of failures in which each row is a kind of unit, and not an inspection of one group."""
    if "removed" in table.roles or "failed" in mapped.given or table.options.n_units or len(ages.cells) < 2:
        return
    if any(column.topic is Topic.GROUP and column.n_levels == len(column.cells) for column in columns):
        text = f"Each row is another group, so {quoted(ages.name)} may be a total time, and not an age. {_TOTALS}."
        answer = mapped.answer("It is the age at which the group was inspected", failed=table.name("failed"))
        table.doubts.append(QuestionError(text, "columns", [answer]))
    elif any(column.topic is Topic.IDENTIFIER and column.n_levels == len(column.cells) for column in columns):
        _doubt_tally(table, mapped, ages)


def _doubt_tally(table: RoleReader, mapped: Mapped, ages: Column) -> None:
    """Doubt counts of failures in rows that each name a unit. Inspections of one group would come in order."""
    if ages.numbers is None or np.all(np.diff(ages.numbers) >= 0):
        return
    name = table.name("failed")
    label, as_status = mapped.answer("Each row is one unit, which failed if that is above 0", status=name)
    answers = [
        (label, as_status | {"codes": {"0": "running", "*": "failed"}}),
        mapped.answer("It counts the failures found at each inspection of one group", failed=name),
    ]
    text = f"Each row names another unit, so the rows may not be inspections. What does {quoted(name)} count?"
    table.doubts.append(QuestionError(text, "columns", answers))


def check_totals(table: RoleReader, mapped: Mapped) -> None:
    """Raise if the rows are plainly not units' ages, and add a doubt if they may not be."""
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

"""Reading a table of wear: long or wide, repeated or destructive."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from lifetest_core.data.histories import SPECIMEN
from lifetest_core.data.life_data import LifeData
from lifetest_core.errors import DataError
from lifetest_core.jets import Array
from lifetest_core.tables.cells import status
from lifetest_core.tables.cells.columns import Column
from lifetest_core.tables.cells.vocabulary import Topic
from lifetest_core.tables.files.sources import TableInput
from lifetest_core.tables.kinds.kind import Kind
from lifetest_core.tables.kinds.sample import is_index
from lifetest_core.tables.options import Options
from lifetest_core.tables.problems import quoted
from lifetest_core.tables.reader import with_warnings
from lifetest_core.tables.reading import Progress, Reading
from lifetest_core.tables.unit_rows import (
    NAMES_GAPS,
    Entries,
    UnitRows,
    holds_ages,
    is_constant_within,
    names_a_unit,
    names_an_age,
    of_each_unit,
    rows_saying,
)
from lifetest_core.wear.headings import read_headings
from lifetest_core.wear.readings import FAILED_ROWS, WearReadings

ROLES = {"unit": "Unit", "age": "Age or date", "reading": "Reading", "censoring": "Censoring", "start": "Start date"}
"""Each role that a column can have, with its name on a page."""

_EXACT = {"exact", "observed", "uncensored"}
_AT_LEAST = {"right", "censored", "right censored"}
_NAMES_THE_START = re.compile(r"(?i)start|install|since|begin")
_SUMS_UP = re.compile(r"(?i)^(average|avg|mean|median|std|sd|stdev|total|sum|min|max|limit|spec|target)\b")
_STEADY = 0.1
"""A logged stress was held if it varies within a unit by less than this share of its spread between them."""

_MOST_SET_LEVELS = 8
"""A stress that was set has at most so many levels. A column with more was measured."""


def _take_the_age(rows: UnitRows) -> Column:
    if sum(column.holds_dates for column in rows.free) > 1:
        rows.take("start", lambda c: c.holds_dates and _NAMES_THE_START.search(c.name))
    if "age" not in rows.roles:
        numeric = [column for column in rows.free if holds_ages(column)]
        likely = [c for c in numeric if names_an_age(c)] or [c for c in rows.free if c.holds_dates] or numeric
        if len(likely) != 1:
            raise rows.which("age", "Which column holds the age at each reading?", likely)
        rows.take("age", lambda c: c is likely[0])
    return rows.roles["age"]


def _ages(rows: UnitRows, names: Array, has_reading: Array) -> Array:
    """Return each row's age. Dates count from the unit's start or its first date, and intervals are summed."""
    column = rows.roles["age"]
    if column.holds_dates:
        dates, starts = rows.days(column, rows.roles.get("start"))
        is_each_alone = len(set(names)) == len(names)
        first = np.nanmin(dates) if is_each_alone else pd.Series(dates).groupby(names).transform("min").to_numpy()
        starts = pd.Series(starts).groupby(names).transform("first").to_numpy()
        ages = dates - np.where(np.isnan(starts), first, starts)
        if "start" not in rows.roles:
            rows.first_days = dict(zip(names[has_reading], (dates - ages)[has_reading], strict=True))
        rows.flag(ages < 0, column, "is before the unit's start")
    else:
        ages = rows.ages(column, np.nan)[0]
        are_gaps = rows.options.gaps
        if are_gaps is None:
            are_gaps = bool(NAMES_GAPS.search(column.name))
        if are_gaps:
            rows.table.notes.append("The ages were read as intervals, and summed in the order of the rows.")
            ages = pd.Series(ages).groupby(names).cumsum().to_numpy()
    rows.flag(np.isnan(ages) & has_reading & column.is_missing, column, "where the age of a reading is needed")
    return ages


def _values(rows: UnitRows, column: Column) -> tuple[Array, Array]:
    """Return a column's readings, with NaN where there is none, and which of them are marked as ">5"."""
    is_marked = column.cells.str.startswith(">").to_numpy(bool)
    values = rows.numbers(column, column.cells.str.replace(r"^>\s*|\s*%$|^(?i:end|failed)$", "", regex=True))
    rows.flag(np.isinf(values), column, "is no reading")
    return values, is_marked


def _is_set(column: Column) -> bool:
    return column.n_levels == 1 or (column.has_few_levels and column.n_levels <= _MOST_SET_LEVELS)


def _held_at(names: Array, column: Column) -> Array | None:
    """Return the level at which a logged temperature was held for each row's unit, or None if it is no such thing."""
    if column.numbers is None or not re.search(r"(?i)temp|°|deg|celsius|humid", column.name):
        return None
    means = pd.Series(column.numbers).groupby(names).transform("mean").to_numpy()
    noise = np.nanstd(column.numbers - means)
    if not 0 < noise < _STEADY * np.nanstd(means):
        return None
    return np.round(means, -int(np.ceil(np.log10(noise))))


def _measured(rows: UnitRows, names: Array | None) -> list[Column]:
    """Return the columns that could hold readings."""
    numeric = [c for c in rows.free if holds_ages(c) and c.topic is not Topic.GROUP and c.n_levels > 1]
    if names is not None:
        varying = [column for column in numeric if not is_constant_within(names, column)]
        numeric = [column for column in varying if _held_at(names, column) is None] or varying or numeric
    measured = [column for column in numeric if not (_is_set(column) and column.topic is Topic.STRESS)] or numeric
    return [column for column in measured if not is_index(column) or column.topic is Topic.STRESS] or measured


def _side_by_side(rows: UnitRows, names: list[Array], ages: list[Array]) -> Entries:
    """Return the cells of a wide table, given each column's units and ages. A blank is a reading that was missed."""
    values, is_marked = (np.concatenate(x) for x in zip(*(_values(rows, c) for c in rows.several), strict=True))
    row = np.tile(np.arange(rows.size), len(ages))
    headers = np.repeat([c.name for c in rows.several], rows.size)
    has = ~np.isnan(values)
    at = np.concatenate(ages)[has]
    return Entries(
        row[has], np.concatenate(names)[has], at, ~is_marked[has], headers[has].astype(object), amounts=values[has]
    )


def _row_for_each_unit(rows: UnitRows) -> Entries | None:
    """Return the cells of a table whose headings are ages or dates, or None if it is no such table."""
    if "age" in rows.roles or "reading" in rows.roles:
        return None
    headings = read_headings(rows)
    if headings is None:
        return None
    rows.several = list(headings.ages)
    unit = rows.take("unit", lambda c: c.n_levels == rows.size and c.topic is not Topic.STRESS)
    names = rows.names(unit) if unit else rows.row_names()
    names = rows.renumbered(names, lambda own: pd.Series(own).duplicated().any())
    ages = [np.full(rows.size, age) for age in headings.ages.values()]
    cells = _side_by_side(rows, [names] * len(ages), ages)
    if unit and headings.first_day is not None:  # a row number does not show which unit goes on
        rows.first_days = dict.fromkeys(cells.names, headings.first_day)
    return cells


def _long(rows: UnitRows, names: Array | None, measured: list[Column]) -> tuple[str, Entries]:
    if "reading" not in rows.roles:
        if len(measured) != 1:
            raise rows.which("reading", "Which column holds the reading that wears?", measured)
        rows.take("reading", lambda c: c is measured[0])
    values, is_censored = _values(rows, rows.roles["reading"])
    if censoring := rows.roles.get("censoring"):
        is_right = rows_saying(censoring, _AT_LEAST)
        rows.flag(~(is_right | censoring.blank | rows_saying(censoring, _EXACT)), censoring, "is not exact or right")
        is_censored = is_censored | is_right
    has = ~np.isnan(values)
    columns = ""
    if any(rows_saying(c, status.FAILED_WORDS)[~has].any() for c in (*rows.free, rows.roles["reading"])):
        rows.table.notes.append(FAILED_ROWS)
    if rows.options.destructive and names is not None and len(set(names)) < len(names):
        names = None  # specimens may be numbered afresh at each age
        del rows.roles["unit"]
    if names is None:  # one unit's ages differ, where specimens share theirs
        said = rows.options.destructive
        is_destructive = 3 * rows.roles["age"].n_levels <= 2 * rows.size if said is None else said
        if is_destructive:
            names = rows.row_names()
            columns = SPECIMEN
        else:
            names = rows.names(None)
    ages = _ages(rows, names, has)
    if "unit" in rows.roles:
        names = rows.renumbered(names, lambda own: pd.DataFrame({"unit": own, "age": ages}).duplicated().any())
    row = np.flatnonzero(has)
    is_once = len(set(names)) == len(names)
    layout = "readings, one of each unit" if is_once else "readings, a row for each"
    return layout, Entries(row, names[has], ages[has], ~is_censored[has], columns, amounts=values[has])


def _cells(rows: UnitRows) -> tuple[str, Entries]:
    """Return the layout's name, and the readings that it holds."""
    rows.take("unit", lambda c: names_a_unit(c) and c.n_levels < rows.size and c.n_levels > 1, names_a_unit)
    rows.take("censoring", lambda c: c.codes & _AT_LEAST and c.codes <= {*_EXACT, *_AT_LEAST, "left"})
    rows.take("censoring", lambda c: c.codes <= _EXACT)
    if cells := _row_for_each_unit(rows):
        return "readings, a row for each unit", cells
    age = _take_the_age(rows)

    def is_read_once_an_age(column: Column) -> bool:
        pairs = pd.DataFrame({"unit": column.places, "age": age.places})
        is_a_label = column.topic is None and (column.numbers is None or column.is_whole) and column.has_few_levels
        return is_a_label and age.n_levels < rows.size and not pairs.duplicated().any()

    unit = rows.take("unit", is_read_once_an_age)
    names = rows.names(unit) if unit else None
    measured = _measured(rows, names)
    if unit or len(measured) < 2 or age.n_levels < rows.size or "reading" in rows.roles:
        return _long(rows, names, measured)
    measured = [column for column in measured if not _SUMS_UP.search(column.name)] or measured
    rows.several = measured
    ages = _ages(rows, rows.names(None), ~np.all([column.is_missing for column in measured], axis=0))
    if rows.first_days:  # the units share their dates, and so their first one
        rows.first_days = dict.fromkeys((column.name for column in measured), min(rows.first_days.values()))
    each = [np.full(rows.size, column.name, dtype=object) for column in measured]
    return "readings, a column for each unit", _side_by_side(rows, each, [ages] * len(measured))


def _factors(rows: UnitRows, cells: Entries) -> dict[str, Array]:
    """Return each unit's stresses and groups, and refuse a stress that changes within a unit."""
    is_by_column = bool(rows.several) and "age" in rows.roles
    names = rows.names(None) if is_by_column else cells.name_of_each_row(rows.size)
    numbered = [c for c in rows.free if c.topic is None and c.numbers is not None and _is_set(c) and c.n_levels > 1]
    logged = [c for c in rows.free if _held_at(names, c) is not None]
    factors = {}
    for column in dict.fromkeys([*rows.settings(), *numbered, *logged]):
        if (held := _held_at(names, column)) is not None:
            factors[column.name] = held
            rows.table.notes.append(f"{quoted(column.name)} was taken as held at each unit's mean, rounded.")
        elif is_constant_within(names, column):
            factors[column.name] = of_each_unit(names, column)
        elif column in rows.picked or (column.topic is Topic.STRESS and _is_set(column)):
            raise DataError(
                f"{quoted(column.name)} changes within a unit, and wear can be modelled only at constant stress. Keep "
                "each unit's readings up to its first change, or set that column aside if it was not a stress."
            )
    return factors


def inspect_wear(source: TableInput, options: Options, progress: Progress = None) -> Reading[LifeData]:
    """Read a table of wear, and return its rows with an account of how they were read."""
    with np.errstate(all="ignore"):
        rows = UnitRows(source, options, progress, ROLES)
        layout, cells = _cells(rows)
        rows.table.finish()
        if not len(cells.row):
            raise DataError("The table holds no readings. Give the role “reading” to the column that has them.")
        return rows.reading(Kind.WEAR, layout, cells, _factors(rows, cells))


def read_wear(
    source: TableInput,
    *,
    columns: Mapping[str, object] | None = None,
    factors: Sequence[str | int] | None = None,
    destructive: bool | None = None,
    gaps: bool | None = None,
    leave_out: Sequence[int] | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    day_first: bool | None = None,
    encoding: str | None = None,
) -> WearReadings:
    r"""Read a table of readings of wear.

    The layout is recognised: a row for each reading, or a row or a column for each unit. Dates become days since the
    unit's start or first date. A reading such as ">5" is censored, and a blank is one that was missed.

    Args:
        source: A path, bytes, text of several lines, an open file or a DataFrame.
        columns: Role → header, for unit, age, reading, censoring and start.
        factors: Columns to keep as stresses or groups, besides those that look like one.
        destructive: Whether each row is another unit. By default it is if the ages tie and no column names units.
        gaps: Whether the ages are the intervals between readings. By default their header decides.
        leave_out: The numbers of rows to skip.
        sheet, decimal, delimiter, day_first, encoding: How the file is written; see `read_table`.

    Returns:
        `WearReadings`.

    Example:
        >>> import lifetest_core as lt
        >>> lt.read_wear("hours,A,B\n0,5.1,4.9\n100,5.6,5.2\n200,6.3,")
        <WearReadings: 2 units, 5 readings, up to the age 200>
    """
    options = Options(
        columns=columns,
        factors=factors,
        destructive=destructive,
        gaps=gaps,
        leave_out=leave_out,
        sheet=sheet,
        decimal=decimal,
        delimiter=delimiter,
        day_first=day_first,
        encoding=encoding,
    )
    return WearReadings(with_warnings(inspect_wear(source, options)))

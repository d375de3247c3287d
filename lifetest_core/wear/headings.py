"""The ages that head the columns of a wide table of readings."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifetest_core.errors import DataError
from lifetest_core.tables.cells.columns import Column
from lifetest_core.tables.cells.headers import UNITS
from lifetest_core.tables.cells.numbers import read_dates, settle_day_order
from lifetest_core.tables.kinds.readings import age_in_heading
from lifetest_core.tables.problems import quoted
from lifetest_core.tables.unit_rows import A_DAY, UnitRows, holds_ages, is_a_date
from lifetest_core.units import factor_between

_NAMES_THE_FIRST = re.compile(r"(?i)initial|before|baseline|\bstart\b|\bpre\b|\bnew\b|fresh|received")
_MULTIPLES = {r"\d\s*[kK]\b|(?i:thousand)": 1e3, r"\dM\b|(?i:million)": 1e6}


@dataclass(frozen=True)
class Headings:
    """The `ages` of the columns of readings. Where dates head them, age 0 is `first_day`, in days since 1970."""

    ages: dict[Column, float]
    first_day: float | None = None


def _unit_in(heading: str) -> str | None:
    return next((UNITS[word] for word in re.findall(r"[^\W\d_]+", heading.lower()) if word in UNITS), None)


def _from_dates(rows: UnitRows) -> Headings | None:
    """Return the days since the first, for the columns that are headed by dates."""
    dated = [column for column in rows.free if is_a_date(column.name)]
    if len(dated) < 2:
        return None
    headings = [column.name for column in dated]
    days = read_dates(pd.Series(headings, dtype="str"), settle_day_order(headings, rows.options.day_first)) / A_DAY
    rows.unit = "days"
    first_day = float(np.min(days))
    return Headings(dict(zip(dated, days - first_day, strict=True)), first_day)


def _from_numbers(rows: UnitRows) -> Headings | None:
    """Return the ages in headings such as "250 h" or "5k km", in the unit of the first. "Initial" is age 0."""
    headed = {column: age_in_heading(column.name, is_bare=True) for column in rows.free}
    ages = {column: age for column, age in headed.items() if age is not None}
    if len(ages) < 2:
        return None
    rows.unit = next(filter(None, (_unit_in(column.name) for column in ages)), None)
    for column in ages:
        own = _unit_in(column.name)
        factor = 1.0 if own in (None, rows.unit) else factor_between(own or "", rows.unit or "")
        if factor is None:
            raise DataError(f"The heading {quoted(column.name)} is not in {rows.unit}, as the first is. Use one unit.")
        multiple = next((size for sign, size in _MULTIPLES.items() if re.search(sign, column.name)), 1.0)
        ages[column] *= factor * multiple
    initial = [column for column in rows.free if _NAMES_THE_FIRST.search(column.name) and holds_ages(column)]
    if initial and min(ages.values()) != 0:
        ages = {initial[0]: 0.0} | ages
    return Headings(ages)


def read_headings(rows: UnitRows) -> Headings | None:
    """Return the age of each column of readings, or None if the headings are neither dates nor ages."""
    return _from_dates(rows) or _from_numbers(rows)

"""Tables in which something was measured at set ages: readings of wear, and curves."""

from __future__ import annotations

import re

import numpy as np

from lifetest_core.jets import Array
from lifetest_core.tables.cells.ages import looks_like_age
from lifetest_core.tables.cells.columns import Column
from lifetest_core.tables.cells.headers import UNITS
from lifetest_core.tables.cells.vocabulary import Topic, hint, says_failed
from lifetest_core.tables.kinds.kind import Kind, KindError
from lifetest_core.tables.kinds.sample import (
    Sample,
    are_set_times,
    in_even_steps,
    is_index,
    is_measured,
    names_time,
    trend,
    values,
)
from lifetest_core.tables.problems import Reply, quoted

READINGS_REMEDY = "Give each unit one row, with the age at which its reading passed the limit."
_CURVE_REMEDY = "A curve does not say how many units were tested. Give the ages, or the counts, that it was drawn from."
_NAMES_POSITION = re.compile(r"(?i)rank|plotting")
"""A column of plotting positions stands beside lives, however round they are."""
_NAMES_SHARE = re.compile(r"(?i)reliab|surviv|probab|cdf|fraction|share|proportion|\b[rfs] ?\(t\)|zuverl|fiabil")
_LEAST_AGES = 4
"""Three numbers are in order by chance one time in three."""
_STEADY = 0.85
"""The rank correlation from which one unit's readings trend with its age."""
_ROWS_AN_AGE = 3
"""Lives seldom tie. From this many rows for each age, the ages look like set times at which something was measured."""
_ROWS_FOR_SURE = 20
"""In a shorter table, such ties can come by chance."""
_MOST_SET_TIMES = 200
"""More different ages than this are not taken for a plan of measurements, however often they tie."""


def _measured_beside(sample: Sample, ages: Column) -> list[Column]:
    """Return the columns of numbers that could be readings."""
    return [
        column
        for column in sample.spare
        if column is not ages
        and not _NAMES_POSITION.search(column.name)
        and column.topic is not Topic.CONSEQUENCE
        and not names_time(column)
        and is_measured(column)
        and not is_index(column)
    ]


def _is_share(column: Column, ages: Array) -> bool:
    """Return whether a column holds a share that only rises or only falls with the age."""
    shares = values(column)
    if column.cells.str.endswith("%").any():
        shares = values(Column(column.name, column.cells.str.rstrip("% "), column.delimiter, column.decimal)) / 100
    elif "%" in column.name or "percent" in column.name.lower():
        if not (says_failed(column.name) or _NAMES_SHARE.search(column.name)):
            return False  # "Drift (%)" is a reading
        shares = shares / 100
    elif _NAMES_SHARE.search(column.name):
        shares = shares / (100 if np.any(shares > 1) else 1)
    elif column.topic is Topic.STRESS:
        return False
    steps = np.diff(shares[np.argsort(ages)])
    is_monotone = np.all(steps >= 0) or np.all(steps <= 0)
    return bool(np.all((shares >= 0) & (shares <= 1)) and is_monotone and column.n_levels > 2)


def curve(sample: Sample) -> KindError | None:
    """Tell of a table that gives a share, such as the reliability, at each age."""
    for ages in sample.age_columns():
        if ages.n_levels < sample.size or "count" in sample.roles or sample.survivors.any():
            continue
        shares = [column for column in sample.spare if column is not ages and _is_share(column, values(ages))]
        if not shares or any(_NAMES_POSITION.search(column.name) for column in shares):
            continue
        is_named = any(_NAMES_SHARE.search(column.name) or says_failed(column.name) for column in shares)
        are_set = are_set_times(values(ages))
        if not is_named and (sample.size < _LEAST_AGES or len(_measured_beside(sample, ages)) > 1):
            continue  # several unnamed columns are several units' readings
        if in_even_steps(values(shares[0])) and not are_set:
            continue  # one step for each failure: these are lives, with their plotting positions
        is_sure = are_set and "status" not in sample.roles
        text = (
            f"The column {quoted(shares[0].name)} is a share that moves one way with {quoted(ages.name)}, so this "
            f"{'is' if is_sure else 'may be'} a curve, not lives. {_CURVE_REMEDY}"
        )
        return sample.not_lives(Kind.CURVE, text, ages, shares, is_sure=is_sure)
    return None


def _is_reading(column: Column, ages: Array) -> bool:
    """Return whether a column trends with the ages, and is not a count, a set stress, or the ages over again."""
    readings = values(column)
    if abs(trend(ages, readings)) < _STEADY or says_failed(column.name):
        return False
    if column.topic is Topic.STRESS and not in_even_steps(ages):
        return bool(np.nanmin(ages) == 0) or not (column.is_whole or in_even_steps(readings))
    return True


def readings_by_age(sample: Sample) -> KindError | None:
    """Tell of a table with a row for each set age, and a column of readings for one unit or for each."""
    if sample.size < _LEAST_AGES or "count" in sample.roles or sample.survivors.any():
        return None
    for ages in sample.age_columns():
        is_row_index = is_index(ages) and not names_time(ages)
        if ages.n_levels < sample.size or is_row_index or not are_set_times(values(ages)):
            continue
        readings = [column for column in _measured_beside(sample, ages) if _is_reading(column, values(ages))]
        if not readings:
            continue
        # A lone column of whole numbers that spans a wide range is more likely a count, and is asked about as one.
        lone = values(readings[0])
        may_count = len(readings) == 1 and readings[0].is_whole and readings[0].topic is None
        if may_count and 2 * np.nanmin(lone) < np.nanmax(lone):
            continue
        if not names_time(ages) and ages.topic is Topic.STRESS:
            continue  # lives at set stresses trend too
        is_regular = in_even_steps(values(ages)) or "0" in ages.codes
        may_be_stress = readings[0].topic is Topic.STRESS and not is_regular
        is_alone_and_weak = len(readings) == 1 and (may_count or may_be_stress or sample.size == _LEAST_AGES)
        is_sure = not is_alone_and_weak and "status" not in sample.roles
        measured = quoted(readings[0].name)
        if len(readings) > 1:
            measured += f" to {quoted(readings[-1].name)}"
        text = (
            f"The ages in {quoted(ages.name)} are set times, and the numbers beside them follow a trend, so these "
            f"{'are' if is_sure else 'may be'} readings of {measured} over time, not lives. {READINGS_REMEDY}"
        )
        return sample.not_lives(Kind.WEAR, text, ages, readings, is_sure=is_sure)
    return None


def age_in_heading(heading: str, *, is_bare: bool) -> float | None:
    """Return the age in a heading such as "250 h" or "Week 4". With `is_bare`, a number alone is one too."""
    match = re.fullmatch(r"(\D*)(\d+(?:\.\d+)?)(\D*)", heading)
    if not match:
        return None
    words = re.findall(r"[^\W\d_]+", f"{match[1]} {match[3]}".lower())
    has_unit = any(word in UNITS or word in ("t", "cycle") for word in words)
    return float(match[2]) if has_unit or (is_bare and looks_like_age(heading)) else None


def ages_in_headings(sample: Sample) -> KindError | None:
    """Tell of a table with a row of readings for each unit, under headings that are ages."""
    first_row = 0 if sample.has_header else 1  # a row of numbers is not taken for a header
    columns = [column for column in sample.columns if is_measured(column)]
    has_corner = any(not looks_like_age(column.cells.iloc[0]) for column in sample.spare)
    headings = {column: column.name if sample.has_header else column.cells.iloc[0] for column in columns}
    ages = {column: age_in_heading(heading, is_bare=has_corner) for column, heading in headings.items()}
    columns = [column for column in columns if ages[column] is not None]
    if len(columns) < 3 or sample.size <= first_row:
        return None
    times = np.array([ages[column] for column in columns], float)
    readings = np.column_stack([values(column)[first_row:] for column in columns])
    units, places = np.indices(readings.shape)
    if np.any(np.diff(times) <= 0) or abs(trend(places.ravel(), readings.ravel(), units.ravel())) < _STEADY:
        return None
    if not sample.has_header and not are_set_times(times):
        return None
    names = [headings[column] for column in columns]
    text = (
        f"The headings {quoted(names[0])} to {quoted(names[-1])} are ages, and each row follows a trend, so these are "
        f"readings over time, not lives. {READINGS_REMEDY}"
    )
    answers: list[Reply] = [("They are lives, with a column for each group", {"groups": names})]
    return KindError(Kind.WEAR, text, answers, is_sure=True)


def destructive_readings(sample: Sample) -> KindError | None:
    """Tell of a table in which units were measured once each, at a few set ages."""
    ages = sample.roles.get("time")
    if ages is None or not 2 <= ages.n_levels <= min(_MOST_SET_TIMES, sample.size / _ROWS_AN_AGE):
        return None
    least_levels = max(min(sample.size / 3, 3 * ages.n_levels), 2 * ages.n_levels - 1)
    for column in _measured_beside(sample, ages):
        may_count = column.is_whole and not column.topic and "count" not in sample.roles
        if column.n_levels <= least_levels or may_count or column.topic is Topic.GROUP or hint(column.name) == "time":
            continue
        text = (
            f"The table has only {ages.n_levels:,} different ages, and {quoted(column.name)} varies at each, so these "
            f"look like readings over time, not lives. {READINGS_REMEDY}"
        )
        is_sure = "0" in ages.codes or (sample.size >= _ROWS_FOR_SURE and "status" not in sample.roles)
        return sample.not_lives(Kind.WEAR, text, ages, [column], is_sure=is_sure)
    return None

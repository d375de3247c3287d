"""Logs of repairs whose headers could pass for another layout of lives: by date, and counted by period."""

from __future__ import annotations

import re

import pandas as pd

from lifetest_core.tables.cells.headers import meaning
from lifetest_core.tables.cells.vocabulary import Topic, names_machine
from lifetest_core.tables.kinds.kind import Kind, KindError
from lifetest_core.tables.kinds.sample import Sample, names_time
from lifetest_core.tables.problems import quoted

_AS_LIVES = [("They are lives: each row is another unit", {"kind": str(Kind.LIVES)})]


def dated_repairs(sample: Sample) -> KindError | None:
    """Doubt a table with no ages, in which a unit stands on several dates."""
    dates = [column for column in sample.columns if column.holds_dates]
    if not dates or ("time" in sample.roles and not sample.roles["time"].holds_dates):
        return None
    for label in (c for c in sample.columns if c.topic is Topic.IDENTIFIER or names_machine(c.name)):
        varies = [pd.Series(column.places).groupby(label.places).nunique().max() > 1 for column in dates]
        # A position that is refitted with new parts has a new start each time, and those are lives.
        if any(varies) and not label.blank.any() and (len(dates) == 1 or not all(varies)):
            text = (
                f"A unit in {quoted(label.name)} appears on several dates, so these may be repeated repairs, not lives."
            )
            return KindError(Kind.REPAIRS, text, _AS_LIVES, is_sure=False)
    return None


def repairs_and_ends(sample: Sample) -> KindError | None:
    """Tell of a table whose events are repairs and ends, and in which a named system has several rows."""
    has_events = any({"repair", "end"} <= column.codes <= {"repair", "end", "start"} for column in sample.columns)
    names = (column for column in sample.columns if column.topic is Topic.IDENTIFIER or names_machine(column.name))
    if not (has_events and any(column.n_levels < sample.size for column in names)):
        return None
    text = "The events are repairs and ends, so these are repeated repairs, not lives."
    return KindError(Kind.REPAIRS, text, _AS_LIVES, is_sure=True)


def times_between_failures(sample: Sample) -> KindError | None:
    """Doubt ages that are said to lie between failures, since they are then most likely one system's."""
    ages = next((c for c in sample.age_columns() if re.search(r"(?i)between (failure|repair|breakdown)", c.name)), None)
    if ages is None:
        return None
    text = f"{quoted(ages.name)} holds the gaps between failures, so these may be repeated repairs, not lives."
    return sample.not_lives(Kind.REPAIRS, text, ages, [], is_sure=False)


def counted_repairs(sample: Sample) -> KindError | None:
    """Doubt a table of periods whose count is said to be of repairs."""
    meanings = {meaning(column.name) for column in sample.columns}
    counts = [c for c in sample.columns if c.is_whole and re.search(r"(?i)repairs|breakdowns", c.name)]
    has_periods = meanings & {"start", "lower"} and meanings & {"end", "upper"}
    has_ages_without_status = "status" not in sample.roles and any(map(names_time, sample.columns))
    if not counts or not (has_periods or has_ages_without_status):
        return None
    text = f"The column {quoted(counts[0].name)} counts repairs, so these may be repeated repairs, not lives."
    return KindError(Kind.REPAIRS, text, _AS_LIVES, is_sure=False)

"""Deciding what kind of table it is, from its values."""

from __future__ import annotations

from collections.abc import Callable

from lifetest_core.tables.cells import status
from lifetest_core.tables.kinds import downtime, groups, logs, readings, repeated_units
from lifetest_core.tables.kinds.kind import KindError
from lifetest_core.tables.kinds.sample import Sample

_LOGS = (logs.dated_repairs, logs.counted_repairs)
"""These are looked for even where the rows fit another layout."""
_SIGNS: tuple[Callable[[Sample], KindError | None], ...] = (
    downtime.downtime_log,
    *_LOGS,
    readings.ages_in_headings,
    readings.curve,
    readings.readings_by_age,
    repeated_units.repeated_units,
    logs.repairs_and_ends,
    readings.destructive_readings,
    repeated_units.row_for_each_system,
    groups.block_for_each_group,
    groups.column_for_each_group,
    logs.times_between_failures,
)
"""The more particular signs come first: one unit's readings look like repairs too, and wide ones like groups."""
_SIGNS_UNDER_ANY_HEADERS = (*_LOGS, readings.curve, repeated_units.row_for_each_system, groups.column_for_each_group)
"""Their headers can pass for another layout's: "% failed", "Failure 1" and "Failure 2", or "Low" and "High" stress."""


def other_kind(sample: Sample, *, has_other_layout: bool = False, fits_it: bool = False) -> KindError | None:
    """Return the one message about a table that is not, or may not be, a row for each life.

    `has_other_layout` says that the headers show a layout other than unit times, and `fits_it` that the rows fit that.
    """
    if any("interval" in column.codes and column.codes <= status.WORDS for column in sample.columns):
        return None  # only lives are censored to intervals, whose two ends would pass for a trend
    if not has_other_layout:
        signs = _SIGNS
    elif fits_it:
        signs = _LOGS
    else:
        signs = _SIGNS_UNDER_ANY_HEADERS
    doubt = None
    for sign in signs:
        message = sign(sample)
        if message and message.is_sure:
            return message
        doubt = doubt or message
    return doubt

"""Logs of stops: dates, with how long each stop or repair took. They hold no ages at all."""

from __future__ import annotations

import re

import numpy as np

from lifetest_core.tables.cells.columns import Column
from lifetest_core.tables.cells.headers import unit_of
from lifetest_core.tables.cells.numbers import read_dates
from lifetest_core.tables.cells.vocabulary import names_downtime, says_failed
from lifetest_core.tables.kinds.kind import Kind, KindError
from lifetest_core.tables.kinds.sample import Sample, is_measured, names_time, values
from lifetest_core.tables.problems import quoted

_SECONDS_IN = {"h": 3600.0, "min": 60.0, None: 3600.0}
_SHARE_DOWN = 0.05
"""A machine is down for less than this share of the time that its log spans."""
_LEAST_STOPS = 4
"""Fewer dates say too little about the time that a log spans."""
_NAMES_TEST = re.compile(r"(?i)test|made|buil[dt]|manufact|produc|install")
"""Dates under such a header say when a unit was made or tested, and not when a machine stopped."""
_NAMES_LIFE = re.compile(r"(?i)life|\bage\b|\bttf\b|operat|\brun|breakdown|rupture|cycles|revs|revolutions")


def _are_short_stops(durations: Column, dates: Column) -> bool:
    """Return whether durations fill only a sliver of the time between their dates."""
    unit = unit_of(durations.name)
    if unit not in _SECONDS_IN or says_failed(durations.name) or _NAMES_LIFE.search(durations.name):
        return False
    if _NAMES_TEST.search(dates.name):
        return False
    moments = read_dates(dates.cells, day_first=True)
    moments = np.unique(moments[np.isfinite(moments)])
    if len(moments) < max(_LEAST_STOPS, len(dates.cells) / 2):
        return False
    return bool(np.nansum(values(durations)) * _SECONDS_IN[unit] < _SHARE_DOWN * np.ptp(moments))


def downtime_log(sample: Sample) -> KindError | None:
    """Tell of a table whose only times are downtimes. One that the user names as the ages is obeyed."""
    if "time" in sample.choices.given or sample.survivors.any():
        return None
    dates = next((column for column in sample.spare if column.holds_dates), None)
    if sample.roles:
        times = sample.age_columns()
    else:
        times = [c for c in sample.spare if is_measured(c) and (names_time(c) or names_downtime(c.name))]
    times = [column for column in times if not column.holds_dates]
    named = [column for column in times if names_downtime(column.name)]
    if not times or (len(times) > 1 and len(named) < len(times)):
        return None
    if not named and not (dates and _are_short_stops(times[0], dates)):
        return None
    is_sure = bool(named and dates)
    text = (
        f"The column {quoted(times[0].name)} {'holds' if is_sure else 'may hold'} how long each stop lasted, so this "
        f"{'is' if is_sure else 'may be'} a log of downtime, not lives. Give each unit's age when it failed."
    )
    return sample.not_lives(Kind.DOWNTIME, text, times[0], [], is_sure=is_sure)

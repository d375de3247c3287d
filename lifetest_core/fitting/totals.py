"""Cycle tables for which the totals of the ages at failure are known too."""

from collections.abc import Sequence

import numpy as np

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.schedules import Schedule
from lifetest_core.errors import DataError, check_number
from lifetest_core.text import counted, number


def with_totals(data: LifeData, schedule: Schedule, totals: Sequence[float]) -> LifeData:
    """Return exact-age data with the same counts and totals, and so the same exponential likelihood.

    Each failure is put the same share of the way through its interval.
    """
    if np.ndim(totals) != 1 or len(totals) != schedule.n_conditions:
        raise DataError(
            f"Give {counted(schedule.n_conditions, 'total')} of the ages at failure, one for each condition."
        )
    if not data.has_intervals:
        raise DataError("These data hold the age of every failure already, so fit them without totals.")
    failed = np.isfinite(data.upper) & (data.counts > 0)
    lower = data.lower[failed]
    upper = data.upper[failed]
    counts = data.counts[failed]
    condition = schedule.condition_at(upper)
    spent = (np.array(schedule.time_in(upper)) - np.array(schedule.time_in(lower)))[condition, np.arange(len(upper))]
    for row in np.flatnonzero(upper - lower - spent > 1e-9 * upper)[:1]:
        raise DataError(
            f"The interval from {number(lower[row], 6)} to {number(upper[row], 6)} spans a switch, so its failures "
            "belong to no one condition. Use the cycle of the table, or fit without totals."
        )
    ages = upper.copy()
    for c, given in enumerate(totals):
        total = check_number(f"The total for condition {c + 1}", given)
        own = condition == c
        least = float(counts[own] @ lower[own])
        most = float(counts[own] @ upper[own])
        if not (least < total <= most * (1 + 1e-12) or total == most):
            raise DataError(
                f"The ages at failure in condition {c + 1} cannot total {number(total, 8)}: by the table the total "
                f"must be above {number(least, 8)} and at most {number(most, 8)}. Add up each failed unit's age "
                "since it went on test."
            )
        if most > least:
            ages[own] -= (upper - lower)[own] * min(max((most - total) / (most - least), 0.0), 1 - 1e-9)
    times = data.lower.copy()
    times[failed] = ages
    return LifeData.from_times(times, np.isfinite(data.upper), data.counts, data.entry)

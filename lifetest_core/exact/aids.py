"""Around the exact tests: how many failures one needs, and whether its assumption holds."""

from __future__ import annotations

import bisect
import math
from collections.abc import Callable

import numpy as np
from scipy import special

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.ordered import Ordered
from lifetest_core.errors import check_share

MOST_FAILURES = 100_000


def failures_needed(power_at: Callable[[int], float], power: float, *, least: int = 2) -> int | None:
    """Return the fewest failures r with `power_at(r)` ≥ `power`, or None if 100,000 are not enough.

    >>> from lifetest_core.exact import scale_power
    >>> failures_needed(lambda r: scale_power(0.5, n=r, r=r, location_known=True, alternative="less"), 0.9)
    19
    """
    check_share("The power", power)
    enough = least
    while power_at(enough) < power:
        if enough == MOST_FAILURES:
            return None
        enough = min(2 * enough, MOST_FAILURES)
    tried = range(max(least, enough // 2), enough + 1)
    return tried[bisect.bisect_left(tried, True, key=lambda r: power_at(r) >= power)]


def constant_rate_pvalue(data: LifeData, location: float | None = None, shape: float = 1.0) -> float:
    """Return the two-sided p-value of the cumulative total-time-on-test statistic, or NaN with too few failures.

    At a constant rate the time on test at each failure, as a share of the total, is uniform. Ages are counted from
    `location` or the first failure, and raised to `shape`. The mean share is referred to the normal law.
    """
    sample = Ordered.of(data, type_two=True)
    sample = sample.past(sample.first if location is None else location)
    inner = sample.r - (2 if location is None else 1)
    if inner < 3 or not sample.end:
        return math.nan
    sample = sample.scaled(sample.end, shape)
    spent = np.cumsum(sample.counts * sample.ages) + (sample.n - np.cumsum(sample.counts)) * sample.ages
    total = sample.counts @ (spent / spent[-1]) - 1
    return float(2 * special.ndtr(-abs(total - inner / 2) / math.sqrt(inner / 12)))

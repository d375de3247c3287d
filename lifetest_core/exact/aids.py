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
_FEWEST_SHARES = 3
"""With fewer uniform shares than this, their sum is not taken to be normal."""


def failures_needed(power_at: Callable[[int], float], power: float, *, least: int = 2) -> int | None:
    """Return the fewest failures that give a test a stated power.

    The number is doubled until it is enough, and then found by bisection, so the power must rise with it.

    Args:
        power_at: Gives the test's power for a number of failures r.
        power: The power that is wanted.
        least: The fewest failures that the test can take.

    Returns:
        The smallest r with `power_at(r)` ≥ `power`, or None if 100,000 are not enough.

    Example:
        >>> import lifetest_core as lt
        >>> def power_at(r):
        ...     return lt.exact.scale_power(0.5, n=r, r=r, location_known=True, alternative="less")
        >>> lt.exact.failures_needed(power_at, 0.9)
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
    """Test the constant failure rate that the exact tests assume.

    At a constant rate, the total time on test at each failure, as a share of that at the last, is uniform. The sum of
    the m shares is referred to the normal law with mean m/2 and variance m/12.

    Args:
        data: Complete or type II data.
        location: The guarantee time, from which ages are counted. With None they are counted from the first failure.
        shape: A known Weibull shape, to which the ages are raised.

    Returns:
        The two-sided p-value, or NaN with fewer than 4 failures (5 with no `location`).

    Example:
        >>> import lifetest_core as lt
        >>> data = lt.LifeData.from_times([3, 7, 13, 25])  # times on test 12, 24, 36, 48: evenly spread
        >>> round(lt.exact.constant_rate_pvalue(data, location=0), 6)
        1.0
    """
    sample = Ordered.of(data, type_two=True)
    sample = sample.past(sample.first if location is None else location)
    n_shares = sample.r - (2 if location is None else 1)  # the last share is always 1, and that of an origin 0
    if n_shares < _FEWEST_SHARES or not sample.end:
        return math.nan
    sample = sample.scaled(sample.end, shape)
    still_running = sample.n - np.cumsum(sample.counts)
    time_on_test = np.cumsum(sample.counts * sample.ages) + still_running * sample.ages
    sum_of_shares = sample.counts @ (time_on_test / time_on_test[-1]) - 1
    return float(2 * special.ndtr(-abs(sum_of_shares - n_shares / 2) / math.sqrt(n_shares / 12)))

"""Order statistics of the exponential law with scale 1 and no guarantee time (Dubey 1960, chapter II)."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import special

from lifetest_core.errors import check_count, check_share
from lifetest_core.exact.result import check_sizes
from lifetest_core.exact.sampling_laws import Span

BEST_SHARE = float(1 + special.lambertw(-2 * math.exp(-2)).real / 2)
"""The limit of best rank / n: the root of ln(1 − δ) + 2δ = 0."""
_MOST_TERMS = 100_000
"""The longest sum that is taken term by term. A longer one is taken from a formula."""
_ROUNDING = 1e-9
"""Keeps a product such as 100 × 0.29 from falling just below its whole number."""


def power_sum(rank: int, n: int, power: int) -> float:
    """Return Σ l^(−power) for l from n − rank + 1 to n.

    With power 1 that is the mean of the order statistic, and with power 2 its variance.
    """
    n, rank = check_sizes(n, rank, 1)
    if rank <= _MOST_TERMS:
        return float(np.sum(np.arange(n, n - rank, -1, dtype=float) ** -power))
    if power == 1:
        return float(special.digamma(n + 1) - special.digamma(n - rank + 1))
    return float(special.zeta(power, n - rank + 1) - special.zeta(power, n + 1))


def order_moment(rank: int, n: int, order: int = 1) -> float:
    """Return a moment of an exponential order statistic.

    It is built from the cumulants, κ_q = (q − 1)!·Σ l^(−q) for l from n − rank + 1 to n, and so has no alternating sum
    (after Dubey 1960, chapter II).

    Args:
        rank: Which failure, counting from 1.
        n: The number of units.
        order: The order of the moment about 0.

    Returns:
        E[((t − G)/θ)^order], where t is the age at that failure, G the threshold and θ the scale.

    Example:
        >>> import lifetest_core as lt
        >>> round(lt.estimators.order_moment(2, 4), 4)  # 1/4 + 1/3
        0.5833
    """
    cumulants = [math.factorial(q) * power_sum(rank, n, q + 1) for q in range(check_count("The order", order))]
    moments = [1.0]
    for q in range(order):
        moments.append(sum(math.comb(q, i) * cumulants[i] * moments[q - i] for i in range(q + 1)))
    return moments[-1]


def approximate_moments(rank: int, n: int) -> tuple[float, float]:
    """Return the large-sample mean and variance. They worsen as the rank nears n."""
    odds = rank / (n - rank + 1)
    return math.log((n + 1) / (n - rank + 1)) + odds / (2 * (n + 2)), odds / (n + 2)


def order_correlation(i: int, j: int, n: int, *, terms: int | None = None) -> float:
    """Return the correlation of two exponential order statistics.

    It is the earlier one's standard deviation over the later one's (after Dubey 1960, chapter II).

    Args:
        i, j: The two ranks, in either order.
        n: The number of units.
        terms: 1 or 2 for the large-sample series to that many terms, or None for the exact value.

    Returns:
        The correlation.

    Example:
        >>> import lifetest_core as lt
        >>> round(lt.estimators.order_correlation(1, 2, 2), 4)  # √(0.25/1.25)
        0.4472
    """
    i, j = sorted((i, j))
    exact = math.sqrt(power_sum(i, n, 2) / power_sum(j, n, 2))
    if terms is None:
        return exact
    earlier_odds = i / (n - i + 1)
    later_odds = j / (n - j + 1)
    correlation = math.sqrt(earlier_odds / later_odds)
    if terms > 1:
        correlation *= 1 - (later_odds - earlier_odds) / (4 * (n + 2))
    return correlation


def order_cdf(y: Any, rank: int, n: int) -> Any:
    """Return Pr((t_rank − G)/θ ≤ y)."""
    return Span(rank, n - rank + 1).cdf(np.maximum(y, 0.0))


def rank_efficiency(rank: int, n: int, *, against: int | None = None) -> float:
    """Return how efficiently one failure's age estimates the exponential scale.

    The best estimate from r failures has the variance θ²/r. The efficiency is that over the variance of the unbiased
    estimate from the one failure, with a known threshold.

    Args:
        rank: Which failure, counting from 1.
        n: The number of units.
        against: The number of failures r to compare with, by default all n.

    Returns:
        The ratio of the two variances.

    Example:
        >>> import lifetest_core as lt
        >>> round(lt.estimators.rank_efficiency(1, 10), 6)  # the first failure is worth one of the ten
        0.1
    """
    return power_sum(rank, n, 1) ** 2 / (power_sum(rank, n, 2) * (against or n))


def limiting_variance(share: float) -> float:
    """Return the limit of n·Var/θ² for the order statistic at this share of n."""
    return check_share("The share", share) / ((1 - share) * math.log1p(-share) ** 2)


def best_rank(n: int) -> int:
    """Return which single failure best estimates the exponential scale.

    It has the greatest `rank_efficiency`, and lies near 0.797·n (Dubey 1960, chapter II).

    Args:
        n: The number of units.

    Returns:
        The rank, counting from 1.

    Example:
        >>> import lifetest_core as lt
        >>> lt.estimators.best_rank(20)
        16
    """
    if check_count("n", n) > _MOST_TERMS:
        return round(BEST_SHARE * (n + 0.5))
    mean_gaps = 1 / np.arange(n, 0, -1)
    means = np.cumsum(mean_gaps)
    variances = np.cumsum(mean_gaps**2)
    return int(np.argmin(variances / means**2)) + 1


def best_ranks(n: int, failures: int | None = None) -> tuple[int, int]:
    """Return which two failures best estimate the threshold and scale.

    One is the first failure. The other is the best single one among the n − 1 units that outlive it.

    Args:
        n: The number of units.
        failures: The number of failures seen, which limits the second rank. By default all units failed.

    Returns:
        The two ranks, counting from 1.

    Example:
        >>> import lifetest_core as lt
        >>> lt.estimators.best_ranks(21), lt.estimators.best_ranks(21, failures=10)
        ((1, 17), (1, 10))
    """
    n, failures = check_sizes(n, failures or n, 2)
    return 1, min(1 + best_rank(n - 1), failures)


def percentile_rank(share: float, n: int) -> int:
    """Return the rank of a sample percentile: ⌊n·share⌋ + 1, with no interpolation."""
    return min(n, math.floor(n * check_share("A percentile", share) + _ROUNDING) + 1)

"""Order statistics of the exponential law with scale 1 and no guarantee time (Dubey 1960, chapter II)."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import special

from lifetest_core.errors import check_count, check_share
from lifetest_core.exact.result import check_sizes
from lifetest_core.exact.scale import Span

BEST_SHARE = float(1 + special.lambertw(-2 * math.exp(-2)).real / 2)
"""The limit of best rank / n: the root of ln(1 − δ) + 2δ = 0."""
_SCANNED = 100_000


def power_sum(rank: int, n: int, power: int) -> float:
    """Return Σ l^(−power) for l from n − rank + 1 to n: the mean of the order statistic, or with power 2 its
    variance.
    """
    n, rank = check_sizes(n, rank, 1)
    if rank <= _SCANNED:
        return float(np.sum(np.arange(n, n - rank, -1, dtype=float) ** -power))
    if power == 1:
        return float(special.digamma(n + 1) - special.digamma(n - rank + 1))
    return float(special.zeta(power, n - rank + 1) - special.zeta(power, n + 1))


def order_moment(rank: int, n: int, order: int = 1) -> float:
    """Return E[((t_rank − G)/θ)^order], from the cumulants and so with no alternating sum.

    >>> round(order_moment(6, 10), 6)
    0.845635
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
    """Return the correlation of two order statistics: exact, or approximate to 1 or 2 `terms`."""
    i, j = sorted((i, j))
    exact = math.sqrt(power_sum(i, n, 2) / power_sum(j, n, 2))
    low, high = i / (n - i + 1), j / (n - j + 1)
    return exact if terms is None else math.sqrt(low / high) * (1 - (terms > 1) * (high - low) / (4 * (n + 2)))


def order_cdf(y: Any, rank: int, n: int) -> Any:
    """Return Pr((t_rank − G)/θ ≤ y)."""
    return Span(rank, n - rank + 1).cdf(np.maximum(y, 0.0))


def rank_efficiency(rank: int, n: int, *, against: int | None = None) -> float:
    """Return one order statistic's efficiency for θ, against the best use of `against` failures (all n by default)."""
    return power_sum(rank, n, 1) ** 2 / (power_sum(rank, n, 2) * (against or n))


def limiting_variance(share: float) -> float:
    """Return the limit of n·Var/θ² for the order statistic at this share of n."""
    return check_share("The share", share) / ((1 - share) * math.log1p(-share) ** 2)


def best_rank(n: int) -> int:
    """Return the rank of the single failure that best estimates θ.

    >>> best_rank(20)
    16
    """
    if check_count("n", n) > _SCANNED:
        return round(BEST_SHARE * (n + 0.5))
    inverse = 1 / np.arange(n, 0, -1)
    return int(np.argmin(np.cumsum(inverse**2) / np.cumsum(inverse) ** 2)) + 1


def best_ranks(n: int, failures: int | None = None) -> tuple[int, int]:
    """Return the two ranks that best estimate G and θ together, within the failures seen."""
    n, failures = check_sizes(n, failures or n, 2)
    return 1, min(1 + best_rank(n - 1), failures)


def percentile_rank(share: float, n: int) -> int:
    """Return the rank of a sample percentile: ⌊n·share⌋ + 1, with no interpolation."""
    return min(n, math.floor(n * check_share("A percentile", share) + 1e-9) + 1)

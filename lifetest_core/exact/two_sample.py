"""Do two lots have the same guarantee time? Epstein and Tsao's test, for a common unknown scale.

D is the second lot's first failure less the first lot's, less the claimed difference. U is the total time on test of
both lots past their first failures, and U/θ ~ Gamma(k) with k = r₁ + r₂ − 2.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import special

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.ordered import Ordered
from lifetest_core.errors import LifeTestError, check_number
from lifetest_core.exact.poisson_sums import decay_above, decay_below
from lifetest_core.exact.result import ExactResult, check_sizes, check_test, exact_result, power_curve
from lifetest_core.jets import Array


def _degrees(r1: int, r2: int) -> int:
    if r1 + r2 < 3:
        raise LifeTestError("The two lots need three failures between them at least. Run the tests longer.")
    return r1 + r2 - 2


def _one_sided_limit(alpha: float, k: int, n1: int, n2: int) -> float:
    """Return the τ with Pr(D > τU) = alpha. Lot 2 starts later with chance n1/(n1 + n2), not one half."""
    w1 = n1 / (n1 + n2)
    if alpha <= w1:
        return math.expm1(math.log(w1 / alpha) / k) / n2
    return -math.expm1(math.log((1 - w1) / (1 - alpha)) / k) / n1


def _limits(alpha: float, alternative: str, k: int, n1: int, n2: int) -> tuple[float, float]:
    """Return the range of D/U outside which the test rejects."""
    if alternative == "two-sided":
        c = math.expm1(-math.log(alpha) / k)
        return -c / n1, c / n2
    if alternative == "greater":
        return -math.inf, _one_sided_limit(alpha, k, n1, n2)
    return -_one_sided_limit(alpha, k, n2, n1), math.inf


def two_sample_test(
    first: LifeData, second: LifeData, *, difference: float = 0.0, alternative: str = "two-sided", alpha: float = 0.05
) -> ExactResult:
    """Test whether two lots have the same guarantee time.

    Both are exponential with one unknown scale. The statistic is w = k·n·|D|/U ~ F(2, 2k), with k = r₁ + r₂ − 2.
    D is the gap between the first failures less `difference`, n the size of the lot that starts later by D, and U the
    total time on test past each lot's first failure. One-sided, w has the sign of D. This is Epstein and Tsao's test,
    after Dubey (1960).

    Args:
        first, second: The two lots, each as complete or type II data.
        difference: The claimed G₂ − G₁.
        alternative: "two-sided", "less", or "greater" for a G₂ − G₁ above the claim.
        alpha: The level of the test.

    Returns:
        An `ExactResult`, whose interval is for G₂ − G₁.

    Example:
        >>> import lifetest_core as lt
        >>> lots = lt.LifeData.from_times([10, 20]), lt.LifeData.from_times([40, 50])
        >>> result = lt.exact.two_sample_test(*lots)
        >>> round(result.statistic, 4), round(result.pvalue, 4)  # 2 × 2 × 30/20, and (1 + 6/2)^−2
        (6.0, 0.0625)
    """
    check_test(alpha, alternative)
    lot1 = Ordered.of(first, type_two=True)
    lot2 = Ordered.of(second, type_two=True)
    k = _degrees(lot1.r, lot2.r)
    pooled = lot1.past(lot1.first).time_on_test() + lot2.past(lot2.first).time_on_test()
    if not pooled:
        raise LifeTestError(
            "In each lot all failures are at one age, so the scale cannot be estimated. Record finer ages."
        )
    gap = lot2.first - lot1.first
    ratio = (gap - check_number("The difference", difference)) / pooled  # D/U
    low, high = _limits(alpha, alternative, k, lot1.n, lot2.n)

    def signed_w(d_over_u: float) -> float:
        return k * d_over_u * (lot2.n if d_over_u >= 0 else lot1.n)

    statistic = signed_w(ratio)
    both_tails = math.exp(-k * math.log1p(abs(statistic) / k))
    if alternative == "two-sided":
        statistic = abs(statistic)
        critical = (0.0, signed_w(high))
        pvalue = both_tails
    else:
        critical = (signed_w(low), signed_w(high))
        own_tail = both_tails * (lot1.n if ratio >= 0 else lot2.n) / (lot1.n + lot2.n)
        leans_to_alternative = (ratio >= 0) == (alternative == "greater")
        pvalue = own_tail if leans_to_alternative else 1 - own_tail
    return exact_result(
        statistic, critical, pvalue, alpha, alternative, value=gap, lower=gap - high * pooled, upper=gap - low * pooled
    )


def _exceeds(h: Array, tau: float, k: int, n1: int, n2: int) -> Array:
    """Return Pr(D > τU) when (G₂ − G₁)/θ is h."""
    if tau == math.inf:
        return np.zeros(len(h))
    if tau < 0:
        return 1 - _exceeds(-h, -tau, k, n2, n1)
    w1 = n1 / (n1 + n2)
    w2 = n2 / (n1 + n2)
    later = h > 0
    chance = w1 * np.exp(n2 * h - k * math.log1p(n2 * tau))
    if tau == 0:
        chance[later] = 1 - w2 * np.exp(-n1 * h[later])
    else:
        x = h[later] / tau
        chance[later] = (
            special.gammainc(k, x)
            + w1 * decay_above(k, x, n2 * tau)
            - w2 * np.array([decay_below(k, point, n1 * tau) for point in x])
        )
    return chance


def two_sample_power(
    shift: Any, *, n1: int, r1: int, n2: int, r2: int, alpha: float = 0.05, alternative: str = "two-sided"
) -> Any:
    """Return the power of `two_sample_test`.

    It comes from the exact law of the statistic when the difference is not the claimed one.

    Args:
        shift: The true G₂ − G₁ less the claimed one, over the scale θ: a number or an array.
        n1, r1, n2, r2: The numbers of units and of failures in each lot.
        alpha, alternative: As in `two_sample_test`.

    Returns:
        The chance of rejecting the claim, in the form of `shift`.

    Example:
        >>> import lifetest_core as lt
        >>> lt.exact.two_sample_power([0, 0.3], n1=10, r1=6, n2=15, r2=5).round(4).tolist()  # alpha if it is true
        [0.05, 0.6285]
    """
    check_test(alpha, alternative)
    n1, r1 = check_sizes(n1, r1, 1)
    n2, r2 = check_sizes(n2, r2, 1)
    k = _degrees(r1, r2)
    low, high = _limits(alpha, alternative, k, n1, n2)
    return power_curve("shift", shift, lambda h: _exceeds(h, high, k, n1, n2) + _exceeds(-h, -low, k, n2, n1))

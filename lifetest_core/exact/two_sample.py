"""Do two lots have the same guarantee time? Epstein and Tsao's test, for a common unknown scale."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import special

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.ordered import Ordered
from lifetest_core.errors import LifeTestError, check_number
from lifetest_core.exact.location import beyond, log_poisson
from lifetest_core.exact.result import ExactResult, check_sizes, check_test, power_curve, result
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
    """Test G₂ − G₁ = `difference`; "greater" means that the second lot's guarantee time is longer.

    Two-sided, the statistic is w ~ F(2, 2(r₁ + r₂ − 2)). One-sided, it is w with the sign of the difference.
    """
    check_test(alpha, alternative)
    a = Ordered.of(first, type_two=True)
    b = Ordered.of(second, type_two=True)
    k = _degrees(a.r, b.r)
    pooled = a.past(a.first).time_on_test() + b.past(b.first).time_on_test()
    if not pooled:
        raise LifeTestError(
            "In each lot all failures are at one age, so the scale cannot be estimated. Record finer ages."
        )
    gap = b.first - a.first
    slope = (gap - check_number("The difference", difference)) / pooled
    low, high = _limits(alpha, alternative, k, a.n, b.n)

    def signed(x: float) -> float:
        return k * x * (b.n if x >= 0 else a.n)

    tail, statistic, critical = (
        math.exp(-k * math.log1p(abs(signed(slope)) / k)),
        signed(slope),
        (signed(low), signed(high)),
    )
    if alternative == "two-sided":
        pvalue = tail
        statistic = abs(statistic)
        critical = (0.0, critical[1])
    else:
        further = tail * (a.n if slope >= 0 else b.n) / (a.n + b.n)
        pvalue = further if (slope >= 0) == (alternative == "greater") else 1 - further
    return result(statistic, critical, pvalue, alpha, alternative, gap, gap - high * pooled, gap - low * pooled)


def _within(k: int, x: float, rate: float) -> float:
    """Return E[exp(−rate·(x − Y)); Y < x] for Y ~ Gamma(k), by whichever form is stable."""
    z = (1 - rate) * x
    lead = math.exp(log_poisson(k, x))
    if z >= k:
        return float(math.exp(-rate * x - k * math.log1p(-rate)) * special.gammainc(k, z))
    if not lead:
        return 0.0
    if z > -k:
        return float(lead * (1 + np.cumprod(z / (k + np.arange(1, 10 * math.sqrt(k) + 60))).sum()))
    reach = 12 * math.sqrt(-z) + 40
    if reach > 1e5:  # the Poisson weights are then so narrow that their mean will do
        return lead * k / (k - z)
    i = np.arange(max(0, math.floor(-z - reach)), math.ceil(-z + reach))
    weights = np.exp(log_poisson(i, -z))
    return float(lead * (weights @ (k / (k + i))) / weights.sum())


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
            + w1 * beyond(k, x, n2 * tau)
            - w2 * np.array([_within(k, point, n1 * tau) for point in x])
        )
    return chance


def two_sample_power(
    shift: Any, *, n1: int, r1: int, n2: int, r2: int, alpha: float = 0.05, alternative: str = "two-sided"
) -> Any:
    """Return the power of `two_sample_test` when (G₂ − G₁)/θ is `shift`, a number or an array.

    >>> round(two_sample_power(0.3, n1=10, r1=6, n2=15, r2=5), 4)
    0.6285
    """
    check_test(alpha, alternative)
    (n1, r1) = check_sizes(n1, r1, 1)
    (n2, r2) = check_sizes(n2, r2, 1)
    k = _degrees(r1, r2)
    low, high = _limits(alpha, alternative, k, n1, n2)
    return power_curve("shift", shift, lambda h: _exceeds(h, high, k, n1, n2) + _exceeds(-h, -low, k, n2, n1))

"""Tests of the scale θ: the mean life beyond the guarantee time."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from scipy import special

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.ordered import Ordered
from lifetest_core.errors import LifeTestError, check_positive
from lifetest_core.exact.result import ExactResult, check_sizes, check_test, power_curve, result


@dataclass(frozen=True)
class TotalTime:
    """The law of X/θ when X is a total time on test: Gamma(k). `height` is ln(y·density), up to a constant."""

    k: int

    def cdf(self, y: Any) -> Any:
        """Return Pr(Y ≤ y)."""
        return special.gammainc(self.k, y)

    def sf(self, y: Any) -> Any:
        """Return Pr(Y > y)."""
        return special.gammaincc(self.k, y)

    def below(self, share: Any) -> Any:
        """Return the point with this share below it."""
        return special.gammaincinv(self.k, share)

    def above(self, share: float) -> float:
        """Return the point with this share above it."""
        return special.gammainccinv(self.k, share)

    def height(self, y: float) -> float:
        """Return the function that is equal at the two limits of the unbiased test."""
        return self.k * np.log(y) - y

    def peak(self) -> float:
        """Return where `height` is greatest."""
        return float(self.k)

    def mean(self) -> float:
        """Return E Y."""
        return float(self.k)

    def limits(self, alpha: float, alternative: str) -> tuple[float, float]:
        """Return the range outside which the test rejects. Two-sided, it is the unbiased one, not the equal-tailed."""
        if alternative != "two-sided":
            return (self.below(alpha), np.inf) if alternative == "less" else (0.0, self.above(alpha))

        def imbalance(share: float) -> float:
            return self.height(self.below(share * alpha)) - self.height(self.above((1 - share) * alpha))

        share = scipy.optimize.brentq(imbalance, 1e-9, 1 - 1e-9, xtol=1e-15)
        return self.below(share * alpha), self.above((1 - share) * alpha)

    def pvalue(self, y: float, alternative: str) -> float:
        """Return the smallest level that rejects."""
        if alternative != "two-sided":
            return self.cdf(y) if alternative == "less" else self.sf(y)
        peak = self.peak()
        if not 0 < y < np.inf or self.height(y) >= self.height(peak):
            return float(0 < y < np.inf)
        factor = 2.0 if y < peak else 0.5
        far = peak * factor
        while far > 1e-300 and self.height(far) > self.height(y):
            far *= factor
        twin = 0.0
        if far > 1e-300:
            ends = (peak if far == peak * factor else far / factor, far)
            twin = scipy.optimize.brentq(lambda x: self.height(x) - self.height(y), *ends, xtol=1e-305, rtol=1e-14)
        return self.cdf(min(y, twin)) + self.sf(max(y, twin))


@dataclass(frozen=True)
class Span(TotalTime):
    """The law of X/θ when X spans k failures and a − 1 units outlive it: exp(−X/θ) ~ Beta(a, k)."""

    a: int

    def cdf(self, y: Any) -> Any:
        """Return Pr(Y ≤ y)."""
        return np.where(
            y < 1, special.betainc(self.k, self.a, -np.expm1(-y)), special.betaincc(self.a, self.k, np.exp(-y))
        )

    def sf(self, y: Any) -> Any:
        """Return Pr(Y > y)."""
        return np.where(
            y < 1, special.betaincc(self.k, self.a, -np.expm1(-y)), special.betainc(self.a, self.k, np.exp(-y))
        )

    def below(self, share: Any) -> Any:
        """Return the point with this share below it."""
        return -np.log1p(-special.betaincinv(self.k, self.a, share))

    def above(self, share: float) -> float:
        """Return the point with this share above it."""
        return -np.log(special.betaincinv(self.a, self.k, share))

    def height(self, y: float) -> float:
        """Return the function that is equal at the two limits of the unbiased test."""
        return np.log(y) - self.a * y + (self.k - 1) * np.log(-np.expm1(-y))

    def peak(self) -> float:
        """Return where `height` is greatest."""
        if self.k == 1:
            return 1 / self.a
        return scipy.optimize.brentq(
            lambda y: 1 / y - self.a + (self.k - 1) * np.exp(-y) / -np.expm1(-y),
            1 / self.a,
            self.k / self.a,
            xtol=1e-300,
        )

    def mean(self) -> float:
        """Return E Y."""
        return float(special.digamma(self.a + self.k) - special.digamma(self.a))


def _law(n: int, r: int, location_known: bool, shortcut: bool) -> TotalTime:
    n, r = check_sizes(n, r, 1 if location_known else 2)
    k = r if location_known else r - 1
    return Span(k, n - r + 1) if shortcut else TotalTime(k)


def spread_out(sample: Ordered) -> Ordered:
    """Return the sample with ages counted from its first failure, which must not be its last too."""
    if len(sample.ages) < 2:
        raise LifeTestError(
            "This test needs failures at two different ages at least. Run the test longer, "
            "or use a test with more known."
        )
    return sample.past(sample.first)


def scale_test(
    data: LifeData,
    theta0: float,
    location: float | None = None,
    *,
    shortcut: bool = False,
    alternative: str = "two-sided",
    alpha: float = 0.05,
    shape: float = 1.0,
) -> ExactResult:
    """Test θ = `theta0` on complete or type II exponential data, with the guarantee time `location` known or not.

    The statistic is the total time on test over θ₀, or with `shortcut` the last failure's age over θ₀, both counted
    from the guarantee time or the first failure (Dubey 1960, chapter III). With a known Weibull `shape` and a known
    location, `theta0` and the interval are for the Weibull scale.

    >>> data = LifeData.from_times([112, 131, 158, 190, 247, 305]).with_survivors(10)
    >>> round(scale_test(data, 100).pvalue, 4)
    0.0183
    """
    check_test(alpha, alternative)
    sample = Ordered.of(data, type_two=True)
    if check_positive("The shape", shape) != 1 and location is None:
        raise LifeTestError("A Weibull shape needs a known guarantee time. Give location=, often 0.")
    with np.errstate(all="ignore"):
        sample = (spread_out(sample) if location is None else sample.past(location)).scaled(
            check_positive("theta0", theta0), shape
        )
        law = _law(sample.n, sample.r, location is not None, shortcut)
        y = np.float64(sample.end if shortcut else sample.time_on_test())
        if not 0 < y < np.inf:
            raise LifeTestError(
                "The time on test past the threshold is 0, or out of all scale with the claim. Check both."
            )
        low, high = law.limits(alpha, alternative)
        ends = theta0 * (y / np.array([law.mean(), high, low])) ** (1 / shape)
        return result(y, (low, high), law.pvalue(y, alternative), alpha, alternative, *ends)


def scale_power(
    ratio: Any,
    *,
    n: int,
    r: int,
    location_known: bool,
    shortcut: bool = False,
    alpha: float = 0.05,
    alternative: str = "two-sided",
    shape: float = 1.0,
) -> Any:
    """Return the power of `scale_test` when θ/θ₀ is `ratio`, a number or an array.

    >>> round(scale_power(0.5, n=10, r=10, location_known=True), 4)
    0.5368
    """
    check_test(alpha, alternative)
    law = _law(n, r, location_known, shortcut)
    shape = check_positive("The shape", shape)
    low, high = law.limits(alpha, alternative)
    return power_curve("ratio", ratio, lambda x: law.cdf(low / x**shape) + law.sf(high / x**shape), positive=True)

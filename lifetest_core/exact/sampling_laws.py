"""The sampling laws of a total time on test and of a span of failures, in units of the scale θ."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from scipy import special

_NEAR_ZERO = 1e-300
"""About the smallest float. A search towards 0 gives up here."""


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
        if alternative == "less":
            return self.below(alpha), np.inf
        if alternative == "greater":
            return 0.0, self.above(alpha)

        def imbalance(share: float) -> float:
            """Return the difference in height of the two limits, when this share of alpha is in the lower tail."""
            return self.height(self.below(share * alpha)) - self.height(self.above((1 - share) * alpha))

        share = scipy.optimize.brentq(imbalance, 1e-9, 1 - 1e-9, xtol=1e-15)
        return self.below(share * alpha), self.above((1 - share) * alpha)

    def pvalue(self, y: float, alternative: str) -> float:
        """Return the smallest level that rejects."""
        if alternative == "less":
            return self.cdf(y)
        if alternative == "greater":
            return self.sf(y)
        if not 0 < y < np.inf:
            return 0.0
        peak = self.peak()
        if self.height(y) >= self.height(peak):
            return 1.0
        twin = self._twin(y, peak)
        return self.cdf(min(y, twin)) + self.sf(max(y, twin))

    def _twin(self, y: float, peak: float) -> float:
        """Return the point on the other side of the peak that is as high as y."""
        factor = 2.0 if y < peak else 0.5
        near = peak
        far = peak * factor
        while far > _NEAR_ZERO and self.height(far) > self.height(y):
            near = far
            far *= factor
        if far <= _NEAR_ZERO:
            return 0.0
        return scipy.optimize.brentq(lambda x: self.height(x) - self.height(y), near, far, xtol=1e-305, rtol=1e-14)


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

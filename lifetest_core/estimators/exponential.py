"""Percentile estimators for the exponential law, with their exact moments and sampling laws (Dubey 1960,
chapter IV).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.ordered import Ordered
from lifetest_core.errors import LifeTestError, NoEstimateError, check_choice, check_positive
from lifetest_core.estimators.order import best_rank, best_ranks, order_cdf, percentile_rank, power_sum
from lifetest_core.estimators.result import QuickEstimate, estimate
from lifetest_core.exact.scale import Span
from lifetest_core.quadrature import gauss_rule


@dataclass(frozen=True)
class PercentileRule:
    """How sample percentiles give the estimates, and how those are distributed when G = 0 and θ = 1.

    With one share, `known` is "scale" (case I) or "threshold" (case II). With two, both are estimated (case III).
    A plain rule equates sample and population percentiles; an unbiased one uses the order statistic's own mean.
    """

    n: int
    shares: tuple[float, ...]
    known: str | None = None
    unbiased: bool = True

    def __post_init__(self) -> None:
        if len(self.shares) != (2 if self.known is None else 1):
            raise LifeTestError("Give one percentile with one parameter known, or two percentiles with neither.")
        if self.known is not None:
            check_choice("known", self.known, ("scale", "threshold"))
        elif self.ranks[0] >= self.ranks[1]:
            raise LifeTestError(
                "The two percentiles must pick different failures, the earlier first. Spread them further apart."
            )

    @property
    def ranks(self) -> tuple[int, ...]:
        """The ranks of the failures that are used."""
        return tuple(percentile_rank(share, self.n) for share in self.shares)

    @property
    def marks(self) -> tuple[float, ...]:
        """The value of (t − G)/θ that each of those failures is taken to have."""
        if self.unbiased:
            return tuple(power_sum(rank, self.n, 1) for rank in self.ranks)
        return tuple(-math.log1p(-share) for share in self.shares)

    def _weights(self) -> np.ndarray:
        """Return threshold and scale (rows) as linear in the order statistics and a constant (columns)."""
        first, last = self.marks[0], self.marks[-1]
        if self.known:
            return np.array([[1.0, -first], [0.0, 1.0]] if self.known == "scale" else [[0.0, 0.0], [1 / first, 0.0]])
        return np.array([[last, -first, 0.0], [-1.0, 1.0, 0.0]]) / (last - first)

    def means(self) -> tuple[float, float]:
        """Return the means of the threshold and scale estimates."""
        threshold, scale = self._weights() @ [*(power_sum(rank, self.n, 1) for rank in self.ranks), 1.0]
        return float(threshold), float(scale)

    def covariance(self, *, limit: bool = False) -> np.ndarray:
        """Return the covariance of (threshold, scale): exact, or the `limit` of n times it."""
        spreads = [p / (1 - p) for p in self.shares] if limit else [power_sum(rank, self.n, 2) for rank in self.ranks]
        weights = (PercentileRule(self.n, self.shares, self.known, False) if limit else self)._weights()[:, :-1]
        return weights @ np.minimum.outer(spreads, spreads) @ weights.T

    def scale_cdf(self, x: float) -> float:
        """Return Pr(scale estimate ≤ x)."""
        i, mark = (0, 0.0) if self.known else (self.ranks[0], self.marks[0])
        return float(
            x >= 1 if self.known == "scale" else order_cdf(x * (self.marks[-1] - mark), self.ranks[-1] - i, self.n - i)
        )

    def threshold_cdf(self, x: float) -> float:
        """Return Pr(threshold estimate ≤ x)."""
        i = self.ranks[0]
        j = self.ranks[-1]
        first = self.marks[0]
        if self.known:
            return float(x >= 0 if self.known == "threshold" else order_cdf(x + first, i, self.n))
        slope = first / (self.marks[1] - first)
        gap = Span(j - i, self.n - j + 1)
        kink = float(gap.cdf(np.float64(max(-x / slope, 0.0))))
        shares, weights = gauss_rule(np.unique([0.0, kink, *special.ndtr(np.arange(-7, 7.1, 0.2))]))
        return float(weights @ order_cdf(x + slope * gap.below(shares), i, self.n))


def exponential_percentiles(
    data: LifeData | Ordered,
    shares: Sequence[float] | None = None,
    *,
    threshold: float | None = None,
    scale: float | None = None,
    unbiased: bool = True,
) -> QuickEstimate:
    """Estimate whichever of `threshold` and `scale` is not given, from one percentile or two: by default the best.

    With a known threshold and the default share, this is the best single order statistic.

    >>> data = LifeData.from_times([112, 131, 158, 190, 247, 305]).with_survivors(10)
    >>> round(exponential_percentiles(data, threshold=100).params["scale"], 2)
    242.42
    """
    sample = Ordered.of(data)
    if threshold is not None and scale is not None:
        raise LifeTestError("With both the threshold and the scale given there is nothing to estimate. Leave one out.")
    known = "scale" if scale is not None else "threshold" if threshold is not None else None
    if shares is None:
        best = (
            (1,)
            if known == "scale"
            else (min(best_rank(sample.n), sample.r),)
            if known
            else best_ranks(sample.n, sample.r)
        )
        shares = [(rank - 0.5) / sample.n for rank in best]
    rule = PercentileRule(sample.n, tuple(shares), known, unbiased)
    ages = [sample.at_rank(rank) for rank in rule.ranks]
    marks = rule.marks
    if threshold is not None:
        scale = sample.past(threshold).at_rank(rule.ranks[0]) / marks[0]
    elif scale is None:
        if ages[0] == ages[1]:
            raise NoEstimateError("The two percentiles fall at the same age. Spread them further apart.")
        scale = (ages[1] - ages[0]) / (marks[1] - marks[0])
    origin = ages[0] - marks[0] * check_positive("The scale", scale) if threshold is None else threshold
    errors = dict(zip(("threshold", "scale"), (scale * np.sqrt(np.diag(rule.covariance()))).tolist(), strict=True))
    return estimate(
        1.0, scale, origin, sample.first, stderr={name: error for name, error in errors.items() if name != known}
    )

"""Percentile estimators for the exponential law, with their exact sampling laws (Dubey 1960, chapter IV)."""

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
from lifetest_core.exact.sampling_laws import Span
from lifetest_core.quadrature import gauss_rule

_PANEL_EDGES = special.ndtr(np.arange(-7, 7.1, 0.2))
"""The edges of the panels for an integral over a probability. They crowd into both tails."""


@dataclass(frozen=True)
class PercentileRule:
    """An exponential percentile estimator, with its exact sampling law.

    Each failure that is used is taken to lie at G + mark·θ, and those equations give the threshold G, the scale θ or
    both (Dubey 1960, chapter IV). For G = 0 and θ = 1, `means()` and `covariance()` give the moments of the two
    estimates, and `threshold_cdf(x)` and `scale_cdf(x)` their distributions.

    Attributes:
        n: The number of units.
        shares: The percentiles as shares: one if a parameter is known, and otherwise two.
        known: "scale" (Dubey's case I), "threshold" (case II), or None to estimate both (case III).
        unbiased: Whether a mark is the order statistic's own mean. Otherwise it is the percentile, −ln(1 − share).
        ranks, marks: The rank, ⌊n·share⌋ + 1, and the mark of each failure that is used.

    Example:
        >>> import lifetest_core as lt
        >>> rule = lt.estimators.PercentileRule(10, (0.05,), known="scale")
        >>> rule.ranks, round(rule.marks[0], 6)  # the first of ten failures comes θ/10 after G on average
        ((1,), 0.1)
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
        first = self.marks[0]
        last = self.marks[-1]
        if self.known == "scale":
            return np.array([[1.0, -first], [0.0, 1.0]])
        if self.known == "threshold":
            return np.array([[0.0, 0.0], [1 / first, 0.0]])
        return np.array([[last, -first, 0.0], [-1.0, 1.0, 0.0]]) / (last - first)

    def means(self) -> tuple[float, float]:
        """Return the means of the threshold and scale estimates."""
        threshold, scale = self._weights() @ [*(power_sum(rank, self.n, 1) for rank in self.ranks), 1.0]
        return float(threshold), float(scale)

    def covariance(self, *, limit: bool = False) -> np.ndarray:
        """Return the covariance of (threshold, scale): exact, or the `limit` of n times it."""
        if limit:
            variances = [share / (1 - share) for share in self.shares]
            rule = PercentileRule(self.n, self.shares, self.known, unbiased=False)
        else:
            variances = [power_sum(rank, self.n, 2) for rank in self.ranks]
            rule = self
        weights = rule._weights()[:, :-1]
        # The covariance of two order statistics is the variance of the earlier one.
        return weights @ np.minimum.outer(variances, variances) @ weights.T

    def scale_cdf(self, x: float) -> float:
        """Return Pr(scale estimate ≤ x)."""
        if self.known == "scale":
            return float(x >= 1)
        if self.known == "threshold":
            return float(order_cdf(x * self.marks[0], self.ranks[0], self.n))
        # The gap between the two failures is an order statistic of the units that outlive the earlier one.
        earlier, later = self.ranks
        earlier_mark, later_mark = self.marks
        return float(order_cdf(x * (later_mark - earlier_mark), later - earlier, self.n - earlier))

    def threshold_cdf(self, x: float) -> float:
        """Return Pr(threshold estimate ≤ x)."""
        if self.known == "threshold":
            return float(x >= 0)
        if self.known == "scale":
            return float(order_cdf(x + self.marks[0], self.ranks[0], self.n))
        # The estimate is the earlier failure less slope × gap. The two are independent, so integrate over the gap.
        earlier, later = self.ranks
        earlier_mark, later_mark = self.marks
        slope = earlier_mark / (later_mark - earlier_mark)
        gap = Span(later - earlier, self.n - later + 1)
        kink = float(gap.cdf(np.float64(max(-x / slope, 0.0))))
        shares, weights = gauss_rule(np.unique([0.0, kink, *_PANEL_EDGES]))
        return float(weights @ order_cdf(x + slope * gap.below(shares), earlier, self.n))


def _best_shares(sample: Ordered, known: str | None) -> list[float]:
    """Return the percentiles that pick the best of the failures seen."""
    if known == "scale":
        ranks = [1]
    elif known == "threshold":
        ranks = [min(best_rank(sample.n), sample.r)]
    else:
        ranks = list(best_ranks(sample.n, sample.r))
    return [(rank - 0.5) / sample.n for rank in ranks]


def exponential_percentiles(
    data: LifeData | Ordered,
    shares: Sequence[float] | None = None,
    *,
    threshold: float | None = None,
    scale: float | None = None,
    unbiased: bool = True,
) -> QuickEstimate:
    """Estimate an exponential law from one or two percentiles.

    It estimates whichever of the threshold and the scale is not given, by a `PercentileRule`. With a known threshold
    and the default share, this is the best single order statistic.

    Args:
        data: The first failures of a test with one end.
        shares: The percentiles as shares: one if a parameter is given, and otherwise two. By default they are the best.
        threshold, scale: The one that is known, if either is.
        unbiased: Whether to use the order statistics' own means in place of the law's percentiles.

    Returns:
        A `QuickEstimate` with shape 1, and the standard errors of what was estimated.

    Example:
        >>> import lifetest_core as lt
        >>> data = lt.LifeData.from_times([112, 131, 158, 190, 247, 305]).with_survivors(10)
        >>> quick = lt.estimators.exponential_percentiles(data, threshold=100)
        >>> round(quick.params["scale"], 2)  # 205/(1/10 + 1/9 + … + 1/5)
        242.42
    """
    sample = Ordered.of(data)
    if threshold is not None and scale is not None:
        raise LifeTestError("With both the threshold and the scale given there is nothing to estimate. Leave one out.")
    known = None
    if scale is not None:
        known = "scale"
    elif threshold is not None:
        known = "threshold"
    if shares is None:
        shares = _best_shares(sample, known)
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
    threshold_error, scale_error = (scale * np.sqrt(np.diag(rule.covariance()))).tolist()
    errors = {"threshold": threshold_error, "scale": scale_error}
    if known:
        del errors[known]
    return estimate(1.0, scale, origin, sample.first, stderr=errors)

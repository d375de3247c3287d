"""Tests of the guarantee time G, alone and jointly with the scale."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from scipy import special

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.ordered import Ordered
from lifetest_core.errors import check_count, check_number, check_positive, check_share
from lifetest_core.exact.poisson_sums import decay_above, indices
from lifetest_core.exact.result import ExactResult, check_sizes, check_test, exact_result, power_curve
from lifetest_core.exact.scale import spread_out
from lifetest_core.jets import Array


@dataclass(frozen=True)
class _Pivot:
    """The law of V = (t₁ − G₀)/K under the claim, for r failures among n units.

    By `kind`, K is θ/n ("known"), U/n ("full") or the range of the failures ("shortcut"). U is the total time on test
    past the first failure, t₁.
    """

    kind: str
    n: int
    r: int

    @classmethod
    def of(cls, n: int, r: int, scale_known: bool, shortcut: bool) -> _Pivot:
        if scale_known:
            return cls("known", *check_sizes(n, r, 1))
        return cls("shortcut" if shortcut else "full", *check_sizes(n, r, 2))

    def hazard(self, v: float) -> float:
        """Return −ln Pr(V > v) under the claim."""
        if self.kind == "shortcut":
            return float(np.log1p(self.n * v / indices(self.n - self.r + 1, self.n)).sum())
        return v if self.kind == "known" else (self.r - 1) * math.log1p(v)

    def critical(self, share: float) -> float:
        """Return the c with Pr(V > c) = share."""
        if self.kind == "known":
            return -math.log(share)
        c = math.expm1(-math.log(share) / (self.r - 1))
        if self.kind == "full":
            return c
        # The root lies between those of a sum whose terms all equal its largest, and all its smallest.
        low = c * (self.n - self.r + 1) / self.n
        high = c * (self.n - 1) / self.n
        return scipy.optimize.brentq(
            lambda v: self.hazard(v) + math.log(share), low * 0.999, high * 1.001, xtol=1e-300, rtol=1e-15
        )

    def exceeds(self, share: float, d: Array) -> Array:
        """Return Pr(V > critical(share)) when n(G − G₀)/θ is d."""
        n = self.n
        k = self.r - 1
        c = self.critical(share)
        later = d > 0
        chance = np.exp(np.minimum(0.0, d + math.log(share)))
        if self.kind == "full":
            chance[later] = special.gammainc(k, d[later] / c) + decay_above(k, d[later] / c, c)
        elif self.kind == "shortcut":
            j = indices(0, k)
            x = d[later] / (n * c)
            log_weights = special.gammaln(n) - special.gammaln(j + 1) - special.gammaln(n - j)
            log_weights -= np.cumsum(np.log1p(n * c / indices(n - k, n)))[::-1]
            binomial_sums = [
                np.exp(log_weights + special.xlogy(j, -np.expm1(-point)) - (n - 1 - j) * point).sum() for point in x
            ]
            chance[later] = special.betainc(k, n - k, -np.expm1(-x)) + binomial_sums
        return chance


def location_test(
    data: LifeData,
    g0: float,
    *,
    scale: float | None = None,
    shortcut: bool = False,
    alternative: str = "two-sided",
    alpha: float = 0.05,
) -> ExactResult:
    """Test a claim about the guarantee time G.

    With a known scale the statistic is n(t₁ − G₀)/θ, where t₁ is the first failure among n units. Otherwise it is
    Z = n(r − 1)(t₁ − G₀)/U ~ F(2, 2r − 2), where U is the total time on test past t₁ (Dubey 1960, chapter III). In the
    two-sided test, a failure before G₀ refutes the claim outright.

    Args:
        data: Complete or type II data, with r failures.
        g0: The claimed guarantee time G₀, before which nothing fails.
        scale: The exponential scale θ, or None if it is not known.
        shortcut: Whether to use s = (t₁ − G₀)/(t_r − t₁) in place of Z. With a known scale it has no effect.
        alternative: "two-sided", or "less" or "greater" for G against G₀.
        alpha: The level of the test.

    Returns:
        An `ExactResult`, whose interval is for G.

    Example:
        >>> import lifetest_core as lt
        >>> data = lt.LifeData.from_times([112, 131, 158, 190, 247, 305]).with_survivors(10)
        >>> result = lt.exact.location_test(data, 20)
        >>> round(result.statistic, 2), round(result.pvalue, 4)  # 10 × 5 × 92/1243
        (3.7, 0.0627)
    """
    check_test(alpha, alternative)
    sample = Ordered.of(data, type_two=True)
    if scale is not None:
        unit = check_positive("The scale", scale) / sample.n
    elif shortcut:
        unit = spread_out(sample).end
    else:
        unit = spread_out(sample).time_on_test() / sample.n
    pivot = _Pivot.of(sample.n, sample.r, scale is not None, shortcut)
    v = (sample.first - check_number("g0", g0)) / unit
    factor = sample.r - 1 if pivot.kind == "full" else 1
    hazard = pivot.hazard(max(v, 0.0))
    if alternative == "less":
        low = pivot.critical(1 - alpha)
        high = np.inf
        pvalue = -math.expm1(-hazard)
    else:
        low = 0.0 if alternative == "two-sided" else -np.inf
        high = pivot.critical(alpha)
        pvalue = 0.0 if v < low else math.exp(-hazard)
    return exact_result(
        factor * v,
        (factor * low, factor * high),
        pvalue,
        alpha,
        alternative,
        value=sample.first,
        lower=sample.first - high * unit,
        upper=sample.first - low * unit,
    )


def location_power(
    shift: Any,
    *,
    n: int,
    r: int,
    scale_known: bool = False,
    shortcut: bool = False,
    alpha: float = 0.05,
    alternative: str = "two-sided",
) -> Any:
    """Return the power of `location_test`.

    It comes from the exact law of the statistic when the guarantee time is not the claimed one.

    Args:
        shift: The true guarantee time less the claimed one, in scales, (G − G₀)/θ: a number or an array.
        n, r: The numbers of units and of failures.
        scale_known: Whether the scale θ is known.
        shortcut, alpha, alternative: As in `location_test`.

    Returns:
        The chance of rejecting the claim, in the form of `shift`.

    Example:
        >>> import lifetest_core as lt
        >>> round(lt.exact.location_power(0.1, n=10, r=6, scale_known=True), 4)  # 0.05·exp(10 × 0.1)
        0.1359
        >>> round(lt.exact.location_power(0.3, n=10, r=6), 4)
        0.5119
    """
    check_test(alpha, alternative)
    pivot = _Pivot.of(n, r, scale_known, shortcut)

    def power(shifts: Array) -> Array:
        d = n * shifts
        if alternative == "less":
            return 1 - pivot.exceeds(1 - alpha, d)
        if alternative == "greater":
            return pivot.exceeds(alpha, d)
        fails_before_claim = -np.expm1(np.minimum(d, 0.0))
        return pivot.exceeds(alpha, d) + fails_before_claim

    return power_curve("shift", shift, power)


def location_moment(order: int, *, n: int, r: int, shortcut: bool = True) -> float:
    """Return a moment of `location_test`'s statistic under the claim.

    For Z it is (r − 1)^k / C(r − 2, k), where k is the order. For the shortcut s it is ∫ k·v^(k − 1)·Pr(s > v) dv.

    Args:
        order: The order k of the moment about 0.
        n, r: The numbers of units and of failures.
        shortcut: Whether the statistic is s, or else Z.

    Returns:
        The moment, which is infinite unless r ≥ order + 2.

    Example:
        >>> import lifetest_core as lt
        >>> lt.exact.location_moment(1, n=5, r=4, shortcut=False)  # 3/2
        1.5
        >>> round(lt.exact.location_moment(1, n=5, r=4), 5)
        0.28268
    """
    pivot = _Pivot.of(n, r, scale_known=False, shortcut=True)
    order = check_count("The order", order)
    if r < order + 2:
        return math.inf
    if not shortcut:
        return (r - 1) ** order / math.comb(r - 2, order)
    unit = 1 / (n * (1 / indices(n - r + 1, n)).sum())
    area = scipy.integrate.quad(
        lambda v: v ** (order - 1) * math.exp(-pivot.hazard(unit * v)), 0, np.inf, epsabs=0, epsrel=1e-10
    )[0]
    return float(order * unit**order * area)


def joint_limit(data: LifeData, guarantee: Any, *, alpha: float = 0.05) -> Any:
    """Return the edge of the joint confidence region for (G, θ).

    The region holds the claims that `joint_test` does not reject. Its edge is the total time on test past G, over the
    `alpha` quantile of Gamma(r).

    Args:
        data: Complete or type II data, with r failures.
        guarantee: The guarantee time G: a number or an array.
        alpha: One less the confidence.

    Returns:
        An array of the greatest θ at each G. It is 0 past the first failure, where the region ends.

    Example:
        >>> import lifetest_core as lt
        >>> data = lt.LifeData.from_times([100])
        >>> lt.exact.joint_limit(data, [0, 50, 150]).round().tolist()  # (100 − G)/−ln 0.95
        [1950.0, 975.0, 0.0]
    """
    sample = Ordered.of(data, type_two=True)
    guarantees = np.asarray(guarantee)
    total = sample.past(sample.first).time_on_test() + sample.n * (sample.first - guarantees)
    critical = special.gammaincinv(sample.r, check_share("alpha", alpha))
    return np.where(guarantees <= sample.first, total / critical, 0.0)


def joint_test(data: LifeData, g0: float, theta0: float, *, alpha: float = 0.05) -> ExactResult:
    """Test the guarantee time and the scale together.

    The alternative is that they are smaller than claimed. The statistic is the total time on test past G₀ over θ₀,
    which is Gamma(r) under the claim, and a small one rejects. It is 0 if a unit failed before G₀ (after Dubey 1960,
    chapter III).

    Args:
        data: Complete or type II data, with r failures.
        g0, theta0: The claimed guarantee time G₀ and scale θ₀.
        alpha: The level of the test.

    Returns:
        An `ExactResult`. Its interval is for θ given G = G₀, and is NaN if a unit failed before G₀.

    Example:
        >>> import lifetest_core as lt
        >>> result = lt.exact.joint_test(lt.LifeData.from_times([110, 120, 130]), g0=100, theta0=200)
        >>> round(result.statistic, 2), result.rejected  # 60/200
        (0.3, True)
    """
    sample = Ordered.of(data, type_two=True)
    limit = joint_limit(data, check_number("g0", g0), alpha=alpha)
    is_possible = g0 <= sample.first
    total = sample.past(g0).time_on_test() if is_possible else 0.0
    y = total / check_positive("theta0", theta0)
    critical = (special.gammaincinv(sample.r, alpha), np.inf)
    pvalue = special.gammainc(sample.r, y)
    if not is_possible:
        return exact_result(y, critical, pvalue, alpha, "less", value=np.nan, lower=np.nan, upper=np.nan)
    return exact_result(y, critical, pvalue, alpha, "less", value=total / sample.r, lower=0.0, upper=limit)


def joint_power(shift: Any, ratio: Any, *, n: int, r: int, alpha: float = 0.05) -> Any:
    """Return the power of `joint_test`.

    With c the critical value and Y ~ Gamma(r), it is 1 − exp(n·shift)·Pr(Y > c/ratio) for a shift up to 0, and
    Pr(Y < c/ratio − n·shift) above that.

    Args:
        shift: The true guarantee time less the claimed one, in scales, (G − G₀)/θ: a number or an array.
        ratio: The true scale over the claimed one, θ/θ₀: a number or an array.
        n, r: The numbers of units and of failures.
        alpha: The level of the test.

    Returns:
        The chance of rejecting the claim, with `shift` and `ratio` broadcast together.

    Example:
        >>> import lifetest_core as lt
        >>> round(lt.exact.joint_power(-0.1, 1, n=10, r=6), 4)  # 1 − 0.95/e
        0.6505
        >>> round(lt.exact.joint_power(-0.1, 0.5, n=10, r=6), 4)
        0.788
    """
    n, r = check_sizes(n, r, 1)
    shifts, ratios = np.broadcast_arrays(np.asarray(shift, float), np.asarray(ratio, float))
    critical = special.gammaincinv(r, check_share("alpha", alpha))

    def at_ratios(flat_ratios: Array) -> Array:
        def at_shifts(flat_shifts: Array) -> Array:
            if_earlier = 1 - np.exp(n * flat_shifts) * special.gammaincc(r, critical / flat_ratios)
            if_later = special.gammainc(r, np.maximum(critical / flat_ratios - n * flat_shifts, 0))
            return np.where(flat_shifts <= 0, if_earlier, if_later)

        return power_curve("shift", shifts.ravel(), at_shifts)

    return power_curve("ratio", ratios, at_ratios, positive=True)

"""Tests of the guarantee time G, alone and jointly with the scale."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from scipy import special

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.ordered import MAX_EXPANDED, Ordered
from lifetest_core.errors import LifeTestError, check_count, check_number, check_positive, check_share
from lifetest_core.exact.result import ExactResult, check_sizes, check_test, power_curve, result
from lifetest_core.exact.scale import spread_out
from lifetest_core.jets import Array


def log_poisson(count: Any, mean: Any) -> Array:
    """Return the log of the Poisson probability."""
    return special.xlogy(count, mean) - mean - special.gammaln(count + 1)


def beyond(k: int, x: Array, c: float) -> Array:
    """Return E[exp(−c(Y − x)); Y > x] for Y ~ Gamma(k), as a sum of terms that each lie in [0, 1]."""
    j = _terms(0, k)
    return np.array([np.exp(log_poisson(j, point) - (k - j) * np.log1p(c)).sum() for point in x])


def _terms(start: int, stop: int) -> Array:
    if stop - start > MAX_EXPANDED:
        raise LifeTestError(f"This formula takes at most {MAX_EXPANDED:,} failures. Use the bounds of a fit instead.")
    return np.arange(start, stop, dtype=float)


@dataclass(frozen=True)
class _Pivot:
    """V = (t₁ − G₀)/K. K is θ/n ("known"), U/n ("full"), or the range of the failures ("shortcut")."""

    kind: str
    n: int
    r: int

    @classmethod
    def of(cls, n: int, r: int, scale_known: bool, shortcut: bool) -> _Pivot:
        return cls(
            "known" if scale_known else "shortcut" if shortcut else "full", *check_sizes(n, r, 1 if scale_known else 2)
        )

    def hazard(self, v: float) -> float:
        """Return −ln Pr(V > v) under the claim."""
        if self.kind == "shortcut":
            return float(np.log1p(self.n * v / _terms(self.n - self.r + 1, self.n)).sum())
        return v if self.kind == "known" else (self.r - 1) * math.log1p(v)

    def critical(self, share: float) -> float:
        """Return the c with Pr(V > c) = share."""
        if self.kind == "known":
            return -math.log(share)
        c = math.expm1(-math.log(share) / (self.r - 1))
        if self.kind == "full":
            return c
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
            chance[later] = special.gammainc(k, d[later] / c) + beyond(k, d[later] / c, c)
        elif self.kind == "shortcut":
            j = _terms(0, k)
            x = d[later] / (n * c)
            base = special.gammaln(n) - special.gammaln(j + 1) - special.gammaln(n - j)
            base -= np.cumsum(np.log1p(n * c / _terms(n - k, n)))[::-1]
            sums = [np.exp(base + special.xlogy(j, -np.expm1(-point)) - (n - 1 - j) * point).sum() for point in x]
            chance[later] = special.betainc(k, n - k, -np.expm1(-x)) + sums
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
    """Test that the guarantee time is `g0`, with the `scale` θ known or not.

    The statistic is n(t₁ − G₀)/θ for a known scale, Z = n(r − 1)(t₁ − G₀)/U ~ F(2, 2r − 2) for an unknown one, and
    with `shortcut` s = (t₁ − G₀)/(t_r − t₁). A failure before `g0` refutes it outright.

    >>> data = LifeData.from_times([112, 131, 158, 190, 247, 305]).with_survivors(10)
    >>> round(location_test(data, 20).pvalue, 4)
    0.0627
    """
    check_test(alpha, alternative)
    sample = Ordered.of(data, type_two=True)
    if scale is None:
        unit = spread_out(sample).end if shortcut else spread_out(sample).time_on_test() / sample.n
    else:
        unit = check_positive("The scale", scale) / sample.n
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
    ends = (sample.first, sample.first - high * unit, sample.first - low * unit)
    return result(factor * v, (factor * low, factor * high), pvalue, alpha, alternative, *ends)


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
    """Return the power of `location_test` when (G − G₀)/θ is `shift`, a number or an array.

    >>> round(location_power(0.3, n=10, r=6), 4)
    0.5119
    """
    check_test(alpha, alternative)
    pivot = _Pivot.of(n, r, scale_known, shortcut)

    def power(shifts: Array) -> Array:
        d = n * shifts
        if alternative == "less":
            return 1 - pivot.exceeds(1 - alpha, d)
        return pivot.exceeds(alpha, d) + (-np.expm1(np.minimum(d, 0.0)) if alternative == "two-sided" else 0.0)

    return power_curve("shift", shift, power)


def location_moment(order: int, *, n: int, r: int, shortcut: bool = True) -> float:
    """Return E s^order of the shortcut statistic under the claim, or E Z^order. It is infinite unless r ≥ order + 2.

    >>> round(location_moment(1, n=5, r=4), 5)
    0.28268
    """
    pivot = _Pivot.of(n, r, False, True)
    order = check_count("The order", order)
    if r < order + 2:
        return math.inf
    if not shortcut:
        return (r - 1) ** order / math.comb(r - 2, order)
    unit = 1 / (n * (1 / _terms(n - r + 1, n)).sum())
    area = scipy.integrate.quad(
        lambda v: v ** (order - 1) * math.exp(-pivot.hazard(unit * v)), 0, np.inf, epsabs=0, epsrel=1e-10
    )[0]
    return float(order * unit**order * area)


def joint_limit(data: LifeData, guarantee: Any, *, alpha: float = 0.05) -> Any:
    """Return the joint confidence region's greatest θ at each guarantee time. The region ends at the first failure."""
    sample = Ordered.of(data, type_two=True)
    total = sample.past(sample.first).time_on_test() + sample.n * (sample.first - np.asarray(guarantee))
    return np.where(
        np.asarray(guarantee) <= sample.first, total / special.gammaincinv(sample.r, check_share("alpha", alpha)), 0.0
    )


def joint_test(data: LifeData, g0: float, theta0: float, *, alpha: float = 0.05) -> ExactResult:
    """Test (G, θ) = (`g0`, `theta0`) against both being smaller. The interval is for θ, given G = `g0`.

    It rejects when a unit failed before `g0` (the statistic is then 0), or when the time on test past `g0` is too
    short.
    """
    sample = Ordered.of(data, type_two=True)
    limit = joint_limit(data, check_number("g0", g0), alpha=alpha)
    total = sample.past(g0).time_on_test() if g0 <= sample.first else 0.0
    y = total / check_positive("theta0", theta0)
    critical = (special.gammaincinv(sample.r, alpha), np.inf)
    ends = (total / sample.r, 0.0, limit) if g0 <= sample.first else (np.nan,) * 3
    return result(y, critical, special.gammainc(sample.r, y), alpha, "less", *ends)


def joint_power(shift: Any, ratio: Any, *, n: int, r: int, alpha: float = 0.05) -> Any:
    """Return the power of `joint_test` when (G − G₀)/θ is `shift` and θ/θ₀ is `ratio`. Either may be an array.

    >>> round(joint_power(-0.1, 0.5, n=10, r=6), 4)
    0.788
    """
    n, r = check_sizes(n, r, 1)
    shifts, ratios = np.broadcast_arrays(np.asarray(shift, float), np.asarray(ratio, float))
    limit = special.gammaincinv(r, check_share("alpha", alpha))

    def at_ratios(x: Array) -> Array:
        def at_shifts(s: Array) -> Array:
            return np.where(
                s <= 0,
                1 - np.exp(n * s) * special.gammaincc(r, limit / x),
                special.gammainc(r, np.maximum(limit / x - n * s, 0)),
            )

        return power_curve("shift", shifts.ravel(), at_shifts)

    return power_curve("ratio", ratios, at_ratios, positive=True)

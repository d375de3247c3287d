"""The Weibull and extreme-value laws on exact and right-censored ages, solved in one dimension."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from lifetest_core.data.columns import has_one_value, least_count, units_in
from lifetest_core.data.rows import Ages, Rows, Spans
from lifetest_core.fitting.concave import ConcaveLikelihood
from lifetest_core.fitting.likelihood import BLOCK, Likelihood
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.spaces import ConcaveSpace
from lifetest_core.jets import Array, plain
from lifetest_core.laws.base import Law
from lifetest_core.laws.standard import EXTREME_VALUE

_SERIES_TERMS = 9
"""So many power sums carry a pass over the data to a b about 2% away, which a thin slice of the rows is well within."""
_SERIES_ERROR = 1e-12
"""The series is trusted while its last term is below this share of the first."""
_MANY_ROWS = 8 * BLOCK
"""With more rows, no copy of them is kept between passes, and a thin slice gives the start."""
_PIECE = BLOCK // 2
"""A pass holds several arrays of this length at once."""


class _Sums:
    """The sums that Kao's equation needs, over x = y − `top` ≤ 0, where y is the age or its logarithm.

    A pass over many rows works piece by piece, and keeps no copy of them. It finds Σ w·xᵏ·e^(b·x) for several k. These
    are the Taylor series in b, so a nearby b needs no further pass.
    """

    def __init__(self, ages: Array, weights: Array, failed: Array, *, on_log: bool) -> None:
        self.ages = ages
        self.weights = weights
        self.failed = failed
        self.on_log = on_log
        self.oldest = float(ages.max())
        self.top = float(np.log(self.oldest) if on_log else self.oldest)
        self.failures = units_in(weights, failed)
        self.of_failures = 0.0
        self.at_top = 0.0
        self.centre = math.nan
        self.sums = [math.nan] * (_SERIES_TERMS if len(ages) > BLOCK and on_log else 3)
        self.kept = list(self._pieces()) if len(ages) <= _MANY_ROWS else []

    def _pieces(self) -> Iterator[tuple[Array, Array]]:
        """Yield x and the weights, and sum the failures' x on the way.

        Most survivors leave together at the end, where x = 0. Those are only counted, in `at_top`.
        """
        self.of_failures = self.at_top = 0.0
        for start in range(0, len(self.ages), _PIECE):
            ages, weights, failed = (x[start : start + _PIECE] for x in (self.ages, self.weights, self.failed))
            is_younger = ages != self.oldest
            self.at_top += units_in(weights, ~is_younger)
            younger = is_younger.nonzero()[0]
            x = ages.take(younger).astype(float, copy=False)
            if self.on_log:
                np.log(x, out=x)
            x -= self.top
            if has_one_value(weights):
                weights = weights[:1]
                self.of_failures += float(weights[0] * (failed.take(younger) @ x))
            else:
                weights = weights.take(younger)
                self.of_failures += float((weights * failed.take(younger)) @ x)
            yield x, weights

    def add_up(self, b: float) -> None:
        """Make a pass over the rows."""
        self.centre = b
        self.sums = [0.0] * len(self.sums)
        for x, weights in self.kept or self._pieces():
            term = np.exp(b * x)
            term *= weights
            self.sums[0] += float(term.sum())
            for power in range(1, len(self.sums) - 1):
                self.sums[power] += float(term @ x)
                term *= x
            self.sums[-1] += float(term @ x)
        self.sums[0] += self.at_top

    def moments(self, b: float) -> tuple[float, float, float]:
        """Return Σ w·e^(b·x), and the mean and variance of x under those weights."""
        last = len(self.sums) - 1
        if last == 2 or not abs(self.sums[last] * np.float64(b - self.centre) ** last) < _SERIES_ERROR * self.sums[0]:
            self.add_up(b)
        s0, s1, s2 = self.sums[:3]
        if step := b - self.centre:
            s0, s1, s2 = (sum(x * step**k / math.factorial(k) for k, x in enumerate(self.sums[i:])) for i in range(3))
        mean = s1 / s0
        return s0, mean, max(s2 / s0 - mean * mean, 0.0)


def direct_peak(law: Law, ages: Array, weights: Array, failed: Array) -> Peak | None:
    """Return the maximum, given each row's units and whether they failed. For another law, or in doubt, return None."""
    family = law.family
    if family is None or family.standard is not EXTREME_VALUE or not least_count(weights) > 0:
        return None
    sums = _Sums(ages, weights, failed, on_log=family.on_log)
    if not sums.kept:  # a thin slice gives a start from which one pass is enough
        thin = direct_peak(law, *(x[:: 1 + len(ages) // BLOCK].copy() for x in (ages, weights, failed)))
        sums.add_up(1 / float(plain(family.to_location_scale(thin.values)[1])) if thin else 0.0)
    if not (sums.failures and 0 < (spread := -sums.of_failures / sums.failures) < math.inf):
        return None
    theta, loglik, hessian = _solve(sums, spread)
    loglik -= sums.failures * (math.log(spread) + (sums.top - spread if family.on_log else 0.0))
    space = ConcaveSpace(family, sums.top, spread)
    none = ages[:0]

    def build() -> Likelihood:
        rows = Rows(
            Ages(ages, weights * failed), Ages(ages, weights * ~failed), Ages(none, none), Spans(none, none, none)
        )
        return ConcaveLikelihood(space, rows)

    return Peak(space, theta, loglik, hessian, build)


def _solve(sums: _Sums, spread: float) -> tuple[Array, float, Array]:
    """Return (a, b), the log-likelihood and its Hessian, all in u = x/spread, in which the failures have the mean −1.

    With a profiled out, b solves Σw·u·e^(bu)/Σw·e^(bu) − 1/b = −1 (Kao's equation). The left side rises with b, and
    the root is at least 1.
    """
    low = 1.0
    high = math.inf
    failures = sums.failures
    b = max(low, sums.centre * spread) if sums.centre > 0 else 1.5
    for _ in range(200):
        weight, mean, variance = sums.moments(b / spread)
        mean = mean / spread
        variance = variance / spread / spread
        gap = mean + 1
        low, high = (b, high) if gap < 1 / b else (low, b)
        step = (1 - b * gap) / (gap + b * variance) if gap > 0 else b
        if abs(step) < 1e-9 * b:
            break
        b = b + step if low < b + step < high else min(math.sqrt(low * high), 4 * b)
    a = math.log(weight / failures)
    hessian = -failures * np.array([[1.0, -mean], [-mean, 1 / b**2 + variance + mean**2]])
    return np.array([a + mean * step, b + step]), failures * (math.log(b) - b - a - 1), hessian

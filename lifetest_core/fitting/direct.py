"""The Weibull and extreme-value laws on exact and right-censored ages, solved in one dimension."""

from __future__ import annotations

import math

import numpy as np

from lifetest_core.data.rows import Ages, Rows, Spans
from lifetest_core.fitting.concave import ConcaveLikelihood
from lifetest_core.fitting.likelihood import BLOCK, Likelihood
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.spaces import ConcaveSpace
from lifetest_core.jets import Array
from lifetest_core.laws.base import Law
from lifetest_core.laws.standard import EXTREME_VALUE

_SERIES_TERMS, _SERIES_ERROR = 9, 1e-12
"""So many power sums carry a pass over the data to a b about 2% away, which a thin slice of the rows is well within."""


def direct_peak(law: Law, ages: Array, weights: Array, failed: Array) -> Peak | None:
    """Return the maximum, given each row's units and failures. For another law, or in doubt, return None."""
    family = law.family
    if family is None or family.standard is not EXTREME_VALUE or not weights.min() > 0:
        return None
    u = np.log(ages) if family.on_log else ages.copy()
    top, failures = float(u.max()), float(failed.sum())
    u -= top
    mean = float(np.einsum("i,i", u, failed)) / failures
    if not -math.inf < mean < 0:
        return None
    u *= -1 / mean
    theta, loglik, hessian = solve_extreme_value(u, weights, failures, -1.0)
    loglik -= failures * (math.log(-mean) + (mean + top if family.on_log else 0.0))
    space, none = ConcaveSpace(family, top, -mean), ages[:0]

    def build() -> Likelihood:
        rows = Rows(Ages(ages, failed), Ages(ages, weights - failed), Ages(none, none), Spans(none, none, none))
        return ConcaveLikelihood(space, rows)

    return Peak(space, theta, loglik, hessian, build)


class _Moments:
    """Σ w·e^(b·u), and the mean and variance of u under those weights, for any b.

    A pass over many rows finds Σ w·uᵏ·e^(b·u) for several k. These are the Taylor series in b, so a nearby b needs no
    further pass.
    """

    def __init__(self, u: Array, weights: Array) -> None:
        self.u, self.weights, self.terms = u, weights, _SERIES_TERMS if len(u) > BLOCK else 3
        self.centre, self.sums = math.nan, [math.nan] * self.terms

    def _pass(self, b: float) -> None:
        self.centre, self.sums = b, [0.0] * self.terms
        for start in range(0, len(self.u), BLOCK // 4):
            x, w = self.u[start : start + BLOCK // 4], self.weights[start : start + BLOCK // 4]
            term = np.exp(b * x)
            self.sums[0] += float(term @ w)
            term *= w
            for power in range(1, self.terms):
                self.sums[power] += float(term @ x)
                term *= x

    def __call__(self, b: float) -> tuple[float, float, float]:
        last = self.terms - 1
        if last == 2 or not abs(self.sums[last] * (b - self.centre) ** last) < _SERIES_ERROR * self.sums[0]:
            self._pass(b)
        s0, s1, s2 = self.sums[:3]
        if step := b - self.centre:
            s0, s1, s2 = (sum(x * step**k / math.factorial(k) for k, x in enumerate(self.sums[i:])) for i in range(3))
        mean = s1 / s0
        return s0, mean, max(s2 / s0 - mean * mean, 0.0)


def solve_extreme_value(u: Array, weights: Array, failures: float, mean_failed: float) -> tuple[Array, float, Array]:
    """Return (a, b), the log-likelihood in u and its Hessian, for exact and right-censored u ≤ 0 with max u = 0.

    With a profiled out, b solves Σw·u·e^(bu)/Σw·e^(bu) − 1/b = mean of the failures (Kao's equation). The left side
    rises with b, and the root is at least −1/mean_failed.
    """
    low, high = -1 / mean_failed, math.inf
    b = 1.5 * low
    if len(u) > 8 * BLOCK:  # a thin slice gives a start that saves most of the passes
        few, few_weights = (x[:: 1 + len(u) // BLOCK].copy() for x in (u, weights))
        if mean_failed < (top := few.max()):
            b = max(low, solve_extreme_value(few - top, few_weights, failures, mean_failed - top)[0][1])
    moments = _Moments(u, weights)
    for _ in range(200):
        weight, mean, variance = moments(b)
        gap = mean - mean_failed
        low, high = (b, high) if gap < 1 / b else (low, b)
        step = (1 - b * gap) / (gap + b * variance) if gap > 0 else b
        if abs(step) < 1e-9 * b:
            break
        b = b + step if low < b + step < high else min(math.sqrt(low * high), 4 * b)
    a = math.log(weight / failures)
    hessian = -failures * np.array([[1.0, -mean], [-mean, 1 / b**2 + variance + mean**2]])
    return np.array([a + mean * step, b + step]), failures * (math.log(b) + b * mean_failed - a - 1), hessian

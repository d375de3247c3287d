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


def direct_peak(law: Law, ages: Array, weights: Array, failed: Array) -> Peak | None:
    """Return the maximum, given each row's units and failures. For another law, or in doubt, return None."""
    family = law.family
    if family is None or family.standard is not EXTREME_VALUE or not weights.all():
        return None
    u = np.log(ages) if family.on_log else ages.copy()
    top, failures = float(u.max()), float(failed.sum())
    u -= top
    mean = float(np.einsum("i,i", u, failed)) / failures
    if not -math.inf < mean < 0:
        return None
    u /= -mean
    theta, loglik, hessian = solve_extreme_value(u, weights, failures, -1.0)
    loglik -= failures * (math.log(-mean) + (mean + top if family.on_log else 0.0))
    space, none = ConcaveSpace(family, top, -mean), ages[:0]

    def build() -> Likelihood:
        rows = Rows(Ages(ages, failed), Ages(ages, weights - failed), Ages(none, none), Spans(none, none, none))
        return ConcaveLikelihood(space, rows)

    return Peak(space, theta, loglik, hessian, build)


def _moments(b: float, u: Array, weights: Array) -> tuple[float, float, float]:
    """Return Σ w·e^(b·u), and the mean and variance of u under those weights."""
    s0 = s1 = s2 = 0.0
    for start in range(0, len(u), BLOCK // 4):
        x, w = u[start : start + BLOCK // 4], weights[start : start + BLOCK // 4]
        term = np.exp(b * x)
        s0 += term @ w
        term *= x
        s1 += term @ w
        term *= x
        s2 += term @ w
    mean = s1 / s0
    return float(s0), float(mean), float(max(s2 / s0 - mean * mean, 0.0))


def solve_extreme_value(u: Array, weights: Array, failures: float, mean_failed: float) -> tuple[Array, float, Array]:
    """Return (a, b), the log-likelihood in u and its Hessian, for exact and right-censored u ≤ 0 with max u = 0.

    With a profiled out, b solves Σw·u·e^(bu)/Σw·e^(bu) − 1/b = mean of the failures (Kao's equation). The left side
    rises with b, and the root is at least −1/mean_failed.
    """
    low, high = -1 / mean_failed, math.inf
    b = 1.5 * low
    if len(u) > 8 * BLOCK:  # a thin slice gives a start that saves most of the passes
        thin = slice(None, None, len(u) // BLOCK)
        top = u[thin].max()
        if mean_failed < top:
            b = max(low, solve_extreme_value(u[thin] - top, weights[thin], failures, mean_failed - top)[0][1])
    for _ in range(200):
        weight, mean, variance = _moments(b, u, weights)
        gap = mean - mean_failed
        low, high = (b, high) if gap < 1 / b else (low, b)
        step = (1 - b * gap) / (gap + b * variance) if gap > 0 else b
        if abs(step) < 1e-9 * b:
            break
        b = b + step if low < b + step < high else min(math.sqrt(low * high), 4 * b)
    a = math.log(weight / failures)
    hessian = -failures * np.array([[1.0, -mean], [-mean, 1 / b**2 + variance + mean**2]])
    return np.array([a + mean * step, b + step]), failures * (math.log(b) + b * mean_failed - a - 1), hessian

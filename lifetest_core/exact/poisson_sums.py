"""Expectations over a gamma law, written as Poisson sums that stay stable. The powers of the tests use them."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import special

from lifetest_core.data.ordered import MAX_EXPANDED
from lifetest_core.errors import LifeTestError
from lifetest_core.jets import Array

_WIDEST_REACH = 1e5
"""Poisson weights that reach further are so narrow beside their mean that the mean will do."""


def indices(start: int, stop: int) -> Array:
    """Return the indices of a sum as floats, or refuse a sum that is too long."""
    if stop - start > MAX_EXPANDED:
        raise LifeTestError(f"This formula takes at most {MAX_EXPANDED:,} failures. Use the bounds of a fit instead.")
    return np.arange(start, stop, dtype=float)


def _log_poisson(count: Any, mean: Any) -> Array:
    return special.xlogy(count, mean) - mean - special.gammaln(count + 1)


def decay_above(k: int, x: Array, rate: float) -> Array:
    """Return E[exp(−rate·(Y − x)); Y > x] for Y ~ Gamma(k), as a sum of terms that each lie in [0, 1]."""
    j = indices(0, k)
    return np.array([np.exp(_log_poisson(j, point) - (k - j) * np.log1p(rate)).sum() for point in x])


def decay_below(k: int, x: float, rate: float) -> float:
    """Return E[exp(−rate·(x − Y)); Y < x] for Y ~ Gamma(k), by whichever form is stable at z = (1 − rate)·x."""
    z = (1 - rate) * x
    leading_term = math.exp(_log_poisson(k, x))
    if z >= k:  # the closed form
        return float(math.exp(-rate * x - k * math.log1p(-rate)) * special.gammainc(k, z))
    if not leading_term:
        return 0.0
    if z > -k:  # a power series in z, whose terms shrink from the first
        steps = np.arange(1, 10 * math.sqrt(k) + 60)
        return float(leading_term * (1 + np.cumprod(z / (k + steps)).sum()))
    # The mean of k/(k + i) for i ~ Poisson(−z), over 12 standard deviations and a margin on each side.
    reach = 12 * math.sqrt(-z) + 40
    if reach > _WIDEST_REACH:
        return leading_term * k / (k - z)
    i = np.arange(max(0, math.floor(-z - reach)), math.ceil(-z + reach))
    weights = np.exp(_log_poisson(i, -z))
    return float(leading_term * (weights @ (k / (k + i))) / weights.sum())

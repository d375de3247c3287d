"""The Weibull law with terms on its scale, for exact and right-censored ages.

Each row has z = θ·u, where u holds its terms and its ln age, and θ = (β/σ, 1/σ). With r failures, the log-likelihood is

    r·ln(1/σ) + θ·(Σ u over the failures) − Σ e^z,

so one pass over the rows takes one exponential and two small matrix products. This route only finds clear maxima. In
any doubt it returns None, and the general route finds the answer or the reason that there is none.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lifetest_core.fitting.likelihood import BLOCK
from lifetest_core.jets import Array

_THIN_ROWS = 2000
"""With several times as many rows, a slice of this many is fitted first, which saves most passes over them all."""
_PIECE = BLOCK // 4
"""A piece has a row of numbers for each coordinate, so it is shorter than a block."""
_MAX_STEPS = 30
"""A clear maximum takes five to ten."""
_SETTLED = 1e-14
"""The last step gains less log-likelihood than this for each failure, which gives standard errors seven digits."""
_ROUNDING = 1e-11
"""A step may seem to lose this much for each failure, in the rounding of the sums alone."""
_CLEAR = 1e-6
"""With a smaller eigenvalue of the failures' correlation matrix, they may not pin down every coordinate."""


class Maximum(NamedTuple):
    """A maximum, with its log-likelihood less the terms that do not depend on θ."""

    theta: Array
    value: float
    hessian: Array


def thin_stride(rows: int) -> int:
    """Return the step between the rows of the thin slice: 1 where there are too few rows for one."""
    return rows // _THIN_ROWS if rows >= 3 * _THIN_ROWS else 1


def regression_maximum(u: Array, weights: Array, failed: Array) -> Maximum | None:
    """Return the maximum, from the start θ = (0, …, 0, 1). `u` has a column for each row of the data."""
    stride = thin_stride(len(weights))
    start = np.zeros(len(u))
    start[-1] = 1.0
    if stride == 1:
        return _climb(u, weights, failed, start) if _has_one_maximum(u, weights * failed) else None
    thin = regression_maximum(u[:, ::stride].copy(), weights[::stride], failed[::stride])
    if thin is None:
        return None
    return _climb(u, weights, failed, thin.theta)


def _has_one_maximum(u: Array, failures: Array) -> bool:
    """Return whether every change of θ moves some failure's z. The likelihood then falls away on all sides."""
    products = (u * failures) @ u.T
    size = np.sqrt(products.diagonal())
    return bool(size.min() > _CLEAR and np.linalg.eigvalsh(products / size / size[:, None])[0] > _CLEAR)


def _sums(u: Array, weights: Array, theta: Array) -> tuple[float, Array, Array]:
    """Return Σ e^z, Σ e^z·u and Σ e^z·u·uᵀ, added up in pieces that stay in the processor's cache."""
    total = 0.0
    first = np.zeros(len(u))
    second = np.zeros((len(u), len(u)))
    for start in range(0, len(weights), _PIECE):
        rows = slice(start, start + _PIECE)
        hazard = np.exp(theta @ u[:, rows]) * weights[rows]
        total += float(hazard.sum())
        first += u[:, rows] @ hazard
        second += (u[:, rows] * hazard) @ u[:, rows].T
    return total, first, second


def _climb(u: Array, weights: Array, failed: Array, theta: Array) -> Maximum | None:
    """Return the maximum by Newton's method. A step that loses likelihood is halved."""
    of_each_row = weights * failed
    failures = float(of_each_row.sum())
    of_failures = u @ of_each_row
    best = -math.inf
    step = np.zeros(len(u))
    for _ in range(_MAX_STEPS):
        trial = theta + step
        slope = float(trial[-1])
        hazard, first, information = _sums(u, weights, trial)
        value = failures * math.log(slope) + float(trial @ of_failures) - hazard if slope > 0 else -math.inf
        if not value > best - _ROUNDING * failures:
            if not step.any():  # the start itself overflows, as beside a far outlier that the thin slice missed
                return None
            step = step / 2
            continue
        theta = trial
        best = value
        gradient = of_failures - first
        gradient[-1] += failures / slope
        information[-1, -1] += failures / slope**2
        try:
            step = np.linalg.solve(information, gradient)
        except np.linalg.LinAlgError:
            return None
        gain = float(step @ gradient) / 2
        if 0 <= gain < _SETTLED * failures:
            return Maximum(theta + step, value + gain, -information)
    return None

"""Weibull estimators that use every failure: least squares, and the likelihood equations (Dubey 1960, chapter V)."""

from __future__ import annotations

import math

import numpy as np
import scipy

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.ordered import Ordered
from lifetest_core.errors import LifeTestError, NoEstimateError, check_choice, check_number, check_positive
from lifetest_core.estimators.result import QuickEstimate, estimate
from lifetest_core.estimators.weibull_summaries import FIRST_AS_THRESHOLD, log_of_theta, with_theta
from lifetest_core.fitting.direct import direct_peak
from lifetest_core.jets import Array
from lifetest_core.laws.location_scale import WEIBULL


def straight_line(x: Array, y: Array) -> tuple[float, float, float]:
    """Return the intercept, slope and residual sum of squares of y on x."""
    if len(x) < 2 or x.min() == x.max():
        raise NoEstimateError("A line needs points at two different ages at least. Run the test longer.")
    dx = x - x.mean()
    dy = y - y.mean()
    slope = dx @ dy / (dx @ dx)
    return float(y.mean() - slope * x.mean()), float(slope), float(np.sum((dy - slope * dx) ** 2))


def _origin(sample: Ordered, threshold: float | str) -> tuple[float, str]:
    if threshold == "first":
        return sample.first, FIRST_AS_THRESHOLD
    origin = check_number("The threshold", threshold)
    sample.past(origin, strictly=True)
    return origin, ""


def weibull_least_squares(
    data: LifeData | Ordered,
    threshold: float | str | None = 0.0,
    *,
    theta: float | None = None,
    positions: str = "mean",
) -> QuickEstimate:
    """Regress ln(−ln R) on ln(age − threshold). `threshold=None` estimates it, and "first" takes the first failure.

    `positions` is "mean", i/(n + 1), or "median", (i − 0.3)/(n + 0.4). The points are dependent, so there is no
    standard error.
    """
    sample = Ordered.of(data)
    ages = sample.expanded()
    offset = 0.3 * (check_choice("positions", positions, ("mean", "median")) == "median")
    y = np.log(-np.log1p(-(np.arange(1, sample.r + 1) - offset) / (sample.n + 1 - 2 * offset)))
    origin, warning = (_free_threshold(ages, y), "") if threshold is None else _origin(sample, threshold)
    x, y = np.log(ages[ages > origin] - origin), y[ages > origin]
    if theta is not None:
        return with_theta((float((y + log_of_theta(theta)) @ x / (x @ x)) if x.any() else math.inf,), theta, origin)
    intercept, shape, _ = straight_line(x, y)
    return estimate(shape, math.exp(min(-intercept / shape, 700)), origin, warning=warning)


def _free_threshold(ages: Array, y: Array) -> float:
    past = ages - ages[0]
    spread = ages[-1] - ages[0]
    if len(np.unique(ages)) < 3:
        raise NoEstimateError("A free threshold needs failures at three different ages at least.")

    def lean(log_gap: float) -> float:
        """Return a measure with the sign of the criterion's slope."""
        x = np.log1p(past / (spread * math.exp(log_gap)))
        intercept, slope, _ = straight_line(x, y)
        return float((y - intercept - slope * x) @ -np.expm1(-x))

    grid = np.linspace(-14, 8, 45)
    best = int(np.argmin([straight_line(np.log1p(past / (spread * math.exp(g))), y)[2] for g in grid]))
    if best in (0, len(grid) - 1) or lean(grid[best - 1]) * lean(grid[best + 1]) > 0:
        raise NoEstimateError(
            "The line keeps improving towards the end of the threshold's range, so there is no estimate."
        )
    return float(ages[0] - spread * math.exp(scipy.optimize.brentq(lean, grid[best - 1], grid[best + 1], xtol=1e-13)))


def weibull_known_shape(data: LifeData | Ordered, shape: float, threshold: float | str | None = 0.0) -> QuickEstimate:
    """Return the maximum-likelihood scale for a known shape: θ = Σ age^shape / r.

    `threshold=None` estimates the threshold too, for a shape above 1, and "first" takes the first failure.
    """
    sample = Ordered.of(data)
    shape = check_positive("The shape", shape)
    origin, warning = (_likeliest_threshold(sample, shape), "") if threshold is None else _origin(sample, threshold)
    moved = sample.past(origin)
    if not moved.end:
        raise NoEstimateError("No unit ran past the first failure, so the scale has no estimate.")
    divisor = sample.r - (threshold == "first" and shape == 1 and sample.r > 1)  # r − 1 removes the bias there
    scale = moved.end * (moved.scaled(moved.end).time_on_test(shape) / divisor) ** (1 / shape)
    errors = {"scale": scale / (shape * math.sqrt(sample.r))} if isinstance(threshold, int | float) else {}
    return estimate(shape, scale, origin, stderr=errors, warning=warning)


def _likeliest_threshold(sample: Ordered, shape: float) -> float:
    spread = sample.end - sample.first
    if shape <= 1 or not spread:
        raise LifeTestError(
            "With a shape of 1 or less, or no spread, the likelihood has no maximum before the first failure."
        )

    def score(log_gap: float) -> float:
        moved = sample.past(sample.first).past(-spread * math.exp(log_gap))
        x = moved.scaled(moved.end)
        return float(
            (shape - 1) * (x.counts @ (1 / x.ages)) - x.r * shape * x.time_on_test(shape - 1) / x.time_on_test(shape)
        )

    return sample.first - spread * math.exp(scipy.optimize.brentq(score, -60, 20, xtol=1e-13))


def weibull_kao(data: LifeData | Ordered, threshold: float | str = 0.0) -> QuickEstimate:
    """Solve Kao's maximum-likelihood equations. `threshold="first"` takes the first failure, and leaves it out."""
    sample = Ordered.of(data)
    origin, warning = _origin(sample, threshold)
    later = sample.ages > origin
    ages = sample.ages[later] - origin
    counts = sample.counts[later]
    if not len(ages) or ages[0] == sample.end - origin:
        raise NoEstimateError(
            "All failures are at one age, with nothing running beyond it, so there is no finite shape."
        )
    ages = np.append(ages, sample.end - origin)
    counts = np.append(counts, sample.n - sample.r)
    used = counts > 0
    failed = np.arange(len(ages)) < len(ages) - 1
    peak = direct_peak(WEIBULL, ages[used], counts[used], failed[used])
    assert peak
    shape, scale = peak.values
    return estimate(shape, scale, origin, warning=warning)

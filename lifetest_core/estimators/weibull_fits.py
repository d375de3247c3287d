"""Weibull estimators that use every failure: least squares, and the likelihood equations (Dubey 1960, chapter V)."""

from __future__ import annotations

import math

import numpy as np
import scipy

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.ordered import Ordered
from lifetest_core.errors import LifeTestError, NoEstimateError, check_choice, check_number, check_positive
from lifetest_core.estimators.result import LARGEST_EXPONENT, QuickEstimate, estimate
from lifetest_core.estimators.weibull_summaries import FIRST_AS_THRESHOLD, log_of_theta, with_theta
from lifetest_core.fitting.direct import direct_peak
from lifetest_core.jets import Array
from lifetest_core.laws.location_scale import WEIBULL

_POSITION_OFFSETS = {"mean": 0.0, "median": 0.3}
"""The a in the plotting position (i − a)/(n + 1 − 2a)."""
_LOG_GAPS = np.linspace(-14, 8, 45)
"""Where a free threshold is first looked for: the log of its gap to the first failure, over the failures' range."""


def straight_line(x: Array, y: Array) -> tuple[float, float, float]:
    """Return the intercept, slope and residual sum of squares of y on x."""
    if len(x) < 2 or x.min() == x.max():
        raise NoEstimateError("A line needs points at two different ages at least. Run the test longer.")
    dx = x - x.mean()
    dy = y - y.mean()
    slope = dx @ dy / (dx @ dx)
    return float(y.mean() - slope * x.mean()), float(slope), float(np.sum((dy - slope * dx) ** 2))


def _origin(sample: Ordered, threshold: float | str) -> tuple[float, str]:
    """Return the age from which lives are counted, and any warning about it."""
    if threshold == "first":
        return sample.first, FIRST_AS_THRESHOLD
    origin = check_number("The threshold", threshold)
    sample.past(origin, strictly=True)  # raises unless the threshold is before the first failure
    return origin, ""


def weibull_least_squares(
    data: LifeData | Ordered,
    threshold: float | str | None = 0.0,
    *,
    theta: float | None = None,
    positions: str = "mean",
) -> QuickEstimate:
    """Estimate a Weibull law by least squares on its reliability.

    It regresses ln(−ln R) on ln(age − threshold), whose slope is the shape (Dubey 1960, chapter V).

    Args:
        data: The first failures of a test with one end.
        threshold: The known threshold, None for the one that gives the best line, or "first" for the first failure.
        theta: A known θ = scale^shape, which fixes the intercept.
        positions: The share failed at failure i: "mean" for i/(n + 1), or "median" for (i − 0.3)/(n + 0.4).

    Returns:
        A `QuickEstimate`. The points are dependent, so it has no standard error.

    Example:
        >>> import lifetest_core as lt
        >>> data = lt.LifeData.from_times([28.77, 69.31, 138.63])  # −100·ln R, at R = 3/4, 2/4 and 1/4
        >>> quick = lt.estimators.weibull_least_squares(data)
        >>> round(quick.params["shape"], 2), round(quick.params["scale"])
        (1.0, 100)
    """
    sample = Ordered.of(data)
    ages = sample.expanded()
    offset = _POSITION_OFFSETS[check_choice("positions", positions, _POSITION_OFFSETS)]
    shares = (np.arange(1, sample.r + 1) - offset) / (sample.n + 1 - 2 * offset)
    y = np.log(-np.log1p(-shares))
    if threshold is None:
        origin = _free_threshold(ages, y)
        warning = ""
    else:
        origin, warning = _origin(sample, threshold)
    later = ages > origin
    x = np.log(ages[later] - origin)
    y = y[later]
    if theta is not None:
        shape = float((y + log_of_theta(theta)) @ x / (x @ x)) if x.any() else math.inf
        return with_theta((shape,), theta, origin, warning=warning)
    intercept, shape, _ = straight_line(x, y)
    return estimate(shape, math.exp(min(-intercept / shape, LARGEST_EXPONENT)), origin, warning=warning)


def _free_threshold(ages: Array, y: Array) -> float:
    """Return the threshold at which the line has the least sum of squares."""
    past_first = ages - ages[0]
    spread = ages[-1] - ages[0]
    if len(np.unique(ages)) < 3:
        raise NoEstimateError("A free threshold needs failures at three different ages at least.")

    def log_ages(log_gap: float) -> Array:
        """Return ln(age − threshold), less a constant."""
        return np.log1p(past_first / (spread * math.exp(log_gap)))

    def sum_of_squares(log_gap: float) -> float:
        _, _, squares = straight_line(log_ages(log_gap), y)
        return squares

    def gradient(log_gap: float) -> float:
        """Return a measure with the sign of the slope of the sum of squares."""
        x = log_ages(log_gap)
        intercept, slope, _ = straight_line(x, y)
        return float((y - intercept - slope * x) @ -np.expm1(-x))

    best = int(np.argmin([sum_of_squares(log_gap) for log_gap in _LOG_GAPS]))
    if best in (0, len(_LOG_GAPS) - 1) or gradient(_LOG_GAPS[best - 1]) * gradient(_LOG_GAPS[best + 1]) > 0:
        raise NoEstimateError(
            "The line keeps improving towards the end of the threshold's range, so there is no estimate."
        )
    log_gap = scipy.optimize.brentq(gradient, _LOG_GAPS[best - 1], _LOG_GAPS[best + 1], xtol=1e-13)
    return float(ages[0] - spread * math.exp(log_gap))


def weibull_known_shape(data: LifeData | Ordered, shape: float, threshold: float | str | None = 0.0) -> QuickEstimate:
    """Estimate the Weibull scale for a known shape.

    By maximum likelihood, scale^shape is Σ (age − threshold)^shape over all units, divided by the r failures (Dubey
    1960, chapter V). With shape 1 and the first failure as the threshold, the divisor is r − 1, which removes the bias.

    Args:
        data: The first failures of a test with one end.
        shape: The known shape.
        threshold: The known threshold, "first" for the first failure, or None to estimate it for a shape above 1.

    Returns:
        A `QuickEstimate`. With a known threshold, it has the scale's standard error.

    Example:
        >>> import lifetest_core as lt
        >>> quick = lt.estimators.weibull_known_shape(lt.LifeData.from_times([1, 7]), shape=2)
        >>> round(quick.params["scale"], 6)  # √((1 + 49)/2)
        5.0
    """
    sample = Ordered.of(data)
    shape = check_positive("The shape", shape)
    if threshold is None:
        origin = _likeliest_threshold(sample, shape)
        warning = ""
    else:
        origin, warning = _origin(sample, threshold)
    moved = sample.past(origin)
    if not moved.end:
        raise NoEstimateError("No unit ran past the first failure, so the scale has no estimate.")
    divisor = sample.r
    if threshold == "first" and shape == 1 and sample.r > 1:
        divisor -= 1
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
        """Return a measure that is 0 where the likelihood peaks, for a threshold e^log_gap spreads before the first."""
        moved = sample.past(sample.first).past(-spread * math.exp(log_gap))
        scaled = moved.scaled(moved.end)
        from_failures = (shape - 1) * (scaled.counts @ (1 / scaled.ages))
        from_exposure = scaled.r * shape * scaled.time_on_test(shape - 1) / scaled.time_on_test(shape)
        return float(from_failures - from_exposure)

    return sample.first - spread * math.exp(scipy.optimize.brentq(score, -60, 20, xtol=1e-13))


def weibull_kao(data: LifeData | Ordered, threshold: float | str = 0.0) -> QuickEstimate:
    """Estimate a Weibull law by Kao's maximum-likelihood equations.

    The shape β solves Σ t^β·ln t / Σ t^β − 1/β = the mean of ln t over the r failures, with the sums over all units and
    t counted from the threshold. Then scale^β = Σ t^β / r (Dubey 1960, chapter V).

    Args:
        data: The first failures of a test with one end.
        threshold: The known threshold, or "first" to take the first failure and leave it out of the sample.

    Returns:
        A `QuickEstimate`.

    Example:
        >>> import lifetest_core as lt
        >>> data = lt.LifeData.from_times([23, 41, 55, 68, 79])
        >>> quick, fit = lt.estimators.weibull_kao(data), lt.fit(data, "weibull")
        >>> round(quick.params["shape"] / fit.params["shape"], 6)
        1.0
    """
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

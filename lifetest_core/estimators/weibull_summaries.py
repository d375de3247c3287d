"""Weibull estimators from summaries of a sample: moments, median and mode, and percentiles (Dubey 1960, chapter V).

Dubey's "one-parameter" law has a known θ = scale^shape, given here as `theta`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import scipy
from scipy import special

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.ordered import Ordered
from lifetest_core.errors import LifeTestError, NoEstimateError, check_number, check_positive
from lifetest_core.estimators.order import percentile_rank
from lifetest_core.estimators.result import QuickEstimate, estimate

FIRST_AS_THRESHOLD = (
    "The first failure is always later than the threshold, so taking it as one biases the shape and scale, "
    "more so the larger the shape."
)
_LOG_SHAPES = (math.log(0.02), math.log(2000.0))


class WeibullMoments(NamedTuple):
    """Facts about a Weibull law. The kurtosis is not the excess."""

    mean: float
    variance: float
    skewness: float
    kurtosis: float
    median: float
    mode: float


def _excess(k: int, shape: float) -> float:
    return math.expm1(special.gammaln(1 + k / shape) - k * special.gammaln(1 + 1 / shape))


def weibull_summary(shape: float, scale: float = 1.0, threshold: float = 0.0) -> WeibullMoments:
    """Return the moments, median and mode of a Weibull law."""
    e2, e3, e4 = (_excess(k, check_positive("The shape", shape)) for k in (2, 3, 4))
    mean = scale * math.gamma(1 + 1 / shape)
    mode = scale * max(1 - 1 / shape, 0.0) ** (1 / shape)
    median = threshold + scale * math.log(2) ** (1 / shape)
    return WeibullMoments(
        threshold + mean,
        mean * mean * e2,
        (e3 - 3 * e2) / e2**1.5,
        (e4 - 4 * e3 + 6 * e2) / e2**2,
        median,
        threshold + mode,
    )


def weibull_raw_moment(order: int, shape: float, scale: float = 1.0, threshold: float = 0.0) -> float:
    """Return E t^order."""
    return sum(
        math.comb(order, j) * threshold ** (order - j) * scale**j * math.gamma(1 + j / shape) for j in range(order + 1)
    )


def _roots(
    equation: Callable[[float], float], why_none: str, ends: tuple[float, float] = _LOG_SHAPES
) -> tuple[float, ...]:
    """Return the roots of an equation with at most one dip, searching on the log of its variable."""

    def on_log(x: float) -> float:
        return equation(math.exp(x))

    stretches = [ends]
    if on_log(ends[0]) * on_log(ends[1]) > 0:
        grid = np.linspace(*ends, 60)
        low = int(np.clip(np.argmin([on_log(x) for x in grid]), 1, 58))
        dip = scipy.optimize.minimize_scalar(on_log, bounds=(grid[low - 1], grid[low + 1]), options={"xatol": 1e-9}).x
        stretches = [(ends[0], dip), (dip, ends[1])]
    roots = [
        math.exp(scipy.optimize.brentq(on_log, a, b, xtol=1e-14)) for a, b in stretches if on_log(a) * on_log(b) <= 0
    ]
    if not roots:
        raise NoEstimateError(f"The equation has no root: {why_none}. Use another estimator.")
    return tuple(roots)


def with_theta(shapes: tuple[float, ...], theta: float, threshold: float) -> QuickEstimate:
    """Return the estimate for a known θ."""
    with np.errstate(all="ignore"):
        return estimate(shapes[0], np.exp(np.log(theta) / shapes[0]), threshold, shapes=shapes)


def log_of_theta(theta: float) -> float:
    """Return ln θ of a checked θ."""
    return math.log(check_positive("theta", theta))


def weibull_moments(
    data: LifeData | Ordered, threshold: float | None = 0.0, *, theta: float | None = None
) -> QuickEstimate:
    """Match the moments of a complete sample: the spread, with `threshold=None` the skewness too, or with
    `theta` the mean.

    >>> data = LifeData.from_times([23, 41, 55, 68, 79, 94, 106, 121, 139, 158, 187, 240])
    >>> round(weibull_moments(data).params["shape"], 4)
    1.8639
    """
    sample = Ordered.of(data)
    if sample.r < sample.n:
        raise LifeTestError("Moments need a complete sample, and some units have not failed. Use percentiles or a fit.")
    origin = sample.first if threshold is None else threshold
    ages = sample.past(origin, strictly=threshold is not None).ages
    mean = float(np.average(ages, weights=sample.counts))
    if theta is not None:
        if threshold is None:
            raise LifeTestError("A known theta needs a known threshold.")
        log_theta = log_of_theta(theta)
        shapes = _roots(
            lambda m: log_theta / m + special.gammaln(1 + 1 / m) - math.log(mean), "no shape gives so small a mean"
        )
        return with_theta(shapes, theta, origin)
    if len(ages) < 2:
        raise NoEstimateError("All failures are at one age, so there is no spread to match.")
    variance, third = (float(np.average((ages / mean - 1) ** k, weights=sample.counts)) for k in (2, 3))
    if threshold is not None:
        shape = _roots(
            lambda m: math.log(_excess(2, m) / variance), "the spread is outside a Weibull distribution's range"
        )[0]
        return estimate(shape, mean / math.gamma(1 + 1 / shape), threshold)
    shape = _roots(
        lambda m: weibull_summary(m).skewness - third / variance**1.5,
        "the sample leans further left than a Weibull distribution can",
    )[0]
    beyond = mean * math.sqrt(variance / _excess(2, shape))
    return estimate(shape, beyond / math.gamma(1 + 1 / shape), origin + mean - beyond, sample.first)


def sample_median(data: LifeData | Ordered) -> float:
    """Return the usual sample median."""
    sample = Ordered.of(data)
    return (sample.at_rank((sample.n + 1) // 2) + sample.at_rank(sample.n // 2 + 1)) / 2


def weibull_median_mode(
    *, median: float | None = None, mode: float | None = None, threshold: float = 0.0, theta: float | None = None
) -> QuickEstimate:
    """Estimate from the median and the mode, or from either with a known `theta`.

    It works for shapes of about 1 to 2.
    """
    middle, peak = (
        None if x is None else math.log(check_positive("An age past the threshold", x - threshold))
        for x in (median, mode)
    )
    above_one = (math.log(1e-12), math.log(2000.0))  # the search is on shape − 1
    if theta is not None and middle is not None:
        return with_theta(
            ((log_of_theta(theta) + math.log(math.log(2))) / middle if middle else math.inf,), theta, threshold
        )
    if theta is not None and peak is not None:
        log_theta = log_of_theta(theta)
        roots = _roots(
            lambda x: peak - (log_theta + math.log(x / (1 + x))) / (1 + x), "no shape has that mode", above_one
        )
        return with_theta(tuple(1 + x for x in roots), theta, threshold)
    if middle is None or peak is None:
        raise LifeTestError("Give both the median and the mode, or one of them with a known theta.")
    roots = _roots(
        lambda x: math.log((1 + x) * math.log(2) / x) / (1 + x) - (middle - peak),
        "the median is too far below the mode",
        above_one,
    )
    shapes = tuple(1 + x for x in roots)
    return estimate(shapes[0], math.exp(middle) / math.log(2) ** (1 / shapes[0]), threshold, shapes=shapes)


def percentile_shape_variance(low: float, high: float) -> float:
    """Return the limit of n·Var(shape)/shape² for the two-percentile estimator. It is least at 0.1675 and 0.9738."""
    (o1, l1), (o2, l2) = ((p / (1 - p), -math.log1p(-p)) for p in (low, high))
    return (o1 / l1**2 + o2 / l2**2 - 2 * o1 / (l1 * l2)) / math.log(l2 / l1) ** 2


def weibull_percentiles(
    data: LifeData | Ordered,
    shares: Sequence[float] = (0.1675, 0.9738),
    *,
    threshold: float | str | None = 0.0,
    theta: float | None = None,
) -> QuickEstimate:
    """Estimate from one percentile with a known `theta`, from two, or with `threshold=None` from three.

    `threshold="first"` takes the first failure as the threshold.
    """
    sample = Ordered.of(data)
    if len(shares) != (3 if threshold is None else 2 if theta is None else 1):
        raise LifeTestError(
            "Give one percentile with a known theta, two with a known threshold, or three with neither."
        )
    ages = np.array([sample.at_rank(percentile_rank(share, sample.n)) for share in shares])
    marks = -np.log1p(-np.array(shares))
    if np.any(np.diff(ages) <= 0):
        raise NoEstimateError(
            "The percentiles must fall at different ages, in rising order. Spread them further apart."
        )
    if threshold is None:
        (before, after) = np.diff(np.log(marks))
        ratio = (ages[2] - ages[1]) / (ages[1] - ages[0])
        shape = _roots(
            lambda m: math.log(math.expm1(min(after / m, 700)) / -math.expm1(-before / m) / ratio),
            "the upper gap between the percentiles is too short",
        )[0]
        powers = marks ** (1 / shape)
        scale = (ages[2] - ages[1]) / (powers[2] - powers[1])
        return estimate(shape, scale, ages[0] - scale * powers[0], sample.first)
    origin = sample.first if threshold == "first" else check_number("The threshold", threshold)
    sample.past(origin)
    if ages[0] <= origin:
        raise NoEstimateError("The lower percentile falls on the threshold. Use a later one.")
    logs = np.log(ages - origin)
    if theta is not None:
        return with_theta(
            ((log_of_theta(theta) + math.log(marks[0])) / logs[0] if logs[0] else math.inf,), theta, origin
        )
    shape = math.log(marks[1] / marks[0]) / (logs[1] - logs[0])
    errors = {"shape": shape * math.sqrt(percentile_shape_variance(*shares) / sample.n)}
    warning = FIRST_AS_THRESHOLD if threshold == "first" else ""
    return estimate(shape, (ages[0] - origin) / marks[0] ** (1 / shape), origin, stderr=errors, warning=warning)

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
from lifetest_core.estimators.result import LARGEST_EXPONENT, QuickEstimate, estimate
from lifetest_core.jets import Array

FIRST_AS_THRESHOLD = (
    "The first failure is always later than the threshold, so taking it as one biases the shape and scale, "
    "more so the larger the shape."
)
_LOG_SHAPES = (math.log(0.02), math.log(2000.0))
"""The range in which a shape is searched for."""
_LOG_SHAPES_LESS_ONE = (math.log(1e-12), math.log(2000.0))
"""The same for shape − 1, where a mode is given: only a shape above 1 has its mode past the threshold."""
_GRID_POINTS = 60
"""The points at which an equation is tried, to find its dip."""


class WeibullMoments(NamedTuple):
    """Facts about a Weibull law. The kurtosis is not the excess."""

    mean: float
    variance: float
    skewness: float
    kurtosis: float
    median: float
    mode: float


def _excess(k: int, shape: float) -> float:
    """Return E t^k/(E t)^k − 1 with no threshold. For k = 2 it is the squared coefficient of variation."""
    return math.expm1(special.gammaln(1 + k / shape) - k * special.gammaln(1 + 1 / shape))


def weibull_summary(shape: float, scale: float = 1.0, threshold: float = 0.0) -> WeibullMoments:
    """Return the moments, median and mode of a Weibull law.

    The moments come from E (t − threshold)^k = scale^k·Γ(1 + k/shape).

    Args:
        shape, scale, threshold: The law's parameters.

    Returns:
        A named tuple of `mean`, `variance`, `skewness`, `kurtosis` (not the excess), `median` and `mode`.

    Example:
        >>> import lifetest_core as lt
        >>> [round(x, 2) for x in lt.estimators.weibull_summary(shape=1, scale=10)]  # the exponential law
        [10.0, 100.0, 2.0, 9.0, 6.93, 0.0]
    """
    e2, e3, e4 = (_excess(k, check_positive("The shape", shape)) for k in (2, 3, 4))
    mean = scale * math.gamma(1 + 1 / shape)
    mode = scale * max(1 - 1 / shape, 0.0) ** (1 / shape)
    return WeibullMoments(
        mean=threshold + mean,
        variance=mean * mean * e2,
        skewness=(e3 - 3 * e2) / e2**1.5,
        kurtosis=(e4 - 4 * e3 + 6 * e2) / e2**2,
        median=threshold + scale * math.log(2) ** (1 / shape),
        mode=threshold + mode,
    )


def _roots(
    equation: Callable[[float], float], why_none: str, ends: tuple[float, float] = _LOG_SHAPES
) -> tuple[float, ...]:
    """Return the roots of an equation with at most one dip, searching on the log of its variable."""

    def on_log(x: float) -> float:
        return equation(math.exp(x))

    stretches = [ends]
    if on_log(ends[0]) * on_log(ends[1]) > 0:
        grid = np.linspace(*ends, _GRID_POINTS)
        lowest = int(np.clip(np.argmin([on_log(x) for x in grid]), 1, _GRID_POINTS - 2))
        around = (grid[lowest - 1], grid[lowest + 1])
        dip = scipy.optimize.minimize_scalar(on_log, bounds=around, options={"xatol": 1e-9}).x
        stretches = [(ends[0], dip), (dip, ends[1])]
    roots = [
        math.exp(scipy.optimize.brentq(on_log, a, b, xtol=1e-14)) for a, b in stretches if on_log(a) * on_log(b) <= 0
    ]
    if not roots:
        raise NoEstimateError(f"The equation has no root: {why_none}. Use another estimator.")
    return tuple(roots)


def with_theta(shapes: tuple[float, ...], theta: float, threshold: float, *, warning: str = "") -> QuickEstimate:
    """Return the estimate for a known θ."""
    with np.errstate(all="ignore"):
        return estimate(shapes[0], np.exp(np.log(theta) / shapes[0]), threshold, shapes=shapes, warning=warning)


def log_of_theta(theta: float) -> float:
    """Return ln θ of a checked θ."""
    return math.log(check_positive("theta", theta))


def weibull_moments(
    data: LifeData | Ordered, threshold: float | None = 0.0, *, theta: float | None = None
) -> QuickEstimate:
    """Estimate a Weibull law by matching a complete sample's moments.

    With a known threshold, the coefficient of variation gives the shape, and the mean the scale. With a free one, the
    skewness gives the shape. With a known θ, the mean gives it (Dubey 1960, chapter V). Moments are taken over n.

    Args:
        data: A sample in which every unit failed.
        threshold: The known threshold, or None to estimate it.
        theta: A known θ = scale^shape, which needs a known threshold.

    Returns:
        A `QuickEstimate`. With `theta` there may be two `shapes`.

    Example:
        >>> import lifetest_core as lt
        >>> data = lt.LifeData.from_times([10, 10, 10, 10, 60])  # the mean and the standard deviation are both 20
        >>> quick = lt.estimators.weibull_moments(data)
        >>> round(quick.params["shape"], 6), round(quick.params["scale"], 6)
        (1.0, 20.0)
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
    deviations = ages / mean - 1  # relative to the mean, as the next two moments are
    variance = float(np.average(deviations**2, weights=sample.counts))
    third_moment = float(np.average(deviations**3, weights=sample.counts))
    if threshold is not None:
        shape = _roots(
            lambda m: math.log(_excess(2, m) / variance), "the spread is outside a Weibull distribution's range"
        )[0]
        return estimate(shape, mean / math.gamma(1 + 1 / shape), threshold)
    shape = _roots(
        lambda m: weibull_summary(m).skewness - third_moment / variance**1.5,
        "the sample leans further left than a Weibull distribution can",
    )[0]
    mean_past_threshold = mean * math.sqrt(variance / _excess(2, shape))
    scale = mean_past_threshold / math.gamma(1 + 1 / shape)
    return estimate(shape, scale, origin + mean - mean_past_threshold, sample.first)


def sample_median(data: LifeData | Ordered) -> float:
    """Return the usual sample median."""
    sample = Ordered.of(data)
    return (sample.at_rank((sample.n + 1) // 2) + sample.at_rank(sample.n // 2 + 1)) / 2


def _log_past(age: float | None, threshold: float) -> float | None:
    """Return ln(age − threshold), if the age is given."""
    return None if age is None else math.log(check_positive("An age past the threshold", age - threshold))


def weibull_median_mode(
    *, median: float | None = None, mode: float | None = None, threshold: float = 0.0, theta: float | None = None
) -> QuickEstimate:
    """Estimate a Weibull law from its median and mode.

    Past the threshold, the median is scale·(ln 2)^(1/shape) and the mode is scale·(1 − 1/shape)^(1/shape) (Dubey 1960,
    chapter V). It works for shapes of about 1 to 2.

    Args:
        median, mode: The two ages. With `theta` one is enough, and the median is used if both are given.
        threshold: The known threshold.
        theta: A known θ = scale^shape.

    Returns:
        A `QuickEstimate`, which may have two `shapes`.

    Example:
        >>> import lifetest_core as lt
        >>> quick = lt.estimators.weibull_median_mode(median=83.26, mode=70.71)  # 100·√(ln 2) and 100·√0.5
        >>> round(quick.params["shape"], 2), round(quick.params["scale"])
        (2.0, 100)
    """
    log_median = _log_past(median, threshold)
    log_mode = _log_past(mode, threshold)
    if theta is not None and log_median is not None:
        shape = (log_of_theta(theta) + math.log(math.log(2))) / log_median if log_median else math.inf
        return with_theta((shape,), theta, threshold)
    # In the two equations below, x is shape − 1.
    if theta is not None and log_mode is not None:
        log_theta = log_of_theta(theta)
        roots = _roots(
            lambda x: log_mode - (log_theta + math.log(x / (1 + x))) / (1 + x),
            "no shape has that mode",
            _LOG_SHAPES_LESS_ONE,
        )
        return with_theta(tuple(1 + x for x in roots), theta, threshold)
    if log_median is None or log_mode is None:
        raise LifeTestError("Give both the median and the mode, or one of them with a known theta.")
    roots = _roots(
        lambda x: math.log((1 + x) * math.log(2) / x) / (1 + x) - (log_median - log_mode),
        "the median is too far below the mode",
        _LOG_SHAPES_LESS_ONE,
    )
    shapes = tuple(1 + x for x in roots)
    return estimate(shapes[0], math.exp(log_median) / math.log(2) ** (1 / shapes[0]), threshold, shapes=shapes)


def percentile_shape_variance(low: float, high: float) -> float:
    """Return the limit of n·Var(shape)/shape² for the two-percentile estimator. It is least at 0.1675 and 0.9738."""
    low_odds = low / (1 - low)
    high_odds = high / (1 - high)
    low_hazard = -math.log1p(-low)
    high_hazard = -math.log1p(-high)
    variance = low_odds / low_hazard**2 + high_odds / high_hazard**2 - 2 * low_odds / (low_hazard * high_hazard)
    return variance / math.log(high_hazard / low_hazard) ** 2


def weibull_percentiles(
    data: LifeData | Ordered,
    shares: Sequence[float] = (0.1675, 0.9738),
    *,
    threshold: float | str | None = 0.0,
    theta: float | None = None,
) -> QuickEstimate:
    """Estimate a Weibull law from one, two or three percentiles.

    The law is made to pass through each: ((age − threshold)/scale)^shape = −ln(1 − share), at the failure of rank
    ⌊n·share⌋ + 1 (Dubey 1960, chapter V).

    Args:
        data: The first failures of a test with one end.
        shares: The percentiles as rising shares: one with `theta`, three with a free threshold, and otherwise two. The
            default pair gives the shape its least variance.
        threshold: The known threshold, None to estimate it, or "first" for the first failure.
        theta: A known θ = scale^shape.

    Returns:
        A `QuickEstimate`. From two percentiles, it has the shape's standard error.

    Example:
        >>> import lifetest_core as lt
        >>> data = lt.LifeData.from_times([2, 5, 10, 15, 40])
        >>> quick = lt.estimators.weibull_percentiles(data, (0.5, 0.9375))  # 4 times the hazard at 4 times the age
        >>> round(quick.params["shape"], 6), round(quick.params["scale"], 2)  # the scale is 10/ln 2
        (1.0, 14.43)
    """
    sample = Ordered.of(data)
    if threshold is None:
        needed = 3
    elif theta is None:
        needed = 2
    else:
        needed = 1
    if len(shares) != needed:
        raise LifeTestError(
            "Give one percentile with a known theta, two with a known threshold, or three with neither."
        )
    ages = np.array([sample.at_rank(percentile_rank(share, sample.n)) for share in shares])
    hazards = -np.log1p(-np.array(shares))
    if np.any(np.diff(ages) <= 0):
        raise NoEstimateError(
            "The percentiles must fall at different ages, in rising order. Spread them further apart."
        )
    if threshold is None:
        return _from_three_percentiles(ages, hazards, sample.first)
    origin = sample.first if threshold == "first" else check_number("The threshold", threshold)
    sample.past(origin)  # raises if the threshold is past the first failure
    if ages[0] <= origin:
        raise NoEstimateError("The lower percentile falls on the threshold. Use a later one.")
    logs = np.log(ages - origin)
    warning = FIRST_AS_THRESHOLD if threshold == "first" else ""
    if theta is not None:
        shape = (log_of_theta(theta) + math.log(hazards[0])) / logs[0] if logs[0] else math.inf
        return with_theta((shape,), theta, origin, warning=warning)
    shape = math.log(hazards[1] / hazards[0]) / (logs[1] - logs[0])
    errors = {"shape": shape * math.sqrt(percentile_shape_variance(*shares) / sample.n)}
    return estimate(shape, (ages[0] - origin) / hazards[0] ** (1 / shape), origin, stderr=errors, warning=warning)


def _from_three_percentiles(ages: Array, hazards: Array, first_failure: float) -> QuickEstimate:
    """Return the law that has three cumulative hazards at three ages. The ratio of the two gaps gives its shape."""
    early, middle, late = ages
    lower_step, upper_step = np.diff(np.log(hazards))
    gap_ratio = (late - middle) / (middle - early)

    def mismatch(shape: float) -> float:
        upper_gap = math.expm1(min(upper_step / shape, LARGEST_EXPONENT))
        lower_gap = -math.expm1(-lower_step / shape)
        return math.log(upper_gap / lower_gap / gap_ratio)

    shape = _roots(mismatch, "the upper gap between the percentiles is too short")[0]
    early_in_scales, middle_in_scales, late_in_scales = hazards ** (1 / shape)
    scale = (late - middle) / (late_in_scales - middle_in_scales)
    return estimate(shape, scale, early - scale * early_in_scales, first_failure)

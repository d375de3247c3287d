"""Tests of the scale θ: the mean life beyond the guarantee time."""

from __future__ import annotations

from typing import Any

import numpy as np

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.ordered import Ordered
from lifetest_core.errors import LifeTestError, check_positive
from lifetest_core.exact.result import ExactResult, check_sizes, check_test, exact_result, power_curve
from lifetest_core.exact.sampling_laws import Span, TotalTime


def _law(n: int, r: int, location_known: bool, shortcut: bool) -> TotalTime:
    n, r = check_sizes(n, r, 1 if location_known else 2)
    k = r if location_known else r - 1
    return Span(k, n - r + 1) if shortcut else TotalTime(k)


def spread_out(sample: Ordered) -> Ordered:
    """Return the sample with ages counted from its first failure. It needs failures at two ages at least."""
    if len(sample.ages) < 2:
        raise LifeTestError(
            "This test needs failures at two different ages at least. Run the test longer, "
            "or use a test with more known."
        )
    return sample.past(sample.first)


def scale_test(
    data: LifeData,
    theta0: float,
    location: float | None = None,
    *,
    shortcut: bool = False,
    alternative: str = "two-sided",
    alpha: float = 0.05,
    shape: float = 1.0,
) -> ExactResult:
    """Test a claim about the exponential scale θ.

    The statistic is the total time on test over θ₀, counted from the guarantee time or the first failure. Under the
    claim it is Gamma(r), or Gamma(r − 1) if the guarantee time is not known. The two-sided test is the unbiased one,
    not the one with equal tails (Dubey 1960, chapter III).

    Args:
        data: Complete or type II data, with r failures.
        theta0: The claimed scale θ₀: the mean life beyond the guarantee time.
        location: The guarantee time, or None if it is not known.
        shortcut: Whether to use the last failure's age in place of the total time on test.
        alternative: "two-sided", or "less" or "greater" for θ against θ₀.
        alpha: The level of the test.
        shape: A known Weibull shape, which needs a `location`. θ then stands for the Weibull scale.

    Returns:
        An `ExactResult`, whose interval is for θ.

    Example:
        >>> import lifetest_core as lt
        >>> data = lt.LifeData.from_times([112, 131, 158, 190, 247, 305]).with_survivors(10)
        >>> result = lt.exact.scale_test(data, 100)
        >>> round(result.statistic, 2), round(result.pvalue, 4)  # 1,243 hours on test past the first failure
        (12.43, 0.0183)
    """
    check_test(alpha, alternative)
    sample = Ordered.of(data, type_two=True)
    if check_positive("The shape", shape) != 1 and location is None:
        raise LifeTestError("A Weibull shape needs a known guarantee time. Give location=, often 0.")
    with np.errstate(all="ignore"):
        sample = spread_out(sample) if location is None else sample.past(location)
        sample = sample.scaled(check_positive("theta0", theta0), shape)
        law = _law(sample.n, sample.r, location is not None, shortcut)
        y = np.float64(sample.end if shortcut else sample.time_on_test())
        if not 0 < y < np.inf:
            raise LifeTestError(
                "The time on test past the threshold is 0, or out of all scale with the claim. Check both."
            )
        low, high = law.limits(alpha, alternative)
        value, lower, upper = theta0 * (y / np.array([law.mean(), high, low])) ** (1 / shape)
        pvalue = law.pvalue(y, alternative)
        return exact_result(y, (low, high), pvalue, alpha, alternative, value=value, lower=lower, upper=upper)


def scale_power(
    ratio: Any,
    *,
    n: int,
    r: int,
    location_known: bool,
    shortcut: bool = False,
    alpha: float = 0.05,
    alternative: str = "two-sided",
    shape: float = 1.0,
) -> Any:
    """Return the power of `scale_test`.

    It is Pr(Y < low/ρ) + Pr(Y > high/ρ), where Y has the statistic's law under the claim, low and high are the critical
    values, and ρ = ratio^shape.

    Args:
        ratio: The true scale over the claimed one, θ/θ₀: a number or an array.
        n, r: The numbers of units and of failures.
        location_known: Whether the guarantee time is known.
        shortcut, alpha, alternative, shape: As in `scale_test`.

    Returns:
        The chance of rejecting the claim, in the form of `ratio`.

    Example:
        >>> import lifetest_core as lt
        >>> lt.exact.scale_power([1, 0.5], n=10, r=10, location_known=True).round(4).tolist()  # alpha if it is true
        [0.05, 0.5368]
    """
    check_test(alpha, alternative)
    law = _law(n, r, location_known, shortcut)
    shape = check_positive("The shape", shape)
    low, high = law.limits(alpha, alternative)
    return power_curve("ratio", ratio, lambda x: law.cdf(low / x**shape) + law.sf(high / x**shape), positive=True)

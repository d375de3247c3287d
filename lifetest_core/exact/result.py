"""The result of an exact test, and the checks that the tests and their powers share."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lifetest_core.errors import LifeTestError, check_choice, check_count, check_share
from lifetest_core.inference.results import Estimate
from lifetest_core.jets import Array

ALTERNATIVES = ("two-sided", "less", "greater")
_SIDES = {"two-sided": "two-sided", "less": "upper", "greater": "lower"}


@dataclass(frozen=True)
class ExactResult:
    """The result of an exact test.

    Not rejecting a claim does not show that it is true.

    Attributes:
        statistic: The test statistic.
        critical: The range (low, high) of the statistic, outside which the claim is rejected.
        pvalue: The smallest level at which the claim is rejected.
        rejected: Whether `pvalue` is below `alpha`.
        alpha: The level of the test.
        alternative: "two-sided", "less" or "greater".
        interval: An `Estimate` of what was tested, whose bounds at 1 − `alpha` hold the claims that are not rejected.

    Example:
        >>> import lifetest_core as lt
        >>> result = lt.exact.scale_test(lt.LifeData.from_times([100, 200, 300]), 50, location=0)
        >>> result.statistic, result.rejected, result.interval.value  # 600/50, and 600/3
        (12.0, True, 200.0)
    """

    statistic: float
    critical: tuple[float, float]
    pvalue: float
    alpha: float
    alternative: str
    interval: Estimate

    @property
    def rejected(self) -> bool:
        """Whether the claim is rejected at the level `alpha`."""
        return self.pvalue < self.alpha

    def scaled(self, factor: float) -> ExactResult:
        """Return the result with its interval multiplied by `factor`, as from a Weibull scale to a mean life."""
        old = self.interval
        return replace(
            self, interval=replace(old, value=old.value * factor, lower=old.lower * factor, upper=old.upper * factor)
        )


def exact_result(
    statistic: float,
    critical: tuple[float, float],
    pvalue: float,
    alpha: float,
    alternative: str,
    *,
    value: float,
    lower: float,
    upper: float,
) -> ExactResult:
    """Return a result in plain floats, with the estimate `value` and its bounds."""
    interval = Estimate(float(value), float(lower), float(upper), 1 - alpha, _SIDES[alternative], "exact")
    low, high = map(float, critical)
    return ExactResult(float(statistic), (low, high), float(np.clip(pvalue, 0, 1)), alpha, alternative, interval)


def check_test(alpha: float, alternative: str) -> None:
    """Refuse a bad level or alternative."""
    check_share("alpha", alpha)
    check_choice("alternative", alternative, ALTERNATIVES)


def check_sizes(n: int, r: int, least: int) -> tuple[int, int]:
    """Return n and r, where r must be from `least` to n."""
    if check_count("The number of failures r", r, least) > check_count("The number of units n", n):
        raise LifeTestError(f"There cannot be more failures (r = {r}) than units (n = {n}).")
    return int(n), int(r)


def power_curve(name: str, effect: Any, power: Callable[[Array], Array], *, positive: bool = False) -> Any:
    """Return the power at one effect or an array of them, within [0, 1]."""
    values = np.asarray(effect, float)
    if not np.all(np.isfinite(values)) or (positive and np.any(values <= 0)):
        raise LifeTestError(f"{name} must be a finite number{' above 0' if positive else ''}.")
    with np.errstate(all="ignore"):
        powers = np.clip(power(values.ravel()), 0.0, 1.0).reshape(values.shape)
    return powers if values.ndim else float(powers)

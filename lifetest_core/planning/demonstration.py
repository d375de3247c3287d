"""Demonstration tests: how much testing shows a reliability or a mean life, and the chance of passing."""

from __future__ import annotations

import bisect
import math

import numpy as np
import scipy
from scipy import special

from lifetest_core.errors import LifeTestError, check_count, check_positive, check_share
from lifetest_core.jets import Array, Number

_MOST_UNITS = 10**15
_ROUNDING = 1e-12
"""Lets a test pass that meets its claim exactly, but for the last digits."""


def _most_failing(units: int, failures: int, confidence: float) -> float:
    """Return the upper confidence bound on the chance of failing, after at most `failures` of `units` fail."""
    return float(special.betaincinv(failures + 1, units - failures, check_share("The confidence", confidence)))


def _failing(reliability: Number, missions: float, shape: float) -> Array:
    """Return the chance that a unit fails in the test, 1 − R^(missions^shape)."""
    stretch = check_positive("The test length", missions) ** check_positive("The shape", shape)
    return -np.expm1(stretch * np.log(reliability))


def units_needed(
    reliability: float, confidence: float, *, failures: int = 0, missions: float = 1, shape: float = 1
) -> int:
    """Return the units that a test needs to show a reliability.

    It is the smallest n whose binomial upper bound on the chance of failing is at most 1 − R^(missions^shape). With no
    failure allowed and one mission, that is ln(1 − confidence)/ln R, rounded up.

    Args:
        reliability: The reliability R to show, for one mission.
        confidence: The one-sided confidence.
        failures: The failures that the test allows.
        missions: How long each unit runs, in missions.
        shape: The assumed Weibull shape, which matters unless `missions` is 1.

    Returns:
        The number of units.

    Example:
        >>> import lifetest_core as lt
        >>> lt.planning.units_needed(0.95, 0.90)  # ln 0.1/ln 0.95 is 44.9
        45
    """
    chance = float(_failing(check_share("The reliability", reliability), missions, shape))
    sizes = range(check_count("The failures allowed", failures, 0) + 1, _MOST_UNITS)

    def is_enough(units: int) -> bool:
        return _most_failing(units, failures, confidence) <= chance * (1 + _ROUNDING)

    first_enough = bisect.bisect_left(sizes, True, key=is_enough)
    if first_enough == len(sizes):
        raise LifeTestError("No test of a possible size shows that. Test each unit for longer, or claim less.")
    return sizes[first_enough]


def missions_needed(reliability: float, confidence: float, units: int, *, failures: int = 0, shape: float = 1) -> float:
    """Return how long each unit must run to show a reliability.

    It is (ln(1 − p)/ln R)^(1/shape), where p is the binomial upper bound on the chance of failing in the test.

    Args:
        reliability: The reliability R to show, for one mission.
        confidence: The one-sided confidence.
        units: The number of units on test.
        failures: The failures that the test allows.
        shape: The assumed Weibull shape.

    Returns:
        The length of the test, in missions.

    Example:
        >>> import lifetest_core as lt
        >>> round(lt.planning.missions_needed(0.95, 0.90, units=10), 2)  # ln 0.1/(10·ln 0.95)
        4.49
    """
    check_count("The number of units", units, check_count("The failures allowed", failures, 0) + 1)
    hazard_in_test = -math.log1p(-_most_failing(units, failures, confidence))
    hazard_in_mission = -math.log(check_share("The reliability", reliability))
    return float((hazard_in_test / hazard_in_mission) ** (1 / check_positive("The shape", shape)))


def chance_of_passing(
    true_reliability: Number, units: int, *, failures: int = 0, missions: float = 1, shape: float = 1
) -> Array:
    """Return the chance of passing a test of reliability.

    It is the binomial chance of at most `failures`, when each unit fails with the chance 1 − R^(missions^shape).

    Args:
        true_reliability: The true reliability R for one mission: a number or an array.
        units: The number of units on test.
        failures, missions, shape: As in `units_needed`.

    Returns:
        The chance, in the form of `true_reliability`.

    Example:
        >>> import lifetest_core as lt
        >>> round(float(lt.planning.chance_of_passing(0.9, units=2)), 6)  # 0.9²
        0.81
    """
    return scipy.stats.binom.cdf(failures, units, _failing(true_reliability, missions, shape))


def time_needed(mean_life: float, confidence: float, *, failures: int = 0) -> float:
    """Return the total test time that shows a mean life.

    At a constant failure rate it is mean life × χ²/2, where χ² is the `confidence` quantile on 2·failures + 2 degrees
    of freedom.

    Args:
        mean_life: The mean life to show.
        confidence: The one-sided confidence.
        failures: The failures that the test allows.

    Returns:
        The time on test, added up over all units.

    Example:
        >>> import lifetest_core as lt
        >>> round(lt.planning.time_needed(1000, 0.90))  # 1000·ln 10
        2303
    """
    allowed = check_count("The failures allowed", failures, 0)
    mean_life = check_positive("The mean life", mean_life)
    return mean_life * float(special.gammaincinv(allowed + 1, check_share("The confidence", confidence)))


def chance_of_passing_time(true_mean: Number, total_time: float, *, failures: int = 0) -> Array:
    """Return the chance of passing a test of mean life.

    With a constant rate and failed units replaced, the failures are Poisson with the mean `total_time`/`true_mean`.

    Args:
        true_mean: The true mean life: a number or an array.
        total_time: The time on test, added up over all units.
        failures: The failures that the test allows.

    Returns:
        The chance, in the form of `true_mean`.

    Example:
        >>> import lifetest_core as lt
        >>> round(float(lt.planning.chance_of_passing_time(1000, total_time=1000)), 4)  # 1/e
        0.3679
    """
    return scipy.stats.poisson.cdf(failures, total_time / np.asarray(true_mean))

"""Demonstration tests: how much testing shows a reliability or a mean life, and the chance of passing."""

from __future__ import annotations

import bisect
import math

import numpy as np
import scipy
from scipy import special

from lifetest_core.errors import LifeTestError, check_count, check_positive, check_share
from lifetest_core.jets import Array, Number


def _most_failing(units: int, failures: int, confidence: float) -> float:
    """Return the upper confidence bound on the chance of failing, after at most `failures` of `units` fail."""
    return float(special.betaincinv(failures + 1, units - failures, check_share("The confidence", confidence)))


def _failing(reliability: Number, missions: float, shape: float) -> Array:
    stretch = check_positive("The test length", missions) ** check_positive("The shape", shape)
    return -np.expm1(stretch * np.log(reliability))


def units_needed(
    reliability: float, confidence: float, *, failures: int = 0, missions: float = 1, shape: float = 1
) -> int:
    """Return the units that show `reliability`, each tested for `missions` times the mission, at a Weibull `shape`.

    >>> units_needed(0.95, 0.90)
    45
    """
    chance = float(_failing(check_share("The reliability", reliability), missions, shape))
    sizes = range(check_count("The failures allowed", failures, 0) + 1, 10**15)
    found = bisect.bisect_left(
        sizes, True, key=lambda n: _most_failing(n, failures, confidence) <= chance * (1 + 1e-12)
    )
    if found == len(sizes):
        raise LifeTestError("No test of a possible size shows that. Test each unit for longer, or claim less.")
    return sizes[found]


def missions_needed(reliability: float, confidence: float, units: int, *, failures: int = 0, shape: float = 1) -> float:
    """Return how many times the mission each of `units` must run to show `reliability`."""
    check_count("The number of units", units, check_count("The failures allowed", failures, 0) + 1)
    ratio = math.log1p(-_most_failing(units, failures, confidence)) / math.log(
        check_share("The reliability", reliability)
    )
    return float(ratio ** (1 / check_positive("The shape", shape)))


def chance_of_passing(
    true_reliability: Number, units: int, *, failures: int = 0, missions: float = 1, shape: float = 1
) -> Array:
    """Return the chance that at most `failures` units fail."""
    return scipy.stats.binom.cdf(failures, units, _failing(true_reliability, missions, shape))


def time_needed(mean_life: float, confidence: float, *, failures: int = 0) -> float:
    """Return the total time on test that shows `mean_life` at a constant rate: mean × χ²(confidence; 2·failures
    + 2)/2.
    """
    shape = check_count("The failures allowed", failures, 0) + 1
    return check_positive("The mean life", mean_life) * float(
        special.gammaincinv(shape, check_share("The confidence", confidence))
    )


def chance_of_passing_time(true_mean: Number, total_time: float, *, failures: int = 0) -> Array:
    """Return the chance of at most `failures` in `total_time`, with failed units replaced."""
    return scipy.stats.poisson.cdf(failures, total_time / np.asarray(true_mean))

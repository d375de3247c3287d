"""Which tests of trend and of fit a log allows, and which of them decides the trend."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from lifetest_core.fitting.significance import ChiSquareTest
from lifetest_core.repairs import trend
from lifetest_core.repairs.likelihood import maximum

if TYPE_CHECKING:
    from lifetest_core.repairs.fit import RepairFit

_MOST_TIED = 1e4
"""Crow's test lists the repairs one by one, so it is not made where one row counts so many."""


def of_ages(fit: RepairFit) -> dict[str, ChiSquareTest]:
    """Return the tests of trend and of fit, for repairs whose ages are known."""
    if fit.places.size < 2:
        return {}
    tests = fit.places.trend_tests(fit.log.n_systems)
    if "robust" in tests and fit.log.n_systems >= trend.FEWEST_FOR_ROBUST:
        tests["no_trend"] = tests["robust"]
    elif fit.has_bursts:
        deviate = tests["laplace"].statistic / np.sqrt(fit.burstiness)
        tests["no_trend"] = ChiSquareTest.of(deviate**2, 1)
    else:
        tests["no_trend"] = tests["mil_hdbk_189"]
    if fit.has_exact_shape and "shape" in fit.free and fit.events.count.max() < _MOST_TIED:
        tests["power_law_fits"] = fit.places.cramer_von_mises()
    return tests


def of_counts(fit: RepairFit) -> dict[str, ChiSquareTest]:
    """Return the tests of trend and of fit, for repairs that were counted by period."""
    if "shape" in fit.fixed:
        return {}
    constant_rate = maximum(fit.log.watches, fit.events, {**fit.fixed, "shape": 1.0})
    tests = {"no_trend": ChiSquareTest.of(2 * (fit.loglik - constant_rate.loglik), 1)}
    if check := trend.pearson(fit.log.watches, fit.events, fit.peak.values):
        tests["power_law_fits"] = check
    return tests

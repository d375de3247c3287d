"""Simulated tests of a part that vanishes on the edge of its range, such as a share of 1, where no χ² law holds."""

from __future__ import annotations

import numpy as np

from lifetest_core.data.life_data import LifeData
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.refits import Repetition, Runs
from lifetest_core.fitting.reruns import Rerun
from lifetest_core.fitting.significance import ChiSquareTest
from lifetest_core.models.base import Model

RUNS = 199
SEED = 1987
_MOST_FAILURES = 200
"""A larger test is simulated at this size, by which the statistic's law has settled."""


def rerun_for_a_test(data: LifeData, model: Model) -> Rerun | None:
    """Return the same test, at a size that is quick to simulate, where it can be simulated at all."""
    rerun = Rerun.of(data, model.levels)
    return rerun and rerun.shrunk(1.0 if data.has_intervals else _MOST_FAILURES / data.n_failures)


def simulated_test(data: LifeData, model: Model, peak: Peak, simpler: Model, null: Peak) -> ChiSquareTest | None:
    """Return the likelihood-ratio test of the `null` fit of a simpler model, with its p-value from runs drawn there."""
    rerun = rerun_for_a_test(data, simpler)
    if rerun is None or not null.is_reached:
        return None
    runs = Repetition(simpler, rerun, null.space).runs(null.values, RUNS, SEED)
    without = runs.refit_near(null, tolerance=1e-3, max_steps=30)
    with_the_part = Runs(runs.rows, model.likelihood(peak.space, runs.rows)).refit_near(
        peak, tolerance=1e-3, max_steps=30
    )
    gains = 2 * (with_the_part.value - without.value)[without.settled]
    if len(gains) < RUNS / 2:
        return None
    statistic = max(2 * (peak.loglik - null.loglik), 0.0)
    pvalue = (1 + np.count_nonzero(np.maximum(gains, 0.0) >= statistic)) / (1 + len(gains))
    return ChiSquareTest(statistic, len(peak.theta) - len(null.theta), float(pvalue), f"{len(gains)} simulated tests")

"""P-values from the same test run again under the claim that is tested. The statistic stays as it is."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import special

from lifetest_core.data.rows import Rows
from lifetest_core.fitting.newton import Climb, climb
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.refits import Repetition, Runs
from lifetest_core.fitting.reruns import Rerun
from lifetest_core.fitting.significance import ChiSquareTest
from lifetest_core.jets import Array
from lifetest_core.models.base import Model

_RUNS = 999
_SEED = 1987
_ROUNDING = 1e-3
"""The refits are this precise, so a run this near the observed statistic is as extreme."""
_DAMPING = 1e-6
"""Far above the rounding in a flat direction, and far below the curvature that one failure gives."""


def _refitted(model: Model, peak: Peak, rows: Rows) -> Climb:
    rows = rows if model.levels else replace(rows, codes=None)
    return Runs(rows, model.likelihood(peak.space, rows)).refit_near(peak, tolerance=_ROUNDING / 10, max_steps=40)


def _refitted_with_idle_levels(model: Model, peak: Peak, rows: Rows) -> Climb:
    """Refit runs in which some levels have no weight. The likelihood is flat along their lives, so steps are damped."""
    likelihood = model.likelihood(peak.space, rows)

    def damped(theta: Array, members: Array) -> tuple[Array, Array, Array, Array]:
        theta, value, gradient, hessian = likelihood(theta, members)
        return theta, value, gradient, hessian - _DAMPING * np.eye(len(theta))[..., None]

    start = np.repeat(peak.theta[:, None], len(rows.failed.age), axis=1)
    return climb(damped, start, tolerance=_ROUNDING / 1000, max_steps=60)


def _with_pvalue(test: ChiSquareTest, is_as_extreme: Array, inflation: float = 1.0) -> ChiSquareTest:
    if len(is_as_extreme) < _RUNS / 10:  # too few runs had a test
        return test
    pvalue = (1 + np.count_nonzero(is_as_extreme)) / (1 + len(is_as_extreme))
    return replace(test, pvalue=float(pvalue), detail=f"{len(is_as_extreme)} simulated tests", inflation=inflation)


def of_gain(test: ChiSquareTest, rerun: Rerun, simpler: Model, null: Peak, model: Model, peak: Peak) -> ChiSquareTest:
    """Return the likelihood-ratio test of a simpler model's `null` fit against a wider model's."""
    if not null.is_reached:
        return test
    rows = rerun.draw(simpler, null.values, _RUNS, _SEED)
    rows = rows.take(rows.n_failures > 0)
    without = _refitted(simpler, null, rows)
    with_all = _refitted(model, peak, rows)
    gains = np.maximum(2 * (with_all.value - without.value), 0.0)[without.settled & with_all.settled]
    return _with_pvalue(
        test, gains >= test.statistic - _ROUNDING, max(1.0, float(gains.sum()) / max(len(gains), 1) / test.df)
    )


def of_shapes(test: ChiSquareTest, rerun: Rerun, plain: Model, one: Peak, common: Model, null: Peak) -> ChiSquareTest:
    """Return the test of one shape. The levels that have a fit of their own differ by run, so χ² p-values are compared.

    `one` is any fit of the `plain` model, and `null` is that of the `common` model, with a life for each level.
    """
    rows = Repetition(common, rerun, null.space).every_run(null.values, _RUNS, _SEED).rows
    apart = np.zeros(_RUNS)
    has_fit = np.zeros((_RUNS, len(rerun.designs)), bool)
    for code in range(len(rerun.designs)):
        own = rows.at_level(code)
        if len(runs := np.flatnonzero((own.n_failures > 0) & ~own.has_common_age())):
            fits = _refitted(plain, one, own.take(runs))
            has_fit[runs, code] = fits.interior
            apart[runs] += np.where(fits.interior, fits.value, 0.0)
    if not len(runs := np.flatnonzero(has_fit.sum(axis=1) > 1)):
        return test
    together = _refitted_with_idle_levels(common, null, rows.at_levels_only(has_fit).take(runs))
    shapes = len(plain.names) - 1
    pvalues = special.chdtrc(
        shapes * (has_fit[runs].sum(axis=1) - 1), np.maximum(2 * (apart[runs] - together.value), 0.0)
    )
    return _with_pvalue(test, (pvalues <= test.pvalue)[together.settled])

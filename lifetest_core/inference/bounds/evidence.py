"""Gathering the methods of finding bounds that a fit allows."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from lifetest_core.data.rows import Rows
from lifetest_core.fitting.likelihood import Likelihood
from lifetest_core.fitting.peak import Peak
from lifetest_core.inference.bounds.adjustment import DRAWS, Adjuster, Draws
from lifetest_core.inference.bounds.calibration import SEED, Resampler
from lifetest_core.inference.bounds.edges import is_near_an_edge, large_test_resampler
from lifetest_core.inference.bounds.intervals import MOST_CALIBRATED, Evidence
from lifetest_core.models.base import FEW_IN_ONE

if TYPE_CHECKING:
    from lifetest_core.inference.fits import Fit

FEWEST_ADJUSTED = 8
"""From so many failures r* misses as seldom as calibration does, and is several times as quick."""
_MOST_WORK_NEAR_AN_EDGE = 640
"""In failures × parameters², which is what a refit costs: 40 failures for a fit over several cycles."""


def gather(fit: Fit, peak: Peak) -> Evidence:
    """Return the evidence of a fit, around its peak on all rows or on condensed ones."""
    model = fit.model
    failures = fit.data.n_failures
    is_small = model.has_few_failures(fit.rows, fit.fixed)
    is_near_edge = model.is_regular and peak.is_reached and not model.refits_quickly and is_near_an_edge(peak)
    if is_near_edge:
        resampler = _resampler_near_an_edge(fit, peak)
    else:
        is_affordable = failures <= MOST_CALIBRATED if model.refits_quickly else is_small
        resampler = _resampler(fit, peak) if is_affordable and model.is_regular else None
    is_quick = model.refits_quickly and not fit.data.has_late_entry
    return Evidence(
        peak,
        model.exact_bounds(fit.rows, fit.design, fit.fixed, peak),
        resampler,
        is_small or is_near_edge,
        Adjuster(peak, lambda: _draws(fit, peak)) if model.is_regular and not peak.is_on_edge else None,
        model.critical_value,
        calibrates=is_near_edge or (is_quick and (failures < FEWEST_ADJUSTED or peak.is_on_edge)),
        has_spike=model.has_spike,
        has_share=fit.has_defective_share,
        refits_quickly=is_quick,
    )


def _resampler(fit: Fit, peak: Peak, *, is_near_edge: bool = False) -> Resampler | None:
    repetition = fit.repetition()
    if repetition is None:
        return None

    def draw(values: list[float], size: int) -> tuple[Likelihood, int]:
        runs = repetition.runs(values, size, SEED, least_failures=2 if is_near_edge else 0)
        return runs.likelihood, len(runs)

    return Resampler(draw, fit.model.is_pivotal(fit.design, fit.fixed), is_near_edge)


def _resampler_near_an_edge(fit: Fit, peak: Peak) -> Resampler | None:
    failures = fit.data.n_failures
    if failures * len(peak.theta) ** 2 <= _MOST_WORK_NEAR_AN_EDGE and fit.rerun:
        return _resampler(fit, peak, is_near_edge=True)
    is_large = failures >= FEW_IN_ONE * len(peak.theta)
    return large_test_resampler(peak, _draws(fit, peak)) if is_large else None


def _draws(fit: Fit, peak: Peak) -> Draws:
    """Return simulated tests, or with no design to simulate, or too many failures, the observed units one by one."""
    model = fit.model
    if fit.data.n_failures <= MOST_CALIBRATED and (repetition := fit.repetition()):
        return Draws(repetition.every_run(peak.values, DRAWS, SEED).likelihood, np.full(DRAWS, 1 / DRAWS))
    rows, weights = Rows.of_each_unit(fit.fitted_rows, model.codes)
    return Draws(model.likelihood(peak.space, rows), weights)

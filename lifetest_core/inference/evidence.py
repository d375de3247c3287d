"""Gathering the methods of finding bounds that a fit allows."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from lifetest_core.data.rows import Rows
from lifetest_core.fitting.likelihood import Likelihood
from lifetest_core.fitting.peak import Peak
from lifetest_core.inference.adjustment import DRAWS, Adjuster, Draws
from lifetest_core.inference.calibration import SEED, Resampler
from lifetest_core.inference.intervals import MOST_CALIBRATED, Evidence

if TYPE_CHECKING:
    from lifetest_core.inference.fits import Fit


def gather(fit: Fit, peak: Peak) -> Evidence:
    """Return the evidence of a fit, around its peak on all rows or on condensed ones."""
    model = fit.model
    small = model.has_few_failures(fit.rows, fit.fixed)
    can_adjust = model.is_regular and not peak.is_on_edge
    return Evidence(
        peak,
        model.exact_bounds(fit.rows, fit.design, fit.fixed, peak),
        _resampler(fit, peak, small=small),
        small,
        Adjuster(peak, lambda: _draws(fit, peak)) if can_adjust else None,
        model.critical_value,
        model.has_spike,
        fit.has_defective_share,
    )


def _resampler(fit: Fit, peak: Peak, *, small: bool) -> Resampler | None:
    model = fit.model
    affordable = fit.data.n_failures <= MOST_CALIBRATED if model.refits_quickly else small
    if not (affordable and model.is_regular and (repetition := fit.repetition())):
        return None

    def draw(values: list[float], size: int) -> tuple[Likelihood, int]:
        runs = repetition.runs(values, size, SEED)
        return runs.likelihood, len(runs)

    is_quick = model.refits_quickly and not fit.data.entry.any()
    return Resampler(draw, model.is_pivotal(fit.design, fit.fixed), is_quick)


def _draws(fit: Fit, peak: Peak) -> Draws:
    """Return simulated tests, or with no design to simulate, or too many failures, the observed units one by one."""
    model = fit.model
    if fit.data.n_failures <= MOST_CALIBRATED and (repetition := fit.repetition()):
        return Draws(repetition.every_run(peak.values, DRAWS, SEED).likelihood, np.full(DRAWS, 1 / DRAWS))
    rows, weights = Rows.of_each_unit(fit.fitted_rows, model.codes)
    return Draws(model.likelihood(peak.space, rows), weights)

"""Bounds of a fit with a defective share, whose mean life is finite only if that share is 1."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from lifetest_core.fitting.maximise import maximise
from lifetest_core.fitting.quantity import Quantity, QuantityKind
from lifetest_core.inference.results import Band, tail_of

if TYPE_CHECKING:
    from lifetest_core.inference.fits import Fit


_FEW_TO_LEVEL_OFF = 15
"""With 6 to 8 failures of a defective share, the safe end of a bound is passed in 6% of tests. With 25 it holds."""


def may_level_off_by_chance(fit: Fit) -> bool:
    """Return whether a defective share rests on too few failures for its bounds to hold."""
    return fit.has_defective_share and fit.data.n_failures < _FEW_TO_LEVEL_OFF


def may_all_fail(fit: Fit, level: float) -> bool:
    """Return whether the data allow a defective share to be 1."""
    return fit.has_defective_share and not fit.interval("share", level=level, method="profile").upper < 1


def mean_life(fit: Fit, mean: Quantity, level: float, side: str, method: str) -> Band:
    """Return the bounds of the mean life.

    Any share below 1 makes it infinite, so the lower bound lies among the fits with a share of 1. They have what is
    left of the allowed drop in log-likelihood, after the drop to the best of them.
    """
    tail = tail_of(level, side)
    endless = np.full(len(mean.at), np.inf)
    band = Band(mean.at, fit.estimate(mean), endless, endless, level, side, "profile")
    if side == "upper":
        return replace(band, lower=np.zeros(len(mean.at)))
    fixed = {**fit.fixed, "share": 1.0}
    all_fail = replace(fit, fixed=fixed, peak=maximise(fit.model, fit.fitted_rows, fixed), _evidence={})
    rest = special.ndtri(tail) ** 2 - 2 * (fit.loglik - all_fail.loglik)
    if rest <= 0:
        return band
    lowest = all_fail.bounded(mean, float(special.ndtr(np.sqrt(rest))), "lower", method)
    return replace(band, lower=lowest.lower, method=lowest.method, doubts_at=lowest.doubts_at)


def with_doubts(fit: Fit, quantity: Quantity, band: Band) -> Band:
    """Return the band with a doubt on each lower bound that may be too high because some units seem never to fail."""
    is_endless = np.isposinf(band.lower)
    rests_on_the_share = np.full(len(band.at), quantity.kind in (QuantityKind.QUANTILE, QuantityKind.MEAN))
    if quantity.kind is QuantityKind.RELIABILITY:
        rests_on_the_share = band.at > fit.data.oldest
    if is_endless.any() and may_all_fail(fit, band.level):
        doubt = "The lower bound is infinite only if some units never fail, and the test was too short to show that."
        return band.with_doubt(doubt, is_endless)
    if band.side != "upper" and band.method != "none" and may_level_off_by_chance(fit):
        doubt = "So few failures can seem to level off by chance, so the lower bound may be too high."
        return band.with_doubt(doubt, rests_on_the_share)
    return band

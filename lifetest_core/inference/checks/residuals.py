"""Residuals, and the failures that each level is expected to have had."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lifetest_core.data.life_data import LifeData
from lifetest_core.errors import LifeTestError
from lifetest_core.inference.estimation import model_of
from lifetest_core.inference.fits import Fit
from lifetest_core.jets import Array, plain
from lifetest_core.models.base import Model


@np.errstate(all="ignore")
def residuals(fit: Fit) -> LifeData:
    """Return the rows with each age replaced by the cumulative hazard that the fit gives it (Cox and Snell).

    If the model is right, they are a censored sample from the exponential law with rate 1.
    """
    return _hazards_met(fit, fit.fitted_rows, fit.model)


def residuals_of(fit: Fit, data: LifeData) -> LifeData:
    """Return the residuals of other rows than those that were fitted, such as the same with some put back."""
    model = model_of(data, fit.law, fit.schedule, fit.link, fit.by)
    if [p.name for p in model.parameters] != [p.name for p in fit.model.parameters]:
        raise LifeTestError("These rows have a level that the fit does not know.")
    return _hazards_met(fit, data, model)


def _hazards_met(fit: Fit, data: LifeData, model: Model) -> LifeData:
    hazards = model.for_rows(model.strata)

    def met(ages: Array) -> Array:
        is_inside = (ages > 0) & np.isfinite(ages)
        return np.where(
            is_inside, plain(hazards.cumulative_hazard(fit.values, np.where(is_inside, ages, data.oldest))), ages
        )

    return replace(
        data, lower=met(data.lower), upper=met(data.upper), entry=met(data.entry), batch=None, stated_scheme=None
    )


def expected_by_level(fit: Fit) -> Array:
    """Return the failures expected at each level, given the time that its units were at risk."""
    rows = residuals(fit)
    codes = fit.model.strata
    assert codes is not None
    with np.errstate(all="ignore"):
        width = np.where(rows.failed, rows.upper - rows.lower, 0.0)
        within = np.where(width > 0, 1 - width / np.expm1(width), 0.0)  # the mean hazard met inside an interval
    return np.bincount(codes, rows.counts * (rows.lower - rows.entry + within))

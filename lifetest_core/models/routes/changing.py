"""The route for steps and ramps with one σ. The likelihood is not concave, so the climb starts from several slopes."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from lifetest_core.data.rows import Rows
from lifetest_core.errors import NoEstimateError
from lifetest_core.fitting.linear import LinearSpace
from lifetest_core.fitting.maximise import proper_peak
from lifetest_core.fitting.newton import climb
from lifetest_core.fitting.peak import Peak
from lifetest_core.jets import Array, plain
from lifetest_core.models.base import Model
from lifetest_core.models.clocks.chain import Chain
from lifetest_core.models.clocks.exposure import OnChain
from lifetest_core.models.predictors.predictor import DesignMatrix
from lifetest_core.models.routes import refusals
from lifetest_core.models.routes.concave import LinearForm

_LIFE_RANGES = (2.0, 0.3, 6.0, 15.0, 40.0, -2.0)
"""The starts' ln(longest life/shortest life) over the tested stresses. Powers near 20 are usual for insulation."""
_START_SPREADS = (1.0, 0.3)


def solve(model: Model, form: LinearForm, chain: Chain, rows: Rows, fixed: Mapping[str, float]) -> Peak:
    """Climb from several slopes, and keep the highest proper maximum."""
    design = form.formula.location.design(form.formula.relation.encoded_tests)
    held, basis, sigma = form.free_part(design.matrix, fixed)
    is_free = np.abs(basis).sum(1) > 0
    spreads = [sigma] if sigma else _START_SPREADS
    starts = [
        _start(form, chain, design, rows, np.where(is_free, np.nan, held), reach, spread)
        for reach in _LIFE_RANGES
        for spread in spreads
    ]
    space = LinearSpace(np.array(form.split(starts[0])[0]), basis, spreads[0], sigma is None, form.join, form.split)
    if chain.has_ramps:
        refusals.check_told_apart(model, form.formula, space, space.theta(starts[0]), rows, fixed)
    likelihood = model.likelihood(space, rows)
    result = climb(likelihood, space.theta(list(np.array(starts).T)), tolerance=1e-13, max_steps=200)
    if peak := proper_peak(likelihood, result):
        return peak
    raise NoEstimateError(
        "These profiles and failures cannot tell the effect of stress from the shape, as when every failure falls "
        "in one step. Fix the shape or the coefficient of stress.",
        code="stress_or_shape",
    )


def _start(
    form: LinearForm, chain: Chain, design: DesignMatrix, rows: Rows, held: Array, reach: float, sigma: float
) -> list[float]:
    """Return values whose lives span `reach` over each stress, and that expect the failures seen. NaN is not `held`."""
    location = form.formula.location
    signs = np.array([column.harmful_sign for column in location.columns])
    spans = np.ptp(design.matrix, axis=0)
    beta = np.where(np.isnan(held), reach * signs / np.where(spans > 0, spans, 1.0), held)
    intercepts = np.isnan(held) & [column.parameter.aliases[-1] == "intercept" for column in location.columns]
    if intercepts.any():
        beta[intercepts] = -np.min(design.matrix @ beta + design.offset)
        ages, weights, codes = rows.last_ages()
        slopes = form.formula.split(form.join(list(beta), sigma)).location
        pace = OnChain(chain, codes, lambda x: np.exp(-location.combine(slopes, location.design(x))))
        used = plain(pace.used(ages))
        expected = weights @ (used / used.max()) ** (1 / sigma)
        beta[intercepts] += np.log(used.max()) + sigma * np.log(expected / rows.n_failures)
    return [plain(value) for value in form.join(list(beta), sigma)]

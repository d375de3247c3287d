"""What a reader must know before relying on a fit. The caveats of a life in use are in `in_use.py`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from lifetest_core.caveats import Caveat, grave, warning
from lifetest_core.data.temperatures import temperature_unit
from lifetest_core.fitting.significance import ChiSquareTest
from lifetest_core.inference.checks.goodness_of_fit import FitCheck
from lifetest_core.inference.results import method_name
from lifetest_core.models.base import FEW_FAILURES, FEW_IN_ONE, Model
from lifetest_core.models.predictors.terms import THERMAL, Relation
from lifetest_core.text import counted, p_value, percent

if TYPE_CHECKING:
    from lifetest_core.inference.fits import Fit
    from lifetest_core.inference.predictions import LifeDistribution

_TOO_MANY_BEFORE_ZERO = 0.005
"""With a smaller share failing before age 0, even B1 is hardly moved."""


def of_the_estimates(fit: Fit) -> list[Caveat]:
    """Return the caveats that the estimates themselves call for. They take no time to find."""
    model = fit.model
    failures = fit.data.n_failures
    caveats = model.caveats(fit.peak, fit.rows)
    if model.relation:
        caveats = [*of_the_units(model.relation), *caveats]
    if failures < FEW_IN_ONE:
        text = f"With only {counted(failures, 'failure')}, the data can hardly check the distribution's form."
        caveats.append(warning("few_failures", text))
    return [*caveats, *of_the_life(fit)] if model.has_one_life else caveats


def of_the_units(relation: Relation) -> list[Caveat]:
    """Return a caveat for each temperature that is taken in another unit than its header names."""
    caveats = []
    for name, term in relation.terms.items():
        written = temperature_unit([name])
        if term.kind in THERMAL and written not in (None, term.temperature):
            text = f"“{name}” is taken to be in {term.unit}, against its header. Correct the unit, or the header."
            caveats.append(grave("other_temperature_unit", text))
    return caveats


def of_the_life(life: LifeDistribution) -> list[Caveat]:
    """Return the caveats of one life's own distribution."""
    caveats = []
    if share := life.never_failing():
        text = f"Under this distribution {percent(share)} of units never fail, so the mean life is infinite."
        caveats.append(warning("never_failing", text))
    if life.model.whole_line and (early := float(-np.expm1(-life.cumulative_hazard([0.0])[0]))) > _TOO_MANY_BEFORE_ZERO:
        text = f"This distribution has {percent(early, 2)} of units failing before age 0, so early B-lives mean little."
        caveats.append(warning("fails_before_zero", text))
    return caveats


def of_the_checks(model: Model, check: FitCheck, tests: Mapping[str, ChiSquareTest]) -> list[Caveat]:
    """Return a caveat for each check that the model fails."""
    caveats = []
    if check.rejects:
        text = f"The data reject this model ({check.name}, {p_value(check.pvalue)}), so do not rely on these numbers."
        caveats.append(grave("rejected", text))
    if (test := tests.get("same_shape")) and test.rejects and model.has_one_shape:
        text = f"The shape is not the same at every level ({p_value(test.pvalue)}), and this model takes it to be."
        caveats.append(grave("shapes_differ", text))
    if (test := tests.get("relation_fits")) and test.rejects:
        text = (
            f"The lives at the tested levels do not follow this model's relation ({p_value(test.pvalue)}), so it is "
            "unsafe to extend."
        )
        caveats.append(grave("relation_fails", text))
    if (test := tests.get("one_population")) and not test.rejects:
        text = f"One population explains these data too ({p_value(test.pvalue)}), so the split may be chance."
        caveats.append(warning("one_population_fits", text))
    return caveats


def of_the_method(fit: Fit, method: str) -> list[Caveat]:
    """Return the caveat of bounds that were made by a method with no correction for few failures."""
    if method not in ("profile", "wald") or fit.data.n_failures >= FEW_FAILURES:
        return []
    text = f"With only {counted(fit.data.n_failures, 'failure')}, {method_name(method)} bounds can be too hopeful."
    return [warning("hopeful_bounds", text)]

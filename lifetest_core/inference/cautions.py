"""What a reader must know before relying on a fit."""

import math

import numpy as np

from lifetest_core.inference.fits import Fit
from lifetest_core.inference.intervals import FEW_FAILURES
from lifetest_core.inference.results import method_name
from lifetest_core.laws.base import Domain
from lifetest_core.text import counted, listed, number, percent


def cautions(fit: Fit, method: str) -> list[str]:
    """Return warnings about a fit whose bounds were made by `method`."""
    found, model, failures = [], fit.model, fit.data.n_failures
    if method in ("profile", "wald") and failures < FEW_FAILURES:
        found.append(f"With only {counted(failures, 'failure')}, {method_name(method)} bounds can be too hopeful.")
    on_edge = [p for p in model.parameters if p.domain is Domain.NON_NEGATIVE and math.isnan(fit.stderr[p.name])]
    if on_edge and fit.law == "exponential":
        conditions = listed((p.condition or 0) + 1 for p in on_edge)
        found.append(f"Nothing failed in condition {conditions}, so its rate is 0 with only an upper bound.")
    elif on_edge:
        found.append(f"The estimate of {listed(p.name for p in on_edge)} is 0: a simpler hazard fits as well.")
    if share := fit.never_failing():
        found.append(f"Under this law {percent(share)} of units never fail, so the mean life is infinite.")
    if model.whole_line and (early := float(-np.expm1(-fit.cumulative_hazard([0.0])[0]))) > 0.005:
        found.append(f"This law has {percent(early, 2)} of units failing before age 0, so early B-lives mean little.")
    if fit.law == "weibull3" and "threshold" in fit.free and fit.params["shape"] <= 2:
        found.append(
            f"With a shape of {number(fit.params['shape'], 3)} (2 or less), bounds on this law are only rough."
        )
    return found

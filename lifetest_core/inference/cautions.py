"""What a reader must know before relying on a fit."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from lifetest_core.inference.results import method_name
from lifetest_core.models.base import FEW_FAILURES
from lifetest_core.text import counted, percent

if TYPE_CHECKING:
    from lifetest_core.inference.fits import Fit


def cautions(fit: Fit, method: str) -> list[str]:
    """Return warnings about a fit whose bounds were made by `method`."""
    found, model, failures = [], fit.model, fit.data.n_failures
    if method in ("profile", "wald") and failures < FEW_FAILURES:
        found.append(f"With only {counted(failures, 'failure')}, {method_name(method)} bounds can be too hopeful.")
    found += model.cautions(fit.peak, fit.rows)
    if not model.has_one_life:
        return found
    if share := fit.never_failing():
        found.append(f"Under this distribution {percent(share)} of units never fail, so the mean life is infinite.")
    if model.whole_line and (early := float(-np.expm1(-fit.cumulative_hazard([0.0])[0]))) > 0.005:
        found.append(
            f"This distribution has {percent(early, 2)} of units failing before age 0, so early B-lives mean little."
        )
    return found

"""What must stand beside any answer from the fit, on every page."""

from __future__ import annotations

from collections.abc import Collection

import lifetest_core as lt
from lifetest_core.inference import caveats
from lifetest_core.inference.checks import FitCheck
from lifetest_core.inference.predictions import Answers
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.outputs.remedies import worded


def fit_check(a: Analysis) -> FitCheck:
    """Return the test of whether the distribution fits."""
    return a.cached(("check", a.model_key), "Checking the fit", lambda: a.fit.check)


def concerns(a: Analysis) -> list[str]:
    """Return the warnings that the fit pools, that the data reject it, or that it fails a check of its own kind."""
    if a.estimates_only:
        return []
    return [*a.counted_twice, *a.pooling, *worded(caveats.of_the_checks(a.fit.model, fit_check(a), a.tests))]


def warnings(a: Analysis, estimate: lt.Estimate, *, but: Collection[str] = ()) -> list[str]:
    """Return the concerns, and the caveats of the fit behind an estimate, `but` for those with some codes."""
    found = [*caveats.of_the_method(a.fit, estimate.method), *caveats.of_the_estimates(a.fit)]
    return [*concerns(a), *worded(caveat for caveat in found if caveat.code not in but)]


def in_use(a: Analysis, life: Answers, *, but: Collection[str] = ()) -> list[str]:
    """Return the warnings about a life in use."""
    found = a.cached(("in use", a.key_of(life)), "Checking the use", lambda: a.fit.caveats_of(life))
    return worded(caveat for caveat in found if caveat.code not in but)

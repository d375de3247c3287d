"""What must stand beside any answer from the fit, on every page."""

from __future__ import annotations

import lifetest_core as lt
from lifetest_core.helpers.results import FitCheck, cautions
from lifetest_ui.views.analysis import Analysis
from lifetest_ui.views.words import p_value

_FAILED_CHECKS = {
    "same_shape": "The shape is not the same at every level ({}), and this model takes it to be.",
    "relation_fits": (
        "The lives at the tested levels do not follow this model's relation ({}), so it is unsafe to extend."
    ),
}


def fit_check(a: Analysis) -> FitCheck:
    """Return the test of whether the distribution fits."""
    return a.cached(("check", a.model_key), "Checking the fit", lambda: lt.check_fit(a.fit))


def concerns(a: Analysis) -> list[str]:
    """Return the warnings that the fit pools, that the data reject it, or that it fails a check of its own kind."""
    if a.estimates_only:
        return []
    check, found = fit_check(a), [*a.counted_twice, *a.pooling]
    if check.rejects:
        found.append(
            f"The data reject this model ({check.name}, {p_value(check.pvalue)}), so do not rely on these numbers. "
            "See “Compare distributions” on the Fit page."
        )
    has_own_shapes = isinstance(a.study.by, lt.Groups) and a.study.by.shapes == "separate"
    for name, test in a.tests.items():
        if name in _FAILED_CHECKS and test.rejects and not has_own_shapes:
            found.append(_FAILED_CHECKS[name].format(p_value(test.pvalue)))
        if name == "one_population" and not test.rejects:
            found.append(
                f"One population explains these data too ({p_value(test.pvalue)}), so the split may be chance."
            )
    return found


def warnings(a: Analysis, estimate: lt.Estimate) -> list[str]:
    """Return the concerns, and the cautions about the fit behind an estimate."""
    return [*concerns(a), *cautions(a.fit, estimate.method)]

"""Does the model fit, and would another law do as well?"""

from __future__ import annotations

import numpy as np
import pandas as pd

import lifetest_core as lt
from lifetest_core.inference.checks import FitCheck, observed_and_expected
from lifetest_core.jets import Array
from lifetest_core.laws.standard import EXTREME_VALUE
from lifetest_core.text import number
from lifetest_ui.figures import life
from lifetest_ui.views.analysis import Analysis, Progress
from lifetest_ui.views.blocks import Block, Note, SideBySide, Table
from lifetest_ui.views.words import p_value


def _check(a: Analysis) -> FitCheck:
    return a.cached(("check", a.model_key), "Checking the fit", lambda: lt.check_fit(a.fit))


def concerns(a: Analysis) -> list[str]:
    """Return the warnings that go beside any answer from the fit: that it pools, or that the data reject it."""
    found = _check(a)
    text = (
        f"The data reject this model ({found.name}, {p_value(found.pvalue)}), so do not rely on these numbers. "
        "See “Compare laws” on the Fit page."
    )
    return [*a.pooling, *[text] * found.rejects]


def paper_ages(a: Analysis, *, on_log: bool = True) -> Array:
    """Return the ages over which to draw a probability plot."""
    end, seen = 1.3 * a.study.data.oldest or 1.0, a.observed.age[a.observed.age > 0]
    return np.geomspace(seen.min(initial=end) / 2, end, 60) if on_log else np.linspace(0, end, 60)


def check(a: Analysis) -> list[Block]:
    """Return the test of fit, with observed against expected failures."""
    fit, found = a.fit, _check(a)
    if np.isnan(found.pvalue):
        verdict = f"No {found.name} test can be made: {found.detail}."
    else:
        verdict = (
            "The data reject this model"
            if found.rejects
            else "The data do not contradict this model, which does not prove it"
        )
        verdict += f" ({found.name} {number(found.statistic)}, {found.detail}, {p_value(found.pvalue)})."
    cells = a.cached(("cells", a.model_key), "Counting failures", lambda: observed_and_expected(fit))
    if cells is None:
        return [verdict]
    labels = a.labels(
        a.data_words, f"{a.model_words(fit)}.", "Expected, given the units at risk.", schedule=fit.schedule
    )
    by_cycle = fit.model.schedule.period if cells["condition"].all() else 0.0
    return [verdict, SideBySide(life.observed_against_expected(cells, by_cycle, labels))]


def ranking(a: Analysis) -> list[Block]:
    """Return all laws, ranked and overlaid."""
    study, ages = a.study, paper_ages(a)

    def compute(progress: Progress) -> list[Block]:
        ranked = lt.compare_laws(study.data, schedule=study.model_schedule, link=study.link, progress=progress)
        fitted = [(c, c.fit) for c in ranked.candidates if c.fit]
        best, unfitted = (
            ranked.candidates[0].aicc,
            [{"Law": c.label, "Why it has no fit": c.reason} for c in ranked.candidates if not c.fit],
        )
        reasons: list[Block] = [Table("Laws that cannot be fitted", pd.DataFrame(unfitted))] if unfitted else []
        if not fitted:
            return [ranked.describe(a.unit), *reasons]
        rows = [
            {
                "Law": c.label,
                "Parameters": len(f.free),
                "Log-likelihood": f.loglik,
                "AICc": c.aicc,
                "Behind the best": c.aicc - best,
                "BIC": f.bic,
                f"B10 ({a.unit})": c.b10,
            }
            for c, f in fitted
        ]
        lines = {
            c.label.replace("no difference between the conditions", "conditions alike"): (
                ages,
                -np.expm1(-f.cumulative_hazard(ages)),
            )
            for c, f in fitted
        }
        under = (
            f"{study.model_schedule.describe(a.unit).capitalize()}, {study.link} link." if study.model_schedule else ""
        )
        chart = life.probability_plot(
            "All laws on Weibull paper, best first",
            (EXTREME_VALUE, True),
            a.observed,
            lines,
            study.data.oldest,
            a.labels(a.data_words, under, "Estimates only."),
        )
        formats = dict.fromkeys(("Log-likelihood", "AICc", "Behind the best", "BIC"), "{:,.2f}".format)
        note = (
            "AICc and BIC weigh the fit against the number of parameters; lower is better."
            + " The totals of ages are not used here." * bool(study.totals)
        )
        return [
            ranked.describe(a.unit),
            Table("Laws ranked by AICc", pd.DataFrame(rows), formats),
            Note(note),
            chart,
            *reasons,
        ]

    return a.slowly(
        ("ranking", study.model_schedule, study.link, study.name, a.unit, study.totals), "Fitting every law", compute
    )

"""Does the model fit, and would another law do as well?"""

from __future__ import annotations

from collections import defaultdict

import numpy as np
import pandas as pd

import lifetest_core as lt
from lifetest_core.inference.checks import observed_and_expected
from lifetest_core.laws.standard import EXTREME_VALUE
from lifetest_core.text import number, p_value
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis, Progress
from lifetest_ui.analysis.common import paper_ages
from lifetest_ui.answers.blocks import Block, Note, SideBySide, Table
from lifetest_ui.answers.concerns import fit_check
from lifetest_ui.answers.words import reason
from lifetest_ui.figures import life, paper


def check(a: Analysis) -> list[Block]:
    """Return the test of fit, with observed against expected failures."""
    fit, found = a.fit, fit_check(a)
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


def _use(a: Analysis) -> dict[str, object]:
    """Return the stresses in use, at which the distributions can differ most, if there is a fit to say them."""
    try:
        return conditions.use(a) if a.kind == "stress" else {}
    except lt.LifeTestError:
        return {}


def ranking(a: Analysis) -> list[Block]:
    """Return all laws, ranked and overlaid."""
    study, ages, use = a.study, paper_ages(a), _use(a)

    def compute(progress: Progress) -> list[Block]:
        ranked = lt.compare_laws(
            study.data, schedule=study.model_schedule, link=study.link, by=study.by, progress=progress
        )
        fitted = [(c, c.fit) for c in ranked.candidates if c.fit]
        best, by_reason = ranked.candidates[0].aicc, defaultdict(list)
        for candidate in ranked.candidates:
            if not candidate.fit:
                by_reason[reason(candidate.reason)].append(candidate.label)
        unfitted = [{"Distribution": ", ".join(labels), "Why it has no fit": why} for why, labels in by_reason.items()]
        reasons: list[Block] = (
            [Table("Distributions that cannot be fitted", pd.DataFrame(unfitted))] if unfitted else []
        )
        if not fitted:
            return [ranked.describe(a.unit), *reasons]
        rows = [
            {
                "Distribution": c.label,
                "Parameters": len(f.free),
                "Log-likelihood": f.loglik,
                "AICc": c.aicc,
                "Behind the best": c.aicc - best,
                "BIC": f.bic,
                f"B10 ({a.unit}){' in use' * bool(use)}": (f.at(use) if use else f).value_of_quantile(0.1)
                if use or f.model.has_one_life
                else np.nan,
            }
            for c, f in fitted
        ]
        lines = [
            (
                c.label.replace("no difference between the conditions", "conditions alike"),
                ages,
                -np.expm1(-f.cumulative_hazard(ages)),
            )
            for c, f in fitted
            if f.model.has_one_life
        ]
        under = (
            f"{study.model_schedule.describe(a.unit).capitalize()}, {study.link} link." if study.model_schedule else ""
        )
        title, labels = (
            "All distributions on Weibull paper, best first",
            a.labels(a.data_words, under, "Estimates only."),
        )
        charts = (
            [
                paper.probability_plot(
                    title, (EXTREME_VALUE, True), paper.lines_over(a.observed, lines), study.data.oldest, labels
                )
            ]
            if lines
            else []
        )
        formats = dict.fromkeys(("Log-likelihood", "AICc", "Behind the best", "BIC"), "{:,.2f}".format)
        note = (
            "AICc and BIC weigh the fit against the number of parameters; lower is better."
            + " The totals of ages are not used here." * bool(study.totals)
        )
        return [
            ranked.describe(a.unit),
            Table("Distributions ranked by AICc", pd.DataFrame(rows).dropna(axis=1, how="all"), formats),
            Note(note),
            *charts,
            *reasons,
        ]

    return a.slowly(
        ("ranking", study.by, repr(use), study.model_schedule, study.link, study.name, a.unit, study.totals),
        "Fitting every distribution",
        compute,
    )

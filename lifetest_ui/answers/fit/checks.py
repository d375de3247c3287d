"""Does the model fit, and would another law do as well?"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

import lifetest_core as lt
from lifetest_core.inference.checks.goodness_of_fit import observed_and_expected
from lifetest_core.inference.checks.ranking import Candidate
from lifetest_core.laws.standard import EXTREME_VALUE
from lifetest_core.text import number, p_value
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import paper_ages
from lifetest_ui.answers.blocks import Block, ChartPair, Note, Table
from lifetest_ui.answers.concerns import fit_check
from lifetest_ui.answers.words import reason
from lifetest_ui.figures import life, paper

_MOST_OVERLAID = 3


def check(a: Analysis) -> list[Block]:
    """Return the test of fit, with observed against expected failures."""
    fit = a.fit
    test = fit_check(a)
    if np.isnan(test.pvalue):
        verdict = f"No {test.name} test can be made: {test.detail}."
    else:
        verdict = (
            "The data reject this model"
            if test.rejects
            else "The data do not contradict this model, which does not prove it"
        )
        verdict += f" ({test.name} {number(test.statistic)}, {test.detail}, {p_value(test.pvalue)})."
    cells = a.cached(("cells", a.model_key), "Counting failures", lambda: observed_and_expected(fit))
    if cells is None:
        return [verdict]
    labels = a.labels(
        a.data_words, f"{a.model_words(fit)}.", "Expected, given the units at risk.", schedule=fit.schedule
    )
    by_cycle = fit.model.schedule.period if cells["condition"].all() else 0.0
    return [verdict, ChartPair(life.observed_against_expected(cells, by_cycle, labels))]


def _use(a: Analysis) -> dict[str, object]:
    """Return the conditions in use, at which the distributions can differ most, if there is a fit to say them."""
    try:
        return conditions.use(a) if conditions.has_stress(a) else {}
    except lt.LifeTestError:
        return {}


def _row(a: Analysis, candidate: Candidate, best: float, use: Mapping[str, object]) -> dict[str, object]:
    fit = candidate.fit
    assert fit
    if use:
        b10 = fit.at(use).value_of_quantile(0.1)
    else:
        b10 = fit.value_of_quantile(0.1) if fit.model.has_one_life else np.nan
    return {
        "Distribution": candidate.label,
        "Parameters": len(fit.free),
        "Log-likelihood": fit.loglik,
        "AICc": candidate.aicc if np.isfinite(candidate.aicc) else "Too few units",
        "Behind the best": candidate.aicc - best if np.isfinite(candidate.aicc) else "–",
        "BIC": fit.bic,
        f"B10 ({a.unit}){' in use' if use else ''}": "Impossible: below 0" if b10 <= 0 else b10,
    }


def _overlaid(a: Analysis, fitted: list[Candidate]) -> list[Block]:
    """Return the best few distributions, and the study's own, over the data."""
    ages = paper_ages(a)
    schedule = a.study.model_schedule
    own = [x for x in fitted if x.fit and x.fit.law == a.study.law][:1]
    drawn = {x.label: x.fit for x in (*fitted[:_MOST_OVERLAID], *own) if x.fit and x.fit.model.has_one_life}
    if not drawn:
        return []
    lines = [(label, ages, -np.expm1(-fit.cumulative_hazard(ages))) for label, fit in drawn.items()]
    under = f"{schedule.describe(a.unit).capitalize()}, {a.study.link} link." if schedule else ""
    title = "The best distributions on Weibull paper"
    labels = a.labels(a.data_words, under, "Estimates only.")
    series = paper.lines_over(a.observed, lines)
    return [paper.probability_plot(title, (EXTREME_VALUE, True), series, a.study.data.oldest, labels)]


def _not_fitted(candidates: Sequence[Candidate]) -> Table:
    by_reason = defaultdict(list)
    for candidate in candidates:
        if not candidate.fit:
            by_reason[reason(candidate.reason)].append(candidate.label)
    rows = [{"Distribution": ", ".join(labels), "Why it has no fit": why} for why, labels in by_reason.items()]
    return Table("Distributions that cannot be fitted", pd.DataFrame(rows))


def ranking(a: Analysis) -> list[Block]:
    """Return all distributions, ranked, with the best overlaid."""
    study = a.study
    use = _use(a)
    compare = partial(lt.compare_laws, study.data, schedule=study.model_schedule, link=study.link, by=study.by)
    key = ("ranking", study.by, study.model_schedule, study.link)
    ranked = a.cached_with_progress(key, "Fitting every distribution", lambda progress: compare(progress=progress))
    fitted = [candidate for candidate in ranked.candidates if candidate.fit]
    if not fitted:
        return [ranked.describe(a.unit), _not_fitted(ranked.candidates)]
    frame = pd.DataFrame(_row(a, candidate, fitted[0].aicc, use) for candidate in fitted).dropna(axis=1, how="all")
    formats = dict.fromkeys(("Log-likelihood", "AICc", "Behind the best", "BIC"), "{:,.2f}".format)
    note = "AICc and BIC weigh the fit against the number of parameters; lower is better."
    return [
        ranked.describe(a.unit),
        Table("Distributions ranked by AICc", frame, formats),
        Note(f"{note} The totals of ages are not used here." if study.totals else note),
        *_overlaid(a, fitted),
        _not_fitted(ranked.candidates),
    ]

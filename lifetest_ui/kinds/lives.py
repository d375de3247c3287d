"""Lives: each unit failed once, or is still running."""

from __future__ import annotations

from functools import partial

import lifetest_core as lt
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.answers import assumptions, concerns
from lifetest_ui.answers.data import summary
from lifetest_ui.answers.estimators import page as estimators
from lifetest_ui.answers.exact_tests import page as exact_tests
from lifetest_ui.answers.fit import life
from lifetest_ui.answers.fit import page as fit
from lifetest_ui.answers.forecast import page as forecast
from lifetest_ui.answers.likelihood import regions
from lifetest_ui.answers.likelihood.mapped import MappedFit
from lifetest_ui.answers.page import Page
from lifetest_ui.answers.plan import page as plan
from lifetest_ui.answers.what_if import page as what_if
from lifetest_ui.kinds.data_kind import DataKind
from lifetest_ui.outputs import as_json
from lifetest_ui.outputs.report import snippet

_ROLES = {
    "time": "Age",
    "status": "Status",
    "count": "Count",
    "lower": "Interval start",
    "upper": "Interval end",
    "entry": "Age at entry",
    "failed": "Number failed",
    "removed": "Number removed",
    "inspected": "Number inspected",
    "batch": "Batch",
    "failures": "Failure ages",
    "right_censored": "Survivors' ages",
    "failure_counts": "Failure counts",
    "right_censored_counts": "Survivor counts",
    "start_date": "Start date",
    "end_date": "End date",
    "cycle": "Cycle number",
    "added": "Units added",
    "scheme": "Scheme",
    **{f"{kind}_{part}": f"{kind.title()}, part {part}" for part in (1, 2, 3) for kind in ("failed", "removed")},
}


def _mapped(a: Analysis) -> MappedFit:
    free = [p for p in a.fit.model.parameters if p.name in a.fit.free]
    number = partial(life.parameter, a)
    caveats = partial(concerns.of_the_model, a)
    return MappedFit(a.fit, a.model_key, free, a.model_words(a.fit), number, caveats)


def _model(a: Analysis) -> str:
    if not a.study.data.n_failures:
        return ""
    fitted = fit.shown(a)[0].fit
    return f"{a.model_words(fitted)}. Log-likelihood {fitted.loglik:,.4f}."


KIND = DataKind(
    roles=_ROLES,
    picture=summary.failures_and_removals,
    cleaned=lt.LifeData.to_csv,
    has_a_row_each=True,
    pages={
        "fit": Page(fit.answer, [fit.RANKING], panels=fit.panels),
        "likelihood": Page(regions.answer, panels=regions.panels),
        "what_if": Page(what_if.answer),
        "forecast": Page(forecast.answer),
        "plan": Page(plan.answer),
        "exact_tests": Page(exact_tests.answer, [exact_tests.POWER], pools=True),
        "estimators": Page(estimators.answer, estimators.OF_ANY_DATA, pools=True),
    },
    boxes={"use_not_given": lambda a: [conditions.use_settings(a)[name] for name in conditions.stresses_left_open(a)]},
    requirements={"b_life": "A B-life", "reliability": "A reliability at a mission time", "mean": "A mean life"},
    mapped=_mapped,
    assumptions=assumptions.of_lives,
    model=_model,
    record=as_json.of_lives,
    python=snippet.of_lives,
)

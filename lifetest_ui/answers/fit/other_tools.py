"""Rank regression and Weibayes beside maximum likelihood, to reproduce the number in an old report."""

from __future__ import annotations

import itertools

import numpy as np
import pandas as pd

import lifetest_core as lt
from lifetest_core.text import percent
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import paper_ages
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.answers.blocks import Block, Controls, Note, Table
from lifetest_ui.answers.fit.curves import labels_of
from lifetest_ui.figures import paper

HELD_SHAPE = Setting(
    "fit.held_shape",
    "Held shape",
    low=0.01,
    high=100.0,
    optional=True,
    help="Holds the slope of the rank regressions, and brings in Weibayes. For a distribution with no shape, it is σ.",
)
_WAYS = {"x_on_y": "X on Y", "y_on_x": "Y on X"}
_RANKS = {"benard": "Benard's ranks", "exact": "exact ranks"}


def _weibayes(a: Analysis) -> list[Block]:
    shape = HELD_SHAPE(a) or a.study.fixed.get("shape")
    if a.study.law != "weibull" or not shape:
        return [Note("For Weibayes, choose the Weibull distribution and hold the shape.")]
    handbook = lt.estimators.weibayes(a.study.data, shape, level=a.study.level)
    ours = a.cached(
        ("held", shape, repr(a.bounds)),
        "Fitting",
        lambda: lt.fit(a.study.data, "weibull", fixed={"shape": shape}).interval(
            "scale", level=a.study.level, side="lower"
        ),
    )
    rows = [
        {"Method": name, f"Scale ({a.unit})": x.value, f"{percent(x.level, 6)} lower bound": x.lower}
        for name, x in (("Weibayes, as in the handbook", handbook), (f"LifeTest, shape fixed ({ours.method})", ours))
    ]
    note = (
        "The handbook's bound takes 2r + 2 degrees of freedom, which errs on the safe side. Both rest wholly on the "
        "held shape."
    )
    return [Table("Weibayes", pd.DataFrame(rows)), Note(note)]


def blocks(a: Analysis) -> list[Block]:
    """Return the four rank regressions and Weibayes."""
    fit = a.fit
    data = a.study.data
    law = a.study.law
    if fit.schedule or not fit.model.law.family:
        return ["Rank regression needs a distribution with a paper of its own, such as the Weibull, and no schedule."]
    models = {"Maximum likelihood": lt.model(law, fit.params)}
    straightness = [np.nan]
    try:
        for (ranks, by), (way, name) in itertools.product(_RANKS.items(), _WAYS.items()):
            line = lt.estimators.rank_regression(data, law, regress=way, ranks=ranks, shape=HELD_SHAPE(a))
            models[f"{name}, {by}"] = lt.model(law, line.params)
            straightness.append(line.r_squared)
    except lt.LifeTestError as error:
        return [Controls([HELD_SHAPE]), str(error)]
    rows = [
        {
            "Method": name,
            **{a.parameter_label(p, with_unit=True): x.params[p.name] for p in fit.model.parameters},
            f"B10 ({a.unit})": x.value_of_quantile(0.1),
            "r²": r,
        }
        for (name, x), r in zip(models.items(), straightness, strict=True)
    ]
    ages = paper_ages(a, on_log=fit.model.law.paper[1])
    lines = [(name, ages, -np.expm1(-x.cumulative_hazard(ages))) for name, x in models.items()]
    labels = labels_of(a, "Estimates only.")
    return [
        Controls([HELD_SHAPE]),
        Table("Rank regression beside maximum likelihood", pd.DataFrame(rows)),
        Note(
            "Rank regression uses only the order of the suspensions, and not their ages, so it parts from maximum "
            "likelihood most where many units are suspended. It has no bounds."
        ),
        *_weibayes(a),
        paper.probability_plot(
            "Rank regression and maximum likelihood",
            fit.model.law.paper,
            paper.lines_over(a.observed, lines),
            data.oldest,
            labels,
        ),
    ]

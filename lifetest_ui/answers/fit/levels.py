"""What fits by group, stress and cycle share: each level's life, the residuals, and the checks."""

from __future__ import annotations

import numpy as np
import pandas as pd

import lifetest_core as lt
from lifetest_core.data.levels import MOST_LEVELS
from lifetest_core.inference.checks.residuals import expected_by_level, residuals
from lifetest_core.laws.standard import EXTREME_VALUE
from lifetest_core.text import number, p_value
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.answers import words
from lifetest_ui.answers.blocks import Block, Note, Table
from lifetest_ui.answers.fit import checks
from lifetest_ui.answers.fit.curves import MOST_DRAWN, labels_of
from lifetest_ui.figures import paper
from lifetest_ui.figures.canvas import NEUTRAL, level_colour

_QUESTIONS = {
    "same_shape": ("Is the shape the same at every level?", "No", "Not contradicted"),
    "relation_fits": ("Do the levels follow the relation?", "No", "Not contradicted"),
    "same_life": ("Does life differ between the levels?", "Yes", "Not shown"),
    "log_rank": ("Does it differ with no distribution assumed (log-rank)?", "Yes", "Not shown"),
    "no_switch_damage": ("Does switching do damage?", "Yes", "Not shown"),
    "one_population": ("Is there more than one population?", "Yes, or the distribution is wrong", "Not shown"),
}


def table(a: Analysis, title: str) -> list[Block]:
    """Return each level's units, failures seen and expected, and B10."""
    tested = conditions.levels(a)
    data = a.study.data
    if len(tested) > MOST_LEVELS:
        return [Note(f"The {len(tested):,} levels are too many to list.")]
    columns = {
        "Units": np.bincount(tested.codes, data.counts),
        "Failures": np.bincount(tested.codes, data.counts * data.failed),
        "Expected failures": expected_by_level(a.fit),
    }
    lives = {
        name: a.ask(conditions.at_level(a, code).quantile, 0.1) for name, code in conditions.level_names(a).items()
    }
    return [words.estimate_table(title, lives, "Level", **columns)]


def tests_table(a: Analysis) -> Table:
    """Return the significance tests, as questions and answers."""
    rows = [
        {
            "Question": question,
            "Answer": yes if test.rejects else no,
            "p-value": p_value(test.pvalue),
            "Statistic": test.statistic,
            "Against": test.detail or f"χ² on {test.df} d.f.",
        }
        for name, (question, yes, no) in _QUESTIONS.items()
        if (test := a.tests.get(name))
    ]
    return Table("Checks, at the 5% level", pd.DataFrame(rows))


def _residual_plot(a: Analysis) -> Block:
    def series() -> list[paper.Series]:
        rows = residuals(a.fit)
        codes = conditions.levels(a).codes
        names = conditions.level_names(a) if len(conditions.levels(a)) <= MOST_DRAWN else {}
        parts = {name: (rows.take(codes == code), code) for name, code in names.items()} or {"All units": (rows, 0)}
        seen = rows.upper[rows.failed & (rows.upper > 0)]
        ends = np.array([seen.min() / 2, max(2 * seen.max(), 0.5)])
        points = [
            paper.Series(name, level_colour(code), lt.nonparametric(part), marker=code)
            for name, (part, code) in parts.items()
            if part.n_failures
        ]
        return [*points, paper.Series("If the model is right", NEUTRAL, line=(ends, -np.expm1(-ends)))]

    drawn = a.cached(("residuals", a.model_key), "Finding the residuals", series)
    labels = labels_of(a, "Every level should follow the line.")
    return paper.probability_plot(
        "Residuals by level",
        (EXTREME_VALUE, True),
        drawn,
        0.0,
        labels,
        age="Fitted cumulative hazard (Cox–Snell residual)",
    )


def check(a: Analysis) -> list[Block]:
    """Return the ladder, the test of fit and the residuals."""
    tested = conditions.levels(a)
    data = a.study.data
    failing = len(np.unique(tested.codes[data.failed & (data.counts > 0)]))
    count = dict(enumerate(("One level", "Two levels", "Three levels", "Four levels"), 1)).get(
        failing, f"{number(failing)} levels"
    )
    has_a_relation = (conditions.has_stress(a) or conditions.has_cycles(a)) and not conditions.has_profiles(a)
    is_unchecked = has_a_relation and "relation_fits" not in a.tests and len(tested) <= MOST_LEVELS
    unchecked = [f"The relation has no test here. {count} had failures."] if is_unchecked else []
    return [tests_table(a), *unchecked, *checks.check(a), _residual_plot(a)]


def terms(a: Analysis) -> list[Block]:
    """Return the test of each term that the model has, and of each that it could have."""
    term_tests = a.cached(("terms", a.model_key), "Testing each term", a.fit.term_tests)
    if term_tests.empty:
        return ["This model has no terms to drop or to add."]
    names = {name: name.capitalize() for name in term_tests} | {"df": "D.f.", "pvalue": "p-value", "reason": "Remark"}
    note = "A small p-value says that the term matters. One that is picked for its p-value has too narrow bounds."
    return [Table("Term by term", term_tests.loc[:, (term_tests != "").any()].rename(columns=names)), Note(note)]

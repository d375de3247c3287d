"""What fits by group, stress and cycle share: each level's own points, the residuals, and the ladder of checks."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

import lifetest_core as lt
from lifetest_core.data.levels import MOST_LEVELS
from lifetest_core.inference.residuals import expected_by_level, residuals
from lifetest_core.jets import Array
from lifetest_core.laws.standard import EXTREME_VALUE
from lifetest_core.models.clocks.base import Profiled
from lifetest_core.text import number, p_value
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import MISSION, ages_to
from lifetest_ui.answers import words
from lifetest_ui.answers.blocks import Block, Note, Table
from lifetest_ui.answers.fit import checks, one
from lifetest_ui.figures import life, paper
from lifetest_ui.figures.canvas import NEUTRAL, Chart, level_colour

MOST_DRAWN = 12
_QUESTIONS = {
    "same_shape": ("Is the shape the same at every level?", "No", "Not contradicted"),
    "relation_fits": ("Do the levels follow the relation?", "No", "Not contradicted"),
    "same_life": ("Does life differ between the levels?", "Yes", "Not shown"),
    "log_rank": ("Does it differ with no distribution assumed (log-rank)?", "Yes", "Not shown"),
    "no_switch_damage": ("Does switching do damage?", "Yes", "Not shown"),
    "one_population": ("Is there more than one population?", "Yes, or the distribution is wrong", "Not shown"),
}


def drawn_levels(a: Analysis) -> dict[str, int]:
    """Return the levels, if they are few enough to draw one by one."""
    return conditions.level_names(a) if len(conditions.levels(a)) <= MOST_DRAWN else {}


def rows_of(a: Analysis, code: int) -> lt.LifeData:
    """Return one level's rows."""
    codes = conditions.levels(a).codes
    return a.cached(("level", a.study.by, code), "Sorting", lambda: a.study.data.take(codes == code))


def series_of(a: Analysis, name: str, code: int, ages: Array, *, with_bounds: bool) -> paper.Series:
    """Return one level on the probability paper."""
    rows, source = rows_of(a, code), conditions.at_level(a, code)
    observed = a.cached(("observed", a.study.by, code), "Summing up the data", lambda: lt.nonparametric(rows))
    return paper.Series(
        name,
        level_colour(code),
        observed,
        (ages, -np.expm1(-source.cumulative_hazard(ages))) if source.is_finite else None,
        a.band(source, ages) if with_bounds else None,
        a.ask(source, "quantile", 0.1) if with_bounds else None,
        rows,
    )


def reliability(a: Analysis, title: str, names: Sequence[str]) -> Chart:
    """Return the reliability of some levels, each with its band."""
    codes, oldest = conditions.level_names(a), a.study.data.oldest
    ages = ages_to(max(1.25 * oldest, 1.05 * MISSION(a)), a.fit.schedule)
    bands = {name: a.band(conditions.at_level(a, codes[name]), ages) for name in names}
    labels, colours = (
        one.labels_of(a, words.bounds_words(bands[names[0]])),
        [level_colour(codes[name]) for name in names],
    )
    return life.reliability(title, bands, oldest, labels, mission=MISSION(a), colours=colours)


def table(a: Analysis, title: str) -> list[Block]:
    """Return each level's units, failures seen and expected, and B10."""
    tested, data = conditions.levels(a), a.study.data
    if len(tested) > MOST_LEVELS:
        return [Note(f"The {len(tested):,} levels are too many to list.")]
    columns = {
        "Units": np.bincount(tested.codes, data.counts),
        "Failures": np.bincount(tested.codes, data.counts * data.failed),
        "Expected failures": expected_by_level(a.fit),
    }
    lives = {
        name: a.ask(conditions.at_level(a, code), "quantile", 0.1) for name, code in conditions.level_names(a).items()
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
        rows, codes = residuals(a.fit), conditions.levels(a).codes
        parts = {name: (rows.take(codes == code), code) for name, code in drawn_levels(a).items()} or {
            "All units": (rows, 0)
        }
        seen = rows.upper[rows.failed & (rows.upper > 0)]
        ends = np.array([seen.min() / 2, max(2 * seen.max(), 0.5)])
        points = [
            paper.Series(name, level_colour(code), lt.nonparametric(part))
            for name, (part, code) in parts.items()
            if part.n_failures
        ]
        return [*points, paper.Series("If the model is right", NEUTRAL, line=(ends, -np.expm1(-ends)))]

    found = a.cached(("residuals", a.model_key), "Finding the residuals", series)
    labels = one.labels_of(a, "Every level should follow the line.")
    return paper.probability_plot(
        "Residuals by level",
        (EXTREME_VALUE, True),
        found,
        0.0,
        labels,
        age="Fitted cumulative hazard (Cox–Snell residual)",
    )


def check(a: Analysis) -> list[Block]:
    """Return the ladder, the test of fit and the residuals."""
    tested, data = conditions.levels(a), a.study.data
    failing = len(np.unique(tested.codes[data.failed & (data.counts > 0)]))
    count = dict(enumerate(("One level", "Two levels", "Three levels", "Four levels"), 1)).get(
        failing, f"{number(failing)} levels"
    )
    can_be_checked = (
        a.kind == "groups"
        or "relation_fits" in a.tests
        or len(tested) > MOST_LEVELS
        or isinstance(conditions.formula(a).clock, Profiled)
        or (a.kind == "combined" and not conditions.relation(a).has_stress)
    )
    unchecked = [] if can_be_checked else [f"{count} with failures cannot check the relation."]
    return [tests_table(a), *unchecked, *checks.check(a), _residual_plot(a)]

"""The Forecast page's three questions."""

from __future__ import annotations

from dataclasses import replace

from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import Control, Setting
from lifetest_ui.answers import concerns
from lifetest_ui.answers.answer import Answer
from lifetest_ui.answers.forecast import fleet, one_unit, replacement

QUESTION = Setting(
    "forecast.question",
    "Question",
    "choice",
    lambda a: "fleet" if a.study.data.n_failures < a.study.data.n_units else "unit",
    options={
        "fleet": "How many more will fail?",
        "unit": "How long will this unit last?",
        "replacement": "When should we replace?",
    },
)


def controls(a: Analysis) -> list[Control]:
    """Return what the question needs."""
    return {"fleet": fleet.controls, "unit": one_unit.controls, "replacement": replacement.controls}[QUESTION(a)](a)


def options(a: Analysis) -> list[Control]:
    """Return its rare controls."""
    return [fleet.PERIODS, fleet.COST, fleet.SHIPPED] if QUESTION(a) == "fleet" else []


def answer(a: Analysis) -> Answer:
    """Return the answer to the chosen question."""
    answer_of = {"fleet": fleet.answer, "unit": one_unit.answer, "replacement": replacement.answer}[QUESTION(a)]
    return concerns.qualified(a, replace(answer_of(a), question=QUESTION.options[QUESTION(a)]))

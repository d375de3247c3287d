"""The Forecast page's three questions."""

from __future__ import annotations

from lifetest_ui.analysis.analysis import Analysis, Tabs
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.answers.blocks import Answer
from lifetest_ui.answers.forecast import fleet, one_unit, replacement

QUESTION = Setting(
    "forecast.question",
    "Question",
    "radio",
    lambda a: "fleet" if a.study.data.n_failures < a.study.data.n_units else "unit",
    options={
        "fleet": "How many more will fail?",
        "unit": "How long will this unit last?",
        "replacement": "When should we replace?",
    },
)


def answer(a: Analysis) -> Answer:
    """Return the sentence, the key numbers and the warnings."""
    return {"fleet": fleet.answer, "unit": one_unit.answer, "replacement": replacement.answer}[QUESTION(a)](a)


def tabs(a: Analysis) -> Tabs:
    """Return the tabs, the main chart first."""
    return {"fleet": fleet.TABS, "unit": one_unit.TABS, "replacement": replacement.TABS}[QUESTION(a)]

"""The Plan page's answer, for each purpose of a test."""

from __future__ import annotations

from dataclasses import replace

import lifetest_core as lt
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import Control, Setting
from lifetest_ui.answers import concerns
from lifetest_ui.answers.answer import Answer
from lifetest_ui.answers.plan import accelerated, demonstration, design, estimate, several_cycles

_NO_PLAN = (design.SIMULATED.key, "plan.purpose", "plan.target")
"""Settings that say what to look at, and nothing of the test."""


def _compares_cycles(a: Analysis) -> bool:
    try:
        return conditions.is_by_level(a) and conditions.has_cycles(a)
    except lt.LifeTestError:
        return False


def _purposes(a: Analysis) -> dict[str, str]:
    purposes = {"estimate": "Estimate life", "demonstrate": "Demonstrate", "accelerate": "Run at higher stress"}
    if _compares_cycles(a):
        purposes["cycles"] = "Compare cycles"
    return purposes


def _purpose_of_the_data(a: Analysis) -> str:
    if _compares_cycles(a):
        return "cycles"
    return "accelerate" if accelerated.has_fit(a) else "estimate"


def _usual_purpose(a: Analysis) -> str:
    """Return the demonstration of the requirement, unless there is none or the user has set another test."""
    return "demonstrate" if a.study.requirement and not is_set(a) else _purpose_of_the_data(a)


PURPOSE = Setting("plan.purpose", "A test to", "choice", _usual_purpose, options=_purposes)


def controls(a: Analysis) -> tuple[list[Control], list[Control]]:
    """Return the controls that the purpose needs, and its rare ones."""
    return {
        "estimate": design.controls,
        "demonstrate": demonstration.controls,
        "accelerate": accelerated.controls,
        "cycles": several_cycles.controls,
    }[PURPOSE(a)](a)


def is_set(a: Analysis) -> bool:
    """Return whether the user has set anything of a planned test."""
    return any(x.startswith("plan.") and x not in _NO_PLAN for x in a.study.settings)


def of_the_test(a: Analysis) -> Answer:
    """Return the answer on the planned test, even while the page shows a demonstration."""
    return answer(a.changed({PURPOSE.key: _purpose_of_the_data(a)}) if PURPOSE(a) == "demonstrate" else a)


def answer(a: Analysis) -> Answer:
    """Return the answer. Until the user has set anything, it says that its plan is only an example."""
    if PURPOSE(a) == "demonstrate":
        return demonstration.answer(a)
    by_purpose = {"estimate": estimate.answer, "accelerate": accelerated.answer, "cycles": several_cycles.answer}
    reply = by_purpose[PURPOSE(a)](a)
    sentence = reply.sentence if is_set(a) else f"As an example: {reply.sentence}"
    return concerns.qualified(a, replace(reply, sentence=sentence, question="How should the next test run?"))

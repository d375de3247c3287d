"""The Plan page's answer and tabs, for each purpose of a test."""

from __future__ import annotations

from lifetest_ui.analysis.analysis import Analysis, Tabs
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.answers.blocks import Answer
from lifetest_ui.answers.plan import accelerated, design, estimate, several_cycles


def _purposes(a: Analysis) -> dict[str, str]:
    found = {"estimate": "Estimate life", "demonstrate": "Demonstrate", "accelerate": "Run at higher stress"}
    return found | ({"cycles": "Compare cycles"} if a.kind == "cycles" else {})


PURPOSE = Setting(
    "plan.purpose",
    "A test to",
    "choice",
    lambda a: {"stress": "accelerate", "cycles": "cycles"}.get(a.kind, "estimate"),
    options=_purposes,
)


def answer(a: Analysis) -> Answer:
    """Return the sentence, the key numbers and the warnings, for any purpose but a demonstration."""
    return {"accelerate": accelerated.answer, "cycles": several_cycles.answer}.get(PURPOSE(a), estimate.answer)(a)


def tabs(a: Analysis) -> Tabs:
    """Return the tabs, the main chart first."""
    if PURPOSE(a) in ("accelerate", "cycles"):
        return accelerated.TABS if PURPOSE(a) == "accelerate" else several_cycles.TABS
    return estimate.tabs(a) | {"Simulation": estimate.simulation}


def fingerprint(a: Analysis) -> str:
    """Return text that changes whenever a simulation would."""
    return accelerated.fingerprint(a) if PURPOSE(a) == "accelerate" else design.fingerprint(a)

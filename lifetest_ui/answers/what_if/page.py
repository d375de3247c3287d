"""The What-if page's answer and tabs, for each thing that the model lets the user change."""

from __future__ import annotations

from lifetest_ui.analysis.analysis import Analysis, Tabs
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.answers.blocks import Answer
from lifetest_ui.answers.fit import combined
from lifetest_ui.answers.fit.stress import numeric_stresses
from lifetest_ui.answers.what_if import basis, burn_in, cycle, modes, stress, targets

IN_USE = Setting(
    "what_if.in_use",
    "In use, the stress is",
    "radio",
    "stress",
    options={"stress": "Constant", "cycle": "A duty cycle"},
)


def question(a: Analysis) -> str:
    """Return what is being changed: "cycle", "stress", "modes", "burn-in", or for a combined model the "use"."""
    if basis.kind(a) == "stress":
        return IN_USE(a)
    return {"modes": "modes", "mixture": "burn-in", "combined": "use"}.get(basis.kind(a), "cycle")


def answer(a: Analysis) -> Answer:
    """Return the sentence, the key numbers and the warnings."""
    views = {"cycle": cycle, "stress": stress, "modes": modes, "burn-in": burn_in, "use": combined}
    return views[question(a)].answer(a)


def tabs(a: Analysis) -> Tabs:
    """Return the tabs, the main chart first."""
    if question(a) == "use":
        return {"Reliability": combined.reliability}
    if question(a) == "modes":
        return {"Reliability": modes.reliability, "Which mode to fix": modes.each_removed}
    if question(a) == "burn-in":
        return {"Cost and gain": burn_in.trade_off, "Reliability": burn_in.reliability}
    if question(a) == "stress":
        along: Tabs = {"Life and stress": stress.life_and_stress, "Meet a target": stress.target}
        return (along if numeric_stresses(a) else {}) | {"Reliability": stress.reliability}
    found: Tabs = {"Map": targets.over_cycles, "Reliability": cycle.reliability, "Meet a target": targets.target}
    found |= {} if basis.kind(a) in ("cycles", "stress") else {"If switching harms": cycle.switching}
    return found | {"Details": cycle.details, "Pinned scenarios": cycle.scenarios}


def is_changed(a: Analysis) -> bool:
    """Return whether the user has tried anything, so that the report should hold it."""
    if question(a) == "cycle":
        return basis.cycle(a) != basis.base_cycle(a) or bool(a.study.scenarios) or basis.kind(a) == "stress"
    return any(key.startswith("what_if.") for key in a.study.settings)

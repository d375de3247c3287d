"""The target of every what-if: the study's requirement."""

from __future__ import annotations

import lifetest_core as lt
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import MISSION
from lifetest_ui.analysis.settings import TINY, Setting, percentage

NONE_YET = "State the requirement, beside the chart, to see what meets it."
_SAVED = {
    "b10": Setting("what_if.target.b10", "", low=TINY),
    "mean": Setting("what_if.target.mean", "", low=TINY),
    "reliability": percentage("what_if.target.reliability", "", 90.0),
}
"""A study of format 1 or 2 has no requirement, and may hold a target for each measure."""


def of(a: Analysis) -> lt.Requirement | None:
    """Return the requirement, or until one is stated, the target that an older study was saved with."""
    saved = {measure: setting(a) for measure, setting in _SAVED.items() if setting.is_given(a)}
    if a.study.requirement or not saved:
        return a.study.requirement
    shown = [a.study.settings.get(key) for key in ("what_if.goal", "what_if.measure")]
    measure = next(name for name in (*shown, *saved) if name in list(saved))
    level = max(a.study.level, 0.5)
    if measure == "reliability":
        return lt.Requirement.of_reliability(saved[measure] / 100, mission=MISSION(a), level=level)
    return lt.Requirement(saved[measure], share=0.1 if measure == "b10" else None, level=level)


def as_measure(need: lt.Requirement) -> tuple[str, float, float]:
    """Return a requirement as the planning functions take it: a measure, a mission time, and what must be reached."""
    if need.share is None or (need.share == 0.1 and not need.is_reliability):
        return "mean" if need.share is None else "b10", 0.0, need.life
    return "reliability", need.life, 1 - need.share

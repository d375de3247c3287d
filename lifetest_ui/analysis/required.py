"""The settings that state the study's one requirement. It exists from the moment that its life is typed."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import lifetest_core as lt
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import LEVEL
from lifetest_ui.analysis.settings import TINY, Changes, Control, Setting, percentage

_CHOSEN_KIND = Setting("required.kind", "", "choice", options=lambda a: a.kind.requirements)
_CHOSEN_SHARE = percentage("required.share", "", 10.0, low=1e-7)
"""What is chosen before a life is typed, and the share that comes back after a mean life."""


def _kind(a: Analysis) -> str:
    if not (need := a.study.requirement):
        return _CHOSEN_KIND(a)
    if need.share is None:
        return "mean"
    return "reliability" if need.is_reliability else "b_life"


def _percent_failed(a: Analysis) -> float:
    need = a.study.requirement
    return round(100 * need.share, 10) if need and need.share else _CHOSEN_SHARE(a)


def _stated(a: Analysis, **new: Any) -> Changes:
    """Return the changes that state the requirement with another `kind`, `percent_failed` or `life`."""
    need = a.study.requirement
    kind = new.get("kind", _kind(a))
    percent_failed = new.get("percent_failed", _percent_failed(a))
    changes: Changes = {_CHOSEN_KIND.key: kind, _CHOSEN_SHARE.key: percent_failed, "study.requirement": None}
    if (life := new.get("life", need and need.life)) is not None:
        changes["study.requirement"] = lt.Requirement(
            life,
            share=None if kind == "mean" else round(percent_failed / 100, 14),
            level=need.level if need else a.study.level,
            cycle=need.cycle if need else None,
            is_reliability=kind == "reliability",
        )
    return changes


KIND = replace(_CHOSEN_KIND, key="required.what", label="We require", read=_kind, write=lambda a, x: _stated(a, kind=x))
SHARE = replace(
    percentage("required.failed", "B-life: share failed", 10.0, low=1e-7),
    read=_percent_failed,
    write=lambda a, x: _stated(a, percent_failed=x),
)
RELIABILITY = replace(
    percentage("required.reliability", "Required reliability", 90.0, high=100 - 1e-7),
    read=lambda a: round(100 - _percent_failed(a), 10),
    write=lambda a, x: _stated(a, percent_failed=round(100 - x, 10)),
)
LIFE = Setting(
    "required.life",
    "Required life ({unit})",
    low=TINY,
    optional=True,
    read=lambda a: a.study.requirement and a.study.requirement.life,
    write=lambda a, life: _stated(a, life=life),
)


def _part_of_the_cycle(need: lt.Requirement, tested: lt.Cycle, part: int) -> Setting:
    lengths = (need.cycle if need.cycle and need.cycle.n_conditions == tested.n_conditions else tested).lengths

    def write(_: Analysis, length: float) -> Changes:
        cycle = lt.Cycle(*lengths[:part], length, *lengths[part + 1 :])
        return {"study.requirement": replace(need, cycle=None if cycle == tested else cycle)}

    return Setting(f"required.t{part + 1}", f"For T{part + 1} ({{unit}})", read=lambda a: lengths[part], write=write)


def controls(a: Analysis) -> list[Control]:
    """Return the boxes that state the requirement, with the cycle that it is for if the test had one."""
    need = a.study.requirement
    tested = a.study.model_schedule
    offered = a.kind.requirements
    own: dict[str, Control] = {
        "b_life": (LIFE, SHARE),
        "reliability": (replace(LIFE, label="At the mission time ({unit})"), RELIABILITY),
        "mean": LIFE if len(offered) > 1 else replace(LIFE, label=f"{offered['mean']} of at least ({{unit}})"),
    }
    boxes = [
        *([KIND] if len(offered) > 1 or _kind(a) not in offered else []),
        own[_kind(a)],
        replace(LEVEL, key="required.level", label="One-sided confidence (%)"),
    ]
    if need and isinstance(tested, lt.Cycle):
        boxes.append(tuple(_part_of_the_cycle(need, tested, part) for part in range(tested.n_conditions)))
    return boxes


def judging(a: Analysis) -> Analysis:
    """Return the analysis whose bounds are those of the verdict, so that no chart or number contradicts it."""
    need = a.study.requirement
    return a.changed({"study.level": need.level, "study.side": "lower"}) if need else a

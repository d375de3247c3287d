"""Cycles: a test in which each unit ran on its own T1 and T2."""

from __future__ import annotations

import itertools

import lifetest_core as lt
from lifetest_core.models.recipe import SCALED_LAWS
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import Changes, Setting
from lifetest_ui.answers.fit import cycles
from lifetest_ui.kinds import headers
from lifetest_ui.kinds.choice import choose, chosen, columns
from lifetest_ui.kinds.part import Choice, Part


def _likely(a: Analysis) -> list[str]:
    lengths = headers.cycle_lengths(columns(a, numeric=True))
    return lengths if set(lengths) & set(a.as_one.pooled) else []


def _picker(a: Analysis) -> Setting | None:
    present = [(str(choice.get("first")), str(choice.get("second"))) for choice in chosen(a, "cycles")]
    offered = [tuple(_likely(a)), *present, *itertools.permutations(columns(a, numeric=True), 2)]
    pairs = {" + ".join(pair): pair for pair in offered if pair}

    def write(now: Analysis, name: str) -> Changes:
        return choose(now, "cycles", [{"first": pairs[name][0], "second": pairs[name][1]}] if name else [])

    setting = Setting(
        "by.cycles",
        "Cycles",
        "choice",
        options={"": "Not modelled", **{name: name for name in pairs}},
        help="The columns that hold each unit's T1 and T2. Several cycles tell wear from the damage of switching.",
        read=lambda _: " + ".join(present[0]) if present else "",
        write=write,
    )
    return setting if pairs else None


def _suggest(a: Analysis) -> list[Choice]:
    if chosen(a, "cycles") or not _likely(a):
        return []
    first, second = _likely(a)
    return [{"kind": "cycles", "first": first, "second": second}]


PART = Part(
    by=lt.Cycles,
    caption=lambda by: ["wear and switching damage over several cycles"],
    picker=_picker,
    is_in_view=lambda a: bool(_likely(a)),
    suggest=_suggest,
    laws=SCALED_LAWS[:3],
    flags={"cycles": {"nargs": 2, "metavar": ("T1_HEADER", "T2_HEADER")}},
    from_flags=lambda given: [lt.Cycles(*given.cycles)],
    question="Does switching do damage?",
    assumption="A switching does the same damage after any pause.",
    headline=cycles.answer,
    adds=cycles.adds,
    panels=cycles.panels,
    has_levels_in_use=True,
)

"""Hidden populations, which no column names: two that both fail, or a defective share."""

from __future__ import annotations

import lifetest_core as lt
from lifetest_core.models.recipe import SCALED_LAWS
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.answers.fit import mixture
from lifetest_ui.kinds.choice import choose, chosen
from lifetest_ui.kinds.part import Part


def _picked(a: Analysis) -> str:
    return next(("defective" if choice.get("limited") else "two" for choice in chosen(a, "mixture")), "")


_PICKER = Setting(
    "by.mixture",
    "Hidden populations",
    "choice",
    options={"": "None", "two": "Two, which both fail", "defective": "A defective share"},
    help="Look for a weak population that no column names. With a defective share, the other units never fail.",
    read=_picked,
    write=lambda a, kind: choose(a, "mixture", [{"limited": kind == "defective"}] if kind else []),
)

PART = Part(
    by=lt.Mixture,
    caption=lambda by: ["a defective share" if by.limited else "two populations"],
    picker=lambda a: _PICKER,
    is_in_view=lambda a: False,
    forms={"limited": lambda x: isinstance(x, bool)},
    laws=SCALED_LAWS[:3],
    flags={"mixture": {"choices": ["two", "defective"], "help": "two populations, or a defective share"}},
    from_flags=lambda given: [lt.Mixture(limited=given.mixture == "defective")],
    question="Is there a weak population?",
    assumption="Each unit belongs to one population from the start.",
    headline=mixture.answer,
    adds=mixture.adds,
    gives_way=mixture.gives_way,
)

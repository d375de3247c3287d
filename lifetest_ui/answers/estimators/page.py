"""The answer of the quick estimators, with its panels. They take the units as one population."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import lifetest_core as lt
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.answers.answer import Answer, Panel
from lifetest_ui.answers.blocks import Block, Controls
from lifetest_ui.answers.estimators import comparison, hazard_and_ranks
from lifetest_ui.answers.words import reason

Build = Callable[[Analysis], list[Block]]


def _panel(id: str, title: str, build: Build, *, is_reported: bool = True) -> Panel:
    return Panel(id, title, lambda a: build(a.as_one), section="estimators" if is_reported else "")


def _under(controls: Controls, build: Build) -> Build:
    """Return a panel whose controls stay on offer even when their values are refused."""

    def with_controls(a: Analysis) -> list[Block]:
        try:
            return [controls, *build(a)]
        except lt.LifeTestError as error:
            return [controls, reason(error)]

    return with_controls


OF_ANY_DATA = [
    _panel("hazard", "Empirical hazard", _under(hazard_and_ranks.HAZARD_CONTROLS, hazard_and_ranks.hazard)),
    _panel("ranks", "Best ranks", _under(hazard_and_ranks.RANK_CONTROLS, hazard_and_ranks.ranks), is_reported=False),
]


def answer(a: Analysis) -> Answer:
    """Return how far the estimators differ."""
    a = a.as_one
    comparison.sample(a)
    is_simulated = comparison.SIMULATED(a) == comparison.fingerprint(a)
    panels = [
        _panel("comparison", "Comparison", comparison.table),
        _panel("probability", "Probability plot", comparison.plot),
        _panel("simulation", "Bias and error", comparison.simulation, is_reported=is_simulated),
    ]
    return replace(comparison.answer(a), question="What do the hand methods say?", panels=[*panels, *OF_ANY_DATA])

"""The answer of the exact tests, with its panels. These tests take the units as one population."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.answers.answer import Answer, Panel
from lifetest_ui.answers.blocks import Block
from lifetest_ui.answers.exact_tests import power, questions


def _panel(id: str, title: str, build: Callable[[Analysis], list[Block]], section: str = "exact_tests") -> Panel:
    return Panel(id, title, lambda a: build(a.as_one), section=section)


POWER = _panel("power", "Power", power.blocks)


def answer(a: Analysis) -> Answer:
    """Return the verdict, the power curves, and what else the question has."""
    a = a.as_one
    panels = [POWER]
    if questions.QUESTION(a) == "joint" and questions.has_claim(a):
        panels.append(_panel("region", "Confidence region", questions.region))
    if questions.QUESTION(a) == "location":
        panels.append(_panel("moments", "Null moments", questions.moments, section=""))
    return replace(questions.answer(a), question="Is the claim met?", panels=panels)

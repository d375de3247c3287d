"""`WhatIf`: one thing that a model lets the user change."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from lifetest_core.inference.predictions import LifeDistribution
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import Changes, Control
from lifetest_ui.answers.answer import Answer, Panel


@dataclass(frozen=True, kw_only=True)
class WhatIf:
    """`id` is what a study stores, and `label` completes "What if we change"."""

    id: str
    label: str
    applies: Callable[[Analysis], bool]
    controls: Callable[[Analysis], Sequence[Control]]
    options: Callable[[Analysis], Sequence[Control]] = lambda a: ()
    """Its rare controls, which are folded away."""
    life: Callable[[Analysis], LifeDistribution]
    """The life with the change made. It is asked for each group, to stand them side by side."""
    where: Callable[[Analysis], str]
    """A few words on that life, but for its group, such as "at 55 °C"."""
    same_for_all: Callable[[Analysis], Changes] = lambda a: {}
    """The settings whose default would differ from group to group, at the values that the answer has."""
    b10_label: str = "B10 life"
    answer: Callable[[Analysis], Answer]
    panels: Callable[[Analysis], list[Panel]]
    is_an_example: Callable[[Analysis], bool] = lambda a: False
    """Whether the change that is shown is one that the user never gave. It then gets no verdict."""
    is_tried: Callable[[Analysis], bool]
    """Whether the user has changed anything, so that a report should hold it."""

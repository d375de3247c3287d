"""`Page`: what a page answers for one kind of data."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass

from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import Control
from lifetest_ui.answers.answer import Answer, Panel


@dataclass(frozen=True)
class Page:
    """A page's `answer`, and the `spare` panels that it can show when there is none."""

    answer: Callable[[Analysis], Answer]
    spare: Sequence[Panel] = ()
    _: KW_ONLY
    controls: Sequence[Callable[[Analysis], Sequence[Control]]] = ()
    """Its sidebar, in groups. A page with none here lays out its own."""
    options: Sequence[Callable[[Analysis], Sequence[Control]]] = ()
    """Its rare controls, which are folded away."""
    panels: Callable[[Analysis], Sequence[Panel]] | None = None
    """The answer's panels, where they can be had for less work than the answer."""
    has_requirement: bool = False
    pools: bool = False
    """Whether its methods take no factors, so that it must say that it pools them."""
    is_of_the_data: bool = True
    """Whether it answers from the study's tables. The pairs have a table of their own."""

    def analysis(self, a: Analysis) -> Analysis:
        """Return the analysis as this page sees it."""
        return a.as_one if self.pools else a

    def panels_of(self, a: Analysis) -> Sequence[Panel]:
        """Return the answer's panels."""
        return self.panels(a) if self.panels else self.answer(a).panels

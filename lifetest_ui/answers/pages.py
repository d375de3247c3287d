"""Each page by its name, for the study's kind of data, so that a view that was kept or linked to can be drawn again."""

from __future__ import annotations

from lifetest_core import LifeTestError
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.answers.answer import Answer
from lifetest_ui.answers.data import summary
from lifetest_ui.answers.page import Page
from lifetest_ui.answers.two_components import pairs

_OF_ANY_KIND = {"data": Page(summary.answer), "two_components": Page(pairs.answer, is_of_the_data=False)}


def page_of(a: Analysis, name: str) -> Page:
    """Return a page. One that does not apply has no answer, and says why."""

    def refuse(a: Analysis) -> Answer:
        raise LifeTestError(a.kind.why_not.get(name, "It is of a page that this LifeTest does not have."))

    return _OF_ANY_KIND.get(name) or a.kind.pages.get(name) or Page(refuse)

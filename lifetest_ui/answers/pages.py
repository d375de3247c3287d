"""Each page's answer by the page's name, so that a view that was kept or linked to can be drawn again."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.answers.answer import Answer, Panel
from lifetest_ui.answers.data import summary as data
from lifetest_ui.answers.estimators import page as estimators
from lifetest_ui.answers.exact_tests import page as exact_tests
from lifetest_ui.answers.fit import page as fit
from lifetest_ui.answers.forecast import page as forecast
from lifetest_ui.answers.likelihood import regions as likelihood
from lifetest_ui.answers.plan import page as plan
from lifetest_ui.answers.two_components import pairs
from lifetest_ui.answers.what_if import page as what_if


@dataclass(frozen=True)
class Page:
    """A page's `answer`, and the `spare` panels that it can show when there is none."""

    answer: Callable[[Analysis], Answer]
    spare: Sequence[Panel] = ()
    pools: bool = False
    """Whether its methods take no factors, so that it must say that it pools them."""
    is_of_the_data: bool = True
    """Whether it answers from the study's tables. The pairs have a table of their own."""

    def analysis(self, a: Analysis) -> Analysis:
        """Return the analysis as this page sees it."""
        return a.as_one if self.pools else a


PAGES = {
    "data": Page(data.answer),
    "fit": Page(fit.answer, [fit.RANKING]),
    "likelihood": Page(likelihood.answer),
    "what_if": Page(what_if.answer),
    "forecast": Page(forecast.answer),
    "plan": Page(plan.answer),
    "exact_tests": Page(exact_tests.answer, [exact_tests.POWER], pools=True),
    "estimators": Page(estimators.answer, estimators.OF_ANY_DATA, pools=True),
    "two_components": Page(pairs.answer, is_of_the_data=False),
}

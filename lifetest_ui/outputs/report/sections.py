"""What the report can hold, taken from the same answers that the pages show."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import lifetest_core as lt
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.answers.answer import Answer, Panel
from lifetest_ui.answers.blocks import Block, Button, ChartPair, Controls
from lifetest_ui.answers.data import summary as data
from lifetest_ui.answers.estimators import page as estimators
from lifetest_ui.answers.exact_tests import page as exact_tests
from lifetest_ui.answers.exact_tests.questions import has_claim
from lifetest_ui.answers.fit import page as fit
from lifetest_ui.answers.pages import page_of
from lifetest_ui.answers.plan import demonstration
from lifetest_ui.answers.plan import page as plan
from lifetest_ui.answers.two_components import pairs
from lifetest_ui.answers.what_if import page as what_if
from lifetest_ui.answers.words import reason

Printed: TypeAlias = Answer | Block


def printed(a: Analysis, build: Callable[[Analysis], Sequence[Printed | Block]]) -> list[Printed]:
    """Return what a panel shows, without its controls. One that has no answer says why."""
    try:
        blocks = build(a)
    except lt.LifeTestError as error:
        return [f"Not available. {reason(error)}"]
    kept: list[Printed] = []
    for block in blocks:
        if isinstance(block, ChartPair):
            kept += block.charts
        elif not isinstance(block, Controls | Button):
            kept.append(block)
    return kept


@dataclass(frozen=True)
class Section:
    """A part of the appendix: the `panels` that name it. One with its own `answer` opens with that.

    It prints nothing of its own unless it `is_set`, since an example or a default is not the user's work.
    """

    title: str
    panels: Callable[[Analysis], Sequence[Panel]] = lambda a: []
    answer: Callable[[Analysis], Answer] | None = None
    more_answers: Callable[[Analysis], list[Answer]] = lambda a: []
    opening: Callable[[Analysis], list[Block]] = lambda a: []
    is_set: Callable[[Analysis], bool] = lambda a: True
    is_worked_on: Callable[[Analysis], bool] = lambda a: False


def _panels_of(page: str) -> Callable[[Analysis], Sequence[Panel]]:
    return lambda a: page_of(a, page).panels_of(a)


def _answer_of(page: str) -> Callable[[Analysis], Answer]:
    return lambda a: page_of(a, page).answer(a)


def _others_tried(a: Analysis) -> list[Answer]:
    return what_if.others_tried(a) if a.kind.has_a_row_each else []


def _is_tried(a: Analysis) -> bool:
    return what_if.is_tried(a) if a.kind.has_a_row_each else _was_opened("what_if")(a)


def _model(a: Analysis) -> list[Block]:
    if not a.kind.has_a_row_each:
        return [a.kind.model(a)]
    fitted = fit.shown(a)[0].fit
    return [f"{a.model_words(fitted)}. {fitted.model.law.about}"]


def _was_opened(page: str) -> Callable[[Analysis], bool]:
    return lambda a: any(a.study.settings.get(f"view.{how}.{page}") for how in ("opened", "used"))


SECTIONS = {
    "data": Section("Data", opening=data.summary),
    "model": Section("Model", _panels_of("fit"), opening=_model),
    "estimates": Section("Estimates", _panels_of("fit")),
    "bands": Section("Reliability and bands", _panels_of("fit")),
    "checks": Section("Checks of fit", _panels_of("fit")),
    "other_tools": Section("Rank regression and Weibayes", _panels_of("fit")),
    "likelihood": Section("Likelihood", _panels_of("likelihood")),
    "what_if": Section(
        "What-if scenarios", answer=_answer_of("what_if"), more_answers=_others_tried, is_worked_on=_is_tried
    ),
    "forecast": Section("Forecast", answer=_answer_of("forecast"), is_worked_on=_was_opened("forecast")),
    "plan": Section("Test plan", answer=plan.of_the_test, is_set=plan.is_set, is_worked_on=plan.is_set),
    "demonstration": Section(
        "Demonstration test",
        answer=demonstration.answer,
        is_set=demonstration.is_set,
        is_worked_on=demonstration.is_set,
    ),
    "exact_tests": Section("Exact tests", answer=exact_tests.answer, is_worked_on=has_claim),
    "estimators": Section("Quick estimators", answer=estimators.answer, is_worked_on=_was_opened("estimators")),
    "two_components": Section(
        "Two components", answer=pairs.answer, is_set=pairs.is_chosen, is_worked_on=pairs.is_chosen
    ),
}


def offered(a: Analysis) -> dict[str, Section]:
    """Return the sections that the study's kind of data has."""
    return {key: section for key, section in SECTIONS.items() if key in (a.kind.sections or SECTIONS)}


def content(a: Analysis, key: str, *, with_panels: bool = True) -> list[Printed]:
    """Return a section's answer, and its panels."""
    section = SECTIONS[key]
    if key not in offered(a):
        return [f"Not available for {a.study.data.kind}."]
    if not section.is_set(a):
        return ["Nothing was set for this section, so it has no result."]

    def build(a: Analysis) -> list[Printed]:
        answers = [section.answer(a)] if section.answer else []
        panels = answers[0].panels if answers else section.panels(a)
        own = [panel for panel in panels if panel.section == key and with_panels]
        blocks = [block for panel in own for block in printed(a, panel.build)]
        return [*answers, *section.opening(a), *blocks, *printed(a, section.more_answers)]

    return printed(a, build)


def worked_on(a: Analysis) -> list[str]:
    """Return the sections whose pages the user has used."""
    return [key for key, section in offered(a).items() if section.is_worked_on(a)]


def of_the_fit(a: Analysis) -> list[str]:
    """Return every section on the fit, and those of the other pages that were used."""
    return [key for key, section in offered(a).items() if not section.answer or section.is_worked_on(a)]


def _saved_in_the_summary(a: Analysis) -> list[str]:
    """Return any pinned scenarios, and what a study of format 1 or 2 had in its summary for having been used."""
    kept = {key for key in SECTIONS if a.study.settings.get(f"view.used.{key}")}
    return [key for key in worked_on(a) if key in kept or (key == "what_if" and a.study.scenarios)]


IN_SUMMARY = Setting(
    "report.summary",
    "Also in the summary",
    "several",
    _saved_in_the_summary,
    options=lambda a: {key: section.title for key, section in offered(a).items() if section.answer},
)
CHOSEN = Setting(
    "report.sections", "Appendix", "several", [], options=lambda a: {key: x.title for key, x in offered(a).items()}
)

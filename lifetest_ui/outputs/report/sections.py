"""What the report can hold, taken from the same views that the pages show."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import lifetest_core as lt
from lifetest_ui.analysis.analysis import Analysis, Tabs
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.answers.blocks import Block, Controls, SideBySide
from lifetest_ui.answers.data import summary as data
from lifetest_ui.answers.estimators import comparison as estimators
from lifetest_ui.answers.estimators import hazard_and_ranks
from lifetest_ui.answers.exact_tests import power as exact_power
from lifetest_ui.answers.exact_tests import questions as exact_tests
from lifetest_ui.answers.fit import page as fit
from lifetest_ui.answers.forecast import page as forecast
from lifetest_ui.answers.likelihood import regions as likelihood
from lifetest_ui.answers.plan import demonstration
from lifetest_ui.answers.plan import design as plan_design
from lifetest_ui.answers.plan import page as plan
from lifetest_ui.answers.two_components import pairs
from lifetest_ui.answers.what_if import page as what_if
from lifetest_ui.answers.words import reason

Part = Callable[[Analysis], Any]


def blocks_of(a: Analysis, parts: Sequence[Part]) -> list[Block]:
    """Return what some parts show, without their controls. A part that has no answer says why."""
    found: list[Block] = []
    for part in parts:
        try:
            made = part(a)
        except lt.LifeTestError as error:
            made = f"Not available. {reason(error)}"
        for block in made if isinstance(made, list) else [made]:
            if isinstance(block, SideBySide):
                found += block.charts
            elif not isinstance(block, Controls) and not (isinstance(block, str) and block in found):
                found.append(block)
    return found


def _tabs(tabs: Callable[[Analysis], Tabs], *names: str) -> Part:
    """Return the part that shows those of the named tabs that the page has."""
    return lambda a: blocks_of(a, [tab for name, tab in tabs(a).items() if name in names])


def first_tab(tabs: Callable[[Analysis], Tabs]) -> Part:
    """Return the part that shows a page's main chart."""
    return lambda a: next(iter(tabs(a).values()))(a)


def _model(a: Analysis) -> str:
    return f"{a.model_words(a.fit)}. {a.fit.model.law.about}"


def _what_if(a: Analysis) -> list[Block]:
    """Return the tabs, and those that answer a further question only where it was asked."""
    asked = {
        "Pinned scenarios": a.study.scenarios,
        "If switching harms": True,
        "Meet a target": any(
            key.startswith(("what_if.target", "what_if.by", "what_if.goal")) for key in a.study.settings
        ),
        "Details": False,
    }
    return blocks_of(a, [tab for name, tab in what_if.tabs(a).items() if asked.get(name, True)])


def _plan(a: Analysis) -> list[Block]:
    tabs = dict(plan.tabs(a))
    if "Simulation" in tabs and plan_design.SIMULATED(a) != plan.fingerprint(a):
        del tabs["Simulation"]
    return blocks_of(a, list(tabs.values()))


def _exact(a: Analysis) -> list[Block]:
    a = a.as_one
    region = [exact_tests.region] * (exact_tests.QUESTION(a) == "joint")
    return blocks_of(a, [exact_tests.answer, *region, exact_power.blocks])


def _estimators(a: Analysis) -> list[Block]:
    a = a.as_one
    simulated = [estimators.simulation] * (estimators.SIMULATED(a) == estimators.fingerprint(a))
    return blocks_of(a, [estimators.answer, estimators.table, estimators.plot, *simulated, hazard_and_ranks.hazard])


@dataclass(frozen=True)
class Section:
    """A part of the appendix. One with a `question` also has its answer in the summary, if the user worked on it."""

    title: str
    parts: Sequence[Part]
    question: str = ""


_BY_FACTOR = ("Comparison", "Life and stress", "Levels", "Life by cycle", "Share by mode")
SECTIONS = {
    "data": Section("Data", [data.summary]),
    "model": Section("Model", [_model, _tabs(fit.tabs, "Hazard and density", *_BY_FACTOR)]),
    "estimates": Section("Estimates", [_tabs(fit.tabs, "All numbers")]),
    "bands": Section("Reliability and bands", [_tabs(fit.tabs, "Reliability", "Probability plot")]),
    "checks": Section("Checks of fit", [_tabs(fit.tabs, "Check of fit", "Compare distributions")]),
    "other_tools": Section("Rank regression and Weibayes", [lambda a: _tabs(fit.tabs, "Other tools")(a.as_one)]),
    "likelihood": Section("Likelihood", [_tabs(likelihood.tabs, "Groups", "Contours", "Profiles")]),
    "what_if": Section("What-if scenarios", [what_if.answer, _what_if], "What if we change something?"),
    "forecast": Section(
        "Forecast", [forecast.answer, lambda a: blocks_of(a, list(forecast.tabs(a).values()))], "What is still to come?"
    ),
    "plan": Section("Test plan", [plan.answer, _plan], "How should the next test run?"),
    "demonstration": Section("Demonstration test", [demonstration.blocks], "How much testing shows the claim?"),
    "exact_tests": Section("Exact tests", [_exact], "Is the claim met?"),
    "estimators": Section("Quick estimators", [_estimators], "What do the hand methods say?"),
    "two_components": Section(
        "Two components", [pairs.answer, *pairs.TABS.values()], "What does one failure do to the other component?"
    ),
}


def worked_on(a: Analysis) -> list[str]:
    """Return the sections whose pages the user has used."""
    used = {key for key in SECTIONS if a.study.settings.get(f"view.used.{key}")} | (
        {"what_if"} if a.study.scenarios else set()
    )
    return [key for key, section in SECTIONS.items() if section.question and key in used]


def of_the_fit(a: Analysis) -> list[str]:
    """Return every section on the fit, and those of the other pages that were used."""
    return [key for key, section in SECTIONS.items() if not section.question or key in worked_on(a)]


IN_SUMMARY = Setting(
    "report.summary",
    "Also in the summary",
    "several",
    worked_on,
    options={key: section.title for key, section in SECTIONS.items() if section.question},
)
CHOSEN = Setting("report.sections", "Appendix", "several", [], options={key: x.title for key, x in SECTIONS.items()})


def tick(key: str) -> Setting:
    """Return the setting that puts one section in the appendix."""
    return Setting(
        f"report.tick.{key}",
        SECTIONS[key].title,
        "tick",
        read=lambda a: key in CHOSEN(a),
        write=lambda a, wanted: {
            CHOSEN.key: [other for other in SECTIONS if (wanted if other == key else other in CHOSEN(a))]
        },
    )

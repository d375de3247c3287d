"""Building the report from the same views that the pages show."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Sequence
from typing import Any

import jinja2
import plotly.graph_objects as go
from markupsafe import Markup
from plotly.offline import get_plotlyjs

import lifetest_core as lt
from lifetest_core.laws import LAWS
from lifetest_core.text import percent
from lifetest_ui.figures.canvas import Chart
from lifetest_ui.report.snippet import python_lines
from lifetest_ui.settings import Setting
from lifetest_ui.views import (
    checks,
    data,
    demonstration,
    estimators,
    exact_power,
    exact_tests,
    fit,
    hazard_and_ranks,
    likelihood,
    pairs,
    plan,
    plan_design,
    what_if,
    words,
)
from lifetest_ui.views.analysis import Analysis, Progress
from lifetest_ui.views.blocks import Answer, Block, Controls, Note, SideBySide, Table

Part = Callable[[Analysis], Any]


def _model(a: Analysis) -> list[Block]:
    return [f"{a.model_words(a.fit)}. {a.fit.model.law.about}", *fit.functions(a)]


def _likelihood(a: Analysis) -> list[Block]:
    return [*(likelihood.regions(a) if len(a.fit.free) > 1 else []), *likelihood.profiles(a)]


def _plan(a: Analysis) -> list[Block]:
    simulated = plan.simulation(a) if plan_design.SIMULATED(a) == plan_design.fingerprint(a) else []
    return [plan.answer(a), *(block for tab in plan.tabs(a).values() for block in tab(a)), *simulated]


def _exact(a: Analysis) -> list[Block]:
    return [exact_tests.answer(a), *(exact_tests.region(a) if exact_tests.QUESTION(a) == "joint" else [])]


def _estimators(a: Analysis) -> list[Block]:
    simulated = estimators.simulation(a) if estimators.SIMULATED(a) == estimators.fingerprint(a) else []
    return [estimators.answer(a), *estimators.table(a), *estimators.plot(a), *simulated]


SECTIONS: dict[str, tuple[str, Sequence[Part]]] = {
    "data": ("Data", [data.summary]),
    "model": ("Model", [_model]),
    "estimates": ("Estimates", [fit.numbers]),
    "bands": ("Reliability and bands", [fit.reliability, fit.probability]),
    "checks": ("Checks of fit", [checks.check, checks.ranking]),
    "likelihood": ("Likelihood", [_likelihood]),
    "what_if": ("What-if scenarios", [what_if.answer, what_if.reliability, what_if.scenarios]),
    "plan": ("Test plan", [_plan]),
    "demonstration": ("Demonstration test", [demonstration.blocks]),
    "exact_tests": ("Exact tests", [_exact, exact_power.blocks]),
    "estimators": ("Quick estimators", [_estimators, hazard_and_ranks.hazard]),
    "two_components": ("Two components", [pairs.answer, *pairs.TABS.values()]),
}


def _in_use(a: Analysis) -> list[str]:
    keys = list(SECTIONS)
    return keys[:6] + [
        key for key in keys[6:] if a.study.settings.get(f"view.used.{key}") or (key == "what_if" and a.study.scenarios)
    ]


TITLE = Setting("report.title", "Title", "text", lambda a: f"Life test: {a.data_name}")
NOTES = Setting("report.notes", "Notes", "area", "")
CHOSEN = Setting(
    "report.sections", "Sections", "several", _in_use, options={key: title for key, (title, _) in SECTIONS.items()}
)


def _blocks(a: Analysis, parts: Sequence[Part]) -> list[Block]:
    found: list[Block] = []
    for part in parts:
        try:
            made = part(a)
        except lt.LifeTestError as error:
            made = f"Not available. {error}"
        for block in made if isinstance(made, list) else [made]:
            if isinstance(block, SideBySide):
                found += block.charts
            elif not isinstance(block, Controls) and not (isinstance(block, str) and block in found):
                found.append(block)
    return found


def _assumptions(a: Analysis) -> list[str]:
    study = a.study
    found = [
        f"The data are {a.data_words}",
        "The units are alike and fail independently, and none left the test because it was about to fail.",
    ]
    found.append(
        f"The censoring scheme is {study.data.scheme}. Life follows the law “{LAWS[study.law].label}”, "
        f"also beyond the oldest unit ({a.time(study.data.oldest)})."
    )
    if study.model_schedule:
        found += [
            f"Every unit starts in {a.condition(0)}.",
            f"A prediction for another cycle: {words.SWITCHING_ASSUMPTION.lower()}",
        ]
    return [*found, f"Bounds are {percent(study.level, 6)} {study.side}, and bands hold at each age by itself."]


def _warnings(sections: Sequence[tuple[str, list[Block]]]) -> list[str]:
    """Return each warning once, under the title of the first section that gives it."""
    found: dict[str, str] = {}
    for title, blocks in sections:
        for warning in (warning for block in blocks if isinstance(block, Answer) for warning in block.warnings):
            found.setdefault(warning, f"{title}: {warning}" if title else warning)
    return list(found.values())


def _figure_json(chart: Chart) -> Markup:
    figure = go.Figure(chart.figure).update_layout(template="plotly_white", width=700)
    return Markup((figure.to_json() or "").replace("<", "\\u003c"))


def build(a: Analysis, progress: Progress = lambda share: None) -> str:
    """Return the report: one HTML file that needs no network."""
    conclusion, sections, chosen = _blocks(a, [fit.answer]), [], [key for key in SECTIONS if key in CHOSEN(a)]
    for done, key in enumerate(chosen, 1):
        sections.append((SECTIONS[key][0], _blocks(a, SECTIONS[key][1])))
        progress(done / len(chosen))
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("lifetest_ui.report", "."), autoescape=True, undefined=jinja2.StrictUndefined
    )
    environment.filters["figure_json"] = _figure_json
    for kind in (Answer, Chart, Note, Table):
        environment.tests[kind.__name__.lower()] = lambda block, kind=kind: isinstance(block, kind)
    return environment.get_template("report.html").render(
        title=TITLE(a),
        notes=NOTES(a),
        conclusion=conclusion,
        sections=sections,
        assumptions=_assumptions(a),
        warnings=_warnings([("", conclusion), *sections]),
        methods=words.HELP["method"],
        version=lt.__version__,
        today=datetime.date.today().isoformat(),
        fingerprint=a.study.fingerprint(),
        python=python_lines(a),
        plotly=Markup(get_plotlyjs()),
    )

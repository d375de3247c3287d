"""Building the report: a summary that prints on two pages, then the appendix that the user ticked."""

from __future__ import annotations

import datetime
from collections.abc import Sequence

import jinja2
import plotly.graph_objects as go
from markupsafe import Markup
from plotly.offline import get_plotlyjs

import lifetest_core as lt
from lifetest_core.laws import LAWS
from lifetest_core.text import percent
from lifetest_ui.analysis.analysis import Analysis, Progress
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.answers import left_out, words
from lifetest_ui.answers.blocks import Answer, Block, Note, Table
from lifetest_ui.answers.fit import page as fit
from lifetest_ui.answers.what_if import cycle
from lifetest_ui.figures.canvas import Chart
from lifetest_ui.outputs.report.sections import CHOSEN, IN_SUMMARY, SECTIONS, blocks_of, first_tab
from lifetest_ui.outputs.report.snippet import python_lines

TITLE = Setting("report.title", "Title", "text", lambda a: f"Life test: {a.data_name}")
NOTES = Setting("report.notes", "Notes", "area", "")
_QUESTIONS = {
    "one": "How long do these parts last?",
    "groups": "Which group lasts longer?",
    "stress": "How long do these parts last in use?",
    "cycles": "Does switching do damage?",
    "modes": "How long do these parts last, and what ends them?",
    "mixture": "Is there a weak population?",
    "combined": "How long do these parts last in use?",
}
_OF_THE_KIND = {
    "groups": "Within a group, the units are alike.",
    "stress": "The life–stress relation holds all the way to the use conditions, with the same failure mechanism.",
    "cycles": "A switching does the same damage after any pause.",
    "modes": "The failure modes act independently.",
    "mixture": "Each unit belongs to one population from the start.",
}


def _assumptions(a: Analysis) -> list[str]:
    study = a.study
    found = [
        f"The data are {a.data_words} The censoring scheme is {study.data.scheme}.",
        "The units fail independently, and none left the test because it was about to fail.",
        f"Life follows the {LAWS[study.law].label} distribution, also beyond the oldest unit "
        f"({a.time(study.data.oldest)}).",
        *(dict.fromkeys(_OF_THE_KIND[part.kind] for part in study.by.parts) if study.by else ["The units are alike."]),
    ]
    found += [f"Lives are for a unit that starts in {a.condition(0)}."] * bool(study.model_schedule)
    return [*found, f"Bounds are {percent(study.level, 6)} {study.side}, and bands hold at each age by itself."]


def _warnings(conclusion: list[Block], sections: Sequence[tuple[str, list[Block]]]) -> list[str]:
    """Return each warning that the conclusion does not give, once, under the title of its first section."""
    found: dict[str, str] = {}
    for title, blocks in [("", conclusion), *sections]:
        for warning in (warning for block in blocks if isinstance(block, Answer) for warning in block.warnings):
            found.setdefault(warning, title and f"{title}: {warning}")
    return [line for line in found.values() if line]


def _figure_json(chart: Chart) -> Markup:
    figure = go.Figure(chart.figure).update_layout(template="plotly_white", width=700)
    figure.layout.height += 70 * any(note.name == "box" for note in figure.layout.annotations)  # its legend wraps
    return Markup((figure.to_json() or "").replace("<", "\\u003c"))


def _in_summary(a: Analysis, key: str) -> list[Block]:
    """Return a section's answer alone, and for a what-if the change in each pinned scenario."""
    found = blocks_of(a, SECTIONS[key].parts[:1])[:1]
    if key == "what_if" and a.study.scenarios:
        found += [block for block in blocks_of(a, [cycle.scenarios]) if isinstance(block, str) and block not in found]
    return found


def _left_out(a: Analysis, conclusion: list[Block]) -> list[Block]:
    """Return the units that were left out, each with its reason, and the conclusion with and without them."""
    if not a.study.record.left_out:
        return []
    put_back = blocks_of(left_out.put_back(a), [fit.answer])[0]
    answers = [x.sentence if isinstance(x, Answer) else str(x) for x in (conclusion[0], put_back)]
    return [left_out.table(a), f"Without them: {answers[0]}", f"With them, as the table has them: {answers[1]}"]


def build(a: Analysis, progress: Progress = lambda share: None) -> str:
    """Return the report: one HTML file that needs no network."""
    conclusion = blocks_of(a, [fit.answer])
    charts = [block for block in blocks_of(a, [first_tab(fit.tabs)]) if isinstance(block, Chart)]
    further = {key: _in_summary(a, key) for key in SECTIONS if key in IN_SUMMARY(a)}
    appendix, chosen = [], [key for key in SECTIONS if key in CHOSEN(a)]
    for done, key in enumerate(chosen, 1):
        appendix.append((SECTIONS[key].title, blocks_of(a, SECTIONS[key].parts)))
        progress(done / len(chosen))
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("lifetest_ui.outputs.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["figure_json"] = _figure_json
    for kind in (Answer, Chart, Note, Table):
        environment.tests[kind.__name__.lower()] = lambda block, kind=kind: isinstance(block, kind)
    return environment.get_template("report.html").render(
        title=TITLE(a),
        notes=NOTES(a),
        question=_QUESTIONS[a.kind],
        conclusion=[*conclusion, *charts[:1]],
        left_out=_left_out(a, conclusion),
        steps=[step for step in a.study.steps if step not in [one.step for one in a.study.record.left_out]],
        remarks=a.study.record.remarks,
        further=[(SECTIONS[key].question, blocks) for key, blocks in further.items()],
        appendix=appendix,
        assumptions=_assumptions(a),
        warnings=_warnings(conclusion, [*((SECTIONS[key].title, x) for key, x in further.items()), *appendix]),
        methods=words.HELP["method"],
        version=lt.__version__,
        today=datetime.date.today().isoformat(),
        fingerprint=a.study.fingerprint(),
        python=python_lines(a),
        plotly=Markup(get_plotlyjs()),
    )

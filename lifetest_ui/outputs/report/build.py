"""Building the report: a summary that prints on two pages, the review's slides, and any appendix."""

from __future__ import annotations

import datetime
from collections.abc import Sequence

import jinja2
import plotly.graph_objects as go
from markupsafe import Markup
from plotly.offline import get_plotlyjs

import lifetest_core as lt
from lifetest_ui.analysis.analysis import Analysis, Progress
from lifetest_ui.analysis.glossary import HELP
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.answers import left_out, words
from lifetest_ui.answers.answer import Answer
from lifetest_ui.answers.assumptions import assumptions
from lifetest_ui.answers.blocks import Finding, Note, Table
from lifetest_ui.answers.pages import page_of
from lifetest_ui.answers.what_if import cycle_panels
from lifetest_ui.figures.chart import Chart
from lifetest_ui.outputs.report.sections import CHOSEN, IN_SUMMARY, SECTIONS, Printed, content, printed
from lifetest_ui.outputs.report.snippet import python_lines
from lifetest_ui.outputs.slides import review

TITLE = Setting("report.title", "Title", "text", lambda a: f"Life test: {a.data_name}")
NOTES = Setting("report.notes", "Notes", "area", "")


def _warnings(conclusion: list[Printed], sections: Sequence[tuple[str, list[Printed]]]) -> list[str]:
    """Return each warning that the conclusion does not give, once, under the title of its first section."""
    lines: dict[lt.Caveat, str] = {}
    for title, blocks in [("", conclusion), *sections]:
        for caveat in (caveat for block in blocks if isinstance(block, Answer) for caveat in block.warnings):
            lines.setdefault(caveat, title and f"{title}: {caveat}")
    return [line for line in lines.values() if line]


def _figure_json(chart: Chart) -> Markup:
    figure = go.Figure(chart.figure).update_layout(template="plotly_white", width=700)
    return Markup((figure.to_json() or "").replace("<", "\\u003c"))


def _in_summary(a: Analysis, key: str) -> tuple[str, list[Printed]]:
    """Return a section's question and its answer alone, and for a what-if the change in each pinned scenario."""
    blocks = content(a, key, with_panels=False)
    if key == "what_if" and a.study.scenarios:
        blocks += [block.text for block in printed(a, cycle_panels.scenarios) if isinstance(block, Finding)]
    return blocks[0].question if isinstance(blocks[0], Answer) else SECTIONS[key].title, blocks


def _conclusion(a: Analysis) -> Printed:
    return printed(a, lambda a: [page_of(a, "fit").answer(a)])[0]


def _left_out(a: Analysis, conclusion: Printed) -> list[Printed]:
    """Return the units that were left out, each with its reason, and the conclusion with and without them."""
    if not a.study.record.left_out:
        return []
    put_back = _conclusion(left_out.put_back(a))
    answers = [x.headline if isinstance(x, Answer) else str(x) for x in (conclusion, put_back)]
    return [left_out.table(a), f"Without them: {answers[0]}", f"With them, as the table has them: {answers[1]}"]


@words.for_the_record()
def build(a: Analysis, progress: Progress = lambda share: None) -> str:
    """Return the report: one HTML file that needs no network."""
    conclusion = _conclusion(a)
    answer = conclusion if isinstance(conclusion, Answer) else Answer("", question="How long do these parts last?")
    charts = [block for panel in answer.panels[:1] for block in printed(a, panel.build) if isinstance(block, Chart)]
    further = {key: _in_summary(a, key) for key in SECTIONS if key in IN_SUMMARY(a)}
    appendix = []
    chosen = [key for key in SECTIONS if key in CHOSEN(a)]
    for done, key in enumerate(chosen, 1):
        appendix.append((SECTIONS[key].title, content(a, key)))
        progress(done / len(chosen))
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("lifetest_ui.outputs.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["figure_json"] = _figure_json
    for kind in (Answer, Chart, Finding, Note, Table):
        environment.tests[kind.__name__.lower()] = lambda block, kind=kind: isinstance(block, kind)
    return environment.get_template("report.html").render(
        title=TITLE(a),
        notes=NOTES(a),
        question=answer.question,
        conclusion=[conclusion, *charts[:1]],
        left_out=_left_out(a, conclusion),
        steps=[step for step in a.study.steps if step not in [one.step for one in a.study.record.left_out]],
        remarks=a.study.record.remarks,
        further=further.values(),
        slides=review.slides(a) if a.study.review else [],
        appendix=appendix,
        assumptions=assumptions(a),
        warnings=_warnings([conclusion], [*((SECTIONS[key].title, x) for key, (_, x) in further.items()), *appendix]),
        methods=HELP["method"],
        version=lt.__version__,
        today=datetime.date.today().isoformat(),
        fingerprint=a.fingerprint,
        python=python_lines(a, answer),
        plotly=Markup(get_plotlyjs()),
    )

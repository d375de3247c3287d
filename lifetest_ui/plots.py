"""The dashboard's answer and figures for any fit, for a notebook. Nothing here imports Streamlit.

Each takes the `name` of the data and its time `unit` for the labels, `level`, `side` and `method` for the bounds, and
for a fit by stress the conditions in use as `at`.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypedDict, Unpack

import plotly.graph_objects as go

import lifetest_core as lt
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import changed
from lifetest_ui.answers.answer import Panel
from lifetest_ui.answers.blocks import SideBySide
from lifetest_ui.answers.fit import life, page
from lifetest_ui.answers.likelihood import regions
from lifetest_ui.figures.chart import Chart
from lifetest_ui.outputs.notebook import Shown

__all__ = ["answer", "likelihood", "probability", "reliability"]


class _Options(TypedDict, total=False):
    name: str
    unit: str
    level: float
    side: str
    method: str
    at: Mapping[str, object]


def _analysis(fit: lt.Fit, at: Mapping[str, object] | None = None, **labels: str | float) -> Analysis:
    """Return an analysis that takes this fit as it is."""
    if not isinstance(fit, lt.Fit):
        raise lt.LifeTestError("A plot needs a Fit, as lt.fit returns it. For other stresses, pass at= beside it.")
    given: dict[str, Any] = {"unit": "", **labels}
    study = lt.Study(
        data=fit.data, schedule=fit.schedule, law=fit.law, link=fit.link, fixed=fit.fixed, by=fit.by, **given
    )
    a = Analysis(study)
    a.cached(("fit", a.model_key), "Fitting", lambda: fit)
    return replace(a, study=changed(study, conditions.as_settings(a, at))) if at else a


def _chart(a: Analysis, panels: Sequence[Panel], id: str | None = None) -> Chart:
    """Return the first chart of one panel, or of the first."""
    panel = next(panel for panel in panels if id in (panel.id, None))
    blocks = (x for block in panel.build(a) for x in (block.charts if isinstance(block, SideBySide) else [block]))
    return next(block for block in blocks if isinstance(block, Chart))


def _finished(figure: go.Figure) -> go.Figure:
    return go.Figure(figure).update_layout(template="plotly_white")


def answer(fit: lt.Fit, **options: Unpack[_Options]) -> Shown:
    """Return the Fit page's answer, with its numbers and caveats, as a notebook shows it."""
    return Shown(page.answer(_analysis(fit, **options)))


def probability(fit: lt.Fit, **options: Unpack[_Options]) -> go.Figure:
    """Return the probability plot, with a line for each group, stress level, cycle or mode, and the parameters."""
    a = _analysis(fit, **options)
    lives = [life.b10(a, one, name) for name, one in conditions.lives(a).items()]
    parameters = [life.parameter(a, p, with_bounds=False) for p in fit.model.parameters]
    counts = f"{fit.data.n_failures:,} failed, {fit.data.n_units - fit.data.n_failures:,} suspended"
    lines = [fit.model.law.label, *(f"{x.label}: {x.with_bounds}" for x in (*parameters, *lives)), counts]
    return _finished(_chart(a, page.panels(a), "probability").with_box(lines))


def reliability(fit: lt.Fit, **options: Unpack[_Options]) -> go.Figure:
    """Return the reliability against age, with its band."""
    a = _analysis(fit, **options)
    return _finished(_chart(a, page.panels(a), "reliability").figure)


def likelihood(fit: lt.Fit, **options: Unpack[_Options]) -> go.Figure:
    """Return the joint regions of the first two parameters, each group's own region, or one parameter's profile."""
    a = _analysis(fit, **options)
    return _finished(_chart(a, regions.panels(a)).figure)

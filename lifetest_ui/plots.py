"""The dashboard's figures for any fit, as Plotly figures. Nothing here imports Streamlit.

Each takes the `name` of the data and its time `unit` for the labels, `level`, `side` and `method` for the bounds, and
for a fit by stress the conditions in use as `at`.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypedDict, Unpack

import plotly.graph_objects as go

import lifetest_core as lt
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import changed
from lifetest_ui.answers.blocks import Block, SideBySide
from lifetest_ui.answers.fit import page
from lifetest_ui.answers.likelihood import regions
from lifetest_ui.figures.canvas import Chart

__all__ = ["likelihood", "probability", "reliability"]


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


def _figure(view: Callable[[Analysis], list[Block]], a: Analysis) -> go.Figure:
    blocks = (x for block in view(a) for x in (block.charts if isinstance(block, SideBySide) else [block]))
    return next(block for block in blocks if isinstance(block, Chart)).figure.update_layout(template="plotly_white")


def probability(fit: lt.Fit, **options: Unpack[_Options]) -> go.Figure:
    """Return the probability plot, with a line for each group, stress level, cycle or mode."""
    return _figure(lambda a: page.tabs(a)["Probability plot"](a), _analysis(fit, **options))


def reliability(fit: lt.Fit, **options: Unpack[_Options]) -> go.Figure:
    """Return the reliability against age, with its band."""
    return _figure(lambda a: page.tabs(a)["Reliability"](a), _analysis(fit, **options))


def likelihood(fit: lt.Fit, **options: Unpack[_Options]) -> go.Figure:
    """Return the joint regions of the first two parameters, each group's own region, or one parameter's profile."""
    return _figure(lambda a: next(iter(regions.tabs(a).values()))(a), _analysis(fit, **options))

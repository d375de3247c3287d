"""The dashboard's answer and figures for any fit, for a notebook. Nothing here imports Streamlit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypedDict, Unpack

import plotly.graph_objects as go

import lifetest_core as lt
from lifetest_core.text import listed
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import changed
from lifetest_ui.answers.answer import Panel
from lifetest_ui.answers.blocks import charts_in
from lifetest_ui.answers.data import summary
from lifetest_ui.answers.fit import life
from lifetest_ui.answers.pages import page_of
from lifetest_ui.figures.chart import Chart
from lifetest_ui.kinds.data_kind import AnyFit
from lifetest_ui.outputs.notebook import Shown

__all__ = ["answer", "chart", "likelihood", "probability", "reliability"]


class _Options(TypedDict, total=False):
    name: str
    unit: str
    level: float
    side: str
    method: str
    at: Mapping[str, object]


def _of_another_kind(fit: AnyFit, at: Mapping[str, object] | None, **labels: Any) -> Analysis:
    """Return an analysis whose settings give this fit of repairs or of wear."""
    a = Analysis(lt.Study(data=fit.data, **{"unit": "", **labels}))
    return a.changed(a.kind.settings_of(a, fit, at))


def _analysis(fit: AnyFit, at: Mapping[str, object] | None = None, **labels: str | float) -> Analysis:
    """Return an analysis that takes this fit as it is."""
    if isinstance(fit, AnyFit) and not isinstance(fit, lt.Fit):
        return _of_another_kind(fit, at, **labels)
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
    panel = next((panel for panel in panels if id in (panel.id, None)), None)
    if panel is None:
        raise lt.LifeTestError(f"This fit has no panel {id!r}. Use chart() with {listed(x.id for x in panels)}.")
    for block in panel.build(a):
        if charts := charts_in(block):
            return charts[0]
    raise lt.LifeTestError(f"The panel {id!r} holds tables, and no chart.")


def _finished(figure: go.Figure) -> go.Figure:
    return go.Figure(figure).update_layout(template="plotly_white")


def answer(fit: AnyFit, **options: Unpack[_Options]) -> Shown:
    """Return the Fit page's sentence, numbers and caveats, for a notebook.

    The fit is taken as it is, and nothing imports Streamlit. The other functions here take the same options.

    Args:
        fit: A `Fit`, a `RepairFit` or a `WearFit`.
        **options: `name` and `unit`, the name of the data and their time unit, for the labels; `level`, `side` and
            `method` for the bounds (see `Estimate`); and `at`, factor → value, for the conditions in use.

    Returns:
        An object that a notebook shows as HTML, and that prints as the sentence and its warnings.

    Example:
        >>> import lifetest_core as lt
        >>> from lifetest_ui import plots
        >>> fit = lt.fit(lt.LifeData.from_times([54, 187, 216, 240, 500]), "weibull")
        >>> "10% of units fail by" in str(plots.answer(fit, unit="h", method="wald"))
        True
    """
    a = _analysis(fit, **options)
    return Shown(page_of(a, "fit").answer(a))


def chart(fit: AnyFit, panel: str | None = None, **options: Unpack[_Options]) -> go.Figure:
    """Return any chart of the Fit page.

    Each panel of the page has a name. One that this fit lacks raises an error, which lists those that it has.

    Args:
        fit: A `Fit`, a `RepairFit` or a `WearFit`.
        panel: Such as "hazard" for lives, "duane" for repairs, "paths" for wear, or "timeline" for the data
            themselves. By default it is the main chart. Of a panel with several charts, it is the first.
        **options: `name`, `unit`, `level`, `side`, `method` and `at`; see `answer`.

    Returns:
        A Plotly figure.

    Example:
        >>> import lifetest_core as lt
        >>> from lifetest_ui import plots
        >>> fit = lt.fit(lt.LifeData.from_times([54, 187, 216, 240, 500]), "weibull")
        >>> plots.chart(fit, method="wald").layout.title.text
        'Probability plot on Weibull paper'
    """
    a = _analysis(fit, **options)
    return _finished(_chart(a, [*page_of(a, "fit").panels_of(a), summary.TIMELINE], panel).figure)


def probability(fit: lt.Fit, **options: Unpack[_Options]) -> go.Figure:
    """Return the probability plot, with the parameters and B10.

    It has a line for each group, stress level, cycle or mode. A box gives the numbers.

    Args:
        fit: A `Fit` of lives.
        **options: `name`, `unit`, `level`, `side`, `method` and `at`; see `answer`.

    Returns:
        A Plotly figure.

    Example:
        >>> import lifetest_core as lt
        >>> from lifetest_ui import plots
        >>> fit = lt.fit(lt.LifeData.from_times([54, 187, 216, 240, 500]), "weibull")
        >>> plots.probability(fit, unit="h", method="wald").layout.title.text
        'Probability plot on Weibull paper'
    """
    a = _analysis(fit, **options)
    plot = _chart(a, page_of(a, "fit").panels_of(a), "probability")
    lives = [life.b10(a, one, name) for name, one in conditions.lives(a).items()]
    parameters = [life.parameter(a, p, with_bounds=False) for p in fit.model.parameters]
    counts = f"{fit.data.n_failures:,} failed, {fit.data.n_units - fit.data.n_failures:,} suspended"
    lines = [fit.model.law.label, *(f"{x.label}: {x.with_bounds}" for x in (*parameters, *lives)), counts]
    return _finished(plot.with_box(lines))


def reliability(fit: lt.Fit, **options: Unpack[_Options]) -> go.Figure:
    """Return the chart of reliability against age, with its band.

    The band is pointwise: it holds at each age by itself.

    Args:
        fit: A `Fit` of lives.
        **options: `name`, `unit`, `level`, `side`, `method` and `at`; see `answer`.

    Returns:
        A Plotly figure.

    Example:
        >>> import lifetest_core as lt
        >>> from lifetest_ui import plots
        >>> fit = lt.fit(lt.LifeData.from_times([54, 187, 216, 240, 500]), "weibull")
        >>> plots.reliability(fit, unit="h", method="wald").layout.xaxis.title.text
        'Age (h)'
    """
    a = _analysis(fit, **options)
    return _finished(_chart(a, page_of(a, "fit").panels_of(a), "reliability").figure)


def likelihood(fit: AnyFit, **options: Unpack[_Options]) -> go.Figure:
    """Return the chart of the parameter values that the data allow.

    It has the joint likelihood-ratio regions of the first two parameters. A few groups get a region each, and a fit
    with one free parameter gets its profile.

    Args:
        fit: A `Fit` or a `RepairFit`.
        **options: `name`, `unit`, `level`, `side`, `method` and `at`; see `answer`.

    Returns:
        A Plotly figure.

    Example:
        >>> import lifetest_core as lt
        >>> from lifetest_ui import plots
        >>> fit = lt.fit(lt.LifeData.from_times([54, 187, 216, 240, 500]), "weibull")
        >>> plots.likelihood(fit, unit="h").layout.yaxis.title.text
        'Scale (η), h'
    """
    a = _analysis(fit, **options)
    return _finished(_chart(a, page_of(a, "likelihood").panels_of(a)).figure)

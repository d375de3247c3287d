"""Charts of data and fitted curves over age."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifetest_core import LifeData, Requirement
from lifetest_core.data.schedules import Schedule
from lifetest_core.inference.checks.nonparametric import StepCurve
from lifetest_core.inference.results import Band
from lifetest_core.jets import Array
from lifetest_core.text import number, percent
from lifetest_ui.figures.canvas import CONTRAST, MODEL, NEUTRAL, Canvas, condition_colour, faded, series_style, thinned
from lifetest_ui.figures.chart import Chart
from lifetest_ui.markup import label

MOST_SHADED = 80
_MOST_NAMED = 3
"""So few lines are named beside them."""
_LONGEST_NAME = 24
"""With a longer name than this, none is."""


@dataclass(frozen=True)
class Labels:
    """What a chart needs to stand alone."""

    caption: str
    unit: str
    conditions: Sequence[str] = ()

    @property
    def age(self) -> str:
        """The title of an age axis."""
        return f"Age ({self.unit})" if self.unit else "Age"


def band_name(band: Band) -> str:
    """Return the legend entry of a band."""
    kind = "band" if band.side == "two-sided" else f"{band.side} bound"
    return f"{percent(band.level, 6)} {kind}"


def _shade_conditions(canvas: Canvas, schedule: Schedule | None, end: float, labels: Labels) -> None:
    if schedule is None or schedule.count_parts(end) > MOST_SHADED:
        return
    edges = np.concatenate([[0.0], schedule.switches(end), [end]])
    for start, stop, condition in zip(edges[:-1], edges[1:], schedule.condition_at(edges[1:]), strict=True):
        canvas.shade(start, stop, condition_colour(condition))
    for condition, name in enumerate(labels.conditions):
        canvas.key(name, condition_colour(condition))


def timeline(data: LifeData, schedule: Schedule | None, labels: Labels) -> Chart:
    """Draw failures upwards and removals downwards, over age, with the conditions shaded."""
    canvas = Canvas("Failures and removals over time", labels.age, "Units", labels.caption, narrow=True, height=420)
    end = data.oldest or 1.0
    _shade_conditions(canvas, schedule, end, labels)
    failed = np.isfinite(data.upper)
    for name, rows, sign, colour in (
        ("Failed", failed, 1, CONTRAST),
        ("Removed or still running", ~failed, -1, NEUTRAL),
    ):
        rows = rows & (data.counts > 0)
        spans, index = np.unique(data.lower[rows][:200] + 1j * data.last_ages[rows][:200], return_inverse=True)
        if (
            sign > 0
            and 0 < rows.sum() <= 200
            and np.all(spans.real < spans.imag)
            and np.all(spans.real[1:] >= spans.imag[:-1])
        ):
            ages = (spans.real + spans.imag) / 2
            width = 0.8 * (spans.imag - spans.real)
            counts = np.bincount(index, data.counts[rows])
        else:
            ages, index = np.unique(data.last_ages[rows], return_inverse=True)
            counts = np.bincount(index, data.counts[rows])
            width = np.full(len(ages), end / 110)
            if len(ages) > 45:
                counts, edges = np.histogram(ages, 48, (0, end), weights=counts)
                ages = (edges[:-1] + edges[1:]) / 2
                width = 0.85 * np.diff(edges)
        if len(ages):
            canvas.add(
                name,
                ages,
                counts,
                shown_y=sign * counts,
                type="bar",
                width=width,
                marker={"color": colour, "line": {"width": 0}},
            )
    top = max(trace["customdata"].max() for trace in canvas.traces if "customdata" in trace)
    step = max(1.0, float(f"{top / 3:.1g}"))
    canvas.y.update(
        tickvals=step * np.arange(-5, 6), ticktext=[number(step * abs(k)) for k in range(-5, 6)], zeroline=True
    )
    canvas.x["range"] = [0, end * 1.02]
    canvas.layout["barmode"] = "overlay"
    return canvas.chart()


def add_observed(canvas: Canvas, curve: StepCurve, end: float, *, with_bounds: bool = False) -> None:
    """Add the non-parametric estimate: steps for exact ages, and points where only counts are known."""
    keep = thinned(curve.age)
    name = f"Observed ({curve.method})"
    ages = curve.age[keep]
    surviving = curve.reliability[keep]
    if np.array_equal(curve.start, curve.age):
        canvas.line(
            name,
            np.concatenate([[0.0], ages, [end]]),
            np.concatenate([[1.0], surviving, np.append(1.0, surviving)[-1:]]),
            NEUTRAL,
            steps=True,
        )
    else:
        canvas.points(name, ages, surviving)
    if with_bounds and np.isfinite(curve.lower).any():
        canvas.line("Observed, bounds (log-log)", ages, curve.lower[keep], NEUTRAL, "dot", steps=True)
        canvas.line("Observed, upper bound", ages, curve.upper[keep], NEUTRAL, "dot", steps=True, showlegend=False)


def mark_required_mean(canvas: Canvas, required: Requirement, labels: Labels) -> None:
    """Mark a required mean life on an axis of ages. No point of a curve stands for it."""
    canvas.mark(f"Required mean life: {required.amount(labels.unit)}", x=required.life, up=0.93, colour=CONTRAST)


def reliability(
    title: str,
    bands: Mapping[str, Band],
    oldest: float,
    labels: Labels,
    *,
    observed: StepCurve | None = None,
    observed_bounds: bool = False,
    mission: float | None = None,
    others: Mapping[str, Array] | None = None,
    x: str = "",
    required: Requirement | None = None,
) -> Chart:
    """Draw reliability curves with their bands, and `others` without, over the non-parametric estimate."""
    canvas = Canvas(title, x or labels.age, "Reliability (share still working)", labels.caption)
    ages = next(iter(bands.values())).at
    are_named = 1 < len(bands) <= _MOST_NAMED and max(map(len, bands)) <= _LONGEST_NAME
    for index, (name, band) in enumerate(bands.items()):
        style = series_style(index)
        if not np.isnan(band.value).all():  # with no failure there is only a bound
            canvas.line(name, ages, band.value, style["colour"], style["dash"], showlegend=not are_named)
        canvas.band(band_name(band), ages, band.lower, band.upper, style["colour"], listed=not index, only=band.side)
        if are_named:
            spot = int(len(ages) * (0.3 + 0.13 * index))
            canvas.name_line(name, ages[spot], band.value[spot], style["colour"])
    for index, (name, values) in enumerate((others or {}).items(), len(bands)):
        canvas.line(name, ages, values, series_style(index)["colour"], series_style(index)["dash"])
    if observed:
        add_observed(canvas, observed, oldest, with_bounds=observed_bounds)
    canvas.beyond(oldest, ages[-1])
    if mission and mission <= ages[-1] and not (required and required.life == mission):
        canvas.mark("Mission", x=mission)
    lowest = np.nanmin([np.fmin(b.value, b.lower if b.side != "upper" else np.nan).min() for b in bands.values()])
    canvas.shares(whole=lowest < 0.5 or lowest == 1)
    if required and required.share:
        bottom = 0.0 if lowest < 0.5 else max(1 - 1.3 * max(1 - lowest, 1.5 * required.share), 0.0)
        canvas.y["range"] = [bottom, 1 + (1 - bottom) / 50]
        text = f"Required: {percent(1 - required.share, 12)} at {number(required.life, 12)} {labels.unit}"
        canvas.forbid(text, (0.0, required.life), (bottom, 1 - required.share), is_above=False)
    elif required:
        mark_required_mean(canvas, required, labels)
    canvas.x["range"] = [0, ages[-1]]
    return canvas.chart()


def over_age(
    title: str, y: str, ages: Array, values: Array, schedule: Schedule | None, oldest: float, labels: Labels
) -> Chart:
    """Draw one fitted function of age, with the conditions shaded."""
    canvas = Canvas(title, labels.age, y, labels.caption)
    canvas.line("Fitted", ages, values)
    _shade_conditions(canvas, schedule, min(oldest, ages[-1]), labels)
    canvas.beyond(oldest, ages[-1])
    canvas.y["rangemode"] = "tozero"
    canvas.x["range"] = [0, ages[-1]]
    return canvas.chart()


def observed_against_expected(cells: pd.DataFrame, by_cycle: float, labels: Labels) -> tuple[Chart, Chart]:
    """Draw the failures seen and expected, and their residuals. `by_cycle` is the cycle's length, or 0."""
    x = "Cycle" if by_cycle else labels.age
    counts = Canvas("Observed and expected failures", x, "Failures", labels.caption, narrow=True)
    residuals = Canvas("Residuals", x, "(Observed − expected) / s.d.", labels.caption, narrow=True)
    place = np.ceil(cells["end"] / by_cycle - 1e-9) if by_cycle else cells["end"]
    for condition, own in cells.groupby("condition"):
        named = 0 < condition <= len(labels.conditions)
        name, colour = (
            (labels.conditions[condition - 1], condition_colour(condition - 1)) if named else ("Observed", MODEL)
        )
        at = place[own.index].to_numpy()
        group = {"offsetgroup": str(condition if by_cycle else 0)}
        counts.add(name, at, own["observed"], type="bar", marker={"color": faded(colour, 0.75)}, **group)
        counts.points(
            "Expected",
            at,
            own["expected"],
            CONTRAST,
            "diamond",
            8,
            showlegend=bool(condition == cells["condition"].max()),
            **group,
        )
        residuals.points(name if named else "Residual", at, own["residual"], colour, size=9)
    counts.layout.update(barmode="group", scattermode="group")
    for limit in (-2, 2):
        residuals.mark(f"{limit:+} s.d.", y=limit)
    reach = max(3.0, float(cells["residual"].replace([np.inf, -np.inf], np.nan).abs().max()) * 1.1)
    residuals.y.update(range=[-reach, reach], zeroline=True)
    return counts.chart(), residuals.chart()


def intervals(title: str, x: str, rows: Mapping[str, tuple[float, float, float]], caption: str) -> Chart:
    """Draw estimates with their bounds, one above the other. An unbounded end has no arm."""
    canvas = Canvas(title, x, "", caption, height=190 + 40 * max(len(rows), 3))
    value, lower, upper = np.array(list(rows.values())).T
    centre = np.where(np.isfinite(value), value, np.nan)  # an infinite estimate has no place on the axis
    arms = {
        "array": np.nan_to_num(upper - centre, posinf=0),
        "arrayminus": np.nan_to_num(centre - lower, posinf=0),
        "color": MODEL,
        "width": 6,
    }
    canvas.points(
        "Estimate and bounds", value, np.arange(len(rows)), MODEL, size=10, error_x=arms, hovertemplate="%{x:.4g}"
    )
    canvas.series = [{"row": list(rows), "estimate": value, "lower": lower, "upper": upper}]
    canvas.y.update(
        tickvals=np.arange(len(rows)), ticktext=[label(name) for name in rows], range=[len(rows) - 0.5, -0.5]
    )
    return canvas.chart()

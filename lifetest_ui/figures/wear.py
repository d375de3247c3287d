"""Charts of wear: the readings, their lines on the way to the limit, the residuals, and the life that follows."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifetest_core import Estimate, WearReadings
from lifetest_core.inference.checks.nonparametric import StepCurve
from lifetest_core.inference.results import Band
from lifetest_core.jets import Array
from lifetest_core.text import number, percent
from lifetest_core.wear.drawing import Drawing
from lifetest_ui.figures.canvas import CONTRAST, MODEL, NEUTRAL, Canvas, level_colour
from lifetest_ui.figures.chart import Chart
from lifetest_ui.figures.life import Labels
from lifetest_ui.markup import label

_MOST_READINGS = 2500
_DENSITY_HEIGHT = 0.22
"""The life distribution stands on the limit, this share of the readings' range high."""


@dataclass(frozen=True)
class Colours:
    """Each reading's level, counted from 0, and the levels' names."""

    codes: Array
    names: Sequence[str]


def _each_colour(readings: WearReadings, colours: Colours) -> Iterator[tuple[str, str, Array]]:
    """Yield each level's name, colour and rows, by unit and age. Of very many units, an even sample is drawn."""
    order = np.lexsort((readings.age, readings.unit))
    order = order[readings.unit[order] % (readings.n_readings // _MOST_READINGS + 1) == 0]
    for code, name in enumerate(colours.names):
        yield name or "Readings", level_colour(code), order[colours.codes[order] == code]


def _caption(readings: WearReadings, labels: Labels) -> str:
    if readings.n_readings >= _MOST_READINGS:
        return f"{labels.caption} A sample of the units is drawn."
    return labels.caption


def _points(canvas: Canvas, readings: WearReadings, colours: Colours, x: Array, y: Array) -> None:
    for name, colour, rows in _each_colour(readings, colours):
        names = [label(readings.names[unit]) for unit in readings.unit[rows]]
        hover: dict[str, Any] = {"text": names, "hovertemplate": "%{text}: %{x:.4g}, %{customdata:.4g}<extra></extra>"}
        canvas.points(name, x[rows], y[rows], colour, size=5, **hover)


def as_read(readings: WearReadings, colours: Colours, what: str, labels: Labels) -> Chart:
    """Draw the readings, with each unit's joined."""
    canvas = Canvas("Each unit's readings", labels.age, what, _caption(readings, labels), narrow=True, height=420)
    if not readings.is_destructive:
        for name, colour, rows in _each_colour(readings, colours):
            breaks = np.flatnonzero(np.diff(readings.unit[rows])) + 1
            ages, values = (np.insert(x[rows], breaks, np.nan) for x in (readings.age, readings.value))
            canvas.line(f"{name}, joined", ages, values, colour, width=0.8, showlegend=False)
    _points(canvas, readings, colours, readings.age, readings.value)
    return canvas.chart()


def _with_bounds(canvas: Canvas, name: str, estimate: Estimate, height: float, end: float) -> None:
    ages = np.array([estimate.lower, estimate.value, estimate.upper if estimate.side == "two-sided" else np.nan])
    ages = np.minimum(ages[np.isfinite(ages)], end)
    marker = {"color": CONTRAST, "symbol": "diamond", "size": 9}
    look: dict[str, Any] = {"mode": "lines+markers", "line": {"color": CONTRAST, "width": 4}, "marker": marker}
    canvas.add(f"{name}, with bounds", ages, np.full(len(ages), height), **look)


def to_the_limit(
    drawing: Drawing,
    colours: Colours,
    what: str,
    labels: Labels,
    marked: tuple[str, Estimate],
    required: tuple[str, float] | None,
) -> Chart:
    """Draw the readings, the lines running on to the limit, and the life distribution standing on it."""
    readings = drawing.readings
    grid = drawing.grid
    limit = drawing.limit
    what = f"{what}, as a share of its start" if drawing.is_share else what
    canvas = Canvas("Readings, on their way to the limit", labels.age, what, _caption(readings, labels))
    low = min(np.nanmin(drawing.values), limit)
    high = max(np.nanmax(drawing.values), limit)
    way = 1 if limit > np.nanmedian(drawing.values) else -1
    span = high - low or 1.0
    for code in np.unique(np.where(drawing.of_rows < 0, -1, colours.codes[drawing.of_rows])):
        lines = drawing.lines[(drawing.of_rows < 0) | (colours.codes[drawing.of_rows] == code)]
        is_past = np.cumsum(way * (lines - limit) > 0, axis=1) > 1
        ys = np.column_stack([np.where(is_past, np.nan, lines), np.full(len(lines), np.nan)]).ravel()
        name, colour = ("10%, 50% and 90% of units", MODEL) if code < 0 else ("Own lines", level_colour(code))
        canvas.line(
            name, np.tile(np.append(grid, np.nan), len(lines)), ys, colour, width=0.8, showlegend=bool(code < 1)
        )
    _points(canvas, readings, colours, drawing.ages, drawing.values)
    if drawing.density.max() > 0:
        raised = limit + way * _DENSITY_HEIGHT * span * drawing.density / drawing.density.max()
        canvas.band("Lives", grid, np.full(len(grid), limit), raised)
    canvas.mark(f"Limit: {percent(limit, 6) if drawing.is_share else number(limit, 6)}", y=limit, colour=CONTRAST)
    if drawing.is_share:
        canvas.shares(whole=False)
    _with_bounds(canvas, *marked, limit, grid[-1])
    if required:
        canvas.mark(required[0], x=required[1], up=0.03 if way > 0 else 0.92, colour=CONTRAST)
    below, above = (0.05, 0.3)[::way]
    canvas.x["range"] = [0, grid[-1]]
    canvas.y["range"] = [low - below * span, high + above * span]
    return canvas.chart()


def residuals(readings: WearReadings, values: Array, colours: Colours, labels: Labels) -> Chart:
    """Draw each reading's distance from its line, with their mean at each age."""
    canvas = Canvas("Residuals", labels.age, "Reading less its line", _caption(readings, labels), height=400)
    _points(canvas, readings, colours, readings.age, values)
    ages, places = np.unique(readings.age, return_inverse=True)
    if 2 * len(ages) <= len(places):
        canvas.line("Mean", ages, np.bincount(places, values) / np.bincount(places), CONTRAST)
    canvas.y["zeroline"] = True
    return canvas.chart()


def reliability(
    bands: Mapping[str, Band],
    seen: Mapping[str, StepCurve],
    labels: Labels,
    reach: float,
    required: tuple[str, float, float] | None,
) -> Chart:
    """Draw the share within the limit, and the steps of any units that were seen to pass it."""
    canvas = Canvas("Reliability", labels.age, "Share within the limit", labels.caption)
    for index, (name, band) in enumerate(bands.items()):
        colour = level_colour(index) if name else MODEL
        kind = f"{name} {percent(band.level, 6)} {'band' if band.side == 'two-sided' else 'bound'}".strip()
        canvas.band(kind, band.at, band.lower, band.upper, colour, listed=not name, only=band.side)
        canvas.line(name or "Fitted", band.at, band.value, colour)
        if steps := seen.get(name):
            ages = np.append(0, steps.age)
            shares = np.append(1, steps.reliability)
            canvas.line(
                f"{name} seen to pass".strip().capitalize(), ages, shares, colour if name else NEUTRAL, steps=True
            )
    end = float(next(iter(bands.values())).at[-1])
    canvas.beyond(reach, end)
    if required:
        canvas.forbid(f"Required: {required[0]}", (0.0, required[1]), (0.0, required[2]), is_above=False)
    canvas.shares()
    canvas.x["range"] = [0, end]
    return canvas.chart()


def life_against(
    across: str,
    measure: str,
    curves: Mapping[str, Mapping[float, Estimate]],
    labels: Labels,
    marks: Mapping[str, float],
    alone: Mapping[float, float] | None = None,
    required: tuple[str, float] | None = None,
) -> Chart:
    """Draw a B-life with its bounds against a stress or the limit, and that of each level fitted `alone`."""
    canvas = Canvas(f"{measure} against {across}", across, f"{measure} ({labels.unit})", labels.caption)
    heights = [np.array([required[1] if required else np.nan, *(alone or {}).values()])]
    for index, (name, curve) in enumerate(curves.items()):
        at = np.array(list(curve))
        colour = level_colour(index) if name else MODEL
        first = next(iter(curve.values()))
        ends = np.array([[x.value, x.lower, x.upper] for x in curve.values()]).T
        value, lower, upper = np.where((ends > 0) & (ends < np.inf), ends, np.nan)
        canvas.band(f"{name} bounds".strip().capitalize(), at, lower, upper, colour, listed=not name, only=first.side)
        canvas.line(name or "Fitted", at, value, colour)
        heights += [value, lower, upper]
    if alone:
        canvas.points(
            "Each level alone", np.array(list(alone)), np.array(list(alone.values())), CONTRAST, "diamond", 10
        )
    if len(drawn := [x for x in np.concatenate(heights) if 0 < x < np.inf]):
        canvas.log(canvas.y, drawn)
    if required:
        canvas.line(required[0], at[[0, -1]], np.full(2, required[1]), CONTRAST, "dot")
    for text, place in marks.items():
        canvas.mark(text, x=place)
    return canvas.chart()

"""Charts of repairs: the events, the mean cumulative function, the Duane plot and the worst systems."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifetest_core import Estimate, RepairLog
from lifetest_core.inference.results import Band
from lifetest_core.jets import Array
from lifetest_core.repairs.cumulative import FEW_WATCHED
from lifetest_core.text import percent
from lifetest_ui.figures.canvas import CONTRAST, MODEL, NEUTRAL, Canvas, faded, level_colour
from lifetest_ui.figures.chart import Chart
from lifetest_ui.figures.life import Labels
from lifetest_ui.markup import label

_MOST_SYSTEMS = 60
_MOST_NAMED = 20
_MOST_EVENTS = 3000


@dataclass(frozen=True)
class Observed:
    """A mean cumulative function, the ages at which no system was watched, and the age from which few were."""

    band: Band
    gaps: Sequence[tuple[float, float]]
    few_from: float


@dataclass(frozen=True)
class Growth:
    """The observed cumulative MTBF at some ages, the fitted one and the current one over `ages`, and that of `now`."""

    points: tuple[Array, Array] | None
    ages: Array
    cumulative: Array
    current: Array
    now: float
    mtbf: Estimate


def _as_stairs(band: Band) -> tuple[Array, Array, Array, Array]:
    """Return the corners of a step curve, and of its bounds."""
    value, lower, upper = (np.repeat(x, 2)[:-1] for x in (band.value, band.lower, band.upper))
    return np.repeat(band.at, 2)[1:], value, lower, upper


def _broken(ages: Array, values: Array, gaps: Sequence[tuple[float, float]]) -> tuple[Array, Array]:
    """Return a step curve with a hole wherever no system was watched."""
    for start, end in gaps:
        place = int(np.searchsorted(ages, start, "right"))
        level = values[place - 1]
        ages = np.insert(ages, place, [start, start, end])
        values = np.insert(values, place, [level, np.nan, level])
    return ages, values


def mean_cumulative(
    observed: Mapping[str, Observed],
    fitted: Mapping[str, Band],
    labels: Labels,
    *,
    what: str = "repairs",
    bands_observed: bool,
) -> Chart:
    """Draw each group's observed curve, and its fit."""
    measure = what.split(",")[0].capitalize()
    canvas = Canvas(f"Mean cumulative {what}", labels.age, f"{measure} per system", labels.caption)
    is_one = "" in observed
    for index, (name, one) in enumerate(observed.items()):
        colour = level_colour(index)
        ages, value, lower, upper = _as_stairs(one.band)
        bounds = f"{percent(one.band.level, 6)} band"
        if bands_observed:
            canvas.band(f"{name} {bounds}".strip(), ages, lower, upper, colour, listed=is_one)
        canvas.line(name or "Observed", *_broken(ages, value, one.gaps), colour, width=2)
        if fit := fitted.get(name):
            at, *ends = (np.append(0.0, x) for x in (fit.at, fit.value, fit.lower, fit.upper))
            own, dash = (MODEL, "solid") if is_one else (colour, "dash")
            canvas.line(f"{name}, fitted" if name else "Power law", at, ends[0], own, dash, showlegend=is_one)
            if fit.method != "none":
                canvas.band(bounds, at, ends[1], ends[2], own)
    first = next(iter(observed.values()))
    if is_one and 0 < first.few_from < first.band.at[-1]:
        canvas.shade(first.few_from, first.band.at[-1], NEUTRAL)
        canvas.key(f"Fewer than {FEW_WATCHED} watched", NEUTRAL)
    canvas.x["rangemode"] = canvas.y["rangemode"] = "tozero"
    return canvas.chart()


def difference(name: str, band: Band, labels: Labels) -> Chart:
    """Draw the difference of two groups' curves."""
    canvas = Canvas("Difference in mean cumulative repairs", labels.age, "Repairs per system", labels.caption)
    ages, value, lower, upper = _as_stairs(band)
    canvas.line(name, ages, value)
    canvas.band(f"{percent(band.level, 6)} band", ages, lower, upper)
    canvas.mark("No difference", y=0.0, right=True)
    return canvas.chart()


def duane(lines: Mapping[str, Growth], labels: Labels, required: tuple[str, float] | None) -> Chart:
    """Draw the MTBF against age on log scales, where a power law is a straight line."""
    canvas = Canvas("Duane plot", labels.age, f"MTBF ({labels.unit})", labels.caption)
    heights = [np.array([required[1]])] if required else []
    for index, (name, one) in enumerate(lines.items()):
        colour = level_colour(index)
        lead = name and f"{name}: "
        if one.points:
            canvas.points(name or "Observed, cumulative", *one.points, colour, size=6)
        canvas.line(f"{lead}Cumulative", one.ages, one.cumulative, colour, "dash", width=1.6, showlegend=not name)
        canvas.line(f"{lead}Current", one.ages, one.current, colour if name else MODEL)
        ends = np.array([one.mtbf.lower, one.mtbf.value, one.mtbf.upper])
        ends = ends[(ends > 0) & np.isfinite(ends)]
        look = {"mode": "lines+markers", "line": {"color": colour if name else MODEL}, "showlegend": not name}
        canvas.add(f"{lead}Now, with bounds", np.full(len(ends), one.now), ends, **look)
        heights += [one.cumulative, one.current, ends]
    canvas.log(canvas.x, np.concatenate([one.ages for one in lines.values()]))
    canvas.log(canvas.y, np.concatenate(heights))
    if required:
        ages = next(iter(lines.values())).ages
        canvas.line(f"Required: {required[0]}", ages[[0, -1]], np.full(2, required[1]), CONTRAST, "dot")
    return canvas.chart()


def _by_period(log: RepairLog, labels: Labels) -> Chart:
    canvas = Canvas("Repairs by period", labels.age, "Repairs", labels.caption, narrow=True, height=420)
    counts = pd.Series(log.events.count).groupby([log.events.start, log.events.age]).sum()
    starts, ends = (counts.index.get_level_values(level).to_numpy(float) for level in (0, 1))
    look = {"type": "bar", "width": 0.9 * (ends - starts), "marker": {"color": CONTRAST}}
    canvas.add("Repairs", (starts + ends) / 2, counts.to_numpy(), **look)
    return canvas.chart()


def events(log: RepairLog, labels: Labels) -> Chart:
    """Draw a line for each system's watch, with its repairs on it. Of many systems it draws an even sample."""
    if log.is_by_period:
        return _by_period(log, labels)
    watches = log.watches
    count = len(log.names)
    evenly_spaced = np.unique(np.linspace(0, count - 1, _MOST_SYSTEMS).round()).astype(int)
    shown = np.argsort(watches.end, kind="stable")[evenly_spaced]
    line_of = np.full(count, -1)
    line_of[shown] = np.arange(len(shown))
    own = np.flatnonzero(line_of[log.events.watch] >= 0)
    drawn = own[:: len(own) // _MOST_EVENTS + 1]
    caption = labels.caption
    if len(shown) < count:
        caption += f" {len(shown)} of the systems are drawn."
    if len(drawn) < len(own):
        caption += f" {len(drawn):,} of their repairs are drawn."
    canvas = Canvas("Each system's repairs", labels.age, "System", caption, narrow=True, height=420)
    across = np.column_stack([watches.entry[shown], watches.end[shown], np.full(len(shown), np.nan)]).ravel()
    canvas.line("Watched", across, np.repeat(np.arange(len(shown)), 3).astype(float), NEUTRAL, width=1)
    names = [label(log.names[system]) for system in log.events.watch[drawn]]
    hover = {"text": names, "hovertemplate": "%{text}: %{x:.6g}<extra></extra>"}
    canvas.points("Repair", log.events.age[drawn], line_of[log.events.watch[drawn]], CONTRAST, "x", 6, **hover)
    is_named = len(shown) <= _MOST_NAMED
    ticks = {"tickvals": np.arange(len(shown)), "ticktext": [label(log.names[system][:16]) for system in shown]}
    canvas.y.update({"showgrid": False, **(ticks if is_named else {"tickvals": [], "ticktext": []})})
    return canvas.chart()


def ranking(systems: pd.DataFrame, labels: Labels) -> Chart:
    """Draw the worst systems' repairs, beside those that an average system would have had."""
    canvas = Canvas("The worst systems", "System", "Repairs", labels.caption, height=400)
    places = np.arange(len(systems), dtype=float)
    canvas.add("Repairs", places, systems["repairs"].to_numpy(), type="bar", marker={"color": faded(CONTRAST, 0.7)})
    canvas.points("Expected of an average system", places, systems["expected"].to_numpy(), MODEL, "diamond", 10)
    canvas.x.update(tickvals=places, ticktext=[label(name[:16]) for name in systems.index], showgrid=False)
    return canvas.chart()

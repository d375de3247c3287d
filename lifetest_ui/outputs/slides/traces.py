"""Each kind of trace that a `Canvas` holds, drawn by Matplotlib. A kind that is not known here is an error."""

from __future__ import annotations

import html
import re
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from lifetest_core.text import number, percent
from lifetest_ui.figures.canvas import NEUTRAL
from lifetest_ui.figures.chart import Chart

INK = "#1B1F24"
SCALE = 1.02
"""Points on a slide for each pixel of type on a page."""
_DASHES = {"solid": "-", "dash": "--", "dot": ":", "dashdot": "-."}
_MARKERS = {
    "circle": "o",
    "square": "s",
    "diamond": "D",
    "triangle-up": "^",
    "triangle-down": "v",
    "triangle-right": ">",
    "x": "X",
    "star": "*",
    "pentagon": "p",
    "cross": "P",
}


def plain(label: str) -> str:
    """Return a Plotly label as plain text. The only tags are our own, since a user's text was escaped."""
    return html.unescape(re.sub("</?b>", "", label.replace("<br>", "\n")))


def colour_of(colour: str | None) -> Any:
    """Return a colour of `Canvas`, which is in hexadecimal or as `faded` writes it."""
    if colour and colour.startswith("rgba("):
        *channels, opacity = map(float, colour[5:-1].split(","))
        return (*(channel / 255 for channel in channels), opacity)
    return colour or "none"


def line_style(line: dict[str, Any]) -> dict[str, Any]:
    """Return a Plotly line as Matplotlib's keywords."""
    return {
        "color": colour_of(line.get("color", NEUTRAL)),
        "linestyle": _DASHES[line.get("dash", "solid")],
        "linewidth": 0.9 * line.get("width", 2),
    }


def _points(axes: Any, trace: dict[str, Any], x: Any, y: Any) -> Any:
    marker = trace["marker"]
    symbol = marker.get("symbol", "circle")
    colour = colour_of(marker["color"])
    if "error_x" in trace:
        arms = np.abs([trace["error_x"][arm] for arm in ("arrayminus", "array")])
        axes.errorbar(x, y, xerr=arms, fmt="none", color=colour, capsize=5, linewidth=2)
    (drawn,) = axes.plot(
        x,
        y,
        linestyle="none",
        marker=_MARKERS[symbol.removesuffix("-open")],
        markersize=marker.get("size", 6) * 0.9,
        markerfacecolor="none" if symbol.endswith("-open") else colour,
        markeredgecolor=colour_of(marker["line"]["color"]) if "line" in marker else colour,
        clip_on=trace.get("cliponaxis", True),
        zorder=3,
    )
    drawn.set_in_layout(False)
    return drawn


def _scatter(axes: Any, trace: dict[str, Any], chart: Chart) -> Any:
    x, y = (np.array(trace[name], float) for name in "xy")
    if trace.get("fill") == "toself":
        for ring in np.split(np.arange(len(x)), np.flatnonzero(np.isnan(x))):
            ring = ring[~np.isnan(x[ring])]
            axes.fill(x[ring], y[ring], facecolor=colour_of(trace["fillcolor"]), linewidth=0)
        return Patch(facecolor=colour_of(trace["fillcolor"]))
    if trace["mode"] == "markers":
        return _points(axes, trace, x + _slot(trace, chart)[0], y)
    if trace["mode"] == "none":  # it only sets the ranges
        return axes.plot(x, y, linestyle="none")[0]
    steps = "steps-post" if trace["line"].get("shape") == "hv" else "default"
    return axes.plot(x, y, drawstyle=steps, **line_style(trace["line"]))[0]


def _slot(trace: dict[str, Any], chart: Chart) -> tuple[float, Any]:
    """Return how far a trace is moved aside among bars that stand side by side, and the width of a bar."""
    bars = [one for one in chart.traces if one["type"] == "bar"]
    if not bars or "width" in trace:
        return 0.0, trace.get("width")
    gaps = np.diff(np.unique(np.concatenate([bar["x"] for bar in bars])))
    groups = list(dict.fromkeys(bar.get("offsetgroup", id(bar)) for bar in bars))
    width = 0.8 * (gaps.min() if len(gaps) else 1.0) / len(groups)
    own = trace.get("offsetgroup", id(trace))
    return (groups.index(own) - (len(groups) - 1) / 2) * width if own in groups else 0.0, width


def _bar(axes: Any, trace: dict[str, Any], chart: Chart) -> Any:
    shift, width = _slot(trace, chart)
    colour = colour_of(trace["marker"]["color"])
    bars = axes.bar(np.array(trace["x"], float) + shift, trace["y"], width, color=colour, zorder=2)
    if "texttemplate" in trace:
        axes.bar_label(bars, [number(height, 3) for height in trace["y"]])
    return Patch(facecolor=colour)


def _region(axes: Any, trace: dict[str, Any]) -> Any:
    """Draw the side of one contour that Plotly fills, which is where its constraint does not hold."""
    x = trace["x"]
    y = trace["y"]
    cut = trace["contours"]["value"]
    inside = (trace["z"].astype(float) - cut) * (1 if trace["contours"]["operation"] == "<" else -1)
    style = line_style(trace["line"])
    fill = colour_of(trace["fillcolor"])
    axes.contourf(x, y, inside, [0, np.inf], colors=[fill])
    if np.nanmin(inside) < 0 < np.nanmax(inside):
        axes.contour(x, y, inside, [0], colors=[style["color"]], linestyles=[style["linestyle"]], linewidths=2)
    return Line2D([], [], **style)


def _contour(axes: Any, trace: dict[str, Any], chart: Chart) -> Any:
    if trace["contours"].get("type") == "constraint":
        return _region(axes, trace)
    shades = LinearSegmentedColormap.from_list("map", [tuple(stop) for stop in trace["colorscale"]])
    write = percent if trace["contours"]["labelformat"].endswith("%") else number
    heights = np.clip(trace["z"], trace.get("zmin", -np.inf), trace.get("zmax", np.inf))
    grid = (trace["x"], trace["y"], heights)
    filled = axes.contourf(*grid, trace["ncontours"], cmap=shades.reversed() if trace["reversescale"] else shades)
    lines = axes.contour(*grid, filled.levels, colors=trace["line"]["color"], linewidths=0.7, linestyles="-")
    axes.clabel(lines, fmt=lambda level: write(level, 4), fontsize=11 * SCALE, colors=INK)
    if trace.get("showscale", True):
        axes.figure.colorbar(filled, label=plain(trace["name"]), format=lambda level, _: write(level, 4), aspect=35)
    else:
        axes.set_title(f"Contours: {plain(trace['name'])}", loc="right", fontsize=12 * SCALE)
    return None


_KINDS: dict[str, Callable[[Any, dict[str, Any], Chart], Any]] = {"scatter": _scatter, "bar": _bar, "contour": _contour}


def draw(axes: Any, chart: Chart) -> list[tuple[Any, str]]:
    """Draw a chart's traces, and return the entries of its legend."""
    entries = []
    for trace in chart.traces:
        drawn = _KINDS[trace["type"]](axes, trace, chart)
        if trace.get("showlegend", trace["type"] != "contour"):
            entries.append((drawn, plain(trace["name"])))
    return entries


def relief(axes: Any, trace: dict[str, Any], scene: dict[str, Any]) -> None:
    """Draw a surface in three dimensions, where a logarithmic axis must be made by hand."""
    grids = []
    for name in "xy":
        axis = getattr(axes, f"{name}axis")
        is_log = scene[f"{name}axis"]["type"] == "log"
        grids.append(np.log10(trace[name]) if is_log else trace[name])
        ticks = np.linspace(grids[-1][0], grids[-1][-1], 4)
        axis.set_ticks(ticks, [number(10**tick if is_log else tick, 3) for tick in ticks])
    axes.plot_surface(*np.meshgrid(*grids), trace["z"], cmap="viridis")
    for name in "xyz":
        getattr(axes, f"set_{name}label")(plain(scene[f"{name}axis"]["title"]["text"]), labelpad=14)
    axes.set_box_aspect((1.4, 1.4, 0.7))

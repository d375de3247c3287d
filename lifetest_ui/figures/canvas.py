"""One look for every chart: a title, axes with units, and a caption inside the figure, so that it stands alone."""

from __future__ import annotations

import textwrap
from typing import Any

import numpy as np
import plotly.graph_objects as go

from lifetest_core.jets import Array
from lifetest_ui.figures.chart import Chart
from lifetest_ui.markup import label

# Okabe and Ito's colour-blind-safe hues, at strengths that show on both light and dark pages.
MODEL = "#009E73"
CONTRAST = "#D55E00"
NEUTRAL = "#85898F"
_CONDITIONS = ("#2E86C8", "#E69F00", "#CC79A7", "#56B4E9", "#B8A900")
_SERIES = (MODEL, CONTRAST, "#9467BD", NEUTRAL, "#CC79A7", "#56B4E9")
_DASHES = ("solid", "dash", "dot", "dashdot")
_LEVELS = ("#2E86C8", "#E69F00", "#CC79A7", CONTRAST, "#56B4E9", "#9467BD", "#B8A900", NEUTRAL)
_BEHIND_TEXT = "rgba(255,255,255,0.85)"
MOST_POINTS = 600


def condition_colour(condition: int) -> str:
    """Return the colour of a condition, counted from 0. It is the same on every chart."""
    return _CONDITIONS[condition % len(_CONDITIONS)]


def level_colour(code: int) -> str:
    """Return the colour of a group, a stress level or a mode. It is the same on every chart."""
    return _LEVELS[code % len(_LEVELS)]


def series_style(index: int) -> dict[str, str]:
    """Return a colour and a dash for one of several curves."""
    return {"colour": _SERIES[index % len(_SERIES)], "dash": _DASHES[(index + index // 12) % len(_DASHES)]}


def faded(colour: str, opacity: float) -> str:
    """Return a colour that lets the page show through."""
    return f"rgba({int(colour[1:3], 16)},{int(colour[3:5], 16)},{int(colour[5:], 16)},{opacity})"


def thinned(ages: Array) -> Array:
    """Return which of many sorted ages to draw: evenly by rank, evenly by age, and more at the start."""
    size = len(ages)
    each = MOST_POINTS // 3
    if size <= MOST_POINTS:
        return np.arange(size)
    by_age = np.searchsorted(ages, np.linspace(ages[0], ages[-1], each)).clip(max=size - 1)
    picks = [np.linspace(0, size - 1, each), by_age, np.geomspace(1, size, each) - 1]
    return np.unique(np.concatenate(picks).round().astype(int))


def _finite(values: Any) -> Array:
    array = np.asarray(values)
    return np.where(np.isfinite(array), array, np.nan) if array.dtype.kind == "f" else array


class Canvas:
    """Gathers traces and marks. All text that is passed in is plain, and is escaped here."""

    def __init__(self, title: str, x: str, y: str, caption: str, *, narrow: bool = False, height: int = 470) -> None:
        self.title = title
        self.names = (x, y)
        self.caption = caption
        self.narrow = narrow
        self.height = height
        self.traces: list[dict[str, Any]] = []
        self.series: list[dict[str, Any]] = []
        axis = {
            "zeroline": False,
            "showgrid": True,
            "automargin": True,
            "exponentformat": "power",
            "minexponent": 5,
            "tickfont": {"size": 13},
        }
        self.x: dict[str, Any] = {**axis, "title": {"text": label(x), "standoff": 8, "font": {"size": 14}}}
        self.y: dict[str, Any] = {
            **axis,
            "title": {"text": "<br>".join(map(label, textwrap.wrap(y, 36))), "standoff": 16, "font": {"size": 14}},
        }
        self.layout: dict[str, Any] = {"shapes": [], "annotations": []}

    def record(self, name: str, x: Any, y: Any, **more: Any) -> None:
        """Keep numbers for the download."""
        self.series.append({"series": name, self.names[0]: np.asarray(x), self.names[1]: np.asarray(y), **more})

    def add(self, name: str, x: Any, y: Any, *, shown_y: Any = None, **trace: Any) -> None:
        """Add a trace. `shown_y` is where `y` is drawn, on an axis with its own scale."""
        self.record(name, x, y)
        drawn = {"x": _finite(x), "y": _finite(y if shown_y is None else shown_y), "customdata": _finite(y)}
        self.traces.append(
            {"type": "scatter", "name": label(name), "hovertemplate": "%{x:.4g}, %{customdata:.4g}", **drawn, **trace}
        )

    def line(
        self,
        name: str,
        x: Any,
        y: Any,
        colour: str = MODEL,
        dash: str = "solid",
        *,
        steps: bool = False,
        width: float = 2.4,
        **more: Any,
    ) -> None:
        """Add a curve."""
        self.add(
            name,
            x,
            y,
            mode="lines",
            line={
                "color": colour,
                "dash": dash,
                "width": 1.6 if steps else width,
                "shape": "hv" if steps else "linear",
            },
            **more,
        )

    def points(
        self, name: str, x: Any, y: Any, colour: str = NEUTRAL, symbol: str = "circle", size: int = 7, **more: Any
    ) -> None:
        """Add markers."""
        self.add(name, x, y, mode="markers", marker={"color": colour, "symbol": symbol, "size": size}, **more)

    def band(
        self,
        name: str,
        x: Any,
        lower: Any,
        upper: Any,
        colour: str = MODEL,
        shown: tuple[Any, Any] | None = None,
        *,
        listed: bool = True,
        only: str | None = None,
    ) -> None:
        """Add a shaded band, unless there are no bounds. A bound that is `only` "lower" or "upper" is a line."""
        if np.isnan(lower).all():
            return
        self.record(f"{name}, lower", x, lower)
        self.record(f"{name}, upper", x, upper)
        low, high = shown or (lower, upper)
        if only in ("lower", "upper"):
            line = {"color": colour, "dash": "dot", "width": 1.8}
            drawn = {"x": _finite(x), "y": _finite(low if only == "lower" else high), "hoverinfo": "skip"}
            self.traces.append({"type": "scatter", "name": label(name), "mode": "lines", "line": line, **drawn})
            self.traces[-1]["showlegend"] = listed
            return
        outline: dict[str, list[float]] = {"x": [], "y": []}
        known = np.flatnonzero(~np.isnan(low) & ~np.isnan(high))
        for run in np.split(known, 1 + np.flatnonzero(np.diff(known) > 1)):  # a gap where an end is not settled
            outline["x"] += [*x[run], *x[run][::-1], np.nan]
            outline["y"] += [*low[run], *high[run][::-1], np.nan]
        self.traces.append(
            {
                "type": "scatter",
                "name": label(name),
                "mode": "lines",
                "fill": "toself",
                "fillcolor": faded(colour, 0.2),
                "line": {"width": 0},
                "hoverinfo": "skip",
                "showlegend": listed,
                **outline,
            }
        )

    def _at(self, axis: dict[str, Any], value: float) -> float:
        return float(np.log10(value)) if axis.get("type") == "log" else value

    def mark(
        self,
        text: str,
        *,
        x: float | None = None,
        y: float | None = None,
        up: float = 0.03,
        right: bool = False,
        colour: str = NEUTRAL,
    ) -> None:
        """Add a labelled dotted line across the chart.

        An upright one has its label `up` that share of the height, and a level one at its left or `right` end.
        """
        line = {"type": "line", "line": {"color": colour, "dash": "dot", "width": 1.4}}
        note = {"text": label(text), "showarrow": False, "font": {"size": 12}, "xanchor": "left", "yanchor": "bottom"}
        if x is not None:
            self.layout["shapes"].append({**line, "x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "paper"})
            self.layout["annotations"].append({**note, "x": self._at(self.x, x), "y": up, "yref": "paper"})
        elif y is not None:
            self.layout["shapes"].append({**line, "y0": y, "y1": y, "x0": 0, "x1": 1, "xref": "paper"})
            end = {"x": int(right), "xanchor": "right" if right else "left", "xref": "paper"}
            self.layout["annotations"].append({**note, "y": self._at(self.y, y), **end})

    def name_line(self, text: str, x: float, y: float, colour: str, anchor: str = "left") -> None:
        """Write a line's name at a point on it, in place of an entry in the legend. `anchor` is its side there."""
        note = {"text": f"<b>{label(text)}</b>", "showarrow": False, "font": {"size": 13, "color": colour}}
        place = {"xanchor": anchor, "yanchor": "bottom", "x": self._at(self.x, x), "y": float(y)}
        self.layout["annotations"].append({**note, **place, "bgcolor": _BEHIND_TEXT})

    def beyond(self, oldest: float, end: float) -> None:
        """Shade the ages past the oldest unit, where a curve rests on the law alone."""
        if end > oldest > 0:
            self.shade(oldest, end, NEUTRAL)
            note = {"text": "Beyond<br>the test", "showarrow": False, "font": {"size": 12}, "xanchor": "right"}
            place = {"x": 1, "xref": "paper", "y": 0.1, "yref": "paper", "yanchor": "bottom"}
            self.layout["annotations"].append({**note, **place})

    def forbid(self, text: str, across: tuple[float, float], up: tuple[float, float], *, is_above: bool) -> None:
        """Shade the corner that a bound must stay out of, which lies left of the curves and above or below them."""
        box = {"type": "rect", "x0": across[0], "x1": across[1], "y0": up[0], "y1": up[1]}
        self.layout["shapes"].append(
            {**box, "line": {"color": CONTRAST, "width": 2}, "fillcolor": faded(CONTRAST, 0.1)}
        )
        note = {"text": f"<b>{label(text)}</b>", "showarrow": False, "font": {"size": 13, "color": CONTRAST}}
        place = {"x": 0, "xref": "paper", "xanchor": "left", "xshift": 4, "y": float(up[1] if is_above else up[0])}
        self.layout["annotations"].append({**note, **place, "yanchor": "top" if is_above else "bottom"})

    def shade(self, start: float, end: float, colour: str) -> None:
        """Shade a stretch of the x axis."""
        box = {"type": "rect", "layer": "below", "line": {"width": 0}, "fillcolor": faded(colour, 0.15)}
        self.layout["shapes"].append({**box, "x0": start, "x1": end, "y0": 0, "y1": 1, "yref": "paper"})

    def key(self, name: str, colour: str, symbol: str = "") -> None:
        """Explain a shading in the legend, or with a `symbol` a kind of point or "line"."""
        marker = {
            "symbol": symbol or "square",
            "size": 8 if symbol else 13,
            "color": faded(colour, 1 if symbol else 0.35),
        }
        look = (
            {"mode": "lines", "line": {"color": colour, "width": 4}}
            if symbol == "line"
            else {"mode": "markers", "marker": marker}
        )
        self.traces.append({"type": "scatter", "x": [None], "y": [None], "name": label(name), **look})

    def shares(self, *, whole: bool = True) -> None:
        """Show the y axis in percent."""
        self.y.update({"tickformat": ".3~%", **({"range": [0, 1.02]} if whole else {})})

    def log(self, axis: dict[str, Any], values: Any) -> None:
        """Make an axis logarithmic, with ticks that are written out."""
        low = float(np.nanmin(values))
        high = float(np.nanmax(values))
        decades = np.log10(high / low)
        axis["type"] = "log"
        if 0.7 < decades < 9:
            steps = (1, 2, 5) if decades < (2 if self.narrow else 3.5) else (1,)
            ticks = [
                step * 10.0**power
                for power in range(int(np.floor(np.log10(low))), int(np.log10(high)) + 2)
                for step in steps
            ]
            axis.update(tickvals=ticks, ticktext=[f"{tick:,.0f}" if 1 <= tick < 1e7 else f"{tick:g}" for tick in ticks])

    def contours(
        self, name: str, x: Array, y: Array, z: Array, *, number_format: str = ".3~r", reverse: bool = False
    ) -> None:
        """Add a filled map with labelled contours."""
        self.grid(name, x, y, z)
        scale = [[0, "#FBF6D5"], [0.5, "#9FD9BF"], [1, "#4FA3CE"]]
        labels = {"showlabels": True, "labelformat": number_format, "labelfont": {"size": 12, "color": "#1B1F24"}}
        self.traces.append(
            {
                "type": "contour",
                "x": x,
                "y": y,
                "z": _finite(z),
                "name": label(name),
                "colorscale": scale,
                "reversescale": reverse,
                "contours": labels,
                "ncontours": 14,
                "line": {"color": "#55606B", "width": 0.8, "smoothing": 0},  # labels on curves take far longer to place
                "colorbar": {
                    "title": {"text": label(name), "side": "right"},
                    "thickness": 12,
                    "tickformat": number_format,
                },
            }
        )

    def grid(self, name: str, x: Array, y: Array, z: Array) -> None:
        """Keep a grid of numbers for the download."""
        across, up = np.meshgrid(x, y)
        self.record(name, across.ravel(), up.ravel(), **{name: z.ravel()})

    def chart(self, *, side_legend: bool = False) -> Chart:
        """Return the finished chart."""
        lines = textwrap.wrap(self.caption, 58 if self.narrow else 118)
        titles = textwrap.wrap(self.title, 38 if self.narrow else 80)
        has_legend = any(trace.get("showlegend", trace["type"] in ("scatter", "bar")) for trace in self.traces)
        height = self.height + 15 * max(0, len(lines) - 3)
        top = 12 + 22 * len(titles)
        caption = {
            "text": "<br>".join(map(label, lines)),
            "name": "caption",
            "showarrow": False,
            "align": "left",
            "font": {"size": 12},
            "xref": "paper",
            "yref": "paper",
            "x": 0,
            "y": 0,
            "xanchor": "left",
            "yanchor": "top",
            "xshift": -66,
            "yshift": -54,
        }
        legend: dict[str, Any] = {"traceorder": "normal", "font": {"size": 12 if side_legend else 13}}
        if has_legend and not side_legend:
            # Hung from the top of the figure, the legend makes its own room, however many rows it wraps to.
            legend |= {
                "orientation": "h",
                "xref": "container",
                "x": 0.01,
                "yref": "container",
                "y": 1 - top / height,
                "yanchor": "top",
            }
            top = 4
        title = {
            "text": "<br>".join(map(label, titles)),
            "x": 0,
            "xref": "container",
            "y": 1,
            "yanchor": "top",
            "pad": {"t": 8 if len(titles) == 1 else 20, "l": 6},
            "font": {"size": 17},
        }
        layout = {
            **self.layout,
            "xaxis": self.x,
            "yaxis": self.y,
            "annotations": [*self.layout["annotations"], caption],
            "title": title,
            "legend": legend,
            "showlegend": has_legend,
            "template": {},
            "margin": {"l": 78, "r": 24, "t": top, "b": 62 + 15 * len(lines)},
            "height": height,
        }
        return Chart(
            self.title, go.Figure(self.traces, layout, _validate=False), self.series, self.traces, layout, self.caption
        )

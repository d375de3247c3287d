"""A chart as a PNG, drawn with no browser: the traces and marks that `Canvas` makes for Plotly, through Matplotlib."""

from __future__ import annotations

import functools
import io
import threading
import warnings
import weakref
from typing import Any

import matplotlib
import numpy as np
from matplotlib import font_manager, ticker
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.transforms import blended_transform_factory

from lifetest_core.text import number, percent
from lifetest_ui.figures.chart import Chart
from lifetest_ui.outputs.slides import layout, traces
from lifetest_ui.outputs.slides.traces import INK, SCALE, colour_of, line_style, plain

_PIXELS_AN_INCH = 144
_SHARPNESS = 1.4
"""The picture has this many pixels for each of the slide's, so that it stays sharp on a large screen."""
_GRID = "#DFE2E6"
_FONTS = ("Arial", "Liberation Sans", "DejaVu Sans", "Noto Sans CJK JP", "Microsoft YaHei", "Arial Unicode MS")
"""A letter comes from the first of these that is installed and has it. Matplotlib brings DejaVu Sans."""
_ONE_AT_A_TIME = threading.Lock()
"""Matplotlib's settings and fonts are shared by all sessions."""
_DRAWN: weakref.WeakKeyDictionary[Chart, bytes] = weakref.WeakKeyDictionary()


@functools.cache
def _settings() -> Any:
    installed = font_manager.get_font_names()
    return {
        "font.family": [name for name in _FONTS if name in installed],
        "font.size": 13 * SCALE,
        "text.parse_math": False,  # a user's dollar sign stays one
        **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.labelcolor", "ytick.labelcolor"), INK),
    }


def _set_axis(axes: Any, name: str, given: dict[str, Any]) -> None:
    axis = getattr(axes, f"{name}axis")
    is_log = given.get("type") == "log"
    axis.set_label_text(plain(given["title"]["text"]), fontsize=14 * SCALE)
    limits = getattr(axes, f"get_{name}lim")()
    if "range" in given:
        limits = 10.0 ** np.array(given["range"]) if is_log else given["range"]
    elif given.get("rangemode") == "tozero":
        limits = (min(0, getattr(axes.dataLim, f"{name}min")), limits[1])
    if "tickvals" in given:
        axis.set_ticks(given["tickvals"], list(map(plain, given["ticktext"])))
    else:
        write = percent if given.get("tickformat", "").endswith("%") else number
        axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: write(value, 6)))
    axis.set_minor_formatter(ticker.NullFormatter())
    axis.set_tick_params(which="both", length=0, pad=6)
    if given["showgrid"]:
        axis.grid(color=_GRID, linewidth=0.8)
    axis.set_visible(given.get("visible", True))
    if np.isfinite(limits).all():
        getattr(axes, f"set_{name}lim")(*limits)


def _frame_of(axes: Any, mark: dict[str, Any]) -> Any:
    """Return how a mark's coordinates are meant: on each axis, in its data or as a share of its length."""
    return blended_transform_factory(
        *(axes.transAxes if mark.get(ref) == "paper" else axes.transData for ref in ("xref", "yref"))
    )


def _add_shape(axes: Any, shape: dict[str, Any]) -> None:
    x0, x1, y0, y1 = (shape[key] for key in ("x0", "x1", "y0", "y1"))
    line = shape.get("line", {})
    if shape["type"] == "line":
        axes.plot([x0, x1], [y0, y1], transform=_frame_of(axes, shape), scalex=False, scaley=False, **line_style(line))
    else:
        edge = {"edgecolor": colour_of(line.get("color")), "linewidth": line.get("width", 1.5)}
        fill = {"facecolor": colour_of(shape["fillcolor"]), "zorder": 0.8}
        axes.add_artist(Rectangle((x0, y0), x1 - x0, y1 - y0, transform=_frame_of(axes, shape), **edge, **fill))


def _add_note(axes: Any, note: dict[str, Any], chart: Chart) -> None:
    x, y = (  # on a logarithmic axis, Plotly places a note by the logarithm
        10.0 ** note[name]
        if chart.layout[f"{name}axis"].get("type") == "log" and note.get(f"{name}ref") != "paper"
        else note[name]
        for name in "xy"
    )
    if "ax" in note:
        arrow = {"arrowstyle": "-|>", "color": note["arrowcolor"], "linewidth": note["arrowwidth"]}
        axes.annotate("", (x, y), (note["ax"], note["ay"]), arrowprops=arrow)
        return
    written = axes.annotate(
        plain(note["text"]),
        (x, y),
        (note.get("xshift", 0), 3 * {"bottom": 1, "top": -1}.get(note.get("yanchor", ""), 0)),
        xycoords=_frame_of(axes, note),
        textcoords="offset points",
        ha=note.get("xanchor", "center"),
        va=note.get("yanchor", "center"),
        color=colour_of(note["font"].get("color", INK)),
        fontsize=note["font"]["size"] * SCALE,
        fontweight="bold" if note["text"].startswith("<b>") else "normal",
        bbox={"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 1} if "bgcolor" in note else None,
    )
    written.set_in_layout(False)


def _add_legend(figure: Figure, entries: list[tuple[Any, str]]) -> None:
    """Add the legend above the chart, in as few rows as its width allows."""
    handles, names = zip(*entries, strict=True)
    for rows in range(1, len(entries) + 1):
        look: Any = {"frameon": False, "columnspacing": 1.1, "handletextpad": 0.4, "handlelength": 1.6}
        legend = figure.legend(
            handles, [" "] * len(names), loc="outside upper left", ncols=-(-len(names) // rows), **look
        )
        for text, name in zip(legend.get_texts(), names, strict=True):
            text.set_text(name)  # afterwards, since Matplotlib drops an entry whose name begins with an underscore
        if legend.get_window_extent().width < figure.bbox.width or rows == len(entries):
            return
        legend.remove()


def _draw(figure: Figure, chart: Chart) -> None:
    if "scene" in chart.layout:
        traces.relief(figure.add_subplot(projection="3d"), chart.traces[0], chart.layout["scene"])
        return
    axes = figure.add_subplot()
    axes.set(xscale=chart.layout["xaxis"].get("type", "linear"), yscale=chart.layout["yaxis"].get("type", "linear"))
    axes.set_axisbelow(True)
    axes.spines[:].set_visible(False)
    entries = traces.draw(axes, chart)
    for name in "xy":
        _set_axis(axes, name, chart.layout[f"{name}axis"])
    for shape in chart.layout["shapes"]:
        _add_shape(axes, shape)
    for note in chart.layout["annotations"]:
        if note.get("name") != "caption":
            _add_note(axes, note, chart)
    if entries:
        _add_legend(figure, entries)


def png(chart: Chart) -> bytes:
    """Return a chart at the size that it has on a slide, without its title and caption."""
    with _ONE_AT_A_TIME, matplotlib.rc_context(_settings()), warnings.catch_warnings(), np.errstate(all="ignore"):
        if chart not in _DRAWN:
            warnings.filterwarnings("ignore", "Glyph .* missing")  # it is drawn as a box
            width, height = (side / _PIXELS_AN_INCH for side in layout.CHART[2:])
            figure = Figure((width, height), layout="constrained")
            _draw(figure, chart)
            figure.savefig(file := io.BytesIO(), format="png", dpi=_PIXELS_AN_INCH * _SHARPNESS)
            _DRAWN[chart] = file.getvalue()
        return _DRAWN[chart]

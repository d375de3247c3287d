"""Charts of one quantity against another, and maps over two."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from lifetest_core.jets import Array
from lifetest_ui.figures.canvas import CONTRAST, MODEL, Canvas, faded, series_style
from lifetest_ui.figures.chart import Chart

_NOT_DIMMED = {"marker": {"opacity": 1}}


def share_curves(
    title: str,
    x: str,
    y: str,
    at: Array,
    curves: Mapping[str, Array],
    caption: str,
    *,
    levels: Mapping[str, float] | None = None,
    here: tuple[str, float] | None = None,
    log_x: bool = False,
    narrow: bool = False,
    whole: bool = True,
    paired: bool = False,
) -> Chart:
    """Draw shares, such as powers, against a common x.

    With `paired`, every second curve is the dashed twin of the last.
    """
    canvas = Canvas(title, x, y, caption, narrow=narrow)
    if log_x:
        canvas.log(canvas.x, at)
    for index, (name, values) in enumerate(curves.items()):
        style = series_style(index // 2 if paired else index)
        canvas.line(name, at, values, style["colour"], ("solid", "dash")[index % 2] if paired else style["dash"])
    for text, level in (levels or {}).items():
        left, right = (
            min(np.nan_to_num(np.abs(values[end] - level), nan=1.0).min() for values in curves.values())
            for end in (slice(len(at) // 6 + 1), slice(-(len(at) // 6 + 1), None))
        )
        canvas.mark(text, y=level, right=bool(right > left))  # at the end that the curves keep further from
    if here and at[0] <= here[1] <= at[-1]:
        canvas.mark(here[0], x=here[1], up=0.9)
    canvas.shares(whole=whole)
    canvas.y["rangemode"] = "tozero"
    return canvas.chart()


def cycle_map(
    title: str,
    axes: tuple[str, str],
    first: Array,
    second: Array,
    name: str,
    values: Array,
    marks: Mapping[str, Sequence[tuple[float, ...]]],
    caption: str,
    *,
    is_share: bool = False,
    lower_is_better: bool = False,
    safe: tuple[str, Array, float] | None = None,
    is_clickable: bool = False,
) -> Chart:
    """Draw a measure over T1 × T2, with some cycles marked.

    `safe` is (name, values, target): the cycles whose values reach the target are shaded.
    """
    canvas = Canvas(title, *axes, caption, height=460)
    number_format = ".3~%" if is_share else ",.4~r"
    canvas.contours(name, first, second, values, number_format=number_format, reverse=lower_is_better)
    finite = values[np.isfinite(values)]
    if lower_is_better and finite.size:  # precision blows up at the edges, and would leave no contours in the middle
        canvas.traces[-1].update(zmin=finite.min(), zmax=np.quantile(finite, 0.85))
    if safe:
        canvas.traces[-1].update(colorscale=[[0, "#FFFFFF"], [1, "#D5DBE1"]], showscale=False, hoverinfo="skip")
        _shade_safe(canvas, first, second, *safe)
    if is_clickable:
        _make_clickable(canvas, first, second, values, number_format)
    for (text, cycles), symbol, colour in zip(marks.items(), ("circle", "star"), ("#FFFFFF", CONTRAST), strict=False):
        lengths = np.array(cycles).T
        canvas.points(text, lengths[0], lengths[1], colour, symbol, 14, cliponaxis=False, unselected=_NOT_DIMMED)
        canvas.traces[-1]["marker"]["line"] = {"color": "#1B1F24", "width": 1.5}
    canvas.x["range"], canvas.y["range"] = ([0 if is_clickable else x[0], x[-1]] for x in (first, second))
    return canvas.chart()


def _shade_safe(canvas: Canvas, first: Array, second: Array, name: str, values: Array, target: float) -> None:
    canvas.grid("Judged against the target", first, second, values)
    canvas.key(name if (values >= target).any() else f"{name}: none here", MODEL)
    canvas.traces.append(
        {
            "type": "contour",
            "name": "Safe",
            "x": first,
            "y": second,
            "z": np.nan_to_num(values, nan=0.0, posinf=1e300),
            "contours": {"type": "constraint", "operation": "<", "value": target},  # Plotly fills where this is false
            "fillcolor": faded(MODEL, 0.35),
            "line": {"color": MODEL, "width": 2.5, "smoothing": 0},
            "showlegend": False,
            "hoverinfo": "skip",
        }
    )


def _make_clickable(canvas: Canvas, first: Array, second: Array, values: Array, number_format: str) -> None:
    """Cover the map with unseen points, as only a point can be clicked."""
    across, up = np.meshgrid(first, second)
    canvas.layout["hoverdistance"] = -1
    canvas.traces.append(
        {
            "type": "scatter",
            "name": "",
            "mode": "markers",
            "x": across.ravel(),
            "y": up.ravel(),
            "customdata": values.ravel(),
            "marker": {"color": "rgba(0,0,0,0)", "maxdisplayed": 1},  # those not drawn still take clicks
            "showlegend": False,
            "hovertemplate": f"T1 %{{x}}, T2 %{{y}}: %{{customdata:{number_format}}}",
        }
    )

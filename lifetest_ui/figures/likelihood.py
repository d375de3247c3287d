"""Charts of the likelihood."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import special

from lifetest_core.inference.bounds.surfaces import ProfileCurve, Surface
from lifetest_core.jets import Array
from lifetest_core.text import percent
from lifetest_ui.figures.canvas import CONTRAST, MODEL, NEUTRAL, Canvas, faded
from lifetest_ui.figures.chart import Chart
from lifetest_ui.markup import label

_REGIONS = ((0.99, "dot"), (0.95, "solid"), (0.90, "dash"))
_DROP = "Drop in log-likelihood"


def _is_log(values: Array) -> bool:
    return bool(
        values[0] > 0 and values[-1] > 5 * values[0] and values[-1] - values[-2] > 1.5 * (values[1] - values[0])
    )


def _add_region(canvas: Canvas, surface: Surface, level: float, name: str, colour: str, dash: str = "solid") -> None:
    root = np.sqrt(np.clip(surface.drop, 0, 400))  # nearly a cone, so that straight interpolation is accurate
    canvas.traces.append(
        {
            "type": "contour",
            "x": surface.x,
            "y": surface.y,
            "z": root.astype(np.float32),
            "name": label(name),
            "showlegend": True,
            "contours": {"type": "constraint", "operation": ">", "value": np.sqrt(surface.region(level))},
            "fillcolor": faded(colour, 0.13),
            "line": {"color": colour, "dash": dash, "width": 2},
            "hoverinfo": "skip",
        }
    )


def _frame(canvas: Canvas, surfaces: Sequence[Surface]) -> None:
    """Fit the axes to some surfaces."""
    for axis, grids in ((canvas.x, [s.x for s in surfaces]), (canvas.y, [s.y for s in surfaces])):
        ends = np.array([min(grid[0] for grid in grids), max(grid[-1] for grid in grids)])
        is_log = ends[0] > 0 and any(map(_is_log, grids))
        axis["range"] = np.log10(ends) if is_log else ends
        if is_log:
            canvas.log(axis, ends)


def contours(surface: Surface, x: str, y: str, caption: str) -> Chart:
    """Draw the joint confidence regions, with the maximum marked."""
    canvas = Canvas("Joint confidence regions", x, y, caption, height=500)
    canvas.grid(_DROP, surface.x, surface.y, surface.drop)
    for level, dash in _REGIONS:
        _add_region(canvas, surface, level, f"{percent(level)} region", MODEL, dash)
    canvas.points("Maximum", [surface.best[0]], [surface.best[1]], CONTRAST, "x", 12, cliponaxis=False)
    _frame(canvas, [surface])
    return canvas.chart()


def overlaid(groups: Mapping[str, tuple[Surface, str]], level: float, x: str, y: str, caption: str) -> Chart:
    """Draw one region for each group, given as (surface, colour)."""
    canvas = Canvas(f"{percent(level, 6)} joint confidence regions by group", x, y, caption, height=540)
    for name, (surface, colour) in groups.items():
        canvas.grid(f"{_DROP}, {name}", surface.x, surface.y, surface.drop)
        _add_region(canvas, surface, level, name, colour)
        canvas.points(f"{name}, maximum", [surface.best[0]], [surface.best[1]], colour, "x", 12, showlegend=False)
    _frame(canvas, [surface for surface, _ in groups.values()])
    return canvas.chart()


def relief(surface: Surface, x: str, y: str, caption: str) -> Chart:
    """Draw the likelihood, relative to its maximum, in three dimensions."""
    canvas = Canvas("Likelihood surface", x, y, caption, height=580)
    step = slice(None, None, 1 + len(surface.x) // 60)
    canvas.grid(_DROP, surface.x, surface.y, surface.drop)
    height = np.exp(-np.maximum(surface.drop, 0))[step, step]
    canvas.traces.append(
        {
            "type": "surface",
            "name": "Likelihood",
            "x": surface.x[step],
            "y": surface.y[step],
            "z": height,
            "colorscale": "Viridis",
            "showscale": False,
        }
    )
    axes = {
        f"{name}axis": {
            "title": {"text": label(title), "font": {"size": 12}},
            "type": "log" if values is not None and _is_log(values) else "linear",
            "nticks": 5,
            "tickfont": {"size": 11},
            "exponentformat": "e",
        }
        for name, title, values in (("x", x, surface.x), ("y", y, surface.y), ("z", "Likelihood / maximum", None))
    }
    canvas.layout["scene"] = {
        **axes,
        "aspectratio": {"x": 1.4, "y": 1.4, "z": 0.7},
        "camera": {"eye": {"x": 1.35, "y": -1.45, "z": 0.65}, "center": {"z": -0.22}},
    }
    return canvas.chart()


def profile(curve: ProfileCurve, x: str, level: float, caption: str) -> Chart:
    """Draw a parameter's profile beside its Wald parabola."""
    canvas = Canvas("Profile likelihood", x, _DROP, caption, narrow=True)
    cut = special.chdtri(1, 1 - level) / 2
    canvas.line("Profile", curve.x, curve.drop)
    if np.isfinite(curve.wald_drop).any():
        canvas.line("Fisher-matrix parabola", curve.x, curve.wald_drop, NEUTRAL, "dash")
    canvas.points("Estimate", [curve.best], [0.0], CONTRAST, "x", 10)
    if _is_log(curve.x):
        canvas.log(canvas.x, curve.x)
    canvas.mark(f"{percent(level, 6)} interval", y=cut)
    canvas.y["range"] = [max(4.2, cut * 1.2), -0.25]
    return canvas.chart()

"""Charts of the likelihood."""

from __future__ import annotations

import numpy as np
from scipy import special

from lifetest_core.inference.surfaces import ProfileCurve, Surface
from lifetest_core.jets import Array
from lifetest_core.text import percent
from lifetest_ui.figures.canvas import CONTRAST, MODEL, NEUTRAL, Canvas, Chart, faded
from lifetest_ui.markup import label

_REGIONS = ((0.99, "dot"), (0.95, "solid"), (0.90, "dash"))
_DROP = "Drop in log-likelihood"


def _is_log(values: Array) -> bool:
    return bool(
        values[0] > 0 and values[-1] > 5 * values[0] and values[-1] - values[-2] > 1.5 * (values[1] - values[0])
    )


def contours(surface: Surface, x: str, y: str, caption: str) -> Chart:
    """Draw the joint confidence regions, with the maximum marked."""
    canvas = Canvas("Joint confidence regions", x, y, caption, height=540)
    canvas.grid(_DROP, surface.x, surface.y, surface.drop)
    root = np.sqrt(np.clip(surface.drop, 0, 400))  # nearly a cone, so that straight interpolation is accurate
    for level, dash in _REGIONS:
        canvas.traces.append(
            {
                "type": "contour",
                "x": surface.x,
                "y": surface.y,
                "z": root.astype(np.float32),
                "name": f"{percent(level)} region",
                "showlegend": True,
                "contours": {"type": "constraint", "operation": ">", "value": np.sqrt(surface.region(level))},
                "fillcolor": faded(MODEL, 0.13),
                "line": {"color": MODEL, "dash": dash, "width": 2},
                "hoverinfo": "skip",
            }
        )
    canvas.points("Maximum", [surface.best[0]], [surface.best[1]], CONTRAST, "x", 12, cliponaxis=False)
    for axis, values in ((canvas.x, surface.x), (canvas.y, surface.y)):
        axis["range"] = np.log10(values[[0, -1]]) if _is_log(values) else values[[0, -1]]
        if _is_log(values):
            canvas.log(axis, values)
    return canvas.chart()


def relief(surface: Surface, x: str, y: str, caption: str) -> Chart:
    """Draw the likelihood, relative to its maximum, in three dimensions."""
    canvas, step = Canvas("Likelihood surface", x, y, caption, height=580), slice(None, None, 1 + len(surface.x) // 60)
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
    canvas, cut = Canvas("Profile likelihood", x, _DROP, caption, narrow=True), special.chdtri(1, 1 - level) / 2
    canvas.line("Profile", curve.x, curve.drop)
    if np.isfinite(curve.wald_drop).any():
        canvas.line("Wald parabola", curve.x, curve.wald_drop, NEUTRAL, "dash")
    canvas.points("Estimate", [curve.best], [0.0], CONTRAST, "x", 10)
    if _is_log(curve.x):
        canvas.log(canvas.x, curve.x)
    canvas.mark(f"{percent(level, 6)} interval", y=cut)
    canvas.y["range"] = [max(4.2, cut * 1.2), -0.25]
    return canvas.chart()

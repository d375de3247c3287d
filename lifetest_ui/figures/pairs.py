"""Charts of items with two components."""

from __future__ import annotations

import textwrap

import numpy as np

from lifetest_core import PairData, PairFit
from lifetest_core.text import number
from lifetest_ui.figures.canvas import CONTRAST, MODEL, MOST_POINTS, NEUTRAL, Canvas, condition_colour, faded
from lifetest_ui.figures.chart import Chart
from lifetest_ui.figures.life import Labels
from lifetest_ui.markup import label

_STAGES = {"1": "early", "2": "late", "carried": "carried over"}


def state_diagram(fit: PairFit, labels: Labels) -> Chart:
    """Draw the four states, with the fitted rates on the arrows."""
    a, b = (textwrap.shorten(name, 24, placeholder="…") for name in labels.conditions)
    canvas = Canvas(f"States and failure rates (per {labels.unit})", "Rate", "Estimate", labels.caption)
    canvas.record("Rates", list(fit.params), list(fit.params.values()))
    canvas.traces.append(
        {
            "type": "scatter",
            "x": [0, 10],
            "y": [-1.5, 1.5],
            "name": "",
            "mode": "none",
            "showlegend": False,
            "hoverinfo": "skip",
        }
    )
    notes = canvas.layout["annotations"]
    for x, y, text in (
        (1, 0, "Both work"),
        (5, 1, f"{b} works alone"),
        (5, -1, f"{a} works alone"),
        (9, 0, "Both failed"),
    ):
        box = {"type": "rect", "x0": x - 0.9, "x1": x + 0.9, "y0": y - 0.3, "y1": y + 0.3}
        canvas.layout["shapes"].append({**box, "fillcolor": faded(NEUTRAL, 0.15), "line": {"color": NEUTRAL}})
        notes.append(
            {
                "x": x,
                "y": y,
                "text": "<br>".join(map(label, textwrap.wrap(text, 15))),
                "showarrow": False,
                "font": {"size": 15},
            }
        )
    for stem, start, end in (
        ("a", (1.9, 0.15), (4.1, 0.95)),
        ("b", (1.9, -0.15), (4.1, -0.95)),
        ("b_alone", (5.9, 0.95), (8.1, 0.15)),
        ("a_alone", (5.9, -0.95), (8.1, -0.15)),
    ):
        is_of_b = stem.startswith("b")
        own = b if is_of_b else a
        colour = condition_colour(1 if is_of_b else 0)
        notes.append(
            {
                "ax": start[0],
                "ay": start[1],
                "x": end[0],
                "y": end[1],
                "axref": "x",
                "ayref": "y",
                "text": "",
                "arrowhead": 2,
                "arrowwidth": 2.5,
                "arrowcolor": colour,
            }
        )
        lines = [f"{own} fails"]
        for name, rate in fit.params.items():
            if (stage := name.removeprefix(stem).lstrip("_")) in ("", *_STAGES):
                lines.append(f"{_STAGES.get(stage, '')} {'not estimable' if np.isnan(rate) else number(rate)}".strip())
        anchors = {"xanchor": "right" if start[0] < 5 else "left", "yanchor": "bottom" if start[1] > 0 else "top"}
        notes.append(
            {
                "x": (start[0] + end[0]) / 2,
                "y": (start[1] + end[1]) * 0.54,
                "text": "<br>".join(map(label, lines)),
                "showarrow": False,
                "font": {"size": 14},
                **anchors,
            }
        )
    canvas.x.update(visible=False, range=[0, 10])
    canvas.y.update(visible=False, range=[-1.55, 1.55])
    return canvas.chart()


def age_against_age(data: PairData, labels: Labels) -> Chart:
    """Draw each item at its two ages. A component that did not fail is drawn at the time on test, as an arrow."""
    a, b = labels.conditions
    step = -(-len(data.counts) // (2 * MOST_POINTS))
    caption = labels.caption + (f" One row in {step:,} is drawn." if step > 1 else "")
    canvas = Canvas("Ages at failure", f"Age of {a} ({labels.unit})", f"Age of {b} ({labels.unit})", caption)
    x = data.time_a[::step]
    y = data.time_b[::step]
    ends = data.time_on_test[::step]
    canvas.line("Equal ages", [0, ends.max()], [0, ends.max()], NEUTRAL, "dot")
    kinds = (
        ("Both failed", True, True, MODEL, "circle"),
        (f"{a} still working", False, True, condition_colour(0), "triangle-right"),
        (f"{b} still working", True, False, condition_colour(1), "triangle-up"),
        ("Both still working", False, False, CONTRAST, "triangle-ne"),
    )
    for name, a_failed, b_failed, colour, symbol in kinds:
        if (own := (np.isfinite(x) == a_failed) & (np.isfinite(y) == b_failed)).any():
            canvas.points(
                name,
                np.minimum(x, ends)[own],
                np.minimum(y, ends)[own],
                colour,
                symbol,
                7 if a_failed and b_failed else 10,
            )
    return canvas.chart()

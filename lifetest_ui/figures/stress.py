"""Life against stress, on the axes where the relation is a straight line."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from lifetest_core.inference.results import Band
from lifetest_core.jets import Array
from lifetest_core.models.predictors.terms import Term
from lifetest_core.text import number
from lifetest_ui.figures.canvas import CONTRAST, MODEL, NEUTRAL, Canvas, Chart
from lifetest_ui.figures.life import Labels, band_name


def life_against_stress(
    term: Term,
    name: str,
    b10: Band,
    median: Array,
    points: Mapping[str, tuple[Array, Array]],
    tested: Array,
    marks: Mapping[str, float],
    labels: Labels,
    target: float | None = None,
) -> Chart:
    """Draw B10 with its band and the median life, over the `points` that failed and were suspended."""

    def place(stress: Array) -> Array:
        return -term.harmful_sign * term.x(np.asarray(stress, float))

    canvas = Canvas("Life against stress", name, f"Life ({labels.unit})", labels.caption)
    lives = np.concatenate([b10.value, b10.lower, median, *(ages for _, ages in points.values()), [target or np.nan]])
    lives = lives[np.isfinite(lives) & (lives > 0)]
    low, high = lives.min() / 2, lives.max() * 2
    canvas.band(
        band_name(b10),
        b10.at,
        b10.lower,
        b10.upper,
        shown=(np.clip(b10.lower, low, high), np.clip(b10.upper, low, high)),
        only=b10.side,
    )
    canvas.line("B10 life", b10.at, b10.value, MODEL)
    canvas.line("Median life", b10.at, median, NEUTRAL, "dash")
    for (kind, (stresses, ages)), colour, symbol in zip(
        points.items(), (CONTRAST, NEUTRAL), ("x", "triangle-up-open"), strict=False
    ):
        canvas.points(kind, stresses, ages, colour, symbol)
    for trace in canvas.traces:
        trace.update(text=[number(x) for x in trace["x"]], x=place(trace["x"]), hovertemplate="%{text}, %{y:.4g}")
    canvas.log(canvas.y, np.array([low, high]))
    mildest, harshest = place(np.array([tested.min(), tested.max()]))
    canvas.shade(mildest, harshest, NEUTRAL)
    canvas.key("Tested range", NEUTRAL)
    for index, (text, stress) in enumerate(marks.items()):
        canvas.mark(text, x=float(place(np.array(stress))), up=0.03 + 0.07 * index)
    if target:
        canvas.mark("Target", y=target, right=True)
    step = 10.0 ** np.floor(np.log10(np.ptp(b10.at) / 5))
    step *= next(times for times in (1, 2, 5, 10) if np.ptp(b10.at) / (step * times) <= 12)
    ticks = step * np.arange(np.ceil(b10.at[0] / step), b10.at[-1] / step + 1e-9)
    canvas.x.update(tickvals=place(ticks), ticktext=[number(tick) for tick in ticks], range=place(b10.at[[0, -1]]))
    canvas.y["range"] = np.log10([low, high])
    return canvas.chart()

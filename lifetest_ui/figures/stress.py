"""Life against stress, on the axes where the relation is a straight line."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from lifetest_core.inference.results import Band
from lifetest_core.jets import Array
from lifetest_core.models.predictors.terms import Term
from lifetest_core.text import number
from lifetest_ui.figures.canvas import CONTRAST, MODEL, NEUTRAL, Canvas
from lifetest_ui.figures.chart import Chart
from lifetest_ui.figures.life import Labels, band_name


def life_against_stress(
    term: Term,
    name: str,
    b_life: Band,
    median: Array,
    points: Mapping[str, tuple[Array, Array]],
    tested: Array,
    marks: Mapping[str, float],
    labels: Labels,
    share: float,
    target: float | None,
) -> Chart:
    """Draw a B-life with its band and the median life, over the `points` that failed and were suspended."""

    def place(stress: Array) -> Array:
        return -term.harmful_sign * term.x(np.asarray(stress, float))

    canvas = Canvas("Life against stress", name, f"Life ({labels.unit})", labels.caption)
    lives = np.concatenate(
        [b_life.value, b_life.lower, median, *(ages for _, ages in points.values()), [target or np.nan]]
    )
    lives = lives[np.isfinite(lives) & (lives > 0)]
    low = lives.min() / 2
    high = lives.max() * 2
    canvas.band(
        band_name(b_life),
        b_life.at,
        b_life.lower,
        b_life.upper,
        shown=(np.clip(b_life.lower, low, high), np.clip(b_life.upper, low, high)),
        only=b_life.side,
    )
    canvas.line(f"B{100 * share:g} life", b_life.at, b_life.value, MODEL)
    canvas.line("Median life", b_life.at, median, NEUTRAL, "dash")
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
        canvas.mark("Required", y=target, right=True, colour=CONTRAST)
    step = 10.0 ** np.floor(np.log10(np.ptp(b_life.at) / 5))
    step *= next(times for times in (1, 2, 5, 10) if np.ptp(b_life.at) / (step * times) <= 12)
    ticks = step * np.arange(np.ceil(b_life.at[0] / step), b_life.at[-1] / step + 1e-9)
    canvas.x.update(tickvals=place(ticks), ticktext=[number(tick) for tick in ticks], range=place(b_life.at[[0, -1]]))
    canvas.y["range"] = np.log10([low, high])
    return canvas.chart()

"""Charts of one quantity against another, and maps over two."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from lifetest_core.jets import Array
from lifetest_ui.figures.canvas import CONTRAST, Canvas, Chart, series_style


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
    marks: Mapping[str, tuple[float, ...]],
    caption: str,
    *,
    is_share: bool = False,
    lower_is_better: bool = False,
) -> Chart:
    """Draw a measure over T1 × T2, with some cycles marked."""
    canvas = Canvas(title, *axes, caption, height=520)
    canvas.contours(name, first, second, values, number_format=".3~%" if is_share else ",.4~r", reverse=lower_is_better)
    finite = values[np.isfinite(values)]
    if lower_is_better and finite.size:  # precision blows up at the edges, and would leave no contours in the middle
        canvas.traces[-1].update(zmin=finite.min(), zmax=np.quantile(finite, 0.85))
    for (text, cycle), symbol, colour in zip(marks.items(), ("circle", "star"), ("#FFFFFF", CONTRAST), strict=False):
        canvas.points(text, [cycle[0]], [cycle[1]], colour, symbol, 14, cliponaxis=False)
        canvas.traces[-1]["marker"]["line"] = {"color": "#1B1F24", "width": 1.5}
    canvas.x["range"], canvas.y["range"] = first[[0, -1]], second[[0, -1]]
    return canvas.chart()

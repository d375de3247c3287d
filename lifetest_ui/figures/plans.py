"""The chart of a plan with several levels."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lifetest_core.jets import Array
from lifetest_ui.figures.canvas import CONTRAST, NEUTRAL, Canvas, faded
from lifetest_ui.figures.chart import Chart
from lifetest_ui.markup import label


def allocation(title: str, x: str, names: Sequence[str], units: Array, failures: Array, caption: str) -> Chart:
    """Draw the units and the expected failures at each level."""
    canvas = Canvas(f"{title}: units and expected failures", x, "Units", caption, height=430)
    places = np.arange(len(names))
    for name, counts, colour in (("On test", units, NEUTRAL), ("Expected to fail", failures, CONTRAST)):
        canvas.add(name, places, counts, type="bar", marker={"color": faded(colour, 0.7)}, texttemplate="%{y:.3~r}")
        canvas.series[-1][x] = list(names)
    canvas.x.update(tickvals=places, ticktext=[label(name) for name in names], showgrid=False)
    return canvas.chart()

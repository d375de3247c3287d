"""Charts of the failures to come."""

from __future__ import annotations

import numpy as np

from lifetest_core.inference.results import Band
from lifetest_core.text import percent
from lifetest_ui.figures.canvas import MODEL, NEUTRAL, Canvas, faded
from lifetest_ui.figures.chart import Chart
from lifetest_ui.figures.life import Labels


def _interval_name(band: Band) -> str:
    return f"{percent(band.level, 6)} prediction {'interval' if band.side == 'two-sided' else 'bound'}"


def in_total(band: Band, labels: Labels, what: str = "Failures") -> Chart:
    """Draw the failures from now on, with their prediction interval."""
    canvas = Canvas(f"{what} to come, in total", f"Time from now ({labels.unit})", what, labels.caption)
    at, value, lower, upper = (np.append(0.0, x) for x in (band.at, band.value, band.lower, band.upper))
    canvas.line("Expected", at, value)
    canvas.band(_interval_name(band), at, lower, upper, only=band.side)
    canvas.x["range"] = [0, at[-1]]
    canvas.y["rangemode"] = "tozero"
    return canvas.chart()


def by_period(band: Band, labels: Labels) -> Chart:
    """Draw the failures in each period, with their prediction intervals."""
    canvas = Canvas(
        "Failures to come, by period", f"End of the period ({labels.unit} from now)", "Failures", labels.caption
    )
    canvas.add("Expected", band.at, band.value, type="bar", marker={"color": faded(MODEL, 0.6)})
    for end, counts, symbol in (("lower", band.lower, "triangle-up"), ("upper", band.upper, "triangle-down")):
        if band.side in (end, "two-sided"):
            canvas.points(f"{_interval_name(band)}, {end}", band.at, counts, NEUTRAL, symbol, 10, cliponaxis=False)
    canvas.y["rangemode"] = "tozero"
    return canvas.chart()

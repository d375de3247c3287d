"""The numbers for a picture of a life from wear: the readings and their lines, on the clock of the use."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from lifetest_core.jets import Array
from lifetest_core.wear.life import WearLife
from lifetest_core.wear.readings import WearReadings
from lifetest_core.wear.repeated import Repeated

_POINTS = 80
_MOST_LINES = 60


@dataclass(frozen=True)
class Drawing:
    """Each reading's equal age in use (`ages`) and its `values`, and over a `grid` of ages some `lines` and the life's
    `density`. `of_rows` has one reading of each line. Where each unit has its own limit, all are shares of its start.
    """

    readings: WearReadings
    ages: Array
    values: Array
    limit: float
    is_share: bool
    grid: Array
    lines: Array
    of_rows: Array
    density: Array


@np.errstate(all="ignore")
def drawing_of(life: WearLife, reaching: Sequence[float]) -> Drawing:
    """Return the picture up to where most have failed, and to any finite ages that it is `reaching`."""
    model = life.model
    crossing = life.crossing
    criterion = life.fit.criterion
    readings = model.sample.readings
    path = model.sample.path
    median = crossing.age_at(0.0)
    ends = [crossing.reach, *reaching, median, min(crossing.age_at(2.0), 2 * median)]
    grid = np.linspace(0, 1.08 * max(end for end in ends if end < np.inf), _POINTS)
    if isinstance(model, Repeated):
        units = np.flatnonzero(model.has_a_line)
        units = units[:: math.ceil(len(units) / _MOST_LINES)]
        starts = model.lines.start[units]
        slopes = model.lines.slope[units]
        of_rows = readings.first_rows[units]
        own_starts = model.lines.start[readings.unit]
        line_starts = starts
    else:  # the median, and the lines that hold 80% of the units between them
        starts = model.mean[0] + model.sigma * special.ndtri([0.1, 0.5, 0.9])
        slopes = np.full(3, model.mean[1])
        of_rows = np.full(3, -1)
        own_starts = line_starts = model.mean[:1]
    sign = float(np.sign(readings.value[0]))
    lines = path.reading(starts[:, None] + slopes[:, None] * crossing.clock(grid), sign)
    values = readings.value
    limit = criterion.reading(life.fit.readings.defined_start)
    is_share = limit is None
    if limit is None:
        limit = criterion.times or 0.0
        values = values / path.reading(own_starts, sign)
        lines = lines / path.reading(line_starts, sign)[:, None]
    density = np.gradient(special.ndtr(crossing.deviate(grid)), grid)
    return Drawing(readings, crossing.age(model.clock), values, limit, is_share, grid, lines, of_rows, density)

"""Lives from single units: each one's own line run on to the limit, and the ages at which some were seen to pass it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from lifetest_core.data.joining import joined
from lifetest_core.data.life_data import LifeData
from lifetest_core.errors import LifeTestError, NoEstimateError
from lifetest_core.wear.crossing import Crossing
from lifetest_core.wear.model import Limit, WearModel
from lifetest_core.wear.repeated import Repeated

_FURTHEST = 1e90


def extrapolated(groups: Sequence[tuple[WearModel, Limit]]) -> LifeData:
    """Return the age, at its own stress, at which each unit's own line meets the limit.

    A line that points away is a survivor at the longest of the other ages. One that starts beyond the limit failed
    before its first reading. Units with one reading have no line, and are left out.
    """
    lives = joined([_of_one_group(model, limit) for model, limit in groups])
    crossing = lives.lower == lives.upper
    if not crossing.any():
        raise NoEstimateError("No unit's own line runs to the limit.", code="no_failures")
    return replace(lives, lower=np.where(lives.failed, lives.lower, lives.upper[crossing].max()))


@np.errstate(all="ignore")
def _of_one_group(model: WearModel, limit: Limit) -> LifeData:
    if not isinstance(model, Repeated):
        raise LifeTestError("Each unit was measured once, so none has a line of its own.", code="unsupported")
    sample = model.sample
    readings = sample.readings
    lines = model.lines
    first_ages = pd.Series(np.where(readings.age > 0, readings.age, np.inf)).groupby(readings.unit).min().to_numpy()
    clock = (limit.level - limit.weight * lines.start) / lines.slope
    ages = sample.path.age(clock) * sample.oldest / np.exp(model.log_speed(model.stressed))
    first_clock = 0.0 if sample.path.has_a_start else pd.Series(model.clock).groupby(readings.unit).min().to_numpy()
    is_beyond = limit.sign * (limit.weight * lines.start + first_clock * lines.slope - limit.level) >= 0
    crosses = ~is_beyond & (limit.sign * lines.slope > 0) & (ages < _FURTHEST) & model.has_a_line
    lower = np.select([is_beyond, crosses], [0.0, ages], sample.oldest)
    upper = np.select([is_beyond, crosses], [first_ages, ages], np.inf)
    kept = model.has_a_line
    rows = readings.rows.take(readings.first_rows[kept])
    return replace(LifeData.from_intervals(lower[kept], upper[kept]), factors=rows.factors, origins=rows.origins)


@np.errstate(all="ignore")
def seen_to_cross(crossing: Crossing) -> LifeData | None:
    """Return the age in use at which each unit's readings passed the limit, or else its last. None if none did."""
    model = crossing.model
    limit = crossing.limit
    if not isinstance(model, Repeated):
        return None
    unit = model.sample.readings.unit
    beyond = limit.sign * (model.sample.y - (1 - limit.weight) * model.lines.start[unit] - limit.level)
    table = pd.DataFrame({"unit": unit, "clock": model.clock, "beyond": beyond}).sort_values(["unit", "clock"])
    before = table.groupby("unit").shift()
    run = table["clock"] - before["clock"]
    rise = table["beyond"] - before["beyond"]
    between = table["clock"] - table["beyond"] * run / rise  # where the line from the reading before meets the limit
    passed = between.fillna(table["clock"])[table["beyond"] >= 0].groupby(table["unit"]).first()
    if passed.empty:
        return None
    last = table.groupby("unit")["clock"].max()
    ages = crossing.age(passed.reindex(last.index).fillna(last).to_numpy())
    return LifeData.from_times(np.maximum(ages, 1e-9 * crossing.reach), last.index.isin(passed.index))

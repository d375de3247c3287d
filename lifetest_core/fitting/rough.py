"""A first look at the rows, from which starting values are guessed."""

from __future__ import annotations

import numpy as np

from lifetest_core.data.rows import Rows
from lifetest_core.fitting.direct import direct_peak
from lifetest_core.laws.base import Rough
from lifetest_core.laws.location_scale import WEIBULL

_UPPER_END_WEIGHT = 0.1
"""An interval's upper end joins its middle with this weight, so that wide intervals are not taken for sharp ages."""
_ABSURD_SCALE = 1e6
"""A rough Weibull scale this many times the mean has a shape near 0, and is a worse start than a constant rate."""


def rough_look(rows: Rows) -> Rough:
    """Return the mean life at a constant rate, a typical age at failure, and a Weibull fit that ignores late entry."""
    middle = (rows.intervals.lower + rows.intervals.upper) / 2
    ages = np.concatenate([rows.failed.age, middle, rows.running.age])
    failed = np.concatenate([rows.failed.weight, rows.intervals.weight, np.zeros(len(rows.running.age))])
    weights = np.concatenate([rows.failed.weight, rows.intervals.weight, rows.running.weight])
    exposure = float(weights @ ages - rows.entered.weight @ rows.entered.age) or rows.oldest
    mean = exposure / failed.sum()
    typical = float(failed @ ages / failed.sum()) or rows.oldest

    ages = np.concatenate([ages, rows.intervals.upper])
    failed, weights = (np.concatenate([w, _UPPER_END_WEIGHT * rows.intervals.weight]) for w in (failed, weights))
    keep = ages > 0
    if failed[keep].any() and (peak := direct_peak(WEIBULL, ages[keep], weights[keep], failed[keep] > 0)):
        shape, scale = peak.values
        if scale < _ABSURD_SCALE * mean:
            return Rough(mean, typical, shape, scale)
    return Rough(mean, typical, 1.0, mean)

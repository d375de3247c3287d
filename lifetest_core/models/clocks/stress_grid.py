"""A long log of one stress, as the time that each of its stretches spends near each point of a grid of that stress.

The speed of wear is a smooth function of the stress. So it is worked out at the grid's points alone and interpolated,
and not at the thousands of nodes of the log's ramps.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lifetest_core.jets import Array, running_total
from lifetest_core.lazy import lazy

POINTS = 64
"""The speed of wear is worked out at so many stresses."""
_STENCIL = 8
"""A polynomial through the nearest 8 of them gives seven digits, even where the speed changes 100,000-fold."""


@dataclass(frozen=True, eq=False)
class StressGrid:
    """The `conditions` at each point, and the `times` that stand for each stretch (columns) at each point (rows)."""

    conditions: dict[str, Array]
    times: Array

    @lazy
    def before(self) -> Array:
        """The times that stand for all that comes before each stretch."""
        return running_total(self.times)


def times_at_points(stresses: Array, durations: Array) -> tuple[Array, Array]:
    """Return the grid and its times, from the stresses at each stretch's nodes (rows) and how long each stands for."""
    grid = np.linspace(stresses.min(), stresses.max(), POINTS)
    place = (stresses - grid[0]) / (grid[1] - grid[0])
    first = np.clip(np.floor(place).astype(int) - (_STENCIL // 2 - 1), 0, POINTS - _STENCIL)
    stretch = np.broadcast_to(np.arange(len(stresses))[:, None], stresses.shape)
    times = np.zeros((POINTS, len(stresses)))
    for point in range(_STENCIL):
        lagrange = np.prod([(place - first - x) / (point - x) for x in range(_STENCIL) if x != point], axis=0)
        np.add.at(times, (first + point, stretch), durations * lagrange)
    return grid, times

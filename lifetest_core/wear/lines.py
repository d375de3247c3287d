"""`Lines`: each unit's own least-squares line, which holds all that its readings say."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from lifetest_core.jets import Array, Number
from lifetest_core.wear.paths import Path
from lifetest_core.wear.sample import WearSample


@dataclass(frozen=True, eq=False)
class Lines:
    """For each unit: its `count` of readings, their mean clock (`centre`) and mean y (`level`), the clock's sum of
    `squares` about its mean, the `slope`, and the sum of squared residuals (`error`). With one age the slope is 0.
    """

    count: Array
    centre: Array
    level: Array
    squares: Array
    slope: Array
    error: Array

    @classmethod
    def of(cls, sample: WearSample) -> Lines:
        """Return the lines on the clock that no stress has sped."""
        unit = sample.readings.unit
        count = np.bincount(unit).astype(float)
        centre = np.bincount(unit, sample.clock) / count
        level = np.bincount(unit, sample.y) / count
        across = sample.clock - centre[unit]
        up = sample.y - level[unit]
        squares = np.bincount(unit, across**2)
        squares[squares < 1e-24 * np.bincount(unit, sample.clock**2)] = 0.0  # one age, but for rounding
        slope = np.divide(np.bincount(unit, across * up), squares, np.zeros(len(count)), where=squares > 0)
        return cls(count, centre, level, squares, slope, np.bincount(unit, (up - slope[unit] * across) ** 2))

    def sped(self, path: Path, log_speed: Number) -> Lines:
        """Return the same lines on the clock that runs at each unit's own speed."""
        stretch, shift = path.stretch_and_shift(log_speed)
        centre = self.centre * stretch + shift
        return replace(self, centre=centre, squares=self.squares * stretch * stretch, slope=self.slope / stretch)

    def take(self, which: Array) -> Lines:
        """Return the lines of some units."""
        return Lines(*(column[which] for column in vars(self).values()))

    @property
    def start(self) -> Array:
        """Each line's y where the clock is 0."""
        return self.level - self.slope * self.centre

    def leverage(self, weight: float, clock: float) -> Array:
        """Return the variance of `weight`·start + `clock`·slope, in units of the readings' own."""
        return weight**2 / self.count + (clock - weight * self.centre) ** 2 / self.squares

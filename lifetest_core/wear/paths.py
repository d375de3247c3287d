"""The paths of wear. On each, y = g(reading) is a straight line in the clock τ = h(age)."""

from __future__ import annotations

from dataclasses import dataclass
from types import MappingProxyType
from typing import Literal

import numpy as np

from lifetest_core.jets import Array, Number


@dataclass(frozen=True)
class Path:
    """`scale` names g, which takes the size of a negative reading. h is the age to a `power`, or with 0 its log."""

    name: str
    label: str
    scale: Literal["plain", "log", "reciprocal"]
    power: float

    @property
    def has_a_start(self) -> bool:
        """Whether it has a reading at age 0, which the logarithm of age has not."""
        return self.power > 0

    def y(self, readings: Array) -> Array:
        """Return g."""
        if self.scale == "plain":
            return readings
        return np.log(np.abs(readings)) if self.scale == "log" else 1 / np.abs(readings)

    def slope(self, readings: Array) -> Array:
        """Return g′, whose sign says whether y moves with the reading."""
        if self.scale == "plain":
            return np.ones_like(readings)
        return 1 / readings if self.scale == "log" else -np.sign(readings) / readings**2

    def reading(self, y: Array, sign: float) -> Array:
        """Return the readings of one `sign` that have these y. Past its pole the reciprocal path has none."""
        if self.scale == "plain":
            return y
        return sign * (np.exp(y) if self.scale == "log" else np.where(y > 0, 1 / y, np.nan))

    def clock(self, ages: Array) -> Array:
        """Return h."""
        return ages**self.power if self.power else np.log(ages)

    def age(self, clock: Array) -> Array:
        """Return the inverse of h."""
        return np.maximum(clock, 0) ** (1 / self.power) if self.power else np.exp(clock)

    def stretch_and_shift(self, log_speed: Number) -> tuple[Number, Number]:
        """Return what h is multiplied by, and what is then added, when age runs faster by exp(`log_speed`)."""
        return (np.exp(self.power * log_speed), 0.0) if self.power else (1.0, log_speed)

    def sped(self, clock: Number, log_speed: Number) -> Number:
        """Return h for ages that run so much faster."""
        stretch, shift = self.stretch_and_shift(log_speed)
        return clock * stretch + shift


PATHS = MappingProxyType(
    {
        path.name: path
        for path in (
            Path("linear", "Linear", "plain", 1),
            Path("sqrt", "Square root", "plain", 0.5),
            Path("exponential", "Exponential", "log", 1),
            Path("power", "Power", "log", 0),
            Path("log", "Logarithmic", "plain", 0),
            Path("exponential_sqrt", "Exponential of √t", "log", 0.5),
            Path("reciprocal", "Reciprocal", "reciprocal", 1),
        )
    }
)
"""The commonest first, which decides among those that fit alike."""

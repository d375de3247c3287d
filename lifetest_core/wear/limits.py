"""`Criterion`: when a unit has failed, as the user states it, and the `Limit` that this is on a fitted path."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lifetest_core.errors import LifeTestError, NoEstimateError, check_choice, check_number, check_positive
from lifetest_core.text import number, percent
from lifetest_core.wear.model import Limit, WearModel

DIRECTIONS = ("rising", "falling")
CLEAR_SLOPE = 1.96
"""A mean slope within this many standard errors of 0 shows no wear."""


def _way_to(model: WearModel, weight: float, level: float) -> float:
    """Return 1 if the limit lies above where the mean path starts, and −1 if below."""
    return float(np.sign(level - weight * model.mean[0] - model.first_clock * model.mean[1]))


@dataclass(frozen=True)
class Criterion:
    """A reading (`threshold`), or so many `times` a unit's first one, which is passed in some `direction`."""

    threshold: float | None = None
    times: float | None = None
    direction: str | None = None

    def __post_init__(self) -> None:
        if (self.threshold is None) == (self.times is None):
            raise LifeTestError(
                "When has a unit failed? Give either threshold=, a reading, or times=, a multiple of the first one."
            )
        if self.times is None:
            check_number("The threshold", self.threshold)
        elif check_positive("The multiple of the first reading", self.times) == 1:
            raise LifeTestError("A limit at the first reading is reached at once. Give a share above or below it.")
        if self.direction is not None:
            check_choice("direction", self.direction, DIRECTIONS)

    def __str__(self) -> str:
        if self.times is None:
            return number(self.threshold or 0.0, 8)
        return f"{percent(self.times, 8)} of the first reading"

    def reading(self, defined_start: float | None) -> float | None:
        """Return the limit as one reading, or None if each unit has its own."""
        if self.times is None or defined_start is None:
            return self.threshold
        if not defined_start:
            raise LifeTestError("Every unit starts at 0, so a share of that is no limit. Give the limit as a reading.")
        return self.times * defined_start

    def _weight_and_level(self, model: WearModel, defined_start: float | None) -> tuple[float, float]:
        path = model.sample.path
        reading = self.reading(defined_start)
        if reading is not None:
            if path.scale != "plain" and reading * model.sample.readings.value[0] <= 0:
                text = f"The {path.label.lower()} path never reaches {number(reading)}, as it keeps its sign."
                raise NoEstimateError(f"{text} Check the limit, or choose another path.", code="mixed_signs")
            return 1.0, float(path.y(np.array(reading)))
        assert self.times
        if not path.has_a_start:
            text = f"The {path.label.lower()} path has no first reading. Give the limit as a reading, or another path."
            raise NoEstimateError(text, code="unsupported")
        if path.scale == "log":
            return 0.0, float(np.log(self.times))
        return 1 - (self.times if path.scale == "plain" else 1 / self.times), 0.0

    def direction_toward(self, model: WearModel, defined_start: float | None) -> str | None:
        """Return the way in which the readings go, if they clearly go from their start toward the limit."""
        weight, level = self._weight_and_level(model, defined_start)
        sign = _way_to(model, weight, level)
        if not sign * model.slope_deviate > CLEAR_SLOPE:
            return None
        return "rising" if sign * model.sample.orientation > 0 else "falling"

    def limit(self, model: WearModel, defined_start: float | None) -> Limit:
        """Return the limit on a fitted path. It is passed the way that the mean slope goes, if that is clear."""
        weight, level = self._weight_and_level(model, defined_start)
        if self.direction:
            sign = model.sample.orientation * (1 if self.direction == "rising" else -1)
        elif abs(model.slope_deviate) > CLEAR_SLOPE:
            sign = np.sign(model.slope_deviate)
        else:
            sign = _way_to(model, weight, level) or 1.0
        return Limit(weight, level, float(sign))

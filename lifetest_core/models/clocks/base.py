"""`Clock`: what a unit's history adds to a regression."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from lifetest_core.jets import Array, Number, Values
from lifetest_core.laws.base import Parameter
from lifetest_core.models.clocks.chain import Chain
from lifetest_core.models.predictors.predictor import Encoded, Predictor

LogLife: TypeAlias = Callable[[Values, Values], Number]
"""From the values of the location's predictor, and of the clock, to μ."""


class Clock:
    """The constant clock: each unit stays under the conditions of its row. Other clocks build on it."""

    parameters: tuple[Parameter, ...] = ()
    factors: tuple[str, ...] = ()
    """The columns that the clock reads, beside those of the predictors."""

    def log_life(self, location: Predictor, conditions: Encoded) -> LogLife:
        """Return the way to μ, the location of life, under some conditions."""
        design = location.design(conditions)
        return lambda slopes, own: location.combine(slopes, design)


@dataclass(frozen=True, eq=False)
class Profiled(Clock):
    """Each level of the test ran on its own history of steps and ramps. `changing` names the stresses in them.

    Unless the clock `goes_on`, by holding or repeating, each level's stresses are known only up to its `last_ages`.
    """

    chain: Chain
    changing: tuple[str, ...]
    last_ages: Array
    goes_on: bool

"""`WearModel`: the fitted path y = a + b·τ of one group, and the `Limit` at which a unit has failed."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from lifetest_core.fitting.significance import ChiSquareTest
from lifetest_core.jets import Array
from lifetest_core.lazy import lazy
from lifetest_core.wear.sample import Stressed, WearSample


@dataclass(frozen=True)
class Limit:
    """A unit has failed once `weight`·a + b·τ has passed `level`, upwards if `sign` is 1 and downwards if it is −1.

    For a fixed reading the weight is 1. A limit that is a multiple of the unit's own start has another.
    """

    weight: float
    level: float
    sign: float


@dataclass(frozen=True, eq=False)
class WearModel(ABC):
    """`mean` and `covariance` are those of a unit's (a, b), and `sigma` is the spread of one reading about its line.

    `coefficients` are those of the stresses, with their covariance `of_coefficients`. `loglik` is that of y.
    """

    sample: WearSample
    mean: Array
    covariance: Array
    sigma: float
    coefficients: Array
    of_coefficients: Array
    loglik: float

    @abstractmethod
    def variance_terms(self, weight: float) -> tuple[float, float, float]:
        """Return q₀, q₁ and q₂, where the units' `weight`·a + b·τ has the variance q₀ + 2q₁τ + q₂τ²."""

    @property
    @abstractmethod
    def slope_deviate(self) -> float:
        """The mean slope over its standard error, as a normal deviate."""

    @property
    @abstractmethod
    def checks(self) -> dict[str, ChiSquareTest]:
        """The tests of the path and of the relation that these readings allow."""

    @property
    @abstractmethod
    def residuals(self) -> Array:
        """Each y less its own unit's line, or with destructive readings less the mean path."""

    @property
    @abstractmethod
    def wild_reading(self) -> int | None:
        """The place of a reading that is most likely a slip, if there is one."""

    def log_speed(self, stressed: Stressed) -> Array:
        """Return ln A under some stresses."""
        return np.asarray(stressed.log_speed(list(self.coefficients)))

    @lazy
    def clock(self) -> Array:
        """τ of each reading."""
        return np.asarray(self.sample.path.sped(self.sample.clock, self.log_speed(self.sample.stressed)))

    @lazy
    def first_clock(self) -> float:
        """τ at age 0, or on a path that has none, at the first reading."""
        return 0.0 if self.sample.path.has_a_start else float(self.clock.min())

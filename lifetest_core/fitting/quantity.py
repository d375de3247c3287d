"""What a scalar must offer to get confidence bounds: its value, and the constraint that holds it at another value."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any, TypeAlias

import numpy as np
from scipy import special

from lifetest_core.jets import Array, Number, Values

Derive: TypeAlias = Callable[[Values], Values]
"""From one model's parameter values to another's, such as from a stress model's to the law's at 40 °C."""


class QuantityKind(Enum):
    """The quantities that some method treats in its own way."""

    PARAMETER = auto()
    RELIABILITY = auto()
    QUANTILE = auto()
    MEAN = auto()
    OTHER = auto()


@dataclass(frozen=True)
class Scale:
    """An unbounded working scale ψ. Past `limits` the quantity itself is 0 or ∞ in floating point."""

    natural: Callable[[Array], Array]
    working: Callable[[Any], Any]
    """The inverse of `natural`. That of a life also takes jets."""
    limits: tuple[float, float] = (-np.inf, np.inf)
    rising: bool = True

    @property
    def is_logarithmic(self) -> bool:
        """Whether a step of 1 in ψ means the same in any time unit."""
        return bool(np.isfinite(self.limits[0]))


LINEAR = Scale(lambda x: x, lambda x: x)
LOG = Scale(np.exp, np.log, (-460.0, 460.0))
LOGIT = Scale(special.expit, special.logit, (-200.0, 30.0))
LOG_HAZARD = Scale(lambda x: np.exp(-np.exp(x)), lambda r: np.log(-np.log(r)), (-700.0, 7.0), rising=False)


@dataclass(frozen=True)
class Quantity:
    """One scalar for each entry of `at`, such as the reliability at several ages.

    `point(values, at)` is ψ, and `residual(values, ψ₀, at)` has the sign of ψ − ψ₀ and accepts jets. The residual of a
    B-life compares hazards at a fixed age, so it stays smooth when the B-life crosses a switch.
    """

    kind: QuantityKind
    scale: Scale
    point: Callable[[Values, Array], Number]
    residual: Callable[[Values, Array, Array], Number]
    at: Array = field(default_factory=lambda: np.zeros(1))
    linear: bool = False
    """Whether, for a location-scale law, the constraint is a fixed quantile or parameter."""
    costly: bool = False
    """Whether it takes an integral, which is too slow for thousands of refits. The residual is then ψ − ψ₀."""
    kinked: bool = False
    """Whether the constraint has corners, at which a best fit has no zero slope to show for it."""
    stand_in: Quantity | None = None
    """A smooth quantity close to this one, where this one has too many corners for the search to follow."""

    def through(self, derive: Derive) -> Quantity:
        """Return the quantity as a function of the values from which its own are derived."""
        return replace(
            self,
            point=lambda values, at: self.point(derive(values), at),
            residual=lambda values, psi, at: self.residual(derive(values), psi, at),
            stand_in=self.stand_in and self.stand_in.through(derive),
        )


def of_function(
    scale: Scale,
    function: Callable[[Values, Array], Number],
    at: Array | None = None,
    kind: QuantityKind = QuantityKind.OTHER,
) -> Quantity:
    """Return the quantity whose working value is `function(values, at)`."""
    cases = np.zeros(1) if at is None else at
    return Quantity(kind, scale, function, lambda values, psi, at: function(values, at) - psi, cases)

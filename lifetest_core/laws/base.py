"""What a law is: a record with its parameters, its log hazard and its cumulative hazard."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Any, NamedTuple

import numpy as np

from lifetest_core.jets import Array, Number, Values, plain, where
from lifetest_core.laws.standard import EXTREME_VALUE, Standard

_FAR_TAIL = 5
"""Past this standardised age, differences of H are taken from the standard law's `growth`."""
_WIDEST_LOG_AGE = 230.0
"""An age is searched for between exp(−230) and exp(230), which are about 1e-100 and 1e100."""
_MOST_STEPS = 100


class Domain(Enum):
    """The values that a parameter can take."""

    POSITIVE = "above 0"
    NON_NEGATIVE = "0 or more"
    REAL = "any number"
    SHARE = "between 0 and 1"
    BELOW_FIRST = "below the first failure"
    UP_TO_FIRST = "no later than the first failure"

    @property
    def is_threshold(self) -> bool:
        """Whether the first failure limits the parameter."""
        return self in (Domain.BELOW_FIRST, Domain.UP_TO_FIRST)


@dataclass(frozen=True)
class Parameter:
    """A parameter. Its unit is time to the power `time_power`, and `condition` counts from 0.

    `level` names the group or mode that it belongs to, and `unit` is a unit other than time.
    """

    name: str
    label: str
    symbol: str
    domain: Domain = Domain.POSITIVE
    time_power: int = 0
    condition: int | None = None
    level: str | None = None
    unit: str = ""
    as_ratio: str = ""
    """For the logarithm of a ratio: the label of the ratio itself."""

    def of_level(self, level: str) -> Parameter:
        """Return one group's or mode's own copy."""
        return replace(
            self, name=f"{self.name}_{level}", level=level if self.level is None else f"{self.level}_{level}"
        )

    def at_location(self, mu: Number) -> Number:
        """Return a law's location parameter at μ, which is ln(scale), or for a law on the whole line its centre."""
        return mu if self.domain is Domain.REAL else np.exp(self.time_power * mu)

    def location_at(self, value: Number) -> Number:
        """Return the inverse of `at_location`."""
        return value if self.domain is Domain.REAL else self.time_power * np.log(value)

    def moved(self, value: Number, change: Number) -> Number:
        """Return a law's location parameter after μ has grown by `change`."""
        return value + change if self.domain is Domain.REAL else value * self.at_location(change)

    @property
    def aliases(self) -> tuple[str, str, str]:
        """The name, the name without its level, and the law's own name for it."""
        of_all = self.name if self.level is None else self.name.removesuffix(f"_{self.level}")
        in_law = of_all if self.condition is None else of_all.removesuffix(f"_{self.condition + 1}")
        return self.name, of_all, in_law


class Rough(NamedTuple):
    """A rough look at the data, from which a law guesses its starting values."""

    mean: float
    """Total time over failures."""
    typical: float
    """A typical age at failure."""
    shape: float
    scale: float
    """A rough Weibull fit."""


@dataclass(frozen=True)
class Family:
    """A location-scale family: (y − mu)/sigma has the `standard` law, where y is the age or its logarithm."""

    standard: Standard
    on_log: bool
    to_location_scale: Callable[[Values], tuple[Number, Number]]
    from_location_scale: Callable[[Number, Number], Values]

    def standardise(self, values: Values, ages: Number) -> Number:
        """Return (y − mu)/sigma."""
        mu, sigma = self.to_location_scale(values)
        return ((np.log(ages) if self.on_log else ages) - mu) / sigma


@dataclass(frozen=True)
class Law:
    """A life law. Write its functions with NumPy, for ages above 0; derivatives then come from `jets`."""

    name: str
    label: str
    parameters: tuple[Parameter, ...]
    log_hazard: Callable[[Values, Any], Number]
    cumulative: Callable[[Values, Any], Number]
    """Both take the values and the ages. The ages are an array, or a jet where a clock makes them."""
    starts: Callable[[Rough], Sequence[Values]]
    """One or more guesses at the parameters. The fit tries them all."""
    inverse: Callable[[Values, Array], Array] | None = None
    """The age at a given cumulative hazard. Without it, the age is searched for."""
    mean: Callable[[Values], Number] | None = None
    """Without it, the reliability is integrated."""
    never_failing: Callable[[Values], Number] | None = None
    """R(∞), for a law that can be defective."""
    family: Family | None = None
    whole_line: bool = False
    """Whether the law can put weight on negative ages."""
    finite_at_zero: bool = False
    """Whether a failure at age 0 has a finite density above 0."""
    can_concentrate: bool = True
    """Whether the law can put all its weight on one age, in the limit."""
    scale: tuple[str, float, Callable[[Number], Number]] | None = None
    """For the exposure link: the parameter that scales time, its value at scale 1, and the scale from its value."""
    location: str = ""
    """The parameter that a group or a stress moves: a scale, a rate, or the centre of the ages or their logarithms."""
    defaults: Mapping[str, float] = field(default_factory=dict)
    """Parameters that are held at these values unless the user fixes them elsewhere."""
    edge: Callable[[Sequence[float], Rough], str | None] | None = None
    """Given the values at which a fit ran away, what the law has become there."""
    about: str = ""

    @property
    def has_threshold(self) -> bool:
        """Whether the last parameter is a threshold."""
        return self.parameters[-1].domain.is_threshold

    @property
    def paper(self) -> tuple[Standard, bool]:
        """The probability paper: its standard law, and whether the age axis is logarithmic."""
        return (self.family.standard, self.family.on_log) if self.family else (EXTREME_VALUE, True)

    def cumulative_hazard(self, values: Values, ages: Number) -> Number:
        """Return H at any ages, 0 included."""
        if self.whole_line or self.finite_at_zero or np.min(plain(ages), initial=1.0) > 0:
            return self.cumulative(values, ages)
        started = plain(ages) > 0
        return where(started, self.cumulative(values, where(started, ages, 1.0)), 0.0)

    def cumulative_since(self, values: Values, origin: Array, ages: Array) -> Number:
        """Return H up to a constant, chosen so that differences past `origin` keep their digits where H is huge."""
        family = self.family
        hazard = self.cumulative_hazard(values, ages)
        if family is None:
            return hazard
        far = plain(family.standardise([plain(value) for value in values], origin)) > _FAR_TAIL
        if not np.any(far):
            return hazard
        _, sigma = family.to_location_scale(values)
        step = (np.log(ages / origin) if family.on_log else ages - origin) / sigma
        return where(far, family.standard.growth(family.standardise(values, origin), step), hazard)

    def age_at(self, values: Values, hazard: Array) -> Array:
        """Return the age at which the cumulative hazard reaches `hazard`, or inf if it never does."""
        values = [plain(value) for value in values]
        if self.inverse:
            return self.inverse(values, hazard)
        return self._search_for_age(values, hazard)

    def _search_for_age(self, values: Values, hazard: Array) -> Array:
        """Use Newton's method on ln H against ln age, which is nearly a line, and bisect if it leaves the bracket."""
        shape = np.broadcast_shapes(np.shape(hazard), *(np.shape(plain(value)) for value in values))
        low = np.full(shape, -_WIDEST_LOG_AGE)
        high = np.full(shape, _WIDEST_LOG_AGE)
        never = self.cumulative(values, np.exp(high)) < hazard
        log_age = np.zeros(shape)
        for _ in range(_MOST_STEPS):
            age = np.exp(log_age)
            reached = self.cumulative(values, age)
            low = np.where(reached < hazard, log_age, low)
            high = np.where(reached < hazard, high, log_age)
            step = np.log(hazard / reached) * reached * np.exp(-self.log_hazard(values, age) - log_age)
            done = (np.abs(step) < 1e-9) | (high - low < 1e-13)
            by_newton = log_age + step
            by_bisection = np.where(done, log_age, (low + high) / 2)
            log_age = np.where((by_newton >= low) & (by_newton <= high), by_newton, by_bisection)
            if np.all(done | never | ~(hazard > 0)):
                break
        return np.where(never, np.inf, np.where(hazard > 0, np.exp(log_age), 0.0))

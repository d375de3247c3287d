"""Bounds on a life from wear. Each kind bounds a B-life, and the deviate z of the share failed at an age.

A `way` of −1 asks for the bound towards shorter life, and 1 for that towards longer life.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy
from scipy import special

from lifetest_core.fitting.quantity import LINEAR, LOG, Quantity, QuantityKind, of_function
from lifetest_core.jets import Array, Number, Values
from lifetest_core.lazy import lazy
from lifetest_core.wear.crossing import Crossing
from lifetest_core.wear.destructive import Destructive
from lifetest_core.wear.repeated import Repeated

_MIDPOINTS = (np.arange(48) + 0.5) / 48
_CHANCES = 3 * _MIDPOINTS**2 - 2 * _MIDPOINTS**3
"""The points of the pivot's integral over (0, 1), drawn towards the ends, where it changes fastest."""
_WEIGHTS = _MIDPOINTS * (1 - _MIDPOINTS)
"""Their weights, in proportion to the slope of that map."""

_AGE_STEPS = 0.02 * 1.6 ** np.arange(18)
"""In ln t, from the estimate outwards. The last is a factor of 10²⁵, beyond which a bound is 0 or infinite."""

_DEVIATE_STEPS = 0.1 * 2.0 ** np.arange(9)
_FURTHEST_DEVIATE = 9.0
"""A share beyond this deviate is 0 or 1 in floating point."""


def _root(falling: Callable[[float], float], start: float, steps: Array) -> float:
    """Return where a falling function passes 0, nearest to a start. It is ±∞ if it does not within the steps."""
    way = 1.0 if falling(start) > 0 else -1.0
    before = start
    for after in start + way * steps:
        if way * falling(after) <= 0:
            return float(scipy.optimize.brentq(falling, before, after, xtol=1e-8))
        before = after
    return way * np.inf


def _student(value: Array, freedom: float, shift: Array) -> Array:
    """Return the noncentral t distribution function. Far in a tail SciPy gives NaN for 0 or 1."""
    chance = special.nctdtr(freedom, shift, value)
    return np.where(np.isnan(chance), value > shift, chance)


@dataclass(frozen=True, eq=False)
class Bounds(ABC):
    """The bounds of one `crossing`."""

    crossing: Crossing
    method = ""

    @abstractmethod
    def age(self, z: float, tail: float, way: int) -> tuple[float, tuple[str, ...]]:
        """Return a bound on the age by which Φ(z) have failed, with any doubts."""

    @abstractmethod
    def deviates(self, ages: Array, tail: float, way: int) -> Array:
        """Return a bound on z at each of some ages."""

    def _age_where(self, margin: Callable[[float], float], z: float, way: int) -> float:
        """Return the age at which a margin, which is positive at ages that the B-life exceeds, passes 0."""
        crossing = self.crossing
        best = crossing.age_at(z)
        first = float(crossing.age(crossing.model.first_clock))
        if not 0 < best < np.inf:  # with no estimate to start from, go up from an age before any wear
            best = max(first, 1e-6 * crossing.reach)
        age = float(np.exp(_root(lambda x: margin(np.exp(x)), np.log(best), _AGE_STEPS)))
        if age > first:
            return age
        return first if way > 0 else 0.0  # on ln t, nothing is known before the first reading


class _ByConfidence(Bounds):
    """Bounds from C, the confidence that a B-life exceeds an age."""

    @abstractmethod
    def confidence(self, clock: float) -> Callable[[float], float]:
        """Return C at τ, as a function of z."""

    def widening(self, age: float, tail: float) -> float:
        """Return the uncertainty, in ln t, that the stresses' coefficients add to a B-life."""
        return 0.0

    def _at(self, age: float) -> Callable[[float], float]:
        return self.confidence(float(self.crossing.clock(age)))

    def _before_widening(self, age: float, z: float, tail: float, way: int) -> float:
        """Return the bound that, once widened, is `age`. The two distances from the estimate add in squares."""
        best = self.crossing.age_at(z)
        if not (0 < best < np.inf and age > 0):
            return age
        added = self.widening(best, tail)
        if not added:
            return age
        whole = way * np.log(age / best)
        distance = np.sqrt(whole**2 - added**2) if whole > added else whole - added
        return best * np.exp(way * distance)

    def age(self, z: float, tail: float, way: int) -> tuple[float, tuple[str, ...]]:
        """Return the age at which C is what is wanted."""
        wanted = tail if way > 0 else 1 - tail
        best = self.crossing.age_at(z)
        bound = self._age_where(lambda age: self._at(age)(z) - wanted, z, way)
        if 0 < best < np.inf and 0 < bound < np.inf:
            distance = way * np.log(bound / best)
            widened = np.hypot(max(distance, 0), self.widening(best, tail)) + min(distance, 0)
            bound = best * np.exp(way * widened)
        return float(bound), ()

    def deviates(self, ages: Array, tail: float, way: int) -> Array:
        """Return, for each age, the z whose B-life has that age as its bound."""
        wanted = tail if way > 0 else 1 - tail

        def at(age: float, best: float) -> float:
            plain = self._at(age)

            def margin(z: float) -> float:
                moved = self._before_widening(age, z, tail, way)
                confidence = plain if moved == age else self._at(moved)
                return wanted - confidence(z)

            return _root(margin, float(np.clip(best, -_FURTHEST_DEVIATE, _FURTHEST_DEVIATE)), _DEVIATE_STEPS)

        return np.array([at(age, best) for age, best in zip(ages, self.crossing.deviate(ages), strict=True)])


@dataclass(frozen=True, eq=False)
class Pivot(_ByConfidence):
    """A normal tolerance bound on the units' own lines, averaged over how much of their spread is reading error.

    Unit i is uᵢ short of the limit, with the variance σ²(λ + cᵢ). Each chance q of the F law gives one λ.
    """

    model: Repeated
    method = "pivotal"

    @lazy
    def _freedom_within(self) -> float:
        return 0.0 if self.model.has_no_error else float(np.sum(self.model.own.count - 2))

    @lazy
    def _wanted_squares(self) -> Array:
        """The weighted sum of squares between the units that each chance calls for."""
        between = self.model.freedom
        within = self._freedom_within
        return between * self.model.own.error.sum() / within * special.fdtri(between, within, _CHANCES)

    def _ratios(self, short: Array, leverage: Array) -> Array:
        """Return λ for each chance. One over the sum of squares is nearly a line in λ, so Newton's method is quick."""
        ratio = np.zeros(len(_CHANCES))
        for _ in range(50):
            weights = 1 / (ratio[:, None] + leverage)
            apart = short - (weights @ short / weights.sum(1))[:, None]
            squares = (weights * apart**2).sum(1)
            slope = ((weights * apart) ** 2).sum(1)
            step = np.nan_to_num(np.maximum(squares * (squares / self._wanted_squares - 1) / slope, -ratio))
            ratio = ratio + step
            if np.all(np.abs(step) <= 1e-6 * (ratio + leverage.min())):
                break
        return ratio

    @np.errstate(all="ignore")
    def confidence(self, clock: float) -> Callable[[float], float]:
        """Return C at τ. With no reading error it is the exact tolerance bound."""
        lines = self.model.own
        limit = self.crossing.limit
        within = self._freedom_within
        short = limit.sign * (limit.level - limit.weight * lines.start - clock * lines.slope)
        leverage = lines.leverage(limit.weight, clock)
        if not leverage.any():  # every unit is at its own start
            return lambda z: float(short.min() > 0)
        if within:
            ratio = self._ratios(short, leverage)
        else:  # no reading error, so all units weigh the same
            ratio = np.ones(1)
            leverage = 0 * leverage
        weights = 1 / (ratio[:, None] + leverage)
        freedom = self.model.freedom + within
        weight = weights.sum(1)
        mean = weights @ short / weight
        squares = (weights * (short - mean[:, None]) ** 2).sum(1) + (lines.error.sum() if within else 0.0)
        student = mean * np.sqrt(weight * freedom / squares)
        per_z = np.sqrt(ratio * weight)
        return lambda z: float(np.average(_student(student, freedom, -z * per_z), weights=_WEIGHTS if within else None))

    def widening(self, age: float, tail: float) -> float:
        """Return t·√(n/d · δᵀVδ), where δ leads from the use to the test, as its units weigh at that age."""
        model = self.model
        crossing = self.crossing
        if not model.sample.n_stresses:
            return 0.0
        clock = crossing.clock(age)
        units = len(model.own.count)
        variances = crossing.variance(clock) + model.sigma**2 * model.own.leverage(crossing.limit.weight, float(clock))
        away = np.average(model.stressed.x[:, model.has_a_line], 1, 1 / (variances + 1e-300)) - crossing.use.x[:, 0]
        variance = away @ model.of_coefficients @ away * units / model.freedom
        return float(-special.stdtrit(model.freedom, tail) * np.sqrt(variance))


@dataclass(frozen=True, eq=False)
class Tolerance(_ByConfidence):
    """The exact bound of a normal regression, for destructive readings with no stress and no censoring."""

    model: Destructive
    method = "exact"

    def confidence(self, clock: float) -> Callable[[float], float]:
        """Return C at τ."""
        model = self.model
        limit = self.crossing.limit
        size = len(model.clock)
        centred = model.clock - model.clock.mean()
        error = np.sqrt(limit.weight**2 / size + (clock - limit.weight * model.clock.mean()) ** 2 / (centred @ centred))
        short = limit.sign * (limit.level - limit.weight * model.mean[0] - clock * model.mean[1])
        scale = max(error, 1e-6)  # at a start that is known exactly, only σ is in doubt
        student = short / (model.sigma * np.sqrt(size / (size - 2)) * scale)
        return lambda z: float(_student(student, size - 2, np.array(-z / scale)))


@dataclass(frozen=True, eq=False)
class Adjusted(Bounds):
    """Skovgaard's r*, for other destructive readings."""

    model: Destructive
    method = "adjusted"

    def _z(self, values: Values, log_ages: Array) -> Number:
        start, slope, sigma, *coefficients = values
        limit = self.crossing.limit
        sample = self.model.sample
        unsped = sample.path.clock(np.exp(log_ages) / sample.oldest)
        clock = sample.path.sped(unsped, self.crossing.use.log_speed(coefficients))
        return limit.sign * (limit.weight * start + slope * clock - limit.level) / sigma

    def age(self, z: float, tail: float, way: int) -> tuple[float, tuple[str, ...]]:
        """Return the bound on the B-life, or where that is 0 or infinite, the age at which z has it as its bound."""
        sample = self.model.sample
        limit = self.crossing.limit
        if not 0 < self.crossing.age_at(z) < np.inf:
            return self._age_where(lambda age: z - self.deviates(np.array([age]), tail, way)[0], z, way), ()

        def log_age(values: Values, _: Array) -> Number:
            start, slope, sigma, *coefficients = values
            clock = (limit.level + limit.sign * z * sigma - limit.weight * start) / slope
            own = np.log(clock) / sample.path.power if sample.path.has_a_start else clock
            return own + np.log(sample.oldest) - self.crossing.use.log_speed(coefficients)

        quantity = Quantity(QuantityKind.OTHER, LOG, log_age, lambda values, psi, _: z - self._z(values, psi))
        estimate = self.model.evidence.band(quantity, 1 - tail, "upper" if way > 0 else "lower", "auto")[0]
        bound = estimate.upper if way > 0 else estimate.lower
        return bound, estimate.doubts

    def deviates(self, ages: Array, tail: float, way: int) -> Array:
        """Return the bound on z at each age."""
        crossing = self.crossing
        log_ages = np.log(np.maximum(crossing.age(crossing.clock(ages)), 1e-12 * crossing.reach))
        band = self.model.evidence.band(
            of_function(LINEAR, self._z, log_ages), 1 - tail, "lower" if way > 0 else "upper", "auto"
        )
        return band.lower if way > 0 else band.upper


def bounds_of(crossing: Crossing) -> Bounds:
    """Return the bounds that suit a model."""
    model = crossing.model
    if isinstance(model, Repeated):
        return Pivot(crossing, model)
    assert isinstance(model, Destructive)
    is_plain = not (model.sample.n_stresses or model.sample.readings.is_censored.any())
    return Tolerance(crossing, model) if is_plain else Adjusted(crossing, model)

"""`Crossing`: the share of the units that are beyond the limit at each age, under one condition in use."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lifetest_core.jets import Array
from lifetest_core.lazy import lazy
from lifetest_core.wear.model import Limit, WearModel
from lifetest_core.wear.sample import Stressed


@dataclass(frozen=True, eq=False)
class Crossing:
    """The share is Φ(z), with z = (α + βτ)/√(q₀ + 2q₁τ + q₂τ²). It can turn down once, so its maximum so far counts."""

    model: WearModel
    limit: Limit
    use: Stressed

    @lazy
    def speed(self) -> float:
        """How far the model's own age moves on in one unit of time in use."""
        return float(np.exp(self.model.log_speed(self.use))[0] / self.model.sample.oldest)

    @lazy
    def _terms(self) -> tuple[float, float, float, float, float]:
        """α, β, q₀, q₁ and q₂."""
        start, slope = self.model.mean
        limit = self.limit
        margin = limit.sign * (limit.weight * start - limit.level)
        return margin, limit.sign * slope, *self.model.variance_terms(limit.weight)

    @np.errstate(all="ignore")
    def clock(self, ages: Array | float) -> Array:
        """Return τ at some ages in use. On ln t it stays at the first reading until then."""
        return np.maximum(self.model.sample.path.clock(np.asarray(ages * self.speed)), self.model.first_clock)

    @np.errstate(all="ignore")
    def age(self, clock: Array | float) -> Array:
        """Return the ages in use at which the clock shows τ."""
        return self.model.sample.path.age(np.asarray(clock)) / self.speed

    @lazy
    def reach(self) -> float:
        """The age in use that matches the most worn reading."""
        return float(self.age(self.model.clock.max()))

    def variance(self, clock: Array | float) -> Array:
        """Return the variance between the units, at τ, of what the limit judges."""
        _, _, q0, q1, q2 = self._terms
        return np.maximum(q0 + 2 * q1 * clock + q2 * clock**2, 0.0)

    @np.errstate(all="ignore")
    def _z(self, clock: Array | float) -> Array:
        alpha, beta = self._terms[:2]
        return (alpha + beta * clock) / np.sqrt(self.variance(clock) + 1e-300)

    @np.errstate(all="ignore")
    def deviate(self, ages: Array) -> Array:
        """Return the running maximum of z at some ages."""
        alpha, beta, q0, q1, q2 = self._terms
        first = np.float64(self.model.first_clock)
        clock = self.clock(ages)
        turn = np.nan_to_num(np.float64(alpha * q1 - beta * q0) / (beta * q1 - alpha * q2), nan=first)
        at_first = np.full(len(ages), self._z(first))
        at_the_turn = self._z(np.clip(turn, first, clock))
        return np.max([self._z(clock), at_the_turn, at_first], axis=0)

    @property
    def final_deviate(self) -> float:
        """z in the end. With random slopes it is finite, since some of them point away."""
        return float(self.deviate(np.array([1e30 * self.reach]))[0])

    @np.errstate(all="ignore")
    def age_at(self, z: float) -> float:
        """Return the first age at which the share rises through Φ(z): 0 if it starts above, and ∞ if it never does."""
        alpha, beta, q0, q1, q2 = self._terms
        first = np.float64(self.model.first_clock)
        if self._z(first) >= z:
            return 0.0
        # (α + βτ)² = z²·variance is a quadratic in τ, of whose roots one may belong to −z.
        square = beta**2 - z**2 * q2
        half = alpha * beta - z**2 * q1
        constant = alpha**2 - z**2 * q0
        spread = beta**2 * q0 - 2 * alpha * beta * q1 + alpha**2 * q2 - z**2 * (q0 * q2 - q1**2)
        far = -(half + np.copysign(abs(z) * np.sqrt(np.float64(spread)), half))
        roots = np.array([far / square, constant / far])
        roots = roots[(roots > first) & (np.sign(z) * (alpha + beta * roots) >= -1e-9 * abs(alpha))]
        return float(self.age(roots.min())) if len(roots) else np.inf

"""The clock of tests at several cycles, which can tell wear from damage by the switch itself.

One cycle costs D = T1·wear₁ + T2·wear₂ + s·damage of a life, where s is 0 if T1 or T2 is 0, and otherwise 1. All of D
is spread evenly over the cycle, so each cycle has a plain law with the scale (T1 + T2)/D.

Under stress, both rates of wear follow one relation, each at its own stress, and the damage follows a power of the
swing between the two (Coffin and Manson).
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from lifetest_core.data.levels import Levels
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.schedules import SWITCH_TOLERANCE, Cycle
from lifetest_core.errors import NoEstimateError
from lifetest_core.jets import Array, Number, Values
from lifetest_core.laws.base import Domain, Parameter
from lifetest_core.lazy import lazy
from lifetest_core.models.clocks.base import Clock, LogLife
from lifetest_core.models.clocks.exposure import exposure
from lifetest_core.models.predictors.predictor import Encoded, Predictor, whitening
from lifetest_core.text import listed, number

DAMAGE = Parameter("switch_damage", "Life used by one switching", "1/N", Domain.NON_NEGATIVE)
SWING_POWER = Parameter("swing_power", "Power of the swing", "m", Domain.REAL)
_WEAR = (
    Parameter("wear_1", "Life used per unit of time", "1/η", Domain.NON_NEGATIVE, -1, 0),
    Parameter("wear_2", "Life used per unit of time", "1/η", Domain.NON_NEGATIVE, -1, 1),
)
FEW_CYCLES = 20
"""Spreading the damage moves an age by less than one cycle. With a shorter median life than this, that matters."""


def times_of(first: Array, second: Array) -> list[Array]:
    """Return T1, T2 and the number of switchings in one unit of time."""
    period = np.asarray(first + second)
    return [first / period, second / period, (np.greater(first, 0) & np.greater(second, 0)) / period]


@dataclass(frozen=True, eq=False)
class Cycling(Clock):
    """`factors` name T1 and T2, and `lengths` holds them for each level of the test.

    `is_coarse` marks the levels whose ages are taken as intervals of whole cycles. Under stress, `off` holds the
    stresses in condition 2, and the damage is that of the `widest` tested swing of the first of them.
    """

    factors: tuple[str, ...] = field()
    lengths: tuple[Array, Array]
    is_coarse: Array
    off: Mapping[str, float]
    widest: float

    @classmethod
    def of(cls, data: LifeData, levels: Levels, factors: tuple[str, ...], off: Mapping[str, float]) -> Cycling:
        """Return the clock of some levels."""
        first, second = (levels.table[name] for name in factors)
        lived = np.bincount(levels.codes, data.counts * (data.last_ages - data.entry))
        failures = np.bincount(levels.codes, data.counts * data.failed)
        is_coarse = (first > 0) & (second > 0) & (lived < FEW_CYCLES * (first + second) * failures)
        swings = [np.abs(levels.table[name] - stress).max() for name, stress in off.items()]
        return cls(factors, (first, second), is_coarse, off, float(swings[0] or 1.0) if off else 1.0)

    @property
    def parameters(self) -> tuple[Parameter, ...]:  # type: ignore[override]
        """The two rates of wear and the damage, or under stress the damage and its power of the swing."""
        if not self.off:
            return (*_WEAR, DAMAGE)
        return replace(DAMAGE, label=f"{DAMAGE.label}, at a swing of {number(self.widest)}"), SWING_POWER

    @lazy
    def cycles(self) -> list[Cycle]:
        """The cycle of each level."""
        return [Cycle(*lengths) for lengths in zip(*self.lengths, strict=True)]

    def costs(self, location: Predictor, conditions: Encoded, slopes: Values, own: Values) -> list[Number]:
        """Return the life used per unit of time in each condition, and by one switching."""
        by_group = 1.0
        if ratios := location.of_groups:  # a group's ratio stretches its whole life, whatever ends it
            by_group = np.exp(-location.combine(slopes, location.design(conditions), ratios))
        if not self.off:
            return [cost * by_group for cost in own] if ratios else list(own)
        when_off = {**conditions, **{name: np.asarray(stress) for name, stress in self.off.items()}}
        wear = [np.exp(-location.combine(slopes, location.design(conditions)))]
        if np.isfinite((design := location.design(when_off)).matrix).all():
            wear.append(np.exp(-location.combine(slopes, design)))
        else:  # a powered stress is 0, and so does no harm
            wear.append(0.0)
        name = next(iter(self.off))
        (damage, power) = own
        swing = np.abs(conditions[name] - self.off[name]) / self.widest
        return [*wear, damage * by_group * np.exp(power * np.log(np.where(swing > 0, swing, 1.0))) * (swing > 0)]

    def log_life(self, location: Predictor, conditions: Encoded) -> LogLife:
        """Return the way to μ under some cycles and stresses."""
        times = times_of(*(conditions[name] for name in self.factors))
        return lambda slopes, own: -np.log(exposure(times, self.costs(location, conditions, slopes, own)))

    def in_whole_cycles(self, data: LifeData, codes: Array) -> LifeData:
        """Return the data with short lives known only to whole cycles."""
        rows = self.is_coarse[codes]
        if not rows.any():
            return data
        period = np.add(*self.lengths)[codes]
        # A failure exactly at the end of a cycle belongs to that cycle, and a survivor has completed it.
        slack = np.where(data.lower == data.upper, -SWITCH_TOLERANCE, SWITCH_TOLERANCE)
        lower = np.maximum(np.floor(data.lower / period * (1 + slack)) * period, data.entry)
        upper = np.maximum(np.ceil(data.upper / period * (1 - SWITCH_TOLERANCE)), 1) * period
        return replace(
            data, lower=np.where(rows, lower, data.lower), upper=np.where(rows, upper, data.upper), stated_scheme=None
        )


def check_cycles(cycles: Sequence[Cycle], is_free: Sequence[bool]) -> None:
    """Raise unless the cycles can tell the free costs apart, and name the cycles that would."""

    def suffice(tried: Sequence[Cycle]) -> bool:
        times = np.column_stack(times_of(*np.array([cycle.lengths for cycle in tried]).T))
        return whitening(times[:, list(is_free)]) is not None

    if suffice(cycles):
        return
    longest = max(cycle.period for cycle in cycles)
    first, second = (length or longest for length in max(cycles, key=lambda cycle: min(cycle.lengths)).lengths)
    offers = [Cycle(first / 4, second / 4), Cycle(first, 4 * second), Cycle(first + second, 0), Cycle(first, second)]
    choices = (more for count in (1, 2, 3) for more in itertools.combinations(offers, count))
    enough = next(more for more in choices if suffice([*cycles, *more]))
    named = listed(f"T1 = {number(cycle.lengths[0])}, T2 = {number(cycle.lengths[1])}" for cycle in enough)
    raise NoEstimateError(
        f"These cycles cannot tell switching from wear. Testing {named} as well would. If nothing wears in condition "
        "2, fix its wear at 0: then two values of T1 are enough.",
        code="switching_or_wear",
    )

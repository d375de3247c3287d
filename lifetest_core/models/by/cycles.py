"""Tests at several cycles, which can tell wear from damage by the switch itself.

One cycle costs D = T1·wear₁ + T2·wear₂ + s·damage of a life, where s is 0 if T1 or T2 is 0, and otherwise 1. All of D
is spread evenly over the cycle, so each cycle has a plain law with the scale (T1 + T2)/D.
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from lifetest_core.data.levels import MOST_LEVELS, Levels, by_header
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.rows import Rows
from lifetest_core.data.schedules import SWITCH_TOLERANCE, Cycle, Schedule
from lifetest_core.errors import LifeTestError, NoEstimateError
from lifetest_core.fitting.maximise import maximise
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.quantity import LOG, Derive, Kind, Quantity, of_function
from lifetest_core.fitting.significance import ChiSquareTest
from lifetest_core.jets import Array, Number, Values
from lifetest_core.laws.base import Domain, Parameter, Rough
from lifetest_core.lazy import lazy
from lifetest_core.models import existence
from lifetest_core.models.base import Conditions, Model, Progress, check_schedule
from lifetest_core.models.by import By, check_factor_name
from lifetest_core.models.by.groups import ladder_of
from lifetest_core.models.by.stress import scaled_model
from lifetest_core.models.comparisons.ladder import those_that_exist
from lifetest_core.models.factor import FactorModel
from lifetest_core.models.linear import family_of, location_slot, whitening
from lifetest_core.text import listed, number

_COSTS = (
    Parameter("wear_1", "Life used per unit of time", "1/η", Domain.NON_NEGATIVE, -1, 0),
    Parameter("wear_2", "Life used per unit of time", "1/η", Domain.NON_NEGATIVE, -1, 1),
    Parameter("switch_damage", "Life used by one switching", "1/N", Domain.NON_NEGATIVE),
)
_FEW_CYCLES = 20
"""Spreading the damage moves an age by less than one cycle. With a shorter median life than this, that matters."""


def costs_of(first: Array, second: Array) -> Array:
    """Return (T1, T2, s)/(T1 + T2) on the last axis: what each cycle's rate of wear is made of."""
    parts = np.broadcast_arrays(first, second, np.greater(first, 0) & np.greater(second, 0))
    return np.stack(parts, axis=-1) / np.asarray(first + second)[..., None]


@dataclass(frozen=True, eq=False)
class Cycles(By):
    """Each unit ran on its own cycle, whose two lengths are the factors `first` (T1) and `second` (T2)."""

    first: str
    second: str
    kind = "cycles"

    def __post_init__(self) -> None:
        for name in self.factors:
            check_factor_name("A cycle's length", name)
        if self.first.casefold() == self.second.casefold():
            raise LifeTestError("T1 and T2 must be two different columns.")

    @property
    def factors(self) -> tuple[str, ...]:
        """The two lengths."""
        return (self.first, self.second)

    def to_json(self) -> dict[str, Any]:
        """Return the arguments that make this again."""
        return {"first": self.first, "second": self.second}

    def model(self, data: LifeData, law: str, schedule: Schedule | None, link: str) -> Model:
        """Return the model of these data."""
        self.refuse_schedule(schedule, "Each unit's cycle comes from the table.")
        plain, levels = scaled_model(law, "A fit over several cycles"), Levels.of(data, self.factors)
        for name, lengths in levels.table.items():
            is_length = lengths >= 0 if lengths.dtype.kind == "f" else np.zeros(len(lengths), bool)
            levels.refuse(~is_length, name, "is no length. Give a number, and 0 for a part that never comes")
        levels.refuse(np.add(*levels.table.values()) == 0, name, "leaves the cycle with no length. Correct T1 or T2")
        return CyclesModel(plain.law, plain=plain, levels=levels, is_coarse=_have_short_lives(data, levels))


def _have_short_lives(data: LifeData, levels: Levels) -> Array:
    """Return the cycles whose units lived only a few of them, judged by the time on test for each failure."""
    first, second = levels.table.values()
    lived, failures = (np.bincount(levels.codes, data.counts * x) for x in (data.last_ages - data.entry, data.failed))
    return (first > 0) & (second > 0) & (lived < _FEW_CYCLES * (first + second) * failures)


@dataclass(frozen=True, eq=False, kw_only=True)
class CyclesModel(FactorModel):
    """The values are the law's shape or spread, if it has one, then the two rates of wear and the damage."""

    is_coarse: Array
    """The levels whose ages are taken as intervals of whole cycles."""

    @lazy
    def parameters(self) -> tuple[Parameter, ...]:
        """The shape or spread, then the three costs."""
        return (*(p for slot, p in enumerate(self.law.parameters) if slot != location_slot(self.law)), *_COSTS)

    @lazy
    def cycles(self) -> list[Cycle]:
        """The tested cycles."""
        return [Cycle(*lengths) for lengths in zip(*self.levels.table.values(), strict=True)]

    def level_name(self, code: int) -> str:
        """Return a tested cycle in words."""
        return self.cycles[code].describe().removeprefix("cycle ")

    def of_cycle(self, values: Values, first: Array, second: Array) -> Values:
        """Return the law's values under a cycle."""
        family, costs = family_of(self.law), costs_of(first, second)
        assert family
        rate = sum(value * costs[..., i] for i, value in enumerate(values[-3:]))
        own = list(values[:-3])
        own.insert(location_slot(self.law), family.from_location_scale(-np.log(rate), 1.0)[location_slot(self.law)])
        return own

    def plain_values(self, values: Values, factors: Mapping[str, Array]) -> Values:
        """Return the law's values under each row's cycle."""
        return self.of_cycle(values, *factors.values())

    def under(self, schedule: Schedule, at: Conditions | None = None) -> tuple[Model, Derive]:
        """Return the plain model, and the way to its values under any cycle."""
        check_schedule(schedule, 2)
        if at is not None or not schedule.repeats:
            raise LifeTestError("A fit over several cycles answers for a Cycle(T1, T2), with nothing else to set.")
        return self.plain, lambda values: self.of_cycle(values, *schedule.lengths)

    def at(self, given: Mapping[str, object]) -> tuple[Model, Derive]:
        """Return `under` for a cycle that is given by its factors."""
        lengths: list[Any] = [by_header(given, list(self.levels.table))[name] for name in self.levels.table]
        return self.under(Cycle(*lengths))

    def needs_conditions(self) -> str:
        """Return how to ask this model for one life."""
        return "Give the cycle, as in fit.under(Cycle(16, 8))."

    def rows_to_fit(self, data: LifeData) -> LifeData:
        """Return the data with short lives known only to whole cycles."""
        rows = self.is_coarse[self.codes]
        if not rows.any():
            return data
        period = np.array([cycle.period for cycle in self.cycles])[self.codes]
        # A failure exactly at the end of a cycle belongs to that cycle, and a survivor has completed it.
        slack = np.where(data.lower == data.upper, -SWITCH_TOLERANCE, SWITCH_TOLERANCE)
        lower = np.maximum(np.floor(data.lower / period * (1 + slack)) * period, data.entry)
        upper = np.maximum(np.ceil(data.upper / period * (1 - SWITCH_TOLERANCE)), 1) * period
        return replace(
            data, lower=np.where(rows, lower, data.lower), upper=np.where(rows, upper, data.upper), stated_scheme=None
        )

    def starts(self, rows: Rows, rough: Rough) -> list[Values]:
        """Return guesses that blame the conditions and the switch in different shares."""
        shared = [x for slot, x in enumerate(self.law.starts(rough)[0]) if slot != location_slot(self.law)]
        switchings = costs_of(*self.levels.table.values())[:, 2].max() or 1.0
        blames = ((0.7, 0.3, 0.3), (0.3, 0.7, 0.3), (0.2, 0.2, 3.0))
        return [[*shared, *(np.array(blame) / rough.scale / [1, 1, switchings])] for blame in blames]

    def check(self, rows: Rows, fixed: Mapping[str, float]) -> None:
        """Raise also where the cycles cannot tell the free costs apart."""
        existence.check_ages(self.law, rows)
        check_cycles(self.cycles, [p.name not in fixed for p in _COSTS])

    def switch_cost(self) -> Quantity:
        """Return the time in condition 1 that does as much harm as one switching."""
        return of_function(LOG, lambda values, _: np.log(values[-1]) - np.log(values[-3]))

    def break_even(self) -> Quantity:
        """Return the pause that saves as much wear as its switching costs. It is infinite if a pause saves none."""

        def point(values: Values, _: Array) -> Number:
            saved = values[-3] - values[-2]
            return np.where(saved > 0, np.log(values[-1]) - np.log(saved), np.inf)

        def residual(values: Values, psi: Array, _: Array) -> Number:
            return np.log(values[-1] * np.exp(-psi) + values[-2]) - np.log(values[-3])

        return Quantity(Kind.OTHER, LOG, point, residual)

    def cautions(self, peak: Peak, rows: Rows) -> list[str]:
        """Return the cycles that were fitted as whole ones."""
        coarse = listed(self.level_name(int(code)) for code in np.flatnonzero(self.is_coarse))
        text = (
            f"Under {coarse}, units lived fewer than about {_FEW_CYCLES} cycles, so their ages were fitted as "
            "intervals of whole cycles."
        )
        return [text] * bool(coarse)

    def tests(
        self, data: LifeData, fixed: Mapping[str, float], peak: Peak, progress: Progress
    ) -> dict[str, ChiSquareTest]:
        """Return the test for damage from the switch, and the ladder."""

        def no_switch_damage() -> dict[str, ChiSquareTest]:
            gain = peak.loglik - maximise(self, data, {**fixed, "switch_damage": 0.0}).loglik
            test = ChiSquareTest.of(2 * gain if peak.values[-1] > 0 else 0.0, 1)
            pvalue = test.pvalue / 2 if test.statistic else 1.0
            return {
                "no_switch_damage": replace(test, pvalue=pvalue, detail="half the χ² tail, as no damage is an edge")
            }

        ladder, can_be_none = ladder_of(self, data, fixed), "switch_damage" not in fixed and len(peak.theta) > 1
        found = those_that_exist(no_switch_damage) if can_be_none else {}
        if len(self.levels) > MOST_LEVELS:
            return found
        return found | those_that_exist(ladder.same_shape, partial(ladder.relation_fits, peak))


def check_cycles(cycles: list[Cycle], is_free: list[bool]) -> None:
    """Raise unless the cycles can tell the free costs apart, and name the cycles that would."""

    def suffice(tried: list[Cycle]) -> bool:
        return whitening(costs_of(*np.array([cycle.lengths for cycle in tried]).T)[:, is_free]) is not None

    if suffice(cycles):
        return
    first, second = (
        x or max(cycle.period for cycle in cycles) for x in max(cycles, key=lambda c: min(c.lengths)).lengths
    )
    offers = [Cycle(first / 4, second / 4), Cycle(first, 4 * second), Cycle(first + second, 0), Cycle(first, second)]
    groups = (list(more) for count in (1, 2, 3) for more in itertools.combinations(offers, count))
    more = listed(
        f"T1 = {number(c.lengths[0])}, T2 = {number(c.lengths[1])}"
        for c in next(m for m in groups if suffice(cycles + m))
    )
    raise NoEstimateError(
        f"These cycles cannot tell switching from wear. Testing {more} as well would. If nothing wears in condition 2, "
        "fix its wear at 0: then two values of T1 are enough."
    )

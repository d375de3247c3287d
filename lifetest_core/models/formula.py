"""`Formula`: a life × a clock × predictors. It says how any unit's parameter values follow from the model's."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from lifetest_core.data.levels import Levels
from lifetest_core.data.rows import Rows
from lifetest_core.fitting.quantity import Derive
from lifetest_core.jets import Array, Number, Values
from lifetest_core.laws.base import Family, Law, Parameter
from lifetest_core.laws.exponential import EXPONENTIAL
from lifetest_core.laws.standard import EXTREME_VALUE
from lifetest_core.lazy import lazy
from lifetest_core.models.base import Model
from lifetest_core.models.clocks.base import Clock, LogLife, Profiled
from lifetest_core.models.clocks.cycling import Cycling
from lifetest_core.models.predictors.copies import Combinations, Copies
from lifetest_core.models.predictors.effects import Effects, location_of, spread_of
from lifetest_core.models.predictors.predictor import Encoded, Predictor
from lifetest_core.models.predictors.terms import Relation

_CONSTANT_RATE = Family(EXTREME_VALUE, True, lambda v: (-np.log(v[0]), 1.0), lambda mu, _: (np.exp(-mu),))

T = TypeVar("T")


def family_of(law: Law) -> Family | None:
    """Return a law's location-scale family. The exponential law is the Weibull law with σ = 1."""
    return _CONSTANT_RATE if law is EXPONENTIAL else law.family


class Split(NamedTuple, Generic[T]):
    """A formula's values, or anything else that it has one of for each parameter, by part."""

    copies: Sequence[T]
    location: Sequence[T]
    spread: Sequence[T]
    clock: Sequence[T]


@dataclass(frozen=True, eq=False)
class Formula:
    """Each of the tested `levels` has the `plain` life at values of its own, made in three steps:

    1. It takes its group's `copies` of the life's parameters.
    2. The `location` predictor, through the `clock`, sets or moves the life's location.
    3. The `spread` predictor multiplies its σ.
    """

    plain: Model
    levels: Levels
    relation: Relation
    effects: Effects
    clock: Clock = field(default_factory=Clock)

    @classmethod
    def of_groups(cls, plain: Model, levels: Levels) -> Formula:
        """Return the formula in which each level has its own life, and all have one shape."""
        names = tuple(levels.table)
        return cls(plain, levels, Relation.of({}, None, names, levels.table), Effects(main=names, own_life=names))

    def _cells(self, names: tuple[str, ...]) -> Combinations:
        return Combinations.of([self.relation.terms[name] for name in names], self.relation.encoded_tests)

    @lazy
    def life_cells(self) -> Combinations:
        """The groups that each have a life of their own."""
        return self._cells(self.effects.own_life)

    @lazy
    def shape_cells(self) -> Combinations:
        """The groups that each have a shape of their own."""
        return self._cells(self.effects.own_shape)

    @lazy
    def is_location(self) -> list[bool]:
        """Which of the life's parameters set its location. Under a schedule there is one for each condition."""
        law = self.plain.law
        name = law.location or (law.scale[0] if law.scale else "")
        return [parameter.aliases[-1] == name for parameter in self.plain.parameters]

    @lazy
    def copies(self) -> Copies:
        """The life's parameters that no predictor or clock gives."""
        of_location = None if self.relation.has_stress or isinstance(self.clock, Cycling) else self.life_cells
        return Copies(self.plain.parameters, tuple(of_location if x else self.shape_cells for x in self.is_location))

    @lazy
    def location(self) -> Predictor:
        """The predictor of μ."""
        return location_of(self.relation, self.effects, self.life_cells, on_ages=self.plain.law.whole_line)

    @lazy
    def spread(self) -> Predictor:
        """The predictor of ln σ."""
        return spread_of(self.relation, self.effects)

    @lazy
    def parameters(self) -> tuple[Parameter, ...]:
        """Those of the copies, the location, the spread and the clock."""
        return (*self.copies.parameters, *self.location.parameters, *self.spread.parameters, *self.clock.parameters)

    def split(self, values: Sequence[T]) -> Split[T]:
        """Return the values by part."""
        first = len(self.copies.parameters)
        second = first + len(self.location)
        third = second + len(self.spread)
        return Split(values[:first], values[first:second], values[second:third], values[third:])

    @lazy
    def at_levels(self) -> dict[str, Array]:
        """The conditions of each level. Stresses that change within a unit are not among them."""
        return self.relation.encoded({k: x for k, x in self.levels.table.items() if k in self.factors})

    @property
    def factors(self) -> tuple[str, ...]:
        """What must be given to get one life."""
        return (*self.relation.terms, *self.clock.factors)

    def conditions_of(self, codes: Array) -> dict[str, Array]:
        """Return the conditions of rows at some levels."""
        return {name: values[codes] for name, values in self.at_levels.items()}

    def derive(self, conditions: Encoded, log_life: LogLife | None = None) -> Derive:
        """Return the way to the plain life's values under some conditions. `log_life` stands in for the clock."""
        pick = self.copies.picker(conditions)
        spread = self.spread.design(conditions) if self.spread else None
        if log_life is None and (self.location or self.clock.parameters):
            log_life = self.clock.log_life(self.location, conditions)

        def derive(values: Values) -> Values:
            parts = self.split(values)
            own = pick(parts.copies)
            if log_life is not None:
                own = self._located(own, log_life(parts.location, parts.clock))
            if spread is None:
                return own
            family = self.plain.law.family
            assert family
            mu, sigma = family.to_location_scale(own)
            return family.from_location_scale(mu, sigma * np.exp(self.spread.combine(parts.spread, spread)))

        return derive

    def _located(self, own: list[Number], mu: Number) -> list[Number]:
        """Return the life's values with its location set to μ, or where it has a copy of its own, moved by μ."""
        for slot, parameter in enumerate(self.plain.parameters):
            if self.is_location[slot]:
                own[slot] = parameter.at_location(mu) if own[slot] is None else parameter.moved(own[slot], mu)
        return own

    def level_name(self, code: int) -> str:
        """Return a tested level in words."""
        if isinstance(self.clock, Profiled):
            return f"Profile {self.levels.label(code)}".strip()
        if not self.relation.has_stress and not self.clock.factors:
            return self.levels.label(code)
        words = [self.relation.describe(self.levels.at(code))]
        if isinstance(self.clock, Cycling):
            words.append(self.clock.cycles[code].describe().removeprefix("cycle "))
        return ", ".join(filter(None, words))

    def failures(self, rows: Rows) -> Array:
        """Return each level's failures."""
        return rows.failures_by_code(len(self.levels))

    def failures_by_group(self, rows: Rows) -> dict[str, float]:
        """Return the failures of each group of each grouping factor. With several factors, a group names its own."""
        groups = [term for term in self.relation.terms.values() if term.is_group]
        failures = self.failures(rows) if groups else np.zeros(0)
        return {
            label if len(groups) == 1 else f"{term.name} {label}": float(count)
            for term in groups
            for label, count in zip(term.labels, np.bincount(self.at_levels[term.name], failures), strict=True)
        }

"""`Recipe`: what the parts of `by=` have asked for, and the model that it makes."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from lifetest_core.data.levels import Levels
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.schedules import Schedule
from lifetest_core.errors import LifeTestError
from lifetest_core.models import build_model
from lifetest_core.models.base import Model
from lifetest_core.models.clocks.base import Clock
from lifetest_core.models.clocks.cycling import Cycling
from lifetest_core.models.clocks.profiles import Profiles
from lifetest_core.models.formula import Formula
from lifetest_core.models.in_use import check_can_change
from lifetest_core.models.predictors.effects import Effects
from lifetest_core.models.predictors.terms import Relation
from lifetest_core.models.regression import Regression

SCALED_LAWS = ("weibull", "lognormal", "loglogistic", "exponential")
_MOST_GROUPS = 100
"""Each group is a parameter, so every bound grows slower with their number."""
_MOST_GENERAL_GROUPS = 12
"""The limit on the general route, whose derivatives grow with the square of the number of groups."""


def scaled_model(law: str, what: str) -> Model:
    """Return the plain model of a law in which stress can stretch time."""
    plain = build_model(law)
    if law not in SCALED_LAWS:
        raise _unsupported(
            f"{what} needs the Weibull, lognormal, log-logistic or exponential distribution. Choose one."
        )
    return plain


def _unsupported(text: str) -> LifeTestError:
    return LifeTestError(text, code="unsupported")


@dataclass(frozen=True)
class Grouping:
    """A factor that says what kind of unit each was. `ratio` is "common", "separate" or None, as in `Groups`."""

    name: str
    ratio: str | None = None
    has_own_shapes: bool = False


@dataclass(frozen=True, eq=False)
class Recipe:
    """A law under a schedule, the terms that act on it, its clock, and any `outer` model that is made of such lives."""

    data: LifeData
    law: str
    schedule: Schedule | None
    link: str

    stresses: Mapping[str, str] = field(default_factory=dict)
    temperature: str | None = None
    products: tuple[tuple[str, str], ...] = ()
    spread: tuple[str, ...] = ()
    groupings: tuple[Grouping, ...] = ()

    cycle: tuple[str, ...] = ()
    off: Mapping[str, float] = field(default_factory=dict)
    profiles: Profiles | None = None

    outer: Callable[[Recipe], Model] | None = None

    def inside(self, outer: Callable[[Recipe], Model]) -> Recipe:
        """Return the recipe whose model `outer` makes, from the finished recipe of the lives within it."""
        if self.outer:
            raise _unsupported(
                "Failure modes do not combine with hidden populations or a defective share. Filter to one mode, "
                "which counts the others as suspensions, or leave one of the two out."
            )
        return replace(self, outer=outer)

    def model(self) -> Model:
        """Return the model."""
        if self.outer:
            return self.outer(replace(self, outer=None))
        plain = build_model(self.law, self.schedule, self.link)
        if not (self.stresses or self.groupings or self.cycle):
            return plain
        self._check_parts_combine()
        if self.profiles:
            levels, relation, profiled = self.profiles.applied(self.data, self.stresses, self.temperature, self._groups)
            formula = Formula(plain, levels, relation, self._effects(plain), profiled)
            check_can_change(formula, profiled.changing)
        else:
            levels = self._levels()
            relation = Relation.of(self.stresses, self.temperature, self._groups, levels.table)
            for name, term in relation.terms.items():
                for bad, fault in term.faults(levels.table[name]):
                    levels.refuse(bad, name, fault)
            formula = Formula(plain, levels, relation, self._effects(plain), self._clock(levels, relation))
        model = Regression.of(formula)
        self._check_groups(model)
        return model

    @property
    def _groups(self) -> list[str]:
        return [grouping.name for grouping in self.groupings]

    def _check_parts_combine(self) -> None:
        names = [name.casefold() for name in (*self.stresses, *self._groups, *self.cycle)]
        if len(set(names)) < len(names):
            raise LifeTestError(
                "One column is given twice: as two stresses, or as two parts of the model. Give it once."
            )
        if self.cycle and self.profiles:
            raise _unsupported(
                "Several cycles do not combine with profiles. Write each cycle as a profile that repeats."
            )
        if self.off and not self.cycle:
            raise LifeTestError("The stress when off goes with a fit over several cycles. Add those, or leave it out.")
        if self.cycle and set(self.stresses.values()) - {"factor"} and not self.off:
            raise LifeTestError(
                "Which stress are the units under while they are off? Give it, as in Stress(…, off={'celsius': 25}).",
                code="needs_off_stress",
            )
        if self.cycle and ((self.stresses and not self.off) or any(x.ratio == "separate" for x in self.groupings)):
            raise _unsupported(
                "Over several cycles, kinds of unit differ by one common ratio. Fit them as such groups."
            )

    def _levels(self) -> Levels:
        """Return the tested levels, with each stress under the name that the user gave it."""
        names = [*self.stresses, *self._groups, *self.cycle]
        levels = Levels.of(self.data, names)
        return replace(levels, table=dict(zip(names, levels.table.values(), strict=True)))

    def _effects(self, plain: Model) -> Effects:
        stands_alone = len(self.groupings) == 1 and not self.stresses and not self.cycle
        usual = "separate" if stands_alone or plain.is_scheduled else "common"
        has_a_shape = len(plain.law.parameters) > 1
        return Effects(
            main=(*self.stresses, *self._groups),
            products=self.products,
            own_life=tuple(x.name for x in self.groupings if (x.ratio or usual) == "separate"),
            own_shape=tuple(x.name for x in self.groupings if x.has_own_shapes and has_a_shape),
            spread=self.spread,
        )

    def _clock(self, levels: Levels, relation: Relation) -> Clock:
        if not self.cycle:
            return Clock()
        for name in self.cycle:
            lengths = levels.table[name]
            is_length = lengths >= 0 if lengths.dtype.kind == "f" else np.zeros(len(lengths), bool)
            levels.refuse(~is_length, name, "is no length. Give a number, and 0 for a part that never comes")
        first, second = (levels.table[name] for name in self.cycle)
        levels.refuse(first + second == 0, self.cycle[1], "leaves the cycle with no length. Correct T1 or T2")
        for name, stress in self.off.items():
            for bad, fault in relation.terms[name].faults(np.array(stress), may_be_zero=True):
                if bad:
                    raise LifeTestError(f"“{name}” when off: {stress:g} {fault}.")
        return Cycling.of(self.data, levels, self.cycle, self.off)

    def _check_groups(self, model: Regression) -> None:
        law = model.law
        effects = model.formula.effects
        sizes = {name: len(model.relation.terms[name].labels) for name in self._groups}
        for name, size in sizes.items():
            if size < 2:
                raise LifeTestError(
                    f"Every unit has the same “{name}”, so there is nothing to compare. Fit them as one."
                )
        if sizes and law.has_threshold:
            raise _unsupported(f"Groups cannot share the distribution '{law.label}'. Choose one with no threshold.")
        size = max(sum(sizes.values()), len(model.formula.life_cells), len(model.formula.shape_cells))
        if size > (most := _MOST_GROUPS if model.is_linear else _MOST_GENERAL_GROUPS):
            raise LifeTestError(
                f"There are {size:,} groups, and this model takes {most}. Filter to fewer, or fit a stress."
            )
        has_no_shape = len(law.parameters) > 1 and not (law.location or law.scale)
        if has_no_shape and set(effects.own_shape) != set(sizes):
            raise _unsupported(f"The distribution '{law.label}' has no shape to share. Choose separate shapes.")
        if not law.location and set(effects.own_life) != set(sizes):
            raise _unsupported(
                f"With the distribution '{law.label}', groups have no common ratio. Choose separate ones."
            )

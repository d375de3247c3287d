"""What one switching costs, in a fit over several cycles."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from lifetest_core.errors import LifeTestError
from lifetest_core.fitting.quantity import LOG, Quantity, QuantityKind, of_function
from lifetest_core.jets import Array, Number, Values, plain
from lifetest_core.models.base import Model
from lifetest_core.models.clocks.cycling import Cycling
from lifetest_core.models.lives.first_of import FirstOf
from lifetest_core.models.regression import formulas

Costs = Callable[[Values], list[Number]]
"""From a fit's values to the life used per unit of time in each condition, and by one switching."""


def costs_at(model: Model, at: Mapping[str, object]) -> Costs:
    """Return the costs under some conditions. With several failure modes, these name one."""
    causes = formulas(model)
    if not causes or not isinstance(causes[0][1].clock, Cycling):
        raise LifeTestError("This needs a fit with by=Cycles(…).")
    code = 0
    if isinstance(model, FirstOf):
        named, at = model.named_mode(at)
        if named is None:
            raise LifeTestError(
                f"Each mode has its own cost of a switching. Name one, as in at={{{model.factor!r}: …}}."
            )
        code = named
    _, formula, own = causes[code]
    clock = formula.clock
    relation = formula.relation
    assert isinstance(clock, Cycling)
    if at and not relation.terms:
        raise LifeTestError("This fit has no stress or group to set. Leave at= out.")
    conditions = relation.encoded(relation.checked(at))

    def costs(values: Values) -> list[Number]:
        parts = formula.split(own(values))
        return clock.costs(formula.location, conditions, parts.location, parts.clock)

    return costs


def switch_cost(costs: Costs) -> Quantity:
    """Return the time in condition 1 that does as much harm as one switching."""

    def log_time(values: Values, at: Array) -> Number:
        wear_on, _, damage = costs(values)
        return np.log(damage) - np.log(wear_on)

    return of_function(LOG, log_time)


def break_even(costs: Costs) -> Quantity:
    """Return the pause that saves as much wear as its switching costs. It is infinite if a pause saves none."""

    def point(values: Values, _: Array) -> Number:
        wear_on, wear_off, damage = map(plain, costs(values))
        return np.where(wear_on > wear_off, np.log(damage) - np.log(wear_on - wear_off), np.inf)

    def residual(values: Values, psi: Array, _: Array) -> Number:
        wear_on, wear_off, damage = costs(values)
        return np.log(damage * np.exp(-psi) + wear_off) - np.log(wear_on)

    return Quantity(QuantityKind.OTHER, LOG, point, residual)

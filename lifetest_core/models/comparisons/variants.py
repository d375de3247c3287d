"""A formula without each of its terms, and with each term that it could have. None is ever chosen automatically."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

from lifetest_core.models.clocks.base import Profiled
from lifetest_core.models.formula import Formula
from lifetest_core.models.predictors.effects import Effects

T = TypeVar("T")


def _less(items: tuple[T, ...], item: T) -> tuple[T, ...]:
    return tuple(other for other in items if other != item)


def _product_name(first: str, second: str) -> str:
    return f"{first}²" if first == second else f"{first} × {second}"


def _own_life_varies_with(formula: Formula, name: str) -> list[str]:
    """Return what a factor's ratio changes with, if each of its groups has a life of its own."""
    if formula.relation.has_stress:
        return list(formula.relation.numeric)
    return ["condition"] if formula.plain.is_scheduled else list(_less(formula.effects.own_life, name))


def _dropped(formula: Formula) -> Iterator[tuple[str, Effects]]:
    effects = formula.effects
    in_a_product = {name for pair in effects.products for name in pair}
    for name in effects.own_life:
        if others := _own_life_varies_with(formula, name):
            in_a_product |= {name, *others}
    for name in effects.main:
        if name not in in_a_product:
            yield name, replace(effects, main=_less(effects.main, name), own_life=_less(effects.own_life, name))
    for pair in effects.products:
        yield _product_name(*pair), replace(effects, products=_less(effects.products, pair))
    if effects.own_life and (others := _own_life_varies_with(formula, effects.own_life[0])):
        names = dict.fromkeys([*effects.own_life, *others])
        yield " × ".join(names), replace(effects, own_life=())
    for name in effects.own_shape:
        yield f"spread by {name}", replace(effects, own_shape=_less(effects.own_shape, name))
    for name in effects.spread:
        yield f"spread by {name}", replace(effects, spread=_less(effects.spread, name))


def _added(formula: Formula) -> Iterator[tuple[str, Effects]]:
    effects = formula.effects
    plain = formula.plain
    terms = formula.relation.terms
    present = {frozenset(pair) for pair in effects.products}
    for first, second in itertools.combinations_with_replacement(effects.main, 2):
        is_implied = (first == second and terms[first].labels) or {first, second} & set(effects.own_life)
        if not is_implied and frozenset((first, second)) not in present:
            yield _product_name(first, second), replace(effects, products=(*effects.products, (first, second)))
    changing = formula.clock.changing if isinstance(formula.clock, Profiled) else ()
    for name in effects.main:
        if plain.is_scheduled and name not in effects.own_life:
            yield f"{name} × condition", replace(effects, own_life=(*effects.own_life, name))
        if len(plain.law.parameters) == 1 or name in (*effects.own_shape, *effects.spread, *changing):
            continue
        if terms[name].is_group:
            yield f"spread by {name}", replace(effects, own_shape=(*effects.own_shape, name))
        else:
            yield f"spread by {name}", replace(effects, spread=(*effects.spread, name))


def of(formula: Formula) -> Iterator[tuple[str, bool, Formula]]:
    """Yield a term, whether it is added and not dropped, and the formula that results.

    A term is not dropped while a product with it is in.
    """
    if not formula.plain.law.location:  # its groups share nothing, so there is no one term to take away
        return
    for is_added, changes in ((False, _dropped(formula)), (True, _added(formula))):
        for term, effects in changes:
            yield term, is_added, replace(formula, effects=effects)

"""A B-life against one stress, and the stress at which it meets a target. The lower bound of that is the safe one."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from lifetest_core.errors import LifeTestError, NoEstimateError
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.quantity import LINEAR, LOG, Quantity, QuantityKind, Scale
from lifetest_core.inference.quantities.comparisons import DerivedLife
from lifetest_core.jets import Array, Number, Values, plain
from lifetest_core.models.base import Model
from lifetest_core.models.predictors.terms import Term
from lifetest_core.text import listed

_REACH = 40.0
"""The stress is searched for within so many powers of e of those tested."""
_PLACES = 2001
"""The curve is first drawn at so many stresses, which lie closest together near the highest that was tested."""
_HALVINGS = 56
"""Enough to narrow that reach to rounding."""


def _along(model: Model, stress: str, others: Mapping[str, object]) -> tuple[Term, Callable[[Array], DerivedLife]]:
    """Return one stress's term, and the life at any values of it with the `others` held."""
    relation = model.relation
    if not relation or not relation.has_stress:
        raise LifeTestError("This needs a fit with by=Stress(…).")
    numeric = {name.casefold(): term for name, term in relation.numeric.items()}
    if (term := numeric.get(str(stress).casefold())) is None:
        raise LifeTestError(
            f"“{stress}” is no stress with numbers in this fit. Its terms are {listed(relation.terms)}."
        )
    model, own, others = model.of_named_mode(others)
    rest = {name: value for name, value in others.items() if str(name).casefold() != term.name.casefold()}
    held = model.checked({**rest, term.name: float(relation.tested[term.name][0])})

    def life_at(stresses: Array) -> DerivedLife:
        there, derive = model.given({**held, term.name: stresses})
        return DerivedLife(there, lambda values: derive(own(values)))

    return term, life_at


def _excess_hazard(life: DerivedLife, values: Values, ages: Array, share: float) -> Number:
    """Return a smooth measure that is above 0 where more than `share` have failed by the ages."""
    return life.model.excess_hazard(life.derive(values), ages, np.log(-np.log1p(-np.array(share))))


def life_over(model: Model, stress: str, stresses: Array, share: float, others: Mapping[str, object]) -> Quantity:
    """Return a B-life at many values of one stress, with the `others` held."""
    term, life_at = _along(model, stress, others)
    for bad, fault in term.faults(stresses):
        if bad.any():
            raise LifeTestError(f"“{term.name}”: {stresses[bad][0]:g} {fault}.")
    scale = LINEAR if model.whole_line else LOG

    def point(values: Values, at: Array) -> Number:
        life = life_at(at)
        return scale.working(life.model.age_at(life.derive(values), np.full(at.shape, -np.log1p(-share))))

    def residual(values: Values, psi: Array, at: Array) -> Number:
        return -_excess_hazard(life_at(at), values, scale.natural(psi), share)

    return Quantity(QuantityKind.OTHER, scale, point, residual, stresses)


def highest_stress(
    model: Model, peak: Peak, stress: str, life: float, share: float, others: Mapping[str, object]
) -> Quantity:
    """Return the value of one stress at which `share` fail by `life`, with the `others` held."""
    term, life_at = _along(model, stress, others)
    if not peak.is_reached:
        raise NoEstimateError(
            "These data give only lower bounds on life. Read that bound at the stress that you plan to use.",
            code="only_bounds",
        )
    assert model.relation
    tested = model.relation.tested[term.name]
    scale = LINEAR
    if term.kind != "linear":
        scale = Scale(lambda x: term.from_absolute(np.exp(x)), lambda s: np.log(term.absolute(s)), (-_REACH, _REACH))

    def spare_life(values: Values, psi: Array, _: object = None) -> Number:
        """Return a measure with the sign of B-life less the target, which falls as the stress rises."""
        return -_excess_hazard(life_at(scale.natural(psi)), values, np.full(np.shape(psi), life), share)

    def working(x: Array) -> Array:
        """Return ψ at a place in the search, which for a linear term spreads out from the tested stresses."""
        return tested.mean() + (np.ptp(tested) or 1.0) * np.sinh(x) if scale is LINEAR else x

    top = (
        np.arcsinh((tested.max() - tested.mean()) / (np.ptp(tested) or 1.0))
        if scale is LINEAR
        else scale.working(tested.max())
    )
    places = np.union1d(np.clip(top + np.sinh(np.linspace(-5, 5, _PLACES)) * 0.6, -_REACH, _REACH), [top, top + 1e-3])
    there = life_at(scale.natural(working(places)))
    lives = there.model.age_at(there.derive(peak.values), np.full(len(places), -np.log1p(-share)))
    start = int(np.searchsorted(places, top))
    if not lives[start + 1] < lives[start]:
        raise NoEstimateError(
            f"Life does not fall as “{term.name}” rises in this fit, so there is no highest stress.",
            code="no_highest_stress",
        )

    # A square, or a spread that follows stress, turns the curve round somewhere. The search stays this side of that.
    turns = np.flatnonzero(lives[1:] > lives[:-1] * (1 + 1e-9 * np.sign(lives[:-1])))
    first = turns[turns < start].max(initial=-1) + 1
    last = turns[turns > start].min(initial=len(places) - 1)
    if (first > 0 and lives[first] < life) or (last < len(places) - 1 and lives[last] > life):
        raise NoEstimateError(
            f"In this fit, life turns round against “{term.name}” before it meets that target. Use a straight relation "
            "with one shape, or test nearer to the use.",
            code="no_highest_stress",
        )
    least, most = places[first], places[last]

    def point(values: Values, at: Array) -> Array:
        shape = np.broadcast_shapes(at.shape, *(np.shape(plain(value)) for value in values))
        low, high = np.full(shape, least), np.full(shape, most)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            meets = plain(spare_life(values, working(middle))) > 0
            low = np.where(meets, middle, low)
            high = np.where(meets, high, middle)
        return np.select([high == most, low == least], [np.inf, -np.inf], working(low))

    return Quantity(QuantityKind.OTHER, scale, point, spare_life)

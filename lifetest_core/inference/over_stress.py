"""A B-life against one stress, and the stress at which it meets a target. The lower bound of that is the safe one."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from lifetest_core.errors import LifeTestError, NoEstimateError
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.quantity import LINEAR, LOG, Kind, Quantity, Scale, of_function
from lifetest_core.jets import Array, Number, Values
from lifetest_core.models.predictors.terms import Term
from lifetest_core.models.stress_model import StressModel
from lifetest_core.text import listed

_REACH = 40.0
"""The stress is searched for within so many powers of e of those tested."""
_HALVINGS = 56
"""Enough to narrow that reach to rounding."""


def _log_life(
    model: StressModel, stress: str, share: float, others: Mapping[str, object]
) -> tuple[Term, Callable[[Values, Array], Number]]:
    """Return one stress's term, and ln(B-life) as a function of the values and of that stress."""
    relation = model.relation
    numeric = {name.casefold(): term for name, term in relation.terms.items() if term.kind != "factor"}
    if (term := numeric.get(str(stress).casefold())) is None:
        raise LifeTestError(
            f"“{stress}” is no stress with numbers in this fit. Its terms are {listed(relation.terms)}."
        )
    rest = {name: value for name, value in others.items() if str(name).casefold() != term.name.casefold()}
    held = relation.checked({**rest, term.name: float(relation.tested[term.name][0])})
    z = model.family.standard.inverse(-np.log1p(-np.array(share)))

    def log_life(values: Values, stresses: Array) -> Number:
        return model.location(values, *relation.design({**held, term.name: stresses})) + model.split(values)[1] * z

    return term, log_life


def life_over(model: StressModel, stress: str, stresses: Array, share: float, others: Mapping[str, object]) -> Quantity:
    """Return a B-life at many values of one stress, with the `others` held."""
    term, log_life = _log_life(model, stress, share, others)
    for bad, fault in term.faults(stresses):
        if bad.any():
            raise LifeTestError(f"“{term.name}”: {stresses[bad][0]:g} {fault}.")
    return of_function(LOG, log_life, stresses)


def highest_stress(
    model: StressModel, peak: Peak, stress: str, life: float, share: float, others: Mapping[str, object]
) -> Quantity:
    """Return the value of one stress at which `share` fail by `life`, with the `others` held."""
    term, log_life = _log_life(model, stress, share, others)
    if not peak.is_reached:
        raise NoEstimateError(
            "These data give only lower bounds on life. Read that bound at the stress that you plan to use."
        )
    tested = model.relation.tested[term.name]
    scale = LINEAR
    if term.kind != "linear":
        scale = Scale(lambda x: term.from_absolute(np.exp(x)), lambda s: np.log(term.absolute(s)), (-_REACH, _REACH))

    def spare_life(values: Values, psi: Array, _: object = None) -> Number:
        """Return ln(B-life/target), which falls as the stress rises."""
        return log_life(values, scale.natural(psi)) - np.log(life)

    def point(values: Values, at: Array) -> Array:
        def working(x: Array) -> Array:
            return tested.mean() + (np.ptp(tested) or 1.0) * np.sinh(x) if scale is LINEAR else x

        shape = np.broadcast_shapes(at.shape, *map(np.shape, values))
        low, high = np.full(shape, -_REACH), np.full(shape, _REACH)
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            meets = spare_life(values, working(middle)) > 0
            low, high = np.where(meets, middle, low), np.where(meets, high, middle)
        return np.select([high == _REACH, low == -_REACH], [np.inf, -np.inf], working(low))

    top = scale.working(tested.max())
    at_top, above = spare_life(
        peak.values, np.array([top, top + 1e-3 * (1.0 if scale is not LINEAR else np.ptp(tested) or 1.0)])
    )
    if not above < at_top:
        raise NoEstimateError(f"Life does not fall as “{term.name}” rises in this fit, so there is no highest stress.")
    return Quantity(Kind.OTHER, scale, point, spare_life)

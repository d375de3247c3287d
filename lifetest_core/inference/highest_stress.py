"""The stress at which a B-life meets a target. Its lower bound is the safe stress."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from lifetest_core.errors import LifeTestError, NoEstimateError
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.quantity import LINEAR, Kind, Quantity, Scale
from lifetest_core.jets import Array, Number, Values
from lifetest_core.models.stress_model import StressModel
from lifetest_core.text import listed

_REACH = 40.0
"""The stress is searched for within so many powers of e of those tested."""
_HALVINGS = 56
"""Enough to narrow that reach to rounding."""


def highest_stress(
    model: StressModel, peak: Peak, stress: str, life: float, share: float, others: Mapping[str, object]
) -> Quantity:
    """Return the value of one stress at which `share` fail by `life`, with the `others` held."""
    relation = model.relation
    numeric = {name.casefold(): term for name, term in relation.terms.items() if term.kind != "factor"}
    if (term := numeric.get(str(stress).casefold())) is None:
        raise LifeTestError(
            f"The stress must be one that is a number: {listed((t.name for t in numeric.values()), 'or')}."
        )
    if not peak.is_reached:
        raise NoEstimateError(
            "These data give only lower bounds on life. Read that bound at the stress that you plan to use."
        )
    tested = relation.tested[term.name]
    held = relation.checked(
        {**{k: x for k, x in others.items() if str(k).casefold() != term.name.casefold()}, term.name: float(tested[0])}
    )
    scale = LINEAR
    if term.kind != "linear":
        scale = Scale(lambda x: term.from_absolute(np.exp(x)), lambda s: np.log(term.absolute(s)), (-_REACH, _REACH))
    z = model.family.standard.inverse(-np.log1p(-np.array(share)))

    def spare_life(values: Values, psi: Array, _: object = None) -> Number:
        """Return ln(B-life/target), which falls as the stress rises."""
        location = model.location(values, *relation.design({**held, term.name: scale.natural(psi)}))
        return location + model.split(values)[1] * z - np.log(life)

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

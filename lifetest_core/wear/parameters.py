"""A fitted path's parameters, in the user's own time unit."""

from __future__ import annotations

import numpy as np

from lifetest_core.laws.base import Parameter
from lifetest_core.wear.model import WearModel
from lifetest_core.wear.repeated import Repeated

LABELS = {
    "start": "Mean start",
    "slope": "Mean slope",
    "start_spread": "Spread of the starts",
    "slope_spread": "Spread of the slopes",
    "correlation": "Their correlation",
    "sigma": "Spread of a reading",
}


def of_the_stresses(model: WearModel) -> dict[str, Parameter]:
    """Return each stress's coefficient by its name. They are named and signed as in a life fit."""
    coefficients = (term.parameters()[0] for term in model.sample.speeds.relation.terms.values())
    return {f"{p.name} coefficient" if p.name in LABELS else p.name: p for p in coefficients}


@np.errstate(all="ignore")
def of(model: WearModel) -> dict[str, float]:
    """Return the parameters of y = start + slope·h(age), at the lowest of each stress that was tested."""
    speeds = model.sample.speeds
    lowest = speeds.of({name: tested.min(keepdims=True) for name, tested in speeds.relation.tested.items()})
    log_speed = model.log_speed(lowest)[0] - np.log(model.sample.oldest)
    stretch, shift = model.sample.path.stretch_and_shift(log_speed)
    change = np.array([[1.0, shift], [0.0, stretch]])
    start, slope = change @ model.mean
    covariance = change @ model.covariance @ change.T
    values = {"start": start, "slope": slope}
    if isinstance(model, Repeated):
        spreads = np.sqrt(np.diag(covariance))
        values |= {
            "start_spread": spreads[0],
            "slope_spread": spreads[1],
            "correlation": covariance[0, 1] / spreads.prod(),
        }
    values |= {"sigma": model.sigma, **dict(zip(of_the_stresses(model), model.coefficients, strict=True))}
    return {name: float(value) for name, value in values.items()}

"""The scalars that get intervals. Each is a function of the parameters, and a constraint on them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lifetest_core.fitting.quantity import LINEAR, LOG, LOG_HAZARD, LOGIT, Quantity, QuantityKind, Scale, of_function
from lifetest_core.jets import Array, Number, Values
from lifetest_core.laws.base import Domain, Parameter
from lifetest_core.models import Model
from lifetest_core.models.lifetime import BOUND_CYCLES


def parameter(index: int, described: Parameter, limit: float | None = None) -> Quantity:
    """Return one parameter. A threshold is searched for on the log of its distance to `limit`, the first failure."""
    at = np.array([float(index)])
    if described.domain.is_threshold and limit is not None:
        scale = Scale(lambda x: limit - np.exp(-x), lambda g: -np.log(limit - g), LOG.limits)
        return of_function(scale, lambda values, _: -np.log(limit - values[index]), at, QuantityKind.PARAMETER)
    if described.domain is Domain.SHARE:
        return of_function(
            LOGIT, lambda values, _: np.log(values[index]) - np.log1p(-values[index]), at, QuantityKind.PARAMETER
        )
    if described.domain in (Domain.POSITIVE, Domain.NON_NEGATIVE):
        return replace(
            of_function(LOG, lambda values, _: np.log(values[index]), at, QuantityKind.PARAMETER), linear=True
        )
    return replace(of_function(LINEAR, lambda values, _: values[index], at, QuantityKind.PARAMETER), linear=True)


def reliability(model: Model, ages: Array) -> Quantity:
    """Return R at each age."""
    return Quantity(
        QuantityKind.RELIABILITY,
        LOG_HAZARD,
        lambda values, at: np.log(model.cumulative_hazard(values, at)),
        lambda values, psi, at: model.excess_hazard(values, at, psi),
        ages,
    )


def quantile(model: Model, shares: Array) -> Quantity:
    """Return the age by which each share has failed."""
    scale = LINEAR if model.whole_line else LOG
    return Quantity(
        QuantityKind.QUANTILE,
        scale,
        lambda values, at: scale.working(model.age_at(values, -np.log1p(-at))),
        lambda values, psi, at: -model.excess_hazard(values, scale.natural(psi), np.log(-np.log1p(-at))),
        shares,
        linear=True,
    )


def has_costly_mean(model: Model) -> bool:
    """Return whether the mean life takes a numerical integral."""
    return not model.law.mean or (model.is_scheduled and not model.refits_quickly)


def _over_life(kind: QuantityKind, scale: Scale, model: Model, integral: Callable[[Model, Values], Number]) -> Quantity:
    coarse = model.coarse(BOUND_CYCLES)
    return Quantity(
        kind,
        scale,
        lambda values, _: integral(model, values),
        lambda values, psi, _: integral(coarse, values) - psi,
        linear=model.whole_line,
        costly=has_costly_mean(model),
    )


def mean(model: Model) -> Quantity:
    """Return the mean life."""
    scale = LINEAR if model.whole_line else LOG
    return _over_life(QuantityKind.MEAN, scale, model, lambda used, values: scale.working(used.mean_life(values)))


def time_in(model: Model, condition: int) -> Quantity:
    """Return the expected time lived in a condition."""
    return _over_life(QuantityKind.OTHER, LOG, model, lambda used, values: np.log(used.time_lived(values)[condition]))


def failure_share(model: Model, condition: int) -> Quantity:
    """Return a condition's share of all failures."""

    def log_odds(used: Model, values: Values) -> Number:
        shares = used.failure_shares(values)
        return np.log(shares[condition]) - np.log(sum(shares[:condition] + shares[condition + 1 :]))

    return _over_life(QuantityKind.OTHER, LOGIT, model, log_odds)


def speed_ratio(model: Model, top: int, bottom: int) -> Quantity:
    """Return how many times as fast one condition uses up life as another, for a model that has `speeds`."""

    def log_ratio(values: Values, _: Array) -> Number:
        speeds = model.speeds(values)
        return np.log(speeds[top]) - np.log(speeds[bottom])

    return of_function(LOG, log_ratio)

"""The scalars that get intervals. Each is a function of the parameters, and a constraint on them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

from lifetest_core.jets import Array, Number, Values
from lifetest_core.laws.base import Domain, Parameter
from lifetest_core.models import Model
from lifetest_core.models.lifetime import failure_shares, mean_life, time_lived

BOUND_CYCLES = 32
"""Cycles taken one by one while searching for a bound. The rest are summed smoothly, which hardly moves it."""


@dataclass(frozen=True)
class Scale:
    """An unbounded working scale ψ. A search that passes `limits` has found no bound."""

    natural: Callable[[Array], Array]
    working: Callable[[Array], Array]
    limits: tuple[float, float] = (-np.inf, np.inf)
    rising: bool = True

    @property
    def is_logarithmic(self) -> bool:
        """Whether a step of 1 in ψ means the same in any time unit."""
        return bool(np.isfinite(self.limits[0]))


LINEAR = Scale(lambda x: x, lambda x: x)
LOG = Scale(np.exp, np.log, (-460.0, 460.0))
LOGIT = Scale(special.expit, special.logit, (-200.0, 30.0))
LOG_HAZARD = Scale(lambda x: np.exp(-np.exp(x)), lambda r: np.log(-np.log(r)), (-700.0, 7.0), rising=False)


@dataclass(frozen=True)
class Quantity:
    """One scalar for each entry of `at`, such as the reliability at several ages.

    `point(values, at)` is ψ, and `residual(values, ψ₀, at)` has the sign of ψ − ψ₀ and accepts jets. The residual of a
    B-life compares hazards at a fixed age, so it stays smooth when the B-life crosses a switch.
    """

    kind: str
    scale: Scale
    point: Callable[[Values, Array], Number]
    residual: Callable[[Values, Array, Array], Number]
    at: Array = field(default_factory=lambda: np.zeros(1))
    linear: bool = False
    """Whether, for a location-scale law, the constraint is a fixed quantile or parameter."""


def of_function(
    kind: str, scale: Scale, function: Callable[[Values, Array], Number], at: Array | None = None
) -> Quantity:
    """Return the quantity whose working value is `function(values, at)`."""
    cases = np.zeros(1) if at is None else at
    return Quantity(kind, scale, function, lambda values, psi, at: function(values, at) - psi, cases)


def parameter(index: int, described: Parameter, limit: float | None = None) -> Quantity:
    """Return one parameter. A threshold is searched for on the log of its distance to `limit`, the first failure."""
    at = np.array([float(index)])
    if described.domain.is_threshold and limit is not None:
        scale = Scale(lambda x: limit - np.exp(-x), lambda g: -np.log(limit - g), LOG.limits)
        return of_function("parameter", scale, lambda values, _: -np.log(limit - values[index]), at)
    if described.domain in (Domain.POSITIVE, Domain.NON_NEGATIVE):
        return replace(of_function("parameter", LOG, lambda values, _: np.log(values[index]), at), linear=True)
    return replace(of_function("parameter", LINEAR, lambda values, _: values[index], at), linear=True)


def _excess_hazard(model: Model, values: Values, ages: Array, log_hazard: Array) -> Number:
    """Return a smooth measure with the sign of H(ages) − exp(log_hazard), as nearly linear as the law allows."""
    law = model.law
    if law.family and not model.is_scheduled:
        return law.family.standardise(values, ages) - law.family.standard.inverse(np.exp(log_hazard))
    if law.has_threshold and law.inverse:
        return ages - law.inverse(values, np.exp(log_hazard))
    return np.log(model.coarse(BOUND_CYCLES).cumulative_hazard(values, ages)) - log_hazard


def reliability(model: Model, ages: Array) -> Quantity:
    """Return R at each age."""
    return Quantity(
        "reliability",
        LOG_HAZARD,
        lambda values, at: np.log(model.cumulative_hazard(values, at)),
        lambda values, psi, at: _excess_hazard(model, values, at, psi),
        ages,
    )


def quantile(model: Model, shares: Array) -> Quantity:
    """Return the age by which each share has failed."""
    scale = LINEAR if model.whole_line else LOG
    return Quantity(
        "quantile",
        scale,
        lambda values, at: scale.working(model.age_at(values, -np.log1p(-at))),
        lambda values, psi, at: -_excess_hazard(model, values, scale.natural(psi), np.log(-np.log1p(-at))),
        shares,
        linear=True,
    )


def _over_life(kind: str, scale: Scale, model: Model, integral: Callable[[Model, Values], Number]) -> Quantity:
    coarse = model.coarse(BOUND_CYCLES)
    return Quantity(
        kind,
        scale,
        lambda values, _: integral(model, values),
        lambda values, psi, _: integral(coarse, values) - psi,
        linear=model.whole_line,
    )


def mean(model: Model) -> Quantity:
    """Return the mean life."""
    scale = LINEAR if model.whole_line else LOG
    return _over_life("mean", scale, model, lambda used, values: scale.working(mean_life(used, values)))


def time_in(model: Model, condition: int) -> Quantity:
    """Return the expected time lived in a condition."""
    return _over_life("time", LOG, model, lambda used, values: np.log(time_lived(used, values)[condition]))


def failure_share(model: Model, condition: int) -> Quantity:
    """Return a condition's share of all failures."""

    def log_odds(used: Model, values: Values) -> Number:
        shares = failure_shares(used, values)
        return np.log(shares[condition]) - np.log(sum(shares[:condition] + shares[condition + 1 :]))

    return _over_life("share", LOGIT, model, log_odds)

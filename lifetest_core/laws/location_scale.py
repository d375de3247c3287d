"""The six laws that are a standard law on the age or on its logarithm."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import special

from lifetest_core.jets import Array, Number, Values, apply, plain, where
from lifetest_core.laws.base import Domain, Family, Law, Parameter, Rough
from lifetest_core.laws.standard import EXTREME_VALUE, LOGISTIC, NORMAL, Standard

SHAPE = Parameter("shape", "Shape", "β")
SCALE = Parameter("scale", "Scale", "η", time_power=1)
_ON_AGE = (Parameter("mu", "Location", "μ", Domain.REAL, 1), Parameter("sigma", "Spread", "σ", time_power=1))
_ON_LOG = (Parameter("mu", "Mean of ln life", "μ", Domain.REAL), Parameter("sigma", "Spread of ln life", "σ"))


def _law(name: str, label: str, family: Family, parameters: tuple[Parameter, ...], **more: Any) -> Law:
    def log_hazard(values: Values, ages: Array) -> Number:
        _, sigma = family.to_location_scale(values)
        stretch = np.log(sigma) + (np.log(ages) if family.on_log else 0.0)
        return apply(family.standardise(values, ages), family.standard.log_hazard) - stretch

    def cumulative(values: Values, ages: Array) -> Number:
        return apply(family.standardise(values, ages), family.standard.cumulative)

    def inverse(values: Values, hazard: Array) -> Array:
        mu, sigma = family.to_location_scale(values)
        y = mu + sigma * family.standard.inverse(hazard)
        return np.exp(y) if family.on_log else y

    def starts(rough: Rough) -> list[Values]:
        if family.on_log:
            guesses = [(np.log(rough.scale), 1 / rough.shape), (np.log(rough.mean), 1.0)]
        else:
            guesses = [(rough.scale, rough.scale / rough.shape), (rough.mean, rough.mean)]
        return [family.from_location_scale(*guess) for guess in guesses]

    on_age = not family.on_log
    return Law(
        name,
        label,
        parameters,
        log_hazard,
        cumulative,
        starts,
        inverse,
        family=family,
        location="scale" if SCALE in parameters else "mu",
        whole_line=on_age,
        finite_at_zero=on_age,
        **more,
    )


def _from_shape_and_scale(values: Values) -> tuple[Number, Number]:
    shape, scale = values
    return np.log(scale), 1 / shape


def _with_shape(name: str, label: str, standard: Standard, mean: Callable[[Values], Number], about: str) -> Law:
    """Return a law on the log of the age whose parameters are the shape 1/σ and the scale exp(μ)."""
    family = Family(standard, True, _from_shape_and_scale, lambda mu, sigma: (1 / sigma, np.exp(mu)))
    return _law(name, label, family, (SHAPE, SCALE), mean=mean, scale=("scale", 1.0, lambda x: x), about=about)


def _mu_and_sigma(values: Values) -> tuple[Number, Number]:
    mu, sigma = values
    return mu, sigma


def _as_given(standard: Standard, *, on_log: bool) -> Family:
    """Return a family whose parameters are μ and σ themselves."""
    return Family(standard, on_log, _mu_and_sigma, lambda mu, sigma: (mu, sigma))


def _no_wear_out(values: Sequence[float], rough: Rough) -> str | None:
    mu, _ = values
    if mu > -rough.typical:
        return None
    return (
        "the data show no wear-out there. This distribution's hazard can only rise with age, so the likelihood "
        "keeps climbing towards a constant failure rate (μ → −∞). Use the exponential or the Weibull distribution"
    )


def _on_age(name: str, label: str, standard: Standard, standard_mean: float, about: str) -> Law:
    """Return a law on the age itself."""

    def mean(values: Values) -> Number:
        mu, sigma = values
        return mu + standard_mean * sigma

    return _law(name, label, _as_given(standard, on_log=False), _ON_AGE, mean=mean, edge=_no_wear_out, about=about)


def _weibull_mean(values: Values) -> Number:
    shape, scale = values
    return scale * np.exp(special.gammaln(1 + 1 / shape))


def _lognormal_mean(values: Values) -> Number:
    mu, sigma = values
    return np.exp(mu + sigma * sigma / 2)


def _loglogistic_mean(values: Values) -> Number:
    shape, scale = values
    finite = scale * np.exp(special.gammaln(1 + 1 / shape) + special.gammaln(1 - 1 / shape))
    return where(plain(shape) > 1, finite, np.inf)


WEIBULL = _with_shape(
    "weibull",
    "Weibull",
    EXTREME_VALUE,
    _weibull_mean,
    "A shape below 1 is early failure, 1 is random failure, and above 1 is wear-out.",
)
LAWS = (
    WEIBULL,
    _on_age("normal", "Normal", NORMAL, 0.0, "Wear-out, symmetric about a mean life."),
    _law(
        "lognormal",
        "Lognormal",
        _as_given(NORMAL, on_log=True),
        _ON_LOG,
        mean=_lognormal_mean,
        scale=("mu", 0.0, np.exp),
        about="Damage that grows in proportion to itself, such as fatigue or corrosion.",
    ),
    _with_shape("loglogistic", "Log-logistic", LOGISTIC, _loglogistic_mean, "Like the lognormal, with heavier tails."),
    _on_age("logistic", "Logistic", LOGISTIC, 0.0, "Like the normal, with heavier tails."),
    _on_age("extreme_value", "Extreme value", EXTREME_VALUE, -np.euler_gamma, "A hazard that grows exponentially."),
)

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
        stretch = np.log(family.to_location_scale(values)[1]) + (np.log(ages) if family.on_log else 0.0)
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


def _with_shape(name: str, label: str, standard: Standard, mean: Callable[[Values], Number], about: str) -> Law:
    family = Family(standard, True, lambda v: (np.log(v[1]), 1 / v[0]), lambda mu, sigma: (1 / sigma, np.exp(mu)))
    return _law(name, label, family, (SHAPE, SCALE), mean=mean, scale=("scale", 1.0, lambda x: x), about=about)


def _as_given(standard: Standard, on_log: bool) -> Family:
    return Family(standard, on_log, lambda v: (v[0], v[1]), lambda mu, sigma: (mu, sigma))


def _no_wear_out(values: Sequence[float], rough: Rough) -> str | None:
    if values[0] > -rough.typical:
        return None
    return (
        "the data show no wear-out there. This distribution's hazard can only rise with age, so the likelihood "
        "keeps climbing "
        "towards a constant failure rate (μ → −∞). Use the exponential or the Weibull distribution"
    )


def _on_age(name: str, label: str, standard: Standard, offset: float, about: str) -> Law:
    family = _as_given(standard, False)
    return _law(name, label, family, _ON_AGE, mean=lambda v: v[0] + offset * v[1], edge=_no_wear_out, about=about)


def _loglogistic_mean(values: Values) -> Number:
    shape, scale = values
    finite = scale * np.exp(special.gammaln(1 + 1 / shape) + special.gammaln(1 - 1 / shape))
    return where(plain(shape) > 1, finite, np.inf)


WEIBULL = _with_shape(
    "weibull",
    "Weibull",
    EXTREME_VALUE,
    lambda v: v[1] * np.exp(special.gammaln(1 + 1 / v[0])),
    "A shape below 1 is early failure, 1 is random failure, and above 1 is wear-out.",
)
LAWS = (
    WEIBULL,
    _on_age("normal", "Normal", NORMAL, 0.0, "Wear-out, symmetric about a mean life."),
    _law(
        "lognormal",
        "Lognormal",
        _as_given(NORMAL, True),
        _ON_LOG,
        mean=lambda v: np.exp(v[0] + v[1] * v[1] / 2),
        scale=("mu", 0.0, np.exp),
        about="Damage that grows in proportion to itself, such as fatigue or corrosion.",
    ),
    _with_shape("loglogistic", "Log-logistic", LOGISTIC, _loglogistic_mean, "Like the lognormal, with heavier tails."),
    _on_age("logistic", "Logistic", LOGISTIC, 0.0, "Like the normal, with heavier tails."),
    _on_age("extreme_value", "Extreme value", EXTREME_VALUE, -np.euler_gamma, "A hazard that grows exponentially."),
)

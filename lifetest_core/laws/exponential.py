"""The exponential law: a constant failure rate."""

import numpy as np

from lifetest_core.jets import Array, Number, Values
from lifetest_core.laws.base import Domain, Law, Parameter

RATE = Parameter("rate", "Failure rate", "λ", Domain.NON_NEGATIVE, -1)


def _log_hazard(values: Values, ages: Array) -> Number:
    (rate,) = values
    return np.log(rate) + np.zeros_like(ages)


def _cumulative(values: Values, ages: Array) -> Number:
    (rate,) = values
    return rate * ages


def _inverse(values: Values, hazard: Array) -> Array:
    (rate,) = values
    return hazard / rate


def _mean(values: Values) -> Number:
    (rate,) = values
    return 1 / rate


EXPONENTIAL = Law(
    "exponential",
    "Exponential",
    (RATE,),
    log_hazard=_log_hazard,
    cumulative=_cumulative,
    starts=lambda rough: [(1 / rough.mean,)],
    inverse=_inverse,
    mean=_mean,
    location="rate",
    finite_at_zero=True,
    can_concentrate=False,
    about="A constant failure rate: no early failure and no wear-out.",
)

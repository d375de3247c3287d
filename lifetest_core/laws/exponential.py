"""The exponential law: a constant failure rate."""

import numpy as np

from lifetest_core.laws.base import Domain, Law, Parameter

RATE = Parameter("rate", "Failure rate", "λ", Domain.NON_NEGATIVE, -1)

EXPONENTIAL = Law(
    "exponential",
    "Exponential",
    (RATE,),
    log_hazard=lambda v, ages: np.log(v[0]) + np.zeros_like(ages),
    cumulative=lambda v, ages: v[0] * ages,
    starts=lambda rough: [(1 / rough.mean,)],
    inverse=lambda v, hazard: hazard / v[0],
    mean=lambda v: 1 / v[0],
    location="rate",
    finite_at_zero=True,
    can_concentrate=False,
    about="A constant failure rate: no early failure and no wear-out.",
)

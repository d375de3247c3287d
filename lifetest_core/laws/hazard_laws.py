"""Laws built from a hazard function (Dubey 1960, chapter VI)."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from lifetest_core.jets import Array, Number, Values, plain, where
from lifetest_core.laws.base import Domain, Law, Parameter, Rough

_CONSTANT = (
    "the hazard does not fall with age, and the distribution has become the exponential law. Use that, or "
    "the Weibull distribution"
)
_SPREAD = (0.03, 1.0, 30.0)


def _lomax_edge(values: Sequence[float], rough: Rough) -> str:
    if values[1] > rough.typical:
        return _CONSTANT
    return (
        "b runs to 0, and the distribution has become a Pareto distribution, with hazard a/age. Try the Weibull or "
        "lognormal distribution"
    )


LOMAX = Law(
    "lomax",
    "Lomax",
    (Parameter("a", "Tail index", "a"), Parameter("b", "Time scale", "b", time_power=1)),
    log_hazard=lambda v, ages: np.log(v[0] / (v[1] + ages)),
    cumulative=lambda v, ages: v[0] * np.log1p(ages / v[1]),
    starts=lambda rough: [(k * rough.typical / rough.mean + 0.1 * k, k * rough.typical) for k in _SPREAD],
    inverse=lambda v, hazard: v[1] * np.expm1(hazard / v[0]),
    mean=lambda v: where(plain(v[0]) > 1, v[1] / (v[0] - 1), np.inf),
    finite_at_zero=True,
    can_concentrate=False,
    scale=("b", 1.0, lambda x: x),
    edge=_lomax_edge,
    about="A hazard a/(b + age) that falls as the weak units drop out.",
)


def _decaying_inverse(values: Values, hazard: Array) -> Array:
    used = values[1] * hazard / values[0]
    return np.where(used < 1, -np.log1p(-used) / values[1], np.inf)


DECAYING = Law(
    "decaying_hazard",
    "Decaying hazard",
    (Parameter("a", "Hazard when new", "a", time_power=-1), Parameter("b", "Rate of decay", "b", time_power=-1)),
    log_hazard=lambda v, ages: np.log(v[0]) - v[1] * ages,
    cumulative=lambda v, ages: -v[0] / v[1] * np.expm1(-v[1] * ages),
    starts=lambda rough: [((1 + k) / rough.mean, k / rough.typical) for k in (0.03, 0.5, 2.0)],
    inverse=_decaying_inverse,
    mean=lambda v: np.full(np.shape(plain(v[0] * v[1])), np.inf),
    never_failing=lambda v: np.exp(-v[0] / v[1]),
    finite_at_zero=True,
    can_concentrate=False,
    edge=lambda v, rough: _CONSTANT if v[1] * rough.typical < 1 else None,
    about="A hazard a·exp(−b·age) that dies away, so that some units never fail.",
)


def _logistic_cumulative(values: Values, ages: Array) -> Number:
    alpha, beta, cap = values
    growth = beta * ages
    near = np.abs(plain(growth)) <= 1
    # Near β = 0 the closed form is 0/0: write it as a product of factors that each tend to a finite limit.
    slope = np.exp(special.log_expit(alpha)) * ages * special.exprel(where(near, growth, 0.0))
    rise = slope * beta
    shrink = where(np.abs(plain(rise)) < 1e-4, 1 - rise * (1 / 2 - rise * (1 / 3 - rise / 4)), np.log1p(rise) / rise)
    return cap * where(near, slope * shrink, (special.log_expit(-alpha) - special.log_expit(-alpha - growth)) / beta)


def _logistic_inverse(values: Values, hazard: Array) -> Array:
    alpha, beta, cap = values
    used = hazard / cap
    growth = np.expm1(beta * used) / special.expit(alpha)
    level = beta * used - special.log_expit(-alpha)
    age = np.where(beta * used > 1, level + np.log(-np.expm1(-level)) - alpha, np.log1p(growth)) / beta
    return np.where(beta == 0, used / special.expit(alpha), np.where(growth > -1, age, np.inf))


def _logistic_starts(rough: Rough) -> list[tuple[float, float, float]]:
    alpha = float(special.logit(min(1 / rough.mean, 0.9)))
    return [(alpha - k, k / rough.typical, 1.0) for k in (-1.0, 0.0, rough.shape)]


LOGISTIC_HAZARD = Law(
    "logistic_hazard",
    "Logistic hazard",
    (
        Parameter("alpha", "Log-odds of the hazard when new", "α", Domain.REAL),
        Parameter("beta", "Growth of the log-odds", "β", Domain.REAL, -1),
        Parameter("kappa", "Greatest hazard", "κ", time_power=-1),
    ),
    log_hazard=lambda v, ages: np.log(v[2]) + special.log_expit(v[0] + v[1] * ages),
    cumulative=_logistic_cumulative,
    starts=_logistic_starts,
    inverse=_logistic_inverse,
    never_failing=lambda v: where(plain(v[1]) < 0, np.exp(-special.log_expit(-v[0]) * v[2] / v[1]), 0.0),
    finite_at_zero=True,
    can_concentrate=False,
    defaults={"kappa": 1.0},
    edge=lambda v, rough: (
        "the hazard sits at its cap κ or jumps to it, and the distribution has become an exponential distribution "
        "with that rate. "
        "Fix kappa at a higher value, or use the exponential distribution with or without a threshold"
    ),
    about="An S-shaped hazard that levels off at κ (1 unless you fix it), so the fit depends on the time unit.",
)

POLYNOMIAL = Law(
    "polynomial_hazard",
    "Polynomial hazard",
    tuple(
        Parameter(f"a{power}", f"{label} term of the hazard", f"a{'₀₁₂'[power]}", Domain.NON_NEGATIVE, -1 - power)
        for power, label in enumerate(("Constant", "Linear", "Square"))
    ),
    log_hazard=lambda v, ages: np.log(v[0] + ages * (v[1] + ages * v[2])),
    cumulative=lambda v, ages: ages * (v[0] + ages * (v[1] / 2 + ages * (v[2] / 3))),
    starts=lambda rough: [tuple(1 / (3 * rough.mean * rough.typical**power) for power in range(3))],
    finite_at_zero=True,
    can_concentrate=False,
    about="A hazard a₀ + a₁·age + a₂·age² with no negative term: random failure plus wear-out.",
)

LAWS = (LOMAX, DECAYING, LOGISTIC_HAZARD, POLYNOMIAL)

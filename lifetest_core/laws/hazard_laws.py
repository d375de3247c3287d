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


def _lomax_log_hazard(values: Values, ages: Array) -> Number:
    a, b = values
    return np.log(a / (b + ages))


def _lomax_cumulative(values: Values, ages: Array) -> Number:
    a, b = values
    return a * np.log1p(ages / b)


def _lomax_inverse(values: Values, hazard: Array) -> Array:
    a, b = values
    return b * np.expm1(hazard / a)


def _lomax_mean(values: Values) -> Number:
    a, b = values
    return where(plain(a) > 1, b / (a - 1), np.inf)


def _lomax_starts(rough: Rough) -> list[Values]:
    """Return guesses with b far below, at and far above a typical age."""
    return [(k * rough.typical / rough.mean + 0.1 * k, k * rough.typical) for k in (0.03, 1.0, 30.0)]


def _lomax_edge(values: Sequence[float], rough: Rough) -> str:
    _, b = values
    if b > rough.typical:
        return _CONSTANT
    return (
        "b runs to 0, and the distribution has become a Pareto distribution, with hazard a/age. Try the Weibull or "
        "lognormal distribution"
    )


LOMAX = Law(
    "lomax",
    "Lomax",
    (Parameter("a", "Tail index", "a"), Parameter("b", "Time scale", "b", time_power=1)),
    log_hazard=_lomax_log_hazard,
    cumulative=_lomax_cumulative,
    starts=_lomax_starts,
    inverse=_lomax_inverse,
    mean=_lomax_mean,
    finite_at_zero=True,
    can_concentrate=False,
    scale=("b", 1.0, lambda x: x),
    edge=_lomax_edge,
    about="A hazard a/(b + age) that falls as the weak units drop out.",
)


def _decaying_log_hazard(values: Values, ages: Array) -> Number:
    a, b = values
    return np.log(a) - b * ages


def _decaying_cumulative(values: Values, ages: Array) -> Number:
    a, b = values
    return -a / b * np.expm1(-b * ages)


def _decaying_inverse(values: Values, hazard: Array) -> Array:
    a, b = values
    used = b * hazard / a  # the share of a/b, which is all the hazard that there is
    return np.where(used < 1, -np.log1p(-used) / b, np.inf)


def _decaying_mean(values: Values) -> Number:
    """Return ∞ for each set of values, since some units never fail."""
    a, b = values
    return np.full(np.shape(plain(a * b)), np.inf)


def _decaying_never_failing(values: Values) -> Number:
    a, b = values
    return np.exp(-a / b)


def _decaying_edge(values: Sequence[float], rough: Rough) -> str | None:
    _, b = values
    return _CONSTANT if b * rough.typical < 1 else None


DECAYING = Law(
    "decaying_hazard",
    "Decaying hazard",
    (Parameter("a", "Hazard when new", "a", time_power=-1), Parameter("b", "Rate of decay", "b", time_power=-1)),
    log_hazard=_decaying_log_hazard,
    cumulative=_decaying_cumulative,
    starts=lambda rough: [((1 + k) / rough.mean, k / rough.typical) for k in (0.03, 0.5, 2.0)],
    inverse=_decaying_inverse,
    mean=_decaying_mean,
    never_failing=_decaying_never_failing,
    finite_at_zero=True,
    can_concentrate=False,
    edge=_decaying_edge,
    about="A hazard a·exp(−b·age) that dies away, so that some units never fail.",
)


def _logistic_log_hazard(values: Values, ages: Array) -> Number:
    alpha, beta, cap = values
    return np.log(cap) + special.log_expit(alpha + beta * ages)


def _logistic_cumulative(values: Values, ages: Array) -> Number:
    alpha, beta, cap = values
    growth = beta * ages
    near = np.abs(plain(growth)) <= 1
    # Near β = 0 the closed form is 0/0: write it as a product of factors that each tend to a finite limit.
    slope = np.exp(special.log_expit(alpha)) * ages * special.exprel(where(near, growth, 0.0))
    rise = slope * beta
    shrink = where(np.abs(plain(rise)) < 1e-4, 1 - rise * (1 / 2 - rise * (1 / 3 - rise / 4)), np.log1p(rise) / rise)
    closed_form = (special.log_expit(-alpha) - special.log_expit(-alpha - growth)) / beta
    return cap * where(near, slope * shrink, closed_form)


def _logistic_inverse(values: Values, hazard: Array) -> Array:
    alpha, beta, cap = values
    used = hazard / cap
    growth = np.expm1(beta * used) / special.expit(alpha)
    level = beta * used - special.log_expit(-alpha)
    age = np.where(beta * used > 1, level + np.log(-np.expm1(-level)) - alpha, np.log1p(growth)) / beta
    return np.where(beta == 0, used / special.expit(alpha), np.where(growth > -1, age, np.inf))


def _logistic_never_failing(values: Values) -> Number:
    alpha, beta, cap = values
    return where(plain(beta) < 0, np.exp(-special.log_expit(-alpha) * cap / beta), 0.0)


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
    log_hazard=_logistic_log_hazard,
    cumulative=_logistic_cumulative,
    starts=_logistic_starts,
    inverse=_logistic_inverse,
    never_failing=_logistic_never_failing,
    finite_at_zero=True,
    can_concentrate=False,
    defaults={"kappa": 1.0},
    edge=lambda values, rough: (
        "the hazard sits at its cap κ or jumps to it, and the distribution has become an exponential distribution "
        "with that rate. Fix kappa at a higher value, or use the exponential distribution with or without a threshold"
    ),
    about="An S-shaped hazard that levels off at κ (1 unless you fix it), so the fit depends on the time unit.",
)


def _polynomial_log_hazard(values: Values, ages: Array) -> Number:
    a0, a1, a2 = values
    return np.log(a0 + ages * (a1 + ages * a2))


def _polynomial_cumulative(values: Values, ages: Array) -> Number:
    a0, a1, a2 = values
    return ages * (a0 + ages * (a1 / 2 + ages * (a2 / 3)))


POLYNOMIAL = Law(
    "polynomial_hazard",
    "Polynomial hazard",
    (
        Parameter("a0", "Constant term of the hazard", "a₀", Domain.NON_NEGATIVE, time_power=-1),
        Parameter("a1", "Linear term of the hazard", "a₁", Domain.NON_NEGATIVE, time_power=-2),
        Parameter("a2", "Square term of the hazard", "a₂", Domain.NON_NEGATIVE, time_power=-3),
    ),
    log_hazard=_polynomial_log_hazard,
    cumulative=_polynomial_cumulative,
    starts=lambda rough: [tuple(1 / (3 * rough.mean * rough.typical**power) for power in range(3))],
    finite_at_zero=True,
    can_concentrate=False,
    about="A hazard a₀ + a₁·age + a₂·age² with no negative term: random failure plus wear-out.",
)

LAWS = (LOMAX, DECAYING, LOGISTIC_HAZARD, POLYNOMIAL)

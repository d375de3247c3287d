"""The gamma law."""

import numpy as np
from scipy import special

from lifetest_core.jets import Array, Jet, Number, Values, plain
from lifetest_core.laws.base import Law, Parameter


@np.errstate(all="ignore")
def _tail_hazard(shape: Array, x: Array) -> Array:
    """Return −ln Q(shape, x), with its precision in both tails."""
    shape, x = np.broadcast_arrays(shape, x)
    result = np.empty(x.shape)
    early = x < shape
    result[early] = -np.log1p(-special.gammainc(shape[early], x[early]))
    result[~early] = -np.log(special.gammaincc(shape[~early], x[~early]))
    far = result > 600
    if far.any():  # Q underflows, and Legendre's continued fraction has converged within a few terms
        k = shape[far]
        y = x[far]
        fraction = y
        for i in range(12, 0, -1):
            fraction = y + 2 * i - 1 - k - i * (i - k) / fraction
        result[far] = y - k * np.log(y) + special.gammaln(k) + np.log(fraction)
    return result


def _cumulative(values: Values, ages: Array) -> Number:
    shape = values[0]
    scaled = ages / values[1]
    k = plain(shape)
    x = plain(scaled)
    value = _tail_hazard(k, x)
    if not isinstance(shape, Jet) and not isinstance(scaled, Jet):
        return value
    hazard = np.exp((k - 1) * np.log(x) - x - special.gammaln(k) + value)
    dx = scaled - x
    result = value + dx * (hazard + dx * (hazard * (hazard + (k - 1) / x - 1) / 2))
    if not isinstance(shape, Jet):
        return result
    # The incomplete gamma function has no closed derivative in its shape: five points on ln H give nine digits.
    step = 0.004 * np.minimum(k, np.sqrt(k))
    a, b, c, d = (np.log(_tail_hazard(k + i * step, x) / value) for i in (-2, -1, 1, 2))
    slope = (a - 8 * b + 8 * c - d) / (12 * step)
    curve = (16 * (b + c) - a - d) / (12 * step**2)
    usable = np.isfinite(curve)
    by_shape = np.where(usable, value * slope, 0.0)
    twice = np.where(usable, value * (curve + slope**2), 0.0)
    dk = shape - k
    return result + dk * (by_shape + dk * (twice / 2) + dx * (hazard * (np.log(x) - special.digamma(k) + by_shape)))


def _log_hazard(values: Values, ages: Array) -> Number:
    shape, scale = values
    x = ages / scale
    return shape * np.log(x) - x - special.gammaln(shape) - np.log(ages) + _cumulative(values, ages)


def _inverse(values: Values, hazard: Array) -> Array:
    shape, hazard = np.broadcast_arrays(plain(values[0]), hazard)
    x = np.where(
        hazard < 1, special.gammaincinv(shape, -np.expm1(-hazard)), special.gammainccinv(shape, np.exp(-hazard))
    )
    far = (hazard > 600) & np.isfinite(hazard)
    if far.any():
        k = shape[far]
        wanted = hazard[far]
        guess = wanted + k + np.sqrt(2 * wanted * k)
        for _ in range(30):
            reached = _tail_hazard(k, guess)
            guess -= (reached - wanted) / np.exp((k - 1) * np.log(guess) - guess - special.gammaln(k) + reached)
        x[far] = guess
    return x * values[1]


GAMMA = Law(
    "gamma",
    "Gamma",
    (Parameter("shape", "Shape", "k"), Parameter("scale", "Scale", "θ", time_power=1)),
    _log_hazard,
    _cumulative,
    starts=lambda rough: [(rough.shape**1.7, rough.scale / rough.shape**1.7), (1.0, rough.mean)],
    inverse=_inverse,
    mean=lambda v: v[0] * v[1],
    location="scale",
    scale=("scale", 1.0, lambda x: x),
    about="Failure after a number of random shocks. The hazard levels off with age.",
)

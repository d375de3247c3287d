"""The gamma law."""

import numpy as np
from scipy import special

from lifetest_core.jets import Array, Jet, Number, Values, plain
from lifetest_core.laws.base import Law, Parameter, Rough

_UNDERFLOW = 600
"""Past this cumulative hazard, the reliability Q is too near the smallest float to be used."""
_FRACTION_TERMS = 12
_NEWTON_STEPS = 30
_SHAPE_STEP = 0.004
"""The step of the differences in the shape k, as a share of the smaller of k and √k."""


@np.errstate(all="ignore")
def _tail_hazard(shape: Array, x: Array) -> Array:
    """Return −ln Q(shape, x), with its precision in both tails."""
    shape, x = np.broadcast_arrays(shape, x)
    result = np.empty(x.shape)
    early = x < shape
    result[early] = -np.log1p(-special.gammainc(shape[early], x[early]))
    result[~early] = -np.log(special.gammaincc(shape[~early], x[~early]))
    far = result > _UNDERFLOW
    if far.any():  # Q underflows, and Legendre's continued fraction has converged within a few terms
        k = shape[far]
        y = x[far]
        fraction = y
        for i in range(_FRACTION_TERMS, 0, -1):
            fraction = y + 2 * i - 1 - k - i * (i - k) / fraction
        result[far] = y - k * np.log(y) + special.gammaln(k) + np.log(fraction)
    return result


def _cumulative(values: Values, ages: Array) -> Number:
    """Return H. For jets it is written as its Taylor series to second order in x = age/scale and the shape k."""
    shape, scale = values
    scaled = ages / scale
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
    by_shape, twice_by_shape = _derivatives_in_shape(k, x, value)
    by_shape_and_x = hazard * (np.log(x) - special.digamma(k) + by_shape)
    dk = shape - k
    return result + dk * (by_shape + dk * (twice_by_shape / 2) + dx * by_shape_and_x)


def _derivatives_in_shape(k: Array, x: Array, value: Array) -> tuple[Array, Array]:
    """Return the first and second derivatives of H in the shape, where H is `value`.

    The incomplete gamma function has no closed derivative in its shape: five points on ln H give nine digits.
    """
    step = _SHAPE_STEP * np.minimum(k, np.sqrt(k))
    far_below, below, above, far_above = (np.log(_tail_hazard(k + i * step, x) / value) for i in (-2, -1, 1, 2))
    slope = (far_below - 8 * below + 8 * above - far_above) / (12 * step)
    curve = (16 * (below + above) - far_below - far_above) / (12 * step**2)
    usable = np.isfinite(curve)
    return np.where(usable, value * slope, 0.0), np.where(usable, value * (curve + slope**2), 0.0)


def _log_hazard(values: Values, ages: Array) -> Number:
    shape, scale = values
    x = ages / scale
    return shape * np.log(x) - x - special.gammaln(shape) - np.log(ages) + _cumulative(values, ages)


def _inverse(values: Values, hazard: Array) -> Array:
    shape, scale = values
    shape, hazard = np.broadcast_arrays(plain(shape), hazard)
    x = np.where(
        hazard < 1, special.gammaincinv(shape, -np.expm1(-hazard)), special.gammainccinv(shape, np.exp(-hazard))
    )
    far = (hazard > _UNDERFLOW) & np.isfinite(hazard)
    if far.any():
        k = shape[far]
        wanted = hazard[far]
        guess = wanted + k + np.sqrt(2 * wanted * k)
        for _ in range(_NEWTON_STEPS):
            reached = _tail_hazard(k, guess)
            guess -= (reached - wanted) / np.exp((k - 1) * np.log(guess) - guess - special.gammaln(k) + reached)
        x[far] = guess
    return x * scale


def _mean(values: Values) -> Number:
    shape, scale = values
    return shape * scale


def _starts(rough: Rough) -> list[Values]:
    """Return a gamma law with about the spread of the rough Weibull fit, and the exponential law."""
    shape = rough.shape**1.7
    return [(shape, rough.scale / shape), (1.0, rough.mean)]


GAMMA = Law(
    "gamma",
    "Gamma",
    (Parameter("shape", "Shape", "k"), Parameter("scale", "Scale", "θ", time_power=1)),
    _log_hazard,
    _cumulative,
    starts=_starts,
    inverse=_inverse,
    mean=_mean,
    location="scale",
    scale=("scale", 1.0, lambda x: x),
    about="Failure after a number of random shocks. The hazard levels off with age.",
)

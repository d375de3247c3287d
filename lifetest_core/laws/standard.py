"""The three standard laws behind the location-scale family. Each function gives value, slope and curvature in z."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import special

from lifetest_core.jets import Array, Number, apply

Curve: TypeAlias = Callable[[Array], tuple[Array, Array, Array]]
_LOG_ROOT_2PI = 0.5 * np.log(2 * np.pi)
_FAR_LEFT = -30
"""Below this z the normal hazard is its density, and is about to underflow."""
_FAR_RIGHT = 40
"""Above this z the derivatives of the normal log hazard cancel, and come from their asymptotic series."""


@dataclass(frozen=True)
class Standard:
    """A law with no parameters. `inverse` gives z from the cumulative hazard.

    `growth(z, step)` is H(z + step) − H(z) for z above 0, without the cancellation of subtracting two large numbers.
    """

    name: str
    cumulative: Curve
    log_hazard: Curve
    log_density: Curve
    inverse: Callable[[Array], Array]
    growth: Callable[[Number, Number], Number]


def _extreme_cumulative(z: Array) -> tuple[Array, Array, Array]:
    hazard = np.exp(np.minimum(z, 600.0))  # R is already exactly 0 here, and sums of such terms stay finite
    return hazard, hazard, hazard


def _extreme_density(z: Array) -> tuple[Array, Array, Array]:
    hazard = np.exp(z)
    return z - hazard, 1 - hazard, -hazard


def _normal_hazard(z: Array) -> Array:
    return np.sqrt(2 / np.pi) / special.erfcx(z / np.sqrt(2))


def _normal_cumulative(z: Array) -> tuple[Array, Array, Array]:
    hazard = _normal_hazard(z)
    return -special.log_ndtr(-z), hazard, hazard * (hazard - z)


def _normal_log_hazard(z: Array) -> tuple[Array, Array, Array]:
    hazard = _normal_hazard(z)
    value = np.where(z < _FAR_LEFT, -z * z / 2 - _LOG_ROOT_2PI, np.log(hazard))
    slope = hazard - z
    curve = hazard * (hazard - z) - 1
    far = z > _FAR_RIGHT
    if np.any(far):
        u = 1 / (z * z)
        slope = np.where(far, (1 - u * (2 - u * (10 - u * (74 - u * 706)))) / z, slope)
        curve = np.where(far, -u * (1 - u * (6 - u * (50 - u * (518 - u * 6354)))), curve)
    return value, slope, curve


def _logistic_cumulative(z: Array) -> tuple[Array, Array, Array]:
    small = np.exp(-np.abs(z))
    inverse = 1 / (1 + small)
    return np.maximum(z, 0) + np.log1p(small), np.where(z > 0, inverse, small * inverse), small * inverse * inverse


def _logistic_log_hazard(z: Array) -> tuple[Array, Array, Array]:
    value, slope, curve = _logistic_cumulative(-z)
    return -value, slope, -curve


def _logistic_density(z: Array) -> tuple[Array, Array, Array]:
    value, slope, curve = _logistic_cumulative(z)
    return z - 2 * value, 1 - 2 * slope, -2 * curve


EXTREME_VALUE = Standard(
    "extreme value",
    _extreme_cumulative,
    lambda z: (z, np.ones_like(z), np.zeros_like(z)),
    _extreme_density,
    np.log,
    lambda z, step: np.exp(z) * np.expm1(step),
)
NORMAL = Standard(
    "normal",
    _normal_cumulative,
    _normal_log_hazard,
    lambda z: (-z * z / 2 - _LOG_ROOT_2PI, -z, np.full_like(z, -1.0)),
    lambda hazard: -special.ndtri_exp(-hazard),
    lambda z, step: step * (z + step / 2) + apply(z + step, _normal_log_hazard) - apply(z, _normal_log_hazard),
)
LOGISTIC = Standard(
    "logistic",
    _logistic_cumulative,
    _logistic_log_hazard,
    _logistic_density,
    lambda hazard: hazard + np.log(-np.expm1(-hazard)),
    lambda z, step: step - apply(z + step, _logistic_log_hazard) + apply(z, _logistic_log_hazard),
)

"""Bounds that are exact: χ² and F for the exponential laws, and the bound on a rate with no failure."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
import scipy
from scipy import special

from lifetest_core.fitting.quantity import Quantity, QuantityKind
from lifetest_core.jets import Array, plain
from lifetest_core.quadrature import gauss_rule

ExactBounds: TypeAlias = Callable[[Quantity, float], tuple[Array, Array] | None]
"""From a quantity and the chance in each tail: the lower and upper bounds, or None if it has no exact ones."""


def _gamma_ends(k: float, tail: float) -> Array:
    return np.array([special.gammaincinv(k, tail), special.gammainccinv(k, tail)])


def one_parameter(failures: int, values_at: Callable[[float], Sequence[float]]) -> ExactBounds:
    """Return bounds where failures × (true rate / estimated rate) ~ Gamma(failures), as in a type II test.

    `values_at(ratio)` gives the parameters at that ratio. Every quantity is monotone in it.
    """

    def bounds(quantity: Quantity, tail: float) -> tuple[Array, Array]:
        ends = [quantity.point(values_at(y / failures), quantity.at) for y in _gamma_ends(failures, tail)]
        low, high = (np.broadcast_to(quantity.scale.natural(np.ravel(plain(end))), len(quantity.at)) for end in ends)
        nominal = tail <= 0.5
        return (
            (np.minimum(low, high), np.maximum(low, high))
            if nominal
            else (np.maximum(low, high), np.minimum(low, high))
        )

    return bounds


def zero_rates(exposures: dict[int, float]) -> ExactBounds:
    """Return the bound −ln(tail)/exposure for the rates, by index, that had no event."""

    def bounds(quantity: Quantity, tail: float) -> tuple[Array, Array] | None:
        if quantity.kind is not QuantityKind.PARAMETER or int(quantity.at[0]) not in exposures:
            return None
        return np.zeros(1), np.array([-np.log(tail) / exposures[int(quantity.at[0])]])

    return bounds


def guarantee_time(units: int, failures: int, first: float, time_on_test: float) -> ExactBounds:
    """Return bounds for the two-parameter exponential law on type II data.

    With U the time on test past the first failure t₁, E = n·rate·(t₁ − G) ~ Exp(1) and Y = rate·U ~ Gamma(r − 1) are
    independent. The age at cumulative hazard L is t₁ + U·(L − E/n)/Y, which makes (age − t₁)/U a pivot.
    """
    k = failures - 1
    edges = np.concatenate([[0.0], 2.0 ** np.arange(-30, 1), np.arange(2, 41)])

    def below(hazard: float, slope: float) -> float:
        """Return Pr((L − E/n)/Y ≤ slope)."""
        if slope == 0:
            return float(np.exp(-units * hazard))
        turns = units * (hazard - slope * np.append(0.0, special.gammaincinv(k, special.ndtr(np.arange(-7, 7.1, 0.5)))))
        e, weights = gauss_rule(np.unique(np.concatenate([edges, np.clip(turns, 0, edges[-1])])))
        limit = np.maximum((hazard - e / units) / slope, 0.0)
        return float((weights * np.exp(-e)) @ (special.gammaincc if slope > 0 else special.gammainc)(k, limit))

    def age(hazard: float, chance: float) -> float:
        root = scipy.optimize.brentq(lambda x: below(hazard, np.sinh(x) / units / k) - chance, -60, 60, xtol=1e-12)
        return float(first + time_on_test * np.sinh(root) / units / k)

    def surviving(at: float, chance: float) -> float:
        slope = (at - first) / time_on_test
        if below(0.0, slope) <= chance:
            return 1.0
        return float(
            np.exp(-np.exp(scipy.optimize.brentq(lambda x: below(np.exp(x), slope) - chance, -80, 80, xtol=1e-12)))
        )

    def bounds(quantity: Quantity, tail: float) -> tuple[Array, Array] | None:
        if quantity.kind is QuantityKind.OTHER:
            return None
        if quantity.kind is QuantityKind.PARAMETER and quantity.at[0] == 0:
            low, high = _gamma_ends(k, tail) / time_on_test
            return np.array([low]), np.array([high])
        solve: Callable[[float, float], float]
        if quantity.kind is QuantityKind.RELIABILITY:
            solve = surviving
            cases = quantity.at
        else:
            hazard = {
                QuantityKind.QUANTILE: -np.log1p(-quantity.at),
                QuantityKind.MEAN: np.ones(1),
                QuantityKind.PARAMETER: np.zeros(1),
            }
            solve = age
            cases = hazard[quantity.kind]
        return np.array([solve(case, tail) for case in cases]), np.array([solve(case, 1 - tail) for case in cases])

    return bounds

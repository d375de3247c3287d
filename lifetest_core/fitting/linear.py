"""A location-scale law whose location is linear in each row's factors: z = (y − x·β − offset)/σ.

On the coordinates (β/σ, 1/σ), z is linear and the log-likelihood is concave.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifetest_core.data.rows import Rows
from lifetest_core.fitting.likelihood import BLOCK, Likelihood
from lifetest_core.fitting.spaces import Space
from lifetest_core.jets import Array, Number, Values, plain
from lifetest_core.laws.base import Family
from lifetest_core.laws.standard import Curve

_YOUNGEST = 1e-200
"""Stands in for age 0, whose logarithm drops out of the likelihood wherever that age is allowed."""


def response(family: Family, ages: Array) -> Array:
    """Return y: the ages, or their logarithms."""
    return np.log(np.maximum(ages, _YOUNGEST)) if family.on_log else ages


@dataclass(frozen=True, eq=False)
class LinearSpace(Space):
    """(a, b) with σ = spread/b and β = centre + σ·basis·a. With σ fixed there is no b.

    The basis makes the columns of the design uncorrelated. A fixed coefficient has a row of zeros in it.
    """

    centre: Array
    basis: Array
    spread: float
    is_spread_free: bool
    join: Callable[[Sequence[Number], Number], list[Number]]
    """From β and σ to the model's parameter values."""
    split: Callable[[Values], tuple[Sequence[Number], Number]]
    is_logarithmic = False

    def values(self, coordinates: Sequence[Number]) -> list[Number]:
        """Return all parameter values, the fixed ones too."""
        sigma = self.spread / coordinates[-1] if self.is_spread_free else np.float64(self.spread)
        coefficients = []
        for centre, row in zip(self.centre, self.basis, strict=True):
            terms = [coordinates[k] * row[k] for k in np.flatnonzero(row).tolist()]
            coefficients.append(sigma * sum(terms[1:], terms[0]) + centre if terms else centre)
        return self.join(coefficients, sigma)

    def theta(self, values: Values) -> Array:
        """Return the coordinates of these values."""
        coefficients, sigma = self.split(values)
        *coefficients, sigma = np.broadcast_arrays(*map(plain, coefficients), plain(sigma))
        moved = np.array([(beta - centre) / sigma for beta, centre in zip(coefficients, self.centre, strict=True)])
        a = np.linalg.pinv(self.basis, rcond=0) @ moved
        return np.concatenate([a, [self.spread / sigma]]) if self.is_spread_free else a


@dataclass(frozen=True)
class _Block:
    """Some rows' z = θ·slopes + fixed. The axes are sample, coordinate and row."""

    slopes: Array
    fixed: Array | float
    weight: Array

    def of(self, members: Array) -> _Block:
        if len(self.slopes) == 1:
            return self
        fixed = self.fixed if isinstance(self.fixed, float) else self.fixed[members]
        return _Block(self.slopes[members], fixed, self.weight[members])

    def z(self, theta: Array) -> Array:
        product = theta.T @ self.slopes[0] if len(self.slopes) == 1 else (theta.T[:, None] @ self.slopes)[:, 0]
        return product if isinstance(self.fixed, float) else product + self.fixed


def _first(slopes: Array, weight: Array) -> Array:
    """Return Σ weight·slopes over the rows."""
    return (slopes @ weight[..., None])[..., 0]


def _second(slopes: Array, weight: Array) -> Array:
    """Return Σ weight·slopes·slopesᵀ over the rows."""
    return (slopes * weight[:, None]) @ slopes.swapaxes(1, 2)


class LinearLikelihood(Likelihood):
    """The log-likelihood with its derivatives written out. `design` and `offset` have a row for each level."""

    space: LinearSpace

    def __init__(self, space: LinearSpace, family: Family, design: Array, offset: Array, rows: Rows) -> None:
        self.space = space
        self.width = rows.width
        self._standard = family.standard
        self.is_concave = not rows.entered.age.size
        location = offset + design @ space.centre
        columns = -(design @ space.basis).T

        def block(ages: Array, weight: Array, codes: Array) -> _Block:
            ages, weight, codes = (np.atleast_2d(x) for x in (ages, weight, codes))
            y = (response(family, ages) - location[codes]) / space.spread
            slopes = columns.take(codes, axis=1)
            if space.is_spread_free:
                return _Block(np.concatenate([slopes, y[None]]).swapaxes(0, 1), 0.0, weight)
            return _Block(slopes.swapaxes(0, 1), y, weight)

        self._points: list[tuple[Curve, _Block]] = []
        self._spans: list[tuple[_Block, _Block]] = []
        for piece in rows.pieces(BLOCK // 2):
            assert piece.codes
            if piece.failed.age.size:
                self._points.append((family.standard.log_density, block(*piece.failed, piece.codes.failed)))
            ages = np.concatenate([piece.running.age, piece.entered.age], -1)
            if ages.size:
                signed = np.concatenate([-piece.running.weight, piece.entered.weight], -1)
                codes = np.concatenate([piece.codes.running, piece.codes.entered], -1)
                survived = block(np.where(ages > 0, ages, 1.0), signed * (ages > 0), codes)
                self._points.append((family.standard.cumulative, survived))
            lower, upper, weight = piece.intervals
            if weight.size:  # the lower end's weight marks the intervals that have one
                opening = block(np.where(lower > 0, lower, upper), (lower > 0) * 1.0, piece.codes.intervals)
                self._spans.append((opening, block(upper, weight, piece.codes.intervals)))
        self._failures = np.atleast_1d(rows.failed.weight.sum(-1))
        jacobian = (rows.failed.weight * response(family, rows.failed.age)).sum(-1) if family.on_log else 0.0
        self._constant = -jacobian - self._failures * math.log(space.spread)

    def value(self, theta: Array, members: Array) -> Array:
        """Return the value alone for one block of points."""
        return self._sums(theta, members, slopes=False)[0]

    def derivatives(self, theta: Array, members: Array) -> tuple[Array, Array, Array]:
        """Return value, gradient and Hessian for one block of points."""
        value, gradient, hessian = self._sums(theta, members, slopes=True)
        return value, gradient.T, hessian.transpose(1, 2, 0)

    def _sums(self, theta: Array, members: Array, *, slopes: bool) -> tuple[Array, Array, Array]:
        size, count = theta.shape
        key: Any = members if len(self._failures) > 1 else ...
        value = self._constant[key] + np.zeros(count)
        gradient = np.zeros((count, size))
        hessian = np.zeros((count, size, size))
        if self.space.is_spread_free:
            failures = self._failures[key]
            b = theta[-1]
            value += failures * np.log(b)
            gradient[:, -1] = failures / b
            hessian[:, -1, -1] = -failures / (b * b)
        for curve, rows in self._points:
            rows = rows.of(members)
            term, slope, bend = curve(rows.z(theta))
            value += (term * rows.weight).sum(-1)
            if slopes:
                gradient += _first(rows.slopes, slope * rows.weight)
                hessian += _second(rows.slopes, bend * rows.weight)
        for low, high in self._spans:
            low, high = low.of(members), high.of(members)
            start, slope, bend = (term * low.weight for term in self._standard.cumulative(low.z(theta)))
            end, end_slope, end_bend = self._standard.cumulative(high.z(theta))
            weight = high.weight
            chance = -np.expm1(-np.where(weight > 0, end - start, 1.0))
            value += ((np.log(chance) - start) * weight).sum(-1)
            if slopes:
                odds = weight * (1 - chance) / chance
                met = high.slopes * end_slope[:, None] - low.slopes * slope[:, None]
                gradient += _first(met, odds) - _first(low.slopes, slope * weight)
                hessian += _second(high.slopes, odds * end_bend) - _second(low.slopes, bend * weight / chance)
                hessian -= _second(met, odds / chance)
        return value, gradient, hessian

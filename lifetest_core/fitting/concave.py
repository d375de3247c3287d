"""The likelihood of a location-scale law with no schedule and both parameters free."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from lifetest_core.data.rows import Rows
from lifetest_core.fitting.likelihood import BLOCK, Likelihood
from lifetest_core.fitting.spaces import ConcaveSpace
from lifetest_core.jets import Array
from lifetest_core.laws.standard import Curve


def _dot(x: Array, weights: Array) -> Array:
    return x @ weights if weights.ndim == 1 else np.einsum("bn,bn->b", x, weights)


class ConcaveLikelihood(Likelihood):
    """The log-likelihood with its derivatives written out in z = b·y − a."""

    space: ConcaveSpace

    def __init__(self, space: ConcaveSpace, rows: Rows) -> None:
        self.space = space
        self.width = rows.width
        self._is_batch = rows.is_batch
        self.is_concave = not rows.entered.age.size
        standard = space.family.standard
        on_log = space.family.on_log

        def scaled(ages: Array) -> Array:
            if not on_log:
                return (ages - space.centre) / space.spread
            if ages.min() > 0:
                return (np.log(ages) - space.centre) / space.spread
            return np.where(ages > 0, np.log(np.where(ages > 0, ages, 1.0)) - space.centre, 0.0) / space.spread

        self._points: list[tuple[Curve, Array, Array, Array, Array]] = []
        self._spans: list[tuple[Array, Array, Array, Array]] = []
        for piece in rows.pieces(BLOCK // 2):
            ages = np.concatenate([piece.running.age, piece.entered.age], -1)
            signed = np.concatenate([-piece.running.weight, piece.entered.weight], -1) * (ages > 0 if on_log else 1)
            for curve, (age, weight) in ((standard.log_density, piece.failed), (standard.cumulative, (ages, signed))):
                if age.size:
                    y = scaled(age)
                    self._points.append((curve, y, weight, weight * y, weight * y * y))
            lower, upper, weight = piece.intervals
            if weight.size:
                self._spans.append((scaled(np.where(lower != 0, lower, upper)), scaled(upper), weight, lower != 0))
        self._failures = np.atleast_1d(rows.failed.weight.sum(-1))
        jacobian = (rows.failed.weight * np.log(rows.failed.age)).sum(-1) if on_log else 0.0
        self._constant = -jacobian - self._failures * math.log(space.spread)

    def value(self, theta: Array, members: Array) -> Array:
        """Return the value alone for one block of points."""
        return self._sums(theta, members, slopes=False)[0]

    def derivatives(self, theta: Array, members: Array) -> tuple[Array, Array, Array]:
        """Return value, gradient and Hessian for one block of points."""
        sums = self._sums(theta, members, slopes=True)
        return sums[0], sums[1:3], sums[[[3, 4], [4, 5]]]

    def _sums(self, theta: Array, members: Array, *, slopes: bool) -> Array:
        """Return ℓ and its derivatives by a, b, aa, ab and bb."""
        key: Any = members if self._is_batch else ...
        a, b = theta[0][:, None], theta[1][:, None]
        failures = self._failures[key]
        sums = np.zeros((6, len(members)))
        sums[0] = failures * np.log(theta[1]) + self._constant[key]
        sums[2] = failures / theta[1]
        sums[5] = -failures / theta[1] ** 2
        for curve, y, w, wy, wyy in self._points:
            value, slope, bend = curve(b * y[key] - a)
            w = w[key]
            sums[0] += _dot(value, w)
            if slopes:
                wy = wy[key]
                sums[1:] += -_dot(slope, w), _dot(slope, wy), _dot(bend, w), -_dot(bend, wy), _dot(bend, wyy[key])
        cumulative = self.space.family.standard.cumulative
        for span in self._spans:
            low, high, w, bounded = (column[key] for column in span)
            start, slope, bend = (term * bounded for term in cumulative(b * low - a))
            end, end_slope, end_bend = cumulative(b * high - a)
            met = np.where(w > 0, end - start, 1.0)
            chance = -np.expm1(-met)
            sums[0] += _dot(np.log(chance) - start, w)
            if slopes:
                odds = (1 - chance) / chance
                by_a = slope - end_slope
                by_b = end_slope * high - slope * low
                outer = odds * end_bend
                inner = bend / chance
                pull_a = odds * by_a
                pull_b = odds * by_b
                outer_y = outer * high
                inner_y = inner * low
                by_b = by_b / chance
                sums[1:] += (
                    _dot(pull_a + slope, w),
                    _dot(pull_b - slope * low, w),
                    _dot(outer - inner - pull_a * by_a / chance, w),
                    _dot(inner_y - outer_y - pull_a * by_b, w),
                    _dot(outer_y * high - inner_y * low - pull_b * by_b, w),
                )
        return sums

"""The route for one σ and a location that is linear in the terms. At constant stress the likelihood is concave."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from lifetest_core.data.columns import least_count, units_in
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.rows import Rows
from lifetest_core.errors import NoEstimateError
from lifetest_core.fitting.direct_regression import regression_maximum, thin_stride
from lifetest_core.fitting.linear import LinearLikelihood, LinearSpace, response
from lifetest_core.fitting.maximise import proper_peak
from lifetest_core.fitting.newton import Climb, climb
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.supremum import Supremum, rays
from lifetest_core.jets import Array, Number, Values, plain
from lifetest_core.laws.base import Family
from lifetest_core.lazy import lazy
from lifetest_core.models.formula import Formula, family_of
from lifetest_core.models.predictors.predictor import DesignMatrix, whitening
from lifetest_core.models.routes import refusals

_WIDEST_START = 8.0
"""At the start no row is more than this many spreads from its location, so that no hazard overflows."""


@dataclass(frozen=True, eq=False)
class LinearForm:
    """A formula as μ = x·β and one σ. β is the groups' own locations, if they have any, and then the predictor's."""

    formula: Formula

    @lazy
    def family(self) -> Family:
        """The law's family."""
        family = family_of(self.formula.plain.law)
        assert family
        return family

    @lazy
    def _slot(self) -> int:
        """Which of the law's parameters is its location."""
        return self.formula.is_location.index(True)

    @lazy
    def _own_locations(self) -> list[int]:
        """Where the groups' own locations stand among the values."""
        return self.formula.copies.places[self._slot].tolist()

    @lazy
    def _shape(self) -> int | None:
        """Where the shape or spread stands among the values. The exponential law has neither."""
        places = self.formula.copies.places
        return int(places[1 - self._slot][0]) if len(places) > 1 else None

    @lazy
    def design(self) -> DesignMatrix:
        """x at each level."""
        formula = self.formula
        matrix, offset = formula.location.design(formula.at_levels)
        if self._own_locations:
            cells = np.broadcast_to(formula.life_cells.index(formula.at_levels), len(offset))
            matrix = np.column_stack([np.eye(len(self._own_locations))[cells], matrix])
        return DesignMatrix(matrix, offset)

    def join(self, coefficients: Sequence[Number], sigma: Number) -> list[Number]:
        """Return the parameter values, given β and σ."""
        formula = self.formula
        location = self.formula.plain.parameters[self._slot]
        copies: list[Number] = [np.nan] * len(formula.copies.parameters)
        for place, mu in zip(self._own_locations, coefficients, strict=False):
            copies[place] = location.at_location(mu)
        if self._shape is not None:
            copies[self._shape] = self.family.from_location_scale(0.0, sigma)[1 - self._slot]
        slopes = zip(formula.location.columns, coefficients[len(self._own_locations) :], strict=True)
        return [*copies, *(column.value(beta) for column, beta in slopes)]

    def split(self, values: Values) -> tuple[Sequence[Number], Number]:
        """Return β and σ."""
        formula = self.formula
        location = self.formula.plain.parameters[self._slot]
        slopes = zip(formula.location.columns, formula.split(values).location, strict=True)
        coefficients = [location.location_at(values[place]) for place in self._own_locations]
        coefficients += [column.coefficient(value) for column, value in slopes]
        if self._shape is None:
            return coefficients, np.float64(1.0)
        of_the_law = [1.0 if is_location else values[self._shape] for is_location in formula.is_location]
        return coefficients, self.family.to_location_scale(of_the_law)[1]

    def free_part(self, matrix: Array, fixed: Mapping[str, float]) -> tuple[Array, Array, float | None]:
        """Return the fixed part of β, the basis of its free part over the rows of a design, and σ if that is fixed."""
        if not fixed:
            return np.zeros(matrix.shape[1]), self._whitening(matrix, fixed), None if self._shape is not None else 1.0
        values = [np.float64(fixed.get(p.name, np.nan)) for p in self.formula.parameters]
        coefficients, spread = self.split(values)
        held = np.array(coefficients, float)
        sigma = plain(spread)
        is_free = np.isnan(held)
        whitened = self._whitening(matrix[:, is_free], fixed)
        basis = np.zeros((len(is_free), len(whitened)))
        basis[is_free] = whitened
        return np.where(is_free, 0.0, held), basis, None if np.isnan(sigma) else float(plain(sigma))

    def _whitening(self, matrix: Array, fixed: Mapping[str, float]) -> Array:
        whitened = whitening(matrix)
        if whitened is None:
            raise refusals.indistinct(self.formula, fixed)
        return whitened

    def likelihood(self, space: LinearSpace, rows: Rows) -> LinearLikelihood:
        """Return the likelihood with its derivatives written out."""
        return LinearLikelihood(space, self.family, *self.design, rows)


def solve(form: LinearForm, rows: Rows, fixed: Mapping[str, float]) -> Peak:
    """Climb from a least-squares start, to the maximum or else towards the supremum."""
    ages, weights, codes = rows.last_ages()
    space = _centred_space(form, fixed, np.where(ages > 0, ages, rows.oldest), weights, codes, float(rows.n_failures))
    likelihood = form.likelihood(space, rows)
    start = np.append(np.zeros(space.basis.shape[1]), np.ones(int(space.is_spread_free)))
    ways = _rays(form, space, rows)
    result = climb(likelihood, start[:, None], tolerance=1e-13 * max(1.0, rows.width / 100), max_steps=200)
    if ways.size:
        refusals.check_rays(form.formula, space.basis @ ways, rows)
        ways = np.pad(ways, ((0, int(space.is_spread_free)), (0, 0)))
    if peak := Supremum.of(likelihood, result, ways) if ways.size else proper_peak(likelihood, result):
        return peak
    raise _no_spread(space, result)


def solve_directly(form: LinearForm, data: LifeData, codes: Array) -> Peak | None:
    """Return the maximum of a Weibull formula with nothing fixed, by the direct route. In doubt, return None."""
    ages, weights, failed = data.lower, data.counts, data.failed
    if data.has_intervals or data.has_late_entry or not (ages.min() > 0 and least_count(weights) > 0):
        return None
    thin = slice(None, None, thin_stride(len(ages)))
    try:
        space = _centred_space(form, {}, ages[thin], weights[thin], codes[thin], units_in(weights[thin], failed[thin]))
    except np.linalg.LinAlgError:  # the thin slice has missed a level
        return None
    matrix, offset = form.design
    log_ages = np.log(ages)
    at_levels = np.vstack([-space.basis.T @ matrix.T, -(offset + matrix @ space.centre) / space.spread])
    u = at_levels.take(codes, axis=1)
    u[-1] += log_ages / space.spread
    maximum = regression_maximum(u, weights, failed)
    if maximum is None:
        return None
    loglik = maximum.value - float((weights * failed) @ log_ages) - data.n_failures * math.log(space.spread)
    return Peak(space, maximum.theta, loglik, maximum.hessian, lambda: form.likelihood(space, Rows.of(data, codes)))


def _centred_space(
    form: LinearForm, fixed: Mapping[str, float], ages: Array, weights: Array, codes: Array, failures: float
) -> LinearSpace:
    """Return the space around a least-squares line through all ages, moved so that it expects the failures seen."""
    matrix, offset = form.design
    centre, basis, sigma = form.free_part(matrix, fixed)
    columns = matrix.take(codes, axis=0) @ basis
    y = response(form.family, ages) - (offset + matrix @ centre)[codes]
    line, lift = np.linalg.solve(columns.T @ columns, columns.T @ np.column_stack([y, np.ones(len(y))])).T
    misses = y - columns @ line
    spread = sigma or max(misses.std(), np.abs(misses).max() / _WIDEST_START, 1e-6 * np.abs(y).max()) or 1.0
    highest = misses.max()
    excess = highest + spread * np.log(weights @ np.exp((misses - highest) / spread) / failures)
    centre = centre + basis @ (line + excess * lift)
    return LinearSpace(centre, basis, float(spread), sigma is None, form.join, form.split)


def _rays(form: LinearForm, space: LinearSpace, rows: Rows) -> Array:
    assert rows.codes
    if not space.basis.size:
        return np.zeros((0, 0))
    survived, failed = np.zeros((2, len(form.formula.levels)), bool)
    survived[rows.codes.failed] = survived[rows.codes.running[rows.running.age > 0]] = True
    survived[rows.codes.intervals[rows.intervals.lower > 0]] = True
    failed[rows.codes.failed] = failed[rows.codes.intervals] = True
    if np.all(survived & failed):
        return np.zeros((0, 0))
    return rays(form.design.matrix @ space.basis, survived, failed)


def _no_spread(space: LinearSpace, result: Climb) -> NoEstimateError:
    if not space.is_spread_free:
        return NoEstimateError("The data do not pin down the model's terms. Use fewer terms, or fix one.", code="loose")
    cause = "The model can pass through every failure, with no survivor beyond it, so there is no finite shape."
    if result.theta[-1, 0] < 1e-3:
        cause = "The share failed does not rise with age, so there is no shape to estimate."
    remedy = "Fix the shape at a value known from earlier tests, or use the exponential distribution."
    return NoEstimateError(f"{cause} {remedy}", code="no_shape")

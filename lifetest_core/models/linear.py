"""A location-scale law whose location is linear in the factors: the base of groups with one shape, and of stress."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from lifetest_core.data.rows import Rows
from lifetest_core.errors import NoEstimateError
from lifetest_core.fitting.likelihood import Likelihood
from lifetest_core.fitting.linear import LinearLikelihood, LinearSpace, response
from lifetest_core.fitting.maximise import proper_peak
from lifetest_core.fitting.newton import Climb, climb
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.quantity import Derive
from lifetest_core.fitting.spaces import Space
from lifetest_core.fitting.supremum import Supremum, rays
from lifetest_core.jets import Array, Number, Values
from lifetest_core.laws.base import Family, Law, Parameter
from lifetest_core.laws.exponential import EXPONENTIAL
from lifetest_core.laws.standard import EXTREME_VALUE
from lifetest_core.lazy import lazy
from lifetest_core.models import existence
from lifetest_core.models.factor import FactorModel

_CONSTANT_RATE = Family(EXTREME_VALUE, True, lambda v: (-np.log(v[0]), 1.0), lambda mu, _: (np.exp(-mu),))
_WIDEST_START = 8.0
"""At the start no row is more than this many spreads from its location, so that no hazard overflows."""
_DEPENDENT = 1e-12
"""With a smaller eigenvalue of the design's correlation matrix, only rounding tells its columns apart."""


def family_of(law: Law) -> Family | None:
    """Return a law's location-scale family. The exponential law is the Weibull law with σ = 1."""
    return _CONSTANT_RATE if law is EXPONENTIAL else law.family


def location_slot(law: Law) -> int:
    """Return which of a location-scale law's parameters sets the location."""
    return int(law.parameters[0].name == "shape")


def whitening(design: Array) -> Array | None:
    """Return the triangular matrix that makes the columns uncorrelated and of size 1, or None if they are dependent."""
    gram = design.T @ design / len(design)
    size = np.sqrt(np.diag(gram))
    if not size.all() or (len(size) and np.linalg.eigvalsh(gram / np.outer(size, size))[0] < _DEPENDENT):
        return None
    return np.triu(np.linalg.inv(np.linalg.cholesky(gram)).T)


@dataclass(frozen=True, eq=False, kw_only=True)
class LinearModel(FactorModel):
    """μ = design·β + offset, with a row of both for each level. The law's shape or spread comes first in the values."""

    design: Array
    offset: Array
    coefficients: tuple[Parameter, ...]

    @lazy
    def family(self) -> Family:
        """The law's family."""
        family = family_of(self.law)
        assert family
        return family

    @lazy
    def shared(self) -> tuple[Parameter, ...]:
        """The law's shape or spread. The exponential law has neither."""
        return tuple(p for slot, p in enumerate(self.law.parameters) if slot != location_slot(self.law))

    @lazy
    def parameters(self) -> tuple[Parameter, ...]:
        """The shape or spread, then the coefficients."""
        return (*self.shared, *self.coefficients)

    def join(self, coefficients: Sequence[Number], sigma: Number) -> list[Number]:
        """Return the parameter values, given β and σ."""
        shared = [self.family.from_location_scale(0.0, sigma)[1 - location_slot(self.law)] for _ in self.shared]
        return [*shared, *coefficients]

    def split(self, values: Values) -> tuple[Sequence[Number], Number]:
        """Return β and σ."""
        if not self.shared:
            return values, np.float64(1.0)
        return values[1:], 1 / values[0] if location_slot(self.law) else values[0]

    def location(self, values: Values, design: Array, offset: Array) -> Number:
        """Return μ for rows of a design."""
        used = np.flatnonzero(design.reshape(-1, design.shape[-1]).any(axis=0)).tolist()
        coefficients = self.split(values)[0]
        return sum((coefficients[j] * design[..., j] for j in used), offset)

    def of_design(self, design: Array, offset: Array) -> Derive:
        """Return the way to the law's values for rows of a design."""
        return lambda v: self.family.from_location_scale(self.location(v, design, offset), self.split(v)[1])

    def of_levels(self, codes: Array) -> Derive:
        """Return the way to the law's values for rows at these levels."""
        return self.of_design(self.design[codes], self.offset[codes])

    def check(self, rows: Rows, fixed: Mapping[str, float]) -> None:
        """Raise where the ages are impossible. The other cases show while solving."""
        existence.check_ages(self.law, rows)

    def likelihood(self, space: Space, rows: Rows) -> Likelihood:
        """Return the likelihood with its derivatives written out, on the concave coordinates."""
        if isinstance(space, LinearSpace):
            return LinearLikelihood(space, self.family, self.design, self.offset, rows)
        return super().likelihood(space, rows)

    def solve(self, rows: Rows, fixed: Mapping[str, float]) -> Peak:
        """Climb from a least-squares start, to the maximum or else towards the supremum."""
        space = self._centred_space(rows, fixed)
        likelihood = self.likelihood(space, rows)
        start = np.append(np.zeros(space.basis.shape[1]), np.ones(int(space.is_spread_free)))
        ways = self._rays(space, rows)
        result = climb(likelihood, start[:, None], tolerance=1e-13 * max(1.0, rows.width / 100), max_steps=200)
        if ways.size:
            self.check_rays(space.basis @ ways, rows)
            ways = np.pad(ways, ((0, int(space.is_spread_free)), (0, 0)))
        if peak := Supremum.of(likelihood, result, ways) if ways.size else proper_peak(likelihood, result):
            return peak
        raise self._no_spread(space, result)

    def space_for(self, design: Array, fixed: Mapping[str, float]) -> tuple[Array, Array, float | None]:
        """Return the fixed part of β, the basis of its free part, and σ if that is fixed."""
        held, sigma = self.split([np.float64(fixed.get(name, np.nan)) for name in self.names])
        is_free = np.isnan(held)
        whitened = whitening(design[:, is_free])
        if whitened is None:
            raise self.indistinct(is_free)
        basis = np.zeros((len(is_free), len(whitened)))
        basis[is_free] = whitened
        return np.where(is_free, 0.0, held), basis, None if np.isnan(sigma) else float(sigma)

    def _centred_space(self, rows: Rows, fixed: Mapping[str, float]) -> LinearSpace:
        """Return the space around a least-squares line through all ages, moved so that it expects the failures seen."""
        assert rows.codes
        centre, basis, sigma = self.space_for(self.design, fixed)
        ages = np.concatenate([rows.failed.age, rows.running.age, rows.found.upper])
        weights = np.concatenate([rows.failed.weight, rows.running.weight, rows.found.weight])
        codes = np.concatenate([rows.codes.failed, rows.codes.running, rows.codes.found])
        ages = np.where(ages > 0, ages, rows.oldest)
        columns = (self.design @ basis).take(codes, axis=0)
        y = response(self.family, ages) - (self.offset + self.design @ centre)[codes]
        line, lift = np.linalg.solve(columns.T @ columns, columns.T @ np.column_stack([y, np.ones(len(y))])).T
        misses = y - columns @ line
        spread = sigma or max(misses.std(), np.abs(misses).max() / _WIDEST_START, 1e-6 * np.abs(y).max()) or 1.0
        highest = misses.max()
        excess = highest + spread * np.log(weights @ np.exp((misses - highest) / spread) / rows.n_failures)
        centre = centre + basis @ (line + excess * lift)
        return LinearSpace(centre, basis, float(spread), sigma is None, self.join, self.split)

    def failed_levels(self, rows: Rows) -> Array:
        """Return which levels had a failure."""
        assert rows.codes
        failed = np.zeros(len(self.design), bool)
        failed[rows.codes.failed] = failed[rows.codes.found] = True
        return failed

    def _rays(self, space: LinearSpace, rows: Rows) -> Array:
        assert rows.codes
        survived = np.zeros(len(self.design), bool)
        survived[rows.codes.failed] = survived[rows.codes.running[rows.running.age > 0]] = True
        survived[rows.codes.found[rows.found.lower > 0]] = True
        if not space.basis.size:
            return np.zeros((0, 0))
        return rays(self.design @ space.basis, survived, self.failed_levels(rows))

    def check_rays(self, changes: Array, rows: Rows) -> None:
        """Raise where β can run away, by the `changes` in the columns, in a way that leaves nothing to report."""

    def indistinct(self, is_free: Array) -> NoEstimateError:
        """Return the error for a design that cannot tell the free coefficients apart."""
        return NoEstimateError("The levels in these data cannot tell the model's terms apart. Use fewer terms.")

    def _no_spread(self, space: LinearSpace, result: Climb) -> NoEstimateError:
        remedy = "Fix the shape at a value known from earlier tests, or use the exponential distribution."
        if space.is_spread_free and result.theta[-1, 0] < 1e-3:
            return NoEstimateError(
                f"The share failed does not rise with age, so there is no shape to estimate. {remedy}"
            )
        if space.is_spread_free:
            return NoEstimateError(
                "The model can pass through every failure, with no survivor beyond it, so there is no finite "
                f"shape. {remedy}"
            )
        return NoEstimateError("The data do not pin down the model's terms. Use fewer terms, or fix one.")

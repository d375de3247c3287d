"""A linear predictor: Σ βⱼ·xⱼ, where each column x is a product of functions of the stresses and the groups."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from lifetest_core.jets import Array, Number, Values
from lifetest_core.laws.base import Domain, Parameter
from lifetest_core.lazy import lazy
from lifetest_core.models.predictors.terms import Term

Encoded: TypeAlias = Mapping[str, Array]
"""Conditions as numbers: a stress as it is, and a label as its place among the labels of its term."""
_DEPENDENT = 1e-12
"""With a smaller eigenvalue of the design's correlation matrix, only rounding tells its columns apart."""


def whitening(design: Array) -> Array | None:
    """Return the triangular matrix that makes the columns uncorrelated and of size 1, or None if they are dependent."""
    gram = design.T @ design / len(design)
    size = np.sqrt(np.diag(gram))
    if not size.all() or (len(size) and np.linalg.eigvalsh(gram / np.outer(size, size))[0] < _DEPENDENT):
        return None
    return np.triu(np.linalg.inv(np.linalg.cholesky(gram)).T)


@dataclass(frozen=True)
class Piece:
    """One factor of a column: a stress's x, or 1 at one `level` of a term and 0 elsewhere, less a `centre`."""

    term: Term
    level: int | None = None
    centre: float = 0.0

    def of(self, conditions: Encoded) -> Array:
        """Return the piece under some conditions."""
        value = conditions[self.term.name]
        x = self.term.x(value) if self.level is None else (value == self.level) * 1.0
        return x - self.centre if self.centre else x


@dataclass(frozen=True)
class DesignColumn:
    """A coefficient, and the pieces whose product it multiplies. With none, it is an intercept.

    A positive parameter is a ratio, whose logarithm is the coefficient. This is the effect of the term `owner`.
    """

    parameter: Parameter
    pieces: tuple[Piece, ...] = ()
    owner: Term | None = None

    def coefficient(self, value: Number) -> Number:
        """Return β, given the parameter's value."""
        return np.log(value) if self.parameter.domain is Domain.POSITIVE else value

    def value(self, coefficient: Number) -> Number:
        """Return the parameter's value, given β."""
        return np.exp(coefficient) if self.parameter.domain is Domain.POSITIVE else coefficient

    @property
    def harmful_sign(self) -> int:
        """The sign of a coefficient under which more stress shortens life, or 0 if this is no slope."""
        return self.owner.harmful_sign if self.owner else 0


class DesignMatrix(NamedTuple):
    """x, with the column on its last axis, and the part of the sum that has no coefficient."""

    matrix: Array
    offset: Array

    def take(self, rows: Array) -> DesignMatrix:
        """Return some rows."""
        return DesignMatrix(self.matrix[rows], self.offset[rows])


@dataclass(frozen=True)
class Predictor:
    """Some columns. Each of the `eyring` terms also takes ln T off the sum."""

    columns: tuple[DesignColumn, ...] = ()
    eyring: tuple[Term, ...] = ()

    def __len__(self) -> int:
        return len(self.columns)

    @lazy
    def parameters(self) -> tuple[Parameter, ...]:
        """Each column's parameter."""
        return tuple(column.parameter for column in self.columns)

    @lazy
    def of_groups(self) -> list[int]:
        """The columns that set one group against another."""
        return [j for j, column in enumerate(self.columns) if column.owner and column.owner.is_group]

    def design(self, conditions: Encoded) -> DesignMatrix:
        """Return the design under whole arrays of conditions."""
        shape = np.broadcast_shapes(*map(np.shape, conditions.values()))
        matrix = np.empty((*shape, len(self.columns)))
        offset = np.zeros(shape)
        for j, column in enumerate(self.columns):
            matrix[..., j] = math.prod(piece.of(conditions) for piece in column.pieces)
        for term in self.eyring:
            offset = offset - np.log(term.absolute(conditions[term.name]))
        return DesignMatrix(matrix, offset)

    def combine(self, values: Values, design: DesignMatrix, only: Sequence[int] | None = None) -> Number:
        """Return the sum for the rows of a design, or `only` that of some columns."""
        total = design.offset if only is None else 0.0
        for j in range(len(self.columns)) if only is None else only:
            x = design.matrix[..., j]
            if x.any():  # a coefficient that plays no part may be infinite, and its derivatives would only cost time
                total = total + self.columns[j].coefficient(values[j]) * x
        return total

"""A life's own parameters, each shared by all units or copied for each group."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifetest_core.errors import LifeTestError
from lifetest_core.jets import Array, Number, Values, where
from lifetest_core.laws.base import Parameter
from lifetest_core.lazy import lazy
from lifetest_core.models.predictors.predictor import Encoded, Piece
from lifetest_core.models.predictors.terms import Term
from lifetest_core.text import listed


@dataclass(frozen=True, eq=False)
class Combinations:
    """The combinations of some terms' labels that were tested. `keys` numbers them, in rising order.

    With no term there is one cell, which holds every unit.
    """

    terms: tuple[Term, ...]
    keys: Array

    @classmethod
    def of(cls, terms: Sequence[Term], tested: Encoded) -> Combinations:
        """Return the cells that hold some tested conditions."""
        return cls(tuple(terms), np.unique(_keys(terms, tested)) if terms else np.zeros(1, int))

    def __len__(self) -> int:
        return len(self.keys)

    def pieces(self, cell: int) -> tuple[Piece, ...]:
        """Return the pieces whose product is 1 in a cell, and 0 elsewhere."""
        pieces = list[Piece]()
        key = int(self.keys[cell])
        for term in reversed(self.terms):
            key, level = divmod(key, len(term.labels))
            pieces.insert(0, Piece(term, level))
        return tuple(pieces)

    def label(self, cell: int) -> str:
        """Return a cell in a word or two."""
        return ", ".join(piece.term.labels[piece.level or 0] for piece in self.pieces(cell))

    def own(self, parameter: Parameter, cell: int) -> Parameter:
        """Return a cell's own copy of a parameter."""
        return parameter.of_level(self.label(cell)) if self.terms else parameter

    def index(self, conditions: Encoded) -> Array:
        """Return the cell of each of some conditions."""
        keys = _keys(self.terms, conditions)
        cells = np.searchsorted(self.keys, keys).clip(max=len(self) - 1)
        if len(self.terms) > 1 and np.any(self.keys[cells] != keys):
            labels = listed(term.labels[int(np.ravel(conditions[term.name])[0])] for term in self.terms)
            raise LifeTestError(
                f"No unit had both {labels}, and here each combination has a life of its own. Fit with common ratios.",
                code="empty_cell",
            )
        return cells


def _keys(terms: Sequence[Term], conditions: Encoded) -> Array:
    keys = np.zeros((), int)
    for term in terms:
        keys = keys * len(term.labels) + conditions[term.name]
    return keys


@dataclass(frozen=True, eq=False)
class Copies:
    """For each parameter of a life, the cells that each have a copy of it, or None if a predictor gives it instead."""

    of_the_life: tuple[Parameter, ...]
    cells: tuple[Combinations | None, ...]

    @lazy
    def _in_order(self) -> list[tuple[int, int]]:
        """Each copy as (the life's parameter, cell): the shared ones, and then the others cell by cell."""
        copies = [(slot, cell) for slot, cells in enumerate(self.cells) for cell in range(len(cells or ()))]
        return sorted(copies, key=lambda copy: (self.is_own(copy[0]), copy[1]))

    def is_own(self, slot: int) -> bool:
        """Return whether each group has its own copy of one of the life's parameters."""
        cells = self.cells[slot]
        return bool(cells and cells.terms)

    @lazy
    def parameters(self) -> tuple[Parameter, ...]:
        """The copies."""
        return tuple(cells.own(self.of_the_life[i], cell) for i, cell in self._in_order if (cells := self.cells[i]))

    @lazy
    def places(self) -> list[Array]:
        """For each parameter of the life, where each cell's copy stands among the values."""
        owners = np.array([slot for slot, _ in self._in_order])
        return [np.flatnonzero(owners == slot) for slot in range(len(self.cells))]

    def alike(self, values: Values) -> list[Number]:
        """Return the copies' values when every cell has these values of the life."""
        return [values[slot] for slot, _ in self._in_order]

    def picker(self, conditions: Encoded) -> Callable[[Sequence[Any]], list[Any]]:
        """Return the way from the copies' values to the life's under some conditions, with None for those it lacks."""
        wanted = [
            None if cells is None else places[cells.index(conditions)]
            for cells, places in zip(self.cells, self.places, strict=True)
        ]
        return lambda values: [None if places is None else _picked(values, places) for places in wanted]


def _picked(values: Values, places: Array) -> Number:
    """Return, for each row, the value at its place."""
    if not places.ndim or not places.size:
        return values[int(places) if places.size else 0]
    first, *others = np.unique(places)
    picked = values[first]
    for place in others:
        picked = where(places == place, values[place], picked)
    return picked

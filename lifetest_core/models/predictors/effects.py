"""Which terms act on a life, and the columns that they make."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace

from lifetest_core.laws.base import Domain, Parameter
from lifetest_core.models.predictors.copies import Combinations
from lifetest_core.models.predictors.predictor import DesignColumn, Piece, Predictor
from lifetest_core.models.predictors.terms import Relation, Term

_INTERCEPT = Parameter("intercept", "Intercept", "β₀", Domain.REAL)


@dataclass(frozen=True)
class Effects:
    """The terms of a regression, by name.

    `main` terms move the location, and so does each of the `products` of two; a term with itself is its square. The
    groups of a factor in `own_life` each have their own slopes under stress, or their own life in each condition of
    a schedule. Those in `own_shape` each have their own shape. The spread follows the terms in `spread`.
    """

    main: tuple[str, ...] = ()
    products: tuple[tuple[str, str], ...] = ()
    own_life: tuple[str, ...] = ()
    own_shape: tuple[str, ...] = ()
    spread: tuple[str, ...] = ()

    @property
    def has_one_shape(self) -> bool:
        """Whether all units share the shape."""
        return not self.own_shape and not self.spread


def _main_columns(term: Term, *, on_ages: bool, is_named: bool) -> list[DesignColumn]:
    """Return a term's column, or for labels one for each but the first. A group's is a ratio or a difference."""
    if term.kind != "factor":
        return [DesignColumn(term.parameters()[0], (Piece(term),), term)]
    parameters = term.parameters()
    if term.is_group:
        first = term.labels[0]
        prefix = f"{term.name}_" if is_named else ""
        parameters = [
            Parameter(f"shift_{prefix}{label}", f"Life of {label} less that of {first}", "δ", Domain.REAL)
            if on_ages
            else Parameter(f"ratio_{prefix}{label}", f"Life ratio, {label} to {first}", "k")
            for label in term.labels[1:]
        ]
    return [DesignColumn(parameter, (Piece(term, level),), term) for level, parameter in enumerate(parameters, 1)]


def _centred(relation: Relation, name: str) -> list[tuple[str, Piece]]:
    """Return a term's pieces, centred on the tested conditions, each after the name of its coefficient."""
    term = relation.terms[name]
    levels = range(1, len(term.labels)) if term.kind == "factor" else [None]
    pieces = [Piece(term, level) for level in levels]
    return [
        (parameter.name, replace(piece, centre=float(piece.of(relation.encoded_tests).mean())))
        for parameter, piece in zip(term.parameters(), pieces, strict=True)
    ]


def _product_columns(relation: Relation, first: str, second: str) -> list[DesignColumn]:
    columns = []
    for (left, x), (right, y) in itertools.product(_centred(relation, first), _centred(relation, second)):
        label = f"Square of {left}" if first == second else f"Interaction of {left} and {right}"
        columns.append(DesignColumn(Parameter(f"{left}*{right}", label, "c", Domain.REAL), (x, y)))
    return columns


def location_of(relation: Relation, effects: Effects, cells: Combinations, *, on_ages: bool) -> Predictor:
    """Return the predictor of the location. Under stress it has the intercept, and each of the `cells` has its own.

    With `on_ages` the location is an age, as for the normal distribution, and not the logarithm of one.
    """
    is_named = sum(term.is_group for term in relation.terms.values()) > 1
    terms = [relation.terms[name] for name in effects.main if name not in effects.own_life]
    main = [column for term in terms for column in _main_columns(term, on_ages=on_ages, is_named=is_named)]
    columns = [DesignColumn(_INTERCEPT), *main] if relation.has_stress else main
    if relation.has_stress and cells.terms:
        shared = [column for column in columns if column.owner and column.owner.kind == "factor"]
        columns = [
            DesignColumn(cells.own(column.parameter, cell), (*cells.pieces(cell), *column.pieces), column.owner)
            for cell in range(len(cells))
            for column in columns
            if column not in shared
        ] + shared
    columns += [column for pair in effects.products for column in _product_columns(relation, *pair)]
    if on_ages:
        columns = [replace(column, parameter=_in_time(column)) for column in columns]
    return Predictor(tuple(columns), tuple(term for term in relation.terms.values() if term.kind == "eyring"))


def _in_time(column: DesignColumn) -> Parameter:
    """Return a coefficient of an age. It is no activation energy or power, as that of a logarithm would be."""
    parameter = replace(column.parameter, time_power=1, unit="")
    if column.owner is None or column.owner.is_group:
        return parameter
    return replace(parameter, label=f"Slope of life on the term of {parameter.aliases[1]}", symbol="b")


def spread_of(relation: Relation, effects: Effects) -> Predictor:
    """Return the predictor of ln σ. It is 0 in the middle of the test, where the law's own shape or spread holds."""
    return Predictor(
        tuple(
            DesignColumn(
                Parameter(f"spread_{name}", f"Slope of ln spread on {name}", "γ", Domain.REAL), (piece,), piece.term
            )
            for term in effects.spread
            for name, piece in _centred(relation, term)
        )
    )

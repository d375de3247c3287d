"""The life–stress relation: ln(scale) = β₀ + Σ βⱼ·xⱼ, where each x is a function of a stress."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from lifetest_core.data.factors import BLANK, level_text, levels_of, rows_at
from lifetest_core.data.levels import by_header
from lifetest_core.errors import DataError, check_number
from lifetest_core.jets import Array
from lifetest_core.laws.base import Domain, Parameter
from lifetest_core.lazy import lazy
from lifetest_core.text import number

BOLTZMANN = 8.617333262e-5
"""In eV per kelvin."""
TERMS = ("arrhenius", "eyring", "power", "linear", "factor")
THERMAL = ("arrhenius", "eyring")
TEMPERATURE_UNITS = {"C": (273.15, 1.0), "F": (459.67, 1.8), "K": (0.0, 1.0)}
"""For each unit, how far absolute zero lies below its own zero, and its degrees in one kelvin."""


@dataclass(frozen=True)
class Term:
    """One stress in the relation. A "factor" term has `labels`, of which the first is the reference."""

    name: str
    kind: str
    temperature: str | None = None
    labels: tuple[str, ...] = ()

    @property
    def unit(self) -> str:
        """The unit of a temperature, or nothing."""
        return "" if self.kind not in THERMAL else "K" if self.temperature == "K" else f"°{self.temperature}"

    @property
    def harmful_sign(self) -> int:
        """The sign of a coefficient under which more stress shortens life."""
        return 0 if self.kind == "factor" else 1 if self.kind in THERMAL else -1

    def describe(self, stress: object) -> str:
        """Return "130 °C" or "volts 200"."""
        shown = number(float(stress), 6) if isinstance(stress, int | float) else str(stress) or BLANK
        return f"{shown} {self.unit}" if self.unit else f"{self.name} {shown}"

    def absolute(self, stress: Array) -> Array:
        """Return a temperature in kelvin, and any other stress as it is."""
        zero, degrees = TEMPERATURE_UNITS[self.temperature or "K"] if self.kind in THERMAL else (0.0, 1.0)
        return (stress + zero) / degrees

    def from_absolute(self, absolute: Array) -> Array:
        """Return the inverse of `absolute`."""
        zero, degrees = TEMPERATURE_UNITS[self.temperature or "K"] if self.kind in THERMAL else (0.0, 1.0)
        return absolute * degrees - zero

    def faults(self, stress: Array) -> list[tuple[Array, str]]:
        """Return which values cannot be this stress, and why."""
        if self.kind == "factor":
            return []
        if stress.dtype.kind != "f":
            is_text = np.isnan(pd.to_numeric(stress, errors="coerce"))
            return [(is_text | ~is_text.any(), "is not a number. Correct it, or take this column as a factor term")]
        low = (
            "is not above absolute zero. Check the temperature unit"
            if self.unit
            else "is not above 0, as a power term needs"
        )
        return [
            (np.isnan(stress), "is no stress. Fill it in"),
            ((self.absolute(stress) <= 0) & (self.kind != "linear"), low),
        ]

    def columns(self, stress: Array) -> list[Array]:
        """Return x: one column, or for a factor one for each label but the first."""
        if self.kind == "factor":
            codes, found = pd.factorize(stress.ravel(), use_na_sentinel=False)
            texts = np.array([level_text(level) or BLANK for level in found])
            return [(texts == label)[codes].reshape(stress.shape) * 1.0 for label in self.labels[1:]]
        if self.kind in THERMAL:
            return [1 / (BOLTZMANN * self.absolute(stress))]
        return [np.log(stress) if self.kind == "power" else stress]

    def parameters(self) -> list[Parameter]:
        """Return the coefficient of each column."""
        name = f"{self.name} slope" if self.name in ("shape", "sigma", "intercept") else self.name
        if self.kind == "factor":
            against = f"ln life ratio, {self.name} {{}} to {self.labels[0]}"
            return [
                Parameter(f"{name}_{label}", against.replace("{}", label), "b", Domain.REAL)
                for label in self.labels[1:]
            ]
        if self.kind in THERMAL:
            return [Parameter(name, "Activation energy", "Ea", Domain.REAL, unit="eV")]
        label, symbol = ("Power of", "−n") if self.kind == "power" else ("Change in ln life per unit of", "b")
        return [Parameter(name, f"{label} {self.name}", symbol, Domain.REAL)]


class Design(NamedTuple):
    """x, with the coefficient on its last axis, and the part of ln(scale) that has no coefficient."""

    matrix: Array
    offset: Array


@dataclass(frozen=True, eq=False)
class Relation:
    """The terms and their interactions. An interaction's two columns are centred on the `tested` stresses."""

    terms: Mapping[str, Term]
    interactions: Sequence[tuple[str, str]]
    tested: Mapping[str, Array]

    @classmethod
    def of(
        cls,
        kinds: Mapping[str, str],
        temperature: str | None,
        interactions: Sequence[tuple[str, str]],
        tested: Mapping[str, Array],
    ) -> Relation:
        """Return the relation with a term of the given kind for each stress."""
        terms = {
            name: Term(name, kind, temperature, tuple(levels_of(tested[name])) if kind == "factor" else ())
            for name, kind in kinds.items()
        }
        return cls(terms, interactions, tested)

    @lazy
    def coefficients(self) -> tuple[Parameter, ...]:
        """The intercept, each term's coefficients, and the interactions'."""
        own = {name: term.parameters() for name, term in self.terms.items()}
        products = (
            Parameter(f"{p.name}*{q.name}", f"Interaction of {p.name} and {q.name}", "c", Domain.REAL)
            for first, second in self.interactions
            for p, q in itertools.product(own[first], own[second])
        )
        return (Parameter("intercept", "Intercept", "β₀", Domain.REAL), *itertools.chain(*own.values()), *products)

    @lazy
    def owners(self) -> list[Term | None]:
        """The term of each coefficient: None for the intercept and the interactions."""
        owners: list[Term | None] = [None, *(term for term in self.terms.values() for _ in term.parameters())]
        return owners + [None] * (len(self.coefficients) - len(owners))

    def design(self, stresses: Mapping[str, Array]) -> Design:
        """Return the design at whole columns of stresses."""
        own = {name: term.columns(stresses[name]) for name, term in self.terms.items()}
        columns = [np.ones(np.broadcast_shapes(*map(np.shape, stresses.values()))), *itertools.chain(*own.values())]
        for pair in self.interactions:
            centred = [
                [
                    x - tested.mean()
                    for x, tested in zip(own[name], self.terms[name].columns(self.tested[name]), strict=True)
                ]
                for name in pair
            ]
            columns += [first * second for first, second in itertools.product(*centred)]
        offset = np.zeros(columns[0].shape)
        for name, term in self.terms.items():
            if term.kind == "eyring":
                offset = offset - np.log(term.absolute(stresses[name]))
        return Design(np.stack(np.broadcast_arrays(*columns), axis=-1), offset)

    def checked(self, given: Mapping[str, object]) -> dict[str, Array]:
        """Return a user's value of each stress, as arrays with no dimension."""
        stresses = {}
        for name, value in by_header(given, list(self.terms)).items():
            if self.terms[name].kind == "factor":
                stresses[name] = np.array(self.tested[name][rows_at(name, self.tested[name], value)][0], dtype=object)
                continue
            stresses[name] = np.array(check_number(f"“{name}”", value))
            for bad, fault in self.terms[name].faults(stresses[name]):
                if bad:
                    raise DataError(f"“{name}”: {value} {fault}.")
        return stresses

    def describe(self, stresses: Mapping[str, object]) -> str:
        """Return "150 °C, volts 200"."""
        return ", ".join(term.describe(np.asarray(stresses[name]).item()) for name, term in self.terms.items())

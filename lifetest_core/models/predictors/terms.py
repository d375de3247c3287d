"""The terms of a regression: each stress with its function x, and each grouping factor with its labels."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifetest_core.data.factors import BLANK, level_text, levels_of, rows_at
from lifetest_core.data.levels import MOST_LEVELS, by_header
from lifetest_core.errors import DataError, check_number
from lifetest_core.jets import Array
from lifetest_core.laws.base import Domain, Parameter
from lifetest_core.lazy import lazy
from lifetest_core.text import number

BOLTZMANN = 8.617333262e-5
"""In eV per kelvin."""
TERMS = ("arrhenius", "eyring", "power", "linear", "reciprocal", "factor")
THERMAL = ("arrhenius", "eyring")
TEMPERATURE_UNITS = {"C": (273.15, 1.0), "F": (459.67, 1.8), "K": (0.0, 1.0)}
"""For each unit, how far absolute zero lies below its own zero, and its degrees in one kelvin."""


@dataclass(frozen=True)
class Term:
    """One stress in the relation. A "factor" term has `labels`, of which the first is the reference.

    A factor that `is_group` says what kind of unit it is, and is reported by ratios of lives.
    """

    name: str
    kind: str
    temperature: str | None = None
    labels: tuple[str, ...] = ()
    is_group: bool = False

    @property
    def unit(self) -> str:
        """The unit of a temperature, or nothing."""
        if self.kind not in THERMAL:
            return ""
        return "K" if self.temperature == "K" else f"°{self.temperature}"

    @property
    def harmful_sign(self) -> int:
        """The sign of a coefficient under which more stress shortens life."""
        if self.kind == "factor":
            return 0
        return 1 if self.kind in (*THERMAL, "reciprocal") else -1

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

    def faults(self, stress: Array, *, may_be_zero: bool = False) -> list[tuple[Array, str]]:
        """Return which values cannot be this stress, and why. A power `may_be_zero` on a ramp or in a log."""
        if self.kind == "factor":
            return []
        if stress.dtype.kind != "f":
            is_text = np.isnan(pd.to_numeric(stress, errors="coerce"))
            return [(is_text | ~is_text.any(), "is not a number. Correct it, or take this column as a factor term")]
        absolute = self.absolute(stress)
        is_too_low = absolute < 0 if may_be_zero and self.kind == "power" else absolute <= 0
        low = f"is not above 0, as a {self.kind} term needs"
        if self.unit:
            low = "is not above absolute zero. Check the temperature unit"
        return [(np.isnan(stress), "is no stress. Fill it in"), (is_too_low & (self.kind != "linear"), low)]

    def x(self, stress: Array) -> Array:
        """Return the function of a stress in which the location of life is linear."""
        if self.kind in THERMAL:
            return 1 / (BOLTZMANN * self.absolute(stress))
        if self.kind == "reciprocal":
            return 1 / stress
        return np.log(stress) if self.kind == "power" else stress

    def encoded(self, values: Array) -> Array:
        """Return a stress as it is, and each label as its place among the `labels`."""
        if self.kind != "factor":
            return values
        codes = np.arange(values.size)
        distinct = values.ravel()
        if values.size > MOST_LEVELS:  # for fewer, finding the distinct ones costs more than it saves
            codes, distinct = pd.factorize(distinct, use_na_sentinel=False)
        places = {label: place for place, label in enumerate(self.labels)}
        return np.array([places[level_text(level) or BLANK] for level in distinct])[codes].reshape(values.shape)

    def parameters(self) -> list[Parameter]:
        """Return the coefficient of each column."""
        name = f"{self.name} slope" if self.name in ("shape", "sigma", "intercept") else self.name
        if self.kind == "factor":
            ratios = {label: f"ratio, {self.name} {label} to {self.labels[0]}" for label in self.labels[1:]}
            return [
                Parameter(f"{name}_{label}", f"ln life {ratio}", "b", Domain.REAL, as_ratio=f"Life {ratio}")
                for label, ratio in ratios.items()
            ]
        if self.kind in THERMAL:
            return [Parameter(name, "Activation energy", "Ea", Domain.REAL, unit="eV")]
        if self.kind == "reciprocal":
            return [Parameter(name, f"Change in ln life per unit of 1/{self.name}", "b", Domain.REAL)]
        label, symbol = ("Power of", "−n") if self.kind == "power" else ("Change in ln life per unit of", "b")
        return [Parameter(name, f"{label} {self.name}", symbol, Domain.REAL)]


@dataclass(frozen=True, eq=False)
class Relation:
    """The terms by name, and the combinations of their values that were `tested`."""

    terms: Mapping[str, Term]
    tested: Mapping[str, Array]

    @classmethod
    def of(
        cls, stresses: Mapping[str, str], temperature: str | None, groups: Sequence[str], tested: Mapping[str, Array]
    ) -> Relation:
        """Return the relation with a term of the given kind for each stress, and one for each grouping factor."""
        terms = {
            name: Term(name, kind, temperature, tuple(levels_of(tested[name])) if kind == "factor" else ())
            for name, kind in stresses.items()
        }
        terms |= {name: Term(name, "factor", None, tuple(levels_of(tested[name])), is_group=True) for name in groups}
        return cls(terms, {name: tested[name] for name in terms})

    @lazy
    def has_stress(self) -> bool:
        """Whether any term is more than a grouping."""
        return not all(term.is_group for term in self.terms.values())

    @property
    def numeric(self) -> dict[str, Term]:
        """The terms whose values are numbers."""
        return {name: term for name, term in self.terms.items() if term.kind != "factor"}

    def encoded(self, conditions: Mapping[str, Array]) -> dict[str, Array]:
        """Return conditions as numbers. Those that are no term, such as a cycle's lengths, are numbers already."""
        return {name: self.terms[name].encoded(x) if name in self.terms else x for name, x in conditions.items()}

    @lazy
    def encoded_tests(self) -> dict[str, Array]:
        """The tested conditions, as numbers."""
        return self.encoded(self.tested)

    def checked(self, given: Mapping[str, object], names: Sequence[str] | None = None) -> dict[str, Array]:
        """Return a user's value of each term, or of the terms with some `names`, as arrays with no dimension."""
        stresses = {}
        for name, value in by_header(given, list(self.terms if names is None else names)).items():
            if self.terms[name].kind == "factor":
                stresses[name] = np.array(self.tested[name][rows_at(name, self.tested[name], value)][0], dtype=object)
                continue
            stresses[name] = np.array(check_number(f"“{name}”", value))
            for bad, fault in self.terms[name].faults(stresses[name]):
                if bad:
                    raise DataError(f"“{name}”: {value} {fault}.")
        return stresses

    def describe(self, stresses: Mapping[str, object]) -> str:
        """Return "150 °C, volts 200", for the terms that have a value."""
        terms = (term for name, term in self.terms.items() if name in stresses)
        return ", ".join(term.describe(np.asarray(stresses[term.name]).item()) for term in terms)

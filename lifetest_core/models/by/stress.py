"""`Stress`: an accelerated test, at constant stresses or on profiles of steps and ramps."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from types import MappingProxyType
from typing import Any, Self

import pandas as pd

from lifetest_core.data.levels import by_header
from lifetest_core.data.profiles import Step, profile_records, read_profiles
from lifetest_core.errors import LifeTestError, check_choice, check_number
from lifetest_core.models.by import By, check_factor_name
from lifetest_core.models.clocks.profiles import AFTER_LAST, Profiles
from lifetest_core.models.predictors.terms import TEMPERATURE_UNITS, TERMS, THERMAL
from lifetest_core.models.recipe import Recipe, scaled_model
from lifetest_core.text import listed


@dataclass(frozen=True, eq=False)
class Stress(By):
    """The units differ by stress, as in an accelerated test.

    ln(scale) = `intercept` + Σ coefficient × term, with each coefficient named after its stress.

    Args:
        terms: Each stress's kind of term: "arrhenius", "eyring", "power", "linear", "reciprocal" or "factor".
        temperature: The unit of the temperatures: "C", "F" or "K".
        interactions: Pairs of stresses whose product is a term too.
        profiles: For steps and ramps, a DataFrame of profile, start, end and the stresses. The data then have a factor
            called "profile". A column such as "volts_end" beside "volts" makes a step a ramp.
        after_last: What follows a profile's last step: "error", "hold" or "repeat".
        squares: The stresses whose relation bends.
        spread: The stresses that the spread follows too.
        off: With `Cycles`, the stresses in the second part of a cycle.

    Example:
        >>> import lifetest_core as lt
        >>> heat = lt.Stress({"celsius": "arrhenius"}, temperature="C")
        >>> round(lt.fit(lt.example("motorettes"), "weibull", by=heat).params["celsius"], 3)  # in eV
        0.838
    """

    terms: Mapping[str, str]
    _: KW_ONLY
    temperature: str | None = None
    interactions: Sequence[tuple[str, str]] = ()
    profiles: pd.DataFrame | None = None
    after_last: str = "error"
    squares: Sequence[str] = ()
    spread: Sequence[str] = ()
    off: Mapping[str, float] = field(default_factory=dict)
    steps: Mapping[str, tuple[Step, ...]] = field(init=False, repr=False)
    kind = "stress"

    def __post_init__(self) -> None:
        if not isinstance(self.terms, Mapping) or not self.terms:
            raise LifeTestError('Give each stress its kind of term, as in Stress({"volts": "power"}).')
        for name, kind in self.terms.items():
            check_factor_name("A stress", name)
            check_choice(f"The term of “{name}”", kind, TERMS)
        if self.temperature is not None:
            check_choice("The temperature unit", self.temperature, TEMPERATURE_UNITS)
        elif any(kind in THERMAL for kind in self.terms.values()):
            raise LifeTestError(
                'Say which unit the temperatures are in: temperature="C", "F" or "K". It is never guessed.'
            )
        pairs = tuple(tuple(pair) if isinstance(pair, list | tuple) else () for pair in self.interactions)
        if not all(len(pair) == 2 and pair[0] != pair[1] and set(pair) <= set(self.terms) for pair in pairs):
            raise LifeTestError(f"Each interaction must be a pair of different stresses out of {listed(self.terms)}.")
        check_choice("after_last", self.after_last, AFTER_LAST)
        object.__setattr__(self, "terms", MappingProxyType(dict(self.terms)))
        object.__setattr__(self, "interactions", pairs)
        object.__setattr__(self, "squares", self._among_the_terms("squares", self.squares, must_be_numbers=True))
        object.__setattr__(self, "spread", self._among_the_terms("spread", self.spread, must_be_numbers=False))
        if not isinstance(self.off, Mapping):
            raise LifeTestError('off takes the stresses while a unit is off, such as {"celsius": 25}.')
        names = self._among_the_terms("off", list(self.off), must_be_numbers=True)
        off = {name: check_number(f"“{name}” when off", x) for name, x in by_header(self.off, names).items()}
        object.__setattr__(self, "off", MappingProxyType(off))
        object.__setattr__(self, "steps", {} if self.profiles is None else read_profiles(self.profiles))

    def _among_the_terms(self, argument: str, names: Sequence[str], *, must_be_numbers: bool) -> tuple[str, ...]:
        """Return some stresses as `terms` spells them."""
        known = {name.casefold(): name for name, kind in self.terms.items() if kind != "factor" or not must_be_numbers}
        if not isinstance(names, list | tuple) or not all(str(name).casefold() in known for name in names):
            raise LifeTestError(f"{argument} takes a list of stresses out of {listed(known.values())}, not {names!r}.")
        return tuple(dict.fromkeys(known[str(name).casefold()] for name in names))

    @property
    def factors(self) -> tuple[str, ...]:
        """The stresses, and the profile where there are steps."""
        return (*self.terms, "profile") if self.steps else tuple(self.terms)

    def to_json(self) -> dict[str, Any]:
        """Return the arguments that make this again."""
        optional = {"squares": list(self.squares), "spread": list(self.spread), "off": dict(self.off)}
        return {
            "terms": dict(self.terms),
            "temperature": self.temperature,
            "interactions": [list(pair) for pair in self.interactions],
            "profiles": profile_records(self.steps) or None,
            "after_last": self.after_last,
            **{name: value for name, value in optional.items() if value},
        }

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> Self:
        """Return what `to_json` wrote."""
        return cls(**{**saved, "profiles": saved["profiles"] and pd.DataFrame([{**row} for row in saved["profiles"]])})

    def add_to(self, recipe: Recipe) -> Recipe:
        """Return a recipe with these stresses in it."""
        self.refuse_schedule(recipe.schedule, "Give changing stresses as profiles.")
        if recipe.law != "normal" or self.steps:
            scaled_model(recipe.law, "A life–stress relation")
        elif "eyring" in self.terms.values():
            raise LifeTestError(
                "Eyring's relation is for the logarithm of life. With the normal distribution, choose another term.",
                code="unsupported",
            )
        if self.spread and recipe.law == "exponential":
            raise LifeTestError(
                "The exponential distribution has no spread to follow a stress. Choose the Weibull.", code="unsupported"
            )
        return replace(
            recipe,
            stresses={**recipe.stresses, **self.terms},
            temperature=self.temperature or recipe.temperature,
            products=(*self.interactions, *((name, name) for name in self.squares)),
            spread=tuple(self.spread),
            off=self.off,
            profiles=Profiles(self.steps, self.after_last) if self.steps else None,
        )

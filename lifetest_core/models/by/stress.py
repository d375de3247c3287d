"""`Stress`: an accelerated test, at constant stresses or on step profiles."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from types import MappingProxyType
from typing import Any, Self

import numpy as np
import pandas as pd

from lifetest_core.data.factors import Factors, level_text
from lifetest_core.data.levels import Levels
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.profiles import Step, profile_records, read_profiles
from lifetest_core.data.schedules import SWITCH_TOLERANCE, Schedule
from lifetest_core.errors import DataError, LifeTestError, check_choice
from lifetest_core.jets import Array, running_total
from lifetest_core.models import build_model
from lifetest_core.models.base import Model
from lifetest_core.models.by import By, check_factor_name
from lifetest_core.models.predictors.terms import TEMPERATURE_UNITS, TERMS, THERMAL, Relation
from lifetest_core.models.step_stress import StepStressModel, StepTable
from lifetest_core.models.stress_model import StressModel
from lifetest_core.text import listed, number

SCALED_LAWS = ("weibull", "lognormal", "loglogistic", "exponential")
AFTER_LAST = ("error", "hold", "repeat")


def scaled_model(law: str, what: str) -> Model:
    """Return the plain model of a law in which stress can stretch time."""
    plain = build_model(law)
    if law not in SCALED_LAWS:
        raise LifeTestError(
            f"{what} needs the Weibull, lognormal, log-logistic or exponential distribution. Choose one."
        )
    return plain


@dataclass(frozen=True, eq=False)
class Stress(By):
    """The units differ by stress. `terms` gives each stress its kind: arrhenius, eyring, power, linear or factor.

    `temperature` is "C", "F" or "K", and `interactions` lists pairs of stresses. For a step-stress test, `profiles` is
    a DataFrame of profile, start, end and the stresses, and the data have a factor called "profile". An age past a
    profile's last step is an error, unless `after_last` is "hold" or "repeat".
    """

    terms: Mapping[str, str]
    _: KW_ONLY
    temperature: str | None = None
    interactions: Sequence[tuple[str, str]] = ()
    profiles: pd.DataFrame | None = None
    after_last: str = "error"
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
        object.__setattr__(self, "steps", {} if self.profiles is None else read_profiles(self.profiles))

    @property
    def factors(self) -> tuple[str, ...]:
        """The stresses, and the profile where there are steps."""
        return (*self.terms, *["profile"] * bool(self.steps))

    def to_json(self) -> dict[str, Any]:
        """Return the arguments that make this again."""
        return {
            "terms": dict(self.terms),
            "temperature": self.temperature,
            "interactions": [list(pair) for pair in self.interactions],
            "profiles": profile_records(self.steps) or None,
            "after_last": self.after_last,
        }

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> Self:
        """Return what `to_json` wrote."""
        return cls(**{**saved, "profiles": saved["profiles"] and pd.DataFrame([{**row} for row in saved["profiles"]])})

    def model(self, data: LifeData, law: str, schedule: Schedule | None, link: str) -> Model:
        """Return the model of these data."""
        self.refuse_schedule(schedule, "Give changing stresses as profiles.")
        plain = scaled_model(law, "A life–stress relation")
        if self.steps:
            return self._stepped(data, plain)
        levels = Levels.of(data, list(self.terms))
        if len(levels.table) < len(self.terms):
            raise LifeTestError("One column is given as two stresses. Give it once.")
        levels = replace(levels, table=dict(zip(self.terms, levels.table.values(), strict=True)))
        relation = Relation.of(self.terms, self.temperature, self.interactions, levels.table)
        for name, term in relation.terms.items():
            for bad, fault in term.faults(levels.table[name]):
                levels.refuse(bad, name, fault)
        design, offset = relation.design(levels.table)
        return StressModel(
            plain.law,
            plain=plain,
            levels=levels,
            design=design,
            offset=offset,
            coefficients=relation.coefficients,
            relation=relation,
        )

    def _stepped(self, data: LifeData, plain: Model) -> StepStressModel:
        changing = {name.casefold(): name for name in next(iter(self.steps.values()))[0].stresses}
        constant = [name for name in self.terms if name.casefold() not in changing]
        if len(self.steps) == 1 and "profile" not in map(str.casefold, data.factors):
            only = np.full(len(data.counts), next(iter(self.steps)), dtype=object)
            data = replace(data, factors=Factors({**data.factors, "profile": only}))
        levels = Levels.of(data, ["profile", *constant])
        header, known = data.factors.header("profile"), {name.casefold(): steps for name, steps in self.steps.items()}
        names = [level_text(level).casefold() for level in levels.table[header]]
        levels.refuse(
            ~np.isin(names, list(known)), header, f"is not among the profiles ({listed(self.steps)}). Add its steps"
        )
        table = self._table([known[name] for name in names])
        self._check_ages(data, levels, table)

        # One row for each step of each level. A step that is off, or only padding, borrows the first real stresses.
        flat = [
            (code, step)
            for code, name in enumerate(names)
            for step in (*known[name], *known[name][-1:] * (table.starts.shape[1] - len(known[name])))
        ]
        is_on = table.is_on.ravel()
        flat = [pair if on else flat[int(np.argmax(is_on))] for pair, on in zip(flat, is_on, strict=True)]
        stresses = Factors.checked(
            {
                name: [
                    levels.table[data.factors.header(name)][code]
                    if name in constant
                    else step.stresses[changing[name.casefold()]]
                    for code, step in flat
                ]
                for name in self.terms
            },
            len(flat),
        )
        relation = Relation.of(
            self.terms, self.temperature, self.interactions, {name: x[is_on] for name, x in stresses.items()}
        )
        for name, term in relation.terms.items():
            for bad, fault in term.faults(stresses[name]):
                for value in stresses[name][bad]:
                    raise DataError(f"In the profiles, “{name}”: {level_text(value) or 'a blank'} {fault}.")
        design, offset = relation.design(stresses)
        return StepStressModel(
            plain.law,
            plain=plain,
            levels=levels,
            design=design,
            offset=offset,
            coefficients=relation.coefficients,
            relation=relation,
            steps=table,
        )

    def _table(self, profiles: Sequence[Sequence[Step]]) -> StepTable:
        shape = (len(profiles), max(map(len, profiles)))
        lengths, is_on = np.zeros(shape), np.zeros(shape, bool)
        for code, steps in enumerate(profiles):
            lengths[code, : len(steps)] = [step.end - step.start for step in steps]
            is_on[code, : len(steps)] = [not step.is_off for step in steps]
        repeats = self.after_last == "repeat"
        if not is_on.any(axis=1).all() or (repeats and np.isinf(lengths).any()):
            raise DataError("Each profile needs a step that is not off, and one that repeats needs an end.")
        last: Array = np.array([len(steps) - 1 for steps in profiles])
        return StepTable(running_total(lengths), lengths, is_on, last, repeats)

    def _check_ages(self, data: LifeData, levels: Levels, table: StepTable) -> None:
        ends = table.period[levels.codes]
        is_past = (data.last_ages * (1 - SWITCH_TOLERANCE) > ends) & (data.counts > 0) & (self.after_last == "error")
        for row in np.flatnonzero(is_past):
            raise DataError(
                f"Row {row + 1}: age {number(data.last_ages[row], 6)} is past the last step of its profile, which "
                "ends at "
                f"{number(ends[row], 6)}. Add a step, or let the profiles hold or repeat (after_last=)."
            )

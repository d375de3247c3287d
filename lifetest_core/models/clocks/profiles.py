"""The clock of a test whose units ran on profiles of steps and ramps."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lifetest_core.data.factors import Factors, level_text
from lifetest_core.data.levels import Levels
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.profiles import Step
from lifetest_core.data.schedules import SWITCH_TOLERANCE
from lifetest_core.errors import DataError
from lifetest_core.jets import Array
from lifetest_core.models.clocks.base import Profiled
from lifetest_core.models.clocks.chain import Chain, Stretch
from lifetest_core.models.predictors.terms import Relation
from lifetest_core.text import listed, number

AFTER_LAST = ("error", "hold", "repeat")
_END = "_end"
"""After the name of a stress, it heads the column of the values that its ramps run to."""


@dataclass(frozen=True)
class Profiles:
    """Each profile's `steps`, by its name, and what happens `after_last` step."""

    steps: Mapping[str, tuple[Step, ...]]
    after_last: str

    def applied(
        self, data: LifeData, stresses: Mapping[str, str], temperature: str | None, groups: Sequence[str]
    ) -> tuple[Levels, Relation, Profiled]:
        """Return the tested levels, the terms and the clock. A stress that no profile holds is a column of the data."""
        in_profiles = {name.casefold() for name in next(iter(self.steps.values()))[0].stresses}
        changing = tuple(name for name in stresses if name.casefold() in in_profiles)
        constant = [*(name for name in stresses if name not in changing), *groups]
        levels, steps_of_levels = self._levels(data, constant)
        self._check_ages(data, levels, steps_of_levels)

        # Each level's history, still with labels and not their numbers.
        histories = [
            [
                _stretch(step, {name: levels.table[name][code] for name in constant}, changing, stresses)
                for step in steps
            ]
            for code, steps in enumerate(steps_of_levels)
        ]
        if not all(any(stretch.is_on for stretch in history) for history in histories):
            raise DataError("Each profile needs a step that is not off.")
        _check_stresses(histories, stresses, temperature)
        oldest = np.zeros(len(levels))
        np.maximum.at(oldest, levels.codes, data.last_ages * (data.counts > 0))
        met = [x for history, age in zip(histories, oldest, strict=True) for x in _met(history, age, stresses)]
        relation = Relation.of(stresses, temperature, groups, _columns(met))
        encoded = [[_encoded(stretch, relation) for stretch in history] for history in histories]
        chain = Chain.of(encoded, relation, repeats=self.after_last == "repeat")
        last_ages = np.array([steps[-1].end for steps in steps_of_levels])
        return levels, relation, Profiled(chain, changing, last_ages, goes_on=self.after_last != "error")

    def _levels(self, data: LifeData, constant: Sequence[str]) -> tuple[Levels, list[tuple[Step, ...]]]:
        """Return the combinations of a profile and the constant conditions, and each one's steps."""
        if len(self.steps) == 1 and "profile" not in map(str.casefold, data.factors):
            only = np.full(len(data.counts), next(iter(self.steps)), dtype=object)
            data = replace(data, factors=Factors({**data.factors, "profile": only}))
        header = data.factors.header("profile")
        known = {name.casefold(): steps for name, steps in self.steps.items()}
        levels = Levels.of(data, [header, *constant])
        levels = replace(levels, table=dict(zip([header, *constant], levels.table.values(), strict=True)))
        names = [level_text(level).casefold() for level in levels.table[header]]
        fault = f"is not among the profiles ({listed(self.steps)}). Add its steps"
        levels.refuse(~np.isin(names, list(known)), header, fault)
        return levels, [known[name] for name in names]

    def _check_ages(self, data: LifeData, levels: Levels, steps_of_levels: Sequence[Sequence[Step]]) -> None:
        ends = np.array([steps[-1].end for steps in steps_of_levels])[levels.codes]
        if self.after_last == "repeat" and np.isinf(ends).any():
            raise DataError("A profile that repeats needs an end. Give its last step one.")
        is_past = (data.last_ages * (1 - SWITCH_TOLERANCE) > ends) & (data.counts > 0) & (self.after_last == "error")
        for row in np.flatnonzero(is_past):
            raise DataError(
                f"Row {row + 1}: age {number(data.last_ages[row], 6)} is past the last step of its profile, which ends "
                f"at {number(ends[row], 6)}. Add a step, or let the profiles hold or repeat (after_last=)."
            )


def _stretch(step: Step, constant: Mapping[str, Any], changing: Sequence[str], kinds: Mapping[str, str]) -> Stretch:
    """Return a step, with a ramp for each stress whose end is given and differs from its start."""
    cells: dict[str, Any] = {name.casefold(): value for name, value in step.stresses.items()}
    starts = {name: cells[name.casefold()] for name in changing}
    ends = {}
    for name in () if step.is_off else changing:
        end = cells.get(name.casefold() + _END, math.nan)
        if end == starts[name] or (isinstance(end, float) and math.isnan(end)):
            continue
        if isinstance(end, str) or kinds[name] == "factor" or math.isinf(step.end):
            raise DataError(
                f"In the profiles, “{name}{_END}”: a ramp runs to a number, and in a step that has an end. Correct it, "
                "or leave it blank for a level step."
            )
        ends[name] = end
    return Stretch(step.end - step.start, {**constant, **starts}, ends, not step.is_off)


def _columns(conditions: Sequence[Mapping[str, Any]]) -> Factors:
    return Factors.checked({name: [x[name] for x in conditions] for name in conditions[0]}, len(conditions))


def _check_stresses(histories: Sequence[Sequence[Stretch]], kinds: Mapping[str, str], temperature: str | None) -> None:
    on = [stretch for history in histories for stretch in history if stretch.is_on]
    for ends in ([x.conditions for x in on], [{**x.conditions, **x.ends} for x in on]):
        columns = _columns(ends)
        for name, term in Relation.of(kinds, temperature, (), columns).terms.items():
            is_ramp = np.array([name in stretch.ends for stretch in on])
            level_steps = columns[name][~is_ramp]
            ramps = columns[name][is_ramp]
            for values, may_be_zero in ((level_steps, False), (ramps, True)):
                for bad, fault in term.faults(values, may_be_zero=may_be_zero):
                    for value in values[bad]:
                        raise DataError(f"In the profiles, “{name}”: {level_text(value) or 'a blank'} {fault}.")


def _met(history: Sequence[Stretch], oldest: float, kinds: Mapping[str, str]) -> list[dict[str, Any]]:
    """Return the conditions that count as tested: each step's, and a ramp's ends as far as the oldest unit went.

    A ramp from 0 counts from half its top. At the usual powers, all that lies below does under 1% of the harm.
    """
    met = []
    start = 0.0
    for stretch in history:
        if stretch.is_on and not stretch.ends:
            met.append(dict(stretch.conditions))
        elif stretch.is_on and (start < oldest or not met):
            first = stretch.at(0.0)
            last = stretch.at(min((oldest - start) / stretch.length, 1.0) if start < oldest else 1.0)
            for here, there in ((first, last), (last, first)):
                ramped = {name: there[name] / 2 if kinds[name] == "power" and not x else x for name, x in here.items()}
                met.append({**stretch.conditions, **ramped})
        start += stretch.length
    return met


def _encoded(stretch: Stretch, relation: Relation) -> Stretch:
    if not stretch.is_on:
        return stretch
    conditions: dict[str, Array] = {name: np.array(value, dtype=object) for name, value in stretch.conditions.items()}
    return replace(stretch, conditions={name: x.item() for name, x in relation.encoded(conditions).items()})

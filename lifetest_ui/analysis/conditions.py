"""Where the units differ, the conditions that an answer is for: one group, the stresses in use, or one cycle."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

import lifetest_core as lt
from lifetest_core.data.levels import Levels, by_header
from lifetest_core.data.temperatures import temperature_unit
from lifetest_core.errors import check_number
from lifetest_core.inference.caveats.in_use import tested_range
from lifetest_core.inference.predictions import LifeDistribution
from lifetest_core.models.clocks.base import Profiled
from lifetest_core.models.clocks.cycling import Cycling
from lifetest_core.models.formula import Formula
from lifetest_core.models.predictors.terms import Relation, Term
from lifetest_core.models.regression import formulas
from lifetest_core.text import number
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import LARGEST, TINY, Setting

MOST_SIDE_BY_SIDE = 12
"""More groups than this are answered for one at a time, and a caveat says so."""
_MOST_LEVELS_SIDE_BY_SIDE = 6
"""Groups alone have their own comparison, which holds them all."""
_LEVEL_ALONE = "conditions.level_alone"
"""The setting that says that a program has asked for one level, and for no other beside it."""


def formula(a: Analysis) -> Formula:
    """Return the fitted formula of groups, stresses or cycles. All failure modes have the same levels and terms."""
    return formulas(a.fit.model)[0][1]


def levels(a: Analysis) -> Levels:
    """Return the tested levels."""
    return formula(a).levels


def relation(a: Analysis) -> Relation:
    """Return the fitted life–stress relation."""
    return formula(a).relation


def tested_cycles(a: Analysis) -> list[lt.Cycle]:
    """Return the cycles of a fit over several."""
    clock = formula(a).clock
    assert isinstance(clock, Cycling)
    return clock.cycles


def level_names(a: Analysis) -> dict[str, int]:
    """Return each tested level's number, by its name."""
    return {formula(a).level_name(code): code for code in range(len(levels(a)))}


def at_level(a: Analysis, code: int) -> LifeDistribution:
    """Return the predictions at a tested level."""
    return a.fit.at(levels(a).at(code))


def has_stress(a: Analysis) -> bool:
    """Return whether the fit has a life–stress relation."""
    return bool(a.fit.model.relation and a.fit.model.relation.has_stress)


def has_cycles(a: Analysis) -> bool:
    """Return whether the fit is over several cycles."""
    return not a.fit.model.has_one_life and isinstance(formula(a).clock, Cycling)


def has_profiles(a: Analysis) -> bool:
    """Return whether the stresses changed while a unit was on test."""
    return not a.fit.model.has_one_life and isinstance(formula(a).clock, Profiled)


def stress_name(term: Term) -> str:
    """Return a stress with its unit, unless its header has that already."""
    has_unit = not term.unit or term.unit in term.name or (temperature_unit([term.name]) and term.name.endswith(")"))
    return term.name if has_unit else f"{term.name} ({term.unit})"


def named_as_fitted(a: Analysis, log: lt.History) -> lt.History:
    """Return a log of one temperature under the name, and in the unit, of the fit's one temperature."""
    names = list(relation(a).numeric) if has_stress(a) else []
    if len(names) != 1 or len(log.readings) != 1:
        return log
    term = relation(a).terms[names[0]]
    header, readings = next(iter(log.readings.items()))
    if not term.unit or not (unit := temperature_unit([header])):
        return log
    if unit != term.temperature:
        readings = term.from_absolute(replace(term, temperature=unit).absolute(np.asarray(readings)))
    return lt.History(log.times, {term.name: readings}, between=log.between)


def stress_setting(a: Analysis, term: Term, prefix: str, label: str, default: Any = None) -> Setting:
    """Return the setting for one stress, which by default is the mildest tested."""
    key = f"{prefix}.{term.name}"
    label = label.replace("{}", stress_name(term))
    if term.kind == "factor":
        return Setting(key, label, "choice", default, options={level: level for level in term.labels})
    mildest = float(relation(a).tested[term.name].min())
    if term.kind == "linear":
        low = -LARGEST
    elif term.unit:  # a temperature, which must be at least 1 K
        low = float(term.from_absolute(np.array(1.0)))
    else:
        low = TINY
    return Setting(key, label, default=mildest if default is None else default, low=low)


def _use_setting(a: Analysis, term: Term) -> Setting:
    """Return the setting of one condition in use. It starts empty: groups side by side, and a stress not yet given."""
    setting = replace(stress_setting(a, term, "use", "In use: {}"), default=None, optional=True)
    if not term.is_group:
        return replace(setting, optional=not term.labels)
    return replace(setting, label=f"Answer for {term.name}", options={None: "Each, side by side", **setting.options})


def use_settings(a: Analysis) -> dict[str, Setting]:
    """Return the setting of each condition in use, but for the stresses that a log of use gives."""
    if a.fit.model.has_one_life:
        return {}
    logged = [name.casefold() for name in a.log.readings] if a.log else []
    by_factor = {
        name: _use_setting(a, term) for name, term in relation(a).terms.items() if name.casefold() not in logged
    }
    for name in formula(a).clock.factors:
        first_tested = float(levels(a).table[name][0])
        by_factor[name] = Setting(f"use_length.{name}", f"In use: {name} ({a.unit})", default=first_tested, low=0.0)
    return by_factor


def stresses_left_open(a: Analysis) -> list[str]:
    """Return the stresses in use that have not been given, and so stand at the mildest tested."""
    return [name for name, x in use_settings(a).items() if name in relation(a).numeric and not x.is_given(a)]


def groups_left_open(a: Analysis) -> list[str]:
    """Return the factors for which no one group has been chosen."""
    settings = {name: x for name, x in use_settings(a).items() if name in relation(a).terms}
    return [name for name, x in settings.items() if relation(a).terms[name].is_group and not x.is_given(a)]


def values_of(a: Analysis, settings: Mapping[str, Setting]) -> dict[str, Any]:
    """Return the stresses that some settings hold."""
    return {name: setting(a) for name, setting in settings.items()}


def use(a: Analysis) -> dict[str, Any]:
    """Return the conditions in use. What is left open is the mildest stress tested, or the first group."""
    given = values_of(a, use_settings(a))
    for name in [name for name, value in given.items() if value is None]:
        given[name] = stress_setting(a, relation(a).terms[name], "", "")(a)
    return given


def each_group(a: Analysis) -> dict[str, Analysis]:
    """Return `every_group`, if they are few enough to stand side by side."""
    groups = every_group(a)
    return groups if len(groups) <= (_MOST_LEVELS_SIDE_BY_SIDE if is_by_level(a) else MOST_SIDE_BY_SIDE) else {}


def every_group(a: Analysis) -> dict[str, Analysis]:
    """Return the analysis for each group that was tested, by its name, unless the settings pick one."""
    if is_by_level(a):
        is_picked = has_cycles(a) or a.study.settings.get(_LEVEL_ALONE)
        return {} if is_picked else {name: a.changed({LEVEL.key: name}) for name in level_names(a)}
    settings = use_settings(a)
    terms = [relation(a).terms[name] for name in groups_left_open(a)]
    tested = sorted(set(zip(*(relation(a).encoded_tests[term.name].tolist() for term in terms), strict=True)))
    groups = {}
    for codes in tested:
        labels = {settings[term.name].key: term.labels[code] for term, code in zip(terms, codes, strict=True)}
        groups[", ".join(labels.values())] = a.changed(labels)
    return groups


def distance(a: Analysis, stresses: Mapping[str, Any]) -> str:
    """Return how far some stresses lie from those tested."""
    clauses = []
    for name, term in relation(a).terms.items():
        if term.kind != "factor":
            tested = relation(a).tested[name]
            low = tested.min()
            high = tested.max()
            value = stresses[name]
            gap = f"{number(max(low - value, value - high))} {term.unit}".strip()
            place = "within" if low <= value <= high else f"{gap} {'below' if value < low else 'above'}"
            clauses.append(f"{term.describe(value)} is {place} the tested {tested_range(term, tested)}")
    text = "; ".join(clauses)
    if not text:
        return ""
    return f"{text}." if text[0].isdigit() else f"Here {text}."


LEVEL = Setting("conditions.level", "Answer for", "choice", options=lambda a: {name: name for name in level_names(a)})


def is_by_level(a: Analysis) -> bool:
    """Return whether a life is picked from the tested levels, as for groups alone."""
    return bool(a.only_part and a.only_part.has_levels_in_use)


def settings(a: Analysis) -> list[Setting]:
    """Return the settings that pick one life out of the fit."""
    return [LEVEL] if is_by_level(a) else list(use_settings(a).values())


def life_at(a: Analysis, given: Mapping[str, Any]) -> LifeDistribution:
    """Return the life under some conditions, and under the log of use if there is one."""
    if a.log:
        return a.fit.under(a.log, at=given or None)
    return a.fit.at(given) if given else a.fit


def describe(a: Analysis, given: Mapping[str, Any]) -> str:
    """Return a few words on some conditions, such as "at 40 °C, supplier Acme"."""
    shown = {name: x for name, x in given.items() if name in relation(a).terms}
    words = []
    if shown:
        words.append(f"{'at' if set(shown) & set(relation(a).numeric) else 'for'} {relation(a).describe(shown)}")
    if lengths := [given[name] for name in formula(a).clock.factors if name in given]:
        words.append(f"under the {lt.Cycle(*lengths).describe(a.unit)}")
    return ", ".join(words)


def describe_use(a: Analysis, *, with_groups: bool = True) -> str:
    """Return a few words on the conditions in use, which say so if a stress is only the mildest tested."""
    words = [f"under {a.log.describe(a.unit)}"] if a.log else []
    if not is_by_level(a) and (given := use(a)):
        groups = [] if with_groups else [name for name, term in relation(a).terms.items() if term.is_group]
        words.append(describe(a, {name: x for name, x in given.items() if name not in groups}))
    text = ", ".join(filter(None, words))
    return f"{text} (the mildest stress tested)" if stresses_left_open(a) else text


def describe_shared_use(a: Analysis) -> str:
    """Return a few words on the conditions in use, but for the group where each has its own answer."""
    return describe_use(a, with_groups=False) if len(every_group(a)) > 1 else one_life(a)[1]


def one_life(a: Analysis) -> tuple[LifeDistribution, str]:
    """Return the life that those settings pick, and a few words that say which it is."""
    if is_by_level(a):
        return at_level(a, level_names(a)[LEVEL(a)]), f"for {LEVEL(a)}"
    return life_at(a, use(a)), describe_use(a)


def chosen_level(a: Analysis) -> int:
    """Return the tested level that the settings pick, in a fit that answers only for tested ones."""
    return level_names(a)[LEVEL(a)] if is_by_level(a) else levels(a).code_of(use(a))


def lives(a: Analysis) -> dict[str, LifeDistribution]:
    """Return the lives that a chart shows: each group's, or else the one that the settings pick, with no name."""
    return {name: one_life(group)[0] for name, group in each_group(a).items()} or {"": one_life(a)[0]}


def as_settings(a: Analysis, at: Mapping[str, object]) -> dict[str, Any]:
    """Return the settings that pick the life `fit.at(at)`, or raise what is wrong with it.

    In a combined model the groups may be left out, and then stand side by side.
    """
    if is_by_level(a):
        a.fit.at(at)
        return {LEVEL.key: formula(a).level_name(levels(a).code_of(at)), _LEVEL_ALONE: True}
    if not (wanted := use_settings(a)):
        raise lt.LifeTestError("This model has no conditions to set. Leave them out, or fit by group or by stress.")
    terms = relation(a).terms
    named = {str(name).strip().casefold() for name in at}
    left_out = [name for name, term in terms.items() if term.is_group and name.casefold() not in named]
    given = by_header(at, [name for name in wanted if name not in left_out])
    changes: dict[str, Any] = {}
    for name, value in given.items():
        if name not in terms:  # a length of the cycle
            changes[wanted[name].key] = check_number(f"“{name}”", value)
            continue
        term = terms[name]
        checked = relation(a).checked({name: value}, [name])[name]
        changes[wanted[name].key] = term.labels[int(term.encoded(checked))] if term.labels else float(checked)
    life_at(a, {**use(a), **given})  # raises if they do not go together, such as two groups that no unit was in
    return changes

"""Where the units differ, the conditions that an answer is for: one group, the stresses in use, or one cycle."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

import lifetest_core as lt
from lifetest_core.data.levels import Levels, by_header
from lifetest_core.errors import check_number
from lifetest_core.inference.predictions import Answers
from lifetest_core.models.clocks.cycling import Cycling
from lifetest_core.models.formula import Formula
from lifetest_core.models.predictors.terms import Relation, Term
from lifetest_core.models.regression import formulas
from lifetest_core.text import number
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import LARGEST, TINY, Setting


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


def at_level(a: Analysis, code: int) -> Answers:
    """Return the predictions at a tested level."""
    return a.fit.at(levels(a).at(code))


def stress_name(term: Term) -> str:
    """Return a stress with its unit."""
    return f"{term.name} ({term.unit})" if term.unit else term.name


def stress_setting(a: Analysis, term: Term, prefix: str, label: str, default: Any = None) -> Setting:
    """Return the setting for one stress, which by default is the mildest tested."""
    key, label = f"{prefix}.{term.name}", label.replace("{}", stress_name(term))
    if term.kind == "factor":
        return Setting(key, label, "choice", default, options={level: level for level in term.labels})
    mildest = float(relation(a).tested[term.name].min())
    low = -LARGEST if term.kind == "linear" else float(term.from_absolute(np.array(1.0))) if term.unit else TINY
    return Setting(key, label, default=mildest if default is None else default, low=low)


def use_settings(a: Analysis) -> dict[str, Setting]:
    """Return the setting of each condition in use, but for the stresses that a log of use gives."""
    if a.fit.model.has_one_life:
        return {}
    logged = [name.casefold() for name in a.log.readings] if a.log else []
    terms = {name: term for name, term in relation(a).terms.items() if name.casefold() not in logged}
    found = {name: stress_setting(a, term, "use", "In use: {}") for name, term in terms.items()}
    for name in formula(a).clock.factors:
        first_tested = float(levels(a).table[name][0])
        found[name] = Setting(f"use_length.{name}", f"In use: {name} ({a.unit})", default=first_tested, low=0.0)
    return found


def stresses_left_open(a: Analysis) -> bool:
    """Return whether a stress in use has not been given, and so stands at the mildest tested."""
    settings = use_settings(a)
    return any(x.key not in a.study.settings for name, x in settings.items() if name in relation(a).numeric)


def values_of(a: Analysis, settings: Mapping[str, Setting]) -> dict[str, Any]:
    """Return the stresses that some settings hold."""
    return {name: setting(a) for name, setting in settings.items()}


def use(a: Analysis) -> dict[str, Any]:
    """Return the stresses in use."""
    return values_of(a, use_settings(a))


def distance(a: Analysis, stresses: Mapping[str, Any]) -> str:
    """Return how far some stresses lie from those tested."""
    found = []
    for name, term in relation(a).terms.items():
        if term.kind != "factor":
            low, high, value = relation(a).tested[name].min(), relation(a).tested[name].max(), stresses[name]
            gap = f"{number(max(low - value, value - high))} {term.unit}".strip()
            place = "within" if low <= value <= high else f"{gap} {'below' if value < low else 'above'}"
            found.append(
                f"{term.describe(value)} is {place} the tested {number(low)} to {number(high)} {term.unit}".strip()
            )
    text = "; ".join(found)
    return f"{text}." if text[:1].isdigit() else text and f"Here {text}."


LEVEL = Setting("conditions.level", "Answer for", "choice", options=lambda a: {name: name for name in level_names(a)})


def _is_by_level(a: Analysis) -> bool:
    return a.kind in ("groups", "cycles")


def settings(a: Analysis) -> list[Setting]:
    """Return the settings that pick one life out of the fit."""
    if a.kind in ("stress", "combined"):
        return list(use_settings(a).values())
    return [LEVEL] if _is_by_level(a) else []


def life_at(a: Analysis, given: Mapping[str, Any]) -> Answers:
    """Return the life under some conditions, and under the log of use if there is one."""
    if a.log:
        return a.fit.under(a.log, at=given or None)
    return a.fit.at(given) if given else a.fit


def describe_use(a: Analysis, *, with_groups: bool = True) -> str:
    """Return a few words on the conditions in use, such as "at 40 °C, supplier Acme"."""
    words = [f"under {a.log.describe(a.unit)}"] if a.log else []
    if given := use(a):
        terms = relation(a).terms
        shown = {name: x for name, x in given.items() if name in terms and (with_groups or not terms[name].is_group)}
        if shown:
            words.append(f"{'at' if set(shown) & set(relation(a).numeric) else 'for'} {relation(a).describe(shown)}")
        if lengths := [given[name] for name in formula(a).clock.factors]:
            words.append(f"under the {lt.Cycle(*lengths).describe(a.unit)}")
    return ", ".join(words)


def one_life(a: Analysis) -> tuple[Answers, str]:
    """Return the life that those settings pick, and a few words that say which it is."""
    if a.kind in ("stress", "combined"):
        return life_at(a, use(a)), describe_use(a)
    if _is_by_level(a):
        return at_level(a, level_names(a)[LEVEL(a)]), f"for {LEVEL(a)}"
    return a.fit, ""


def as_settings(a: Analysis, at: Mapping[str, object]) -> dict[str, Any]:
    """Return the settings that pick the life `fit.at(at)`, or raise what is wrong with it.

    In a combined model the groups may be left out, and then stand side by side.
    """
    if _is_by_level(a):
        a.fit.at(at)
        return {LEVEL.key: formula(a).level_name(levels(a).code_of(at))}
    if not (wanted := use_settings(a)):
        raise lt.LifeTestError("This model has no conditions to set. Leave them out, or fit by group or by stress.")
    terms, named = relation(a).terms, {str(name).strip().casefold() for name in at}
    left_out = [name for name, term in terms.items() if term.is_group and name.casefold() not in named]
    given = by_header(at, [name for name in wanted if name not in left_out])
    found: dict[str, Any] = {}
    for name, value in given.items():
        if name not in terms:  # a length of the cycle
            found[wanted[name].key] = check_number(f"“{name}”", value)
            continue
        term, checked = terms[name], relation(a).checked({name: value}, [name])[name]
        found[wanted[name].key] = term.labels[int(term.encoded(checked))] if term.labels else float(checked)
    life_at(a, {**use(a), **given})  # raises if they do not go together, such as two groups that no unit was in
    return found

"""Where the units differ, the conditions that an answer is for: one group, the stresses in use, or one cycle."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

import lifetest_core as lt
from lifetest_core.helpers.models import CyclesModel, FactorModel, Relation, StressModel, Term
from lifetest_core.helpers.results import Answers
from lifetest_core.text import number
from lifetest_ui.settings import LARGEST, TINY, Setting
from lifetest_ui.views.analysis import Analysis


def factor_model(a: Analysis) -> FactorModel:
    """Return the fitted model of groups, stresses or cycles."""
    assert isinstance(a.fit.model, FactorModel)
    return a.fit.model


def stress_model(a: Analysis) -> StressModel:
    """Return the fitted model of an accelerated test."""
    assert isinstance(a.fit.model, StressModel)
    return a.fit.model


def relation(a: Analysis) -> Relation:
    """Return the fitted life–stress relation."""
    return stress_model(a).relation


def tested_cycles(a: Analysis) -> list[lt.Cycle]:
    """Return the cycles of a fit over several."""
    assert isinstance(a.fit.model, CyclesModel)
    return a.fit.model.cycles


def level_names(a: Analysis) -> dict[str, int]:
    """Return each tested level's number, by its name."""
    model = factor_model(a)
    return {model.level_name(code): code for code in range(len(model.levels))}


def at_level(a: Analysis, code: int) -> Answers:
    """Return the predictions at a tested level."""
    return a.fit.at(factor_model(a).levels.at(code))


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
    """Return the setting of each stress in use."""
    return {name: stress_setting(a, term, "use", "In use: {}") for name, term in relation(a).terms.items()}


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


def settings(a: Analysis) -> list[Setting]:
    """Return the settings that pick one life out of the fit."""
    return list(use_settings(a).values()) if a.kind == "stress" else [LEVEL] * (a.kind in ("groups", "cycles"))


def one_life(a: Analysis) -> tuple[Answers, str]:
    """Return the life that those settings pick, and a few words that say which it is."""
    if a.kind == "stress":
        return a.fit.at(use(a)), f"at {relation(a).describe(use(a))}"
    if a.kind in ("groups", "cycles"):
        return at_level(a, level_names(a)[LEVEL(a)]), f"for {LEVEL(a)}"
    return a.fit, ""


def as_settings(a: Analysis, at: Mapping[str, object]) -> dict[str, Any]:
    """Return the settings that pick the life `fit.at(at)`, or raise what is wrong with it."""
    a.fit.at(at)
    if a.kind != "stress":
        return {LEVEL.key: factor_model(a).level_name(factor_model(a).levels.code_of(at))}
    checked = relation(a).checked(at)
    return {f"use.{name}": np.ravel(checked[name]).tolist()[0] for name in relation(a).terms}

"""The Fit page's answer and tabs, for each kind of thing that the units differ by."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import lifetest_core as lt
from lifetest_core.models.causes import Causes
from lifetest_ui.analysis.analysis import Analysis, Tabs
from lifetest_ui.answers.blocks import Answer, Block
from lifetest_ui.answers.fit import checks, combined, cycles, groups, levels, mixture, modes, one, other_tools, stress

_ANSWERS = {
    "one": one.answer,
    "groups": groups.answer,
    "stress": stress.answer,
    "cycles": cycles.answer,
    "modes": modes.answer,
    "mixture": mixture.answer,
    "combined": combined.answer,
}
_OF_ALL: Tabs = {"All numbers": one.numbers, "Compare distributions": checks.ranking, "Compare bounds": one.methods}
_OF_ONE_LIFE: Tabs = {"Reliability": one.reliability, "Hazard and density": one.functions, "Check of fit": checks.check}
_TABS: dict[str, Tabs] = {
    "one": {"Probability plot": one.probability, **_OF_ONE_LIFE, **_OF_ALL, "Other tools": other_tools.blocks},
    "groups": {
        "Probability plot": groups.probability,
        "Reliability": groups.reliability,
        "Comparison": groups.comparison,
        "Check of fit": levels.check,
        **_OF_ALL,
    },
    "stress": {
        "Probability plot": stress.probability,
        "Life and stress": stress.life_and_stress,
        "Reliability": stress.reliability,
        "Levels": stress.by_level,
        "Check of fit": levels.check,
        **_OF_ALL,
    },
    "cycles": {
        "Probability plot": cycles.probability,
        "Reliability": cycles.reliability,
        "Life by cycle": cycles.by_cycle,
        "Check of fit": levels.check,
        **_OF_ALL,
    },
    "modes": {"Probability plot": modes.probability, "Share by mode": modes.shares, **_OF_ONE_LIFE, **_OF_ALL},
    "mixture": {"Probability plot": one.probability, **_OF_ONE_LIFE, **_OF_ALL},
    "combined": {
        "Reliability": combined.reliability,
        "Probability plot": combined.probability,
        "Terms": combined.terms,
        "Check of fit": combined.check,
        **_OF_ALL,
    },
}


def _no_mixture(a: Analysis) -> lt.NoEstimateError | None:
    """Return the reason that a mixture was asked for and not found."""
    try:
        _ = a.kind == "mixture" and a.fit
    except lt.NoEstimateError as error:
        return error
    return None


def shown_kind(a: Analysis) -> str:
    """Return the kind that the page shows: one population, where the data hold no second mode or population."""
    if not a.study.data.n_failures or _no_mixture(a) or (a.kind == "modes" and not isinstance(a.fit.model, Causes)):
        return "one"
    return "combined" if a.log else a.kind


def answer(a: Analysis) -> Answer:
    """Return the sentence, the key numbers and the warnings."""
    if a.study.data.n_failures and (error := _no_mixture(a)):
        return mixture.as_one_with_reason(a, error)
    found = _ANSWERS[shown_kind(a)](a)
    if a.kind == "modes" and shown_kind(a) == "one":
        remark = (
            "The failures name fewer than two modes, so this is the ordinary fit. For causes with no label, try "
            "hidden populations."
        )
        return replace(found, warnings=[remark, *found.warnings])
    return found


def _as_one(tab: Callable[[Analysis], list[Block]]) -> Callable[[Analysis], list[Block]]:
    return lambda a: tab(a.as_one)


def tabs(a: Analysis) -> Tabs:
    """Return the tabs, the main chart first."""
    found = _TABS[shown_kind(a)]
    if _no_mixture(a):
        return {name: _as_one(tab) for name, tab in found.items()}
    # Under a schedule the steps of the reliability say more than the probability plot.
    return {"Reliability": found["Reliability"], **found} if a.kind == "one" and a.fit.schedule else found

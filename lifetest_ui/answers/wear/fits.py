"""The settings of a study of wear, its fit, and each group's life in use."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import lifetest_core as lt
from lifetest_core.models.predictors.terms import Relation
from lifetest_core.text import listed
from lifetest_core.wear.groups import Grouped
from lifetest_core.wear.life import WearLife
from lifetest_core.wear.limits import Criterion
from lifetest_core.wear.paths import PATHS
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.conditions import stress_name
from lifetest_ui.analysis.queries import hashable
from lifetest_ui.analysis.settings import LARGEST, TINY, Control, Setting
from lifetest_ui.answers import concerns, each_group
from lifetest_ui.kinds.choice import by_of, draft_of
from lifetest_ui.kinds.part import caption_of, every_part

LIMIT_KIND = Setting(
    "wear.limit_kind", "A unit fails at", "choice", options={"reading": "A reading", "times": "A share of its first"}
)
THRESHOLD = Setting("wear.threshold", "Limit", low=-LARGEST, optional=True)
PERCENT = Setting("wear.percent", "Limit (% of the first reading)", low=TINY, optional=True)
PATH = Setting(
    "wear.path",
    "Path",
    "choice",
    options={"auto": "The best ranked", **{name: path.label for name, path in PATHS.items()}},
    help="How the reading moves with age. If you know the physics, choose by that: it matters more than any bound.",
)
DIRECTION = Setting(
    "wear.direction",
    "It fails by",
    "choice",
    options={"auto": "As the readings go", "rising": "Rising", "falling": "Falling"},
)
FROM = Setting("wear.from", "Fit from ({unit})", optional=True, help="Leaves out early readings, as of a running-in.")
TO = Setting("wear.to", "Fit up to ({unit})", low=TINY, optional=True)


def limit_setting(a: Analysis) -> Setting:
    """Return the box for the limit, in the form that is chosen."""
    return THRESHOLD if LIMIT_KIND(a) == "reading" else PERCENT


def as_a_limit(a: Analysis, typed: float) -> dict[str, Any]:
    """Return the core's arguments for a limit as it was typed."""
    limit = {"threshold": typed} if LIMIT_KIND(a) == "reading" else {"times": round(typed / 100, 14)}
    return {**limit, "direction": None if DIRECTION(a) == "auto" else DIRECTION(a)}


def readings(a: Analysis) -> lt.WearReadings:
    """Return the study's readings."""
    return a.cached("readings", "Reading", lambda: lt.WearReadings(a.study.data))


def reading_name(a: Analysis) -> str:
    """Return the header of what was measured."""
    record = a.study.record
    return record.reading(record.first.name).columns.get("reading", "Reading")


def ages(a: Analysis) -> tuple[float, float]:
    """Return the first and the last age that are fitted."""
    return FROM(a) or 0.0, TO(a) or math.inf


def fit(a: Analysis) -> lt.WearFit:
    """Return the fit. A new limit or path takes over every model that has been fitted to these readings."""
    by_of(draft_of(a.study))  # raises what a draft still lacks
    if (typed := limit_setting(a)(a)) is None:
        raise lt.LifeTestError("When has a unit failed? Give the limit on the Fit page.")
    limit = as_a_limit(a, typed)
    path = PATH(a)
    window = ages(a)
    groups = a.cached(("wear", a.study.by, window), "Sorting", lambda: Grouped.of(readings(a), a.study.by, window))

    def fitted() -> lt.WearFit:
        wear_fit = lt.WearFit.of(groups, None if path == "auto" else path, Criterion(**limit))
        _ = wear_fit.ranking  # here, where the work shows its progress
        return wear_fit

    return a.cached(("wear fit", groups, path, hashable(limit)), "Fitting", fitted)


def relation(a: Analysis) -> Relation:
    """Return the stresses' terms, with the levels that were tested."""
    return fit(a).relation


def use_settings(a: Analysis) -> dict[str, Setting]:
    """Return the setting of each stress in use. It starts empty."""
    return {
        name: Setting(f"use.{name}", f"In use: {stress_name(term)}", low=-LARGEST, optional=True)
        for name, term in relation(a).terms.items()
    }


def left_open(a: Analysis) -> list[Setting]:
    """Return the settings of the stresses in use that have not been given."""
    return [setting for setting in use_settings(a).values() if not setting.is_given(a)]


def use(a: Analysis) -> dict[str, float]:
    """Return the stresses in use. One that is left open stands at the lowest tested."""
    lowest = {name: float(tested.min()) for name, tested in relation(a).tested.items()}
    return {name: x(a) if x.is_given(a) else lowest[name] for name, x in use_settings(a).items()}


def use_not_given(a: Analysis) -> list[lt.Caveat]:
    """Return the caveat that a stress in use has not been given."""
    return concerns.stresses_not_given([name for name, setting in use_settings(a).items() if not setting.is_given(a)])


def lives_of(a: Analysis, fitted: lt.WearFit, stresses: Mapping[str, float]) -> dict[str, WearLife]:
    """Return each group's life under some stresses, with its caveats worked out."""

    def each() -> dict[str, WearLife]:
        names = list(fitted.groups) if len(fitted.groups) > 1 else [""]
        by_group = {name: fitted.at({**fitted.levels.at(code), **stresses}) for code, name in enumerate(names)}
        _ = [life.caveats for life in by_group.values()]
        return by_group

    return a.cached(("wear lives", fitted, hashable(stresses)), "Checking the use", each)


def lives(a: Analysis) -> dict[str, WearLife]:
    """Return each group's life in use."""
    each_group.rows(a)  # raises if they are too many to stand side by side
    return lives_of(a, fit(a), use(a))


def where(a: Analysis) -> str:
    """Return a few words on the stresses in use, or nothing."""
    words = relation(a).describe(use(a))
    if not words:
        return ""
    return f"at {words} (the lowest tested)" if left_open(a) else f"at {words}"


def model_words(a: Analysis) -> str:
    """Return the model in a few words."""
    fitted = fit(a)
    first, last = ages(a)
    direction = listed(dict.fromkeys(life.direction for life in lives(a).values()), "or")
    words = [f"{fitted.on.label} path, {direction} to {fitted.criterion}", *caption_of(fitted.stress)]
    if len(fitted.groups) > 1:
        words.append("a fit for each group")
    if first:
        words.append(f"from {a.time(first)}")
    if last < math.inf:
        words.append(f"up to {a.time(last)}")
    return ", ".join(words)


def limit_controls(a: Analysis) -> list[Control]:
    """Return the form of the limit, and its box."""
    return [LIMIT_KIND, limit_setting(a)]


def stress_controls(a: Analysis) -> list[Control]:
    """Return the picker of the stresses, and what it still needs to be told."""
    part = every_part()["stress"]
    picker = part.picker(a)
    return [*([picker] if picker else []), *part.needs(a)]


def relations(a: Analysis) -> list[Control]:
    """Return the choice of each stress's relation, and of the temperatures' unit."""
    options = every_part()["stress"].options(a)
    return [x for x in options if isinstance(x, Setting) and x.key.startswith(("by.terms.", "by.temperature"))]

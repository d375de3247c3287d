"""How does life follow stress, and how far does the use lie from the test?"""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from typing import Any

import numpy as np

import lifetest_core as lt
from lifetest_core.data.levels import MOST_LEVELS
from lifetest_core.inference.checks.residuals import residuals
from lifetest_core.inference.predictions import LifeDistribution
from lifetest_core.jets import Array
from lifetest_core.text import number
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.glossary import HELP
from lifetest_ui.analysis.queries import Query, hashable, query
from lifetest_ui.analysis.required import judging
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.answers import words
from lifetest_ui.answers.answer import Answer, KeyNumber, Panel
from lifetest_ui.answers.blocks import Block, Controls, Note
from lifetest_ui.answers.fit import levels
from lifetest_ui.answers.fit.curves import labels_of
from lifetest_ui.figures import stress as figures
from lifetest_ui.figures.canvas import MOST_POINTS
from lifetest_ui.figures.chart import Chart


def numeric_stresses(a: Analysis) -> dict[str, str]:
    """Return the stresses that are numbers."""
    relation = a.fit.model.relation
    return {name: name for name in (relation.numeric if relation else ())}


ALONG = Setting("fit.stress", "Along the stress", "choice", options=numeric_stresses)


def which_stress(a: Analysis) -> list[Setting]:
    """Return the choice of a stress, where there are several."""
    return [ALONG] if len(numeric_stresses(a)) > 1 else []


def _tested(a: Analysis) -> list[dict[str, Any]]:
    """Return the distinct tested stresses: all of them, or of very many the ends of each range."""
    relation = conditions.relation(a)
    tested = {name: x for name, x in relation.tested.items() if not relation.terms[name].is_group}
    rows = range(len(next(iter(tested.values()))))
    ends = [int(pick(x)) for x in tested.values() if x.dtype.kind == "f" for pick in (np.argmin, np.argmax)]
    distinct = dict.fromkeys(
        tuple(x[row] for x in tested.values()) for row in (rows if len(rows) <= MOST_LEVELS else ends or [0])
    )
    return [dict(zip(tested, values, strict=True)) for values in distinct]


def _at(a: Analysis, stresses: Mapping[str, Any]) -> LifeDistribution:
    """Return the life at constant stresses, with all else as in use."""
    return a.fit.at({**conditions.use(a), **stresses})


def _acceleration(a: Analysis, stresses: Mapping[str, Any]) -> Query:
    return query(conditions.one_life(a)[0].life_ratio, _at(a, stresses), 0.1)


def adds(a: Analysis, life: LifeDistribution) -> Answer:
    """Return the acceleration at the harshest level, and how far B10 lies beyond the test."""
    harshest = min(_tested(a), key=lambda stresses: _at(a, stresses).value_of_quantile(0.1))
    label = f"Acceleration at {conditions.relation(a).describe(harshest)}"
    numbers = []
    lives = conditions.lives(a).values()
    oldest = a.study.data.oldest
    b10 = max(one.value_of_quantile(0.1) for one in lives)
    if len(lives) == 1 and not a.log:
        with contextlib.suppress(lt.NoEstimateError):  # both lives are infinite
            numbers.append(KeyNumber.asked(a, _acceleration(a, harshest), label, help=HELP["acceleration"]))
    which = "B10" if len(lives) == 1 else "The longest B10"
    note = f"{which} is {number(b10 / oldest, 2)} times the longest test." if oldest < b10 < np.inf else ""
    return Answer("", numbers, note=note)


def _points(a: Analysis, name: str, held: Mapping[str, Any]) -> dict[str, tuple[Array, Array]]:
    """Return the stresses and ages of the units. Each age is moved to where it would have met the same hazard."""
    fit = a.fit
    data = a.study.data
    tested = conditions.levels(a)
    if conditions.has_profiles(a) or (len(held) > 1 and not fit.is_reached):
        return {}
    stresses = tested.table[name][tested.codes]
    ages = data.last_ages
    points = {}
    if len(held) > 1:
        there, derive = fit.model.given({**fit.model.checked(held), name: stresses})
        with np.errstate(all="ignore"):
            ages = there.age_at(derive(fit.values), residuals(fit).last_ages)
    for kind, rows in (("Failed", data.failed), ("Suspended", ~data.failed)):
        kept = np.flatnonzero(rows & (data.counts > 0) & (data.last_ages > 0))
        kept = kept[:: 1 + len(kept) // MOST_POINTS]
        points[kind] = (stresses[kept], ages[kept])
    return points


def life_against(
    a: Analysis, name: str, held: Mapping[str, Any], marks: Mapping[str, float], need: lt.Requirement | None
) -> Chart:
    """Return the life–stress plot along one stress, with the other conditions held. It shows the required B-life."""
    relation = conditions.relation(a)
    fit = a.fit
    term = relation.terms[name]
    tested = relation.tested[name]
    low, high = term.absolute(np.array([min(tested.min(), *marks.values()), max(tested.max(), *marks.values())]))
    margin = (high - low) / 15 or abs(high) / 20 or 1.0
    first = low - margin if term.kind == "linear" else max(low - margin, low / 1.2)
    grid = term.from_absolute(np.linspace(first, high + margin, 25))
    others = {key: value for key, value in held.items() if key != name}
    share, target = (need.share, need.life) if need and need.share else (0.1, None)
    key = ("over stress", a.model_key, name, share, hashable([others, grid, a.bounds]))
    b10 = a.cached(key, "Finding the band", lambda: fit.life_over(name, grid, share, at=others, **a.bounds))
    median = fit.life_over(name, grid, 0.5, at=others, method="none").value
    described = ", ".join(relation.describe({k: x}) if k in relation.terms else f"{k} {x:g}" for k, x in others.items())
    moved = f"Held at {described}, with the points moved there." if others else ""
    labels = labels_of(a, moved, words.bounds_words(b10))
    points = _points(a, name, held)
    return figures.life_against_stress(
        term, conditions.stress_name(term), b10, median, points, tested, marks, labels, share, target
    )


def life_and_stress(a: Analysis) -> list[Block]:
    """Return the life–stress plot through the use conditions."""
    use = conditions.use(a)
    name = ALONG(a)
    marks = {"Mildest tested" if name in conditions.stresses_left_open(a) else "In use": use[name]}
    return [life_against(judging(a), name, use, marks, a.study.requirement), Controls(which_stress(a))]


def by_level(a: Analysis) -> list[Block]:
    """Return the acceleration factors, and each level's failures and life."""
    describe = conditions.relation(a).describe
    life, where = conditions.one_life(a)
    known = [stresses for stresses in _tested(a) if life.is_finite or _at(a, stresses).is_finite]
    factors = {describe(stresses): a.answer(_acceleration(a, stresses)) for stresses in known}
    return [
        words.estimate_table(f"Acceleration factors, against life {where}", factors, "Stress"),
        Note("One hour at a stress uses up as much life as this many hours in use."),
        *([] if conditions.has_profiles(a) else levels.table(a, f"B10 life ({a.unit}) by level")),
    ]


def panels(a: Analysis) -> list[Panel]:
    """Return the life–stress plot, if any stress is a number, and the levels."""
    along = [Panel("life_and_stress", "Life and stress", life_and_stress)] if numeric_stresses(a) else []
    return [] if a.log else [*along, Panel("levels", "Levels", by_level)]

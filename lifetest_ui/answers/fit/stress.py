"""What is life at the use conditions, from a test at higher stress?"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

import lifetest_core as lt
from lifetest_core.data.joining import joined
from lifetest_core.data.levels import MOST_LEVELS
from lifetest_core.inference.residuals import residuals, residuals_of
from lifetest_core.text import number
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import MISSION, ages_to, paper_ages
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.answers import concerns, left_out, words
from lifetest_ui.answers.blocks import Answer, Block, Controls, Note
from lifetest_ui.answers.fit import levels, one
from lifetest_ui.answers.words import HELP
from lifetest_ui.figures import life, paper, stress
from lifetest_ui.figures.canvas import MODEL, MOST_POINTS, NEUTRAL, Chart
from lifetest_ui.figures.units import Excluded


def numeric_stresses(a: Analysis) -> dict[str, str]:
    """Return the stresses that are numbers."""
    return {name: name for name, term in conditions.relation(a).terms.items() if term.kind != "factor"}


ALONG = Setting("fit.stress", "Stress", "choice", options=numeric_stresses)


def _is_stepped(a: Analysis) -> bool:
    return isinstance(a.study.by, lt.Stress) and bool(a.study.by.steps)


def _tested(a: Analysis) -> list[dict[str, Any]]:
    """Return the distinct tested stresses: all of them, or of very many the ends of each range."""
    tested = conditions.relation(a).tested
    rows = range(len(next(iter(tested.values()))))
    ends = [int(pick(x)) for x in tested.values() if x.dtype.kind == "f" for pick in (np.argmin, np.argmax)]
    distinct = dict.fromkeys(
        tuple(x[row] for x in tested.values()) for row in (rows if len(rows) <= MOST_LEVELS else ends or [0])
    )
    return [dict(zip(tested, values, strict=True)) for values in distinct]


def _acceleration(a: Analysis, level: Mapping[str, Any]) -> lt.Estimate:
    return a.ask(a.fit.at(conditions.use(a)), "life_ratio", a.fit.at(level), 0.1)


def life_at(a: Analysis, stresses: Mapping[str, Any]) -> str:
    """Return the sentence on life at some stresses."""
    source, where = a.fit.at(stresses), conditions.relation(a).describe(stresses)
    if source.is_finite:
        return f"At {where}, {one.life_sentence(a, source)}"
    b10 = a.ask(source, "quantile", 0.1)
    return f"At {where} these data give no estimate of B10, only a bound ({words.span(b10, unit=a.unit)})."


def answer(a: Analysis) -> Answer:
    """Return life in use, the effect of stress, and how far use lies from the test."""
    use, relation = conditions.use(a), conditions.relation(a)
    source = a.fit.at(use)
    b10, oldest = a.ask(source, "quantile", 0.1), a.study.data.oldest
    formula = conditions.formula(a)
    slopes, shapes = [x.parameter for x in formula.location.columns if x.owner][:2], formula.copies.parameters
    harshest = a.cached(
        ("harshest", a.model_key),
        "Comparing",
        lambda: min(_tested(a), key=lambda x: a.fit.at(x).value_of_quantile(0.5)),
    )
    factor = words.metric(
        f"Acceleration at {relation.describe(harshest)}", _acceleration(a, harshest), help=HELP["acceleration"]
    )
    metrics = [
        *one.life_metrics(a, source),
        *(one.parameter_metric(a, p) for p in slopes),
        factor,
        *(one.parameter_metric(a, p) for p in shapes),
    ]
    notes = [f"{a.model_words(a.fit)}.", conditions.distance(a, use)]
    notes += [f"B10 is {number(b10.value / oldest, 2)} times the longest test."] * bool(oldest < b10.value < np.inf)
    warnings = [*concerns.warnings(a, b10), *concerns.in_use(a, source, but=["extrapolation"])]  # that is in the note
    if not any(setting.key in a.study.settings for setting in conditions.use_settings(a).values()):
        warnings.append("This is life at the mildest stress tested. Type your use conditions in the sidebar.")
    return Answer(life_at(a, use), metrics[:6], warnings, " ".join(notes))


def _moved_to_use(a: Analysis, rows: lt.LifeData) -> lt.LifeData:
    """Return residuals as the ages that would have worn the units as much in use."""
    source = conditions.one_life(a)[0]
    with np.errstate(all="ignore"):
        lower, upper, entry = (
            np.where(x > 0, source.model.age_at(source.values, x), 0.0) for x in (rows.lower, rows.upper, rows.entry)
        )
    return replace(rows, lower=lower, upper=upper, entry=entry)


def at_use(a: Analysis) -> paper.Series:
    """Return every unit at the age that would have worn it as much in use."""
    moved = _moved_to_use(a, residuals(a.fit))
    return paper.Series("All units, moved to use", NEUTRAL, lt.nonparametric(moved), rows=moved)


def excluded_in_use(a: Analysis) -> Excluded | None:
    """Return the excluded units moved to use as well, if the fit says how fast they wore."""
    data = a.study.data
    if data.excluded is None:
        return None
    try:
        moved = _moved_to_use(a, residuals_of(a.fit, joined([data, data.excluded])))
    except lt.LifeTestError:  # one may be the only unit at its level, or have no stress at all
        return None
    is_kept = np.arange(len(moved.counts)) < len(data.counts)
    excluded = moved.take(~is_kept)
    return Excluded(excluded, left_out.shares_among([moved.take(is_kept)], excluded))


def probability(a: Analysis) -> list[Block]:
    """Return the probability plot by level, with the line in use."""
    use, law, relation = conditions.use(a), one.paper_law(a), conditions.relation(a)
    source, names = a.fit.at(use), {} if _is_stepped(a) else levels.drawn_levels(a)
    b10 = a.ask(source, "quantile", 0.1)
    ages = paper_ages(a, reaching=[b10.lower, b10.value, source.value_of_quantile(0.6)])
    if source.is_finite and not (names and ages[-1] > b10.value):
        low, high = (source.value_of_quantile(share) for share in (0.005, 0.995))
        ages = np.geomspace(min(low, ages[0]) if names else low, high, len(ages))
    series = [levels.series_of(a, name, code, ages, with_bounds=False) for name, code in names.items()]
    band = a.band(source, ages)
    series = [
        *(series if names or not source.is_finite else [at_use(a)]),
        paper.Series(f"In use: {relation.describe(use)}", MODEL, band=band, b10=b10, dash="dash"),
    ]
    box = [
        law.label if a.study.law != "exponential" else "Exponential",
        *one.parameter_lines(a, (p for p in a.fit.model.parameters if p.name != "intercept")),
    ]
    box += [f"B10 in use: {a.time(b10.value)}", words.span(b10, unit=a.unit), one.counts_line(a.study.data)]
    box += [
        f"   {name}: {rows.n_failures:,} of {rows.n_units:,}"
        for name, code in names.items()
        for rows in [levels.rows_of(a, code)]
    ]
    oldest = a.study.data.oldest if names else 0.0
    excluded = left_out.on_the_paper(a) if names else excluded_in_use(a) if source.is_finite else None
    return [
        paper.probability_plot(
            one.paper_title(a),
            law.paper,
            series,
            oldest,
            one.labels_of(a, words.bounds_words(band)),
            box,
            excluded=excluded,
        )
    ]


def life_against(
    a: Analysis, name: str, held: Mapping[str, Any], marks: Mapping[str, float], target: float | None = None
) -> Chart:
    """Return the life–stress plot along one stress, with the others held."""
    relation, fit, data = conditions.relation(a), a.fit, a.study.data
    term, tested = relation.terms[name], relation.tested[name]
    low, high = term.absolute(np.array([min(tested.min(), *marks.values()), max(tested.max(), *marks.values())]))
    margin = (high - low) / 15 or abs(high) / 20 or 1.0
    grid = term.from_absolute(
        np.linspace(low - margin if term.kind == "linear" else max(low - margin, low / 1.2), high + margin, 25)
    )
    others = {key: value for key, value in held.items() if key != name}
    b10 = a.cached(
        ("over stress", a.model_key, name, repr(others), grid.tobytes(), repr(a.bounds)),
        "Finding the band",
        lambda: fit.life_over(name, grid, at=others, **a.bounds),
    )
    median = np.array([fit.at({**others, name: x}).value_of_quantile(0.5) for x in grid])
    points, formula = {}, conditions.formula(a)
    if not _is_stepped(a) and (fit.is_reached or not others):
        own, codes = tested[formula.levels.codes], formula.levels.codes
        # Each age is moved to the held values of the other stresses, where it would have met the same hazard.
        there = formula.derive({**formula.conditions_of(codes), **relation.encoded(relation.checked(held)), name: own})
        with np.errstate(all="ignore"):
            met = fit.model.for_rows(codes).cumulative_hazard(fit.values, data.last_ages)
            moved_ages = formula.plain.age_at(there(fit.values), met) if others else data.last_ages
        for kind, rows in (("Failed", data.failed), ("Suspended", ~data.failed)):
            kept = np.flatnonzero(rows & (data.counts > 0) & (data.last_ages > 0))
            kept = kept[:: 1 + len(kept) // MOST_POINTS]
            points[kind] = (own[kept], moved_ages[kept])
    moved = (
        f"Held at {', '.join(relation.terms[key].describe(x) for key, x in others.items())}, with the points moved "
        "there." * bool(others)
    )
    return stress.life_against_stress(
        term,
        conditions.stress_name(term),
        b10,
        median,
        points,
        tested,
        marks,
        one.labels_of(a, moved, words.bounds_words(b10)),
        target,
    )


def life_and_stress(a: Analysis) -> list[Block]:
    """Return the life–stress plot through the use conditions."""
    if not numeric_stresses(a):
        return ["No stress in this model is a number, so there is no life–stress line."]
    use = conditions.use(a)
    return [
        *[Controls([ALONG])] * (len(numeric_stresses(a)) > 1),
        life_against(a, ALONG(a), use, {"In use": use[ALONG(a)]}),
    ]


def reliability_at(a: Analysis, stresses: Mapping[str, Mapping[str, Any]]) -> Chart:
    """Return the reliability at each of some named stresses."""
    sources = {f"{name}: {conditions.relation(a).describe(x)}": a.fit.at(x) for name, x in stresses.items()}
    lives = [source.value_of_quantile(0.7) for source in sources.values() if source.is_finite]
    ages = ages_to(max([1.05 * MISSION(a), *(lives or [2 * a.study.data.oldest])]))
    bands = {name: a.band(source, ages) for name, source in sources.items()}
    labels = one.labels_of(a, words.bounds_words(next(iter(bands.values()))))
    return life.reliability("Reliability in use", bands, a.study.data.oldest, labels, mission=MISSION(a))


def reliability(a: Analysis) -> list[Block]:
    """Return the reliability in use."""
    return [reliability_at(a, {"In use": conditions.use(a)})]


def by_level(a: Analysis) -> list[Block]:
    """Return the acceleration factors, and each level's failures and life."""
    describe, in_use = conditions.relation(a).describe, a.fit.at(conditions.use(a)).is_finite
    factors = {describe(level): _acceleration(a, level) for level in _tested(a) if in_use or a.fit.at(level).is_finite}
    return [
        words.estimate_table(f"Acceleration factors, against {describe(conditions.use(a))}", factors, "Stress"),
        Note("One hour at a stress uses up as much life as this many hours in use."),
        *([] if _is_stepped(a) else levels.table(a, f"B10 life ({a.unit}) by level")),
    ]

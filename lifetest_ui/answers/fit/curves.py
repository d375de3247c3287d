"""The probability plot, the reliability and the hazard, for any model and any set of lines."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

import lifetest_core as lt
from lifetest_core.data.joining import joined
from lifetest_core.inference.checks.residuals import residuals, residuals_of
from lifetest_core.inference.predictions import LifeDistribution
from lifetest_core.inference.results import Band
from lifetest_core.jets import Array
from lifetest_core.laws import LAWS
from lifetest_core.laws.base import Law
from lifetest_core.models.causes import Causes
from lifetest_core.text import number
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import ASSUMED_SHAPE, MISSION, ages_to, paper_ages
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.answers import left_out, words
from lifetest_ui.answers.blocks import Block, Controls
from lifetest_ui.answers.fit import verdict
from lifetest_ui.figures import life as figures
from lifetest_ui.figures import paper
from lifetest_ui.figures.canvas import MODEL, NEUTRAL, level_colour
from lifetest_ui.figures.chart import Chart
from lifetest_ui.figures.units import Excluded

MOST_DRAWN = 12
MOST_BANDS = 4
_IN_USE = (MODEL, "#9467BD", "#A0694B", NEUTRAL)
"""None of these is the colour of one of the first five tested levels."""
OBSERVED_BOUNDS = Setting("fit.observed_bounds", "Show the bounds of the observed curve too", "toggle", False)
FUNCTION = Setting(
    "fit.function",
    "Function",
    "radio",
    "hazard",
    options={"hazard": "Hazard", "cumulative_hazard": "Cumulative hazard", "density": "Density"},
)


def labels_of(a: Analysis, *more: str) -> figures.Labels:
    """Return a chart's labels, with the data and the model in its caption."""
    return a.labels(a.data_words, f"{a.model_words(a.fit)}.", *more, schedule=a.fit.schedule)


def paper_law(a: Analysis) -> Law:
    """Return the distribution whose paper the fit is drawn on."""
    law = LAWS[a.study.law]
    return law if law.family else LAWS["weibull"]


def drawn_levels(a: Analysis) -> dict[str, int]:
    """Return the tested levels, if each has one life and they are few enough to draw one by one."""
    if a.fit.model.has_one_life or conditions.has_profiles(a) or len(conditions.levels(a)) > MOST_DRAWN:
        return {}
    return conditions.level_names(a)


def rows_of(a: Analysis, code: int) -> lt.LifeData:
    """Return one level's rows."""
    codes = conditions.levels(a).codes
    return a.cached(("level", a.study.by, code), "Sorting", lambda: a.study.data.take(codes == code))


def _required_ages(a: Analysis) -> list[float]:
    """Return the ages that a chart must reach, to show the requirement."""
    return [0.4 * a.study.requirement.life, a.study.requirement.life] if a.study.requirement else []


def _failing(life: LifeDistribution, ages: Array) -> tuple[Array, Array]:
    return ages, -np.expm1(-life.cumulative_hazard(ages))


def _looks(a: Analysis, code: int) -> tuple[str, int]:
    """Return a level's colour and marker. With two factors, the first takes the colour and the second the marker."""
    table = conditions.levels(a).table
    if len(table) != 2 or conditions.has_cycles(a):
        return level_colour(code), code
    colour, marker = (list(dict.fromkeys(column.tolist())).index(column[code]) for column in table.values())
    return level_colour(colour), marker


def _named_looks(a: Analysis, code: int) -> tuple[str, str] | None:
    """Return what a level's colour and marker stand for, where two factors share them out."""
    at = conditions.levels(a).at(code)
    if len(at) != 2 or conditions.has_cycles(a):
        return None
    colour, marker = (conditions.relation(a).describe({name: value}) for name, value in at.items())
    return colour, marker


def _level_series(a: Analysis, name: str, code: int, ages: Array, *, with_bounds: bool) -> paper.Series:
    rows = rows_of(a, code)
    life = conditions.at_level(a, code)
    colour, marker = _looks(a, code)
    observed = a.cached(("observed", a.study.by, code), "Summing up the data", partial(lt.nonparametric, rows))
    series = paper.Series(name, colour, observed, _failing(life, ages) if life.is_finite else None, rows=rows)
    series = replace(series, marker=marker, looks=_named_looks(a, code))
    return replace(series, band=a.band(life, ages), b10=a.ask(life.quantile, 0.1)) if with_bounds else series


def _mode_series(a: Analysis, ages: Array) -> list[paper.Series]:
    """Return each failure mode as if it were alone."""
    fit = a.fit
    model = fit.model
    data = a.study.data
    series = []
    for code, mode in enumerate(model.modes if isinstance(model, Causes) else ()):
        assert isinstance(model, Causes)
        alone = replace(data, upper=np.where(model.causes == code, data.upper, np.inf), stated_scheme=None)
        observed = a.cached(("observed", a.study.by, code), "Summing up the data", partial(lt.nonparametric, alone))
        line = _failing(fit.at({model.factor: mode.name}), ages)
        own = paper.Series(mode.name, level_colour(code), observed, line, rows=alone, dash="dash", marker=code + 1)
        series.append(replace(own, marks_suspensions=False))
    return series


def _moved(life: LifeDistribution, rows: lt.LifeData) -> lt.LifeData:
    """Return residuals as the ages that would have worn the units as much in another life."""
    with np.errstate(all="ignore"):
        lower, upper, entry = (
            np.where(x > 0, life.model.age_at(life.values, x), 0.0) for x in (rows.lower, rows.upper, rows.entry)
        )
    return replace(rows, lower=lower, upper=upper, entry=entry)


def _excluded_moved(a: Analysis, life: LifeDistribution) -> Excluded | None:
    """Return the excluded units moved to use as well, if the fit says how fast they wore."""
    data = a.study.data
    if data.excluded is None:
        return None
    try:
        moved = _moved(life, residuals_of(a.fit, joined([data, data.excluded])))
    except lt.LifeTestError:  # one may be the only unit at its level, or have no stress at all
        return None
    is_kept = np.arange(len(moved.counts)) < len(data.counts)
    excluded = moved.take(~is_kept)
    return Excluded(excluded, left_out.shares_among([moved.take(is_kept)], excluded))


def _ages_in_use(a: Analysis, lives: Mapping[str, LifeDistribution], *, with_the_test: bool) -> Array:
    """Return ages that hold the lives in use, and if wanted the tested ones too."""
    bounds = [a.ask(life.quantile, 0.1).lower for life in list(lives.values())[:MOST_BANDS]]
    tested = paper_ages(a, on_log=paper_law(a).paper[1], reaching=[*bounds, *_required_ages(a)])
    shares = np.array([0.02, 0.9]) if with_the_test else np.array([0.005, 0.995])
    reached = [x.value_of_quantile(share * (1 - x.never_failing())) for x in lives.values() for share in shares]
    ends = np.array([*reached, *(tested[[0, -1]] if with_the_test else ())])
    if len(ends := ends[np.isfinite(ends) & (ends > 0)]) < 2 or not paper_law(a).paper[1]:
        return np.linspace(0, max([*ends, tested[-1]]), len(tested)) if tested[0] == 0 else tested
    return np.geomspace(ends.min(), ends.max(), len(tested))


def _in_use_series(a: Analysis, lives: Mapping[str, LifeDistribution], ages: Array, only: str) -> list[paper.Series]:
    """Return each life in use. One that is alone is named for its conditions, `only`."""
    series = []
    for index, (name, life) in enumerate(lives.items()):
        colour = _IN_USE[index % len(_IN_USE)]
        own = paper.Series(f"In use: {name or only}".removesuffix(": "), colour, is_named=True)
        if len(lives) <= MOST_BANDS:
            b10 = a.ask(life.quantile, 0.1) if len(lives) == 1 else None  # several would lie on top of each other
            series.append(replace(own, band=a.band(life, ages), b10=b10))
        else:
            series.append(replace(own, line=_failing(life, ages)))
    return series


def _is_use_a_tested_level(a: Analysis) -> bool:
    has_other_use = conditions.has_stress(a) or (conditions.has_cycles(a) and not conditions.is_by_level(a))
    return bool(drawn_levels(a)) and not has_other_use


def probability(a: Analysis) -> list[Block]:
    """Return the probability plot: the tested units with their lines, and beside them any other lives in use."""
    fit = a.fit
    data = a.study.data
    law = paper_law(a)
    levels = drawn_levels(a)
    lives = conditions.lives(a)
    life, where = conditions.one_life(a)
    remarks = []
    oldest = data.oldest
    excluded = left_out.on_the_paper(a)
    if fit.model.has_one_life:
        b10 = a.ask(fit.quantile, 0.1)
        ages = paper_ages(a, on_log=law.paper[1], reaching=[b10.lower, b10.value, *_required_ages(a)])
        modes = _mode_series(a, ages)
        whole = paper.Series("All modes" if modes else "Fitted", MODEL, a.observed, rows=data)
        series = [replace(whole, band=a.band(fit, ages), b10=b10), *modes]
        remarks.append("Each mode is drawn as if it were alone." if modes else f"Points: {a.observed.method}.")
    elif _is_use_a_tested_level(a):
        reached = [conditions.at_level(a, code).value_of_quantile(0.1) for code in levels.values()]
        ages = paper_ages(a, on_log=law.paper[1], reaching=[*reached, *_required_ages(a)])
        is_few = len(levels) <= MOST_BANDS and not conditions.has_cycles(a)
        bounded = levels.values() if is_few else [conditions.chosen_level(a)]
        series = [_level_series(a, name, code, ages, with_bounds=code in bounded) for name, code in levels.items()]
        remarks.append("" if is_few else f"The bounds are {where}.")
    else:
        ages = _ages_in_use(a, lives, with_the_test=bool(levels) or not life.is_finite)
        series = [_level_series(a, name, code, ages, with_bounds=False) for name, code in levels.items()]
        if not levels and life.is_finite:
            moved = _moved(life, residuals(fit))
            series = [paper.Series("All units, moved to use", NEUTRAL, lt.nonparametric(moved), rows=moved)]
            oldest = 0.0
            excluded = _excluded_moved(a, life)
        series += _in_use_series(a, lives, ages, "" if a.log else conditions.relation(a).describe(conditions.use(a)))
        remarks.append(f"In use: {conditions.describe_use(a, with_groups=len(lives) == 1)}.")
    if cycle := verdict.other_cycle(a) if fit.schedule else None:  # the bounds that count are those under that cycle
        series = [replace(one, line=one.line or _failing(fit, ages), band=None, b10=None) for one in series]
        series += _in_use_series(a, verdict.as_required(a, lives), ages, cycle.describe(a.unit))
    if a.study.requirement:  # its corner says more than a mark at B10
        series = [replace(one, b10=None) for one in series]
    if any(one.band and one.band.method == "calibrated" for one in series) and a.study.requirement:
        remarks.append("With so few failures the drawn bound is rough, and the headline's decides.")
    bands = [words.bounds_words(one.band) for one in series if one.band]
    title = f"Probability plot on {law.label} paper"
    chart = paper.probability_plot(
        title,
        law.paper,
        series,
        oldest,
        labels_of(a, *remarks, *bands[:1]),
        excluded=excluded,
        required=a.study.requirement,
    )
    return [chart, *(a.observed.doubts if fit.model.has_one_life else ())]


def _end(a: Analysis, lives: Mapping[str, LifeDistribution]) -> float:
    """Return the age to which curves are drawn: past the test, or past most of the lives in use."""
    reached = [1.25 * a.study.data.oldest]
    if conditions.has_stress(a) or a.log:
        late = [life.value_of_quantile(0.7 * (1 - life.never_failing())) for life in lives.values()]
        reached = [age for age in late if 0 < age < np.inf] or [2 * a.study.data.oldest]
    return max(*reached, 1.05 * MISSION(a), *(1.1 * age for age in _required_ages(a)))


def reliability_chart(a: Analysis, title: str, lives: Mapping[str, LifeDistribution], *remarks: str) -> Chart:
    """Return the reliability of some lives, each with its band."""
    ages = ages_to(_end(a, lives), a.fit.schedule)
    bands = {name: a.band(life, ages) for name, life in lives.items()}
    labels = labels_of(a, *remarks, words.bounds_words(next(iter(bands.values()))))
    is_the_fit = list(lives.values()) == [a.fit]
    return figures.reliability(
        title,
        bands,
        a.study.data.oldest,
        labels,
        observed=a.observed if is_the_fit else None,
        observed_bounds=OBSERVED_BOUNDS(a),
        mission=MISSION(a),
        required=a.study.requirement,
    )


def without_failures(a: Analysis) -> list[Block]:
    """Return the lower bound on the reliability that a test with no failure gives, at the assumed shape."""
    data = a.study.data
    level = a.study.level
    shape = ASSUMED_SHAPE(a)
    ages = np.linspace(0, 1.25 * max(data.oldest, MISSION(a), *_required_ages(a)), 80)
    lower = np.array([1.0, *(lt.zero_failure_bound(data, level=level, shape=shape, age=x).lower for x in ages[1:])])
    band = Band(ages, np.nan * ages, lower, np.ones(len(ages)), level, "lower", "exact")
    labels = a.labels(a.data_words, f"Assumed Weibull shape {number(shape)}.", words.bounds_words(band))
    marks = {"mission": MISSION(a), "required": a.study.requirement}
    return [figures.reliability("Reliability with no failure", {"": band}, data.oldest, labels, **marks)]


def reliability(a: Analysis) -> list[Block]:
    """Return the reliability: of the one life over the non-parametric estimate, of each group, or in use."""
    if a.fit.schedule and (cycle := verdict.other_cycle(a)):
        lives = {name or "In use": life for name, life in verdict.as_required(a, conditions.lives(a)).items()}
        return [reliability_chart(a, "Reliability", lives, f"Life under the {cycle.describe(a.unit)}, as required.")]
    if a.fit.model.has_one_life:
        return [reliability_chart(a, "Reliability", {"Fitted": a.fit}), Controls([OBSERVED_BOUNDS]), *a.observed.doubts]
    lives = conditions.lives(a)
    if conditions.is_by_level(a) and conditions.has_cycles(a):
        lives = {name: conditions.at_level(a, code) for name, code in drawn_levels(a).items()} or lives
    where = conditions.one_life(a)[1] if len(lives) == 1 else conditions.describe_use(a, with_groups=False)
    named = {name or "In use": life for name, life in lives.items()}
    return [reliability_chart(a, "Reliability", named, f"Life {where}." if where else "")]


def functions(a: Analysis) -> list[Block]:
    """Return the hazard, the cumulative hazard or the density."""
    life, where = conditions.one_life(a)
    chosen = FUNCTION(a)
    end = _end(a, {"": life})
    schedule = a.fit.schedule
    switches = schedule.switches(end) if schedule and schedule.count_parts(end) <= 400 else np.zeros(0)
    ages = np.unique(np.concatenate([np.linspace(0, end, 400)[1:], switches, switches * (1 + 1e-9)]))
    name, function = {
        "hazard": (f"Failure rate (per {a.unit})", life.hazard),
        "cumulative_hazard": ("−ln(reliability)", life.cumulative_hazard),
        "density": (f"Share failing per {a.unit}", life.density),
    }[chosen]
    labels = labels_of(a, f"Life {where}." if where else "", "Estimate only.")
    chart = figures.over_age(
        FUNCTION.options[chosen], name, ages, function(ages), schedule, a.study.data.oldest, labels
    )
    return [chart, Controls([FUNCTION])]

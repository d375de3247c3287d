"""The charts and tables of a study of wear."""

from __future__ import annotations

import contextlib
import math
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

import lifetest_core as lt
from lifetest_core.data.levels import Levels
from lifetest_core.text import number
from lifetest_core.wear import parameters, units
from lifetest_core.wear.checks import fails
from lifetest_core.wear.drawing import drawing_of
from lifetest_core.wear.life import WearLife
from lifetest_core.wear.paths import PATHS
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.conditions import stress_name
from lifetest_ui.analysis.required import judging
from lifetest_ui.answers import words
from lifetest_ui.answers.answer import Panel
from lifetest_ui.answers.blocks import Block, Controls, Note, Table
from lifetest_ui.answers.each_group import GROUP, labelled
from lifetest_ui.answers.wear import fits
from lifetest_ui.figures import wear as figures
from lifetest_ui.figures.chart import Chart
from lifetest_ui.figures.life import Labels

_BAND_POINTS = 24
_STRESS_POINTS = 7
_MOST_SHOWN = 30
_MOST_COLOURS = 8
_CHECKS = {
    "no_bend": "The path does not bend",
    "path_fits": "The path fits each cell's mean",
    "same_start": "The start is the same at every stress",
    "same_slope": "The relation explains the slopes",
}
_FAULTS = {"no_bend": "bends", "path_fits": "bends", "same_start": "starts differ", "same_slope": "slopes differ"}


def share_of(a: Analysis) -> float:
    """Return the share failed that the charts mark: the required one, or 10%."""
    return (a.study.requirement and a.study.requirement.share) or 0.1


def required(a: Analysis) -> tuple[str, float] | None:
    """Return the requirement in words with its age, if there is one to draw."""
    need = a.study.requirement
    return (f"Required: {need.describe(a.unit)}", need.life) if need and need.share else None


def labels_of(a: Analysis, *more: str) -> Labels:
    """Return a chart's labels, whose caption names the data, the model and the use."""
    where = words.capitalised(fits.where(a))
    return a.labels(a.data_words, f"{fits.model_words(a)}.", where and f"{where}.", *more)


def _chosen(a: Analysis) -> tuple[WearLife, list[Block], str]:
    """Return the picked group's life, by default the shortest, the control that picks it, and words for the caption."""
    lives = fits.lives(a)
    choice = replace(GROUP, default=min(lives, key=lambda name: lives[name].quantile(0.1, method="none").value))
    name = choice(a)
    return lives[name], [Controls([choice])] if name else [], name and f"Only {name}."


def _colours(rows: lt.LifeData, factors: list[str]) -> figures.Colours:
    levels = Levels.of(rows, factors)
    if not 1 < len(levels) <= _MOST_COLOURS:
        return figures.Colours(np.zeros(len(rows.counts), int), [""])
    return figures.Colours(levels.codes, [f"{', '.join(levels.table)} {levels.label(i)}" for i in range(len(levels))])


def as_read(a: Analysis) -> Chart:
    """Return every unit's readings, with no model."""
    readings = fits.readings(a)
    labels = a.labels(a.as_one.data_words)
    colours = _colours(readings.rows, list(a.as_one.pooled)[:2])
    return figures.as_read(readings, colours, fits.reading_name(a), labels)


def paths(a: Analysis) -> list[Block]:
    """Return the readings, with their lines running on to the limit, and the life distribution along it."""
    a = judging(a)
    life, choice, whose = _chosen(a)
    share = share_of(a)
    marked = a.ask(life.quantile, share)
    need = required(a)
    drawing = drawing_of(life, [marked.value, marked.lower, need[1] if need else 0.0])
    sped = "Each reading stands at the age that would wear a unit as much in use." if life.stresses else ""
    labels = labels_of(a, whose, sped, words.bounds_words(marked))
    colours = _colours(drawing.readings.rows, list(life.stresses))
    return [
        *choice,
        figures.to_the_limit(
            drawing,
            colours,
            labelled(fits.reading_name(a), whose and life.group),
            labels,
            (f"B{100 * share:g}", marked),
            need,
        ),
    ]


def reliability(a: Analysis) -> list[Block]:
    """Return the share within the limit against age, with any units that were seen to pass it."""
    a = judging(a)
    lives = fits.lives(a)
    need = a.study.requirement
    ends = [life.quantile(share, method="none").value for life in lives.values() for share in (0.1, 0.5, 0.9)]
    reach = max(life.reach for life in lives.values())
    end = 1.15 * max([*(x for x in ends if x < math.inf), need.life if need else 0.0]) or reach
    ages = np.linspace(0, end, _BAND_POINTS + 1)
    bands = {}
    seen = {}
    for name, life in lives.items():
        key = ("wear band", life, end, a.study.level, a.study.side)
        bands[name] = a.cached(
            key, "Finding the band", partial(life.band, ages, level=a.study.level, side=a.study.side)
        )
        if crossed := units.seen_to_cross(life.crossing):
            seen[name] = lt.nonparametric(crossed)
    labels = labels_of(a, words.bounds_words(next(iter(bands.values()))))
    wanted = (need.describe(a.unit), need.life, 1 - need.share) if need and need.share else None
    return [figures.reliability(bands, seen, labels, reach, wanted)]


def residuals(a: Analysis) -> list[Block]:
    """Return the residuals against age, and the tests."""
    life, choice, whose = _chosen(a)
    model = life.model
    rows = []
    for name, own in fits.lives(a).items():
        for key, test in own.model.checks.items():
            result = "Failed" if fails(test) else "Passed"
            rows.append(
                {"Check": labelled(_CHECKS[key], name), "F": test.statistic, "p": test.pvalue, "Result": result}
            )
    readings = model.sample.readings
    labels = labels_of(a, whose, "On the path's own scale. A curve in them shows a bend.")
    chart = figures.residuals(readings, model.residuals, _colours(readings.rows, list(life.stresses)), labels)
    return [*choice, chart, Table("Checks, at 1%", pd.DataFrame(rows))]


def ranking(a: Analysis) -> list[Block]:
    """Return every path with its log-likelihood, its checks and its B10."""
    fitted = fits.fit(a)
    lives = fits.lives(a)
    rows = []
    notes = []
    for rank in fitted.ranking:
        label = PATHS[rank.path].label
        if rank.reason:
            notes.append(str(rank.reason) if rank.reason.code != "loose" else f"{label}: no estimate.")
            continue
        faults = ", ".join(dict.fromkeys(_FAULTS[name] for name in rank.failed)) or "passed"
        if rank.path == fitted.path:
            label += " (shown)"
        row = {"Path": label, "Log-likelihood": rank.loglik, "Checks": faults}
        b10s = {name: life.on_path(rank.path).quantile(0.1, method="none").value for name, life in lives.items()}
        rows.append(row | {labelled(f"B10 ({a.unit})", name): b10 for name, b10 in b10s.items()})
    about = "The log-likelihood is that of the raw readings. Paths within about 3 of each other cannot be told apart."
    formats = {"Log-likelihood": lambda x: f"{x:,.2f}"}
    return [
        Table(f"The paths, ranked, with their B10 {fits.where(a)}".strip(), pd.DataFrame(rows), formats),
        Note(" ".join([about, *notes])),
    ]


def _by_level(a: Analysis, life: WearLife, name: str) -> dict[float, float]:
    """Return the B-life of each level of one stress, fitted alone, where that can be done."""
    b_lives = {}
    for level in np.unique(life.fit.relation.tested[name]).tolist()[:_MOST_COLOURS]:
        with contextlib.suppress(lt.LifeTestError):
            own = fits.readings(a).where({**{x: life.conditions[x] for x in life.fit.levels.table}, name: level})
            limit = {**vars(life.fit.criterion), "direction": life.direction}
            alone = lt.fit_wear(own, life.fit.path, ages=life.fit.ages, **limit)
            b_lives[level] = alone.quantile(share_of(a), method="none").value
    return b_lives


def against_stress(a: Analysis) -> list[Block]:
    """Return a B-life against each stress, with any other held at its use, and with each level fitted alone."""
    a = judging(a)
    life, blocks, whose = _chosen(a)
    share = share_of(a)
    use = fits.use(a)
    for name, term in life.fit.relation.terms.items():
        tested = life.fit.relation.tested[name]
        stresses = np.linspace(min(tested.min(), use[name]), max(tested.max(), use[name]), _STRESS_POINTS).tolist()

        def curve(name: str = name, stresses: list[float] = stresses) -> dict[float, lt.Estimate]:
            each = {x: life.fit.at({**life.conditions, name: x}) for x in stresses}
            return {x: own.quantile(share, level=a.study.level, side=a.study.side) for x, own in each.items()}

        b_lives = a.cached(("against", life, name, share, a.study.level, a.study.side), "Finding bounds", curve)
        alone = (
            a.cached(("by level", life, share), "Fitting", partial(_by_level, a, life, name)) if len(use) == 1 else {}
        )
        labels = labels_of(a, whose, words.bounds_words(b_lives[stresses[0]]))
        marks = {f"In use: {number(use[name])}": use[name]}
        measure = f"B{100 * share:g}"
        blocks.append(
            figures.life_against(stress_name(term), measure, {"": b_lives}, labels, marks, alone, required(a))
        )
    return blocks


def numbers(a: Analysis) -> list[Block]:
    """Return the B-lives and the parameters."""
    fitted = fits.fit(a)
    lives = fits.lives(a)
    b_lives = {
        labelled(f"B{share:g} life ({a.unit})", name): a.ask(life.quantile, share / 100)
        for name, life in lives.items()
        for share in (1, 10, 50)
    }
    rows = [
        {"Parameter": labelled(parameters.LABELS.get(key, key), name), "Estimate": value}
        for name, life in lives.items()
        for key, value in parameters.of(life.model).items()
    ]
    about = f"Log-likelihood {fitted.loglik:,.4f}. The parameters are on the path's own scale"
    about += ", at the lowest stress tested." if fitted.stress else "."
    return [
        words.estimate_table(f"Life {fits.where(a)}".strip(), b_lives),
        Table("Parameters", pd.DataFrame(rows)),
        Note(about),
    ]


def each_unit(a: Analysis) -> list[Block]:
    """Return the age at which each unit's own line meets the limit, as a table of lives."""
    lives = fits.fit(a).each_unit()
    assert lives.origins
    frame = pd.DataFrame(
        {"serial": lives.origins.frame["serial"].to_numpy(), "lower": lives.lower, "upper": lives.upper}
    )
    table = Table("Each unit extrapolated, at its own stress", frame.assign(**lives.factors), most_shown=_MOST_SHOWN)
    about = "Equal ends are the age at the limit, and an open one is a line that points away."
    return [table, Note(f"{about} The CSV holds every unit, and can be uploaded as a table of lives.")]


def of_the_life(a: Analysis) -> list[Panel]:
    """Return the charts that follow the limit and the use."""
    charts = [
        Panel("paths", "Readings", paths, section="bands"),
        Panel("reliability", "Reliability", reliability, section="bands"),
    ]
    return [*charts, Panel("stress", "Life against stress", against_stress, section="model")] if fits.use(a) else charts


def of_the_fit(a: Analysis) -> list[Panel]:
    """Return the Fit page's panels, the main chart first."""
    offered = [
        *of_the_life(a),
        Panel("ranking", "Compare paths", ranking, tab="Checks", section="checks"),
        Panel("check", "Residuals", residuals, tab="Checks", section="checks"),
        Panel("numbers", "Numbers", numbers, tab="Numbers", section="estimates"),
    ]
    own = Panel("each_unit", "Each unit extrapolated", each_unit, tab="Numbers", section="estimates")
    return offered if fits.readings(a).is_destructive else [*offered, own]

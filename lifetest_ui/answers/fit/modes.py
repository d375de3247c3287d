"""What is killing them, early and late?"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

import lifetest_core as lt
from lifetest_core.inference.nonparametric import shares_by_cause
from lifetest_core.models.causes import Causes
from lifetest_core.text import number, percent
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import MISSION, ages_to, paper_ages
from lifetest_ui.answers import left_out, words
from lifetest_ui.answers.blocks import Answer, Block, Metric, Note
from lifetest_ui.answers.fit import one
from lifetest_ui.figures import paper
from lifetest_ui.figures.canvas import MODEL, NEUTRAL, Canvas, level_colour, thinned


def model_of(a: Analysis) -> Causes:
    """Return the fitted model of the modes."""
    if not isinstance(a.fit.model, Causes):
        raise lt.LifeTestError("The failures name fewer than two modes, so there is none to compare or remove.")
    return a.fit.model


def _leader(a: Analysis, age: float) -> str:
    """Return the mode with the highest failure rate at an age."""
    with np.errstate(all="ignore"):
        return max(model_of(a).modes, key=lambda mode: mode.log_hazard(a.fit.values, np.array([age]))[0]).name


def _unseen(a: Analysis) -> list[str]:
    """Return the bound on each mode that has not struck."""
    data, shape = a.study.data, one.ASSUMED_SHAPE(a)
    survived = replace(data, upper=np.full(len(data.upper), np.inf), stated_scheme=None)
    bound = lt.zero_failure_bound(survived, level=a.study.level, shape=shape, share=0.1)
    return [
        f"If {name} has the Weibull shape {number(shape)}, its B10 is at least {a.time(bound.lower)} "
        f"({percent(bound.level, 6)})."
        for name in model_of(a).unseen
    ]


def answer(a: Analysis) -> Answer:
    """Return the system's life, and the modes that dominate it."""
    found, model, data = one.answer(a), model_of(a), a.study.data
    early, late = _leader(a, a.fit.value_of_quantile(0.01)), _leader(a, data.oldest or 1.0)
    verdict = (
        f"The main mode is {early}, early and late."
        if early == late
        else f"Early failures are mostly {early}, and late ones {late}."
    )
    with np.errstate(all="ignore"):
        shares = [float(np.ravel(share)[0]) for share in model.shares_failed(a.fit.values, np.array([np.inf]))]
    counts, help = model.failures(a.fit.rows), "The share of all units that this mode ends, if all run to failure."
    largest = [
        Metric(f"Ended by {model.modes[i].name}", percent(shares[i]), f"in the end; {counts[i]:,.0f} so far", help)
        for i in np.argsort(shares)[::-1][:3]
    ]
    note = f"{found.note} Early is the age by which 1% have failed, and late the end of the test."
    return replace(
        found,
        sentence=f"{found.sentence} {verdict}",
        metrics=[*found.metrics[:3], *largest],
        warnings=[*found.warnings, *_unseen(a)],
        note=note,
    )


def probability(a: Analysis) -> list[Block]:
    """Return the system, and each mode as if it were alone."""
    fit, model, data, law = a.fit, model_of(a), a.study.data, one.paper_law(a)
    b10 = a.ask(fit, "quantile", 0.1)
    ages = paper_ages(a, reaching=[b10.lower, b10.value])
    band, counts = a.band(fit, ages), model.failures(fit.rows)
    series = [paper.Series("All modes", MODEL, a.observed, band=band, b10=b10, rows=data)]
    box = [f"All modes: {one.counts_line(data)}", f"   B10: {a.time(b10.value)}", f"   {words.span(b10, unit=a.unit)}"]
    for code, mode in enumerate(model.modes):
        alone = replace(data, upper=np.where(model.causes == code, data.upper, np.inf), stated_scheme=None)
        observed = a.cached(("observed", a.study.by, code), "Summing up the data", partial(lt.nonparametric, alone))
        series.append(
            paper.Series(
                mode.name,
                level_colour(code),
                observed,
                (ages, -np.expm1(-mode.cumulative_hazard(fit.values, ages))),
                rows=alone,
                dash="dash",
                marks_suspensions=False,
            )
        )
        values = ", ".join(
            f"{p.symbol} {number(x)}" for p, x in zip(mode.life.law.parameters, mode.own(fit.values), strict=True)
        )
        box += [f"{mode.name}: {counts[code]:,.0f} failed", f"   {mode.life.law.label}, {values}"]
    labels = one.labels_of(a, "Each mode is drawn as if it were alone.", words.bounds_words(band))
    return [
        paper.probability_plot(
            one.paper_title(a), law.paper, series, data.oldest, labels, box, excluded=left_out.on_the_paper(a)
        )
    ]


def shares(a: Analysis) -> list[Block]:
    """Return the share that each mode has ended, beside the estimate that assumes no distribution."""
    fit, model, data = a.fit, model_of(a), a.study.data
    ages, seen = ages_to(max(1.25 * data.oldest, 1.05 * MISSION(a))), shares_by_cause(data, model.causes)
    labels = one.labels_of(
        a, "Steps: Aalen–Johansen." if seen else "", "The shares add up to the share failed. Estimates only."
    )
    canvas = Canvas("Share failed by each mode", labels.age, "Share of all units", labels.caption)
    with np.errstate(all="ignore"):
        for code, (mode, share) in enumerate(zip(model.modes, model.shares_failed(fit.values, ages), strict=True)):
            canvas.line(mode.name, ages, np.ravel(share), level_colour(code))
    for code, steps in enumerate(seen[1] if seen else ()):
        assert seen
        is_named, kept = code < len(model.modes), thinned(seen[0])
        if steps.any():
            name, colour = (
                (f"{model.modes[code].name}, observed", level_colour(code)) if is_named else ("No mode given", NEUTRAL)
            )
            canvas.line(
                name,
                np.append(0, seen[0][kept]),
                np.append(0, steps[kept]),
                colour,
                steps=True,
                showlegend=not is_named,
            )
    canvas.beyond(data.oldest, ages[-1])
    canvas.shares(whole=False)
    by_mission = {mode.name: a.ask(fit, "mode_share", mode.name, MISSION(a)) for mode in model.modes}
    note = Note("These shares need no assumption that the modes are independent.")
    return [canvas.chart(), words.estimate_table(f"Share ended by {a.time(MISSION(a))}", by_mission, "Mode"), note]

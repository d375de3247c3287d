"""How long do these parts last, and how sure are we?"""

from __future__ import annotations

import contextlib
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

import lifetest_core as lt
from lifetest_core.inference.predictions import Answers
from lifetest_core.inference.results import METHODS, method_name
from lifetest_core.jets import Array
from lifetest_core.laws import LAWS
from lifetest_core.laws.base import Domain, Law, Parameter
from lifetest_core.text import number, p_value, percent
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import MISSION, ages_to, paper_ages
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.answers import concerns, left_out, words
from lifetest_ui.answers.blocks import Answer, Block, Controls, Metric, Note, Table
from lifetest_ui.answers.words import HELP
from lifetest_ui.figures import life, paper
from lifetest_ui.figures.canvas import MODEL

ASSUMED_SHAPE = Setting(
    "fit.assumed_shape", "Assumed Weibull shape (1 is a constant rate)", default=1.0, low=0.1, high=50.0
)
OTHER_SHARE = Setting("fit.b_life", "Another B-life (% failed)", default=5.0, low=1e-6, high=99.999)
OBSERVED_BOUNDS = Setting("fit.observed_bounds", "Show the bounds of the observed curve too", "toggle", False)
FUNCTION = Setting(
    "fit.function",
    "Function",
    "radio",
    "hazard",
    options={"hazard": "Hazard", "cumulative_hazard": "Cumulative hazard", "density": "Density"},
)


def _questions(a: Analysis) -> dict[str, tuple[Answers, str, tuple[object, ...]]]:
    """Return each quantity's label, with what answers it, by which method and for which arguments."""
    fit, (source, where) = a.fit, conditions.one_life(a)
    asked: dict[str, tuple[Answers, str, tuple[object, ...]]] = {
        f"B10 life ({a.unit}) {where}": (source, "quantile", (0.1,)),
        f"Mean life ({a.unit}) {where}": (source, "mean_life", ()),
        f"Reliability at {a.time(MISSION(a))} {where}": (source, "reliability", (MISSION(a),)),
    }
    asked |= {
        a.parameter_label(p, with_unit=True): (fit, "interval", (p.name,))
        for p in fit.model.parameters
        if p.name in fit.free
    }
    return {label.strip(): question for label, question in asked.items()}


COMPARED = Setting("fit.compared", "Quantity", "choice", options=lambda a: dict(enumerate(_questions(a))))


def without_failures(a: Analysis) -> Answer:
    """Return the bound that a test with no failure gives."""
    shape, mission = ASSUMED_SHAPE(a), MISSION(a)
    bound = partial(lt.zero_failure_bound, a.study.data, level=a.study.level, shape=shape)
    assumed = "the failure rate is constant" if shape == 1 else f"life is Weibull with shape {number(shape)}"
    kind = f"{percent(a.study.level, 6)} exact lower bound"
    lives = {f"B{share:g} life": bound(share=share / 100) for share in sorted({1.0, 10.0, OTHER_SHARE(a)})}
    metrics = [Metric(name, f"≥ {a.time(e.lower)}", kind) for name, e in (lives | {"Mean life": bound()}).items()]
    metrics.append(Metric(f"Reliability at {a.time(mission)}", f"≥ {percent(bound(age=mission).lower)}", kind))
    return Answer(
        f"There are no failures, so there is no estimate. If {assumed}, B10 is at least "
        f"{a.time(lives['B10 life'].lower)}, and the mean life is at least {a.time(bound().lower)} ({kind}).",
        metrics,
        a.pooling,
        "The bounds rest wholly on the assumed shape, which these data cannot check.",
    )


def _ratios(a: Analysis) -> dict[str, lt.Estimate]:
    fit, found = a.fit, {}
    if fit.schedule and fit.model.has_speeds:
        for c in range(1, fit.schedule.n_conditions):
            with contextlib.suppress(lt.NoEstimateError):  # both rates are 0
                found[
                    f"{'Rate' if fit.law == 'exponential' else 'Wear'} ratio, {a.condition(c)} to {a.condition(0)}"
                ] = a.ask(fit, "rate_ratio", c + 1)
    return found


def life_metrics(a: Analysis, source: Answers) -> list[Metric]:
    """Return B10, the mean life and the reliability at the mission time."""
    return [
        words.metric("B10 life", a.ask(source, "quantile", 0.1), a.unit, help=HELP["b10"]),
        words.metric("Mean life (MTTF)", a.ask(source, "mean_life"), a.unit, help=HELP["mean"]),
        words.metric(
            f"Reliability at {a.time(MISSION(a))}",
            a.ask(source, "reliability", MISSION(a)),
            share=True,
            help=HELP["reliability"],
        ),
    ]


def parameter_metric(a: Analysis, p: Parameter) -> Metric:
    """Return a parameter as a key number."""
    label, unit = a.parameter_label(p), a.unit_of(p).replace("per ", "/")
    help = HELP.get("energy" if p.unit == "eV" else p.aliases[-1])
    if p.name in a.fit.fixed:
        return Metric(label, f"{number(a.fit.params[p.name])} {unit}", "fixed", help)
    return words.metric(label, a.ask(a.fit, "interval", p.name), unit, share=p.domain is Domain.SHARE, help=help)


def life_sentence(a: Analysis, source: Answers) -> str:
    """Return B10 and the mean life, with their bounds."""
    b10, mean = a.ask(source, "quantile", 0.1), a.ask(source, "mean_life")
    if np.isinf(b10.value) and not source.model.law.never_failing and not source.schedule:
        return "B10 and the mean life are too large to show. These conditions lie far outside the test: check them."
    first = (
        f"10% of units fail by {words.with_bounds(b10, a.unit)}"
        if np.isfinite(b10.value)
        else "Fewer than 10% of units ever fail"
    )
    return f"{first}, and the mean life is {words.with_bounds(mean, a.unit)}."


def answer(a: Analysis) -> Answer:
    """Return B10, the mean life, the mission reliability and the first parameters."""
    if not a.study.data.n_failures:
        return without_failures(a)
    fit, mission, oldest = a.fit, MISSION(a), a.study.data.oldest
    b10, mean = a.ask(fit, "quantile", 0.1), a.ask(fit, "mean_life")
    ratios = [words.metric(label, ratio, help=HELP["ratio"]) for label, ratio in _ratios(a).items()][:1]
    # Where only some parameters would fit, one condition's stand for none. All are in the box and under All numbers.
    shown = (
        fit.model.parameters
        if len(fit.model.parameters) + len(ratios) <= 3
        else [p for p in fit.model.parameters if p.condition is None and p.level is None]
    )
    metrics = [*life_metrics(a, fit), *(parameter_metric(a, p) for p in shown), *ratios]
    past = [
        name
        for name, age in (("B10", b10.value), ("the mean life", mean.value), ("the mission time", mission))
        if oldest < age < np.inf
    ]
    notes = [f"{a.model_words(fit)}."]
    if fit.schedule:
        notes += [
            f"{'Lives are for a unit that' if fit.model.entry else 'Every unit'} starts in {a.condition(0)}.",
            _difference(a),
        ]
    if past:
        notes.append(
            f"Beyond the oldest unit ({a.time(oldest)}), and so resting on the distribution alone: {', '.join(past)}."
        )
    return Answer(life_sentence(a, fit), metrics, concerns.warnings(a, b10), " ".join(notes))


def _difference(a: Analysis) -> str:
    try:
        test = a.cached(("conditions", a.model_key), "Comparing the conditions", a.fit.conditions_test)
    except lt.LifeTestError:
        return ""
    verdict = "The conditions differ" if test.pvalue < 0.05 else "No difference between the conditions is shown"
    return f"{verdict} (likelihood ratio {number(test.statistic)} on {test.df} d.f., {p_value(test.pvalue)})."


def labels_of(a: Analysis, *more: str) -> life.Labels:
    return a.labels(a.data_words, f"{a.model_words(a.fit)}.", *more, schedule=a.fit.schedule)


def _end(a: Analysis) -> float:
    return max(1.25 * a.study.data.oldest, 1.05 * MISSION(a))


def reliability(a: Analysis) -> list[Block]:
    """Return the reliability with its band, over the non-parametric estimate."""
    band = a.band(a.fit, ages_to(_end(a), a.fit.schedule))
    chart = life.reliability(
        "Reliability",
        {"Fitted": band},
        a.study.data.oldest,
        labels_of(a, words.bounds_words(band)),
        observed=a.observed,
        observed_bounds=OBSERVED_BOUNDS(a),
        mission=MISSION(a),
    )
    return [Controls([OBSERVED_BOUNDS]), chart, *a.observed.doubts]


def paper_title(a: Analysis) -> str:
    """Return the title of a probability plot."""
    law = paper_law(a)
    return f"Probability plot on {law.label} paper"


def paper_law(a: Analysis) -> Law:
    """Return the distribution whose paper the fit is drawn on."""
    law = LAWS[a.study.law]
    return law if law.family else LAWS["weibull"]


def counts_line(data: lt.LifeData) -> str:
    """Return "12 failed, 58 suspended"."""
    return f"{data.n_failures:,} failed, {data.n_units - data.n_failures:,} suspended"


def parameter_lines(a: Analysis, parameters: Iterable[Parameter]) -> list[str]:
    """Return a line for each parameter, for the box of a probability plot."""
    values = a.fit.params
    return [f"{a.parameter_label(p)}: {number(values[p.name])} {a.unit_of(p)}".strip() for p in parameters]


def probability(a: Analysis) -> list[Block]:
    """Return the probability plot, with its band, B10 and the box."""
    fit, data, law = a.fit, a.study.data, paper_law(a)
    b10 = a.ask(fit, "quantile", 0.1)
    band = a.band(fit, paper_ages(a, on_log=law.paper[1], reaching=[b10.lower, b10.value]))
    series = paper.Series("Fitted", MODEL, a.observed, band=band, b10=b10, rows=data)
    box = [
        fit.model.law.label,
        *parameter_lines(a, fit.model.parameters),
        *(
            [f"B10: {a.time(b10.value)}", words.span(b10, unit=a.unit)]
            if b10.value < np.inf
            else ["B10: never reached"]
        ),
        counts_line(data),
    ]
    labels = labels_of(a, words.bounds_words(band), f"Points: {a.observed.method}.")
    excluded = left_out.on_the_paper(a)
    chart = paper.probability_plot(paper_title(a), law.paper, [series], data.oldest, labels, box, excluded=excluded)
    return [chart, *a.observed.doubts]


def _fine_ages(a: Analysis) -> Array:
    end, schedule = _end(a), a.fit.schedule
    switches = schedule.switches(end) if schedule and schedule.count_parts(end) <= 400 else np.zeros(0)
    return np.unique(np.concatenate([np.linspace(0, end, 400)[1:], switches, switches * (1 + 1e-9)]))


def functions(a: Analysis) -> list[Block]:
    """Return the hazard, the cumulative hazard or the density."""
    chosen, ages = FUNCTION(a), _fine_ages(a)
    title = FUNCTION.options[chosen]
    y = {"hazard": f"Failure rate (per {a.unit})", "density": f"Share failing per {a.unit}"}.get(
        chosen, "−ln(reliability)"
    )
    chart = life.over_age(
        title,
        y,
        ages,
        getattr(a.fit, chosen)(ages),
        a.fit.schedule,
        a.study.data.oldest,
        labels_of(a, "Estimate only."),
    )
    return [Controls([FUNCTION]), chart]


def numbers(a: Analysis) -> list[Block]:
    """Return every estimate, with standard errors and expected failures."""
    fit, (source, where) = a.fit, conditions.one_life(a)
    free = [p for p in fit.model.parameters if p.name in fit.free]
    errors: dict[str, object] = {"Standard error": [fit.stderr[p.name] for p in free]}
    blocks: list[Block] = []
    try:
        expected = fit.expected_failures
        names = [a.condition(c) for c in range(len(expected))] if fit.schedule else ["all"]
        errors["Expected standard error"] = [fit.expected_stderr[p.name] for p in free]
        blocks.append(
            Table(
                "Expected failures if the test were run again",
                pd.DataFrame({"Condition": names, "Failures": expected}),
            )
        )
        if fit.outlook and fit.outlook.removals_capped:
            blocks.append(Note("The removals outrun the expected survivors, and were capped there."))
    except lt.LifeTestError as error:
        blocks.append(Note(f"There are no expected values. {error}"))
    parameters = {a.parameter_label(p, with_unit=True): a.ask(fit, "interval", p.name) for p in free}
    lives = {
        f"B{share:g} life ({a.unit}) {where}".strip(): a.ask(source, "quantile", share / 100)
        for share in sorted({1.0, 10.0, 50.0, OTHER_SHARE(a)})
    }
    lives |= {
        label: a.ask(source, question, *given) for label, (_, question, given) in list(_questions(a).items())[1:3]
    }
    return [
        words.estimate_table("Parameters", parameters, "Parameter", **errors),
        Controls([OTHER_SHARE, *[conditions.LEVEL] * (a.kind in ("groups", "cycles"))]),
        words.estimate_table("Life", lives | _ratios(a)),
        *blocks,
        Note(
            f"Log-likelihood {fit.loglik:,.4f}; AICc {fit.aicc:,.2f}; BIC {fit.bic:,.2f}. "
            "The standard error comes from the data as they "
            "fell; the expected one from what the same test would show on average."
        ),
    ]


def methods(a: Analysis) -> list[Block]:
    """Return one quantity's bounds by every method."""
    label, (source, question, given) = list(_questions(a).items())[COMPARED(a)]
    found, missing = {}, []
    for method in METHODS[1:]:
        try:
            found[method_name(method).capitalize()] = a.ask(source, question, *given, method=method)
        except lt.LifeTestError as error:
            missing.append(Note(str(error).rpartition(" Use the method")[0] or str(error)))
    caption = labels_of(a, f"{percent(a.study.level, 6)} {a.study.side} bounds.").caption
    chart = life.intervals(
        "Bounds by method", label, {name: (e.value, e.lower, e.upper) for name, e in found.items()}, caption
    )
    return [
        Controls([replace(COMPARED, help=HELP["method"])]),
        chart,
        words.estimate_table(f"{label} by method", found, "Method"),
        *missing,
    ]

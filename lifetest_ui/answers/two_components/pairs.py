"""What does one component's failure do to the other?"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import lifetest_core as lt
from lifetest_core.caveats import warning
from lifetest_core.examples import PAIR_EXAMPLES
from lifetest_core.study.source import Source
from lifetest_core.text import listed, number
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import ages_to
from lifetest_ui.analysis.glossary import HELP
from lifetest_ui.analysis.settings import TINY, Setting, tidy
from lifetest_ui.analysis.sources import kept_table
from lifetest_ui.answers import words
from lifetest_ui.answers.answer import Answer, KeyNumber, Panel
from lifetest_ui.answers.blocks import Block, Controls, Note, Table
from lifetest_ui.answers.words import Form
from lifetest_ui.figures import life, likelihood
from lifetest_ui.figures import pairs as figures

NAMES = (Setting("pair.name_a", "Name of A", "text", "A"), Setting("pair.name_b", "Name of B", "text", "B"))
UNIT = Setting("pair.unit", "Time unit", "text", "h")
CHANGE = Setting(
    "pair.change_at",
    "Rates change at age T₀",
    low=TINY,
    optional=True,
    help=(
        "Leave it empty for rates that never change. Choose T₀ from how the items are used: "
        "one picked from the data voids the test of no change."
    ),
)
SYSTEM = Setting(
    "pair.system",
    "The item works while",
    "radio",
    "parallel",
    options={"parallel": "Either works", "series": "Both work"},
)
MISSION = Setting("pair.mission", "Mission time", default=lambda a: tidy(data(a).time_on_test.max() * 0.6, 1), low=TINY)
EXAMPLE = Setting("pair.example", "", "choice", "pairs", options=PAIR_EXAMPLES)
_HYPOTHESES = {
    "no_load_effect": (
        "Does a failure change the other's rate?",
        "Yes: the rates alone differ from those together",
        "No load effect is shown",
    ),
    "alike": ("Do the two components differ?", "Yes: they fail at different rates", "No difference is shown"),
    "no_change": ("Do the rates change at T₀?", "Yes: they differ before and after", "No change is shown"),
}


def source(a: Analysis) -> Source:
    """Return the table of pairs: the user's, or an example."""
    example = PAIR_EXAMPLES[EXAMPLE(a)]
    return kept_table(a.study, "pair") or Source(example.content(), example.title, pairs=True)


def _loaded(a: Analysis) -> tuple[object, str, lt.PairData]:
    saved = a.study.settings.get("pair.table")

    def read() -> tuple[object, str, lt.PairData]:
        table = source(a)
        return saved, table.name, table.read().data  # `saved` is kept, so that its id stays its own

    return a.cached(("pairs", id(saved), EXAMPLE(a)), "Reading", read)


def name(a: Analysis) -> str:
    """Return the name of the pairs."""
    return _loaded(a)[1]


def data(a: Analysis) -> lt.PairData:
    """Return the pairs."""
    return _loaded(a)[2]


def fit(a: Analysis) -> lt.PairFit:
    """Return the fit."""
    return a.cached(("pair fit", id(data(a)), CHANGE(a)), "Fitting", lambda: lt.fit_pair(data(a), change_at=CHANGE(a)))


def _remembered(a: Analysis, key: Hashable, compute: Callable[[], Any]) -> Any:
    """Return a result of the fit, computed once. The fit is kept beside it, so that its id stays its own."""
    whole_key = (id(fit(a)), key, a.study.level, a.study.side)
    _, result = a.cached(whole_key, "Finding bounds", lambda: (fit(a), compute()))
    return result


def _ask(a: Analysis, method: Callable[..., lt.Estimate], *given: Any, **more: Any) -> lt.Estimate | None:
    """Return what a method of the fit gives, or None where there is no estimate."""
    options = {"level": a.study.level, "side": a.study.side, **more}
    try:
        return _remembered(a, (method.__name__, given, tuple(more.items())), partial(method, *given, **options))
    except lt.NoEstimateError:
        return None


def _names(a: Analysis) -> list[str]:
    return [setting(a).strip() or setting.default for setting in NAMES]


def _when(a: Analysis, name: str) -> str:
    """Return the words for the stage that a rate's name ends with, or nothing if the rates never change."""
    at = f"{number(CHANGE(a) or 0)} {UNIT(a)}"
    late = f"other failed after {at}" if "alone" in name else f"after {at}"
    return {"1": f", up to {at}", "2": f", {late}", "carried": f", carried past {at}"}.get(name.rpartition("_")[2], "")


def rate_label(a: Analysis, name: str) -> str:
    """Return a rate in words."""
    first, second = _names(a)
    component = second if name.startswith("b") else first
    state = "alone" if "alone" in name else "with both working"
    return f"{component} {state}{_when(a, name)}"


def _labels(a: Analysis, *more: str) -> life.Labels:
    model = "constant rates" if CHANGE(a) is None else f"rates that change at {number(CHANGE(a))} {UNIT(a)}"
    return life.Labels(
        " ".join([f"{name(a)}. {data(a).describe()}. Freund's model, {model}.", *more]), UNIT(a), _names(a)
    )


def is_chosen(a: Analysis) -> bool:
    """Return whether the user has given pairs, or picked an example of them."""
    return a.study.settings.get("pair.table") is not None or EXAMPLE.is_given(a)


def _caveats(a: Analysis) -> list[lt.Caveat]:
    unknown = "; ".join(rate_label(a, name) for name, time in fit(a).exposure.items() if not time)
    return (
        [warning("not_estimable", f"Not estimable, as no item was ever in that state: {unknown}.")] if unknown else []
    )


def answer(a: Analysis) -> Answer:
    """Return the load factors and the life of the item."""
    fitted = fit(a)
    names = _names(a)
    sentences = []
    numbers = []
    system = SYSTEM(a)
    early = _when(a, "a_1") if CHANGE(a) else ""
    for own, other, key in ((names[0], names[1], "a"), (names[1], names[0], "b")):
        if (factor := _ask(a, fitted.load_factor, key, side="two-sided")) is None:
            sentences.append(f"What {other}'s failure does to {own} is not estimable.")
            continue
        pace = f"{words.write(factor.value)} times as fast"
        if not math.isfinite(factor.value):
            pace = "faster by a factor with no finite estimate"
        sentences.append(f"Once {other} has failed, {own} fails {pace}{early} ({words.span(factor)}).")
        numbers.append(KeyNumber(f"load_factor_{key}", f"Load factor of {own}{early}", factor, is_in_sentence=True))
    if b10 := _ask(a, fitted.quantile, 0.1, system=system):
        numbers.append(KeyNumber("b10", "B10 life of the item", b10, UNIT(a), help=HELP["b10"]))
    if mean := _ask(a, fitted.mean_life, system=system):
        numbers.append(KeyNumber("mean_life", "Mean life of the item", mean, UNIT(a), help=HELP["mean"]))
    if working := _ask(a, fitted.reliability, MISSION(a), system=system):
        label = f"Reliability at {number(MISSION(a))} {UNIT(a)}"
        numbers.append(KeyNumber("reliability", label, working, form=Form.SHARE, help=HELP["reliability"]))
    lead = "" if a.study.settings.get("pair.table") else f"In the example “{name(a)}”: "
    return Answer(
        lead + " ".join(sentences),
        numbers,
        _caveats(a),
        f"The item works while {SYSTEM.options[system].lower()} ({system}).",
        question="What does one failure do to the other component?",
        panels=_PANELS,
    )


def states(a: Analysis) -> list[Block]:
    """Return the state diagram."""
    stages = (
        "Early: up to T₀. Late: after it. Carried over: after T₀, when the other had failed by T₀." if CHANGE(a) else ""
    )
    return [figures.state_diagram(fit(a), _labels(a, stages, "Estimates only."))]


def rates(a: Analysis) -> list[Block]:
    """Return the rates and load factors with their bounds."""
    fitted = fit(a)
    missing = lt.Estimate(math.nan, math.nan, math.nan, a.study.level, a.study.side, "none")
    estimates = {f"{rate_label(a, name)} ({name})": _ask(a, fitted.interval, name) or missing for name in fitted.names}
    columns = {
        "Failures": fitted.events,
        "Exposure": fitted.exposure,
        "Standard error": fitted.stderr,
        "Expected s.e.": fitted.expected_stderr,
    }
    factors = {
        f"{rate_label(a, name)} ({name})": _ask(a, fitted.load_factor, name) or missing
        for name in fitted.names
        if "alone" in name
    }
    return [
        words.estimate_table(
            f"Failure rates (per {UNIT(a)})",
            estimates,
            "Rate",
            **{name: list(values.values()) for name, values in columns.items()},
        ),
        words.estimate_table("Load factors: the rate alone over the rate with both working", factors, "Rate"),
    ]


def reliability(a: Analysis) -> list[Block]:
    """Return the item's reliability, beside what independent components would give."""
    fitted = fit(a)
    system = SYSTEM(a)
    oldest = float(data(a).time_on_test.max())
    ages = ages_to(max(1.2 * oldest, 1.05 * MISSION(a)), points=40)
    band = _remembered(
        a,
        ("band", system, ages[-1]),
        lambda: fitted.system(system, until=ages[-1]).band(ages, level=a.study.level, side=a.study.side),
    )
    others = (
        {"If independent": np.exp(-fitted.independent(system).cumulative_hazard(ages))} if system == "parallel" else {}
    )
    observed = _remembered(a, ("observed", system), lambda: lt.nonparametric(data(a).system_life(system)))
    independent = "Independent: a failure leaves the other's rate unchanged." if others else ""
    labels = _labels(a, words.bounds_words(band), independent)
    return [
        life.reliability(
            f"Reliability of the item ({system})",
            {"Fitted": band},
            oldest,
            labels,
            observed=observed,
            mission=MISSION(a),
            others=others,
        )
    ]


def ages(a: Analysis) -> list[Block]:
    """Return one component's age at failure against the other's."""
    return [figures.age_against_age(data(a), _labels(a))]


def _estimable(a: Analysis) -> dict[str, str]:
    return {name: rate_label(a, name) for name, time in fit(a).exposure.items() if time}


ACROSS = Setting("pair.x", "Rate across", "choice", options=_estimable)
UP = Setting(
    "pair.y",
    "Rate up",
    "choice",
    "a_alone",
    options=lambda a: {name: text for name, text in _estimable(a).items() if name != ACROSS(a)},
)


def surface(a: Analysis) -> list[Block]:
    """Return the likelihood over two rates."""
    x = ACROSS(a)
    y = UP(a)
    mapped = _remembered(a, ("surface", x, y), lambda: fit(a).surface(x, y))
    x_title, y_title = (f"{rate_label(a, name)} (per {UNIT(a)})" for name in (x, y))
    chart = likelihood.contours(mapped, x_title, y_title, _labels(a, "Likelihood-ratio regions.").caption)
    return [Controls([ACROSS, UP]), chart]


def tests(a: Analysis) -> list[Block]:
    """Return the likelihood-ratio tests in words."""
    rows = [
        {
            "Question": _HYPOTHESES[key][0],
            "Answer": _HYPOTHESES[key][1 if test.pvalue < 0.05 else 2],
            "χ²": test.statistic,
            "Degrees of freedom": test.df,
            "p-value": test.pvalue,
        }
        for key, test in fit(a).tests.items()
    ]
    left = [question for key, (question, _, _) in _HYPOTHESES.items() if key not in fit(a).tests]
    note = "Likelihood-ratio tests at the 5% level. An effect that is not shown may still be there."
    if left:
        note += f" Not tested, for want of data or of a T₀: {listed(left)}"
    return [Table("Tests", pd.DataFrame(rows)), Note(note)]


_PANELS = [
    Panel("states", "States", states, section="two_components"),
    Panel("reliability", "Reliability", reliability, section="two_components"),
    Panel("ages", "Ages", ages, section="two_components"),
    Panel("likelihood", "Likelihood", surface, section="two_components"),
    Panel("rates", "Rates", rates, tab="Rates", section="two_components"),
    Panel("tests", "Tests", tests, tab="Rates", section="two_components"),
]

"""What happens to life if we change T1 and T2?"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

import lifetest_core as lt
from lifetest_core.inference.cautions import cautions
from lifetest_core.inference.predictions import Answers, Prediction
from lifetest_core.inference.results import method_name
from lifetest_core.planning import what_if
from lifetest_core.text import number, percent
from lifetest_ui.figures import curves, life
from lifetest_ui.settings import TINY, Setting, percentage, tidy
from lifetest_ui.views import checks, common, words
from lifetest_ui.views.analysis import Analysis
from lifetest_ui.views.blocks import Answer, Block, Controls, Note, Table
from lifetest_ui.views.common import MISSION
from lifetest_ui.views.words import HELP

SOURCE = common.source_setting("what_if")
BASE = (
    Setting("typed.t1", "Present T1 ({unit})", default=16.0, low=TINY),
    Setting("typed.t2", "Present T2 ({unit})", default=8.0),
)
STYLE = Setting(
    "what_if.style", "Set the cycle by", "radio", "parts", options={"parts": "T1 and T2", "duty": "Period and duty"}
)
MEASURE = Setting(
    "what_if.measure",
    "Measure",
    "choice",
    "mean",
    options={"b10": "B10 life", "mean": "Mean life", "reliability": "Reliability at the mission time"},
)
GOAL = replace(MEASURE, key="what_if.goal", default="b10")
PART = Setting("what_if.part", "Part to vary", "choice", 2, options={1: "T1", 2: "T2"})
BY_BOUND = Setting(
    "what_if.by",
    "Judge by",
    "choice",
    "estimate",
    options=lambda a: {"estimate": "The estimate"} | ({} if is_typed(a) else {"bound": "Its lower bound"}),
)


def is_typed(a: Analysis) -> bool:
    """Return whether the parameters are typed."""
    return SOURCE(a) == "typed"


def base_cycle(a: Analysis) -> lt.Cycle:
    """Return the tested cycle, or with typed parameters the present one."""
    if is_typed(a):
        return lt.Cycle(*(setting(a) for setting in BASE))
    if not isinstance(a.study.model_schedule, lt.Cycle):
        raise lt.LifeTestError(
            "The current fit has no cycle, so there is no T1 or T2 to change. Set a cycle on the Fit page, "
            "type parameters, or use an example."
        )
    return a.study.model_schedule


def base(a: Analysis) -> Answers:
    """Return the model under the base cycle."""
    cycle = base_cycle(a)
    return common.typed_model(a, cycle) if is_typed(a) else a.fit


def parts(a: Analysis) -> list[Setting]:
    """Return the setting of each part's length."""
    return [
        Setting(f"what_if.t{c + 1}", f"T{c + 1}, {a.condition(c)} ({{unit}})", default=length)
        for c, length in enumerate(base_cycle(a).lengths)
    ]


def _lengths(a: Analysis) -> list[float]:
    return [setting(a) for setting in parts(a)]


def _duty(a: Analysis) -> float:
    lengths = _lengths(a)
    return 100 * lengths[0] / sum(lengths) if sum(lengths) else 50.0


def _split(period: float, duty: float) -> dict[str, Any]:
    return {
        "what_if.t1": float(f"{period * duty / 100:.12g}"),
        "what_if.t2": float(f"{period * (1 - duty / 100):.12g}"),
    }


PERIOD = Setting(
    "what_if.period",
    "Period, T1 + T2 ({unit})",
    low=TINY,
    read=lambda a: sum(_lengths(a)),
    write=lambda a, period: _split(period, _duty(a)),
)
DUTY = Setting(
    "what_if.duty",
    "Duty, T1 in the period (%)",
    high=100.0,
    read=_duty,
    write=lambda a, duty: _split(sum(_lengths(a)), duty),
)


def cycle(a: Analysis) -> lt.Cycle:
    """Return the cycle being tried."""
    return lt.Cycle(*_lengths(a))


def _base_name(a: Analysis) -> str:
    return "present" if is_typed(a) else "tested"


def _oldest(a: Analysis) -> float:
    return math.inf if is_typed(a) else a.study.data.oldest


def _caption(a: Analysis, *more: str) -> str:
    source = base(a)
    origin = common.typed_words(source) if isinstance(source, Prediction) else a.data_words
    return " ".join(
        [origin, f"{a.model_words(source)} ({_base_name(a)}).", *more, "Switching itself is assumed harmless."]
    )


def _measure(a: Analysis, source: Answers, measure: str) -> lt.Estimate:
    asked: dict[str, tuple[Any, ...]] = {
        "b10": ("quantile", 0.1),
        "mean": ("mean_life",),
        "reliability": ("reliability", MISSION(a)),
    }
    return a.ask(source, *asked[measure])


def _measure_name(a: Analysis, measure: str) -> str:
    return (
        f"Reliability at {a.time(MISSION(a))}" if measure == "reliability" else f"{MEASURE.options[measure]} ({a.unit})"
    )


def _rows(a: Analysis, source: Answers) -> dict[str, tuple[lt.Estimate, str | None]]:
    """Return each result with its unit, which is None for a share."""
    mean, period = _measure(a, source, "mean"), source.model.schedule.period
    rows: dict[str, tuple[lt.Estimate, str | None]] = {
        "Mean life": (mean, a.unit),
        "B10 life": (_measure(a, source, "b10"), a.unit),
        f"Reliability at {a.time(MISSION(a))}": (_measure(a, source, "reliability"), None),
        "Mean life in cycles": (
            replace(mean, value=mean.value / period, lower=mean.lower / period, upper=mean.upper / period),
            "",
        ),
    }
    conditions = range(source.model.schedule.n_conditions)
    for words_, question, unit in (("Time lived in", "time_in", a.unit), ("Failures in", "failure_share", None)):
        for c in conditions:
            try:
                found = a.ask(source, question, c + 1)
            except lt.NoEstimateError:  # no Wald bounds on an edge, or no failures at all
                found = lt.Estimate(math.nan, math.nan, math.nan, mean.level, mean.side, "none")
            rows[f"{words_} {a.condition(c)}"] = (found, unit)
    return rows


def _change(new: float, old: float, *, share: bool) -> str | None:
    if not (math.isfinite(new) and math.isfinite(old)) or math.isclose(new, old, rel_tol=1e-9):
        return None
    return f"{100 * (new - old):+.1f} points" if share else f"{new / old - 1:+.1%}" if old else None


def answer(a: Analysis) -> Answer:
    """Return life under the cycle being tried, and the change from the base."""
    source, tried = base(a), cycle(a)
    new = _rows(a, source.under(tried))
    old = _rows(a, Prediction(source.model, tuple(source.values)))
    metrics = [
        words.metric(
            name,
            e,
            unit or "",
            share=unit is None,
            help=HELP.get(name.split()[0].lower()),
            change=_change(e.value, old[name][0].value, share=unit is None),
        )
        for name, (e, unit) in new.items()
    ]
    mean, b10 = new["Mean life"][0], new["B10 life"][0]
    lengths = " and ".join(f"T{c + 1} = {a.time(length)}" for c, length in enumerate(tried.lengths))
    against = (
        "" if tried == base_cycle(a) else f", against {a.time(old['Mean life'][0].value)} on the {_base_name(a)} cycle"
    )
    past = [
        name
        for name, age in (("the mean life", mean.value), ("B10", b10.value), ("the mission time", MISSION(a)))
        if age > _oldest(a)
    ]
    warnings = [*checks.concerns(a), *cautions(source, mean.method)] if isinstance(source, lt.Fit) else []
    warnings += [
        f"Beyond the ages tested (up to {a.time(_oldest(a))}), and so resting on the law alone: {', '.join(past)}."
    ] * bool(past)
    note = (
        f"{words.SWITCHING_ASSUMPTION} Every unit starts in {a.condition(0)}. "
        f"Changes are from the {_base_name(a)} {base_cycle(a).describe(a.unit)}."
    )
    return Answer(
        f"With {lengths}, the mean life is {words.with_bounds(mean, a.unit)}{against}.", metrics, warnings, note
    )


def _ages(a: Analysis, *cycles: lt.Cycle) -> np.ndarray:
    with np.errstate(all="ignore"):
        life_span = float(np.ravel(base(a).model.age_at(base(a).values, np.array([2.0])))[0])
    reach = life_span if is_typed(a) else 1.25 * _oldest(a)
    return common.ages_to(max(reach if math.isfinite(reach) else 0.0, 1.1 * MISSION(a)), *cycles)


def reliability(a: Analysis) -> list[Block]:
    """Return reliability under both cycles."""
    source, tried, before = base(a), cycle(a), base_cycle(a)
    shown = {f"{_base_name(a).capitalize()} {before.describe(a.unit)}": before} | (
        {} if tried == before else {f"What-if {tried.describe(a.unit)}": tried}
    )
    bands = {name: a.band(source.under(schedule), _ages(a, before, tried)) for name, schedule in shown.items()}
    labels = a.labels(_caption(a, words.bounds_words(next(iter(bands.values())))))
    return [life.reliability("Reliability under each cycle", bands, _oldest(a), labels, mission=MISSION(a)).shorter(50)]


def over_cycles(a: Analysis) -> list[Block]:
    """Return the map of a measure over T1 × T2."""
    source, tried, before, measure = base(a), cycle(a), base_cycle(a), MEASURE(a)
    first, second = (np.linspace(0, max(2 * before.period, 1.1 * length), 50) for length in tried.lengths[:2])
    key = ("map", a.key_of(source), measure, MISSION(a), first[-1], second[-1], tried.lengths[2:])
    values = a.cached(
        key, "Mapping the cycles", lambda: what_if.cycle_map(source, measure, MISSION(a), tried, first, second)
    )
    if not np.isfinite(values).any():
        return [Controls([MEASURE]), "This measure is infinite under every cycle, so there is no map. Choose another."]
    axes = (f"T1, {a.condition(0)} ({a.unit})", f"T2, {a.condition(1)} ({a.unit})")
    marks = {f"{_base_name(a).capitalize()} cycle": before.lengths, "What-if cycle": tried.lengths}
    name = _measure_name(a, measure)
    chart = curves.cycle_map(
        f"{name} over T1 and T2",
        axes,
        first,
        second,
        name,
        values,
        marks,
        _caption(a, "Estimates only."),
        is_share=measure == "reliability",
    )
    return [chart.shorter(60), Controls([MEASURE])]


def target(a: Analysis) -> list[Block]:
    """Return the length of one part that keeps a measure at its target."""
    source, tried, measure, part = base(a), cycle(a), GOAL(a), PART(a)
    present = _measure(a, Prediction(source.model, tuple(source.values)), measure).value
    is_share, level = measure == "reliability", a.study.level if BY_BOUND(a) == "bound" else None
    goal = Setting(f"what_if.target.{measure}", "Target ({unit})", default=tidy(0.9 * present), low=TINY)
    if is_share:
        goal = percentage(goal.key, "Target", tidy(90 * present))
    wanted = goal(a) / 100 if is_share else goal(a)
    found = a.slowly(
        ("target", a.key_of(source), measure, wanted, tried, part, MISSION(a), level, a.study.method),
        "Searching",
        lambda progress: what_if.solve_target(
            source,
            measure,
            wanted,
            tried,
            part=part,
            mission=MISSION(a),
            level=level,
            method=a.study.method,
            progress=progress,
        ),
    )
    what = {"b10": "B10", "mean": "the mean life", "reliability": f"the reliability at {a.time(MISSION(a))}"}[measure]
    if level:
        what = (
            f"the one-sided {percent(level, 6)} {method_name(_measure(a, source, measure).method)} lower "
            f"bound on {what}"
        )
    keeps = f"keeps {what} at or above {percent(wanted, 6) if is_share else a.time(wanted)}"
    sentence = {"every": f"every T{part} {keeps}", "none": f"no T{part} {keeps}"}.get(
        found.outcome, f"the {found.outcome} T{part} that {keeps} is {a.time(found.length)}"
    )
    blocks: list[Block] = [
        Controls([GOAL, goal, PART, BY_BOUND]),
        Answer(f"With T{3 - part} = {a.time(tried.lengths[2 - part])}, {sentence}."),
    ]
    return (
        blocks
        + [Note("The measure does not change steadily with this part: some lengths past this one meet the target too.")]
        * found.irregular
    )


def scenarios(a: Analysis) -> list[Block]:
    """Return the pinned scenarios in one table and one chart."""
    source, before = base(a), base_cycle(a)
    pinned = {name: pin for name, pin in a.study.scenarios.items() if pin.n_conditions == before.n_conditions}
    if not pinned:
        return [Note("Nothing is pinned yet. Set a cycle, name it and pin it to compare it with others here.")]
    cycles, rows = {f"As {_base_name(a).replace('present', 'at present')}": before, **pinned}, []
    for name, pin in cycles.items():
        row: dict[str, Any] = {
            "Scenario": name,
            **{f"T{c + 1} ({a.unit})": length for c, length in enumerate(pin.lengths)},
        }
        for measure, short in (("mean", "Mean"), ("b10", "B10"), ("reliability", "Reliability")):
            found = _measure(a, source.under(pin), measure)
            row |= {_measure_name(a, measure): found.value} | (
                {} if is_typed(a) else {f"{short} lower": found.lower, f"{short} upper": found.upper}
            )
        rows.append(row)
    measure = MEASURE(a)
    chosen = {
        f"{name} ({' + '.join(map(number, pin.lengths))})": _measure(a, source.under(pin), measure)
        for name, pin in cycles.items()
    }
    bounds = words.bounds_words(next(iter(chosen.values())))
    chart = life.intervals(
        "Pinned scenarios",
        _measure_name(a, measure),
        {name: (e.value, e.lower, e.upper) for name, e in chosen.items()},
        _caption(a, bounds),
    )
    return [Table("Pinned scenarios", pd.DataFrame(rows)), Note(bounds), chart, Controls([MEASURE])]

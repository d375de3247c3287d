"""How much testing shows a reliability or a mean life?"""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, replace

import numpy as np

import lifetest_core as lt
from lifetest_core import planning
from lifetest_core.caveats import warning
from lifetest_core.jets import Array
from lifetest_core.text import counted, number, percent
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import ASSUMED_SHAPE, MISSION
from lifetest_ui.analysis.settings import TINY, Changes, Control, Setting, percentage, tidy
from lifetest_ui.answers import words
from lifetest_ui.answers.answer import Answer, KeyNumber, Panel
from lifetest_ui.answers.blocks import Block, Note
from lifetest_ui.answers.words import Form
from lifetest_ui.figures import curves

_GOALS = {
    "units": "Units to show a reliability",
    "time": "Time to show a reliability",
    "mean": "Time to show a mean life",
}


def _goals(a: Analysis) -> dict[str, str]:
    need = a.study.requirement
    return {goal: text for goal, text in _GOALS.items() if not need or (goal == "mean") == (need.share is None)}


GOAL = Setting("demo.goal", "Find", "choice", options=_goals)
RELIABILITY = percentage("demo.reliability", "Reliability to show", 95.0, low=1.0, high=99.9999)
MEAN = Setting("demo.mean", "Mean life to show ({unit})", default=1000.0, low=TINY)
CONFIDENCE = percentage("demo.confidence", "Confidence", 90.0, low=50.0)


def claim(a: Analysis) -> lt.Requirement:
    """Return what is to be shown: the study's requirement, or until one is stated, a claim that is tried here."""
    if a.study.requirement:
        return a.study.requirement
    if GOAL(a) == "mean":
        return lt.Requirement(MEAN(a), share=None, level=CONFIDENCE(a) / 100)
    return lt.Requirement.of_reliability(RELIABILITY(a) / 100, mission=MISSION(a), level=CONFIDENCE(a) / 100)


FAILURES = Setting("demo.failures", "Failures allowed", "integer", 0, 0, 1000)
UNITS = Setting("demo.units", "Units", "integer", 20, 1, 10**9)
_MISSIONS = Setting("demo.missions", "", default=1.0, low=0.01, high=1000.0)
"""A study holds the test's length in missions, so that it follows the mission time."""


def _in_missions(a: Analysis, length: float) -> Changes:
    if not _MISSIONS.accepts(a, length / claim(a).life):
        raise lt.LifeTestError(f"It must be from {_MISSIONS.low:g} to {_MISSIONS.high:,g} times the mission time.")
    return {_MISSIONS.key: length / claim(a).life}


LENGTH = Setting(
    "demo.length",
    "Test length ({unit})",
    low=TINY,
    read=lambda a: float(f"{_MISSIONS(a) * claim(a).life:.12g}"),
    write=_in_missions,
)


def _fitted_shape(a: Analysis) -> float | None:
    """Return the shape of the study's fit, if that is a Weibull with just one."""
    if a.study.settings.get("view.used.demonstration"):  # a format 2 study, whose plan was made at the shape 1
        return None
    try:
        return a.fit.params.get("shape") if a.study.law == "weibull" else None
    except lt.LifeTestError:
        return None


SHAPE = Setting(
    "demo.shape",
    "Assumed Weibull shape",
    default=lambda a: tidy(_fitted_shape(a) or 1.0, 3) if a.study.data.n_failures else min(ASSUMED_SHAPE(a), 20.0),
    low=0.1,
    high=20.0,
    help="It starts at the fitted shape, and matters only when the test is not as long as the mission.",
)


def controls(a: Analysis) -> tuple[list[Control], list[Control]]:
    """Return the settings that the goal needs, and the rare ones."""
    given = LENGTH if GOAL(a) == "units" else UNITS  # the other of the two is what is found
    if a.study.requirement:
        rare: list[Control] = [FAILURES] if GOAL(a) == "mean" else [SHAPE, FAILURES]
        return [GOAL, given], rare
    if GOAL(a) == "mean":
        return [GOAL, MEAN, UNITS, CONFIDENCE], [FAILURES]
    return [GOAL, RELIABILITY, MISSION, given], [CONFIDENCE, SHAPE, FAILURES]


@dataclass(frozen=True)
class _Test:
    """A demonstration, with its chance of passing at many true values of what is claimed."""

    sentence: str
    numbers: list[KeyNumber]
    assumption: str
    truth_name: str
    claim: float
    truths: Array
    chances: Array
    briefly: str
    effort: float
    """The time on test, of all units together."""


def _allowing(a: Analysis) -> str:
    return f"with at most {counted(FAILURES(a), 'failure')}" if FAILURES(a) else "with no failure"


def _of_a_mean(a: Analysis) -> _Test:
    mean = claim(a).life
    total = planning.time_needed(mean, claim(a).level, failures=FAILURES(a))
    in_all = words.amount(total, a.unit, way=1)
    each = words.amount(total / UNITS(a), a.unit, way=1)
    sentence = (
        f"To show a mean life of {a.time(mean)} at {percent(claim(a).level, 6)} confidence, test for {in_all} in all, "
        f"or {each} on each of {counted(UNITS(a), 'unit')}, {_allowing(a)}."
    )
    truths = mean * np.geomspace(0.3, 30, 120)
    return _Test(
        sentence,
        [KeyNumber.plain("total_time", "Time in all", total).in_sentence()],
        assumption="Assumes a constant failure rate, with failed units replaced.",
        truth_name=f"True mean life ({a.unit})",
        claim=mean,
        truths=truths,
        chances=planning.chance_of_passing_time(truths, total, failures=FAILURES(a)),
        briefly=f"test for {in_all} in all, {_allowing(a)}",
        effort=total,
    )


def _of_a_reliability(a: Analysis) -> _Test:
    surviving = replace(claim(a), is_reliability=True).wanted
    confidence = claim(a).level
    failures = FAILURES(a)
    shape = SHAPE(a)
    units = UNITS(a)
    missions = _MISSIONS(a)
    if GOAL(a) == "units":
        units = planning.units_needed(surviving, confidence, failures=failures, missions=missions, shape=shape)
        length = a.time(LENGTH(a))
    else:
        missions = planning.missions_needed(surviving, confidence, units, failures=failures, shape=shape)
        length = words.amount(missions * claim(a).life, a.unit, way=1)
    sentence = (
        f"To show {number(100 * surviving, 9)}% reliability at {a.time(claim(a).life)} "
        f"with {percent(confidence, 6)} confidence, test {counted(units, 'unit')} for {length}, {_allowing(a)}."
    )
    assumption = "Binomial; no distribution is assumed."
    if missions != 1:
        is_fitted = not SHAPE.is_given(a) and _fitted_shape(a)
        assumption = f"Assumes a Weibull shape of {number(shape)}{', which is the estimate' if is_fitted else ''}."
        sentence += f" {assumption}"
    truths = np.linspace(max(100 - 2 * (100 - 100 * surviving), 0.1), 100, 120)
    return _Test(
        sentence,
        [KeyNumber.plain("units", "Units", units, Form.COUNT).in_sentence()],
        assumption=assumption,
        truth_name="True reliability at the mission time (%)",
        claim=100 * surviving,
        truths=truths,
        chances=planning.chance_of_passing(truths / 100, units, failures=failures, missions=missions, shape=shape),
        briefly=f"test {counted(units, 'unit')} for {length}, {_allowing(a)}",
        effort=units * missions * claim(a).life,
    )


def _test(a: Analysis) -> _Test:
    return _of_a_mean(a) if GOAL(a) == "mean" else _of_a_reliability(a)


def _chance_of_passing(a: Analysis) -> list[Block]:
    test = _test(a)
    name = "Chance of passing"
    chart = curves.share_curves(
        "Chance of passing the demonstration",
        test.truth_name,
        name,
        test.truths,
        {name: test.chances},
        f"{percent(claim(a).level, 6)} confidence. {test.assumption}{_conditions(a)}",
        here=("Claim", test.claim),
        log_x=GOAL(a) == "mean",
    )
    note = (
        "A product that only just meets the claim usually fails. Allowing failures takes more testing, but lets a good "
        "product pass more often."
    )
    return [chart, Note(note)]


def is_set(a: Analysis) -> bool:
    """Return whether the user has set anything of a demonstration."""
    return any(key.startswith("demo.") for key in a.study.settings)


def _conditions(a: Analysis) -> str:
    """Return the conditions that a requirement is for, and that its test must therefore run under."""
    need = a.study.requirement
    if need and (cycle := need.cycle or a.study.model_schedule):
        return f" Run it under the {cycle.describe(a.unit)}."
    with contextlib.suppress(lt.LifeTestError):  # with no fit, no conditions are known
        if need and (conditions.has_stress(a) or conditions.has_cycles(a)):
            is_given = not conditions.stresses_left_open(a)
            return f" Run it {conditions.describe_shared_use(a) if is_given else 'at the conditions of use'}."
    return ""


def _if_the_shape_is_wrong(a: Analysis) -> list[lt.Caveat]:
    """Return what the test would take at the unfavourable bound of a shape that is only an estimate."""
    if GOAL(a) == "mean" or SHAPE.is_given(a) or not _fitted_shape(a) or "shape" in a.fit.fixed:
        return []
    shape = a.ask(a.fit.interval, "shape", level=claim(a).level)
    test = _test(a)
    ends = [min(max(x, SHAPE.low), SHAPE.high) for x in (shape.lower, shape.upper) if not np.isnan(x)]
    others = [_test(a.changed({SHAPE.key: tidy(end, 3)})) for end in ends]
    worst = max(others, key=lambda other: other.effort, default=test)
    if not worst.effort > test.effort:
        return []
    text = f"The fit knows the shape only roughly ({words.span(shape)}). At the worse end, {worst.briefly}."
    return [warning("shape_uncertain", text)]


def answer(a: Analysis) -> Answer:
    """Return the size of the test."""
    test = _test(a)
    lead = "" if is_set(a) or a.study.requirement else "As an example: "
    return Answer(
        f"{lead}{test.sentence}{_conditions(a)}",
        test.numbers,
        _if_the_shape_is_wrong(a),
        title=f"{lead}To show {claim(a).describe(a.unit)}, {test.briefly}",
        question="How much testing shows the claim?",
        panels=[Panel("passing", "Chance of passing", _chance_of_passing, section="demonstration")],
    )

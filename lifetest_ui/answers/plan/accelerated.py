"""At which stresses should an accelerated test run, with how many units at each?"""

from __future__ import annotations

import contextlib
import math

import numpy as np
import pandas as pd

import lifetest_core as lt
from lifetest_core.caveats import warning
from lifetest_core.inference.predictions import LifeDistribution
from lifetest_core.laws import LAWS
from lifetest_core.models.predictors.terms import THERMAL
from lifetest_core.models.recipe import SCALED_LAWS
from lifetest_core.models.regression import Regression
from lifetest_core.planning import StressGuess, StressPlan
from lifetest_core.text import counted, listed, number, percent
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.glossary import TERM_NAMES
from lifetest_ui.analysis.settings import LARGEST, TINY, Control, Setting, percentage
from lifetest_ui.answers import concerns
from lifetest_ui.answers.answer import Answer, KeyNumber, Panel
from lifetest_ui.answers.blocks import Block, Note, Table
from lifetest_ui.answers.fit.stress import ALONG, numeric_stresses, which_stress
from lifetest_ui.answers.plan.design import LENGTH, SIMULATED, UNITS, simulate_button
from lifetest_ui.answers.words import Form, chance
from lifetest_ui.figures import plans as figures

_FEW_AT_A_LEVEL = 5
"""Meeker and Hahn's rule: with fewer expected failures at a level, it may well end with none."""
_NAMES = {"compromise": "4:2:1", "optimum": "Optimum", "own": "Your own"}


def has_fit(a: Analysis) -> bool:
    """Return whether the fit has one life–stress line to plan on."""
    try:
        is_plain = isinstance(a.fit.model, Regression) and not conditions.has_cycles(a) and a.study.law in SCALED_LAWS
        return is_plain and a.fit.is_reached and bool(numeric_stresses(a))
    except lt.LifeTestError:
        return False


SOURCE = Setting(
    "plan.stress.source",
    "Planning values",
    "radio",
    options=lambda a: ({"fit": "From the fit"} if has_fit(a) else {}) | {"typed": "Typed"},
)
KIND = Setting(
    "plan.stress.kind",
    "Plan",
    "choice",
    options=_NAMES,
    help="The optimum has two levels, and cannot check the relation. 4:2:1 gives up a little precision for a third.",
)
LAW = Setting("plan.stress.law", "Distribution", "choice", options={name: LAWS[name].label for name in SCALED_LAWS})
TERM = Setting(
    "plan.stress.term", "Relation", "choice", options={key: name for key, name in TERM_NAMES.items() if key != "factor"}
)
TEMPERATURE = Setting("plan.stress.temperature", "Temperature unit", "choice", options={"C": "°C", "F": "°F", "K": "K"})
USE = Setting("plan.stress.use", "Stress in use", default=50.0, low=-LARGEST)
HIGHEST = Setting(
    "plan.stress.highest",
    "Highest stress",
    default=lambda a: float(conditions.relation(a).tested[ALONG(a)].max()) if SOURCE(a) == "fit" else 120.0,
    low=-LARGEST,
    help="The highest at which the parts still fail in the same way as in use.",
)
_FAILING = "Your guess of the share that would fail by the end of the test."
IN_USE = percentage("plan.stress.failing_in_use", "Fail in use", 0.1, low=1e-9, help=_FAILING)
AT_HIGHEST = percentage("plan.stress.failing_at_highest", "Fail at highest", 90.0, help=_FAILING)
SPREAD = Setting("plan.stress.spread", "Shape, or σ if lognormal", default=1.5, low=0.01, high=100.0)
LEVELS = Setting("plan.stress.levels", "Levels", "integer", 3, 2, 6)


def _fitted_guess(a: Analysis) -> StressGuess:
    name = ALONG(a)
    use = conditions.use(a)
    in_use = a.fit.at(use)
    harshest = a.fit.at({**use, name: HIGHEST(a)})
    term = conditions.relation(a).terms[name]

    def failing(life: LifeDistribution) -> float:
        """Return the share that fails within the test, kept off 0 and 1."""
        share = -np.expm1(-life.cumulative_hazard([LENGTH(a)])[0])
        return float(np.clip(share, TINY, 1 - 1e-15))

    return StressGuess(
        use=use[name],
        highest=HIGHEST(a),
        failing_in_use=failing(in_use),
        failing_at_highest=failing(harshest),
        sigma=in_use.params.get("sigma") or 1 / in_use.params.get("shape", 1.0),
        law=a.study.law,
        term=term.kind,
        temperature=term.temperature,
    )


def guess(a: Analysis) -> StressGuess:
    """Return the planning values."""
    if SOURCE(a) == "fit":
        return _fitted_guess(a)
    return StressGuess(
        use=USE(a),
        highest=HIGHEST(a),
        failing_in_use=IN_USE(a) / 100,
        failing_at_highest=AT_HIGHEST(a) / 100,
        sigma=SPREAD(a) if LAW(a) == "lognormal" else 1 / SPREAD(a),
        law=LAW(a),
        term=TERM(a),
        temperature=TEMPERATURE(a),
    )


def controls(a: Analysis) -> tuple[list[Control], list[Control]]:
    """Return the controls of the plan and its planning values, and the rare ones."""
    in_view: list[Control] = [KIND, (UNITS, LENGTH) if SOURCE(a) == "fit" else UNITS]
    rare: list[Control] = [SOURCE]
    if SOURCE(a) == "fit":
        in_use = conditions.use_settings(a).values()
        in_view += [HIGHEST, *(stress for stress in in_use if stress.options is None)]
        rare += [*(group for group in in_use if group.options is not None), *which_stress(a)]
    else:
        in_view += [(USE, HIGHEST), (IN_USE, AT_HIGHEST)]
        rare += [TERM, TEMPERATURE, LAW] if TERM(a) in THERMAL else [TERM, LAW]
        if LAW(a) != "exponential":
            rare.append(SPREAD)
    if KIND(a) == "own":
        in_view.append(LEVELS)
        with contextlib.suppress(lt.LifeTestError):  # the answer says what is wrong with the planning values
            in_view += map(tuple, own_levels(a))
    return in_view, rare


def _best(a: Analysis, kind: str) -> StressPlan:
    make = lt.planning.optimum_plan if kind == "optimum" else lt.planning.compromise_plan
    given = guess(a)
    return a.cached(("stress plan", kind, given, UNITS(a)), "Planning", lambda: make(given, UNITS(a)))


def own_levels(a: Analysis) -> list[list[Setting]]:
    """Return the stress and the share of each level of the user's own plan. They start evenly spaced."""
    stresses = np.linspace(_best(a, "compromise").stresses[0], HIGHEST(a), LEVELS(a))
    return [
        [
            Setting(
                f"plan.stress.level.{i}",
                f"Stress {i}",
                default=float(np.clip(float(f"{x:.3g}"), guess(a).use, HIGHEST(a))),
                low=-LARGEST,
            ),
            Setting(
                f"plan.stress.share.{i}",
                f"Parts at {i}",
                default=1.0,
                low=0.001,
                help="The units are shared out in these proportions.",
            ),
        ]
        for i, x in enumerate(stresses, 1)
    ]


def plan(a: Analysis) -> StressPlan:
    """Return the chosen plan."""
    if KIND(a) != "own":
        return _best(a, KIND(a))
    stresses, shares = zip(*((stress(a), share(a)) for stress, share in own_levels(a)), strict=True)
    return StressPlan(guess(a), UNITS(a), stresses, shares)


def _stress(chosen: StressPlan, value: float) -> str:
    return f"{number(value, 3)} {chosen.guess.relation.unit}".strip()


def _factor(a: Analysis, chosen: StressPlan) -> str:
    factor = chosen.precision(a.study.level)
    return number(factor, 3) if factor < 1e6 else "over a million"


def _origin(a: Analysis) -> str:
    given = guess(a)
    origin = (
        f"Planning values from {a.data_words} The test runs {a.time(LENGTH(a))}."
        if SOURCE(a) == "fit"
        else "Typed planning values."
    )
    return (
        f"{origin} {LAWS[given.law].label}, {TERM_NAMES[given.term]}: {percent(given.failing_in_use)} would fail in "
        f"use, and {percent(given.failing_at_highest)} at the highest stress. Large-sample formulas."
    )


def answer(a: Analysis) -> Answer:
    """Return where the units go, and how well B10 in use will be known."""
    chosen = plan(a)
    level = percent(a.study.level, 6)
    if math.isinf(chosen.stderr):
        raise lt.LifeTestError(
            "This plan cannot reach the use stress. Give at least two different stresses with failures."
        )
    allocation = listed(
        f"{units:,} at {_stress(chosen, x)}" for units, x in zip(chosen.allocation, chosen.stresses, strict=True)
    )
    sentence = (
        f"Test {counted(chosen.units, 'unit')}: {allocation}. B10 at {_stress(chosen, chosen.guess.use)} will then be "
        f"known to a factor of {_factor(a, chosen)} either way ({level})."
    )
    lowest = int(np.argmin(chosen.stresses))
    at_lowest = f"Failures at {_stress(chosen, chosen.stresses[lowest])}"
    numbers = [
        KeyNumber.plain("precision", "Precision of B10 in use", chosen.precision(a.study.level)).in_sentence(),
        KeyNumber.plain("failures", "Failures", chosen.failures.sum(), remark="expected in all"),
        KeyNumber.plain("failures_at_lowest", at_lowest, chosen.failures[lowest], remark="expected"),
        KeyNumber.plain(
            "units_for_2",
            "Units for a factor of 2",
            chosen.units_for(2, a.study.level),
            Form.COUNT,
            "with the same shares",
        ),
    ]
    caveats = [*concerns.use_not_given(a), *concerns.of_the_model(a)] if SOURCE(a) == "fit" else []
    if conditions.has_stress(a) and not has_fit(a) and not IN_USE.is_given(a):
        text = "Your fit has no single life–stress line to plan on, so type the planning values in the sidebar."
        caveats.append(warning("not_from_the_fit", text))
    if chosen.failures.min() < _FEW_AT_A_LEVEL:
        caveats.append(warning("rough_formulas", "A level expects under five failures, so the formula is rough."))
    if len(set(chosen.stresses)) == 2:
        caveats.append(warning("relation_unchecked", "Two levels cannot check the relation."))
    panels = [
        Panel("levels", "Levels", levels, section="plan"),
        Panel("plans", "Compare plans", comparison, section="plan"),
        Panel("simulation", "Simulation", simulation, section="plan" if SIMULATED(a) == fingerprint(a) else ""),
    ]
    note = "The planning values are taken as true. Other stresses stay as in use."
    return Answer(sentence, numbers, caveats, note, panels=panels)


def levels(a: Analysis) -> list[Block]:
    """Return the units and the expected failures at each level."""
    chosen = plan(a)
    names = [_stress(chosen, x) for x in chosen.stresses]
    columns = {
        "Stress": names,
        "Units": chosen.allocation,
        "Share failing": chosen.failing,
        "Expected failures": chosen.failures,
        "Chance of no failure": chosen.chance_of_none,
    }
    return [
        figures.allocation(f"{_NAMES[KIND(a)]} plan", "Stress", names, chosen.allocation, chosen.failures, _origin(a)),
        Table("Levels", pd.DataFrame(columns), dict.fromkeys(("Share failing", "Chance of no failure"), chance)),
    ]


def comparison(a: Analysis) -> list[Block]:
    """Return the plans side by side."""
    plans = {kind: _best(a, kind) for kind in ("optimum", "compromise")} | {KIND(a): plan(a)}
    rows = [
        {
            "Plan": _NAMES[kind],
            "Stresses": ", ".join(_stress(x, stress) for stress in x.stresses),
            "Units": ", ".join(map(str, x.allocation)),
            "Standard error of ln B10": x.stderr,
            "Factor either way": x.precision(a.study.level),
        }
        for kind, x in plans.items()
    ]
    return [Table("Plans compared", pd.DataFrame(rows)), Note(_origin(a))]


def fingerprint(a: Analysis) -> str:
    """Return text that changes whenever a simulation would."""
    return repr(plan(a))


def simulation(a: Analysis) -> list[Block]:
    """Return the simulated spread beside the formula's, once it has been asked for."""
    if SIMULATED(a) != fingerprint(a):
        return simulate_button(fingerprint(a))
    chosen = plan(a)
    spread, usable = a.cached_with_progress(
        ("simulation", fingerprint(a)), "Simulating the test", lambda progress: chosen.simulate(progress=progress)
    )
    row = {"Quantity": "Standard error of ln B10 in use", "Formula": chosen.stderr, "Simulated": spread}
    return [
        Table("Formula and simulation", pd.DataFrame([row])),
        Note(f"{usable:,} of 1,000 simulated tests had an estimate."),
    ]

"""How much testing shows a reliability or a mean life?"""

from __future__ import annotations

import numpy as np

from lifetest_core import planning
from lifetest_core.text import counted, number
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import TINY, Setting, percentage
from lifetest_ui.answers.blocks import Answer, Block, Note
from lifetest_ui.figures import curves

GOAL = Setting(
    "demo.goal",
    "Find",
    "choice",
    "units",
    options={
        "units": "Units to show a reliability",
        "time": "Time to show a reliability",
        "mean": "Time to show a mean life",
    },
)
RELIABILITY = percentage("demo.reliability", "Reliability to show", 95.0, low=1.0, high=99.9999)
MEAN = Setting("demo.mean", "Mean life to show ({unit})", default=1000.0, low=TINY)
CONFIDENCE = percentage("demo.confidence", "Confidence", 90.0, low=50.0)
FAILURES = Setting("demo.failures", "Failures allowed", "integer", 0, 0, 1000)
MISSIONS = Setting("demo.missions", "Test length, in missions", default=1.0, low=0.01, high=1000.0)
UNITS = Setting("demo.units", "Units", "integer", 20, 1, 10**9)
SHAPE = Setting(
    "demo.shape",
    "Assumed Weibull shape",
    default=1.0,
    low=0.1,
    high=20.0,
    help="It matters only when the test is not one mission long.",
)


def settings(a: Analysis) -> list[Setting]:
    """Return the settings that the goal needs."""
    own = {"units": [RELIABILITY, MISSIONS, SHAPE], "time": [RELIABILITY, UNITS, SHAPE], "mean": [MEAN, UNITS]}[GOAL(a)]
    return [GOAL, *own, CONFIDENCE, FAILURES]


def blocks(a: Analysis) -> list[Block]:
    """Return the size of the test, and the chance of passing it."""
    confidence, failures, shape = CONFIDENCE(a) / 100, FAILURES(a), SHAPE(a)
    allowing = f"with {'no failure' if not failures else 'at most ' + counted(failures, 'failure')}"
    if GOAL(a) == "mean":
        total, claim = planning.time_needed(MEAN(a), confidence, failures=failures), MEAN(a)
        sentence = (
            f"To show a mean life of {a.time(claim)} at {number(CONFIDENCE(a), 6)}% confidence, test for "
            f"{a.time(total)} in all, or {a.time(total / UNITS(a))} on each of {counted(UNITS(a), 'unit')}, {allowing}."
        )
        truths, x, assumed = (
            claim * np.geomspace(0.3, 30, 120),
            f"True mean life ({a.unit})",
            "Assumes a constant failure rate, with failed units replaced.",
        )
        chance = planning.chance_of_passing_time(truths, total, failures=failures)
    else:
        claim, shown, units, missions = RELIABILITY(a), RELIABILITY(a) / 100, UNITS(a), MISSIONS(a)
        if GOAL(a) == "units":
            units = planning.units_needed(shown, confidence, failures=failures, missions=missions, shape=shape)
        else:
            missions = planning.missions_needed(shown, confidence, units, failures=failures, shape=shape)
        length = "one mission" if missions == 1 else f"{number(missions)} missions"
        sentence = (
            f"To show {number(claim, 6)}% reliability at {number(CONFIDENCE(a), 6)}% confidence, "
            f"test {counted(units, 'unit')} for {length}, {allowing}."
        )
        truths, x = np.linspace(max(100 - 2 * (100 - claim), 0.1), 100, 120), "True reliability at the mission time (%)"
        assumed = (
            "Binomial; no distribution is assumed." if missions == 1 else f"Assumes a Weibull shape of {number(shape)}."
        )
        chance = planning.chance_of_passing(truths / 100, units, failures=failures, missions=missions, shape=shape)
    chart = curves.share_curves(
        "Chance of passing the demonstration",
        x,
        "Chance of passing",
        truths,
        {"Chance of passing": chance},
        f"{sentence} {assumed}",
        here=("Claim", claim),
        log_x=GOAL(a) == "mean",
    )
    return [
        Answer(sentence, note=assumed),
        chart,
        Note(
            "A product that only just meets the claim usually fails. Allowing failures takes more testing, "
            "but lets a good product pass more often."
        ),
    ]

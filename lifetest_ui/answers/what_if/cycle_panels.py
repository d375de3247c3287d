"""What a change of cycle does in detail: the curves, where life is spent, pinned scenarios, and switching."""

from __future__ import annotations

import contextlib
import math
from typing import Any

import pandas as pd

import lifetest_core as lt
from lifetest_core.text import number
from lifetest_ui.analysis import common
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import MISSION
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.answers import words
from lifetest_ui.answers.blocks import Block, Button, Controls, Finding, Note, Table
from lifetest_ui.answers.fit import cycles
from lifetest_ui.answers.what_if import basis, change, target
from lifetest_ui.answers.what_if.basis import base_cycle, base_name, cycle, life_under
from lifetest_ui.figures import life

COMPARED = Setting(
    "what_if.measure",
    "Measure",
    "choice",
    lambda a: target.as_measure(need)[0] if (need := target.of(a)) else "mean",
    options=basis.MEASURES,
)
_SHORT = {"mean": "Mean", "b10": "B10", "reliability": "Reliability"}


def reliability(a: Analysis) -> list[Block]:
    """Return reliability under both cycles."""
    tried = cycle(a)
    before = base_cycle(a)
    shown = {f"{base_name(a).capitalize()} {before.describe(a.unit)}": before}
    if tried != before:
        shown[f"What-if {tried.describe(a.unit)}"] = tried
    reach = life_under(a, before).value_of_quantile(0.86) if base_name(a) == "present" else 1.25 * basis.oldest(a)
    ages = common.ages_to(max(reach if math.isfinite(reach) else 0.0, 1.1 * MISSION(a)), before, tried)
    bands = {name: a.band(life_under(a, schedule), ages) for name, schedule in shown.items()}
    labels = a.labels(basis.caption(a, words.bounds_words(next(iter(bands.values())))))
    marks = {"mission": MISSION(a), "required": a.study.requirement}
    return [life.reliability("Reliability under each cycle", bands, basis.oldest(a), labels, **marks)]


def details(a: Analysis) -> list[Block]:
    """Return the change in B10, and where life is spent and lost."""
    tried = cycle(a)
    new = life_under(a, tried)
    old = life_under(a, base_cycle(a))
    if basis.of(a) is basis.Basis.SEVERAL:
        return [cycles.three_ways(a, new, tried)]
    rows = {}
    if tried != base_cycle(a):
        for name, share in (("Mean life", None), ("B10", 0.1)):
            if ratio := change.in_life(a, new, old, share):
                rows[f"{name}, over that of the {base_name(a)} cycle"] = ratio.estimate
    for c in range(tried.n_conditions):
        with contextlib.suppress(lt.NoEstimateError):  # no Fisher-matrix bounds on an edge, or no failures at all
            rows[f"Time lived in {basis.part_name(a, c)} ({a.unit})"] = a.ask(new.time_in, c + 1)
            rows[f"Share of failures in {basis.part_name(a, c)}"] = a.ask(new.failure_share, c + 1)
    return [words.estimate_table(f"Under the {tried.describe(a.unit)}", rows), Note(basis.assumption(a))]


def _scenario_row(a: Analysis, pin: lt.Cycle) -> dict[str, Any]:
    new = life_under(a, pin)
    row = {f"T{c + 1} ({a.unit})": length for c, length in enumerate(pin.lengths)}
    for key, short in _SHORT.items():
        estimate = a.answer(basis.measure(a, new, key))
        row[basis.measure_name(a, key)] = estimate.value
        if not basis.is_typed(a):
            row |= {f"{short} lower": estimate.lower, f"{short} upper": estimate.upper}
    return row


def scenarios(a: Analysis) -> list[Block]:
    """Return the pinned scenarios, each with its change from the base."""
    before = base_cycle(a)
    pinned = {name: pin for name, pin in a.study.scenarios.items() if pin.n_conditions == before.n_conditions}
    if not a.study.scenarios:
        return [Note("Nothing is pinned yet. Set a cycle and pin it to compare it with others here.")]
    every = {"As tested" if base_name(a) == "tested" else "As at present": before, **pinned}
    changes = []
    for name, pin in pinned.items():
        if pin != before and (ratio := change.in_life(a, life_under(a, pin), life_under(a, before), None)):
            how = words.change_words(ratio.estimate, f"under the {base_name(a)} cycle")
            changes.append(" ".join([f"{name}: the mean life is {how}.", *ratio.estimate.doubts]))
    chosen = {
        f"{name} ({' + '.join(map(number, pin.lengths))})": a.answer(basis.measure(a, life_under(a, pin), COMPARED(a)))
        for name, pin in every.items()
    }
    bounds = words.bounds_words(next(iter(chosen.values())))
    chart = life.intervals(
        "Pinned scenarios",
        basis.measure_name(a, COMPARED(a)),
        {name: (e.value, e.lower, e.upper) for name, e in chosen.items()},
        basis.caption(a, bounds),
    )
    rows = pd.DataFrame({"Scenario": name, **_scenario_row(a, pin)} for name, pin in every.items())
    ends = {"lower": words.lower_end, "upper": words.upper_end}
    formats = {f"{short} {end}": write for short in _SHORT.values() for end, write in ends.items()}
    table = Table("Pinned scenarios", rows, formats)
    unpin = [
        Button(f"Unpin {name}", {"study.scenarios": {key: x for key, x in a.study.scenarios.items() if key != name}})
        for name in a.study.scenarios
    ]
    return [*map(Finding, changes), table, Note(f"{bounds} {basis.assumption(a)}"), chart, Controls([COMPARED]), *unpin]


def switching(a: Analysis) -> list[Block]:
    """Return how much harm a switching would have to do to overturn the conclusion."""
    tried = cycle(a)
    before = base_cycle(a)
    source = basis.base(a)
    if not basis.can_assume_cost(a):
        return [
            "A cost for each switching needs one rate of wear in each condition. Choose the exponential distribution "
            "or the cumulative-damage link on the Fit page."
        ]
    blocks: list[Block] = [Controls([basis.ASSUMED_COST])]
    advice = Note("Only a test at several cycles can measure this cost. The Fit page separates it from wear.")
    harmless = change.in_life(a, source.under(tried), source.under(before), None) if tried != before else None
    if harmless is None:
        return [*blocks, "Try another cycle, and see here how large a cost would overturn the conclusion.", advice]

    def cost(**bounds: Any) -> float:
        key = ("overturning", a.key_of(source), tried, before, repr(bounds))
        return a.cached(key, "Searching", lambda: lt.planning.overturning_cost(source, before, tried, None, **bounds))

    how = words.change_words(harmless.estimate, f"under the {base_name(a)} cycle")
    blocks.append(f"If switching is harmless, the mean life is {how}.")
    if math.isinf(level := cost()):
        blocks.append("No cost of switching reverses the direction of that change.")
    else:
        blocks.append(
            f"The change would vanish if one switching cost {words.amount(level, a.unit)} in {a.condition(0)}, and "
            "reverse above that."
        )
    if not basis.is_typed(a) and 0 < (unsure := cost(**{**a.bounds, "side": "two-sided"})) < math.inf:
        blocks.append(
            f"From a cost of {words.amount(unsure, a.unit, way=-1)} on, the bounds could no longer tell it from "
            "no change."
        )
    return [*blocks, advice]

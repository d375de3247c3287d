"""What happens to life if we change T1 and T2?"""

from __future__ import annotations

import contextlib
import math
from typing import Any

import pandas as pd

import lifetest_core as lt
from lifetest_core.text import number, percent
from lifetest_ui.analysis import common, conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import MISSION
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.answers import concerns, words
from lifetest_ui.answers.blocks import Answer, Block, Controls, Metric, Note, Table
from lifetest_ui.answers.fit import cycles, one
from lifetest_ui.answers.what_if import basis, change
from lifetest_ui.answers.what_if.basis import base_cycle, base_name, cycle, life_under
from lifetest_ui.figures import life

COMPARED = Setting("what_if.measure", "Measure", "choice", "mean", options=basis.MEASURES)


def _duty_words(a: Analysis) -> str:
    """Return each part's share of the damage, and the constant stress that does the same harm."""
    tried, stresses, relation = cycle(a), basis.part_stresses(a), conditions.relation(a)
    if not a.fit.is_reached:
        return ""
    shares = lt.planning.damage_shares(a.fit, tried, stresses)
    text = f"T1 does {percent(shares[0])} of the damage, and T2 {percent(shares[1])}."
    differing = [
        name
        for name, term in relation.terms.items()
        if stresses[0][name] != stresses[1][name] and term.kind != "factor"
    ]
    for name in differing[:1]:
        with contextlib.suppress(lt.NoEstimateError):  # life does not fall with this stress
            same = {**stresses[0], name: lt.planning.equivalent_stress(a.fit, name, tried, stresses)}
            text += f" A constant {relation.describe({**same, name: float(f'{same[name]:.4g}')})} does the same harm."
    return text


def _in_other_measures(a: Analysis, mean: lt.Estimate) -> list[Metric]:
    """Return the mean life in cycles, and after a test at several cycles in running time too."""
    tried = cycle(a)
    if basis.kind(a) != "cycles":
        return [words.metric("Mean life in cycles", words.scaled(mean, 1 / tried.period))]
    return [
        words.metric("Mean running time", words.scaled(mean, tried.duties[0]), a.unit),
        words.metric("Mean switchings", words.scaled(mean, bool(min(tried.lengths)) / tried.period)),
    ]


def _warnings(a: Analysis, mean: lt.Estimate) -> list[str]:
    found = [] if basis.is_typed(a) else concerns.warnings(a, mean)
    if basis.kind(a) == "cycles":
        found += cycles.pause_words(a)[1]
    if basis.kind(a) != "stress":  # an accelerated test is meant to answer beyond its ages
        found += change.beyond(a, life_under(a, cycle(a)), basis.oldest(a))
    return found + [basis.assumption(a)] * bool(basis.switch_cost(a))


def answer(a: Analysis) -> Answer:
    """Return life under the cycle being tried, and the change from the base, with its own bounds."""
    tried, before = cycle(a), base_cycle(a)
    new, old = life_under(a, tried), life_under(a, before)
    mean, metrics = a.ask(new, "mean_life"), one.life_metrics(a, new)
    parts = [f"T{c + 1} = {a.time(length)}" for c, length in enumerate(tried.lengths)]
    if basis.kind(a) == "stress":
        parts = [f"{part} at {basis.part_name(a, c)}" for c, part in enumerate(parts)]
    lengths = " and ".join(parts)
    sentence = f"With {lengths}, the mean life is {words.with_bounds(mean, a.unit)}"
    if tried == before:
        sentence += f". This is the {base_name(a)} cycle: move T1 or T2 to try another."
    elif basis.kind(a) == "stress" and basis.part_name(a, 0) == basis.part_name(a, 1):
        sentence += ". Both parts have the same stress, so the cycle makes no difference."
    else:
        ratio = change.in_life(a, new, old, None)
        sentence += f": {words.change_words(ratio, f'under the {base_name(a)} cycle')}." if ratio else "."
        metrics += [words.change_metric("Change in mean life", ratio)] if ratio else []
        metrics += [change.in_reliability(a, new, old)] * (basis.kind(a) != "cycles")
    notes = [
        _duty_words(a) if basis.kind(a) == "stress" else "",
        cycles.pause_words(a)[0] if basis.kind(a) == "cycles" else "",
        f"For {conditions.LEVEL(a)}." if basis.kind(a) == "groups" else "",
        "" if basis.switch_cost(a) else basis.assumption(a),
        f"Changes are from the {base_name(a)} {before.describe(a.unit)}, for a unit that starts in T1.",
    ]
    return Answer(sentence, [*metrics, *_in_other_measures(a, mean)], _warnings(a, mean), " ".join(filter(None, notes)))


def reliability(a: Analysis) -> list[Block]:
    """Return reliability under both cycles."""
    tried, before = cycle(a), base_cycle(a)
    shown = {f"{base_name(a).capitalize()} {before.describe(a.unit)}": before}
    shown |= {} if tried == before else {f"What-if {tried.describe(a.unit)}": tried}
    reach = life_under(a, before).value_of_quantile(0.86) if base_name(a) == "present" else 1.25 * basis.oldest(a)
    ages = common.ages_to(max(reach if math.isfinite(reach) else 0.0, 1.1 * MISSION(a)), before, tried)
    bands = {name: a.band(life_under(a, schedule), ages) for name, schedule in shown.items()}
    labels = a.labels(basis.caption(a, words.bounds_words(next(iter(bands.values())))))
    return [life.reliability("Reliability under each cycle", bands, basis.oldest(a), labels, mission=MISSION(a))]


def details(a: Analysis) -> list[Block]:
    """Return the change in B10, and where life is spent and lost."""
    tried = cycle(a)
    new, old = life_under(a, tried), life_under(a, base_cycle(a))
    if basis.kind(a) == "cycles":
        return [cycles.three_ways(a, new, tried)]
    rows = {}
    for name, share in (("Mean life", None), ("B10", 0.1)) if tried != base_cycle(a) else ():
        if ratio := change.in_life(a, new, old, share):
            rows[f"{name}, over that of the {base_name(a)} cycle"] = ratio
    for c in range(tried.n_conditions):
        with contextlib.suppress(lt.NoEstimateError):  # no Fisher-matrix bounds on an edge, or no failures at all
            rows[f"Time lived in {basis.part_name(a, c)} ({a.unit})"] = a.ask(new, "time_in", c + 1)
            rows[f"Share of failures in {basis.part_name(a, c)}"] = a.ask(new, "failure_share", c + 1)
    return [words.estimate_table(f"Under the {tried.describe(a.unit)}", rows), Note(basis.assumption(a))]


def _scenario_row(a: Analysis, pin: lt.Cycle) -> dict[str, Any]:
    new, row = life_under(a, pin), {f"T{c + 1} ({a.unit})": length for c, length in enumerate(pin.lengths)}
    found = {
        name: (basis.measure_name(a, key), basis.measure(a, new, key))
        for key, name in (("mean", "Mean"), ("b10", "B10"), ("reliability", "Reliability"))
    }
    for short, (name, e) in found.items():
        row |= {name: e.value} | ({} if basis.is_typed(a) else {f"{short} lower": e.lower, f"{short} upper": e.upper})
    return row


def scenarios(a: Analysis) -> list[Block]:
    """Return the pinned scenarios, each with its change from the base."""
    before = base_cycle(a)
    pinned = {name: pin for name, pin in a.study.scenarios.items() if pin.n_conditions == before.n_conditions}
    if not pinned:
        return [Note("Nothing is pinned yet. Set a cycle, name it and pin it to compare it with others here.")]
    every = {"As tested" if base_name(a) == "tested" else "As at present": before, **pinned}
    changes = []
    for name, pin in pinned.items():
        if pin != before and (ratio := change.in_life(a, life_under(a, pin), life_under(a, before), None)):
            changes.append(
                " ".join(
                    [
                        f"{name}: the mean life is {words.change_words(ratio, f'under the {base_name(a)} cycle')}.",
                        *ratio.doubts,
                    ]
                )
            )
    chosen = {
        f"{name} ({' + '.join(map(number, pin.lengths))})": basis.measure(a, life_under(a, pin), COMPARED(a))
        for name, pin in every.items()
    }
    bounds = words.bounds_words(next(iter(chosen.values())))
    chart = life.intervals(
        "Pinned scenarios",
        basis.measure_name(a, COMPARED(a)),
        {name: (e.value, e.lower, e.upper) for name, e in chosen.items()},
        basis.caption(a, bounds),
    )
    table = Table(
        "Pinned scenarios", pd.DataFrame({"Scenario": name, **_scenario_row(a, pin)} for name, pin in every.items())
    )
    return [*changes, table, Note(f"{bounds} {basis.assumption(a)}"), Controls([COMPARED]), chart]


def switching(a: Analysis) -> list[Block]:
    """Return how much harm a switching would have to do to overturn the conclusion."""
    tried, before, source = cycle(a), base_cycle(a), basis.base(a)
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

    blocks.append(
        f"If switching is harmless, the mean life is {words.change_words(harmless, f'under the {base_name(a)} cycle')}."
    )
    if math.isinf(level := cost()):
        blocks.append("No cost of switching reverses the direction of that change.")
    else:
        blocks.append(
            f"The change would vanish if one switching cost {a.time(level)} in {a.condition(0)}, and reverse above "
            f"that."
        )
    if not basis.is_typed(a) and 0 < (unsure := cost(**a.bounds)) < math.inf:
        blocks.append(f"From a cost of {a.time(unsure)} on, the bounds could no longer tell it from no change.")
    return [*blocks, advice]

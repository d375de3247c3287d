"""Does switching do damage, and for which pauses is it better to leave the unit on?"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import lifetest_core as lt
from lifetest_core.caveats import warning
from lifetest_core.inference.predictions import LifeDistribution
from lifetest_core.text import p_value
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.queries import query
from lifetest_ui.answers import concerns, words
from lifetest_ui.answers.answer import Answer, KeyNumber, Panel
from lifetest_ui.answers.blocks import Block, Table
from lifetest_ui.answers.fit import levels, life, modes

_PAUSE = "For any shorter pause it is better to leave the unit on. It weighs wear, and not energy."
_COSTS = 3
"""The last parameters: the wear in each condition, and the damage of a switching."""


def _life_alone(a: Analysis, name: str, label: str, unit: str) -> KeyNumber:
    """Return one over a cost: the life if that cost acted alone."""
    help = "The characteristic life if nothing else did any harm."
    if name in a.fit.fixed:
        cost = a.fit.fixed[name]
        return replace(
            KeyNumber.plain(name, label, 1 / cost if cost else math.inf, remark="fixed", help=help), unit=unit
        )
    cost_found = a.ask(a.fit.interval, name, side=words.other_side(a.study.side))
    return KeyNumber(f"life by {name}", label, words.inverse(cost_found), unit, help=help)


def other_conditions(a: Analysis) -> dict[str, Any]:
    """Return the conditions in use, but for the cycle."""
    return {name: x for name, x in conditions.use(a).items() if name in conditions.relation(a).terms}


def _pause(a: Analysis) -> KeyNumber:
    asked = query(a.fit.break_even, at=other_conditions(a) or None)
    return KeyNumber.asked(a, asked, "Break-even pause", a.unit, help=_PAUSE)


def _cost(a: Analysis) -> KeyNumber:
    asked = query(a.fit.switch_cost, at=other_conditions(a) or None)
    help = f"In {a.condition(0)}, for as much harm."
    return KeyNumber.asked(a, asked, "Cost of one switching", a.unit, help=help)


def adds(a: Analysis, _: LifeDistribution | None = None) -> Answer | None:
    """Return the break-even pause, with its caveat. With failure modes, each has its own."""
    if modes.has_modes(a):
        return None
    pause = _pause(a)
    shortest = min((cycle.lengths[1] for cycle in conditions.tested_cycles(a) if min(cycle.lengths)), default=math.inf)
    text = (
        f"The break-even pause is shorter than every pause tested ({a.time(shortest)}), and assumes that a switching "
        "costs the same after any pause."
    )
    return Answer("", [pause], [warning("pause_untested", text)] if 0 < pause.estimate.value < shortest else [])


def advice(a: Analysis) -> str:
    """Return the sentence on the break-even pause."""
    pause = _pause(a)
    test = a.tests.get("no_switch_damage")
    if math.isinf(pause.estimate.value):
        return f"Switching off never helps: the units wear no slower in {a.condition(1)}."
    if pause.estimate.value == 0:
        return f"At the estimate any pause saves life (break-even pause, {words.span(pause.estimate, a.unit)})."
    lead = "The break-even pause is" if test and not test.rejects else "Leave it on for any pause under"
    return f"{lead} {pause.with_bounds}."


def answer(a: Analysis) -> Answer:
    """Return whether a switching does damage, and the break-even pause."""
    test = a.tests.get("no_switch_damage")
    added = adds(a)
    assert added
    verdict = "Switching does damage" if test and test.rejects else "No sign of switching damage"
    numbers = [
        _pause(a).in_sentence(),
        _cost(a),
        _life_alone(a, "wear_1", f"Life in {a.condition(0)} alone", a.unit),
        _life_alone(a, "wear_2", f"Life in {a.condition(1)} alone", a.unit),
        _life_alone(a, "switch_damage", "Life in switchings alone", ""),
    ]
    reply = Answer(
        f"{verdict} ({p_value(test.pvalue)}). {advice(a)}" if test else advice(a),
        numbers,
        [*concerns.of_the_fit(a), *added.caveats],
        "One switching is one off-and-on, and a cycle's damage is spread evenly over it.",
        title=f"{verdict}, and the break-even pause is {numbers[0].value}",
    )
    return replace(reply, parameters=[life.parameter(a, p) for p in a.fit.model.parameters[:-_COSTS]])


def three_ways(a: Analysis, source: LifeDistribution, cycle: lt.Cycle) -> Table:
    """Return B10 and the mean life in calendar time, running time and switchings."""
    per_time = {
        f"calendar time ({a.unit})": 1.0,
        f"running time ({a.unit})": cycle.duties[0],
        "switchings": bool(min(cycle.lengths)) / cycle.period,
    }
    lives = {"B10": a.ask(source.quantile, 0.1), "Mean life": a.ask(source.mean_life)}
    rows = {
        f"{name} in {way}": words.scaled(estimate, factor)
        for name, estimate in lives.items()
        for way, factor in per_time.items()
    }
    return words.estimate_table(f"Life under the {cycle.describe(a.unit)}", rows)


def by_cycle(a: Analysis) -> list[Block]:
    """Return each tested cycle's life."""
    if conditions.is_by_level(a):
        cycle = conditions.tested_cycles(a)[conditions.chosen_level(a)]
    else:
        cycle = lt.Cycle(*(conditions.use(a)[name] for name in conditions.formula(a).clock.factors))
    return [*levels.table(a, f"B10 life ({a.unit}) by cycle"), three_ways(a, conditions.one_life(a)[0], cycle)]


def panels(a: Analysis) -> list[Panel]:
    """Return the table of lives."""
    return [Panel("cycles", "Life by cycle", by_cycle)]

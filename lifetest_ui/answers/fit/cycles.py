"""Does switching do damage, and for which pauses is it better to leave the unit on?"""

from __future__ import annotations

import math

import lifetest_core as lt
from lifetest_core.inference.predictions import Answers
from lifetest_core.text import number, p_value
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import paper_ages
from lifetest_ui.answers import concerns, left_out, words
from lifetest_ui.answers.blocks import Answer, Block, Controls, Metric, Table
from lifetest_ui.answers.fit import levels, one
from lifetest_ui.figures import paper

_PAUSE = "For any shorter pause it is better to leave the unit on. It weighs wear, and not energy."


def _life(a: Analysis, name: str, label: str, unit: str) -> Metric:
    """Return one over a cost: the life if that cost acted alone."""
    help = "The characteristic life if nothing else did any harm."
    if name in a.fit.fixed:
        return Metric(label, words.end(1 / cost if (cost := a.fit.fixed[name]) else math.inf), "fixed", help)
    side = words.other_side(a.study.side)
    return words.metric(label, words.inverse(a.ask(a.fit, "interval", name, side=side)), unit, help=help)


def pause_words(a: Analysis) -> tuple[str, list[str]]:
    """Return the sentence on the break-even pause, and its warning."""
    pause = a.ask(a.fit, "break_even")
    if math.isinf(pause.value):
        return f"Switching off never helps: the units wear no slower in {a.condition(1)}.", []
    shortest = min((cycle.lengths[1] for cycle in conditions.tested_cycles(a) if min(cycle.lengths)), default=math.inf)
    warning = (
        f"The break-even pause is shorter than every pause tested ({a.time(shortest)}), and assumes that a switching "
        "costs the same after any pause."
    )
    if pause.value == 0:
        return (
            "At the estimate any pause saves life; the break-even pause may be up to "
            f"{a.time(a.ask(a.fit, 'break_even', side='upper').upper)}.",
            [],
        )
    test = a.tests.get("no_switch_damage")
    advice = "The break-even pause is" if test and not test.rejects else "Leave it on for any pause under"
    return f"{advice} {words.with_bounds(pause, a.unit)}.", [warning] * (pause.value < shortest)


def answer(a: Analysis) -> Answer:
    """Return the damage that a switching does, and the break-even pause."""
    fit, test = a.fit, a.tests.get("no_switch_damage")
    cost, pause, (advice, warnings) = a.ask(fit, "switch_cost"), a.ask(fit, "break_even"), pause_words(a)
    first = f"One switching costs {words.with_bounds(cost, a.unit)} of running time."
    if test and test.rejects:
        first = (
            f"Switching does damage ({p_value(test.pvalue)}): each one costs {words.with_bounds(cost, a.unit)} "
            "of running time."
        )
    elif test:
        least = words.inverse(a.ask(fit, "interval", "switch_damage", side="upper"))
        first = (
            f"No sign of switching damage ({p_value(test.pvalue)}): switching alone would take at least "
            f"{number(least.lower)} switchings."
        )
    metrics = [
        words.metric("Break-even pause", pause, a.unit, help=_PAUSE),
        words.metric(
            "Cost of one switching", cost, a.unit, help=f"The time in {a.condition(0)} that does as much harm."
        ),
        _life(a, "wear_1", f"Life in {a.condition(0)} alone", a.unit),
        _life(a, "wear_2", f"Life in {a.condition(1)} alone", a.unit),
        _life(a, "switch_damage", "Life in switchings alone", ""),
        *(one.parameter_metric(a, p) for p in fit.model.parameters[:-3]),
    ]
    note = f"{a.model_words(fit)}. One switching is one off-and-on, and a cycle's damage is spread evenly over it."
    return Answer(f"{first} {advice}", metrics, [*concerns.warnings(a, pause), *warnings], note)


def probability(a: Analysis) -> list[Block]:
    """Return the probability plot, with a line for each cycle."""
    ages, names = paper_ages(a), dict(list(conditions.level_names(a).items())[: levels.MOST_DRAWN])
    series = [
        levels.series_of(a, name, code, ages, with_bounds=name == conditions.LEVEL(a)) for name, code in names.items()
    ]
    box = [
        a.fit.model.law.label,
        *one.parameter_lines(a, a.fit.model.parameters[:-3]),
        one.counts_line(a.study.data),
        f"T1 + T2: B10 ({a.unit})",
    ]
    box += [f"   {name}: {number(conditions.at_level(a, code).value_of_quantile(0.1))}" for name, code in names.items()]
    bounds = [f"For {x.name}: {words.bounds_words(x.band)}" for x in series if x.band]
    return [
        paper.probability_plot(
            one.paper_title(a),
            one.paper_law(a).paper,
            series,
            a.study.data.oldest,
            one.labels_of(a, *bounds),
            box,
            excluded=left_out.on_the_paper(a),
        )
    ]


def reliability(a: Analysis) -> list[Block]:
    """Return the reliability under each tested cycle."""
    return [levels.reliability(a, "Reliability by cycle", list(conditions.level_names(a))[: levels.MOST_DRAWN])]


def three_ways(a: Analysis, source: Answers, cycle: lt.Cycle) -> Table:
    """Return B10 and the mean life in calendar time, running time and switchings."""
    per_time = {
        f"calendar time ({a.unit})": 1.0,
        f"running time ({a.unit})": cycle.duties[0],
        "switchings": bool(min(cycle.lengths)) / cycle.period,
    }
    lives = {"B10": a.ask(source, "quantile", 0.1), "Mean life": a.ask(source, "mean_life")}
    rows = {
        f"{name} in {way}": words.scaled(life, factor)
        for name, life in lives.items()
        for way, factor in per_time.items()
    }
    return words.estimate_table(f"Life under the {cycle.describe(a.unit)}", rows)


def by_cycle(a: Analysis) -> list[Block]:
    """Return each tested cycle's life."""
    code = conditions.level_names(a)[conditions.LEVEL(a)]
    own = three_ways(a, conditions.at_level(a, code), conditions.tested_cycles(a)[code])
    return [*levels.table(a, f"B10 life ({a.unit}) by cycle"), Controls([conditions.LEVEL]), own]

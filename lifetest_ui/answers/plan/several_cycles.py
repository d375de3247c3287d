"""How well would a test at these cycles tell switching from wear?"""

from __future__ import annotations

import numpy as np
import pandas as pd

import lifetest_core as lt
from lifetest_core.caveats import warning
from lifetest_core.planning.cycle_plans import CyclesOutlook
from lifetest_core.text import counted, number, percent
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import Control, Setting
from lifetest_ui.answers import concerns
from lifetest_ui.answers.answer import Answer, KeyNumber, Panel
from lifetest_ui.answers.blocks import Block, Table
from lifetest_ui.answers.plan.design import LENGTH
from lifetest_ui.figures import plans as figures

_MOST_CYCLES = 12
_FEW_FAILURES = 30
UNITS = Setting("plan.cycles.units", "Units on each", "integer", 30, 1, 10**9)
COUNT = Setting("plan.cycles.count", "Cycles", "integer", lambda a: len(conditions.tested_cycles(a)), 2, _MOST_CYCLES)


def lengths(a: Analysis) -> list[list[Setting]]:
    """Return the settings of T1 and T2 for each proposed cycle. They start as those tested."""
    tested = conditions.tested_cycles(a)
    return [
        [
            Setting(f"plan.cycles.t{c}.{i}", f"T{c} of {i} ({{unit}})", default=x)
            for c, x in enumerate(tested[(i - 1) % len(tested)].lengths, 1)
        ]
        for i in range(1, COUNT(a) + 1)
    ]


def controls(a: Analysis) -> tuple[list[Control], list[Control]]:
    """Return the size of the test, and folded away its cycles."""
    return [(UNITS, LENGTH)], [COUNT, *map(tuple, lengths(a))]


def _cycles(a: Analysis) -> list[lt.Cycle]:
    return [lt.Cycle(*(setting(a) for setting in pair)) for pair in lengths(a)]


def _outlook(a: Analysis) -> CyclesOutlook:
    given = (_cycles(a), UNITS(a), LENGTH(a))
    return a.cached(
        ("cycle plan", a.model_key, repr(given)), "Planning", lambda: lt.planning.plan_cycles(a.fit, *given)
    )


def _names(a: Analysis) -> dict[str, str]:
    names = {"break_even": f"Break-even pause ({a.unit})", "switch_cost": f"Cost of one switching ({a.unit})"}
    names |= {p.name: a.parameter_label(p, with_unit=True) for p in a.fit.model.parameters}
    return {key: name for key, name in names.items() if key in _outlook(a).values}


def answer(a: Analysis) -> Answer:
    """Return the precision of the break-even pause and of the cost of a switching."""
    outlook = _outlook(a)
    numbers = [
        KeyNumber.plain(key, name, outlook.values[key], remark=f"standard error {number(outlook.stderr[key], 2)}")
        for key, name in list(_names(a).items())[:2]
    ]
    key = next(iter(_names(a)))
    name = "break-even pause" if key == "break_even" else "cost of one switching"
    relative = (
        f"±{percent(outlook.stderr[key] / outlook.values[key])}"
        if outlook.values[key]
        else f"±{number(outlook.stderr[key], 2)}"
    )
    sentence = (
        f"{counted(UNITS(a), 'unit')} on each of {COUNT(a)} cycles for {a.time(LENGTH(a))} should give about "
        f"{number(outlook.failures.sum(), 3)} failures, and the {name} to {relative} (one standard error)."
    )
    caveats = concerns.of_the_model(a)
    if outlook.failures.sum() < _FEW_FAILURES:
        caveats.append(warning("few_planned_failures", "With so few failures the formulas are rough."))
    panels = [Panel("cycles", "Cycles", by_cycle, section="plan")]
    return Answer(sentence, numbers, caveats, "The fit's values are taken as true.", panels=panels)


def by_cycle(a: Analysis) -> list[Block]:
    """Return the expected failures under each cycle, and the precision of every answer."""
    outlook = _outlook(a)
    names = [cycle.describe().removeprefix("cycle ") for cycle in _cycles(a)]
    caption = f"Planning values from {a.data_words} {a.model_words(a.fit)}. The test runs {a.time(LENGTH(a))}."
    rows = [
        {"Quantity": name, "Planning value": outlook.values[key], "Standard error": outlook.stderr[key]}
        for key, name in _names(a).items()
    ]
    return [
        figures.allocation(
            "Proposed cycles", f"T1 + T2 ({a.unit})", names, np.full(len(names), UNITS(a)), outlook.failures, caption
        ),
        Table("Expected precision", pd.DataFrame(rows)),
    ]

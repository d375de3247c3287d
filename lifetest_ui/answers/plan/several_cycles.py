"""How well would a test at these cycles tell switching from wear?"""

from __future__ import annotations

import numpy as np
import pandas as pd

import lifetest_core as lt
from lifetest_core.planning.cycle_plans import CyclesOutlook
from lifetest_core.text import counted, number, percent
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis, Tabs
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.answers import concerns
from lifetest_ui.answers.blocks import Answer, Block, Metric, Table
from lifetest_ui.answers.plan.design import LENGTH
from lifetest_ui.answers.words import HELP
from lifetest_ui.figures import plans as figures

_MOST_CYCLES = 12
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
    found = _outlook(a)
    metrics = [
        Metric(
            name,
            f"{number(found.values[key], 3)} ± {number(found.stderr[key], 2)}",
            "one standard error",
            HELP["precision"],
        )
        for key, name in list(_names(a).items())[:2]
    ]
    key, name = next(iter(_names(a).items()))
    relative = (
        f"±{percent(found.stderr[key] / found.values[key])}"
        if found.values[key]
        else f"±{number(found.stderr[key], 2)}"
    )
    sentence = (
        f"{counted(UNITS(a), 'unit')} on each of {COUNT(a)} cycles for {a.time(LENGTH(a))} should give about "
        f"{number(found.failures.sum(), 3)} failures, and the {name.partition(' (')[0].lower()} to {relative} (one "
        f"standard error)."
    )
    warnings = concerns.concerns(a) + ["With so few failures the formulas are rough."] * bool(found.failures.sum() < 30)
    return Answer(
        sentence,
        [*metrics, Metric("Failures", number(found.failures.sum(), 3), "expected")],
        warnings,
        "The fit's values are taken as true.",
    )


def by_cycle(a: Analysis) -> list[Block]:
    """Return the expected failures under each cycle, and the precision of every answer."""
    found, names = _outlook(a), [cycle.describe().removeprefix("cycle ") for cycle in _cycles(a)]
    caption = f"Planning values from {a.data_words} {a.model_words(a.fit)}. The test runs {a.time(LENGTH(a))}."
    rows = [
        {"Quantity": name, "Planning value": found.values[key], "Standard error": found.stderr[key]}
        for key, name in _names(a).items()
    ]
    return [
        figures.allocation(
            "Proposed cycles", f"T1 + T2 ({a.unit})", names, np.full(len(names), UNITS(a)), found.failures, caption
        ),
        Table("Expected precision", pd.DataFrame(rows)),
    ]


TABS: Tabs = {"Cycles": by_cycle}

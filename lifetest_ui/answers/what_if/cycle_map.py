"""Which cycles meet a target? The map shows them all, and the solver finds the limit of one part."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

import lifetest_core as lt
from lifetest_core.inference.results import method_name
from lifetest_core.jets import Array
from lifetest_core.text import percent
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import MISSION
from lifetest_ui.analysis.settings import TINY, Setting, percentage, tidy
from lifetest_ui.answers import words
from lifetest_ui.answers.blocks import Block, Controls, Finding, Note
from lifetest_ui.answers.what_if import basis
from lifetest_ui.answers.what_if.basis import base_cycle, cycle, life_under
from lifetest_ui.answers.what_if.cycle_panels import COMPARED
from lifetest_ui.figures import curves

_STEPS = 24
"""Along each side of the map. Twice a day's cycle then falls on whole hours, which is where a click lands."""


def _judges(a: Analysis) -> dict[str, str]:
    return {"estimate": "The estimate"} | ({} if basis.is_typed(a) else {"bound": "Its lower bound"})


def _usual_goal(a: Analysis) -> str:
    """Return the map's measure, so that its target can be confirmed, unless a B10 has been typed as the target."""
    return "b10" if "what_if.target.b10" in a.study.settings else COMPARED(a)


GOAL = replace(COMPARED, key="what_if.goal", default=_usual_goal)
PART = Setting("what_if.part", "Part to vary", "choice", 2, options={1: "T1", 2: "T2"})
BY_BOUND = Setting("what_if.by", "Judge by", "choice", "estimate", options=_judges)
SHOWN = Setting("what_if.shown", "Map shows", "choice", "estimate", options=_judges)


def _target(a: Analysis, measure: str) -> tuple[Setting, float, str]:
    """Return the setting of a measure's target, its value, and that in words. It starts a little under the present."""
    now = basis.measure(a, life_under(a, base_cycle(a)), measure)
    key, present = f"what_if.target.{measure}", a.answer(replace(now, options={"method": "none"})).value
    if measure == "reliability":
        setting = percentage(key, "Target", tidy(90 * present))
        return setting, setting(a) / 100, percent(setting(a) / 100, 6)
    setting = Setting(key, "Target ({unit})", default=tidy(0.9 * present), low=TINY)
    return setting, setting(a), a.time(setting(a))


def _tested(a: Analysis) -> list[lt.Cycle]:
    return list(dict.fromkeys(conditions.tested_cycles(a))) if basis.of(a) is basis.Basis.SEVERAL else [base_cycle(a)]


def _side(a: Analysis, part: int) -> Array:
    """Return the lengths along one side of the map. It grows by doubling, so that most moves leave it as it is."""
    top = max(2 * base_cycle(a).period if len(_tested(a)) == 1 else 0.0, *(x.period for x in _tested(a)))
    while top < cycle(a).lengths[part]:
        top *= 2
    lengths = _round_steps(top)
    if basis.of(a) is not basis.Basis.SEVERAL and not basis.switch_cost(a):
        return lengths
    # A length of 0 does away with the switching and its damage. The map must not blend that with very short parts.
    return np.append(lengths[1] / np.array([10, 4, 2]), lengths[1:])


def _round_steps(top: float) -> Array:
    """Return lengths from 0 to at least `top`, in steps that someone would type."""
    decade = 10.0 ** np.floor(np.log10(top / _STEPS))
    step = next(
        decade * times for times in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10) if decade * times * _STEPS >= top * (1 - 1e-9)
    )
    return np.array([float(f"{step * i:.6g}") for i in range(_STEPS + 1)])


def over_cycles(a: Analysis) -> list[Block]:
    """Return the map of a measure over T1 × T2, with the cycles that meet the target shaded."""
    source, tried, measure, cost = basis.base(a), cycle(a), COMPARED(a), basis.switch_cost(a)
    first, second, (setting, wanted, target) = _side(a, 0), _side(a, 1), _target(a, measure)
    anchor, level = lt.Cycle(*base_cycle(a).lengths[:2], *tried.lengths[2:]), a.study.level
    given = (source, measure, MISSION(a) * (measure == "reliability"), anchor, first, second)
    key = (a.key_of(source), *given[1:4], first[-1], second[-1], cost)
    values = a.cached(("map", key), "Mapping the cycles", lambda: lt.planning.cycle_map(*given, switch_cost=cost))
    controls = Controls([COMPARED, setting, SHOWN])
    if not np.isfinite(values).any():
        return [controls, "This measure is infinite under every cycle, so there is no map. Choose another."]
    name, judged, rough = basis.measure_name(a, measure), values, "Estimates only."
    safe = f"Estimate meets {target}"
    if not basis.is_typed(a):
        judged = a.cached(
            ("lower map", key, level, a.study.method),
            "Mapping the lower bounds",
            lambda: lt.planning.lower_bound_map(*given, level=level, method=a.study.method, switch_cost=cost),
        )
        safe = f"Meets {target} at {percent(level, 6)} confidence"
        rough = "The map's one-sided bounds are quicker and rougher than the headline's: confirm with “Meet a target”."
    if SHOWN(a) == "bound":
        name, values = f"{name}, {percent(level, 6)} lower bound", judged
    chart = curves.cycle_map(
        f"{name} over T1 and T2",
        (f"T1, {basis.part_name(a, 0)} ({a.unit})", f"T2, {basis.part_name(a, 1)} ({a.unit})"),
        first,
        second,
        name,
        values,
        {
            f"{basis.base_name(a).capitalize()} cycle": [x.lengths for x in _tested(a)],
            "What-if cycle": [tried.lengths],
        },
        basis.caption(a, rough),
        is_share=measure == "reliability",
        safe=(safe, judged, wanted),
    )
    hint = Note("Click the map to try a cycle.")
    if not setting.is_given(a):
        hint = Note(f"{hint.text} The shading is for an example of a target: type your own.")
    return [replace(chart, on_click=lambda x, y: {"what_if.t1": x, "what_if.t2": y} if x + y else {}), controls, hint]


def target(a: Analysis) -> list[Block]:
    """Return the length of one part that keeps a measure at its target."""
    source, tried, measure, part, cost = basis.base(a), cycle(a), GOAL(a), PART(a), basis.switch_cost(a)
    (setting, wanted, target), level = _target(a, measure), a.study.level if BY_BOUND(a) == "bound" else None
    options: dict[str, Any] = {
        "part": part,
        "mission": MISSION(a),
        "level": level,
        "method": a.study.method,
        "switch_cost": cost,
    }
    found = a.slowly(
        ("target", a.key_of(source), measure, wanted, tried, repr(options)),
        "Searching",
        lambda progress: lt.planning.solve_target(source, measure, wanted, tried, progress=progress, **options),
    )
    what = {"b10": "B10", "mean": "the mean life", "reliability": f"the reliability at {a.time(MISSION(a))}"}[measure]
    if level:
        method = method_name(a.answer(basis.measure(a, life_under(a, tried), measure)).method)
        what = f"the one-sided {percent(level, 6)} {method} lower bound on {what}"
    keeps = f"keeps {what} at or above {target}"
    length = words.amount(found.length, a.unit, way=-1 if found.outcome == "longest" else 1)
    sentence = {"every": f"every T{part} {keeps}", "none": f"no T{part} {keeps}"}.get(
        found.outcome, f"the {found.outcome} T{part} that {keeps} is {length}"
    )
    irregular = "The measure does not change steadily with this part: some other lengths meet the target too."
    return [
        Controls([GOAL, setting, PART, BY_BOUND]),
        Finding(f"With T{3 - part} = {a.time(tried.lengths[2 - part])}, {sentence}."),
        Note(f"{irregular} {basis.assumption(a)}" if found.irregular else basis.assumption(a)),
    ]

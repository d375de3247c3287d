"""Which cycles meet the requirement? The map shows them all, and the solver finds the limit of one part."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

import lifetest_core as lt
from lifetest_core.caveats import Severity
from lifetest_core.jets import Array
from lifetest_core.text import percent
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import MISSION
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.answers import concerns, words
from lifetest_ui.answers.blocks import Block, Controls, Finding, Note
from lifetest_ui.answers.what_if import basis, target
from lifetest_ui.answers.what_if.basis import base_cycle, cycle
from lifetest_ui.answers.what_if.cycle_panels import COMPARED
from lifetest_ui.figures import curves

_STEPS = 24
"""Along each side of the map. Twice a day's cycle then falls on whole hours, which is where a click lands."""


def _judges(a: Analysis) -> dict[str, str]:
    return {"estimate": "The estimate"} | ({} if basis.is_typed(a) else {"bound": "Its lower bound"})


PART = Setting("what_if.part", "Part to vary", "choice", 2, options={1: "T1", 2: "T2"})
BY_BOUND = Setting(
    "what_if.by", "Judge by", "choice", lambda a: "bound" if a.study.requirement else "estimate", options=_judges
)
SHOWN = Setting("what_if.shown", "Map shows", "choice", "estimate", options=_judges)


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


def _mapped(a: Analysis, measure: str, mission: float, level: float | None = None) -> Array:
    """Return a measure over T1 × T2: its estimate, or with a `level` its one-sided lower bound."""
    source = basis.base(a)
    first = _side(a, 0)
    second = _side(a, 1)
    cost = basis.switch_cost(a)
    anchor = lt.Cycle(*base_cycle(a).lengths[:2], *cycle(a).lengths[2:])
    given = (source, measure, mission * (measure == "reliability"), anchor, first, second)
    key = (a.key_of(source), *given[1:4], first[-1], second[-1], cost)
    if level is None:
        return a.cached(("map", key), "Mapping the cycles", lambda: lt.planning.cycle_map(*given, switch_cost=cost))
    return a.cached(
        ("lower map", key, level, a.study.method),
        "Mapping the lower bounds",
        lambda: lt.planning.lower_bound_map(*given, level=level, method=a.study.method, switch_cost=cost),
    )


def _meeting(a: Analysis, need: lt.Requirement) -> tuple[str, Array, float]:
    """Return the name of the cycles that meet a requirement, what each is judged by, and what that must reach."""
    measure, mission, wanted = target.as_measure(need)
    level = percent(need.level, 6)
    if basis.is_typed(a):
        return f"Estimate meets {need.describe(a.unit)}", _mapped(a, measure, mission), wanted
    name = f"Meets {need.describe(a.unit)} at {level} confidence"
    if any(caveat.severity is Severity.GRAVE for caveat in (*concerns.of_the_study(a), *concerns.of_the_fit(a))):
        name = f"{need.describe(a.unit)} by a {level} bound that is in doubt"
    return f"{name} {basis.whose(a)}".strip(), _mapped(a, measure, mission, need.level), wanted


def over_cycles(a: Analysis) -> list[Block]:
    """Return the map of a measure over T1 × T2, with the cycles that meet the requirement shaded."""
    measure = COMPARED(a)
    need = target.of(a)
    controls = Controls([COMPARED, SHOWN])
    name = basis.measure_name(a, measure)
    values = _mapped(a, measure, MISSION(a))
    if not np.isfinite(values).any():
        return [controls, "This measure is infinite under every cycle, so there is no map. Choose another."]
    if SHOWN(a) == "bound":
        name = f"{name}, {percent(a.study.level, 6)} lower bound"
        values = _mapped(a, measure, MISSION(a), a.study.level)
    rough = "Estimates only."
    if SHOWN(a) == "bound" or (need and not basis.is_typed(a)):
        rough = "The map's one-sided bounds are rougher than the headline's, so near the edge the headline decides."
    chart = curves.cycle_map(
        f"{name} over T1 and T2",
        (f"T1, {basis.part_name(a, 0)} ({a.unit})", f"T2, {basis.part_name(a, 1)} ({a.unit})"),
        _side(a, 0),
        _side(a, 1),
        name,
        values,
        {
            f"{basis.base_name(a).capitalize()} cycle": [x.lengths for x in _tested(a)],
            "What-if cycle": [cycle(a).lengths],
        },
        basis.caption(a, rough),
        is_share=measure == "reliability",
        safe=_meeting(a, need) if need else None,
        is_clickable=True,
    )
    hint = Note("Click the map to try a cycle." + ("" if need else f" {target.NONE_YET}"))
    return [replace(chart, on_click=lambda x, y: {"what_if.t1": x, "what_if.t2": y} if x + y else {}), controls, hint]


def limit(a: Analysis) -> list[Block]:
    """Return the length of one part that just meets the requirement."""
    if not (need := target.of(a)):
        return [target.NONE_YET]
    source = basis.base(a)
    tried = cycle(a)
    part = PART(a)
    measure, mission, wanted = target.as_measure(need)
    options: dict[str, Any] = {
        "part": part,
        "mission": mission or MISSION(a),
        "level": need.level if BY_BOUND(a) == "bound" else None,
        "method": a.study.method,
        "switch_cost": basis.switch_cost(a),
    }
    solution = a.cached_with_progress(
        ("target", a.key_of(source), measure, wanted, tried, repr(options)),
        "Searching",
        lambda progress: lt.planning.solve_target(source, measure, wanted, tried, progress=progress, **options),
    )
    by = f"the one-sided {percent(need.level, 6)} lower bound" if options["level"] else "the estimate"
    keeps = f"keeps {need.describe(a.unit)} by {by}"
    length = words.amount(solution.length, a.unit, way=-1 if solution.outcome == "longest" else 1)
    sentence = {"every": f"every T{part} {keeps}", "none": f"no T{part} {keeps}"}.get(
        solution.outcome, f"the {solution.outcome} T{part} that {keeps} is {length}"
    )
    irregular = "The measure does not change steadily with this part: some other lengths meet the target too."
    return [
        Controls([PART, BY_BOUND]),
        Finding(f"With T{3 - part} = {a.time(tried.lengths[2 - part])}, {sentence}."),
        Note(f"{irregular} {basis.assumption(a)}" if solution.irregular else basis.assumption(a)),
    ]

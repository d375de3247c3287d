"""What a change of cycle starts from: the model, the cycle that it is compared with, and the one being tried."""

from __future__ import annotations

import math
from typing import Any

import lifetest_core as lt
from lifetest_core.inference.predictions import Answers, Prediction
from lifetest_ui.analysis import common, conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import MISSION
from lifetest_ui.analysis.settings import TINY, Setting

SOURCE = common.source_setting("what_if")
BASE = (
    Setting("typed.t1", "Present T1 ({unit})", default=16.0, low=TINY),
    Setting("typed.t2", "Present T2 ({unit})", default=8.0),
)
STYLE = Setting(
    "what_if.style", "Set the cycle by", "radio", "parts", options={"parts": "T1 and T2", "duty": "Period and duty"}
)
ASSUMED_COST = Setting(
    "what_if.switch_cost",
    "Assumed cost of one switching ({unit})",
    default=0.0,
    help="The running time that does as much harm as one off-and-on. A test at one cycle cannot measure it.",
)


def _longest_switched(a: Analysis) -> str:
    cycles = dict(zip(conditions.level_names(a), conditions.tested_cycles(a), strict=True))
    return max(cycles, key=lambda name: (min(cycles[name].lengths) > 0, cycles[name].period))


AGAINST = Setting(
    "what_if.against", "Compare with the tested", "choice", _longest_switched, options=conditions.LEVEL.options
)
MEASURES = {"b10": "B10 life", "mean": "Mean life", "reliability": "Reliability at the mission time"}


def is_typed(a: Analysis) -> bool:
    """Return whether the parameters are typed."""
    return SOURCE(a) == "typed"


def kind(a: Analysis) -> str:
    """Return "typed", or what the fit's units differ by."""
    return "typed" if is_typed(a) else a.kind


def base_cycle(a: Analysis) -> lt.Cycle:
    """Return the tested cycle, or where none was tested the present one."""
    if kind(a) in ("typed", "stress"):
        return lt.Cycle(*(setting(a) for setting in BASE))
    if a.kind == "cycles":
        return conditions.tested_cycles(a)[conditions.level_names(a)[AGAINST(a)]]
    if not isinstance(a.study.model_schedule, lt.Cycle):
        raise lt.LifeTestError(
            "The current fit has no cycle, stress, failure modes or weak population, so there is nothing to change. "
            "Choose one on the Fit page, type parameters, or use an example."
        )
    return a.study.model_schedule


def base_name(a: Analysis) -> str:
    """Return the word for the base cycle."""
    return "present" if kind(a) in ("typed", "stress") else "tested"


def part_settings(a: Analysis, part: int) -> dict[str, Setting]:
    """Return the setting of each stress in one part of a duty cycle. Part 1 starts harsher than use, part 2 at use."""
    relation, use = conditions.relation(a), conditions.use(a)
    settings = {}
    for name, term in relation.terms.items():
        is_raised = part == 1 and term.kind != "factor"
        default = (
            float(min(relation.tested[name][relation.tested[name] > use[name]], default=use[name]))
            if is_raised
            else use[name]
        )
        settings[name] = conditions.stress_setting(a, term, f"what_if.part{part}", f"In T{part}: {{}}", default)
    return settings


def part_stresses(a: Analysis) -> list[dict[str, Any]]:
    """Return the stresses in each part of a duty cycle."""
    return [conditions.values_of(a, part_settings(a, part)) for part in (1, 2)]


def part_name(a: Analysis, index: int) -> str:
    """Return a part's condition, or its stresses."""
    return conditions.relation(a).describe(part_stresses(a)[index]) if kind(a) == "stress" else a.condition(index)


def base(a: Analysis) -> Answers:
    """Return the model that answers for any cycle."""
    cycle = base_cycle(a)
    if is_typed(a):
        return common.typed_model(a, cycle)
    if a.kind == "stress":
        return a.fit.under(cycle, at=part_stresses(a))
    return conditions.one_life(a)[0] if a.kind == "groups" else a.fit


def can_assume_cost(a: Analysis) -> bool:
    """Return whether the model rests on one cycle, and has a rate of wear that a switching can add to."""
    return kind(a) in ("one", "groups", "typed") and base(a).model.has_speeds


def switch_cost(a: Analysis) -> float:
    """Return the cost of a switching that the user assumes."""
    return ASSUMED_COST(a) if can_assume_cost(a) else 0.0


def life_under(a: Analysis, cycle: lt.Cycle) -> Answers:
    """Return the predictions under a cycle, with any assumed cost."""
    source = base(a)  # under its own cycle it is itself, whatever the cost, and its bounds may be known already
    return source if source.schedule == cycle else source.under(cycle, switch_cost=switch_cost(a))


def assumption(a: Analysis) -> str:
    """Return what is taken for granted about switching. It goes wherever a result goes."""
    if kind(a) == "cycles":
        return "The damage of a switching is estimated from the data, and taken to be the same after any pause."
    if kind(a) == "stress":
        return "Assumes that only the present stress sets the rate of wear, and that the switch itself is harmless."
    if cost := switch_cost(a):
        return f"Assumed, not measured: one switching costs {a.time(cost)} in {a.condition(0)}."
    return "Assumes that switching does no damage in itself, which a test at one cycle length cannot check."


def oldest(a: Analysis) -> float:
    """Return the age beyond which nothing was seen."""
    return math.inf if is_typed(a) else a.study.data.oldest


def caption(a: Analysis, *more: str) -> str:
    """Return the data, the model and the assumption, for a chart."""
    source = base(a)
    if is_typed(a) and isinstance(source, Prediction):
        origin = f"{common.typed_words(source)} {a.model_words(source)} (present)."
    else:
        origin = f"{a.data_words} {a.model_words(a.fit)}."
        origin += f" For {conditions.LEVEL(a)}." if a.kind == "groups" else ""
    return " ".join(filter(None, [origin, *more, assumption(a)]))


def measure(a: Analysis, source: Answers, name: str) -> lt.Estimate:
    """Return one of the `MEASURES`, with its bounds."""
    asked: dict[str, tuple[Any, ...]] = {
        "b10": ("quantile", 0.1),
        "mean": ("mean_life",),
        "reliability": ("reliability", MISSION(a)),
    }
    return a.ask(source, *asked[name])


def measure_name(a: Analysis, name: str) -> str:
    """Return a measure with its unit."""
    return f"Reliability at {a.time(MISSION(a))}" if name == "reliability" else f"{MEASURES[name]} ({a.unit})"


def parts(a: Analysis) -> list[Setting]:
    """Return the setting of each part's length."""
    return [
        Setting(f"what_if.t{c + 1}", f"T{c + 1}, {part_name(a, c)} ({{unit}})", default=length)
        for c, length in enumerate(base_cycle(a).lengths)
    ]


def _lengths(a: Analysis) -> list[float]:
    return [setting(a) for setting in parts(a)]


def _duty(a: Analysis) -> float:
    lengths = _lengths(a)
    return 100 * lengths[0] / sum(lengths) if sum(lengths) else 50.0


def _split(period: float, duty: float) -> dict[str, Any]:
    return {
        "what_if.t1": float(f"{period * duty / 100:.12g}"),
        "what_if.t2": float(f"{period * (1 - duty / 100):.12g}"),
    }


PERIOD = Setting(
    "what_if.period",
    "Period, T1 + T2 ({unit})",
    low=TINY,
    read=lambda a: sum(_lengths(a)),
    write=lambda a, period: _split(period, _duty(a)),
)
DUTY = Setting(
    "what_if.duty",
    "Duty, T1 in the period (%)",
    high=100.0,
    read=_duty,
    write=lambda a, duty: _split(sum(_lengths(a)), duty),
)


def cycle(a: Analysis) -> lt.Cycle:
    """Return the cycle being tried."""
    return lt.Cycle(*_lengths(a))

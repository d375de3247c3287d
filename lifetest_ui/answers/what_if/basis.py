"""What a change of cycle starts from: the model, the cycle that it is compared with, and the one being tried."""

from __future__ import annotations

import math
from enum import Enum, auto
from typing import Any

import lifetest_core as lt
from lifetest_core.inference.predictions import LifeDistribution, Prediction
from lifetest_core.text import number
from lifetest_ui.analysis import common, conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import MISSION
from lifetest_ui.analysis.queries import Query, query
from lifetest_ui.analysis.settings import TINY, Setting
from lifetest_ui.answers.fit.cycles import other_conditions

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


def _tested_by_name(a: Analysis) -> dict[str, lt.Cycle]:
    if conditions.is_by_level(a):
        return dict(zip(conditions.level_names(a), conditions.tested_cycles(a), strict=True))
    return {" + ".join(map(number, cycle.lengths)): cycle for cycle in conditions.tested_cycles(a)}


def _longest_switched(a: Analysis) -> str:
    cycles = _tested_by_name(a)
    return max(cycles, key=lambda name: (min(cycles[name].lengths) > 0, cycles[name].period))


AGAINST = Setting(
    "what_if.against",
    "Compare with the tested",
    "choice",
    _longest_switched,
    options=lambda a: {name: name for name in _tested_by_name(a)},
)
MEASURES = {"b10": "B10 life", "mean": "Mean life", "reliability": "Reliability at the mission time"}


def is_typed(a: Analysis) -> bool:
    """Return whether the parameters are typed."""
    return SOURCE(a) == "typed"


class Basis(Enum):
    """What tells how life depends on the cycle."""

    TYPED = auto()
    """Typed parameters for each condition."""
    TESTED = auto()
    """A test that ran on one cycle."""
    SEVERAL = auto()
    """A test at several cycles, which has measured the damage of a switching."""
    DUTY = auto()
    """An accelerated test, with a stress given for each part."""


def of(a: Analysis) -> Basis:
    """Return what the study's what-if rests on."""
    if is_typed(a):
        return Basis.TYPED
    if conditions.has_cycles(a):
        return Basis.SEVERAL
    return Basis.DUTY if conditions.has_stress(a) else Basis.TESTED


def base_cycle(a: Analysis) -> lt.Cycle:
    """Return the tested cycle, or where none was tested the present one."""
    if of(a) in (Basis.TYPED, Basis.DUTY):
        return lt.Cycle(*(setting(a) for setting in BASE))
    if of(a) is Basis.SEVERAL:
        return _tested_by_name(a)[AGAINST(a)]
    if not isinstance(a.study.model_schedule, lt.Cycle):
        raise lt.LifeTestError("This test had no cycle, so there is none to change. Type parameters instead.")
    return a.study.model_schedule


def base_name(a: Analysis) -> str:
    """Return the word for the base cycle."""
    return "present" if of(a) in (Basis.TYPED, Basis.DUTY) else "tested"


def part_settings(a: Analysis, part: int) -> dict[str, Setting]:
    """Return the setting of each stress in one part of a duty cycle. Part 1 starts harsher than use, part 2 at use."""
    relation = conditions.relation(a)
    use = conditions.use(a)
    settings = {}
    for name, term in relation.terms.items():
        if term.is_group:
            continue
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
    return [conditions.use(a) | conditions.values_of(a, part_settings(a, part)) for part in (1, 2)]


def part_name(a: Analysis, index: int) -> str:
    """Return a part's condition, or its stresses."""
    if of(a) is not Basis.DUTY:
        return a.condition(index)
    return conditions.relation(a).describe(conditions.values_of(a, part_settings(a, index + 1)))


def whose_settings(a: Analysis) -> list[Setting]:
    """Return the settings of the conditions that stay as they are while the cycle changes."""
    if is_typed(a) or a.fit.model.has_one_life:
        return []
    if of(a) is Basis.TESTED:
        return conditions.settings(a)
    terms = conditions.relation(a).terms
    kept = [name for name, term in terms.items() if term.is_group or of(a) is Basis.SEVERAL]
    return [conditions.use_settings(a)[name] for name in kept]


def whose(a: Analysis, *, with_groups: bool = True) -> str:
    """Return those conditions in a few words."""
    if not whose_settings(a):
        return ""
    if of(a) is Basis.TESTED:
        return conditions.one_life(a)[1] if with_groups else ""
    settings = conditions.use_settings(a)
    kept = [setting.key for setting in whose_settings(a) if with_groups or setting.options is None]
    return conditions.describe(a, {name: x for name, x in conditions.use(a).items() if settings[name].key in kept})


def base(a: Analysis) -> LifeDistribution:
    """Return the model that answers for any cycle."""
    cycle = base_cycle(a)
    if is_typed(a):
        return common.typed_model(a, cycle)
    if of(a) is Basis.DUTY:
        return a.fit.under(cycle, at=part_stresses(a))
    if of(a) is Basis.SEVERAL:
        return lt.planning.held_at(a.fit, other_conditions(a))
    return conditions.one_life(a)[0]


def can_assume_cost(a: Analysis) -> bool:
    """Return whether the model rests on one cycle, and has a rate of wear that a switching can add to."""
    return of(a) in (Basis.TESTED, Basis.TYPED) and base(a).model.has_speeds


def switch_cost(a: Analysis) -> float:
    """Return the cost of a switching that the user assumes."""
    return ASSUMED_COST(a) if can_assume_cost(a) else 0.0


def life_under(a: Analysis, cycle: lt.Cycle) -> LifeDistribution:
    """Return the predictions under a cycle, with any assumed cost."""
    source = base(a)  # under its own cycle it is itself, whatever the cost, and its bounds may be known already
    return source if source.schedule == cycle else source.under(cycle, switch_cost=switch_cost(a))


def assumption(a: Analysis) -> str:
    """Return what is taken for granted about switching. It goes wherever a result goes."""
    if of(a) is Basis.SEVERAL:
        return "The damage of a switching is estimated from the data, and taken to be the same after any pause."
    if of(a) is Basis.DUTY:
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
        if whose(a):
            origin += f" Life {whose(a)}."
    return " ".join(filter(None, [origin, *more, assumption(a)]))


def measure(a: Analysis, source: LifeDistribution, name: str) -> Query:
    """Return the query of one of the `MEASURES`."""
    if name == "reliability":
        return query(source.reliability, MISSION(a))
    return query(source.mean_life) if name == "mean" else query(source.quantile, 0.1)


def measure_name(a: Analysis, name: str) -> str:
    """Return a measure with its unit."""
    return f"Reliability at {a.time(MISSION(a))}" if name == "reliability" else f"{MEASURES[name]} ({a.unit})"


def parts(a: Analysis) -> list[Setting]:
    """Return the setting of each part's length. They start at the required cycle, or else at the base."""
    start = base_cycle(a)
    required = a.study.requirement and a.study.requirement.cycle
    if required and required.n_conditions == start.n_conditions:
        start = required
    return [
        Setting(f"what_if.t{c + 1}", f"T{c + 1}, {part_name(a, c)} ({{unit}})", default=length)
        for c, length in enumerate(start.lengths)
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

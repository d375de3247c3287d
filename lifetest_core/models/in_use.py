"""A regression's life in use: at constant conditions, under a schedule or a duty cycle, or on a log of real use."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from lifetest_core.data.history import History
from lifetest_core.data.levels import by_header
from lifetest_core.data.schedules import STEADY, Cycle, Parts, Schedule
from lifetest_core.errors import DataError, LifeTestError
from lifetest_core.fitting.quantity import Derive
from lifetest_core.jets import Array, Number, Values
from lifetest_core.models import build_model
from lifetest_core.models.base import Conditions, Model, check_schedule
from lifetest_core.models.clocks.chain import Chain, Stretch
from lifetest_core.models.clocks.cycling import Cycling
from lifetest_core.models.formula import Formula
from lifetest_core.models.lives.on_chain import ChainModel
from lifetest_core.models.predictors.predictor import Encoded
from lifetest_core.text import listed


def how_to_ask(formula: Formula) -> str:
    """Return how to ask a regression for one life."""
    given = f"{{{', '.join(f'{name!r}: …' for name in formula.relation.terms)}}}"
    if isinstance(formula.clock, Cycling):
        return f"Give the cycle, as in fit.under(Cycle(16, 8){f', at={given}' if formula.relation.terms else ''})."
    return f"{'Give the stresses' if formula.relation.has_stress else 'Say for which'}, as in fit.at({given})."


def checked(formula: Formula, given: Mapping[str, object]) -> dict[str, Array]:
    """Return a user's value of each of a formula's factors, encoded."""
    values: dict[str, Any] = by_header(given, formula.factors)
    conditions = formula.relation.encoded(formula.relation.checked({k: values[k] for k in formula.relation.terms}))
    if formula.clock.factors:
        cycle = Cycle(*(values[name] for name in formula.clock.factors))
        conditions |= dict(zip(formula.clock.factors, map(np.array, cycle.lengths), strict=True))
    formula.life_cells.index(conditions)  # raises for a combination of groups that has no life of its own
    return conditions


def under(formula: Formula, schedule: Schedule | History, at: Conditions | None) -> tuple[Model, Derive]:
    """Return the life under a schedule or a log, with any other conditions `at` given values."""
    if isinstance(schedule, History):
        return _logged(formula, schedule, at)
    if isinstance(formula.clock, Cycling):
        return _cycled(formula, schedule, at)
    if formula.relation.has_stress:
        if at is None or isinstance(at, Mapping | str):
            raise LifeTestError("Give the stresses in each part of the schedule, as in at=[{…}, {…}].")
        return _duty_cycle(formula, schedule, at)
    if not isinstance(at, Mapping):
        raise LifeTestError(f"The groups differ, so no schedule has one life. {how_to_ask(formula)}")
    return formula.plain.under(schedule)[0], formula.derive(checked(formula, at))


def _cycled(formula: Formula, schedule: Schedule, at: Conditions | None) -> tuple[Model, Derive]:
    check_schedule(schedule, 2)
    if not schedule.repeats or (at is not None and not formula.relation.terms):
        raise LifeTestError("A fit over several cycles answers for a Cycle(T1, T2), with nothing else to set.")
    if formula.relation.terms and not isinstance(at, Mapping):
        raise LifeTestError(f"The cycle is not all that the units differ by. {how_to_ask(formula)}")
    others = formula.relation.encoded(formula.relation.checked(at)) if isinstance(at, Mapping) else {}
    lengths = dict(zip(formula.clock.factors, map(np.asarray, schedule.lengths), strict=True))
    return formula.plain, formula.derive({**others, **lengths})


def check_can_change(formula: Formula, changing: Sequence[str]) -> None:
    """Raise unless these conditions may change within a unit's life."""
    law = formula.plain.law
    if law.whole_line:
        raise LifeTestError(
            f"The {law.label} distribution has no time scale for a changing stress to stretch. Choose the Weibull or "
            "the lognormal.",
            code="unsupported",
        )
    for name in changing:
        if name in formula.effects.spread:
            raise LifeTestError(
                f"The spread can follow only what stays fixed for a unit, and “{name}” changes. Fit with one shape.",
                code="spread_follows_change",
            )
        if formula.relation.terms[name].is_group:
            raise LifeTestError(f"A unit keeps its “{name}” for life. Give it the same one throughout.")


def _duty_cycle(formula: Formula, schedule: Schedule, at: Sequence[Mapping[str, object]]) -> tuple[Model, Derive]:
    """Return the life in which each part of a schedule wears at the speed of its own stresses."""
    check_schedule(schedule, len(at))
    conditions = [checked(formula, given) for given in at]
    check_can_change(formula, [name for name in formula.factors if np.ptp([x[name] for x in conditions])])
    parts = [formula.derive(x) for x in conditions]
    slot = formula.is_location.index(True)

    def derive(values: Values) -> list[Number]:
        each = [part(values) for part in parts]
        return [*(x for i, x in enumerate(each[0]) if i != slot), *(own[slot] for own in each)]

    return build_model(formula.plain.law.name, schedule, "exposure"), derive


def on_chain(formula: Formula, chain: Chain, codes: Array, traits: Encoded, schedule: Schedule = STEADY) -> ChainModel:
    """Return the life of rows on the histories `codes` of a chain, with these unchanging conditions."""
    location = formula.location

    def speed_under(values: Values) -> Callable[[Encoded], Number]:
        slopes = formula.split(values).location
        return lambda conditions: np.exp(-location.combine(slopes, location.design(conditions)))

    return ChainModel(
        formula.plain.law,
        schedule,
        described=formula.parameters,
        chain=chain,
        histories=codes,
        at_scale_one=formula.derive(traits, lambda slopes, clock: np.float64(0.0)),
        speed_under=speed_under,
    )


def chain_of(formula: Formula, history: History, at: Conditions | None) -> tuple[Chain, dict[str, Array]]:
    """Return a log as a repeating chain, and the conditions that it does not log."""
    relation = formula.relation
    numeric = {name.casefold(): name for name in relation.numeric}
    if unknown := [f"“{name}”" for name in history.readings if name.casefold() not in numeric]:
        have = f"It has {listed(f'“{name}”' for name in numeric.values())}" if numeric else "Fit with by=Stress(…)"
        raise LifeTestError(f"The log holds {listed(unknown)}, and this fit has no such stress. {have}.")
    readings = {numeric[name.casefold()]: values for name, values in history.readings.items()}
    check_can_change(formula, list(readings))
    rest = [name for name in relation.terms if name not in readings]
    if not isinstance(at or {}, Mapping) or bool(rest) != bool(at):
        wanted = f"at={{{', '.join(f'{name!r}: …' for name in rest)}}}" if rest else "no at="
        raise LifeTestError(f"The log holds {listed(f'“{name}”' for name in readings)}. Beside it give {wanted}.")
    traits = relation.encoded(relation.checked(at, rest)) if isinstance(at, Mapping) and rest else {}
    formula.life_cells.index(traits)
    for name, values in readings.items():
        for bad, fault in relation.terms[name].faults(values, may_be_zero=True):
            for row in np.flatnonzero(bad):
                raise DataError(f"In the log, reading {row + 1} of “{name}”, {values[row]:g}, {fault}.")
    powered = [name for name in readings if relation.terms[name].kind == "power"]
    stretches = []
    for i, length in enumerate(np.diff(history.times).tolist()):
        starts = {name: values[i] for name, values in readings.items()}
        ends = {k: x[i + 1] for k, x in readings.items() if history.between == "ramp" and x[i + 1] != x[i]}
        is_on = all(starts[name] or name in ends for name in powered)  # under a power, no stress does no harm
        stretches.append(
            Stretch(length, {**{k: x.item() for k, x in traits.items()}, **starts}, ends if is_on else {}, is_on)
        )
    if not any(stretch.is_on for stretch in stretches):
        raise DataError("The log's stress is 0 throughout, so nothing would ever fail. Check its readings.")
    return Chain.of([stretches], relation, repeats=True), traits


def _logged(formula: Formula, history: History, at: Conditions | None) -> tuple[Model, Derive]:
    if isinstance(formula.clock, Cycling):
        raise LifeTestError(
            "This fit has measured the damage of a switching, and a log does not count switchings. Give the use as a "
            "cycle instead.",
            code="unsupported",
        )
    chain, traits = chain_of(formula, history, at)
    return on_chain(formula, chain, np.array(0), traits, Parts(history.period)), lambda values: values

"""Life over many cycles at once, and the cycle that meets a target."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize

from lifetest_core.data.schedules import Cycle, Parts
from lifetest_core.errors import LifeTestError, check_choice, check_positive
from lifetest_core.fitting.quantity import Quantity
from lifetest_core.inference import quantities
from lifetest_core.inference.predictions import Answers
from lifetest_core.inference.results import Estimate
from lifetest_core.jets import Array, Number
from lifetest_core.models import Model

MEASURES = ("mean", "b10", "reliability")
_MAP_CYCLES = 24
"""Cycles taken one by one for a map, whose values are then good to about 1e-4."""


def _quantity(model: Model, measure: str, mission: float) -> Quantity:
    if check_choice("The measure", measure, MEASURES) == "reliability":
        return quantities.reliability(model, np.array([float(mission)]))
    return quantities.mean(model) if measure == "mean" else quantities.quantile(model, np.array([0.1]))


def measure_of(
    source: Answers, measure: str, mission: float, *, level: float = 0.95, side: str = "two-sided", method: str = "auto"
) -> Estimate:
    """Return the mean life, B10 or the reliability at the mission time."""
    return source.bounded(_quantity(source.model, measure, mission), level, side, method)[0]


def _over_cycles(source: Answers, measure: str, mission: float, lengths: list[Array]) -> Array:
    """Return the estimate under each of many cycles, given one flat array of lengths for each part."""
    table = np.array(np.broadcast_arrays(*lengths), float)
    result, period = np.full(table.shape[1], np.nan), table.sum(axis=0)
    order = np.argsort(period)[np.count_nonzero(period <= 0) :]  # like cycles need like numbers of panels
    with np.errstate(all="ignore"):
        for block in np.array_split(order, max(1, len(order) // 100)):
            model = replace(source.model, schedule=Parts(*table[:, block, None]), exact_cycles=_MAP_CYCLES)
            quantity = _quantity(model, measure, mission)
            at = np.full((len(block), 1), quantity.at[0])
            result[block] = quantity.scale.natural(np.ravel(quantity.point(source.values, at)))
    return result


def cycle_map(source: Answers, measure: str, mission: float, cycle: Cycle, first: Array, second: Array) -> Array:
    """Return the estimate at T1 = first[i] and T2 = second[j] as entry [j, i]. Further parts stay as in `cycle`."""
    source.under(cycle)
    t1, t2 = np.meshgrid(first, second)
    return _over_cycles(source, measure, mission, [t1.ravel(), t2.ravel(), *map(np.array, cycle.lengths[2:])]).reshape(
        t1.shape
    )


@dataclass(frozen=True)
class TargetAnswer:
    """`outcome` is "longest", "shortest", "every" or "none".

    With `irregular`, some lengths past the answer work too.
    """

    outcome: str
    length: float = np.nan
    irregular: bool = False


def solve_target(
    source: Answers,
    measure: str,
    target: float,
    cycle: Cycle,
    *,
    part: int = 2,
    mission: float = 0.0,
    level: float | None = None,
    method: str = "auto",
    progress: Callable[[float], object] | None = None,
) -> TargetAnswer:
    """Return the length of one part up to which, or from which, a measure stays at or above `target`.

    With a `level`, the one-sided lower bound must meet the target, and otherwise the estimate.
    """
    check_positive("The target", target)
    index, rest = part - 1, sum(cycle.lengths) - cycle.lengths[part - 1]
    if level is not None and source.evidence() is None:
        raise LifeTestError("Typed parameters have no bounds. Solve by the estimate instead.")

    def with_part(length: Array | float) -> list[Number]:
        return [length if c == index else given for c, given in enumerate(cycle.lengths)]

    def margin(length: float) -> float:
        changed = source.under(Cycle(*with_part(float(length))))
        if level is None:
            quantity = _quantity(changed.model, measure, mission)
            with np.errstate(all="ignore"):
                value = quantity.scale.natural(np.ravel(quantity.point(source.values, quantity.at)))[0]
        else:
            value = measure_of(changed, measure, mission, level=level, side="lower", method=method).lower
        return float(np.nan_to_num(min(value, 1e300)) - target)  # a bound that is not settled meets no target

    with np.errstate(all="ignore"):
        life = float(
            np.nan_to_num(np.ravel(source.under(cycle).model.age_at(source.values, np.ones(1)))[0], posinf=0.0)
        )
    far = max(cycle.period, life, mission)
    lengths = np.concatenate(
        [[0.0] if rest else [], np.geomspace(cycle.period * 1e-3, far * 30, 400 if level is None else 14), [far * 1e5]]
    )
    if level is None:
        meets = _over_cycles(source, measure, mission, with_part(lengths)) >= target
    else:
        meets = np.zeros(len(lengths), bool)
        for i, length in enumerate(lengths):
            meets[i] = margin(length) >= 0
            if progress:
                progress((i + 1) / len(lengths))
    if meets.all() or not meets.any():
        return TargetAnswer("every" if meets.all() else "none")
    changes = np.flatnonzero(meets[1:] != meets[:-1])
    # Take the crossing on whose safe side every length works.
    at = changes[-1] if meets[-1] and not meets[0] else changes[0]
    low, high = lengths[at], lengths[at + 1]
    if margin(low) * margin(high) > 0:  # the quick scan and the exact value differ in the last digits
        length = low if meets[at] else high
    else:
        length = optimize.brentq(margin, low, high, rtol=1e-9 if level is None else 1e-5, xtol=1e-12 * high)
    return TargetAnswer("longest" if meets[at] else "shortest", float(length), len(changes) > 1)

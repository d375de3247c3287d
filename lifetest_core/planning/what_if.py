"""Life over many cycles at once, and the cycle that meets a target."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from scipy import special

from lifetest_core.data.history import History
from lifetest_core.data.schedules import Cycle, Parts, Schedule
from lifetest_core.errors import LifeTestError, NoEstimateError, check_choice, check_positive
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.quantity import Quantity
from lifetest_core.fitting.spaces import columns
from lifetest_core.inference.caveats.in_use import Use
from lifetest_core.inference.predictions import LifeDistribution, Prediction
from lifetest_core.inference.quantities import comparisons, one_life
from lifetest_core.inference.results import Estimate
from lifetest_core.jets import Array, plain
from lifetest_core.models import Model
from lifetest_core.models.base import Conditions

MEASURES = ("mean", "b10", "reliability")
_MAP_CYCLES = 24
"""Cycles taken one by one for a map, whose values are then good to about 1e-4."""
_RIM_STEPS, _SLOPE_STEP = 6, 0.3
"""The slope is taken over a good part of a standard error, so that it sees past a switch."""


def _quantity(model: Model, measure: str, mission: float) -> Quantity:
    if check_choice("The measure", measure, MEASURES) == "reliability":
        return one_life.reliability(model, np.array([float(mission)]))
    return one_life.mean(model) if measure == "mean" else one_life.quantile(model, np.array([0.1]))


@dataclass(frozen=True, eq=False, repr=False)
class _Held(Prediction):
    """A fit with all its conditions given but the cycle."""

    def under(
        self, schedule: Schedule | History, *, at: Conditions | None = None, switch_cost: float = 0.0
    ) -> Prediction:
        return self.origin.under(schedule, at=at or self.use.at, switch_cost=switch_cost)


def held_at(fit: LifeDistribution, at: Mapping[str, object]) -> LifeDistribution:
    """Return a fit over several cycles with its groups and stresses set, so that the maps can try any cycle on it."""
    return _Held(fit.model, tuple(fit.values), fit, how=(("at", (dict(at),), {}),), use=Use(at)) if at else fit


def measure_of(
    source: LifeDistribution,
    measure: str,
    mission: float,
    *,
    level: float = 0.95,
    side: str = "two-sided",
    method: str = "auto",
) -> Estimate:
    """Return the mean life, B10 or the reliability at the mission time."""
    return source.bounded(_quantity(source.model, measure, mission), level, side, method)[0]


def _over_cycles(
    source: LifeDistribution,
    measure: str,
    mission: float,
    lengths: list[Array],
    switch_cost: float = 0.0,
    theta: Array | None = None,
) -> Array:
    """Return the measure under each of many cycles, given one flat array of lengths for each part.

    It is the estimate, or with `theta` the value at one point of the fit's own coordinates for each cycle.
    """
    table = np.array(np.broadcast_arrays(*lengths), float)
    result = np.full(table.shape[1], np.nan)
    period = table.sum(axis=0)
    order = np.argsort(period)[np.count_nonzero(period <= 0) :]  # like cycles need like numbers of panels
    with np.errstate(all="ignore"):
        for block in np.array_split(order, max(1, len(order) // 100)):
            life = source.under(Parts(*table[:, block, None]), switch_cost=switch_cost).life
            quantity = _quantity(life.model.coarse(_MAP_CYCLES), measure, mission).through(life.derive)
            values = source.origin.values if theta is None else columns(_peak(source).space, theta[:, block])
            at = np.full((len(block), 1), quantity.at[0])
            result[block] = quantity.scale.natural(np.ravel(plain(quantity.point(values, at))))
    return result


def _peak(source: LifeDistribution) -> Peak:
    if not (evidence := source.evidence(for_band=True)):
        raise LifeTestError("Typed parameters have no bounds. Use the estimate instead.")
    return evidence.peak


def _grid(cycle: Cycle, first: Array, second: Array) -> list[Array]:
    t1, t2 = np.meshgrid(first, second)
    return list(np.broadcast_arrays(t1.ravel(), t2.ravel(), *cycle.lengths[2:]))


def cycle_map(
    source: LifeDistribution,
    measure: str,
    mission: float,
    cycle: Cycle,
    first: Array,
    second: Array,
    *,
    switch_cost: float = 0.0,
) -> Array:
    """Return the estimate at T1 = first[i] and T2 = second[j] as entry [j, i]. Further parts stay as in `cycle`."""
    source.under(cycle)
    return _over_cycles(source, measure, mission, _grid(cycle, first, second), switch_cost).reshape(len(second), -1)


@np.errstate(all="ignore")
def lower_bound_map(
    source: LifeDistribution,
    measure: str,
    mission: float,
    cycle: Cycle,
    first: Array,
    second: Array,
    *,
    level: float = 0.95,
    method: str = "auto",
    switch_cost: float = 0.0,
) -> Array:
    """Return `cycle_map` for the one-sided lower bound. It is exact at `cycle`, and close elsewhere.

    Each cycle takes its lowest value at a few points on the rim of the likelihood region, reached by steepest descent.
    The rim is drawn so wide that at `cycle` this gives the bound of the chosen method.
    """
    peak = _peak(source)
    if not peak.is_reached:
        raise NoEstimateError("These data give only lower bounds, which the map cannot follow. Use the sliders.")

    def lowest(lengths: list[Array], root: Array) -> Array:
        def at(theta: Array) -> Array:
            return _over_cycles(
                source, measure, mission, lengths, switch_cost, np.broadcast_to(theta, (len(theta), len(root)))
            )

        return _lowest_on_rim(peak, at, root)

    exact = measure_of(
        source.under(cycle, switch_cost=switch_cost), measure, mission, level=level, side="lower", method=method
    )
    roots = special.ndtri(level) + np.linspace(-1, 1.5, 26)
    rough = lowest([np.full(len(roots), length) for length in cycle.lengths], np.maximum(roots, 0.0))
    root = (
        np.interp(-exact.lower, -rough, roots)
        if np.ptp(rough) > 0 and np.isfinite(exact.lower)
        else special.ndtri(level)
    )
    lengths = _grid(cycle, first, second)
    return lowest(lengths, np.full(len(lengths[0]), max(root, 0.0))).reshape(len(second), -1)


def _lowest_on_rim(peak: Peak, values_at: Callable[[Array], Array], root: Array) -> Array:
    """Return the lowest values found where the likelihood has dropped by each signed `root`."""
    centre = peak.theta[:, None]
    axes = np.linalg.cholesky(peak.covariance)

    def on_rim(directions: Array) -> Array:
        way = axes @ np.nan_to_num(directions / np.linalg.norm(directions, axis=0))
        reach = root
        for _ in range(_RIM_STEPS):  # the signed root grows nearly in proportion to the distance
            reached = np.sqrt(2 * np.maximum(peak.loglik - peak.likelihood.at(centre + way * reach), 0.0))
            reach = reach * np.clip(np.nan_to_num(root / reached, nan=0.5), 0.5, 2.0) ** 0.8
        return centre + way * reach

    best = values_at(centre)
    slopes = np.array([values_at(centre + _SLOPE_STEP * axis[:, None]) - best for axis in axes.T])
    points = [on_rim(-slopes)]
    # A parameter near the edge of its range has no slope to follow, and still may matter most.
    near_edge = [i for i in peak.space.folded if peak.theta[i] ** 2 < 9 * peak.covariance[i, i]]
    points += [on_rim(np.repeat(axes[i][:, None], len(root), axis=1)) for i in near_edge]
    return np.fmin.reduce([best, *map(values_at, points)])


def overturning_cost(
    source: LifeDistribution,
    tested: Cycle,
    tried: Cycle,
    share: float | None,
    *,
    level: float | None = None,
    side: str = "two-sided",
    method: str = "auto",
) -> float:
    """Return the assumed cost of a switching at which life under `tried` no longer differs from that under `tested`.

    With a `level`, that is where the bounds on the change reach "no change". It is infinite if no cost does that.
    """

    def log_ratio(cost: float) -> float:
        new, old = (source.under(cycle, switch_cost=cost) for cycle in (tried, tested))
        return float(np.log(source.origin.estimate(comparisons.life_ratio(new.life, old.life, share))[0]))

    def margin(cost: float) -> float:
        new, old = (source.under(cycle, switch_cost=cost) for cycle in (tried, tested))
        found = new.life_ratio(old, share, level=level or 0.95, side=side, method=method)
        return way * float(np.nan_to_num(found.lower if way > 0 else found.upper, nan=1.0, posinf=1e9) - 1)

    costs, way = np.append(0.0, tested.lengths[0] * np.geomspace(1e-3, 1e3, 25)), np.sign(log_ratio(0.0))
    crossed = next((i for i, cost in enumerate(costs) if way * log_ratio(cost) <= 0), None)
    if crossed == 0 or (level and margin(0.0) <= 0):
        return 0.0
    highest = (
        costs[-1]
        if crossed is None
        else scipy.optimize.brentq(log_ratio, costs[crossed - 1], costs[crossed], rtol=1e-6)
    )
    if level and margin(highest) <= 0:
        return float(scipy.optimize.brentq(margin, 0.0, highest, rtol=2e-3))
    return np.inf if crossed is None else float(highest)


@dataclass(frozen=True)
class TargetAnswer:
    """`outcome` is "longest", "shortest", "every" or "none".

    With `irregular`, some lengths past the answer work too.
    """

    outcome: str
    length: float = np.nan
    irregular: bool = False


def solve_target(
    source: LifeDistribution,
    measure: str,
    target: float,
    cycle: Cycle,
    *,
    part: int = 2,
    mission: float = 0.0,
    level: float | None = None,
    method: str = "auto",
    switch_cost: float = 0.0,
    progress: Callable[[float], object] | None = None,
) -> TargetAnswer:
    """Return the length of one part up to which, or from which, a measure stays at or above `target`.

    With a `level`, the one-sided lower bound must meet the target, and otherwise the estimate.
    """
    check_positive("The target", target)
    index = part - 1
    rest = sum(cycle.lengths) - cycle.lengths[part - 1]
    if level is not None and source.evidence() is None:
        raise LifeTestError("Typed parameters have no bounds. Solve by the estimate instead.")

    def with_part(length: Array | float) -> list[Any]:
        return [length if c == index else given for c, given in enumerate(cycle.lengths)]

    def margin(length: float) -> float:
        changed = source.under(Cycle(*with_part(float(length))), switch_cost=switch_cost)
        if level is None:
            quantity = _quantity(changed.model, measure, mission)
            with np.errstate(all="ignore"):
                value = quantity.scale.natural(np.ravel(plain(quantity.point(changed.values, quantity.at))))[0]
        else:
            value = measure_of(changed, measure, mission, level=level, side="lower", method=method).lower
        return float(np.nan_to_num(min(value, 1e300)) - target)  # a bound that is not settled meets no target

    with np.errstate(all="ignore"):
        life = float(np.nan_to_num(source.under(cycle).value_of_quantile(0.632), posinf=0.0))
    far = max(cycle.period, life, mission)
    lengths = np.concatenate(
        [[0.0] if rest else [], np.geomspace(cycle.period * 1e-3, far * 30, 400 if level is None else 14), [far * 1e5]]
    )
    if level is None:
        meets = _over_cycles(source, measure, mission, with_part(lengths), switch_cost) >= target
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
    # A length of 0 can work all alone, because nothing is then switched. That is no answer to how long it must be.
    at = changes[-1] if meets[-1] and not meets[:2].all() else changes[0]
    low, high = lengths[at], lengths[at + 1]
    if margin(low) * margin(high) > 0:  # the quick scan and the exact value differ in the last digits
        length = low if meets[at] else high
    else:
        length = scipy.optimize.brentq(margin, low, high, rtol=1e-9 if level is None else 1e-5, xtol=1e-12 * high)
    return TargetAnswer("longest" if meets[at] else "shortest", float(length), len(changes) > 1)

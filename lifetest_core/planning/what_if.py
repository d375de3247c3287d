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
from lifetest_core.errors import LifeTestError, NoEstimateError, check_choice, check_count, check_positive
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.quantity import Quantity
from lifetest_core.fitting.spaces import columns
from lifetest_core.inference.caveats.in_use import Use
from lifetest_core.inference.predictions import LifeDistribution, Prediction
from lifetest_core.inference.quantities import one_life
from lifetest_core.inference.results import Estimate
from lifetest_core.jets import Array, plain
from lifetest_core.models import Model
from lifetest_core.models.base import Conditions

MEASURES = ("mean", "b10", "reliability")
_MAP_CYCLES = 24
"""Cycles taken one by one for a map, whose values are then good to about 1e-4."""
_BLOCK_SIZE = 100
"""About how many cycles are worked out together."""
_RIM_STEPS = 6
"""The corrections that bring a point onto the rim of the likelihood region."""
_SLOPE_STEP = 0.3
"""The slope is taken over a good part of a standard error, so that it sees past a switch."""
_NEAR_EDGE = 3
"""A parameter within this many standard errors of the edge of its range is near it."""
_ROOT_OFFSETS = np.linspace(-1, 1.5, 26)
"""The widths of rim that are tried, as signed roots less the normal deviate of the level."""
_SCAN_OF_ESTIMATES = 400
_SCAN_OF_BOUNDS = 14
"""The lengths that are tried for a target. Estimates come all at once, but each bound takes a search of its own."""
_CHARACTERISTIC_SHARE = 0.632
"""The share failed at the characteristic life, 1 − 1/e."""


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
    """Set a fit's groups and stresses, and leave its cycle open.

    The maps and `solve_target` can then try any cycle on a fit over several cycles.

    Args:
        fit: A fit by `Cycles`, with groups or stresses too.
        at: The value of each of those factors.

    Returns:
        A prediction whose `under(cycle)` needs no `at`. With an empty `at` it is the fit itself.

    Example:
        >>> import lifetest_core as lt
        >>> factors = {"on": [10] * 4, "off": [10] * 4, "lot": ["A", "A", "B", "B"]}
        >>> data = lt.LifeData.from_times([90, 110, 190, 210], factors=factors)
        >>> by = [lt.Cycles("on", "off"), lt.Groups("lot")]
        >>> fit = lt.fit(data, "exponential", by=by, fixed={"wear_2": 0, "switch_damage": 0})
        >>> lot_b = lt.planning.held_at(fit, {"lot": "B"})
        >>> round(lot_b.under(lt.Cycle(10, 10)).mean_life(method="none").value, -1)
        200.0
    """
    if not at:
        return fit
    return _Held(fit.model, tuple(fit.values), fit, how=(("at", (dict(at),), {}),), use=Use(at))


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
        for block in np.array_split(order, max(1, len(order) // _BLOCK_SIZE)):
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
    """Return the lengths of each part, as flat arrays over all pairs of a first and a second length."""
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
    """Return a measure of life over a grid of cycles.

    The values are good to about four digits.

    Args:
        source: A fit or a typed `model` that can be put `under` a cycle.
        measure: "mean", "b10" or "reliability".
        mission: The age at which a reliability is taken. The other measures ignore it.
        cycle: The present cycle. Any parts past its second keep their lengths.
        first, second: The lengths T1 and T2 to try.
        switch_cost: The assumed cost of a switching, as in `under`.

    Returns:
        An array whose entry [j, i] is the estimate at T1 = first[i] and T2 = second[j].

    Example:
        >>> import lifetest_core as lt
        >>> life = lt.model("exponential", {"rate_1": 0.01, "rate_2": 0.03}, schedule=lt.Cycle(10, 10))
        >>> grid = lt.planning.cycle_map(life, "reliability", 20, lt.Cycle(10, 10), first=[10, 20], second=[10])
        >>> grid.round(3).tolist()  # exp(−0.1 − 0.3), and exp(−0.2)
        [[0.67, 0.819]]
    """
    source.under(cycle)  # raises if the source cannot be put under such a cycle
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
    """Return a measure's lower bound over a grid of cycles.

    Each cycle takes its lowest value at a few points on the rim of the likelihood region, reached by steepest descent.
    The rim is drawn so wide that at `cycle` this gives the bound of the chosen method. Elsewhere it is close to that.

    Args:
        source: A fit that can be put `under` a cycle.
        measure, mission, cycle, first, second, switch_cost: As in `cycle_map`.
        level, method: The one-sided bound; see `Estimate`.

    Returns:
        An array whose entry [j, i] is the bound at T1 = first[i] and T2 = second[j].

    Raises:
        NoEstimateError: If the fit has no maximum.

    Example:
        >>> import lifetest_core as lt
        >>> day = lt.Cycle(10, 10)
        >>> fit = lt.fit(lt.LifeData.from_times([5, 12, 15, 28, 33]), "exponential", schedule=day)
        >>> grid = lt.planning.lower_bound_map(fit, "reliability", 20, day, first=[10], second=[10], method="wald")
        >>> round(float(grid[0, 0]), 2), round(fit.reliability(20, side="lower", method="wald").lower, 2)
        (0.06, 0.06)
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

    at_cycle = source.under(cycle, switch_cost=switch_cost)
    bound = measure_of(at_cycle, measure, mission, level=level, side="lower", method=method).lower
    root = special.ndtri(level)
    roots = root + _ROOT_OFFSETS
    bound_by_root = lowest([np.full(len(roots), length) for length in cycle.lengths], np.maximum(roots, 0.0))
    if np.ptp(bound_by_root) > 0 and np.isfinite(bound):
        root = np.interp(-bound, -bound_by_root, roots)  # the signs make it a rising curve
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
    near_edge = [i for i in peak.space.folded if peak.theta[i] ** 2 < _NEAR_EDGE**2 * peak.covariance[i, i]]
    points += [on_rim(np.repeat(axes[i][:, None], len(root), axis=1)) for i in near_edge]
    return np.fmin.reduce([best, *map(values_at, points)])


@dataclass(frozen=True)
class TargetAnswer:
    """The lengths of one part that meet a target.

    `outcome` is "longest" or "shortest" for the `length` that does, or else "every" or "none". With `irregular`, some
    lengths past the answer work too.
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
    """Return the length of a cycle's part that meets a target.

    The lengths are scanned, and the crossing is taken on whose safe side every length meets the target.

    Args:
        source: A fit or a typed `model` that can be put `under` a cycle.
        measure, mission, switch_cost: As in `cycle_map`.
        target: The least that the measure may be.
        cycle: The present cycle, whose other parts keep their lengths.
        part: The part to change, counting from 1.
        level, method: With a level, the one-sided lower bound must meet the target, and otherwise the estimate.
        progress: Called with the share that is done, while bounds are scanned.

    Returns:
        An `outcome`: "longest" or "shortest" for the `length` that meets the target, or else "every" or "none".
        `irregular` says whether some lengths past the answer meet it too.

    Example:
        >>> import lifetest_core as lt
        >>> life = lt.model("exponential", {"rate_1": 0.01, "rate_2": 0.03}, schedule=lt.Cycle(10, 10))
        >>> answer = lt.planning.solve_target(life, "reliability", 0.75, lt.Cycle(10, 10), part=2, mission=20)
        >>> answer.outcome, round(answer.length, 2)  # 0.2 + 0.02·T2 = −ln 0.75
        ('longest', 4.38)
    """
    check_positive("The target", target)
    if check_count("The part", part) > len(cycle.lengths):
        raise LifeTestError(f"The cycle has {len(cycle.lengths)} parts, so there is no part {part}.")
    index = int(part) - 1
    rest = sum(cycle.lengths) - cycle.lengths[index]
    if level is not None and source.evidence() is None:
        raise LifeTestError("Typed parameters have no bounds. Solve by the estimate instead.")

    def with_part(length: Array | float) -> list[Any]:
        return [length if i == index else given for i, given in enumerate(cycle.lengths)]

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
        life = float(np.nan_to_num(source.under(cycle).value_of_quantile(_CHARACTERISTIC_SHARE), posinf=0.0))
    far = max(cycle.period, life, mission)
    scan = np.geomspace(cycle.period * 1e-3, far * 30, _SCAN_OF_ESTIMATES if level is None else _SCAN_OF_BOUNDS)
    lengths = np.append(scan, far * 1e5)  # the last stands for a part that never ends
    if rest:
        lengths = np.append(0.0, lengths)
    if level is None:
        meets = _over_cycles(source, measure, mission, with_part(lengths), switch_cost) >= target
    else:
        meets = np.zeros(len(lengths), bool)
        for i, length in enumerate(lengths):
            meets[i] = margin(length) >= 0
            if progress:
                progress((i + 1) / len(lengths))
    if meets.all():
        return TargetAnswer("every")
    if not meets.any():
        return TargetAnswer("none")
    changes = np.flatnonzero(meets[1:] != meets[:-1])
    # Take the crossing on whose safe side every length works.
    # A length of 0 can work all alone, because nothing is then switched. That is no answer to how long it must be.
    at = changes[-1] if meets[-1] and not meets[:2].all() else changes[0]
    low = lengths[at]
    high = lengths[at + 1]
    if margin(low) * margin(high) > 0:  # the quick scan and the exact value differ in the last digits
        length = low if meets[at] else high
    else:
        length = scipy.optimize.brentq(margin, low, high, rtol=1e-9 if level is None else 1e-5, xtol=1e-12 * high)
    return TargetAnswer("longest" if meets[at] else "shortest", float(length), len(changes) > 1)

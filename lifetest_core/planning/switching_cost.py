"""How much a switching would have to cost to undo the gain or loss from a change of cycle."""

from __future__ import annotations

import numpy as np
import scipy

from lifetest_core.data.schedules import Cycle
from lifetest_core.inference.predictions import LifeDistribution
from lifetest_core.inference.quantities import comparisons

_COSTS = np.geomspace(1e-3, 1e3, 25)
"""The costs of a switching that are tried, in lengths of the first part of the tested cycle."""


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
    """Return the switching cost that would undo a change of cycle.

    It is the assumed cost at which life under `tried` stops differing from life under `tested`.

    Args:
        source: A fit or a typed `model` that can be put `under` a cycle.
        tested, tried: The present cycle and the proposed one.
        share: The share failed at the B-life that is compared, or None for the mean life.
        level: With a level, the cost is the one at which the bounds on the change reach "no change".
        side, method: Those bounds; see `Estimate`.

    Returns:
        The cost, as the time in condition 1 that does as much harm as one switching. It is 0 if the lives are already
        alike, and infinite if no cost is enough.

    Example:
        >>> import lifetest_core as lt
        >>> tested, tried = lt.Cycle(10, 10), lt.Cycle(3, 1)  # less of the harsh condition, but more switching
        >>> life = lt.model("exponential", {"rate_1": 0.0001, "rate_2": 0.0003}, schedule=tested)
        >>> round(lt.planning.overturning_cost(life, tested, tried, share=None), 1)
        4.0
    """

    def log_ratio(cost: float) -> float:
        new, old = (source.under(cycle, switch_cost=cost) for cycle in (tried, tested))
        return float(np.log(source.origin.estimate(comparisons.life_ratio(new.life, old.life, share))[0]))

    direction = np.sign(log_ratio(0.0))

    def margin(cost: float) -> float:
        """Return how far the nearer bound on the ratio of the lives is from 1, in the direction of the change."""
        new, old = (source.under(cycle, switch_cost=cost) for cycle in (tried, tested))
        ratio = new.life_ratio(old, share, level=level or 0.95, side=side, method=method)
        nearer = ratio.lower if direction > 0 else ratio.upper
        return direction * float(np.nan_to_num(nearer, nan=1.0, posinf=1e9) - 1)

    costs = np.append(0.0, tested.lengths[0] * _COSTS)
    crossed = next((i for i, cost in enumerate(costs) if direction * log_ratio(cost) <= 0), None)
    if crossed == 0 or (level and margin(0.0) <= 0):
        return 0.0
    if crossed is None:
        highest = costs[-1]
    else:
        highest = scipy.optimize.brentq(log_ratio, costs[crossed - 1], costs[crossed], rtol=1e-6)
    if level and margin(highest) <= 0:
        return float(scipy.optimize.brentq(margin, 0.0, highest, rtol=2e-3))
    return np.inf if crossed is None else float(highest)

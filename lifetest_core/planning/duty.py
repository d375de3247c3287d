"""A duty cycle over two stresses, from an accelerated test. Only the present stress sets the rate of wear."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from lifetest_core.data.schedules import Cycle
from lifetest_core.errors import LifeTestError
from lifetest_core.inference.fits import Fit
from lifetest_core.jets import Array
from lifetest_core.models.lives.first_of import FirstOf

Stresses = Sequence[Mapping[str, object]]


def _middle_share(fit: Fit, at: Stresses) -> float:
    """Return half the share of units that can fail."""
    return (1 - fit.at(at[0]).never_failing()) / 2


def _wear(fit: Fit, cycle: Cycle, at: Stresses) -> Array:
    """Return the share of a median life that each part of one cycle uses up."""
    life = fit.under(cycle, at=at).model  # raises if the stresses do not suit the fit or the cycle
    if isinstance(life, FirstOf):
        raise LifeTestError(
            f"Each failure mode wears in its own way. Name one in each part, as in {{{life.factor!r}: …}}.",
            code="needs_conditions",
        )
    return np.array(cycle.lengths) / [fit.at(stresses).value_of_quantile(_middle_share(fit, at)) for stresses in at]


def damage_shares(fit: Fit, cycle: Cycle, at: Stresses) -> tuple[float, ...]:
    """Return each part's share of the damage in a duty cycle.

    A part does damage in proportion to its length over the median life at its stresses.

    Args:
        fit: A fit by `Stress`.
        cycle: The lengths of the parts.
        at: The stresses in each part. With failure modes, each must name the mode too.

    Returns:
        A share for each part. They add up to 1.

    Example:
        >>> import lifetest_core as lt
        >>> data = lt.LifeData.from_times([300, 100], factors={"volts": [10, 30]})  # life falls as 1/volts
        >>> fit = lt.fit(data, "exponential", by=lt.Stress({"volts": "power"}))
        >>> shares = lt.planning.damage_shares(fit, lt.Cycle(12, 12), at=[{"volts": 10}, {"volts": 30}])
        >>> [round(share, 4) for share in shares]
        [0.25, 0.75]
    """
    wear = _wear(fit, cycle, at)
    return tuple((wear / wear.sum()).tolist())


def equivalent_stress(fit: Fit, stress: str, cycle: Cycle, at: Stresses) -> float:
    """Return the constant stress that harms as much as a cycle.

    It is the stress at which the median life equals the period over the share of a median life that one cycle uses up.

    Args:
        fit: A fit by `Stress`.
        stress: The name of the stress to solve for. Any others are as in the first part.
        cycle: The lengths of the parts.
        at: The stresses in each part.

    Returns:
        The value of that stress.

    Example:
        >>> import lifetest_core as lt
        >>> data = lt.LifeData.from_times([300, 100], factors={"volts": [10, 30]})  # life falls as 1/volts
        >>> fit = lt.fit(data, "exponential", by=lt.Stress({"volts": "power"}))
        >>> round(lt.planning.equivalent_stress(fit, "volts", lt.Cycle(12, 12), at=[{"volts": 10}, {"volts": 30}]), 3)
        20.0
    """
    median = cycle.period / _wear(fit, cycle, at).sum()
    return fit.highest_stress(stress, median, _middle_share(fit, at), at=at[0], method="none").value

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
    """Return each part's share of the damage, where `at` lists the stresses in each part."""
    wear = _wear(fit, cycle, at)
    return tuple((wear / wear.sum()).tolist())


def equivalent_stress(fit: Fit, stress: str, cycle: Cycle, at: Stresses) -> float:
    """Return the constant value of one stress that does as much harm as the cycle. Any others are as in part 1."""
    median = cycle.period / _wear(fit, cycle, at).sum()
    return fit.highest_stress(stress, median, _middle_share(fit, at), at=at[0], method="none").value

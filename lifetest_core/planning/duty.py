"""A duty cycle over two stresses, from an accelerated test. Only the present stress sets the rate of wear."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from lifetest_core.data.schedules import Cycle
from lifetest_core.inference.fits import Fit
from lifetest_core.jets import Array

Stresses = Sequence[Mapping[str, object]]


def _wear(fit: Fit, cycle: Cycle, at: Stresses) -> Array:
    """Return the share of a median life that each part of one cycle uses up."""
    fit.under(cycle, at=at)  # raises if the stresses do not suit the fit or the cycle
    return np.array(cycle.lengths) / [fit.at(stresses).value_of_quantile(0.5) for stresses in at]


def damage_shares(fit: Fit, cycle: Cycle, at: Stresses) -> tuple[float, ...]:
    """Return each part's share of the damage, where `at` lists the stresses in each part."""
    wear = _wear(fit, cycle, at)
    return tuple((wear / wear.sum()).tolist())


def equivalent_stress(fit: Fit, stress: str, cycle: Cycle, at: Stresses) -> float:
    """Return the constant value of one stress that does as much harm as the cycle. Any others are as in part 1."""
    median = cycle.period / _wear(fit, cycle, at).sum()
    return fit.highest_stress(stress, median, 0.5, at=at[0], method="none").value

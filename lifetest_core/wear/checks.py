"""Does the path fit, and does stress only speed it up? Each test is None where the readings do not allow it."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import special

from lifetest_core.fitting.significance import ChiSquareTest
from lifetest_core.jets import Array
from lifetest_core.wear.sample import WearSample

FAILS_BELOW = 0.01
"""A model has up to three checks, and a user tries several paths, so 5% would cry wolf too often."""

_FEWEST_FOR_A_SLIP = 5
"""With fewer degrees of freedom, no reading is called a slip."""

_SHARE_OF_A_SLIP = 0.25
"""A reading with a smaller share of all the squared error does not move the answer, however rare it is."""


def fails(test: ChiSquareTest | None) -> bool:
    """Return whether a check is failed."""
    return test is not None and test.pvalue < FAILS_BELOW


def _f_test(between: float, groups: int, within: float, freedom: int) -> ChiSquareTest | None:
    if groups < 1 or freedom < 1 or not within > 0:
        return None
    ratio = max(between, 0.0) / groups / (within / freedom)
    return ChiSquareTest(
        ratio, groups, float(special.fdtrc(groups, freedom, ratio)), f"F on {groups} and {freedom} d.f."
    )


def _within(values: Array, cells: Array) -> float:
    return float(np.sum((values - pd.Series(values).groupby(cells).transform("mean").to_numpy()) ** 2))


def one_way(values: Array, levels: Array) -> ChiSquareTest | None:
    """Return the test that the units' values have one mean at every level of stress."""
    count = len(np.unique(levels))
    within = _within(values, levels)
    return _f_test(len(values) * values.var() - within, count - 1, within, len(values) - count)


def lack_of_fit(sample: WearSample, residuals: Array) -> ChiSquareTest | None:
    """Return the test of a destructive fit against the mean of each cell. All readings at age 0 are one cell."""
    ages = sample.readings.age
    cells = np.unique(np.column_stack([ages, sample.level * (ages > 0)]), axis=0, return_inverse=True)[1].ravel()
    count = cells.max() + 1
    within = _within(residuals, cells)
    return _f_test(residuals @ residuals - within, count - 2 - sample.n_stresses, within, len(ages) - count)


def wild_reading(residuals: Array, leverage: Array, freedom: int) -> int | None:
    """Return the one reading that lies so far from its line that it is most likely a slip, if there is one.

    It is judged against the spread of the others, by Student's t with Bonferroni's allowance for their number.
    """
    with np.errstate(all="ignore"):
        squares = np.where(leverage < 0.999, residuals**2 / (1 - leverage), 0.0)
    worst = int(np.argmax(squares))
    whole = residuals @ residuals
    if freedom < _FEWEST_FOR_A_SLIP or not squares[worst] > _SHARE_OF_A_SLIP * whole:
        return None
    ratio = squares[worst] * (freedom - 1) / max(whole - squares[worst], 1e-300)
    return worst if len(residuals) * special.fdtrc(1, freedom - 1, ratio) < FAILS_BELOW / 10 else None


def bend(sample: WearSample, residuals: Array) -> ChiSquareTest | None:
    """Return Student's test on the units' own coefficients of τ², given each reading's distance from its own line."""
    unit = sample.readings.unit

    def mean(values: Array) -> Array:
        return (np.bincount(unit, values) / np.bincount(unit))[unit]

    across = sample.clock - mean(sample.clock)
    with np.errstate(all="ignore"):  # the part of τ² that no line follows
        curved = across**2 - mean(across**2) - across * mean(across**3) / mean(across**2)
    squares = np.bincount(unit, curved**2)
    has_three_ages = squares > 1e-16 * np.bincount(unit, across**4)
    own = np.bincount(unit, curved * residuals)[has_three_ages] / squares[has_three_ages]
    if len(own) < 2:
        return None
    return _f_test(len(own) * own.mean() ** 2, 1, len(own) * own.var(), len(own) - 1)

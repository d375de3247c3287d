"""Rank regression and Weibayes, as in Abernethy's New Weibull Handbook, to reproduce the numbers of other tools."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np
from scipy import special

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.ordered import MAX_EXPANDED
from lifetest_core.errors import DataError, LifeTestError, NoEstimateError, check_choice, check_positive, check_share
from lifetest_core.inference.results import Estimate
from lifetest_core.jets import Array, plain
from lifetest_core.laws import LAWS

RANK_LAWS = tuple(name for name, law in LAWS.items() if law.family)


@dataclass(frozen=True, eq=False)
class RankFit:
    """A line through the probability plot. `ages`, `ranks` and `shares` are its points, one for each failure."""

    params: Mapping[str, float]
    r_squared: float
    ages: Array
    ranks: Array
    shares: Array


def _check_exact(data: LifeData, method: str) -> None:
    if not isinstance(data, LifeData):
        raise LifeTestError("The data must be a LifeData. Make one with read_table or LifeData.from_times.")
    data.check_lives()
    if data.has_intervals or data.entry.any():
        raise LifeTestError(f"{method} needs the age of every failure, and no late entry. Use maximum likelihood.")


def johnson_ranks(data: LifeData) -> tuple[Array, Array]:
    """Return each failure's age, and its rank adjusted for the suspensions before it."""
    if data.n_failures > MAX_EXPANDED:
        raise LifeTestError(f"Rank regression takes at most {MAX_EXPANDED:,} failures. Use maximum likelihood.")
    order = np.lexsort((~data.failed, data.lower))
    counts = data.counts[order]
    failed = data.failed[order]
    repeats = counts[failed].astype(np.intp)
    suspended_before = np.repeat(np.cumsum(counts * ~failed)[failed], repeats)
    from_here = data.n_units - suspended_before - np.arange(data.n_failures)
    # i = i′ + (n + 1 − i′)/(1 + m), so n + 1 − i shrinks by m/(1 + m) at each failure.
    ranks = -(data.n_units + 1) * np.expm1(-np.cumsum(np.log1p(1 / from_here)))
    return np.repeat(data.lower[order][failed], repeats), ranks


def rank_regression(
    data: LifeData, law: str = "weibull", *, regress: str = "x_on_y", ranks: str = "benard", shape: float | None = None
) -> RankFit:
    """Return the least-squares line on the law's paper. It uses only the order of the suspensions, and has no bounds.

    `regress` is "x_on_y" or "y_on_x", and `ranks` is "benard" or "exact". `shape` holds the shape, or for a law that
    has none, sigma.
    """
    _check_exact(data, "Rank regression")
    chosen = LAWS[check_choice("The law", law, RANK_LAWS)]
    family = chosen.family
    assert family
    check_choice("regress", regress, ("x_on_y", "y_on_x"))
    ages, rank = johnson_ranks(data)
    if len(np.unique(ages)) < (2 if shape is None else 1):
        raise NoEstimateError("Rank regression needs failures at two different ages. Hold the shape, or use Weibayes.")
    if family.on_log and ages[0] == 0:
        raise DataError("A unit failed at age 0, which has no place on this paper. Leave it out.")
    if check_choice("ranks", ranks, ("benard", "exact")) == "exact":
        shares = special.betaincinv(rank, data.n_units - rank + 1, 0.5)
    else:
        shares = (rank - 0.3) / (data.n_units + 0.4)
    x = np.log(ages) if family.on_log else ages
    y = family.standard.inverse(-np.log1p(-shares))
    (xx, xy), (_, yy) = np.cov(x, y, bias=True)
    if shape is None:
        sigma = xy / yy if regress == "x_on_y" else xx / xy
    else:
        sigma = check_positive("The shape", shape) ** (-1 if chosen.parameters[0].name == "shape" else 1)
    values = family.from_location_scale(x.mean() - sigma * y.mean(), sigma)
    params = {p.name: float(plain(value)) for p, value in zip(chosen.parameters, values, strict=True)}
    return RankFit(MappingProxyType(params), float(xy * xy / (xx * yy)) if xx else math.nan, ages, rank, shares)


def weibayes(data: LifeData, shape: float, *, level: float = 0.9) -> Estimate:
    """Return the Weibull scale for an assumed shape, with the handbook's lower bound on 2r + 2 degrees of freedom.

    With no failure there is only the bound, and the value is NaN.
    """
    _check_exact(data, "Weibayes")
    shape = check_positive("The shape", shape)
    failures = data.n_failures
    top = data.oldest or 1.0
    used = float(data.counts @ (data.lower / top) ** shape)
    lower = top * (used / special.gammaincinv(failures + 1, check_share("The level", level))) ** (1 / shape)
    value = top * (used / failures) ** (1 / shape) if failures else math.nan
    return Estimate(value, float(lower), math.inf, level, "lower", "Weibayes")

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
from lifetest_core.laws.location_scale import SHAPE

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
    """Fit a line on probability paper, as other tools do.

    The failures get Johnson's ranks, adjusted for the suspensions before them, and are plotted at their median ranks
    (Abernethy, The New Weibull Handbook). It uses only the order of the suspensions, and has no bounds.

    Args:
        data: Exact ages, with no late entry.
        law: "weibull", "normal", "lognormal", "loglogistic", "logistic" or "extreme_value".
        regress: "x_on_y" for the least squares in age, or "y_on_x" for those in probability.
        ranks: "benard" for (i − 0.3)/(n + 0.4), or "exact" for the median of the beta law.
        shape: A shape to hold, or for a law that has none, sigma.

    Returns:
        The line's `params` and `r_squared`, and its points: `ages`, `ranks` and `shares`.

    Example:
        >>> import lifetest_core as lt
        >>> line = lt.estimators.rank_regression(lt.LifeData.from_times([10, 20, 30]), "normal")
        >>> round(line.params["mu"], 6), round(line.r_squared, 6), line.shares.round(3).tolist()
        (20.0, 1.0, [0.206, 0.5, 0.794])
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
    elif SHAPE in chosen.parameters:
        sigma = check_positive("The shape", shape) ** -1
    else:
        sigma = check_positive("The shape", shape)
    values = family.from_location_scale(x.mean() - sigma * y.mean(), sigma)
    params = {p.name: float(plain(value)) for p, value in zip(chosen.parameters, values, strict=True)}
    r_squared = float(xy * xy / (xx * yy)) if xx else math.nan
    return RankFit(MappingProxyType(params), r_squared, ages, rank, shares)


def weibayes(data: LifeData, shape: float, *, level: float = 0.9) -> Estimate:
    """Return the Weibull scale and its bound for an assumed shape.

    With S = Σ age^shape over all units and r failures, the scale is (S/r)^(1/shape). Its lower bound is
    (2S/χ²)^(1/shape), with χ² on 2r + 2 degrees of freedom (Abernethy, The New Weibull Handbook).

    Args:
        data: Exact ages, with no late entry.
        shape: The assumed shape.
        level: The one-sided confidence.

    Returns:
        An `Estimate` with a lower bound. With no failure there is only the bound, and the value is NaN.

    Example:
        >>> import lifetest_core as lt
        >>> unfailed = lt.LifeData.from_times([100], failed=[0], counts=[10])
        >>> round(lt.estimators.weibayes(unfailed, shape=1).lower, 1)  # 1000/ln 10
        434.3
    """
    _check_exact(data, "Weibayes")
    shape = check_positive("The shape", shape)
    failures = data.n_failures
    unit = data.oldest or 1.0  # in this unit, no power of an age overflows
    exposure = float(data.counts @ (data.lower / unit) ** shape)
    most_failures = special.gammaincinv(failures + 1, check_share("The level", level))
    lower = unit * (exposure / most_failures) ** (1 / shape)
    value = unit * (exposure / failures) ** (1 / shape) if failures else math.nan
    return Estimate(value, float(lower), math.inf, level, "lower", "Weibayes")

"""The empirical hazard, and laws fitted to it by least squares (Dubey 1960, chapters V and VI)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike
from scipy import special

from lifetest_core.data.columns import as_column
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.rows import Ages, Rows
from lifetest_core.errors import LifeTestError, NoEstimateError, check_choice, check_count, check_positive
from lifetest_core.estimators.result import LARGEST_EXPONENT
from lifetest_core.estimators.weibull_fits import straight_line
from lifetest_core.inference.checks.nonparametric import actuarial, units_from
from lifetest_core.inference.predictions import Prediction, model
from lifetest_core.jets import Array

HAZARD_FITS = ("weibull", "lomax", "decaying_hazard", "logistic_hazard", "polynomial_hazard")
_MOST_POINTS = 100_000
"""Blocks are widened so that there are not many more points than this."""
_HIGHEST_DEGREE = 2
"""The polynomial hazard law has three terms."""


@dataclass(frozen=True, eq=False)
class HazardPoints:
    """Failures over exposure at each age, with the failures behind each point."""

    age: Array
    hazard: Array
    failures: Array

    @property
    def log_bias(self) -> Array:
        """How much too high the log of each hazard is, on average."""
        return np.log(self.failures) - special.digamma(self.failures)


def empirical_hazard(data: LifeData, *, block: int | None = None, threshold: float = 0.0) -> HazardPoints:
    """Return the hazard as failures over exposure, with no model.

    Exact ages are taken in blocks of failures, and each block gives a point at its mean age. For inspection counts it
    is the life table's hazard, with a point for each interval that has failures.

    Args:
        data: Exact ages, or intervals that do not overlap. Units may be suspended or enter late.
        block: The failures in a block, by default the square root of their number. The last takes any left over.
        threshold: The age from which ages and exposure are counted.

    Returns:
        The points, as arrays: `age`, `hazard`, `failures`, and `log_bias`, by which ln(hazard) is too high on average.

    Example:
        >>> import lifetest_core as lt
        >>> points = lt.estimators.empirical_hazard(lt.LifeData.from_times([10, 20, 30, 40]), block=2)
        >>> points.age.tolist(), points.hazard.round(4).tolist()  # 2/70 and 2/30
        ([15.0, 35.0], [0.0286, 0.0667])
    """
    data.check_lives()
    if not data.n_failures:
        raise NoEstimateError("There are no failures, so there is no hazard to show.")
    rows = Rows.of(data)
    if data.has_intervals:
        return _life_table(data, rows, threshold)
    ages, index = np.unique(rows.failed.age, return_inverse=True)
    if threshold > ages[0]:
        raise LifeTestError("The threshold is past the first failure. Lower it.")
    counts = np.bincount(index, rows.failed.weight)
    size = round(math.sqrt(data.n_failures)) if block is None else check_count("The block size", block)
    size = max(size, data.n_failures // _MOST_POINTS)
    last_ranks = np.append(np.arange(size, data.n_failures - size + 1, size), data.n_failures)
    failed_by = np.cumsum(counts)
    block_ends = ages[np.searchsorted(failed_by, last_ranks)]
    keep = np.append(np.diff(block_ends) > 0, True) & (block_ends > threshold)  # one with no exposure joins a neighbour
    if not keep.any():
        raise NoEstimateError("No time passed before the failures, so there is no hazard to show.")
    last_ranks = last_ranks[keep]
    failures = np.diff(last_ranks, prepend=0)
    running_sums = np.interp(last_ranks, np.append(0, failed_by), np.append(0, np.cumsum(counts * ages)))
    mean_ages = np.diff(running_sums, prepend=0) / failures
    exposure = _exposure_between(rows, np.append(threshold, block_ends[keep]))
    return HazardPoints(mean_ages - threshold, failures / exposure, failures)


def _exposure_between(rows: Rows, cuts: Array) -> Array:
    """Return the time on test between each age and the next."""
    up_to_cut = np.zeros(len(cuts))  # less a constant, which the differences remove
    for group, sign in ((rows.failed, 1), (rows.running, 1), (rows.entered, -1)):
        sum_of_later_ages = units_from(Ages(group.age, group.weight * group.age), cuts)
        up_to_cut += sign * (cuts * units_from(group, cuts) - sum_of_later_ages)
    return np.diff(up_to_cut)


def _life_table(data: LifeData, rows: Rows, threshold: float) -> HazardPoints:
    curve = actuarial(data)
    if curve is None:
        raise LifeTestError(
            "An empirical hazard needs exact ages or intervals that do not overlap. Use the hazard of a fit."
        )
    if threshold > curve.start[0]:
        raise LifeTestError("The threshold is past the start of the first interval with a failure. Lower it.")
    failures = np.bincount(np.searchsorted(curve.age, rows.intervals.upper), rows.intervals.weight)
    with np.errstate(all="ignore"):
        share = np.nan_to_num(1 - curve.reliability / np.append(1.0, curve.reliability[:-1]), nan=1.0)
    # Stretches with no failure join the next interval.
    start = np.append(threshold, curve.age[:-1])
    exposure = failures / share * (curve.age - start) - failures * (curve.age - curve.start) / 2
    return HazardPoints((start + curve.age) / 2 - threshold, failures / exposure, failures)


def hazard_least_squares(
    law: str, ages: ArrayLike, hazards: ArrayLike, *, log_bias: ArrayLike = 0.0, kappa: float = 1.0, degree: int = 2
) -> Prediction:
    """Fit a law to hazard points by least squares.

    The line is ln h on ln t for the Weibull law, 1/h on t for the Lomax, ln h on t for the decaying hazard, and
    logit(h/κ) on t for the logistic hazard. The polynomial has no negative term. The values are rough (Dubey 1960,
    chapters V and VI).

    Args:
        law: "weibull", "lomax", "decaying_hazard", "logistic_hazard" or "polynomial_hazard".
        ages, hazards: The points (t, h), all above 0, as from `empirical_hazard`.
        log_bias: What to take off ln h, for the Weibull and decaying laws.
        kappa: The logistic hazard's cap κ.
        degree: The polynomial's degree, at most 2.

    Returns:
        The law as `model` gives it, with predictions but no bounds.

    Raises:
        NoEstimateError: If the line is outside the law's range.

    Example:
        >>> import lifetest_core as lt
        >>> life = lt.estimators.hazard_least_squares("weibull", [1, 2, 3], [0.02, 0.04, 0.06])  # h = 2t/10²
        >>> round(life.reliability(10).value, 4)  # 1/e
        0.3679
    """
    t = as_column("ages", ages)
    h = as_column("hazards", hazards, len(t))
    bias = as_column("log_bias", log_bias, len(t))
    if not len(t) or not np.all((h > 0) & np.isfinite(h) & (t > 0) & np.isfinite(t)):
        raise LifeTestError("Every point needs a finite age and hazard above 0. Merge intervals that have no failure.")
    check_choice("The law", law, HAZARD_FITS)
    if law == "weibull":
        params = _weibull_line(t, np.log(h) - bias)
    elif law == "lomax":
        params = _lomax_line(t, h)
    elif law == "decaying_hazard":
        params = _decaying_line(t, np.log(h) - bias)
    elif law == "logistic_hazard":
        params = _logistic_line(t, h, kappa)
    else:
        params = _polynomial(t, h, degree)
    return model(law, params)


def _weibull_line(ages: Array, log_hazards: Array) -> dict[str, float]:
    intercept, slope, _ = straight_line(np.log(ages), log_hazards)
    shape = 1 + slope
    log_scale = (math.log(shape) - intercept) / shape if shape > 0 else math.inf
    if abs(log_scale) > LARGEST_EXPONENT:
        raise NoEstimateError("The hazard falls faster than any Weibull distribution's.")
    return {"shape": shape, "scale": math.exp(log_scale)}


def _lomax_line(ages: Array, hazards: Array) -> dict[str, float]:
    intercept, slope, _ = straight_line(ages, 1 / hazards)
    if intercept <= 0 or slope <= 0:
        raise NoEstimateError("1/hazard does not rise from above 0 with age, as a Lomax distribution needs.")
    return {"a": 1 / slope, "b": intercept / slope}


def _decaying_line(ages: Array, log_hazards: Array) -> dict[str, float]:
    intercept, slope, _ = straight_line(ages, log_hazards)
    if slope >= 0 or intercept > LARGEST_EXPONENT:
        raise NoEstimateError("The hazard is not decaying steadily with age.")
    return {"a": math.exp(intercept), "b": -slope}


def _logistic_line(ages: Array, hazards: Array, kappa: float) -> dict[str, float]:
    if hazards.max() >= check_positive("kappa", kappa):
        raise NoEstimateError(f"Some hazards reach the cap κ = {kappa:g}. Raise it.")
    intercept, slope, _ = straight_line(ages, special.logit(hazards / kappa))
    return {"alpha": intercept, "beta": slope, "kappa": kappa}


def _polynomial(ages: Array, hazards: Array, degree: int) -> dict[str, float]:
    if check_count("The degree", degree, 0) > min(_HIGHEST_DEGREE, len(np.unique(ages)) - 1):
        raise NoEstimateError("The degree can be at most 2, and needs one point more than itself. Use smaller blocks.")
    powers = np.arange(degree + 1)
    scaled_terms, _ = scipy.optimize.nnls((ages[:, None] / ages.max()) ** powers, hazards / hazards.max())
    terms = scaled_terms * hazards.max() / ages.max() ** powers
    return {f"a{power}": float(terms[power]) if power <= degree else 0.0 for power in range(_HIGHEST_DEGREE + 1)}

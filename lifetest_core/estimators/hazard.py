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
from lifetest_core.estimators.weibull_fits import straight_line
from lifetest_core.inference.checks.nonparametric import actuarial, units_from
from lifetest_core.inference.predictions import Prediction, model
from lifetest_core.jets import Array

HAZARD_FITS = ("weibull", "lomax", "decaying_hazard", "logistic_hazard", "polynomial_hazard")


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
    """Return the hazard of each `block` of failures (√r by default) at their mean age, counted from `threshold`.

    For inspection counts it is the life table's hazard at the middle of each interval that has failures.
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
    size = max(
        round(math.sqrt(data.n_failures)) if block is None else check_count("The block size", block),
        data.n_failures // 100_000,
    )
    ranks = np.append(np.arange(size, data.n_failures - size + 1, size), data.n_failures)
    seen = np.cumsum(counts)
    cuts = np.append(threshold, ages[np.searchsorted(seen, ranks)])
    spent = np.zeros(len(cuts))
    for group, sign in ((rows.failed, 1), (rows.running, 1), (rows.entered, -1)):
        spent += sign * (cuts * units_from(group, cuts) - units_from(Ages(group.age, group.weight * group.age), cuts))
    keep = np.append(np.diff(cuts[1:]) > 0, True) & (cuts[1:] > threshold)  # a block with no exposure joins a neighbour
    if not keep.any():
        raise NoEstimateError("No time passed before the failures, so there is no hazard to show.")
    failures = np.diff(ranks[keep], prepend=0)
    totals = np.diff(np.interp(ranks[keep], np.append(0, seen), np.append(0, np.cumsum(counts * ages))), prepend=0)
    return HazardPoints(totals / failures - threshold, failures / np.diff(spent[1:][keep], prepend=spent[0]), failures)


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
    """Fit a law to hazard points by a straight line, or a polynomial with no negative term. These are rough values.

    `log_bias` is taken off ln(hazard) for the Weibull and decaying laws. `kappa` is the logistic hazard's cap.
    A fit outside the law's range is reported, not clipped.
    """
    t = as_column("ages", ages)
    h = as_column("hazards", hazards, len(t))
    bias = as_column("log_bias", log_bias, len(t))
    if not len(t) or not np.all((h > 0) & np.isfinite(h) & (t > 0) & np.isfinite(t)):
        raise LifeTestError("Every point needs a finite age and hazard above 0. Merge intervals that have no failure.")
    if check_choice("The law", law, HAZARD_FITS) == "weibull":
        intercept, slope, _ = straight_line(np.log(t), np.log(h) - bias)
        log_scale = (math.log(1 + slope) - intercept) / (1 + slope) if slope > -1 else math.inf
        if abs(log_scale) > 700:
            raise NoEstimateError("The hazard falls faster than any Weibull distribution's.")
        return model(law, {"shape": 1 + slope, "scale": math.exp(log_scale)})
    if law == "lomax":
        intercept, slope, _ = straight_line(t, 1 / h)
        if intercept <= 0 or slope <= 0:
            raise NoEstimateError("1/hazard does not rise from above 0 with age, as a Lomax distribution needs.")
        return model(law, {"a": 1 / slope, "b": intercept / slope})
    if law == "decaying_hazard":
        intercept, slope, _ = straight_line(t, np.log(h) - bias)
        if slope >= 0 or intercept > 700:
            raise NoEstimateError("The hazard is not decaying steadily with age.")
        return model(law, {"a": math.exp(intercept), "b": -slope})
    if law == "logistic_hazard":
        if h.max() >= check_positive("kappa", kappa):
            raise NoEstimateError(f"Some hazards reach the cap κ = {kappa:g}. Raise it.")
        intercept, slope, _ = straight_line(t, special.logit(h / kappa))
        return model(law, {"alpha": intercept, "beta": slope, "kappa": kappa})
    if check_count("The degree", degree, 0) > min(2, len(np.unique(t)) - 1):
        raise NoEstimateError("The degree can be at most 2, and needs one point more than itself. Use smaller blocks.")
    powers = np.arange(degree + 1)
    terms = scipy.optimize.nnls((t[:, None] / t.max()) ** powers, h / h.max())[0] * h.max() / t.max() ** powers
    return model(law, {f"a{power}": float(terms[power]) if power <= degree else 0.0 for power in range(3)})

"""The ladder of checks: separate fits, a common shape, the model's own relation, and one pooled fit.

Twice each drop in log-likelihood is χ² (Nelson, Accelerated Testing, 1990). A level with no failure adds its
supremum, 0, to the first two, and is not counted among the levels.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from lifetest_core.data.life_data import LifeData
from lifetest_core.errors import NoEstimateError
from lifetest_core.fitting.maximise import maximise
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.significance import ChiSquareTest
from lifetest_core.jets import Array
from lifetest_core.lazy import lazy
from lifetest_core.models.base import Model


@dataclass(frozen=True)
class Ladder:
    """`common_model` builds the common-shape model of some rows, and `fixed` holds values of the `plain` model."""

    plain: Model
    data: LifeData
    codes: Array
    fixed: Mapping[str, float]
    common_model: Callable[[LifeData], Model]

    @lazy
    def failing(self) -> list[int]:
        """The levels that had a failure."""
        return np.unique(self.codes[self.data.failed & (self.data.counts > 0)]).tolist()

    def common(self, levels: list[int]) -> Peak:
        """Return the fit of some levels with one shape."""
        rows = self.data.take(np.isin(self.codes, levels))
        return maximise(self.common_model(rows), rows, self.fixed)

    def pooled(self) -> Peak:
        """Return the fit that takes all levels as one."""
        return maximise(self.plain, self.data, self.fixed)

    def same_shape(self) -> dict[str, ChiSquareTest]:
        """Return the test of one shape against a shape for each level, over the levels that have a fit of their own."""
        own = {}
        for code in self.failing:
            with contextlib.suppress(NoEstimateError):
                own[code] = maximise(self.plain, self.data.take(self.codes == code), self.fixed)
        if len(own) < 2:
            return {}
        common = self.common(list(own))
        df = sum(len(peak.theta) for peak in own.values()) - len(common.theta)
        gain = sum(peak.loglik for peak in own.values()) - common.loglik
        return {"same_shape": ChiSquareTest.of(2 * gain, df)} if df else {}

    def relation_fits(self, peak: Peak) -> dict[str, ChiSquareTest]:
        """Return the test of a model's relation against a life of its own for each level."""
        common = self.common(self.failing)
        df = len(common.theta) - len(peak.theta)
        return {"relation_fits": ChiSquareTest.of(2 * (common.loglik - peak.loglik), df)} if df > 0 else {}


def those_that_exist(*tests: Callable[[], dict[str, ChiSquareTest]]) -> dict[str, ChiSquareTest]:
    """Return the tests whose fits all have an estimate."""
    found: dict[str, ChiSquareTest] = {}
    for test in tests:
        with contextlib.suppress(NoEstimateError):
            found |= test()
    return found


def log_rank(data: LifeData, codes: Array) -> dict[str, ChiSquareTest]:
    """Return the log-rank test, which assumes no distribution. It needs exact ages."""
    if data.has_intervals:
        return {}
    ages = np.unique(data.lower[data.failed & (data.counts > 0)])
    shape = (codes.max() + 1, len(ages) + 1)

    def tally(places: Array, weights: Array) -> Array:
        return np.bincount(codes * shape[1] + places, weights, shape[0] * shape[1]).reshape(shape)

    # A unit is at risk at the failure ages after its entry, up to and with its own last age.
    entered = np.where(data.entry > 0, np.searchsorted(ages, data.entry, side="right"), 0)
    left = np.searchsorted(ages, data.lower, side="right")
    at_risk = np.cumsum(tally(entered, data.counts) - tally(left, data.counts), axis=1)[:, :-1]
    failures = tally(np.maximum(left - 1, 0), data.counts * data.failed)[:, :-1]
    units, failed = at_risk.sum(axis=0), failures.sum(axis=0)
    shares, weight = at_risk / np.maximum(units, 1), failed * np.maximum(units - failed, 0) / np.maximum(units - 1, 1)
    excess = failures.sum(axis=1) - shares @ failed
    variance = np.diag(shares @ weight) - (shares * weight) @ shares.T
    df = np.linalg.matrix_rank(variance, tol=1e-9 * max(variance.max(), 1e-9))
    return {"log_rank": ChiSquareTest.of(excess @ np.linalg.pinv(variance, 1e-9) @ excess, df)} if df else {}

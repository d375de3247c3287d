"""The ladder of checks: separate fits, a common shape, the model's own relation, and one pooled fit.

Twice each drop in log-likelihood is χ² in a large test (Nelson, Accelerated Testing, 1990). With few failures that law
rejects true claims two to eight times too often, so the p-value is simulated. A level with no failure adds its
supremum, 0, to the first two fits, and counts in the degrees of freedom all the same.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from lifetest_core.data.levels import Levels
from lifetest_core.data.life_data import LifeData
from lifetest_core.errors import NoEstimateError
from lifetest_core.fitting.maximise import maximise
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.reruns import Rerun
from lifetest_core.fitting.significance import ChiSquareTest
from lifetest_core.jets import Array
from lifetest_core.lazy import lazy
from lifetest_core.models.base import FEW_FAILURES, FEW_IN_ONE, Model
from lifetest_core.models.comparisons import simulated

_MOST_SIMULATED_FAILURES = 1000
"""With more, one sparse level hardly bends the χ² law, and the runs would take many seconds."""


@dataclass(frozen=True)
class Ladder:
    """`common_model` builds the model with one shape and a life for each of some levels.

    `fixed` holds values of the `plain` model, which has `per_level` free parameters that set a level's life.
    """

    plain: Model
    data: LifeData
    levels: Levels
    fixed: Mapping[str, float]
    common_model: Callable[[Levels], Model]
    per_level: int

    @lazy
    def _failures(self) -> Array:
        return np.bincount(self.levels.codes, self.data.counts * self.data.failed)

    @lazy
    def failing(self) -> list[int]:
        """The levels that had a failure."""
        return np.flatnonzero(self._failures).tolist()

    def common(self, levels: list[int]) -> Peak:
        """Return the fit of some levels with one shape."""
        rows = self.data.take(np.isin(self.levels.codes, levels))
        return maximise(self.common_model(Levels.of(rows, list(self.levels.table))), rows, self.fixed)

    @lazy
    def pooled(self) -> Peak:
        """The fit that takes all levels as one."""
        return maximise(self.plain, self.data, self.fixed)

    @lazy
    def _own_lives(self) -> tuple[float, int]:
        """The log-likelihood with one shape and a life for every level, and its free parameters."""
        common = self.common(self.failing)
        quiet = len(self.levels) - len(self.failing)
        return common.loglik, len(common.theta) + quiet * self.per_level

    @lazy
    def _of_all_levels(self) -> tuple[Model, Peak]:
        model = self.common_model(self.levels)
        return model, maximise(model, self.data, self.fixed)

    @lazy
    def _rerun(self) -> Rerun | None:
        """The same test, if its failures are so few that p-values must be simulated, and that can be done."""
        are_few = self._failures.sum() < FEW_FAILURES or self._failures.min() < FEW_IN_ONE
        is_affordable = not self.plain.is_scheduled and self._failures.sum() <= _MOST_SIMULATED_FAILURES
        return Rerun.of(self.data, self.levels) if are_few and is_affordable else None

    def _marked(self, test: ChiSquareTest) -> ChiSquareTest:
        """Return a test, marked as rough if its failures are few and its p-value could not be simulated."""
        return test.rough() if not test.detail and self._failures.sum() < FEW_FAILURES else test

    def same_shape(self) -> dict[str, ChiSquareTest]:
        """Return the test of one shape against a shape for each level, over the levels that have a fit of their own."""
        own = {}
        for code in self.failing:
            with contextlib.suppress(NoEstimateError):
                own[code] = maximise(self.plain, self.data.take(self.levels.codes == code), self.fixed)
        if len(own) < 2:
            return {}
        common = self.common(list(own))
        df = sum(len(peak.theta) for peak in own.values()) - len(common.theta)
        if not df:
            return {}
        test = ChiSquareTest.of(2 * (sum(peak.loglik for peak in own.values()) - common.loglik), df)
        with contextlib.suppress(NoEstimateError):
            if self._rerun:
                test = simulated.of_shapes(test, self._rerun, self.plain, self.pooled, *self._of_all_levels)
        return {"same_shape": self._marked(test)}

    def relation_fits(self, model: Model, peak: Peak) -> dict[str, ChiSquareTest]:
        """Return the test of a model's relation against a life of its own for each level."""
        loglik, size = self._own_lives
        if size <= len(peak.theta):
            return {}
        test = ChiSquareTest.of(2 * (loglik - peak.loglik), size - len(peak.theta))
        return {"relation_fits": self._against_own_lives(test, model, peak)}

    def same_life(self) -> dict[str, ChiSquareTest]:
        """Return the test of one life against a life of its own for each level."""
        loglik, size = self._own_lives
        test = ChiSquareTest.of(2 * (loglik - self.pooled.loglik), max(size - len(self.pooled.theta), 1))
        return {"same_life": self._against_own_lives(test, self.plain, self.pooled)}

    def no_effect(self, model: Model, peak: Peak) -> dict[str, ChiSquareTest]:
        """Return the test of one life against a model's relation."""
        test = ChiSquareTest.of(2 * (peak.loglik - self.pooled.loglik), len(peak.theta) - len(self.pooled.theta))
        if self._rerun:
            test = simulated.of_gain(test, self._rerun, self.plain, self.pooled, model, peak)
        return {"same_life": self._marked(test)}

    def _against_own_lives(self, test: ChiSquareTest, simpler: Model, null: Peak) -> ChiSquareTest:
        with contextlib.suppress(NoEstimateError):
            if self._rerun:
                test = simulated.of_gain(test, self._rerun, simpler, null, *self._of_all_levels)
        return self._marked(test)


def those_that_exist(*tests: Callable[[], dict[str, ChiSquareTest]]) -> dict[str, ChiSquareTest]:
    """Return the tests whose fits all have an estimate."""
    results: dict[str, ChiSquareTest] = {}
    for test in tests:
        with contextlib.suppress(NoEstimateError):
            results |= test()
    return results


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
    units = at_risk.sum(axis=0)
    failed = failures.sum(axis=0)
    shares = at_risk / np.maximum(units, 1)
    weight = failed * np.maximum(units - failed, 0) / np.maximum(units - 1, 1)
    excess = failures.sum(axis=1) - shares @ failed
    variance = np.diag(shares @ weight) - (shares * weight) @ shares.T
    df = np.linalg.matrix_rank(variance, tol=1e-9 * max(variance.max(), 1e-9))
    if not df:
        return {}
    test = ChiSquareTest.of(excess @ np.linalg.pinv(variance, 1e-9) @ excess, df)
    if data.n_failures < FEW_FAILURES:  # it stays the textbook's, so that it agrees with other tools
        test = test.rough()
    return {"log_rank": test}

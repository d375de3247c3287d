"""Two populations with no label, or a defective share among units that never fail.

With exact ages the two-part likelihood is unbounded, and a few close failures make false peaks. The estimate is the
highest proper peak at which each part owns enough failures, and the two spreads are not far apart.
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from lifetest_core import work
from lifetest_core.caveats import Caveat, warning
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.rows import Rows
from lifetest_core.errors import NoEstimateError
from lifetest_core.fitting.likelihood import HazardLikelihood, Likelihood
from lifetest_core.fitting.maximise import maximise, proper_peak
from lifetest_core.fitting.newton import Climb, climb
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.refits import Repetition
from lifetest_core.fitting.significance import ChiSquareTest
from lifetest_core.fitting.spaces import AxisSpace, Space, columns
from lifetest_core.jets import Array, Number, Values, plain, where
from lifetest_core.laws.base import Family
from lifetest_core.laws.mixed import log_densities, parts_of
from lifetest_core.models.base import FEW_FAILURES, FEW_IN_ONE, Model
from lifetest_core.models.comparisons.edges import RUNS, SEED, rerun_for_a_test
from lifetest_core.models.lives import all_fail
from lifetest_core.text import number, percent

_LEAST_OWNED = 5.0
"""Each part must own this many failures, or a few close ages would make a false peak."""
_WIDEST_RATIO = 50.0
"""For the same reason, the two spreads must lie within this ratio."""
_LEAST_IF_CLEAR = 2.9
"""A population that stands clear of the other needs only 3 failures, less what the other's tail claims of them."""
_WINDOWS = np.array(
    [w for w in itertools.combinations(np.arange(6) / 5, 2) if w != (0, 1)]
    + [(x, x + 0.2) for x in (0.1, 0.3, 0.5, 0.7)]
)
"""The stretches of the ordered failures to which part 1 is fitted at the start."""
_LIMITED_STARTS = np.array([1.02, 1.3, 2.5, 8.0])
"""The defective share at the start, in multiples of the share that failed."""
_CLEARLY_BETTER = 12.0
"""A false peak on a few close failures gains less log-likelihood than this, within the widest ratio."""
_RIVAL = 4.0
"""A second peak within this much log-likelihood is shown, as it can forecast quite differently."""
_STIFFNESS = 20.0
"""The spike gains 1 for each failure on it as the ratio grows by e, so this holds a search within a few per cent."""
_RUNS_AT_ONCE = 20
"""The test is simulated in batches of this size, so that it can stop early."""
_ENOUGH_BEYOND = 10
"""Once so many runs are as extreme, p is at least 0.05 whatever the rest show (Besag and Clifford, 1991)."""
_MANY_ROWS = 3000


def _too_few_failures() -> NoEstimateError:
    return NoEstimateError(
        f"Too few failures: two populations need {2 * _LEAST_OWNED:.0f}, or {2 * _LEAST_IF_CLEAR:.0f} if they lie far "
        "apart. Fit one population.",
        code="too_few_failures",
    )


@dataclass(frozen=True)
class _RivalledPeak(Peak):
    """A peak, with the values and the log-likelihood of the next highest."""

    rival: tuple[Values, float] | None = None


class _FencedLikelihood(HazardLikelihood):
    """The likelihood, bent down a little past the widest ratio of the spreads, so that no search climbs the spike."""

    def of_values(self, values: Values, members: Array) -> Number:
        assert isinstance(self.model, MixtureModel)
        loglik = super().of_values(values, members)
        if not np.any(self.model.spread_ratio(values) > 2 * _WIDEST_RATIO):
            return loglik
        log_ratio = self.model.log_spread_ratio(values)
        past = log_ratio * np.sign(plain(log_ratio)) - np.log(2 * _WIDEST_RATIO)
        return loglik - where(plain(past) > 0, past * past * _STIFFNESS, 0.0)


@dataclass(frozen=True, eq=False, kw_only=True)
class MixtureModel(Model):
    """Part 1 has the shorter median. `single` is the model of one population."""

    single: Model
    limited: bool
    has_spike = True

    @property
    def family(self) -> Family:
        """The family of each part."""
        assert self.single.law.family
        return self.single.law.family

    def log_spread_ratio(self, values: Values) -> Number:
        """Return ln of the first part's σ over the last's."""
        parts = parts_of(self.single.law, values)
        return np.log(self.family.to_location_scale(parts[0][1])[1] / self.family.to_location_scale(parts[-1][1])[1])

    def spread_ratio(self, values: Values) -> Array:
        """Return the wider part's σ over the narrower's."""
        return np.exp(np.abs(self.log_spread_ratio([plain(value) for value in values])))

    def likelihood(self, space: Space, rows: Rows) -> Likelihood:
        """Return the likelihood without its spike."""
        return _FencedLikelihood(self, space, rows)

    def has_few_failures(self, rows: Rows, fixed: Mapping[str, float]) -> bool:
        """Return whether the parts have few failures each."""
        return bool(rows.n_failures < FEW_FAILURES * (2 if self.limited else 4))

    def solve(self, rows: Rows, fixed: Mapping[str, float]) -> Peak:
        """Climb from every start, and keep the highest admissible peak that beats one population."""
        if fixed.get("share") == 1:
            return self._from_the_edge(rows, fixed)
        if not self.limited and rows.n_failures < 2 * _LEAST_IF_CLEAR:
            raise _too_few_failures()
        few = self.condensed(rows, 200) if rows.width > _MANY_ROWS else rows
        one = self.single.solve(few, {})
        space = self._space(one.values, fixed)
        of_one = [np.array([[value]]) for value in one.values]
        result, heights = self._search(space, few.take(None), of_one, np.array([one.loglik]))
        likelihood = self.likelihood(space, rows)
        peaks: list[tuple[float, Peak]] = []
        for start in np.argsort(-heights[0]):
            is_higher = heights[0, start] > (-np.inf if fixed else one.loglik + 1e-6)
            if is_higher and len(peaks) < 2 and all(abs(height - heights[0, start]) > 1e-3 for height, _ in peaks):
                values = space.values(list(result.theta[:, start]))
                theta = space.theta(values if fixed else self._in_order(values))
                if peak := proper_peak(likelihood, climb(likelihood, theta[:, None], tolerance=1e-12)):
                    peaks.append((heights[0, start], peak))
        if not peaks and self.limited and "share" not in fixed:
            return self._from_the_edge(rows, fixed)
        if not peaks:
            raise self._no_peak(rows, np.max(result.value) - one.loglik)
        best, *others = (peak for _, peak in peaks)
        rival = next(((p.values, p.loglik) for p in others if p.loglik > best.loglik - _RIVAL), None)
        return _RivalledPeak(space, best.theta, best.loglik, best.hessian, best.build, rival=rival)

    def _from_the_edge(self, rows: Rows, fixed: Mapping[str, float]) -> Peak:
        one = self.single.solve(rows, {name: value for name, value in fixed.items() if name != "share"}).values
        space = AxisSpace.around(self.parameters, [1.0, *one], fixed, 1.0)
        return all_fail.peak_from_the_edge(self.likelihood(space, rows), one)

    def _no_peak(self, rows: Rows, gain: float) -> NoEstimateError:
        """Return the reason that no peak was admissible, given the most that any climb gained on one population."""
        if self.limited:
            reason = (
                "At this defective share the data do not pin down the rest. Fit with the share free, or without one."
            )
            return NoEstimateError(reason, code="no_defective_share")
        if gain > _CLEARLY_BETTER:
            return NoEstimateError(
                f"One population fits badly, but no split gives each part {_LEAST_IF_CLEAR:.0f} failures and spreads "
                f"within a ratio of {_WIDEST_RATIO:.0f}. If some units never fail, fit a defective share. If one or "
                "two failed early for a known cause, count them as suspended.",
                code="no_admissible_split",
            )
        if rows.n_failures < 2 * _LEAST_OWNED:
            return _too_few_failures()
        return NoEstimateError("No sign of a second population. Fit one population.", code="no_second_population")

    def _space(self, one: Values, fixed: Mapping[str, float]) -> Space:
        return AxisSpace.around(self.parameters, [0.5, *one, *one][: len(self.names)], fixed, 1.0)

    def _in_order(self, values: Values) -> Values:
        parts = parts_of(self.single.law, values)
        medians = [self.single.age_at(own, np.log(np.array(2.0))) for _, own in parts]
        return values if medians[0] <= medians[-1] else [parts[1][0], *parts[1][1], *parts[0][1]]

    def _starts(self, rows: Rows, one: Values) -> Values:
        """Return values by sample (rows) and start (columns). Part 1 has the mean and spread of a window of
        failures."""
        middles = (rows.intervals.lower + rows.intervals.upper) / 2
        logs = np.log(np.concatenate([rows.failed.age, middles], -1))
        weights = np.concatenate([rows.failed.weight, rows.intervals.weight], -1)
        logs, weights = (np.take_along_axis(x, np.argsort(logs, -1), -1)[:, None] for x in (logs, weights))
        failures = weights.sum(-1)
        windows = np.tile([0.0, 1.0], (len(_LIMITED_STARTS), 1)) if self.limited else _WINDOWS
        reached = np.cumsum(weights, -1) / failures[..., None]
        (low, high) = windows.T[..., None]
        inside = np.clip(reached, low, high) - np.clip(reached - weights / failures[..., None], low, high)
        inside /= inside.sum(-1, keepdims=True)
        mean = (inside * logs).sum(-1)
        z = self.family.standard.inverse(-np.log1p(-(np.arange(200) + 0.5) / 200))
        sigma = np.sqrt((inside * (logs - mean[..., None]) ** 2).sum(-1)) / z.std()
        sigma = np.maximum(sigma, self.family.to_location_scale(one)[1] / (0.6 * _WIDEST_RATIO))
        failed = failures / (failures + rows.running.weight.sum(-1, keepdims=True))
        share = np.minimum(failed * (_LIMITED_STARTS if self.limited else np.ptp(windows, axis=1)), 0.98)
        first = self.family.from_location_scale(mean - sigma * z.mean(), sigma)
        return np.broadcast_arrays(share, *map(plain, first), *map(plain, one))[: len(self.names)]

    def _search(self, space: Space, rows: Rows, one: Values, loglik: Array) -> tuple[Climb, Array]:
        """Climb from every start of every sample in a batch, given its fit of `one` population and that `loglik`.

        Returns each height too: −∞ where it is not admissible.
        """
        starts = [plain(start) for start in self._starts(rows, one)]
        samples, count = starts[0].shape
        each = rows.take(np.repeat(np.arange(samples), count))
        likelihood = self.likelihood(space, each)

        def stopping_at_the_limit(theta: Array, members: Array) -> tuple[Array, Array, Array, Array]:
            theta, value, gradient, hessian = likelihood(theta, members)
            is_out = np.ravel(self.spread_ratio(columns(space, theta)) > 1.2 * _WIDEST_RATIO)
            return (
                theta,
                value,
                np.where(is_out, 0.0, gradient),
                np.where(is_out, -np.eye(len(theta))[..., None], hessian),
            )

        result = climb(stopping_at_the_limit, space.theta([x.ravel() for x in starts]), tolerance=1e-7, max_steps=60)
        values = columns(space, result.theta)
        admissible = result.interior & np.ravel(self.spread_ratio(values) <= _WIDEST_RATIO)
        if not self.limited:
            is_clear = result.value > np.repeat(loglik, count) + _CLEARLY_BETTER
            admissible &= self._owned(values, each).min(axis=0) >= np.where(is_clear, _LEAST_IF_CLEAR, _LEAST_OWNED)
        return result, np.where(admissible, result.value, -np.inf).reshape(samples, count)

    def _owned(self, values: Values, rows: Rows) -> Array:
        """Return each part's failures: the sum, over all failures, of the chance of belonging to it."""
        base = self.single.law
        (lower, upper, counts) = rows.intervals
        exact = np.array(log_densities(base, values, rows.failed.age))
        exact = np.exp(exact - exact.max(axis=0))
        within = np.array(
            [
                share * (np.exp(-base.cumulative_hazard(own, lower)) - np.exp(-base.cumulative_hazard(own, upper)))
                for share, own in parts_of(base, values)
            ]
        )
        pairs = ((exact, rows.failed.weight), (within, counts))
        return np.sum(
            [(np.nan_to_num(chances / chances.sum(axis=0)) * weight).sum(-1) for chances, weight in pairs], axis=0
        )

    def tests(self, data: LifeData, fixed: Mapping[str, float], peak: Peak) -> dict[str, ChiSquareTest]:
        """Return the test against one population. Its statistic is not χ², so the same search is run on simulated
        tests."""
        if fixed or not (rerun := rerun_for_a_test(data, self.single)):
            return {}
        if peak.values[0] == 1:
            return {"one_population": ChiSquareTest.of(0.0, 1)}
        one = maximise(self.single, data, {})
        statistic = 2 * (peak.loglik - one.loglik)
        space = self._space(one.values, {})
        repetition = Repetition(self.single, rerun, one.space)
        beyond = 0
        used = 0
        for done in work.stages(range(0, RUNS, _RUNS_AT_ONCE)):
            if beyond > _ENOUGH_BEYOND:
                break
            used = min(done + _RUNS_AT_ONCE, RUNS)
            if runs := repetition.runs(one.values, used - done, SEED + done):
                refits = runs.refit_from(one.theta)
                heights = self._search(space, runs.rows, columns(one.space, refits.theta), refits.value)[1]
                beyond += int(np.count_nonzero(2 * (heights.max(axis=1) - refits.value) >= statistic))
        df = len(peak.theta) - len(one.theta)
        return {"one_population": ChiSquareTest(statistic, df, (1 + beyond) / (1 + used), f"{used} simulated tests")}

    def caveats(self, peak: Peak, rows: Rows) -> list[Caveat]:
        """Return a share of 1, a population with few failures, and a second peak that fits nearly as well."""
        return [*all_fail.caveats(peak), *self._of_a_small_part(peak, rows), *self._of_a_rival(peak)]

    def _of_a_small_part(self, peak: Peak, rows: Rows) -> list[Caveat]:
        if self.limited:
            return []
        with np.errstate(all="ignore"):
            fewest = round(self._owned(peak.values, rows).min())
        text = f"One population has only about {fewest} failures, so its own shape and life are rough."
        return [warning("few_failures_in_population", text)] if fewest < FEW_IN_ONE else []

    def _of_a_rival(self, peak: Peak) -> list[Caveat]:
        if not isinstance(peak, _RivalledPeak) or not peak.rival:
            return []
        (share, *own), loglik = peak.rival
        values = ", ".join(
            f"{p.label.lower()} {number(plain(x))}" for p, x in zip(self.parameters[1:], own, strict=True)
        )
        text = (
            f"A second fit is nearly as good (log-likelihood {number(peak.loglik - loglik, 2)} lower), and can "
            f"forecast quite differently: share {percent(plain(share))}, {values}."
        )
        return [warning("rival_peak", text)]

"""How many of the units still running will fail, with prediction intervals that include the fit's own error.

This is the direct bootstrap of Tian, Meng, Nordman and Meeker (2022): simulate the test at the fit, refit it, and let
the real survivors fail with the chances of that refit. Failed units are not replaced.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from lifetest_core.data.factors import UNWATCHED
from lifetest_core.errors import (
    LifeTestError,
    NoEstimateError,
    check_choice,
    check_count,
    check_number,
    check_positive,
    check_share,
)
from lifetest_core.fitting.spaces import columns
from lifetest_core.inference.calibration import RESAMPLES, SEED
from lifetest_core.inference.results import SIDES, Band
from lifetest_core.jets import Array, Values
from lifetest_core.models import Model
from lifetest_core.models.base import FEW_FAILURES

if TYPE_CHECKING:
    from lifetest_core.inference.fits import Fit

_QUICK_ROWS, _SLOW_ROWS, _SLOW_RUNS = 300, 150, 1024
"""Tests are refitted if they have at most so many failures or inspections, and slow models in fewer runs. With more
failures the estimates are as good as normal, and are drawn from that law instead."""
_MOST_COHORTS = 100
"""For the intervals, survivors with like chances are merged into this many cohorts. The expected count takes all."""
_BLOCK = 512


@dataclass(frozen=True)
class Refits:
    """Values that the parameters could have been estimated at, as points by column, and how they were found."""

    theta: Array
    method: str
    doubts: tuple[str, ...] = ()


def refits(fit: Fit) -> Refits:
    """Return the estimates from simulated tests. Those with under two failures, or no estimate, are left out."""
    model, peak, repetition = fit.model, fit.peak, fit.repetition()
    is_quick = model.refits_quickly or peak.likelihood.is_concave
    width = fit.rows.found.weight.size if fit.data.has_intervals and fit.data.n_failures < 2000 else fit.data.n_failures
    if repetition and model.is_regular and width <= (_QUICK_ROWS if is_quick else _SLOW_ROWS):
        size = RESAMPLES if is_quick else _SLOW_RUNS
        if runs := repetition.runs(peak.values, size, SEED, least_failures=min(2, fit.data.n_failures)):
            result = runs.refit_near(peak, tolerance=1e-4, max_steps=25)
            if np.count_nonzero(result.settled) >= size / 4:
                return Refits(result.theta[:, result.settled], "bootstrap")
    noise = np.linalg.cholesky(peak.covariance) @ np.random.default_rng(SEED).standard_normal(
        (len(peak.theta), RESAMPLES)
    )
    doubt = "This test cannot be refitted by simulation, and with few failures the interval is only rough."
    return Refits(peak.theta[:, None] + noise, "large-sample", (doubt,) * (fit.data.n_failures < FEW_FAILURES))


@dataclass(frozen=True)
class Fleet:
    """Cohorts of `units` at `ages`, which enter service after `delays`. A warranty `limit` caps every age."""

    ages: Array
    units: Array
    delays: Array
    codes: Array | None
    limit: float

    @classmethod
    def of(cls, fit: Fit, limit: float | None, shipments: Mapping[float, int] | None) -> Fleet:
        """Return the units still running, with those to be shipped."""
        data, strata = fit.data, fit.model.strata
        if not isinstance(shipments or {}, Mapping):
            raise LifeTestError("Give shipments as a mapping from the time of shipping to the units, such as {0: 100}.")
        delays = [check_number("The time of a shipment", when) for when in shipments or {}]
        sizes = [check_count("A shipment's units", units, 0) for units in (shipments or {}).values()]
        if min(delays, default=0) < 0 or (delays and not fit.model.has_one_life):
            raise LifeTestError("Shipments must lie in the future, and need a model in which all units are alike.")
        running = ~data.failed & (data.counts > 0)
        if not running.any() and not any(sizes):
            raise LifeTestError("No unit is still running, so there is nothing to forecast. Add future shipments.")
        unwatched = data.factors[UNWATCHED][running] if UNWATCHED in data.factors else 0.0
        return cls(
            np.append(data.lower[running] + unwatched, np.zeros(len(sizes))),
            np.append(data.counts[running], sizes),
            np.append(np.zeros(np.count_nonzero(running)), delays),
            None if strata is None else np.append(strata[running], np.zeros(len(sizes), int)),
            np.inf if limit is None else check_positive("The warranty limit", limit),
        )

    def hazards(self, model: Model, values: Values, ends: Array) -> Array:
        """Return the hazard that each cohort (last axis) meets from now until each of the `ends` (first axis)."""
        hazards = model.for_rows(self.codes)
        ages = (np.minimum(self.ages + np.maximum(end - self.delays, 0.0), self.limit) for end in (0.0, *ends))
        now, *later = (hazards.cumulative_hazard(values, age) for age in ages)
        return np.maximum(np.array(later) - now, 0.0)

    def merged(self, met: Array) -> tuple[Fleet, Array]:
        """Return few cohorts that stand for all, given each one's hazard to come, and each row's place among them."""
        if len(met) <= _MOST_COHORTS:
            return self, np.arange(len(met))
        order = np.argsort(met)
        weight = (self.units * (met / (self.units @ met or 1.0) + 1 / self.units.sum()))[order]
        place = np.empty(len(met), int)
        _, first, place[order], sizes = np.unique(
            (np.cumsum(weight) / weight.sum() * (_MOST_COHORTS - 1)).astype(int),
            return_index=True,
            return_inverse=True,
            return_counts=True,
        )
        middle = order[first + sizes // 2]
        codes = None if self.codes is None else self.codes[middle]
        return Fleet(self.ages[middle], np.bincount(place, self.units), self.delays[middle], codes, self.limit), place


@dataclass(frozen=True, eq=False)
class Failures:
    """The failures expected by each of the `ends`, and drawn ones by end (rows) and run (columns)."""

    ends: Array
    expected: Array
    drawn: Array
    method: str
    doubts: tuple[str, ...]

    def totals(self, *, level: float = 0.95, side: str = "two-sided") -> Band:
        """Return the failures from now until each end."""
        return self._band(self.expected, self.drawn, level, side)

    def periods(self, *, level: float = 0.95, side: str = "two-sided") -> Band:
        """Return the failures between one end and the next. Their bounds do not add up to those of the total."""
        return self._band(np.diff(self.expected, prepend=0), np.diff(self.drawn, axis=0, prepend=0), level, side)

    def _band(self, expected: Array, drawn: Array, level: float, side: str) -> Band:
        tail = (1 - check_share("The level", level)) / (2 if check_choice("side", side, SIDES) == "two-sided" else 1)
        ordered, runs = np.sort(drawn, axis=1) * 1.0, drawn.shape[1]
        lower = ordered[:, min(int(tail * runs), runs - 1)] * (side != "upper")
        upper = ordered[:, max(int(np.ceil((1 - tail) * runs)) - 1, 0)] + (np.inf if side == "lower" else 0.0)
        doubts = (
            *self.doubts,
            *["This level is too high for the number of simulated runs, so the ends are too near."] * (tail * runs < 2),
        )
        return Band(
            self.ends,
            expected,
            lower,
            upper,
            level,
            side,
            self.method,
            dict.fromkeys(range(len(expected)) if doubts else (), doubts),
        )


@np.errstate(all="ignore")
def forecast(fit: Fit, ends: Array, limit: float | None, shipments: Mapping[float, int] | None) -> Failures:
    """Return the failures from now until each of some rising times."""
    if not fit.is_reached:
        raise NoEstimateError(
            "Some levels have only a bound on their life, so their failures cannot be forecast.", code="only_bounds"
        )
    fleet = Fleet.of(fit, limit, shipments)
    met = fleet.hazards(fit.model, fit.values, ends)
    failing = -np.expm1(-met) * fleet.units
    few, place = fleet.merged(met[-1])
    # Scale each merged cohort's hazard, so that at the fit it expects just what its rows do.
    wanted = -np.log1p(-np.minimum(np.array([np.bincount(place, row) for row in failing]) / few.units, 1 - 1e-16))
    own = few.hazards(fit.model, fit.values, ends)
    rng, drawn, theta = np.random.default_rng(SEED), [], fit.refits.theta
    for start in range(0, RESAMPLES, _BLOCK):
        values = columns(fit.peak.space, theta[:, np.arange(start, start + _BLOCK) % theta.shape[1]])
        hazards = few.hazards(fit.model, values, ends)
        hazards = np.where((own > 0)[:, None], hazards * (wanted / own)[:, None], np.maximum(hazards, wanted[:, None]))
        hazards = np.minimum(hazards[:, ~np.isnan(hazards).any(axis=(0, 2))], 700)
        left, counts = np.tile(few.units.astype(np.int64), (hazards.shape[1], 1)), []
        for step in np.maximum(np.diff(hazards, axis=0, prepend=0.0), 0.0):
            counts.append(rng.binomial(left, -np.expm1(-step)))
            left = left - counts[-1]
        drawn.append(np.cumsum(np.sum(counts, axis=2), axis=0))
    return Failures(ends, failing.sum(axis=1), np.concatenate(drawn, axis=1), fit.refits.method, fit.refits.doubts)

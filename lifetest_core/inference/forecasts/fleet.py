"""The units whose failures are forecast: those still running, and those to be shipped."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifetest_core.data.factors import UNWATCHED
from lifetest_core.data.life_data import LifeData
from lifetest_core.errors import LifeTestError, check_count, check_number, check_positive
from lifetest_core.jets import Array, Number, Values, linear
from lifetest_core.models import Model
from lifetest_core.models.clocks.base import Profiled
from lifetest_core.models.regression import formulas
from lifetest_core.text import number

_MOST_COHORTS = 100
"""For the intervals, survivors with like chances are merged into this many cohorts. The expected count takes all."""
_NEW = 1e-300
"""The age of a unit that has just been shipped. At 0 itself, the derivatives of a hazard do not exist."""


@dataclass(frozen=True)
class Fleet:
    """Cohorts of `units` at `ages`, which enter service after `delays`. A warranty `limit` caps every age."""

    ages: Array
    units: Array
    delays: Array
    codes: Array | None
    limit: float

    @classmethod
    def of(cls, data: LifeData, model: Model, limit: float | None, shipments: Mapping[float, int] | None) -> Fleet:
        """Return the units still running, with those to be shipped."""
        strata = model.strata
        if not isinstance(shipments or {}, Mapping):
            raise LifeTestError("Give shipments as a mapping from the time of shipping to the units, such as {0: 100}.")
        delays = [check_number("The time of a shipment", when) for when in shipments or {}]
        sizes = [check_count("A shipment's units", units, 0) for units in (shipments or {}).values()]
        if min(delays, default=0) < 0 or (delays and not model.has_one_life):
            raise LifeTestError("Shipments must lie in the future, and need a model in which all units are alike.")
        running = ~data.failed & (data.counts > 0)
        if not running.any() and not any(sizes):
            raise LifeTestError("No unit is still running, so there is nothing to forecast. Add future shipments.")
        unwatched = data.factors[UNWATCHED][running] if UNWATCHED in data.factors else 0.0
        ages = data.lower[running] + unwatched
        codes = np.zeros(len(ages), int) if strata is None else strata[running]
        cohorts = pd.Series(data.counts[running]).groupby([ages, codes]).sum()  # the same, listed or counted
        ages, codes = (cohorts.index.get_level_values(level).to_numpy() for level in (0, 1))
        return cls(
            np.append(ages, np.zeros(len(sizes))),
            np.append(cohorts.to_numpy(), sizes),
            np.append(np.zeros(len(ages)), delays),
            None if strata is None else np.append(codes, np.zeros(len(sizes), int)),
            np.inf if limit is None else check_positive("The warranty limit", limit),
        )

    def ages_at(self, times: Array) -> Array:
        """Return each cohort's age (last axis) at some times from now, as far as its failures count."""
        return np.minimum(self.ages + np.maximum(times[..., None] - self.delays, 0.0), self.limit)

    def check_profiles_reach(self, model: Model, end: float) -> None:
        """Raise if a unit would run past the last step of its profile, where its stress is not known."""
        for _, formula, _ in formulas(model)[:1]:
            if isinstance(formula.clock, Profiled) and not formula.clock.goes_on and self.codes is not None:
                last = formula.clock.last_ages[self.codes]
                for cohort in np.flatnonzero(self.ages_at(np.array(end)) > last * (1 + 1e-9)):
                    raise LifeTestError(
                        f"{formula.level_name(self.codes[cohort])} ends at {number(last[cohort], 6)}, before this "
                        "forecast does. Add a step, or let the profiles hold or repeat.",
                        code="past_the_profile",
                    )

    def failing(self, model: Model, values: Values, starts: Array, ends: Array) -> Number:
        """Return each cohort's expected failures (last axis) between some pairs of times from now."""
        codes = None if self.codes is None else np.tile(self.codes, ends.shape[-1])
        hazards = model.for_rows(codes)

        def met(times: Array) -> Number:
            ages = self.ages_at(times).reshape(*times.shape[:-1], -1)
            return hazards.cumulative_hazard(values, np.maximum(ages, _NEW))

        now, at_start, at_end = met(0 * ends), met(starts), met(ends)
        chances = -np.exp(now - at_start) * np.expm1(at_start - at_end)
        return linear(chances, lambda d: d.reshape(*d.shape[:-1], -1, len(self.units)) * self.units)

    def merged(self, met: Array) -> Fleet:
        """Return few cohorts that stand for all, given each one's chance of failing."""
        if len(met) <= _MOST_COHORTS:
            return self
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
        return Fleet(self.ages[middle], np.bincount(place, self.units), self.delays[middle], codes, self.limit)

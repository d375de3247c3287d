"""Constant failure rates, one for each condition."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from lifetest_core.caveats import Caveat, warning
from lifetest_core.data.designs import Design, FailureStops
from lifetest_core.data.rows import Rows
from lifetest_core.errors import NoEstimateError
from lifetest_core.fitting.likelihood import Likelihood, RateLikelihood, Tally
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.quantity import Derive
from lifetest_core.fitting.spaces import Space
from lifetest_core.jets import Array, Number, Values, plain, where
from lifetest_core.laws.base import Parameter, Rough
from lifetest_core.lazy import lazy
from lifetest_core.models import exact_bounds, existence
from lifetest_core.models.base import FEW_IN_ONE, Model
from lifetest_core.models.lives.exposure import ExposureModel
from lifetest_core.text import listed


@dataclass(frozen=True)
class RateModel(ExposureModel):
    """The exponential law, where the two links coincide and everything has a closed form."""

    link = "switching"
    refits_quickly = True

    @lazy
    def _slot(self) -> int:
        return 0

    @lazy
    def parameters(self) -> tuple[Parameter, ...]:
        """One rate for each condition."""
        return Model(self.law, self.schedule).parameters

    def split(self, values: Values) -> tuple[Values, list[Number]]:
        """Return the values of R₀, and the speed at which each condition uses up life."""
        return [1.0], list(values)

    def harsher(self, factor: Array) -> tuple[Model, Derive]:
        """Return the same model, with the first rate raised."""
        return self, lambda values: [values[0] * factor, *values[1:]]

    def log_hazard(self, values: Values, ages: Array) -> Number:
        """Return ln h."""
        return np.log(self.paced(values)[2].speed(ages))

    def starts(self, rows: Rows, rough: Rough) -> list[Values]:
        """Return the closed form."""
        return [list(Tally.of_rows(rows, self.schedule, self.phases).closed_form()[:, 0])]

    def likelihood(self, space: Space, rows: Rows) -> Likelihood:
        """Return the likelihood of the failures and the exposure in each condition."""
        inspections = (*rows.intervals[:2], *(rows.codes or ())[3:])
        if rows.is_batch and any(np.any(column != column[:1]) for column in inspections):  # none in common
            return super().likelihood(space, rows)
        return RateLikelihood(space, Tally.of_rows(rows, self.schedule, self.phases))

    def condensed(self, rows: Rows, bins: int) -> Rows:
        """Return the rows: their tally is short already."""
        return rows

    def ran_away(self, values: Values, loose: Sequence[Parameter], rough: Rough) -> NoEstimateError:
        """Return the error for counts that cannot tell the conditions apart."""
        return existence.ran_away(self, values, loose, rough, "Fit without the schedule, or record exact ages")

    def estimable(self, rows: Rows, fixed: Mapping[str, float]) -> Rows:
        """Return every simulated test: a rate of 0 is an estimate."""
        return rows

    def _most_failures(self, rows: Rows) -> tuple[Array, Array]:
        """Return the most failures that each condition can have had, and its exposure."""
        tally = Tally.of_rows(rows, self.schedule, self.phases)
        return tally.events[:, 0] + (tally.spans > 0) @ tally.counts[0], tally.exposure[:, 0]

    def exact_bounds(
        self, rows: Rows, design: Design | None, fixed: Mapping[str, float], peak: Peak
    ) -> exact_bounds.ExactBounds | None:
        """Return χ² bounds for one rate on type II data, and otherwise the bound on each rate with no failure."""
        if isinstance(design, FailureStops) and not self.is_scheduled:
            return exact_bounds.one_parameter(int(rows.n_failures), lambda ratio: [peak.values[0] * ratio])
        failures, exposure = self._most_failures(rows)
        return exact_bounds.zero_rates({int(c): exposure[c] for c in np.flatnonzero(failures == 0)})

    def has_few_failures(self, rows: Rows, fixed: Mapping[str, float]) -> bool:
        """Return whether failures are few in all, or for any one free rate."""
        counts = zip(self._most_failures(rows)[0], self.names, strict=True)
        return super().has_few_failures(rows, fixed) or any(n < FEW_IN_ONE for n, name in counts if name not in fixed)

    def is_pivotal(self, design: Design | None, fixed: Mapping[str, float]) -> bool:
        """Return whether there is one rate, and the test stops at failures."""
        return isinstance(design, FailureStops) and not self.is_scheduled

    def caveats(self, peak: Peak, rows: Rows) -> list[Caveat]:
        """Return the conditions in which nothing failed."""
        quiet = listed((p.condition or 0) + 1 for p in self._at_zero(peak))
        text = f"Nothing failed in condition {quiet}, so its rate is 0 with only an upper bound."
        return [warning("estimate_on_edge", text)] if quiet else []

    def failure_shares(self, values: Values) -> list[Number]:
        """Return the chance that a unit fails in each condition."""
        pairs = zip(values, self.time_lived(values), strict=True)
        return [where(plain(rate) > 0, rate * time, 0.0) for rate, time in pairs]

    def failures_until(self, values: Values, ends: Array) -> Array:
        """Return the chance of failing in each condition (rows) by each end (columns)."""
        finite = np.isfinite(ends)
        lived = np.array(self.time_lived(values, np.where(finite, ends, 0.0)))
        lived[:, ~finite] = np.reshape([plain(time) for time in self.time_lived(values)], (-1, 1))
        return np.nan_to_num(np.array(values)[:, None] * lived)

    def time_lived(self, values: Values, until: Array | None = None) -> list[Number]:
        """Return the expected time lived in each condition, in all or up to the finite ages `until`.

        In one pass through the parts, part c is reached with chance q₁⋯q_{c−1} and then lived for (1 − q_c)/rate_c,
        where q_c = exp(−rate_c·T_c). The cycles form a geometric series.
        """
        schedule = self.schedule
        if until is None:
            lived, hazard = self._one_pass(values, schedule.lengths)
            if not schedule.repeats:
                return lived
            return [where(plain(part) > 0, part / -np.expm1(-hazard), 0.0) for part in lived]
        cycles = schedule.cycles_before(until)
        partial, _ = self._one_pass(values, schedule.time_in(until - cycles * schedule.period))
        if not schedule.repeats:
            return partial
        lived, hazard = self._one_pass(values, schedule.lengths)
        repeats = cycles * special.exprel(-cycles * hazard) / special.exprel(-hazard)
        return [whole * repeats + last * np.exp(-cycles * hazard) for whole, last in zip(lived, partial, strict=True)]

    @staticmethod
    def _one_pass(rates: Values, lengths: Values) -> tuple[list[Number], Number]:
        lived = []
        hazard: Number = 0.0
        for rate, length in zip(rates, lengths, strict=True):
            endless = np.isinf(length)
            met = rate * np.where(endless, 0.0, plain(length))
            time = 1 / rate if np.all(endless) else length * special.exprel(-met)
            lived.append(where(endless & (plain(rate) == 0), np.inf, np.exp(-hazard) * time))
            hazard = hazard + met
        return lived, hazard

"""What a design is expected to show: failures by condition, and Fisher information.

Under every design the expected number at risk is Y(t) = W(t)·R(t), where W is a step function that falls when units
leave. With g = ∂ln h/∂θ, the information is ∫ Y·h·g·gᵀ dt, summed over the causes, when times are known. When
failures are only counted it is Σ Y(a)·(∂Δ)(∂Δ)ᵀ/expm1(Δ) over the intervals, with Δ = H(b) − H(a).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lifetest_core.data.designs import Batches, Design, FailureStops
from lifetest_core.data.rows import Ages, Rows, Spans
from lifetest_core.fitting.protocols import Simulator
from lifetest_core.fitting.simulation import coarsened
from lifetest_core.jets import Array, Number, log_sum, plain, unpack, variables, where
from lifetest_core.lazy import lazy
from lifetest_core.quadrature import gauss_rule

_HAZARD_EDGES = np.concatenate([[0.0], 2.0 ** np.arange(-50, 3), np.arange(6, 42, 3)])
_PANELS_OF_AN_INTERVAL = np.append(0.0, 4.0 ** np.arange(-12, 1))
"""They shrink towards its start, where at age 0 a hazard may be infinite."""
_LAST_HAZARD = 21.0
"""Past this, a share of 1e-9 is left, and its switches are not listed."""


@dataclass(frozen=True)
class Outlook:
    """A design at given parameter values."""

    model: Simulator
    values: Sequence[float]
    design: Design

    def _hazard(self, ages: Array) -> Array:
        finite = np.isfinite(ages)
        return np.where(finite, plain(self.model.cumulative_hazard(self.values, np.where(finite, ages, 1.0))), np.inf)

    @lazy
    def _steps(self) -> tuple[Array, Array, bool]:
        """The ages at which W falls, W just before each, and whether planned removals had to be capped."""
        design = coarsened(self.design, 4000)
        if isinstance(design, Batches):
            sizes = (design.sizes.sum() + design.loose.sum()) * design.shares if len(design.shares) else design.sizes
            return design.ends, np.cumsum(sizes[::-1])[::-1], False
        if isinstance(design, FailureStops):
            after = design.units - design.ranks - np.cumsum(design.removed) + design.removed
            before = after + np.diff(design.ranks, prepend=0.0)
            hazard = np.cumsum(np.log(before / after))
            ages = np.where(np.isinf(hazard), np.inf, self.model.age_at(self.values, np.minimum(hazard, 700)))
            return ages, before * np.exp(np.append(0.0, hazard[:-1])), False
        taken = np.where(design.removed == 0, 0.0, design.removed * np.exp(np.minimum(self._hazard(design.ages), 600)))
        level = design.units - np.append(0.0, np.cumsum(taken[:-1]))
        shortfall = np.minimum.accumulate(np.minimum(level, 0.0))
        return design.ages, level - shortfall, bool(shortfall[-1] < 0)

    @property
    def removals_capped(self) -> bool:
        """Whether the planned removals outrun the expected survivors."""
        with np.errstate(all="ignore"):
            return self._steps[2]

    def _level(self, ages: Array) -> Array:
        ends, level, _ = self._steps
        return np.append(level, 0.0)[np.searchsorted(ends, ages)]

    @lazy
    def _panels(self) -> tuple[Array, Array, Array]:
        """Edges on the scale of H between which nothing jumps, with W and the condition of each panel."""
        ends = self._steps[0]
        horizon = float(min(ends[-1], np.ravel(self.model.age_at(self.values, np.array([_LAST_HAZARD])))[0]))
        if self.model.is_scheduled and np.isinf(horizon):  # a defective law, followed for good
            horizon = float(np.ravel(self.model.late_start)[0]) + 1
        switches = self.model.schedule.switches(horizon) if self.model.is_scheduled else ends[:0]
        hazard = self._hazard(np.concatenate([ends, switches]))
        last = hazard[len(ends) - 1]
        if self.model.law.never_failing and not self.model.is_scheduled:
            last = min(last, -np.log(self.model.law.never_failing(self.values)))
        edges = np.unique(np.minimum(np.concatenate([hazard, _HAZARD_EDGES]), min(last, _HAZARD_EDGES[-1])))
        middle = self.model.age_at(self.values, (edges[:-1] + edges[1:]) / 2)
        return edges, self._level(middle), self.model.schedule.condition_at(middle)

    @lazy
    def _failures_in_closed_form(self) -> Array | None:
        ends, level, _ = self._steps
        failing = self.model.failures_until(self.values, ends)
        return None if failing is None else np.diff(failing, prepend=0.0) @ level

    @lazy
    def failures(self) -> Array:
        """The expected number of failures in each condition."""
        model = self.model
        with np.errstate(all="ignore"):
            if self._failures_in_closed_form is not None:
                return self._failures_in_closed_form
            edges, level, condition = self._panels
            failing = level * np.exp(-edges[:-1]) * -np.expm1(-np.diff(edges))
            return np.bincount(condition, failing, model.schedule.n_conditions)

    def information(self) -> Array:
        """Return the expected information about all the parameters."""
        design = self.design
        with np.errstate(all="ignore"):
            if isinstance(design, Batches) and design.inspected_once:
                return self._from_counts(np.zeros(len(design.ends)), design.ends, design.sizes)
            if design.inspections is not None:
                lower, upper = design.inspections[:-1], design.inspections[1:]
                return self._from_counts(lower, upper, self._level((lower + upper) / 2))
            if self._failures_in_closed_form is not None:  # constant rates
                return np.diag(self.failures / np.square(self.values))
            ages, weights = self._failure_ages()
            return np.sum([(slopes * weights * share) @ slopes.T for share, slopes in self._by_cause(ages)], axis=0)

    def _by_cause(self, ages: Array) -> list[tuple[Array, Array]]:
        """Return, for each cause that a test records, its share of the failures at some ages and ∂ln h/∂θ there."""
        jets = self.model.causes_recorded(variables(self.values), ages)
        causes = [unpack(jet, len(self.values), len(ages))[:2] for jet in jets]
        of_all = log_sum([log_hazard for log_hazard, _ in causes])
        return [
            (np.nan_to_num(np.exp(log_hazard - of_all), nan=1.0), np.where(np.isfinite(slopes), slopes, 0.0))
            for log_hazard, slopes in causes
        ]

    def _from_causes(self, lower: Array, upper: Array, level: Array) -> Array:
        """Return what the causes add to counts: the variance, between causes, of the score of a failure's interval."""
        information = np.zeros((len(self.values),) * 2)
        if len(self.model.causes_recorded(self.values, upper)) == 1:
            return information
        for start, end, units in zip(lower, upper, level, strict=True):
            switches = self.model.schedule.switches(end)
            edges = np.concatenate([start + (end - start) * _PANELS_OF_AN_INTERVAL, switches[switches > start]])
            ages, weights = gauss_rule(np.unique(edges))
            met, of_met, _ = unpack(
                self.model.cumulative_hazard(variables(self.values), ages), len(self.values), len(ages)
            )
            failing = units * weights * np.exp(self.model.log_hazard(self.values, ages) - met)
            causes = self._by_cause(ages)
            counts = np.array([failing @ share for share, _ in causes])
            slopes = np.array([(own - of_met) @ (failing * share) for share, own in causes])
            scores = np.nan_to_num(slopes / counts[:, None] - slopes.sum(axis=0) / counts.sum())
            information += (scores.T * counts) @ scores
        return information

    def _failure_ages(self) -> Ages:
        edges, level, _ = self._panels
        hazard, weights = gauss_rule(edges)
        weights = weights * np.exp(-hazard) * np.repeat(level, len(hazard) // max(len(level), 1))
        return Ages(self.model.age_at(self.values, hazard), weights)

    def expected_rows(self) -> Rows:
        """Return the average outcome of a test that ends at a set age, as rows with fractional counts."""
        with np.errstate(all="ignore"):
            ends, level, _ = self._steps
            running = Ages(ends, -np.diff(level, append=0.0) * np.exp(-self._hazard(ends)))
            none = ends[:0]
            grid = self.design.inspections
            if grid is None:
                return Rows(self._failure_ages(), running, Ages(none, none), Spans(none, none, none))
            surviving = np.exp(-np.where(grid > 0, self._hazard(grid), 0.0))
            failing = self._level((grid[:-1] + grid[1:]) / 2) * -np.diff(surviving)
            return Rows(Ages(none, none), running, Ages(none, none), Spans(grid[:-1], grid[1:], failing))

    def _from_counts(self, lower: Array, upper: Array, level: Array) -> Array:
        values: list[Number] = list(variables(self.values))
        start = where(lower > 0, self.model.cumulative_hazard(values, lower), 0.0)
        met, slopes, _ = unpack(self.model.cumulative_hazard(values, upper) - start, len(values), len(upper))
        weights = np.where(met > 0, level * np.exp(-np.where(lower > 0, self._hazard(lower), 0.0)) / np.expm1(met), 0.0)
        return (slopes * weights) @ slopes.T + self._from_causes(lower, upper, level)

    def covariance(self, free: Sequence[int]) -> Array:
        """Return the expected covariance of the `free` parameters: NaN for those that the design cannot determine."""
        information = self.information()[np.ix_(free, free)]
        scale = np.sqrt(np.diag(information))
        known = np.flatnonzero(np.isfinite(scale) & (scale > 0))
        covariance = np.full(information.shape, np.nan)
        block = np.ix_(known, known)
        scaled = information[block] / np.outer(scale[known], scale[known])
        if len(known) and np.linalg.eigvalsh(scaled)[0] > 1e-12:
            covariance[block] = np.linalg.inv(scaled) / np.outer(scale[known], scale[known])
        return covariance

"""Step-stress tests. A unit uses up its life at the speed exp(−μ) of the stress that it is under (Nelson, 1990)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.rows import Rows
from lifetest_core.data.schedules import SWITCH_TOLERANCE
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.fitting.likelihood import HazardLikelihood, Likelihood
from lifetest_core.fitting.linear import LinearSpace
from lifetest_core.fitting.maximise import proper_peak
from lifetest_core.fitting.newton import climb
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.significance import ChiSquareTest
from lifetest_core.fitting.spaces import Space
from lifetest_core.jets import Array, Number, Values, linear, look_up, running_total
from lifetest_core.laws.location_scale import WEIBULL
from lifetest_core.models.base import Progress
from lifetest_core.models.hazards import Hazards
from lifetest_core.models.stress_model import StressModel
from lifetest_core.text import number

_LIFE_RANGES = (2.0, 0.3, 6.0, 15.0, 40.0, -2.0)
"""The likelihood is not concave, so the climb starts from several slopes: these are ln(longest life/shortest life)
over the tested stresses. Powers near 20 are usual for insulation."""
_START_SPREADS = (1.0, 0.3)


@dataclass(frozen=True, eq=False)
class StepTable:
    """A row of steps for each level. Shorter profiles are padded with steps of no length."""

    starts: Array
    lengths: Array
    is_on: Array
    last: Array
    """Each level's last real step."""
    repeats: bool

    @property
    def period(self) -> Array:
        """The age at which each level's last step ends."""
        return self.lengths.sum(axis=1)

    def place(self, codes: Array, ages: Array) -> tuple[Array, Array, Array]:
        """Return the whole repeats before each age, its step in the flattened table, and the time spent in that."""
        codes, ages = np.broadcast_arrays(codes, ages)
        laps = np.zeros(ages.shape)
        if self.repeats:
            laps = np.maximum(np.ceil(ages * (1 - SWITCH_TOLERANCE) / self.period[codes]) - 1, 0.0)
        within = ages - laps * self.period[codes] if self.repeats else ages
        passed = ((within - ages * SWITCH_TOLERANCE)[..., None] > self.starts[codes][..., 1:]).sum(-1)
        index = codes * self.starts.shape[1] + np.minimum(passed, self.last[codes])
        return laps, index, within - self.starts.ravel()[index]


@dataclass(frozen=True, eq=False, kw_only=True)
class _Stepped(Hazards):
    """The hazards of rows on given profiles."""

    model: StepStressModel
    codes: Array

    def _unit_law(self, values: Values) -> Values:
        assert self.law.family
        return self.law.family.from_location_scale(np.float64(0.0), self.model.split(values)[1])

    def log_hazard(self, values: Values, ages: Array) -> Number:
        used, speed = self.model.exposure(values, self.codes, ages)
        return self.law.log_hazard(self._unit_law(values), used) + np.log(speed)

    def cumulative_hazard(self, values: Values, ages: Array) -> Number:
        return self.law.cumulative_hazard(self._unit_law(values), self.model.exposure(values, self.codes, ages)[0])

    def age_at(self, values: Values, hazard: Array) -> Array:
        steps, code = self.model.steps, int(self.codes)
        own = (code, slice(steps.last[code] + 1))
        speeds = self.model.speeds_of_steps(values).reshape(steps.starts.shape)[own]
        used = speeds * np.where(np.isinf(steps.lengths[own]), 0.0, steps.lengths[own])
        left, before, age = self.law.age_at(self._unit_law(values), hazard), running_total(used), 0.0
        if steps.repeats:
            laps = np.maximum(np.ceil(left / used.sum()) - 1, 0.0)
            left, age = left - laps * used.sum(), laps * steps.period[code]
        step = np.maximum(np.searchsorted(before, left) - 1, 0)
        return age + steps.starts[own][step] + (left - before[step]) / speeds[step]


@dataclass(frozen=True, eq=False, kw_only=True)
class StepStressModel(StressModel):
    """Each level is a profile. `design` and `offset` have a row for each step of the flattened table."""

    steps: StepTable

    def level_name(self, code: int) -> str:
        """Return a profile's name."""
        return f"Profile {self.levels.label(code)}".strip()

    def speeds_of_steps(self, values: Values) -> Number:
        """Return how fast each step uses up life."""
        return np.exp(-self.location(values, self.design, self.offset)) * self.steps.is_on.ravel()

    def exposure(self, values: Values, codes: Array, ages: Array) -> tuple[Number, Number]:
        """Return the share of one scale that each row has used up, and its speed then."""
        steps, speeds = self.steps, self.speeds_of_steps(values)
        laps, index, spent = steps.place(codes, ages)
        in_steps = speeds * np.where(np.isinf(steps.lengths), 0.0, steps.lengths).ravel()

        def by_level(flat: Array) -> Array:
            return flat.reshape(*flat.shape[:-1], *steps.starts.shape)

        before = linear(in_steps, lambda flat: running_total(by_level(flat)).reshape(flat.shape))
        speed = look_up(speeds, index)
        used = look_up(before, index) + speed * spent
        if steps.repeats:
            used = (
                used
                + look_up(linear(in_steps, lambda flat: by_level(flat).sum(-1)), index // steps.starts.shape[1]) * laps
            )
        return used, speed

    def for_rows(self, codes: Array | None) -> Hazards:
        """Return the hazards of rows on these profiles."""
        assert codes is not None
        return _Stepped(self.law if self.law.family else WEIBULL, model=self, codes=codes)

    def likelihood(self, space: Space, rows: Rows) -> Likelihood:
        """Return the general likelihood."""
        return HazardLikelihood(self, space, rows)

    def condensed(self, rows: Rows, bins: int) -> Rows:
        """Return the rows as they are, since each profile has its own steps."""
        return rows

    def check(self, rows: Rows, fixed: Mapping[str, float]) -> None:
        """Raise also where a unit failed while it was off."""
        super().check(rows, fixed)
        assert rows.codes
        is_off = ~self.steps.is_on.ravel()[self.steps.place(rows.codes.failed, rows.failed.age)[1]]
        for age, code in zip(rows.failed.age[is_off], rows.codes.failed[is_off], strict=True):
            raise DataError(
                f"{self.level_name(code)} is off at age {number(age, 6)}, where a unit failed. Correct the age or "
                "the profile."
            )

    def solve(self, rows: Rows, fixed: Mapping[str, float]) -> Peak:
        """Climb from several slopes, and keep the highest proper maximum."""
        centre, basis, sigma = self.space_for(self.design[self.steps.is_on.ravel()], fixed)
        spreads = [sigma] if sigma else _START_SPREADS
        starts = [
            self._start(rows, centre, np.abs(basis).sum(1) > 0, reach, spread)
            for reach in _LIFE_RANGES
            for spread in spreads
        ]
        space = LinearSpace(np.array(self.split(starts[0])[0]), basis, spreads[0], sigma is None, self.join, self.split)
        likelihood = self.likelihood(space, rows)
        result = climb(likelihood, space.theta(list(np.array(starts).T)), tolerance=1e-13, max_steps=200)
        if peak := proper_peak(likelihood, result):
            return peak
        raise NoEstimateError(
            "These profiles and failures cannot tell the effect of stress from the shape, as when every failure falls "
            "in one step. Fix the shape or the coefficient of stress."
        )

    def _start(self, rows: Rows, held: Array, is_free: Array, reach: float, sigma: float) -> Sequence[float]:
        """Return values whose lives span `reach` over each stress, and that expect the failures seen."""
        assert rows.codes
        signs = np.array([term.harmful_sign if term else 0 for term in self.relation.owners])
        spans = np.ptp(self.design[self.steps.is_on.ravel()], axis=0)
        beta = np.where(is_free, reach * signs / np.where(spans > 0, spans, 1.0), held)
        if is_free[0]:
            beta[0] = -np.min(self.design @ beta + self.offset)
            ages = np.concatenate([rows.failed.age, rows.running.age, rows.found.upper])
            codes = np.concatenate([rows.codes.failed, rows.codes.running, rows.codes.found])
            weights = np.concatenate([rows.failed.weight, rows.running.weight, rows.found.weight])
            used = self.exposure(self.join(list(beta), sigma), codes, ages)[0]
            beta[0] += np.log(used.max()) + sigma * np.log(
                weights @ (used / used.max()) ** (1 / sigma) / rows.n_failures
            )
        return self.join(list(beta), sigma)

    def cautions(self, peak: Peak, rows: Rows) -> list[str]:
        """Return the warnings about a single profile, and about life that rises with stress."""
        alone = "With one profile, only the form of the distribution tells the effect of stress from the shape."
        return self.backwards_cautions(peak) + [alone] * (len(self.levels) == 1 and all(peak.stderr))

    def tests(
        self, data: LifeData, fixed: Mapping[str, float], peak: Peak, progress: Progress
    ) -> dict[str, ChiSquareTest]:
        """Return no tests: with changing stress there is no ladder, and the residuals are the check."""
        return {}

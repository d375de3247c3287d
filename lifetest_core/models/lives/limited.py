"""A defective share: only a share p of the units can fail, and those have any other model's life. R = 1 − p + p·R₁."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from lifetest_core.caveats import Caveat
from lifetest_core.data.history import History
from lifetest_core.data.levels import Levels
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.rows import Rows
from lifetest_core.data.schedules import Schedule
from lifetest_core.errors import NoEstimateError
from lifetest_core.fitting.maximise import maximise, proper_peak
from lifetest_core.fitting.newton import climb
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.quantity import Derive
from lifetest_core.fitting.significance import ChiSquareTest
from lifetest_core.fitting.spaces import AxisSpace, JoinedSpace
from lifetest_core.jets import Array, Number, Values, plain
from lifetest_core.laws.mixed import DEFECTIVE_SHARE, hazard_of_a_share, if_all_fail
from lifetest_core.lazy import lazy
from lifetest_core.models.base import FEW_FAILURES, Conditions, Model, Variant
from lifetest_core.models.comparisons.edges import simulated_test
from lifetest_core.models.hazards import Hazards
from lifetest_core.models.lives import all_fail
from lifetest_core.models.predictors.terms import Relation

_START_SHARES = (1.02, 1.3, 2.5, 8.0)
"""The defective share at the start, in multiples of the share that failed at the harshest level."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Limited(Model):
    """The values are the share, and then those of the `inner` model. The share is the same under all conditions."""

    inner: Model

    @classmethod
    def of(cls, inner: Model) -> Limited:
        """Return the model in which only a share of the units have the inner model's life."""
        law = replace(inner.law, mean=None, never_failing=lambda values: 1 - values[0])
        return cls(law, inner.schedule, inner.exact_cycles, inner=inner)

    @lazy
    def parameters(self) -> tuple[Any, ...]:
        """The share, and the inner model's parameters."""
        return (DEFECTIVE_SHARE, *self.inner.parameters)

    @property
    def has_one_life(self) -> bool:  # type: ignore[override]
        """Whether the model answers for a life without being told the conditions."""
        return self.inner.has_one_life

    @property
    def is_steady(self) -> bool:
        """Whether the hazard changes smoothly with age."""
        return self.inner.is_steady

    @property
    def levels(self) -> Levels | None:
        """The tested levels."""
        return self.inner.levels

    @property
    def relation(self) -> Relation | None:
        """The terms."""
        return self.inner.relation

    @property
    def has_one_shape(self) -> bool:
        """Whether the shape is the same at every level."""
        return self.inner.has_one_shape

    @property
    def part_starts(self) -> list[Number]:
        """The ages in the first cycle at which an integral over life starts a new panel."""
        return self.inner.part_starts

    @property
    def codes(self) -> Array | None:
        """The level that each row of the data is at."""
        return self.inner.codes

    def coarse(self, exact_cycles: int) -> Self:
        """Return the model with fewer cycles taken one by one."""
        return replace(self, inner=self.inner.coarse(exact_cycles)) if self.is_scheduled else self

    def for_rows(self, codes: Array | None) -> Hazards:
        """Return the hazards of rows at these levels."""
        of_rows: Any = self.inner.for_rows(codes)
        return replace(self, inner=of_rows)

    def each_cause(self) -> list[tuple[str, Model, Derive]]:
        """Return the model of the units that can fail."""
        return [("", self.inner, lambda values: values[1:])]

    # The life

    def cumulative_hazard(self, values: Values, ages: Array) -> Number:
        """Return H = −ln R."""
        return hazard_of_a_share(values[0], self.inner.cumulative_hazard(values[1:], ages))

    def log_hazard(self, values: Values, ages: Array) -> Number:
        """Return ln h."""
        log_density = self.inner.log_hazard(values[1:], ages) - self.inner.cumulative_hazard(values[1:], ages)
        return np.log(values[0]) + log_density + self.cumulative_hazard(values, ages)

    def age_at(self, values: Values, hazard: Array) -> Array:
        """Return the first age at which H reaches `hazard`, or inf where too few units can fail."""
        of_defectives = -np.expm1(-hazard) / plain(values[0])
        is_all = np.equal(plain(values[0]), 1)
        is_reached = is_all | (of_defectives < 1)
        met = np.where(is_all, hazard, -np.log1p(-np.where(of_defectives < 1, of_defectives, 0.5)))
        ages = self.inner.age_at(values[1:], met)
        return np.where(is_reached, ages, np.inf)

    def time_lived(self, values: Values) -> list[Number]:
        """Return the expected time lived in each condition, which is infinite unless the share is 1."""
        return [
            if_all_fail(values[0], lambda c=c: self.inner.time_lived(values[1:])[c])  # type: ignore[misc]
            for c in range(self.schedule.n_conditions)
        ]

    def failure_shares(self, values: Values) -> list[Number]:
        """Return the chance that a unit fails in each condition."""
        return [values[0] * share for share in self.inner.failure_shares(values[1:])]

    # Other conditions

    def _around(self, inner: Model, derive: Derive) -> tuple[Model, Derive]:
        return Limited.of(inner), lambda values: [values[0], *derive(values[1:])]

    def checked(self, given: Mapping[str, object]) -> dict[str, Array]:
        """Return a user's conditions as `given` takes them."""
        return self.inner.checked(given)

    def given(self, conditions: Mapping[str, Array]) -> tuple[Model, Derive]:
        """Return the life under constant conditions."""
        return self._around(*self.inner.given(conditions))

    def under(self, schedule: Schedule | History, at: Conditions | None = None) -> tuple[Model, Derive]:
        """Return the life under a duty cycle or a log of real use."""
        return self._around(*self.inner.under(schedule, at))

    # Fitting

    def rows_to_fit(self, data: LifeData) -> LifeData:
        """Return the data as the inner model must see them."""
        return self.inner.rows_to_fit(data)

    def check(self, rows: Rows, fixed: Mapping[str, float]) -> None:
        """Raise where the inner model would."""
        self.inner.check(rows, _of_the_inner(fixed))

    def condensed(self, rows: Rows, bins: int) -> Rows:
        """Return the rows that serve the inner model."""
        return self.inner.condensed(rows, bins)

    def solve(self, rows: Rows, fixed: Mapping[str, float]) -> Peak:
        """Start from several shares, each with the inner model fitted to about that share of the survivors."""
        assert rows.codes
        held = _of_the_inner(fixed)
        size = len(self.levels or ())
        failures = rows.failures_by_code(size)
        survivors = np.bincount(rows.codes.running, rows.running.weight, size)
        most_failed = np.max(failures / (failures + survivors))
        whole = self.inner.solve(rows, held)
        starts = []
        if fixed.get("share") == 1:
            return all_fail.peak_from_the_edge(self.likelihood(_joined(1.0, fixed, whole), rows), whole.values)
        for share in [fixed["share"]] if "share" in fixed else np.minimum(most_failed * np.array(_START_SHARES), 0.98):
            defective = np.clip((share * (failures + survivors) - failures) / np.maximum(survivors, 1), 0.01, 1.0)
            fewer = rows.running._replace(weight=rows.running.weight * defective[rows.codes.running])
            late = rows.entered._replace(weight=0 * rows.entered.weight)  # a start needs no more care than this
            with contextlib.suppress(NoEstimateError):
                starts.append((share, self.inner.solve(replace(rows, running=fewer, entered=late), held)))
        if not whole.is_reached or not starts:
            raise NoEstimateError(
                "Too few levels had failures to fit a defective share. Fit without one.", code="too_few_levels"
            )
        space = _joined(0.5, fixed, starts[0][1])
        likelihood = self.likelihood(space, rows)
        theta = space.theta(list(np.array([[share, *peak.values] for share, peak in starts]).T))
        peak = proper_peak(likelihood, climb(likelihood, theta, tolerance=1e-12, max_steps=200))
        if "share" not in fixed and (peak is None or peak.loglik < whole.loglik + 1e-6):
            return all_fail.peak_from_the_edge(self.likelihood(_joined(1.0, fixed, whole), rows), whole.values)
        if peak is None:
            raise NoEstimateError(
                "At this defective share the data do not pin down the rest. Fit with the share free, or without one.",
                code="no_defective_share",
            )
        return peak

    def has_few_failures(self, rows: Rows, fixed: Mapping[str, float]) -> bool:
        """Return whether the default bounds need a small-sample correction."""
        return bool(rows.n_failures < 2 * FEW_FAILURES) or self.inner.has_few_failures(rows, _of_the_inner(fixed))

    def tests(self, data: LifeData, fixed: Mapping[str, float], peak: Peak) -> dict[str, ChiSquareTest]:
        """Return the test against a share of 1."""
        if "share" in fixed:
            return {}
        if peak.values[0] == 1:
            return {"one_population": ChiSquareTest.of(0.0, 1)}
        test = simulated_test(data, self, peak, self.inner, maximise(self.inner, data, fixed))
        return {"one_population": test} if test else {}

    def variants(self) -> Iterator[Variant]:
        """Yield the model with one term of the inner model dropped or added."""
        for variant in self.inner.variants():
            yield replace(variant, model=Limited.of(variant.model))

    def caveats(self, peak: Peak, rows: Rows) -> list[Caveat]:
        """Return the inner model's caveats, at its part of the joint fit."""
        assert isinstance(peak.space, JoinedSpace)
        (_, _, skipped), (space, _, _) = peak.space.parts
        own = replace(peak, space=space, theta=peak.theta[skipped:], hessian=peak.hessian[skipped:, skipped:])
        return [*all_fail.caveats(peak), *self.inner.caveats(own, rows)]


def _joined(share: float, fixed: Mapping[str, float], inner: Peak) -> JoinedSpace:
    """Return the coordinates of a share that starts at some value, beside those of the inner model's fit."""
    of_share = AxisSpace.around([DEFECTIVE_SHARE], [share], fixed, 1.0)
    return JoinedSpace([(of_share, 1, int("share" not in fixed)), (inner.space, len(inner.values), len(inner.theta))])


def _of_the_inner(fixed: Mapping[str, float]) -> dict[str, float]:
    return {name: value for name, value in fixed.items() if name != DEFECTIVE_SHARE.name}

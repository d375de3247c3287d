"""What a requirement can judge: a life that comes from a fit, or a test in which nothing has failed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Protocol, TypeAlias, runtime_checkable

import numpy as np

from lifetest_core.caveats import Caveat
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.schedules import Cycle
from lifetest_core.errors import LifeTestError, check_positive
from lifetest_core.inference.caveats import pooling
from lifetest_core.inference.estimation import zero_failure_bound
from lifetest_core.inference.fits import Fit
from lifetest_core.inference.predictions import LifeDistribution
from lifetest_core.inference.results import Estimate
from lifetest_core.jets import Array

if TYPE_CHECKING:
    from lifetest_core.requirements.requirement import Requirement


class Case(Protocol):
    """The evidence that a verdict rests on."""

    @property
    def caveats(self) -> Sequence[Caveat]:
        """What a reader must know before relying on it."""

    @property
    def reach(self) -> float:
        """The age beyond which it rests on the distribution alone."""

    @property
    def survivors(self) -> LifeData | None:
        """The units that could run on, if there are any."""

    def estimate(self, need: Requirement, level: float, side: str) -> Estimate:
        """Return what the requirement judges, with a one-sided bound."""

    def extended(self, further: float) -> Case:
        """Return the case after the survivors have run for a `further` time with no failure."""

    def chance_of_no_failure(self, further: float) -> float:
        """Return the chance that they do, or NaN if nothing tells."""


@runtime_checkable
class HasCase(Protocol):
    """A fit of another kind of data than lives."""

    def case(self, need: Requirement, method: str) -> Case:
        """Return the evidence on which `need` is judged, with bounds by `method`."""


Judgeable: TypeAlias = LifeDistribution | LifeData | HasCase
"""A life from a fit, the rows of a test in which nothing failed, or a fit of another kind."""


def _running(data: LifeData) -> Array:
    """Return the rows that can run on. In a progressive test, the other survivors were taken off on the way."""
    survivors = ~data.failed & (data.counts > 0)
    return survivors & (data.lower >= data.oldest) if data.scheme == "progressive" else survivors


def _survivors(data: LifeData) -> LifeData | None:
    return data.take(_running(data)) if _running(data).any() else None


def _run_on(data: LifeData, further: float) -> LifeData:
    return replace(data, lower=data.lower + further * _running(data), stated_scheme=None)


@dataclass(frozen=True)
class Fitted:
    """A `life` that comes from a fit, with bounds by one `method`."""

    life: LifeDistribution
    method: str

    @classmethod
    def checked(cls, life: LifeDistribution, method: str, cycle: Cycle | None) -> Fitted:
        """Return the case of a fit or a prediction. It is put under `cycle`, unless it is under another already."""
        if not isinstance(life, LifeDistribution) or life.evidence() is None or method == "none":
            raise LifeTestError(
                "A verdict needs confidence bounds. Give a fit, a prediction from one, or data with no failure."
            )
        return cls(life.under(cycle) if cycle and life.use.under is None else life, method)

    @property
    def caveats(self) -> Sequence[Caveat]:
        """The caveats of the fit, and of the life in use."""
        return self.life.caveats

    @property
    def _fit(self) -> Fit:
        assert isinstance(self.life.origin, Fit)
        return self.life.origin

    @property
    def reach(self) -> float:
        """The oldest age. A test at higher stress is meant to answer beyond it, and has caveats of its own."""
        relation = self._fit.model.relation
        return math.inf if relation and relation.has_stress else self._fit.data.oldest

    @property
    def survivors(self) -> LifeData | None:
        """The units that are still on test."""
        return _survivors(self._fit.data)

    def estimate(self, need: Requirement, level: float, side: str) -> Estimate:
        """Return the B-life, the reliability or the mean life, with a one-sided bound."""
        if need.share is None:
            return self.life.mean_life(level=level, side=side, method=self.method)
        if need.is_reliability:
            return self.life.reliability(need.life, level=level, side=side, method=self.method)
        return self.life.quantile(need.share, level=level, side=side, method=self.method)

    def extended(self, further: float) -> Fitted:
        """Return the same life, from the same model fitted to the longer test."""
        life: LifeDistribution = self._fit.refit(_run_on(self._fit.data, further))
        for name, arguments, options in self.life.how:
            life = getattr(life, name)(*arguments, **options)
        return replace(self, life=life)

    @np.errstate(all="ignore")
    def chance_of_no_failure(self, further: float) -> float:
        """Return the chance that no survivor fails in a `further` time, each at its own tested conditions."""
        fit = self._fit
        running = _running(fit.data)
        strata = fit.model.strata
        hazards = fit.model.for_rows(None if strata is None else strata[running])
        ages = fit.data.lower[running]
        so_far = hazards.cumulative_hazard(fit.values, ages)
        by_the_end = hazards.cumulative_hazard(fit.values, ages + further)
        return float(np.exp(-fit.data.counts[running] @ np.ravel(by_the_end - so_far)))


@dataclass(frozen=True)
class Unfailed:
    """A test with no failure, at an assumed Weibull `shape`. It gives a lower bound, and no estimate."""

    data: LifeData
    shape: float

    @classmethod
    def checked(cls, data: LifeData, shape: float | None, cycle: Cycle | None) -> Unfailed:
        """Return the case, or raise why these data are not one."""
        if data.n_failures:
            raise LifeTestError("These data hold failures. Fit a distribution to them, and judge that fit.")
        if shape is None:
            raise LifeTestError("With no failure the data cannot tell the shape. Assume one, such as shape=1.")
        if cycle:
            raise LifeTestError("With no failure, nothing is known of another cycle. Require the life as tested.")
        return cls(data, check_positive("The shape", shape))

    @property
    def caveats(self) -> Sequence[Caveat]:
        """That the units are pooled, if they differ."""
        return pooling.caveats(self.data, pooling.pooled(self.data, (), is_carried=False))

    @property
    def reach(self) -> float:
        """The oldest age."""
        return self.data.oldest

    @property
    def survivors(self) -> LifeData | None:
        """The units that are still on test."""
        return _survivors(self.data)

    def estimate(self, need: Requirement, level: float, side: str) -> Estimate:
        """Return the lower bound. There is no upper one."""
        if need.is_reliability:
            bound = zero_failure_bound(self.data, level=level, shape=self.shape, age=need.life)
        else:
            bound = zero_failure_bound(self.data, level=level, shape=self.shape, share=need.share)
        return bound if side == "lower" else replace(bound, lower=0.0, side=side)

    def extended(self, further: float) -> Unfailed:
        """Return the longer test."""
        return replace(self, data=_run_on(self.data, further))

    def chance_of_no_failure(self, further: float) -> float:
        """Return NaN, since there is no fit to tell."""
        return math.nan

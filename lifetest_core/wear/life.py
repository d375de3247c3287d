"""`WearLife`: the life of one group's units under one condition in use."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lifetest_core.caveats import Caveat, gravest_first
from lifetest_core.data.life_data import LifeData
from lifetest_core.errors import LifeTestError, check_choice, check_number, check_share
from lifetest_core.inference.estimation import fit as fit_lives
from lifetest_core.inference.predictions import LifeDistribution, checked_ages
from lifetest_core.inference.results import Band, Estimate, tail_of
from lifetest_core.jets import Array
from lifetest_core.lazy import lazy
from lifetest_core.requirements.requirement import Requirement
from lifetest_core.wear import caveats, units
from lifetest_core.wear.bounds import Bounds, bounds_of
from lifetest_core.wear.case import WearCase
from lifetest_core.wear.crossing import Crossing
from lifetest_core.wear.model import WearModel

if TYPE_CHECKING:
    from lifetest_core.wear.fit import WearFit

_METHODS = ("auto", "none")
_SIDES = {-1: ("two-sided", "lower"), 1: ("two-sided", "upper")}
"""The sides that ask for the bound towards shorter life (−1), and towards longer life (1)."""


@dataclass(frozen=True, eq=False)
class WearLife:
    """The methods that give an `Estimate` take `level`, `side`, and `method="none"` for the estimate alone."""

    fit: WearFit
    group: str
    conditions: Mapping[str, object]
    stresses: Mapping[str, Array]

    @property
    def how(self) -> list[tuple[str, tuple[Any, ...], dict[str, Any]]]:
        """The call that leads from the fit to this life, if any does."""
        return [("at", (self.conditions,), {})] if self.conditions else []

    @property
    def model(self) -> WearModel:
        """The group's fitted path."""
        return self.fit.groups[self.group].model(self.fit.on)

    @lazy
    def crossing(self) -> Crossing:
        """The share beyond the limit against age."""
        return Crossing(self.model, self.fit.limit_of(self.group), self.model.sample.speeds.of(self.stresses))

    @lazy
    def _bounds(self) -> Bounds:
        return bounds_of(self.crossing)

    @property
    def direction(self) -> str:
        """Whether a reading fails by "rising" or by "falling"."""
        return "rising" if self.crossing.limit.sign * self.model.sample.orientation > 0 else "falling"

    @property
    def reach(self) -> float:
        """The age in use that the readings go to. Beyond it, every answer rests on the form of the path."""
        return self.crossing.reach

    def never_failing(self) -> float:
        """Return the share of the units that never reach the limit."""
        return float(special.ndtr(-self.crossing.final_deviate))

    def quantile(self, share: float, *, level: float = 0.95, side: str = "two-sided", method: str = "auto") -> Estimate:
        """Return the age by which a share of the units have passed the limit. It is infinite if they never do."""
        z = float(special.ndtri(check_share("The share", share)))
        tail = tail_of(level, side)
        value = self.crossing.age_at(z)
        if check_choice("method", method, _METHODS) == "none":
            return Estimate(value, np.nan, np.nan, level, side, "none")
        lower, lower_doubts = self._bounds.age(z, tail, -1) if side in _SIDES[-1] else (0.0, ())
        upper, upper_doubts = self._bounds.age(z, tail, 1) if side in _SIDES[1] else (np.inf, ())
        doubts = lower_doubts + upper_doubts
        return Estimate(value, min(lower, value), max(upper, value), level, side, self._bounds.method, doubts)

    def band(self, ages: ArrayLike, *, level: float = 0.95, side: str = "two-sided", method: str = "auto") -> Band:
        """Return the share that has not passed the limit at many ages, with pointwise bounds."""
        at = checked_ages(ages)
        tail = tail_of(level, side)
        value = special.ndtr(-self.crossing.deviate(at))
        if check_choice("method", method, _METHODS) == "none":
            return Band(at, value, value * np.nan, value * np.nan, level, side, "none")
        lower = special.ndtr(-self._bounds.deviates(at, tail, -1)) if side in _SIDES[-1] else np.zeros(len(at))
        upper = special.ndtr(-self._bounds.deviates(at, tail, 1)) if side in _SIDES[1] else np.ones(len(at))
        return Band(at, value, np.minimum(lower, value), np.maximum(upper, value), level, side, self._bounds.method)

    def reliability(
        self, age: float, *, level: float = 0.95, side: str = "two-sided", method: str = "auto"
    ) -> Estimate:
        """Return the share of the units that have not passed the limit by an age."""
        return self.band([check_number("The age", age)], level=level, side=side, method=method)[0]

    def mean_life(self, **bounds: object) -> NoReturn:
        """Raise: some share of the lines never reach the limit, so there is no mean."""
        raise LifeTestError("A life from wear has no mean. Use a B-life, such as B50.", code="unsupported")

    @np.errstate(all="ignore")
    def life_ratio(self, other: WearLife, share: float = 0.1, *, level: float = 0.95) -> Estimate:
        """Return this B-life over that of another group. The distances of their bounds, on ln t, add in squares."""
        if other.fit is self.fit and other.group == self.group:
            raise LifeTestError("This ratio is for two groups, whose fits are independent.", code="unsupported")
        ours, theirs = (life.quantile(share, level=level) for life in (self, other))
        logs = np.log([[x.lower, x.value, x.upper] for x in (ours, theirs)])
        (down, up), (other_down, other_up) = np.diff(logs)
        ratio = logs[0, 1] - logs[1, 1]
        value, lower, upper = np.exp([ratio, ratio - np.hypot(down, other_up), ratio + np.hypot(up, other_down)])
        return Estimate(float(value), float(lower), float(upper), level, "two-sided", ours.method)

    def each_unit(self) -> LifeData:
        """Return the age at which each of this group's units meets the limit on its own line, at its own stress."""
        return units.extrapolated([(self.model, self.crossing.limit)])

    @lazy
    def by_each_unit(self) -> LifeDistribution | None:
        """The life from a lognormal fit to those ages, as Weibull++ gives it. None if there is no such fit."""
        with contextlib.suppress(LifeTestError):
            fitted = fit_lives(self.each_unit(), "lognormal", by=self.fit.stress)
            return fitted.at({name: float(x) for name, x in self.stresses.items()}) if self.stresses else fitted
        return None

    def on_path(self, path: str) -> WearLife:
        """Return the same life on another path."""
        return replace(self, fit=self.fit.on_path(path))

    @lazy
    def rivals(self) -> dict[str, WearLife]:
        """The same life on each other path that the readings bear out about as well as this one, or better."""
        return {path: self.on_path(path) for path in self.fit.rival_paths}

    @lazy
    def caveats(self) -> tuple[Caveat, ...]:
        """What a reader must know before relying on this life, the gravest first."""
        return gravest_first([*caveats.of_the_model(self.fit, self.group), *caveats.of_the_life(self)])

    def case(self, need: Requirement, method: str) -> WearCase:
        """Return the life as a requirement judges it."""
        check_choice("method", method, ("auto",))
        return WearCase(self, need)

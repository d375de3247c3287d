"""A life from wear as a requirement judges it: on its own path, and on every other that fits as well."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NoReturn

import numpy as np

from lifetest_core.caveats import Caveat, grave, warning
from lifetest_core.data.life_data import LifeData
from lifetest_core.errors import LifeTestError
from lifetest_core.inference.predictions import LifeDistribution
from lifetest_core.inference.results import Estimate
from lifetest_core.lazy import lazy
from lifetest_core.requirements.requirement import Requirement
from lifetest_core.text import listed

if TYPE_CHECKING:
    from lifetest_core.wear.life import WearLife


def _judged(life: WearLife | LifeDistribution, need: Requirement, level: float, side: str) -> Estimate:
    if need.share is None:
        return life.mean_life()
    if need.is_reliability:
        return life.reliability(need.life, level=level, side=side)
    return life.quantile(need.share, level=level, side=side)


@dataclass(frozen=True, eq=False)
class WearCase:
    """The `Case` of a `WearLife`, for one requirement."""

    life: WearLife
    need: Requirement

    def _is_shown_by(self, life: WearLife | LifeDistribution) -> bool:
        return _judged(life, self.need, self.need.level, "lower").lower >= self.need.wanted

    @lazy
    def caveats(self) -> Sequence[Caveat]:
        """Those of the life, and that another reading of the same data would not show the requirement."""
        life = self.life
        caveats = list(life.caveats)
        if not self._is_shown_by(life):
            return caveats
        if short := [rival.fit.on.label.lower() for rival in life.rivals.values() if not self._is_shown_by(rival)]:
            text = (
                f"It is not shown on the {listed(short, 'or')} path, which the readings bear out as well as this one."
            )
            caveats.insert(0, grave("paths_disagree", text))
        if life.by_each_unit and not self._is_shown_by(life.by_each_unit):
            caveats.append(warning("each_unit_disagrees", "With each unit extrapolated by itself, it is not shown."))
        return caveats

    @property
    def reach(self) -> float:
        """Infinite: the life has its own caveat on how far beyond the readings it lies."""
        return math.inf

    @property
    def survivors(self) -> LifeData | None:
        """The units that could be read again. Destructive readings leave none."""
        readings = self.life.model.sample.readings
        if readings.is_destructive:
            return None
        return LifeData.from_times([self.life.reach], [False], np.array([readings.n_units]))

    def estimate(self, need: Requirement, level: float, side: str) -> Estimate:
        """Return the B-life or the reliability, with a one-sided bound."""
        estimate = _judged(self.life, need, level, side)
        is_all_beyond = self.life.reliability(0, method="none").value < 0.5
        if side == "upper" and is_all_beyond and self.life.fit.criterion.direction is None:
            # The readings may just as well be moving away from the limit, so nothing has been shown to fail.
            return replace(estimate, upper=1.0 if need.is_reliability else math.inf)
        return estimate

    def extended(self, further: float) -> NoReturn:
        """Raise: what a longer test shows depends on readings that have not been made."""
        raise LifeTestError("Further readings cannot be foreseen.")

    def chance_of_no_failure(self, further: float) -> float:
        """Return NaN, as there is no extension."""
        return math.nan

"""The life of a unit whose stresses change: it wears at the speed of the present stress (Nelson, 1990)."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from lifetest_core.fitting.quantity import Derive
from lifetest_core.jets import Array, Number, Values
from lifetest_core.laws.base import Law, Parameter
from lifetest_core.laws.location_scale import WEIBULL
from lifetest_core.lazy import lazy
from lifetest_core.models.base import Model
from lifetest_core.models.clocks.chain import Chain
from lifetest_core.models.clocks.exposure import OnChain, Pace
from lifetest_core.models.lives.exposure import Exposed

_MOST_PARTS = 48
"""In an integral over a whole life, a log is cut into at most so many parts. R only wobbles within one."""
_MOST_PANELS = 1600
"""It is taken period by period for at most so many panels. Past those, its average serves to five digits."""
_PANELS_A_CYCLE = 3
"""A search for a bound asks for few exact cycles. It gets no more panels from a long log than from a short schedule."""


@dataclass(frozen=True, eq=False, kw_only=True)
class ChainModel(Exposed):
    """Rows on the `histories` of a chain. The values are those of the regression that gives `speed_under` any stress.

    `at_scale_one` gives the law's values at a scale of 1, and the life is `stretch` times as long as they say.
    """

    described: tuple[Parameter, ...]
    chain: Chain
    histories: Array
    at_scale_one: Derive
    speed_under: Callable[[Values], Callable[[Mapping[str, Array]], Number]]
    stretch: float = 1.0

    @lazy
    def parameters(self) -> tuple[Parameter, ...]:
        """The regression's parameters."""
        return self.described

    @property
    def is_steady(self) -> bool:
        """Whether the hazard changes smoothly with age."""
        return False

    @property
    def part_starts(self) -> list[Number]:
        """The ages in the first period at which an integral over life starts a new panel."""
        starts = self.chain.switches[0]
        return starts[:: -(-len(starts) // _MOST_PARTS)].tolist()

    @property
    def late_start(self) -> float | Array:
        """The age from which the average over a period serves."""
        panels = min(_MOST_PANELS, _PANELS_A_CYCLE * self.exact_cycles)
        return min(self.exact_cycles, max(panels // len(self.part_starts), 1)) * self.schedule.period

    def paced(self, values: Values) -> tuple[Law, Values, Pace]:
        """Return the law of the exposure at failure, its values, and the exposure against age."""
        speed_under = self.speed_under(values)
        pace = OnChain(self.chain, self.histories, lambda conditions: speed_under(conditions) / self.stretch)
        if self.law.family is None:  # the exponential law, which takes no exposure with derivatives for an age
            return WEIBULL, [np.float64(1.0), np.float64(1.0)], pace
        return self.law, self.at_scale_one(values), pace

    def longer_lived(self, factor: float) -> tuple[Model, Derive]:
        """Return the life that is `factor` times as long under any stress."""
        return replace(self, stretch=self.stretch * factor), lambda values: values

"""Competing failure modes as one law: every unit is exposed to every mode, and the first ends it. H = Σ Hⱼ."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from lifetest_core.jets import Array, Number, Values, log_sum
from lifetest_core.laws.base import Law


@dataclass(frozen=True)
class Mode:
    """One mode's law, where its values stand among the system's, and how many times longer-lived it was made."""

    name: str
    law: Law
    first: int
    stretch: float = 1.0

    def own(self, values: Values) -> Values:
        """Return this mode's values."""
        return values[self.first : self.first + len(self.law.parameters)]

    def log_hazard(self, values: Values, ages: Array) -> Number:
        """Return ln hⱼ."""
        return self.law.log_hazard(self.own(values), ages / self.stretch) - np.log(self.stretch)

    def cumulative_hazard(self, values: Values, ages: Array) -> Number:
        """Return Hⱼ."""
        return self.law.cumulative_hazard(self.own(values), ages / self.stretch)


def system_law(named_after: Law, modes: Sequence[Mode], held: Mapping[str, float]) -> Law:
    """Return the law of a unit's life. A mode with an infinite stretch keeps its parameters, and adds no hazard."""
    active = [mode for mode in modes if np.isfinite(mode.stretch)]
    return Law(
        named_after.name,
        named_after.label,
        tuple(p.of_level(mode.name) for mode in modes for p in mode.law.parameters),
        log_hazard=lambda values, ages: log_sum([mode.log_hazard(values, ages) for mode in active]),
        cumulative=lambda values, ages: sum(mode.cumulative_hazard(values, ages) for mode in active),
        starts=lambda rough: [[value for mode in modes for value in mode.law.starts(rough)[0]]],
        finite_at_zero=all(mode.law.finite_at_zero for mode in modes),
        can_concentrate=False,
        defaults=held,
        about="Each failure mode has its own distribution, and the first to strike ends the unit.",
    )

"""How a test would be run again: a design for each level of its factors."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from lifetest_core.data.designs import Batches, Design, FailureStops, cohorts_of, design_of
from lifetest_core.data.levels import MOST_LEVELS, Levels
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.rows import Rows
from lifetest_core.fitting.protocols import Seed, Simulator
from lifetest_core.fitting.simulation import can_simulate, coarsened, simulate
from lifetest_core.jets import Array, Values

_MOST_ENDS = 48
"""Neighbouring ends are merged down to this many, which moves a simulated tail by less than its own noise."""


@dataclass(frozen=True)
class Rerun:
    """The design of each level, by its number. Where all rows are alike there is one, under None.

    The levels stand in sorted order, and are seeded by their place in it, so the order of the rows changes nothing.
    """

    designs: Mapping[int | None, Design]

    @classmethod
    def of(cls, data: LifeData, levels: Levels | None, *, times_known: bool = False) -> Rerun | None:
        """Return the rerun, or None where the rows do not show a plan that can be simulated."""
        parts: dict[int | None, LifeData] = {None: data}
        if levels is not None:
            if len(levels) > MOST_LEVELS:
                return None
            parts = {code: data.take(levels.codes == code) for code in levels.in_sorted_order()}
        designs = {}
        for code, part in parts.items():
            design = cohorts_of(part) if part.entry.any() else design_of(part, times_known=times_known)
            if design is None or not can_simulate(design):
                return None
            designs[code] = coarsened(design, _MOST_ENDS)
        return cls(designs)

    def shrunk(self, share: float) -> Rerun:
        """Return the same test with only a share of the units, if that is below 1."""
        return Rerun({code: _shrunk(design, min(share, 1.0)) for code, design in self.designs.items()})

    def draw(self, model: Simulator, values: Values, size: int, seed: Seed) -> Rows:
        """Return `size` simulated runs as one batch."""
        levels = {}
        for place, (code, design) in enumerate(self.designs.items()):
            if code is None:
                return model.observed(simulate(model, values, design, size, seed), values, seed)
            own_seed = (*np.ravel(seed).tolist(), place)
            runs = simulate(model.for_rows(np.array(code)), values, design, size, own_seed)
            # Two sequences of Sobol points rise and fall together. Shuffling makes the levels of a run independent.
            levels[code] = runs.take(np.random.default_rng([*own_seed, 1]).permutation(size))
        return model.observed(Rows.joined(levels), values, seed)


def _shrunk(design: Design, share: float) -> Design:
    def fewer(units: Array) -> Array:
        return np.diff(np.round(np.cumsum(units) * share), prepend=0.0)

    if isinstance(design, Batches):
        return replace(design, sizes=fewer(design.sizes), loose=fewer(design.loose))
    removed = fewer(design.removed)
    if isinstance(design, FailureStops):
        ranks, index = np.unique(np.maximum(np.round(design.ranks * share), 1), return_inverse=True)
        return FailureStops(ranks[-1] + removed.sum(), ranks, np.bincount(index, removed))
    return replace(design, units=round(design.units * share), removed=removed)

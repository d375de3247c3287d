"""Simulated logs of repairs: a power law with shape 1.5, ends spread over the later half, and a gamma spread."""

from dataclasses import dataclass, replace

import numpy as np

import lifetest_core as lt
from lifetest_core.data.origins import Origins

SHAPE, FURTHER = 1.5, 0.25


@dataclass(frozen=True)
class Repaired:
    """So many `systems` with about so many `repairs` in all. With `burst`, so many come at a time on average."""

    name: str
    systems: int
    repairs: int
    spread: float = 0.0
    burst: float = 1.0
    runs: int = 800

    def run(self, rng):
        """Return the repairs of one log, and for each quantity its estimate and its truth."""
        ends = np.linspace(1, 0.5, self.systems)
        rate = self.repairs / np.sum(ends**SHAPE)  # the mean count at the oldest age, which is 1
        own = rate / self.burst * (rng.gamma(1 / self.spread, self.spread, self.systems) if self.spread else 1)
        system = np.repeat(np.arange(self.systems), rng.poisson(own * ends**SHAPE))
        ages = ends[system] * rng.random(len(system)) ** (1 / SHAPE)
        counts = rng.geometric(1 / self.burst, len(system))
        to_come = rng.geometric(1 / self.burst, rng.poisson(np.sum(own * ((ends + FURTHER) ** SHAPE - ends**SHAPE))))
        log = log_of(system, ages, counts, ends)
        fit = lt.fit_repairs(log)
        return log.n_repairs, {
            "shape": (fit.interval("shape"), SHAPE),
            "count": (fit.count(1), rate),
            "observed count": (lt.mean_cumulative(log).at(0.75), rate * 0.75**SHAPE),
            "MTBF": (fit.mtbf(1), 1 / (SHAPE * rate)),
            "forecast": (fit.forecast(FURTHER), to_come.sum()),
        }


def rows_of(kind, unit, ages, is_recorded=True, counts=None, **more):
    """Return rows as a reader gives them, without the time that reading a table takes."""
    rows = lt.LifeData.from_intervals(
        ages, np.where(is_recorded, ages, np.inf), counts, factors=more.pop("factors", None)
    )
    return replace(rows, kind=kind, origins=Origins.of(np.arange(len(ages)), serials=unit.astype(str)), **more)


def log_of(system, ages, counts, ends):
    unit, is_repair = np.append(system, np.arange(len(ends))), np.arange(len(ages) + len(ends)) < len(ages)
    return lt.RepairLog(
        rows_of("repairs", unit, np.append(ages, ends), is_repair, np.append(counts, np.ones(len(ends))))
    )


LOGS = [
    Repaired("Repairs, one system, 10", 1, 10),
    Repaired("Repairs, one system, 30", 1, 30),
    Repaired("Repairs, 5 systems, 30, unlike", 5, 30, 0.5),
    Repaired("Repairs, 10 systems, 40, alike", 10, 40),
    Repaired("Repairs, 10 systems, 40, unlike", 10, 40, 0.5),
    Repaired("Repairs, 10 systems, 200, unlike", 10, 200, 0.5),
    Repaired("Repairs, 30 systems, 120, unlike", 30, 120, 0.5),
    Repaired("Repairs, 30 systems, 120, in bursts", 30, 120, burst=2),
]

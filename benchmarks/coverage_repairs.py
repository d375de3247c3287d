"""Simulated logs of repairs: a power law with shape 1.5, ends spread over the later half, and a gamma spread."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

import lifetest_core as lt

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


def log_of(system, ages, counts, ends):
    repairs = pd.DataFrame({"system": system, "age": ages, "event": "repair", "count": counts})
    closing = pd.DataFrame({"system": np.arange(len(ends)), "age": ends, "event": "end", "count": 1})
    return lt.read_repairs(pd.concat([repairs, closing]), gaps=False)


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

"""The simulated fleets on which prediction intervals are tried."""

from dataclasses import dataclass

import numpy as np

import lifetest_core as lt


@dataclass(frozen=True)
class Fleet:
    """Units of some `ages` now, each Weibull `mode` a shape and a scale, of which a `share` can fail at all."""

    name: str
    ages: np.ndarray
    modes: tuple
    period: float
    by: object = None
    share: float = 1.0
    runs: int = 800

    def run(self, rng):
        """Return the data so far, and the failures that are to come."""
        each = np.array([scale * rng.weibull(shape, len(self.ages)) for shape, scale in self.modes])
        lives = np.where(rng.random(len(self.ages)) < self.share, each.min(axis=0), np.inf)
        factors = {"mode": each.argmin(axis=0)} if len(self.modes) > 1 else None
        data = lt.LifeData.from_times(
            np.minimum(lives, self.ages), lives <= self.ages, batch=self.ages, factors=factors
        )
        return data, np.count_nonzero((lives > self.ages) & (lives <= self.ages + self.period))


MONTHLY, LIMITED = np.repeat(np.arange(1.0, 13), 200), lt.Mixture(limited=True)
FLEETS = [
    Fleet("2,000 of one age", np.ones(2000), ((2, 20),), 2),
    Fleet("2,000 of one age", np.ones(2000), ((2, 11.5),), 2),
    Fleet("Twelve monthly shipments", MONTHLY, ((2, 147),), 4),
    Fleet("Twelve monthly shipments", MONTHLY, ((2, 80),), 8),
    Fleet("Twelve monthly shipments, two modes", MONTHLY, ((1, 1200), (3, 45)), 6, lt.Modes("mode"), runs=300),
    Fleet("Defective share 0.2 of 1,000", np.ones(1000), ((2, 5.7),), 2.7, LIMITED, 0.2, 300),
    Fleet("Defective share 0.02 of 2,000, levelled off", np.ones(2000), ((2, 0.52),), 2, LIMITED, 0.02, 300),
]

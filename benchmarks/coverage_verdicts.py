"""The simulated tests of products that lie exactly at their requirement, and so should seldom be called "met"."""

from dataclasses import dataclass, field

import numpy as np

import lifetest_core as lt

HEAT = lt.Stress({"celsius": "arrhenius"}, temperature="C")
CELSIUS = np.repeat([80.0, 100.0, 120.0], [18, 12, 10])


def scale_at(celsius):
    return np.exp(0.6 * 11604.518 * (1 / (celsius + 273.15) - 1 / 353.15))


@dataclass(frozen=True)
class Product:
    """Weibull units of a `shape`, with a scale each, on a test of some `length`."""

    name: str
    need: lt.Requirement
    shape: float
    scales: np.ndarray
    length: float
    by: object = None
    use: dict = field(default_factory=dict)
    runs: int = 1000

    def verdict(self, rng):
        """Return a test's failures and its verdict. With none, the true shape is assumed."""
        lives = self.scales * rng.weibull(self.shape, len(self.scales))
        factors = {"celsius": CELSIUS} if self.by else None
        data = lt.LifeData.from_times(np.minimum(lives, self.length), lives <= self.length, factors=factors)
        if not data.n_failures:
            return 0, self.need.verdict(data, shape=self.shape)
        fit = lt.fit(data, "weibull", by=self.by)
        return data.n_failures, self.need.verdict(fit.at(self.use) if self.use else fit)


B10 = float(np.sqrt(-np.log(0.9)))
PRODUCTS = [
    Product("B10, 30 units", lt.Requirement(B10, level=0.9), 2, np.ones(30), 0.8),
    Product("B10, 20 units, few failures", lt.Requirement(B10, level=0.9), 2, np.ones(20), 0.5),
    Product("Reliability, 40 units", lt.Requirement.of_reliability(0.9, mission=B10), 2, np.ones(40), 0.6, runs=4000),
    Product("Mean life, 20 units", lt.Requirement(np.sqrt(np.pi) / 2, share=None, level=0.9), 2, np.ones(20), 1.0),
    Product("Success run, 22 units", lt.Requirement(B10, level=0.9), 2, np.ones(22), B10),
    Product(
        "B10 in use, three temperatures",
        lt.Requirement(B10 * scale_at(50), level=0.9),
        2,
        scale_at(CELSIUS),
        0.5,
        HEAT,
        {"celsius": 50},
        400,
    ),
]

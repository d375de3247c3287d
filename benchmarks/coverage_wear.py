"""Simulated tests of wear. The true B10 is found from the true path, by a search of its own."""

from dataclasses import dataclass

import numpy as np
from coverage_repairs import rows_of
from scipy import optimize, stats

import lifetest_core as lt

HEAT = lt.Stress({"celsius": "arrhenius"}, temperature="C")
CLOCKS = {"linear": lambda t: t, "exponential": lambda t: t, "sqrt": np.sqrt, "log": np.log, "power": np.log}
USE = 50


def speed(celsius):
    return np.exp(-0.6 * 11604.518 * (1 / (celsius + 273.15) - 1 / 373.15))


@dataclass(frozen=True)
class Worn:
    """Units whose `start` and `slope` are normal (mean, spread), each read at some `ages` with an `error`."""

    name: str
    units: int
    path: str
    start: tuple
    slope: tuple
    error: float
    ages: tuple
    limit: dict
    celsius: tuple = ()
    is_destructive: bool = False
    runs: int = 800

    @property
    def is_on_logs(self):
        return self.path in ("exponential", "power")

    @property
    def b10(self):
        weight, level = 1.0, self.limit.get("threshold")
        if level is None:
            weight, level = (0.0, np.log(self.limit["times"])) if self.is_on_logs else (1 - self.limit["times"], 0.0)
        elif self.is_on_logs:
            level = np.log(level)

        def failed(age):
            clock = CLOCKS[self.path](age)
            spread = self.error if self.is_destructive else np.hypot(weight * self.start[1], clock * self.slope[1])
            return stats.norm.cdf(
                np.sign(self.slope[0]) * (weight * self.start[0] + clock * self.slope[0] - level) / spread
            )

        return optimize.brentq(lambda age: failed(age) - 0.1, 0.5, 1e3) / (speed(USE) if self.celsius else 1)

    def run(self, rng):
        """Return the readings of one test, and B10 with its truth."""
        celsius = np.resize(self.celsius or [100.0], self.units)
        ages = np.tile(self.ages, (self.units, 1))
        if self.is_destructive:
            ages = np.resize(np.repeat(self.ages, len(self.celsius) or 1), (self.units, 1))
        start, slope = (rng.normal(*law, (self.units, 1)) for law in (self.start, self.slope))
        y = start + slope * CLOCKS[self.path](ages * speed(celsius)[:, None]) + rng.normal(0, self.error, ages.shape)
        unit = np.indices(ages.shape)[0].ravel()
        values, factors = np.ravel(np.exp(y) if self.is_on_logs else y), {"celsius": celsius[unit]}
        readings = rows_of("wear", unit, ages.ravel(), amounts=values, factors=factors)
        fit = lt.fit_wear(readings, self.path, by=HEAT if self.celsius else None, **self.limit)
        return len(unit), {"B10": (fit.at({"celsius": USE} if self.celsius else {}).quantile(0.1), self.b10)}


FOUR, MANY, LEVELS = (1.0, 2.0, 3.0, 4.0), tuple(np.arange(1, 17) / 4), (80.0, 100.0, 120.0)
DESIGNS = {
    "16 precise readings": ("linear", (0, 0.2), (2, 0.47), 0.18, MANY, {"threshold": 10}),
    "4 noisy readings": ("linear", (0, 0.2), (2, 0.3), 0.8, FOUR, {"threshold": 38}),
    "three stresses": ("sqrt", (0, 0.1), (2, 0.3), 0.15, FOUR, {"threshold": 10}, LEVELS),
    "a share, linear": ("linear", (100, 5), (-2, 0.3), 0.4, (0.0, *FOUR), {"times": 0.8}),
    "a share, exponential": ("exponential", (4.6, 0.05), (-0.02, 0.003), 0.004, (0.0, *FOUR), {"times": 0.8}),
    "log path": ("log", (1, 0.2), (2, 0.3), 0.1, FOUR, {"threshold": 7}),
    "power path": ("power", (0, 0.2), (0.5, 0.05), 0.03, FOUR, {"threshold": 5}),
}
TESTS = [Worn(f"Wear, {name}, {units} units", units, *design) for name, design in DESIGNS.items() for units in (8, 15)]
TESTS += [
    Worn(
        "Wear, destructive, 16 units", 16, "linear", (90, 0), (-5, 0), 3, FOUR, {"threshold": 50}, is_destructive=True
    ),
    Worn(
        "Wear, destructive, 24 units at three stresses",
        24,
        "sqrt",
        (90, 0),
        (-10, 0),
        3,
        FOUR,
        {"threshold": 50},
        LEVELS,
        True,
        400,
    ),
]

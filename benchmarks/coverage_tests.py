"""The simulated tests in which a claim is true, on which the significance tests are tried."""

from dataclasses import dataclass

import numpy as np
from coverage_bounds import HEAT, at

import lifetest_core as lt


@dataclass(frozen=True)
class Null:
    """Weibull lives of shape 2 with some `scales`, stopped when a `share` is expected to have failed."""

    name: str
    scales: np.ndarray
    share: float
    factors: dict
    by: object
    true_claims: tuple
    runs: int = 500

    def run(self, rng):
        lives = self.scales * rng.weibull(2, len(self.scales))
        many = self.scales * np.random.default_rng(0).weibull(2, (400, len(self.scales)))
        end = np.quantile(many, self.share) if self.share < 1 else np.inf
        return lt.LifeData.from_times(np.minimum(lives, end), lives < end, factors=self.factors)


def lots(count, size, share):
    factors, claims = {"lot": np.repeat(np.arange(count), size)}, ("same_life", "same_shape", "log_rank")
    return Null(f"{count} identical lots of {size}", np.ones(count * size), share, factors, lt.Groups("lot"), claims)


def temperatures(levels, size, share):
    celsius = np.repeat(levels, size)
    scales = np.array([at(x).params["scale"] for x in celsius])
    name = f"Arrhenius, {len(levels)} levels of {size}"
    return Null(name, scales, share, {"celsius": celsius}, HEAT, ("relation_fits", "same_shape"))


def no_switch_damage():
    on, off = np.repeat([(16.0, 8.0), (4.0, 2.0), (4.0, 20.0)], 8, axis=0).T
    scales = (on + off) / (on * 0.001 + off * 0.0003)
    by = lt.Cycles("T1", "T2")
    return Null("Three cycles of 8", scales, 0.7, {"T1": on, "T2": off}, by, ("no_switch_damage",), 300)


NULLS = [
    lots(4, 5, 1.0),
    lots(3, 10, 0.15),
    lots(10, 20, 0.05),
    temperatures([80.0, 100.0, 120.0], 5, 1.0),
    temperatures([80.0, 95.0, 110.0, 125.0], 10, 0.4),
    no_switch_damage(),
    Null("One population of 40", np.ones(40), 0.5, None, lt.Mixture(limited=True), ("one_population",), 300),
]

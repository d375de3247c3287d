"""Is there a trend, and does the power law fit? Each repair is set against its own system's watch."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from lifetest_core.fitting.significance import ChiSquareTest
from lifetest_core.jets import Array, Values
from lifetest_core.repairs.likelihood import mean_count
from lifetest_core.repairs.log import Events, Watches

FEWEST_FOR_ROBUST = 10
"""With fewer systems, the robust test's variance is too rough."""
_SIMULATED_REPAIRS = 400
"""The law of C² has settled by so many repairs."""
_SIMULATED_NUMBERS = 4_000_000
"""The simulated logs are as many as this many random numbers allow, up to `_MOST_RUNS`."""
_MOST_RUNS = 40_000
_LEAST_EXPECTED = 5


def normal_test(deviate: float) -> ChiSquareTest:
    """Return the two-sided test of a normal deviate."""
    return ChiSquareTest(float(deviate), 1, float(2 * special.ndtr(-abs(deviate))), "the normal law")


@dataclass(frozen=True, eq=False)
class Places:
    """How far through its system's watch each repair came, from 0 to 1. With no trend these are uniform.

    The failure that closes a watch is not among them.
    """

    through: Array
    count: Array
    watch: Array
    length: Array

    @classmethod
    def of(cls, watches: Watches, events: Events) -> Places:
        """Return the places of repairs whose ages are known."""
        entry = watches.entry[events.watch]
        end = watches.end[events.watch]
        count = events.count.copy()
        closing = np.flatnonzero(watches.is_failure_ended[events.watch] & (events.age == end))
        count[closing[np.unique(events.watch[closing], return_index=True)[1]]] -= 1
        return cls((events.age - entry) / (end - entry), count, events.watch, end - entry)

    @property
    def size(self) -> int:
        """K, the number of them."""
        return int(self.count.sum())

    @property
    def log_sum(self) -> float:
        """S = −Σ ln u. Under the power law, with no late entry, 2βS is χ² on 2K degrees of freedom."""
        return float(-self.count @ np.log(self.through))

    @property
    def unbiased_shape(self) -> float:
        """(K − 1)/S, which other tools print. Nothing here is built on it."""
        return (self.size - 1) / self.log_sum

    def trend_tests(self, n_systems: int) -> dict[str, ChiSquareTest]:
        """Return the tests of no trend. A deviate above 0, or a small 2S, means that it is getting worse."""
        lateness = np.bincount(self.watch, self.count * (self.through - 0.5) * self.length)
        below = special.chdtr(2 * self.size, 2 * self.log_sum)
        detail = f"χ² on {2 * self.size:,} d.f., two-sided"
        tests = {
            "laplace": normal_test(lateness.sum() / np.sqrt(self.count @ self.length**2 / 12)),
            "mil_hdbk_189": ChiSquareTest(2 * self.log_sum, 2 * self.size, float(2 * min(below, 1 - below)), detail),
        }
        if n_systems > 1 and lateness.any():
            tests["robust"] = normal_test(lateness.sum() / np.sqrt(lateness @ lateness))
        return tests

    def cramer_von_mises(self) -> ChiSquareTest:
        """Return Crow's test of the power law, with a simulated p-value."""
        statistic = float(_distance(np.sort(np.repeat(self.through, self.count.astype(int)))))
        simulated = _simulated_distances(min(self.size, _SIMULATED_REPAIRS))
        pvalue = (1 + int(np.count_nonzero(simulated >= statistic))) / (1 + len(simulated))
        return ChiSquareTest(statistic, 0, pvalue, f"{len(simulated):,} simulated logs")


def _distance(ordered: Array) -> Array:
    """Return C² for each row of sorted places."""
    size = ordered.shape[-1]
    power = (size - 1) / -np.log(ordered).sum(-1, keepdims=True)
    return 1 / (12 * size) + ((ordered**power - (np.arange(size) + 0.5) / size) ** 2).sum(-1)


@functools.lru_cache(maxsize=32)
def _simulated_distances(size: int) -> Array:
    runs = min(_SIMULATED_NUMBERS // size, _MOST_RUNS)
    return _distance(np.sort(np.random.default_rng(1981).random((runs, size))))


def pearson(watches: Watches, events: Events, values: Values) -> ChiSquareTest | None:
    """Return the test of counts by period, pooled until each expects five. It takes three such periods."""
    seen = pd.Series(events.count).groupby(events.age).sum()
    edges = np.unique(np.concatenate([events.start, events.age, watches.entry, watches.end]))
    is_straddled = np.searchsorted(np.sort(events.start), edges) > np.searchsorted(np.sort(events.age), edges, "right")
    pooled = []
    counted = 0.0
    reached = 0.0
    at_entry = mean_count(values, watches.entry)
    for edge in edges[~is_straddled]:
        ages = np.clip(edge, watches.entry, watches.end)
        expected = float(watches.size @ (mean_count(values, ages) - at_entry)) - reached
        observed = float(seen[seen.index <= edge].sum()) - counted
        if expected >= _LEAST_EXPECTED:
            pooled.append([observed, expected])
            counted += observed
            reached += expected
        elif edge == edges[-1] and pooled:
            pooled[-1] = [pooled[-1][0] + observed, pooled[-1][1] + expected]
    if len(pooled) < 3:
        return None
    statistic = sum((observed - expected) ** 2 / expected for observed, expected in pooled)
    return ChiSquareTest.of(statistic, len(pooled) - 2)


def burstiness(events: Events) -> float:
    """Return D = Σc²/Σc, over the counts c of one system at one age. It is 1 if repairs come singly."""
    order = np.lexsort((events.age, events.watch))
    is_new = np.append(True, (np.diff(events.watch[order]) != 0) | (np.diff(events.age[order]) != 0))
    counts = np.add.reduceat(events.count[order], np.flatnonzero(is_new))
    return float(counts @ counts / counts.sum())

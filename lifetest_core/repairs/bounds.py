"""The bounds that the power-law process has besides those of its likelihood: Crow's exact ones, and the sandwich."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import scipy
from scipy import special

from lifetest_core.jets import Array, Values
from lifetest_core.repairs.likelihood import mean_count
from lifetest_core.repairs.log import Events, Watches
from lifetest_core.repairs.trend import Places

MOST_FOR_EXACT_MTBF = 2000
"""With more repairs the sums grow long, and the likelihood's own bounds are the same."""


def exact_shape(places: Places, tail: float) -> tuple[float, float]:
    """Return the bounds on β from 2βS, which is χ² whatever the ends and the spread."""
    low, high = special.chdtri(2 * places.size, np.array([1 - tail, tail])) / (2 * places.log_sum)
    return float(low), float(high)


def _solved(chance: Callable[[float], float], wanted: float, count: int) -> float:
    """Return the x at which a rising chance is `wanted`. It lies within a few powers of e of count²."""
    centre = 2 * np.log(count)
    return float(
        np.exp(scipy.optimize.brentq(lambda x: chance(np.exp(x)) - wanted, centre - 40, centre + 8, xtol=1e-12))
    )


def exact_mtbf_factors(count: int, tail: float, *, is_failure_ended: bool) -> tuple[float, float]:
    """Return what the MTBF at the end of one system's test is multiplied by, for each bound (Crow, 1982).

    >>> [round(factor, 5) for factor in exact_mtbf_factors(27, 0.05, is_failure_ended=False)]
    [0.63615, 1.68179]
    """
    if is_failure_ended:  # the product of independent Gamma(N) and Gamma(N − 1), summed over the logarithm of one
        least, most = np.log(special.gammaincinv(count, np.array([1e-13, 1 - 1e-13])))
        logs = np.linspace(least, most, 2001)
        weights = special.softmax(count * logs - np.exp(logs))

        def below(x: float) -> float:
            return float(weights @ special.gammainc(count - 1, x / np.exp(logs)))

        return count**2 / _solved(below, 1 - tail, count), count**2 / _solved(below, tail, count)

    def at_least(least: int, x: float) -> float:  # given the ages' sum, the count j has a chance ∝ xʲ/(j!·(j − 1)!)
        j = np.arange(1, 2 * np.sqrt(x) + count + 100)
        return float(special.softmax(j * np.log(x) - special.gammaln(j + 1) - special.gammaln(j))[least - 1 :].sum())

    low = count**2 / _solved(lambda x: at_least(count + 1, x), 1 - tail, count)
    return low, count**2 / _solved(lambda x: at_least(count, x), tail, count)


def sandwich_shape(watches: Watches, events: Events, plain: Values, tail: float) -> tuple[float, float]:
    """Return bounds on β from each system's own score in the model with no spread. They hold for repairs in bursts."""
    shape = plain[0]
    size = len(watches.end)

    def moment(power: int) -> Array:
        """Return each system's Λ·(ln Λ)^power, at its end less at its entry."""
        at_entry, at_end = (
            np.maximum(np.asarray(mean_count(plain, ages)), 1e-300) for ages in (watches.entry, watches.end)
        )
        return at_end * np.log(at_end) ** power - at_entry * np.log(at_entry) ** power

    # In ln β and the logarithm of Λ's constant, with z = ln Λ(t).
    counts = np.bincount(events.watch, events.count, size)
    logs = np.bincount(events.watch, events.count * np.log(mean_count(plain, events.age)), size)
    scores = np.array([counts + logs - moment(1), counts - moment(0)])
    cross = moment(1).sum()
    information = np.array([[counts.sum() + moment(2).sum(), cross], [cross, moment(0).sum()]])
    influence = np.linalg.solve(information, scores)[0]
    reach = -special.stdtrit(size - 1, tail) * np.sqrt(influence @ influence * size / (size - 1))
    return float(shape * np.exp(-reach)), float(shape * np.exp(reach))


def few_systems_root(normal: Array, n_systems: int) -> Array:
    """Return the signed roots at which to cut the profile, where the spread is estimated from few systems."""
    student = special.stdtrit(n_systems - 1, special.ndtr(np.abs(normal)))
    return np.sign(normal) * np.sqrt(n_systems * np.log1p(student**2 / (n_systems - 1)))

"""Where an item is at each age, and so the system's reliability.

The state probabilities are divided differences of exp(−x). They are written through exprel, so that they stay right
where a + b equals an alone rate and the textbook forms are 0/0.
"""

from __future__ import annotations

import numpy as np
from scipy import special

from lifetest_core.jets import Array, Number, Values, plain, where
from lifetest_core.laws.base import Domain, Law, Parameter
from lifetest_core.pairs.rates import as_ten, rate_names

SYSTEMS = ("parallel", "series")


def _alone(both: Number, alone: Number, time: Array) -> tuple[Number, Number]:
    """For a unit rate into an alone state: the chance of being in it after `time`, and the time spent in it."""
    faster = plain(both) >= plain(alone)
    high = where(faster, both, alone) * time
    low = where(faster, alone, both) * time
    being = np.exp(-low) * special.exprel(low - high)
    series = 1 / 2 - (high + low) / 6 + (high * high + high * low + low * low) / 24
    return time * being, time * time * where(plain(high) < 1e-3, series, (special.exprel(-low) - being) / high)


def _history(values: Values, change_at: float | None, ages: Array) -> tuple[Number, list[Number], list[Number]]:
    """Return the chance that both work, the chances of the six alone states, and the exposure of the ten rates."""
    a1, b1, a2, b2, *alone = as_ten(values)
    early = np.minimum(ages, np.inf if change_at is None else change_at)
    late = ages - early
    reaching = np.exp(-(a1 + b1) * early)
    both = [early * special.exprel(-(a1 + b1) * early), reaching * late * special.exprel(-(a2 + b2) * late)]
    chances: list[Number] = [0.0] * 6
    times: list[Number] = [0.0] * 6
    for i, (into_early, into_late) in enumerate(((b1, b2), (a1, a2))):  # A is alone once B has failed
        at_change, spent = (into_early * x for x in _alone(a1 + b1, alone[i], early))
        chances[i] = at_change
        times[i] = spent
        if np.any(late > 0):
            chances[i], chances[2 + i] = 0.0, at_change * np.exp(-alone[2 + i] * late)
            times[2 + i] = at_change * late * special.exprel(-alone[2 + i] * late)
            chances[4 + i], times[4 + i] = (reaching * into_late * x for x in _alone(a2 + b2, alone[4 + i], late))
    return reaching * np.exp(-(a2 + b2) * late), chances, [both[0], both[0], both[1], both[1], *times]


def expected_events(values: Values, change_at: float | None, ends: Array, counts: Array) -> Array:
    """Return each rate's expected events: the rate times its expected exposure."""
    with np.errstate(all="ignore"):
        times = _history(values, change_at, ends)[2]
    events = np.array([np.sum(rate * time * counts) for rate, time in zip(as_ten(values), times, strict=True)])
    return events if change_at is not None else events[[0, 1, 4, 5]]


def system_law(system: str, change_at: float | None) -> Law:
    """Return the life of the whole item as a law in the rates, so that it gets intervals like any other."""

    def cumulative(values: Values, ages: Array) -> Number:
        rates = as_ten(values)
        if system == "series":
            early = np.minimum(ages, np.inf if change_at is None else change_at)
            return (rates[0] + rates[1]) * early + (rates[2] + rates[3]) * (ages - early)
        both, alone, times = _history(values, change_at, ages)
        failed = sum(rate * time for rate, time in zip(rates[4:], times[4:], strict=True))
        return where(plain(failed) < 0.5, -np.log1p(-failed), -np.log(both + sum(alone)))

    def log_hazard(values: Values, ages: Array) -> Number:
        step = 1e-6 * ages
        return np.log((cumulative(values, ages) - cumulative(values, ages - step)) / step)

    def mean(values: Values) -> Number:
        _, _, a2, b2, _, _, a_carried, b_carried, a_alone2, b_alone2 = as_ten(values)
        both, alone, times = _history(values, change_at, np.array([change_at or 0.0]))

        def wait(chance: Number, rate: Number) -> Number:
            return where(plain(chance) > 0, chance / rate, 0.0)

        together = both / (a2 + b2)
        if system == "series":
            return times[0] + together
        later = wait(together * b2, a_alone2) + wait(together * a2, b_alone2)
        return times[0] + times[4] + times[5] + together + later + wait(alone[0], a_carried) + wait(alone[1], b_carried)

    parameters = tuple(Parameter(name, name, name, Domain.NON_NEGATIVE, -1) for name in rate_names(change_at))
    return Law(system, system, parameters, log_hazard, cumulative, lambda rough: [], mean=mean, finite_at_zero=True)

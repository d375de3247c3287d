"""Where an item is at each age, and so the system's reliability.

The state probabilities are divided differences of exp(−x). They are written through exprel, so that they stay right
where a + b equals an alone rate and the textbook forms are 0/0.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from lifetest_core.jets import Array, Number, Values, plain, where
from lifetest_core.laws.base import Domain, Law, Parameter
from lifetest_core.pairs.rates import CHANGING_RATES, as_ten, rate_names

SYSTEMS = ("parallel", "series")
_SERIES_BELOW = 1e-3
"""With less cumulative hazard than this, the closed form of the time spent alone cancels, and a series is used."""
_STEADY_AMONG_TEN = [CHANGING_RATES.index(name) for name in ("a_1", "b_1", "a_alone_1", "b_alone_1")]


class _States(NamedTuple):
    """Where an item is at some ages, and where it has been."""

    both_work: Number
    """The chance that both components work."""
    alone: list[Number]
    """The chance of being in the state of each of the six alone rates."""
    exposure: list[Number]
    """The expected time spent at each of the ten rates."""


def _alone(both: Number, alone: Number, time: Array) -> tuple[Number, Number]:
    """For a unit rate into an alone state: the chance of being in it after `time`, and the time spent in it."""
    faster = plain(both) >= plain(alone)
    high = where(faster, both, alone) * time
    low = where(faster, alone, both) * time
    being = np.exp(-low) * special.exprel(low - high)
    series = 1 / 2 - (high + low) / 6 + (high * high + high * low + low * low) / 24
    return time * being, time * time * where(plain(high) < _SERIES_BELOW, series, (special.exprel(-low) - being) / high)


def _states(values: Values, change_at: float | None, ages: Array) -> _States:
    """Return the chances of the states at each age, and the exposure up to it."""
    a1, b1, a2, b2, *alone_rates = as_ten(values)
    early = np.minimum(ages, np.inf if change_at is None else change_at)
    late = ages - early
    both_at_change = np.exp(-(a1 + b1) * early)
    both_early = early * special.exprel(-(a1 + b1) * early)
    both_late = both_at_change * late * special.exprel(-(a2 + b2) * late)
    chances: list[Number] = [0.0] * len(alone_rates)
    times: list[Number] = [0.0] * len(alone_rates)
    for component, (into_early, into_late) in enumerate(((b1, b2), (a1, a2))):  # A is alone once B has failed
        # The places of this component's three rates among the alone ones: "_1", "_carried" and "_2".
        before, carried, after = range(component, len(alone_rates), 2)
        chance, time = _alone(a1 + b1, alone_rates[before], early)
        alone_at_change = into_early * chance
        times[before] = into_early * time
        if not np.any(late > 0):
            chances[before] = alone_at_change
            continue
        chances[carried] = alone_at_change * np.exp(-alone_rates[carried] * late)
        times[carried] = alone_at_change * late * special.exprel(-alone_rates[carried] * late)
        chance, time = _alone(a2 + b2, alone_rates[after], late)
        chances[after] = both_at_change * into_late * chance
        times[after] = both_at_change * into_late * time
    both_work = both_at_change * np.exp(-(a2 + b2) * late)
    return _States(both_work, chances, [both_early, both_early, both_late, both_late, *times])


def expected_events(values: Values, change_at: float | None, ends: Array, counts: Array) -> Array:
    """Return each rate's expected events: the rate times its expected exposure."""
    with np.errstate(all="ignore"):
        times = _states(values, change_at, ends).exposure
    events = np.array([np.sum(rate * time * counts) for rate, time in zip(as_ten(values), times, strict=True)])
    return events if change_at is not None else events[_STEADY_AMONG_TEN]


def system_law(system: str, change_at: float | None) -> Law:
    """Return the life of the whole item as a law in the rates, so that it gets intervals like any other."""

    def cumulative(values: Values, ages: Array) -> Number:
        a1, b1, a2, b2, *alone_rates = as_ten(values)
        if system == "series":
            early = np.minimum(ages, np.inf if change_at is None else change_at)
            return (a1 + b1) * early + (a2 + b2) * (ages - early)
        both, alone, exposure = _states(values, change_at, ages)
        alone_times = exposure[-len(alone_rates) :]
        failed = sum(rate * time for rate, time in zip(alone_rates, alone_times, strict=True))
        # Whichever of F and R is the smaller has kept its digits.
        return where(plain(failed) < 0.5, -np.log1p(-failed), -np.log(both + sum(alone)))

    def log_hazard(values: Values, ages: Array) -> Number:
        step = 1e-6 * ages
        return np.log((cumulative(values, ages) - cumulative(values, ages - step)) / step)

    def mean(values: Values) -> Number:
        _, _, a2, b2, _, _, a_carried, b_carried, a_alone2, b_alone2 = as_ten(values)
        at_change = _states(values, change_at, np.array([change_at or 0.0]))
        a_is_alone, b_is_alone, *_ = at_change.alone
        time_at = dict(zip(CHANGING_RATES, at_change.exposure, strict=True))

        def wait(chance: Number, rate: Number) -> Number:
            return where(plain(chance) > 0, chance / rate, 0.0)

        together_after = at_change.both_work / (a2 + b2)
        if system == "series":
            return time_at["a_1"] + together_after
        before = time_at["a_1"] + time_at["a_alone_1"] + time_at["b_alone_1"]
        alone_after = wait(together_after * b2, a_alone2) + wait(together_after * a2, b_alone2)
        return before + together_after + alone_after + wait(a_is_alone, a_carried) + wait(b_is_alone, b_carried)

    parameters = tuple(Parameter(name, name, name, Domain.NON_NEGATIVE, -1) for name in rate_names(change_at))
    return Law(system, system, parameters, log_hazard, cumulative, lambda rough: [], mean=mean, finite_at_zero=True)

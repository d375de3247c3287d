"""The rates of the two-component model: what each is called, and the events and exposure that estimate it."""

from __future__ import annotations

import numpy as np

from lifetest_core.jets import Array, Number, Values, plain

STEADY_RATES = ("a", "b", "a_alone", "b_alone")
CHANGING_RATES = (
    "a_1",
    "b_1",
    "a_2",
    "b_2",
    "a_alone_1",
    "b_alone_1",
    "a_alone_carried",
    "b_alone_carried",
    "a_alone_2",
    "b_alone_2",
)


def rate_names(change_at: float | None) -> tuple[str, ...]:
    """Return the rates' names, in order."""
    return STEADY_RATES if change_at is None else CHANGING_RATES


def as_ten(values: Values) -> list[Number]:
    """Return the ten rates of the changing model, of which the four steady ones are a special case."""
    if len(values) == len(CHANGING_RATES):
        return list(values)
    a, b, a_alone, b_alone = values
    return [a, b, a, b, a_alone, b_alone, a_alone, b_alone, a_alone, b_alone]


def tally(
    time_a: Array, time_b: Array, ends: Array, a_first: Array, counts: Array, change_at: float | None
) -> tuple[Array, Array]:
    """Return each rate's events and exposure, summed over the last axis. A component that did not fail has age inf."""
    change = np.inf if change_at is None else change_at
    first = np.minimum(time_a, time_b)
    second = np.maximum(time_a, time_b)
    both = np.minimum(first, ends)
    alone = np.minimum(second, ends)
    early_first = np.isfinite(first) & (first <= change)
    late_first = np.isfinite(first) & (first > change)
    early_second = np.isfinite(second) & (second <= change)
    late_second = np.isfinite(second) & (second > change)
    both_early = np.minimum(both, change)
    alone_early = np.minimum(alone, change) - np.minimum(both, change)
    alone_late = alone - both - alone_early
    # Each stage is the items that failed in it, and each item's time in it. They are in the order of the rates.
    together_stages = [(early_first, both_early)]
    alone_stages = [(early_second, alone_early)]
    if change_at is not None:
        together_stages.append((late_first, both - both_early))
        alone_stages.append((late_second & early_first, np.where(early_first, alone_late, 0.0)))
        alone_stages.append((late_second & late_first, np.where(late_first, alone_late, 0.0)))
    events = []
    exposure = []
    for failed, time in together_stages:
        for went_first in (a_first, ~a_first):
            events.append((counts * (failed & went_first)).sum(-1))
            exposure.append((counts * time).sum(-1))
    for failed, time in alone_stages:
        for left_alone in (~a_first, a_first):
            events.append((counts * (failed & left_alone)).sum(-1))
            exposure.append((counts * np.where(left_alone, time, 0.0)).sum(-1))
    return np.array(events, float), np.array(exposure, float)


def draw(values: Values, ends: Array, change_at: float | None, rng: np.random.Generator) -> tuple[Array, Array, Array]:
    """Return simulated ages of A and B (inf: did not fail by its end), and whether A went first."""
    a1, b1, a2, b2, a_alone1, b_alone1, a_carried, b_carried, a_alone2, b_alone2 = map(plain, as_ten(values))
    change = np.inf if change_at is None else change_at

    def next_event(start: Number, early: Number, late: Number) -> Array:
        """Return the age of the next failure after `start`, at one rate up to the change and another after it."""
        needed = rng.standard_exponential(ends.shape)
        room = np.maximum(change - start, 0.0)
        return np.where(needed / early <= room, start + needed / early, start + room + (needed - early * room) / late)

    with np.errstate(all="ignore"):
        first = next_event(0.0, a1 + b1, a2 + b2)
        early = first <= change
        a_first = rng.random(ends.shape) < np.where(early, np.divide(a1, a1 + b1), np.divide(a2, a2 + b2))
        rate_before_change = np.where(a_first, b_alone1, a_alone1)
        carried_rate = np.where(a_first, b_carried, a_carried)
        rate_after_change = np.where(early, carried_rate, np.where(a_first, b_alone2, a_alone2))
        second = next_event(first, rate_before_change, rate_after_change)
        first, second = (np.where(age <= ends, age, np.inf) for age in (first, second))
    return np.where(a_first, first, second), np.where(a_first, second, first), a_first

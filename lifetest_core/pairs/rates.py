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
    return list(values) if len(values) == len(CHANGING_RATES) else [*values[:2]] * 2 + [*values[2:]] * 3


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
    stages = [
        (early_first, both_early, False),
        (late_first, both - both_early, False),
        (early_second, alone_early, True),
        (late_second & early_first, alone_late * early_first, True),
        (late_second & late_first, alone_late * late_first, True),
    ]
    events = []
    exposure = []
    for happened, time, is_second in stages if change_at is not None else stages[0:3:2]:
        for own in (~a_first, a_first) if is_second else (a_first, ~a_first):
            events.append((counts * (happened & own)).sum(-1))
            exposure.append((counts * time * (own if is_second else 1)).sum(-1))
    return np.array(events, float), np.array(exposure, float)


def draw(values: Values, ends: Array, change_at: float | None, rng: np.random.Generator) -> tuple[Array, Array, Array]:
    """Return simulated ages of A and B (inf: did not fail by its end), and whether A went first."""
    a1, b1, a2, b2, a_alone1, b_alone1, a_carried, b_carried, a_alone2, b_alone2 = map(plain, as_ten(values))
    change = np.inf if change_at is None else change_at

    def next_event(start: Number, early: Number, late: Number) -> Array:
        needed = rng.standard_exponential(ends.shape)
        room = np.maximum(change - start, 0.0)
        return np.where(needed / early <= room, start + needed / early, start + room + (needed - early * room) / late)

    with np.errstate(all="ignore"):
        first = next_event(0.0, a1 + b1, a2 + b2)
        early = first <= change
        a_first = rng.random(ends.shape) < np.where(early, np.divide(a1, a1 + b1), np.divide(a2, a2 + b2))
        late = np.where(early, np.where(a_first, b_carried, a_carried), np.where(a_first, b_alone2, a_alone2))
        second = next_event(first, np.where(a_first, b_alone1, a_alone1), late)
        first, second = (np.where(age <= ends, age, np.inf) for age in (first, second))
    return np.where(a_first, first, second), np.where(a_first, second, first), a_first

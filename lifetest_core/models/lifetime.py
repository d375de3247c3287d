"""Integrals over a whole life: the mean, the time lived in each condition, and each condition's failures."""

from __future__ import annotations

import numpy as np

from lifetest_core.jets import Array, Number, Values, plain, total, where
from lifetest_core.models.hazards import Hazards
from lifetest_core.quadrature import gauss_rule

HAZARD_GRID = np.concatenate([4.0 ** np.arange(-12, 0), [0.5, 1, 1.7, 2.7, 4, 6, 9, 13, 18, 25, 34, 45, 60]])
"""Panels end where H takes these values, so that R is nearly a polynomial on each."""
BOUND_CYCLES = 32
"""Cycles taken one by one while searching for a bound. The rest are summed smoothly, which hardly moves it."""
_FURTHEST = 1e60


def _edges(start: Array, marks: Array, *more: Array) -> Array:
    """Return sorted edges from `start` to the last mark, with no panel ending at more than twice its start."""
    end = marks[:, -1:]
    least = np.maximum(start, np.minimum(marks[:, 12:13], end) / 4096)
    ratio = np.nan_to_num(end / least, nan=1.0, posinf=1.0)
    count = int(np.clip(np.log2(ratio.max()), 1, 250)) + 2
    parts = [start, marks, least * ratio ** np.linspace(0, 1, count), *more]
    size = max(len(part) for part in parts)
    joined = np.concatenate([np.broadcast_to(part, (size, part.shape[1])) for part in parts], axis=1)
    return np.sort(np.clip(joined, start, end))


def early_edges(model: Hazards, values: Values) -> Array:
    """Return the edges of panels over the cycles that are taken one by one. No panel holds a switch."""
    schedule = model.schedule
    marks = np.atleast_2d(model.early_age_at(values, HAZARD_GRID))
    cycles = np.arange(np.nan_to_num(schedule.cycles_before(marks[:, -1:])).max() + 1)
    switches = (np.atleast_2d(cycles * schedule.period + at) for at in model.part_starts)
    return _edges(np.zeros((1, 1)), marks, *switches)


def late_edges(model: Hazards, values: Values) -> Array:
    """Return the edges of panels over the rest of life."""
    start = np.reshape(model.late_start, (-1, 1))
    marks = np.atleast_2d(model.late_ages(values, HAZARD_GRID))
    scale = np.where(np.isfinite(marks), marks, start).max(axis=1, keepdims=True)
    return _edges(start, np.minimum(marks, np.where(scale > 0, scale, 1.0) * _FURTHEST**0.5))


def integrals(model: Hazards, values: Values, *, failures: bool) -> list[Number]:
    """Return the time lived in each condition, or with `failures` the chance of failing in each."""
    schedule = model.schedule
    numbers = [plain(value) for value in values]
    start = np.reshape(model.late_start, (-1, 1))
    sums: list[Number] = [np.zeros((1, 1))] * schedule.n_conditions
    reached = np.zeros((1, 1))
    if model.is_scheduled:
        edges = early_edges(model, numbers)
        reached = edges[:, -1:]
        if failures:
            surviving = np.exp(-model.cumulative_hazard(values, edges))
            terms = surviving[:, :-1] - surviving[:, 1:]
            ages = (edges[:, :-1] + edges[:, 1:]) / 2
            weights = np.ones(ages.shape)
        else:
            ages, weights = gauss_rule(edges)
            terms = np.exp(-model.cumulative_hazard(values, ages))
        condition = schedule.condition_at(ages)
        sums = [total(terms, weights * (condition == c)) for c in range(schedule.n_conditions)]
    goes_on = reached >= start * (1 - 1e-9)
    if not goes_on.any():
        return sums

    edges = late_edges(model, numbers)
    ages, weights = gauss_rule(edges)
    surviving = np.exp(-model.late_cumulative_hazard(values, ages))
    if failures:
        late = [total(surviving * hazard, weights) for hazard in model.late_hazards(values, ages)]
    else:
        # What is left falls as a power of age, R ∝ t^(−t·h), or faster; with t·h ≤ 1 the mean is infinite.
        end = edges[:, -1:]
        power = end * sum(model.late_hazards(values, end))
        rest = where(plain(power) > 1, end * np.exp(-model.late_cumulative_hazard(values, end)) / (power - 1), np.inf)
        lived = total(surviving, weights) + rest
        late = [where(np.greater(duty, 0), duty * lived, 0.0) for duty in schedule.duties]
    return [early + where(goes_on, more, 0.0) for early, more in zip(sums, late, strict=True)]

"""Running a test again by simulation, thousands of times at once. Only the failures are drawn one by one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import scipy

from lifetest_core.data.designs import Batches, Design, FailureStops, Removals
from lifetest_core.data.rows import Ages, Rows, Spans
from lifetest_core.data.schedules import SWITCH_TOLERANCE
from lifetest_core.fitting.protocols import Life, Seed
from lifetest_core.jets import Array, Values, plain

MAX_INSPECTIONS = 500


def can_simulate(design: Design | None) -> bool:
    """Return whether a design is known in full: it has no late entry, and not too many inspections."""
    if design is None or (isinstance(design, Removals) and np.any(design.removed < 0)):
        return False
    if isinstance(design, Batches) and design.inspected_once:
        return len(design.ends) <= MAX_INSPECTIONS
    return design.inspections is None or len(design.inspections) <= MAX_INSPECTIONS


def coarsened(design: Design, most: int) -> Design:
    """Return the design with neighbouring ends merged, so that about `most` remain. The last stays as it is."""
    if isinstance(design, FailureStops) or design.inspections is not None:
        return design
    if isinstance(design, Batches) and design.entries is not None:
        return design
    ages, units = (design.ends, design.sizes) if isinstance(design, Batches) else (design.ages, design.removed)
    if len(ages) <= most or np.any(units < 0):
        return design
    _, group = np.unique(np.append(np.arange(len(ages) - 1) * (most - 1) // len(ages), most), return_inverse=True)
    merged = np.bincount(group, ages * (units + 1e-9)) / np.bincount(group, units + 1e-9)
    if isinstance(design, Removals):
        return Removals(design.units, merged, np.bincount(group, units))
    loose, shares = (np.bincount(group, x) if len(x) else x for x in (design.loose, design.shares))
    return replace(design, sizes=np.bincount(group, units), ends=merged, loose=loose, shares=shares)


def _binomial(uniform: Array, trials: Array, chance: Array) -> Array:
    """Draw by inversion, so that the same random numbers give nearby samples at nearby parameter values."""
    uniform, trials, chance = (x.ravel() for x in np.broadcast_arrays(uniform, trials, chance))
    if np.max(trials * chance) > 200:
        return np.where(trials > 0, scipy.stats.binom.ppf(uniform, trials, chance), 0.0)
    flip = chance > 0.5
    left = np.where(flip, 1 - uniform, uniform)
    chance = np.where(flip, 1 - chance, chance)
    mass = np.exp(trials * np.log1p(-chance))
    count = np.zeros(len(left))
    index = np.arange(len(left))
    odds = chance / (1 - chance)
    size = trials
    for k in range(1, 1000):
        more = np.flatnonzero((left > mass) & (size >= k))
        if not len(more):
            break
        index = index[more]
        odds = odds[more]
        size = size[more]
        left = (left - mass)[more]
        mass = mass[more] * odds * (size - k + 1) / k
        count[index] = k
    return np.where(flip, trials - count, count)


def _uniform(rng: np.random.Generator, size: int, width: int) -> Array:
    """Return uniform numbers.

    Scrambled Sobol points fill the cube more evenly, so simulated tails are more accurate.
    """
    if width > 64:
        return rng.random((size, width))
    return scipy.stats.qmc.Sobol(width, seed=rng).random_base2(max(size - 1, 1).bit_length())[:size] + 2.0**-31


def _no_rows(size: int) -> tuple[Ages, Spans]:
    empty = np.zeros((size, 0))
    return Ages(empty, empty), Spans(empty, empty, empty)


def _at_failures(model: Life, values: Values, design: FailureStops, size: int, rng: np.random.Generator) -> Rows:
    ranks = design.ranks.astype(np.intp)
    leaving = np.ones(ranks[-1])
    leaving[ranks - 1] += design.removed
    at_risk = design.units - np.cumsum(leaving) + leaving
    hazard = np.cumsum(-np.log(_uniform(rng, size, len(at_risk))) / at_risk, axis=1)
    ages = model.age_at(values, hazard.ravel()).reshape(hazard.shape)
    used = design.removed > 0
    survivors = Ages(ages[:, ranks[used] - 1], np.tile(design.removed[used], (size, 1)))
    return Rows(Ages(ages, np.ones(ages.shape)), survivors, *_no_rows(size))


def _group_sizes(design: Batches, size: int, rng: np.random.Generator) -> Array:
    sizes = np.tile(design.sizes, (size, 1))
    if design.loose.any():
        before = np.cumsum(design.shares) - design.shares
        least = np.repeat(before, design.loose.astype(np.intp))
        drawn = np.searchsorted(before, least + (1 - least) * rng.random((size, len(least))), side="right") - 1
        sizes += np.bincount((drawn + len(before) * np.arange(size)[:, None]).ravel(), minlength=sizes.size).reshape(
            sizes.shape
        )
    return sizes


def simulate(model: Life, values: Values, design: Design, size: int, seed: Seed) -> Rows:
    """Return `size` simulated runs of a design, as one batch of rows."""
    rng = np.random.default_rng(seed)
    if isinstance(design, FailureStops):
        return _at_failures(model, values, design, size, rng)
    ends = (design.ends if isinstance(design, Batches) else design.ages).astype(float)
    finite = np.isfinite(ends)
    shown_ends = np.where(finite, ends, ends[0] if finite[0] else 1.0)
    hazard = np.where(finite, plain(model.cumulative_hazard(values, shown_ends)), np.inf)
    opening = np.zeros(len(ends)) if isinstance(design, Batches) else np.append(0.0, hazard[:-1])
    entries = design.entries if isinstance(design, Batches) else None
    if entries is not None:
        opening = np.where(entries > 0, plain(model.cumulative_hazard(values, entries)), 0.0)
    chance = -np.expm1(opening - hazard)
    uniform = _uniform(rng, size, len(ends))
    if isinstance(design, Batches):
        sizes = _group_sizes(design, size, rng)
        failures = _binomial(uniform, sizes, chance).reshape(sizes.shape)
        survivors = sizes - failures
    else:
        failures = np.zeros(uniform.shape)
        survivors = np.zeros(uniform.shape)
        at_risk = np.full(size, design.units)
        for j, planned in enumerate([*design.removed[:-1], np.inf]):
            failures[:, j] = _binomial(uniform[:, j], at_risk, chance[j])
            survivors[:, j] = np.minimum(at_risk - failures[:, j], planned)
            at_risk = at_risk - failures[:, j] - survivors[:, j]
    none, no_spans = _no_rows(size)
    used = survivors.any(axis=0)
    running = Ages(np.tile(shown_ends[used], (size, 1)), survivors[:, used])
    if isinstance(design, Batches) and design.inspected_once:
        return Rows(none, running, none, Spans(np.zeros(failures.shape), np.tile(ends, (size, 1)), failures))

    totals = failures.sum(axis=1).astype(np.intp)
    sample, group = np.divmod(np.repeat(np.arange(failures.size), failures.ravel().astype(np.intp)), len(ends))
    slot = np.arange(len(sample)) - (np.cumsum(totals) - totals)[sample]
    within = rng.random((max(totals.max(), 1), size))[slot, sample]
    ages = model.age_at(values, opening[group] - np.log1p(-within * chance[group]))
    if design.inspections is None:
        padded = np.full((size, max(totals.max(), 1)), shown_ends[0])
        weights = np.zeros((size, max(totals.max(), 1)))
        padded[sample, slot] = ages
        weights[sample, slot] = 1.0
        padded = np.where(weights > 0, padded, padded[:, :1])
        entered = none if entries is None else Ages(np.tile(entries[entries > 0], (size, 1)), sizes[:, entries > 0])
        return Rows(Ages(padded, weights), running, entered, no_spans)
    grid = design.inspections
    interval = np.clip(np.searchsorted(grid, ages * (1 - SWITCH_TOLERANCE)) - 1, 0, len(grid) - 2)
    counts = np.bincount(sample * (len(grid) - 1) + interval, minlength=size * (len(grid) - 1)).reshape(size, -1)
    return Rows(none, running, none, Spans(np.tile(grid[:-1], (size, 1)), np.tile(grid[1:], (size, 1)), counts * 1.0))

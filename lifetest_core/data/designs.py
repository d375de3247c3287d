"""The plan behind a test's rows: what would be the same if the test were run again."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.schemes import Scheme
from lifetest_core.jets import Array


@dataclass(frozen=True)
class FailureStops:
    """One group, of which `removed[j]` leave at failure number `ranks[j]`: complete, type II or progressive type II."""

    units: float
    ranks: Array
    removed: Array
    inspections: None = None


@dataclass(frozen=True)
class Removals:
    """One group, of which `removed[j]` leave at `ages[j]` and all the rest at the last age.

    A negative removal is a late entry. With `inspections`, failures are only counted at those ages.
    """

    units: float
    ages: Array
    removed: Array
    inspections: Array | None = None


@dataclass(frozen=True)
class Batches:
    """Groups of `sizes[j]` units that each run to `ends[j]`: staggered or field data, or units inspected once.

    In field data a failed unit's end is not known. `loose[j]` such units had an end of `ends[j]` or later,
    where the ends have the probabilities `shares`. With `entries`, each group is watched only from that age.
    """

    sizes: Array
    ends: Array
    inspections: Array | None = None
    inspected_once: bool = False
    loose: Array = field(default_factory=lambda: np.zeros(0))
    shares: Array = field(default_factory=lambda: np.zeros(0))
    entries: Array | None = None


Design: TypeAlias = FailureStops | Removals | Batches
_MOST_COHORTS = 500
"""With more distinct entries and ends, a simulated test is as costly as a large one."""


def _tally(ages: Array, counts: Array) -> tuple[Array, Array]:
    """Return the distinct ages in rising order, and the sum of the counts at each."""
    distinct, index = np.unique(ages, return_inverse=True)
    return distinct, np.bincount(index, counts, len(distinct)).astype(float)


def design_of(data: LifeData, *, times_known: bool = False) -> Design | None:
    """Return the plan that the rows and their scheme imply, or None where inspections overlap with no pattern."""
    is_interval = data.failed & (data.lower < data.upper)
    inspections = None
    if is_interval.any() and not times_known:
        has_exact_failures = np.any((data.lower == data.upper) & (data.counts > 0))
        if has_exact_failures:
            return None
        inspections = np.unique(np.concatenate([[0.0], data.lower, data.upper[is_interval]]))
        inspection_before = inspections[np.searchsorted(inspections, data.upper[is_interval]) - 1]
        if np.any(inspection_before != data.lower[is_interval]):  # the units share no one series of inspections
            if data.lower[is_interval].any() or data.entry.any():
                return None
            ends, sizes = _tally(data.last_ages, data.counts)
            return Batches(sizes, ends, inspected_once=True)
    if data.entry.any():
        return _late_entry(data, inspections)
    if data.scheme is Scheme.STAGGERED and data.batch is not None:
        return _staggered(data, inspections)
    if data.scheme in (Scheme.STAGGERED, Scheme.FIELD):
        return _field(data, inspections)
    ages, removed = _tally(data.lower[~data.failed], data.counts[~data.failed])
    leave_at_failures = not is_interval.any() and np.isin(ages, data.censoring.failures).all()
    if leave_at_failures and data.scheme is not Scheme.TYPE_I:
        return _failure_stops(data, ages, removed)
    if not len(ages) or ages[-1] < data.oldest:
        # No unit was left to show when the test would have ended.
        end = np.inf if inspections is None else inspections[-1]
        ages = np.append(ages, end)
        removed = np.append(removed, 0.0)
    return Removals(float(data.n_units), ages, removed, inspections)


def _late_entry(data: LifeData, inspections: Array | None) -> Removals:
    """Return one group that starts with the units watched from age 0. Later entries are negative removals."""
    running = ~data.failed
    entering = data.counts * (data.entry > 0)
    ages, removed = _tally(
        np.concatenate([data.lower[running], data.entry, [data.oldest]]),
        np.concatenate([data.counts[running], -entering, [0.0]]),
    )
    return Removals(float(data.counts[data.entry == 0].sum()), ages, removed, inspections)


def _failure_stops(data: LifeData, ages: Array, removed: Array) -> FailureStops:
    """Return the plan in which the units `removed` at `ages` leave at the failures of the same ranks."""
    failure_ages, failures = _tally(data.lower[data.failed], data.counts[data.failed])
    ranks = np.cumsum(failures)[np.searchsorted(failure_ages, ages)]
    ranks, removed = _tally(np.append(ranks, data.n_failures), np.append(removed, 0.0))
    return FailureStops(float(data.n_units), ranks, removed)


def _staggered(data: LifeData, inspections: Array | None) -> Batches:
    """Return batches that each run to their last age. One with no survivor is taken to run to the test's last age."""
    labels, batch_of_row = np.unique(np.asarray(data.batch), return_inverse=True)
    ends = np.zeros(len(labels))
    has_survivors = np.bincount(batch_of_row, np.isinf(data.upper)) > 0
    np.maximum.at(ends, batch_of_row, data.last_ages)
    ends, sizes = _tally(np.where(has_survivors, ends, data.last_ages.max()), np.bincount(batch_of_row, data.counts))
    return Batches(sizes, ends, inspections)


def _field(data: LifeData, inspections: Array | None) -> Batches:
    """Return the survivors as groups by their ends, with the failed units as loose ones, whose ends are not known."""
    running = np.isinf(data.upper)
    last = np.inf if inspections is None else inspections[-1]
    ends, sizes = _tally(np.append(data.lower[running], last), np.append(data.counts[running], 0.0))
    loose = np.bincount(np.searchsorted(ends, data.upper[~running]), data.counts[~running], len(ends)).astype(float)
    # Kaplan–Meier with the roles swapped: the distribution of the ends.
    at_risk = np.cumsum((sizes + loose)[::-1])[::-1] - loose
    hazard = np.divide(sizes, at_risk, out=np.zeros(len(ends)), where=at_risk > 0)
    hazard[-1] = 1.0
    shares = hazard * np.concatenate([[1.0], np.cumprod(1 - hazard)[:-1]])
    return Batches(sizes, ends, inspections, loose=loose, shares=shares)


def cohorts_of(data: LifeData) -> Batches | None:
    """Return a test with late entry as groups with one entry and one end each, or None if it is too irregular.

    A failed unit's end is not known. It takes that of the survivor with the nearest entry that outlasted it.
    """
    used = data.counts > 0
    entry = data.entry[used]
    ends = data.lower[used]
    failed = data.failed[used]
    # Each survivor's entry and end are packed into a complex number, for which `unique` is quick.
    watches = np.unique(entry[~failed] + 1j * ends[~failed])
    if data.has_intervals or len(watches) + np.count_nonzero(failed) > _MOST_COHORTS:
        return None
    watch_entries = np.append(watches.real, 0.0)
    watch_ends = np.append(watches.imag, np.inf)  # a last resort, for a unit that outlasted every survivor
    outlasts = watch_ends >= ends[failed, None]
    entry_gaps = np.where(outlasts, np.abs(watch_entries - entry[failed, None]), np.inf)
    entry_gaps[:, -1] = np.finfo(float).max
    ends[failed] = watch_ends[entry_gaps.argmin(axis=1)]
    cohorts, index = np.unique(np.column_stack([ends, entry]), axis=0, return_inverse=True)
    return Batches(np.bincount(index.ravel(), data.counts[used]).astype(float), cohorts[:, 0], entries=cohorts[:, 1])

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
    distinct, index = np.unique(ages, return_inverse=True)
    return distinct, np.bincount(index, counts, len(distinct)).astype(float)


def design_of(data: LifeData, *, times_known: bool = False) -> Design | None:
    """Return the plan that the rows and their scheme imply, or None where inspections overlap with no pattern."""
    running = np.isinf(data.upper)
    spans = ~running & (data.lower < data.upper)
    inspections = None
    if spans.any() and not times_known:
        if np.any((data.lower == data.upper) & (data.counts > 0)):
            return None
        inspections = np.unique(np.concatenate([[0.0], data.lower, data.upper[spans]]))
        if np.any(inspections[np.searchsorted(inspections, data.upper[spans]) - 1] != data.lower[spans]):
            if data.lower[spans].any() or data.entry.any():
                return None
            ends, sizes = _tally(data.last_ages, data.counts)
            return Batches(sizes, ends, inspected_once=True)
    if data.entry.any():
        ages, moved = _tally(
            np.concatenate([data.lower[running], data.entry, [data.oldest]]),
            np.concatenate([data.counts[running], -data.counts * (data.entry > 0), [0.0]]),
        )
        return Removals(float(data.counts[data.entry == 0].sum()), ages, moved, inspections)
    if data.scheme is Scheme.STAGGERED and data.batch is not None:
        return _staggered(data, inspections)
    if data.scheme in (Scheme.STAGGERED, Scheme.FIELD):
        return _field(data, inspections)
    ages, removed = _tally(data.lower[running], data.counts[running])
    at_failures = not spans.any() and np.isin(ages, data.censoring.failures).all()
    if at_failures and data.scheme is not Scheme.TYPE_I:
        failure_ages, failures = _tally(data.lower[~running], data.counts[~running])
        ranks = np.cumsum(failures)[np.searchsorted(failure_ages, ages)]
        ranks, removed = _tally(np.append(ranks, data.n_failures), np.append(removed, 0.0))
        return FailureStops(float(data.n_units), ranks, removed)
    if not len(ages) or ages[-1] < data.oldest:
        # No unit was left to show when the test would have ended.
        end = np.inf if inspections is None else inspections[-1]
        ages = np.append(ages, end)
        removed = np.append(removed, 0.0)
    return Removals(float(data.n_units), ages, removed, inspections)


def _staggered(data: LifeData, inspections: Array | None) -> Batches:
    labels, index = np.unique(np.asarray(data.batch), return_inverse=True)
    ends = np.zeros(len(labels))
    has_end = np.bincount(index, np.isinf(data.upper)) > 0
    np.maximum.at(ends, index, data.last_ages)
    ends, sizes = _tally(np.where(has_end, ends, data.last_ages.max()), np.bincount(index, data.counts))
    return Batches(sizes, ends, inspections)


def _field(data: LifeData, inspections: Array | None) -> Batches:
    running = np.isinf(data.upper)
    last = np.inf if inspections is None else inspections[-1]
    ends, sizes = _tally(np.append(data.lower[running], last), np.append(data.counts[running], 0.0))
    loose = np.bincount(np.searchsorted(ends, data.upper[~running]), data.counts[~running], len(ends)).astype(float)
    # Kaplan–Meier with the roles swapped: the distribution of the ends.
    exposed = np.cumsum((sizes + loose)[::-1])[::-1] - loose
    leaving = np.divide(sizes, exposed, out=np.zeros(len(ends)), where=exposed > 0)
    leaving[-1] = 1.0
    shares = leaving * np.concatenate([[1.0], np.cumprod(1 - leaving)[:-1]])
    return Batches(sizes, ends, inspections, loose=loose, shares=shares)


def cohorts_of(data: LifeData) -> Batches | None:
    """Return a test with late entry as groups with one entry and one end each, or None if it is too irregular.

    A failed unit's end is not known. It takes that of the survivor with the nearest entry that outlasted it.
    """
    used = data.counts > 0
    entry = data.entry[used]
    ends = data.lower[used]
    failed = data.failed[used]
    watched = np.unique(entry[~failed] + 1j * ends[~failed])
    if data.has_intervals or len(watched) + np.count_nonzero(failed) > _MOST_COHORTS:
        return None
    watched = np.append(watched, complex(0.0, np.inf))  # for a unit that outlasted every survivor
    gaps = np.where(watched.imag >= ends[failed, None], np.abs(watched.real - entry[failed, None]), np.inf)
    gaps[:, -1] = np.finfo(float).max
    ends[failed] = watched.imag[gaps.argmin(axis=1)]
    cohorts, index = np.unique(np.column_stack([ends, entry]), axis=0, return_inverse=True)
    return Batches(np.bincount(index.ravel(), data.counts[used]).astype(float), cohorts[:, 0], entries=cohorts[:, 1])

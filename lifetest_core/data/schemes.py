"""Censoring schemes: recognising one from the rows, and refusing one that the rows contradict."""

from __future__ import annotations

import re
from enum import StrEnum

import numpy as np

from lifetest_core.errors import DataError
from lifetest_core.jets import Array
from lifetest_core.text import listed, number


class Scheme(StrEnum):
    """How a test ended for its units. It decides which bounds are exact and how the test is simulated."""

    COMPLETE = "complete"
    TYPE_I = "type I"
    TYPE_II = "type II"
    PROGRESSIVE = "progressive"
    STAGGERED = "staggered"
    INSPECTION = "inspection"
    FIELD = "field"


def scheme_named(name: str) -> Scheme:
    """Return the scheme with this name, in any usual spelling ('type II', 'type_2')."""
    key = re.sub(r"[\s_-]", "", str(name).lower()).replace("1", "i").replace("2", "ii")
    for scheme in Scheme:
        if key == scheme.lower().replace(" ", ""):
            return scheme
    raise DataError(f"There is no scheme called {name!r}. Choose {listed(Scheme, 'or')}.")


class Censoring:
    """The facts about a table's rows that tell the schemes apart."""

    def __init__(self, lower: Array, upper: Array, counts: Array, entry: Array, batch: Array | None) -> None:
        running = np.isinf(upper) & (counts > 0)
        self.ends, index = np.unique(lower[running], return_inverse=True)
        self.leaving = np.bincount(index, counts[running])
        failed = np.isfinite(upper) & (counts > 0)
        self.failures = upper[failed]
        self.last_failure = float(self.failures.max(initial=-np.inf))
        self.has_intervals = bool(np.any(lower[failed] < self.failures))
        self.late_entry = bool(entry.any())
        self.batch_fault = None if batch is None else _batch_fault(lower, upper, counts, batch)
        self.has_batches = batch is not None

    def recognise(self) -> Scheme:
        """Return the most specific scheme that the rows fit."""
        if self.late_entry:
            return Scheme.FIELD
        if self.has_batches and len(self.ends) > 1 and not self.batch_fault:
            return Scheme.STAGGERED
        if self.has_intervals:
            return Scheme.INSPECTION
        for scheme in (Scheme.COMPLETE, Scheme.TYPE_II, Scheme.TYPE_I):
            if not self.fault(scheme):
                return scheme
        # Units that leave at failures, or in groups, were taken off on purpose. Single ones had their own ends.
        in_groups = self.leaving[0] > 1 and bool(np.all(self.leaving[:-1] > 1))
        return Scheme.PROGRESSIVE if in_groups or np.isin(self.ends, self.failures).all() else Scheme.FIELD

    def fault(self, scheme: Scheme) -> str | None:
        """Return why the rows contradict `scheme`, if they do."""
        if scheme is Scheme.FIELD:
            return None
        if scheme is Scheme.INSPECTION:
            return None if self.has_intervals or not len(self.failures) else "every failure has an exact age"
        if self.late_entry:
            return "some units were first watched at a later age"
        if scheme in (Scheme.COMPLETE, Scheme.TYPE_II) and self.has_intervals:
            return "some failures are known only to an interval"
        if scheme is Scheme.COMPLETE:
            return f"{self.leaving.sum():,.0f} of the units did not fail" if len(self.ends) else None
        if scheme is Scheme.STAGGERED:
            return self.batch_fault
        if scheme is Scheme.PROGRESSIVE:
            return None if len(self.ends) else "no unit was removed"
        return self._single_end_fault(scheme)

    def _single_end_fault(self, scheme: Scheme) -> str | None:
        if len(self.ends) > 1:
            return f"the survivors left at {len(self.ends):,} different ages, not at one"
        if not len(self.ends):
            return None
        end = number(self.ends[0], 6)
        if self.last_failure > self.ends[0]:
            return f"a unit failed at {number(self.last_failure, 6)}, after the end of the test at {end}"
        if scheme is Scheme.TYPE_II and self.last_failure < self.ends[0]:
            return f"the survivors ran to {end}, and no unit failed at that age"
        return None


def _batch_fault(lower: Array, upper: Array, counts: Array, batch: Array) -> str | None:
    labels, index = np.unique(batch, return_inverse=True)
    running = np.isinf(upper)
    first_end = np.full(len(labels), np.inf)
    oldest = np.zeros(len(labels))
    np.minimum.at(first_end, index[running & (counts > 0)], lower[running & (counts > 0)])
    np.maximum.at(oldest, index, np.where(running, lower, upper) * (counts > 0))
    overrunning = labels[first_end < oldest]
    if len(overrunning):
        return f"batch {overrunning[0]} has units that went on after its first survivors left"
    return None

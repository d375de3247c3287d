"""`RepairLog`: when each system was watched, and when it was repaired."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lifetest_core.data import histories
from lifetest_core.data.life_data import LifeData
from lifetest_core.errors import LifeTestError
from lifetest_core.jets import Array
from lifetest_core.lazy import lazy


@dataclass(frozen=True, eq=False)
class Watches:
    """Each system was watched over the ages (`entry`, `end`]. One that `is_failure_ended` has no end of its own.

    Counts by period with no names have a watch for each period, which stands for `size` systems.
    """

    entry: Array
    end: Array
    size: Array
    is_failure_ended: Array


@dataclass(frozen=True, eq=False)
class Events:
    """`count` repairs in one `watch`, at an `age`, or where they were counted, in (`start`, `age`]."""

    watch: Array
    start: Array
    age: Array
    count: Array
    cost: Array | None

    def take(self, which: Array) -> Events:
        """Return some of the events."""
        cost = None if self.cost is None else self.cost[which]
        return Events(self.watch[which], self.start[which], self.age[which], self.count[which], cost)


@dataclass(frozen=True, eq=False, repr=False)
class RepairLog:
    r"""When each system was watched, and when it was repaired.

    `read_repairs` makes one, and `RepairLog(study.data)` that of a study. The gaps between repairs are not lives.

    Attributes:
        n_systems: The number of systems, those with no repair among them.
        n_repairs: The number of repairs.
        names: The systems' names.
        oldest: The greatest age to which any system was watched.
        factors: The other columns, such as a group or the kind of repair.
        notes: What the reader decided.
        rows: The repairs and the ends, as a study holds them.

    Example:
        >>> import lifetest_core as lt
        >>> log = lt.read_repairs("pump,days,event\nA,3,repair\nA,7,repair\nA,9,end\nB,5,end")
        >>> log.n_systems, log.n_repairs, log.oldest
        (2, 2, 9.0)
    """

    rows: LifeData

    @classmethod
    def of(cls, log: RepairLog | LifeData) -> RepairLog:
        """Return a log as it is, or the log of a study's `data`."""
        if isinstance(log, LifeData) and log.kind == histories.REPAIRS:
            return cls(log)
        if not isinstance(log, RepairLog):
            raise LifeTestError("This needs a log of repairs. Read one with read_repairs.")
        return log

    def __repr__(self) -> str:
        return f"<RepairLog: {self.rows.describe()}>"

    @lazy
    def is_by_period(self) -> bool:
        """Whether the repairs were counted in periods, so that their ages are not known."""
        return histories.is_by_period(self.rows)

    @lazy
    def is_pooled(self) -> bool:
        """Whether they were counted over several systems that have no names."""
        return self.is_by_period and not histories.are_named(self.rows)

    @lazy
    def _watch_of_row(self) -> Array:
        return np.cumsum(self.rows.failed) - 1 if self.is_pooled else self.rows.units[0]

    @property
    def names(self) -> list[str]:
        """The systems' names."""
        return self.rows.units[1]

    @lazy
    def watches(self) -> Watches:
        """When each system was watched."""
        rows = self.rows
        watch = self._watch_of_row
        if self.is_pooled:
            assert rows.amounts is not None
            periods = rows.failed
            return Watches(
                rows.lower[periods], rows.upper[periods], rows.amounts[periods], np.zeros(periods.sum(), bool)
            )
        count = len(self.names)
        entry = np.full(count, np.inf)
        end = np.zeros(count)
        closed = np.full(count, -1.0)
        np.minimum.at(entry, watch, rows.entry)
        np.maximum.at(end, watch, rows.last_ages)
        np.maximum.at(closed, watch[~rows.failed], rows.lower[~rows.failed])
        return Watches(entry, end, np.ones(count), (closed < end) & (not self.is_by_period))

    @lazy
    def events(self) -> Events:
        """The repairs."""
        rows = self.rows
        which = rows.failed & (rows.counts > 0)
        cost = None if rows.amounts is None or self.is_pooled else rows.amounts[which]
        return Events(self._watch_of_row[which], rows.lower[which], rows.upper[which], rows.counts[which], cost)

    @property
    def n_systems(self) -> int:
        """The number of systems, those with no repair among them."""
        return int(self.watched_at(self.watches.end).max()) if self.is_pooled else len(self.names)

    @property
    def n_repairs(self) -> int:
        """The number of repairs."""
        return self.rows.n_failures

    @property
    def oldest(self) -> float:
        """The greatest age to which any system was watched."""
        return float(self.watches.end.max())

    @property
    def notes(self) -> tuple[str, ...]:
        """What the reader decided."""
        return self.rows.notes

    @property
    def factors(self) -> Mapping[str, Array]:
        """The other columns, such as a group or the kind of repair."""
        return self.rows.factors

    @property
    def has_costs(self) -> bool:
        """Whether any repair has a cost."""
        return self.events.cost is not None and bool(np.isfinite(self.events.cost).any())

    def where(self, levels: Mapping[str, object]) -> RepairLog:
        r"""Return the log of some groups or kinds of repair.

        Picking a group drops the other systems. Picking a kind drops only repairs: every system keeps its watch.

        Args:
            levels: Factor → the level, or the list of levels, to keep.

        Returns:
            A `RepairLog`.

        Example:
            >>> import lifetest_core as lt
            >>> log = lt.read_repairs("pump,site,days\nA,north,3\nA,north,7\nB,south,5", watched_to=9)
            >>> log.where({"site": "north"}).names
            ['A']
        """
        return RepairLog(self.rows.where(levels))

    def by_kind(self) -> dict[str, RepairLog]:
        """Return the log of each kind of repair, the commonest first."""
        if not self.rows.mode_factors:
            return {}
        factor = self.rows.mode_factors[0]
        logs = {kind: self.where({factor: kind}) for kind in self.rows.levels(factor)}
        commonest_first = sorted(logs, key=lambda kind: -logs[kind].n_repairs)
        return {kind: logs[kind] for kind in commonest_first if logs[kind].n_repairs}

    def time_watched(self) -> LifeData:
        """Return each system's time under watch, as a unit that is still running. With no repair it bounds the MTBF."""
        return self._time_watched

    @lazy
    def _time_watched(self) -> LifeData:
        watches = self.watches
        return LifeData.from_times(watches.end - watches.entry, np.zeros(len(watches.end), bool), watches.size)

    def watched_at(self, ages: Array) -> Array:
        """Return how many systems were being watched at each age."""
        watches = self.watches

        def up_to(edges: Array) -> Array:
            order = np.argsort(edges)
            return np.append(0, np.cumsum(watches.size[order]))[np.searchsorted(edges[order], ages)]

        return up_to(np.where(watches.entry > 0, watches.entry, -1.0)) - up_to(watches.end)  # age 0 is watched too

    def first_failures(self) -> LifeData:
        r"""Return each system's first failure as a life.

        A system with no repair is a survivor at its end. One that entered late is left out, since its first failure
        may have come before it was watched. Counts that do not name the systems are refused.

        Returns:
            `LifeData` with a row for each system, for `fit`.

        Example:
            >>> import lifetest_core as lt
            >>> log = lt.read_repairs("pump,days,event\nA,3,repair\nA,7,repair\nA,9,end\nB,5,end")
            >>> log.first_failures().describe()
            '2 units: 1 failed, 1 still running or removed; ages 3 to 5'
        """
        if self.is_pooled:
            raise LifeTestError("Counts with no systems' names do not show first failures. Add a column of systems.")
        rows = self.rows
        watch = self._watch_of_row
        is_repair = rows.failed & (rows.counts > 0)
        # Within each system, its earliest repair comes first, or with none its latest end.
        order = np.lexsort((np.where(is_repair, rows.upper, -rows.lower), rows.failed, ~is_repair, watch))
        first = order[np.unique(watch[order], return_index=True)[1]]
        first = first[self.watches.entry == 0]
        if not len(first):
            raise LifeTestError("Every system entered late, so no first failure is known. Analyse them as repairs.")
        lives = rows.take(first)
        notes = ["Each system's first failure, or else its end, is taken as a life."]
        if late := self.n_systems - len(first):
            notes.append(f"Left out, since they entered late: {late:,} of the systems.")
        return replace(
            lives, kind=histories.LIVES, counts=np.ones(len(first)), amounts=None, notes=(*rows.notes, *notes)
        )

    def to_frame(self) -> pd.DataFrame:
        """Return the log as a long table, in order, which `read_repairs` reads back."""
        rows = self.rows
        watch = self._watch_of_row
        frame = pd.DataFrame({} if self.is_pooled else {"system": histories.names_by_row(rows)})
        if self.is_by_period:
            frame = frame.assign(**{"from": rows.lower, "to": rows.upper, "repairs": rows.counts.astype(np.int64)})
        else:
            frame = frame.assign(age=rows.last_ages, event=np.where(rows.failed, "repair", "end"))
            if np.any(rows.counts != 1):
                frame["count"] = rows.counts.astype(np.int64)
            if rows.entry.any():
                frame["entry"] = rows.entry
        if rows.amounts is not None:
            frame["systems watched" if self.is_pooled else "cost"] = rows.amounts
        for name, values in rows.factors.items():
            header = f"{name} (factor)" if name in frame else name
            frame["kind of repair" if name in rows.mode_factors else header] = values
        if self.is_by_period:
            return frame[rows.failed]
        # A filter by kind, or a later table, leaves ends before the last one.
        ends = np.flatnonzero(~rows.failed & (rows.lower == self.watches.end[watch]))
        kept = np.append(np.flatnonzero(rows.failed), ends[np.unique(watch[ends], return_index=True)[1]])
        return frame.iloc[kept[np.lexsort((rows.last_ages[kept], watch[kept]))]].reset_index(drop=True)

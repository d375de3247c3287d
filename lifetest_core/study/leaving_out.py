"""Finding the units that a user means, and leaving them out: as excluded, or as suspended."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lifetest_core.data.histories import REPAIRS
from lifetest_core.data.joining import joined
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.origins import EVERY_ROW, NO_ROW, Place
from lifetest_core.errors import DataError
from lifetest_core.study.steps import Exclude, Suspend
from lifetest_core.text import listed

_MOST_LISTED = 6
"""A message names at most this many places, to stay readable."""
_MOST_PLACES = 1000
"""A serial may stand in very many rows, and this many are enough to show that it is ambiguous."""


@dataclass(frozen=True)
class LeftOut:
    """A step, and the units in view that it leaves out, as the table has them."""

    step: Exclude | Suspend
    units: LifeData


def _positions_of_a_unit(rows: LifeData, place: Place) -> list[int]:
    """Return all the rows of the unit that has a place's serial, in any table in which it goes on."""
    assert rows.origins
    units = rows.units[0]
    return np.flatnonzero(np.isin(units, units[rows.origins.having(file=place.file, serial=place.serial)])).tolist()


def position_of(rows: LifeData, place: Place) -> int | None:
    """Return which of some rows stands at a place in a table, if any does."""
    assert rows.origins
    if place.column == EVERY_ROW:
        return next(iter(_positions_of_a_unit(rows, place)), None)
    for position in np.flatnonzero(rows.origins.rows == place.row).tolist():
        here = rows.origins[position]
        if (here.file, here.column) == (place.file, place.column):
            return position
    return None


def places_of(rows: LifeData, unit: str | int, files: Sequence[str], file: str | None = None) -> list[Place]:
    """Return the places with units that have a serial or a row number. A row is of the first table, or of `file`."""
    assert rows.origins
    if isinstance(unit, bool) or not isinstance(unit, str | int | np.integer):
        raise DataError(f"Name a unit by its serial, as text, or by its row number, not by {unit!r}.")
    if isinstance(unit, str):
        is_meant = rows.origins.having(serial=unit.strip()) & bool(unit.strip())
        if not is_meant.any() and unit.strip():
            is_meant = (rows.origins.frame["serial"].str.lower() == unit.strip().lower()).to_numpy(bool)
    else:
        is_meant = (rows.origins.rows == unit) & (unit != NO_ROW)
        file = file or files[0]
    positions = np.flatnonzero(is_meant & (rows.counts > 0))[:_MOST_PLACES]
    places = [rows.origins[position] for position in positions.tolist()]
    places = [place for place in places if file in (None, place.file)]
    if places:
        return places
    if isinstance(unit, str):
        raise DataError(f"No unit has the serial “{unit}”. Check it, or give the unit's row number instead.")
    raise DataError(f"Row {unit} of “{file}” holds no unit. Give the row's number as your spreadsheet shows it.")


def only_place(places: Sequence[Place], column: str | None) -> Place:
    """Return the one place that is meant, or say which argument would tell them apart."""
    meant = [place for place in places if column is None or place.column.casefold() == column.casefold()]
    if len(meant) == 1:
        return meant[0]
    if len({place.file for place in places}) > 1:
        remedy = "Say which table with file="
    elif len({place.row for place in places}) > 1:
        remedy = "Give the row number instead"
    else:
        remedy = "Say which with column=" if places[0].column else "Leave column= out"
    shown = listed((place.describe(with_file=True) for place in places[:_MOST_LISTED]), "or")
    raise DataError(f"That could mean {shown}. {remedy}.")


def _units_at(rows: LifeData, counts: dict[int, float]) -> LifeData:
    """Return some units of the rows at some positions."""
    return replace(rows.take(np.array(list(counts))), counts=np.array(list(counts.values())), excluded=None)


def leave_out(rows: LifeData, steps: Sequence[Exclude | Suspend]) -> tuple[LifeData, list[LeftOut]]:
    """Return the rows without the excluded units and with the suspended ones still running, and what each step did.

    A step whose units are not among the rows, as when a filter hides them, does nothing.
    """
    if not steps:
        return rows, []
    counts = np.array(rows.counts)
    excluded: dict[int, float] = {}
    suspended: dict[int, float] = {}
    done = {}
    of_whole_units: list[int] = []
    for step in sorted(steps, key=lambda step: isinstance(step, Suspend)):  # what is excluded cannot be suspended
        if step.place.column == EVERY_ROW:
            positions = _positions_of_a_unit(rows, step.place)
            remaining = {position: counts[position] for position in positions if counts[position]}
            if remaining:
                for row, count in remaining.items():
                    excluded[row] = excluded.get(row, 0.0) + count
                done[id(step)] = LeftOut(step, _units_at(rows, remaining))
                counts[list(remaining)] = 0
                of_whole_units += positions
            continue
        position = position_of(rows, step.place)
        if position is None or not counts[position] or (isinstance(step, Suspend) and not rows.failed[position]):
            continue
        taken = min(step.count or counts[position], counts[position])
        counts[position] -= taken
        tally = excluded if isinstance(step, Exclude) else suspended
        tally[position] = tally.get(position, 0.0) + taken
        done[id(step)] = LeftOut(step, _units_at(rows, {position: taken}))
    if not counts.any() and not suspended:
        raise DataError("That would exclude every unit. Keep at least one, or lift the filter.")

    # A suspended unit takes its row's place, or a new row beside it if other units of that row still count as failed.
    is_kept = np.ones(len(counts), bool)
    emptied = [position for position in (*excluded, *suspended) if not counts[position]]
    is_kept[[position for position in emptied if not _records_an_inspection(rows, position)]] = False
    is_kept[of_whole_units] = False
    order = np.concatenate([np.flatnonzero(is_kept), np.array(list(suspended), dtype=int)])
    counts = np.concatenate([counts[is_kept], list(suspended.values())])
    is_suspended = np.arange(len(order)) >= np.count_nonzero(is_kept)
    in_order = np.argsort(order, kind="stable")
    data = replace(replace(rows, stated_scheme=None).take(order[in_order]), counts=counts[in_order])
    if suspended:
        data = data.suspending(is_suspended[in_order])
    if excluded:
        earlier = [rows.excluded] if rows.excluded else []
        data = replace(data, excluded=joined([*earlier, _units_at(rows, excluded)]))
    return data.preferring(rows.stated_scheme), [done[id(step)] for step in steps if id(step) in done]


def _records_an_inspection(rows: LifeData, position: int) -> bool:
    """Return whether a row is a count of failures in a table of inspections, which stays even when it is 0."""
    assert rows.origins
    is_a_count = rows.origins[position].column or rows.kind == REPAIRS
    return bool(is_a_count and rows.lower[position] < rows.upper[position] < np.inf)

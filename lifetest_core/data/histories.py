"""Rows of which one unit has several: its repairs, or the readings of its wear.

They are held as `LifeData` of another `kind`, so that every step on a table works on them too. A row's unit is the
serial of its origin. A repair, or a reading, is a row that "failed" at its age, and has its cost or its reading as the
row's amount. The end of a system's watch, or a reading that is only a lower limit, is a row that is "still running".
"""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from lifetest_core.jets import Array
from lifetest_core.text import counted, listed, number

if TYPE_CHECKING:
    from lifetest_core.data.life_data import LifeData

LIVES = "lives"
REPAIRS = "repairs"
WEAR = "wear"
NOUNS = {LIVES: ("unit", "failure"), REPAIRS: ("system", "repair"), WEAR: ("unit", "reading")}
"""For each kind of data: what is on test, and what is recorded of it."""
SPECIMEN = "specimen"
"""As an origin's column, it marks a destructive reading with no serial. It is a unit of its own, in any table."""

FITTED_BY = {REPAIRS: "fit_repairs", WEAR: "fit_wear"}


_NAMES_A_KIND = re.compile(
    r"(?i)(kind|type) of (repair|event|work)|(repair|event|work) (kind|type|code)|^(component|subsystem|event)$"
)


def names_a_kind(header: str) -> bool:
    """Return whether a header says that its column holds the kind of each repair."""
    return bool(_NAMES_A_KIND.search(header))


def units_of(rows: LifeData) -> tuple[Array, list[str]]:
    """Return each row's unit, counted from 0, and the units' names. A table with no serials is of one unit.

    A serial in a later table is the same unit if it goes on where the earlier table left it. Otherwise it is another.
    Tables of readings may come in any order, so theirs is taken from the ages.
    """
    assert rows.origins
    files, file_names = pd.factorize(rows.origins.frame["file"])
    serials, serial_names = pd.factorize(rows.origins.frame["serial"])
    if len(file_names) == 1:
        return serials, [name or file_names[0] or "the one" for name in serial_names]
    # A piece is the rows of one serial in one table. Pieces are numbered in the order in which they come.
    piece_of_row, piece_keys = pd.factorize(serials * len(file_names) + files)
    ages = {"entry": rows.entry, "first": np.where(rows.failed, rows.last_ages, np.inf), "last": rows.last_ages}
    spans = pd.DataFrame(ages).groupby(piece_of_row).agg({"entry": "min", "first": "min", "last": "max"}).to_numpy()
    are_specimens = np.bincount(piece_of_row, rows.origins.having(column=SPECIMEN)) > 0
    unit_names: list[str] = []
    unit_of_serial: dict[str, int] = {}
    age_reached: dict[str, float] = {}
    unit_of_piece = np.zeros(len(spans), int)
    in_order = np.argsort(spans[:, 1], kind="stable") if rows.kind == WEAR else np.arange(len(spans))
    for piece in in_order:
        key = piece_keys[piece]
        entry, first_event, last_age = spans[piece]
        serial = serial_names[key // len(file_names)]
        file = file_names[key % len(file_names)]
        is_known = bool(serial) and serial in unit_of_serial
        goes_on = is_known and entry <= age_reached[serial] <= last_age and first_event > age_reached[serial]
        if are_specimens[piece] or not goes_on:
            unit_of_serial[serial] = len(unit_names)
            unit_names.append(f"{serial} ({file})" if is_known else serial or file)
        age_reached[serial] = last_age
        unit_of_piece[piece] = unit_of_serial[serial]
    unit_of_row, as_they_come = pd.factorize(unit_of_piece[piece_of_row])
    return unit_of_row, [unit_names[unit] for unit in as_they_come]


def names_by_row(rows: LifeData) -> Array:
    """Return the name of each row's unit."""
    return np.array(rows.units[1], dtype=object)[rows.units[0]]


def n_recorded(rows: LifeData) -> int:
    """Return the number of repairs, or of readings."""
    return rows.n_units if rows.kind == WEAR else rows.n_failures


def tally(rows: LifeData) -> str:
    """Return "70 units, 12 failures", or "41 systems, 48 repairs"."""
    on_test, recorded = NOUNS[rows.kind]
    if rows.kind == LIVES:
        return f"{counted(rows.n_units, on_test)}, {counted(rows.n_failures, recorded)}"
    if rows.kind == REPAIRS and rows.amounts is not None and is_by_period(rows) and not are_named(rows):
        most = pd.Series(rows.amounts).groupby(rows.upper).sum().drop(np.inf, errors="ignore").max()
        return f"{counted(most, on_test)}, {counted(rows.n_failures, recorded)}"
    return f"{counted(len(rows.units[1]), on_test)}, {counted(n_recorded(rows), recorded)}"


def left_behind(rows: LifeData) -> int:
    """Return how many units are not in the last table, though others go on in it."""
    assert rows.origins
    files = pd.factorize(rows.origins.frame["file"])[0]
    if not files.any():
        return 0
    by_unit = pd.Series(files).groupby(rows.units[0])
    first_file = by_unit.min()
    last_file = by_unit.max()
    if first_file.equals(last_file):
        return 0
    return int((last_file < files.max()).sum())


def is_by_period(rows: LifeData) -> bool:
    """Return whether repairs were counted in periods."""
    return bool(np.any(rows.failed & (rows.lower < rows.upper)))


def are_named(rows: LifeData) -> bool:
    """Return whether the rows say which unit each is of."""
    return rows.origins is not None and not rows.origins.having(serial="").all()


def describe(rows: LifeData, unit: str) -> str:
    """Return one sentence on what such rows hold."""
    return f"{tally(rows)}, up to the age {number(rows.oldest, 6)} {unit}".strip()


def excluded_words(rows: LifeData) -> str:
    """Return what was excluded, as in "1 system and 2 repairs excluded", or nothing."""
    on_test, recorded = NOUNS[rows.kind]
    gone = rows.excluded
    if gone is None or rows.kind == LIVES:
        return f"{counted(gone.n_units, on_test)} excluded" if gone else ""
    assert gone.origins
    assert rows.origins
    serials = gone.origins.frame["serial"]
    is_whole = ~serials.isin(rows.origins.frame["serial"]).to_numpy(bool)
    single = gone.counts[~is_whole & (gone.failed | (rows.kind == WEAR))].sum()
    counts = {on_test: serials[is_whole].nunique(), recorded: single}
    return f"{listed(counted(count, noun) for noun, count in counts.items() if count)} excluded"

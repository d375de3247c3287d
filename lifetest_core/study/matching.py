"""The rows of several tables as one. Each table was read by itself, so only their factors still need matching."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from lifetest_core.data.factors import Factors, blank_of
from lifetest_core.data.histories import LIVES, SPECIMEN
from lifetest_core.data.joining import joined
from lifetest_core.data.life_data import LifeData
from lifetest_core.jets import Array
from lifetest_core.tables.cells.vocabulary import Topic
from lifetest_core.tables.reading import Reading
from lifetest_core.text import counted, listed

FILE = "file"
"""The factor that says which table a row came from."""


def _spelling(text: str) -> str:
    """Return text without the case, spaces and punctuation in which two exports may differ."""
    return re.sub(r"[\s_.\-()\[\]]+", "", text.casefold())


def _labels(values: Array) -> set[str]:
    return set() if values.dtype.kind == "f" else {label.casefold() for label in pd.unique(values) if label}


def same_factor(name: str, data: LifeData, earlier: LifeData) -> str:
    """Return the header under which the earlier tables hold a factor, or `name` if they do not hold it.

    Numbers match by header alone, since “Temp (°F)” must not run on into “Temp (°C)”.
    """
    its_spellings = set(map(_spelling, data.factors))
    for known in earlier.factors:
        if _spelling(known) == _spelling(name):
            return known
    labels = _labels(data.factors[name])
    for known in earlier.factors:
        if _spelling(known) in its_spellings:
            continue
        if name in data.mode_factors and known in earlier.mode_factors:
            return known
        shared = labels & _labels(earlier.factors[known])
        are_names = any(len(label) > 2 for label in shared)  # A, B, yes and no could be the levels of anything
        if 2 * len(shared) > len(labels) and are_names and not shared <= {"yes", "no", "true", "false"}:
            return known
    return name


def _spelt_as(values: Array, earlier: Array) -> Array:
    """Return labels in the letter case that the earlier tables use."""
    if "f" in (values.dtype.kind, earlier.dtype.kind):
        return values
    known = pd.unique(earlier).tolist()
    by_folded = {label.casefold(): label for label in reversed(known)} | {label: label for label in known}
    places, labels = pd.factorize(values)
    respelt = [by_folded.get(label) or by_folded.get(label.casefold(), label) for label in labels]
    return np.array(respelt, dtype=object)[places]


def _set_aside_column(reading: Reading[LifeData], rows: LifeData, header: str) -> Array | None:
    """Return a column that was no factor in its own table, such as one supplier throughout, for each row."""
    name = next((name for name in reading.set_aside if _spelling(name) == _spelling(header)), None)
    if name is None or reading.table is None or reading.side_by_side or rows.origins is None:
        return None
    column = reading.table.column(reading.table.shown[name])
    values = column.as_factor()
    if len(column.levels) == 1:
        return np.repeat(values[:1], len(rows.counts))
    places = reading.table.body.index.get_indexer(rows.origins.rows)  # −1 for added survivors, which take the blank
    return np.append(values, blank_of(values))[places]


def _varying_constants(readings: Mapping[str, Reading[LifeData]]) -> list[str]:
    """Return the columns that are the same all through each table, but not from one table to the next."""
    headers: dict[str, str] = {}
    values: dict[str, set[str]] = {}
    for reading in readings.values():
        if not reading.table or reading.side_by_side:
            continue
        for name in reading.set_aside:
            column = reading.table.column(reading.table.shown[name])
            if column.topic is Topic.GROUP and len(column.levels) == 1:
                headers.setdefault(_spelling(name), name)
                values.setdefault(_spelling(name), set()).add(column.levels[0].casefold())
    return [name for spelling, name in headers.items() if len(values[spelling]) > 1]


def shared_serials(tables: Sequence[pd.Series]) -> list[str]:
    """Return the remark on serials that stand in more than one table, if any do. Each table is given by its serials."""
    in_both = [longer[longer.isin(shorter)] for shorter, longer in combinations(sorted(tables, key=len), 2)]
    repeated = pd.concat(in_both) if in_both else pd.Series(dtype="str")
    repeated = repeated[repeated != ""]
    if repeated.empty:
        return []
    return [
        f"{counted(repeated.nunique(), 'serial')}, such as {repeated.iloc[0]}, stand in more than one table. They are "
        "counted as different units."
    ]


def counted_twice(rows: LifeData) -> list[str]:
    """Return the remark on shared serials, for joined rows. A unit that goes on in a later table is counted once."""
    if rows.origins is None:
        return []
    frame = rows.origins.frame
    if rows.kind != LIVES:
        frame = frame.iloc[np.unique(rows.units[0], return_index=True)[1]]
        frame = frame[frame["column"] != SPECIMEN]
    return shared_serials([serials for _, serials in frame.groupby("file")["serial"]])


def _with_one_file_each(rows: LifeData) -> LifeData:
    """Return rows of repairs or wear in which a unit belongs to the table that it began in, however long it goes on."""
    unit_of_row = rows.units[0]
    first_rows = np.unique(unit_of_row, return_index=True)[1]
    file_of_unit = rows.factors[FILE][first_rows]
    return replace(rows, factors=Factors({**rows.factors, FILE: file_of_unit[unit_of_row]}))


def _on_one_calendar(parts: Mapping[str, LifeData], readings: Mapping[str, Reading[LifeData]]) -> dict[str, LifeData]:
    """Return tables of dated readings with each unit's ages counted from its first date in any of them.

    Specimens, which are read once, all count from the first date of all. Units with no name have a table each.
    """
    days_by_table = [reading.first_days for reading in readings.values()]
    earliest = pd.concat([pd.Series(days, dtype=float) for days in days_by_table]).groupby(level=0).min()
    first_table = next(iter(parts.values()))
    aligned = dict(parts)
    for (file, part), first_days in zip(parts.items(), days_by_table, strict=True):
        if first_days and "" not in first_days and part.origins:
            serials = part.origins.frame["serial"]
            are_specimens = len(first_table.units[1]) == len(first_table.lower) and np.ptp(first_table.lower) > 0
            day_zero = earliest.min() if are_specimens else serials.map(earliest)
            shift = (serials.map(first_days) - day_zero).fillna(0).to_numpy(float)
            aligned[file] = replace(part, lower=part.lower + shift, upper=part.upper + shift)
    return aligned


def _matched_to(earlier: LifeData, part: LifeData, file: str) -> tuple[LifeData, list[str]]:
    """Return a table with its factors headed and spelt as in an earlier one, and a note on each that is renamed."""
    factors: dict[str, Array] = {}
    notes = []
    for name, values in part.factors.items():
        header = same_factor(name, part, earlier)
        if header in factors:  # another column has matched it already
            header = name
        if _spelling(header) != _spelling(name):
            notes.append(f"The column “{name}” of “{file}” was taken for “{header}”.")
        factors[header] = _spelt_as(values, earlier.factors[header]) if header in earlier.factors else values
    return replace(part, factors=Factors(factors)), notes


def _all_headers(parts: Mapping[str, LifeData], readings: Mapping[str, Reading[LifeData]]) -> list[str]:
    """Return the factors of the joined rows: those of any table, and the columns that differ only between tables."""
    headers = list(dict.fromkeys(name for part in parts.values() for name in part.factors))
    spellings = set(map(_spelling, headers))
    return headers + [name for name in _varying_constants(readings) if _spelling(name) not in spellings]


def _completed(
    part: LifeData, file: str, reading: Reading[LifeData], headers: Sequence[str]
) -> tuple[LifeData, list[str]]:
    """Return a table with the factor "file" and all the `headers` that it can supply, and a note on any it lacks."""
    factors = dict(part.factors)
    lacking = []
    for header in headers:
        if header in factors:
            continue
        column = _set_aside_column(reading, part, header)
        if column is None:
            lacking.append(f"“{header}”")
        else:
            factors[header] = column
    notes = [f"“{file}” has no column {listed(lacking, 'or')}, so its rows are blank there."] if lacking else []
    if FILE in factors:
        factors[f"{FILE} (column)"] = factors.pop(FILE)
    factors[FILE] = np.full(len(part.counts), file, dtype=object)
    batch = None if part.batch is None else np.char.add(f"{file} ", part.batch)
    return replace(part, factors=Factors(factors), batch=batch), notes


def combined(parts: Mapping[str, LifeData], readings: Mapping[str, Reading[LifeData]]) -> tuple[LifeData, list[str]]:
    """Return the rows of several tables, each given by its name, and remarks on how they were matched."""
    notes: list[str] = []
    matched: dict[str, LifeData] = {}
    for file, part in _on_one_calendar(parts, readings).items():
        for earlier in matched.values():
            part, on_renaming = _matched_to(earlier, part, file)
            notes += on_renaming
        matched[file] = part
    headers = _all_headers(matched, readings)
    completed = []
    for file, part in matched.items():
        part, on_lacking = _completed(part, file, readings[file], headers)
        completed.append(part)
        notes += on_lacking
    rows = joined(completed)
    if rows.kind != LIVES:
        rows = _with_one_file_each(rows)
    notes += counted_twice(rows)
    selection = tuple(f"{words} in “{file}”" for file, part in parts.items() for words in part.selection)
    notes_of_tables = [f"“{file}”: {note}" for file, part in parts.items() for note in part.notes]
    return replace(rows, notes=(*notes_of_tables, *notes), selection=selection), notes

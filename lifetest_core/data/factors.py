"""Factors: what else is known of each row, such as its supplier, its temperature or its failure mode."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from numbers import Real

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetest_core.errors import DataError
from lifetest_core.jets import Array
from lifetest_core.text import counted, listed

BLANK = "(blank)"
"""How the level of a row with no value is written."""
UNWATCHED = "periods not watched"
"""The factor by which a warranty table's shipment is older than its last filled cell."""
NO_MODE = frozenset(
    {"", "-", "–", "—", "none", "no failure", "not failed", "censored", "suspended", "suspension", "running"}
    | {"survived", "survivor", "keine", "kein", "aucun", "ninguno", "nenhum", "nessuno", "无", "なし"}
)
"""What a failure-mode column holds for a unit that did not fail."""
_MOST_OFFERED = 12
"""A message offers at most this many levels, to stay readable."""
_MOST_MODES = 1000
"""This many levels show whether a factor holds failure modes, so a column of serials costs no more."""
_FAILURE_MODE = re.compile(
    r"(fail\w*|fault|defect)[\W_]*(mode|cause|type|mechanism|reason|code)|(mode|cause|type|reason)[\W_]+(of|for)[\W_]+fail|"
    r"^(root[\W_]*)?(cause|causa|ursache|mechanism)$|(ausfall|fehler|schadens)(art|ursache|modus|bild)|"
    r"(mode|cause) de (d[ée]faillance|panne)|(modo|causa) d[ei] (fall[oa]|falha|guasto)|(故障|失效)(模式|モード|原因)",
    re.IGNORECASE,
)


class Factors(Mapping[str, Array]):
    """A read-only mapping from a header to a value for each row: floats, or text. A blank is NaN, or ""."""

    def __init__(self, columns: Mapping[str, Array] | None = None) -> None:
        self._columns = dict(columns or {})
        for column in self._columns.values():
            column.flags.writeable = False

    @classmethod
    def checked(cls, columns: Mapping[str, ArrayLike] | None, size: int) -> Factors:
        """Return private copies of a user's columns, each with `size` values."""
        if columns is None:
            return cls()
        if not hasattr(columns, "items"):
            raise DataError('factors must map each name to its values, such as {"supplier": ["A", "B"]}.')
        return cls({str(name): _as_factor(str(name), values, size) for name, values in columns.items()})

    def __getitem__(self, name: str) -> Array:
        return self._columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Mapping):
            return NotImplemented
        return set(self) == set(other) and all(
            pd.Series(column).equals(pd.Series(_as_factor(name, other[name], len(other[name]))))
            for name, column in self.items()
        )

    def __repr__(self) -> str:
        return repr(self._columns)

    def take(self, rows: Array) -> Factors:
        """Return the factors of some rows."""
        return Factors({name: column[rows] for name, column in self.items()})

    def header(self, name: str) -> str:
        """Return the header that `name` stands for, in any letter case."""
        if name in self:
            return name
        for known in self:
            if known.casefold() == str(name).strip().casefold():
                return known
        have = f"Its factors are {listed(f'“{known}”' for known in self)}" if self else "It has none"
        raise DataError(f"The data have no factor “{name}”. {have}. To keep a column, read it with factors=[{name!r}].")


def _as_factor(name: str, values: ArrayLike, size: int) -> Array:
    column = np.asarray(values, dtype=object) if isinstance(values, list | tuple) else np.asarray(values)
    if column.shape != (size,):
        raise DataError(f"The factor “{name}” must hold {counted(size, 'value')}, one for each row.")
    if column.dtype.kind in "fiu":
        numbers = column.astype(float)
    else:
        codes, levels = pd.factorize(column)  # a missing value has the code −1, and so takes the last entry
        if not all(isinstance(level, Real) and not isinstance(level, bool) for level in levels):
            return np.array([*(level_text(level).strip() for level in levels), ""], dtype=object)[codes]
        numbers = np.array([*levels, np.nan], dtype=float)[codes]
    if np.isinf(numbers).any():
        raise DataError(f"Row {np.argmax(np.isinf(numbers)) + 1}, factor “{name}”: the value must be finite.")
    return numbers


def blank_of(values: Array) -> float | str:
    """Return what a factor holds for a row with no value: NaN among numbers, and "" among labels."""
    return np.nan if values.dtype.kind == "f" else ""


def level_text(level: object) -> str:
    """Return a level as text: 85 for 85.0, and nothing for a blank."""
    if isinstance(level, float | np.floating):
        return "" if np.isnan(level) else repr(float(level)).removesuffix(".0")
    return "" if level is None else str(level)


def levels_of(values: Array) -> list[str]:
    """Return the levels as text: numbers in rising order, and labels in the order in which they first come."""
    distinct = np.unique(values) if values.dtype.kind == "f" else pd.unique(values)
    return [level_text(level) or BLANK for level in distinct]


def _folded(label: str) -> str:
    return " ".join(label.casefold().split())


def rows_at(name: str, values: Array, level: object) -> Array:
    """Return which rows are at a level. A number may be given as text, and a label in other case or spacing."""
    text = "" if level == BLANK else level_text(level).strip()
    if values.dtype.kind == "f":
        rows = values == pd.to_numeric(text, errors="coerce") if text else np.isnan(values)
    else:
        labels = pd.unique(values).tolist()
        alike = [text] if text in labels else [label for label in labels if _folded(label) == _folded(text)]
        rows = pd.Series(values, dtype=object).isin(alike).to_numpy()
    if not rows.any():
        known = levels_of(values)
        if len(known) > _MOST_OFFERED:
            known = [*known[:_MOST_OFFERED], "another of its levels"]
        choices = listed(known, "or")
        raise DataError(f"No row has “{name}” at “{text or BLANK}”. Choose {choices}.")
    return rows


def names_failure_mode(header: str) -> bool:
    """Return whether a header says outright that its column holds failure modes."""
    return bool(_FAILURE_MODE.search(header.strip()[:200]))


def _lowered_levels(values: Array) -> set[str]:
    return {level_text(level).lower() for level in pd.unique(values)[:_MOST_MODES]}


def is_failure_mode(name: str, values: Array, failed: Array) -> bool:
    """Return whether a factor says how each unit failed, and not what kind of unit it was."""
    if names_failure_mode(name):
        return True
    of_survivors = _lowered_levels(values[~failed])
    of_failures = _lowered_levels(values[failed])
    if name.strip().lower() in ("mode", "modes"):  # an operating mode is one that survivors have too
        return not (of_survivors - NO_MODE) & of_failures
    return bool(of_survivors) and of_survivors <= NO_MODE and len(of_failures - NO_MODE) > 1

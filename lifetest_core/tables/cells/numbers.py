"""Numbers and dates from text, with the marks decided for a column as a whole."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifetest_core.jets import Array
from lifetest_core.tables.problems import QuestionError, quoted

_EXPONENT = r"(?:[eE][-+]?[0-9]+)?"
_PATTERNS = {
    mark: (
        rf"[-+]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:(?:{group}[0-9]{{2}})*{group}[0-9]{{3}})+)(?:{point}[0-9]*)?|"
        rf"{point}[0-9]+){_EXPONENT}"
    )
    for mark, point, group in ((".", r"\.", "[, ]"), (",", ",", r"[. ]"))
}
DASHES = ("", "-", "–", "—")
NOT_GIVEN = (*DASHES, "*", "na", "n/a", "nan", "null", "none", ".", "-inf")
OPEN_ENDS = (*NOT_GIVEN[:-1], "inf", "+inf", "infinity", "∞")
LOOKS_NUMERIC = re.compile(r"[-+−]?[.,]?\d[\d.,'’ \xa0\u202f]*([eE][-+]?\d+)?")


@dataclass(frozen=True, eq=False)
class NumberColumn:
    """A column's cells, and which of them are numbers under a decimal point and under a decimal comma."""

    cells: pd.Series
    valid: dict[str, Array]

    @classmethod
    def of(cls, cells: pd.Series) -> NumberColumn:
        """Examine a column."""
        if cells.str.contains("[^0-9.,]").any():
            cells = cells.str.replace("[\xa0\u202f\u2009'’]", " ", regex=True).str.replace("−", "-").str.strip()
        elif cells.str.fullmatch(r"[0-9]+").all():
            return cls(cells, dict.fromkeys(_PATTERNS, np.ones(len(cells), bool)))
        return cls(cells, {mark: cells.str.fullmatch(pattern).to_numpy(bool) for mark, pattern in _PATTERNS.items()})

    def evidence(self, mark: str) -> int:
        """Return how many cells are numbers only with this decimal mark."""
        return int(np.count_nonzero(self.valid[mark] & ~self.valid["," if mark == "." else "."]))

    def holding(self, mark: str) -> Array:
        """Return which cells hold a mark."""
        return self.cells.str.contains(mark, regex=False).to_numpy(bool)

    def values(self, mark: str) -> Array:
        """Return the numbers under a decimal mark, with NaN for the other cells."""
        text = (
            self.cells.where(self.valid[mark], "nan").str.replace(" ", "").str.replace("," if mark == "." else ".", "")
        )
        text = text.str.replace(",", ".") if mark == "," else text
        try:
            return text.astype("float64[pyarrow]").to_numpy(float, copy=True, na_value=np.nan)  # exact, and quick
        except (ImportError, TypeError, ValueError):
            return text.astype(float).to_numpy(copy=True)


def read_numbers(
    column: NumberColumn,
    header: str,
    delimiter: str | None,
    hint: str | None,
    *,
    whole: bool,
    pointed: Collection[str] = (),
) -> Array:
    """Return a column's numbers. `hint` is the decimal mark that the user gave, or that the other columns show.

    `pointed` holds the cells with a point that are text, in a table whose other numbers were typed as numbers.
    """
    either = column.valid["."] & column.valid[","]
    commas = column.holding(",")
    if delimiter is None:  # typed numbers have a point; only text is in the user's own style
        is_text = commas | column.cells.isin(pointed).to_numpy(bool)
        values = column.values(".")
        if is_text.any():
            text = NumberColumn(column.cells[is_text], {mark: valid[is_text] for mark, valid in column.valid.items()})
            values[is_text] = read_numbers(text, header, "\t", hint, whole=whole)
        return values
    for_point = column.evidence(".")
    for_comma = column.evidence(",")
    if for_point or for_comma:
        return column.values("." if for_point >= for_comma else ",")
    points = column.holding(".")
    unclear = either & (commas | points)
    if hint or not unclear.any():
        return column.values(hint or ".")
    readings = {mark: column.values(mark) for mark in ".,"}
    # Among commas or spaces, 1.250 is what every program writes, unless whole numbers stand beside it unmarked.
    if not commas.any() and (delimiter == "," or (delimiter not in ";\t" and np.all(points[either]))):
        return readings["."]
    possible = [mark for mark, values in readings.items() if not whole or np.all(values[unclear] % 1 == 0)]
    if len(possible) == 1:
        return readings[possible[0]]
    row = int(np.argmax(unclear))
    options = [(f"{column.cells.iloc[row]} means {readings[mark][row]:g}", {"decimal": mark}) for mark in ".,"]
    raise QuestionError(
        f"In the column {quoted(header)}, "
        f"is the mark in {quoted(column.cells.iloc[row])} (row {column.cells.index[row]}) "
        "a decimal mark or a thousands mark?",
        "decimal",
        options,
    )


_NUMERIC_DATE = re.compile(r"(\d{1,2})[./-] ?(\d{1,2})[./-] ?(\d{4}|\d{2})(?:,?[ T](.+))?")
_CLEAR_DATE = re.compile(
    r"\d{4}[./-]\d{1,2}[./-]\d{1,2}([ T].+)?|(\d{1,2}[ .-]+[^\W\d]{3,}\.?|[^\W\d]{3,}\.? \d{1,2}),?[ "
    r"-](\d{4}|\d{2})( .+)?"
)


def looks_like_date(cell: str) -> bool:
    """Return whether a cell has the form of a date with its year."""
    return bool(_NUMERIC_DATE.fullmatch(cell) or _CLEAR_DATE.fullmatch(cell))


_SERIAL_DAY_ZERO = pd.Timestamp("1899-12-30")
_SERIAL_DAYS = (25_569, 54_789)
"""1970 to 2049. A number outside these years is more likely an age or a slip than a spreadsheet's day number."""


def date_of_serial(cell: str) -> str | None:
    """Return the date that a spreadsheet stores as this number of days, if the cell is such a number.

    >>> date_of_serial("45300"), date_of_serial("45300,5"), date_of_serial("450")
    ('2024-01-09 00:00:00', '2024-01-09 12:00:00', None)
    """
    if not re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", cell):
        return None
    days = float(cell.replace(",", "."))
    if not _SERIAL_DAYS[0] <= days < _SERIAL_DAYS[1]:
        return None
    return str(_SERIAL_DAY_ZERO + pd.Timedelta(seconds=round(days * 86_400)))


def settle_day_order(cells: list[str], day_first: bool | None) -> bool:
    """Return whether the day comes before the month, asking where the dates do not show it."""
    if day_first is not None:
        return day_first
    dates = [(int(match[1]), int(match[2]), cell) for cell in cells if (match := _NUMERIC_DATE.fullmatch(cell))]
    for_day = sum(first > 12 for first, _, _ in dates)
    for_month = sum(second > 12 for _, second, _ in dates)
    unclear = next((cell for first, second, cell in dates if first != second), None)
    if for_day or for_month or unclear is None:
        return for_day >= for_month
    options = [("The day comes first", {"day_first": True}), ("The month comes first", {"day_first": False})]
    raise QuestionError(
        f"In a date such as {quoted(unclear)}, does the day or the month come first?", "day_first", options
    )


def read_dates(cells: pd.Series, day_first: bool) -> Array:
    """Return dates as seconds since 1970, with NaN for the other cells."""

    def year_first(cell: str) -> str:
        if date := date_of_serial(cell):
            return date
        if match := _NUMERIC_DATE.fullmatch(cell):
            day, month = (match[1], match[2]) if day_first else (match[2], match[1])
            year = match[3]
            if len(year) != 4:  # two digits mean 1969 to 2068, as in POSIX
                year = str(int(year) + (2000 if int(year) < 69 else 1900))
            return f"{year}-{month:0>2}-{day:0>2} {match[4] or ''}".strip() if int(month) <= 12 else ""
        return re.sub(r"^(\d{1,2})-([^\W\d]+)-(\d\d)$", r"\1 \2 20\3", cell) if _CLEAR_DATE.fullmatch(cell) else ""

    codes, distinct = pd.factorize(cells)
    dates = pd.to_datetime(
        pd.Series([year_first(cell) for cell in distinct], dtype=object), format="mixed", errors="coerce", utc=True
    )
    return (dates - pd.Timestamp(0, tz="UTC").as_unit("s")).dt.total_seconds().to_numpy(float)[codes]

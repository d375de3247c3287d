"""Numbers and lists as they appear in sentences."""

import math
from collections.abc import Iterable

import pandas as pd


def number(value: float, digits: int = 4) -> str:
    """Round for reading.

    >>> number(26296.845), number(0.006262326), number(16.0), number(3.48e-9)
    ('26,300', '0.006262', '16', '3.48e-9')
    """
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if value == 0:
        return "0"
    rounded = float(f"{value:.{digits}g}")
    if not 1e-4 <= abs(rounded) < 1e9:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return f"{float(mantissa):g}e{int(exponent)}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(rounded))))
    written = f"{rounded:,.{decimals}f}"
    return written.rstrip("0").rstrip(".") if decimals else written


def percent(share: float, digits: int = 3) -> str:
    """Write a share as a percentage, with the digits needed to keep it from reading as 100%.

    >>> percent(0.44201), percent(0.999987)
    ('44.2%', '99.9987%')
    """
    if math.isnan(share):
        return "–"
    if 0.99 < share < 1:
        digits = max(digits, 1 - math.floor(math.log10(1 - share)))
        if digits > 9:
            return "over 99.99999%"
    return f"{number(100 * share, digits)}%"


def counted(count: float, noun: str) -> str:
    """Return '1 unit' or '1,000 units'."""
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[object], last: str = "and") -> str:
    """Return 'a, b and c'."""
    words = [str(item) for item in items]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def csv_text(frame: pd.DataFrame) -> str:
    """Return a table as CSV at full precision. Text that a spreadsheet would run as a formula gets an apostrophe."""

    def inert(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell

    columns = [column if column.dtype.kind in "fiub" else column.map(inert) for _, column in frame.items()]
    safe = pd.concat(columns, axis=1)
    return safe.to_csv(index=False, header=[str(inert(str(name))) for name in frame.columns], lineterminator="\n")


def p_value(value: float) -> str:
    """Return "p = 0.012", or "p < 0.0001"."""
    return "p < 0.0001" if value < 1e-4 else f"p = {number(value, 3)}"

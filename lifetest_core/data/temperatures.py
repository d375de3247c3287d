"""The unit of temperature that a header names."""

from __future__ import annotations

import re
from collections.abc import Iterable

_UNITS = {
    letter: re.compile(rf"(?i){word}|(?:[°º]|deg(?:rees?)?)[ ._]?{letter}\b|[(\[]\s*{letter}\s*[)\]]|[_ /]{letter}$")
    for letter, word in (("C", "celsius|centigrade|℃"), ("F", "fahrenheit|℉"), ("K", "kelvin"))
}


def temperature_unit(headers: Iterable[str]) -> str | None:
    """Return "C", "F" or "K", if all of some headers write that unit.

    >>> temperature_unit(["Chamber Temp (°C)"]), temperature_unit(["temp_F"]), temperature_unit(["Temp"])
    ('C', 'F', None)
    """
    written = {tuple(letter for letter, unit in _UNITS.items() if unit.search(header)) for header in headers}
    only = written.pop() if len(written) == 1 else ()
    return only[0] if len(only) == 1 else None

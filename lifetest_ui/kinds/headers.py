"""What a header says that its column is: a temperature, another stress, or a part of a cycle."""

from __future__ import annotations

import re
from collections.abc import Iterable

_TEMPERATURE = re.compile(r"(?i)temp|celsius|kelvin|fahrenheit|[°º℃℉]|\bdeg|degrees|degc|degf|温度")
_STRESS = re.compile(
    r"(?i)volt|\bkv\b|stress|load|humid|\brh\b|pressure|current|amp|strain|mpa|ksi|speed|rpm|torque|force|spannung"
)
_LENGTHS = (re.compile(r"(?i)^t[ _]?1\b|\bon\b|^on_|_on$"), re.compile(r"(?i)^t[ _]?2\b|\boff\b|^off_|_off$"))
PROFILE = "profile"


def likely_term(header: str) -> str | None:
    """Return the usual relation for a column that is named like a stress.

    >>> likely_term("Chamber Temp"), likely_term("kV"), likely_term("Lot")
    ('arrhenius', 'power', None)
    """
    if _TEMPERATURE.search(header):
        return "arrhenius"
    return "power" if _STRESS.search(header) else None


def cycle_lengths(headers: Iterable[str]) -> list[str]:
    """Return the two headers that are named like T1 and T2, or none."""
    names = list(headers)
    lengths = [next(filter(pattern.search, names), "") for pattern in _LENGTHS]
    return lengths if all(lengths) and lengths[0] != lengths[1] else []

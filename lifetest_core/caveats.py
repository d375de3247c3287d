"""`Caveat`: something that a reader must know before relying on an answer."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum


class Severity(StrEnum):
    """How much a caveat matters, the gravest first."""

    GRAVE = "grave"
    """The number may be wrong, or may not mean what it seems to."""
    WARNING = "warning"
    """The number is rough, or rests on something that these data cannot check."""
    NOTE = "note"
    """It is true of any such answer, and worth saying."""


@dataclass(frozen=True)
class Caveat:
    """A `code` for programs, a `severity`, and a `text` for people. The text names no page, flag or argument."""

    code: str
    severity: Severity
    text: str

    def __str__(self) -> str:
        return self.text


def grave(code: str, text: str) -> Caveat:
    """Return a grave caveat."""
    return Caveat(code, Severity.GRAVE, text)


def warning(code: str, text: str) -> Caveat:
    """Return a warning."""
    return Caveat(code, Severity.WARNING, text)


def note(code: str, text: str) -> Caveat:
    """Return a note."""
    return Caveat(code, Severity.NOTE, text)


def gravest_first(caveats: Iterable[Caveat]) -> tuple[Caveat, ...]:
    """Return each caveat once, in order of severity."""
    return tuple(sorted(dict.fromkeys(caveats), key=lambda caveat: list(Severity).index(caveat.severity)))

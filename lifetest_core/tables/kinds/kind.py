"""The kinds of table, and the question that says which one a table is."""

from __future__ import annotations

from collections.abc import Sequence
from enum import StrEnum

from lifetest_core.tables.problems import QuestionError, Reply


class Kind(StrEnum):
    """What a table holds."""

    LIVES = "lives"
    GROUPS = "groups"
    """Lives, with a column or a block for each group or stress level."""
    REPAIRS = "repairs"
    WEAR = "wear"
    CURVE = "curve"
    DOWNTIME = "downtime"


FIRST_FAILURES = "first_failures"
"""The option `kind` that reads a log of repairs, and keeps each system's first failure as a life."""
_READ_BY = {Kind.REPAIRS: "read_repairs", Kind.WEAR: "read_wear"}
_AS_WEAR: Reply = ("They are readings of wear, which drift toward a limit", {"kind": "wear"})
_AS_THEY_ARE: dict[Kind, list[Reply]] = {
    Kind.REPAIRS: [
        ("They are repairs: each system was mended, and ran on", {"kind": "repairs"}),
        ("Use only each system's first failure, as a life", {"kind": FIRST_FAILURES}),
        _AS_WEAR,
    ],
    Kind.WEAR: [_AS_WEAR],
    Kind.DOWNTIME: [("Each row is a repair, on its date", {"kind": "repairs"})],
}


class KindError(QuestionError):
    """The table is, or may be, of another `kind` than a row for each life. Every answer reads it as lives.

    If it `is_sure`, the table is refused. Otherwise it is read, and this is its doubt.
    """

    def __init__(self, kind: Kind, question: str, answers: Sequence[Reply], *, is_sure: bool) -> None:
        super().__init__(question, next(iter(answers[0][1])), answers)
        if reader := _READ_BY.get(kind):
            self.args = (f"{self.args[0]} To analyse them as they are, use {reader}.",)
        self.kind = kind
        self.is_sure = is_sure

    @property
    def in_a_study(self) -> list[Reply]:
        """The answers that take the table as it is, and then those that read it as lives."""
        return [*_AS_THEY_ARE.get(self.kind, []), *self.options]

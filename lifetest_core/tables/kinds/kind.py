"""The kinds of table, and the question that says which one a table is."""

from __future__ import annotations

from collections.abc import Sequence
from enum import StrEnum

from lifetest_core.tables.problems import Answer, QuestionError


class Kind(StrEnum):
    """What a table holds."""

    LIVES = "lives"
    GROUPS = "groups"
    """Lives, with a column or a block for each group or stress level."""
    REPAIRS = "repairs"
    WEAR = "wear"
    CURVE = "curve"
    DOWNTIME = "downtime"


class KindError(QuestionError):
    """The table is, or may be, of another `kind` than a row for each life. Every answer reads it as lives.

    If it `is_sure`, the table is refused. Otherwise it is read, and this is its doubt.
    """

    def __init__(self, kind: Kind, question: str, answers: Sequence[Answer], *, is_sure: bool) -> None:
        super().__init__(question, next(iter(answers[0][1])), answers)
        self.kind = kind
        self.is_sure = is_sure

"""Limits on input, and the two ways in which a table is sent back: bad rows, and questions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from lifetest_core.errors import DataError
from lifetest_core.text import listed

MAX_BYTES = 100 * 1024 * 1024
MAX_ROWS = 2_000_000
MAX_COLUMNS = 200
MAX_CELLS = 40_000_000
"""Rows × columns, empty cells included: a lone far-off cell would otherwise be padded into gigabytes."""
NO_SURVIVORS = "The table shows no survivors. If there were any, give the number of units on test."
"""A note of its own, in every layout, so that it can be dropped once survivors are added."""


def check_bytes(size: int, what: str = "The file") -> None:
    """Refuse input past the size limit."""
    if size > MAX_BYTES:
        raise DataError(
            f"{what} is {size / 1024**2:,.0f} MB, and the limit is {MAX_BYTES // 1024**2} MB. Remove the columns "
            "that are not needed, or merge equal rows into one with a count."
        )


def check_extent(rows: int, columns: int) -> None:
    """Refuse a table past the limits on rows, columns or cells. A header row is not counted."""
    if rows > MAX_ROWS + 1:
        raise DataError(
            f"The table has more rows than the limit of {MAX_ROWS:,}. Merge equal rows into one with a count."
        )
    if columns > MAX_COLUMNS:
        raise DataError(f"The table has more columns than the limit of {MAX_COLUMNS}. Keep only those that are needed.")
    if rows * columns > MAX_CELLS:
        raise DataError(
            f"The table spans more cells than the limit of {MAX_CELLS:,}. Delete stray cells and unused columns."
        )


@dataclass(frozen=True)
class Grid:
    """A table as text, ready to edit. `numbers` holds the row number that the user knows each row by."""

    headers: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    numbers: tuple[int, ...]


class BadRowsError(DataError):
    """Some rows are wrong. `grid` holds the table for correction, if it is small enough to edit."""

    def __init__(self, message: str, grid: Grid | None = None) -> None:
        super().__init__(message)
        self.grid = grid


Reply: TypeAlias = tuple[str, dict[str, Any]]
"""One answer to a question: its label, and the arguments that give it."""
_NEED_A_LABEL = ("columns", "factors", "codes", "leave_out", "kind", "groups", "blocks", "runout_age", "gaps")
"""The arguments whose values do not speak for themselves."""
_MOST_REPLIES = 8
"""A message spells out no more answers than this, to stay readable."""


def _as_arguments(reply: Reply, argument: str) -> str:
    """Return an answer as it would be typed in a call, with its label if `argument` needs one."""
    label, arguments = reply
    typed = ", ".join(f"{key}={value!r}" for key, value in arguments.items())
    if argument in _NEED_A_LABEL:
        typed += f" ({label[:1].lower()}{label[1:]})"
    return typed


class QuestionError(DataError):
    """The table can be read in more than one way, or lacks a fact. `argument` of the reader settles it.

    Without options the answer is free: a cycle, a date, or a mapping of `headers`. One that `is_also_free` takes
    such an answer besides its options.
    """

    def __init__(
        self,
        question: str,
        argument: str = "",
        options: Sequence[Reply] = (),
        example: str = "",
        headers: Sequence[str] = (),
        *,
        is_also_free: bool = False,
    ) -> None:
        calls = " or ".join(_as_arguments(reply, argument) for reply in options[:_MOST_REPLIES])
        if is_also_free:
            calls += f" or {argument}={example}"
        self.is_also_free = is_also_free
        super().__init__(f"{question} Pass {calls or f'{argument}={example}'}." if argument else question)
        self.question = question
        self.argument = argument
        self.options = tuple(options)
        self.headers = tuple(headers)
        self.grid: Grid | None = None

    @property
    def about(self) -> set[str]:
        """The headers that the question is about, or that its answers give a use to."""
        named: list[Any] = [*self.headers]
        for _, answer in self.options:
            named += [*answer.get("columns", {}).values(), answer.get("factors"), answer.get("groups")]
        return {name for names in named for name in (names if isinstance(names, list) else [names]) if name}

    @property
    def in_a_study(self) -> list[Reply]:
        """The answers that a study can take, which holds other kinds of data than lives too."""
        return list(self.options)


def quoted(cell: object) -> str:
    """Return a cell as it is shown in a message."""
    text = " ".join(str(cell).split())
    return f"“{text[:40]}{'…' if len(text) > 40 else ''}”" if text else "a blank"


def rows_named(numbers: list[int]) -> str:
    """Return "row 3", or "rows 3, 4 and 9"."""
    shown = listed(numbers) if len(numbers) <= 6 else f"{numbers[0]}, {numbers[1]} and {len(numbers) - 2:,} more"
    return f"row{'s' if len(numbers) > 1 else ''} {shown}"

"""The way back and forward through a session's studies. It holds no Streamlit, and copies no table."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from typing import Any

from lifetest_core import LifeData, Study
from lifetest_core.study.record import Record
from lifetest_core.study.source import Source
from lifetest_core.tables.problems import Grid

_MOST_UNDONE = 50
_MOST_BYTES = 200 * 1024**2
"""Tables that were replaced stay in memory for Undo, so large ones go back fewer steps."""
_BYTES_A_ROW = 50
"""About what a row takes in a file, for the tables that are not files."""


def _choices(study: Study) -> dict[str, Any]:
    return {f.name: getattr(study, f.name) for f in fields(study) if f.name not in ("data", "record")}


def _without_the_view(choices: dict[str, Any]) -> dict[str, Any]:
    return choices | {"settings": {key: x for key, x in choices["settings"].items() if not key.startswith("view.")}}


def _same_record(one: Record, other: Record) -> bool:
    """Return whether two records are the same, without comparing large tables cell by cell."""
    tables = [[id(source.content) for source in record.tables.values()] for record in (one, other)]
    return tables[0] == tables[1] and one == other


def differ(one: Study, other: Study) -> bool:
    """Return whether two studies differ in more than what is being looked at."""
    return not Moment.of(one, "").is_of(other)


@dataclass(frozen=True)
class Moment:
    """A study without its data, which its record gives again. `work` names the piece of work that it belongs to."""

    record: Record
    choices: dict[str, Any]
    work: str

    @classmethod
    def of(cls, study: Study, work: str) -> Moment:
        """Return the moment of a study. A fresh record shares the tables, and holds nothing derived from them."""
        return cls(replace(study.record), _choices(study), work)

    def is_of(self, study: Study) -> bool:
        """Return whether a study is this one, but for what is being looked at."""
        is_same = _without_the_view(self.choices) == _without_the_view(_choices(study))
        return is_same and _same_record(self.record, study.record)

    def study(self, present: Study) -> Study:
        """Return the study again. The present one's data serve if they are the same."""
        is_same = _same_record(self.record, present.record) and self.record.time_columns == present.record.time_columns
        record = present.record if is_same else replace(self.record)
        return Study(data=record.data, record=record, **self.choices)


def size_of(source: Source) -> int:
    """Return about how many bytes a table takes as a file."""
    content = source.content
    if isinstance(content, LifeData | Grid):
        return _BYTES_A_ROW * len(content.rows if isinstance(content, Grid) else content.counts)
    return len(content)


@dataclass
class UndoHistory:
    """`past` ends with the present. `future` holds what Redo brings back, the next one last."""

    past: list[Moment] = field(default_factory=list)
    future: list[Moment] = field(default_factory=list)

    def note(self, study: Study, work: str) -> None:
        """Take the study as the present. If it has changed, that is one action, and nothing is left to redo."""
        if self.past and self.past[-1].is_of(study):
            self.past.pop()
        else:
            self.future.clear()
        self.past.append(Moment.of(study, work))
        while len(self.past) > 2 and (len(self.past) > _MOST_UNDONE + 1 or self._bytes() > _MOST_BYTES):
            del self.past[0]

    def _bytes(self) -> int:
        """Return the size of the past's tables. One that several moments share counts once."""
        sources = {id(source): source for moment in self.past for source in moment.record.tables.values()}
        return sum(map(size_of, sources.values()))

    def undo(self) -> Moment:
        """Step back, and return the new present."""
        self.future.append(self.past.pop())
        return self.past[-1]

    def redo(self) -> Moment:
        """Step forward, and return the new present."""
        self.past.append(self.future.pop())
        return self.past[-1]

"""Tables on their way in, and changes to those in use. Until a draft can be read, the last good data stay in use.

There are three slots: "data" for the study's own tables, "lot" for a second lot, and "pair" for two-component items.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import lifetest_core as lt
from lifetest_core.data.histories import LIVES, NOUNS, REPAIRS
from lifetest_core.study.editing import Cells, edited
from lifetest_core.study.source import Source
from lifetest_core.study.steps import CellEdit
from lifetest_core.tables.kinds.kind import FIRST_FAILURES
from lifetest_core.tables.reading import Progress, Reading
from lifetest_ui.kinds.data_kind import DataKind, kind_named


@dataclass(frozen=True)
class Draft:
    """A table with its edits, and its reading or its problem.

    `edits` are steps of the study already, and `pending` are not yet. `answered` holds the doubts that the table had
    while it was in use, which are not asked about again.
    """

    source: Source
    edits: tuple[CellEdit, ...] = ()
    pending: tuple[CellEdit, ...] = ()
    reading: Reading[Any] | None = None
    problem: lt.LifeTestError | None = None
    answered: frozenset[str] = frozenset()

    @classmethod
    def in_use(cls, source: Source, edits: Sequence[CellEdit] = ()) -> Draft:
        """Return the draft of a table that the study holds."""
        try:
            reading = edited(source, edits)
        except lt.LifeTestError as error:
            return cls(source, tuple(edits), problem=error)
        return cls(source, tuple(edits), reading=reading, answered=frozenset(x.question for x in reading.doubts))

    def read(self, progress: Progress = None) -> Draft:
        """Return the draft with its reading or its problem. On a page, a doubt stops the read until it is answered."""
        try:
            if not self.all_edits:
                self.source.read(progress)
            reading = edited(self.source, self.all_edits)
        except lt.LifeTestError as error:
            return replace(self, reading=None, problem=error)
        doubt = next((doubt for doubt in reading.doubts if doubt.question not in self.answered), None)
        return replace(self, reading=None if doubt else reading, problem=doubt)

    @property
    def all_edits(self) -> tuple[CellEdit, ...]:
        """The edits, pending or not."""
        return (*self.edits, *self.pending)

    @property
    def kind(self) -> DataKind:
        """The record of the kind of table that it is read as. For first failures, that is a log of repairs."""
        stated = self.source.options.get("kind")
        if stated == FIRST_FAILURES:
            return kind_named(REPAIRS)
        return kind_named(stated if stated in NOUNS else LIVES)

    @property
    def key(self) -> str:
        """Text for a widget's key, so that the widget starts anew with another table or other answers."""
        return str(hash((id(self.source.content), self.source.name, repr(self.source.options))))

    @property
    def cells(self) -> Cells | None:
        """The cells for the grid, if the table has been read far enough to have any."""
        try:
            return Cells(self.source)
        except lt.LifeTestError:
            return None

    def answering(self, options: Mapping[str, Any]) -> Draft:
        """Return the draft, not yet read, with some answers changed."""
        return replace(self, source=self.source.answering(options))

    def editing(self, changes: Sequence[CellEdit]) -> Draft:
        """Return the draft, not yet read, with more cells changed. A cell that is changed twice counts once."""
        pending = {(cell.row, cell.column): cell for cell in self.pending}
        for cell in changes:
            earlier = pending.get((cell.row, cell.column), cell)
            pending[cell.row, cell.column] = replace(cell, old=earlier.old)
        return replace(self, pending=tuple(cell for cell in pending.values() if cell.old != cell.new))

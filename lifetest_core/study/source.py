"""A table as the user gave it, with the reader's options for that table alone."""

from __future__ import annotations

import datetime
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from lifetest_core.data.histories import LIVES, names_by_row
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.origins import Origins
from lifetest_core.data.schedules import Cycle
from lifetest_core.errors import DataError
from lifetest_core.study.kinds import READERS
from lifetest_core.tables.files.sheets import cell_text
from lifetest_core.tables.files.sources import file_content
from lifetest_core.tables.kinds.kind import KindError
from lifetest_core.tables.options import Options
from lifetest_core.tables.problems import Grid
from lifetest_core.tables.reading import Progress, Reading, inspect_pairs, inspect_table

OPTIONS = frozenset(option.name for option in fields(Options))
_FIRST_ROW = 2
"""Rows that come with no table are numbered as a spreadsheet would show them, under a header."""


@dataclass(frozen=True)
class Source:
    """A table, its name, and the answers that were given about how to read it, as JSON values.

    `content` is the file itself, a grid that was typed, or rows that came with no table. `factor` brings its ages into
    the unit of the data that it goes with. `pairs` marks a table of two-component items.
    """

    content: bytes | Grid | LifeData = field(repr=False)
    name: str = field(compare=False)
    options: Mapping[str, Any] = field(default_factory=dict)
    factor: float = 1.0
    pairs: bool = False
    memory: dict[Any, Any] = field(default_factory=dict, init=False, repr=False, compare=False)
    """What has been read from the table, so that no step reads the file again."""

    @classmethod
    def of(cls, table: Any, name: str | None, unnamed: str, options: Mapping[str, Any]) -> Source:
        """Return the source of anything that `read_table` takes. A path gives it its name, unless it has one."""
        if unknown := sorted(set(options) - OPTIONS):
            raise TypeError(f"read_table has no option {unknown[0]!r}.")
        is_text = isinstance(table, str) and ("\n" in table or "\r" in table)
        if isinstance(table, str | os.PathLike) and not is_text:
            unnamed = PurePath(table).stem
        given = {key: value for key, value in options.items() if value is not None}
        if is_text:
            given.pop("encoding", None)  # it has been decoded already
        content = _grid_of(table) if isinstance(table, pd.DataFrame) else file_content(table)
        return cls(content, name or unnamed, _as_json(given))

    @classmethod
    def of_rows(cls, data: LifeData, name: str) -> Source:
        """Return rows as a table. They keep their row numbers if each has one of its own."""
        size = len(data.counts)
        origins = Origins.of(np.arange(size) + _FIRST_ROW, file=name)
        if data.origins is not None:
            known = data.origins.rows
            numbers = known if known[0] > 0 and np.all(np.diff(known) > 0) else origins.rows
            serials = data.origins.frame["serial"].array if data.kind == LIVES else names_by_row(data)
            origins = Origins.of(numbers, file=name, serials=serials)
        return cls(replace(data, origins=origins), name)

    @property
    def arguments(self) -> Options:
        """The options, as the reader takes them."""
        lengths = self.options.get("cycle")
        return Options(**{**self.options, "cycle": Cycle(*lengths) if lengths else None})

    def answering(self, options: Mapping[str, Any]) -> Source:
        """Return the table with some options changed. `None` takes one away."""
        merged = {**self.options, **options}
        return replace(self, options=_as_json({key: value for key, value in merged.items() if value is not None}))

    def renamed(self, name: str, factor: float) -> Source:
        """Return the table under another name and factor, without reading it again."""
        source = replace(self, name=name, factor=factor)
        source.memory.update(self.memory)
        return source

    def read(self, progress: Progress = None) -> Reading[Any]:
        """Return the reading, or raise the reason that there is none. The work is done once."""
        if "reading" not in self.memory:
            try:
                self.memory["reading"] = self.read_cells(self.content, self.arguments, progress)
            except DataError as error:
                self.memory["reading"] = error
        if isinstance(self.memory["reading"], DataError):
            raise self.memory["reading"].with_traceback(None)
        return self.memory["reading"]

    def read_cells(self, cells: bytes | Grid | LifeData, options: Options, progress: Progress = None) -> Reading[Any]:
        """Read other cells as this kind of table."""
        if isinstance(cells, LifeData):
            return Reading(data=cells, layout="saved rows", notes=cells.notes)
        reader = inspect_pairs if self.pairs else READERS.get(str(options.kind), inspect_table)
        return reader(cells, options, progress)

    def recognised(self) -> Source:
        """Return the table with its kind stated, if it surely holds another kind of data that a study takes."""
        try:
            self.read()
        except KindError as error:
            if error.is_sure and error.kind in READERS and not self.options.get("kind"):
                return self.answering({"kind": str(error.kind)})
        except DataError:  # whoever reads it next meets this again
            pass
        return self


def _grid_of(frame: pd.DataFrame) -> Grid:
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    rows = tuple(tuple(map(cell_text, row)) for row in frame.itertuples(index=False))
    return Grid(tuple(map(str, frame.columns)), rows, tuple(range(_FIRST_ROW, len(rows) + _FIRST_ROW)))


def _as_json(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return options as a study file gives them back, so that a table reads the same before and after saving."""

    def plain(value: object) -> Any:
        if isinstance(value, Cycle):
            return value.lengths
        if isinstance(value, np.generic | np.ndarray):
            return value.tolist()
        if isinstance(value, set | range):
            return list(value)
        if isinstance(value, datetime.date):
            return value.isoformat()
        raise DataError(f"A study cannot keep an option of type {type(value).__name__}. Give plain numbers or text.")

    if isinstance(options.get("codes"), Mapping):
        options = {**options, "codes": {cell_text(code): fate for code, fate in options["codes"].items()}}
    return json.loads(json.dumps(options, default=plain))

"""Where a study's tables come from: the examples, and tables that the study keeps as text."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

import lifetest_core as lt
from lifetest_core.examples import EXAMPLES
from lifetest_core.helpers.tables import Grid, Options, Progress, Reading, inspect_pairs, inspect_rows, inspect_table


@functools.lru_cache(maxsize=64)
def example_study(key: str, cycle: lt.Cycle | None = None) -> lt.Study:
    """Return the study of an example, on its own cycle unless another is given."""
    example = EXAMPLES[key]
    cycle = cycle or example.cycle
    data = lt.read_table(example.content(), cycle=cycle)
    settings = {"data.example": key, "data.credit": example.credit} | {
        f"use.{name}": x for name, x in example.use.items()
    }
    return lt.Study(
        data=data,
        schedule=cycle,
        law=example.law,
        name=example.title,
        unit=example.unit,
        settings=settings,
        by=example.by,
    )


def example_key(study: lt.Study) -> str | None:
    """Return which example a study's data are, if any. An edited study file may name one that does not exist."""
    key = study.settings.get("data.example")
    return key if isinstance(key, str) and key in EXAMPLES else None


@dataclass(frozen=True)
class Source:
    """A table, its name, and the answers that were given about how to read it, as JSON values.

    Where a study holds no table, its rows stand in for one.
    """

    content: bytes | Grid | lt.LifeData
    name: str
    options: Mapping[str, Any] = field(default_factory=dict)

    def read(self, *, pairs: bool = False, progress: Progress = None) -> Reading[Any]:
        """Read the table."""
        given = {**self.options, "cycle": lt.Cycle(*self.options["cycle"]) if self.options.get("cycle") else None}
        if isinstance(self.content, lt.LifeData):
            return inspect_rows(self.content, Options(**given))
        return (inspect_pairs if pairs else inspect_table)(self.content, Options(**given), progress)

    def to_json(self) -> dict[str, Any]:
        """Return the table as a study keeps it."""
        grid = self.content.to_csv().encode() if isinstance(self.content, lt.LifeData) else self.content
        table = (
            {"text": grid.decode()}
            if isinstance(grid, bytes)
            else {
                "headers": list(grid.headers),
                "rows": [list(row) for row in grid.rows],
                "numbers": list(grid.numbers),
            }
        )
        return {"name": self.name, "options": dict(self.options), **table}

    @classmethod
    def from_json(cls, saved: Any) -> Source:
        """Return a table that a study kept."""
        try:
            options = {
                key: value for key, value in saved["options"].items() if key in {f.name for f in fields(Options)}
            }
            if "text" in saved:
                return cls(saved["text"].encode(), str(saved["name"]), options)
            rows = [
                (tuple(str(cell) for _, cell in zip(saved["headers"], row, strict=True)), int(n))
                for row, n in zip(saved["rows"], saved["numbers"], strict=True)
            ]
            return cls(Grid(tuple(map(str, saved["headers"])), *zip(*rows, strict=True)), str(saved["name"]), options)
        except (KeyError, TypeError, ValueError, AttributeError):
            raise lt.DataError(
                "A table in the study file is damaged. Open another copy, or load the table again."
            ) from None


def with_tables_checked(study: lt.Study) -> lt.Study:
    """Return an opened study, after reading the tables that it keeps. A damaged one raises `DataError`.

    A study saved before there were factors gains those of its table. If the table now gives other rows than the study
    holds, or none, the study's rows stay in use, and the Data page says so.
    """
    for slot in ("data", "lot", "pair"):
        if (saved := study.settings.get(f"{slot}.table")) is None:
            continue
        source = Source.from_json(saved)
        try:
            data = source.read(pairs=slot == "pair").data
        except lt.LifeTestError:
            continue
        except (TypeError, ValueError, AttributeError) as error:
            raise lt.DataError("A table in the study file is damaged. Open another copy.") from error
        if slot == "data" and source.options.get("settled") and data == study.data:
            study = replace(study, data=data)
    return study


def is_corrected_copy(new: lt.LifeData, old: lt.LifeData) -> bool:
    """Return whether two tables are of one test: most failures of the shorter one stand in the other too."""
    rows = [data.merged() for data in (new, old)]
    failures = [frame.loc[np.isfinite(frame["upper"]), ["lower", "upper", "count"]].drop_duplicates() for frame in rows]
    shared = len(failures[0].merge(failures[1]))
    return new == old or 2 * shared > min(map(len, failures))


def table_of(study: lt.Study) -> Source:
    """Return the table that a study's rows were read from, or the rows themselves where it keeps none."""
    if (saved := study.settings.get("data.table")) is not None:
        return Source.from_json(saved)
    if key := example_key(study):
        options = {"cycle": list(study.schedule.lengths)} if isinstance(study.schedule, lt.Cycle) else {}
        return Source(EXAMPLES[key].content(), study.name, options)
    return Source(study.data, study.name)

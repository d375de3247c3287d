"""Where a study's tables come from: the examples, and tables that the study keeps as text."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import lifetest_core as lt
from lifetest_core.examples import EXAMPLES
from lifetest_core.tables.layouts import Options
from lifetest_core.tables.problems import Grid
from lifetest_core.tables.reader import Progress, Reading, inspect_pairs, inspect_table


def example_study(key: str, cycle: lt.Cycle | None = None) -> lt.Study:
    """Return a fresh study of an example, on its own cycle unless another is given."""
    example = EXAMPLES[key]
    cycle = cycle or example.cycle
    data = lt.read_table(example.content(), cycle=cycle)
    settings = {"data.example": key, "data.credit": example.credit}
    return lt.Study(
        data=data, schedule=cycle, law=example.law, name=example.title, unit=example.unit, settings=settings
    )


def example_key(study: lt.Study) -> str | None:
    """Return which example a study's data are, if any. An edited study file may name one that does not exist."""
    key = study.settings.get("data.example")
    return key if isinstance(key, str) and key in EXAMPLES else None


@dataclass(frozen=True)
class Source:
    """A table, its name, and the answers that were given about how to read it, as JSON values."""

    content: bytes | Grid
    name: str
    options: Mapping[str, Any] = field(default_factory=dict)

    def read(self, *, pairs: bool = False, progress: Progress = None) -> Reading[Any]:
        """Read the table."""
        given = {**self.options, "cycle": lt.Cycle(*self.options["cycle"]) if self.options.get("cycle") else None}
        return (inspect_pairs if pairs else inspect_table)(self.content, Options(**given), progress)

    def to_json(self) -> dict[str, Any]:
        """Return the table as a study keeps it."""
        grid = self.content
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


def check_tables(study: lt.Study) -> None:
    """Raise `DataError` if a table that the study keeps cannot be read."""
    for slot in ("data", "lot", "pair"):
        if (saved := study.settings.get(f"{slot}.table")) is not None:
            try:
                Source.from_json(saved).read(pairs=slot == "pair")
            except (TypeError, ValueError, AttributeError) as error:
                raise lt.DataError("A table in the study file is damaged. Open another copy.") from error

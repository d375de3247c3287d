"""The steps that can be taken on a study's tables. Each is a plain fact, and `str(step)` is its sentence."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import ClassVar, TypeAlias

from lifetest_core.data.origins import Place
from lifetest_core.errors import DataError
from lifetest_core.study.source import Source
from lifetest_core.tables.problems import quoted, rows_named
from lifetest_core.text import counted, listed, number

Levels: TypeAlias = Mapping[str, tuple[str, ...]]
"""The levels of each factor that a filter keeps."""
_MOST_CELLS_NAMED = 4


@dataclass(frozen=True)
class CellEdit:
    """One cell's text, before and after."""

    row: int
    column: str
    old: str
    new: str


@dataclass(frozen=True)
class Edit:
    """Cells that were changed in one action, such as one paste. A row number past the table's end adds a row."""

    kind: ClassVar[str] = "edit"
    file: str
    cells: tuple[CellEdit, ...]

    def __str__(self) -> str:
        if len(self.cells) > _MOST_CELLS_NAMED:
            rows = sorted({cell.row for cell in self.cells})
            return f"In “{self.file}”, changed {len(self.cells):,} cells in {rows_named(rows)}."
        changes = (
            f"{quoted(cell.column)} in row {cell.row} from {quoted(cell.old)} to {quoted(cell.new)}"
            for cell in self.cells
        )
        return f"In “{self.file}”, changed {listed(changes)}."


@dataclass(frozen=True)
class LeaveOut:
    """What excluding and suspending share. `count` is how many of the place's units are meant, or `None` for all."""

    place: Place
    reason: str
    count: int | None = None

    @property
    def file(self) -> str:
        """The table that holds the units."""
        return self.place.file

    @property
    def units(self) -> str:
        """The units, in words."""
        place = self.place.describe(with_file=True)
        return place if self.count is None else f"{counted(self.count, 'unit')} in {place}"

    def _with_reason(self, sentence: str) -> str:
        return f"{sentence}: {self.reason}" + ("" if self.reason.endswith((".", "!", "?")) else ".")


@dataclass(frozen=True)
class Exclude(LeaveOut):
    """Units that play no part in any answer."""

    kind: ClassVar[str] = "exclude"

    def __str__(self) -> str:
        return self._with_reason(f"Excluded {self.units}")


@dataclass(frozen=True)
class Suspend(LeaveOut):
    """Failures that count as still running, at the last age at which they were known to work."""

    kind: ClassVar[str] = "suspend"

    def __str__(self) -> str:
        return self._with_reason(f"Counted {self.units} as suspended, not failed")


@dataclass(frozen=True)
class AddSurvivors:
    """The units on test, of which those that a table does not show ran to `stopped_at`, in that table's own `unit`.

    `among` holds the filter under which they were stated, so that lifting it does not change what they mean.
    """

    kind: ClassVar[str] = "add survivors"
    file: str
    n_units: int
    stopped_at: float | None
    unit: str
    among: Levels = field(default_factory=dict)

    def __str__(self) -> str:
        end = "its last age" if self.stopped_at is None else f"{number(self.stopped_at, 6)} {self.unit}".strip()
        among = f" with {describe_levels(self.among)}" if self.among else ""
        return f"Made “{self.file}” up to {counted(self.n_units, 'unit')}{among}, by adding survivors at {end}."


@dataclass(frozen=True)
class Filter:
    """A change of the filter. A factor with no levels is no longer filtered, and no factor at all lifts the filter."""

    kind: ClassVar[str] = "filter"
    levels: Levels

    def __str__(self) -> str:
        if not self.levels:
            return "Lifted the filter."
        kept = {name: levels for name, levels in self.levels.items() if levels}
        lifted = [name for name in self.levels if name not in kept]
        sentences = []
        if kept:
            sentences.append(f"Filtered to {describe_levels(kept)}.")
        if lifted:
            sentences.append(f"Lifted the filter on {listed(lifted)}.")
        return " ".join(sentences)


@dataclass(frozen=True)
class Convert:
    """A change of the time unit, in which every time is multiplied by `factor`. With 1, only the label changes."""

    kind: ClassVar[str] = "convert"
    old: str
    new: str
    factor: float

    def __str__(self) -> str:
        if self.factor != 1:
            return f"Converted the times from {self.old} to {self.new} ({describe_factor(self.factor)})."
        if self.old == self.new:
            return f"Left the times in {self.new}."
        return f"Relabelled the time unit from {quoted(self.old)} to {quoted(self.new)}, and changed no number."


@dataclass(frozen=True)
class AddTable:
    """Another table, whose rows follow those of the tables before it."""

    kind: ClassVar[str] = "add table"
    table: Source

    @property
    def file(self) -> str:
        """The table's name."""
        return self.table.name

    def __str__(self) -> str:
        if self.table.factor == 1:
            return f"Added the rows of “{self.file}”."
        return f"Added the rows of “{self.file}”, in the first table's unit ({describe_factor(self.table.factor)})."


Step: TypeAlias = Edit | Exclude | Suspend | AddSurvivors | Filter | Convert | AddTable


class StepError(DataError):
    """A step speaks of a table, a unit or a level that is not there."""

    def __init__(self, step: Step, cause: str) -> None:
        super().__init__(f"A step no longer fits the table: “{step}” {cause} Take that step back first.")
        self.step = step


def describe_levels(levels: Levels) -> str:
    """Return “supplier = A or B”."""
    return listed(f"{name} = {listed(kept, 'or')}" for name, kept in levels.items())


def describe_factor(factor: float) -> str:
    """Return “× 24” or “÷ 24”."""
    return f"× {number(factor, 6)}" if factor >= 1 else f"÷ {number(1 / factor, 6)}"


def filter_in_force(steps: Iterable[Step]) -> dict[str, tuple[Filter, tuple[str, ...]]]:
    """Return the levels that are kept of each filtered factor, after the step that chose them."""
    in_force: dict[str, tuple[Filter, tuple[str, ...]]] = {}
    for step in steps:
        if not isinstance(step, Filter):
            continue
        if not step.levels:
            in_force.clear()
        for name, levels in step.levels.items():
            in_force.pop(name, None)
            if levels:
                in_force[name] = (step, levels)
    return in_force

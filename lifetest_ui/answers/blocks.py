"""The pieces that a view is made of. All their text is plain; whoever shows it escapes it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import pandas as pd

from lifetest_core.text import number
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.figures.canvas import Chart


@dataclass(frozen=True)
class Metric:
    """A key number, with its bounds underneath."""

    label: str
    value: str
    detail: str = ""
    help: str | None = None
    doubts: Sequence[str] = ()


@dataclass(frozen=True)
class Answer:
    """The sentence that a page opens with, the key numbers, and what must be known before relying on them."""

    sentence: str
    metrics: Sequence[Metric] = ()
    warnings: Sequence[str] = ()
    note: str = ""

    def __post_init__(self) -> None:
        doubts = (f"{metric.label}: {doubt}" for metric in self.metrics for doubt in metric.doubts)
        object.__setattr__(self, "warnings", list(dict.fromkeys([*self.warnings, *doubts])))


@dataclass(frozen=True, eq=False)
class Table:
    """A table at full precision. `formats` rounds its columns for the screen; four digits is the default."""

    title: str
    frame: pd.DataFrame
    formats: Mapping[str, Callable[[float], str]] = field(default_factory=dict)

    def shown(self) -> pd.DataFrame:
        """Return the table as text."""
        columns = {
            name: [cell if isinstance(cell, str) else self.formats.get(name, number)(float(cell)) for cell in column]
            for name, column in self.frame.items()
        }
        return pd.DataFrame(columns)


@dataclass(frozen=True)
class Note:
    """Small print."""

    text: str


@dataclass(frozen=True)
class Controls:
    """Settings that belong beside one chart. The report leaves them out."""

    settings: Sequence[Setting]


@dataclass(frozen=True)
class SideBySide:
    """Two charts in a row."""

    charts: Sequence[Chart]


Block: TypeAlias = str | Answer | Chart | Controls | Note | SideBySide | Table

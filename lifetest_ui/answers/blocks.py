"""The pieces that a panel is made of. All their text is plain; whoever shows it escapes it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import pandas as pd

from lifetest_core.text import number
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.figures.chart import Chart


@dataclass(frozen=True, eq=False)
class Table:
    """A table at full precision. `formats` rounds its columns for the screen; four digits is the default."""

    title: str
    frame: pd.DataFrame
    formats: Mapping[str, Callable[[float], str]] = field(default_factory=dict)
    most_shown: int | None = None
    """Of a long table, only so many rows are shown. Its download has them all."""

    def shown(self) -> pd.DataFrame:
        """Return the table as text."""
        columns = {
            name: [cell if isinstance(cell, str) else self.formats.get(name, number)(float(cell)) for cell in column]
            for name, column in self.frame.iloc[: self.most_shown].items()
        }
        return pd.DataFrame(columns)


@dataclass(frozen=True)
class Note:
    """Small print."""

    text: str


@dataclass(frozen=True)
class Finding:
    """The sentence that a panel answers its own question with."""

    text: str


@dataclass(frozen=True)
class Controls:
    """Settings that belong beside one chart. Only a page shows them."""

    settings: Sequence[Setting]


@dataclass(frozen=True)
class Button:
    """A click that changes some settings, and may lead to another `page`. Only a page shows it."""

    label: str
    changes: Mapping[str, Any]
    page: str = ""
    is_primary: bool = False


@dataclass(frozen=True)
class ChartPair:
    """Two charts in a row."""

    charts: Sequence[Chart]


Block: TypeAlias = str | Button | Chart | Controls | Finding | Note | ChartPair | Table


def charts_in(block: Block) -> Sequence[Chart]:
    """Return the charts that a block holds, if any."""
    if isinstance(block, ChartPair):
        return block.charts
    return [block] if isinstance(block, Chart) else []

"""`Chart`: a finished figure with its numbers, and the forms that it takes on a page and in a notebook."""

from __future__ import annotations

import textwrap
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from lifetest_core.data.origins import Place
from lifetest_ui.markup import label

_FRAME = "#85898F"
_MOST_BOXED = 18
_ON_A_PAGE = 420
"""The greatest height in pixels at which a chart fits a screen of 720 under an answer and two caveats."""


@dataclass(frozen=True, eq=False)
class Chart:
    """A figure, and the numbers behind it by series."""

    title: str
    figure: go.Figure
    series: Sequence[dict[str, Any]]
    traces: Sequence[dict[str, Any]]
    layout: dict[str, Any]
    """The figure again as plain values, for drawing it with no browser."""
    caption: str = ""
    on_click: Callable[[float, float], Mapping[str, Any]] | None = None
    """From the place of a click to the settings that it changes."""
    places: Mapping[int, Sequence[Sequence[Place]]] = field(default_factory=dict)
    """For the traces that show units, by their position: where the units of each point stand in the user's table."""

    def places_at(self, trace: int, point: int) -> list[Place]:
        """Return the places of a point's units, and of those of any other point that is drawn on top of it."""
        x = self.figure.data[trace].x[point]
        y = self.figure.data[trace].y[point]
        places: list[Place] = []
        for index, by_point in self.places.items():
            drawn = self.figure.data[index]
            for other in np.flatnonzero((np.asarray(drawn.x) == x) & np.isclose(drawn.y, y, rtol=0, atol=0.02)):
                places += by_point[int(other)]
        return list(dict.fromkeys(places))

    def on_a_page(self) -> go.Figure:
        """Return the figure without its title and caption, which a page writes itself. Its pictures get them back."""
        whole = self.figure.to_plotly_json()
        layout = whole["layout"]
        *annotations, caption = layout["annotations"]
        meta = {"caption": caption, **{key: layout[key] for key in ("title", "margin", "legend")}}
        is_on_top = layout["legend"].get("orientation") == "h"
        bare = {
            "meta": meta,
            "annotations": annotations,
            "title": {"text": ""},
            "margin": {**layout["margin"], "t": 8, "b": 46},
            "legend": {**layout["legend"], "y": 1} if is_on_top else layout["legend"],
            "height": min(layout["height"], _ON_A_PAGE),
        }
        return go.Figure(whole["data"], layout | bare, _validate=False)

    def with_box(self, lines: Sequence[str]) -> go.Figure:
        """Return the figure with some lines in a frame at its right."""
        rows = [row for line in lines for row in textwrap.wrap(line, 42, subsequent_indent="   ")][:_MOST_BOXED]
        figure = go.Figure(self.figure)
        figure.add_annotation(
            name="box",
            text="<br>".join(label(row).replace("   ", "\u2003") for row in rows),
            showarrow=False,
            align="left",
            font={"size": 13},
            bordercolor=_FRAME,
            borderpad=6,
            xref="paper",
            yref="paper",
            x=1,
            y=1,
            xanchor="left",
            yanchor="top",
            xshift=10,
        )
        return figure.update_layout(margin={"r": 34 + 7 * max(map(len, rows), default=0)})

    def digest(self) -> str:
        """Return a short text that changes when the numbers do."""
        return f"{zlib.crc32(self.numbers().to_csv(float_format='%.3g').encode(errors='replace')):08x}"

    def numbers(self) -> pd.DataFrame:
        """Return the numbers as one long table."""
        return pd.concat([pd.DataFrame(columns) for columns in self.series], ignore_index=True)

"""A slide as HTML, which scales with the space that it is given."""

from __future__ import annotations

import base64
from html import escape

from lifetest_ui.outputs.slides import layout, picture
from lifetest_ui.outputs.slides.slide import Slide


def _length(pixels: float) -> str:
    return f"{100 * pixels / layout.WIDTH:.3f}cqw"


def _place(x: float, y: float, width: float, height: float) -> str:
    return f"position:absolute;left:{_length(x)};top:{_length(y)};width:{_length(width)};height:{_length(height)};"


def _text(text: layout.Text) -> str:
    style = _place(text.x, text.y, text.width, text.height)
    style += f"font-size:{_length(text.size)};color:{text.colour};font-weight:{700 if text.is_bold else 400};"
    if text.fill:
        style += f"background:{text.fill};border-radius:{_length(14)};display:grid;place-items:center;"
    return f'<div style="{style}">{" <br>".join(map(escape, text.lines))}</div>'


def html(slide: Slide) -> str:
    """Return the slide as one element, on white in any theme."""
    source = f"data:image/png;base64,{base64.b64encode(picture.png(slide.chart)).decode()}"
    chart = f'<img src="{source}" alt="{escape(slide.chart.title)}" style="{_place(*layout.CHART)}">'
    style = (
        "container-type:inline-size;position:relative;aspect-ratio:16/9;background:#fff;outline:1px solid #c4c8ce;"
        f"font-family:{layout.FONT},Helvetica,sans-serif;line-height:{layout.LINE_HEIGHT};white-space:nowrap"
    )
    return f'<div class="slide" style="{style}">{chart}{"".join(map(_text, layout.texts(slide)))}</div>'

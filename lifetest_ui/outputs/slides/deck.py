"""The review as a PowerPoint deck. Each chart is a picture, and all other text can be edited."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from typing import Any

import pptx
from pptx.dml.color import RGBColor
from pptx.enum.shapes import MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.util import Emu

import lifetest_core as lt
from lifetest_ui.outputs.slides import layout, picture
from lifetest_ui.outputs.slides.layout import Text
from lifetest_ui.outputs.slides.review import Entry

MIME = "application/vnd.openxmlformats-officedocument.presentationml.presentation"
_EMU_A_PIXEL = 6350
"""1920 pixels are then 13⅓ inches, PowerPoint's own wide slide."""
_TITLE_ONLY = 5
"""The place of that layout in python-pptx's template."""
_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def _emu(*pixels: float) -> list[Emu]:
    return [Emu(round(_EMU_A_PIXEL * length)) for length in pixels]


def _clean(text: str) -> str:
    return _NOT_IN_XML.sub(" ", text)


def _box(page: Any, text: Text) -> Any:
    """Return the shape for a piece of text. The title is the slide's own, so that outlines and readers find it."""
    place = _emu(text.x, text.y, text.width, text.height)
    if text.is_title:
        shape = page.shapes.title
        shape.left, shape.top, shape.width, shape.height = place
    elif text.fill:
        shape = page.shapes.add_shape(MSO_SHAPE.ROUNDED_RECTANGLE, *place)
        shape.fill.solid()
        shape.fill.fore_color.rgb = RGBColor.from_string(text.fill[1:])
        shape.line.fill.background()
        shape.shadow.inherit = False
    else:
        shape = page.shapes.add_textbox(*place)
    return shape


def _write(page: Any, text: Text) -> None:
    frame = _box(page, text).text_frame
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    frame.word_wrap = True
    frame.auto_size = MSO_AUTO_SIZE.NONE
    frame.vertical_anchor = MSO_ANCHOR.MIDDLE if text.fill else MSO_ANCHOR.TOP
    paragraph = frame.paragraphs[0]
    paragraph.alignment = PP_ALIGN.CENTER if text.fill else PP_ALIGN.LEFT
    run = paragraph.add_run()
    run.text = _clean(" ".join(text.lines))
    run.font.name = layout.FONT
    run.font.bold = text.is_bold
    (run.font.size,) = _emu(max(text.size, 2))
    run.font.color.rgb = RGBColor.from_string(text.colour[1:])


def _add(deck: Any, entry: Entry) -> None:
    page = deck.slides.add_slide(deck.slide_layouts[_TITLE_ONLY])
    if entry.slide is None:  # it keeps its place, so that nobody takes the deck for whole
        _write(page, Text(("This slide cannot be drawn",), 56, 48, 1808, 64, 52, is_bold=True, is_title=True))
        _write(page, Text((entry.view.title, entry.reason), 56, 180, 1808, 600, 32))
        return
    chart = entry.slide.chart
    drawn = page.shapes.add_picture(io.BytesIO(picture.png(chart)), *_emu(*layout.CHART))
    drawn.element.nvPicPr.cNvPr.set("descr", _clean(f"{chart.title}. {chart.caption}"))
    for text in layout.texts(entry.slide):
        _write(page, text)
    page.notes_slide.notes_text_frame.text = _clean("\n".join(entry.notes))


def build(entries: Sequence[Entry], title: str) -> bytes:
    """Return the deck's file."""
    deck = pptx.Presentation()
    file = io.BytesIO()
    deck.slide_width, deck.slide_height = _emu(layout.WIDTH, layout.HEIGHT)
    about = deck.core_properties
    about.title = _clean(title)[:255]
    about.author = ""
    about.last_modified_by = ""
    about.comments = f"Made with LifeTest {lt.__version__}"
    for entry in entries:
        _add(deck, entry)
    deck.save(file)
    return file.getvalue()

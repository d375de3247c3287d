"""Where each piece of a slide stands, in the pixels of a 1920 × 1080 picture. The painters only follow it.

So a slide is the same in the browser, in the preview and in the deck.
"""

from __future__ import annotations

import unicodedata
from dataclasses import dataclass, replace

from lifetest_ui.answers.answer import MOST_KEY_NUMBERS
from lifetest_ui.outputs.slides.slide import Slide

WIDTH = 1920
HEIGHT = 1080
FONT = "Arial"
LINE_HEIGHT = 1.2
CHART = (36, 136, 1420, 868)
"""Left, top, width and height: 59% of the slide."""
_MARGIN = 56
_SIDE_LEFT = 1478
_SIDE_WIDTH = 404
_FOOTER_TOP = 1018
_INK = "#1B1F24"
_GREY = "#4A515B"
_AMBER = "#9A3D00"
_WHITE = "#FFFFFF"
_OUTCOMES = {"met": "#00795A", "not shown": "#9A6700", "failed": "#B3261E"}
_MOST_PARAMETERS = 8
_SMALLEST = 0.84
"""The type beside the chart shrinks to this share of its size, and only then are parameters left to the notes."""


@dataclass(frozen=True)
class Text:
    """Lines of plain text in a box. One with a `fill` is a badge, whose one line is centred in it."""

    lines: tuple[str, ...]
    x: float
    y: float
    width: float
    height: float
    size: float
    colour: str = _INK
    is_bold: bool = False
    fill: str = ""
    is_title: bool = False


def width_of(text: str, size: float, *, is_bold: bool = False) -> float:
    """Return about how wide some text is in Arial, erring on the wide side."""

    def ems(letter: str) -> float:
        if letter in " .,:;'()!|ijlftrI/-":
            return 0.3
        if letter in "mwMW%@" or unicodedata.east_asian_width(letter) in "WF":
            return 0.9 if letter.isascii() else 1.0
        return 0.7 if letter.isupper() else 0.56

    return size * sum(map(ems, text)) * (1.07 if is_bold else 1.0)


def _wrapped(text: str, size: float, is_bold: bool) -> tuple[str, ...]:
    """Return text as lines that fit beside the chart. A word that is too long for one is broken."""
    lines = [""]
    for word in text.split():
        if lines[-1] and width_of(f"{lines[-1]} {word}", size, is_bold=is_bold) > _SIDE_WIDTH:
            lines.append("")
        for letter in f" {word}" if lines[-1] else word:
            if width_of(lines[-1] + letter, size, is_bold=is_bold) > _SIDE_WIDTH:
                lines.append("")
            lines[-1] += letter
    return tuple(lines)


def _heading(slide: Slide) -> list[Text]:
    """Return the verdict's badge, and the title in the largest type that keeps it on one line."""
    placed = []
    left = float(_MARGIN)
    title = " ".join(slide.title.split())
    if judgement := slide.answer.judgement:
        word = slide.answer.outcome
        width = width_of(word, 48, is_bold=True) + 52
        placed.append(Text((word,), left, 40, width, 80, 48, _WHITE, True, _OUTCOMES[judgement.outcome]))
        left += width + 24
    room = WIDTH - _MARGIN - left
    size = min(52.0, room / max(width_of(title, 1, is_bold=True), 1))
    height = LINE_HEIGHT * size
    return [*placed, Text((title,), left, 80 - height / 2, room, height, size, is_bold=True, is_title=True)]


def _column(slide: Slide, scale: float, n_numbers: int, n_parameters: int) -> list[Text]:
    """Return what stands beside the chart: the cautions, the numbers and the parameters."""
    placed: list[Text] = []

    def add(text: str, size: float, colour: str = _INK, *, gap: float = 0, is_bold: bool = False) -> None:
        if text:
            top = placed[-1].y + placed[-1].height + gap * scale if placed else CHART[1] + 24
            lines = _wrapped(text, size * scale, is_bold)
            height = len(lines) * LINE_HEIGHT * size * scale
            placed.append(Text(lines, _SIDE_LEFT, top, _SIDE_WIDTH, height, size * scale, colour, is_bold))

    add(slide.lead, 26, is_bold=True)
    for label, value, detail in slide.numbers[:n_numbers]:
        add(label, 26, _GREY, gap=24)
        add(value, 52, is_bold=True)
        add(detail, 26, _GREY)
    for index, caution in enumerate(slide.cautions):
        add(caution, 25, _AMBER, gap=10 if index else 28, is_bold=True)
    parameters = slide.parameters
    for index, parameter in enumerate(parameters[:n_parameters]):
        add(parameter, 24, _GREY, gap=6 if index else 28)
    if more := len(parameters[n_parameters:]):
        add(f"and {more} more parameters" if n_parameters else f"{more} parameters, not shown", 24, _GREY, gap=6)
    return placed


def _beside(slide: Slide) -> list[Text]:
    """Return the column at the largest size that fits. A caution is never left out."""
    # A verdict's fourth number says what it would take. Any other is less needed than the parameters.
    fewer = MOST_KEY_NUMBERS if slide.answer.judgement else MOST_KEY_NUMBERS - 1
    tries = [(scale, count, _MOST_PARAMETERS) for scale in (1, 0.92) for count in (MOST_KEY_NUMBERS, fewer)]
    tries += [(_SMALLEST, fewer, count) for count in range(_MOST_PARAMETERS, -1, -1)]
    tries += [(_SMALLEST * 0.92**step, fewer, 0) for step in range(1, 14)]
    for scale, n_numbers, n_parameters in tries:
        column = _column(slide, scale, n_numbers, n_parameters)
        if not column or column[-1].y + column[-1].height <= CHART[1] + CHART[3]:
            break
    return column


def _footer(slide: Slide) -> Text:
    """Return as many whole sentences of the caption as one line holds. It always says who was left out."""
    room = WIDTH - 2 * _MARGIN
    smallest = 19
    sentences = " ".join(slide.chart.caption.split()).removesuffix(".").split(". ")
    while len(sentences) > 1 and width_of(". ".join(sentences), smallest) > room:
        sentences.pop()
    if slide.left_out not in ". ".join(sentences):
        sentences.append(slide.left_out)
    line = f"{'. '.join(sentences)}." if any(sentences) else ""
    footer = Text((line,), _MARGIN, _FOOTER_TOP, room, LINE_HEIGHT * 23, 23, _GREY)
    return replace(footer, size=min(footer.size, room / max(width_of(line, 1), 1)))


def texts(slide: Slide) -> list[Text]:
    """Return every piece of text on a slide."""
    return [*_heading(slide), *_beside(slide), _footer(slide)]

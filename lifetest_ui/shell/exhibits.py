"""A chart or a table on a page, with the ways to take it away."""

from __future__ import annotations

import html
import json
from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from lifetest_core.text import csv_text
from lifetest_ui.answers.answer import Answer
from lifetest_ui.answers.blocks import Table
from lifetest_ui.figures.canvas import Chart
from lifetest_ui.markup import file_name, markdown
from lifetest_ui.outputs.slide import slide
from lifetest_ui.shell import session, state
from lifetest_ui.shell.intake import leave_out

PICTURE = {"width": 960, "height": 540, "scale": 2}
"""Pictures are 1920 × 1080, with type that is large enough for a slide."""
_EXPORTS = {"save slide": "Save slide", "png": "Save PNG", "svg": "Save SVG"}


def unique(stem: str) -> str:
    """Return a key that no other element of this run has, and that is the same on the next run."""
    used = state.KEYS_IN_USE.get()
    used[stem] = used.get(stem, 0) + 1
    return f"{stem}-{used[stem]}"


def _name(title: str) -> str:
    return file_name(state.SUBJECT.get() or session.study().name, title)


def _csv_button(label: str, title: str, table: Callable[[], pd.DataFrame]) -> None:
    """Offer a table as CSV. It is made only when asked for, in a thread that has no session."""
    st.download_button(
        label,
        lambda: csv_text(table()).encode("utf-8-sig"),
        f"{_name(title)}.csv",
        "text/csv",
        key=unique("csv"),
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )


def _slide(found: Chart) -> str:
    """Return the slide as the text of an attribute."""
    left_out = "" if state.SUBJECT.get() else session.analysis().left_out_words
    made = slide(state.HEADLINE.get() or Answer(found.title), found, left_out)
    text = json.dumps(made | {"picture": {"filename": _name(found.title), **PICTURE}})
    return html.escape(text.replace("<", "\\u003c").replace(">", "\\u003e"))  # or the page's sanitiser drops it


def _clicked(found: Chart, key: str) -> None:
    for point in state.widget(key).get()["selection"]["points"][-1:]:
        if found.on_click:
            session.update(found.on_click(float(point["x"]), float(point["y"])))
        elif point["curve_number"] in found.places:
            leave_out.ask_about(found.places_at(point["curve_number"], point["point_index"]))
            state.CLICKS.set(state.CLICKS.get() + 1)


def chart(found: Chart) -> None:
    """Show a chart over its caption, with buttons that make a slide of it, or save it as PNG, SVG or CSV."""
    key, frame = unique("plot"), unique("chart")
    if found.places:
        key += f"-{state.CLICKS.get()}"
    removed = ["select2d", "lasso2d", "toImage"]
    config = {"displaylogo": False, "showSendToCloud": False, "modeBarButtonsToRemove": removed}
    clicks: dict[str, Any] = {}
    if found.on_click or found.places:
        clicks = {"on_select": lambda: _clicked(found, key), "selection_mode": "points"}

    def picture_button(does: str, text: str) -> str:
        return f'<button class="picture-button" data-chart="{frame}" data-does="{does}">{text}</button>'

    with st.container(key=frame, gap=None):
        st.plotly_chart(found.on_a_page(), config=config, key=key, alt=found.title, **clicks)
        with st.container(
            key=unique("controls"), horizontal=True, horizontal_alignment="right", vertical_alignment="center"
        ):
            if found.places:
                st.caption("Click a point to exclude or suspend its unit.", width="stretch")
            st.html(
                f'<div data-slide="{_slide(found)}">{picture_button("copy slide", "Copy slide")}</div>', width="content"
            )
            with st.popover("Export", type="tertiary", key=unique("export")):
                st.html("".join(picture_button(does, text) for does, text in _EXPORTS.items()))
                _csv_button("Numbers", found.title, found.numbers)
        st.caption(markdown(f"{found.title}. {found.caption}"))


def table(found: Table) -> None:
    """Show a table, with a button that saves it at full precision."""
    if found.frame.empty:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{markdown(found.title)}**", width="stretch")
        with st.container(key=unique("controls"), width="content"):
            _csv_button("CSV", found.title, lambda: found.frame)
    st.table(found.shown().map(markdown).rename(columns=markdown), border="horizontal", hide_index=True)

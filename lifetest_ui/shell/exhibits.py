"""A chart or a table on a page, with the ways to take it away."""

from __future__ import annotations

import html
import json
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from lifetest_core.study.views import View, choices_of
from lifetest_core.text import csv_text
from lifetest_ui.answers.answer import Answer
from lifetest_ui.answers.blocks import Table
from lifetest_ui.figures.chart import Chart
from lifetest_ui.markup import file_name, markdown
from lifetest_ui.outputs.slides import layout, review
from lifetest_ui.outputs.slides.slide import LONGEST_TITLE, Slide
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


def _for_the_browser(slide: Slide) -> str:
    """Return a slide's layout, and the name and size of the chart's own pictures, as the text of an attribute."""
    made = {
        "texts": [vars(text) for text in layout.texts(slide)],
        "chart": layout.CHART,
        "picture": {"filename": _name(slide.chart.title), **PICTURE},
    }
    text = json.dumps(made).replace("<", "\\u003c").replace(">", "\\u003e")  # or the page's sanitiser drops it
    return html.escape(text)


def _add_to_review(view: View) -> None:
    session.update({"study.review": (*session.study().review, view)})


def _review_button(slide: Slide, panel: str, index: int) -> None:
    study = session.study()
    view = View(state.PAGE.get(), panel, index, choices_of(study))
    is_kept = any(replace(kept, title="", replaces="") == view for kept in study.review)
    st.button(
        "In the review" if is_kept else "Add to review",
        key=unique("add to review"),
        on_click=_add_to_review,
        args=(review.titled(view, slide, slide.own_title),),
        disabled=is_kept,
        type="tertiary",
        icon=":material/check:" if is_kept else ":material/add:",
    )


def _clicked(shown: Chart, key: str) -> None:
    for point in state.widget(key).get()["selection"]["points"][-1:]:
        if shown.on_click:
            session.update(shown.on_click(float(point["x"]), float(point["y"])))
        elif point["curve_number"] in shown.places:
            leave_out.ask_about(shown.places_at(point["curve_number"], point["point_index"]))
            state.CLICKS.set(state.CLICKS.get() + 1)


def chart(shown: Chart, says: Answer, panel: str, index: int) -> None:
    """Show one of a panel's charts over its caption, with buttons that keep it, make a slide of it, or save it."""
    slide = Slide(says, shown, "" if state.SUBJECT.get() else session.analysis().left_out_words)
    title_key = unique(f"title {slide.usual_title}")  # an edit ends with the numbers that it was made for
    if (title := state.widget(title_key).get()) is None:
        state.widget(title_key).set(title := slide.usual_title)
    slide = replace(slide, own_title="" if title == slide.usual_title else title.strip())
    key = unique("plot")
    frame = unique("chart")
    if shown.places:
        key += f"-{state.CLICKS.get()}"
    removed = ["select2d", "lasso2d", "toImage"]
    config = {"displaylogo": False, "showSendToCloud": False, "modeBarButtonsToRemove": removed}
    clicks: dict[str, Any] = {}
    if shown.on_click or shown.places:
        clicks = {"on_select": lambda: _clicked(shown, key), "selection_mode": "points"}

    def picture_button(does: str, text: str) -> str:
        return f'<button class="picture-button" data-chart="{frame}" data-does="{does}">{text}</button>'

    with st.container(key=frame, gap=None):
        st.plotly_chart(shown.on_a_page(), config=config, key=key, alt=shown.title, **clicks)
        with st.container(
            key=unique("controls"), horizontal=True, horizontal_alignment="right", vertical_alignment="center"
        ):
            if shown.places:
                st.caption("Click a point to exclude or suspend its unit.", width="stretch")
            _review_button(slide, panel, index)
            st.html(
                f'<div data-slide="{_for_the_browser(slide)}">{picture_button("copy slide", "Copy slide")}</div>',
                width="content",
            )
            with st.popover("Export", type="tertiary", key=unique("export")):
                st.text_input("Title of the slide", key=title_key, max_chars=LONGEST_TITLE, width=420)
                st.html("".join(picture_button(does, text) for does, text in _EXPORTS.items()))
                _csv_button("Numbers", shown.title, shown.numbers)
        st.caption(markdown(f"{shown.title}. {shown.caption}"))


def table(shown: Table) -> None:
    """Show a table, with a button that saves it at full precision."""
    if shown.frame.empty:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{markdown(shown.title)}**", width="stretch")
        with st.container(key=unique("controls"), width="content"):
            _csv_button("CSV", shown.title, lambda: shown.frame)
    st.table(shown.shown().map(markdown).rename(columns=markdown), border="horizontal", hide_index=True)

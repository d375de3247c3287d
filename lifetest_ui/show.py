"""Drawing a view's blocks on a page."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import pandas as pd
import streamlit as st

from lifetest_core import DataError, LifeTestError
from lifetest_core.examples import EXAMPLES
from lifetest_core.text import csv_text
from lifetest_ui import session, widgets
from lifetest_ui.figures.canvas import Chart
from lifetest_ui.markup import file_name, markdown
from lifetest_ui.views.analysis import Analysis
from lifetest_ui.views.blocks import Answer, Block, Controls, Note, SideBySide, Table

SLIDE = {"width": 960, "height": 540, "scale": 2}
"""Pictures are 1920 × 1080, with type that is large enough for a slide."""


def _unique(stem: str) -> str:
    """Return a key that no other element of this run has, and that is the same on the next run."""
    used = st.session_state["keys in use"]
    used[stem] = used.get(stem, 0) + 1
    return f"{stem}-{used[stem]}"


def controls() -> Any:
    """Return a container that presentation mode hides."""
    return st.container(key=_unique("controls"))


@contextmanager
def guard(example: str | None = None, also: Callable[[], None] | None = None) -> Iterator[None]:
    """Show our own errors as messages. This is the one place where pages catch them.

    With `example`, the message comes with an offer of data that suit the page. They load only if the user says so.
    """
    try:
        yield
    except LifeTestError as error:
        (st.error if isinstance(error, DataError) else st.warning)(markdown(str(error)))
        if example:
            with controls(), st.container(horizontal=True, vertical_alignment="center"):
                st.button(
                    f"Use the example “{EXAMPLES[example].title}”", on_click=session.load_example, args=(example,)
                )
                if also:
                    also()


def answer(found: Answer) -> None:
    """Show the sentence, its warnings and the key numbers."""
    with st.container(key=_unique("answer")):
        st.markdown(markdown(found.sentence))
    if found.warnings:
        st.warning(markdown("\n".join(found.warnings)), icon=":material/warning:")
    if found.metrics:
        with st.container(horizontal=True, key=_unique(f"metrics{min(len(found.metrics), 8)}")):
            for metric in found.metrics:
                with st.container(gap=None):
                    st.metric(
                        markdown(metric.label),
                        markdown(metric.value),
                        metric.change,
                        delta_color="off",
                        help=metric.help,
                    )
                    st.caption(markdown(metric.detail))
    if found.note:
        st.caption(markdown(found.note))


def _name(title: str) -> str:
    return file_name(st.session_state.get("subject") or session.study().name, title)


def csv_button(label: str, title: str, table: Callable[[], pd.DataFrame]) -> None:
    """Offer a table as CSV. It is made only when asked for, in a thread that has no session."""
    st.download_button(
        label,
        lambda: csv_text(table()).encode("utf-8-sig"),
        f"{_name(title)}.csv",
        "text/csv",
        key=_unique("csv"),
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )


def chart(found: Chart) -> None:
    """Show a chart, with buttons that save it as PNG, SVG and CSV."""
    name = _name(found.title)
    config = {
        "displaylogo": False,
        "showSendToCloud": False,
        "toImageButtonOptions": {"filename": name, **SLIDE},
        "modeBarButtonsToRemove": ["select2d", "lasso2d"],
    }
    with st.container(key=_unique("chart"), gap=None):
        st.plotly_chart(found.figure, config=config, key=_unique("plot"), alt=found.title)
        with st.container(
            key=_unique("controls"), horizontal=True, horizontal_alignment="right", vertical_alignment="center"
        ):
            buttons = (
                f'<button class="save-picture" data-format="{kind}">Save {kind.upper()}</button>'
                for kind in ("png", "svg")
            )
            st.html("".join(buttons), width="content")
            csv_button("Numbers", found.title, found.numbers)


def table(found: Table) -> None:
    """Show a table, with a button that saves it at full precision."""
    if found.frame.empty:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{markdown(found.title)}**", width="stretch")
        with st.container(key=_unique("controls"), width="content"):
            csv_button("CSV", found.title, lambda: found.frame)
    st.table(found.shown().map(markdown).rename(columns=markdown), border="horizontal", hide_index=True)


def blocks(found: Iterable[Block]) -> None:
    """Show blocks in order."""
    for block in found:
        if isinstance(block, str):
            st.markdown(markdown(block))
        elif isinstance(block, Note):
            st.caption(markdown(block.text))
        elif isinstance(block, Controls):
            with controls(), st.columns([max(len(block.settings), 2), max(4 - max(len(block.settings), 2), 0.01)])[0]:
                widgets.row(*block.settings)
        elif isinstance(block, SideBySide):
            for column, one in zip(st.columns(len(block.charts)), block.charts, strict=True):
                with column:
                    chart(one)
        else:
            {Answer: answer, Chart: chart, Table: table}[type(block)](block)  # type: ignore[operator]


def tabs(page: str, views: Mapping[str, Callable[[Analysis], Iterable[Block] | None]]) -> None:
    """Show tabs, of which only the open one is computed. A tab returns its blocks, or draws itself."""
    setting, key = f"view.tab.{page}", f"tabs {page} {'|'.join(views)}"
    chosen = session.study().settings.get(setting)
    # The default must stay the same while the tabs are on screen, or they would be drawn anew.
    if key not in st.session_state:
        st.session_state[f"{key} default"] = chosen if chosen in list(views) else None
    drawn = st.tabs(
        list(views),
        default=st.session_state.get(f"{key} default"),
        key=key,
        on_change=lambda: session.update({setting: st.session_state[key]}),
    )
    for tab, view in zip(drawn, views.values(), strict=True):
        if tab.open:
            with tab, guard():
                blocks(view(session.analysis()) or ())

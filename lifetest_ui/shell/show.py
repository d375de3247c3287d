"""Drawing a view's blocks on a page."""

from __future__ import annotations

import contextlib
import html
import json
import re
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from lifetest_core import DataError, LifeTestError
from lifetest_core.examples import EXAMPLES
from lifetest_core.text import csv_text
from lifetest_ui.analysis.analysis import Analysis, Progress
from lifetest_ui.answers.blocks import Answer, Block, Controls, Metric, Note, SideBySide, Table
from lifetest_ui.answers.words import reason
from lifetest_ui.figures.canvas import Chart
from lifetest_ui.markup import file_name, markdown
from lifetest_ui.shell import session, state, widgets
from lifetest_ui.shell.intake import leave_out

PICTURE = {"width": 960, "height": 540, "scale": 2}
"""Pictures are 1920 × 1080, with type that is large enough for a slide."""
_PICTURES = {"copy slide": "Copy slide", "save slide": "Save slide", "png": "Save PNG", "svg": "Save SVG"}
_PATIENCE = 0.25
"""Seconds. An answer that comes sooner is drawn once, whole."""


def _unique(stem: str) -> str:
    """Return a key that no other element of this run has, and that is the same on the next run."""
    used = state.KEYS_IN_USE.get()
    used[stem] = used.get(stem, 0) + 1
    return f"{stem}-{used[stem]}"


def controls(**layout: Any) -> Any:
    """Return a container that presentation mode hides."""
    return st.container(key=_unique("controls"), **layout)


@contextmanager
def guard(example: str | None = None, also: Callable[[], None] | None = None) -> Iterator[None]:
    """Show our own errors as messages. This is the one place where pages catch them.

    With `example`, the message comes with an offer of data that suit the page. They load only if the user says so.
    """
    try:
        yield
    except LifeTestError as error:
        (st.error if isinstance(error, DataError) else st.warning)(markdown(reason(error)))
        if example:
            with controls(), st.container(horizontal=True, vertical_alignment="center"):
                st.button(
                    f"Use the example “{EXAMPLES[example].title}”", on_click=session.load_example, args=(example,)
                )
                if also:
                    also()


def _metrics(metrics: Sequence[Metric]) -> None:
    with st.container(horizontal=True, key=_unique("metrics")):
        for metric in metrics:
            with st.container(gap=None):
                st.metric(markdown(metric.label), markdown(metric.value), help=metric.help)
                st.caption(markdown(metric.detail))


def answer(found: Answer) -> None:
    """Show the sentence, its warnings and the key numbers. The slides of the charts after it carry them too."""
    if earlier := state.HEADLINE.get():
        state.HEADLINE.set(replace(found, warnings=[*earlier.warnings, *found.warnings]))
    else:
        state.HEADLINE.set(found)
    with st.container(key=_unique("answer")):
        st.markdown(markdown(found.sentence))
    if found.warnings:
        st.warning(markdown("\n".join(found.warnings)), icon=":material/warning:")
    if found.metrics:
        _metrics(found.metrics)
    if found.note:
        st.caption(markdown(found.note))


def headline(view: Callable[[Analysis], Answer]) -> None:
    """Show a page's answer. If its bounds are slow to find, the estimates stand there alone in the meantime."""
    place, a = st.empty(), session.analysis()
    has_drawn = False

    def draw_estimates() -> None:
        nonlocal has_drawn
        has_drawn = True
        with contextlib.suppress(LifeTestError), place.container():
            metrics = view(replace(a, estimates_only=True)).metrics
            with st.container(key=_unique("answer-to-come")):
                st.markdown("These are the estimates. Finding their bounds…")
            _metrics([Metric(metric.label, metric.value, "bounds to come") for metric in metrics])

    @contextmanager
    def working(label: str) -> Iterator[Progress]:
        if not has_drawn and time.monotonic() - start > _PATIENCE:
            draw_estimates()
        with a.working(label) as progress:
            yield progress

    start = time.monotonic()
    try:
        found = view(replace(a, working=working))
    except LifeTestError:
        place.empty()
        raise
    with place.container():
        answer(found)


def _name(title: str) -> str:
    return file_name(state.SUBJECT.get() or session.study().name, title)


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


def _slide(found: Chart, picture: Mapping[str, Any]) -> str:
    """Return what assets/pictures.js writes on a chart's slide."""
    shown = state.HEADLINE.get() or Answer(found.title)
    unsaid = [x for x in re.split(r"(?<=\.) (?=[A-Z\d])", shown.note) if x.rstrip(".") not in found.caption]
    footer = " ".join([f"{found.title}.", found.caption, *unsaid])
    left_out = "" if state.SUBJECT.get() else session.analysis().left_out_words
    if left_out not in footer:
        footer += f" {left_out}."
    text = json.dumps(
        {
            "answer": shown.sentence,
            "numbers": [[metric.label, metric.value, metric.detail] for metric in shown.metrics],
            "cautions": " ".join(f"Caution: {warning}" for warning in shown.warnings),
            "footer": footer,
            "picture": picture,
        }
    )
    return text.replace("<", "\\u003c").replace(">", "\\u003e")  # or the page's sanitiser drops the attribute


def _clicked(found: Chart, key: str) -> None:
    for point in state.widget(key).get()["selection"]["points"][-1:]:
        if found.on_click:
            session.update(found.on_click(float(point["x"]), float(point["y"])))
        elif point["curve_number"] in found.places:
            leave_out.ask_about(found.places_at(point["curve_number"], point["point_index"]))
            state.CLICKS.set(state.CLICKS.get() + 1)


def chart(found: Chart) -> None:
    """Show a chart, with buttons that make a slide of it, or save it as PNG, SVG or CSV."""
    picture, key = {"filename": _name(found.title), **PICTURE}, _unique("plot")
    if found.places:
        key += f"-{state.CLICKS.get()}"
    config = {
        "displaylogo": False,
        "showSendToCloud": False,
        "toImageButtonOptions": picture,
        "modeBarButtonsToRemove": ["select2d", "lasso2d"],
    }
    clicks: dict[str, Any] = (
        {"on_select": lambda: _clicked(found, key), "selection_mode": "points"}
        if found.on_click or found.places
        else {}
    )
    buttons = (f'<button class="picture-button" data-does="{does}">{text}</button>' for does, text in _PICTURES.items())
    with st.container(key=_unique("chart"), gap=None):
        st.plotly_chart(found.figure, config=config, key=key, alt=found.title, **clicks)
        with st.container(
            key=_unique("controls"), horizontal=True, horizontal_alignment="right", vertical_alignment="center"
        ):
            if found.places:
                st.caption("Click a point to exclude or suspend its unit.", width="stretch")
            st.html(
                f'<div data-slide="{html.escape(_slide(found, picture))}">{"".join(buttons)}</div>', width="content"
            )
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
    if not state.widget(key).is_set:
        state.FIRST_TAB.of(key).set(chosen if chosen in list(views) else None)
    drawn = st.tabs(
        list(views),
        default=state.FIRST_TAB.of(key).get(),
        key=key,
        on_change=lambda: session.update({setting: state.widget(key).get()}),
    )
    for tab, view in zip(drawn, views.values(), strict=True):
        if tab.open:
            with tab, guard():
                blocks(view(session.analysis()) or ())

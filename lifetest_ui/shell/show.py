"""Drawing an answer on a page: its sentence, its caveats with their remedies, its panels and its numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import streamlit as st

from lifetest_core import Caveat, DataError, LifeTestError
from lifetest_core.caveats import Severity
from lifetest_core.examples import EXAMPLES
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.answers.answer import Answer, Panel
from lifetest_ui.answers.blocks import Button, ChartPair, Controls, Finding, Note, Table
from lifetest_ui.answers.words import reason
from lifetest_ui.markup import markdown
from lifetest_ui.outputs import remedies
from lifetest_ui.outputs.slides.slide import charts_of
from lifetest_ui.shell import exhibits, requirement_box, session, state, widgets
from lifetest_ui.shell.exhibits import unique

_LINES_OF_CAVEATS = 2
"""More would push the chart off a laptop's screen. Other warnings stand beside it, but a grave one never does."""
_MOST_PARAMETERS = 12
_NUMBERS_WIDTH = 215
_OUTCOME_COLOURS = {"met": "green", "not shown": "orange", "failed": "red"}


def script_of(page: str) -> str:
    """Return the path of a page's script."""
    return "app.py" if page == "data" else f"pages/{page}.py"


def controls(**layout: Any) -> Any:
    """Return a container that presentation mode hides."""
    return st.container(key=unique("controls"), **layout)


@contextmanager
def guard(example: str | None = None) -> Iterator[None]:
    """Show our own errors as messages. This is the one place where pages catch them.

    With `example`, the message comes with an offer of data that suit the page. They load only if the user says so.
    """
    try:
        yield
    except LifeTestError as error:
        (st.error if isinstance(error, DataError) else st.warning)(markdown(reason(error)))
        if example:
            with controls():
                st.button(
                    f"Use the example “{EXAMPLES[example].title}”", on_click=session.load_example, args=(example,)
                )


def button(shown: Button) -> None:
    """Draw a button."""
    kind: Any = "primary" if shown.is_primary else "secondary"
    key = unique(f"button {shown.label}")
    is_clicked = st.button(markdown(shown.label), key=key, on_click=session.update, args=(shown.changes,), type=kind)
    if is_clicked and shown.page not in ("", state.PAGE.get()):
        st.switch_page(script_of(shown.page))


def _caveat(caveat: Caveat, remedy: Button | Controls | None) -> None:
    key = unique(f"caveat-{caveat.severity}")
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key=key):
        st.warning(markdown(caveat.text), icon=":material/warning:")
        if remedy:
            with controls(width="content", horizontal=True):
                if isinstance(remedy, Button):
                    button(remedy)
                if isinstance(remedy, Controls):
                    for setting in remedy.settings:
                        widgets.ask(
                            setting, place=" asked", label_visibility="collapsed", placeholder="Type it here", width=190
                        )


def headline(answer: Answer, offer: Button | None = None) -> list[Caveat]:
    """Show the sentence and the gravest caveats, and return the other warnings."""
    state.HEADLINE.set(answer)
    a = session.analysis()
    beside = []
    offered: list[Button | Controls | None] = []
    with st.container(key=unique("answer")):
        badge = f":{_OUTCOME_COLOURS[answer.judgement.outcome]}-badge[{answer.outcome}] " if answer.judgement else ""
        st.markdown(badge + markdown(answer.sentence))
    with st.container(key=unique("caveats"), gap="xsmall"):
        for caveat in answer.warnings:
            remedy = remedies.on_a_page(a, caveat)
            remedy = None if remedy in offered else remedy
            if caveat.severity is Severity.GRAVE or remedy or len(offered) < _LINES_OF_CAVEATS:
                _caveat(caveat, remedy)
                offered.append(remedy)
            else:
                beside.append(caveat)
        if offer and offer not in offered:
            with controls():
                button(offer)
    return beside


def _numbers(answer: Answer, warnings: Sequence[Caveat]) -> None:
    for number in answer.key_numbers:
        with st.container(gap=None):
            st.metric(markdown(number.label), markdown(number.value), help=number.help)
            st.caption(markdown(number.detail))
    lines = [
        f"{markdown(x.label)} **{markdown(x.value)}** {markdown(x.detail and f'({x.detail})')}".strip()
        for x in answer.parameters[:_MOST_PARAMETERS]
    ]
    if len(answer.parameters) > _MOST_PARAMETERS:
        lines.append(f"and {len(answer.parameters) - _MOST_PARAMETERS} more, under Numbers")
    for caveat in warnings:
        st.warning(markdown(caveat.text))
    if lines:
        with st.container(key=unique("parameters")):
            st.caption("  \n".join(lines))


def page(view: Callable[[Analysis], Answer], offer: Button | None = None, *, has_requirement: bool = False) -> None:
    """Show a page's answer. While it is worked out, the last one stays in its place, dimmed."""
    answer = view(session.analysis())
    others = headline(answer, offer)
    with st.container(horizontal=True, wrap=False, key=unique("body")):
        main = st.container()
        if answer.key_numbers or answer.parameters or others or has_requirement:
            with st.container(width=_NUMBERS_WIDTH if answer.panels else "stretch", key=unique("metrics")):
                if has_requirement:
                    with controls():
                        requirement_box.draw()
                _numbers(answer, others)
    with main:
        panels(answer.panels)
        st.caption(markdown(answer.small_print))


def panel(shown: Panel) -> None:
    """Show a panel's blocks in order."""
    blocks = shown.build(session.analysis())
    charts = enumerate(charts_of(blocks, state.HEADLINE.get()))

    def next_chart() -> None:
        index, (chart, says) = next(charts)
        exhibits.chart(chart, says, shown.id, index)

    for block in blocks:
        if isinstance(block, str):
            st.markdown(markdown(block))
        elif isinstance(block, Finding):
            st.markdown(f"**{markdown(block.text)}**")
        elif isinstance(block, Note):
            st.caption(markdown(block.text))
        elif isinstance(block, Button):
            with controls():
                button(block)
        elif isinstance(block, Controls):
            with controls(horizontal=True, vertical_alignment="bottom"):
                for setting in block.settings:
                    widgets.ask(setting, place=" panel", width=170 if setting.kind in ("number", "choice") else 340)
        elif isinstance(block, ChartPair):
            for column in st.columns(len(block.charts)):
                with column:
                    next_chart()
        elif isinstance(block, Table):
            exhibits.table(block)
        else:
            next_chart()


def _in_tabs(offered: Sequence[Panel]) -> dict[str, list[Panel]]:
    """Return the panels by the label of their tab, which for a panel that is alone is its own title."""
    shared: dict[str, list[Panel]] = {}
    for panel in offered:
        shared.setdefault(panel.tab or panel.title, []).append(panel)
    return {label if len(own) > 1 else own[0].title: own for label, own in shared.items()}


def _open(key: str, setting: str, ids: dict[Any, str]) -> None:
    if (label := state.widget(key).get()) in ids:
        session.update({setting: ids[label]})


def panels(offered: Sequence[Panel]) -> None:
    """Show panels as tabs, of which only the open one is built."""
    if not offered:
        return
    page = state.PAGE.get()
    tabs = _in_tabs(offered)
    setting = f"view.tab.{page}"
    stored = session.study().settings.get(setting)  # an older study holds the title
    wanted = next((panel for panel in offered if stored in (panel.id, panel.title)), offered[0])
    label = next(label for label, own in tabs.items() if wanted in own)
    # A browser opens only new tabs at their default, so a change from elsewhere makes new ones.
    stem = f"tabs {page} {'|'.join(tabs)}"
    count, first = state.TABS.of(stem).get() or (0, label)
    if state.widget(f"{stem} {count}").get() != label:
        count += 1
        first = label
    state.TABS.of(stem).set((count, first))
    key = f"{stem} {count}"
    ids = {label: own[0].id for label, own in tabs.items()}
    drawn = st.tabs(list(tabs), default=first, key=key, on_change=lambda: _open(key, setting, ids))
    with drawn[list(tabs).index(label)], guard():
        if len(tabs[label]) > 1:
            choice = f"panel {page} {label}"
            titles = {panel.title: panel.id for panel in tabs[label]}
            state.widget(choice).set(wanted.title)
            with controls():
                st.radio(
                    label,
                    list(titles),
                    key=choice,
                    on_change=lambda: _open(choice, setting, titles),
                    horizontal=True,
                    label_visibility="collapsed",
                )
        panel(wanted)

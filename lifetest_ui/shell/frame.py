"""What every page starts with: its title, the links, saving and opening, and the presentation switch.

Every page calls `frame()` itself, because `st.navigation` breaks cold links when there is a `pages/` folder.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from lifetest_core import LifeTestError
from lifetest_core.data.histories import tally
from lifetest_core.study.saved import MAX_STUDY_MB, READS_OTHERWISE
from lifetest_core.text import counted
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.analysis.sources import opened
from lifetest_ui.markup import file_name, markdown
from lifetest_ui.shell import browser_store, manual, progress, session, shared_link, show, state, widgets
from lifetest_ui.shell.assets import asset
from lifetest_ui.shell.intake import leave_out, slots

_MAIN = {
    "data": "Data",
    "fit": "Fit",
    "likelihood": "Likelihood",
    "what_if": "What-if",
    "forecast": "Forecast",
    "plan": "Plan",
    "report": "Report",
}
_SPECIAL = {"exact_tests": "Exact tests", "two_components": "Two components", "estimators": "Estimators"}
PAGES = _MAIN | _SPECIAL
_SIDEBAR_WIDTH = 250
PRESENTING = Setting(
    "view.presenting", "Present", "toggle", False, help="Hide the controls and enlarge the type, for a screenshot."
)


def link(page: str, label: str | None = None) -> None:
    """Draw a link to a page. One with its own label gets an arrow."""
    st.page_link(show.script_of(page), label=label or PAGES[page], icon=":material/arrow_forward:" if label else None)


def _links(present: str) -> None:
    with st.sidebar, st.container(key="pages", gap=None):
        for page in _MAIN:
            link(page)
        with st.expander("Special methods", expanded=present in _SPECIAL, type="compact"):
            for page in _SPECIAL:
                link(page)
        if st.button("Manual", type="tertiary", key="manual"):
            manual.show()


def _open_study() -> None:
    if (file := state.widget("study file").get()) is None:
        return
    try:
        study = opened(file.getvalue())
    except LifeTestError as error:
        state.REFUSAL.set(f"{error} The current study is unchanged.")
        return
    session.adopt(study, whole=True)
    session.mark_saved()


def _study_menu(*, is_presenting: bool) -> None:
    study = session.study()
    with st.popover("Study", key="study menu"):
        name = f"{file_name(study.name)}.lifetest.json"
        st.download_button(
            "Save study", study.to_json, name, "application/json", on_click=session.mark_saved, icon=":material/save:"
        )
        st.file_uploader("Open a saved study", key="study file", on_change=_open_study, max_upload_size=MAX_STUDY_MB)
        if not is_presenting:
            widgets.ask(PRESENTING)
        browser_store.offers()


def _header(page: str) -> None:
    a = session.analysis()
    names_data = page not in ("data", "two_components")
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="header"):
        st.title(
            "LifeTest" if page == "data" else PAGES[page], anchor=False, width="content" if names_data else "stretch"
        )
        if names_data:
            data = a.study.data
            if a.kind.has_a_row_each:
                counts = f"{counted(data.n_units, 'unit')}, {data.n_failures:,} failed"
            else:
                counts = tally(data)
            st.caption(markdown(f"{a.data_name} · {counts}"), width="stretch")
        with st.container(horizontal=True, vertical_alignment="center", width="content", key="controls-study"):
            if session.has_unsaved_work():
                help = "It is only in this browser. Save the study to have it as a file."
                st.badge("Unsaved work", color="gray", help=help)
            st.button("Undo", on_click=session.undo, disabled=not session.can_undo(), type="tertiary")
            st.button("Redo", on_click=session.redo, disabled=not session.can_redo(), type="tertiary")
            shared_link.box()
            _study_menu(is_presenting=PRESENTING(a))
        if PRESENTING(a):
            with st.container(width="content", key="presenting"):
                widgets.ask(PRESENTING)


def _messages(page: str) -> None:
    if refusal := state.REFUSAL.take():
        st.error(markdown(refusal))
    if notice := state.NOTICE.take():
        st.info(markdown(notice))
    if name := browser_store.set_aside():
        with show.controls():
            st.caption(markdown(f"Your unsaved work on “{name}” is kept in this browser, under “Study”."))
    if warning := session.study().settings.get(READS_OTHERWISE):
        st.warning(markdown(str(warning)), icon=":material/warning:")
        st.button("I have checked them", on_click=session.update, args=({READS_OTHERWISE: None},))
    if session.has_unsaved_work() and (trouble := browser_store.trouble()):
        with show.controls():
            st.info(trouble)
    if page not in ("data", "two_components") and (arrival := slots.waiting()):
        text = f"“{arrival.draft.source.name}” waits for your answer on the Data page. "
        text += f"This page still shows the earlier data, “{session.study().name}”."
        st.warning(markdown(text), icon=":material/hourglass_top:")


@contextmanager
def frame(page: str) -> Iterator[Analysis]:
    """Draw the frame, and yield the analysis. Our own errors in the page become messages."""
    st.set_page_config(f"{PAGES[page]} · LifeTest", "⏱", layout="wide", initial_sidebar_state=_SIDEBAR_WIDTH)
    state.PAGE.set(page)
    for key in (state.KEYS_IN_USE, state.SUBJECT, state.HEADLINE, state.PROGRESS_AREA):
        key.forget()
    st.html(f"<style>{asset('page.css')}{asset('presenting.css') if PRESENTING(session.analysis()) else ''}</style>")
    _links(page)
    with st.container(key="script"):
        st.html(f"<script>{asset('pictures.js')}</script>", unsafe_allow_javascript=True)
        browser_store.exchange()
    progress.begin()
    _header(page)
    with st.container(key="messages"):
        _messages(page)
    leave_out.box()
    with st.container(key="link"):
        shared_link.follow()
    try:
        with st.container(key=f"page-{page}"), show.guard():
            yield session.analysis()
    except progress.Stopped:
        st.info("You stopped this work. Change the question, or go on with it.")
        st.button("Go on", on_click=state.STOPPED.forget)
    progress.end()

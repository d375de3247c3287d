"""What every page starts with: its title, the links, saving and opening, and the presentation switch."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from lifetest_core import LifeTestError
from lifetest_core.study.saved import MAX_STUDY_MB, READS_OTHERWISE
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.analysis.sources import opened
from lifetest_ui.markup import file_name, markdown
from lifetest_ui.shell import keeping, session, show, state, widgets
from lifetest_ui.shell.assets import asset
from lifetest_ui.shell.intake import leave_out, slots

GROUPS = {
    "Analyse": {"data": "Data", "fit": "Fit", "likelihood": "Likelihood"},
    "Decide": {"what_if": "What-if", "forecast": "Forecast", "plan": "Plan", "report": "Report"},
    "Special methods": {"exact_tests": "Exact tests", "two_components": "Two components", "estimators": "Estimators"},
}
PAGES = {page: title for pages in GROUPS.values() for page, title in pages.items()}
PRESENTING = Setting(
    "view.presenting", "Present", "toggle", False, help="Hide the controls and enlarge the type, for a screenshot."
)


def link(page: str, label: str | None = None) -> None:
    """Draw a link to a page. One with its own label gets an arrow."""
    path = "app.py" if page == "data" else f"pages/{page}.py"
    st.page_link(path, label=label or PAGES[page], icon=":material/arrow_forward:" if label else None)


def _links() -> None:
    with st.sidebar, st.container(key="pages"):
        for group, pages in GROUPS.items():
            st.html(f'<div class="page-group">{group}</div>')
            with st.container(horizontal=True, gap=None):
                for page in pages:
                    link(page)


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


def _header(title: str, *, names_data: bool) -> None:
    study = session.study()
    with st.container(horizontal=True, vertical_alignment="center", key="header"):
        st.title(title, anchor=False, width="content" if names_data else "stretch")
        if names_data:
            st.caption(markdown(session.analysis().data_name), width="stretch")
        with st.container(horizontal=True, vertical_alignment="center", width="content", key="controls-study"):
            if session.has_unsaved_work():
                st.badge(
                    "Unsaved work",
                    color="gray",
                    help="It is only in this browser. Save the study to have it as a file.",
                )
            st.button(
                "Undo", on_click=session.undo, disabled=not session.can_undo(), icon=":material/undo:", type="tertiary"
            )
            st.button(
                "Redo", on_click=session.redo, disabled=not session.can_redo(), icon=":material/redo:", type="tertiary"
            )
            st.download_button(
                "Save study",
                study.to_json,
                f"{file_name(study.name)}.lifetest.json",
                "application/json",
                on_click=session.mark_saved,
                icon=":material/save:",
            )
            with st.popover("Open or new"):
                st.file_uploader(
                    "A study saved by LifeTest", key="study file", on_change=_open_study, max_upload_size=MAX_STUDY_MB
                )
                keeping.offers()
        with st.container(width="content", key="presenting"):
            widgets.ask(PRESENTING)


def _messages(page: str) -> None:
    if refusal := state.REFUSAL.take():
        st.error(markdown(refusal))
    if notice := state.NOTICE.take():
        st.info(markdown(notice))
    if name := keeping.set_aside():
        with show.controls():
            st.caption(markdown(f"Your unsaved work on “{name}” is kept in this browser, under “Open or new”."))
    if warning := session.study().settings.get(READS_OTHERWISE):
        st.warning(markdown(str(warning)), icon=":material/warning:")
        st.button("I have checked them", on_click=session.update, args=({READS_OTHERWISE: None},))
    if session.has_unsaved_work() and (trouble := keeping.trouble()):
        with show.controls():
            st.info(trouble)
    if page not in ("data", "two_components") and (arrival := slots.waiting()):
        text = f"“{arrival.draft.source.name}” waits for your answer on the Data page. "
        text += f"This page still shows the earlier data, “{session.study().name}”."
        st.warning(markdown(text), icon=":material/hourglass_top:")


@contextmanager
def frame(page: str) -> Iterator[Analysis]:
    """Draw the frame, and yield the analysis. Our own errors in the page become messages."""
    st.set_page_config(f"{PAGES[page]} · LifeTest", "⏱", layout="wide", initial_sidebar_state="expanded")
    state.PAGE.set(page)
    for key in (state.KEYS_IN_USE, state.SUBJECT, state.HEADLINE, state.PROGRESS_AREA):
        key.forget()
    st.html(f"<style>{asset('page.css')}{asset('presenting.css') * PRESENTING(session.analysis())}</style>")
    _links()
    with st.container(key="script"):
        st.html(f"<script>{asset('pictures.js')}</script>", unsafe_allow_javascript=True)
        keeping.exchange()
    state.PROGRESS_AREA.set(st.container(key="progress"))
    _header("LifeTest" if page == "data" else PAGES[page], names_data=page not in ("data", "two_components"))
    with st.container(key="messages"):
        _messages(page)
    leave_out.box()
    try:
        with show.guard():
            yield session.analysis()
    finally:
        state.PROGRESS_AREA.forget()

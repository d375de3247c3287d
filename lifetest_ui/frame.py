"""What every page starts with: its title, the links, saving and opening, and the presentation switch."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import resources

import streamlit as st

from lifetest_core import LifeTestError, Study
from lifetest_core.study import MAX_STUDY_MB
from lifetest_ui import session, show, widgets
from lifetest_ui.intake import drafts
from lifetest_ui.markup import file_name, markdown
from lifetest_ui.settings import Setting
from lifetest_ui.views.analysis import Analysis
from lifetest_ui.views.sources import with_tables_checked

PAGES = {
    "data": ("Data", "table"),
    "fit": ("Fit", "show_chart"),
    "likelihood": ("Likelihood", "target"),
    "what_if": ("What-if", "tune"),
    "plan": ("Plan", "event_note"),
    "exact_tests": ("Exact tests", "rule"),
    "two_components": ("Two components", "join"),
    "estimators": ("Estimators", "calculate"),
    "report": ("Report", "description"),
}
PRESENTING = Setting(
    "view.presenting", "Present", "toggle", False, help="Hide the controls and enlarge the type, for a screenshot."
)


def link(page: str, label: str | None = None) -> None:
    """Draw a link to a page."""
    title, icon = PAGES[page]
    st.page_link("app.py" if page == "data" else f"pages/{page}.py", label=label or title, icon=f":material/{icon}:")


def _asset(name: str) -> str:
    return resources.files("lifetest_ui").joinpath("assets", name).read_text(encoding="utf-8")


def _open_study() -> None:
    if (file := st.session_state["study file"]) is None:
        return
    try:
        opened = with_tables_checked(Study.from_json(file.getvalue()))
    except LifeTestError as error:
        st.session_state["refusal"] = f"{error} The current study is unchanged."
        return
    session.adopt(opened, whole=True)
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
                    color="orange",
                    help="Reloading or closing this tab loses it. Save the study to keep it.",
                )
            st.download_button(
                "Save study",
                study.to_json,
                f"{file_name(study.name)}.lifetest.json",
                "application/json",
                on_click=session.mark_saved,
                icon=":material/save:",
            )
            with st.popover("Open study"):
                st.file_uploader(
                    "A study saved by LifeTest", key="study file", on_change=_open_study, max_upload_size=MAX_STUDY_MB
                )
        with st.container(width="content", key="presenting"):
            widgets.ask(PRESENTING)


@contextmanager
def frame(page: str) -> Iterator[Analysis]:
    """Draw the frame, and yield the analysis. Our own errors in the page become messages."""
    title = PAGES[page][0]
    st.set_page_config(f"{title} · LifeTest", "⏱", layout="wide", initial_sidebar_state="expanded")
    st.session_state.update({"page": page, "keys in use": {}, "subject": None, "progress area": None})
    st.html(f"<style>{_asset('page.css')}{_asset('presenting.css') * PRESENTING(session.analysis())}</style>")
    with st.sidebar, st.container(key="pages", horizontal=True, gap=None):
        for name in PAGES:
            link(name)
    with st.container(key="script"):
        st.html(f"<script>{_asset('pictures.js')}</script>", unsafe_allow_javascript=True)
    st.session_state["progress area"] = st.container(key="progress")
    _header("LifeTest" if page == "data" else title, names_data=page not in ("data", "two_components"))
    with st.container(key="messages"):
        if refusal := st.session_state.pop("refusal", None):
            st.error(markdown(refusal))
        if page not in ("data", "two_components") and (waiting := drafts.waiting()):
            text = f"“{waiting}” waits for your answer on the Data page. "
            text += f"This page still shows the earlier data, “{session.study().name}”."
            st.warning(markdown(text), icon=":material/hourglass_top:")
    try:
        with show.guard():
            yield session.analysis()
        if previous := st.session_state.get("previous"):
            st.sidebar.button(
                markdown(f"Go back to “{previous.name[:40]}”"),
                on_click=session.undo,
                icon=":material/undo:",
                help="Your unsaved study, as it was before other data replaced it.",
            )
    finally:
        st.session_state["progress area"] = None

"""Following a link, and giving one. A link never replaces the user's work unasked."""

from __future__ import annotations

import html

import streamlit as st

import lifetest_core as lt
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.sources import example_key
from lifetest_ui.answers.what_if import links as what_if_links
from lifetest_ui.markup import markdown
from lifetest_ui.outputs import link
from lifetest_ui.shell import session, show, state

_ASK_AGAIN = "Ask the sender for it again."


def _what_if_address(a: Analysis) -> dict[str, str]:
    try:
        return what_if_links.address(a)
    except lt.LifeTestError:  # the page itself says what is wrong
        return {}


def _study_of(waiting: str | dict[str, str]) -> lt.Study:
    """Return the study that a fragment, or the What-if page's query, describes."""
    if isinstance(waiting, str):
        return link.opened(session.study(), waiting)
    opened = what_if_links.opened(session.study(), waiting)
    if waiting.get("data") == "own" and waiting.get("fingerprint") != session.study().fingerprint():
        raise lt.DataError(
            "This link was made with the sender's own data, which a link does not carry. Ask for the study file, "
            "and open it here.",
            code="other_data",
        )
    return opened


def _open(study: lt.Study) -> None:
    session.adopt(study, whole=True)
    state.LINK.forget()


def _notice_a_link() -> None:
    """Take a link from the address, once."""
    waiting: str | dict[str, str] = state.FRAGMENT.take()
    if not state.LINK_READ.get():
        state.LINK_READ.set(True)
        query = st.query_params.to_dict() if state.PAGE.get() == "what_if" else {}
        if query and query != _what_if_address(session.analysis()):  # a reload brings the study's own address
            waiting = waiting or query
    if waiting:
        state.LINK.set((state.PAGE.get(), waiting))
        state.LINK_ASKS.set(session.has_work())


def follow() -> None:
    """Open the link that this session was started with, or ask first and stop its page there."""
    _notice_a_link()
    page, waiting = state.LINK.get() or ("", "")
    if not waiting:
        return
    study = None
    name = session.study().name
    try:
        study = _study_of(waiting)
        text = f"This link would change your work on “{name}”. Undo can bring that back."
    except lt.LifeTestError as error:
        text = str(error) if error.code == "other_data" else f"This link cannot be opened. {error} {_ASK_AGAIN}"
    if page != state.PAGE.get():  # the user has gone to load its data
        if study:
            st.page_link(show.script_of(page), label="Back to the link", icon=":material/arrow_forward:")
        return
    if study and not state.LINK_ASKS.get():
        _open(study)
        st.rerun()
    st.warning(markdown(text))
    with st.container(horizontal=True, vertical_alignment="center"):
        if study:
            st.button("Open the link", on_click=_open, args=(study,), type="primary")
        elif page != "data":
            st.page_link(show.script_of("data"), label="Load the data", icon=":material/arrow_forward:")
        st.button(markdown(f"Go on with “{name}” instead"), on_click=state.LINK.forget)
    st.stop()


def publish(a: Analysis) -> None:
    """Put the What-if page's view into its address, where a query can hold it."""
    st.query_params.from_dict(_what_if_address(a))


def box() -> None:
    """Draw the way to copy a link to the present view."""
    a = Analysis(session.study(), state.MEMORY.get())
    with st.popover("Link", type="tertiary", key="link menu", on_change="rerun") as menu:
        if not menu.open:
            return
        fragment = link.without_the_table(a, state.PAGE.get())
        remark = "It reopens this view of the example."
        if not example_key(a.study) or link.lacks(a.study):
            remark = "It holds your choices, and no data. It opens for those who have the same table."
            if st.checkbox("Put the table into the link", key="link table"):
                key = ("link", fragment, id(a.study))  # the study is kept with it, so that its id stays its own
                _, whole = a.cached(key, "Packing", lambda: (a.study, link.with_the_table(a.study)))
                if whole is None:
                    st.warning("This table is too large for a link. Send the study file with it.")
                else:
                    fragment = whole
                    remark = "Anyone who gets it can read the whole table, with its hidden rows and your steps."
        st.html(f'<button class="link-button" data-fragment="{html.escape(fragment)}">Copy link</button>')
        st.caption(remark)

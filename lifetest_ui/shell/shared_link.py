"""Following and publishing the What-if page's address. A link never replaces the user's work unasked."""

from __future__ import annotations

import streamlit as st

import lifetest_core as lt
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.answers.what_if import links
from lifetest_ui.markup import markdown
from lifetest_ui.shell import session, state
from lifetest_ui.shell.frame import link


def _address(a: Analysis) -> dict[str, str]:
    try:
        return links.address(a)
    except lt.LifeTestError:  # the page itself says what is wrong
        return {}


def _open(query: dict[str, str]) -> None:
    session.adopt(links.opened(session.study(), query), whole=True)
    state.LINK.forget()


def _obstacle(query: dict[str, str]) -> str:
    """Return why a link cannot be opened now, or nothing."""
    try:
        links.opened(session.study(), query)
    except lt.LifeTestError as error:
        return f"This link cannot be opened. {error} Ask the sender for it again."
    if query.get("data") == "own" and query.get("fingerprint") != session.study().fingerprint():
        return (
            "This link was made with the sender's own data, which a link does not carry. Ask for the study file, "
            "and open it here."
        )
    return ""


def follow() -> None:
    """Open the address that this session was started with, or ask first and stop the page there."""
    if not state.LINK_READ.get():
        state.LINK_READ.set(True)
        query = st.query_params.to_dict()
        if query and query != _address(session.analysis()):  # a reload brings the study's own address
            state.LINK.set(query)
            state.LINK_ASKS.set(session.has_work())
    if (waiting := state.LINK.get()) is None:
        return
    obstacle, name = _obstacle(waiting), session.study().name
    if not obstacle and not state.LINK_ASKS.get():
        _open(waiting)
        st.rerun()
    st.warning(markdown(obstacle or f"This link would change your work on “{name}”. Undo can bring that back."))
    with st.container(horizontal=True, vertical_alignment="center"):
        if obstacle:
            link("data", "Load the data")
        else:
            st.button("Open the link", on_click=_open, args=(waiting,), type="primary")
        st.button(markdown(f"Go on with “{name}” instead"), on_click=state.LINK.forget)
    st.stop()


def publish(a: Analysis) -> str:
    """Put the present view into the page's address, and return what that carries."""
    address = _address(a)
    st.query_params.from_dict(address)
    if not address:
        return "To share this view, send the study file."
    if address["data"] == "own":
        return "This page's address does not carry your data: send the study file with it."
    return "This page's address reopens this view."

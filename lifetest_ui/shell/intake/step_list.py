"""The steps taken on the study's tables, in words, each with its way back."""

from __future__ import annotations

import streamlit as st

from lifetest_core import LifeTestError
from lifetest_core.text import counted
from lifetest_ui.markup import markdown
from lifetest_ui.shell import session, show, state
from lifetest_ui.shell.intake import slots

_MOST_UNFOLDED = 8


def _take_back(index: int) -> None:
    study = session.study()
    try:
        session.put(study.without_step(index))
    except LifeTestError as error:
        state.REFUSAL.set(f"Nothing was taken back. {error}")
        return
    slots.discard("data")
    if more := len(study.steps) - len(session.study().steps) - 1:
        state.NOTICE.set(f"{counted(more, 'later step')} rested on that one, and went with it. Undo brings all back.")


def _lines(indices: range) -> None:
    steps = session.study().steps
    for index in indices:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(markdown(f"{index + 1}. {steps[index]}"), width="stretch")
            with show.controls(width="content"):
                st.button("Take back", key=f"take back {index}", on_click=_take_back, args=(index,), type="tertiary")


def draw() -> None:
    """List the steps, with the earlier of many folded away."""
    count = len(session.study().steps)
    st.markdown("**Steps taken on the table**")
    if not count:
        st.caption("None yet. An edit, an exclusion, a filter or an added table is listed here, and can be taken back.")
    folded = max(count - _MOST_UNFOLDED, 0)
    if folded:
        with st.expander(counted(folded, "earlier step")):
            _lines(range(folded))
    _lines(range(folded, count))

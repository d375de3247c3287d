"""The box in which the requirement is stated. It is the same on every page that has it."""

from __future__ import annotations

import streamlit as st

from lifetest_ui.analysis import required
from lifetest_ui.markup import markdown
from lifetest_ui.shell import session, widgets


def draw() -> None:
    """Draw a button that says what is required, and opens the boxes that state it."""
    a = session.analysis()
    need = a.study.requirement
    label = markdown(f"Required: {need.describe(a.unit)}") if need else "Add a requirement"
    with st.popover(label, key="requirement", width="stretch"):
        widgets.draw(required.controls(a))
        if need:
            st.button("Remove the requirement", on_click=session.update, args=({"study.requirement": None},))

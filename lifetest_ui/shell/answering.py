"""Running a page whose question depends on the kind of data."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import streamlit as st

from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.answers.page import Page
from lifetest_ui.markup import markdown
from lifetest_ui.shell import session, show, sidebar, state
from lifetest_ui.shell.frame import frame


def _from_the_record(a: Analysis, page: Page) -> None:
    with st.sidebar:
        sidebar.draw(*(partial(group, a) for group in page.controls))
        sidebar.more_options(*(partial(group, a) for group in page.options))
    with show.guard():
        show.page(page.answer, has_requirement=page.has_requirement)
        session.update({f"view.opened.{state.PAGE.get()}": True})
    if state.HEADLINE.get() is None:
        show.panels(page.spare)


def run(name: str, own_layout: Callable[[Analysis], None]) -> None:
    """Draw a page as the kind of data's record has it, or in its own layout where the record gives no controls."""
    with frame(name) as a:
        page = a.kind.pages.get(name)
        if page is None:
            st.info(markdown(a.kind.why_not[name]))
        elif page.controls:
            _from_the_record(a, page)
        else:
            own_layout(a)

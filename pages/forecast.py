"""Forecast: how many of the units still running will fail, and when should we replace them?"""

import streamlit as st

from lifetest_ui.analysis import common
from lifetest_ui.answers.forecast import page
from lifetest_ui.shell import session, show, sidebar
from lifetest_ui.shell.frame import frame

with frame("forecast") as a:
    with st.sidebar:
        sidebar.draw(lambda: [page.QUESTION], lambda: page.controls(a), lambda: [common.LEVEL])
        sidebar.more_options(lambda: page.options(a), lambda: [common.SIDE] if page.options(a) else sidebar.bounds())
    with show.guard(example="warranty"):
        show.page(page.answer)
        session.update({"view.opened.forecast": True})

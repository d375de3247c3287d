"""Forecast: how many of the units still running will fail, and when should we replace them?"""

import streamlit as st

from lifetest_ui.analysis import common
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.answers.forecast import page
from lifetest_ui.shell import answering, session, show, sidebar


def of_lives(a: Analysis) -> None:
    with st.sidebar:
        sidebar.draw(lambda: [page.QUESTION], lambda: page.controls(a), lambda: [common.LEVEL])
        sidebar.more_options(lambda: page.options(a), lambda: [common.SIDE] if page.options(a) else sidebar.bounds())
    with show.guard(example="warranty"):
        show.page(page.answer)
        session.update({"view.opened.forecast": True})


answering.run("forecast", of_lives)

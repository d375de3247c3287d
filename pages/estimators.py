"""Estimators: what do quick hand methods and hazard-based laws say, beside maximum likelihood?"""

import streamlit as st

from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.answers.estimators import comparison, page
from lifetest_ui.shell import answering, session, show, sidebar, state


def of_lives(a: Analysis) -> None:
    with st.sidebar:
        sidebar.draw(lambda: [comparison.LAW, comparison.THRESHOLD])
        sidebar.more_options(lambda: comparison.known_settings(a))
    with show.guard(example="fluid"):
        show.page(page.answer)
        session.update({"view.opened.estimators": True})
    if state.HEADLINE.get() is None:
        show.panels(page.OF_ANY_DATA)


answering.run("estimators", of_lives)

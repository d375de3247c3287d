"""Plan: how many units, at what stress and cycle, and for how long?"""

import streamlit as st

from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.answers.plan import page
from lifetest_ui.shell import answering, show, sidebar


def of_lives(a: Analysis) -> None:
    with st.sidebar:
        sidebar.draw(lambda: [page.PURPOSE], lambda: page.controls(a)[0])
        sidebar.more_options(lambda: page.controls(a)[1])
    with show.guard(example="tubes"):
        show.page(page.answer, has_requirement=True)


answering.run("plan", of_lives)

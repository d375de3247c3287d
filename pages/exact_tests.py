"""Exact tests: does the mean life or the guarantee time meet the claim, and could the test have told?"""

import streamlit as st

from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.answers.exact_tests import page, questions
from lifetest_ui.shell import answering, show, sidebar, state
from lifetest_ui.shell.intake import panel


def of_lives(a: Analysis) -> None:
    panel.read_queued("lot")
    with st.sidebar:
        sidebar.draw(lambda: [questions.QUESTION, *questions.claims(a)])
        sidebar.more_options(lambda: questions.options(a))
    with st.container():
        if questions.QUESTION(a) == "lots":
            with show.controls():
                panel.problem("lot")
                with st.expander("Enter or edit lot 2, or add its survivors", expanded=not questions.has_claim(a)):
                    panel.whole("lot")
    with show.guard(example="fluid"):
        show.page(page.answer)
    if state.HEADLINE.get() is None and st.toggle("Plan such a test: its power needs no data"):
        show.panels([page.POWER])


answering.run("exact_tests", of_lives)

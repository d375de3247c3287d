"""Likelihood: which parameter values do the data allow?"""

import streamlit as st

from lifetest_ui.analysis import common
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.answers.likelihood import regions
from lifetest_ui.shell import answering, show, sidebar


def of_lives(a: Analysis) -> None:
    with st.sidebar:
        sidebar.draw(
            lambda: regions.controls(a),
            lambda: [common.LAW, *sidebar.under_a_schedule(a)[0], common.LEVEL],
        )
        sidebar.more_options(lambda: [common.METHOD, *sidebar.under_a_schedule(a)[1]])
    with show.guard(example="fans"):
        show.page(regions.answer)


answering.run("likelihood", of_lives)

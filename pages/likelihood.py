"""Likelihood: which parameter values do the data allow?"""

import streamlit as st

from lifetest_ui.analysis import common
from lifetest_ui.answers.likelihood import regions
from lifetest_ui.shell import show, sidebar
from lifetest_ui.shell.frame import frame

with frame("likelihood") as a:
    with st.sidebar:
        sidebar.draw(
            lambda: [regions.ACROSS, regions.UP] if len(a.fit.free) > 1 else [],
            lambda: [common.LAW, *sidebar.under_a_schedule(a)[0], common.LEVEL],
        )
        sidebar.more_options(lambda: [common.METHOD, *sidebar.under_a_schedule(a)[1]])
    with show.guard(example="fans"):
        show.page(regions.answer)

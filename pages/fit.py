"""Fit: how long do these parts last, how sure are we, and does the model fit?"""

import streamlit as st

from lifetest_ui.analysis import common
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.answers.fit import life, page
from lifetest_ui.kinds.choice import draft_of
from lifetest_ui.kinds.suggestion import suggestion
from lifetest_ui.shell import answering, show, sidebar, state, widgets


def of_lives(a: Analysis) -> None:
    with st.sidebar:
        if a.study.data.n_failures:
            pickers, rare = sidebar.parts(a)
            link, of_schedule = sidebar.under_a_schedule(a)
            sidebar.draw(lambda: pickers, lambda: sidebar.in_use(a)[0], lambda: [common.LAW, *link, common.LEVEL])
            sidebar.more_options(
                lambda: [common.MISSION, *sidebar.bounds(), *of_schedule, *rare], lambda: sidebar.in_use(a)[1]
            )
            with st.expander("Fix a parameter", expanded=bool(a.study.fixed), type="compact"):
                sidebar.draw(lambda: [] if draft_of(a.study) else common.fixed_settings(a))
        else:
            widgets.draw([common.ASSUMED_SHAPE, common.MISSION, life.OTHER_SHARE, common.LEVEL])
    with show.guard():
        show.page(page.answer, suggestion(a), has_requirement=True)
    if state.HEADLINE.get() is None and a.study.data.n_failures and not draft_of(a.study):
        show.panels([page.RANKING])  # this distribution has no fit, and another may


answering.run("fit", of_lives)

"""Fit: how long do these parts last, how sure are we, and does the model fit?"""

import streamlit as st

from lifetest_ui import model_controls, show, widgets
from lifetest_ui.frame import frame
from lifetest_ui.views import checks, common
from lifetest_ui.views import fit as view

with frame("fit") as a:
    has_failures = a.study.data.n_failures > 0
    with st.sidebar:
        if has_failures:
            model_controls.law(a)
            model_controls.schedule(a)
            widgets.ask(common.MISSION)
            model_controls.bounds()
        else:
            widgets.ask(view.ASSUMED_SHAPE)
            widgets.row(common.MISSION, view.OTHER_SHARE)
            widgets.ask(common.LEVEL)

    answered = False
    with st.container(), show.guard():
        if has_failures:
            fixed = common.fixed_settings(a)
            with st.sidebar.expander("Fix a parameter", expanded=bool(a.study.fixed)):
                for setting in fixed:
                    widgets.ask(setting)
        show.answer(view.answer(a))
        answered = True
    if has_failures:
        show.tabs("fit", view.TABS if answered else {"Compare laws": checks.ranking})

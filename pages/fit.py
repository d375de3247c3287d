"""Fit: how long do these parts last, how sure are we, and does the model fit?"""

import streamlit as st

from lifetest_ui.analysis import common
from lifetest_ui.analysis.analysis import Tabs
from lifetest_ui.answers.fit import checks, one
from lifetest_ui.answers.fit import page as view
from lifetest_ui.shell import model_controls, show, widgets
from lifetest_ui.shell.frame import frame

with frame("fit") as a:
    has_failures = a.study.data.n_failures > 0
    with st.sidebar:
        if has_failures:
            model_controls.differences(a)
            in_use = st.container()
            model_controls.law(a)
            if a.kind in ("one", "groups"):
                model_controls.schedule(a)
            widgets.ask(common.MISSION)
            model_controls.bounds()
            model_controls.rare_differences(a)
        else:
            widgets.ask(one.ASSUMED_SHAPE)
            widgets.row(common.MISSION, one.OTHER_SHARE)
            widgets.ask(common.LEVEL)

    tabs: Tabs = {} if a.draft else {"Compare distributions": checks.ranking}
    offers = st.container(key="offers")
    with st.container(), show.guard():
        if has_failures and not a.draft:
            model_controls.fixed_parameters(a)
            with in_use:
                model_controls.use_conditions(a)
        show.headline(view.answer)
        tabs = view.tabs(a) if has_failures else {}
    with offers:
        model_controls.suggestions(a)
    if has_failures and tabs:
        show.tabs("fit", tabs)

"""Likelihood: which parameter values do the data allow?"""

import streamlit as st

from lifetest_ui.answers.likelihood import regions as view
from lifetest_ui.shell import model_controls, show, widgets
from lifetest_ui.shell.frame import frame

with frame("likelihood") as a:
    with st.sidebar:
        model_controls.law(a)
        model_controls.bounds()
    with show.guard(example="fans"):
        if len(a.fit.free) > 1:
            with st.sidebar:
                widgets.ask(view.ACROSS)
                widgets.ask(view.UP)
        show.headline(view.answer)
        show.tabs("likelihood", view.tabs(a))

"""Forecast: how many of the units still running will fail, and when should we replace them?"""

import streamlit as st

from lifetest_ui.analysis import conditions
from lifetest_ui.answers.forecast import fleet, one_unit, replacement
from lifetest_ui.answers.forecast import page as view
from lifetest_ui.shell import model_controls, session, show, widgets
from lifetest_ui.shell.frame import frame

with frame("forecast") as a:
    with st.sidebar:
        question = widgets.ask(view.QUESTION)
        if question == "fleet":
            widgets.row(fleet.HORIZON, fleet.PERIODS)
            widgets.row(fleet.LIMIT, fleet.COST)
            widgets.ask(fleet.SHIPPED)
        elif question == "unit":
            widgets.row(one_unit.AGE, fleet.HORIZON)
        else:
            widgets.ask(replacement.RATIO)
        which_life = st.container()
        model_controls.bounds(with_method=question != "fleet")
    with show.guard(example="warranty"):
        with which_life:
            for setting in conditions.settings(a) if question != "fleet" else ():
                widgets.ask(setting)
        show.headline(view.answer)
        show.tabs("forecast", view.tabs(a))
        session.update({"view.used.forecast": True})

"""Exact tests: does the mean life or the guarantee time meet the claim, and could the test have told?"""

import streamlit as st

from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.answers.exact_tests import power as exact_power
from lifetest_ui.answers.exact_tests import questions as view
from lifetest_ui.shell import session, show, widgets
from lifetest_ui.shell.frame import frame, link
from lifetest_ui.shell.intake import panel


def power(a: Analysis) -> None:
    with st.container(), show.guard():
        show.blocks(exact_power.blocks(a))
    show.blocks([exact_power.controls(a)])


with frame("exact_tests") as a:
    panel.read_queued("lot")
    with st.sidebar:
        question = widgets.ask(view.QUESTION)
        for setting in view.settings(a):
            widgets.ask(setting)

    suitable = False
    with st.container():
        with show.guard(example="fluid", also=lambda: link("fit", "Go to Fit")):
            view.sample(a)
            suitable = True
        if suitable:
            with show.guard():
                show.answer(view.answer(a))
                session.update({"view.used.exact_tests": True})
    if question == "lots" and suitable:
        with show.controls():
            panel.problem("lot")
            with st.expander(
                "Enter or edit lot 2, or add its survivors", expanded=a.study.settings.get("lot.table") is None
            ):
                panel.whole("lot")
    extra = {"joint": {"Confidence region": view.region}, "location": {"Null moments": view.moments}}.get(question, {})
    show.tabs("exact_tests", {"Power": power, **(extra if suitable else {})})

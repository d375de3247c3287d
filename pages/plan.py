"""Plan: how many units, and for how long, should the next test run?"""

import streamlit as st

from lifetest_ui import model_controls, session, show, widgets
from lifetest_ui.frame import frame
from lifetest_ui.settings import Setting
from lifetest_ui.views import demonstration
from lifetest_ui.views import plan as view
from lifetest_ui.views import plan_design as design
from lifetest_ui.views.analysis import Analysis
from lifetest_ui.views.blocks import Block

PURPOSE = Setting(
    "plan.purpose", "A test to", "radio", "estimate", options={"estimate": "Estimate", "demonstrate": "Demonstrate"}
)


def simulation(a: Analysis) -> list[Block]:
    with show.controls():
        st.button(
            "Simulate this plan",
            on_click=session.update,
            args=({design.SIMULATED.key: design.fingerprint(a)},),
            type="primary",
        )
    return view.simulation(a)


def sidebar(a: Analysis) -> None:
    typed = widgets.ask(design.SOURCE) == "typed"
    widgets.row(design.UNITS, design.LENGTH)
    if typed:
        widgets.ask(design.CYCLED)
    widgets.row(*design.parts(a))
    leaving = widgets.ask(design.LEAVING)
    if leaving != "together":
        widgets.row(design.REMOVED if leaving == "removals" else design.BATCHES, design.EVERY)
    if widgets.ask(design.COUNTS) == "counts" and not design.schedule(a):
        widgets.ask(design.INSPECTIONS, place=" sidebar")
    if typed:
        model_controls.typed_parameters(a, design.schedule(a))


with frame("plan") as a:
    with st.sidebar:
        demonstrating = widgets.ask(PURPOSE) == "demonstrate"
        if demonstrating:
            for setting in demonstration.settings(a):
                widgets.ask(setting)
        else:
            sidebar(a)
    if demonstrating:
        show.blocks(demonstration.blocks(a))
        session.update({"view.used.demonstration": True})
    else:
        with show.guard(example="tubes"):
            with st.container():
                show.answer(view.answer(a))
            show.tabs("plan", view.tabs(a) | {"Simulation": simulation})
            session.update({"view.used.plan": True})

"""Plan: how many units, at what stress and cycle, and for how long?"""

import streamlit as st

from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.answers.blocks import Block
from lifetest_ui.answers.plan import accelerated, demonstration, design, several_cycles
from lifetest_ui.answers.plan import page as view
from lifetest_ui.shell import model_controls, session, show, widgets
from lifetest_ui.shell.frame import frame


def simulation(a: Analysis) -> list[Block]:
    with show.controls():
        st.button(
            "Simulate this plan",
            on_click=session.update,
            args=({design.SIMULATED.key: view.fingerprint(a)},),
            type="primary",
        )
    return view.tabs(a)["Simulation"](a)


def estimate_controls(a: Analysis) -> None:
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
    else:
        for setting in conditions.settings(a):
            widgets.ask(setting)


def accelerated_controls(a: Analysis) -> None:
    is_own = widgets.ask(accelerated.KIND) == "own"
    own = st.container()
    widgets.ask(accelerated.SOURCE)
    for row in accelerated.rows_of_settings(a):
        widgets.row(*row)
    if is_own:
        with own:
            widgets.ask(accelerated.LEVELS)
            for row in accelerated.own_levels(a):
                widgets.row(*row)


def cycle_controls(a: Analysis) -> None:
    widgets.row(several_cycles.UNITS, design.LENGTH)
    widgets.ask(several_cycles.COUNT)
    for row in several_cycles.lengths(a):
        widgets.row(*row)


CONTROLS = {"estimate": estimate_controls, "accelerate": accelerated_controls, "cycles": cycle_controls}

with frame("plan") as a:
    with st.sidebar:
        purpose = widgets.ask(view.PURPOSE)
    if purpose == "demonstrate":
        with st.sidebar:
            for setting in demonstration.settings(a):
                widgets.ask(setting)
        show.blocks(demonstration.blocks(a))
        session.update({"view.used.demonstration": True})
    else:
        with show.guard(example="tubes" if purpose == "estimate" else None):
            with st.sidebar:
                CONTROLS[purpose](a)
            show.headline(view.answer)
            tabs = view.tabs(a)
            show.tabs("plan", tabs | ({"Simulation": simulation} if "Simulation" in tabs else {}))
            session.update({"view.used.plan": True})

"""Estimators: what do quick hand methods and hazard-based laws say, beside maximum likelihood?"""

from collections.abc import Callable

import streamlit as st

from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.answers.blocks import Block, Controls
from lifetest_ui.answers.estimators import comparison as view
from lifetest_ui.answers.estimators import hazard_and_ranks
from lifetest_ui.shell import session, show, widgets
from lifetest_ui.shell.frame import frame


def simulation(a: Analysis) -> list[Block]:
    with show.controls():
        st.button(
            "Compare by simulation",
            on_click=session.update,
            args=({view.SIMULATED.key: view.fingerprint(a)},),
            type="primary",
        )
    return view.simulation(a)


def under(controls: Controls, blocks: Callable[[Analysis], list[Block]]) -> Callable[[Analysis], list[Block]]:
    """Return a tab whose controls stay on offer even when their values are refused."""

    def tab(a: Analysis) -> list[Block]:
        show.blocks([controls])
        return blocks(a)

    return tab


with frame("estimators") as a:
    with st.sidebar:
        widgets.ask(view.LAW)
        widgets.ask(view.THRESHOLD)
        st.caption("Optional. Each of these brings in more estimators, or changes how they work.")
        for setting in view.known_settings(a):
            widgets.ask(setting)

    tabs = {}
    with st.container():
        with show.guard(example="fluid"):
            view.sample(a)
            tabs = {"Comparison": view.table, "Probability plot": view.plot, "Bias and error": simulation}
        if tabs:
            with show.guard():
                show.answer(view.answer(a))
            session.update({"view.used.estimators": True})
    hazard = under(hazard_and_ranks.HAZARD_CONTROLS, hazard_and_ranks.hazard)
    ranks = under(hazard_and_ranks.RANK_CONTROLS, hazard_and_ranks.ranks)
    show.tabs("estimators", {**tabs, "Empirical hazard": hazard, "Best ranks": ranks})

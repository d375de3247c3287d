"""Two components: what does one component's failure do to the other?"""

import streamlit as st

from lifetest_core.examples import PAIR_EXAMPLES
from lifetest_ui.answers.two_components import pairs as view
from lifetest_ui.shell import model_controls, session, show, state, widgets
from lifetest_ui.shell.frame import frame
from lifetest_ui.shell.intake import panel, slots


def choose_example() -> None:
    if key := state.widget("pair example").get():
        session.update({"pair.example": key, "pair.table": None, "pair.change_at": PAIR_EXAMPLES[key].change_at})
        slots.discard("pair")


with frame("two_components") as a:
    panel.read_queued("pair")
    state.SUBJECT.set(view.name(a))
    with st.sidebar:
        state.widget("pair example").set(None if a.study.settings.get("pair.table") else view.EXAMPLE(a))
        st.selectbox(
            "Example",
            list(PAIR_EXAMPLES),
            None,
            lambda key: PAIR_EXAMPLES[key].title,
            "pair example",
            on_change=choose_example,
            placeholder="Your own pairs",
        )
        widgets.row(*view.NAMES)
        widgets.ask(view.CHANGE)
        widgets.ask(view.SYSTEM)
        widgets.row(view.MISSION, view.UNIT)
        model_controls.bounds(with_method=False)

    with st.container(), show.guard():
        show.answer(view.answer(a))
    with show.controls():
        panel.problem("pair")
        with st.expander("Upload, paste, type or edit the pairs"):
            panel.whole("pair")
    show.tabs("two_components", view.TABS)
    session.update({"view.used.two_components": True})

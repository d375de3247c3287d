"""Two components: what does one component's failure do to the other?"""

import streamlit as st

from lifetest_core.examples import PAIR_EXAMPLES
from lifetest_ui.analysis import common
from lifetest_ui.answers.two_components import pairs as view
from lifetest_ui.shell import session, show, sidebar, state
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
        sidebar.draw(lambda: [view.CHANGE, view.SYSTEM, common.LEVEL])
        sidebar.more_options(lambda: [view.NAMES, (view.MISSION, view.UNIT), common.SIDE])
    with show.controls():
        panel.problem("pair")
        with st.expander("Upload, paste, type or edit the pairs"):
            panel.whole("pair")
    show.page(view.answer)

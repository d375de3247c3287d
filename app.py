"""Data: what are my data, and were they read right?"""

import streamlit as st

from lifetest_core.examples import QUESTIONS
from lifetest_ui import model_controls, session, show, state, widgets
from lifetest_ui.frame import frame, link
from lifetest_ui.intake import drafts, panel, questions, roles, time_unit
from lifetest_ui.markup import file_name, markdown
from lifetest_ui.settings import Setting
from lifetest_ui.views.data import summary as view
from lifetest_ui.views.sources import example_key


def choose_example() -> None:
    if key := state.widget("example").get():
        session.load_example(key)


with frame("data") as a:
    panel.read_queued("data")
    study = a.study
    with st.sidebar:
        state.widget("example").set(example_key(study))
        st.selectbox(
            "Example",
            list(QUESTIONS),
            None,
            QUESTIONS.__getitem__,
            "example",
            on_change=choose_example,
            placeholder="Your own data",
        )
        if credit := study.settings.get("data.credit"):
            st.caption(markdown(f"{credit}."))
        widgets.row(Setting("study.name", "Name of the data", "text"), time_unit.UNIT)
        model_controls.schedule(a, with_size=True)
        model_controls.conditions(a)
        roles.filters("data")

    with show.controls(), st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            "LifeTest turns a life-test table into lives, comparisons and forecasts, with confidence bounds.  \n"
            "Bring your table in below or keep the example, then read the answer on the Fit page.",
            width="stretch",
        )
        link("fit", "Go to Fit")
    with show.controls():
        time_unit.offer(a)
    show.answer(view.answer(a))
    panel.account("data")
    with show.controls():
        panel.ways_in("data")
        panel.problem("data")
        roles.columns("data")

    picture, rows = st.columns([0.46, 0.54])
    with picture:
        show.chart(view.chart(a))
    with rows:
        panel.table("data", 330)
        panel.left_out("data")
        with show.controls():
            st.download_button(
                "Cleaned table",
                study.data.to_csv,
                f"{file_name(study.name, 'cleaned')}.csv",
                "text/csv",
                on_click="ignore",
                type="tertiary",
                icon=":material/download:",
            )
    if draft := drafts.current("data"):
        with show.controls():
            questions.choices("data", draft)

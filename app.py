"""Data: what are my data, and were they read right?"""

import streamlit as st

from lifetest_core.examples import QUESTIONS
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.analysis.sources import example_key
from lifetest_ui.answers.data import summary as view
from lifetest_ui.markup import file_name, markdown
from lifetest_ui.shell import model_controls, session, show, state, widgets
from lifetest_ui.shell.frame import frame, link
from lifetest_ui.shell.intake import cells, leave_out, panel, questions, roles, slots, step_list, time_unit


def choose_example() -> None:
    if key := state.widget("example").get():
        session.load_example(key)


def sidebar(a: Analysis) -> None:
    state.widget("example").set(example_key(a.study))
    st.selectbox(
        "Example",
        list(QUESTIONS),
        None,
        QUESTIONS.__getitem__,
        "example",
        on_change=choose_example,
        placeholder="Your own data",
    )
    if credit := a.study.settings.get("data.credit"):
        st.caption(markdown(f"{credit}."))
    widgets.row(Setting("study.name", "Name of the data", "text"), time_unit.UNIT)
    model_controls.schedule(a, with_size=True)
    model_controls.conditions(a)
    roles.filters("data")


def the_table(a: Analysis) -> None:
    with show.controls(horizontal=True, vertical_alignment="bottom"):
        if len(a.study.record.tables) > 1 and not slots.waiting():
            widgets.ask(slots.SHOWN, width=230)
        questions.choices("data")
        if not slots.waiting():
            st.button("Exclude a unit", on_click=leave_out.ask_about, icon=":material/remove_circle_outline:")
    cells.table("data", 330)
    panel.left_out("data")


with frame("data") as a:
    panel.read_queued("data")
    is_typing = panel.is_typing("data")
    with show.controls(), st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            "LifeTest turns a life-test table into lives, comparisons and forecasts, with confidence bounds.  \n"
            "Bring your table in below or keep the example, then read the answer on the Fit page.",
            width="stretch",
        )
        link("fit", "Go to Fit")
    with st.container():
        if not is_typing:
            with st.sidebar:
                sidebar(a)
            with show.controls():
                time_unit.offer(a)
            show.answer(view.answer(a))
            panel.account("data")
    with show.controls():
        panel.ways_in("data")
    if not is_typing:
        with show.controls():
            panel.problem("data")
        if not panel.asks_purpose():
            the_table(a)
        steps, picture = st.columns(2, gap="large")
        with steps:
            step_list.draw()
        with picture:
            show.chart(view.chart(a))
        with show.controls():
            if not panel.asks_purpose():
                roles.columns("data")
            st.download_button(
                "Cleaned table",
                a.study.data.to_csv,
                f"{file_name(a.study.name, 'cleaned')}.csv",
                "text/csv",
                on_click="ignore",
                type="tertiary",
                icon=":material/download:",
            )

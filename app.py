"""Data: what are my data, and were they read right?"""

import streamlit as st

from lifetest_core.examples import EXAMPLES, QUESTIONS
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.analysis.sources import example_key
from lifetest_ui.answers.data import summary
from lifetest_ui.markup import file_name, markdown
from lifetest_ui.shell import schedule_controls, session, show, state, widgets
from lifetest_ui.shell.frame import frame, link
from lifetest_ui.shell.intake import cells, leave_out, panel, questions, roles, slots, step_list, time_unit

CARDS = {
    "tubes": "1,000 tubes, on for 16 h and off for 8. Which condition is harsher, and what would another cycle do?",
    "fans": "70 fans, of which 12 failed. What is B10, and how sure can you be?",
    "motorettes": "40 units at four temperatures. How long do they last at the temperature of use?",
}


def choose_example() -> None:
    if key := state.widget("example").get():
        session.load_example(key)


def examples(chosen: str | None) -> None:
    state.widget("example").set(chosen)
    placeholder = "More examples" if session.is_new() else "Your own data"
    st.selectbox(
        "Example",
        list(QUESTIONS),
        None,
        QUESTIONS.__getitem__,
        "example",
        on_change=choose_example,
        placeholder=placeholder,
    )


def cards() -> None:
    st.markdown("**Or start from an example**")
    for column, (key, about) in zip(st.columns(len(CARDS), border=True), CARDS.items(), strict=True):
        column.button(EXAMPLES[key].title, on_click=session.load_example, args=(key,), width="stretch")
        column.caption(about)


def sidebar(a: Analysis) -> None:
    examples(example_key(a.study))
    if credit := a.study.settings.get("data.credit"):
        st.caption(markdown(f"{credit}."))
    widgets.row(Setting("study.name", "Name of the data", "text"), time_unit.UNIT)
    if a.kind.has_a_row_each:
        schedule_controls.schedule(a)
        schedule_controls.conditions(a)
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


def what_was_read(a: Analysis) -> None:
    with st.sidebar:
        sidebar(a)
    with show.controls():
        time_unit.offer(a)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        with st.container():
            show.headline(summary.answer(a))
        if not slots.waiting():
            with show.controls(width="content"), st.container(key="way-on", width="content"):
                link("fit", "Go to Fit")
    panel.account("data")


with frame("data") as a:
    panel.read_queued("data")
    is_typing = panel.is_typing("data")
    is_new = session.is_new()
    with st.container():
        if is_new:
            st.subheader("From a life-test table to lives, comparisons and forecasts, with bounds", anchor=False)
            with st.sidebar:
                examples(None)
        elif not is_typing:
            what_was_read(a)
    with show.controls():
        panel.ways_in("data")
    if is_new and not is_typing:
        cards()
    elif not is_typing:
        with show.controls():
            panel.problem("data")
        if not panel.asks_purpose():
            the_table(a)
        steps, picture = st.columns(2, gap="large")
        with steps:
            step_list.draw()
        with picture:
            show.panel(summary.TIMELINE)
        with show.controls():
            if not panel.asks_purpose():
                roles.columns("data")
            st.download_button(
                "Cleaned table",
                lambda: a.kind.cleaned(a.study.data),
                f"{file_name(a.study.name, 'cleaned')}.csv",
                "text/csv",
                on_click="ignore",
                type="tertiary",
                icon=":material/download:",
            )

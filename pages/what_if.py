"""What-if: what if we change T1 and T2, the use, a failure mode or the burn-in?"""

import itertools

import streamlit as st

from lifetest_ui.analysis import common
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.answers.what_if import basis, cycle, page
from lifetest_ui.shell import answering, session, shared_link, show, sidebar, state


def pin() -> None:
    a = session.analysis()
    unused = (name for i in itertools.count(1) if (name := f"Scenario {i}") not in a.study.scenarios)
    name = state.widget("scenario name").get().strip() or next(unused)
    session.update({"study.scenarios": {**a.study.scenarios, name: basis.cycle(a)}})
    st.toast("Pinned. Compare it under “Pinned scenarios”.")


def pin_form() -> None:
    with st.form("pin", border=False, clear_on_submit=True), st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input("Name of this scenario", key="scenario name", max_chars=60, width="stretch")
        st.form_submit_button("Pin", on_click=pin)


def of_lives(a: Analysis) -> None:
    question = page.question(a)
    with st.sidebar:
        sidebar.draw(lambda: [page.QUESTION] if len(page.questions(a)) > 1 else [], lambda: question.controls(a))
        pins = st.container()
        sidebar.more_options(
            lambda: question.options(a),
            lambda: [common.MISSION, basis.SOURCE],
            lambda: [] if basis.is_typed(a) else [common.LEVEL, *sidebar.bounds()],
        )
    shared_link.publish(a)
    with show.guard(example="tubes"):
        if question is cycle.WHAT_IF:
            basis.cycle(a)  # raises if there is none to pin
            with pins:
                pin_form()
        show.page(page.answer, has_requirement=True)


answering.run("what_if", of_lives)

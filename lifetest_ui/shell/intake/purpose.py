"""The questions about new tables as a whole: what they are to the study, and which time unit they are in."""

from __future__ import annotations

from dataclasses import replace

import streamlit as st

import lifetest_core as lt
from lifetest_core.text import listed
from lifetest_ui.analysis.sources import example_key
from lifetest_ui.markup import markdown
from lifetest_ui.shell import session, state
from lifetest_ui.shell.intake import slots
from lifetest_ui.shell.intake.arrivals import Arrival, Purpose, UnitQuestion


def _answers(arrival: Arrival) -> list[tuple[str, str, Arrival]]:
    """Return each thing that the tables could be: its button, what it does, and the arrival that does it."""
    study = session.study()
    is_one = len(arrival.drafts) == 1
    new = replace(arrival, purpose=Purpose.NEW)
    added = replace(arrival, purpose=Purpose.ADDED)
    if example_key(study):
        return [
            ("Add their rows together", "They are parts of one test.", new),
            ("Compare them", "Each file is a group.", replace(new, compares=True)),
        ]
    return [
        ("Replace", "Another test: start a new study. This one stays under “Study”.", new),
        ("Add its rows" if is_one else "Add their rows", "More units of the same test.", added),
        (
            "Compare the two" if is_one else "Compare them all",
            "Add the rows, with each file as a group.",
            replace(added, compares=True),
        ),
    ]


def _as_copy(arrival: Arrival, file: str) -> None:
    slots.settle("data", arrival.as_copy_of(session.study(), file))


def _serials_known(data: lt.LifeData) -> int:
    """Return how many of a new table's serials the study has."""
    own = data.origins
    known = session.study().record.rows.origins
    if own is None or known is None:
        return 0
    serials = own.frame["serial"]
    return serials[serials.isin(known.frame["serial"]) & (serials != "")].nunique()


def ask(arrival: Arrival) -> None:
    """Ask what some new tables are to the study."""
    study = session.study()
    names = listed(f"“{draft.source.name}”" for draft in arrival.drafts)
    beside = "" if example_key(study) else f" beside “{study.name}”"
    st.warning(markdown(f"What should be done with {names}{beside}?"), icon=":material/help:")
    has_a_row_each = session.analysis().kind.has_a_row_each
    drafts = arrival.drafts
    if any(x.kind.has_a_row_each for x in drafts):
        drafts = arrival.read_like(study).drafts
    for draft in drafts:
        if draft.reading:
            st.caption(
                markdown(f"“{draft.source.name}” holds {draft.reading.data.describe(draft.reading.unit or '')}.")
            )
            if known := _serials_known(draft.reading.data):
                same = "it is a corrected copy" if has_a_row_each else "add its rows if they are all later ones"
                st.caption(f"The study has {known:,} of its serials. If they are the same units, {same}.")
    for label, effect, chosen in _answers(arrival):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(label, on_click=slots.settle, args=("data", chosen), width=190)
            st.caption(effect, width="stretch")
    if len(arrival.drafts) == 1:
        for file in study.record.tables:
            with st.container(horizontal=True, vertical_alignment="center"):
                label = "It is a corrected copy" + (markdown(f" of “{file}”") if len(study.record.tables) > 1 else "")
                st.button(label, key=f"copy of {file}", on_click=_as_copy, args=(arrival, file), width=190)
                effect = (
                    f"Or a later one. It replaces “{file}”, and keeps the model, exclusions, requirement and review."
                )
                st.caption(markdown(effect), width="stretch")


def ask_unit(arrival: Arrival, question: UnitQuestion) -> None:
    """Ask how an added table's ages compare with the first table's."""
    name = arrival.drafts[question.position].source.name
    own = f"is in {question.own}" if question.own else "names no time unit"
    st.warning(
        markdown(f"“{name}” {own}, and the first table is taken to be in {question.wanted}."), icon=":material/help:"
    )
    key = f"unit factor {question.position} {name}"

    def apply() -> None:
        factor = state.widget(key).get()
        if factor and factor > 0:
            slots.settle("data", replace(arrival, factors=(*arrival.factors, (question.position, factor))))

    with st.form(f"{key} form", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        label = markdown(f"Multiply its ages by this, to get {question.wanted}")
        st.number_input(label, value=question.guess, format="%.10g", key=key, width=320)
        st.form_submit_button("Add the table", on_click=apply)

"""What-if: what happens to life if we change T1 and T2?"""

import itertools

import streamlit as st

import lifetest_core as lt
from lifetest_ui import model_controls, session, show, widgets
from lifetest_ui.frame import frame, link
from lifetest_ui.markup import markdown
from lifetest_ui.settings import tidy
from lifetest_ui.views import common, links
from lifetest_ui.views import what_if as view
from lifetest_ui.views.analysis import Analysis
from lifetest_ui.views.blocks import Block


def follow_link() -> None:
    """Open the address that this session was started with."""
    query = st.query_params.to_dict()
    if not query or st.session_state.get("link followed"):
        return
    st.session_state["link followed"] = True
    try:
        session.adopt(links.opened(session.study(), query), whole=True)
    except lt.LifeTestError as error:
        st.session_state["missing data"] = ("", f"This link cannot be opened. {error} Ask the sender for it again.")
        return
    if query.get("data") == "own":
        message = (
            "This link was made with the sender's own data, which a link does not carry. Ask for the study file, "
            "and open it here."
        )
        st.session_state["missing data"] = (query.get("fingerprint", ""), message)
    st.session_state["link cycle"] = {
        key: value for key, value in session.study().settings.items() if key.startswith(("what_if.t", "mission"))
    }
    st.rerun()


def pin() -> None:
    a = session.analysis()
    unused = (name for i in itertools.count(1) if (name := f"Scenario {i}") not in a.study.scenarios)
    name = st.session_state["scenario name"].strip() or next(unused)
    session.update({"study.scenarios": {**a.study.scenarios, name: view.cycle(a)}})
    st.toast("Pinned. Compare it under “Pinned scenarios”.")


def unpin(name: str) -> None:
    session.update({"study.scenarios": {key: cycle for key, cycle in session.study().scenarios.items() if key != name}})


def scenarios(a: Analysis) -> list[Block]:
    if a.study.scenarios:
        with show.controls(), st.container(horizontal=True):
            for i, name in enumerate(a.study.scenarios):
                st.button(
                    markdown(f"Unpin {name}"),
                    key=f"unpin {i}",
                    on_click=unpin,
                    args=(name,),
                    type="tertiary",
                    icon=":material/close:",
                )
    return view.scenarios(a)


def sidebar(a: Analysis) -> None:
    base = view.base_cycle(a)
    top = tidy(2 * base.period)
    if base.n_conditions == 2 and widgets.ask(view.STYLE) == "duty":
        widgets.slider(view.PERIOD, 2 * top)
        widgets.slider(view.DUTY, 100.0)
    else:
        for setting in view.parts(a):
            widgets.slider(setting, top)
    widgets.ask(common.MISSION)


with frame("what_if") as a:
    follow_link()
    st.session_state["link followed"] = True
    if missing := st.session_state.get("missing data"):
        if a.study.fingerprint() != missing[0]:
            st.warning(markdown(missing[1]))
            st.button(
                markdown(f"Go on with “{a.study.name}” instead"), on_click=st.session_state.pop, args=("missing data",)
            )
            link("data", "Load the data")
            st.stop()
        session.update(st.session_state["link cycle"])
        del st.session_state["missing data"]
        st.rerun()

    with st.sidebar:
        widgets.ask(view.SOURCE)
    with show.guard(example="tubes"):
        if not view.is_typed(a) and not isinstance(a.study.model_schedule, lt.Cycle):
            st.query_params.clear()
        view.base_cycle(a)
        with st.sidebar:
            sidebar(a)
            pinning = st.container()
            if view.is_typed(a):
                widgets.row(*view.BASE)
                model_controls.typed_parameters(a, view.base_cycle(a))
            else:
                model_controls.bounds()
        address = links.address(a)
        st.query_params.from_dict(address)
        with st.container():
            show.answer(view.answer(a))
        with (
            pinning,
            st.form("pin", border=False, clear_on_submit=True),
            st.container(horizontal=True, vertical_alignment="bottom"),
        ):
            st.text_input("Name of this scenario", key="scenario name", max_chars=60, width="stretch")
            st.form_submit_button("Pin", on_click=pin)
        show.tabs(
            "what_if",
            {
                "Reliability": view.reliability,
                "Map": view.over_cycles,
                "Meet a target": view.target,
                "Pinned scenarios": scenarios,
            },
        )
        with show.controls():
            own = address["data"] == "own"
            st.caption(
                "This page's address does not carry your data: send the study file with it."
                if own
                else "This page's address reopens this view."
            )
        session.update({"view.used.what_if": view.cycle(a) != view.base_cycle(a)})

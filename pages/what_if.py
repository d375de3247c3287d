"""What-if: what if we change T1 and T2, the use stress, a failure mode or the burn-in?"""

import itertools

import streamlit as st

from lifetest_ui.analysis import common, conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import tidy
from lifetest_ui.answers.blocks import Block
from lifetest_ui.answers.what_if import basis, burn_in, cycle, modes, stress
from lifetest_ui.answers.what_if import page as view
from lifetest_ui.markup import markdown
from lifetest_ui.shell import model_controls, session, shared_link, show, state, widgets
from lifetest_ui.shell.frame import frame


def pin() -> None:
    a = session.analysis()
    unused = (name for i in itertools.count(1) if (name := f"Scenario {i}") not in a.study.scenarios)
    name = state.widget("scenario name").get().strip() or next(unused)
    session.update({"study.scenarios": {**a.study.scenarios, name: basis.cycle(a)}})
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
    return cycle.scenarios(a)


def cycle_controls(a: Analysis) -> None:
    base = basis.base_cycle(a)
    top = tidy(2 * base.period)
    if base.n_conditions == 2 and widgets.ask(basis.STYLE) == "duty":
        widgets.slider(basis.PERIOD, 2 * top)
        widgets.slider(basis.DUTY, 100.0)
    else:
        for setting in basis.parts(a):
            widgets.slider(setting, top)
    with st.form("pin", border=False, clear_on_submit=True), st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input("Name of this scenario", key="scenario name", max_chars=60, width="stretch")
        st.form_submit_button("Pin", on_click=pin)
    kind = basis.kind(a)
    if kind == "stress":
        for pair in zip(*(basis.part_settings(a, part).values() for part in (1, 2)), strict=True):
            widgets.row(*pair)
    if kind in ("typed", "stress"):
        widgets.row(*basis.BASE)
    if kind == "typed":
        model_controls.typed_parameters(a, base)
    if kind in ("cycles", "groups"):
        widgets.ask(basis.AGAINST if kind == "cycles" else conditions.LEVEL)


def stress_controls(a: Analysis) -> None:
    for name, setting in stress.settings(a).items():
        if setting.options:
            widgets.ask(setting)
        else:
            bottom, top = stress.reach(a, name)
            widgets.slider(setting, top, bottom)


def mode_controls(a: Analysis) -> None:
    widgets.ask(modes.REMOVED)
    for setting in modes.factors(a).values():
        widgets.ask(setting)


def burn_in_controls(a: Analysis) -> None:
    widgets.slider(burn_in.LENGTH, 6 * burn_in.usual_length(a))


CONTROLS = {
    "cycle": cycle_controls,
    "stress": stress_controls,
    "modes": mode_controls,
    "burn-in": burn_in_controls,
    "use": model_controls.use_conditions,
}

with frame("what_if") as a:
    shared_link.follow()
    with st.sidebar:
        if basis.kind(a) == "stress":
            widgets.ask(view.IN_USE)
        changes = st.container()
        widgets.ask(common.MISSION)
        if not basis.is_typed(a):
            model_controls.bounds()
        widgets.ask(basis.SOURCE)
    remark = shared_link.publish(a)
    with show.guard(example="tubes"):
        with changes:
            CONTROLS[view.question(a)](a)
        show.headline(view.answer)
        tabs = view.tabs(a)
        show.tabs("what_if", tabs | ({"Pinned scenarios": scenarios} if "Pinned scenarios" in tabs else {}))
        with show.controls():
            st.caption(remark)
        session.update({"view.used.what_if": view.is_changed(a)})

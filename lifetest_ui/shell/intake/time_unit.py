"""The time unit. A new one is not taken until the user says whether the numbers are to be converted."""

from __future__ import annotations

from typing import Any

import streamlit as st

from lifetest_core import LifeTestError, units
from lifetest_core.study.steps import describe_factor
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import MISSION
from lifetest_ui.analysis.settings import Setting, changed
from lifetest_ui.markup import markdown
from lifetest_ui.shell import session, state


def _propose(a: Analysis, unit: str) -> dict[str, Any]:
    state.NEW_UNIT.set(unit.strip())
    if units.factor_between(a.study.unit, unit) == 1:  # another spelling of the same unit
        _convert(1.0)
    return {}


UNIT = Setting("unit", "Time unit", "text", read=lambda a: state.NEW_UNIT.get() or a.study.unit, write=_propose)


def _convert(factor: float | None) -> None:
    a = session.analysis()
    factor = factor or state.widget("unit factor").get()
    try:
        if not factor or factor <= 0:
            raise LifeTestError("Give a factor above 0.")
        # The default mission time is a round number, which would be another time in the new unit.
        study = a.study if factor == 1 else changed(a.study, {MISSION.key: MISSION(a)})
        session.put(study.convert(state.NEW_UNIT.take(), factor=factor))
    except LifeTestError as error:
        state.REFUSAL.set(f"Nothing was converted. {error}")


def offer(a: Analysis) -> None:
    """Ask whether the numbers should follow the unit that was just typed."""
    old = a.unit
    new = state.NEW_UNIT.get()
    if not new or new == a.study.unit:
        return
    factor = units.factor_between(old, new)
    st.warning(
        markdown(
            f"The time unit is still {old}. Should the numbers be converted to {new}, or were they in {new} already?"
        ),
        icon=":material/help:",
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if not factor:
            st.number_input(markdown(f"{new} in one {old}"), value=None, format="%.10g", key="unit factor", width=200)
        how = f" ({describe_factor(factor)})" if factor else ""
        st.button(f"Convert the ages, cycles and targets{how}", on_click=_convert, args=(factor,), type="primary")
        st.button("Only relabel", on_click=_convert, args=(1.0,))
        st.button(markdown(f"Keep {old}"), on_click=state.NEW_UNIT.forget, type="tertiary")

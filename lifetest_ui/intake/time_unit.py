"""The time unit, and the offer to convert the study when it is changed."""

from __future__ import annotations

from typing import Any

import streamlit as st

from lifetest_core import LifeTestError, units
from lifetest_core.text import number
from lifetest_ui import session, state
from lifetest_ui.markup import markdown
from lifetest_ui.settings import Setting
from lifetest_ui.views.analysis import Analysis
from lifetest_ui.views.data.conversion import converted


def _relabel(a: Analysis, unit: str) -> dict[str, Any]:
    state.OLD_UNIT.set(state.OLD_UNIT.get() or a.unit)
    return {"study.unit": unit}


UNIT = Setting("study.unit", "Time unit", "text", write=_relabel)


def _convert(factor: float | None) -> None:
    factor = factor or state.widget("unit factor").get()
    try:
        if not factor or factor <= 0:
            raise LifeTestError("Give a factor above 0.")
        session.adopt(converted(session.analysis(), factor), whole=True)
    except LifeTestError as error:
        state.REFUSAL.set(f"Nothing was converted. {error}")


def offer(a: Analysis) -> None:
    """Ask whether the numbers should follow the unit that was just typed."""
    old = state.OLD_UNIT.get()
    if not old or old == a.unit or (factor := units.factor_between(old, a.unit)) == 1:
        return
    st.info(
        markdown(f"The unit now reads “{a.unit}”, and the numbers are unchanged. Were they in {old}, to be converted?")
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if not factor:
            st.number_input(
                markdown(f"{a.unit} in one {old}"), value=None, format="%.10g", key="unit factor", width=200
            )
        how = "" if not factor else f" (× {number(factor, 6)})" if factor > 1 else f" (÷ {number(1 / factor, 6)})"
        st.button(f"Convert the ages, cycles and targets{how}", on_click=_convert, args=(factor,), type="primary")
        st.button("Only relabel", on_click=state.OLD_UNIT.forget)

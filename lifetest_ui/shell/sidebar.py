"""The sidebar's groups of controls that several pages share. Rare ones fold away under "More options"."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable

import streamlit as st

import lifetest_core as lt
from lifetest_ui.analysis import common, conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import Control
from lifetest_ui.kinds.choice import chosen, columns
from lifetest_ui.kinds.part import every_part
from lifetest_ui.shell import state, widgets

Controls = Callable[[], Iterable[Control]]


def draw(*groups: Controls) -> None:
    """Draw groups of controls. One that needs a fit is left out while there is none, and the page says why."""
    for group in groups:
        with contextlib.suppress(lt.LifeTestError):
            widgets.draw(list(group()))


def more_options(*groups: Controls) -> None:
    """Draw groups of controls, folded away."""
    with st.expander("More options", key=f"more {state.PAGE.get()}", type="compact"):
        draw(*groups)


def bounds() -> list[Control]:
    """Return the side and the method of the bounds."""
    return [common.SIDE, common.METHOD]


def parts(a: Analysis) -> tuple[list[Control], list[Control]]:
    """Return the picker of each part that the table has a column for, and the other parts' and the rare controls."""
    in_view: list[Control] = []
    folded: list[Control] = []
    for kind, part in every_part().items():
        if picker := part.picker(a):
            if chosen(a, kind) or part.is_in_view(a):
                in_view.append(picker)
            else:
                folded.append(picker)
        in_view += part.needs(a)
        folded += part.options(a)
    return in_view, folded


def under_a_schedule(a: Analysis) -> tuple[list[Control], list[Control]]:
    """Return the link between the conditions, and folded away whether they differ at all, and the entry phases."""
    study = a.study
    if study.schedule is None or (study.by and not study.by.takes_schedule):
        return [], []
    folded: list[Control] = [common.USE_SCHEDULE]
    if not study.by and isinstance(study.model_schedule, lt.Cycle) and (study.phase or columns(a, numeric=True)):
        folded.append(common.PHASE)
    in_view: list[Control] = [common.LINK] if study.use_schedule and study.law != "exponential" else []
    return in_view, folded


def in_use(a: Analysis) -> tuple[list[Control], list[Control]]:
    """Return the stresses and the cycle in use, and folded away the choice of one group."""
    if conditions.is_by_level(a):
        return [], [conditions.LEVEL]
    settings = conditions.use_settings(a).values()
    return [x for x in settings if x.options is None], [x for x in settings if x.options is not None]

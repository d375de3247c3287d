"""Long work on a page: it shows its progress, the user can stop it, and it ends when nobody waits for it."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from lifetest_core import watching
from lifetest_core.work import Progress
from lifetest_ui.shell import state

_BETWEEN_LOOKS = 0.2
"""Seconds between two looks at whether the work is still wanted."""
_LONG = 1.0
"""Seconds into a run, from which its work can be stopped."""


class Stopped(Exception):
    """The user has stopped the work of this page."""


def _stop() -> None:
    state.STOPPED.set((state.PAGE.get(), state.STUDY.get()))


def _is_stopped() -> bool:
    stopped = state.STOPPED.get()
    return stopped is not None and stopped[0] == state.PAGE.get() and stopped[1] is state.STUDY.get()


def begin() -> None:
    """Set aside the corner of the page in which work shows."""
    with st.container(key="progress"):
        state.PROGRESS_AREA.set((st.empty(), st.empty(), time.monotonic()))
    state.CAN_STOP.forget()


def end() -> None:
    """Clear that corner."""
    if (area := state.PROGRESS_AREA.take()) and state.CAN_STOP.take():
        area[1].empty()


@contextmanager
def working(label: str) -> Iterator[Progress]:
    """Watch the work inside the block, and yield the way for it to report its own progress."""
    if (area := state.PROGRESS_AREA.get()) is None:
        yield lambda share: None
        return
    place, for_the_button, began = area
    shown = None
    last_look = time.monotonic()

    def look(share: float) -> None:
        nonlocal shown, last_look
        if time.monotonic() - last_look < _BETWEEN_LOOKS:
            return
        last_look = time.monotonic()
        if _is_stopped():  # Streamlit also ends a run that nobody waits for here, as it touches the session
            raise Stopped
        shown = max(shown or 0.0, min(share, 1.0))
        place.progress(shown, f"{label}…")
        if last_look - began > _LONG and not state.CAN_STOP.get():
            state.CAN_STOP.set(True)
            for_the_button.button("Stop", key="stop", on_click=_stop)

    try:
        with watching(look):
            yield look
    finally:
        if shown is not None:
            place.empty()

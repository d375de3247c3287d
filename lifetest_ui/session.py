"""One browser's study, and the way back through its changes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields, replace
from typing import Any

import streamlit as st

from lifetest_core import Study
from lifetest_ui import state
from lifetest_ui.settings import changed
from lifetest_ui.views.analysis import Analysis, Progress
from lifetest_ui.views.sources import example_key, example_study

_UNTIED = ("view.presenting", "pair.", "lot.", "typed.", "demo.", "view.used.two", "view.used.demo")
"""Settings that do not belong to one data set, and so outlast it."""
_AS_ONE_POPULATION = ("exact_tests", "estimators")
"""Pages whose methods take no factors, and must say that they pool them."""
_SLOTS = ("data", "lot", "pair")
_MOST_UNDONE, _MOST_UNDONE_ROWS = 50, 4_000_000
"""Earlier tables stay in memory for Undo, so large ones go back fewer steps."""


def study() -> Study:
    """Return the study. A new session starts on the vacuum tubes."""
    if (current := state.STUDY.get()) is None:
        current = example_study("tubes")
        state.STUDY.set(current)
        state.SAVED.set(current)
    return current


@contextmanager
def _working(label: str) -> Iterator[Progress]:
    if (area := state.PROGRESS_AREA.get()) is None:
        yield lambda share: None
        return
    with area, st.spinner(f"{label}…"):
        bar = None

        def report(share: float) -> None:
            nonlocal bar
            bar = (bar or area.empty()).progress(min(share, 1.0))

        try:
            yield report
        finally:
            if bar:
                bar.empty()


def analysis() -> Analysis:
    """Return the study with this session's own memory of results."""
    a = Analysis(study(), state.MEMORY.get(), _working)
    return a.as_one if state.PAGE.get() in _AS_ONE_POPULATION else a


def update(changes: Mapping[str, Any]) -> None:
    """Change some settings."""
    state.STUDY.set(changed(study(), changes))


def adopt(new: Study, *, whole: bool = False) -> None:
    """Make another study the current one. Unless it comes `whole`, settings that are not tied to the data stay."""
    kept = {} if whole else {key: value for key, value in study().settings.items() if key.startswith(_UNTIED)}
    state.STUDY.set(replace(new, settings={**kept, **new.settings}))
    state.OLD_UNIT.forget()
    for slot in _SLOTS if whole else _SLOTS[:1]:
        state.DRAFT.of(slot).forget()


def load_example(key: str) -> None:
    """Replace the data with an example."""
    clean = not has_unsaved_work()
    adopt(example_study(key))
    if clean:
        mark_saved()


def start_afresh() -> None:
    """Go back to the first example, with nothing to undo."""
    adopt(example_study("tubes"), whole=True)
    mark_saved()
    for key in (state.HISTORY, state.MEMORY, state.REPORT):
        key.forget()
    for slot in _SLOTS:
        state.TYPED.of(slot).forget()


def _differ(one: Study, other: Study) -> bool:
    """Return whether two studies differ in more than their rows and what is being looked at."""
    own = [[getattr(s, f.name) for f in fields(s) if f.name not in ("data", "settings")] for s in (one, other)]
    settings = [{key: value for key, value in s.settings.items() if not key.startswith("view.")} for s in (one, other)]
    return own[0] != own[1] or settings[0] != settings[1]


def record() -> None:
    """Note the study as a step that Undo can come back to."""
    history, now = state.HISTORY.get(), study()
    if history and history[-1].data is now.data and not _differ(history[-1], now):
        history.pop()
    history.append(now)
    while len(history) > 2 and (
        len(history) > _MOST_UNDONE
        or sum({id(s.data): len(s.data.counts) for s in history}.values()) > _MOST_UNDONE_ROWS
    ):
        del history[0]


def can_undo() -> bool:
    """Return whether there is an earlier step."""
    return len(state.HISTORY.get()) > 1


def undo() -> None:
    """Go back one step."""
    if can_undo():
        history = state.HISTORY.get()
        history.pop()
        adopt(history[-1], whole=True)


def mark_saved() -> None:
    """Note that the present study has been saved."""
    state.SAVED.set(study())


def has_unsaved_work() -> bool:
    """Return whether the study differs from the one last saved or opened."""
    now, saved = study(), state.SAVED.get()
    return saved is None or now.data is not saved.data or _differ(now, saved)


def has_work() -> bool:
    """Return whether the study is anything but an untouched example."""
    key = example_key(study())
    return key is None or _differ(study(), example_study(key))

"""One browser's study, and the way back through its changes."""

from __future__ import annotations

import secrets
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from lifetest_core import Study
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import changed
from lifetest_ui.analysis.sources import example_key, example_study
from lifetest_ui.answers.pages import page_of
from lifetest_ui.shell import state
from lifetest_ui.shell.history import Moment, differ
from lifetest_ui.shell.progress import working

_UNTIED = ("view.presenting", "pair.", "lot.", "typed.", "demo.", "view.used.demo")
"""Settings that do not belong to one data set, and so outlast it."""
_SLOTS = ("data", "lot", "pair")


def study() -> Study:
    """Return the study. A new session starts on the vacuum tubes."""
    if (current := state.STUDY.get()) is None:
        current = example_study("tubes")
        state.STUDY.set(current)
        state.SAVED.set(current)
    return current


def analysis() -> Analysis:
    """Return the study with this session's own memory of results."""
    a = Analysis(study(), state.MEMORY.get(), working)
    return page_of(a, state.PAGE.get()).analysis(a)


def put(new: Study) -> None:
    """Go on with the same work, changed."""
    state.STUDY.set(new)


def update(changes: Mapping[str, Any]) -> None:
    """Change some settings."""
    put(changed(study(), changes))


def _drop_questions(slots: tuple[str, ...]) -> None:
    state.NEW_UNIT.forget()
    state.PICKED.forget()
    for slot in slots:
        state.WAITING.of(slot).forget()


def adopt(new: Study, *, whole: bool = False) -> None:
    """Start other work, on another study. Unless it comes `whole`, settings that are not tied to the data stay."""
    kept = {} if whole else {key: value for key, value in study().settings.items() if key.startswith(_UNTIED)}
    put(replace(new, settings={**kept, **new.settings}))
    state.WORK.set(secrets.token_hex(8))
    _drop_questions(_SLOTS if whole else _SLOTS[:1])


def load_example(key: str) -> None:
    """Replace the data with an example."""
    is_saved = not has_unsaved_work()
    adopt(example_study(key))
    if is_saved or not has_work():
        mark_saved()


def is_new() -> bool:
    """Return whether the user has yet to bring a table, pick an example or change anything."""
    return not state.WORK.get() and example_key(study()) == "tubes" and not has_work() and not _waiting_slot()


def start_afresh() -> None:
    """Go back to the first example, with nothing to undo."""
    adopt(example_study("tubes"), whole=True)
    mark_saved()
    for key in (state.HISTORY, state.MEMORY, state.REPORT, state.UNDONE_WAITING):
        key.forget()
    for slot in _SLOTS:
        state.TYPED.of(slot).forget()


def record() -> None:
    """Note the study as one that Undo can come back to."""
    history = state.HISTORY.get()
    if history.past and not history.past[-1].is_of(study()):
        state.UNDONE_WAITING.forget()
    history.note(study(), state.WORK.get())


def _waiting_slot() -> str | None:
    return next((slot for slot in _SLOTS if state.WAITING.of(slot).get()), None)


def can_undo() -> bool:
    """Return whether there is an action to undo."""
    return len(state.HISTORY.get().past) > 1 or _waiting_slot() is not None


def can_redo() -> bool:
    """Return whether an action was undone, and nothing has been done since."""
    return bool(state.HISTORY.get().future or state.UNDONE_WAITING.get())


def _go_to(moment: Moment) -> None:
    put(moment.study(study()))
    state.WORK.set(moment.work)
    _drop_questions(_SLOTS)


def undo() -> None:
    """Go back one action. A table or an edit that still waits is the last action."""
    if slot := _waiting_slot():
        arrival = state.WAITING.of(slot).take()
        state.UNDONE_WAITING.set((slot, arrival) if arrival else None)
        state.HISTORY.get().future.clear()
    elif can_undo():
        _go_to(state.HISTORY.get().undo())


def redo() -> None:
    """Do again the last action that was undone."""
    if state.HISTORY.get().future:
        _go_to(state.HISTORY.get().redo())
    elif undone := state.UNDONE_WAITING.take():
        slot, arrival = undone
        state.WAITING.of(slot).set(arrival)


def mark_saved() -> None:
    """Note that the present study has been saved."""
    state.SAVED.set(study())


def has_unsaved_work() -> bool:
    """Return whether the study differs from the one last saved or opened."""
    saved = state.SAVED.get()
    return saved is None or differ(saved, study())


def has_work() -> bool:
    """Return whether the study is anything but an untouched example."""
    key = example_key(study())
    if key is None:
        return True
    example = example_study(key)
    return study().schedule != example.schedule or differ(example, study().with_record(example.record))

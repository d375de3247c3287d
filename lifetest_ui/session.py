"""One browser's study. It lives under its own session key, because Streamlit forgets widgets between pages."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields, replace
from typing import Any

import streamlit as st

from lifetest_core import Study
from lifetest_ui.settings import changed
from lifetest_ui.views.analysis import Analysis, Progress
from lifetest_ui.views.sources import example_study

_UNTIED = ("view.presenting", "pair.", "lot.", "typed.", "demo.", "view.used.two", "view.used.demo")
"""Settings that do not belong to one data set, and so outlast it."""


def study() -> Study:
    """Return the study. A new session starts on the vacuum tubes."""
    if "study" not in st.session_state:
        st.session_state["study"] = st.session_state["saved"] = example_study("tubes")
    return st.session_state["study"]


@contextmanager
def _working(label: str) -> Iterator[Progress]:
    area = st.session_state.get("progress area")
    if area is None:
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
    return Analysis(study(), st.session_state.setdefault("memory", {}), _working)


def update(changes: Mapping[str, Any]) -> None:
    """Change some settings."""
    st.session_state["study"] = changed(study(), changes)


def keep_for_undo() -> None:
    """Keep unsaved work that is about to be replaced, so that none is lost by a slip."""
    if has_unsaved_work():
        st.session_state["previous"] = study()


def adopt(new: Study, *, whole: bool = False) -> None:
    """Make another study the current one. Unless it comes `whole`, settings that are not tied to the data stay."""
    old = study()
    keep_for_undo()
    kept = {} if whole else {key: value for key, value in old.settings.items() if key.startswith(_UNTIED)}
    st.session_state["study"] = replace(new, settings={**kept, **new.settings})
    for slot in ("data", "lot", "pair") if whole else ("data",):
        st.session_state.pop(f"draft {slot}", None)


def load_example(key: str) -> None:
    """Replace the data with an example."""
    clean = not has_unsaved_work()
    adopt(example_study(key))
    if clean:
        mark_saved()


def undo() -> None:
    """Go back to the study that was last replaced."""
    adopt(st.session_state.pop("previous"), whole=True)


def mark_saved() -> None:
    """Note that the present study has been saved."""
    st.session_state["saved"] = study()


def has_unsaved_work() -> bool:
    """Return whether the study differs from the one last saved or opened, in more than what is being looked at."""
    now, saved = study(), st.session_state.get("saved", study())
    if now.data is not saved.data:
        return True
    own = [[getattr(s, f.name) for f in fields(s) if f.name not in ("data", "settings")] for s in (now, saved)]
    settings = [{key: value for key, value in s.settings.items() if not key.startswith("view.")} for s in (now, saved)]
    return own[0] != own[1] or settings[0] != settings[1]

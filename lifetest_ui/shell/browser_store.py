"""Keeping the study in the user's own browser, so that a reload, a closed tab or a restarted server loses nothing.

The server keeps nothing. A new session first asks the browser for what it holds, and then sends it each change.
assets/browser_store.js is the other half.
"""

from __future__ import annotations

import base64
import datetime
import json
import secrets
import time
import zlib
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

import lifetest_core as lt
from lifetest_core.study import saved
from lifetest_core.study.source import Source
from lifetest_ui.analysis.sources import opened
from lifetest_ui.markup import markdown
from lifetest_ui.shell import session, state
from lifetest_ui.shell.assets import asset
from lifetest_ui.shell.history import differ, size_of

_MOST_CHARACTERS = 2_000_000
"""A browser gives a site about five million characters, and there should be room for two studies."""
_MOST_UNPACKED = 64 * 1024**2
_MOST_PACKED = 20 * 1024**2
"""Tables larger than this would not pack small enough, so no time is spent on trying."""
_TOO_LARGE = "This study is too large to keep in the browser, so a reload would lose it. Use “Save study”."
_NO_ROOM = "This browser has no room for the study, or allows no storage, so a reload would lose it. Use “Save study”."


def _token() -> str:
    return secrets.token_hex(8)


@dataclass(frozen=True)
class Sent:
    """The study that was last sent to the browser."""

    work: str
    name: str
    is_unsaved: bool
    is_kept: bool


@dataclass
class BrowserStore:
    """What has been agreed with the browser. `question` is answered once, with the slot or the work `wanted`."""

    question: str = field(default_factory=_token)
    is_answered: bool = False
    wanted: str = ""
    others: list[dict[str, Any]] = field(default_factory=list)
    sent: Sent | None = None
    restored: str | None = None
    """The work that began with the study that the browser gave back."""
    set_aside: tuple[str, str] = ("", "")
    """The work that took over from unsaved work, and the name of that."""
    forget: str = ""
    trouble: str = ""
    untouched: lt.Study | None = None
    """A study that is not worth keeping: the first example, before any change."""
    tables: tuple[list[Source], str] | None = None
    """The tables that were last packed, and their packed text."""
    packed: tuple[lt.Study, str] | None = None
    """The study that was last packed, and its packed text."""


def _store() -> BrowserStore:
    if (store := state.BROWSER_STORE.get()) is None:
        store = BrowserStore()
        state.BROWSER_STORE.set(store)
    return store


def _pack(entries: dict[str, Any]) -> str:
    content = json.dumps(entries, ensure_ascii=False).encode(errors="replace")
    return base64.b64encode(zlib.compress(content, 1)).decode()


def _unpack(part: str) -> Any:
    content = zlib.decompressobj().decompress(base64.b64decode(part), _MOST_UNPACKED)
    return json.loads(content)


def _packed(store: BrowserStore, study: lt.Study) -> str:
    """Return a study file's entries in two packed parts, its tables and the rest, or nothing if it is too large."""
    tables = list(study.record.tables.values())
    if sum(map(size_of, tables)) > _MOST_PACKED:
        return ""
    if not store.tables or list(map(id, store.tables[0])) != list(map(id, tables)):  # they are slow to write
        store.tables = (tables, _pack({"tables": saved.tables_entry(study.record)}))
    if not store.packed or store.packed[0] is not study:
        store.packed = (study, f"{store.tables[1]} {_pack(saved.other_entries(vars(study)))}")
    _, text = store.packed
    return text if len(text) <= _MOST_CHARACTERS else ""


def unpacked(text: str) -> lt.Study:
    """Return the study that a browser kept. With study format 2, the first part held the entry "data" instead."""
    try:
        large, rest = map(_unpack, text.split())
        name = "tables" if "tables" in large else "data"
        return opened(json.dumps({**rest, name: large[name]}))
    except (*saved.DAMAGE, zlib.error, RecursionError):
        raise lt.DataError(
            "The study that this browser kept is damaged, or from a newer LifeTest. Open its study file."
        ) from None


def _take_answer() -> None:
    store = _store()
    answer = state.widget("keeper").get().get("answer")
    if not isinstance(answer, dict) or answer.get("question") != store.question or store.is_answered:
        return
    store.is_answered = True
    store.others = list(answer.get("others") or [])
    state.FRAGMENT.set(str(answer.get("fragment") or ""))
    if answer.get("too_large"):
        state.REFUSAL.set(
            f"“{answer['too_large']}” was too large to keep in the browser. Open its study file, or upload its table "
            f"again."
        )
    try:
        if answer.get("study"):
            session.adopt(unpacked(answer["study"]), whole=True)
            store.restored = state.WORK.get()
            if not answer.get("unsaved", True):
                session.mark_saved()
            return
    except lt.DataError as error:
        state.REFUSAL.set(str(error))
    if store.wanted and not answer.get("study"):
        state.REFUSAL.set("This browser no longer holds that study. It had to make room for newer work.")
    store.untouched = None if store.wanted else session.study()


def _note_the_work(store: BrowserStore, now: Sent) -> None:
    """If the study is other work than was last sent, list any unsaved work that the browser now sets aside."""
    last = store.sent
    store.sent = now
    if last is None or last.work == now.work:
        return
    store.others = [other for other in store.others if other["slot"] != now.work]  # Undo has come back to it
    if last.is_unsaved and last.is_kept and not store.trouble:
        store.others.insert(0, {"slot": last.work, "name": last.name, "time": 1000 * time.time()})
        store.set_aside = (now.work, last.name)


def set_aside() -> str:
    """Return the name of the unsaved work that the present study took over from, until the user moves on."""
    work, name = _store().set_aside
    history = state.HISTORY.get().past
    has_moved_on = len(history) > 1 and history[-2].work == work
    return name if work == state.WORK.get() and not has_moved_on else ""


def _note_trouble() -> None:
    _store().trouble = _NO_ROOM if state.widget("keeper").get().get("failed") else ""


def exchange() -> None:
    """Record the study, and send it to the browser. A new session asks for the one kept there, and waits."""
    store = _store()
    study = session.study()
    has_browser = st.context.url is not None
    if store.is_answered or not has_browser:
        session.record()
    if not has_browser:
        return
    message: dict[str, Any] = {"question": store.question, "forget": store.forget}
    if not store.is_answered:
        message |= {"asks": True, "wanted": store.wanted}
    elif store.untouched is None or differ(store.untouched, study):
        store.untouched = None
        packed = _packed(store, study)
        work = state.WORK.get()
        is_unsaved = session.has_unsaved_work() and session.has_work()
        message |= {"study": packed, "name": study.name, "work": work, "unsaved": is_unsaved}
        message["restored"] = store.restored == work
        _note_the_work(store, Sent(work, study.name, is_unsaved, bool(packed)))
    keeper = st.components.v2.component("lifetest_keeper", js=asset("browser_store.js"))
    keeper(
        key="keeper",
        data=message,
        on_answer_change=_take_answer,
        on_failed_change=_note_trouble,
        on_back_change=lambda: None,
    )
    if not store.is_answered:
        st.stop()


def trouble() -> str:
    """Return why the study is not kept, or nothing."""
    store = _store()
    if store.is_answered and not _packed(store, session.study()):
        return _TOO_LARGE
    return store.trouble


def _start_afresh() -> None:
    session.start_afresh()
    state.BROWSER_STORE.set(BrowserStore(is_answered=True, forget=_token(), untouched=session.study()))


def _ask_for(slot: str) -> None:
    state.BROWSER_STORE.set(BrowserStore(wanted=slot))


def offers() -> None:
    """Offer the other studies that this browser holds, and to forget them all."""
    for other in _store().others:
        zone = datetime.timezone(-datetime.timedelta(minutes=st.context.timezone_offset or 0))
        day = datetime.datetime.fromtimestamp(other["time"] / 1000, zone)
        st.button(
            markdown(f"{other['name'][:50]}, kept {day:%d %b %H:%M}"),
            key=f"kept {other['slot']}",
            on_click=_ask_for,
            args=(other["slot"],),
            type="tertiary",
            icon=":material/history:",
        )
    st.button("Start afresh", on_click=_start_afresh, icon=":material/delete:")
    st.caption("Your work is kept in this browser only. Starting afresh forgets all of it, and cannot be undone.")

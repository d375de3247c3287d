"""Keeping the study in the user's own browser, so that a reload, a closed tab or a restarted server loses nothing.

The server keeps nothing. A new session first asks the browser for what it holds, and then sends it each change.
assets/keeping.js is the other half.
"""

from __future__ import annotations

import base64
import datetime
import secrets
import zlib
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

import lifetest_core as lt
from lifetest_ui import session, state
from lifetest_ui.assets import asset
from lifetest_ui.markup import markdown
from lifetest_ui.views.sources import with_tables_checked

MOST_KEPT_ROWS, _MOST_CHARACTERS = 200_000, 2_000_000
"""A browser gives a site about five million characters, and there should be room for two studies."""
_MOST_UNPACKED = 64 * 1024**2
_NO_ROWS = lt.LifeData.from_times([1.0])
_TOO_LARGE = "This study is too large to keep in the browser, so a reload would lose it. Use “Save study”."
_NO_ROOM = "This browser has no room for the study, or allows no storage, so a reload would lose it. Use “Save study”."


def _token() -> str:
    return secrets.token_hex(8)


@dataclass
class Keeping:
    """What has been agreed with the browser. `question` is answered once, with the study in the slot `wanted`."""

    question: str = field(default_factory=_token)
    is_answered: bool = False
    wanted: str = ""
    others: list[dict[str, Any]] = field(default_factory=list)
    forget: str = ""
    trouble: str = ""
    untouched: lt.Study | None = None
    """A study that is not worth keeping: the first example, before any change."""
    rows: tuple[lt.LifeData, str] | None = None
    packed: tuple[lt.Study, str] | None = None


def _keeping() -> Keeping:
    if (keeping := state.KEEPING.get()) is None:
        keeping = Keeping()
        state.KEEPING.set(keeping)
    return keeping


def _pack(study: lt.Study) -> str:
    return base64.b64encode(zlib.compress(study.to_json().encode(errors="replace"), 1)).decode()


def _packed(keeping: Keeping, study: lt.Study) -> str:
    """Return the study as two packed study files, its rows and the rest, or nothing if it is too large."""
    if len(study.data.counts) > MOST_KEPT_ROWS:
        return ""
    if not keeping.rows or keeping.rows[0] is not study.data:  # the rows seldom change, and are slow to write
        keeping.rows = (study.data, _pack(lt.Study(data=study.data)))
    if not keeping.packed or keeping.packed[0] is not study:
        keeping.packed = (study, f"{keeping.rows[1]} {_pack(replace(study, data=_NO_ROWS))}")
    return keeping.packed[1] if len(keeping.packed[1]) <= _MOST_CHARACTERS else ""


def _unpacked(text: str) -> lt.Study:
    rows, rest = (
        lt.Study.from_json(zlib.decompressobj().decompress(base64.b64decode(part), _MOST_UNPACKED))
        for part in text.split()
    )
    return with_tables_checked(replace(rest, data=rows.data))


def _take_answer() -> None:
    keeping, answer = _keeping(), state.widget("keeper").get().get("answer")
    if not isinstance(answer, dict) or answer.get("question") != keeping.question or keeping.is_answered:
        return
    keeping.is_answered, keeping.others = True, list(answer.get("others") or [])
    if answer.get("too_large"):
        state.REFUSAL.set(
            f"“{answer['too_large']}” was too large to keep in the browser. Open its study file, or upload its table "
            f"again."
        )
    try:
        if answer.get("study"):
            session.adopt(_unpacked(answer["study"]), whole=True)
            return
    except (ValueError, zlib.error):  # our own errors are ValueErrors too
        state.REFUSAL.set("The study that this browser kept is damaged, or from a newer LifeTest. Open its study file.")
    keeping.untouched = None if keeping.wanted else session.study()


def _note_trouble() -> None:
    _keeping().trouble = _NO_ROOM if state.widget("keeper").get().get("failed") else ""


def exchange() -> None:
    """Record the study, and send it to the browser. A new session asks for the one kept there, and waits."""
    keeping, study, has_browser = _keeping(), session.study(), st.context.url is not None
    if keeping.is_answered or not has_browser:
        session.record()
    if not has_browser:
        return
    message: dict[str, Any] = {"question": keeping.question, "forget": keeping.forget}
    if not keeping.is_answered:
        message |= {"asks": True, "wanted": keeping.wanted}
    elif keeping.untouched is None or session.can_undo():
        keeping.untouched = None
        message |= {"study": _packed(keeping, study), "name": study.name}
    keeper = st.components.v2.component("lifetest_keeper", js=asset("keeping.js"))
    keeper(
        key="keeper",
        data=message,
        on_answer_change=_take_answer,
        on_failed_change=_note_trouble,
        on_back_change=lambda: None,
    )
    if not keeping.is_answered:
        st.stop()


def trouble() -> str:
    """Return why the study is not kept, or nothing."""
    keeping = _keeping()
    return keeping.trouble if not keeping.is_answered or _packed(keeping, session.study()) else _TOO_LARGE


def _start_afresh() -> None:
    session.start_afresh()
    state.KEEPING.set(Keeping(is_answered=True, forget=_token(), untouched=session.study()))


def _ask_for(slot: str) -> None:
    state.KEEPING.set(Keeping(wanted=slot))


def offers() -> None:
    """Offer the other studies that this browser holds, and to forget them all."""
    for other in _keeping().others:
        day = datetime.datetime.fromtimestamp(
            other["time"] / 1000, datetime.timezone(-datetime.timedelta(minutes=st.context.timezone_offset or 0))
        )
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

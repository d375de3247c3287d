"""The three ways in, the question that a table waits on, and the account of how it was read."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import PurePath

import streamlit as st

from lifetest_core.study.source import Source
from lifetest_core.tables.problems import MAX_BYTES, NO_SURVIVORS, BadRowsError, QuestionError
from lifetest_core.text import listed
from lifetest_ui.analysis.sources import kept_table
from lifetest_ui.markup import markdown
from lifetest_ui.shell import session, state
from lifetest_ui.shell.intake import arrivals, cells, purpose, questions, roles, slots, typing_in
from lifetest_ui.shell.intake.arrivals import Purpose

_WAYS = ("Upload", "Paste", "Type")


def _tabs_key(slot: str) -> str:
    """Return the key of the ways in. It changes with each table, since only new tabs open at the first in a browser."""
    return f"ways {slot} {state.UPLOADS.of(slot).get()}"


def _queue(slot: str, sources: Sequence[Source], unit: str | None = None) -> None:
    """Leave tables for the page itself to read, where progress can be shown."""
    state.QUEUED.of(slot).set((sources, unit))


def read_queued(slot: str) -> None:
    """Read the tables that were just entered, if any, and start the page again with them."""
    if queued := state.QUEUED.of(slot).get():
        slots.bring(slot, *queued)
        state.QUEUED.of(slot).forget()
        if is_typing(slot):  # the table now has its own grid
            state.UPLOADS.of(slot).set(state.UPLOADS.of(slot).get() + 1)
        st.rerun()


def _upload(slot: str) -> None:
    uploads = state.UPLOADS.of(slot)
    key = f"file {slot} {uploads.get()}"

    def take() -> None:
        if given := state.widget(key).get():
            files = given if isinstance(given, list) else [given]
            _queue(slot, [Source(file.getvalue(), PurePath(file.name).stem) for file in files])
            uploads.set(uploads.get() + 1)  # an empty box takes its place, so that the next upload is only new files

    st.file_uploader(
        "CSV, text, xlsx, xls or ods, in any usual layout" + (". One file, or several" if slot == "data" else ""),
        accept_multiple_files=slot == "data",
        key=key,
        on_change=take,
        max_upload_size=MAX_BYTES // 1024**2,
    )


def _paste(slot: str) -> None:
    def take() -> None:
        _queue(slot, [Source(state.widget(f"paste {slot}").get().encode(errors="replace"), "Pasted table")])

    with st.form(f"paste form {slot}", border=False):
        st.text_area("Paste a table, with its header", key=f"paste {slot}", height=130, persist_state="session")
        st.form_submit_button("Read the pasted table", on_click=take)


def is_typing(slot: str) -> bool:
    """Return whether the grid for typing is open. The table in use then stays out of sight."""
    tabs = state.widget(_tabs_key(slot))
    return tabs.is_set and tabs.get() == "Type"


def ways_in(slot: str) -> None:
    """Draw upload, paste and type."""
    upload, paste, typing = st.tabs(_WAYS, key=_tabs_key(slot), on_change="rerun")
    with upload:
        _upload(slot)
    with paste:
        _paste(slot)
    if typing.open:
        with typing:
            typing_in.draw(slot, lambda source, unit: _queue(slot, [source], unit))


def asks_purpose() -> bool:
    """Return whether new tables wait to be told what they are to the study. One that is beyond repair is not asked."""
    arrival = slots.waiting()
    can_be_read = arrival and isinstance(arrival.draft.problem, QuestionError | BadRowsError | None)
    return bool(arrival and arrival.purpose is None and can_be_read)


def problem(slot: str) -> None:
    """Show the question or the faults that keep a table from being used."""
    with st.container(key=f"problem-{slot}"):
        arrival = slots.waiting(slot)
        draft = slots.current(slot)
        if not draft or not (arrival or draft.problem):
            return
        if arrival and slot == "data" and asks_purpose():
            purpose.ask(arrival)
        elif isinstance(draft.problem, QuestionError):
            questions.ask(slot, draft, draft.problem)
        elif draft.problem:
            st.error(markdown(str(draft.problem)))
        elif arrival and arrival.refusal:
            st.error(markdown(arrival.refusal))
        elif arrival and (question := arrivals.unit_question(session.study(), arrival)):
            purpose.ask_unit(arrival, question)
        if not arrival:
            return
        what = (
            f"This change of “{draft.source.name}”" if arrival.purpose is Purpose.REVISED else f"“{draft.source.name}”"
        )
        if not draft.problem and len(arrival.drafts) > 1:
            what = f"Each of {listed(f'“{x.source.name}”' for x in arrival.drafts)}"
        with st.container(horizontal=True, vertical_alignment="center"):
            text = f"{what} is not in use yet. The results are still those of the last good table."
            st.caption(markdown(text), width="content")
            st.button("Discard", key=f"discard {slot}", on_click=slots.discard, args=(slot,), type="tertiary")


def account(slot: str) -> None:
    """Say how the table in use was read."""
    draft = slots.current(slot)
    a = session.analysis()
    if not draft or not (reading := draft.reading) or slots.waiting(slot):
        return
    data = a.study.data if slot == "data" else reading.data
    cycle = a.study.schedule if reading.cycle and slot == "data" else None
    words = [
        f"Layout: {reading.layout}" + (f", on the {cycle.describe(a.unit)} (set in the sidebar)." if cycle else ".")
    ]
    if slot != "pair" and draft.kind.has_a_row_each:
        words.append(f"Censoring scheme: {data.scheme}.")
    is_answered = slot == "data" and NO_SURVIVORS not in data.notes and len(a.study.record.tables) == 1
    words += [
        x for x in (reading.remarks if reading.headers else reading.notes) if x != NO_SURVIVORS or not is_answered
    ]
    st.caption(markdown(" ".join(words)))
    if slot == "data" and (remarks := a.study.record.remarks):
        st.info(markdown("\n".join(remarks)))
    if slot == "data" and (old := kept_table(a.study, slot)):
        st.warning("This study's table now reads differently from when it was saved. The saved rows are still in use.")
        st.button("Bring in the table", on_click=_queue, args=(slot, [old]))


def left_out(slot: str) -> None:
    """List the rows that were not read as data, and say if the grid's ages are in another unit than the answers."""
    draft = slots.current(slot)
    if not draft or not draft.reading:
        return
    lines = list(draft.reading.left_out)
    scale = session.study().record.scale if slot == "data" and not slots.waiting() else 1
    if draft.source.factor * scale != 1:
        lines.append("The grid shows the table as you gave it. Its ages are converted after they are read.")
    if lines:
        st.caption(markdown("\n".join(lines)))


def whole(slot: str) -> None:
    """Draw everything for a table that is not the study's own."""
    ways_in(slot)
    if is_typing(slot):
        return
    account(slot)
    roles.columns(slot)
    roles.filters(slot)
    cells.table(slot, 250)
    left_out(slot)
    questions.choices(slot)

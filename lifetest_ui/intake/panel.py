"""The three ways in, and the table that was read."""

from __future__ import annotations

from pathlib import PurePath

import streamlit as st

from lifetest_core.helpers.tables import MAX_BYTES, MAX_EDITABLE, Grid, QuestionError
from lifetest_ui import session, state
from lifetest_ui.intake import drafts, questions, roles, templates
from lifetest_ui.intake.editor import grid_editor
from lifetest_ui.markup import file_name, markdown
from lifetest_ui.views.sources import Source


def _queue(slot: str, source: Source) -> None:
    """Leave a table for the page itself to read, where progress can be shown."""
    state.QUEUED.of(slot).set(source)


def read_queued(slot: str) -> None:
    """Read the table that was just entered, if any, and start the page again with it."""
    if source := state.QUEUED.of(slot).get():
        drafts.bring(slot, source)
        state.QUEUED.of(slot).forget()
        st.rerun()


def _upload(slot: str) -> None:
    def take() -> None:
        if file := state.widget(f"file {slot}").get():
            _queue(slot, Source(file.getvalue(), PurePath(file.name).stem))

    st.file_uploader(
        "CSV, text, xlsx, xls or ods, in any usual layout",
        key=f"file {slot}",
        on_change=take,
        max_upload_size=MAX_BYTES // 1024**2,
    )


def _paste(slot: str) -> None:
    with st.form(f"paste form {slot}", border=False):
        st.text_area("Paste a table, with its header", key=f"paste {slot}", height=130, persist_state="session")
        st.form_submit_button(
            "Read the pasted table",
            on_click=lambda: _queue(
                slot, Source(state.widget(f"paste {slot}").get().encode(errors="replace"), "Pasted table")
            ),
        )


def _type(slot: str) -> None:
    offered, typed = templates.FOR_SLOT[slot], state.TYPED.of(slot).get()
    with st.container(horizontal=True, vertical_alignment="center"):
        name = next(iter(offered))
        if len(offered) > 1:
            name = st.selectbox(
                "How did the test end?",
                list(offered),
                format_func=lambda x: x[0].upper() + x[1:],
                key=f"template {slot}",
                width=220,
                persist_state="session",
            )
        template = offered[name]
        st.image(template.diagram(), width=200)
        st.caption(
            f"{template.meaning} In the diagram × is a failure and ○ a survivor. Type over the sample rows.",
            width="stretch",
        )
    grid_editor(
        f"typing {slot} {name.replace(' ', '-')}",
        typed.get(name, template.grid),
        lambda grid: typed.update({name: grid}),
        285,
    )
    with st.container(horizontal=True):
        options = {"scheme": template.scheme} if template.scheme else {}
        st.button(
            "Use the typed table",
            key=f"use typed {slot}",
            type="primary",
            on_click=lambda: _queue(slot, Source(typed.get(name, template.grid), "Typed table", options)),
        )
        st.download_button(
            "Template",
            template.csv + "\n",
            f"{file_name('template', name)}.csv",
            "text/csv",
            key=f"template file {slot}",
            on_click="ignore",
            icon=":material/download:",
        )


def ways_in(slot: str) -> None:
    """Draw upload, paste and type."""
    for tab, way in zip(
        st.tabs(["Upload", "Paste", "Type"], key=f"ways {slot}", on_change="rerun"),
        (_upload, _paste, _type),
        strict=True,
    ):
        if tab.open or way is not _type:
            with tab:
                way(slot)


def problem(slot: str) -> None:
    """Show the question or the faults that keep a table from being read."""
    with st.container(key=f"problem-{slot}"):
        draft = drafts.current(slot)
        if not draft or not draft.problem:
            return
        if isinstance(draft.problem, QuestionError):
            questions.ask(slot, draft, draft.problem)
        else:
            st.error(markdown(str(draft.problem)))
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(
                markdown(
                    f"“{draft.source.name}” is not in use yet. The results are still those of the last good table."
                ),
                width="content",
            )
            st.button("Discard", key=f"discard {slot}", on_click=drafts.discard, args=(slot,), type="tertiary")


def table(slot: str, height: int = 330) -> None:
    """Show the table for editing, or the first rows of a large one."""
    if (draft := drafts.current(slot)) is None:
        return

    def on_edit(grid: Grid) -> None:
        if now := drafts.current(slot):
            drafts.revise(slot, now.as_grid(grid), edition=now.edition)

    if draft.grid:
        grid_editor(f"grid {slot} {draft.edition}", draft.grid, on_edit, height)
    elif draft.reading:
        st.dataframe(draft.reading.data.to_frame().head(200), hide_index=True, height=height)
        st.caption(f"The first rows, as read. Tables of up to {MAX_EDITABLE:,} rows can be edited here.")


def account(slot: str) -> None:
    """Say how the table was read."""
    if not (draft := drafts.current(slot)) or not (reading := draft.reading):
        return
    cycle = f", on the {reading.cycle.describe(session.analysis().unit)} (set in the sidebar)" if reading.cycle else ""
    scheme = "" if slot == "pair" else f" Censoring scheme: {reading.data.scheme}."
    remarks = reading.remarks if reading.headers else reading.notes
    st.caption(markdown(" ".join([f"Layout: {reading.layout}{cycle}.{scheme}", *remarks])))
    if slot == "data" and draft.is_copy:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption("Taken as a corrected copy: the model, names and pinned scenarios were kept.", width="content")
            st.button("It is another test: start anew", on_click=drafts.start_anew, type="tertiary")
    if slot == "data" and draft.source.options.get("settled") and reading.data != session.study().data:
        st.warning("This table now reads differently from when the study was saved. The saved rows are still in use.")
        st.button("Use the new reading", on_click=drafts.answer, args=(slot, {}))


def left_out(slot: str) -> None:
    """List the rows that were not read as data."""
    if (draft := drafts.current(slot)) and draft.reading and draft.reading.headers:
        st.caption(markdown("\n".join(draft.reading.left_out) or "No row was left out."))


def whole(slot: str) -> None:
    """Draw everything for a table that is not the study's own."""
    ways_in(slot)
    account(slot)
    roles.columns(slot)
    roles.filters(slot)
    table(slot, 250)
    left_out(slot)
    if draft := drafts.current(slot):
        questions.choices(slot, draft)

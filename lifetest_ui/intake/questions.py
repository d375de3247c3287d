"""What the page asks when a table is ambiguous, and the choices about a table that has been read."""

from __future__ import annotations

import datetime
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

import lifetest_core as lt
from lifetest_core.data.schemes import Scheme
from lifetest_core.tables.headers import ROLES
from lifetest_core.tables.problems import QuestionError
from lifetest_ui.intake import drafts
from lifetest_ui.intake.drafts import Draft
from lifetest_ui.markup import markdown
from lifetest_ui.views.words import HELP

_PREVIEW_BYTES = 2_000_000


def _preview(slot: str, draft: Draft, options: dict[str, Any]) -> str:
    source = replace(draft.source, options={**draft.source.options, **options})
    lead = ""
    if isinstance(source.content, bytes) and len(source.content) > _PREVIEW_BYTES:
        source, lead = (
            replace(source, content=source.content[:_PREVIEW_BYTES].rpartition(b"\n")[0]),
            "In the first rows, ",
        )
    try:
        return lead + source.read(pairs=slot == "pair").data.describe()
    except QuestionError as error:
        return f"One more question follows: {error.question}"
    except lt.LifeTestError as error:
        return "No preview for so large a file." if lead else " ".join(str(error).split("\n")[:2])


def map_columns(slot: str, headers: Sequence[str], roles: Mapping[str, str], edition: int) -> None:
    """Let the user say what each column holds."""
    offered = ["time_a", "time_b", "time_on_test", "count", "group"]
    if slot != "pair":
        offered = [role for role in ROLES if role not in offered[:3]] + [
            f"{kind}_{part}" for part in (1, 2, 3) for kind in ("failed", "removed")
        ]
    given = {header: role for role, header in roles.items()}
    offered = ["not used", *dict.fromkeys([*offered, *roles])]
    with st.form(f"columns {slot} {edition}", border=False):
        with st.container(horizontal=True):
            keys = {header: f"role {slot} {edition} {i}" for i, header in enumerate(headers)}
            for header, key in keys.items():
                st.selectbox(
                    markdown(header), offered, offered.index(given.get(header, "not used")), key=key, width=170
                )

        def apply() -> None:
            chosen = [
                (st.session_state[key], header) for header, key in keys.items() if st.session_state[key] != "not used"
            ]
            if len(dict(chosen)) < len(chosen):
                st.session_state["refusal"] = "Two columns were given the same role. Give each role to one column."
            else:
                drafts.answer(slot, {"columns": dict.fromkeys(offered[1:]) | dict(chosen)})

        st.form_submit_button("Use these columns", on_click=apply)


def _free_answer(slot: str, question: QuestionError, edition: int) -> None:
    argument, key = question.argument, f"answer {slot} {edition}"
    with st.form(key, border=False):
        if argument == "end_of_test":
            st.date_input(
                "End of the test", "today", datetime.date(1900, 1, 1), datetime.date(2200, 1, 1), key=f"{key} 0"
            )
        elif argument == "cycle":
            for i, (column, name) in enumerate(zip(st.columns(len(question.headers)), question.headers, strict=True)):
                column.number_input(name, 0.0, value=None, format="%.10g", key=f"{key} {i}")
        else:
            st.text_input("Units in each batch", placeholder="25 25 25 25, or one number for all", key=f"{key} 0")

        def apply() -> None:
            given = [st.session_state[f"{key} {i}"] for i in range(len(question.headers) or 1)]
            if argument == "batch_sizes":
                drafts.answer(slot, {argument: re.findall(r"[^\s,;]+", given[0])})
            elif all(given):
                drafts.answer(slot, {argument: given if argument == "cycle" else given[0].isoformat()})

        st.form_submit_button("Read the table", on_click=apply)


def ask(slot: str, draft: Draft, question: QuestionError) -> None:
    """Put one question, with a preview of each reading."""
    st.warning(markdown(question.question), icon=":material/help:")
    for i, (label, options) in enumerate(question.options[:12]):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(markdown(label), key=f"option {slot} {i}", on_click=drafts.answer, args=(slot, options))
            st.caption(markdown(_preview(slot, draft, options)), width="stretch")
    if question.options:
        return
    if question.argument == "columns":
        map_columns(slot, question.headers, {}, draft.edition)
    else:
        _free_answer(slot, question, draft.edition)


def _option(
    slot: str, draft: Draft, argument: str, label: str, options: Mapping[Any, str], value: Any, help: str | None = None
) -> None:
    key = f"{argument} {slot} {draft.edition}"
    index = list(options).index(value) if value in options else 0
    st.selectbox(
        label,
        list(options),
        index,
        options.__getitem__,
        key,
        help,
        lambda: drafts.answer(slot, {argument: st.session_state[key] or None}),
        width=230,
    )


def _survivors(slot: str, draft: Draft) -> None:
    options, key = draft.source.options, f"survivors {slot} {draft.edition}"
    with st.form(key, border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        st.number_input(
            "Units on test",
            1,
            10**15,
            options.get("n_units"),
            key=f"{key} n",
            placeholder="as in the table",
            width=170,
            help="Those that are not in the table survived.",
        )
        st.number_input(
            "Stopped at",
            value=options.get("stopped_at"),
            format="%.10g",
            key=f"{key} t",
            placeholder="the last failure",
            width=170,
        )
        st.form_submit_button(
            "Add the survivors",
            on_click=lambda: drafts.answer(
                slot,
                {"n_units": st.session_state[f"{key} n"], "stopped_at": st.session_state[f"{key} t"], "scheme": None},
            ),
        )


def choices(slot: str, draft: Draft) -> None:
    """Draw the choices that change how a table is read. They stay on offer when one has been refused."""
    reading, options = draft.reading, draft.source.options
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if slot == "data" and (reading or options.get("scheme")):
            found = (
                f"Recognised: {reading.data.scheme}"
                if reading and not options.get("scheme")
                else "Recognise from the rows"
            )
            _option(
                slot,
                draft,
                "scheme",
                "Censoring scheme",
                {"": found, **{str(s): s[0].upper() + s[1:] for s in Scheme}},
                options.get("scheme"),
                HELP["censoring"],
            )
        if reading and len(reading.sheets) > 1:
            _option(slot, draft, "sheet", "Sheet", {name: name for name in reading.sheets}, reading.sheet)
        if reading and len(reading.groups) > 1:
            _option(
                slot,
                draft,
                "group",
                "Group",
                {"": "All, pooled", **{name: name for name in reading.groups[:500] if name}},
                options.get("group"),
            )
        if reading and reading.other_failed_code is not None:
            st.button(
                markdown(f"Switch: read “{reading.other_failed_code}” as failed"),
                on_click=drafts.answer,
                args=(slot, {"failed_code": reading.other_failed_code}),
                key=f"switch {slot}",
            )
    if slot != "pair" and (reading or options.get("n_units") or options.get("stopped_at")):
        all_failed = not reading or reading.data.n_failures == reading.data.n_units or bool(options.get("n_units"))
        with st.expander("More units were on test than the table shows", expanded=all_failed):
            _survivors(slot, draft)
    if reading or isinstance(draft.source.content, bytes):
        with st.expander("Map the columns by hand"):
            if isinstance(draft.source.content, bytes):
                marks = {
                    "": "Found from the text",
                    ",": "Comma",
                    ";": "Semicolon",
                    "\t": "Tab",
                    " ": "Spaces",
                    "\x1f": "None: one column",
                }
                _option(slot, draft, "delimiter", "Delimiter", marks, options.get("delimiter"))
            if not (isinstance(draft.problem, QuestionError) and draft.problem.argument == "columns") and (
                reading or draft.grid
            ):
                map_columns(
                    slot,
                    reading.headers if reading else draft.grid.headers if draft.grid else (),
                    reading.columns if reading else {},
                    draft.edition,
                )

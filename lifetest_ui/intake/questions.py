"""What the page asks when a table is ambiguous, and the choices about a table that has been read."""

from __future__ import annotations

import datetime
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

import lifetest_core as lt
from lifetest_core.helpers.tables import CODE_PAGES, QuestionError, Scheme, is_workbook
from lifetest_ui import state
from lifetest_ui.intake import drafts, roles
from lifetest_ui.intake.drafts import Draft
from lifetest_ui.markup import markdown
from lifetest_ui.views.words import HELP

_PREVIEW_BYTES = 2_000_000
_DELIMITERS = {
    "": "Found from the text",
    ",": "Comma",
    ";": "Semicolon",
    "\t": "Tab",
    " ": "Spaces",
    "\x1f": "None: one column",
}


def _preview(slot: str, draft: Draft, options: dict[str, Any]) -> str | None:
    """Return what an answer would give, or None if the table cannot be read with it."""
    source = replace(draft.source, options={**draft.source.options, **options})
    lead = ""
    if isinstance(source.content, bytes) and len(source.content) > _PREVIEW_BYTES:
        source = replace(source, content=source.content[:_PREVIEW_BYTES].rpartition(b"\n")[0])
        lead = "In the first rows, "
    try:
        reading = source.read(pairs=slot == "pair")
    except QuestionError as error:
        return f"One more question follows: {error.question}"
    except lt.LifeTestError:
        return "No preview for so large a file." if lead else None
    data = reading.data
    kinds = ""
    if isinstance(data, lt.LifeData):
        kinds = "; failures in intervals" * data.has_intervals + "; late entry" * bool(data.entry.any())
    return f"{lead}{data.describe()}{kinds}{'. One more question follows.' * bool(reading.doubts)}"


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
            given = [state.widget(f"{key} {i}").get() for i in range(len(question.headers) or 1)]
            if argument == "batch_sizes":
                drafts.answer(slot, {argument: re.findall(r"[^\s,;]+", given[0])})
            elif all(given):
                drafts.answer(slot, {argument: given if argument == "cycle" else given[0].isoformat()})

        st.form_submit_button("Read the table", on_click=apply)


def ask(slot: str, draft: Draft, question: QuestionError) -> None:
    """Put one question, with a preview of each reading."""
    st.warning(markdown(question.question), icon=":material/help:")
    previews = [(label, options, _preview(slot, draft, options)) for label, options in question.options[:12]]
    # An answer that cannot work is not offered. If none can, each leads on to the rows that need correcting.
    offered = [answer for answer in previews if answer[2]] or previews
    for i, (label, options, preview) in enumerate(offered):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(markdown(label), key=f"option {slot} {i}", on_click=drafts.answer, args=(slot, options))
            st.caption(markdown(preview or "Some rows will then need correcting."), width="stretch")
    if question.options:
        return
    if question.argument == "columns":
        roles.role_form(slot, draft, question.headers)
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
        lambda: drafts.answer(slot, {argument: None if state.widget(key).get() == "" else state.widget(key).get()}),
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
                {
                    "n_units": state.widget(f"{key} n").get(),
                    "stopped_at": state.widget(f"{key} t").get(),
                    "scheme": None,
                },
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
        if reading and reading.shipping_age is not None:
            ages = {0.0: "0: shipped at its end", 0.5: "½: shipped all through it", 1.0: "1: shipped at its start"}
            _option(slot, draft, "shipping_age", "Age at the end of the shipping period", ages, reading.shipping_age)
            kinds = {False: "At some time in their period", True: "At its end, as in Weibull++"}
            _option(slot, draft, "exact_returns", "Returns failed", kinds, bool(options.get("exact_returns")))
        if (
            reading
            and len(reading.groups) > 1
            and (slot == "pair" or options.get("group") is not None or not reading.levels)
        ):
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
    if isinstance(draft.source.content, bytes) and not is_workbook(draft.source.content):
        with st.expander("Separator and encoding"), st.container(horizontal=True):
            _option(slot, draft, "delimiter", "Delimiter", _DELIMITERS, options.get("delimiter"))
            encodings = {"": "Found from the text", "utf-8": "UTF-8", **CODE_PAGES}
            _option(slot, draft, "encoding", "Encoding", encodings, options.get("encoding"))

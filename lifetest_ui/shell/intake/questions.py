"""What the page asks when a table is ambiguous, and the choices about a table that has been read."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

import lifetest_core as lt
from lifetest_core.data.histories import LIVES
from lifetest_core.data.schemes import Scheme
from lifetest_core.study import actions
from lifetest_core.study.editing import edited
from lifetest_core.tables.files.encodings import CODE_PAGES
from lifetest_core.tables.files.workbooks import is_workbook
from lifetest_core.tables.kinds.kind import FIRST_FAILURES
from lifetest_core.tables.problems import QuestionError
from lifetest_ui.analysis.glossary import HELP
from lifetest_ui.markup import markdown
from lifetest_ui.shell import session, state
from lifetest_ui.shell.intake import roles, slots
from lifetest_ui.shell.intake.drafts import Draft

_PREVIEW_BYTES = 2_000_000
_ASKED_OF_A_LOG = ("watched_to", "end_of_test", "in_service")
_KINDS = {
    "lives": "Lives",
    "repairs": "Repairs",
    FIRST_FAILURES: "First failures, as lives",
    "wear": "Readings of wear",
}
_OF_THE_FILE = ("sheet", "decimal", "delimiter", "encoding", "day_first", "leave_out")
_DATES = {"end_of_test": "End of the test", "in_service": "Date in service"}
_DELIMITERS = {
    "": "Found from the text",
    ",": "Comma",
    ";": "Semicolon",
    "\t": "Tab",
    " ": "Spaces",
    "\x1f": "None: one column",
}


def _preview(draft: Draft, options: dict[str, Any]) -> str | None:
    """Return what an answer would give, or None if the table cannot be read with it."""
    source = draft.source.answering(options)
    lead = ""
    if isinstance(source.content, bytes) and len(source.content) > _PREVIEW_BYTES and not draft.all_edits:
        source = replace(source, content=source.content[:_PREVIEW_BYTES].rpartition(b"\n")[0])
        lead = "In the first rows, "
    try:
        reading = edited(source, draft.all_edits)
    except QuestionError as error:
        return f"One more question follows: {error.question}"
    except lt.LifeTestError:
        return "No preview for so large a file." if lead else None
    data = reading.data
    kinds = ""
    if isinstance(data, lt.LifeData) and draft.answering(options).kind.has_a_row_each:
        if data.has_intervals:
            kinds += "; failures in intervals"
        if data.entry.any():
            kinds += "; late entry"
    more = ". One more question follows." if reading.doubts else ""
    return f"{lead}{data.describe()}{kinds}{more}"


def _free_answer(slot: str, question: QuestionError, edition: str) -> None:
    argument = question.argument
    key = f"reply {slot} {edition}"
    with st.form(key, border=False):
        if argument in _DATES:
            first = datetime.date(1900, 1, 1)
            last = datetime.date(2200, 1, 1)
            st.date_input(_DATES[argument], "today" if argument == "end_of_test" else None, first, last, key=f"{key} 0")
        elif argument == "watched_to":
            st.number_input("Or at this age", 0.0, value=None, format="%.10g", key=f"{key} 0", width=230)
        elif argument == "cycle":
            for i, (column, name) in enumerate(zip(st.columns(len(question.headers)), question.headers, strict=True)):
                column.number_input(name, 0.0, value=None, format="%.10g", key=f"{key} {i}")
        else:
            st.text_input("Units in each batch", placeholder="25 25 25 25, or one number for all", key=f"{key} 0")

        def apply() -> None:
            given = [state.widget(f"{key} {i}").get() for i in range(len(question.headers) or 1)]
            if argument == "batch_sizes":
                slots.answer(slot, {argument: re.findall(r"[^\s,;]+", given[0])})
            elif all(given) and argument in _DATES:
                slots.answer(slot, {argument: given[0].isoformat()})
            elif all(given):
                slots.answer(slot, {argument: given if argument == "cycle" else given[0]})

        st.form_submit_button("Read the table", on_click=apply)


def ask(slot: str, draft: Draft, question: QuestionError) -> None:
    """Put one question, with a preview of each reading."""
    st.warning(markdown(question.question), icon=":material/help:")
    answers = question.in_a_study if slot == "data" else question.options
    previews = [(label, options, _preview(draft, options)) for label, options in answers[:12]]
    # An answer that cannot work is not offered. If none can, each leads on to the rows that need correcting.
    offered = [answer for answer in previews if answer[2]] or previews
    for i, (label, options, preview) in enumerate(offered):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(markdown(label), key=f"option {slot} {i}", on_click=slots.answer, args=(slot, options))
            st.caption(markdown(preview or "Some rows will then need correcting."), width="stretch")
    if question.options and not question.is_also_free:
        return
    if question.argument == "columns":
        roles.role_form(slot, draft, question.headers)
    else:
        _free_answer(slot, question, draft.key)


def _choice(
    key: str,
    label: str,
    options: Mapping[Any, str],
    value: Any,
    choose: Callable[[Any], None],
    help: str | None = None,
    width: int = 230,
) -> None:
    """Draw a choice, in which the option "" stands for `None`."""
    own = state.widget(key)
    own.set(value if value in options else next(iter(options)))
    st.selectbox(
        label,
        list(options),
        format_func=options.__getitem__,
        key=key,
        help=help,
        on_change=lambda: choose(None if own.get() == "" else own.get()),
        width=width,
    )


def _option(slot: str, draft: Draft, argument: str, label: str, options: Mapping[Any, str], value: Any) -> None:
    _choice(f"{argument} {slot} {draft.key}", label, options, value, lambda x: slots.answer(slot, {argument: x}))


def _read_as(draft: Draft) -> None:
    """Draw the choice of the kind of data. Another kind has other roles, so it starts from no answers about them."""

    def choose(kind: str) -> None:
        is_same_reader = draft.answering({"kind": kind}).kind is draft.kind
        dropped = [] if is_same_reader else [name for name in draft.source.options if name not in _OF_THE_FILE]
        slots.answer("data", {**dict.fromkeys(dropped), "kind": kind})

    _choice(
        f"kind {draft.key}",
        "Read as",
        _KINDS,
        draft.source.options.get("kind"),
        choose,
        width=130 if draft.kind.has_a_row_each else 230,
    )


def _takes_steps(slot: str) -> bool:
    """Return whether the survivors and the scheme are the study's, and not options of a table."""
    return slot == "data" and not slots.waiting()


def _add_survivors(slot: str, file: str, n_units: int | None, stopped_at: float | None) -> None:
    if not _takes_steps(slot):
        slots.answer(slot, {"n_units": n_units, "stopped_at": stopped_at, "scheme": None})
        return
    try:
        if n_units is None:
            raise lt.DataError("Give the number of units on test.")
        study = session.study().add_survivors(n_units, stopped_at, file=file)
        is_contradicted = study.record.scheme not in (None, study.data.scheme)
        session.put(study.with_record(actions.stating_scheme(study.record, None)) if is_contradicted else study)
    except lt.LifeTestError as error:
        state.REFUSAL.set(f"No survivors were added. {error}")


def _survivors(slot: str, draft: Draft) -> None:
    options = draft.source.options
    key = f"survivors {slot} {draft.key}"
    with st.form(key, border=False, width="content"), st.container(horizontal=True, vertical_alignment="bottom"):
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
            on_click=lambda: _add_survivors(
                slot, draft.source.name, state.widget(f"{key} n").get(), state.widget(f"{key} t").get()
            ),
        )


def _state_scheme(scheme: str | None) -> None:
    study = session.study()
    try:
        session.put(study.with_record(actions.stating_scheme(study.record, scheme)))
    except lt.LifeTestError as error:
        state.REFUSAL.set(f"The scheme was not changed. {error}")


def _scheme(draft: Draft) -> None:
    names = {str(scheme): scheme[0].upper() + scheme[1:] for scheme in Scheme}
    study = session.study()
    stated = draft.source.options.get("scheme")
    if _takes_steps("data"):
        stated = study.data.scheme if (study.record.scheme or stated) == study.data.scheme else None
        unstated = "Recognise from the rows" if stated else f"Recognised: {study.data.scheme}"
        _choice(
            f"scheme {unstated}",
            "Censoring scheme",
            {"": unstated, **names},
            stated and str(stated),
            _state_scheme,
            HELP["censoring"],
        )
    elif stated:
        _option("data", draft, "scheme", "Censoring scheme", {"": "Recognise from the rows", **names}, stated)


def choices(slot: str) -> None:
    """Draw the choices that change how a table is read. They stay on offer when one has been refused."""
    if not (draft := slots.current(slot)):
        return
    reading = draft.reading
    options = draft.source.options
    with st.container(horizontal=True, vertical_alignment="bottom", width="content"):
        if slot == "data" and (draft.kind.has_a_row_each or (reading and reading.data.kind == LIVES)):
            _scheme(draft)
        if slot == "data" and not isinstance(draft.source.content, lt.LifeData):
            _read_as(draft)
        for argument, (label, offered) in draft.kind.readings.items():
            _option(slot, draft, argument, label, offered, options.get(argument))
        if answered := {name: None for name in _ASKED_OF_A_LOG if name in options and not draft.kind.has_a_row_each}:
            st.button("Change where the watch ended", on_click=slots.answer, args=(slot, answered), type="tertiary")
        if reading and len(reading.sheets) > 1:
            sheets = {name: name for name in reading.sheets}
            _choice(f"sheet {slot} {draft.key}", "Sheet", sheets, reading.sheet, lambda x: slots.choose_sheet(slot, x))
        if reading and reading.shipping_age is not None:
            ages = {0.0: "0: shipped at its end", 0.5: "½: shipped all through it", 1.0: "1: shipped at its start"}
            _option(slot, draft, "shipping_age", "Age at the end of the shipping period", ages, reading.shipping_age)
            kinds = {False: "At some time in their period", True: "At its end, as in Weibull++"}
            _option(slot, draft, "exact_returns", "Returns failed", kinds, bool(options.get("exact_returns")))
        if (
            reading
            and draft.kind.has_a_row_each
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
                on_click=slots.answer,
                args=(slot, {"failed_code": reading.other_failed_code}),
                key=f"switch {slot}",
            )
        if (
            slot != "pair"
            and draft.kind.has_a_row_each
            and (reading or options.get("n_units") or options.get("stopped_at"))
        ):
            if not reading or reading.data.n_failures == reading.data.n_units or options.get("n_units"):
                _survivors(slot, draft)  # a table with no survivors most likely lacks them, so this is not folded away
            else:
                with st.popover("More units were on test"):
                    _survivors(slot, draft)
        if isinstance(draft.source.content, bytes) and not is_workbook(draft.source.content):
            with st.popover("Separator and encoding"):
                _option(slot, draft, "delimiter", "Delimiter", _DELIMITERS, options.get("delimiter"))
                encodings = {"": "Found from the text", "utf-8": "UTF-8", **CODE_PAGES}
                _option(slot, draft, "encoding", "Encoding", encodings, options.get("encoding"))

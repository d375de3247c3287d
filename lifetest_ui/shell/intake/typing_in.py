"""Typing a table: the facts of the test first, and under them one empty grid."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

import lifetest_core as lt
from lifetest_core.study.source import Source
from lifetest_core.tables.problems import Grid
from lifetest_ui.markup import file_name
from lifetest_ui.shell import state
from lifetest_ui.shell.intake import templates
from lifetest_ui.shell.intake.editor import GridContents, grid_editor
from lifetest_ui.shell.intake.templates import Template

_IF_BLANK = {"count": "1", "entry": "0"}
_FIRST_ROW = 2


def _completed(sheet: GridContents) -> Grid:
    """Return a typed table with what goes without saying: a count of 1, an entry at 0, and failures if no row says."""
    defaults = dict(_IF_BLANK)
    if "status" in sheet.headers and not any(row[sheet.headers.index("status")] for row in sheet.rows.values()):
        defaults["status"] = "failed"
    grid = sheet.grid
    rows = (
        tuple(cell or defaults.get(name, "") for name, cell in zip(grid.headers, row, strict=True)) for row in grid.rows
    )
    return Grid(grid.headers, tuple(rows), grid.numbers)


def typed_table(template: Template, sheet: GridContents, facts: dict[str, Any]) -> Source:
    """Return the table that was typed, with the units on test, their last age and the cycle as its options."""
    if not sheet.rows:
        raise lt.DataError("The grid is empty. Type at least one row.")
    lengths = [facts.get("T1"), facts.get("T2")]
    if any(lengths) and not all(lengths):
        raise lt.DataError("Give both T1 and T2, or neither.")
    if facts.get("stopped_at") and not facts.get("n_units"):
        raise lt.DataError("Give the units on test too, so that the survivors can be counted.")
    options = {
        "scheme": template.scheme,
        "n_units": facts.get("n_units"),
        "stopped_at": facts.get("stopped_at"),
        "cycle": lengths if all(lengths) else None,
    }
    return Source(_completed(sheet), "Typed table").answering(options)


def typed_so_far(typed: Mapping[tuple[str, ...], GridContents], headers: tuple[str, ...]) -> GridContents:
    """Return a scheme's grid. A new one starts with what was typed under another scheme, if it has those columns."""
    if headers in typed:
        return typed[headers]
    for sheet in reversed(list(typed.values())):
        if sheet.rows and set(sheet.headers) <= set(headers):
            cells = {
                n: {"status": "failed", **dict(zip(sheet.headers, row, strict=True))} for n, row in sheet.rows.items()
            }
            return GridContents(headers, {n: tuple(row.get(name, "") for name in headers) for n, row in cells.items()})
    return GridContents(headers, {})


def _facts(slot: str, template: Template) -> dict[str, Any]:
    """Draw the facts of the test that the table does not show, and return them."""

    def box(name: str, label: str, placeholder: str, least: float = 0.0, **more: Any) -> None:
        key = f"typed {slot} {name}"
        facts[name] = st.number_input(
            label, least, value=None, key=key, placeholder=placeholder, width=135, persist_state="session", **more
        )

    facts: dict[str, Any] = {}
    if template.takes_units:
        box("n_units", "Units on test", "as typed", 1, help="Those that are not in the grid survived.")
    if template.takes_units and template.takes_end:
        box("stopped_at", "Stopped at", "the last age", format="%.10g")
    if slot == "data":
        for part, help in (("T1", "The first part of a cycle, such as the time on."), ("T2", "Its second part.")):
            box(part, f"Cycle: {part}", "needed" if template.needs_cycle else "no cycle", format="%.10g", help=help)
        facts["unit"] = st.text_input("Ages in", "h", key=f"typed {slot} unit", width=80, persist_state="session")
    return facts


def draw(slot: str, use: Callable[[Source, str | None], None]) -> None:
    """Draw the facts and the grid. `use` takes the typed table and its time unit."""
    offered = templates.FOR_SLOT[slot]
    typed = state.TYPED.of(slot).get()
    name = next(iter(offered))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if len(offered) > 1:
            name = st.selectbox(
                "How did the test end?",
                list(offered),
                format_func=lambda x: x[0].upper() + x[1:],
                key=f"template {slot}",
                help="The censoring scheme. It sets the columns of the grid.",
                width=190,
                persist_state="session",
            )
        template = offered[name]
        facts = _facts(slot, template)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.image(template.diagram(), width=200)
        st.caption(f"{template.meaning} In the diagram × is a failure and ○ a survivor.", width="stretch")
    empty = GridContents(template.headers, {})
    sheet = typed_so_far(typed, template.headers)
    grid_editor(
        f"typing {slot}",
        sheet,
        lambda after: typed.update({template.headers: after}),
        285,
        first_spare=max(sheet.rows, default=_FIRST_ROW - 1) + 1,
    )

    if not sheet.rows and any(other.rows for other in typed.values()):
        st.caption("What you typed under another scheme is kept. Choose that scheme to see it.")

    def submit() -> None:
        try:
            use(typed_table(template, typed.get(template.headers, sheet), facts), facts.get("unit", "").strip() or None)
        except lt.DataError as error:
            state.REFUSAL.set(str(error))

    with st.container(horizontal=True):
        if st.button("Use the typed table", key=f"use typed {slot}", type="primary"):
            submit()
            st.rerun()
        st.button(
            "Empty the grid",
            key=f"empty {slot}",
            on_click=lambda: typed.update({template.headers: empty}),
            disabled=not sheet.rows,
        )
        st.download_button(
            "A filled-in example",
            template.csv + "\n",
            f"{file_name('template', name)}.csv",
            "text/csv",
            key=f"template file {slot}",
            on_click="ignore",
            type="tertiary",
            icon=":material/download:",
        )

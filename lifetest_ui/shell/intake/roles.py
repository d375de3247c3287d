"""Each column with its role, which the user can change, and a filter for each factor."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import streamlit as st

import lifetest_core as lt
from lifetest_core.tables.roles.choices import IGNORE
from lifetest_ui.markup import markdown
from lifetest_ui.shell import session, state
from lifetest_ui.shell.intake import slots
from lifetest_ui.shell.intake.drafts import Draft

_OPEN = ""
_FACTOR = "factor"
_USES = {_OPEN: "Not decided", _FACTOR: "Factor", IGNORE: "Set aside"}
_PAIR_ROLES = {
    "time_a": "Age of A",
    "time_b": "Age of B",
    "time_on_test": "Time on test",
    "count": "Count",
    "group": "Group",
}
_MOST_FILTERED = 500


def _present_uses(draft: Draft) -> dict[str, str]:
    """Return each column's use: as it was read, or else as the user has given it."""
    if reading := draft.reading:
        roles = {name: role for role, name in reading.columns.items() if role != "group" or name not in reading.levels}
        return dict.fromkeys(reading.set_aside, IGNORE) | dict.fromkeys(reading.levels, _FACTOR) | roles
    given = dict(draft.source.options.get("columns") or {})
    uses = dict.fromkeys(given.pop(IGNORE, ()), IGNORE) | dict.fromkeys(
        draft.source.options.get("factors") or (), _FACTOR
    )
    return uses | {name: role for role, name in given.items() if name is not None}


def _apply(slot: str, draft: Draft, keys: dict[str, str]) -> None:
    """Read the table with the uses now chosen. What the reader decided for other spare columns stays its own."""
    before = _present_uses(draft)
    chosen = {name: state.widget(key).get() for name, key in keys.items()}
    roles = [(use, name) for name, use in chosen.items() if use not in _USES]
    if len(dict(roles)) < len(roles):
        state.REFUSAL.set("Two columns were given the same role. Give each role to one column.")
        return
    given = dict(draft.source.options.get("columns") or {})
    said = [*given.pop(IGNORE, ()), *(draft.source.options.get("factors") or ())]
    stated = [name for name, use in chosen.items() if use != before.get(name) or name in said]
    closed = dict.fromkeys([*given, *(use for use in before.values() if use not in _USES)])
    columns = closed | dict(roles) | {IGNORE: [name for name in stated if chosen[name] == IGNORE]}
    answers = {"columns": columns, "factors": [name for name in stated if chosen[name] == _FACTOR], "where": None}
    if before.get(dict(roles).get("status", "")) != "status":  # the codes were those of another column
        answers |= {"codes": None, "failed_code": None}
    slots.answer(slot, answers | {"settled": False})


def role_form(slot: str, draft: Draft, headers: Sequence[str]) -> None:
    """Draw each column with its role."""
    uses = _present_uses(draft)
    reasons = draft.reading.set_aside if draft.reading else {}
    labels = _USES | (_PAIR_ROLES if slot == "pair" else dict(draft.kind.roles))
    labels |= {use: use.replace("_", " ").capitalize() for use in uses.values() if use not in labels}
    offered = [use for use in labels if not (use == _OPEN and draft.reading) and (use, slot) != (_FACTOR, "pair")]
    keys = {name: f"role {slot} {draft.key} {i} {uses.get(name)}" for i, name in enumerate(headers)}
    with (
        st.form(f"columns {slot} {draft.key}", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        for name, key in keys.items():
            place = offered.index(uses[name]) if uses.get(name) in offered else 0
            why = markdown(f"Set aside: {reasons[name]}.") if name in reasons else None
            st.selectbox(markdown(name), offered, place, labels.__getitem__, key, why, width=170)
        st.form_submit_button("Use these columns", on_click=_apply, args=(slot, draft, keys))


def _headers(draft: Draft) -> Sequence[str]:
    """Return a table's headers: as it was read, or else as its cells stand."""
    if draft.reading:
        return draft.reading.headers
    return draft.cells.grid(np.zeros(0, int)).headers if draft.cells else ()


def columns(slot: str) -> None:
    """Draw the roles of the table in the slot, unless its question already does."""
    draft = slots.current(slot)
    if not draft or (getattr(draft.problem, "argument", "") == "columns" and not getattr(draft.problem, "options", ())):
        return
    reading = draft.reading
    if reading and reading.side_by_side:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(
                f"The columns were read as {len(reading.side_by_side.blocks)} blocks, side by side.", width="content"
            )
            anew = {"groups": None, "blocks": 1, "block_names": None, "columns": None, "factors": None}
            st.button("Read them in another way", on_click=slots.answer, args=(slot, anew), type="tertiary")
    elif reading and reading.layout == "warranty table":
        returns = [name for role, name in reading.columns.items() if role.startswith("returns")]
        shipments = f"“{reading.columns['batch']}” names the shipments. " if "batch" in reading.columns else ""
        sizes = f"“{reading.columns['shipped']}” holds their sizes"
        st.caption(markdown(f"{shipments}{sizes}, and “{returns[0]}” to “{returns[-1]}” their returns."))
    elif reading and reading.several:
        st.caption(markdown(f"“{reading.several[0]}” to “{reading.several[-1]}” were read side by side."))
        role_form(slot, draft, [name for name in reading.headers if name not in reading.several])
    elif headers := _headers(draft):
        role_form(slot, draft, headers)


def _filters(
    key: str, levels: Mapping[str, list[str]], chosen: Mapping[str, str], choose: Callable[[str, str], None]
) -> None:
    for name, known in levels.items():
        if 1 < len(known) <= _MOST_FILTERED or name in chosen:
            own = state.widget(f"filter {key} {name}")
            own.set(chosen.get(name, ""))
            st.selectbox(
                markdown(f"Filter by {name}"),
                list(dict.fromkeys(["", *known[:_MOST_FILTERED], own.get()])),
                format_func=lambda level: level or "All",
                key=own.name,
                help="Picking a failure mode keeps every unit: those that failed in another way become suspensions.",
                on_change=lambda name=name, own=own: choose(name, own.get()),
            )


def _filter_the_study(name: str, level: str) -> None:
    try:
        session.put(session.study().where({name: level or []}))
    except lt.LifeTestError as error:
        state.REFUSAL.set(f"The filter was not changed. {error}")


def filters(slot: str) -> None:
    """Draw a choice of level for each factor."""
    if slot == "data":
        a = session.analysis()
        rows = a.study.record.rows
        levels = a.cached("every level", "Reading", lambda: {name: rows.levels(name) for name in rows.factors})
        _filters(slot, levels, {name: " or ".join(x) for name, x in a.study.record.filter.items()}, _filter_the_study)
    elif draft := slots.current(slot):
        where = dict(draft.source.options.get("where") or {})

        def choose(name: str, level: str) -> None:
            slots.answer(slot, {"where": {key: x for key, x in {**where, name: level}.items() if x} or None})

        _filters(slot, draft.reading.levels if draft.reading else {name: [] for name in where}, where, choose)

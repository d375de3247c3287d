"""Tables on their way in. A draft that cannot be read stays as it was entered, and the last good data stay in use.

There are three slots: "data" for the study's own table, "lot" for a second lot, and "pair" for two-component items.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

import lifetest_core as lt
from lifetest_core.data.schedules import Schedule
from lifetest_core.examples import EXAMPLES
from lifetest_core.tables.problems import BadRowsError, Grid
from lifetest_core.tables.reader import Reading
from lifetest_core.text import csv_text
from lifetest_ui import session
from lifetest_ui.views import pairs
from lifetest_ui.views.sources import Source, example_key

_OF_THE_FILE = ("decimal", "delimiter", "sheet", "batch_sizes")
"""Answers that a table no longer needs once it is a grid."""


@dataclass
class Draft:
    """A table with its reading or its problem. It `is_new` until it has first been read."""

    source: Source
    reading: Reading[Any] | None = None
    problem: lt.LifeTestError | None = None
    is_new: bool = False
    edition: int = 0

    @property
    def grid(self) -> Grid | None:
        """The table for the editor, if it is small enough."""
        if isinstance(self.source.content, Grid):
            return self.source.content
        return (
            self.problem.grid if isinstance(self.problem, BadRowsError) else self.reading.grid if self.reading else None
        )

    def as_grid(self, grid: Grid) -> Source:
        """Return the source with its content replaced by a grid of the same columns."""
        options = {key: value for key, value in self.source.options.items() if key not in _OF_THE_FILE}
        if self.reading and not isinstance(self.source.content, Grid):
            options["columns"] = {**(options.get("columns") or {}), **self.reading.columns}
            options["cycle"] = self.reading.cycle and list(self.reading.cycle.lengths)
        return Source(grid, self.source.name, options)


def _read(slot: str, source: Source, **fields: Any) -> Draft:
    st.session_state["edition"] = edition = st.session_state.get("edition", 0) + 1
    draft = Draft(source, **{"edition": edition, **fields})
    try:
        with session.analysis().working("Reading the table") as progress:
            draft.reading = source.read(pairs=slot == "pair", progress=progress)
    except lt.LifeTestError as error:
        draft.problem = error
    return draft


def _saved_source(slot: str) -> Source | None:
    study = session.study()
    if (saved := study.settings.get(f"{slot}.table")) is not None:
        return Source.from_json(saved)
    if slot != "data":
        return pairs.source(session.analysis()) if slot == "pair" else None
    if key := example_key(study):
        return Source(
            EXAMPLES[key].content(),
            study.name,
            {"cycle": list(study.schedule.lengths)} if isinstance(study.schedule, lt.Cycle) else {},
        )
    return Source(study.data.to_csv().encode(), study.name)


def current(slot: str) -> Draft | None:
    """Return a slot's draft, starting it from the study if need be."""
    if f"draft {slot}" not in st.session_state:
        source = _saved_source(slot)
        st.session_state[f"draft {slot}"] = source and _read(slot, source)
    return st.session_state[f"draft {slot}"]


def discard(slot: str) -> None:
    """Drop a draft, and go back to the table in use."""
    st.session_state.pop(f"draft {slot}", None)


def _in_use() -> Draft | None:
    """Return the study's own table, also while another draft waits for a correction."""
    draft = current("data")
    if draft and draft.problem and (source := _saved_source("data")):
        return _read("data", source)
    return draft


def is_cycle_table() -> bool:
    """Return whether the study's ages come from cycle numbers, and so depend on the cycle."""
    study = session.study()
    if not study.data.has_intervals or not isinstance(study.schedule, lt.Cycle):
        return False
    draft = _in_use()
    return bool(draft and draft.reading and draft.reading.cycle)


def with_schedule(schedule: Schedule | None) -> dict[str, Any]:
    """Return the changes that give the test another schedule. A cycle table is read again under it."""
    study = session.study()
    same_size = schedule and study.schedule and schedule.n_conditions == study.schedule.n_conditions
    changes: dict[str, Any] = {"study.schedule": schedule, "study.use_schedule": True} | (
        {} if same_size else {"study.fixed": {}, "study.totals": None}
    )
    if not (schedule and is_cycle_table() and (draft := _in_use())):
        return changes | {"data.own_schedule": True}
    draft = _read("data", replace(draft.source, options={**draft.source.options, "cycle": list(schedule.lengths)}))
    if draft.problem or not draft.reading:
        raise lt.DataError(str(draft.problem))
    if not st.session_state["draft data"].problem:
        st.session_state["draft data"] = draft
    kept = {} if example_key(study) else {"data.table": _for_the_study("data", draft)}
    return changes | kept | {"study.data": draft.reading.data}


def _for_the_study(slot: str, draft: Draft) -> dict[str, Any] | None:
    """Return the table as the study keeps it. Large data need no table, as the study holds their rows."""
    assert draft.reading
    if draft.grid:
        return draft.as_grid(draft.grid).to_json()
    data = draft.reading.data
    if slot == "pair":
        return Source(
            csv_text(data.to_frame()).encode(), draft.source.name, {"ties": draft.source.options.get("ties")}
        ).to_json()
    return Source(data.to_csv().encode(), draft.source.name).to_json() if slot == "lot" else None


def _commit(slot: str, draft: Draft) -> None:
    reading, old, table = draft.reading, session.study(), {f"{slot}.table": _for_the_study(slot, draft)}
    assert reading
    if slot != "data":
        session.update(
            table | ({"pair.unit": reading.unit} if slot == "pair" and reading.unit and draft.is_new else {})
        )
        return
    if draft.is_new and st.session_state.get("keep settings"):
        session.adopt(replace(old, totals=None))
    elif draft.is_new:
        schedule = old.schedule if old.settings.get("data.own_schedule") else None
        own = not example_key(old)
        law = "exponential" if reading.cycle else "weibull"
        session.adopt(
            lt.Study(
                data=old.data,
                name=draft.source.name,
                law=law,
                schedule=schedule,
                unit=reading.unit or (old.unit if own else "h"),
                level=old.level,
                side=old.side,
            )
        )
    cycle = {"study.schedule": reading.cycle} if reading.cycle else {}
    session.update(
        {**table, **cycle, "study.data": reading.data, "data.example": None}
        | ({"data.credit": None} if draft.is_new else {})
    )


def submit(slot: str, source: Source, *, is_new: bool = False, **fields: Any) -> None:
    """Read a table, and if it is sound put it to use."""
    draft = _read(slot, source, is_new=is_new, **fields)
    schedule = session.study().schedule
    if (
        getattr(draft.problem, "argument", "") == "cycle"
        and isinstance(schedule, lt.Cycle)
        and not source.options.get("cycle")
    ):
        # The page's own cycle applies, and the page says so.
        draft = _read(
            slot, replace(source, options={**source.options, "cycle": list(schedule.lengths)}), is_new=is_new, **fields
        )
    if draft.reading:
        _commit(slot, draft)
        draft.is_new = False
    st.session_state[f"draft {slot}"] = draft


def answer(slot: str, options: dict[str, Any]) -> None:
    """Read the draft again with some answers changed."""
    if draft := current(slot):
        submit(slot, replace(draft.source, options={**draft.source.options, **options}), is_new=draft.is_new)

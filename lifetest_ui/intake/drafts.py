"""Tables on their way in. A draft that cannot be read stays as it was entered, and the last good data stay in use.

There are three slots: "data" for the study's own table, "lot" for a second lot, and "pair" for two-component items.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import lifetest_core as lt
from lifetest_core.helpers.models import Schedule
from lifetest_core.helpers.tables import BadRowsError, Grid, Reading
from lifetest_core.text import csv_text
from lifetest_ui import session, state
from lifetest_ui.views.sources import Source, example_key, is_corrected_copy, table_of
from lifetest_ui.views.two_components import pairs

_OF_THE_FILE = ("decimal", "delimiter", "encoding", "sheet", "batch_sizes")
"""Answers that a table no longer needs once it is a grid."""
_OF_THE_ROWS = ("leave_out", "settled", "scheme")
"""Answers that may not hold for a corrected copy."""
_UNNAMED = ("Pasted table", "Typed table")


@dataclass
class Draft:
    """A table with its reading or its problem. It `is_new` until it has first been read.

    It `is_copy` if it is taken for a corrected copy of the table before it.
    """

    source: Source
    reading: Reading[Any] | None = None
    problem: lt.LifeTestError | None = None
    is_new: bool = False
    edition: int = 0
    is_copy: bool = False

    @property
    def grid(self) -> Grid | None:
        """The table for the editor, if it is small enough."""
        if isinstance(self.source.content, Grid):
            return self.source.content
        return self.reading.grid if self.reading else getattr(self.problem, "grid", None)

    def as_grid(self, grid: Grid) -> Source:
        """Return the source with its content replaced by a grid of the same columns."""
        options = {key: value for key, value in self.source.options.items() if key not in _OF_THE_FILE}
        if self.reading and not isinstance(self.source.content, Grid):
            roles = {} if self.reading.layout == "warranty table" else self.reading.columns
            options["columns"] = {**(options.get("columns") or {}), **roles}
            options["cycle"] = self.reading.cycle and list(self.reading.cycle.lengths)
        return Source(grid, self.source.name, options)


def _read(slot: str, source: Source, **fields: Any) -> Draft:
    edition = state.EDITION.get() + 1
    state.EDITION.set(edition)
    draft = Draft(source, **{"edition": edition, **fields})
    try:
        with session.analysis().working("Reading the table") as progress:
            reading = source.read(pairs=slot == "pair", progress=progress)
    except lt.LifeTestError as error:
        draft.problem = error
        return draft
    if reading.doubts:  # on a page, a doubt stops the read until it is answered
        draft.problem = reading.doubts[0]
        draft.problem.grid = reading.grid
    else:
        draft.reading = reading
    return draft


def _saved_source(slot: str) -> Source | None:
    if slot == "data":
        return table_of(session.study())
    if (saved := session.study().settings.get(f"{slot}.table")) is not None:
        return Source.from_json(saved)
    return pairs.source(session.analysis()) if slot == "pair" else None


def current(slot: str) -> Draft | None:
    """Return a slot's draft, starting it from the study if need be."""
    if not state.DRAFT.of(slot).is_set:
        source = _saved_source(slot)
        state.DRAFT.of(slot).set(_read(slot, source) if source else None)
    return state.DRAFT.of(slot).get()


def waiting() -> str | None:
    """Return the name of the table that waits on a question or a correction, if there is one."""
    draft = current("data") if state.DRAFT.of("data").is_set else None
    return draft.source.name if draft and draft.problem else None


def discard(slot: str) -> None:
    """Drop a draft, and go back to the table in use."""
    state.DRAFT.of(slot).forget()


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
    if not waiting():
        state.DRAFT.of("data").set(draft)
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


def _fresh_study(draft: Draft, old: lt.Study) -> lt.Study:
    """Return a study for a new table. It takes over only what is not tied to the old data."""
    reading = draft.reading
    assert reading
    return lt.Study(
        data=reading.data,
        name=draft.source.name,
        law="exponential" if reading.cycle else "weibull",
        schedule=reading.cycle or (old.schedule if old.settings.get("data.own_schedule") else None),
        conditions=reading.conditions,
        unit=reading.unit or ("h" if example_key(old) else old.unit),
        level=old.level,
        side=old.side,
    )


def start_anew() -> None:
    """Drop the model and the scenarios that a corrected copy took over."""
    if (draft := current("data")) and draft.reading:
        draft.is_new, draft.is_copy = True, False
        _commit("data", draft)
        draft.is_new = False


def _as_copy(source: Source) -> Draft | None:
    """Return a new table as a corrected copy of the one in use, with the same answers, if it seems to be one."""
    study, before = session.study(), _in_use()
    if example_key(study) or not before:
        return None
    answers = {key: value for key, value in before.source.options.items() if key not in _OF_THE_ROWS}
    if isinstance(study.schedule, lt.Cycle):
        answers["cycle"] = list(study.schedule.lengths)
    has_its_name = source.name in (study.name, before.source.name) and source.name not in _UNNAMED
    draft = _read("data", replace(source, options={**answers, **source.options}), is_new=True, is_copy=True)
    if not draft.reading:  # it waits for a correction, or those answers do not suit it
        return draft if has_its_name and isinstance(draft.problem, BadRowsError) else None
    same_columns = bool(before.reading and before.reading.headers == draft.reading.headers)
    return draft if (has_its_name and same_columns) or is_corrected_copy(draft.reading.data, study.data) else None


def _commit(slot: str, draft: Draft) -> None:
    reading, old, table = draft.reading, session.study(), {f"{slot}.table": _for_the_study(slot, draft)}
    assert reading
    if slot != "data":
        session.update(
            table | ({"pair.unit": reading.unit} if slot == "pair" and reading.unit and draft.is_new else {})
        )
        return
    if draft.is_new:
        session.adopt(replace(old, totals=None) if draft.is_copy else _fresh_study(draft, old))
    cycle = {"study.schedule": reading.cycle} if reading.cycle else {}
    session.update(
        {**table, **cycle, "study.data": reading.data, "data.example": None}
        | ({"data.credit": None} if draft.is_new else {})
    )


def _put_to_use(slot: str, draft: Draft) -> None:
    if draft.reading:
        if slot == "data" and draft.is_new and not draft.is_copy and not example_key(session.study()):
            draft.is_copy = is_corrected_copy(draft.reading.data, session.study().data)
        _commit(slot, draft)
        draft.is_new = False
    state.DRAFT.of(slot).set(draft)


def bring(slot: str, source: Source) -> None:
    """Read a table that was just uploaded, pasted or typed, and if it is sound put it to use."""
    _put_to_use(slot, (_as_copy(source) if slot == "data" else None) or _read(slot, source, is_new=True))


def revise(slot: str, source: Source, **fields: Any) -> None:
    """Read the draft again from a changed source."""
    if draft := current(slot):
        _put_to_use(slot, _read(slot, source, is_new=draft.is_new, is_copy=draft.is_new and draft.is_copy, **fields))


def answer(slot: str, options: dict[str, Any]) -> None:
    """Read the draft again with some answers changed."""
    if draft := current(slot):
        revise(slot, replace(draft.source, options={**draft.source.options, **options}))

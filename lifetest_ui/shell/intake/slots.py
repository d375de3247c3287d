"""Each slot's table in this session: the one in use, or those that wait."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import lifetest_core as lt
from lifetest_core.data.schedules import Schedule
from lifetest_core.study.editing import with_edits_in_place
from lifetest_core.study.saved_tables import source_to_json
from lifetest_core.study.source import Source
from lifetest_core.study.steps import CellEdit, Step
from lifetest_core.text import counted
from lifetest_core.units import converted_schedule
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.analysis.sources import example_key, kept_table
from lifetest_ui.answers.two_components import pairs
from lifetest_ui.shell import session, state
from lifetest_ui.shell.intake import arrivals
from lifetest_ui.shell.intake.arrivals import Arrival, Purpose
from lifetest_ui.shell.intake.drafts import Draft

SHOWN = Setting(
    "view.table",
    "Table",
    "choice",
    options=lambda a: {file: file for file in a.study.record.tables},
    help="Each table has its own columns, answers and edits.",
)


def _in_use(slot: str) -> Draft | None:
    a = session.analysis()
    if slot == "data":
        record = a.study.record
        file = SHOWN(a)
        return Draft.in_use(record.tables[file], record.edits(file))
    saved = a.study.settings.get(f"{slot}.table")
    if saved is None and slot == "pair":
        return a.cached(("pairs in use", pairs.EXAMPLE(a)), "Reading", lambda: Draft.in_use(pairs.source(a)))

    def read() -> tuple[object, Draft | None]:
        source = kept_table(a.study, slot)
        return saved, Draft.in_use(source) if source else None  # `saved` is kept, so that its id stays its own

    return a.cached(("in use", slot, id(saved)), "Reading", read)[1]


def waiting(slot: str = "data") -> Arrival | None:
    """Return what waits on a question or a correction, if anything does."""
    return state.WAITING.of(slot).get()


def current(slot: str) -> Draft | None:
    """Return the draft that waits, or else the table in use."""
    arrival = waiting(slot)
    return arrival.draft if arrival else _in_use(slot)


def discard(slot: str) -> None:
    """Drop what waits, and go back to the table in use."""
    state.WAITING.of(slot).forget()


def _read(draft: Draft) -> Draft:
    with session.analysis().working("Reading the table") as progress:
        return draft.read(progress)


def _keep_among_settings(slot: str, arrival: Arrival) -> None:
    draft = arrival.draft
    changes: dict[str, Any] = {f"{slot}.table": source_to_json(with_edits_in_place(draft.source, draft.pending))}
    if slot == "pair" and arrival.purpose is Purpose.NEW and draft.reading and draft.reading.unit:
        changes["pair.unit"] = draft.reading.unit
    session.update(changes)


def _say_what_was_dropped(before: Sequence[Step], after: Sequence[Step]) -> None:
    if lost := len(before) - len(after):
        state.NOTICE.set(
            f"{counted(lost, 'step')} did not carry over to the corrected copy: edits of the old table, or steps on "
            "units or levels that are no longer there. Undo brings the old table back."
        )


def settle(slot: str, arrival: Arrival) -> None:
    """Put some tables to use, as one action, or leave them waiting if anything is still open."""
    study = session.study()
    if slot == "data" and arrival.purpose is Purpose.ADDED:
        arrival = arrival.read_like(study)
    state.WAITING.of(slot).set(arrival)
    if arrival.purpose is None or arrival.draft.problem:
        return
    if slot != "data":
        _keep_among_settings(slot, arrival)
    elif arrivals.unit_question(study, arrival):
        return
    else:
        try:
            new = arrivals.study_after(study, arrival)
        except lt.LifeTestError as error:
            state.WAITING.of(slot).set(replace(arrival, refusal=str(error)))
            return
        if arrival.purpose is Purpose.NEW:
            session.adopt(new)
        else:
            session.put(new)
        if arrival.purpose is Purpose.CORRECTED:
            _say_what_was_dropped(study.steps, new.steps[: len(new.steps) - bool(arrival.draft.pending)])
    discard(slot)


def _recognised(draft: Draft) -> Draft:
    """Return a draft with its kind stated, if the table leaves no doubt that it holds something other than lives."""
    source = draft.source.recognised()
    return draft if source is draft.source else _read(Draft(source))


def bring(slot: str, sources: Sequence[Source], unit: str | None = None) -> None:
    """Read tables that were just uploaded, pasted or typed. They start from no answer about any other table."""
    drafts = tuple(_read(Draft(replace(source, pairs=slot == "pair"))) for source in sources)
    if slot == "data":
        drafts = tuple(_recognised(draft) for draft in drafts)
    has_no_choice = slot != "data" or (len(drafts) == 1 and example_key(session.study()) is not None)
    settle(slot, Arrival(drafts, Purpose.NEW if has_no_choice else None, unit=unit))


def _revise(slot: str, draft: Draft) -> None:
    arrival = waiting(slot) or Arrival((draft,), Purpose.REVISED)
    settle(slot, arrival.with_draft(_read(draft)))


def answer(slot: str, options: Mapping[str, Any]) -> None:
    """Read the table again with some answers changed."""
    if draft := current(slot):
        _revise(slot, draft.answering(options))


def edit(slot: str, changes: Sequence[CellEdit]) -> None:
    """Read the table again with some cells changed."""
    if draft := current(slot):
        _revise(slot, draft.editing(changes))


def choose_sheet(slot: str, sheet: str) -> None:
    """Bring in another sheet of a workbook. It is another table, so no answer or step goes with it."""
    if draft := current(slot):
        source = Source(draft.source.content, draft.source.name, {"sheet": sheet}, pairs=draft.source.pairs)
        if waiting(slot):
            _revise(slot, Draft(source))
        else:
            bring(slot, [source])


def is_cycle_table() -> bool:
    """Return whether the study's ages come from cycle numbers, and so depend on the cycle."""
    study = session.study()
    return isinstance(study.schedule, lt.Cycle) and any(study.record.reading(x).cycle for x in study.record.tables)


def with_schedule(schedule: Schedule | None) -> dict[str, Any]:
    """Return the changes that give the test another schedule. A cycle table is read again under it."""
    study = session.study()
    changes: dict[str, Any] = {"study.schedule": schedule}
    if study.schedule is None:
        changes["study.use_schedule"] = True
    if not (schedule and study.schedule and schedule.n_conditions == study.schedule.n_conditions):
        changes |= {"study.fixed": {}, "study.totals": None}
    if not (isinstance(schedule, lt.Cycle) and is_cycle_table()):
        return changes | {"data.own_schedule": True}
    record = study.record
    for file, source in record.tables.items():
        if record.reading(file).cycle:
            own = converted_schedule(schedule, 1 / (source.factor * record.scale))
            record = record.with_table(source.answering({"cycle": own}))
    return changes | {"study.record": record, "study.data": record.data}

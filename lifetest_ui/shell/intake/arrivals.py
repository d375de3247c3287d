"""What waits to enter the study, and the study that it makes. Nothing here draws, or touches the session."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum, auto

import lifetest_core as lt
from lifetest_core.study import actions
from lifetest_core.study.matching import FILE
from lifetest_core.study.record import Record
from lifetest_core.study.steps import Edit
from lifetest_core.tables.problems import BadRowsError
from lifetest_core.units import converted_schedule, factor_between
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import changed
from lifetest_ui.analysis.sources import example_key
from lifetest_ui.kinds.choice import choose_all
from lifetest_ui.shell.intake.drafts import Draft

_OF_THE_ROWS = ("leave_out", "settled", "scheme")
"""Answers that may not hold for a corrected copy."""


class Purpose(Enum):
    """What the waiting tables are to the study."""

    NEW = auto()
    """They replace it."""
    ADDED = auto()
    CORRECTED = auto()
    """It is a corrected copy of one of the study's tables."""
    REVISED = auto()
    """It is one of the study's tables, with other answers or more edits."""


@dataclass(frozen=True)
class Arrival:
    """Tables that wait for their purpose, for an answer or for a correction.

    `file` names the table that is corrected. `unit` is the time unit that was typed with the table. `factors` holds,
    by a draft's position, how many of the first table's unit make one of its own, where the user was asked.
    """

    drafts: tuple[Draft, ...]
    purpose: Purpose | None = None
    compares: bool = False
    file: str = ""
    unit: str | None = None
    factors: tuple[tuple[int, float], ...] = ()
    refusal: str = ""

    @property
    def position(self) -> int:
        """The place of the draft that is being asked about: the first with a problem."""
        return next((i for i, draft in enumerate(self.drafts) if draft.problem), 0)

    @property
    def draft(self) -> Draft:
        """The draft that is being asked about."""
        return self.drafts[self.position]

    def with_draft(self, draft: Draft) -> Arrival:
        """Return the arrival with another draft in the place of that one."""
        drafts = list(self.drafts)
        drafts[self.position] = draft
        return replace(self, drafts=tuple(drafts), refusal="")

    def read_like(self, study: lt.Study) -> Arrival:
        """Return the arrival with its tables read as the same kind of data as a study's."""
        drafts = ((draft, study.record.of_its_kind(draft.source)) for draft in self.drafts)
        return replace(self, drafts=tuple(x if own is x.source else replace(x, source=own).read() for x, own in drafts))

    def as_copy_of(self, study: lt.Study, file: str) -> Arrival:
        """Return the arrival as a corrected copy, which takes over the old table's answers if they suit it."""
        answers = {key: x for key, x in study.record.tables[file].options.items() if key not in _OF_THE_ROWS}
        kind = {"kind": answers["kind"]} if "kind" in answers else {}  # the user's choice outranks a recognised one
        copy = self.draft.answering(answers | dict(self.draft.source.options) | kind).read()
        does_suit = copy.reading or isinstance(copy.problem, BadRowsError) or not self.draft.reading
        return replace(self.with_draft(copy) if does_suit else self, purpose=Purpose.CORRECTED, file=file)


@dataclass(frozen=True)
class UnitQuestion:
    """An added table whose ages may be in another unit than the first table's. `guess` is the likely factor."""

    position: int
    own: str | None
    wanted: str
    guess: float | None


def unit_question(study: lt.Study, arrival: Arrival) -> UnitQuestion | None:
    """Return the first open question about a unit. A conversion is sure only if both tables name theirs."""
    if arrival.purpose is Purpose.ADDED:
        record = study.record
        first = 0
        stated = record.reading(record.first.name).unit
        wanted = actions.first_unit(record, study.unit)
    elif arrival.purpose is Purpose.NEW:
        first = 1
        stated = _unit_of(arrival, arrival.drafts[0])
        wanted = stated or "h"
    else:
        return None
    for position, draft in list(enumerate(arrival.drafts))[first:]:
        own = _unit_of(arrival, draft)
        guess = 1.0 if own in (None, wanted) else factor_between(own or "", wanted)
        if own is None:  # once the study is converted, a table with no unit could be in either
            is_sure = arrival.purpose is Purpose.NEW or study.record.scale == 1
        else:
            is_sure = guess == 1 or (guess is not None and stated == wanted)
        if not is_sure and position not in dict(arrival.factors):
            return UnitQuestion(position, own, wanted, guess)
    return None


def _unit_of(arrival: Arrival, draft: Draft) -> str | None:
    return arrival.unit or (draft.reading.unit if draft.reading else None)


def _with_pending(record: Record, file: str, draft: Draft) -> Record:
    return record.then(Edit(file, draft.pending)) if draft.pending else record


def _new_study(old: lt.Study, arrival: Arrival) -> lt.Study:
    """Return the study of the first table. It takes over nothing that was said of another table."""
    draft = arrival.drafts[0]
    unit = _unit_of(arrival, draft) or "h"
    start = _with_pending(Record(draft.source), draft.source.name, draft)
    study = lt.Study.from_record(actions.with_options_as_steps(start, unit), unit)
    # A schedule that was set while an example was open was meant for the table to come.
    prepared = old.schedule if example_key(old) and old.settings.get("data.own_schedule") else None
    law = "exponential" if draft.reading and draft.reading.cycle else "weibull"
    return replace(study, law=law, schedule=study.schedule or prepared, level=old.level, side=old.side)


def _with_added(study: lt.Study, arrival: Arrival, first: int) -> lt.Study:
    record = study.record
    for position, draft in list(enumerate(arrival.drafts))[first:]:
        factor = dict(arrival.factors).get(position)
        step = actions.addition(record, study.unit, draft.source, _unit_of(arrival, draft), factor)
        record = _with_pending(record.then(step), step.file, draft)
    actions.check_cycles(record)
    study = study.with_record(record)
    if arrival.compares:
        return changed(study, choose_all(Analysis(study), [{"kind": "groups", "factor": FILE}]))
    return study


def with_cycle_of_its_tables(study: lt.Study) -> lt.Study:
    """Return the study under the cycle that its cycle tables were read with, if it has any."""
    record = study.record
    actions.check_cycles(record)
    for file, source in record.tables.items():
        if cycle := record.reading(file).cycle:
            return replace(study, schedule=converted_schedule(cycle, source.factor * record.scale))
    return study


def study_after(study: lt.Study, arrival: Arrival) -> lt.Study:
    """Return the study that an arrival makes, once all its tables have been read."""
    draft = arrival.drafts[0]
    if arrival.purpose is Purpose.NEW:
        return _with_added(_new_study(study, arrival), arrival, 1)
    if arrival.purpose is Purpose.ADDED:
        return _with_added(study, arrival, 0)
    if arrival.purpose is Purpose.REVISED:
        record = _with_pending(study.record.with_table(draft.source), draft.source.name, draft)
        return with_cycle_of_its_tables(study.with_record(record))
    record = actions.corrected(study.record, study.unit, arrival.file, draft.source, draft.pending)
    study = changed(study.with_record(record), {"study.totals": None, "data.example": None, "data.credit": None})
    if study.name == arrival.file and len(record.tables) == 1:  # the user never named it, and this may be a later month
        study = replace(study, name=draft.source.name)
    return with_cycle_of_its_tables(study)

"""From the command's flags to a study."""

from __future__ import annotations

import argparse
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import lifetest_core as lt
from lifetest_core.models.by import By
from lifetest_core.models.by.combined import Combined, as_by
from lifetest_core.study.record import Record
from lifetest_core.study.source import Source
from lifetest_core.tables.files.sources import as_text
from lifetest_core.text import listed
from lifetest_core.units import factor_between
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import ASSUMED_SHAPE, MISSION
from lifetest_ui.analysis.settings import changed
from lifetest_ui.analysis.sources import opened
from lifetest_ui.analysis.use_log import read_log
from lifetest_ui.answers.concerns import RELABELLED
from lifetest_ui.commands.arguments import content_of, flag, number_of
from lifetest_ui.commands.flags import flag_name, reader_options, refuse_those_of_other_kinds
from lifetest_ui.kinds.data_kind import every_kind
from lifetest_ui.kinds.part import every_part

_NUMBER = r"\d*\.?\d+(?:e[-+]?\d+)?"
_REQUIRED = re.compile(f"mean|mtbf|b(?P<percent>{_NUMBER})|r(?P<mission>{_NUMBER})")


def _read(table: Source, given: argparse.Namespace) -> Source:
    """Return a table that reads with no doubt, since nobody is there to see a warning.

    A column that the model's flags name is a factor, whatever else it might have been taken for.
    """
    named = [*(given.stress or ()), *(given.cycles or ()), *(given.groups or ()), *filter(None, [given.phase])]
    reading = table.read()
    spare = {name.casefold(): name for name in reading.headers if name not in reading.columns.values()}
    wanted = [spare[name.casefold()] for name in named if name.casefold() in spare]
    if wanted and (reading.doubts or set(wanted) - set(reading.levels)):
        table = table.answering({"factors": list(dict.fromkeys([*table.options.get("factors", ()), *wanted]))})
    if doubts := table.read().doubts:
        raise doubts[0]
    return table


def _opened(given: argparse.Namespace) -> lt.Study:
    content = content_of(given.source)
    options = reader_options(given)
    if content.removeprefix(b"\xef\xbb\xbf").lstrip()[:1] == b"{":
        if options:
            raise lt.LifeTestError(
                f"{flag(flag_name(next(iter(options))))} is for a table, and this is a study. Leave it out."
            )
        return opened(content)
    for name, kind in every_kind().items():  # a flag of one kind of data says what the table is
        if any(getattr(given, own) is not None for own in kind.flags):
            options.setdefault("kind", name)
    table = _read(Source(content, Path(given.source).stem, options).recognised(), given)
    return lt.Study.from_record(Record(table), table.read().unit or "")


def _with_units_left_out(study: lt.Study, given: argparse.Namespace) -> lt.Study:
    """Return the study after --exclude and --suspend. A whole number is a row, unless a unit has it as its serial."""
    for leave_out, pairs in ((lt.Study.exclude, given.exclude), (lt.Study.suspend, given.suspend)):
        for unit, reason in pairs or ():
            origins = study.record.rows.origins
            is_row = unit.isdecimal() and not (origins and origins.having(serial=unit).any())
            study = leave_out(study, int(unit) if is_row else unit, reason=reason)
    return study


def _by(given: argparse.Namespace) -> By | None:
    parts: list[By] = []
    for part in every_part().values():
        picked_by, *others = part.flags or [""]
        if getattr(given, picked_by, None):
            parts += part.from_flags(given)
        elif stray := next((name for name in others if getattr(given, name)), None):
            raise lt.LifeTestError(f"{flag(stray)} goes with {flag(picked_by)}. Give that too.")
    return parts[0] if len(parts) == 1 and not given.cycle else as_by(parts)


def _log(given: argparse.Namespace, unit: str) -> lt.History | None:
    if getattr(given, "history", None):
        return read_log(as_text(content_of(given.history)), unit, given.between or "ramp")
    if getattr(given, "between", None):
        raise lt.LifeTestError("--between goes with --history. Give that too.")
    return None


def _requirement(given: argparse.Namespace, study: lt.Study) -> lt.Requirement | None:
    """Return the requirement of --require, or the study's own at the confidence of --level."""
    own = study.requirement
    level = (own or study).level if given.level is None else given.level
    if given.require is None:
        return own and replace(own, level=level)
    if len(given.require) > 1:
        raise lt.LifeTestError("A run judges one requirement. Give --require once, and run again for another.")
    name, _, text = given.require[0].partition("=")
    value = number_of("require", name, text)
    match = _REQUIRED.fullmatch(name.strip().lower())
    if not match:
        raise lt.LifeTestError(f"--require cannot take {name!r}. Write it as b10=500, mean=2000, mtbf=300 or r500=0.9.")
    if match["mission"]:
        need = lt.Requirement.of_reliability(value, mission=float(match["mission"]), level=level)
    else:
        need = lt.Requirement(value, share=float(match["percent"]) / 100 if match["percent"] else None, level=level)
    return replace(need, cycle=own.cycle if own else None)


def analysis_of(given: argparse.Namespace) -> Analysis:
    """Return the analysis of a table or a study. The flags that are given outrank what a study holds."""
    study = _with_units_left_out(_opened(given), given)
    by = _by(given)
    refuse_those_of_other_kinds(given, study.data.kind)
    fields: dict[str, Any] = {
        name: value
        for name in ("law", "link", "phase", "level", "side", "method", "unit")
        if (value := getattr(given, name)) is not None
    }
    if need := _requirement(given, study):
        fields["requirement"] = need
    if by and given.cycle and not by.takes_schedule:
        kinds = listed(part.kind for part in by.parts if not Combined((part,)).takes_schedule)
        raise lt.LifeTestError(f"A fit by {kinds} takes no --cycle. Leave it out.")
    if given.phase and (by or not isinstance(study.model_schedule, lt.Cycle)):
        raise lt.LifeTestError("--phase goes with one population and a --cycle.")
    is_other_model = by or any(
        fields.get(name, getattr(study, name)) != getattr(study, name) for name in ("law", "link")
    )
    fixed = ({} if is_other_model else dict(study.fixed)) | {
        name: number_of("fix", name, x) for name, x in (given.fix or {}).items()
    }
    if given.unit and factor_between(study.unit, given.unit) not in (None, 1):
        doubt = (
            f"These ages were in {study.unit}. --unit has only relabelled them as {given.unit}, and converted nothing."
        )
        fields["settings"] = {**study.settings, RELABELLED: doubt}
    a = Analysis(
        replace(study, **fields, fixed=fixed, by=by or study.by), log=_log(given, fields.get("unit", study.unit))
    )
    if not a.kind.has_a_row_each:
        return a.changed(a.kind.from_flags(a, given))
    if a.log and a.study.data.n_failures and not (a.fit.model.relation and a.fit.model.relation.has_stress):
        raise lt.LifeTestError("--history goes with --stress. Give that too.")
    if a.log and a.study.data.n_failures:
        a = replace(a, log=conditions.named_as_fitted(a, a.log))
    if given.mission is not None and not MISSION.accepts(a, given.mission):
        raise lt.LifeTestError("--mission must be an age above 0.")
    settings = ({MISSION.key: given.mission} if given.mission else {}) | (
        conditions.as_settings(a, _typed(a, given.at)) if given.at else {}
    )
    if given.assume_shape is not None:
        if not ASSUMED_SHAPE.accepts(a, given.assume_shape):
            raise lt.LifeTestError(f"--assume-shape must be from {ASSUMED_SHAPE.low:g} to {ASSUMED_SHAPE.high:g}.")
        settings[ASSUMED_SHAPE.key] = given.assume_shape
    return replace(a, study=changed(a.study, settings))


def _typed(a: Analysis, at: dict[str, str]) -> dict[str, object]:
    """Return the values of --at, as numbers where they are not the names of levels."""
    terms = a.fit.model.relation.terms if a.fit.model.relation else {}
    labelled = {name.casefold() for name, term in terms.items() if term.labels}

    def value(name: str, text: str) -> object:
        try:
            return text if name.casefold() in labelled else float(text)
        except ValueError:
            return text

    return {name: value(name, text) for name, text in at.items()}

"""From the command's flags to a study."""

from __future__ import annotations

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

import lifetest_core as lt
from lifetest_core.models.by import By
from lifetest_core.models.by.combined import Combined, as_by
from lifetest_core.study.record import Record
from lifetest_core.study.saved import MAX_STUDY_MB
from lifetest_core.study.source import Source
from lifetest_core.tables.cells.headers import unit_of
from lifetest_core.tables.files.sources import as_text
from lifetest_core.text import listed
from lifetest_core.units import factor_between
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import MISSION
from lifetest_ui.analysis.settings import changed
from lifetest_ui.analysis.sources import opened
from lifetest_ui.commands.flags import flag, flag_name, reader_options
from lifetest_ui.kinds.choice import read_profiles

RELABELLED = "data.relabelled"
"""The setting that holds the warning that --unit contradicts the unit of a table or a study."""
_GOES_WITH = {
    "shapes": "groups",
    "ratio": "groups",
    "spread": "stress",
    "square": "stress",
    "off": "stress",
    "between": "history",
    "temperature": "stress",
    "interaction": "stress",
    "profiles": "stress",
    "after_last": "profiles",
    "mode_law": "modes",
}


def _content(path: str) -> bytes:
    try:
        with Path(path).open("rb") as file:
            return file.read(MAX_STUDY_MB * 1024**2 + 1)  # the readers refuse what is larger than their limits
    except OSError as error:
        raise lt.DataError(f"The file {path!r} cannot be opened: {error.strerror}. Check the path.") from None


def _number(argument: str, name: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise lt.LifeTestError(f"{flag(argument)} takes a number for {name}, not {text!r}.") from None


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
    content, options = _content(given.source), reader_options(given)
    if content.removeprefix(b"\xef\xbb\xbf").lstrip()[:1] == b"{":
        if options:
            raise lt.LifeTestError(
                f"{flag(flag_name(next(iter(options))))} is for a table, and this is a study. Leave it out."
            )
        return opened(content)
    table = _read(Source(content, Path(given.source).stem, options), given)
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
    for name, needed in _GOES_WITH.items():
        if getattr(given, name, None) and not getattr(given, needed):
            raise lt.LifeTestError(f"{flag(name)} goes with {flag(needed)}. Give that too.")
    parts: list[By] = [
        lt.Groups(name, shapes=given.shapes or "common", ratio=given.ratio) for name in given.groups or ()
    ]
    if given.modes:
        parts.append(lt.Modes(given.modes, laws=given.mode_law or {}))
    if given.cycles:
        parts.append(lt.Cycles(*given.cycles))
    if given.mixture:
        parts.append(lt.Mixture(limited=given.mixture == "defective"))
    if given.stress:
        parts.append(_stress(given))
    return parts[0] if len(parts) == 1 and not given.cycle else as_by(parts)


def _stress(given: argparse.Namespace) -> lt.Stress:
    if not given.temperature and {"arrhenius", "eyring"} & set(given.stress.values()):
        raise lt.LifeTestError("Which unit are the temperatures in? Answer with --temperature C, F or K.")
    if given.cycles and not given.off:
        raise lt.LifeTestError("Which stress are the units under while they are off? Answer with --off HEADER=VALUE.")
    return lt.Stress(
        given.stress,
        temperature=given.temperature,
        interactions=given.interaction or (),
        profiles=read_profiles(as_text(_content(given.profiles))) if given.profiles else None,
        after_last=given.after_last or "error",
        squares=given.square or (),
        spread=given.spread or (),
        off={name: _number("off", name, text) for name, text in (given.off or {}).items()},
    )


def _log(given: argparse.Namespace, unit: str) -> lt.History | None:
    """Return the log of use in a file, whose first column is the time. That is converted if its header names a unit."""
    if not getattr(given, "history", None):
        return None
    try:
        table = read_profiles(as_text(_content(given.history))).apply(pd.to_numeric, errors="coerce")
    except lt.DataError as error:
        raise lt.DataError(f"The log of use cannot be read. {error}") from None
    if len(table.columns) < 2:
        raise lt.DataError("The log of use needs the time in its first column, and then a column for each stress.")
    times, *stresses = table.columns
    if table[times].isna().any():
        raise lt.DataError(
            f"In the log of use, “{times}” must hold the time since the start as numbers, and not dates or blanks."
        )
    factor = factor_between(unit_of(times) or unit, unit) or 1.0
    return lt.History(
        table[times] * factor, {name.strip(): table[name] for name in stresses}, between=given.between or "ramp"
    )


def analysis_of(given: argparse.Namespace) -> Analysis:
    """Return the analysis of a table or a study. The flags that are given outrank what a study holds."""
    study, by = _with_units_left_out(_opened(given), given), _by(given)
    fields: dict[str, Any] = {
        name: value
        for name in ("law", "link", "phase", "level", "side", "method", "unit")
        if (value := getattr(given, name)) is not None
    }
    if by and given.cycle and not by.takes_schedule:
        kinds = listed(part.kind for part in by.parts if not Combined((part,)).takes_schedule)
        raise lt.LifeTestError(f"A fit by {kinds} takes no --cycle. Leave it out.")
    if given.phase and (by or not isinstance(study.model_schedule, lt.Cycle)):
        raise lt.LifeTestError("--phase goes with one population and a --cycle.")
    is_other_model = by or any(
        fields.get(name, getattr(study, name)) != getattr(study, name) for name in ("law", "link")
    )
    fixed = ({} if is_other_model else dict(study.fixed)) | {
        name: _number("fix", name, x) for name, x in (given.fix or {}).items()
    }
    if given.unit and factor_between(study.unit, given.unit) not in (None, 1):
        doubt = (
            f"These ages were in {study.unit}. --unit has only relabelled them as {given.unit}, and converted nothing."
        )
        fields["settings"] = {**study.settings, RELABELLED: doubt}
    a = Analysis(
        replace(study, **fields, fixed=fixed, by=by or study.by), log=_log(given, fields.get("unit", study.unit))
    )
    if a.log and a.study.data.n_failures and not (a.fit.model.relation and a.fit.model.relation.has_stress):
        raise lt.LifeTestError("--history goes with --stress. Give that too.")
    if given.mission is not None and not MISSION.accepts(a, given.mission):
        raise lt.LifeTestError("--mission must be an age above 0.")
    settings = ({MISSION.key: given.mission} if given.mission else {}) | (
        conditions.as_settings(a, _typed(a, given.at)) if given.at else {}
    )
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

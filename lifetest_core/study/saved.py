"""The study file: one readable JSON object, of format version 3. Earlier versions are migrated on opening.

Every entry is required.

- `format`, `version`, `written_by`: `"lifetest-study"`, `3`, and the product's version (for information)
- `name`, `unit`, `conditions`: The data's name, the time unit, and the conditions' names
- `tables`: Each has a `name`, the reader's `options`, and the `factor` to the first table's unit. Then the file as
  `text` or `base64`, a typed grid as `headers`, `rows` and row `numbers`, or `data`
- `tables[].data`: Rows that came with no table. Equal lists `lower`, `upper` (`null`: still running), `count`,
  `numbers`, and `entry` and `serials` or `null`; `scheme`, `notes`, `selection`; `batch` and `factors`, each column
  as its `levels` and a place among them for each row (`codes`; −1 is missing); any `excluded` rows
- `steps`: In order. Each has a `kind`: `edit`, `exclude`, `suspend`, `add survivors`, `filter`, `convert` or `add
  table`
- `scheme`, `time_columns`: The stated censoring scheme or `null`; the factors that are converted with the ages
- `check`: The `units`, `failures` and `total_age` of the data. If the tables no longer give them, the study opens
  with a warning
- `schedule`: `{"cycle": [16, 8]}`, `{"steps": [100]}` or `null`
- `law`, `link`, `use_schedule`, `fixed`, `totals`: The model. Totals are used only with the exponential distribution
  and nothing fixed
- `by`, `phase`: `null`, or a `kind` (`groups`, `stress`, `cycles`, `modes`, `mixture`) with the arguments of that
  class, or `combined` with a list of such `parts`; `null` or a factor
- `level`, `side`, `method`: The bounds
- `requirement`: `null`, or its `life`, `share`, `level`, `cycle` and `is_reliability`
- `review`: The kept views: `page`, `panel`, `chart`, the `choices` of model, filter and settings, and any own `title`
  with the numbers that it `replaces`
- `scenarios`: Pinned cycles by name
- `settings`: The pages' choices that differ from their defaults, by keys such as `plan.units`. `lot.table` (the
  second lot) and `pair.table` hold a table each, and `off.…` the choices that are switched off

A setting that is unknown is kept, and one that is not valid gives way to its default.
"""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Mapping
from typing import Any, NoReturn, TypeVar

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.schedules import Cycle, Steps
from lifetest_core.data.schemes import scheme_named
from lifetest_core.errors import DataError, LifeTestError
from lifetest_core.models.by import combined
from lifetest_core.requirements.requirement import Requirement
from lifetest_core.study import migrations
from lifetest_core.study.record import Record
from lifetest_core.study.saved_tables import (
    source_from_json,
    source_to_json,
    step_from_json,
    step_to_json,
    texts,
    typed,
)
from lifetest_core.study.steps import AddTable
from lifetest_core.study.views import View
from lifetest_core.text import counted, number
from lifetest_core.version import __version__

T = TypeVar("T")
FORMAT = "lifetest-study"
FORMAT_VERSION = 3
MAX_STUDY_MB = 500
"""Far above the limit on a table, since a study may hold several."""
READS_OTHERWISE = "data.reads_otherwise"
"""The setting that says so, if a study's tables no longer give the data that it was saved with."""

DAMAGE = (TypeError, ValueError, AttributeError, OverflowError, LookupError)
"""What an entry of the wrong form can raise. Our own errors are among them."""
_PLAIN = ("name", "unit", "law", "link", "use_schedule", "level", "side", "method", "phase")
_AS_THEY_ARE = (*_PLAIN, "conditions", "fixed", "totals")


def _check(data: LifeData) -> dict[str, float]:
    """Return a few sums that show whether the tables still give the same data."""
    return {"units": data.n_units, "failures": data.n_failures, "total_age": float(data.counts @ data.last_ages)}


def tables_entry(record: Record) -> list[dict[str, Any]]:
    """Return the entry "tables", which is large and seldom changes."""
    return [source_to_json(source) for source in record.tables.values()]


def other_entries(fields: Mapping[str, Any]) -> dict[str, Any]:
    """Return every entry but the tables, from a study's fields."""
    schedule = fields["schedule"]
    by = fields["by"]
    record = fields["record"]
    if schedule is not None:
        schedule = {"steps": schedule.ages} if isinstance(schedule, Steps) else {"cycle": schedule.lengths}
    return {
        "format": FORMAT,
        "version": FORMAT_VERSION,
        "written_by": f"LifeTest {__version__}",
        **{name: fields[name] for name in _AS_THEY_ARE},
        "schedule": schedule,
        "scenarios": {name: cycle.lengths for name, cycle in fields["scenarios"].items()},
        "by": by and combined.written(by),
        "settings": dict(fields["settings"]),
        "requirement": fields["requirement"] and fields["requirement"].to_json(),
        "review": [vars(view) for view in fields["review"]],
        "scheme": record.scheme,
        "time_columns": record.time_columns,
        "check": _check(record.data),
        "steps": [step_to_json(step) for step in record.steps],
    }


def to_text(fields: Mapping[str, Any]) -> str:
    """Return a study's fields as JSON text, one entry a line."""
    try:
        text = _lines({**other_entries(fields), "tables": tables_entry(fields["record"])}, 0) + "\n"
    except (TypeError, ValueError) as error:
        raise LifeTestError(f"A study's settings must be plain, finite JSON values: {error}.") from None
    _check_size(text.encode(errors="replace"), "Take back a table, or merge equal rows into one with a count.")
    return text


def _lines(value: Any, depth: int) -> str:
    """Return JSON with a line for each entry of the top two levels."""
    is_list_of_entries = isinstance(value, list) and all(isinstance(item, dict) for item in value)
    if not (isinstance(value, dict) or is_list_of_entries) or not value or depth > 1:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)
    if is_list_of_entries:
        entries = [_lines(item, depth + 1) for item in value]
        brackets = "[]"
    else:
        entries = [f"{_lines(str(key), 2)}: {_lines(item, depth + 1)}" for key, item in value.items()]
        brackets = "{}"
    indent = "  " * depth
    return f"{brackets[0]}\n" + ",\n".join(f"{indent}  {entry}" for entry in entries) + f"\n{indent}{brackets[1]}"


def _check_size(content: str | bytes, remedy: str) -> None:
    if len(content) > MAX_STUDY_MB * 1024**2:
        raise DataError(f"The study is {len(content) / 1024**2:,.0f} MB, and the limit is {MAX_STUDY_MB} MB. {remedy}")


def _refuse(constant: str) -> NoReturn:
    raise ValueError(constant)


def _finite(text: str) -> float:
    return float(text) if math.isfinite(float(text)) else _refuse(text)


def _version_by_entries(saved: Mapping[str, Any]) -> int:
    """Return the format version that a file's entries show, whatever it is marked as."""
    if "tables" in saved or "steps" in saved:
        return 3
    if "by" in saved or "phase" in saved:
        return 2
    return 1


def _entries(text: str | bytes) -> dict[str, Any]:
    """Return the entries of a study file, after checking its format and its version."""
    _check_size(text, "LifeTest saves no study that large, so open another file.")
    try:
        content = text.removeprefix("\ufeff") if isinstance(text, str) else text
        saved = json.loads(content, parse_constant=_refuse, parse_float=_finite)
    except (ValueError, RecursionError):
        raise DataError(
            "This is not a study file, or it was cut short: it is not valid JSON. Open another copy."
        ) from None
    version = saved.get("version") if isinstance(saved, dict) and saved.get("format") == FORMAT else None
    if type(version) is not int or version < 1:
        raise DataError(
            "This is not a LifeTest study: its format or version is missing. Open a file saved by LifeTest."
        )
    if version > FORMAT_VERSION:
        raise DataError(
            f"This study has format version {version}, from a newer LifeTest; this one reads up to version "
            f"{FORMAT_VERSION}. Upgrade LifeTest to open it."
        )
    looks_like = _version_by_entries(saved)
    if looks_like < version:
        raise DataError(
            f"The study file is damaged: it has the entries of version {looks_like}, but is marked as from a newer "
            f"LifeTest. Set its version back to {looks_like}, or open another copy."
        )
    return saved


def from_text(text: str | bytes, build: Callable[..., T]) -> T:
    """Return what `build` makes of the fields of the study in JSON text."""
    saved = _entries(text)
    try:
        return build(**_fields(migrations.version_1_as_2(saved) if saved["version"] == 1 else saved))
    except KeyError as error:
        raise DataError(f"The study file is damaged: the entry {error} is missing. Open another copy.") from None
    except DAMAGE as error:
        detail = str(error) if isinstance(error, LifeTestError) else "An entry has the wrong form."
        raise DataError(f"The study file is damaged. {detail} Open another copy.") from None


def _record(saved: dict[str, Any]) -> tuple[Record, dict[str, Any]]:
    """Return the record of a version-3 study, and its settings."""
    first, *added = map(source_from_json, typed(saved["tables"], list))
    tables = {table.name: table for table in added}
    record = Record(
        first,
        tuple(step_from_json(step, tables) for step in typed(saved["steps"], list)),
        None if saved["scheme"] is None else str(scheme_named(saved["scheme"])),
        texts(saved["time_columns"]),
    )
    if not len(added) == len(record.of_kind(AddTable)) == len(record.tables) - 1:
        raise DataError("Each table after the first must have a name of its own, and one step that adds it.")
    settings = dict(typed(saved["settings"], dict))
    as_saved = saved["check"]
    as_read = _check(record.data)
    if not all(math.isclose(as_saved[name], as_read[name], rel_tol=1e-9) for name in as_read):
        settings[READS_OTHERWISE] = (
            f"This study was saved with {_in_words(as_saved)}. Its tables now give {_in_words(as_read)}. "
            "Check them before you rely on an answer."
        )
    return record, settings


def _in_words(check: Mapping[str, float]) -> str:
    units = counted(check["units"], "unit")
    failures = counted(check["failures"], "failure")
    return f"{units}, {failures} and a total age of {number(check['total_age'], 9)}"


def schedule_of(entry: Mapping[str, Any] | None) -> Cycle | Steps | None:
    """Return the schedule of the entry "schedule"."""
    if entry is None:
        return None
    return Steps(*entry["steps"]) if "steps" in entry else Cycle(*entry["cycle"])


def _fields(saved: dict[str, Any]) -> dict[str, Any]:
    record, settings = _record(saved) if saved["version"] == FORMAT_VERSION else migrations.record_of_version_2(saved)
    by = saved["by"]
    if by is not None:
        by = combined.read(by)
    return {
        **{name: saved[name] for name in _AS_THEY_ARE},
        "data": record.data,
        "record": record,
        "settings": settings,
        "by": by,
        "schedule": schedule_of(saved["schedule"]),
        "requirement": None if saved.get("requirement") is None else Requirement.from_json(saved["requirement"]),
        "review": tuple(map(View.from_json, typed(saved.get("review", []), list))),
        "scenarios": {name: Cycle(*lengths) for name, lengths in saved["scenarios"].items()},
    }

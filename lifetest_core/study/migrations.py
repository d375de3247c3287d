"""Turning a study file of format version 1 or 2 into a record of tables and steps.

Version 2 held the resulting rows as `data`, and a small table as the setting `data.table`. If that table still gives
those rows, it becomes the study's table, with its filter and survivors as steps. Otherwise the rows are the table,
and the Data page offers the old one. Version 1 also had no factors, `by` or `phase`. Its tables, and the second lot
and the pairs of version 2, are marked `settled`, so that they keep their roles and raise no new question. A What-if
target of version 1 or 2 stays on the map until a requirement is stated.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from lifetest_core.data.life_data import LifeData
from lifetest_core.errors import LifeTestError
from lifetest_core.examples import EXAMPLES
from lifetest_core.study import actions
from lifetest_core.study.record import Record
from lifetest_core.study.saved_tables import coded, rows_from_json, source_from_json, typed
from lifetest_core.study.source import Source

OLD_TABLE = "data.table"
"""The setting in which versions 1 and 2 kept a small table beside its rows."""


def _settled(settings: dict[str, Any], *keys: str) -> dict[str, Any]:
    """Return settings whose tables keep the reading that they had, whatever today's reader would doubt."""
    settled = dict(settings)
    for key in keys:
        table = settings.get(key)
        if isinstance(table, dict) and isinstance(table.get("options"), dict):
            settled[key] = {**table, "options": {**table["options"], "settled": True}}
    return settled


def version_1_as_2(saved: dict[str, Any]) -> dict[str, Any]:
    """Return a version-1 study as version 2. It has no factors, and its tables keep the reading that they had."""
    rows = saved["data"]
    settings = dict(saved["settings"].items())
    batch = None if rows["batch"] is None else coded(np.array(rows["batch"], dtype=object))
    settings = _settled(settings, OLD_TABLE)
    return {
        **saved,
        "by": None,
        "phase": None,
        "settings": settings,
        "data": {**rows, "batch": batch, "factors": {}, "notes": [], "selection": []},
    }


def record_of_version_2(saved: dict[str, Any]) -> tuple[Record, dict[str, Any]]:
    """Return the record of a version-2 study, and its settings.

    Its table becomes the first table, with its filter and its survivors as steps, if that gives the rows that were
    saved. Otherwise those rows are the table, and the old table stays among the settings, so that it is not lost.
    """
    rows = rows_from_json(saved["data"])
    settings = _settled(typed(saved["settings"], dict), "lot.table", "pair.table")
    for table in _old_tables(saved):
        try:
            record = actions.with_options_as_steps(Record(table), saved["unit"])
            if _gives(record.data, rows):
                return record, {key: value for key, value in settings.items() if key != OLD_TABLE}
        except LifeTestError:
            continue
    return Record(Source.of_rows(rows, typed(saved["name"], str))), settings


def _old_tables(saved: dict[str, Any]) -> Iterator[Source]:
    """Yield the tables that the rows may have come from, the likeliest first."""
    settings = saved["settings"]
    if settings.get(OLD_TABLE) is not None:
        try:
            table = source_from_json(settings[OLD_TABLE])
        except (LifeTestError, KeyError, TypeError, ValueError, AttributeError):  # the saved rows are still good
            return
        yield table
        yield table.answering({"settled": True})
    elif isinstance(key := settings.get("data.example"), str) and key in EXAMPLES:
        cycle = (saved["schedule"] or {}).get("cycle") if EXAMPLES[key].cycle else None
        yield Source(EXAMPLES[key].content(), EXAMPLES[key].title).answering({"cycle": cycle})


def _gives(data: LifeData, saved: LifeData) -> bool:
    """Return whether a table gives the saved rows, each with its saved factors. It may have more factors."""
    if data != saved or not set(saved.factors) <= set(data.factors):
        return False
    factors = list(saved.factors)
    return data.merged(factors).equals(saved.merged(factors))

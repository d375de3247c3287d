"""Tables and steps as the entries of a study file. Reading one back raises `TypeError` if it has the wrong form."""

from __future__ import annotations

import base64
import math
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from lifetest_core.data.histories import LIVES, NOUNS
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.origins import Origins, Place
from lifetest_core.errors import check_choice, check_count, check_positive
from lifetest_core.jets import Array
from lifetest_core.study.source import OPTIONS, Source
from lifetest_core.study.steps import (
    AddSurvivors,
    AddTable,
    CellEdit,
    Convert,
    Edit,
    Exclude,
    Filter,
    Levels,
    Step,
    Suspend,
)
from lifetest_core.tables.problems import MAX_ROWS, Grid

T = TypeVar("T")
LAST_ROW = 2 * MAX_ROWS
"""No sheet that can be read has a row number near this."""


def typed(value: Any, kind: type[T]) -> T:
    """Return an entry, if it is of the kind that it should be."""
    if type(value) is not kind:
        raise TypeError(f"{kind.__name__} expected")
    return value


def texts(values: Any) -> tuple[str, ...]:
    """Return an entry that is a list of texts."""
    return tuple(typed(value, str) for value in typed(values, list))


def _row(value: Any) -> int:
    if not 0 <= typed(value, int) <= LAST_ROW:
        raise TypeError("a row number expected")
    return value


def coded(values: Array) -> dict[str, list[Any]]:
    """Return a column as its distinct levels, and each row's place among them. A missing number is at −1."""
    codes, levels = pd.factorize(values)
    return {"levels": levels.tolist(), "codes": codes.tolist()}


def _decoded(saved: dict[str, list[Any]]) -> Array:
    return np.array([*saved["levels"], None], dtype=object)[np.array(saved["codes"])]


def rows_to_json(data: LifeData) -> dict[str, Any]:
    """Return rows that came with no table."""
    saved: dict[str, Any] = {
        "scheme": data.stated_scheme,
        "lower": data.lower.tolist(),
        "upper": [None if age == math.inf else age for age in data.upper.tolist()],
        "count": data.counts.astype(np.int64).tolist(),
        "entry": data.entry.tolist() if data.entry.any() else None,
        "batch": None if data.batch is None else coded(data.batch),
        "factors": {name: coded(values) for name, values in data.factors.items()},
        "notes": data.notes,
        "selection": data.selection,
    }
    if data.origins:
        saved["numbers"] = data.origins.rows.tolist()
        saved["serials"] = None if data.origins.having(serial="").all() else data.origins.frame["serial"].tolist()
    if data.kind != LIVES:
        amounts = (
            None if data.amounts is None else [None if math.isnan(value) else value for value in data.amounts.tolist()]
        )
        saved |= {"kind": data.kind, "amounts": amounts}
    if data.excluded:
        saved["excluded"] = rows_to_json(data.excluded)
    return saved


def rows_from_json(saved: dict[str, Any]) -> LifeData:
    """Return what `rows_to_json` wrote, or the entry "data" of a version-2 study."""
    data = LifeData.from_intervals(
        saved["lower"],
        [math.inf if age is None else age for age in saved["upper"]],
        saved["count"],
        saved["entry"],
        batch=None if saved["batch"] is None else _decoded(saved["batch"]),
        scheme=saved["scheme"],
        factors={name: _decoded(column) for name, column in saved["factors"].items()},
    )
    data = replace(data, notes=tuple(map(str, saved["notes"])), selection=tuple(map(str, saved["selection"])))
    if "numbers" in saved:
        numbers = np.array([_row(number) for number in saved["numbers"]]).reshape(len(data.counts))
        serials = "" if saved["serials"] is None else list(texts(saved["serials"]))
        data = replace(data, origins=Origins.of(numbers, serials=serials))
    if "kind" in saved:
        amounts = None if saved["amounts"] is None else np.array(saved["amounts"], float).reshape(len(data.counts))
        data = replace(data, kind=check_choice("The kind of data", saved["kind"], NOUNS), amounts=amounts)
    return replace(data, excluded=rows_from_json(saved["excluded"])) if "excluded" in saved else data


def source_to_json(source: Source) -> dict[str, Any]:
    """Return a table. A file is kept byte for byte: as text if it is UTF-8, and otherwise in base 64."""
    saved = {"name": source.name, "options": dict(source.options), "factor": source.factor}
    content = source.content
    if isinstance(content, LifeData):
        return saved | {"data": rows_to_json(content)}
    if isinstance(content, Grid):
        rows = [list(row) for row in content.rows]
        return saved | {"headers": list(content.headers), "rows": rows, "numbers": list(content.numbers)}
    try:
        return saved | {"text": content.decode()}
    except UnicodeDecodeError:
        return saved | {"base64": base64.b64encode(content).decode()}


def source_from_json(saved: dict[str, Any], *, pairs: bool = False) -> Source:
    """Return what `source_to_json` wrote, or a table that an earlier version kept among its settings."""
    name = typed(saved["name"], str)
    factor = check_positive("A table's factor", saved.get("factor", 1.0))
    if "data" in saved:
        return replace(Source.of_rows(rows_from_json(saved["data"]), name), factor=factor)
    content: bytes | Grid
    if "text" in saved:
        content = saved["text"].encode()
    elif "base64" in saved:
        content = base64.b64decode(saved["base64"], validate=True)
    else:
        headers = texts(saved["headers"])
        rows = tuple(map(texts, saved["rows"]))
        numbers = tuple(map(_row, saved["numbers"]))
        if len(set(numbers)) != len(rows) or len(numbers) != len(rows) or any(len(row) != len(headers) for row in rows):
            raise TypeError("a number of its own for each row, and a cell for each header, expected")
        content = Grid(headers, rows, numbers)
    options = {key: value for key, value in saved["options"].items() if key in OPTIONS and value is not None}
    return Source(content, name, options, factor, pairs)


def step_to_json(step: Step) -> dict[str, Any]:
    """Return a step. An added table is only named, since it stands among the tables."""
    return {"kind": step.kind, **({"file": step.file} if isinstance(step, AddTable) else asdict(step))}


def _levels(saved: Any) -> Levels:
    return {name: texts(levels) for name, levels in typed(saved, dict).items()}


def step_from_json(saved: dict[str, Any], tables: Mapping[str, Source]) -> Step:
    """Return what `step_to_json` wrote."""
    match saved["kind"]:
        case Edit.kind:
            cells = [
                CellEdit(_row(cell["row"]), *texts([cell["column"], cell["old"], cell["new"]]))
                for cell in saved["cells"]
            ]
            if not cells:
                raise TypeError("cells expected")
            return Edit(typed(saved["file"], str), tuple(cells))
        case Exclude.kind | Suspend.kind:
            at = saved["place"]
            place = Place(typed(at["file"], str), _row(at["row"]), *texts([at["column"], at["serial"]]))
            count = None if saved["count"] is None else check_count("A count", saved["count"])
            return (Exclude if saved["kind"] == Exclude.kind else Suspend)(place, typed(saved["reason"], str), count)
        case AddSurvivors.kind:
            end = None if saved["stopped_at"] is None else check_positive("The end of a test", saved["stopped_at"])
            n_units = check_count("The number of units on test", saved["n_units"])
            file, unit = texts([saved["file"], saved["unit"]])
            return AddSurvivors(file, n_units, end, unit, _levels(saved["among"]))
        case Filter.kind:
            return Filter(_levels(saved["levels"]))
        case Convert.kind:
            old, new = texts([saved["old"], saved["new"]])
            return Convert(old, new, check_positive("The factor of a conversion", saved["factor"]))
        case AddTable.kind:
            return AddTable(tables[saved["file"]])
    raise TypeError("a kind of step expected")

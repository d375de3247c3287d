"""A whole study in another unit of time: its rows, its tables and the pages' own settings."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import lifetest_core as lt
from lifetest_core import units
from lifetest_core.helpers.models import LAWS, LINKS, build_model
from lifetest_core.helpers.tables import MAX_EDITABLE
from lifetest_ui.views.analysis import Analysis
from lifetest_ui.views.common import MISSION
from lifetest_ui.views.sources import Source, table_of

TIMES = re.compile(
    r"mission|demo\.mean|(what_if|typed|plan)\.t\d|plan\.(length|every|cycles\.t\d\.\d+)"
    r"|what_if\.(target\.(b10|mean)|switch_cost|burn_in)|forecast\.(horizon|limit|age)"
    r"|exact\.(theta0|g0|location|scale|difference)|estimators\.(threshold|scale|mode)"
)
"""The keys of the settings that hold a time."""


def _typed_parameters(settings: dict[str, Any], factor: float) -> dict[str, float]:
    found = {}
    for name, law in LAWS.items():
        cycled = (
            [build_model(name, lt.Cycle(1, 1), link) for link in (LINKS if law.scale else LINKS[:1])]
            if not law.has_threshold
            else []
        )
        for parameter in (p for model in (build_model(name), *cycled) for p in model.parameters):
            if type(value := settings.get(key := f"typed.{name}.{parameter.name}")) in (int, float):
                found[key] = units.converted_value(parameter, value or 0.0, factor)
    return found


def _converted_table(
    source: Source, factor: float, columns: tuple[str, ...], *, keep_large: bool
) -> dict[str, Any] | None:
    """Return a table with its ages converted. The rows that a filter hides are converted too."""
    if source.read().cycle:  # its ages are numbers of cycles
        return replace(
            source, options={**source.options, "cycle": [x * factor for x in source.options["cycle"]]}
        ).to_json()
    where = source.options.get("where")
    whole = replace(source, options={**source.options, "where": None, "group": None}).read().data
    if len(whole.counts) > MAX_EDITABLE and not (keep_large or where):
        return None
    return Source(
        units.converted_data(whole, factor, columns), source.name, {"where": where, "settled": True}
    ).to_json()


def converted(a: Analysis, factor: float) -> lt.Study:
    """Return the study with every time multiplied by `factor`."""
    study, settings = units.converted(a.study, factor), {MISSION.key: MISSION(a), **a.study.settings}
    settings |= {key: x * factor for key, x in settings.items() if TIMES.fullmatch(key) and type(x) in (int, float)}
    settings |= _typed_parameters(settings, factor)
    shape = settings.get("estimators.shape")
    for key, power in (("estimators.kappa", -1), ("estimators.theta", shape)):
        if type(settings.get(key)) in (int, float):  # θ is a time to the power of the shape, and is lost without one
            settings[key] = settings[key] * factor**power if isinstance(power, int | float) else None
    if (lot := settings.get("lot.table")) is not None:
        settings["lot.table"] = _converted_table(Source.from_json(lot), factor, (), keep_large=True)
    table = _converted_table(table_of(a.study), factor, units.time_columns(study), keep_large=False)
    if table and (source := Source.from_json(table)).options.get("cycle"):
        study = replace(study, data=source.read().data)
    return replace(study, settings=settings | {"data.table": table, "data.example": None})

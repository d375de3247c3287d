"""A study's model and the pages' settings in another unit of time. The record converts the data."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from lifetest_core.data.schedules import Cycle
from lifetest_core.laws import LAWS
from lifetest_core.models import LINKS, build_model
from lifetest_core.units import converted_time, converted_value

_TIMES = re.compile(
    r"mission|use_length\..+|demo\.mean|(what_if|typed|plan)\.t\d|plan\.(length|every|cycles\.t\d\.\d+)"
    r"|what_if\.(target\.(b10|mean)|switch_cost|burn_in)|forecast\.(horizon|limit|age)"
    r"|repairs\.(age|period)|wear\.(from|to)"
    r"|exact\.(theta0|g0|location|scale|difference)|estimators\.(threshold|scale|mode)"
)
"""The keys of the settings that hold a time."""


def _is_number(value: object) -> bool:
    return type(value) in (int, float)


def _typed_parameters(settings: Mapping[str, Any], factor: float) -> dict[str, float]:
    """Return the parameters that were typed for any distribution, with or without a cycle, converted."""
    converted = {}
    for name, law in LAWS.items():
        models = [build_model(name)]
        if not law.has_threshold:
            models += [build_model(name, Cycle(1, 1), link) for link in (LINKS if law.scale else LINKS[:1])]
        for parameter in (parameter for model in models for parameter in model.parameters):
            key = f"typed.{name}.{parameter.name}"
            if _is_number(settings.get(key)):
                converted[key] = converted_value(parameter, settings[key], factor)
    return converted


def converted_settings(settings: Mapping[str, Any], factor: float) -> dict[str, Any]:
    """Return the pages' settings with every time multiplied."""
    converted = dict(settings)
    for key, value in settings.items():
        if _TIMES.fullmatch(key) and _is_number(value):
            converted[key] = converted_time(value, factor)
    if any(key.startswith("typed.") for key in settings):
        converted |= _typed_parameters(settings, factor)
    for key, power in (("estimators.kappa", -1), ("estimators.theta", settings.get("estimators.shape"))):
        if _is_number(settings.get(key)):  # θ is a time to the power of the shape, and is lost without one
            converted[key] = settings[key] * factor**power if isinstance(power, int | float) else None
    lot = settings.get("lot.table")
    if isinstance(lot, dict) and _is_number(lot.get("factor", 1)):
        converted["lot.table"] = {**lot, "factor": converted_time(lot.get("factor", 1), factor)}
    return converted

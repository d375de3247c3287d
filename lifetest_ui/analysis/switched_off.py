"""Choices that were switched off. The study keeps them, so that they come back when they are switched on again."""

from __future__ import annotations

from typing import Any

from lifetest_core import Study
from lifetest_core.units import converted_time


def keep(study: Study, name: str, value: Any) -> dict[str, Any]:
    """Return the change of settings that keeps a choice, with the time scale that its numbers are on."""
    return {f"off.{name}": {"value": value, "scale": study.record.scale}}


def kept(study: Study, name: str) -> tuple[Any, float]:
    """Return a choice that was kept, or `None`, and what its times must be multiplied by since."""
    entry = study.settings.get(f"off.{name}")
    scale = entry.get("scale") if isinstance(entry, dict) else None
    if not isinstance(entry, dict) or not isinstance(scale, int | float) or scale <= 0:
        return None, 1.0
    return entry.get("value"), study.record.scale / scale


def kept_times(study: Study, name: str) -> list[float]:
    """Return a list of times that was kept, in the study's present unit, or an empty list."""
    times, factor = kept(study, name)
    if not isinstance(times, list) or not all(isinstance(time, int | float) and time >= 0 for time in times):
        return []
    return [converted_time(time, factor) for time in times]

"""Units of time, and data, schedules and parameters in another one."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import TypeVar

import pandas as pd

from lifetest_core.data.factors import UNWATCHED, Factors
from lifetest_core.data.life_data import MAX_AGE, LifeData
from lifetest_core.data.schedules import Cycle, Steps
from lifetest_core.errors import LifeTestError
from lifetest_core.laws.base import Parameter
from lifetest_core.models.by import By
from lifetest_core.models.by.combined import Combined
from lifetest_core.models.by.stress import Stress

Timed = TypeVar("Timed", bound=Cycle | Steps)

_HOURS = {
    ("s", "sec", "second"): 1 / 3600,
    ("min", "minute"): 1 / 60,
    ("h", "hr", "hour"): 1.0,
    ("hundred h",): 100.0,
    ("kh", "thousand h"): 1000.0,
    ("d", "day"): 24.0,
    ("wk", "week"): 168.0,
    ("mo", "month"): 730.5,  # a twelfth of a year of 365¼ days
    ("y", "yr", "year"): 8766.0,
}


def _hours_in(unit: str) -> float | None:
    word = unit.strip().lower()
    singular = word.removesuffix("s") if len(word) > 2 else word
    for names, hours in _HOURS.items():
        if word in names or singular in names:
            return hours
    return None


def factor_between(old: str, new: str) -> float | None:
    """Return how many of the `new` unit make one of the `old`, if both are known.

    >>> factor_between("days", "h"), factor_between("h", "cycles")
    (24.0, None)
    """
    first = _hours_in(old)
    second = _hours_in(new)
    return first / second if first and second else None


def converted_time(time: float, factor: float) -> float:
    """Return a time multiplied by a factor, without the rounding error, so that converting back gives what was typed.

    >>> converted_time(converted_time(23.0, 1 / 168), 168)
    23.0
    """
    product = time * factor
    rounded = float(f"{product:.12g}")
    return rounded if math.isclose(rounded, product, rel_tol=2e-15) else product  # a few roundings of a float


def converted_schedule(schedule: Timed, factor: float) -> Timed:
    """Return a schedule with its times multiplied."""
    times = schedule.ages if isinstance(schedule, Steps) else schedule.lengths
    return type(schedule)(*(converted_time(time, factor) for time in times))


def converted_data(data: LifeData, factor: float, columns: Iterable[str] = ()) -> LifeData:
    """Return data with their ages multiplied, and with them the `columns` that hold times."""
    if factor == 1:
        return data
    if not data.oldest * factor < MAX_AGE:
        raise LifeTestError("That factor makes the ages too large. Give a smaller one.")
    time_columns = {name.casefold() for name in (*columns, UNWATCHED)}
    factors = {
        name: values * factor if name.casefold() in time_columns and values.dtype.kind == "f" else values
        for name, values in data.factors.items()
    }
    return replace(
        data,
        lower=data.lower * factor,
        upper=data.upper * factor,
        entry=data.entry * factor,
        factors=Factors(factors),
        excluded=data.excluded and converted_data(data.excluded, factor, time_columns),
    )


def converted_value(parameter: Parameter, value: float, factor: float) -> float:
    """Return a parameter's value in the new unit. One that is the logarithm of a time moves by ln(factor)."""
    is_logarithm = not parameter.time_power and parameter.aliases[-1] in ("mu", "intercept")
    return value + math.log(factor) if is_logarithm else converted_time(value, factor**parameter.time_power)


def converted_by(by: By | None, factor: float) -> By | None:
    """Return what the units differ by, with the ages of any step profiles multiplied."""
    if isinstance(by, Combined):
        return Combined(tuple(converted_by(part, factor) or part for part in by.parts))
    if not isinstance(by, Stress) or not by.steps:
        return by
    profiles = pd.DataFrame(by.to_json()["profiles"])
    for end in ("start", "end"):
        profiles[end] = [converted_time(age, factor) for age in profiles[end].astype(float)]
    return replace(by, profiles=profiles)

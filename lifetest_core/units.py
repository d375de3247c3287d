"""The same test in another unit of time."""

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
from lifetest_core.inference.fits import model_of
from lifetest_core.laws import LAWS
from lifetest_core.laws.base import Parameter
from lifetest_core.models.by import By
from lifetest_core.models.cycles import Cycles
from lifetest_core.models.stress import Stress
from lifetest_core.study.study import Study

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
    return next(
        (
            hours
            for names, hours in _HOURS.items()
            if word in names or (len(word) > 2 and word.removesuffix("s") in names)
        ),
        None,
    )


def factor_between(old: str, new: str) -> float | None:
    """Return how many of the `new` unit make one of the `old`, if both are known.

    >>> factor_between("days", "h"), factor_between("h", "cycles")
    (24.0, None)
    """
    first, second = _hours_in(old), _hours_in(new)
    return first / second if first and second else None


def converted_schedule(schedule: Timed, factor: float) -> Timed:
    """Return a schedule with its times multiplied."""
    times = schedule.ages if isinstance(schedule, Steps) else schedule.lengths
    return type(schedule)(*(time * factor for time in times))


def converted_data(data: LifeData, factor: float, columns: Iterable[str] = ()) -> LifeData:
    """Return data with their ages multiplied, and with them the `columns` that hold times."""
    if not data.oldest * factor < MAX_AGE:
        raise LifeTestError("That factor makes the ages too large. Give a smaller one.")
    timed = {name.casefold() for name in (*columns, UNWATCHED)}
    factors = {
        name: x * factor if name.casefold() in timed and x.dtype.kind == "f" else x for name, x in data.factors.items()
    }
    return replace(
        data, lower=data.lower * factor, upper=data.upper * factor, entry=data.entry * factor, factors=Factors(factors)
    )


def converted_value(parameter: Parameter, value: float, factor: float) -> float:
    """Return a parameter's value in the new unit. One that is the logarithm of a time moves by ln(factor)."""
    is_logarithm = not parameter.time_power and parameter.aliases[-1] in ("mu", "intercept")
    return value + math.log(factor) if is_logarithm else value * factor**parameter.time_power


def time_columns(study: Study) -> tuple[str, ...]:
    """Return the factors that the study's model takes as times."""
    return (*(study.by.factors if isinstance(study.by, Cycles) else ()), *filter(None, [study.phase]))


def _converted_by(by: By | None, factor: float) -> By | None:
    if not isinstance(by, Stress) or not by.steps:
        return by
    profiles = pd.DataFrame(by.to_json()["profiles"]).astype({"start": float, "end": float})
    return replace(by, profiles=profiles.assign(start=profiles["start"] * factor, end=profiles["end"] * factor))


def converted(study: Study, factor: float) -> Study:
    """Return a study with every time multiplied, but for those in its `settings`."""
    held = {**LAWS[study.law].defaults, **study.fixed}  # a default is a number in the old unit too
    parameters = model_of(study.data, study.law, study.model_schedule, study.link, study.by).parameters if held else ()
    known = {name: p for p in parameters for name in reversed(p.aliases)}
    schedule = study.schedule
    return replace(
        study,
        data=converted_data(study.data, factor, time_columns(study)),
        schedule=converted_schedule(schedule, factor) if isinstance(schedule, Cycle | Steps) else None,
        scenarios={name: converted_schedule(cycle, factor) for name, cycle in study.scenarios.items()},
        totals=study.totals and tuple(total * factor for total in study.totals),
        fixed={name: converted_value(known[name], x, factor) if name in known else x for name, x in held.items()},
        by=_converted_by(study.by, factor),
    )

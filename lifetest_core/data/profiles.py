"""Step-stress profiles: the stresses that a unit is under, from one age to the next."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from lifetest_core.data.factors import level_text
from lifetest_core.errors import DataError
from lifetest_core.text import number

OFF = "off"
"""Written in place of a stress, it marks a step in which nothing wears."""
_ROLES = ("profile", "start", "end")
"""The columns that every table of profiles can have. Any other is a stress."""
_ROLE_WORDS = {
    "profile": {"profile"},
    "start": {"start", "starts", "begin", "begins", "from"},
    "end": {"end", "ends", "stop", "finish", "to", "until"},
}
_FILLERS = {"segment", "step", "stage", "time", "age", "at", "of", "name", "id", "no", "number"}
_TIME_UNITS = {"h", "hr", "hrs", "hours", "min", "minutes", "s", "sec", "seconds", "days", "weeks", "cycles"}


def own_column(header: str) -> str | None:
    """Return "profile", "start" or "end" if a header names that column, and None if it names a stress.

    >>> [own_column(header) for header in ("Segment Start Time", "To (h)", "Profile name", "End voltage")]
    ['start', 'end', 'profile', None]
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)
    words = set(re.findall(r"[^\W_]+", spaced.lower())) - _FILLERS - _TIME_UNITS
    return next((name for name, known in _ROLE_WORDS.items() if len(words) == 1 and words <= known), None)


def _headers(table: pd.DataFrame) -> list[str]:
    """Return the headers, with profile, start and end under those names. The plain name comes first."""
    headers = [str(name).strip() for name in table.columns]
    for role in _ROLES:
        places = [i for i, name in enumerate(headers) if name.lower() == role]
        places = places or [i for i, name in enumerate(headers) if own_column(name) == role]
        if len(places) > 1:
            raise DataError(
                f"More than one column of the profiles could be the {role}. Keep one, and call it “{role}”."
            )
        if places:
            headers[places[0]] = role
    return headers


@dataclass(frozen=True)
class Step:
    """The ages (start, end] of a profile, and its stresses then. A last step with no end holds for good."""

    start: float
    end: float
    stresses: Mapping[str, float | str]

    @property
    def is_off(self) -> bool:
        """Whether nothing wears in this step."""
        return OFF in self.stresses.values()


def _cell(value: object) -> float | str:
    """Return a cell as a number if it is one, and otherwise as text. A blank is NaN."""
    text = "" if pd.isna(value) else str(value).strip()
    try:
        return float(text or "nan")
    except ValueError:
        return OFF if text.casefold() == OFF else text


def read_profiles(table: pd.DataFrame) -> dict[str, tuple[Step, ...]]:
    """Return each profile's steps in order, from a table of profile, start, end and the stresses."""
    if not isinstance(table, pd.DataFrame):
        raise DataError("The profiles must be a DataFrame with the columns profile, start, end and each stress.")
    headers = _headers(table)
    if not {"start", "end"} <= set(headers) or not set(headers) - set(_ROLES) or table.empty:
        raise DataError("The profiles need a row for each step, and the columns profile, start, end and each stress.")
    profiles: dict[str, list[Step]] = {}
    for row, cells in enumerate(table.itertuples(index=False), 1):
        record = dict(zip(headers, cells, strict=True))
        start = _cell(record["start"])
        end = _cell(record["end"])
        if isinstance(end, float) and math.isnan(end):
            end = math.inf
        if isinstance(start, str) or isinstance(end, str) or not 0 <= start < end:
            raise DataError(f"Profiles, row {row}: start and end must be ages, with the end after the start.")
        stresses = {name: _cell(value) for name, value in record.items() if name not in _ROLES}
        profiles.setdefault(level_text(record.get("profile", "")).strip(), []).append(Step(start, end, stresses))
    for name, steps in profiles.items():
        steps.sort(key=lambda step: step.start)
        for before, step in zip([0.0, *(step.end for step in steps)], steps, strict=False):
            if not math.isclose(before, step.start, rel_tol=1e-9):
                raise DataError(
                    f"Profile {name} has a step that starts at {number(step.start, 6)}, not at {number(before, 6)}. "
                    f"Let each step start where the last one ends, and write “{OFF}” as the stress of a pause."
                )
    return {name: tuple(steps) for name, steps in profiles.items()}


def profile_records(profiles: Mapping[str, tuple[Step, ...]]) -> list[dict[str, float | str | None]]:
    """Return the rows that `read_profiles` reads back, as JSON values."""
    rows: list[dict[str, float | str]] = [
        {"profile": name, "start": step.start, "end": step.end, **step.stresses}
        for name, steps in profiles.items()
        for step in steps
    ]
    return [
        {key: cell if isinstance(cell, str) or math.isfinite(cell) else None for key, cell in row.items()}
        for row in rows
    ]

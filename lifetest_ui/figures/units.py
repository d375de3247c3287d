"""The units behind the points of a plot: what a hover says of them, and where they stand in the user's table."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lifetest_core import LifeData
from lifetest_core.data.factors import UNWATCHED, level_text
from lifetest_core.data.origins import Place
from lifetest_core.jets import Array
from lifetest_core.text import counted, number
from lifetest_ui.markup import label

_MOST_DESCRIBED = 4
"""A hover names this many of the rows that share a point, and counts the rest."""
_MOST_OFFERED = 30
"""A click offers this many. Others can be found by their serial or their row."""


@dataclass(frozen=True, eq=False)
class Excluded:
    """Excluded rows, each with the share failed at which it would be plotted, or NaN for a survivor."""

    rows: LifeData
    shares: Array


@dataclass(frozen=True)
class Points:
    """For each point of a trace, the text of its hover and the places of its units."""

    hovers: list[str]
    places: list[list[Place]]


def _described(rows: LifeData, position: int, place: Place, unit: str) -> str:
    lower = rows.lower[position]
    upper = rows.upper[position]
    count = rows.counts[position]
    if upper == np.inf:
        fate = f"still running at {number(lower, 6)}"
    else:
        fate = f"failed at {number(upper, 6)}" if lower == upper else f"failed in {number(lower)} to {number(upper)}"
    units = "" if count == 1 else f"{counted(count, 'unit')} "
    levels = ((name, level_text(values[position])) for name, values in rows.factors.items() if name != UNWATCHED)
    factors = ", ".join(f"{name}: {level[:40]}" for name, level in levels if level)
    lines = [f"<b>{label(place.describe())}</b>: {label(f'{units}{fate} {unit}'.strip())}", label(factors)]
    return "<br>".join(filter(None, lines))


def points_of(rows: LifeData, among: Array, ages: Array, unit: str) -> Points:
    """Return the units at each of some ages, of the rows that the mask `among` picks."""
    candidates = np.flatnonzero(among & (rows.counts > 0) & np.isin(rows.last_ages, ages))
    candidates = candidates[np.argsort(rows.last_ages[candidates], kind="stable")]
    starts, ends = (np.searchsorted(rows.last_ages[candidates], ages, side=side) for side in ("left", "right"))
    offered = [candidates[start : min(end, start + _MOST_OFFERED)] for start, end in zip(starts, ends, strict=True)]
    every_place = iter(rows.origins.places(np.concatenate([candidates[:0], *offered])) if rows.origins else ())
    points = Points([], [])
    for age, positions, tied in zip(ages, offered, ends - starts, strict=True):
        places = [place for _, place in zip(positions, every_place, strict=False)]
        lines = [_described(rows, *pair, unit) for pair in zip(positions[:_MOST_DESCRIBED], places, strict=False)]
        if lines and tied > _MOST_DESCRIBED:
            lines.append(f"and {counted(tied - _MOST_DESCRIBED, 'more row')}")
        points.hovers.append("<br>".join(lines) or label(f"{number(age, 6)} {unit}"))
        points.places.append(places)
    return points

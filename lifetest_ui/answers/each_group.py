"""The groups of a study of repairs or of wear. Each gets a fit of its own."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

import lifetest_core as lt
from lifetest_core.data.histories import NOUNS, are_named
from lifetest_core.data.levels import Levels
from lifetest_core.text import listed
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.conditions import LEVEL, MOST_SIDE_BY_SIDE
from lifetest_ui.analysis.settings import Control
from lifetest_ui.kinds.part import every_part


def factors(a: Analysis) -> list[str]:
    """Return the columns that make the groups."""
    parts = a.study.by.parts if a.study.by else ()
    return [name for part in parts if isinstance(part, lt.Groups) for name in part.factors]


def _split(data: lt.LifeData, names: list[str]) -> dict[str, lt.LifeData]:
    levels = Levels.of(replace(data, counts=np.ones(len(data.counts))), names)
    noun = NOUNS[data.kind][0]
    if len(levels) > MOST_SIDE_BY_SIDE:
        raise lt.LifeTestError(f"That makes {len(levels):,} groups. Filter the data to {MOST_SIDE_BY_SIDE} or fewer.")
    if are_named(data) and pd.Series(levels.codes).groupby(data.units[0]).nunique().max() > 1:
        raise lt.LifeTestError(f"{listed(names)} changes within a {noun}, so it cannot make groups. Pick another.")
    return {levels.label(code): data.take(levels.codes == code) for code in range(len(levels))}


def rows(a: Analysis) -> dict[str, lt.LifeData]:
    """Return each group's rows by its name, or all the rows with no name."""
    data = a.study.data
    names = factors(a)
    groups = a.cached(("rows of groups", *names), "Sorting", lambda: _split(data, names)) if names else {}
    return groups if len(groups) > 1 else {"": data}


GROUP = replace(LEVEL, options=lambda a: {name: name for name in rows(a)})
"""The one choice of whom to answer for, with these groups as its options."""


def picker(a: Analysis) -> list[Control]:
    """Return the control that picks the columns of groups, if the table has any."""
    setting = every_part()["groups"].picker(a)
    if not setting:
        return []
    return [replace(setting, help="Columns such as the site or the design. Each group is fitted alone.")]


def choice(a: Analysis) -> list[Control]:
    """Return the control that picks one group, if there are several."""
    return [GROUP] if len(rows(a)) > 1 else []


def labelled(label: str, name: str) -> str:
    """Return a label with the name of its group, if it has one."""
    return f"{label}, {name}" if name else label


def whose_caveats(each: Mapping[str, Sequence[lt.Caveat]]) -> list[lt.Caveat]:
    """Return the caveats of some groups. One that does not hold for all says whose it is."""
    whose: dict[lt.Caveat, list[str]] = {}
    for name, caveats in each.items():
        for caveat in dict.fromkeys(caveats):
            whose.setdefault(caveat, []).append(name)
    return [
        caveat if len(names) == len(each) else replace(caveat, text=f"For {listed(names)}: {caveat.text}")
        for caveat, names in whose.items()
    ]

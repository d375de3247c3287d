"""The factors that vary in the data, and that a model does not tell apart."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import pandas as pd

from lifetest_core.caveats import Caveat, grave, warning
from lifetest_core.data.factors import UNWATCHED
from lifetest_core.data.histories import LIVES
from lifetest_core.data.life_data import LifeData
from lifetest_core.text import listed

_MOST_NAMED = 8


def pooled(data: LifeData, modelled: Iterable[str], *, is_carried: bool) -> dict[str, list[str]]:
    """Return the levels of each factor that is pooled.

    A unit's total life is the same whatever ended it, so failure modes count only if life `is_carried` to another
    stress, where another mode may lead.
    """
    passed_over = {UNWATCHED, *(() if is_carried else data.mode_factors)}
    if data.scheme == "staggered":
        passed_over |= {name for name in data.factors if name.lower() == "batch"}
    varying = {
        name: levels for name in data.factors if name not in passed_over and len(levels := data.levels(name)) > 1
    }
    if data.kind != LIVES:  # a table for each unit makes no groups
        varying = {name: levels for name, levels in varying.items() if not 2 < len(levels) == len(data.units[1])}
    told_apart = {name.casefold() for name in modelled}
    in_model = [name for name in varying if name.casefold() in told_apart]
    others = [name for name in varying if name not in in_model]
    twins = _twins(data, in_model, others)
    return {name: varying[name] for name in others if name not in twins}


def _twins(data: LifeData, modelled: list[str], others: list[str]) -> list[str]:
    """Return the factors that only give other names to the modelled levels, of one factor or of all together."""
    if not modelled or not others:
        return []
    frame = pd.DataFrame({name: pd.factorize(data.factors[name][data.counts > 0])[0] for name in (*modelled, *others)})

    def count(*names: str) -> int:
        return len(frame[list(names)].drop_duplicates())

    ways = [modelled, *([name] for name in modelled)]
    return [name for name in others if any(count(name) == count(*way) == count(name, *way) for way in ways)]


def caveats(data: LifeData, factors: Mapping[str, list[str]]) -> list[Caveat]:
    """Return the caveats of pooling over some factors, as `pooled` gives them."""

    def named(names: Iterable[str]) -> str:
        return listed(f"{name} ({shortened(factors[name])})" for name in names)

    said = []
    if modes := named(name for name in factors if name in data.mode_factors):
        text = f"Pooled over {modes}: each mode follows stress in its own way, so life in use may be far shorter."
        said.append(grave("pooled_modes", text))
    if others := named(name for name in factors if name not in data.mode_factors):
        said.append(warning("pooled", f"Pooled over {others}: this answer may hold for none of them alone."))
    return said


def shortened(levels: list[str], most: int = _MOST_NAMED) -> str:
    """Return some names as a list in words. Of more than `most`, only the first three are named."""
    return listed(levels if len(levels) <= most else [*levels[:3], f"{len(levels) - 3:,} more"])

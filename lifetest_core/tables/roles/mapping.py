"""Giving each column its role, and so finding the layout."""

from __future__ import annotations

from dataclasses import dataclass, replace

import pandas as pd

from lifetest_core.data.life_data import OWN_COLUMNS
from lifetest_core.errors import DataError
from lifetest_core.tables.cells.headers import PART_ROLE, meaning
from lifetest_core.tables.options import Options
from lifetest_core.tables.outline.header_row import Header
from lifetest_core.tables.problems import QuestionError, quoted
from lifetest_core.tables.roles import clues, status_column
from lifetest_core.tables.roles.choices import Choices
from lifetest_core.tables.roles.draft import Roles
from lifetest_core.text import listed

LAYOUTS = {
    "pairs": ("time_a time_b time_on_test", "count"),
    "staggered cycle table": ("batch cycle added failed_1 failed_2", ""),
    "cycle table": ("cycle failed_1 failed_2", "time"),
    "two lists": ("failures right_censored", "failure_counts right_censored_counts"),
    "intervals": ("lower upper", "status count entry batch scheme"),
    "single inspections": ("time inspected failed", ""),
    "inspection counts": ("time failed", "removed"),
    "times with removals": ("time removed", ""),
    "unit times": ("time", "status count entry batch"),
    "dates": ("start_date end_date", "status count batch"),
}
"""The roles that each layout needs and those that it may have, in the order in which they are tried."""


@dataclass(frozen=True)
class Mapped(Choices):
    """The layout, the position of the column that has each of its roles, and the positions of the others."""

    layout: str
    roles: dict[str, int]
    spare: tuple[int, ...]
    conditions: tuple[str, ...] = ()


def _needed_roles(layout: str) -> list[str]:
    return LAYOUTS[layout][0].split()


def _all_roles(layout: str) -> list[str]:
    needed, optional = LAYOUTS[layout]
    return [*needed.split(), *optional.split()]


def _incomplete(draft: Roles, tried: list[str]) -> QuestionError:
    """Return the question for a table that fits no layout, naming what the nearest one lacks."""

    def nearness(layout: str) -> tuple[int, int]:
        roles = _needed_roles(layout)
        return sum(map(draft.has, roles)), -len(roles)

    nearest = max(tried, key=nearness)
    needed = _needed_roles(nearest)
    lacking = [role for role in needed if not draft.has(role)]
    if not lacking or (len(needed) - len(lacking) < 2 and len(tried) > 1):
        return draft.unknown("The headers do not show a known layout.")
    return draft.unknown(f"The layout “{nearest}” needs a column for {listed(lacking)}.", lacking[0])


def _best_layout(draft: Roles, pairs: bool) -> str:
    """Return the layout that has all the roles it needs, and uses the most of those that are settled."""
    tried = [layout for layout in LAYOUTS if (layout == "pairs") == pairs]
    possible = [layout for layout in tried if all(map(draft.has, _needed_roles(layout)))]
    if not possible or (draft.has("failed_1", "failed_2") and "cycle" not in possible[0]):
        if not pairs and draft.has("time_a") and draft.has("time_b"):
            raise DataError("This table holds items with two components. Use the Two components page, or read_pairs.")
        raise _incomplete(draft, tried)
    return max(possible, key=lambda layout: len(set(_all_roles(layout)) & set(draft.roles)))


def _positions(draft: Roles, layout: str) -> dict[str, int]:
    """Return the position of the column that has each of a layout's roles, asking where several could."""
    usable = [*_all_roles(layout), "group"]
    if "cycle" in layout:
        usable += [role for role in (*draft.roles, *draft.meant) if PART_ROLE.fullmatch(role)]
    positions = {role: i for role, i in draft.roles.items() if role in usable}
    for role in usable:
        if role not in draft.given and role not in positions and (candidates := draft.meant.get(role)):
            exact = [i for i in candidates if draft.names[i].lower().split(" [")[0] == role]
            if len(candidates) > 1 and len(exact) != 1 and role != "group":
                options = [draft.choice(f"Use {quoted(draft.names[i])}", **{role: i}) for i in candidates]
                raise QuestionError(
                    f"More than one column could be the {role.replace('_', ' ')}. Which is it?", "columns", options
                )
            positions[role] = (exact or candidates)[0]
    return positions


def _check_unused_roles(draft: Roles, layout: str, positions: dict[str, int]) -> None:
    """Ask before leaving out a column that would change what the rows mean."""
    if "cycle" in layout or layout == "pairs" or draft.given:
        return
    for role in ("status", "count", "entry", "removed", "added", "at risk"):
        is_derivable = role == "at risk" and "removed" in positions
        if role not in positions and draft.has(role) and not is_derivable:
            raise draft.unknown(f"The {role} column has no place in the layout “{layout}”.")


def _as_downloaded(header: Header, choices: Choices) -> Choices:
    """Return the roles of a table that `LifeData.to_csv` wrote, in which every other column is a factor."""
    names = header.names
    if choices.given or names[:3] != OWN_COLUMNS[:3] or names[-1] != "scheme":
        return choices
    given = {"status": None} | {role: role if role in names else None for role in OWN_COLUMNS}
    others = [name for name in names if name not in OWN_COLUMNS and name not in choices.ignored]
    closed = dict.fromkeys(filter(None, map(meaning, others)))
    return Choices({role: None for role in closed if role in ("time", "group")} | given, tuple(others), choices.ignored)


def _obeyed(draft: Roles, layout: str, positions: dict[str, int]) -> Choices:
    """Return the user's choices, or refuse a role that the layout has no use for. A batch can always be a factor."""
    choices = draft.choices
    for role, name in choices.given.items():
        if name is None or positions.get(role) == draft.roles[role]:
            continue
        header = draft.names[draft.roles[role]]
        if role not in ("batch", "group") or draft.roles[role] in positions.values():
            raise draft.unknown(f"The layout “{layout}” has no use for {quoted(header)} as {role}.")
        choices = replace(choices, picked=(*choices.picked, header))
    return choices


def assign_roles(
    header: Header,
    body: pd.DataFrame,
    options: Options,
    *,
    pairs: bool,
    hints: bool,
    warranty: dict[str, int] | None = None,
) -> Mapped:
    """Return the layout and each column's role. With `hints`, headers that are not known outright count too."""
    draft = Roles(header, body, _as_downloaded(header, Choices.of(options)), options, pairs)
    if warranty:
        layout = "warranty table"
        positions = warranty
    else:
        if not pairs:
            if not options.settled:
                clues.settle_named_lists(draft)
            if hints:
                clues.take_hints(draft)
                clues.take_only_numbers(draft)
            clues.settle_ends(draft)
            clues.settle_cycles(draft)
            clues.settle_lists(draft)
            if not options.settled:
                status_column.prefer_status_to_tally(draft)
            status_column.settle_failed(draft)
            clues.settle_count(draft)
            status_column.settle_status(draft)
        layout = _best_layout(draft, pairs)
        positions = _positions(draft, layout)
        _check_unused_roles(draft, layout, positions)
    spare = tuple(i for i in draft.filled if i not in positions.values() or i == positions.get("group"))
    choices = draft.choices if options.settled else _obeyed(draft, layout, positions)
    return Mapped(choices.given, choices.picked, choices.ignored, layout, positions, spare, draft.conditions)

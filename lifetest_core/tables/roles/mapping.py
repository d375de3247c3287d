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


def _incomplete(found: Roles, tried: list[str]) -> QuestionError:
    """Return the question for a table that fits no layout, naming what the nearest one lacks."""
    needs = {name: LAYOUTS[name][0].split() for name in tried}
    nearest, needed = max(needs.items(), key=lambda item: (sum(map(found.has, item[1])), -len(item[1])))
    lacking = [role for role in needed if not found.has(role)]
    if not lacking or (len(needed) - len(lacking) < 2 and len(tried) > 1):
        return found.unknown("The headers do not show a known layout.")
    return found.unknown(f"The layout “{nearest}” needs a column for {listed(lacking)}.", lacking[0])


def _layout(found: Roles, pairs: bool) -> tuple[str, dict[str, int]]:
    """Return the layout that the roles fit, and the position of the column that has each role."""
    tried = [name for name in LAYOUTS if (name == "pairs") == pairs]
    possible = [name for name in tried if all(found.has(role) for role in LAYOUTS[name][0].split())]
    if not possible or (found.has("failed_1", "failed_2") and "cycle" not in possible[0]):
        if not pairs and found.has("time_a") and found.has("time_b"):
            raise DataError("This table holds items with two components. Use the Two components page, or read_pairs.")
        raise _incomplete(found, tried)
    name = max(possible, key=lambda name: len(set(" ".join(LAYOUTS[name]).split()) & set(found.roles)))
    usable = [*" ".join(LAYOUTS[name]).split(), "group"]
    usable += [role for role in (*found.roles, *found.meant) if PART_ROLE.fullmatch(role) and "cycle" in name]
    roles = {role: i for role, i in found.roles.items() if role in usable}
    for role in usable:
        if role not in found.given and role not in roles and (places := found.meant.get(role)):
            exact = [i for i in places if found.names[i].lower().split(" [")[0] == role]
            if len(places) > 1 and len(exact) != 1 and role != "group":
                options = [found.choice(f"Use {quoted(found.names[i])}", **{role: i}) for i in places]
                raise QuestionError(
                    f"More than one column could be the {role.replace('_', ' ')}. Which is it?", "columns", options
                )
            roles[role] = (exact or places)[0]
    # These change what the rows mean, so they are never left out without being asked.
    for role in ("status", "count", "entry", "removed", "added", "at risk") if "cycle" not in name else ():
        derivable = role == "at risk" and "removed" in roles
        if role not in roles and found.has(role) and not found.given and name != "pairs" and not derivable:
            raise found.unknown(f"The {role} column has no place in the layout “{name}”.")
    return name, roles


def _as_downloaded(header: Header, choices: Choices) -> Choices:
    """Return the roles of a table that `LifeData.to_csv` wrote, in which every other column is a factor."""
    names = header.names
    if choices.given or names[:3] != OWN_COLUMNS[:3] or names[-1] != "scheme":
        return choices
    given = {"status": None} | {role: role if role in names else None for role in OWN_COLUMNS}
    others = [name for name in names if name not in OWN_COLUMNS and name not in choices.ignored]
    closed = dict.fromkeys(filter(None, map(meaning, others)))
    return Choices({role: None for role in closed if role in ("time", "group")} | given, tuple(others), choices.ignored)


def _obeyed(found: Roles, layout: str, positions: dict[str, int]) -> Choices:
    """Return the user's choices, or refuse a role that the layout has no use for. A batch can always be a factor."""
    choices = found.choices
    for role, name in choices.given.items():
        if name is None or positions.get(role) == found.roles[role]:
            continue
        header = found.names[found.roles[role]]
        if role not in ("batch", "group") or found.roles[role] in positions.values():
            raise found.unknown(f"The layout “{layout}” has no use for {quoted(header)} as {role}.")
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
    roles = Roles(header, body, _as_downloaded(header, Choices.of(options)), options, pairs)
    if warranty:
        layout = "warranty table"
        positions = warranty
    else:
        if not pairs:
            if not options.settled:
                clues.settle_named_lists(roles)
            if hints:
                clues.take_hints(roles)
                clues.take_only_numbers(roles)
            clues.settle_ends(roles)
            clues.settle_cycles(roles)
            clues.settle_lists(roles)
            if not options.settled:
                status_column.prefer_status_to_tally(roles)
            status_column.settle_failed(roles)
            clues.settle_count(roles)
            status_column.settle_status(roles)
        layout, positions = _layout(roles, pairs)
    spare = tuple(i for i in roles.filled if i not in positions.values() or i == positions.get("group"))
    choices = roles.choices if options.settled else _obeyed(roles, layout, positions)
    return Mapped(choices.given, choices.picked, choices.ignored, layout, positions, spare, roles.conditions)

"""What the user has said about the columns, and the answers that would add to it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from lifetest_core.errors import DataError
from lifetest_core.tables.cells.headers import PART_ROLE, ROLES
from lifetest_core.tables.options import Columns, Options
from lifetest_core.tables.problems import Reply
from lifetest_core.text import listed

IGNORE = "ignore"
"""The role, in `columns=`, of the columns to set aside. It takes a list."""


def _is_role(name: object) -> bool:
    return isinstance(name, str) and (name in (*ROLES, IGNORE) or bool(PART_ROLE.fullmatch(name)))


def as_tuple(names: Any) -> tuple[Any, ...]:
    """Return as a tuple an argument that may be one name, several or None."""
    if names is None:
        return ()
    return tuple(names) if isinstance(names, list | tuple | set) else (names,)


def position_of(name: object, headers: Sequence[str]) -> int | None:
    """Return where the column stands that a user names by its position, or by its header in any letter case."""
    if isinstance(name, int) and 0 <= name < len(headers):
        return name
    if name in headers:
        return headers.index(name)
    lowered = [header.lower() for header in headers]
    key = " ".join(str(name).lower().split())
    return lowered.index(key) if key in lowered else None


def _pairs(columns: Columns | None) -> list[tuple[Any, Any]]:
    """Return `columns=` as (role, column), whichever way round it was written."""
    if not isinstance(columns, Mapping):
        return [(role, i) for i, role in enumerate(columns or ()) if role]
    if not all(map(_is_role, columns)) and all(map(_is_role, columns.values())):
        return [(role, name) for name, role in columns.items()]
    return list(columns.items())


@dataclass(frozen=True)
class Choices:
    """`given` maps a role to its column, or to None if no column has it. `picked` columns are factors."""

    given: dict[str, Any]
    picked: tuple[Any, ...]
    ignored: tuple[Any, ...]

    @staticmethod
    def of(options: Options) -> Choices:
        """Return the choices that `columns=` and `factors=` make."""
        pairs = _pairs(options.columns)
        if unknown := [role for role, _ in pairs if not _is_role(role)]:
            roles = listed([*ROLES, "failed_1", "removed_1", IGNORE])
            raise DataError(f"columns= has no role {unknown[0]!r}. The roles are {roles}.")
        ignored = tuple(name for role, names in pairs if role == IGNORE for name in as_tuple(names))
        return Choices({role: name for role, name in pairs if role != IGNORE}, as_tuple(options.factors), ignored)

    def answer(self, label: str, **roles: Any) -> Reply:
        """Return the answer that gives some roles to columns, or to none."""
        columns = dict(self.given)
        if self.ignored:
            columns[IGNORE] = list(self.ignored)
        return label, {"columns": columns | roles}

    def keeping(self, name: str) -> Reply:
        """Return the answer that keeps a column as a factor."""
        return "It is a factor, such as a group or a stress", {"factors": [*self.picked, name]}

    def ignoring(self, name: str) -> Reply:
        """Return the answer that sets a column aside."""
        return self.answer("It does not matter: set it aside", **{IGNORE: [*self.ignored, name]})

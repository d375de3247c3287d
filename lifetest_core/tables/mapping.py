"""Finding the header row, and giving each column its role."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import pandas as pd

from lifetest_core.errors import DataError
from lifetest_core.tables import status
from lifetest_core.tables.headers import PART_ROLE, ROLES, UNITS, meaning
from lifetest_core.tables.numbers import LOOKS_NUMERIC, looks_like_date
from lifetest_core.tables.problems import QuestionError, quoted
from lifetest_core.tables.sheets import Sheet
from lifetest_core.text import listed

Columns: TypeAlias = Mapping[str, Any] | Sequence[str | None]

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
class Header:
    """The columns' names, and the number of the header row: 0 where there is none."""

    names: tuple[str, ...]
    row: int
    blank: frozenset[int]


def _is_value(cell: str) -> bool:
    return bool(LOOKS_NUMERIC.fullmatch(cell)) or looks_like_date(cell)


def _is_unit(cell: str) -> bool:
    return (cell.lower() in UNITS and cell != "S") or (cell[0] + cell[-1] in ("()", "[]") and not _is_value(cell[1:-1]))


def find_header(sheet: Sheet, wanted: Sequence[str] = ()) -> Header:
    """Return the row that best names the columns of the numbers under it."""
    top = sheet.top[:60]
    numeric = [any(map(_is_value, cells)) for _, cells in top]
    wanted = [name.lower() for name in wanted]

    def score(i: int) -> tuple[int, bool, int]:
        cells, under = top[i][1], [cells for _, cells in top[i + 1 : i + 4]]
        named = [cell for cell in cells if cell]
        known = sum(bool(meaning(cell) or cell.lower() in wanted) for cell in named)
        if any(map(_is_value, named)) or not any(any(map(_is_value, row)) for row in under):
            return (known if not numeric[i] and i == len(top) - 1 and not any(numeric) else -1), False, 0
        return known, numeric[i + 1] and len(named) >= sum(map(bool, under[0])), len(named)

    # A text row far down is a bad row or a note, not a header.
    first_run = next(
        (
            i
            for i in range(len(top) - 2)
            if all(numeric[i : i + 3]) and all(_is_value(next(filter(None, c))) for _, c in top[i : i + 3])
        ),
        len(top),
    )
    best = max(range(first_run), key=score, default=None)
    if (
        best is None
        or score(best)[0] < 0
        or (not any(score(best)[:2]) and sum(map(bool, top[best][1])) == 1 < sum(map(bool, top[-1][1])))
    ):
        row = top[numeric.index(True)][0] - 1 if any(numeric) else 0
        cells = [""] * sheet.cells.shape[1]
    else:
        row, cells = top[best]
        below = top[best + 1][1] if best + 1 < len(top) else []
        if best + 2 < len(top) and all(map(_is_unit, filter(None, below))):  # a row of units under the names
            row = top[best + 1][0]
            cells = [
                f"{name} ({unit.strip('()[]')})" if unit else name for name, unit in zip(cells, below, strict=True)
            ]
        elif best and top[best - 1][0] == row - 1 and not numeric[best - 1]:
            cells = [low or (high if meaning(high) else "") for high, low in zip(top[best - 1][1], cells, strict=True)]
    names: list[str] = []
    for i, cell in enumerate(cells):
        name = " ".join(cell.split()) or f"Column {i + 1}"
        names.append(f"{name} [{i + 1}]" if name in names else name)
    return Header(tuple(names), row, frozenset(i for i, cell in enumerate(cells) if not cell))


def given_roles(columns: Columns | None) -> dict[str, Any]:
    """Return `columns=` as a mapping from role to header, position or None."""

    def is_role(name: object) -> bool:
        return isinstance(name, str) and (name in ROLES or bool(PART_ROLE.fullmatch(name)))

    if columns is None:
        return {}
    if not isinstance(columns, Mapping):
        given: dict[Any, Any] = {role: i for i, role in enumerate(columns) if role}
    elif not all(map(is_role, columns)) and all(map(is_role, columns.values())):
        given = {role: name for name, role in columns.items()}
    else:
        given = dict(columns)
    if unknown := [role for role in given if not is_role(role)]:
        raise DataError(
            f"columns= has no role {unknown[0]!r}. The roles are {listed([*ROLES, 'failed_1', 'removed_1'])}."
        )
    return given


class _Roles:
    """Works out the roles from the headers' meanings, the user's mapping and, where those leave doubt, the cells."""

    def __init__(
        self, header: Header, body: pd.DataFrame, given: dict[str, Any], failed_code: object, pairs: bool
    ) -> None:
        self.names, self.body, self.given, self.failed_code = header.names, body, given, failed_code
        self.filled = [i for i in range(len(self.names)) if i not in header.blank or (body[i] != "").any()]
        self.roles = {role: self._position(name) for role, name in given.items() if name is not None}
        if len(set(self.roles.values())) < len(self.roles):
            raise self.unknown("One column was given two roles.")
        self.meant: dict[str, list[int]] = {}
        for i in self.filled:
            if i not in self.roles.values() and (word := meaning(self.names[i])):
                self.meant.setdefault("time_on_test" if pairs and word in ("time", "end") else word, []).append(i)
        if len(self.filled) == 1 and self.filled[0] in header.blank and not given:
            self.roles["time"] = self.filled[0]

    def _position(self, name: object) -> int:
        lowered = [known.lower() for known in self.names]
        if isinstance(name, int) and 0 <= name < len(lowered):
            return name
        if (key := " ".join(str(name).lower().split())) in lowered:
            return lowered.index(key)
        raise self.unknown(f"The table has no column {quoted(name)}.")

    def unknown(self, lead: str) -> QuestionError:
        shown = [self.names[i] for i in self.filled]
        question = f"{lead} The columns are {listed(map(quoted, shown[:12]))}. Which holds what?"
        return QuestionError(
            question, "columns", example=f"{{'time': {shown[0][:40] if shown else 0!r}, …}}", headers=shown
        )

    def has(self, *words: str) -> bool:
        return any(word in self.roles or (word in self.meant and word not in self.given) for word in words)

    def rename(self, word: str, role: str) -> None:
        if word in self.meant and word != role:
            self.meant.setdefault(role, []).extend(self.meant.pop(word))

    def codes(self, i: int) -> set[str]:
        return {code for code in status.codes_of(pd.Series(self.body[i].unique(), dtype="str")) if code}

    def choice(self, label: str, **roles: int | None) -> tuple[str, dict[str, Any]]:
        return label, {
            "columns": {**self.given, **{role: i if i is None else self.names[i] for role, i in roles.items()}}
        }

    def settle_ends(self) -> None:
        for word, dated in (("start", "start_date"), ("end", "end_date")):
            if word in self.meant and any(map(looks_like_date, self.body[self.meant[word][0]].head(500))):
                self.rename(word, dated)
        if self.has("start_date") and not self.has("end_date"):
            self.rename("end", "end_date")
        if (
            self.has("start")
            and self.has("end")
            and self.has("status", "failed", "censored", "code")
            and not self.has("time", "lower")
        ):
            start, end = self.meant["start"][0], self.meant["end"][0]
            options = [
                self.choice(
                    "The unit was watched from the start, and failed or left at the end", entry=start, time=end
                ),
                self.choice("A failure happened somewhere between the start and the end", lower=start, upper=end),
            ]
            raise QuestionError(
                f"What do {quoted(self.names[start])} and {quoted(self.names[end])} mean?", "columns", options
            )
        if "time" not in self.roles:
            self.rename("start", "lower" if self.has("end", "upper") else "start")
            self.rename("end", "upper" if self.has("lower") else "time" if not self.has("time") else "end")
            self.rename("time", "upper" if self.has("lower") and not self.has("upper") else "time")

    def settle_counts(self) -> None:
        if len(self.meant.get("failed", ())) > 1 and self.has("cycle"):  # the lower row of a two-row header
            for word in ("failed", "removed"):
                self.meant.update({f"{word}_{part}": [i] for part, i in enumerate(self.meant.pop(word, []), 1)})
        if self.has("failed_1"):
            self.rename("time", "time" if self.has("cycle") else "cycle")
            self.rename("group", "batch" if self.has("added") and not self.has("batch") else "group")
            return
        self.rename("cycle", "time" if not self.has("time") else "cycle")
        self.rename("time_on_test", "time" if not self.has("time", "time_a") else "time_on_test")
        anchors = [i for word in ("time", "lower", "start_date") for i in self.meant.get(word, [])]
        listing = len(anchors) == 1 and "fail" in self.names[anchors[0]].lower() and not self.has("failed", "status")
        if (self.has("censored") and not self.has("time", "lower", "start_date")) or (
            listing
            and self.has("censored")
            and not self.codes(self.meant["censored"][0]) <= status.FLAGS | status.WORDS
        ):
            self.rename("time", "failed")
            for word, ages, counts in (
                ("failed", "failures", "failure_counts"),
                ("censored", "right_censored", "right_censored_counts"),
            ):
                for i in self.meant.pop(word, []):
                    is_count = any(
                        mark in self.names[i].lower() for mark in ("count", "num", "no.", "#")
                    ) or self.names[i].lower().startswith(("n_", "n "))
                    self.meant.setdefault(counts if is_count else ages, []).append(i)
            for i in self.meant.pop("count", []):
                self.meant[
                    "right_censored_counts" if i - 1 in self.meant.get("right_censored", ()) else "failure_counts"
                ] = [i]
        elif self.has("failed") and not self.has("time", "lower", "start_date", "time_a") and "failed" in self.meant:
            self.rename(
                "failed", "time" if not self.codes(self.meant["failed"][0]) <= status.FLAGS | status.WORDS else "failed"
            )
        elif self.has("failed") and self.has("time") and self.has("censored") and not self.has("removed", "count"):
            self.rename("censored", "removed")
        elif "failed" in self.meant and not self.has("removed", "inspected"):
            self._failed_alone(self.meant["failed"][0])

    def _failed_alone(self, i: int) -> None:
        codes = self.codes(i)
        counts = {code for code in codes if LOOKS_NUMERIC.fullmatch(code)} - {"0", "1"}
        if self.has("time") and counts and not self.has("count", "status") and self.failed_code is None:
            if codes == {"1", "2"}:
                raise status.ask(
                    self.names[i], codes, self.choice("They count the failures found at each inspection", failed=i)
                )
        else:
            self.rename("failed", "status" if not self.has("status") else "ignored")

    def settle_status(self) -> None:
        for word in ("censored", "code"):
            self.rename(word, "status" if not self.has("status") else "ignored")
        if (
            self.has("status", "failed", "removed", "upper", "failed_1", "time_a", "failures")
            or "status" in self.given
            or not self.has("time", "start_date")
        ):
            return
        # Leaving out a status column would count every survivor as a failure.
        labels = {
            *self.roles.values(),
            *(i for word in ("time", "count", "entry", "batch") for i in self.meant.get(word, [])),
        }
        for i in (i for i in self.filled if i not in labels):
            codes = self.codes(i)
            if (
                codes & status.RUNNING_WORDS - {"c", "s"}
                or (len(codes) > 1 and codes <= status.WORDS)
                or (self.failed_code is not None and len(codes) <= 2)
            ):
                self.roles["status"] = i
                self.meant = {
                    word: kept for word, places in self.meant.items() if (kept := [j for j in places if j != i])
                }
                return
            is_group = i in self.meant.get("group", ()) or i == self.roles.get("group")
            if codes and (
                (codes <= status.FLAGS and codes != {"1"}) or (len(codes) == 2 < len(self.body) and not is_group)
            ):
                ignore = self.choice("It is not a status, and every unit failed", status=None)
                raise status.ask(self.names[i], codes, ignore, chosen=self.choice("", status=i)[1])

    def layout(self, pairs: bool) -> tuple[str, dict[str, int]]:
        tried = [name for name in LAYOUTS if (name == "pairs") == pairs]
        possible = [name for name in tried if all(self.has(role) for role in LAYOUTS[name][0].split())]
        if not possible or (self.has("failed_1", "failed_2") and "cycle" not in possible[0]):
            if not pairs and self.has("time_a") and self.has("time_b"):
                raise DataError(
                    "This table holds items with two components. Use the Two components page, or read_pairs."
                )
            raise self.unknown("The headers do not show a known layout.")
        name = max(possible, key=lambda name: len(set(" ".join(LAYOUTS[name]).split()) & set(self.roles)))
        usable = [*" ".join(LAYOUTS[name]).split(), "group"]
        usable += [role for role in (*self.roles, *self.meant) if PART_ROLE.fullmatch(role) and "cycle" in name]
        roles = {role: i for role, i in self.roles.items() if role in usable}
        for role in usable:
            if role not in self.given and role not in roles and (places := self.meant.get(role)):
                exact = [i for i in places if self.names[i].lower().split(" [")[0] == role]
                if len(places) > 1 and len(exact) != 1 and role != "group":
                    options = [self.choice(f"Use {quoted(self.names[i])}", **{role: i}) for i in places]
                    raise QuestionError(
                        f"More than one column could be the {role.replace('_', ' ')}. Which is it?", "columns", options
                    )
                roles[role] = (exact or places)[0]
        # These change what the rows mean, so they are never left out without being asked.
        for role in ("status", "count", "entry", "removed", "added") if "cycle" not in name else ():
            if role not in roles and self.has(role) and not self.given and name != "pairs":
                raise self.unknown(f"The {role} column has no place in the layout “{name}”.")
        return name, roles


def assign_roles(
    header: Header, body: pd.DataFrame, given: dict[str, Any], failed_code: object, *, pairs: bool
) -> tuple[str, dict[str, int]]:
    """Return the layout, and the position of the column that has each of its roles."""
    roles = _Roles(header, body, given, failed_code, pairs)
    if not pairs:
        roles.settle_ends()
        roles.settle_counts()
        roles.settle_status()
    return roles.layout(pairs)

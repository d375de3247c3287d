"""Giving each column its role, and so finding the layout."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, TypeAlias

import pandas as pd

from lifetest_core.errors import DataError
from lifetest_core.tables import status
from lifetest_core.tables.header_row import Header
from lifetest_core.tables.headers import PART_ROLE, ROLES, meaning
from lifetest_core.tables.numbers import LOOKS_NUMERIC, looks_like_date
from lifetest_core.tables.problems import QuestionError, quoted
from lifetest_core.text import listed

Columns: TypeAlias = Mapping[str, Any] | Sequence[str | None]

_COUNTING = re.compile(r"count|num|no\.|#|^n[_ ]", re.IGNORECASE)
_VAGUE_COUNT = re.compile(r"#|n|number|units|items|weights?", re.IGNORECASE)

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

    def unknown(self, lead: str, role: str = "time") -> QuestionError:
        shown = [self.names[i] for i in self.filled]
        question = f"{lead} The columns are {listed(map(quoted, shown[:12]))}. Which holds what?"
        spare = next((name for name in shown if not meaning(name)), "its header")
        return QuestionError(question, "columns", example=f"{{{role!r}: {spare[:40]!r}, …}}", headers=shown)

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

    def is_status(self, i: int) -> bool:
        return self.codes(i) <= status.FLAGS | status.WORDS

    def settle_cycles(self) -> None:
        if len(self.meant.get("failed", ())) > 1 and self.has("cycle"):  # the lower row of a two-row header
            for word in ("failed", "removed"):
                self.meant.update({f"{word}_{part}": [i] for part, i in enumerate(self.meant.pop(word, []), 1)})
        if self.has("failed_1"):
            self.rename("time", "time" if self.has("cycle") else "cycle")
            self.rename("group", "batch" if self.has("added") and not self.has("batch") else "group")
        elif not self.has("time"):
            self.rename("cycle", "time")
            self.rename("time_on_test", "time_on_test" if self.has("time", "time_a") else "time")

    def settle_lists(self) -> None:
        """Recognise a column of failure ages beside one of survivors' ages, or alone."""
        anchors = [i for word in ("time", "lower", "start_date") for i in self.meant.get(word, [])]
        anchored = self.has("time", "lower", "start_date", "time_a", "failed_1")
        if "censored" not in self.meant:
            if not anchored and "failed" in self.meant and not self.is_status(self.meant["failed"][0]):
                self.rename("failed", "time")
            return
        of_failures = (
            len(anchors) == 1 and "fail" in self.names[anchors[0]].lower() and not self.has("failed", "status")
        )
        if anchored and not (of_failures and not self.is_status(self.meant["censored"][0])):
            return
        self.rename("time", "failed")
        lists = (("failed", "failures", "failure_counts"), ("censored", "right_censored", "right_censored_counts"))
        for word, ages, counts in lists:
            for i in self.meant.pop(word, []):
                self.meant.setdefault(counts if _COUNTING.search(self.names[i]) else ages, []).append(i)
        for i in self.meant.pop("count", []):
            beside_survivors = i - 1 in self.meant.get("right_censored", ())
            self.meant["right_censored_counts" if beside_survivors else "failure_counts"] = [i]

    def settle_failed(self) -> None:
        """Decide whether a column called "failed" holds counts or a status."""
        if "failed" not in self.meant or self.has("removed", "inspected", "failed_1"):
            return
        i = self.meant["failed"][0]
        codes = self.codes(i)
        counts = {code for code in codes if LOOKS_NUMERIC.fullmatch(code)} - {"0", "1"}
        if "censored" in self.meant and self.has("time") and not self.has("count"):
            j = self.meant["censored"][0]
            if self.is_status(i) and self.is_status(j) and (self.body[i] != self.body[j]).all():
                del self.meant["censored"]  # it is the same status, the other way round
            else:
                self.rename("censored", "removed")
                return
        if not self.has("time") or not counts or self.failed_code is not None:
            self.rename("failed", "status")
        elif codes == {"1", "2"}:
            raise status.ask(
                self.names[i],
                codes,
                *[self.choice("They count the failures at each inspection", failed=i)] * (not self.has("count")),
            )
        elif self.has("count") and len(counts) < 2 and codes > counts:  # a status with a slip in it
            self.rename("failed", "status")

    def settle_count(self) -> None:
        """Ask before taking row numbers, under a header such as "Number", as counts."""
        for i in self.meant.get("count", []) if "count" not in self.given else ():
            cells = self.body[i].head(50).tolist()
            least = 3 if self.names[i] == "n" else 2  # "n" is the usual header for counts, so it takes more to doubt it
            whole = len(cells) >= least and all(cell.isascii() and cell.isdigit() and len(cell) < 10 for cell in cells)
            if (
                whole
                and _VAGUE_COUNT.fullmatch(self.names[i])
                and all(int(b) == int(a) + 1 for a, b in pairwise(cells))
            ):
                options = [
                    self.choice("It only numbers the rows", count=None),
                    self.choice("It counts the units in each row", count=i),
                ]
                raise QuestionError(f"What does the column {quoted(self.names[i])} hold?", "columns", options)

    def settle_status(self) -> None:
        for word in ("censored", "code"):
            self.rename(word, "status")
        if len(named := self.meant.get("status", [])) > 1:
            self.meant["status"] = [i for i in named if self.is_status(i)] or named
        settled = self.has("status", "failed", "removed", "upper", "failed_1", "time_a", "failures")
        if settled or "status" in self.given or not self.has("time", "start_date"):
            return
        # Leaving out a status column would count every survivor as a failure.
        taken = {
            *self.roles.values(),
            *(i for word in ("time", "count", "entry", "batch") for i in self.meant.get(word, [])),
        }
        for i in (i for i in self.filled if i not in taken):
            codes = self.codes(i)
            worded = codes & status.RUNNING_WORDS - {"c", "s", "ok", "pass", "passed"} or (
                len(codes) > 1 and codes <= status.WORDS
            )
            if worded or (self.failed_code is not None and len(codes) <= 2):
                self.meant = {
                    word: kept for word, places in self.meant.items() if (kept := [j for j in places if j != i])
                }
                self.roles["status"] = i
                return
            labels = meaning(self.names[i]) in ("group", "remark") or any(
                map(LOOKS_NUMERIC.fullmatch, codes - {"1", "2"})
            )
            if (codes <= status.FLAGS and codes - {"1"}) or (len(codes) == 2 < len(self.body) and not labels):
                ignore = self.choice("It is not a status, and every unit failed", status=None)
                raise status.ask(self.names[i], codes, ignore, chosen=self.choice("", status=i)[1])

    def _incomplete(self, tried: list[str]) -> QuestionError:
        """Return the question for a table that fits no layout, naming what the nearest one lacks."""
        needs = {name: LAYOUTS[name][0].split() for name in tried}
        nearest, needed = max(needs.items(), key=lambda item: (sum(map(self.has, item[1])), -len(item[1])))
        lacking = [role for role in needed if not self.has(role)]
        if not lacking or (len(needed) - len(lacking) < 2 and len(tried) > 1):
            return self.unknown("The headers do not show a known layout.")
        return self.unknown(f"The layout “{nearest}” needs a column for {listed(lacking)}.", lacking[0])

    def layout(self, pairs: bool) -> tuple[str, dict[str, int]]:
        tried = [name for name in LAYOUTS if (name == "pairs") == pairs]
        possible = [name for name in tried if all(self.has(role) for role in LAYOUTS[name][0].split())]
        if not possible or (self.has("failed_1", "failed_2") and "cycle" not in possible[0]):
            if not pairs and self.has("time_a") and self.has("time_b"):
                raise DataError(
                    "This table holds items with two components. Use the Two components page, or read_pairs."
                )
            raise self._incomplete(tried)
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
        for role in ("status", "count", "entry", "removed", "added", "at risk") if "cycle" not in name else ():
            derivable = role == "at risk" and "removed" in roles
            if role not in roles and self.has(role) and not self.given and name != "pairs" and not derivable:
                raise self.unknown(f"The {role} column has no place in the layout “{name}”.")
        return name, roles


def assign_roles(
    header: Header, body: pd.DataFrame, given: dict[str, Any], failed_code: object, *, pairs: bool
) -> tuple[str, dict[str, int]]:
    """Return the layout, and the position of the column that has each of its roles."""
    roles = _Roles(header, body, given, failed_code, pairs)
    if not pairs:
        roles.settle_ends()
        roles.settle_cycles()
        roles.settle_lists()
        roles.settle_failed()
        roles.settle_count()
        roles.settle_status()
    return roles.layout(pairs)

"""Giving each column its role, and so finding the layout."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from itertools import pairwise

import pandas as pd

from lifetest_core.data.factors import NO_MODE
from lifetest_core.data.life_data import OWN_COLUMNS
from lifetest_core.errors import DataError
from lifetest_core.tables import status
from lifetest_core.tables.ages import looks_like_age
from lifetest_core.tables.choices import Choices
from lifetest_core.tables.columns import Column
from lifetest_core.tables.header_row import Header
from lifetest_core.tables.headers import PART_ROLE, meaning
from lifetest_core.tables.numbers import LOOKS_NUMERIC, looks_like_date
from lifetest_core.tables.options import Options
from lifetest_core.tables.problems import Answer, QuestionError, quoted
from lifetest_core.tables.vocabulary import Topic, hint, named_part, topic
from lifetest_core.text import listed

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


_AGE_WORDS = {"time", "lower", "upper", "start", "end", "failures", "start_date", "time_a", "time_on_test", "cycle"}
_STATUS_WORDS = {"status", "code", "failed", "censored"}
_RIVALS = {
    **dict.fromkeys(("time", "cycle", "start", "end", "start_date", "end_date"), _AGE_WORDS),
    **dict.fromkeys(("code", "failed", "censored"), _STATUS_WORDS),
    "lower": {"time", "lower", "start"},
    "upper": {"time", "upper", "end"},
    "last seen": {"lower", "start", "failed", "removed"},
    **{word: {word} for word in ("count", "entry", "removed", "inspected")},
}
"""A header's hint is taken only if no column is known outright as one of these."""


@dataclass(frozen=True)
class Mapped(Choices):
    """The layout, the position of the column that has each of its roles, and the positions of the others."""

    layout: str
    roles: dict[str, int]
    spare: tuple[int, ...]
    conditions: tuple[str, ...] = ()


class _Roles:
    """Works out the roles from the headers' meanings, the user's mapping and, where those leave doubt, the cells."""

    def __init__(self, header: Header, body: pd.DataFrame, choices: Choices, options: Options, pairs: bool) -> None:
        self.names, self.body, self.choices, self.given = header.names, body, choices, choices.given
        self.has_codes = options.failed_code is not None or bool(options.codes)
        self.failed_code, self.above, self.conditions = options.failed_code, header.above, tuple[str, ...]()
        self.filled = [i for i in range(len(self.names)) if i not in header.blank or (body[i] != "").any()]
        self.roles = {role: self._position(name) for role, name in self.given.items() if name is not None}
        if len(set(self.roles.values())) < len(self.roles):
            raise self.unknown("One column was given two roles.")
        picked, ignored = ([self.names[self._position(name)] for name in x] for x in (choices.picked, choices.ignored))
        self.choices = replace(choices, picked=tuple(picked), ignored=tuple(ignored))
        self.free = [i for i in self.filled if i not in self.roles.values() and self.names[i] not in ignored]
        self.meant: dict[str, list[int]] = {}
        for i in self.free:
            word = meaning(self.names[i])
            if word and (self.names[i] not in picked or word in ("group", "batch")):
                self.meant.setdefault("time_on_test" if pairs and word in ("time", "end") else word, []).append(i)
        self.free = [i for i in self.free if self.names[i] not in picked or topic(self.names[i]) is Topic.MODE]
        if len(self.filled) == 1 and self.filled[0] in header.blank and not self.given:
            self.roles["time"] = self.filled[0]

    def _position(self, name: object) -> int:
        lowered = [known.lower() for known in self.names]
        if isinstance(name, int) and 0 <= name < len(lowered):
            return name
        if name in self.names:
            return self.names.index(str(name))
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
        return Column(self.names[i], self.body[i]).codes

    def choice(self, label: str, **roles: int | None) -> Answer:
        return self.choices.answer(label, **{role: i if i is None else self.names[i] for role, i in roles.items()})

    def holds_ages(self, i: int) -> bool:
        cells = [cell for cell in self.body[i].head(200) if cell]
        return 2 * sum(map(looks_like_age, cells)) > len(cells)

    def take_hints(self) -> None:
        """Give the roles that are still open to the columns whose headers suggest them."""
        known = {*self.meant, *self.given}
        if (
            "failed" in self.meant
            and not self.is_status(self.meant["failed"][0])
            and not self.has("removed", "inspected")
        ):
            known.add("time")  # with no other ages, "failures" is a list of them
        for i in (i for i in self.free if not meaning(self.names[i])):
            word = hint(self.names[i]) or ""
            is_numeric = word not in _STATUS_WORDS | {"start", "end", "start_date", "end_date"}
            if word in _RIVALS and not known & _RIVALS[word] and (not is_numeric or self.holds_ages(i)):
                self.meant.setdefault("lower" if word == "last seen" else word, []).append(i)
        is_age = any(re.search(r"(?i)age\b", self.names[i]) for i in self.meant.get("start", ()))
        if is_age and self.has("time") and not self.has("end", "upper", "entry") and "entry" not in self.given:
            self.rename("start", "entry")
        self.take_named_parts()

    def take_named_parts(self) -> None:
        """Recognise a cycle table with headers such as "Failed hot" and "Removed cold"."""
        parts = {i: part for i in self.filled if not meaning(self.names[i]) and (part := named_part(self.names[i]))}
        names = {name.casefold(): name for kind, name in parts.values() if kind == "failed"}
        if self.has("cycle") and len(names) > 1 and "failed_1" not in self.meant:
            self.conditions = tuple(names.values())
            for i, (kind, name) in parts.items():
                if name.casefold() in names and i in self.free:
                    self.meant.setdefault(f"{kind}_{list(names).index(name.casefold()) + 1}", []).append(i)

    def take_only_numbers(self) -> None:
        """Take the one column of numbers as the ages, where no header names any."""
        if self.has(*_AGE_WORDS, "censored") or "time" in self.given:
            return
        if "failed" in self.meant and not self.is_status(self.meant["failed"][0]):
            return
        numeric = []
        for i in self.free:
            column = Column(self.names[i], self.body[i])
            is_label = column.topic in (Topic.IDENTIFIER, Topic.GROUP) or (column.topic and column.has_few_levels)
            is_index = len(self.filled) > 1 and column.numbers_the_rows and column.levels.iloc[0] in ("0", "1")
            is_known = any(i in places for places in self.meant.values())
            if self.holds_ages(i) and (len(self.filled) == 1 or not (is_label or is_index)) and not is_known:
                numeric.append(i)
        if len(numeric) == 1 and not re.search("(?i)temp|°|serial", self.names[numeric[0]]):
            self.meant["time"] = numeric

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
            self.conditions = self.above if len(self.above) == len(self.meant["failed"]) else ()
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
        if not self.has("time") or not counts or self.has_codes:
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

    def fates(self, i: int) -> pd.Series:
        column = Column(self.names[i], self.body[i])
        return status.codes_of(column.levels).map(status.fate_of).iloc[column.places].reset_index(drop=True)

    def choose_status(self, named: list[int]) -> list[int]:
        """Return the status columns to choose from: one, if they agree on which units failed."""
        named = [i for i in named if self.is_status(i)] or named
        fates = {i: self.fates(i) for i in named}
        survivors = [fate == status.Fate.RUNNING for fate in fates.values()]
        if all(fate.notna().all() for fate in fates.values()) and all(rows.equals(survivors[0]) for rows in survivors):
            return [max(named, key=lambda i: fates[i].isin([status.Fate.LEFT, status.Fate.INTERVAL]).any())]
        return named

    def settle_status(self) -> None:
        for word in ("censored", "code"):
            self.rename(word, "status")
        if len(named := self.meant.get("status", [])) > 1:
            self.meant["status"] = self.choose_status(named)
        settled = self.has("status", "failed", "removed", "upper", "failed_1", "time_a", "failures")
        if settled or "status" in self.given or not self.has("time", "start_date"):
            return
        # Leaving out a status column would count every survivor as a failure.
        used = ("time", "count", "entry", "batch", "start_date", "end_date")
        taken = {i for word in used for i in self.meant.get(word, [])}
        candidates = {i: self.codes(i) for i in self.free if i not in taken}
        for i, codes in candidates.items():
            is_mode = topic(self.names[i]) is Topic.MODE and codes & (NO_MODE - {"-", "–", "—"})
            all_words = len(codes) > 1 and codes <= status.WORDS and codes != {"left", "right"}
            is_coded = self.has_codes and 0 < len(codes) <= 2 and topic(self.names[i]) is not Topic.STRESS
            if codes & status.SURVIVOR_WORDS or is_mode or all_words or is_coded:
                self.meant = {
                    word: kept for word, places in self.meant.items() if (kept := [j for j in places if j != i])
                }
                self.roles["status"] = i
                return
        for i, codes in candidates.items():
            about = topic(self.names[i])
            is_label = (
                about or meaning(self.names[i]) == "remark" or any(map(LOOKS_NUMERIC.fullmatch, codes - {"1", "2"}))
            )
            are_flags = codes <= status.FLAGS and codes - {"1"} and about is not Topic.STRESS
            has_blanks = (self.body[i] == "").any()
            are_two = len(codes) == 2 < len(self.body) and not (
                is_label or has_blanks or any(map(looks_like_date, codes))
            )
            if are_flags or are_two:
                answers = [self.choice("It is not a status, and every unit failed", status=None)]
                if codes == {"1", "2"} and not self.has("count"):
                    answers.insert(0, self.choice("It counts the units in each row", count=i, status=None))
                shown = codes | {""} if len(codes) == 1 and has_blanks else codes
                raise status.ask(self.names[i], shown, *answers, chosen=self.choice("", status=i)[1])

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


def _as_downloaded(header: Header, choices: Choices) -> Choices:
    """Return the roles of a table that `LifeData.to_csv` wrote, in which every other column is a factor."""
    names = header.names
    if choices.given or names[:3] != OWN_COLUMNS[:3] or names[-1] != "scheme":
        return choices
    given = {"status": None} | {role: role if role in names else None for role in OWN_COLUMNS}
    others = [name for name in names if name not in OWN_COLUMNS and name not in choices.ignored]
    closed = dict.fromkeys(filter(None, map(meaning, others)))
    return Choices({role: None for role in closed if role in ("time", "group")} | given, tuple(others), choices.ignored)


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
    roles = _Roles(header, body, _as_downloaded(header, Choices.of(options)), options, pairs)
    if warranty:
        layout, positions = "warranty table", warranty
    else:
        if not pairs:
            if hints:
                roles.take_hints()
                roles.take_only_numbers()
            roles.settle_ends()
            roles.settle_cycles()
            roles.settle_lists()
            roles.settle_failed()
            roles.settle_count()
            roles.settle_status()
        layout, positions = roles.layout(pairs)
    spare = tuple(i for i in roles.filled if i not in positions.values() or i == positions.get("group"))
    choices = roles.choices
    return Mapped(choices.given, choices.picked, choices.ignored, layout, positions, spare, roles.conditions)

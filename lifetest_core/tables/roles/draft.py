"""The roles of a table's columns, while they are being worked out."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from lifetest_core.tables.cells import status
from lifetest_core.tables.cells.ages import looks_like_age
from lifetest_core.tables.cells.columns import Column
from lifetest_core.tables.cells.headers import meaning
from lifetest_core.tables.cells.vocabulary import Topic, topic
from lifetest_core.tables.options import Options
from lifetest_core.tables.outline.header_row import Header, filled_columns
from lifetest_core.tables.problems import QuestionError, Reply, quoted
from lifetest_core.tables.roles.choices import Choices, position_of
from lifetest_core.text import listed

_ROWS_FOR_AGES = 200
"""This many rows show whether a column holds ages, so a long table costs no more."""


class Roles:
    """A draft, begun from the user's mapping and the headers' meanings. Columns are named by their positions.

    `roles` holds what is settled, and `meant` the columns that might have each role. `free` lists the columns that may
    still be given one.
    """

    def __init__(self, header: Header, body: pd.DataFrame, choices: Choices, options: Options, pairs: bool) -> None:
        self.names = header.names
        self.body = body
        self.choices = choices
        self.given = choices.given
        self.has_codes = options.failed_code is not None or bool(options.codes)
        self.failed_code = options.failed_code
        self.above = header.above
        self.conditions: tuple[str, ...] = ()
        self.filled = filled_columns(header, body)
        self.roles = {role: self._position(name) for role, name in self.given.items() if name is not None}
        if len(set(self.roles.values())) < len(self.roles):
            raise self.unknown("One column was given two roles.")
        picked = [self.names[self._position(name)] for name in choices.picked]
        ignored = [self.names[self._position(name)] for name in choices.ignored]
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
        position = position_of(name, self.names)
        if position is None:
            raise self.unknown(f"The table has no column {quoted(name)}.")
        return position

    def unknown(self, lead: str, role: str = "time") -> QuestionError:
        """Return the question that asks which column holds what."""
        shown = [self.names[i] for i in self.filled]
        question = f"{lead} The columns are {listed(map(quoted, shown[:12]))}. Which holds what?"
        spare = next((name for name in shown if not meaning(name)), "its header")
        return QuestionError(question, "columns", example=f"{{{role!r}: {spare[:40]!r}, …}}", headers=shown)

    def has(self, *words: str) -> bool:
        """Return whether any of these roles has a column, given or guessed."""
        return any(word in self.roles or (word in self.meant and word not in self.given) for word in words)

    def rename(self, word: str, role: str) -> None:
        """Give the columns that were guessed as `word` the `role` instead."""
        if word in self.meant and word != role:
            self.meant.setdefault(role, []).extend(self.meant.pop(word))

    def drop_guesses(self, i: int) -> None:
        """Take a column out of every guess."""
        remaining = {word: [j for j in columns if j != i] for word, columns in self.meant.items()}
        self.meant = {word: columns for word, columns in remaining.items() if columns}

    def codes(self, i: int) -> set[str]:
        """Return the distinct codes in a column's cells."""
        return Column(self.names[i], self.body[i]).codes

    def choice(self, label: str, **roles: int | None) -> Reply:
        """Return an answer that gives these roles to these columns."""
        return self.choices.answer(label, **{role: i if i is None else self.names[i] for role, i in roles.items()})

    def holds_ages(self, i: int) -> bool:
        """Return whether most of a column's first cells look like ages."""
        cells = [cell for cell in self.body[i].head(_ROWS_FOR_AGES) if cell]
        return 2 * sum(map(looks_like_age, cells)) > len(cells)

    def is_status(self, i: int) -> bool:
        """Return whether every cell of a column is a flag or a status word."""
        return self.codes(i) <= status.FLAGS | status.WORDS

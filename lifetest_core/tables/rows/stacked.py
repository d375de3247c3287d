"""A table whose blocks were stacked. It is read as any other, but speaks of the cells where the user sees them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lifetest_core.jets import Array
from lifetest_core.tables.outline.side_by_side import Stack
from lifetest_core.tables.problems import Grid
from lifetest_core.tables.rows.role_reader import RoleReader


@dataclass(eq=False, kw_only=True)
class StackedTable(RoleReader):
    """`whole` is the table in its own shape."""

    stack: Stack
    whole: RoleReader

    def _check_widths(self) -> None:
        self._faults += self.whole._faults

    def _source(self, i: int, role: str) -> tuple[int, str]:
        position = self.stack.sources[self.stack.block[i]][self.roles[role]]
        return position, self.whole.header.names[position]

    def headers_of(self, role: str) -> Array:
        """Return, for each row, the user's header over a role's cell."""
        headers = [self.whole.header.names[columns[self.roles[role]]] for columns in self.stack.sources]
        return np.array(headers, dtype=object)[self.stack.block]

    def _merged_rows(self, position: int) -> Array:
        merged = [self.whole._merged_rows(columns[position]) for columns in self.stack.sources]
        return np.array(merged)[self.stack.block, self.stack.row]

    def _wrong_totals(self, position: int, values: Array) -> list[tuple[int, str]]:
        return [
            fault
            for block, columns in enumerate(self.stack.sources)
            for fault in self.whole._wrong_totals(columns[position], values[self.stack.block == block])
        ]

    def _spread(self, values: Array, block: int, empty: float) -> Array:
        """Return one block's values in the rows of the whole table."""
        in_block = self.stack.block == block
        spread = np.full(len(self.whole.body), empty, dtype=values.dtype)
        spread[self.stack.row[in_block]] = values[in_block]
        return spread

    def tidy(self, position: int, values: Array, marks: Array | None = None) -> None:
        """Keep a column's values in each of the user's columns that it was made from."""
        for block, columns in enumerate(self.stack.sources):
            block_marks = None if marks is None else self._spread(marks, block, 0)
            self.whole.tidy(columns[position], self._spread(values, block, np.nan), block_marks)

    def grid(self) -> Grid | None:
        """Return the table in its own shape."""
        return self.whole.grid()

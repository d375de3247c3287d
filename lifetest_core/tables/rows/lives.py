"""The rows that a layout gives."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from lifetest_core.data.schemes import Scheme
from lifetest_core.jets import Array

Block: TypeAlias = tuple[Any, Any, Any, Array, Any]
"""Lower, upper, count, position in the table, and the role of the column that holds the units."""


@dataclass(frozen=True)
class Lives:
    """Rows, with the position in the table that each came from."""

    lower: Array
    upper: Array
    counts: Array
    origin: Array
    entry: Array | None = None
    scheme: Scheme | None = None
    unwatched: Array | None = None
    """For each row of the table, how long its survivors have run since they were last watched."""
    roles: Array | None = None
    """Where a row of the table holds units in several columns: the role of the column that each row came from."""


def blocks(*parts: Block, entry: Array | None = None, scheme: Scheme | None = None) -> Lives:
    """Join blocks of rows, in which one value may stand for all."""
    full_blocks = [np.broadcast_arrays(*block) for block in parts]
    lower, upper, counts, origin, roles = map(np.concatenate, zip(*full_blocks, strict=True))
    return Lives(lower, upper, counts, origin, entry, scheme, roles=roles)

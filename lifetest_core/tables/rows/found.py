"""The rows that a layout gives."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from lifetest_core.data.schemes import Scheme
from lifetest_core.jets import Array


@dataclass(frozen=True)
class Found:
    """Rows, with the position in the table that each came from."""

    lower: Array
    upper: Array
    counts: Array
    origin: Array
    entry: Array | None = None
    scheme: Scheme | None = None
    unwatched: Array | None = None
    """For each row of the table, how long its survivors have run since they were last watched."""


def blocks(*parts: tuple[Any, Any, Any, Array], entry: Array | None = None, scheme: Scheme | None = None) -> Found:
    """Join parts, each (lower, upper, count, position in the table), in which one number may stand for all rows."""
    lower, upper, counts, origin = (
        np.concatenate(x) for x in zip(*(np.broadcast_arrays(*b) for b in parts), strict=True)
    )
    return Found(lower, upper, counts, origin, entry, scheme)

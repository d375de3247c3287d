"""The reader's arguments."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from lifetest_core.data.schedules import Cycle

Columns: TypeAlias = Mapping[str, Any] | Sequence[str | None]


@dataclass(frozen=True, kw_only=True)
class Options:
    """`read_table`, `read_repairs` and `read_wear` explain these.

    The pages add two. `where` is a filter, as for `LifeData.where`. `settled` marks a table that a study saved with
    its roles: it is read as it was then, and nothing more is asked.
    """

    cycle: Cycle | None = None
    failed_code: Any = None
    codes: Mapping[Any, str] | None = None
    columns: Columns | None = None
    factors: Sequence[str | int] | str | None = None
    groups: Sequence[str | int] | None = None
    blocks: int | None = None
    block_names: Sequence[str] | None = None
    kind: str | None = None
    runout_age: float | None = None
    leave_out: Sequence[int] | None = None
    sheet: str | int | None = None
    scheme: str | None = None
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    day_first: bool | None = None
    end_of_test: Any = None
    n_units: int | None = None
    stopped_at: float | None = None
    batch_sizes: int | Sequence[int] | None = None
    shipping_age: float | None = None
    exact_returns: bool | None = None
    group: Any = None
    ties: str | None = None
    watched_to: float | str | None = None
    gaps: bool | None = None
    in_service: Any = None
    destructive: bool | None = None
    where: Mapping[str, Any] | None = None
    settled: bool = False

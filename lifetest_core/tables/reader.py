"""The one reader that serves Python, uploads, pasted text and the grid."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.pair_data import PairData
from lifetest_core.data.schedules import Cycle
from lifetest_core.errors import ReadingWarning
from lifetest_core.tables.files.sources import TableInput
from lifetest_core.tables.options import Columns, Options
from lifetest_core.tables.reading import Data, Reading
from lifetest_core.tables.reading import inspect_pairs as inspect_pairs
from lifetest_core.tables.reading import inspect_table as inspect_table


def with_warnings(reading: Reading[Data]) -> Data:
    """Return a reading's data, after a `ReadingWarning` for each doubt."""
    for doubt in reading.doubts:
        warnings.warn(f"The table was read, but perhaps wrongly. {doubt}", ReadingWarning, stacklevel=3)
    return reading.data


def read_table(
    source: TableInput,
    *,
    cycle: Cycle | None = None,
    failed_code: object = None,
    columns: Columns | None = None,
    sheet: str | int | None = None,
    scheme: str | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    day_first: bool | None = None,
    end_of_test: object = None,
    n_units: int | None = None,
    stopped_at: float | None = None,
    batch_sizes: int | Sequence[int] | None = None,
    group: object = None,
    factors: Sequence[str | int] | None = None,
    codes: Mapping[object, str] | None = None,
    leave_out: Sequence[int] | None = None,
    encoding: str | None = None,
    shipping_age: float | None = None,
    exact_returns: bool = False,
    groups: Sequence[str | int] | None = None,
    blocks: int | None = None,
    block_names: Sequence[str] | None = None,
    kind: str | None = None,
    runout_age: float | None = None,
) -> LifeData:
    r"""Read a table from a path, bytes, text of several lines, an open file or a DataFrame.

    A table that cannot be read without an answer raises a `DataError`. One whose reading is only in doubt is returned
    with a `ReadingWarning`. Both name the argument that settles it. `data.notes` says what was decided.

    - `cycle`: the lengths of a cycle table's parts. `batch_sizes`: for the printed staggered table.
    - `failed_code`: the status that means failed. `columns`: role → header or position, such as {"time": "Hours"}.
    - `codes`: status code → "failed", "running", "left" or "interval". `factors`: more columns to keep as factors.
    - `groups`: the columns that each hold one group's ages. Their headers become the factor "group".
    - `blocks`: how many blocks of the table stand side by side. `block_names`: the group of each, if they differ.
    - `kind`: "lives" reads a table as lives though it looks like repairs, readings, a curve or downtime.
    - `runout_age`: in a table with no status, the age at which the units that had not failed were stopped.
    - `leave_out`: the numbers of rows that are not units.
    - `sheet`, `encoding`, `decimal`, `delimiter`, `day_first`: how the file is written.
    - `end_of_test`: a date, for tables of dates. `shipping_age`, `exact_returns`: for warranty tables.
    - `n_units`: units on test; those not in the table ran to `stopped_at`, or to the last age in it.
    - `group`: use one group only. `scheme`: state the censoring scheme, which the rows must not contradict.

    >>> read_table("Hours;State\n450,5;F\n500;S\n").describe("h")
    '2 units: 1 failed, 1 still running or removed; ages 450.5 to 500 h'
    """
    options = Options(
        cycle=cycle,
        failed_code=failed_code,
        columns=columns,
        sheet=sheet,
        scheme=scheme,
        decimal=decimal,
        delimiter=delimiter,
        day_first=day_first,
        end_of_test=end_of_test,
        n_units=n_units,
        stopped_at=stopped_at,
        batch_sizes=batch_sizes,
        group=group,
        factors=factors,
        codes=codes,
        leave_out=leave_out,
        encoding=encoding,
        shipping_age=shipping_age,
        exact_returns=exact_returns,
        groups=groups,
        blocks=blocks,
        block_names=block_names,
        kind=kind,
        runout_age=runout_age,
    )
    return with_warnings(inspect_table(source, options))


def read_pairs(
    source: TableInput,
    *,
    ties: str | None = None,
    columns: Columns | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    group: object = None,
    encoding: str | None = None,
) -> PairData:
    """Read time_a, time_b and time_on_test from any source that `read_table` takes. A blank did not fail.

    `ties` settles items whose components failed at one age: "a_first", "b_first" or "drop".
    """
    options = Options(
        ties=ties, columns=columns, sheet=sheet, decimal=decimal, delimiter=delimiter, group=group, encoding=encoding
    )
    return with_warnings(inspect_pairs(source, options))

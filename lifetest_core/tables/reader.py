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
    r"""Read life data from a file, text or a DataFrame.

    The layout and each column's role are worked out from the headers and the cells, so most tables need no option.
    `data.notes` says what was decided. A column is named by its header, or by its position counted from 0.

    Args:
        source: A path, bytes, text of several lines, an open file or a DataFrame. A file may hold CSV, TSV or other
            delimited text, or be an xlsx, xls or ods workbook.
        cycle: The `Cycle` that a cycle table ran under.
        failed_code: The status code that means failed.
        columns: The column of each role, such as `{"time": "Hours"}`. `None` says that no column has the role, and the
            role "ignore" takes a list of columns to set aside. The roles are the headers in docs/input.md, and
            "start_date", "end_date", "right_censored", "failure_counts" and "right_censored_counts".
        sheet: The name or position of a workbook's sheet.
        scheme: The censoring scheme, as for `LifeData.with_scheme`. By default it is recognised from the rows.
        decimal: The decimal mark, "." or ",".
        delimiter: The character between the cells of a text file.
        day_first: Whether 03/04/2025 is the 3rd of April.
        end_of_test: In a table of dates, the date up to which the units with no end date ran.
        n_units: The number of units on test. Those that the table does not show are added as survivors.
        stopped_at: The age that those survivors reached, by default the last in the table. It needs `n_units`.
        batch_sizes: The units in each batch, or one size for all, for a staggered table with a column for each batch.
        group: The one level to keep of a group, lot or batch column.
        factors: More columns to keep as factors.
        codes: What each status code means: "failed", "running", "left" or "interval". The code "" is a blank, and "*"
            is every other code.
        leave_out: The spreadsheet's numbers of the rows that are not units. `[]` keeps a last row that looks like a
            total.
        encoding: The encoding of a text file, if the guess is wrong.
        shipping_age: In a warranty table, a shipment's age at the end of its own period, from 0 to 1. It is 0 by
            default, or 0.5 if the period of shipping has a cell.
        exact_returns: Whether each warranty return failed at the end of its period, and not at some time in it.
        groups: The columns that each hold one group's ages. Their headers become the factor "group".
        blocks: How many blocks of the table stand side by side.
        block_names: The group of each block.
        kind: "lives" reads a table as lives though it looks like repairs, readings, a curve or downtime.
        runout_age: In a table with no status, the age at which the units that had not failed were stopped.

    Returns:
        The `LifeData`. A reading that is in doubt also gives a `ReadingWarning`, which names the argument to settle it.

    Raises:
        DataError: If rows are wrong, the table holds no lives, or it cannot be read without an answer. The message
            lists the rows, or names the argument that gives the answer.

    Example:
        >>> import lifetest_core as lt
        >>> lt.read_table("Hours;State\n450,5;F\n500;S\n").describe("h")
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
    r"""Read a table of items with two components each.

    The columns are time_a, time_b, time_on_test and, if wanted, count. A blank age is a component that did not fail.

    Args:
        source: A path, bytes, text of several lines, an open file or a DataFrame.
        ties: How to take an item whose components failed at one age: "a_first", "b_first" or "drop".
        columns: The column of each role, such as `{"time_a": "Left pump"}`.
        sheet, decimal, delimiter, encoding: How the file is written, as for `read_table`.
        group: The one level to keep of a group column. By default the groups are pooled.

    Returns:
        The `PairData`.

    Raises:
        DataError: If rows are wrong, or the table has a tie and `ties` is not given.

    Example:
        >>> import lifetest_core as lt
        >>> lt.read_pairs("time_a,time_b,time_on_test\n120,180,300\n,95,300\n").describe()
        '2 items: both components failed in 1, one in 1, neither in 0'
    """
    options = Options(
        ties=ties, columns=columns, sheet=sheet, decimal=decimal, delimiter=delimiter, group=group, encoding=encoding
    )
    return with_warnings(inspect_pairs(source, options))

"""Finding a count by its values: small where units failed, and large on the survivors' row."""

from __future__ import annotations

import numpy as np

from lifetest_core.jets import Array
from lifetest_core.tables.cells.columns import Column
from lifetest_core.tables.cells.headers import unit_of
from lifetest_core.tables.cells.vocabulary import Topic, says_failed

_LEAST_CROWD = 4
"""Below this, a number on a survivor's row could as well be a code."""
_FEW_FAILURES = 2
"""In a table of counts, some row of failures holds no more units than this."""


def is_large_for_survivors(column: Column, survivors: Array) -> bool:
    """Return whether a column holds whole numbers that are far larger on some survivors' row than on any other."""
    if not survivors.any() or survivors.all() or column.topic in (Topic.CONSEQUENCE, Topic.MODE):
        return False
    if column.numbers is None or not column.is_whole or column.numbers_the_rows or np.isnan(column.numbers).any():
        return False
    of_failures = column.numbers[~survivors]
    largest = column.numbers[survivors].max()
    return bool(largest >= _LEAST_CROWD and largest > 2 * of_failures.max() and of_failures.min() <= _FEW_FAILURES)


def is_plainly_count(column: Column, ages: Array, survivors: Array) -> bool:
    """Return whether such a column can be nothing but a count. A stress, a lot or a tally could look the same."""
    if not is_large_for_survivors(column, survivors) or column.numbers is None:
        return False
    if column.topic in (Topic.STRESS, Topic.GROUP) or says_failed(column.name) or unit_of(column.name):
        return False
    of_failures = column.numbers[~survivors][np.argsort(ages[~survivors], kind="stable")]
    grows_with_age = len(np.unique(of_failures)) > 2 and np.all(np.diff(of_failures) >= 0)
    # Survivors that are listed one by one, each with a large number, carry a score and not a count.
    are_listed_singly = np.count_nonzero(survivors) > len(np.unique(ages[survivors]))
    is_score = are_listed_singly and not np.any(column.numbers[survivors] <= of_failures.max())
    return bool(of_failures.min() >= 1 and not grows_with_age and not is_score)

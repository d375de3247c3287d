"""Run-outs: units that were stopped at a set age, in a table with no status to say so."""

from __future__ import annotations

import numpy as np

from lifetest_core.tables.problems import QuestionError, Reply
from lifetest_core.tables.roles.choices import Choices
from lifetest_core.tables.rows.lives import Lives

_SURE_TIE = 3
"""So many units at the very top are no chance, if no other age has half as many. Two need a round age as well."""
_COMPARED = 20
"""So many of the next oldest ages show whether round numbers are usual in the table."""
_FATIGUE_LIMIT = 1e6
"""From here on, even one unit at a round age is likely a run-out, if the other ages are not round."""


def is_round(age: float) -> bool:
    """Return whether an age is one that a person would set: two digits and zeros, or whole weeks in hours.

    >>> is_round(5_000_000), is_round(1008), is_round(1010), is_round(45)
    (True, True, False, False)
    """
    return age >= 100 and (float(f"{age:.2g}") == age or age % 168 == 0 or age % 8760 == 0)


def doubt_runouts(found: Lives, choices: Choices) -> QuestionError | None:
    """Return the doubt about a table of failures whose oldest units are tied, as they are where a test was stopped."""
    top = float(found.lower.max())
    at_top = found.counts[found.lower == top].sum()
    is_at_a_limit = top >= _FATIGUE_LIMIT and is_round(top)
    if np.isinf(found.upper).any() or (at_top < 2 and not is_at_a_limit):
        return None
    ages, places = np.unique(found.lower, return_inverse=True)
    if len(ages) < 3:
        return None
    most_elsewhere = np.bincount(places, found.counts)[:-1].max()
    next_oldest = ages[:-1][-_COMPARED:]
    only_top_is_round = is_round(top) and 2 * sum(map(is_round, next_oldest)) < len(next_oldest)
    is_pile = at_top >= _SURE_TIE and at_top >= 2 * most_elsewhere
    is_set_age = only_top_is_round and (at_top > most_elsewhere or is_at_a_limit)
    if not (is_pile or is_set_age):
        return None
    answers: list[Reply] = [
        ("The test was stopped there: they had not failed", {"runout_age": int(top) if top % 1 == 0 else top}),
        choices.answer("Every unit failed", status=None),
    ]
    oldest = "The oldest unit stands" if at_top == 1 else f"The {at_top:,.0f} oldest units all stand"
    question = f"{oldest} at exactly {top:,.10g}, as run-outs do, and the table has no status. Did they fail?"
    return QuestionError(question, "runout_age", answers)

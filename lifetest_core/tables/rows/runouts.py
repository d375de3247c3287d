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


def doubt_runouts(lives: Lives, choices: Choices) -> QuestionError | None:
    """Return the doubt about a table of failures whose oldest units are tied, as they are where a test was stopped."""
    oldest_age = float(lives.lower.max())
    n_oldest = lives.counts[lives.lower == oldest_age].sum()
    is_at_a_limit = oldest_age >= _FATIGUE_LIMIT and is_round(oldest_age)
    if np.isinf(lives.upper).any() or (n_oldest < 2 and not is_at_a_limit):
        return None
    ages, places = np.unique(lives.lower, return_inverse=True)
    if len(ages) < 3:
        return None
    most_elsewhere = np.bincount(places, lives.counts)[:-1].max()
    next_oldest = ages[:-1][-_COMPARED:]
    only_oldest_is_round = is_round(oldest_age) and 2 * sum(map(is_round, next_oldest)) < len(next_oldest)
    is_pile = n_oldest >= _SURE_TIE and n_oldest >= 2 * most_elsewhere
    is_set_age = only_oldest_is_round and (n_oldest > most_elsewhere or is_at_a_limit)
    if not (is_pile or is_set_age):
        return None
    answers: list[Reply] = [
        (
            "The test was stopped there: they had not failed",
            {"runout_age": int(oldest_age) if oldest_age % 1 == 0 else oldest_age},
        ),
        choices.answer("Every unit failed", status=None),
    ]
    oldest = "The oldest unit stands" if n_oldest == 1 else f"The {n_oldest:,.0f} oldest units all stand"
    question = f"{oldest} at exactly {oldest_age:,.10g}, as run-outs do, and the table has no status. Did they fail?"
    return QuestionError(question, "runout_age", answers)

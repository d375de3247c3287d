"""The verdict on the Fit page: which lives the requirement is for, and how it is drawn."""

from __future__ import annotations

from collections.abc import Mapping

import lifetest_core as lt
from lifetest_core.inference.predictions import Answers
from lifetest_core.text import number
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import ASSUMED_SHAPE
from lifetest_ui.answers import concerns, verdicts
from lifetest_ui.answers.answer import Answer
from lifetest_ui.answers.blocks import Block


def other_cycle(a: Analysis) -> lt.Cycle | None:
    """Return the cycle that the requirement is for, if that is not the tested one."""
    cycle = a.study.requirement.cycle if a.study.requirement else None
    return cycle if cycle != a.study.model_schedule else None


def as_required(a: Analysis, lives: Mapping[str, Answers]) -> dict[str, Answers]:
    """Return some lives under the cycle that the requirement is for."""
    cycle = other_cycle(a)
    return {name: life.under(cycle) if cycle else life for name, life in lives.items()}


def _lives(a: Analysis) -> tuple[Mapping[str, Answers | None], str]:
    """Return every life that must meet the requirement, and a few words on their conditions."""
    cycle = other_cycle(a)
    if cycle and not (a.study.data.n_failures and a.fit.schedule):
        raise lt.LifeTestError(f"It is for the {cycle.describe(a.unit)}, of which this model knows nothing.")
    if not a.study.data.n_failures:
        return {"": None}, f"with no failure, and assuming a Weibull shape of {number(ASSUMED_SHAPE(a))}"
    lives = conditions.lives(a)
    if conditions.is_by_level(a) and not conditions.has_cycles(a):  # also where they are too many to draw
        lives = {name: conditions.at_level(a, code) for name, code in conditions.level_names(a).items()}
    where = conditions.one_life(a)[1] if len(lives) == 1 else conditions.describe_use(a, with_groups=False)
    return as_required(a, lives), ", ".join(
        filter(None, [where, f"under the {cycle.describe(a.unit)}" if cycle else ""])
    )


def _of_the_study(a: Analysis) -> list[lt.Caveat]:
    return [*concerns.of_the_study(a), *(concerns.use_not_given(a) if a.study.data.n_failures else ())]


def judged(a: Analysis, answer: Answer) -> Answer:
    """Return the Fit page's answer with the verdict at its head, if there is a requirement."""
    if not a.study.requirement:
        return answer
    try:
        lives, where = _lives(a)
    except lt.LifeTestError as error:
        return verdicts.without_a_verdict(a, answer, str(error))
    return verdicts.judged(a, answer, lives, where, _of_the_study(a))


def by_group(a: Analysis) -> list[Block]:
    """Return the table of each group's verdict."""
    return [verdicts.table(a, verdicts.judge(a, _lives(a)[0], _of_the_study(a)))]

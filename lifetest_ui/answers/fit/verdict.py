"""The verdict on the Fit page: which lives the requirement is for, and how it is drawn."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import lifetest_core as lt
from lifetest_core.data.levels import Levels
from lifetest_core.inference.predictions import LifeDistribution
from lifetest_core.requirements.cases import Judgeable
from lifetest_core.text import number
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import ASSUMED_SHAPE
from lifetest_ui.answers import concerns, each_group, verdicts
from lifetest_ui.answers.answer import Answer
from lifetest_ui.answers.blocks import Block


def other_cycle(a: Analysis) -> lt.Cycle | None:
    """Return the cycle that the requirement is for, if that is not the tested one."""
    cycle = a.study.requirement.cycle if a.study.requirement else None
    return cycle if cycle != a.study.model_schedule else None


def as_required(a: Analysis, lives: Mapping[str, LifeDistribution]) -> dict[str, LifeDistribution]:
    """Return some lives under the cycle that the requirement is for."""
    cycle = other_cycle(a)
    return {name: life.under(cycle) if cycle else life for name, life in lives.items()}


def _unfailed(a: Analysis) -> dict[str, lt.LifeData]:
    """Return the rows of a test with no failure: each group's, since one group says nothing of another."""
    data = a.study.data
    parts = a.study.by.parts if a.study.by else ()
    if any(isinstance(part, lt.Stress | lt.Cycles) for part in parts):
        raise lt.LifeTestError("With no failure, nothing carries a life to other conditions. Filter to one of them.")
    if not (factors := each_group.factors(a)):
        return {"": data}
    levels = Levels.of(data, factors)
    return {levels.label(code): data.take(levels.codes == code) for code in range(len(levels))}


def _lives(a: Analysis) -> tuple[Mapping[str, Judgeable], str]:
    """Return every life that must meet the requirement, and a few words on their conditions."""
    cycle = other_cycle(a)
    if cycle and not (a.study.data.n_failures and a.fit.schedule):
        raise lt.LifeTestError(f"It is for the {cycle.describe(a.unit)}, of which this model knows nothing.")
    if not a.study.data.n_failures:
        groups = a.cached(("unfailed", a.study.by), "Sorting", lambda: _unfailed(a))
        return groups, f"with no failure, and assuming a Weibull shape of {number(ASSUMED_SHAPE(a))}"
    groups_in_use = conditions.every_group(a) or {"": a}
    lives = {name: conditions.one_life(group)[0] for name, group in groups_in_use.items()}
    where = [conditions.describe_shared_use(a), f"under the {cycle.describe(a.unit)}" if cycle else ""]
    return as_required(a, lives), ", ".join(filter(None, where))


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
    if len(lives) > 1:  # the answer's own numbers may be of all groups pooled, or of the first alone
        is_of_each = a.study.data.n_failures and conditions.each_group(a)
        caveats = [caveat for caveat in answer.caveats if caveat.code != "one_group_of_many"]
        answer = replace(answer, numbers=answer.numbers if is_of_each else [], caveats=caveats)
    return verdicts.judged(a, answer, lives, where, _of_the_study(a))


def by_group(a: Analysis) -> list[Block]:
    """Return the table of each group's verdict."""
    return [verdicts.table(a, verdicts.judge(a, _lives(a)[0], _of_the_study(a)))]

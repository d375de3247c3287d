"""`Judgement`: the verdicts that an answer carries."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import lifetest_core as lt
from lifetest_core.requirements.verdict import Outcome

_WORST_FIRST: tuple[Outcome, ...] = ("failed", "not shown", "met")
_NOT_THE_USE = ("use_not_given", "no_log")
"""With these caveats the life is not the one that the requirement is for, so it cannot fail either."""


@dataclass(frozen=True)
class Judged:
    """The core's verdict on one life, and the grave caveats that only the study knows of."""

    verdict: lt.Verdict
    of_the_study: tuple[lt.Caveat, ...] = ()

    @property
    def obstacles(self) -> tuple[lt.Caveat, ...]:
        """All that stands in the way of "met"."""
        return (*self.of_the_study, *self.verdict.obstacles)

    @property
    def outcome(self) -> Outcome:
        """The core's outcome, unless a caveat of the study undoes it."""
        is_other_life = any(caveat.code in _NOT_THE_USE for caveat in self.of_the_study)
        is_undone = is_other_life or (self.of_the_study and self.verdict.outcome == "met")
        return "not shown" if is_undone else self.verdict.outcome

    @property
    def is_only_short(self) -> bool:
        """Whether it is not shown just because the bound falls short, so that more testing could show it."""
        return self.outcome == "not shown" and not self.verdict.is_reached and not self.obstacles


@dataclass(frozen=True)
class Judgement:
    """The verdict on `each` group, or on one life with no name. It is empty if nothing could be judged."""

    requirement: lt.Requirement
    each: Mapping[str, Judged]

    @property
    def weakest_first(self) -> list[str]:
        """The groups by their outcome, and then by their lower bound."""

        def strength(name: str) -> tuple[int, float]:
            bound = self.each[name].verdict.bound
            return _WORST_FIRST.index(self.each[name].outcome), -math.inf if math.isnan(bound) else bound

        return sorted(self.each, key=strength)

    @property
    def outcome(self) -> Outcome:
        """That of the weakest group: it is met only if every group meets it."""
        return self.each[self.weakest_first[0]].outcome if self.each else "not shown"

"""The ranking of the paths. The choice among them matters more than any bound."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from lifetest_core.errors import NoEstimateError
from lifetest_core.wear.groups import Group
from lifetest_core.wear.paths import PATHS, Path

_LEVEL_WITH_THE_BEST = 2.0
_STILL_PLAUSIBLE = 3.0
"""All paths have as many parameters, so this far below another in log-likelihood, one is a twentieth as likely."""


@dataclass(frozen=True)
class Rank:
    """A `path`, the log-likelihood of the raw readings on it, and the checks that it `failed`, or why it has no fit."""

    path: str
    loglik: float
    failed: tuple[str, ...] = ()
    reason: NoEstimateError | None = None


def ranked(groups: Sequence[Group], reasons: Mapping[Path, NoEstimateError]) -> list[Rank]:
    """Return the paths: those that pass all checks, those that do not, and those with `reasons` for no fit."""
    fitted = [path for path in PATHS.values() if path not in reasons]
    scores = [group.scores(fitted) for group in groups]
    ranks = [
        Rank(
            path.name,
            sum(own.get(path, -math.inf) for own in scores),
            tuple(dict.fromkeys(name for group in groups for name in group.failed_checks(path))),
        )
        for path in fitted
    ]
    ranks.sort(key=lambda rank: (bool(rank.failed), -rank.loglik))
    return [*ranks, *(Rank(path.name, math.nan, reason=reason) for path, reason in reasons.items())]


def best_of(ranking: Sequence[Rank]) -> str:
    """Return the commonest of the paths that are level with the first. If none has a fit, it is the linear one."""
    first = ranking[0]
    level = [
        rank.path
        for rank in ranking
        if bool(rank.failed) == bool(first.failed) and rank.loglik >= first.loglik - _LEVEL_WITH_THE_BEST
    ]
    return next((name for name in PATHS if name in level), "linear")


def rivals_of(path: str, ranking: Sequence[Rank]) -> list[str]:
    """Return the other paths that are about as likely or more, and fail no check unless this one does too."""
    own = next(rank for rank in ranking if rank.path == path)
    return [
        rank.path
        for rank in ranking
        if rank is not own and rank.loglik >= own.loglik - _STILL_PLAUSIBLE and (own.failed or not rank.failed)
    ]

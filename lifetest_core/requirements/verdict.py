"""`Verdict`: whether a requirement is met, at what confidence it just is, and what more it would take."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeAlias

import scipy
from scipy import special

from lifetest_core.caveats import Caveat, Severity, warning
from lifetest_core.errors import LifeTestError, NoEstimateError
from lifetest_core.inference.results import Estimate
from lifetest_core.lazy import lazy
from lifetest_core.requirements.cases import Case, Unfailed
from lifetest_core.text import number, percent

if TYPE_CHECKING:
    from lifetest_core.requirements.requirement import Requirement

Outcome: TypeAlias = Literal["met", "not shown", "failed"]
HIGHEST_CONFIDENCE = 0.9999
"""No method is trusted further into its tail. A confidence beyond this, or below 1 less this, stays there."""
LONGEST_EXTENSION = 16
"""In lengths of the test, or of the required life if that is longer. Nobody would run a test on for more."""
_WELL_BEYOND = 1.5
"""A required age of more than this many times the oldest age gets a caveat."""
_FIRST_EXTENSION = 1 / 16
"""The first extension that is tried, in lengths of the test. Each later one is twice as long."""
_PRECISION = 1e-4
"""The tolerance of a search: as a share of the extension, or in normal deviates for the confidence."""
_WIDEST_MARGIN = 50.0
"""Margins are cut off here, because a root search needs finite values."""
_DEVIATE_STEPS = (0, 1, 2.1, 4)
"""How far from the required level the confidence is tried, in normal deviates. Few levels then land on 50%."""


def _log_cumulative_hazard(reliability: float) -> float:
    """Return ln(−ln R), which is ∞ at R = 0 and −∞ at R = 1."""
    if 0 < reliability < 1:
        return math.log(-math.log(reliability))
    return math.copysign(math.inf, 0.5 - reliability)


@dataclass(frozen=True, eq=False, repr=False)
class Verdict:
    """Whether a requirement is met, and what it would take.

    `Requirement.verdict` makes one. Each number is worked out when it is first asked for.

    Attributes:
        requirement: The `Requirement` that was judged.
        outcome: "met" if the lower bound reaches it with no obstacle, "failed" if even the upper bound falls short, and
            otherwise "not shown".
        bound: The one-sided lower bound: on the life, or on the reliability if the requirement is stated as one.
        estimate, upper: What is judged, as an `Estimate` with its lower bound, and with its upper bound.
        confidence: The one-sided level at which the requirement is just met.
        is_reached: Whether the bound alone reaches the requirement.
        obstacles: The caveats that keep a reached bound from being "met".
        caveats: All the caveats of what was judged, and of the required age.
        extension: The further time with no new failure in which the bound would reach it, or `inf`.
        chance: The chance, by the fit, that no unit fails in that time.

    Example:
        >>> import lifetest_core as lt
        >>> unfailed = lt.LifeData.from_times([100], failed=[0], counts=[10])
        >>> verdict = lt.Requirement(1000, share=None, level=0.9).verdict(unfailed, shape=1)
        >>> verdict.outcome, round(verdict.bound)  # 1,000 hours on test, over ln 10
        ('not shown', 434)
        >>> round(verdict.confidence, 3), round(verdict.extension)  # 1 − 1/e, and 100·ln 10 − 100
        (0.632, 130)
    """

    requirement: Requirement
    case: Case

    def __repr__(self) -> str:
        lower = f"the {percent(self.requirement.level, 6)} lower bound is {number(self.bound, 6)}"
        summary = f"Verdict, {self.outcome}: {self.requirement}, and {lower}."
        return "<" + " ".join([summary, *map(str, self.obstacles)]) + ">"

    @lazy
    def estimate(self) -> Estimate:
        """What is judged, with its one-sided lower bound."""
        return self.case.estimate(self.requirement, self.requirement.level, "lower")

    @property
    def bound(self) -> float:
        """The one-sided lower bound: on the life, or on the reliability if the requirement is stated as one."""
        return self.estimate.lower

    @lazy
    def upper(self) -> Estimate:
        """What is judged, with its one-sided upper bound."""
        return self.case.estimate(self.requirement, self.requirement.level, "upper")

    @property
    def is_reached(self) -> bool:
        """Whether the lower bound reaches the requirement. That alone is not "met": see `obstacles`."""
        return self.bound >= self.requirement.wanted

    @property
    def caveats(self) -> tuple[Caveat, ...]:
        """The caveats of what was judged, and of the requirement's own age."""
        return (*self.case.caveats, *self.own_caveats)

    @property
    def own_caveats(self) -> tuple[Caveat, ...]:
        """That the required age lies well beyond the test, if it does."""
        life = self.requirement.life
        reach = self.case.reach
        if self.requirement.is_mtbf or not life > _WELL_BEYOND * reach > 0:
            return ()
        text = (
            f"The required age is {number(life / reach, 2)} times the oldest, so the verdict rests on the model there."
        )
        return (warning("required_beyond", text),)

    @property
    def obstacles(self) -> tuple[Caveat, ...]:
        """The grave caveats, and any doubt about the bound. With one of them, nothing is shown to be met."""
        grave = (caveat for caveat in self.caveats if caveat.severity is Severity.GRAVE)
        return (*grave, *(warning("bound_in_doubt", doubt) for doubt in self.estimate.doubts))

    @property
    def outcome(self) -> Outcome:
        """It is "met" if the bound is reached with no obstacle, "failed" if the upper is short, else "not shown"."""
        if self.is_reached:
            return "not shown" if self.obstacles else "met"
        return "failed" if self.upper.upper < self.requirement.wanted else "not shown"

    def _margin(self, bound: float) -> float:
        """Return how far a bound is above the requirement, on a scale where that is nearly linear in the deviate."""
        wanted = self.requirement.wanted
        if self.requirement.is_reliability:
            margin = _log_cumulative_hazard(wanted) - _log_cumulative_hazard(bound)
        else:
            margin = math.log(bound / wanted) if bound > 0 else -math.inf
        return math.nan if math.isnan(bound) else min(max(margin, -_WIDEST_MARGIN), _WIDEST_MARGIN)

    @lazy
    def confidence(self) -> float:
        """The one-sided level at which the lower bound is just the requirement. It is NaN if that is not settled."""
        need = self.requirement
        required = float(special.ndtri(need.level))

        @functools.cache
        def margin_at(deviate: float) -> float:
            if deviate == required:
                return self._margin(self.bound)
            if deviate >= 0 or isinstance(self.case, Unfailed):
                return self._margin(self.case.estimate(need, float(special.ndtr(deviate)), "lower").lower)
            # A lower bound at less than 50% is the upper bound at more.
            return self._margin(self.case.estimate(need, float(special.ndtr(-deviate)), "upper").upper)

        direction = 1 if self.is_reached else -1
        last = direction * max(float(special.ndtri(HIGHEST_CONFIDENCE)), required)
        deviates = [required + direction * step for step in _DEVIATE_STEPS]
        steps = [deviate for deviate in deviates if direction * deviate < direction * last]
        deviate = _first_root(margin_at, [*steps, last], xtol=_PRECISION)
        level = float(special.ndtr(last if math.isinf(deviate) else deviate))
        return max(level, need.level) if self.is_reached else min(level, math.nextafter(need.level, 0))

    @lazy
    def extension(self) -> float:
        """The further time that every survivor must run, with no new failure, for the bound to reach the requirement.

        It is 0 if the bound does already, infinite if no test of a sensible length would do or no unit is left, and
        NaN if the longer test has no answer. The length must be fixed beforehand: stopping at the first pass
        inflates the confidence.
        """
        need = self.requirement
        survivors = self.case.survivors
        if self.is_reached:
            return 0.0
        if survivors is None:
            return math.inf

        @functools.cache
        def margin_after(further: float) -> float:
            try:
                case = self.case.extended(further) if further else self.case
            except NoEstimateError:  # so long a run with no failure contradicts the model, and shows nothing
                return self._margin(0.0)
            return self._margin(case.estimate(need, need.level, "lower").lower)

        lengths = [0.0, _FIRST_EXTENSION * (survivors.oldest or need.life)]
        while lengths[-1] < LONGEST_EXTENSION * max(survivors.oldest, need.life):
            lengths.append(2 * lengths[-1])
        further = _first_root(margin_after, lengths, xtol=1e-300, rtol=_PRECISION)
        return further * (1 + 2 * _PRECISION)  # to the side of the root on which it is met

    @property
    def chance(self) -> float:
        """The chance, at the estimates, that no survivor fails during the `extension`. NaN if there is no fit."""
        return self.case.chance_of_no_failure(self.extension) if 0 < self.extension < math.inf else math.nan


def _first_root(margin: Callable[[float], float], steps: list[float], **tolerances: float) -> float:
    """Return where a margin first changes sign along some steps: infinite if never, and NaN if it is not known."""

    def known(at: float) -> float:
        if math.isnan(value := margin(at)):
            raise LifeTestError("A bound is not settled.")
        return value

    try:
        for before, after in itertools.pairwise(steps):
            if (known(before) >= 0) != (known(after) >= 0):
                return float(scipy.optimize.brentq(known, before, after, disp=False, maxiter=30, **tolerances))
    except LifeTestError:
        return math.nan
    return math.inf

"""Plans for an accelerated test with one stress: where to put the units, and how well life in use will be known.

ξ is 0 at the use stress and 1 at the highest, and is linear in the relation's x (Meeker and Hahn, 1985).
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from scipy import special

from lifetest_core.data.life_data import LifeData
from lifetest_core.errors import (
    LifeTestError,
    NoEstimateError,
    check_choice,
    check_count,
    check_number,
    check_positive,
    check_share,
)
from lifetest_core.inference.bounds.calibration import SEED
from lifetest_core.inference.estimation import fit
from lifetest_core.jets import Array
from lifetest_core.laws.standard import Standard
from lifetest_core.lazy import lazy
from lifetest_core.models.by.stress import Stress
from lifetest_core.models.formula import family_of
from lifetest_core.models.predictors.terms import TERMS, Term
from lifetest_core.models.recipe import scaled_model
from lifetest_core.planning.information import unit_information
from lifetest_core.text import number
from lifetest_core.work import Progress

_MOST_SIMULATED_UNITS = 20_000
_COMPROMISE = (4 / 7, 2 / 7, 1 / 7)
"""The shares of the units at the low, the middle and the highest stress."""
_PLANNED_TERMS = tuple(term for term in TERMS if term != "factor")
_SINGULAR = 1e-13
"""Information with a unit diagonal and an eigenvalue below this is taken to be singular."""
_HIGHEST_LOW_PLACE = 0.99
"""The search for the low level stops at this ξ, since at 1 the levels coincide and tell nothing of the slope."""
_TOP_SHARES = (1e-6, 0.999)
"""The range of the search for the share of the units at the highest stress. It leaves neither level empty."""


@dataclass(frozen=True, kw_only=True)
class StressGuess:
    """The planning values for an accelerated test with one stress.

    The two shares failing, with σ, fix the line of ln life against the stress (Meeker and Hahn, 1985). The goal of the
    test is a B-life in use.

    Attributes:
        use, highest: The stress in use, and the highest that may be tested.
        failing_in_use, failing_at_highest: The shares that would fail at those by the end of the test.
        sigma: The spread σ of ln life, which for the Weibull law is 1/shape. The exponential law always has 1.
        law: "weibull", "lognormal", "loglogistic" or "exponential".
        term: The relation of life to the stress: "arrhenius", "eyring", "power", "linear" or "reciprocal".
        temperature: The unit of a temperature, as in `Stress`.
        share: The share failed at the B-life that is the goal.
        sigma_known: Whether σ is known, so that the test need not estimate it.

    Example:
        >>> import lifetest_core as lt
        >>> guess = lt.planning.StressGuess(
        ...     use=10, highest=40, term="power", failing_in_use=0.01, failing_at_highest=0.9
        ... )
        >>> round(guess.stress_at(0.5), 6)  # halfway on the log scale
        20.0
    """

    use: float
    highest: float
    failing_in_use: float
    failing_at_highest: float
    sigma: float = 1.0
    law: str = "weibull"
    term: str = "arrhenius"
    temperature: str | None = None
    share: float = 0.1
    sigma_known: bool = False

    def __post_init__(self) -> None:
        scaled_model(self.law, "An accelerated test")
        Stress({"stress": check_choice("The term", self.term, _PLANNED_TERMS)}, temperature=self.temperature)
        check_positive("sigma", self.sigma)
        check_share("The share failed", self.share)
        stresses = np.array(
            [check_number("The use stress", self.use), check_number("The highest stress", self.highest)]
        )
        for bad, fault in self.relation.faults(stresses):
            if bad.any():
                raise LifeTestError(f"The stress {number(stresses[bad][0])} {fault}.")
        if self.highest <= self.use:
            raise LifeTestError("The highest stress must be above the use stress. Raise it.")
        in_use = check_share("The share failing in use", self.failing_in_use)
        at_highest = check_share("The share failing at the highest stress", self.failing_at_highest)
        if in_use >= at_highest:
            raise LifeTestError("More units must fail at the highest stress than in use. Check the two shares.")

    @property
    def relation(self) -> Term:
        """The stress's term. Eyring's −ln T is too small to change a plan."""
        return Term("stress", self.term, self.temperature)

    @property
    def standard(self) -> Standard:
        """The law of (ln life − μ)/σ."""
        family = family_of(scaled_model(self.law, "An accelerated test").law)
        assert family
        return family.standard

    @property
    def spread(self) -> float:
        """σ, which is 1 for the exponential law."""
        return 1.0 if self.law == "exponential" else self.sigma

    @property
    def estimates_sigma(self) -> bool:
        """Whether the test must estimate σ too."""
        return not self.sigma_known and self.law != "exponential"

    def place(self, stresses: Array) -> Array:
        """Return each stress's ξ, which is 0 in use and 1 at the highest."""
        x = self.relation.x(stresses)
        use, highest = self.relation.x(np.array([self.use, self.highest], float))
        return (x - use) / (highest - use)

    def stress_at(self, place: float) -> float:
        """Return the stress at ξ."""
        if place <= 0:
            return self.use
        if place >= 1:
            return self.highest
        return scipy.optimize.brentq(
            lambda s: self.place(np.array(s)) - place, self.use, self.highest, xtol=1e-12 * (self.highest - self.use)
        )

    def z(self, share: float) -> float:
        """Return the standard law's quantile."""
        return float(self.standard.inverse(-np.log1p(-np.array(share))))

    def z_at_end(self, places: Array) -> Array:
        """Return ζ: where the end of the test lies on the standard law, at each ξ."""
        return self.z(self.failing_in_use) + places * (self.z(self.failing_at_highest) - self.z(self.failing_in_use))

    def hazard_at_end(self, places: Array) -> Array:
        """Return the cumulative hazard at the end of the test, at each ξ."""
        hazard, _, _ = self.standard.cumulative(self.z_at_end(places))
        return hazard

    def variance_factor(self, places: Array, shares: Array) -> float:
        """Return V, where the variance of ln(B-life in use) is σ²·V/units."""
        by_level = unit_information(self.standard, self.hazard_at_end(places))
        # The parameters are μ in use, its slope in ξ, and σ. These are the slopes of each level's (μ, σ) in them.
        slopes = np.array([[[1.0, place, 0.0], [0.0, 0.0, 1.0]] for place in places])
        size = 3 if self.estimates_sigma else 2
        information = np.einsum("l,lai,lab,lbj->ij", shares, slopes, by_level, slopes)[:size, :size]
        goal = np.array([1.0, 0.0, self.z(self.share)])[:size]
        used = np.flatnonzero(np.diag(information))  # with every unit at the use stress, the slope plays no part
        information = information[np.ix_(used, used)]
        scale = np.sqrt(np.diag(information))
        if np.linalg.eigvalsh(information / np.outer(scale, scale))[0] < _SINGULAR:
            return math.inf
        return float(goal[used] @ np.linalg.solve(information, goal[used]))


@dataclass(frozen=True)
class StressPlan:
    """An accelerated test's levels, and what they should show.

    Make one from levels of your own, or with `optimum_plan` or `compromise_plan`.

    Attributes:
        guess: The planning values, as a `StressGuess`.
        units: The number of units in all.
        stresses: The levels, each from the use stress to the highest.
        shares: Each level's share of the units. They are scaled to add up to 1.
        allocation: The whole number of units at each level.
        failing, failures: The share and the number that are expected to fail at each level.
        chance_of_none: The chance that each level ends with no failure.
        stderr: The large-sample standard error of ln(B-life in use).

    Example:
        >>> import lifetest_core as lt
        >>> guess = lt.planning.StressGuess(
        ...     use=50, highest=120, temperature="C", failing_in_use=0.001, failing_at_highest=0.9, sigma=0.6
        ... )
        >>> plan = lt.planning.StressPlan(guess, 300, stresses=[50, 120], shares=[2, 1])
        >>> plan.allocation.tolist(), plan.failures.round(1).tolist()  # 0.1% of 200, and 90% of 100
        ([200, 100], [0.2, 90.0])
    """

    guess: StressGuess
    units: int
    stresses: Sequence[float]
    shares: Sequence[float]

    def __post_init__(self) -> None:
        check_count("The number of units", self.units, 2)
        if len(self.stresses) != len(self.shares) or not len(self.shares):
            raise LifeTestError("Give a share of the units for each stress.")
        shares = np.array([check_positive("A level's share", share) for share in self.shares])
        stresses = np.array([check_number("A stress", stress) for stress in self.stresses])
        if stresses.min() < self.guess.use or stresses.max() > self.guess.highest:
            raise LifeTestError(
                f"Each stress must lie from {number(self.guess.use)} to {number(self.guess.highest)}, the use and "
                "the highest stress."
            )
        object.__setattr__(self, "stresses", tuple(stresses.tolist()))
        object.__setattr__(self, "shares", tuple((shares / shares.sum()).tolist()))

    @lazy
    def places(self) -> Array:
        """Each level's ξ."""
        return self.guess.place(np.array(self.stresses))

    @property
    def allocation(self) -> Array:
        """The whole number of units at each level."""
        return np.diff(np.round(np.cumsum(self.shares) * self.units), prepend=0).astype(int)

    @property
    def failing(self) -> Array:
        """The share expected to fail at each level."""
        return -np.expm1(-self.guess.hazard_at_end(self.places))

    @property
    def failures(self) -> Array:
        """The failures expected at each level."""
        return self.allocation * self.failing

    @property
    def chance_of_none(self) -> Array:
        """The chance that each level ends with no failure."""
        return (1 - self.failing) ** self.allocation

    @lazy
    def variance_factor(self) -> float:
        """V, which is infinite where the plan cannot reach the use stress."""
        return self.guess.variance_factor(self.places, np.array(self.shares))

    @property
    def stderr(self) -> float:
        """The standard error of ln(B-life in use)."""
        return self.guess.spread * math.sqrt(self.variance_factor / self.units)

    def precision(self, level: float = 0.95) -> float:
        """Return the factor within which the B-life should be known.

        It is K = exp(z·stderr), with z the normal deviate. The bounds will lie near estimate/K and estimate·K.

        Args:
            level: The two-sided confidence.

        Returns:
            The factor K.

        Example:
            >>> import lifetest_core as lt
            >>> guess = lt.planning.StressGuess(
            ...     use=50, highest=120, temperature="C", failing_in_use=0.001, failing_at_highest=0.9, sigma=0.6
            ... )
            >>> plan = lt.planning.StressPlan(guess, 300, stresses=[78, 98, 120], shares=[52, 20, 28])
            >>> round(plan.stderr, 4), round(plan.precision(), 2)  # exp(1.96 × 0.4375)
            (0.4375, 2.36)
        """
        deviate = special.ndtri((1 + check_share("The level", level)) / 2)
        return math.exp(min(deviate * self.stderr, 700))  # much more would overflow

    def units_for(self, precision: float, level: float = 0.95) -> float:
        """Return the units that give a `precision` K."""
        if check_number("The precision", precision) <= 1:
            raise LifeTestError("The precision is a factor above 1, such as 2.")
        return float(np.ceil(self.units * (math.log(self.precision(level)) / math.log(precision)) ** 2))

    def simulate(self, *, runs: int = 1000, progress: Progress = lambda share: None) -> tuple[float, int]:
        """Check the plan's standard error by simulation.

        The test is drawn from the planning values with a fixed seed, and fitted, many times.

        Args:
            runs: The number of simulated tests, at least 20.
            progress: Called from time to time with the share that is done.

        Returns:
            The standard deviation of ln(B-life in use), to compare with `stderr`, and how many runs had an estimate.

        Example:
            >>> import lifetest_core as lt
            >>> guess = lt.planning.StressGuess(
            ...     use=1, highest=2, term="linear", law="exponential", failing_in_use=0.5, failing_at_highest=0.9
            ... )
            >>> plan = lt.planning.StressPlan(guess, 200, stresses=[1], shares=[1])
            >>> spread, usable = plan.simulate(runs=20)
            >>> round(spread, 1), usable  # 1/√(100 failures)
            (0.1, 20)
        """
        if self.units > _MOST_SIMULATED_UNITS:
            raise LifeTestError(
                f"A simulation takes at most {_MOST_SIMULATED_UNITS:,} units. With more, the formula holds."
            )
        guess = self.guess
        rng = np.random.default_rng(SEED)
        places = np.repeat(self.places, self.allocation)
        by = Stress({"place": "linear"}) if places.any() else None
        fixed = None
        if guess.sigma_known and guess.law != "exponential":
            fixed = {"sigma": guess.spread} if guess.law == "lognormal" else {"shape": 1 / guess.spread}
        log_lives = []
        for run in range(check_count("runs", runs, 20)):
            z = guess.standard.inverse(rng.exponential(size=len(places)))
            lives = np.exp(guess.spread * (z - guess.z_at_end(places)))  # the test ends at age 1
            data = LifeData.from_times(np.minimum(lives, 1), lives <= 1, factors={"place": places})
            with contextlib.suppress(NoEstimateError):
                fitted = fit(data, guess.law, by=by, fixed=fixed)
                if fitted.is_reached:
                    in_use = fitted.at({"place": 0.0}) if by else fitted
                    log_lives.append(math.log(in_use.value_of_quantile(guess.share)))
            if run % 50 == 0:
                progress(run / runs)
        spread = float(np.std(log_lives, ddof=1)) if len(log_lives) > 1 else math.nan
        return spread, len(log_lives)


def _least(function: Callable[[float], float], low: float, high: float) -> tuple[float, float]:
    """Return where a function with one dip is least, and its value. The low end counts too."""
    dip = scipy.optimize.minimize_scalar(function, bounds=(low, high), options={"xatol": 1e-9})
    return min((low, function(low)), (dip.x, dip.fun), key=lambda pair: pair[1])


def optimum_plan(guess: StressGuess, units: int) -> StressPlan:
    """Return the two-level accelerated test with the best precision.

    One level is the highest stress. The other, and the shares, minimise the variance of ln(B-life in use). Two levels
    cannot check the relation; `compromise_plan` can.

    Args:
        guess: The planning values, as a `StressGuess`.
        units: The number of units in all.

    Returns:
        A `StressPlan`. It has only the low level if the highest would get less than half a unit.

    Example:
        >>> import lifetest_core as lt
        >>> guess = lt.planning.StressGuess(
        ...     use=50, highest=120, temperature="C", failing_in_use=0.001, failing_at_highest=0.9, sigma=0.6
        ... )
        >>> plan = lt.planning.optimum_plan(guess, 300)  # the adhesive bond of Meeker and Escobar (1998)
        >>> [round(stress) for stress in plan.stresses], plan.allocation.tolist()
        ([95, 120], [212, 88])
    """

    def best_share(low: float) -> tuple[float, float]:
        """Return the best share for the highest stress when the low level is at this ξ, and the V that it gives."""
        return _least(lambda top: guess.variance_factor(np.array([low, 1.0]), np.array([1 - top, top])), *_TOP_SHARES)

    low, _ = _least(lambda place: best_share(place)[1], 0.0, _HIGHEST_LOW_PLACE)
    top, _ = best_share(low)
    if top * units < 0.5:
        return StressPlan(guess, units, [guess.stress_at(low)], [1.0])
    return StressPlan(guess, units, [guess.stress_at(low), guess.highest], [1 - top, top])


def compromise_plan(guess: StressGuess, units: int) -> StressPlan:
    """Return the best three-level accelerated test with units in 4:2:1.

    The middle level lies halfway between the other two on the relation's scale, so that the relation can be checked.
    The low level minimises the variance of ln(B-life in use) (Meeker and Hahn, 1985).

    Args:
        guess: The planning values, as a `StressGuess`.
        units: The number of units in all.

    Returns:
        A `StressPlan`.

    Example:
        >>> import lifetest_core as lt
        >>> guess = lt.planning.StressGuess(
        ...     use=50, highest=120, temperature="C", failing_in_use=0.001, failing_at_highest=0.9, sigma=0.6
        ... )
        >>> plan = lt.planning.compromise_plan(guess, 70)
        >>> [round(stress) for stress in plan.stresses], plan.allocation.tolist()
        ([89, 104, 120], [40, 20, 10])
    """

    def places(low: float) -> Array:
        return np.array([low, (low + 1) / 2, 1.0])

    low, _ = _least(lambda place: guess.variance_factor(places(place), np.array(_COMPROMISE)), 0.0, _HIGHEST_LOW_PLACE)
    return StressPlan(guess, units, [guess.stress_at(place) for place in places(low)], _COMPROMISE)

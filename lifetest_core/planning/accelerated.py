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


@dataclass(frozen=True, kw_only=True)
class StressGuess:
    """Planning values: the shares that would fail by the end of the test at the `use` and the `highest` stress.

    `sigma` is the spread of ln life, which for the Weibull law is 1/shape. The goal is the B-life of `share` in use.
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
        Stress({"stress": check_choice("The term", self.term, TERMS[:-1])}, temperature=self.temperature)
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
        if check_share("The share failing in use", self.failing_in_use) >= check_share(
            "The share failing at the highest stress", self.failing_at_highest
        ):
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
        """Return ξ."""
        x = self.relation.x(stresses)
        (use, highest) = self.relation.x(np.array([self.use, self.highest], float))
        return (x - use) / (highest - use)

    def stress_at(self, place: float) -> float:
        """Return the stress at ξ."""
        if place <= 0 or place >= 1:
            return self.use if place <= 0 else self.highest
        return scipy.optimize.brentq(
            lambda s: self.place(np.array(s)) - place, self.use, self.highest, xtol=1e-12 * (self.highest - self.use)
        )

    def z(self, share: float) -> float:
        """Return the standard law's quantile."""
        return float(self.standard.inverse(-np.log1p(-np.array(share))))

    def z_at_end(self, places: Array) -> Array:
        """Return ζ: where the end of the test lies on the standard law, at each ξ."""
        return self.z(self.failing_in_use) + places * (self.z(self.failing_at_highest) - self.z(self.failing_in_use))

    def variance_factor(self, places: Array, shares: Array) -> float:
        """Return V, where the variance of ln(B-life in use) is σ²·V/units."""
        each = unit_information(self.standard, self.standard.cumulative(self.z_at_end(places))[0])
        slopes = np.array([[[1.0, place, 0.0], [0.0, 0.0, 1.0]] for place in places])
        size = 3 if self.estimates_sigma else 2
        information = np.einsum("l,lai,lab,lbj->ij", shares, slopes, each, slopes)[:size, :size]
        goal = np.array([1.0, 0.0, self.z(self.share)])[:size]
        used = np.flatnonzero(np.diag(information))  # with every unit at the use stress, the slope plays no part
        information, scale = information[np.ix_(used, used)], np.sqrt(np.diag(information)[used])
        if np.linalg.eigvalsh(information / np.outer(scale, scale))[0] < 1e-13:
            return math.inf
        return float(goal[used] @ np.linalg.solve(information, goal[used]))


@dataclass(frozen=True)
class StressPlan:
    """`units` shared out over `stresses`, in proportion to `shares`."""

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
        return -np.expm1(-self.guess.standard.cumulative(self.guess.z_at_end(self.places))[0])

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
        """Return K: the bounds will lie near the estimate times and divided by K."""
        return math.exp(min(special.ndtri((1 + check_share("The level", level)) / 2) * self.stderr, 700))

    def units_for(self, precision: float, level: float = 0.95) -> float:
        """Return the units that give a `precision` K."""
        if check_number("The precision", precision) <= 1:
            raise LifeTestError("The precision is a factor above 1, such as 2.")
        return float(np.ceil(self.units * (math.log(self.precision(level)) / math.log(precision)) ** 2))

    def simulate(self, *, runs: int = 1000, progress: Progress = lambda share: None) -> tuple[float, int]:
        """Return the spread of ln(B-life in use) over seeded, refitted runs, and how many of them had an estimate."""
        if self.units > _MOST_SIMULATED_UNITS:
            raise LifeTestError(
                f"A simulation takes at most {_MOST_SIMULATED_UNITS:,} units. With more, the formula holds."
            )
        guess = self.guess
        rng = np.random.default_rng(SEED)
        places = np.repeat(self.places, self.allocation)
        found = []
        spread = {"sigma": guess.spread} if guess.law == "lognormal" else {"shape": 1 / guess.spread}
        fixed = spread if guess.sigma_known and guess.law != "exponential" else None
        by = Stress({"place": "linear"}) if places.any() else None
        for run in range(check_count("runs", runs, 20)):  # the test ends at age 1
            lives = np.exp(
                guess.spread * (guess.standard.inverse(rng.exponential(size=len(places))) - guess.z_at_end(places))
            )
            with contextlib.suppress(NoEstimateError):
                fitted = fit(
                    LifeData.from_times(np.minimum(lives, 1), lives <= 1, factors={"place": places}),
                    guess.law,
                    by=by,
                    fixed=fixed,
                )
                if fitted.is_reached:
                    found.append(math.log((fitted.at({"place": 0.0}) if by else fitted).value_of_quantile(guess.share)))
            if run % 50 == 0:
                progress(run / runs)
        return float(np.std(found, ddof=1)) if len(found) > 1 else math.nan, len(found)


def _least(function: Callable[[float], float], low: float, high: float) -> tuple[float, float]:
    """Return where a function with one dip is least, and its value. The ends count too."""
    dip = scipy.optimize.minimize_scalar(function, bounds=(low, high), options={"xatol": 1e-9})
    return min((low, function(low)), (dip.x, dip.fun), key=lambda pair: pair[1])


def optimum_plan(guess: StressGuess, units: int) -> StressPlan:
    """Return the two levels and their shares that give the best precision. They cannot check the relation."""

    def best_share(low: float) -> tuple[float, float]:
        return _least(lambda top: guess.variance_factor(np.array([low, 1.0]), np.array([1 - top, top])), 1e-6, 0.999)

    low = _least(lambda place: best_share(place)[1], 0.0, 0.99)[0]
    top = best_share(low)[0]
    if top * units < 0.5:
        return StressPlan(guess, units, [guess.stress_at(low)], [1.0])
    return StressPlan(guess, units, [guess.stress_at(low), guess.highest], [1 - top, top])


def compromise_plan(guess: StressGuess, units: int) -> StressPlan:
    """Return the best plan with three evenly spaced levels that have the units in the ratio 4:2:1."""

    def places(low: float) -> Array:
        return np.array([low, (low + 1) / 2, 1.0])

    low = _least(lambda place: guess.variance_factor(places(place), np.array(_COMPROMISE)), 0.0, 0.99)[0]
    return StressPlan(guess, units, [guess.stress_at(place) for place in places(low)], _COMPROMISE)

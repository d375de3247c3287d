"""`RepairFit`: the power-law process fitted to a log, and the questions that it answers."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from types import MappingProxyType

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetest_core.caveats import Caveat, gravest_first
from lifetest_core.data.life_data import LifeData
from lifetest_core.errors import LifeTestError, NoEstimateError, check_choice, check_positive
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.quantity import LOG, Quantity, QuantityKind, of_function
from lifetest_core.fitting.significance import ChiSquareTest
from lifetest_core.inference.bounds import surfaces
from lifetest_core.inference.bounds.intervals import Evidence
from lifetest_core.inference.predictions import checked_ages
from lifetest_core.inference.quantities import one_life
from lifetest_core.inference.results import Band, Estimate, tail_of
from lifetest_core.inference.summary import summary_of
from lifetest_core.jets import Array, Number, Values, plain
from lifetest_core.lazy import lazy
from lifetest_core.repairs import bounds, caveats, checks, forecast, trend
from lifetest_core.repairs.case import RepairCase
from lifetest_core.repairs.likelihood import PARAMETERS, maximum, mean_count
from lifetest_core.repairs.log import Events, RepairLog
from lifetest_core.requirements.requirement import Requirement
from lifetest_core.text import number

FEWEST_FOR_SPREAD = 5
"""From so many systems the spread is always in the model. Testing for it first would make the bounds miss."""
BURSTS = 1.2
"""Above this D, repairs come several at a time. Ages that merely tie by rounding stay below it."""
METHODS = ("auto", "exact", "profile", "wald", "none")
_NAMES = tuple(parameter.name for parameter in PARAMETERS)


def _log_count(values: Values, ages: Array) -> Number:
    return values[0] * (np.log(ages) - np.log(values[1]))


def _log_mtbf(values: Values, ages: Array) -> Number:
    return np.log(ages) - np.log(values[0]) - _log_count(values, ages)


@dataclass(frozen=True, eq=False, repr=False)
class RepairFit:
    r"""The power-law process, fitted to a log of repairs.

    The mean count of repairs by the age t is (t/scale)^shape. With a spread, each system has a factor of its own on
    that. `fit_repairs` makes one.

    Attributes:
        params, stderr: The estimates and standard errors of `shape`, `scale` and `spread`.
        loglik: The maximum of the log-likelihood.
        tests: Those that apply of `no_trend`, `laplace`, `mil_hdbk_189`, `robust`, `power_law_fits` and
            `systems_alike`. Each has a `statistic`, a `pvalue` and `rejects`.
        trend: What `no_trend` finds at 5%: "worse", "better", "not shown", or with no test "untested".
        caveats: What a reader must know, the gravest first. Each is a `Caveat`.
        now: The age whose MTBF a `Requirement` with `share=None` judges: the oldest, unless `at_age` has moved it.
        log: The `RepairLog`.
        fixed: The parameters that were held, with their values.

    Example:
        >>> import lifetest_core as lt
        >>> fit = lt.fit_repairs(lt.read_repairs("hours\n10\n30\n90", watched_to=270))
        >>> fit.trend, fit.now, round(fit.params["shape"], 4)
        ('not shown', 270.0, 0.4551)
    """

    log: RepairLog
    events: Events
    """The repairs that the model takes: all but those at age 0."""
    fixed: Mapping[str, float]
    peak: Peak
    now: float

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={number(value)}" for name, value in self.params.items())
        return f"<RepairFit: {values}; log-likelihood {self.loglik:.4f}>"

    def _repr_html_(self) -> str:
        estimates = {name: self.interval(name) for name in self.free}
        estimates[f"MTBF at {number(self.now)}"] = self.mtbf(self.now)
        return summary_of(f"Power-law process: {self.log.rows.describe()}", estimates, self.caveats)

    @property
    def data(self) -> LifeData:
        """The log's rows, as a study holds them."""
        return self.log.rows

    @property
    def params(self) -> Mapping[str, float]:
        """The shape, the scale, and the spread: the variance of the systems' own factors."""
        return MappingProxyType(dict(zip(_NAMES, map(float, self.peak.values), strict=True)))

    @property
    def stderr(self) -> Mapping[str, float]:
        """Standard errors: 0 if fixed, and NaN on the edge of the range."""
        return MappingProxyType(dict(zip(_NAMES, self.peak.stderr, strict=True)))

    @property
    def loglik(self) -> float:
        """The maximum of the log-likelihood."""
        return self.peak.loglik

    @property
    def free(self) -> tuple[str, ...]:
        """The names of the parameters that were estimated."""
        return tuple(name for name in _NAMES if name not in self.fixed)

    def at_age(self, age: float) -> RepairFit:
        r"""Return the fit, with another age as `now`.

        A requirement judges the MTBF at `now`. The estimates stay as they are.

        Args:
            age: An age above 0.

        Returns:
            A `RepairFit`.

        Example:
            >>> import lifetest_core as lt
            >>> fit = lt.fit_repairs(lt.read_repairs("hours\n10\n30\n90", watched_to=270))
            >>> fit.now, fit.at_age(100).now
            (270.0, 100.0)
        """
        return replace(self, now=check_positive("The age", age))

    def case(self, need: Requirement, method: str) -> RepairCase:
        """Return the fit as a requirement judges it."""
        if need.share is not None:
            raise LifeTestError("A system that is mended has no B-life. Require an MTBF, or read its first failures.")
        return RepairCase(self, method)

    def refit(self, log: RepairLog) -> RepairFit:
        """Return the same model, fitted to another log."""
        return fit_repairs(log, spread="spread" in self.free, shape=self.fixed.get("shape"))

    @lazy
    def burstiness(self) -> float:
        """How many repairs come at a time, as a repair sees it. Counts by period cannot show that, and give 1."""
        return 1.0 if self.log.is_by_period else trend.burstiness(self.events)

    @property
    def has_bursts(self) -> bool:
        """Whether repairs come several at a time."""
        return self.burstiness > BURSTS

    @lazy
    def places(self) -> trend.Places:
        """How far through its watch each repair came."""
        return trend.Places.of(self.log.watches, self.events)

    @property
    def has_exact_shape(self) -> bool:
        """Whether the shape has exact bounds, and the power law Crow's test."""
        is_plain = not (self.log.is_by_period or self.has_bursts or self.log.watches.entry.any())
        return is_plain and self.places.size >= 2 and self.places.log_sum > 0

    @lazy
    def _without_spread(self) -> Peak:
        return maximum(self.log.watches, self.events, {**self.fixed, "spread": 0.0})

    @lazy
    def tests(self) -> Mapping[str, ChiSquareTest]:
        """The tests that apply: `no_trend`, which is one of the next three; `laplace`, `mil_hdbk_189` and `robust`;
        `power_law_fits`; and `systems_alike`."""
        with np.errstate(all="ignore"):
            tests = checks.of_counts(self) if self.log.is_by_period else checks.of_ages(self)
        if "spread" in self.free and not self.has_bursts:
            test = ChiSquareTest.of(2 * (self.loglik - self._without_spread.loglik), 1)
            tests["systems_alike"] = replace(test, pvalue=test.pvalue / 2, detail="half of χ² on 1 d.f., at an edge")
        return MappingProxyType(tests)

    @property
    def trend(self) -> str:
        """What `tests["no_trend"]` finds at 5%: "worse", "better", "not shown", or with no test "untested"."""
        test = self.tests.get("no_trend")
        if test is None:
            return "untested"
        if not test.rejects:
            return "not shown"
        if test is self.tests.get("mil_hdbk_189"):
            is_worse = test.statistic < test.df
        elif self.log.is_by_period:
            is_worse = self.params["shape"] > 1
        else:
            is_worse = self.tests["laplace"].statistic > 0
        return "worse" if is_worse else "better"

    @lazy
    def test_of_the_held_shape(self) -> ChiSquareTest | None:
        """The likelihood-ratio test of a shape that is held, if the log could have told it."""
        if "shape" in self.free or _tells_no_trend(self.log, self.events):
            return None
        still_fixed = {name: value for name, value in self.fixed.items() if name != "shape"}
        try:
            freed = maximum(self.log.watches, self.events, still_fixed)
        except NoEstimateError:
            return None
        inflation = self.burstiness if self.has_bursts else 1
        return ChiSquareTest.of(2 * (freed.loglik - self.loglik) / inflation, 1)

    @lazy
    def caveats(self) -> tuple[Caveat, ...]:
        """What a reader must know before relying on this fit, the gravest first."""
        return gravest_first(caveats.of_the_fit(self))

    def _bounded(self, quantity: Quantity, level: float, side: str, method: str, *, is_a_count: bool = False) -> Band:
        """Return likelihood-ratio or Fisher-matrix bounds. They are wider for few systems, and for bursts."""
        if check_choice("method", method, METHODS) == "none":
            value = quantity.scale.natural(self.peak.estimate(quantity))
            return Band(quantity.at, value, value * np.nan, value * np.nan, level, side, "none")
        if method == "exact":
            raise LifeTestError(
                "Exact bounds exist for the shape, and for the MTBF at the end of one system's test, with no late "
                "entry and no bursts. Use the method 'auto'."
            )
        has_spread = "spread" in self.free
        # The spread takes up the bursts in a count, but not in a rate at one age.
        widening = np.sqrt(self.burstiness) if self.has_bursts and not (has_spread and is_a_count) else 1.0

        def root(peak: Peak, quantity: Quantity, normal: Array) -> Array:
            return widening * (bounds.few_systems_root(normal, self.log.n_systems) if has_spread else normal)

        return Evidence(self.peak, critical_value=root).band(quantity, level, side, method)

    def _parameter(self, name: str) -> Quantity:
        if name in self.fixed:
            raise LifeTestError(f"{name} is held at {self.fixed[name]:g}, so it has no interval.")
        index = _NAMES.index(check_choice("The parameter", name, self.free))
        return one_life.parameter(index, PARAMETERS[index])

    def interval(self, name: str, *, level: float = 0.95, side: str = "two-sided", method: str = "auto") -> Estimate:
        r"""Return a parameter with its bounds.

        By default they are likelihood-ratio bounds, widened for few systems and for bursts. The shape's are exact for
        one system with known ages and no late entry, and robust for five systems or more with repairs in bursts.

        Args:
            name: "shape", "scale" or "spread". One that is held has no bounds, and is refused.
            level, side: The bounds; see `Estimate`.
            method: "auto", "exact" (for the shape), "profile", "wald", or "none" for the estimate alone.

        Returns:
            An `Estimate`.

        Example:
            >>> import lifetest_core as lt
            >>> fit = lt.fit_repairs(lt.read_repairs("hours\n10\n30\n90", watched_to=270))
            >>> shape = fit.interval("shape")
            >>> shape.method, round(shape.lower, 3), round(shape.upper, 3)
            ('exact', 0.094, 1.096)
        """
        quantity = self._parameter(name)
        tail = tail_of(level, side)
        log = self.log
        wants_exact = method == "exact" or (method == "auto" and log.n_systems == 1)
        if name == "shape" and wants_exact and self.has_exact_shape:
            return Estimate.positive(self.params[name], bounds.exact_shape(self.places, tail), level, side, "exact")
        if name == "shape" and method == "auto" and self.has_bursts and log.n_systems >= FEWEST_FOR_SPREAD:
            ends = bounds.sandwich_shape(log.watches, self.events, self._without_spread.values, tail)
            return Estimate.positive(self.params[name], ends, level, side, "robust")
        return self._bounded(quantity, level, side, method)[0]

    def counts(self, ages: ArrayLike, *, level: float = 0.95, side: str = "two-sided", method: str = "auto") -> Band:
        """Return the mean count of repairs by many ages above 0, with pointwise bounds."""
        at = np.array([check_positive("An age", age) for age in checked_ages(ages)])
        return self._bounded(of_function(LOG, _log_count, at), level, side, method, is_a_count=True)

    def count(self, age: float, *, level: float = 0.95, side: str = "two-sided", method: str = "auto") -> Estimate:
        r"""Return the repairs of an average system by an age.

        That is (age/scale)^shape, with likelihood-ratio bounds by default. For the repairs to come, see `forecast`.

        Args:
            age: An age above 0.
            level, side: The bounds; see `Estimate`.
            method: "auto", "profile", "wald", or "none" for the estimate alone.

        Returns:
            An `Estimate`.

        Example:
            >>> import lifetest_core as lt
            >>> fit = lt.fit_repairs(lt.read_repairs("hours\n10\n30\n90", watched_to=270))
            >>> round(fit.count(270).value, 3)  # the fit passes through the count at the end
            3.0
        """
        return self.counts([check_positive("The age", age)], level=level, side=side, method=method)[0]

    def mtbf(self, age: float, *, level: float = 0.95, side: str = "two-sided", method: str = "auto") -> Estimate:
        r"""Return the current mean time between failures at an age.

        It is one over an average system's rate of repairs there. By default the bounds are Crow's exact ones at the
        end of one system's test, where those apply, and otherwise likelihood-ratio bounds.

        Args:
            age: An age above 0.
            level, side: The bounds; see `Estimate`.
            method: "auto", "exact", "profile", "wald", or "none" for the estimate alone.

        Returns:
            An `Estimate`.

        Example:
            >>> import lifetest_core as lt
            >>> fit = lt.fit_repairs(lt.read_repairs("hours\n10\n30\n90", watched_to=270))
            >>> round(fit.mtbf(270, method="none").value, 1)  # 270/(3 × 0.4551)
            197.8
        """
        quantity = of_function(LOG, _log_mtbf, np.array([check_positive("The age", age)]))
        log = self.log
        count = int(self.events.count.sum())
        is_at_the_end = log.n_systems == 1 and np.isclose(age, log.oldest, 1e-12, 0)
        is_exact = (
            is_at_the_end and self.has_exact_shape and "shape" in self.free and count <= bounds.MOST_FOR_EXACT_MTBF
        )
        if not (is_exact and method in ("auto", "exact")):
            return self._bounded(quantity, level, side, method)[0]
        value = float(np.exp(self.peak.estimate(quantity)[0]))
        is_failure_ended = bool(log.watches.is_failure_ended[0])
        low, high = bounds.exact_mtbf_factors(count, tail_of(level, side), is_failure_ended=is_failure_ended)
        return Estimate.positive(value, (low * value, high * value), level, side, "exact")

    def best_overhaul(
        self, cost: float, *, level: float = 0.95, side: str = "two-sided", method: str = "auto"
    ) -> Estimate:
        r"""Return the overhaul age with the least cost per unit time.

        An overhaul makes a system new, and the best age is scale·(cost/(shape − 1))^(1/shape). The upper bound is
        infinite unless the shape is held, or is shown to be above 1.

        Args:
            cost: What an overhaul costs, as a number of repairs.
            level, side: The bounds; see `Estimate`.
            method: "auto", "profile", "wald", or "none" for the estimate alone.

        Returns:
            An `Estimate`. It is infinite, with no bounds, if repairs do not grow more frequent.

        Example:
            >>> import lifetest_core as lt
            >>> fit = lt.fit_repairs(lt.read_repairs("hours\n50\n70\n85\n95", watched_to=100), shape=2)
            >>> round(fit.best_overhaul(9).value, 1)  # the scale is 100/√4, and 50·√9 = 150
            150.0
        """
        cost = check_positive("The cost of an overhaul", cost)
        if self.params["shape"] <= 1:
            return Estimate(np.inf, np.nan, np.nan, level, side, "none")

        def log_age(values: Values, _: Array) -> Number:
            return np.log(values[1]) + (np.log(cost) - np.log(values[0] - 1)) / values[0]

        def residual(values: Values, psi: Array, _: Array) -> Number:  # smooth as the shape passes 1
            return cost * np.exp(-_log_count(values, np.exp(psi))) - (values[0] - 1)

        age = self._bounded(Quantity(QuantityKind.OTHER, LOG, log_age, residual), level, side, method)[0]
        if method == "none" or side == "lower" or "shape" in self.fixed:
            return age
        shape = self._bounded(self._parameter("shape"), 1 - tail_of(level, side), "lower", method)[0]
        if shape.lower > 1:
            return age
        # The shape may be 1, and then no overhaul pays. Only a doubt about the lower bound is left.
        return replace(age, upper=np.inf, doubts=age.doubts if np.isnan(age.lower) else ())

    def expected_by_system(self) -> tuple[Array, Array]:
        """Return each system's repairs, and those that an average system would have had in its watch."""
        watches = self.log.watches
        values = self.peak.values
        seen = np.bincount(self.events.watch, self.events.count, len(watches.end))
        return seen, plain(mean_count(values, watches.end) - mean_count(values, watches.entry))

    def systems(self) -> pd.DataFrame:
        r"""Return a table of the systems, the worst first.

        A system's own factor on the rate of repairs is drawn towards 1 by as much as chance can explain. With no
        spread it is 1 for all, and the order is by the repairs beyond those expected.

        Returns:
            A DataFrame by system, of its `age`, its `repairs`, those `expected` of an average one, and its `factor`.

        Example:
            >>> import lifetest_core as lt
            >>> log = lt.read_repairs("pump,days\nA,5\nB,2\nB,4\nB,7", watched_to=9)
            >>> lt.fit_repairs(log).systems()["repairs"].to_dict()
            {'B': 3.0, 'A': 1.0}
        """
        if self.log.is_pooled:
            raise LifeTestError("These counts do not name the systems, so none can be ranked.")
        seen, expected = self.expected_by_system()
        spread = self.params["spread"]
        columns = {"age": self.log.watches.end, "repairs": seen, "expected": expected}
        table = pd.DataFrame(columns, index=pd.Index(self.log.names, name="system"))
        table = table.assign(factor=(1 + spread * seen) / (1 + spread * expected), excess=seen - expected)
        return table.sort_values(["factor", "excess"], ascending=False, kind="stable").drop(columns="excess")

    def forecasts(
        self,
        periods: ArrayLike,
        *,
        new: int = 0,
        retired: Collection[str] = (),
        level: float = 0.95,
        side: str = "two-sided",
    ) -> Band:
        """Return `forecast` for several periods from now."""
        return forecast.repairs_to_come(self, checked_ages(periods), new, retired, level, side)

    def forecast(
        self,
        period: float,
        *,
        new: int = 0,
        retired: Collection[str] = (),
        level: float = 0.95,
        side: str = "two-sided",
    ) -> Estimate:
        r"""Predict the repairs of all systems in a further period.

        Each system runs on from its own age, with its own factor. The count is taken as negative binomial, with a
        variance that allows for chance, for the error of the fit and for the differences between the systems.

        Args:
            period: How much longer each system runs.
            new: How many new systems start at age 0 beside them.
            retired: The names of the systems to leave out.
            level, side: The prediction interval; see `Estimate`.

        Returns:
            An `Estimate`: the expected repairs, between whole numbers.

        Example:
            >>> import lifetest_core as lt
            >>> fit = lt.fit_repairs(lt.read_repairs("hours\n10\n30\n90", watched_to=270), shape=1)
            >>> round(fit.forecast(180, new=1).value, 3)  # two systems, with a repair every 90 hours
            4.0
        """
        periods = [check_positive("The period", period)]
        return self.forecasts(periods, new=new, retired=retired, level=level, side=side)[0]

    def n_running(self, *, new: int = 0, retired: Collection[str] = ()) -> int:
        """Return how many systems a `forecast` is for."""
        return int(forecast.fleet(self, new, retired).size.sum())

    def chance_of_no_repair(self, period: float) -> float:
        """Return the chance, at the estimates, that an average system runs from `now` for a period with no repair."""
        ages = np.array([self.now, self.now + check_positive("The period", period)])
        expected = float(np.diff(plain(mean_count(self.peak.values, ages)))[0])
        spread = self.params["spread"]
        return float(np.exp(-np.log1p(spread * expected) / spread if spread else -expected))

    @property
    def mean_cost(self) -> float:
        """The mean cost of a repair, of those that have one. It is NaN if none has."""
        cost = self.events.cost
        if cost is None or not self.log.has_costs:
            return np.nan
        return float(np.nansum(cost) / self.events.count[~np.isnan(cost)].sum())

    def profile(self, name: str) -> surfaces.ProfileCurve:
        """Return the profile likelihood of a parameter."""
        return surfaces.profile_curve(self.peak, self._parameter(name), name)

    def surface(self, first: str, second: str, *, points: int | None = None) -> surfaces.Surface:
        """Return the likelihood over two parameters, with any other profiled out."""
        pair = (self._parameter(first), self._parameter(second))
        return surfaces.surface(self.peak, self.peak, pair, (first, second), points)


def fit_repairs(log: RepairLog | LifeData, *, spread: bool | None = None, shape: float | None = None) -> RepairFit:
    r"""Fit the power-law process (Crow–AMSAA) to a log of repairs.

    The fit is by maximum likelihood. Repairs at age 0 are left out of it.

    Args:
        log: A `RepairLog`, or the `data` of a study of repairs.
        spread: Whether the systems differ by a gamma factor. By default they do from five named systems on.
        shape: A value at which to hold the shape: 1 is a constant rate. With too few repairs or periods to tell the
            shape by, it is held at 1.

    Returns:
        A `RepairFit`.

    Example:
        >>> import lifetest_core as lt
        >>> fit = lt.fit_repairs(lt.read_repairs("hours\n10\n30\n90", watched_to=270))
        >>> round(fit.params["shape"], 4)  # 3/(ln 27 + ln 9 + ln 3)
        0.4551
    """
    log = RepairLog.of(log)
    events = log.events.take(log.events.age > 0)
    if not events.count.sum():
        raise NoEstimateError("There is no repair after age 0, so the power law has no estimate.", code="no_failures")
    if spread and (log.is_pooled or log.n_systems < 2):
        raise LifeTestError("A spread between systems needs several systems with names. Leave it out.")
    if spread is None:
        spread = log.n_systems >= FEWEST_FOR_SPREAD and not log.is_pooled
    fixed = {} if spread else {"spread": 0.0}
    if shape is not None:
        fixed["shape"] = check_positive("The shape", shape)
    elif _tells_no_trend(log, events):
        fixed["shape"] = 1.0
    return RepairFit(log, events, MappingProxyType(fixed), maximum(log.watches, events, fixed), log.oldest)


def _tells_no_trend(log: RepairLog, events: Events) -> bool:
    if log.is_by_period:
        return (
            events.count.sum() < 2
            or not log.rows.lower[log.rows.failed].any()
            or len(np.unique(log.rows.upper[log.rows.failed])) < 2
        )
    return trend.Places.of(log.watches, events).size < 2

"""The mean cumulative function: repairs, or their cost, for an average system. It assumes no model.

At each age s, Y systems are watched, dᵢ is system i's count or cost, and d̄ their mean. Then M(t) = Σ d̄(s), and its
robust variance is Σ eᵢ², with eᵢ = Σ (dᵢ − d̄)/Y over the ages up to t at which i was watched
(Lawless and Nadeau, 1995).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lifetest_core.data.life_data import LifeData
from lifetest_core.errors import LifeTestError, NoEstimateError, check_choice, check_number
from lifetest_core.fitting.significance import ChiSquareTest
from lifetest_core.inference.predictions import checked_ages
from lifetest_core.inference.results import Band, Estimate, tail_of
from lifetest_core.jets import Array
from lifetest_core.lazy import lazy
from lifetest_core.repairs.log import Events, RepairLog
from lifetest_core.repairs.trend import normal_test
from lifetest_core.text import number

FEW_WATCHED = 5
_MOST_PIECES = 5_000_000
"""Many systems that each have periods of their own are shared out over a coarser grid, to bound the memory."""
_FEWEST_EDGES = 200
"""The edges of that coarser grid."""

_METHODS = ("auto", "robust", "normal", "none")


@dataclass(frozen=True, eq=False)
class MeanCumulative:
    """The curve has the height `value` from each `age` on, where `watched` systems were. `at` gives bounds."""

    log: RepairLog
    age: Array
    watched: Array
    rise: Array
    _step: Array
    """For each event, in the order of their ages: its place among the ages, its system, and its count or cost."""
    _system: Array
    _amount: Array

    @lazy
    def value(self) -> Array:
        """The mean count or cost up to each age."""
        return np.cumsum(self.rise)

    @lazy
    def gaps(self) -> list[tuple[float, float]]:
        """The stretches of age over which no system was watched. The curve does not count what happened in them."""
        watches = self.log.watches
        order = np.argsort(watches.entry)
        starts = watches.entry[order]
        reached = np.append(0, np.maximum.accumulate(watches.end[order]))[:-1]
        return list(zip(reached[starts > reached].tolist(), starts[starts > reached].tolist(), strict=True))

    @lazy
    def few_from(self) -> float:
        """The age after which fewer than five systems were watched. It is 0 if there never were so many."""
        ends = np.unique(self.log.watches.end)
        return float(ends[~self._are_few(ends)].max(initial=0.0))

    def _variances(self, ages: Array, weights: Array | float = 1.0) -> Array:
        """Return Σ eᵢ² at some ages, with a weight on each step. It makes one pass over the events for all of them."""
        watches = self.log.watches
        weight = weights / self.watched
        expected = np.append(0, np.cumsum(weight * self.rise))
        first = np.where(watches.entry > 0, np.searchsorted(self.age, watches.entry, "right"), 0)
        last = np.searchsorted(self.age, watches.end, "right")
        own = np.zeros(len(last))
        done = 0
        variances = np.zeros(len(ages))
        for index in np.argsort(ages):
            steps = np.searchsorted(self.age, ages[index], "right")
            reached = int(np.searchsorted(self._step, steps))
            new = slice(done, reached)
            done = reached
            own += np.bincount(self._system[new], self._amount[new] * weight[self._step[new]], len(last))
            errors = own - (expected[np.minimum(last, steps)] - expected[np.minimum(first, steps)])
            variances[index] = errors @ errors
        return np.where(variances > 1e-24 * self._heights(ages) ** 2, variances, 0.0)  # the rest is rounding

    def _heights(self, ages: Array) -> Array:
        return np.append(0, self.value)[np.searchsorted(self.age, ages, "right")]

    def _checked(self, ages: ArrayLike) -> Array:
        at = checked_ages(ages)
        if at.max() > self.log.oldest:
            raise NoEstimateError(
                f"No system was watched beyond the age {number(self.log.oldest, 6)}, where this curve stops. To look "
                "further, fit the power law."
            )
        return at

    def _spread(self, at: Array) -> tuple[Array, Array]:
        """Return the variance, corrected for few systems, and its degrees of freedom. It is NaN where there is none."""
        entered = np.maximum(np.searchsorted(np.sort(self.log.watches.entry), at), 1)
        with np.errstate(all="ignore"):
            variance = self._variances(at) * entered / (entered - 1)
        return np.where((entered > 1) & (not self.log.is_pooled), variance, np.nan), entered - 1.0

    def stderr(self, age: float) -> float:
        """Return the robust standard error at an age."""
        return float(np.sqrt(self._variances(self._checked([check_number("The age", age)]))[0]))

    @np.errstate(all="ignore")
    def band(self, ages: ArrayLike, *, level: float = 0.95, side: str = "two-sided", method: str = "auto") -> Band:
        r"""Return the curve at many ages, with pointwise bounds.

        The bounds are on the log scale, from the robust variance of Lawless and Nadeau. There are none for one
        system, for counts with no names, or where all systems are alike.

        Args:
            ages: Ages up to the oldest that was watched.
            level, side: The bounds; see `Estimate`.
            method: "auto" or "robust" takes Student's t and n/(n − 1) for n systems. "normal" takes neither, as other
                tools do. "none" gives the estimates alone.

        Returns:
            A `Band`, with the arrays `at`, `value`, `lower` and `upper`.

        Example:
            >>> import lifetest_core as lt
            >>> log = lt.read_repairs("pump,days,event\nA,3,repair\nA,7,repair\nA,9,end\nB,5,end")
            >>> lt.mean_cumulative(log).band([2, 4, 8]).value.tolist()
            [0.0, 0.5, 1.5]
        """
        at = self._checked(ages)
        tail = tail_of(level, side)
        value = self._heights(at)
        variance, freedom = self._spread(at)
        if check_choice("method", method, _METHODS) == "normal":
            reach = -special.ndtri(tail) * np.sqrt(variance * freedom / (freedom + 1))
        else:
            reach = -special.stdtrit(freedom, tail) * np.sqrt(variance)
        factor = np.where((variance > 0) & (method != "none"), np.exp(reach / value), np.nan)
        if np.isnan(factor).all():
            used = "none"
        elif method == "normal":
            used = "normal"
        else:
            used = "robust"
        lower = np.zeros(len(at)) if side == "upper" else value / factor
        upper = np.full(len(at), np.inf) if side == "lower" else value * factor
        band = Band(at, value, lower, upper, level, side, used)
        band = band.with_doubt(
            f"Fewer than {FEW_WATCHED} systems were watched there.", self._are_few(at) & (factor > 0)
        )
        missed = np.array([any(start < age for start, _ in self.gaps) for age in at])
        return band.with_doubt("It leaves out the ages at which no system was watched.", missed)

    def _are_few(self, at: Array) -> Array:
        return self.log.watched_at(at) < FEW_WATCHED

    def at(self, age: float, *, level: float = 0.95, side: str = "two-sided", method: str = "auto") -> Estimate:
        r"""Return the mean count or cost up to an age.

        It is one point of `band`.

        Args:
            age: An age up to the oldest that was watched.
            level, side, method: The bounds; see `band`.

        Returns:
            An `Estimate`.

        Example:
            >>> import lifetest_core as lt
            >>> log = lt.read_repairs("pump,days,event\nA,3,repair\nA,7,repair\nA,9,end\nB,5,end")
            >>> lt.mean_cumulative(log).at(8).value  # 1 of 2 watched, and then 1 of 1
            1.5
        """
        return self.band([check_number("The age", age)], level=level, side=side, method=method)[0]

    @np.errstate(all="ignore")
    def difference(self, other: MeanCumulative, ages: ArrayLike, *, level: float = 0.95) -> Band:
        r"""Return this curve less that of another group.

        The groups are taken as independent. The bounds are two-sided and pointwise, on Welch's degrees of freedom.

        Args:
            other: The other group's curve.
            ages: Ages that both curves reach.
            level: The confidence level.

        Returns:
            A `Band`, with the arrays `at`, `value`, `lower` and `upper`.

        Example:
            >>> import lifetest_core as lt
            >>> old = lt.mean_cumulative(lt.read_repairs("pump,days\nA,2\nA,4\nA,7\nB,5", watched_to=9))
            >>> new = lt.mean_cumulative(lt.read_repairs("pump,days\nC,3\nD,8", watched_to=9))
            >>> old.difference(new, [9]).value.tolist()  # 4 repairs of 2 pumps, against 2 of 2
            [1.0]
        """
        at = other._checked(self._checked(ages))
        variance, freedom = self._spread(at)
        other_variance, other_freedom = other._spread(at)
        value = self._heights(at) - other._heights(at)
        summed = variance + other_variance
        welch_freedom = summed**2 / (variance**2 / freedom + other_variance**2 / other_freedom)
        reach = -special.stdtrit(welch_freedom, tail_of(level, "two-sided")) * np.sqrt(summed)
        method = "robust" if np.any(reach > 0) else "none"
        return Band(at, value, value - reach, value + reach, level, "two-sided", method)

    @np.errstate(all="ignore")
    def same_as(self, other: MeanCumulative) -> ChiSquareTest:
        r"""Test whether two groups have the same curve.

        It sums the differences of the curves' steps over all ages, weighted by the systems watched, so it is blind to
        curves that cross. Each group needs several named systems.

        Args:
            other: The other group's curve.

        Returns:
            A test, with `pvalue` and `rejects`. Its `statistic` is a normal deviate, above 0 if this group has more.

        Example:
            >>> import lifetest_core as lt
            >>> old = lt.mean_cumulative(lt.read_repairs("pump,days\nA,2\nA,4\nA,7\nB,5", watched_to=9))
            >>> new = lt.mean_cumulative(lt.read_repairs("pump,days\nC,3\nD,8", watched_to=9))
            >>> round(old.same_as(new).statistic, 3)
            1.414
        """
        sums = []
        variance = 0.0
        for own, rest in ((self, other), (other, self)):
            others = rest.log.watched_at(own.age)
            weights = own.watched * others / (own.watched + others)
            sums.append(weights @ own.rise)
            variance += own._variances(np.array([own.log.oldest]), weights)[0]
        if not variance or min(self.log.n_systems, other.log.n_systems) < 2 or self.log.is_pooled:
            raise NoEstimateError(
                "To compare two groups, each needs several named systems that differ in their repairs."
            )
        return normal_test((sums[0] - sums[1]) / np.sqrt(variance))


def _on_common_periods(log: RepairLog) -> Events:
    """Return counts by period, each shared out evenly over any ends of other periods that lie within its own."""
    events = log.events
    rows = log.rows
    edges = np.unique(np.append(rows.lower, rows.last_ages))
    if len(edges) * len(events.age) > _MOST_PIECES and len(edges) > _FEWEST_EDGES:
        edges = np.quantile(edges, np.linspace(0, 1, _FEWEST_EDGES), method="nearest")
    first = np.searchsorted(edges, events.start, "right")
    last = np.searchsorted(edges, events.age)
    whose = np.repeat(np.arange(len(first)), last - first + 1)
    place = first[whose] + np.arange(len(whose)) - np.searchsorted(whose, whose)
    starts = np.maximum(edges[place - 1], events.start[whose])
    ends = np.minimum(edges[place], events.age[whose])
    shares = (ends - starts) / (events.age - events.start)[whose]
    cost = None if events.cost is None else events.cost[whose] * shares
    return Events(events.watch[whose], starts, ends, events.count[whose] * shares, cost)


def mean_cumulative(log: RepairLog | LifeData, *, costs: bool = False) -> MeanCumulative:
    r"""Return the mean repairs per system against age, with no model.

    At each repair the curve rises by the count, or the cost, over the number of systems then watched.

    Args:
        log: A `RepairLog`, or the `data` of a study of repairs.
        costs: Whether to add up the costs in place of the repairs. Every repair then needs its cost.

    Returns:
        The curve, with `at`, `band`, `difference` and `same_as`. It has the height `value` from each `age` on.

    Example:
        >>> import lifetest_core as lt
        >>> log = lt.read_repairs("pump,days,event\nA,3,repair\nA,7,repair\nA,9,end\nB,5,end")
        >>> lt.mean_cumulative(log).value.tolist()  # 1 of 2 watched, and then 1 of 1
        [0.5, 1.5]
    """
    log = RepairLog.of(log)
    events = _on_common_periods(log) if log.is_by_period else log.events
    events = events.take(np.argsort(events.age, kind="stable"))
    amount = events.count
    if costs:
        if events.cost is None or np.isnan(events.cost).any():
            lacking = "This log has no costs" if not log.has_costs else "Some repairs have no cost"
            raise LifeTestError(f"{lacking}. Give every repair its cost, or count the repairs.")
        amount = events.cost
    is_new = np.diff(events.age, prepend=-1.0) > 0
    ages = events.age[is_new]
    step = np.cumsum(is_new) - 1
    watched = log.watched_at(ages)
    rise = np.bincount(step, amount, len(ages)) / watched
    return MeanCumulative(log, ages, watched, rise, step, events.watch, amount)

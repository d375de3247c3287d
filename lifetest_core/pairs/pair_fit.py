"""Fitting the two-component model. Each rate is events over exposure."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lifetest_core.data.columns import as_column
from lifetest_core.data.pair_data import PairData
from lifetest_core.errors import LifeTestError, NoEstimateError, check_choice, check_number, check_positive
from lifetest_core.fitting.likelihood import Likelihood, RateLikelihood, Tally
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.quantity import LOG, Quantity, of_function
from lifetest_core.fitting.significance import ChiSquareTest
from lifetest_core.fitting.spaces import AxisSpace
from lifetest_core.inference.bounds import surfaces
from lifetest_core.inference.bounds.calibration import SEED, Resampler
from lifetest_core.inference.bounds.intervals import Evidence
from lifetest_core.inference.predictions import LifeDistribution, Prediction
from lifetest_core.inference.quantities import one_life
from lifetest_core.inference.results import Estimate
from lifetest_core.jets import Array
from lifetest_core.lazy import lazy
from lifetest_core.models import Model
from lifetest_core.models.base import FEW_FAILURES, FEW_IN_ONE
from lifetest_core.models.exact_bounds import zero_rates
from lifetest_core.pairs import rates, states
from lifetest_core.text import listed

_MOST_SIMULATED = 500
"""The most items for which bounds are calibrated."""
_SLIVER = 1e-9
"""The share of the real exposure that each simulated run gets too, so that a rate which it never reached stays free."""


def _partner(name: str) -> str:
    """Return the rate of the same component, at the same ages, while both work."""
    return name.replace("_alone", "").replace("_carried", "_2")


def _own_group(name: str) -> str:
    """Return a group that holds this rate alone."""
    return name


_HYPOTHESES: dict[str, Callable[[str], str]] = {
    "no_load_effect": _partner,
    "alike": lambda name: name[1:],
    "no_change": lambda name: name.rpartition("_")[0],
}
"""For each test, a rate's group. The hypothesis is that the rates in each group are equal."""


@dataclass(frozen=True, eq=False)
class _System(LifeDistribution):
    """The life of the whole item, with the bounds of the fit of its rates."""

    model: Model
    pair: PairFit

    @property
    def values(self) -> Sequence[float]:
        return self.pair.peak.values

    def evidence(self, *, for_band: bool = False) -> Evidence:
        return self.pair.evidence


@dataclass(frozen=True, eq=False, repr=False)
class PairFit:
    """The fitted failure rates of two components that share a load.

    `fit_pair` makes one, and names the rates. A rate with no exposure is NaN, and the others are still estimated.

    Attributes:
        data, change_at: What was fitted.
        params: Each rate, by name: its events over its exposure.
        events, exposure: The failures at each rate, and the time during which it applied.
        stderr: rate/√events, or NaN for a rate with no events.
        expected_events: The failures that the same test would be expected to show at each rate.
        expected_stderr: rate/√(expected events).
        loglik: The log-likelihood, Σ (events·ln rate − rate·exposure).
        tests: Likelihood-ratio tests, each with a `statistic`, `df` and `pvalue`, where the data allow them:
            "no_load_effect" (a failure leaves the other's rate as it was), "alike" (A and B have the same rates) and
            "no_change" (the rates do not change at `change_at`).

    Example:
        >>> import lifetest_core as lt
        >>> pair = lt.fit_pair(lt.PairData.from_times([10, 40], [30, 20], time_on_test=50))
        >>> pair.events["a"], pair.exposure["a"]  # both worked for 10 + 20 hours, and A went first once
        (1.0, 30.0)
    """

    data: PairData
    change_at: float | None
    tally: Tally

    def __repr__(self) -> str:
        return f"<PairFit: {dict(self.params)}>"

    @property
    def names(self) -> tuple[str, ...]:
        """The rates' names, in order."""
        return rates.rate_names(self.change_at)

    def _named(self, values: Array) -> Mapping[str, float]:
        return MappingProxyType(dict(zip(self.names, np.ravel(values).tolist(), strict=True)))

    def _ratio(self, top: Array, bottom: Array) -> Mapping[str, float]:
        top = np.ravel(top)
        bottom = np.ravel(bottom)
        return self._named(np.divide(top, bottom, out=np.full(len(top), np.nan), where=bottom > 0))

    @lazy
    def events(self) -> Mapping[str, float]:
        """The failures at each rate."""
        return self._named(self.tally.events)

    @lazy
    def exposure(self) -> Mapping[str, float]:
        """The time during which each rate applied."""
        return self._named(self.tally.exposure)

    @lazy
    def params(self) -> Mapping[str, float]:
        """The rates."""
        return self._ratio(self.tally.events, self.tally.exposure)

    @lazy
    def stderr(self) -> Mapping[str, float]:
        """rate/√events. NaN for a rate with no events."""
        return self._ratio(np.array(list(self.params.values())), np.sqrt(self.tally.events))

    @lazy
    def expected_events(self) -> Mapping[str, float]:
        """The failures that the same test would be expected to show at each rate."""
        ends, index = np.unique(self.data.time_on_test, return_inverse=True)
        return self._named(
            states.expected_events(self.peak.values, self.change_at, ends, np.bincount(index, self.data.counts))
        )

    @lazy
    def expected_stderr(self) -> Mapping[str, float]:
        """rate/√(expected events), as Srivastava gives it."""
        return self._ratio(np.array(list(self.params.values())), np.sqrt(list(self.expected_events.values())))

    @lazy
    def loglik(self) -> float:
        """Σ (events·ln rate − rate·exposure)."""
        loglik, _ = self._pooled(_own_group)
        return loglik

    def _pooled(self, group_of: Callable[[str], str]) -> tuple[float, int]:
        """Return the log-likelihood and the number of rates when those in one group are equal."""
        known = self.tally.exposure[:, 0] > 0
        _, group = np.unique(np.array([group_of(name) for name in self.names])[known], return_inverse=True)
        events, exposure = (np.bincount(group, x[known, 0]) for x in (self.tally.events, self.tally.exposure))
        return float(np.sum(special.xlogy(events, events / exposure) - events)), len(events)

    @lazy
    def tests(self) -> Mapping[str, ChiSquareTest]:
        """Likelihood-ratio tests of "no_load_effect", "alike" (A and B) and "no_change", where the data allow them."""
        _, n_free = self._pooled(_own_group)
        tests = {}
        for name, group_of in _HYPOTHESES.items():
            if name == "no_change" and not self.change_at:
                continue
            loglik, n_pooled = self._pooled(group_of)
            if n_pooled < n_free:
                tests[name] = ChiSquareTest.of(2 * (self.loglik - loglik), n_free - n_pooled)
        return MappingProxyType(tests)

    def _model(self, system: str) -> Model:
        return Model(states.system_law(check_choice("system", system, states.SYSTEMS), self.change_at))

    @lazy
    def peak(self) -> Peak:
        """The maximum, for the interval code."""
        unknown = {name: 0.0 for name, time in self.exposure.items() if not time}
        start = [rate or 1 / self.exposure[name] for name, rate in self.params.items()]
        space = AxisSpace.around(self._model("series").parameters, start, unknown, 1.0)
        events = np.where(self.tally.exposure > 0, self.tally.events, 0.0)
        likelihood = RateLikelihood(space, Tally.of_events(events, self.tally.exposure))
        theta = space.theta(list(self.params.values()))
        with np.errstate(all="ignore"):
            hessian = likelihood(theta[:, None], np.zeros(1, np.intp))[3][..., 0]
        return Peak(space, theta, self.loglik, hessian, lambda: likelihood)

    @lazy
    def evidence(self) -> Evidence:
        """What the data offer towards bounds."""
        data = self.data
        known = [name for name in self.names if self.exposure[name]]

        def draw(values: list[float], size: int) -> tuple[Likelihood, int]:
            ends = np.tile(np.repeat(data.time_on_test, data.counts.astype(np.intp)), (size, 1))
            a, b, a_first = rates.draw(values, ends, self.change_at, np.random.default_rng(SEED))
            events, exposure = rates.tally(a, b, ends, a_first, np.ones(1), self.change_at)
            tally = Tally.of_events(events, exposure + _SLIVER * self.tally.exposure)
            return RateLikelihood(self.peak.space, tally), size

        is_small = sum(self.events.values()) < FEW_FAILURES or min(self.events[name] for name in known) < FEW_IN_ONE
        without_events = {self.names.index(name): self.exposure[name] for name in known if not self.events[name]}
        resampler = Resampler(draw) if data.n_units <= _MOST_SIMULATED else None
        return Evidence(self.peak, zero_rates(without_events), resampler, is_small)

    def _require(self, names: Sequence[str]) -> None:
        if unknown := [name for name in names if not self.exposure[check_choice("The rate", name, self.names)]]:
            raise NoEstimateError(
                f"No item spent any time at the rate {listed(unknown)}, so it is not estimable, and neither is what "
                "depends on it. The other rates still are. Test more items, or move or drop the change of rates."
            )

    def _parameter(self, name: str) -> Quantity:
        self._require([name])
        index = self.names.index(name)
        return one_life.parameter(index, self._model("series").parameters[index])

    def interval(self, name: str, *, level: float = 0.95, side: str = "two-sided", method: str = "auto") -> Estimate:
        """Return one rate with its bounds.

        Args:
            name: The rate, as in `params`.
            level, side, method: The bounds; see `Estimate`.

        Returns:
            An `Estimate`. A rate with no events is 0, with an upper bound.

        Raises:
            NoEstimateError: If no item spent any time at that rate.

        Example:
            >>> import lifetest_core as lt
            >>> pair = lt.fit_pair(lt.PairData.from_times([10, 40], [30, 20], time_on_test=50))
            >>> round(pair.interval("b_alone", method="wald").value, 6)  # one failure in 20 hours alone
            0.05
        """
        return self.evidence.band(self._parameter(name), level, side, method)[0]

    def load_factor(self, name: str, *, level: float = 0.95, side: str = "two-sided", method: str = "auto") -> Estimate:
        """Return how many times as fast a component fails alone.

        It is an alone rate over the same component's rate, at the same ages, while both work.

        Args:
            name: An alone rate. "a" and "b" stand for that component's first one.
            level, side, method: The bounds; see `Estimate`.

        Returns:
            An `Estimate`.

        Example:
            >>> import lifetest_core as lt
            >>> pair = lt.fit_pair(lt.PairData.from_times([10, 40], [30, 20], time_on_test=50))
            >>> round(pair.load_factor("b", method="wald").value, 6)  # 1/20 over 1/30
            1.5
        """
        alone = [rate for rate in self.names if "alone" in rate]
        name = check_choice("The rate", {"a": alone[0], "b": alone[1]}.get(name, name), alone)
        self._require([name, _partner(name)])
        top = self.names.index(name)
        bottom = self.names.index(_partner(name))
        quantity = of_function(LOG, lambda values, _: np.log(values[top]) - np.log(values[bottom]))
        return self.evidence.band(quantity, level, side, method)[0]

    def system(self, system: str = "parallel", *, until: float = np.inf) -> LifeDistribution:
        """Return the life of the item, which needs one working ("parallel") or both ("series"), up to an age."""
        early_only = self.change_at is not None and until <= self.change_at
        needed = [name for name in self.names if system == "parallel" or "alone" not in name]
        self._require([name for name in needed if not early_only or name.endswith("_1")])
        return _System(self._model(system), self)

    def independent(self, system: str = "parallel") -> LifeDistribution:
        """Return the life that the item would have if a failure left the other component's rate unchanged."""
        values = dict(zip(self.names, self.peak.values, strict=True))
        return Prediction(self._model(system), tuple(values[_partner(name)] for name in self.names))

    def reliability(
        self,
        age: float,
        *,
        system: str = "parallel",
        level: float = 0.95,
        side: str = "two-sided",
        method: str = "auto",
    ) -> Estimate:
        """Return the chance that the item still works at an age.

        Args:
            age: The age.
            system: "parallel" if the item needs one component working, or "series" if it needs both.
            level, side, method: The bounds; see `Estimate`.

        Returns:
            An `Estimate`.

        Example:
            >>> import lifetest_core as lt
            >>> pair = lt.fit_pair(lt.PairData.from_times([10, 40], [30, 20], time_on_test=50))
            >>> round(pair.reliability(15, system="series", method="wald").value, 4)  # exp(−15 × 2/30)
            0.3679
        """
        life = self.system(system, until=check_number("The age", age))
        return life.reliability(age, level=level, side=side, method=method)

    def quantile(
        self,
        share: float,
        *,
        system: str = "parallel",
        level: float = 0.95,
        side: str = "two-sided",
        method: str = "auto",
    ) -> Estimate:
        """Return the age by which a share of items have failed.

        Args:
            share: The share failed, such as 0.1 for B10.
            system: "parallel" if the item needs one component working, or "series" if it needs both.
            level, side, method: The bounds; see `Estimate`.

        Returns:
            An `Estimate`.

        Example:
            >>> import lifetest_core as lt
            >>> pair = lt.fit_pair(lt.PairData.from_times([10, 40], [30, 20], time_on_test=50))
            >>> round(pair.quantile(0.5, system="series", method="wald").value, 2)  # 15·ln 2
            10.4
        """
        return self.system(system).quantile(share, level=level, side=side, method=method)

    def mean_life(
        self, *, system: str = "parallel", level: float = 0.95, side: str = "two-sided", method: str = "auto"
    ) -> Estimate:
        """Return the item's mean life.

        With steady rates it is 1/(a + b) in series. In parallel, (b/a_alone + a/b_alone)/(a + b) is added to that.

        Args:
            system: "parallel" if the item needs one component working, or "series" if it needs both.
            level, side, method: The bounds; see `Estimate`.

        Returns:
            An `Estimate`.

        Example:
            >>> import lifetest_core as lt
            >>> pair = lt.fit_pair(lt.PairData.from_times([10, 40], [30, 20], time_on_test=50))
            >>> round(pair.mean_life(method="wald").value, 6)  # 15 hours together, and 20 alone
            35.0
        """
        return self.system(system).mean_life(level=level, side=side, method=method)

    def surface(self, first: str, second: str, *, points: int | None = None) -> surfaces.Surface:
        """Return the likelihood over two rates.

        Args:
            first, second: The two rates, as in `params`.
            points: The number of points along each axis. By default it suits the size of the problem.

        Returns:
            A grid: `drop[j, i]` is how far the profile log-likelihood at (`x[i]`, `y[j]`) is below its maximum.

        Example:
            >>> import lifetest_core as lt
            >>> pair = lt.fit_pair(lt.PairData.from_times([10, 40], [30, 20], time_on_test=50))
            >>> pair.surface("a", "b", points=5).drop.shape
            (5, 5)
        """
        return surfaces.surface(
            self.peak, self.peak, (self._parameter(first), self._parameter(second)), (first, second), points
        )


def fit_pair(data: PairData, *, change_at: float | None = None) -> PairFit:
    """Fit the failure rates of two components that share a load.

    In Freund's model, as extended by Srivastava, components A and B fail at the rates `a` and `b` while both work, and
    at `a_alone` and `b_alone` once the other has failed. Each rate is its events over its exposure.

    Args:
        data: The items, as `PairData`.
        change_at: An age T₀ at which the rates change. There are then ten. Their names end in `_1` up to T₀, in `_2`
            after it, and in `_carried` after it for a component that was already alone at T₀.

    Returns:
        A `PairFit`.

    Example:
        >>> import lifetest_core as lt
        >>> pairs = lt.PairData.from_times([10, None, 40], [30, 20, None], time_on_test=50)
        >>> round(lt.fit_pair(pairs).params["b_alone"], 4)  # B failed once in the 20 + 10 hours that it ran alone
        0.0333
    """
    if not isinstance(data, PairData):
        raise LifeTestError("The data must be a PairData. Make one with read_pairs or PairData.from_times.")
    change = None if change_at is None else check_positive("change_at", change_at)
    events, exposure = rates.tally(data.time_a, data.time_b, data.time_on_test, data.a_first, data.counts, change)
    if not exposure.any():
        raise NoEstimateError("No item had any time on test, so no rate can be estimated. Check the times.")
    return PairFit(data, change, Tally.of_events(events, exposure))


def simulate_pairs(
    params: Mapping[str, float], time_on_test: ArrayLike, *, change_at: float | None = None, seed: int = 0
) -> PairData:
    """Simulate items with two components that share a load.

    Args:
        params: Every rate of the model, by name; see `fit_pair`.
        time_on_test: How long each item runs. There is one item for each time.
        change_at: The age at which the rates change, if they do.
        seed: The seed of the random numbers.

    Returns:
        The items, as `PairData`.

    Example:
        >>> import lifetest_core as lt
        >>> rates = {"a": 0.01, "b": 0.01, "a_alone": 0.03, "b_alone": 0.03}
        >>> pairs = lt.simulate_pairs(rates, [300] * 2000)
        >>> round(lt.fit_pair(pairs).params["a_alone"], 2)
        0.03
    """
    names = rates.rate_names(change_at)
    if set(params) != set(names) or any(check_number(name, params[name]) < 0 for name in names):
        raise LifeTestError(f"Give the rates {listed(names)}, each 0 or more.")
    ends = as_column("time_on_test", time_on_test)
    a, b, _ = rates.draw([np.float64(params[name]) for name in names], ends, change_at, np.random.default_rng(seed))
    return PairData.from_times(a, b, ends)

"""The `Fit` that answers every question."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifetest_core.caveats import Caveat, gravest_first
from lifetest_core.data.designs import Design, design_of
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.rows import Rows
from lifetest_core.errors import LifeTestError, NoEstimateError, check_choice, check_number, check_positive, check_share
from lifetest_core.fitting.information import Outlook
from lifetest_core.fitting.maximise import maximise
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.quantity import Quantity, QuantityKind
from lifetest_core.fitting.refits import Repetition
from lifetest_core.fitting.reruns import Rerun
from lifetest_core.fitting.significance import ChiSquareTest
from lifetest_core.inference.bounds import defective, surfaces
from lifetest_core.inference.bounds.evidence import gather
from lifetest_core.inference.bounds.intervals import Evidence
from lifetest_core.inference.caveats import in_use, of_fits, pooling
from lifetest_core.inference.checks.goodness_of_fit import FitCheck, check_fit
from lifetest_core.inference.checks.term_tests import term_tests
from lifetest_core.inference.forecasts.failures import Failures, forecast
from lifetest_core.inference.predictions import LifeDistribution, checked_ages
from lifetest_core.inference.quantities import one_life, switching
from lifetest_core.inference.quantities.over_stress import highest_stress, life_over
from lifetest_core.inference.results import Band, Estimate
from lifetest_core.inference.summary import summary_html
from lifetest_core.jets import Array
from lifetest_core.lazy import lazy
from lifetest_core.models import Model, common_model
from lifetest_core.models.by import By
from lifetest_core.models.causes import Causes
from lifetest_core.text import number


@dataclass(frozen=True, eq=False, repr=False)
class Fit(LifeDistribution):
    """A maximum-likelihood fit, as `fit` returns it.

    In a notebook it shows a short summary, with its caveats.

    Attributes:
        params: The estimates, by name.
        stderr, expected_stderr: Standard errors from the observed and the expected information: 0 for a fixed
            parameter, and NaN where there is none.
        loglik, aicc, bic: The log-likelihood, and two information criteria.
        expected_failures: What the same test would be expected to show, by condition.
        tests: The tests that apply, each with its `pvalue`: "same_shape", "same_life", "log_rank", "relation_fits",
            "no_switch_damage" and "one_population".
        caveats: What a reader must know before relying on it, the gravest first.
        data, fitted_rows: The rows. They differ where totals stand in for the ages, or the model needs whole cycles.

    Example:
        >>> import lifetest_core as lt
        >>> lt.fit(lt.example("fans"), "weibull")
        <Fit, weibull: shape=1.058, scale=26,300; log-likelihood -135.1527>
    """

    model: Model
    data: LifeData
    fixed: Mapping[str, float]
    peak: Peak
    fitted_rows: LifeData
    by: By | None
    refit: Callable[[LifeData], Fit]
    """Fits the same model to other data."""
    _evidence: dict[int, Evidence] = field(default_factory=dict)

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={number(value)}" for name, value in self.params.items())
        return f"<Fit, {self.law}: {values}; log-likelihood {self.loglik:.4f}>"

    def _repr_html_(self) -> str:
        return summary_html(self)

    @property
    def values(self) -> Sequence[float]:
        """The parameter values, in order."""
        return self.peak.values

    @property
    def loglik(self) -> float:
        """The maximum of the log-likelihood, with all density constants and no combinatorial ones."""
        return self.peak.loglik

    @property
    def free(self) -> tuple[str, ...]:
        """The names of the parameters that were estimated."""
        return tuple(name for name in self.model.names if name not in self.fixed)

    @lazy
    def stderr(self) -> Mapping[str, float]:
        """Standard errors from the observed information: 0 if fixed, and NaN on the edge of the range."""
        return MappingProxyType(dict(zip(self.model.names, self.model.stderr(self.peak, self.data), strict=True)))

    @property
    def is_reached(self) -> bool:
        """Whether every estimate is finite. If not, the likelihood only nears its top, and `values` stand in for it."""
        return self.peak.is_reached

    @np.errstate(all="ignore")
    def estimate(self, quantity: Quantity) -> Array:
        """Return a quantity without bounds."""
        return quantity.scale.natural(self.peak.estimate(quantity))

    @property
    def _as_planned(self) -> tuple[LifeData, bool]:
        """The rows that show the plan, and whether totals stand in for the ages that they lack."""
        has_totals = self.data.has_intervals and not self.fitted_rows.has_intervals
        return self.data if has_totals else self.fitted_rows, has_totals

    @lazy
    def design(self) -> Design | None:
        """The one plan behind all the rows, where they show one."""
        data, times_known = self._as_planned
        return design_of(data, times_known=times_known) if self.model.codes is None else None

    @lazy
    def rerun(self) -> Rerun | None:
        """How to simulate the same test, where that can be done."""
        data, times_known = self._as_planned
        return Rerun.of(data, self.model.levels or self.model.entry, times_known=times_known)

    def repetition(self) -> Repetition | None:
        """Return the same test, ready to be simulated and refitted, where that can be done."""
        return Repetition(self.model, self.rerun, self.peak.space, self.fixed) if self.rerun else None

    @lazy
    def tests(self) -> Mapping[str, ChiSquareTest]:
        """The significance tests that apply to this kind of model, by name, each with its `pvalue`."""
        with np.errstate(all="ignore"):
            return MappingProxyType(self.model.tests(self.fitted_rows, self.fixed, self.peak))

    def term_tests(self) -> pd.DataFrame:
        """Return the likelihood-ratio test of dropping or adding each term.

        Nothing is chosen for you: a term that was picked for its p-value has too narrow bounds.

        Returns:
            A DataFrame of mode, term, change ("dropped" or "added"), statistic, df, pvalue, and the reason for any test
            that cannot be made or is rough.

        Example:
            >>> import lifetest_core as lt
            >>> tests = lt.fit(lt.example("capacitors"), "weibull", by=lt.Stress({"volts": "power"})).term_tests()
            >>> tests.loc[0, ["term", "change", "df"]].tolist()[:2]
            ['volts', 'dropped']
        """
        return term_tests(self.model, self.fitted_rows, self.fixed, self.peak)

    @lazy
    def check(self) -> FitCheck:
        """The test of whether the distribution fits, as `check_fit` makes it."""
        return check_fit(self)

    @lazy
    def caveats(self) -> tuple[Caveat, ...]:
        """What a reader must know before relying on this fit, the gravest first. Finding them runs its checks."""
        modelled = [*(self.by.factors if self.by else ()), *(self.model.entry.table if self.model.entry else ())]
        relation = self.model.relation
        pooled = pooling.pooled(self.data, modelled, is_carried=bool(relation and relation.has_stress))
        caveats = [*pooling.caveats(self.data, pooled), *of_fits.of_the_checks(self.model, self.check, self.tests)]
        return gravest_first([*caveats, *of_fits.of_the_estimates(self), *self.caveats_of(self)])

    def caveats_of(self, life: LifeDistribution) -> list[Caveat]:
        """Return what must be said of a life that comes from this fit, beyond the fit's own caveats."""
        caveats = in_use.of_the_use(self.model, self.values, life.use)
        if not life.model.has_one_life or not life.is_finite:
            return caveats
        caveats += of_fits.of_the_life(life)
        caveats += in_use.of_the_leading_mode(self.model, self.rows, life.model, life.values, life.use)
        if not (self.model.relation and self.model.relation.has_stress):  # that test is meant to answer beyond its ages
            caveats += in_use.of_the_age(life.value_of_quantile(0.1), self.data.oldest)
        return caveats

    def failures_by_mode(self) -> Array:
        """Return the failures that each mode had in the test."""
        assert isinstance(self.model, Causes)
        return self.model.failures(self.rows)[:-1]

    @lazy
    def outlook(self) -> Outlook | None:
        """What the same test would be expected to show at the fitted values."""
        return Outlook(self.model, self.values, self.design) if self.design else None

    @lazy
    def expected_stderr(self) -> Mapping[str, float]:
        """Standard errors from the expected information, as in the papers. NaN where the design does not give one."""
        errors = {name: 0.0 if name in self.fixed else math.nan for name in self.model.names}
        regular = self.model.regular_parameters(self.peak)
        if self.outlook and regular:
            spreads = np.sqrt(np.diag(self.outlook.covariance(regular)))
            errors.update({self.model.names[i]: float(spread) for i, spread in zip(regular, spreads, strict=True)})
        return MappingProxyType(errors)

    @lazy
    def expected_failures(self) -> tuple[float, ...]:
        """The failures that the same test would be expected to show, by condition."""
        if self.model.strata is not None:
            raise LifeTestError("The units differ, so there is no one plan to run again.")
        design = self.design or design_of(self.data, times_known=True)
        assert design
        return tuple((self.outlook or Outlook(self.model, self.values, design)).failures.tolist())

    @lazy
    def rows(self) -> Rows:
        """The rows that the likelihood sums over."""
        return Rows.of(self.fitted_rows, self.model.codes)

    def condensed_peak(self, bins: int) -> Peak:
        """Return the peak on condensed rows, where there are enough rows for that to save time."""
        few = self.model.condensed(self.rows, bins) if self.rows.width > 6 * bins else self.rows
        return self.peak if few is self.rows else self.peak.on(self.model.likelihood(self.peak.space, few))

    def evidence(self, *, for_band: bool = False) -> Evidence:
        """Return the peak with its methods of finding bounds. A band, with its many points, takes fewer rows."""
        bins = 60 if for_band else 600
        if bins not in self._evidence:
            with np.errstate(all="ignore"):
                self._evidence[bins] = gather(self, self.condensed_peak(bins))
        return self._evidence[bins]

    def parameter(self, name: str, *, bounded_above: bool = True) -> Quantity:
        """Return a free parameter as a quantity."""
        if name in self.fixed:
            raise LifeTestError(f"{name} was fixed at {self.fixed[name]:g}, so it has no interval. Fit with it free.")
        index = self.model.names.index(check_choice("The parameter", name, self.free))
        first = self.rows.first_failure if bounded_above else None
        return one_life.parameter(index, self.model.parameters[index], first)

    def interval(self, name: str, *, level: float = 0.95, side: str = "two-sided", method: str = "auto") -> Estimate:
        """Return a parameter with its confidence bounds.

        The other parameters are profiled out.

        Args:
            name: A parameter that was not fixed.
            level, side, method: The bounds; see `Estimate`.

        Returns:
            An `Estimate`.

        Example:
            >>> import lifetest_core as lt
            >>> shape = lt.fit(lt.example("fans"), "weibull").interval("shape", method="wald")
            >>> [round(x, 3) for x in (shape.value, shape.lower, shape.upper)]
            [1.058, 0.644, 1.739]
        """
        return self.bounded(self.parameter(name, bounded_above=method != "wald"), level, side, method)[0]

    def _check_reached(self) -> None:
        if not self.is_reached:
            raise NoEstimateError(
                "The likelihood has no peak to map: some estimates are infinite, with one bound each.",
                code="only_bounds",
            )

    def profile(self, name: str) -> surfaces.ProfileCurve:
        """Return the profile likelihood of one parameter.

        At each value, the other parameters are fitted again.

        Args:
            name: A parameter that was not fixed.

        Returns:
            A curve: the `drop` in log-likelihood over the values `x`, and the parabola `wald_drop` that Fisher-matrix
            bounds assume.

        Example:
            >>> import lifetest_core as lt
            >>> curve = lt.fit(lt.example("fans"), "weibull").profile("shape")
            >>> round(float(curve.x[curve.drop.argmin()]), 1)
            1.1
        """
        self._check_reached()
        return surfaces.profile_curve(self.condensed_peak(60), self.parameter(name), name)

    def surface(self, first: str, second: str, *, points: int | None = None) -> surfaces.Surface:
        """Return the likelihood over two parameters.

        Any others are profiled out. The grid reaches a little past the 99% joint region.

        Args:
            first, second: Two parameters that were not fixed.
            points: The points along each side. By default, up to 100.

        Returns:
            A surface: `drop[j, i]` is the drop in log-likelihood at `x[i]` and `y[j]`.

        Example:
            >>> import lifetest_core as lt
            >>> lt.fit(lt.example("fans"), "weibull").surface("shape", "scale", points=20).drop.shape
            (20, 20)
        """
        self._check_reached()
        peak = self.condensed_peak(36)
        grid_peak = self.model.by_parameter(peak, self.model.condensed(self.rows, 36))
        return surfaces.surface(
            peak, grid_peak, (self.parameter(first), self.parameter(second)), (first, second), points
        )

    def rate_ratio(
        self, condition: int = 2, over: int = 1, *, level: float = 0.95, side: str = "two-sided", method: str = "auto"
    ) -> Estimate:
        """Return how much faster one condition uses up life than another.

        It is the ratio of the constant rates, or under cumulative damage the inverse ratio of the scales.

        Args:
            condition, over: The two conditions, counted from 1.
            level, side, method: The bounds; see `Estimate`.

        Returns:
            An `Estimate`.

        Example:
            >>> import lifetest_core as lt
            >>> fit = lt.fit_from_totals(lt.example("tubes"), lt.Cycle(16, 8), (26778, 25304))
            >>> round(fit.rate_ratio().value, 2)  # 0.01226/0.00627
            1.96
        """
        top = self._condition(condition)
        bottom = self._condition(over)
        model = self.model
        self._check_one_cause()
        if not model.has_speeds:
            raise LifeTestError(
                "Under the switching link the ratio of the conditions' hazards changes with age. For one ratio, use "
                "the exponential distribution or the exposure (cumulative damage) link."
            )
        return self.bounded(one_life.speed_ratio(model, top, bottom), level, side, method)[0]

    def _check_one_cause(self) -> None:
        if isinstance(self.model, Causes) or not self.model.has_one_life:
            raise LifeTestError(
                "To compare the conditions, filter to one group or one failure mode, and fit it by itself."
            )

    def conditions_test(self) -> ChiSquareTest:
        """Test whether the conditions of a schedule differ.

        It is the likelihood-ratio test of one common distribution for them all.

        Returns:
            A test, with its `statistic`, `df` and `pvalue`. A small p-value says that they differ.

        Example:
            >>> import lifetest_core as lt
            >>> lt.fit(lt.example("tubes"), "exponential", schedule=lt.Cycle(16, 8)).conditions_test().pvalue < 0.001
            True
        """
        self._condition(1)
        self._check_one_cause()
        common = common_model(self.model)
        fixed = {}
        for slot, name in enumerate(common.names):
            conditions = range(self.model.schedule.n_conditions)
            held = {self.fixed.get(self.model.of_condition(self.model.names, c)[slot]) for c in conditions}
            if len(held) > 1:
                raise LifeTestError("To test whether the conditions differ, fix a parameter alike in all or in none.")
            if (value := held.pop()) is not None:
                fixed[name] = value
        peak = maximise(common, self.fitted_rows, fixed)
        return ChiSquareTest.of(2 * (self.loglik - peak.loglik), len(self.free) - len(peak.theta))

    def highest_stress(
        self,
        stress: str,
        life: float,
        share: float = 0.1,
        *,
        at: Mapping[str, object] | None = None,
        level: float = 0.95,
        side: str = "two-sided",
        method: str = "auto",
    ) -> Estimate:
        """Return the stress at which a B-life just meets a target.

        Its one-sided lower bound is the safe stress: there the B-life's own lower bound meets the target.

        Args:
            stress: The stress to solve for.
            life: The target.
            share: The share that may fail by then.
            at: The values at which any other stresses and groups are held.
            level, side, method: The bounds; see `Estimate`.

        Returns:
            An `Estimate`, in the stress's own unit.

        Example:
            >>> import lifetest_core as lt
            >>> heat = lt.Stress({"celsius": "arrhenius"}, temperature="C")
            >>> fit = lt.fit(lt.example("motorettes"), "weibull", by=heat)
            >>> round(fit.highest_stress("celsius", 22800, method="none").value)
            130
        """
        life = check_positive("The life", life)
        share = check_share("The share failed", share)
        with np.errstate(all="ignore"):
            quantity = highest_stress(self.model, self.peak, stress, life, share, at or {})
        return self.bounded(quantity, level, side, method)[0]

    def life_over(
        self,
        stress: str,
        values: ArrayLike,
        share: float = 0.1,
        *,
        at: Mapping[str, object] | None = None,
        level: float = 0.95,
        side: str = "two-sided",
        method: str = "auto",
    ) -> Band:
        """Return a B-life at many values of one stress.

        Args:
            stress: The stress that varies.
            values: Its values.
            share: The share failed. 0.1 gives B10.
            at: The values at which any other stresses and groups are held.
            level, side, method: The bounds; see `Estimate`.

        Returns:
            A `Band`: the fields of an `Estimate`, as arrays. The bounds are pointwise.

        Example:
            >>> import lifetest_core as lt
            >>> heat = lt.Stress({"celsius": "arrhenius"}, temperature="C")
            >>> fit = lt.fit(lt.example("motorettes"), "weibull", by=heat)
            >>> fit.life_over("celsius", [130, 150], method="none").value.round(-2).tolist()
            [22800.0, 7300.0]
        """
        stresses = np.array([check_number("A stress", x) for x in np.ravel(values)])
        quantity = life_over(self.model, stress, stresses, check_share("The share failed", share), at or {})
        return self.bounded(quantity, level, side, method)

    def break_even(
        self,
        *,
        at: Mapping[str, object] | None = None,
        level: float = 0.95,
        side: str = "two-sided",
        method: str = "auto",
    ) -> Estimate:
        """Return the shortest pause that is worth switching off for.

        For a fit by `Cycles`, it is switch_damage/(wear_1 − wear_2). It weighs wear, and not energy.

        Args:
            at: Any stresses and groups, and with failure modes the one mode.
            level, side, method: The bounds; see `Estimate`.

        Returns:
            An `Estimate`, infinite if a pause saves no wear.

        Example:
            >>> import lifetest_core as lt
            >>> fit = lt.fit(lt.example("several_cycles"), "weibull", by=lt.Cycles("T1", "T2"))
            >>> round(fit.break_even(method="none").value, 1)
            1.0
        """
        return self.bounded(switching.break_even(switching.costs_at(self.model, at or {})), level, side, method)[0]

    def switch_cost(
        self,
        *,
        at: Mapping[str, object] | None = None,
        level: float = 0.95,
        side: str = "two-sided",
        method: str = "auto",
    ) -> Estimate:
        """Return the running time that harms as much as one switching.

        For a fit by `Cycles`, it is switch_damage/wear_1.

        Args:
            at: Any stresses and groups, and with failure modes the one mode.
            level, side, method: The bounds; see `Estimate`.

        Returns:
            An `Estimate`.

        Example:
            >>> import lifetest_core as lt
            >>> fit = lt.fit(lt.example("several_cycles"), "weibull", by=lt.Cycles("T1", "T2"))
            >>> round(fit.switch_cost(method="none").value, 1)
            0.8
        """
        return self.bounded(switching.switch_cost(switching.costs_at(self.model, at or {})), level, side, method)[0]

    @property
    def has_defective_share(self) -> bool:
        """Whether the model estimates a share of units that can fail, and takes the rest never to."""
        return self.model.law.never_failing is not None and "share" in self.free

    def bounded(self, quantity: Quantity, level: float, side: str, method: str) -> Band:
        """Return any quantity with its bounds."""
        with np.errstate(all="ignore"):
            if not self.is_reached and method != "none" and np.isnan(self.peak.estimate(quantity)).any():
                reasons = " ".join(x.text for x in self.model.caveats(self.peak, self.rows) if x.code == "undetermined")
                raise NoEstimateError(
                    f"This quantity has no estimate: the data say nothing about it. {reasons}".strip(),
                    code="undetermined",
                )
        if quantity.kind is QuantityKind.MEAN and self.has_defective_share and method not in ("none", "wald", "exact"):
            band = defective.mean_life(self, quantity, level, side, method)
        else:
            band = super().bounded(quantity, level, side, method)
        is_carried = self.model.relation and self.model.relation.has_stress and not self.model.law.never_failing
        if is_carried and quantity.kind in (QuantityKind.QUANTILE, QuantityKind.MEAN):
            doubt = "Even the lower bound is infinite, or too large for any number to hold. Check the stresses."
            band = band.with_doubt(doubt, np.isposinf(band.lower))
        return defective.with_doubts(self, quantity, band)

    def forecast(
        self,
        period: float,
        limit: float | None = None,
        *,
        shipments: Mapping[float, int] | None = None,
        level: float = 0.95,
        side: str = "two-sided",
    ) -> Estimate:
        """Return how many of the running units will fail.

        The interval is the likelihood-ratio prediction interval, which allows for chance and for the fit's own error.

        Args:
            period: The time from now.
            limit: An age past which failures do not count, such as the end of a warranty.
            shipments: For some times from now, the new units that start then.
            level, side: The bounds; see `Estimate`.

        Returns:
            An `Estimate` of the count.

        Example:
            >>> import lifetest_core as lt
            >>> round(lt.fit(lt.example("warranty"), "weibull").forecast(12).value)
            437
        """
        ends = [check_positive("The period", period)]
        return self.forecasts(ends, limit, shipments=shipments).totals(level=level, side=side)[0]

    def forecasts(
        self, ends: ArrayLike, limit: float | None = None, *, shipments: Mapping[float, int] | None = None
    ) -> Failures:
        """Return the forecast of failures for several periods.

        Args:
            ends: The end of each period, as rising times from now.
            limit, shipments: As for `forecast`.

        Returns:
            The failures to come. Ask them for their `totals()` or their `periods()`.

        Example:
            >>> import lifetest_core as lt
            >>> round(lt.fit(lt.example("warranty"), "weibull").forecasts([6, 12]).totals()[1].value)
            437
        """
        times = checked_ages(ends)
        if np.any(np.diff(times, prepend=0.0) <= 0):
            raise LifeTestError("The ends of the periods must be above 0, and in rising order.")
        return forecast(self, times, limit, shipments)

    @property
    def aicc(self) -> float:
        """Akaike's criterion with the small-sample correction, where the sample size is the number of units."""
        k = len(self.free)
        spare = self.data.n_units - len(self.free) - 1
        return -2 * self.loglik + 2 * k + (2 * k * (k + 1) / spare if spare > 0 else math.inf)

    @property
    def bic(self) -> float:
        """The Bayesian information criterion."""
        return -2 * self.loglik + len(self.free) * math.log(self.data.n_units)

"""`WearFit`: a path fitted to each group's readings, with the limit at which a unit has failed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from lifetest_core.caveats import Caveat, gravest_first
from lifetest_core.data.levels import Levels, by_header
from lifetest_core.data.life_data import LifeData
from lifetest_core.errors import LifeTestError, NoEstimateError, check_choice
from lifetest_core.fitting.quantity import LINEAR, of_function
from lifetest_core.fitting.significance import ChiSquareTest
from lifetest_core.inference.results import Band, Estimate, tail_of
from lifetest_core.inference.summary import summary_of
from lifetest_core.lazy import lazy
from lifetest_core.models.by import By
from lifetest_core.models.by.stress import Stress
from lifetest_core.models.predictors.terms import Relation
from lifetest_core.requirements.requirement import Requirement
from lifetest_core.wear import caveats, parameters, units
from lifetest_core.wear.case import WearCase
from lifetest_core.wear.destructive import Destructive
from lifetest_core.wear.groups import Group, Grouped
from lifetest_core.wear.life import WearLife
from lifetest_core.wear.limits import Criterion
from lifetest_core.wear.model import Limit, WearModel
from lifetest_core.wear.paths import PATHS, Path
from lifetest_core.wear.ranking import Rank, best_of, ranked, rivals_of
from lifetest_core.wear.readings import WearReadings
from lifetest_core.wear.repeated import Repeated


@dataclass(frozen=True, eq=False, repr=False)
class WearFit:
    r"""A path fitted to readings of wear, with a failure limit.

    `fit_wear` makes one. With groups or stresses, `at` gives the life under some conditions. With neither, the fit
    answers for that life itself. A `Requirement` judges either.

    Attributes:
        path: The path's name.
        params: The mean `start` and `slope` at the lowest stress tested, `sigma`, and each stress's coefficient.
            Repeated readings add `start_spread`, `slope_spread` and `correlation`. A group's name is a suffix.
        stderr: The standard error of each stress's coefficient.
        loglik: The log-likelihood of the raw readings, so that paths can be compared.
        tests: Those that apply of `no_bend`, `same_start`, `same_slope` and `path_fits`. One fails below 1%.
        ranking: Every path, the best first, with those that pass the tests before those that do not. Each has its
            `path`, its `loglik`, the tests that it `failed`, and the `reason` if it has no fit.
        caveats: What a reader must know, the gravest first. Each is a `Caveat`.
        readings: The `WearReadings`, also those that are not fitted.

    Example:
        >>> import lifetest_core as lt
        >>> fit = lt.fit_wear(lt.read_wear("unit,0,10,20\nA,0,1,2\nB,0,2,4\nC,0,3,6"), threshold=10)
        >>> fit.path, round(fit.params["slope"], 3)
        ('linear', 0.2)
    """

    grouped: Grouped
    on: Path
    criterion: Criterion

    @classmethod
    def of(cls, grouped: Grouped, path: str | None, criterion: Criterion) -> WearFit:
        """Return the fit on a path, or with None on the best ranked."""
        fit = cls(grouped, PATHS["linear"], criterion)
        return fit.on_path(best_of(fit.ranking) if path is None else path)

    def __repr__(self) -> str:
        return f"<WearFit: {self.path} path to {self.criterion}; log-likelihood {self.loglik:.4f}>"

    def _repr_html_(self) -> str:
        estimates = (
            {name: self.interval(name) for name in self.coefficients} if self.by else {"B10": self.quantile(0.1)}
        )
        return summary_of(f"{self.on.label} path to {self.criterion}: {self.data.describe()}", estimates, self.caveats)

    @property
    def readings(self) -> WearReadings:
        """All the readings, also those that are not fitted."""
        return self.grouped.readings

    @property
    def by(self) -> By | None:
        """The stresses and the groups."""
        return self.grouped.by

    @property
    def ages(self) -> tuple[float, float]:
        """The first and the last age that are fitted."""
        return self.grouped.ages

    @property
    def levels(self) -> Levels:
        """The groups' levels."""
        return self.grouped.levels

    @property
    def groups(self) -> Mapping[str, Group]:
        """Each group by its name, or all the units with none."""
        return self.grouped.each

    @lazy
    def relation(self) -> Relation:
        """The stresses' terms, with the stresses of every group's readings."""
        own = [model.sample.speeds.relation for model in self.models.values()]
        return Relation(own[0].terms, {name: np.concatenate([x.tested[name] for x in own]) for name in own[0].terms})

    @property
    def data(self) -> LifeData:
        """The readings' rows, as a study holds them."""
        return self.readings.rows

    @property
    def path(self) -> str:
        """The path's name."""
        return self.on.name

    @property
    def stress(self) -> Stress | None:
        """The relation, if there is one."""
        return next(iter(self.groups.values())).stress

    @property
    def models(self) -> dict[str, WearModel]:
        """Each group's fitted path."""
        return {name: group.model(self.on) for name, group in self.groups.items()}

    def limit_of(self, group: str) -> Limit:
        """Return the limit on a group's path."""
        return self._for_all.limit(self.groups[group].model(self.on), self.readings.defined_start)

    @lazy
    def _for_all(self) -> Criterion:
        """The criterion, which all groups pass the same way if any one clearly wears toward it."""
        toward = (self.criterion.direction_toward(model, self.readings.defined_start) for model in self.models.values())
        return replace(self.criterion, direction=self.criterion.direction or next(filter(None, toward), None))

    @property
    def loglik(self) -> float:
        """The log-likelihood of the raw readings."""
        return sum(model.loglik + model.sample.log_jacobian for model in self.models.values())

    def _of_each(self, by_group: Mapping[str, Mapping[str, Any]]) -> Mapping[str, Any]:
        """Return all groups' entries in one mapping, with the group's name as a suffix."""
        named = {}
        for group, entries in by_group.items():
            for name, entry in entries.items():
                named[f"{name}_{group}" if group else name] = entry
        return MappingProxyType(named)

    @property
    def params(self) -> Mapping[str, float]:
        """The path's parameters at the lowest stress tested, and the coefficients. A group's name is a suffix."""
        return self._of_each({group: parameters.of(model) for group, model in self.models.items()})

    @property
    def tests(self) -> Mapping[str, ChiSquareTest]:
        """The checks that apply, of `no_bend`, `same_start`, `same_slope` and `path_fits`. They are made at 1%."""
        return self._of_each({group: model.checks for group, model in self.models.items()})

    @property
    def coefficients(self) -> Mapping[str, tuple[WearModel, int]]:
        """The model and the place of each stress's coefficient, by its name."""
        places = {
            group: {name: (model, place) for place, name in enumerate(parameters.of_the_stresses(model))}
            for group, model in self.models.items()
        }
        return self._of_each(places)

    @property
    def stderr(self) -> Mapping[str, float]:
        """The standard error of each stress's coefficient."""
        return {name: float(np.sqrt(x.of_coefficients[i, i])) for name, (x, i) in self.coefficients.items()}

    def interval(self, name: str, *, level: float = 0.95, side: str = "two-sided", method: str = "auto") -> Estimate:
        r"""Return a stress's coefficient, such as the activation energy, with bounds.

        Repeated readings take Student's t between the units. Destructive ones take the likelihood ratio, which is
        adjusted in a small test. The path's own parameters have no bounds.

        Args:
            name: The coefficient's name in `params`.
            level, side: The bounds; see `Estimate`.
            method: For destructive readings, "auto", "adjusted", "profile" or "wald". Repeated readings ignore it.

        Returns:
            An `Estimate`.

        Example:
            >>> import lifetest_core as lt
            >>> table = "unit,volts,10 h,20 h\nA,10,1.9,3.8\nB,10,2.1,4.2\nC,20,3.8,7.6\nD,20,4.2,8.4"
            >>> fit = lt.fit_wear(lt.read_wear(table), threshold=10, by=lt.Stress({"volts": "power"}))
            >>> round(fit.interval("volts").value, 1)  # twice the voltage wears twice as fast
            -1.0
        """
        if name not in self.coefficients:
            raise LifeTestError(f"Only a stress's coefficient has bounds, and “{name}” is none. Ask for a B-life.")
        model, place = self.coefficients[name]
        value = self.params[name]
        if isinstance(model, Destructive):
            coefficient = of_function(LINEAR, lambda values, _: values[3 + place])  # after the start, slope and σ
            return model.evidence.band(coefficient, level, side, method)[0]
        assert isinstance(model, Repeated)
        error = self.stderr[name] * np.sqrt(len(model.own.count) / model.freedom)
        reach = float(-special.stdtrit(model.freedom, tail_of(level, side)) * error)
        lower = -np.inf if side == "upper" else value - reach
        upper = np.inf if side == "lower" else value + reach
        return Estimate(value, lower, upper, level, side, "Student's t")

    def at(self, conditions: Mapping[str, object]) -> WearLife:
        r"""Return the life of one group under some stresses.

        Stress only speeds the clock of the path, so the conditions may lie outside the test. A caveat then says so.

        Args:
            conditions: Factor → value, for each stress and each column of groups in the model.

        Returns:
            A life with `quantile`, `reliability`, `band` and `caveats`, which a `Requirement` can judge.

        Example:
            >>> import lifetest_core as lt
            >>> table = "unit,volts,10 h,20 h\nA,10,1.9,3.8\nB,10,2.1,4.2\nC,20,3.8,7.6\nD,20,4.2,8.4"
            >>> fit = lt.fit_wear(lt.read_wear(table), threshold=10, by=lt.Stress({"volts": "power"}))
            >>> round(fit.at({"volts": 5}).quantile(0.5, method="none").value)  # twice the 50 at 10 volts
            100
        """
        relation = self.relation
        names = [*self.levels.table, *relation.terms]
        if conditions and not names:
            raise LifeTestError("This fit has no conditions to set. Fit it by stress or by group.")
        given = by_header(conditions, names)
        code = self.levels.code_of({name: given[name] for name in self.levels.table}) if self.levels.table else 0
        stresses = relation.checked({name: given[name] for name in relation.terms})
        return WearLife(self, list(self.groups)[code], given, stresses)

    @lazy
    def _life(self) -> WearLife:
        if self.by:
            raise LifeTestError("The life depends on the conditions. Give them first, with at({…}).")
        return self.at({})

    def quantile(self, share: float, **bounds: Any) -> Estimate:
        r"""Return the age by which a share have passed the limit.

        The bounds are pivotal for repeated readings. For destructive ones they are exact, or with stress or censoring
        from the adjusted likelihood ratio. With groups or stresses, call this on `at(conditions)`.

        Args:
            share: The share of the units, such as 0.1 for B10.
            **bounds: `level` and `side` (see `Estimate`), and `method`: "auto", or "none" for the estimate alone.

        Returns:
            An `Estimate`. It is infinite if so many never reach the limit.

        Example:
            >>> import lifetest_core as lt
            >>> fit = lt.fit_wear(lt.read_wear("unit,0,10,20\nA,0,1,2\nB,0,2,4\nC,0,3,6"), threshold=10)
            >>> round(fit.quantile(0.5).value)  # the mean slope is 0.2
            50
        """
        return self._life.quantile(share, **bounds)

    def reliability(self, age: float, **bounds: Any) -> Estimate:
        r"""Return the share still within the limit at an age.

        It is one point of `band`. With groups or stresses, call this on `at(conditions)`.

        Args:
            age: An age of 0 or more.
            **bounds: `level`, `side` and `method`, as for `quantile`.

        Returns:
            An `Estimate`.

        Example:
            >>> import lifetest_core as lt
            >>> fit = lt.fit_wear(lt.read_wear("unit,0,10,20\nA,0,1,2\nB,0,2,4\nC,0,3,6"), threshold=10)
            >>> round(fit.reliability(50).value, 2)
            0.5
        """
        return self._life.reliability(age, **bounds)

    def band(self, ages: ArrayLike, **bounds: Any) -> Band:
        r"""Return the reliability at many ages, with pointwise bounds.

        A unit that has passed the limit stays failed, so the curve never rises. The bounds are found as those of
        `quantile` are. With groups or stresses, call this on `at(conditions)`.

        Args:
            ages: Ages of 0 or more.
            **bounds: `level`, `side` and `method`, as for `quantile`.

        Returns:
            A `Band`, with the arrays `at`, `value`, `lower` and `upper`.

        Example:
            >>> import lifetest_core as lt
            >>> fit = lt.fit_wear(lt.read_wear("unit,0,10,20\nA,0,1,2\nB,0,2,4\nC,0,3,6"), threshold=10)
            >>> fit.band([10, 50]).value.round(2).tolist()
            [1.0, 0.5]
        """
        return self._life.band(ages, **bounds)

    def mean_life(self, **bounds: Any) -> Estimate:
        """Raise, as a life from wear has no mean."""
        return self._life.mean_life(**bounds)

    def case(self, need: Requirement, method: str) -> WearCase:
        """Return the fit as a requirement judges it."""
        return self._life.case(need, method)

    @lazy
    def caveats(self) -> tuple[Caveat, ...]:
        """What a reader must know, the gravest first. With groups or stresses, each life has more of its own."""
        if not self.by:
            return self._life.caveats
        return gravest_first([caveat for group in self.groups for caveat in caveats.of_the_model(self, group)])

    def each_unit(self) -> LifeData:
        r"""Return the age at which each unit's line meets the limit.

        Each unit has its own least-squares line, at its own stress. One that points away is a survivor at the longest
        of the other ages. Units with one reading are left out, and destructive readings are refused.

        Returns:
            `LifeData` with the units' factors, for `fit`.

        Example:
            >>> import lifetest_core as lt
            >>> fit = lt.fit_wear(lt.read_wear("unit,0,10,20\nA,0,1,2\nB,0,2,4\nC,0,3,6"), threshold=10)
            >>> fit.each_unit().lower.round(1).tolist()  # 10 over each slope
            [100.0, 50.0, 33.3]
        """
        return units.extrapolated([(model, self.limit_of(group)) for group, model in self.models.items()])

    def on_path(self, path: str) -> WearFit:
        r"""Return the fit on another path.

        The readings, the limit and `by` stay. A path is fitted only once, however often it is asked for.

        Args:
            path: One of the names that `fit_wear` lists.

        Returns:
            A `WearFit`.

        Example:
            >>> import lifetest_core as lt
            >>> fit = lt.fit_wear(lt.read_wear("unit,0,10,20\nA,0,1,2\nB,0,2,4\nC,0,3,6"), threshold=10)
            >>> fit.on_path("sqrt").path
            'sqrt'
        """
        return replace(self, on=PATHS[check_choice("The path", path, PATHS)])._checked()

    def with_limit(
        self, *, threshold: float | None = None, times: float | None = None, direction: str | None = None
    ) -> WearFit:
        r"""Return the same fit with another limit.

        The path does not depend on the limit, so nothing is fitted again.

        Args:
            threshold, times: The new limit, as for `fit_wear`. Give one of the two.
            direction: As for `fit_wear`. That of the old limit is not kept.

        Returns:
            A `WearFit`.

        Example:
            >>> import lifetest_core as lt
            >>> fit = lt.fit_wear(lt.read_wear("unit,0,10,20\nA,0,1,2\nB,0,2,4\nC,0,3,6"), threshold=10)
            >>> round(fit.with_limit(threshold=20).quantile(0.5).value)
            100
        """
        return replace(self, criterion=Criterion(threshold, times, direction))._checked()

    def _checked(self) -> WearFit:
        """Return the fit, or raise why some group has no model or no limit on this path."""
        for group in self.groups:
            try:
                self.criterion.limit(self.groups[group].model(self.on), self.readings.defined_start)
            except NoEstimateError as error:
                raise (NoEstimateError(f"For {group}: {error}", code=error.code) if group else error) from None
        return self

    @lazy
    def ranking(self) -> list[Rank]:
        """Every path, by the log-likelihood of the raw readings, with those that pass the checks first."""
        reasons = {}
        for name, path in PATHS.items():
            try:
                self.on_path(name)
            except NoEstimateError as error:
                reasons[path] = error
        return ranked(list(self.groups.values()), reasons)

    @property
    def rival_paths(self) -> list[str]:
        """The other paths that the readings bear out about as well as this one, or better."""
        return rivals_of(self.path, self.ranking)


def fit_wear(
    readings: WearReadings | LifeData,
    path: str | None = "linear",
    *,
    threshold: float | None = None,
    times: float | None = None,
    by: By | Sequence[By] | None = None,
    direction: str | None = None,
    ages: tuple[float, float] = (0.0, np.inf),
) -> WearFit:
    r"""Fit a path to readings of wear, to predict life.

    On the path's own scales the readings are a straight line, fitted by maximum likelihood. With repeated readings
    each unit draws its own start and slope from a normal law. Destructive readings share one line.

    Args:
        readings: `WearReadings`, or the `data` of a study of wear.
        path: "linear", "sqrt", "log", "exponential", "exponential_sqrt", "power" or "reciprocal". With None, the best
            ranked, or a commoner one that is level with it.
        threshold, times: A unit has failed at that reading, or at so many times its first one. Give one of the two.
        by: A `Stress`, which speeds the clock, and any `Groups`, which get a fit each.
        direction: "rising" or "falling", where the mean slope is not to decide it.
        ages: The first and the last age whose readings are fitted.

    Returns:
        A `WearFit`.

    Example:
        >>> import lifetest_core as lt
        >>> fit = lt.fit_wear(lt.read_wear("unit,0,10,20\nA,0,1,2\nB,0,2,4\nC,0,3,6"), threshold=10)
        >>> round(fit.quantile(0.5).value)  # the mean slope is 0.2
        50
    """
    criterion = Criterion(threshold, times, direction)
    return WearFit.of(Grouped.of(WearReadings.of(readings), by, ages), path, criterion)

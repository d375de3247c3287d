"""`Model`: all that the engine asks of a kind of model, with the answers that suit any law.

A kind overrides what it knows better. Code outside this package calls these methods, and never asks which kind it has.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, TypeAlias

import numpy as np

from lifetest_core.caveats import Caveat, warning
from lifetest_core.data.designs import Design
from lifetest_core.data.history import History
from lifetest_core.data.levels import MOST_LEVELS, Levels
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.rows import Rows
from lifetest_core.data.schedules import Schedule
from lifetest_core.errors import LifeTestError, NoEstimateError
from lifetest_core.fitting.likelihood import HazardLikelihood, Likelihood
from lifetest_core.fitting.maximise import climb_from_starts
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.protocols import Seed
from lifetest_core.fitting.quantity import Derive, Quantity
from lifetest_core.fitting.significance import ChiSquareTest
from lifetest_core.fitting.spaces import AxisSpace, Space
from lifetest_core.jets import Array, Number, Values
from lifetest_core.laws.base import Domain, Parameter, Rough
from lifetest_core.models import existence, lifetime
from lifetest_core.models.exact_bounds import ExactBounds
from lifetest_core.models.hazards import Hazards
from lifetest_core.models.predictors.terms import Relation
from lifetest_core.text import counted, listed

FEW_FAILURES = 50
"""Below this many failures, plain likelihood-ratio bounds miss more often than they say, and are corrected."""
FEW_IN_ONE = 10
"""The same for the failures on which one condition's parameters rest."""
_MOST_BREAKS = 4000
"""With more switches than this, condensing saves nothing: no bin may cross one."""


Conditions: TypeAlias = Mapping[str, object] | Sequence[Mapping[str, object]]
"""Values of the factors: the same throughout, or one set for each part of a schedule."""


def check_schedule(schedule: object, conditions: int) -> None:
    """Raise unless this is a schedule with so many conditions."""
    if not isinstance(schedule, Schedule) or schedule.n_conditions != conditions:
        raise LifeTestError(f"The new schedule must be a Cycle or Steps with {counted(conditions, 'condition')}.")


@dataclass(frozen=True)
class Variant:
    """A model that differs from another by one `term`, which `is_added` or else dropped, in the life of one `cause`."""

    cause: str
    term: str
    is_added: bool
    model: Model


@dataclass(frozen=True)
class Model(Hazards):
    """A law by itself, fitted by the general route."""

    refits_quickly: ClassVar[bool] = False
    """Whether thousands of simulated tests can be refitted at once, so that calibrated bounds can be the default."""
    is_regular: ClassVar[bool] = True
    """Whether the usual large-sample theory holds. It does not where a parameter limits the ages."""
    has_one_life: ClassVar[bool] = True
    """Whether the model itself answers for a life, or must first be told the conditions."""
    has_spike: ClassVar[bool] = False
    """Whether the likelihood rises without limit somewhere, so that bounds must stay on the ridge of the peak."""

    # What the units differ by

    @property
    def levels(self) -> Levels | None:
        """The tested combinations of the groups, stresses and cycles, where the units differ by any."""
        return None

    @property
    def relation(self) -> Relation | None:
        """The stresses and the grouping factors, where the units differ."""
        return None

    @property
    def has_one_shape(self) -> bool:
        """Whether the model takes the shape to be the same at every level."""
        return True

    def each_cause(self) -> list[tuple[str, Model, Derive]]:
        """Return the name of each way to fail, its own model, and the way to its values."""
        return [("", self, lambda values: values)]

    # Reaching the maximum

    @property
    def codes(self) -> Array | None:
        """The level of the factors that each row of the data is at, or None where all rows are alike."""
        return self.entry.codes if self.entry else None

    @property
    def strata(self) -> Array | None:
        """The codes that are set before the test starts, and so stay the same if it is run again."""
        return self.codes

    def rows_to_fit(self, data: LifeData) -> LifeData:
        """Return the data as this model must see them."""
        return data

    def fast_path(self, data: LifeData, fixed: Mapping[str, float]) -> Peak | None:
        """Return the maximum by a shortcut, or None where the general route must decide."""
        return None

    def solve(self, rows: Rows, fixed: Mapping[str, float]) -> Peak:
        """Return the maximum, for rows that have passed `check`."""
        return climb_from_starts(self, rows, fixed)

    def starts(self, rows: Rows, rough: Rough) -> list[Values]:
        """Return one or more guesses at the parameters, the likeliest first."""
        return [self.spread(guess) for guess in self.law.starts(rough)]

    def space(self, start: Values, fixed: Mapping[str, float], rough: Rough) -> Space:
        """Return the coordinates on which to solve."""
        return AxisSpace.around(self.parameters, start, fixed, rough.typical)

    def likelihood(self, space: Space, rows: Rows) -> Likelihood:
        """Return the fastest likelihood that serves this space."""
        return HazardLikelihood(self, space, rows)

    def condensed(self, rows: Rows, bins: int) -> Rows:
        """Return fewer rows with nearly the same likelihood, or these very rows where that cannot be done."""
        if self.entry or self.schedule.count_parts(rows.oldest) > _MOST_BREAKS:
            return rows
        switches = self.schedule.switches(rows.oldest)
        if rows.codes is None:
            return rows.condensed(bins, switches)
        codes = np.unique(np.concatenate(rows.codes))
        if len(codes) > MOST_LEVELS:
            return rows
        return Rows.joined({code: rows.at_level(code).condensed(bins, switches) for code in codes})

    # Reasons for no estimate

    def no_failures(self, data: LifeData, fixed: Mapping[str, float]) -> NoEstimateError:
        """Return the error for a test in which nothing failed."""
        return existence.no_failures(data, None)

    def check(self, rows: Rows, fixed: Mapping[str, float]) -> None:
        """Raise where the rows alone show that there is no estimate."""
        existence.check_ages(self.law, rows)
        if self.law.can_concentrate and not any(p.name in fixed for p in self.parameters if not p.domain.is_threshold):
            existence.check_spread(self.law, rows)

    def ran_away(self, values: Values, loose: Sequence[Parameter], rough: Rough) -> NoEstimateError:
        """Return the error for a climb that found no maximum, but ended at `values` with `loose` still moving."""
        return existence.ran_away(self, values, loose, rough, existence.SIMPLER)

    def estimable(self, rows: Rows, fixed: Mapping[str, float]) -> Rows:
        """Return a batch of simulated tests without those that plainly have no estimate."""
        keep = (rows.n_failures > 0) & (~rows.has_common_age() | bool(fixed))
        return rows if keep.all() else rows.take(keep)

    def observed(self, rows: Rows, values: Values, seed: Seed) -> Rows:
        """Return a batch of simulated lives with whatever else a test would record of them."""
        return rows

    def causes_recorded(self, values: Values, ages: Array) -> list[Number]:
        """Return ln h of each way to fail that a test would tell apart."""
        return [self.log_hazard(values, ages)]

    # Other conditions, and tests

    def checked(self, given: Mapping[str, object]) -> dict[str, Array]:
        """Return a user's conditions as `given` takes them."""
        raise LifeTestError("This model has no factors to set. Fit with by=Groups(…) or by=Stress(…) first.")

    def given(self, conditions: Mapping[str, Array]) -> tuple[Model, Derive]:
        """Return the life under whole arrays of constant conditions, and the way to its values."""
        return self, lambda values: values

    def of_named_mode(self, given: Mapping[str, object]) -> tuple[Model, Derive, Mapping[str, object]]:
        """Return the model of any one failure mode that some conditions name, the way to its values, and the rest."""
        return self, lambda values: values, given

    def at(self, given: Mapping[str, object]) -> tuple[Model, Derive]:
        """Return the model of units at given values of the factors, and the way to its values."""
        return self.given(self.checked(given))

    def under(self, schedule: Schedule | History, at: Conditions | None = None) -> tuple[Model, Derive]:
        """Return the model under another schedule, and the way to its values."""
        if isinstance(schedule, History):
            raise LifeTestError(
                "A log of use needs a fit with by=Stress(…). Ask the fit itself, as in fit.under(log, at={…})."
            )
        if not self.is_scheduled:
            raise LifeTestError(
                "This model has one condition, so no schedule can change it. Fit with a schedule first."
            )
        if at is not None:
            raise LifeTestError("at= gives the stresses of a fit by=Stress(…). Leave it out here.")
        check_schedule(schedule, self.schedule.n_conditions)
        return replace(self, schedule=schedule, entry=None), lambda values: values

    def harsher(self, factor: Array) -> tuple[Model, Derive]:
        """Return the model in which condition 1 does `factor` times the harm, and the way to its values."""
        raise LifeTestError("Only a model with two conditions can take an assumed cost for each switching.")

    def longer_lived(self, factor: float) -> tuple[Model, Derive]:
        """Return the life whose time scale is `factor` times as long in every condition, and the way to its values."""
        if not self.has_one_life:
            raise LifeTestError("Give the conditions first, as in fit.at({…}).improved({…}).")

        def derive(values: Values) -> Values:
            pairs = zip(self.parameters, values, strict=True)
            return [p.moved(x, np.log(factor)) if p.aliases[-1] == self.law.location else x for p, x in pairs]

        return self, derive

    def variants(self) -> Iterator[Variant]:
        """Yield the model without each of its terms, and with each term that it could have."""
        yield from ()

    def tests(self, data: LifeData, fixed: Mapping[str, float], peak: Peak) -> dict[str, ChiSquareTest]:
        """Return the significance tests that apply to this fit, by name."""
        return {}

    # Bounds

    def exact_bounds(
        self, rows: Rows, design: Design | None, fixed: Mapping[str, float], peak: Peak
    ) -> ExactBounds | None:
        """Return the bounds that are exact for these rows, if there are any."""
        return None

    def has_few_failures(self, rows: Rows, fixed: Mapping[str, float]) -> bool:
        """Return whether the default bounds need a small-sample correction."""
        return bool(rows.n_failures < FEW_FAILURES)

    def is_pivotal(self, design: Design | None, fixed: Mapping[str, float]) -> bool:
        """Return whether the signed root of a linear quantity has one law, whatever the true values."""
        return False

    def critical_value(self, peak: Peak, quantity: Quantity, normal: Array) -> Array:
        """Return the signed roots at which likelihood-ratio bounds lie, given the normal law's."""
        return normal

    def excess_hazard(self, values: Values, ages: Array, log_hazard: Array) -> Number:
        """Return a smooth measure with the sign of H(ages) − exp(log_hazard), as nearly linear as the law allows."""
        return np.log(self.coarse(lifetime.BOUND_CYCLES).cumulative_hazard(values, ages)) - log_hazard

    def stderr(self, peak: Peak, data: LifeData) -> list[float]:
        """Return each parameter's standard error."""
        return peak.stderr

    def regular_parameters(self, peak: Peak) -> list[int]:
        """Return the parameters that have a finite expected information."""
        return [i for i, error in enumerate(peak.stderr) if error > 0]

    def by_parameter(self, peak: Peak, rows: Rows) -> Peak:
        """Return the peak on a space with one coordinate for each free parameter, for maps of the likelihood."""
        if peak.space.is_by_parameter or len(peak.theta) == 2:
            return peak
        held = {name: x for name, x, error in zip(self.names, peak.values, peak.stderr, strict=True) if error == 0}
        axes = AxisSpace.around(self.parameters, peak.values, held, rows.oldest, rows.first_failure)
        return peak.moved_to(self.likelihood(axes, rows))

    def caveats(self, peak: Peak, rows: Rows) -> list[Caveat]:
        """Return what a reader must know about this fit."""
        on_edge = listed(p.symbol for p in self._at_zero(peak))
        if not on_edge:
            return []
        return [warning("estimate_on_edge", f"The estimate of {on_edge} is 0: a simpler hazard fits as well.")]

    def _at_zero(self, peak: Peak) -> list[Parameter]:
        errors = zip(self.parameters, peak.stderr, strict=True)
        return [p for p, error in errors if p.domain is Domain.NON_NEGATIVE and np.isnan(error)]

    # Integrals over a whole life

    def time_lived(self, values: Values) -> list[Number]:
        """Return the expected time lived in each condition."""
        return lifetime.integrals(self, values, failures=False)

    def failure_shares(self, values: Values) -> list[Number]:
        """Return the chance that a unit fails in each condition."""
        return lifetime.integrals(self, values, failures=True)

    def mean_life(self, values: Values) -> Number:
        """Return the mean life, which is infinite for a defective law or a heavy enough tail."""
        return self.law.mean(values) if self.law.mean and not self.is_scheduled else sum(self.time_lived(values))

    def failures_until(self, values: Values, ends: Array) -> Array | None:
        """Return the chance of failing in each condition (rows) by each end (columns), where it has a closed form."""
        return None

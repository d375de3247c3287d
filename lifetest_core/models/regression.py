"""`Regression`: the model of units that differ by groups, stresses or cycles, in any combination."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifetest_core.caveats import Caveat
from lifetest_core.data.history import History
from lifetest_core.data.levels import Levels
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.rows import Rows
from lifetest_core.data.schedules import Schedule
from lifetest_core.errors import LifeTestError, NoEstimateError
from lifetest_core.fitting.likelihood import Likelihood
from lifetest_core.fitting.linear import LinearSpace
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.quantity import Derive
from lifetest_core.fitting.significance import ChiSquareTest
from lifetest_core.fitting.spaces import Space
from lifetest_core.jets import Array, Number, Values, plain, where
from lifetest_core.laws.base import Parameter, Rough
from lifetest_core.laws.location_scale import WEIBULL
from lifetest_core.lazy import lazy
from lifetest_core.models import cautions, in_use
from lifetest_core.models.base import FEW_FAILURES, FEW_IN_ONE, Conditions, Model, Variant
from lifetest_core.models.clocks.base import Profiled
from lifetest_core.models.clocks.cycling import Cycling
from lifetest_core.models.comparisons import standard, variants
from lifetest_core.models.formula import Formula, family_of
from lifetest_core.models.hazards import Hazards
from lifetest_core.models.predictors.terms import Relation
from lifetest_core.models.routes import changing, concave, general, refusals
from lifetest_core.text import listed

_FEW_A_PARAMETER = 25
"""Each parameter uses up failures, so a model with many needs a small-sample correction for longer."""


@dataclass(frozen=True, eq=False, kw_only=True)
class _Derived(Hazards):
    """The hazards of a plain life, at values derived from a regression's. Each way serves the rows it marks."""

    plain: Hazards
    ways: Sequence[tuple[Array | bool, Derive]]

    def _each(self, function: Any, values: Values, ages: Array) -> Number:
        (_, first), *others = self.ways
        result = function(first(values), ages)
        for rows, derive in others:
            result = where(rows, function(derive(values), ages), result)
        return result

    def log_hazard(self, values: Values, ages: Array) -> Number:
        return self._each(self.plain.log_hazard, values, ages)

    def cumulative_hazard(self, values: Values, ages: Array) -> Number:
        return self._each(self.plain.cumulative_hazard, values, ages)

    def age_at(self, values: Values, hazard: Array) -> Array:
        return plain(self._each(self.plain.age_at, values, hazard))

    @property
    def is_steady(self) -> bool:
        return self.plain.is_steady


@dataclass(frozen=True, eq=False, kw_only=True)
class Regression(Model):
    """A `formula`, with its route to the maximum, tests and caveats. It has one life only at given conditions."""

    formula: Formula
    has_one_life = False

    @classmethod
    def of(cls, formula: Formula) -> Regression:
        """Return the model of a formula."""
        return cls(formula.plain.law, formula.plain.schedule, formula=formula)

    @lazy
    def parameters(self) -> tuple[Parameter, ...]:
        """The formula's parameters."""
        return self.formula.parameters

    @property
    def link(self) -> str:  # type: ignore[override]
        """How the conditions of the schedule are joined."""
        return self.formula.plain.link

    @property
    def levels(self) -> Levels:
        """The tested levels."""
        return self.formula.levels

    @property
    def relation(self) -> Relation:
        """The terms."""
        return self.formula.relation

    @property
    def has_one_shape(self) -> bool:
        """Whether the model takes the shape to be the same at every level."""
        return self.formula.effects.has_one_shape

    @property
    def codes(self) -> Array:
        """The level that each row of the data is at."""
        return self.levels.codes

    @property
    def is_steady(self) -> bool:
        """Whether the hazard changes smoothly with age."""
        return self.formula.plain.is_steady and not isinstance(self.formula.clock, Profiled)

    def switches(self, age: float) -> Array:
        """Return the ages before `age` at which the hazard of any level may jump."""
        clock = self.formula.clock
        return clock.chain.switches_before(age) if isinstance(clock, Profiled) else super().switches(age)

    def for_rows(self, codes: Array | None) -> Hazards:
        """Return the hazards of rows at these levels."""
        assert codes is not None
        formula = self.formula
        plain = self.formula.plain.coarse(self.exact_cycles)
        if isinstance(formula.clock, Profiled):
            return in_use.on_chain(formula, formula.clock.chain, codes, formula.conditions_of(codes))
        if not plain.is_scheduled or plain.has_speeds or not codes.ndim:
            return _Derived(self.law, plain=plain, ways=[(True, formula.derive(formula.conditions_of(codes)))])
        # The switching link sums over a table of parts, which cannot take values row by row.
        each = [(codes == i, formula.derive(formula.conditions_of(np.array(i)))) for i in range(len(self.levels))]
        return _Derived(self.law, plain=plain, ways=each)

    # Reaching the maximum

    @property
    def is_linear(self) -> bool:
        """Whether the formula is μ = x·β with one σ."""
        has_one_sigma = self.has_one_shape and family_of(self.law) is not None
        return has_one_sigma and not self.is_scheduled and not isinstance(self.formula.clock, Cycling)

    @lazy
    def _linear_form(self) -> concave.LinearForm | None:
        return concave.LinearForm(self.formula) if self.is_linear else None

    def rows_to_fit(self, data: LifeData) -> LifeData:
        """Return the data, with short lives under a cycle known only to whole cycles."""
        clock = self.formula.clock
        return clock.in_whole_cycles(data, self.codes) if isinstance(clock, Cycling) else data

    def check(self, rows: Rows, fixed: Mapping[str, float]) -> None:
        """Raise where the rows alone show that there is no estimate."""
        refusals.check_rows(self.formula, rows, fixed, is_linear=self.is_linear)

    def fast_path(self, data: LifeData, fixed: Mapping[str, float]) -> Peak | None:
        """Solve a Weibull formula at constant stress directly. Own slopes need the checks of the general route."""
        formula = self.formula
        has_own_slopes = formula.relation.has_stress and formula.life_cells.terms
        if fixed or self.law is not WEIBULL or not self._linear_form or not self.is_steady or has_own_slopes:
            return None
        return concave.solve_directly(self._linear_form, data, self.codes)

    def solve(self, rows: Rows, fixed: Mapping[str, float]) -> Peak:
        """Return the maximum, by the route that suits the formula."""
        form = self._linear_form
        clock = self.formula.clock
        if form is None:
            return general.solve(Regression.of, self.formula, rows, fixed)
        if isinstance(clock, Profiled):
            return changing.solve(self, form, clock.chain, rows, fixed)
        return concave.solve(form, rows, fixed)

    def likelihood(self, space: Space, rows: Rows) -> Likelihood:
        """Return the fastest likelihood that serves this space."""
        if self._linear_form and self.is_steady and isinstance(space, LinearSpace):
            return self._linear_form.likelihood(space, rows)
        return super().likelihood(space, rows)

    def condensed(self, rows: Rows, bins: int) -> Rows:
        """Return fewer rows with nearly the same likelihood, unless each profile has its own steps."""
        return rows if isinstance(self.formula.clock, Profiled) else super().condensed(rows, bins)

    def ran_away(self, values: Values, loose: Sequence[Parameter], rough: Rough) -> NoEstimateError:
        """Return the error that names the groups, or else the parameters, with no estimate."""
        groups = listed(dict.fromkeys(p.level for p in loose if p.level))
        what = f" for {groups}: the data do not pin down its parameters there"
        if not groups:
            what = f": the data do not pin down {listed(p.name for p in loose)}"
        remedy = "Fix the shape" if self.has_one_shape else "Use a common shape"
        return NoEstimateError(
            f"The {self.law.label} distribution has no estimate{what}. {remedy}, or choose a simpler distribution.",
            code="loose",
        )

    def has_few_failures(self, rows: Rows, fixed: Mapping[str, float]) -> bool:
        """Return whether failures are few for so many parameters, or few in any one group."""
        enough = max(FEW_FAILURES, _FEW_A_PARAMETER * (len(self.names) - len(fixed)))
        in_groups = self.formula.failures_by_group(rows).values()
        return bool(rows.n_failures < enough or min(in_groups, default=FEW_IN_ONE) < FEW_IN_ONE)

    # Other conditions, tests and caveats

    def checked(self, given: Mapping[str, object]) -> dict[str, Array]:
        """Return a user's conditions as `given` takes them."""
        return in_use.checked(self.formula, given)

    def given(self, conditions: Mapping[str, Array]) -> tuple[Model, Derive]:
        """Return the plain life, and the way to its values under whole arrays of constant conditions."""
        return self.formula.plain, self.formula.derive(conditions)

    def under(self, schedule: Schedule | History, at: Conditions | None = None) -> tuple[Model, Derive]:
        """Return the life under another schedule, a duty cycle or a log of real use."""
        return in_use.under(self.formula, schedule, at)

    def tests(self, data: LifeData, fixed: Mapping[str, float], peak: Peak) -> dict[str, ChiSquareTest]:
        """Return the tests that apply to the formula."""
        return standard.tests(Regression.of, self.formula, data, fixed, peak)

    def variants(self) -> Iterator[Variant]:
        """Yield the model without each of its terms, and with each term that it could have."""
        for term, is_added, formula in variants.of(self.formula):
            yield Variant("", term, is_added, Regression.of(formula))

    def caveats(self, peak: Peak, rows: Rows) -> list[Caveat]:
        """Return what the fit itself shows."""
        return [
            *cautions.of(self.formula, peak, rows),
            *(() if self.formula.clock.factors else super().caveats(peak, rows)),
        ]

    def _no_one_life(self, *_: Any, **__: Any) -> Any:
        raise LifeTestError(
            f"In this model the units differ, so there is no one life. {in_use.how_to_ask(self.formula)}",
            code="needs_conditions",
        )

    log_hazard = cumulative_hazard = age_at = mean_life = time_lived = failure_shares = _no_one_life


def formulas(model: Model) -> list[tuple[str, Formula, Derive]]:
    """Return each cause of failure that is a regression: its name, its formula, and the way to its values."""
    return [(name, life.formula, own) for name, life, own in model.each_cause() if isinstance(life, Regression)]

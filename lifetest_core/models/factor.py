"""Models in which a row's parameters depend on its factors."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifetest_core.data.levels import Levels
from lifetest_core.data.rows import Rows
from lifetest_core.errors import LifeTestError
from lifetest_core.fitting.quantity import Derive
from lifetest_core.jets import Array, Number, Values
from lifetest_core.models.base import FEW_FAILURES, Model
from lifetest_core.models.hazards import Hazards

_FEW_A_PARAMETER = 25
"""Each parameter uses up failures, so a model with many needs a small-sample correction for longer."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Derived(Hazards):
    """The hazards of a plain model, at values that are derived from another model's."""

    plain: Hazards
    derive: Derive

    def log_hazard(self, values: Values, ages: Array) -> Number:
        """Return ln h."""
        return self.plain.log_hazard(self.derive(values), ages)

    def cumulative_hazard(self, values: Values, ages: Array) -> Number:
        """Return H = −ln R."""
        return self.plain.cumulative_hazard(self.derive(values), ages)

    def age_at(self, values: Values, hazard: Array) -> Array:
        """Return the first age at which H reaches `hazard`."""
        return self.plain.age_at(self.derive(values), hazard)


@dataclass(frozen=True, eq=False, kw_only=True)
class FactorModel(Model):
    """Each level of the factors has the `plain` model's life, at values of its own.

    A kind gives its `parameters`, its `starts` and `plain_values`.
    """

    plain: Model
    levels: Levels
    has_one_life = False

    @property
    def codes(self) -> Array:
        """The level that each row of the data is at."""
        return self.levels.codes

    def plain_values(self, values: Values, factors: Mapping[str, Array]) -> Values:
        """Return the plain model's values, given whole columns of the factors."""
        raise NotImplementedError

    def of_levels(self, codes: Array) -> Derive:
        """Return the way to the plain model's values for rows at these levels."""
        factors = {name: column[codes] for name, column in self.levels.table.items()}
        return lambda values: self.plain_values(values, factors)

    def for_rows(self, codes: Array | None) -> Hazards:
        """Return the hazards of rows at these levels."""
        assert codes is not None
        return Derived(self.law, plain=self.plain.coarse(self.exact_cycles), derive=self.of_levels(codes))

    def at(self, given: Mapping[str, object]) -> tuple[Model, Derive]:
        """Return the plain model, and the way to its values at one of the tested levels."""
        return self.plain, self.of_levels(np.array(self.levels.code_of(given)))

    def has_few_failures(self, rows: Rows, fixed: Mapping[str, float]) -> bool:
        """Return whether the default bounds need a small-sample correction."""
        return bool(rows.n_failures < max(FEW_FAILURES, _FEW_A_PARAMETER * (len(self.names) - len(fixed))))

    def level_name(self, code: int) -> str:
        """Return a tested level in words."""
        return self.levels.label(code)

    def needs_conditions(self) -> str:
        """Return how to ask this model for one life."""
        given = ", ".join(f"{name!r}: …" for name in self.levels.table)
        return f"Say for which, as in fit.at({{{given}}})."

    def _no_one_life(self, *_: Any, **__: Any) -> Any:
        raise LifeTestError(f"In this model the units differ, so there is no one life. {self.needs_conditions()}")

    log_hazard = cumulative_hazard = age_at = mean_life = time_lived = failure_shares = _no_one_life

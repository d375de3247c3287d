"""Life at constant stresses."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from lifetest_core.data.levels import MOST_LEVELS
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.rows import Rows
from lifetest_core.data.schedules import Schedule
from lifetest_core.errors import LifeTestError, NoEstimateError
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.quantity import Derive
from lifetest_core.fitting.significance import ChiSquareTest
from lifetest_core.jets import Array, Number, Values
from lifetest_core.models import build_model
from lifetest_core.models.base import Conditions, Model, Progress, check_schedule
from lifetest_core.models.by.groups import ladder_of
from lifetest_core.models.comparisons.ladder import those_that_exist
from lifetest_core.models.linear import LinearModel, location_slot, whitening
from lifetest_core.models.predictors.terms import Relation
from lifetest_core.text import listed


@dataclass(frozen=True, eq=False, kw_only=True)
class StressModel(LinearModel):
    """ln(scale) follows the `relation`, and the shape is the same at every stress."""

    relation: Relation

    def at(self, given: Mapping[str, object]) -> tuple[Model, Derive]:
        """Return the plain model, and the way to its values at any stresses."""
        return self.plain, self.of_design(*self.relation.design(self.relation.checked(given)))

    def under(self, schedule: Schedule, at: Conditions | None = None) -> tuple[Model, Derive]:
        """Return the model of a duty cycle, in which each part uses up life at the speed of its own stresses."""
        if at is None or isinstance(at, Mapping | str):
            raise LifeTestError("Give the stresses in each part of the schedule, as in at=[{…}, {…}].")
        check_schedule(schedule, len(at))
        parts, slot = [self.at(given)[1] for given in at], location_slot(self.law)

        def derive(values: Values) -> list[Number]:
            return [*values[: len(self.shared)], *(part(values)[slot] for part in parts)]

        return build_model(self.law.name, schedule, "exposure"), derive

    def needs_conditions(self) -> str:
        """Return how to ask this model for one life."""
        return f"Give the stresses, as in fit.at({{{', '.join(f'{name!r}: …' for name in self.relation.terms)}}})."

    def level_name(self, code: int) -> str:
        """Return a tested level in words."""
        return self.relation.describe(self.levels.at(code))

    def indistinct(self, is_free: Array) -> NoEstimateError:
        """Return the error for a stress that did not vary, or for stresses that changed together."""
        relation, design = self.relation, self.relation.design(self.relation.tested).matrix
        for term, column, free in zip(relation.owners, design.T, is_free, strict=True):
            if term and free and np.ptp(column) == 0:
                if term.unit:
                    return NoEstimateError(
                        "One temperature cannot show the effect of temperature: enter an activation energy, by "
                        "fixing it."
                    )
                return NoEstimateError(f"One level of “{term.name}” cannot show its effect: fix its coefficient.")
        mains = is_free & np.array([i == 0 or term is not None for i, term in enumerate(relation.owners)])
        if whitening(design[:, mains]) is not None:
            return NoEstimateError(
                "Too few combinations of the stresses were tested to show an interaction. Leave it out."
            )
        first, *others = (f"“{name}”" for name in relation.terms)
        return NoEstimateError(
            f"The test cannot tell {first} from {listed(others)}: they changed together. Leave one out, or fix its "
            "coefficient."
        )

    def check_rays(self, changes: Array, rows: Rows) -> None:
        """Raise where the life can only run to infinity at the higher stresses."""
        signs = np.array([term.harmful_sign if term else 0 for term in self.relation.owners])
        harm = (signs[:, None] * changes)[signs != 0]
        if not self.relation.interactions and harm.size and harm.max() < 1e-9 and harm.min() < -1e-9:
            raise NoEstimateError(
                f"The higher stresses did less harm: only {self._failing(rows)} had failures. No life–stress relation "
                "can be estimated from that. Check the stress column, or compare the levels as groups."
            )

    def _failing(self, rows: Rows) -> str:
        codes = np.flatnonzero(self.failed_levels(rows))
        return listed(f"{self.level_name(int(code))}" for code in codes) if len(codes) < 5 else "some levels"

    def backwards_cautions(self, peak: Peak) -> list[str]:
        """Return a warning for each stress with which life rises."""
        pairs = zip(self.relation.owners, self.split(peak.values)[0], strict=True)
        names = [term.name for term, beta in pairs if term and term.harmful_sign * beta < 0]
        return [f"Life rises with “{name}” in these data, which is not what a stress does." for name in names]

    def cautions(self, peak: Peak, rows: Rows) -> list[str]:
        """Return the warnings about failures at too few levels, and about life that rises with stress."""
        failed = self.failed_levels(rows)
        if not peak.is_reached:
            if failed.all():
                return [
                    "At some levels every unit failed before its first inspection, so there are only one-sided bounds."
                ]
            return [f"Only {self._failing(rows)} had failures, so there are only lower bounds on life at lower stress."]
        found = self.backwards_cautions(peak)
        is_free = np.array(peak.stderr[len(self.shared) :]) != 0
        if not failed.all() and whitening(self.design[failed][:, is_free]) is None:
            found.append(f"Only {self._failing(rows)} had failures, so survivors alone set the effect of stress.")
        return found

    def tests(
        self, data: LifeData, fixed: Mapping[str, float], peak: Peak, progress: Progress
    ) -> dict[str, ChiSquareTest]:
        """Return the ladder: one shape at all levels, the relation, and whether stress matters at all."""
        ladder = ladder_of(self, data, fixed)

        def same_life() -> dict[str, ChiSquareTest]:
            gain = peak.loglik - ladder.pooled().loglik
            return {"same_life": ChiSquareTest.of(2 * gain, len(self.coefficients) - 1)}

        found = those_that_exist(same_life) if ladder.fixed == fixed and len(self.coefficients) > 1 else {}
        if len(self.levels) > MOST_LEVELS:
            return found
        return those_that_exist(ladder.same_shape, partial(ladder.relation_fits, peak)) | found

"""Groups, such as suppliers or designs: each has its own life, with one shape for all or a shape each."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from lifetest_core.data.levels import Levels
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.rows import Rows
from lifetest_core.data.schedules import Schedule
from lifetest_core.errors import LifeTestError, NoEstimateError, check_choice
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.quantity import Derive
from lifetest_core.fitting.rough import rough_look
from lifetest_core.fitting.significance import ChiSquareTest
from lifetest_core.jets import Array, Number, Values, where
from lifetest_core.laws.base import Parameter, Rough
from lifetest_core.lazy import lazy
from lifetest_core.models import build_model
from lifetest_core.models.base import FEW_IN_ONE, Conditions, Model, Progress
from lifetest_core.models.by import By, check_factor_name
from lifetest_core.models.comparisons.ladder import Ladder, log_rank, those_that_exist
from lifetest_core.models.factor import FactorModel
from lifetest_core.models.hazards import Hazards
from lifetest_core.models.linear import LinearModel, family_of, location_slot
from lifetest_core.text import listed

SHAPES = ("common", "separate")
_MOST_GROUPS, _MOST_GENERAL_GROUPS = 100, 12
"""The second limit is for the general route, whose derivatives grow with the square of the number of groups."""


@dataclass(frozen=True, eq=False)
class Groups(By):
    """The units differ by a `factor` such as the supplier. Their `shapes` are "common" or "separate"."""

    factor: str
    _: KW_ONLY
    shapes: str = "common"
    kind = "groups"
    takes_schedule = True

    def __post_init__(self) -> None:
        check_factor_name("The factor", self.factor)
        check_choice("shapes", self.shapes, SHAPES)

    @property
    def factors(self) -> tuple[str, ...]:
        """The factor that names the groups."""
        return (self.factor,)

    def to_json(self) -> dict[str, Any]:
        """Return the arguments that make this again."""
        return {"factor": self.factor, "shapes": self.shapes}

    def model(self, data: LifeData, law: str, schedule: Schedule | None, link: str) -> Model:
        """Return the model of these data."""
        name, levels = data.factors.header(self.factor), Levels.of(data, [self.factor])
        if name in data.mode_factors:
            raise LifeTestError(f"“{name}” says how a unit failed, not what kind it was. Fit it as failure modes.")
        if len(levels) < 2:
            raise LifeTestError(f"Every unit has the same “{name}”, so there is nothing to compare. Fit them as one.")
        return group_model(build_model(law, schedule, link), levels, self.shapes)


def group_model(plain: Model, levels: Levels, shapes: str = "common") -> GroupedModel:
    """Return the model in which each level is a group."""
    law, size = plain.law, len(levels)
    if law.has_threshold:
        raise LifeTestError(f"Groups cannot share the distribution '{law.label}'. Choose one with no threshold.")
    is_linear = family_of(law) and not plain.is_scheduled and (shapes == "common" or len(law.parameters) == 1)
    if size > (most := _MOST_GROUPS if is_linear else _MOST_GENERAL_GROUPS):
        raise LifeTestError(
            f"There are {size:,} groups, and this model takes {most}. Filter to fewer, or fit a stress."
        )
    if is_linear:
        own = tuple(law.parameters[location_slot(law)].of_level(levels.label(code)) for code in range(size))
        return CommonShapeModel(
            law, plain=plain, levels=levels, design=np.eye(size), offset=np.zeros(size), coefficients=own
        )
    own_names = {p.name for p in law.parameters}
    if shapes == "common" and len(own_names) > 1:
        if not law.family and not law.scale:
            raise LifeTestError(f"The distribution '{law.label}' has no shape to share. Choose separate shapes.")
        own_names = {law.scale[0] if law.scale else law.parameters[location_slot(law)].name}
    is_own = tuple(p.aliases[-1] in own_names for p in plain.parameters)
    return GeneralGroupsModel(law, plain.schedule, plain=plain, levels=levels, is_own=is_own)


class GroupedModel(FactorModel):
    """What all models of groups have in common."""

    def failures(self, rows: Rows) -> Array:
        """Return each group's failures."""
        assert rows.codes
        codes, weights = [rows.codes.failed, rows.codes.found], [rows.failed.weight, rows.found.weight]
        return np.bincount(np.concatenate(codes), np.concatenate(weights), len(self.levels))

    def has_few_failures(self, rows: Rows, fixed: Mapping[str, float]) -> bool:
        """Return whether failures are few in all, or in any one group."""
        return super().has_few_failures(rows, fixed) or bool(self.failures(rows).min() < FEW_IN_ONE)

    def under(self, schedule: Schedule, at: Conditions | None = None) -> tuple[Model, Derive]:
        """Return one group's model under another schedule."""
        if not isinstance(at, Mapping):
            raise LifeTestError(f"The groups differ, so no schedule has one life. {self.needs_conditions()}")
        return self.plain.under(schedule)[0], self.at(at)[1]

    def cautions(self, peak: Peak, rows: Rows) -> list[str]:
        """Return the groups in which nothing failed."""
        quiet = listed(self.levels.label(int(code)) for code in np.flatnonzero(self.failures(rows) == 0))
        if quiet:
            return [
                f"Nothing failed in {quiet}, so life there has only a lower bound, which rests on the others' shape."
            ]
        early = "Every unit of a group failed before its first inspection, so its life has only an upper bound."
        return super().cautions(peak, rows) if peak.is_reached else [early]

    def tests(
        self, data: LifeData, fixed: Mapping[str, float], peak: Peak, progress: Progress
    ) -> dict[str, ChiSquareTest]:
        """Return the tests of the same shape and the same life, and the log-rank test."""
        if not set(fixed) <= set(self.plain.names):
            return log_rank(data, self.codes)
        ladder = ladder_of(self, data, fixed)

        def same_life() -> dict[str, ChiSquareTest]:
            common, pooled = ladder.common(ladder.failing), ladder.pooled()
            return {
                "same_life": ChiSquareTest.of(
                    2 * (common.loglik - pooled.loglik), max(len(common.theta) - len(pooled.theta), 1)
                )
            }

        can_share = self.law.family or self.law.scale or len(self.law.parameters) == 1
        return (those_that_exist(ladder.same_shape, same_life) if can_share else {}) | log_rank(data, self.codes)


def ladder_of(model: FactorModel, data: LifeData, fixed: Mapping[str, float]) -> Ladder:
    """Return the ladder over a model's levels."""
    held, names = {name: x for name, x in fixed.items() if name in model.plain.names}, list(model.levels.table)
    return Ladder(model.plain, data, model.codes, held, lambda rows: group_model(model.plain, Levels.of(rows, names)))


class CommonShapeModel(GroupedModel, LinearModel):
    """A location-scale law with no schedule. Each coefficient is shown as the law's own scale, rate or location."""

    def join(self, coefficients: Sequence[Number], sigma: Number) -> list[Number]:
        """Return the parameter values, given each group's μ, and σ."""
        slot = location_slot(self.law)
        return super().join([self.family.from_location_scale(mu, 1.0)[slot] for mu in coefficients], sigma)

    def split(self, values: Values) -> tuple[Sequence[Number], Number]:
        """Return each group's μ, and σ."""
        own, sigma = super().split(values)
        in_order = 1 - 2 * location_slot(self.law)
        return [self.family.to_location_scale([value, 1.0][::in_order])[0] for value in own], sigma


@dataclass(frozen=True, eq=False, kw_only=True)
class _ByGroup(Hazards):
    """Hazards that are worked out for each group in turn. A schedule's tables cannot take values row by row."""

    plain: Hazards
    groups: Sequence[tuple[Array, Derive]]

    def _each(self, function: Callable[[Values, Array], Number], values: Values, ages: Array) -> Number:
        result: Number = 0.0
        for rows, derive in self.groups:
            result = where(rows, function(derive(values), ages), result)
        return result

    def log_hazard(self, values: Values, ages: Array) -> Number:
        return self._each(self.plain.log_hazard, values, ages)

    def cumulative_hazard(self, values: Values, ages: Array) -> Number:
        return self._each(self.plain.cumulative_hazard, values, ages)


@dataclass(frozen=True, eq=False, kw_only=True)
class GeneralGroupsModel(GroupedModel):
    """Any law under any schedule. Each group has its own copy of the parameters marked `is_own`."""

    is_own: tuple[bool, ...]

    @lazy
    def _of_groups(self) -> list[list[Parameter]]:
        pairs = list(zip(self.plain.parameters, self.is_own, strict=True))
        return [
            [p.of_level(self.levels.label(code)) if own else p for p, own in pairs] for code in range(len(self.levels))
        ]

    @lazy
    def parameters(self) -> tuple[Parameter, ...]:
        """The shared parameters, then each group's own."""
        return tuple(
            sorted(dict.fromkeys(p for group in self._of_groups for p in group), key=lambda p: p.level is not None)
        )

    @lazy
    def _slots(self) -> Array:
        """Where each group (row) finds each of the plain model's values (column)."""
        return np.array([[self.parameters.index(p) for p in group] for group in self._of_groups])

    def of_levels(self, codes: Array) -> Derive:
        """Return the way to the plain model's values for rows in these groups."""

        def pick(values: Values, slots: Array) -> Number:
            first, *others = np.unique(slots[codes] if codes.size else slots)
            result = values[first]
            for slot in others:
                result = where(slots[codes] == slot, values[slot], result)
            return result

        return lambda values: [pick(values, slots) for slots in self._slots.T]

    def for_rows(self, codes: Array | None) -> Hazards:
        """Return the hazards of rows in these groups."""
        assert codes is not None
        if not self.is_scheduled or not codes.ndim:
            return super().for_rows(codes)
        groups = [(codes == code, self.of_levels(np.array(code))) for code in range(len(self.levels))]
        return _ByGroup(self.law, plain=self.plain.coarse(self.exact_cycles), groups=groups)

    def _held_in(self, code: int, fixed: Mapping[str, float]) -> dict[str, float]:
        pairs = zip(self.plain.names, self._of_groups[code], strict=True)
        return {name: fixed[p.name] for name, p in pairs if p.name in fixed}

    def check(self, rows: Rows, fixed: Mapping[str, float]) -> None:
        """Raise where a group lacks what its own parameters need."""
        self.plain.check(rows, self._held_in(0, fixed))
        for code in np.flatnonzero(self.failures(rows) == 0):
            raise NoEstimateError(
                f"Nothing failed in {self.levels.label(int(code))}, so this model has no estimate there. A Weibull or "
                "lognormal distribution with a common shape and no schedule gives a lower bound on its life."
            )

    def starts(self, rows: Rows, rough: Rough) -> list[Values]:
        """Return each group's own fit, and the same guesses for all groups."""
        starts = []
        for guess in self.plain.starts(rows, rough):
            starts.append(np.empty(len(self.names)))
            starts[-1][self._slots] = guess
        if all(self.is_own):
            starts.insert(0, np.empty(len(self.names)))
            for code, slots in enumerate(self._slots):
                starts[0][slots] = self._own_fit(rows, code)
        return [list(start) for start in starts]

    def _own_fit(self, rows: Rows, code: int) -> Values:
        try:
            return self.plain.solve(rows.at_level(code), {}).values
        except NoEstimateError:
            return self.plain.starts(rows, rough_look(rows.at_level(code)))[0]

    def ran_away(self, values: Values, loose: Sequence[Parameter], rough: Rough) -> NoEstimateError:
        """Return the error that names the groups with no estimate."""
        groups = listed(dict.fromkeys(p.level for p in loose if p.level)) or "these groups"
        remedy = "Use a common shape" if all(self.is_own) else "Fix the shape"
        return NoEstimateError(
            f"The {self.law.label} distribution has no estimate for {groups}: the data do not pin down its "
            f"parameters there. {remedy}, or choose a simpler distribution."
        )

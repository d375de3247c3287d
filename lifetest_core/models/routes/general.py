"""The route for any regression: Newton's method from the fit of a simpler one, or from the life's own guesses."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lifetest_core.data.rows import Rows
from lifetest_core.errors import NoEstimateError
from lifetest_core.fitting.maximise import climb_from_starts
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.rough import rough_look
from lifetest_core.fitting.spaces import AxisSpace, JoinedSpace, Space
from lifetest_core.jets import Array, Number, Values
from lifetest_core.laws.base import Rough
from lifetest_core.models.base import Model
from lifetest_core.models.clocks.base import Clock
from lifetest_core.models.clocks.cycling import Cycling, times_of
from lifetest_core.models.formula import Formula
from lifetest_core.models.predictors.predictor import Predictor, whitening
from lifetest_core.models.routes import refusals

_BLAMES = ((0.7, 0.3, 0.3), (0.3, 0.7, 0.3), (0.2, 0.2, 3.0))
"""Starts over several cycles: the wear in each condition and the switch's damage, as shares of the pooled rate."""
_SWITCH_SHARES = (0.05, 0.5, 2.0)
"""Starts under stress for the switch's damage, as a share of the pooled rate."""
_SWING_POWERS = (0.0, 2.0)
"""Starts for the power of the swing. Solder has about 2."""


@dataclass(frozen=True, eq=False)
class _PredictorSpace(Space):
    """β = centre + basis·θ. The basis makes the columns uncorrelated, and has a row of zeros for a fixed one."""

    predictor: Predictor
    centre: Array
    basis: Array

    @property
    def is_in_order(self) -> bool:
        return True

    def values(self, coordinates: Sequence[Number]) -> list[Number]:
        return [
            column.value(sum((coordinates[k] * row[k] for k in np.flatnonzero(row).tolist()), centre))
            for column, centre, row in zip(self.predictor.columns, self.centre, self.basis, strict=True)
        ]

    def theta(self, values: Values) -> Array:
        parts = zip(self.predictor.columns, values, self.centre, strict=True)
        moved = np.array([column.coefficient(value) - centre for column, value, centre in parts])
        return np.linalg.pinv(self.basis, rcond=0) @ moved


def _predictor_space(formula: Formula, predictor: Predictor, start: Values, fixed: Mapping[str, float]) -> Space:
    is_free = np.array([p.name not in fixed for p in predictor.parameters])
    whitened = whitening(predictor.design(formula.relation.encoded_tests).matrix[:, is_free])
    if whitened is None:
        raise refusals.indistinct(formula, fixed)
    basis = np.zeros((len(predictor), len(whitened)))
    basis[is_free] = whitened
    if predictor is formula.location and formula.plain.law.whole_line:  # its coefficients are ages, of about a σ
        basis *= np.ptp(np.asarray(predictor.combine(start, predictor.design(formula.relation.encoded_tests)))) or 1.0
    starts = zip(predictor.columns, start, strict=True)
    centre = [column.coefficient(fixed.get(column.parameter.name, value)) for column, value in starts]
    return _PredictorSpace(predictor, np.array(centre), basis)


def _space(formula: Formula, start: Values, fixed: Mapping[str, float], rough: Rough) -> Space:
    """Return an axis for each parameter, but uncorrelated coordinates for those of a predictor under stress."""
    if not formula.relation.has_stress:
        return AxisSpace.around(formula.parameters, start, fixed, rough.typical)
    parts = []
    predictors = (None, formula.location, formula.spread, None)
    for predictor, parameters, own in zip(
        predictors, formula.split(formula.parameters), formula.split(start), strict=True
    ):
        if predictor:
            space = _predictor_space(formula, predictor, own, fixed)
        else:
            space = AxisSpace.around(parameters, own, fixed, rough.typical)
        parts.append((space, len(parameters), sum(p.name not in fixed for p in parameters)))
    return JoinedSpace(parts)


def _no_effect(predictor: Predictor) -> Values:
    return [column.value(0.0) for column in predictor.columns]


def _starts_without_stress(formula: Formula, rows: Rows, rough: Rough) -> list[Values]:
    """Return the life's own guesses for all groups alike, and first each group's own fit if it shares nothing."""
    plain = formula.plain
    copies = formula.copies
    ratios = _no_effect(formula.location)
    if isinstance(formula.clock, Cycling):
        switchings = times_of(*formula.clock.lengths)[2].max() or 1.0
        shared = [*copies.alike(plain.law.starts(rough)[0]), *ratios]
        return [[*shared, *(np.array(blame) / rough.scale / [1, 1, switchings])] for blame in _BLAMES]
    starts: list[Values] = [[*copies.alike(guess), *ratios] for guess in plain.starts(rows, rough)]
    if ratios:
        with contextlib.suppress(NoEstimateError):
            starts.insert(0, [*copies.alike(plain.solve(replace(rows, codes=None), {}).values), *ratios])
    elif all(len(cells or ()) == len(formula.levels) for cells in copies.cells):
        own = np.empty(len(copies.parameters))
        for code in range(len(formula.levels)):
            places = copies.picker(formula.conditions_of(np.array(code)))(range(len(own)))
            own[places] = np.array(_own_fit(plain, rows, code))
        starts.insert(0, list(own))
    return [[*start, *_no_effect(formula.spread)] for start in starts]


def _own_fit(plain: Model, rows: Rows, code: int) -> Values:
    try:
        return plain.solve(rows.at_level(code), {}).values
    except NoEstimateError:
        return plain.starts(rows, rough_look(rows.at_level(code)))[0]


def _starts_under_stress(
    model_of: Callable[[Formula], Model], formula: Formula, rows: Rows, fixed: Mapping[str, float]
) -> list[Values]:
    """Return the fit with one σ and no switching, with the spread's terms at 0 and several guesses at the damage."""
    clock = formula.clock
    effects = replace(formula.effects, own_shape=(), spread=())
    simpler = replace(formula, effects=effects, clock=Clock() if isinstance(clock, Cycling) else clock)
    peak = model_of(simpler).solve(rows, {p.name: fixed[p.name] for p in simpler.parameters if p.name in fixed})
    if not peak.is_reached:
        raise refusals.too_few_levels_failed(formula, rows)
    fitted = simpler.split(peak.values)
    shapes = formula.copies.alike(simpler.copies.picker({})(fitted.copies))
    start = [*shapes, *fitted.location, *_no_effect(formula.spread)]
    if not isinstance(clock, Cycling):
        return [start]
    speeds = np.exp(-formula.location.combine(fitted.location, formula.location.design(formula.at_levels)))
    whole_blame = speeds.max() / (times_of(*clock.lengths)[2].max() or 1.0)
    return [[*start, share * whole_blame, power] for share in _SWITCH_SHARES for power in _SWING_POWERS]


def solve(model_of: Callable[[Formula], Model], formula: Formula, rows: Rows, fixed: Mapping[str, float]) -> Peak:
    """Return the highest proper maximum. `model_of` makes the model of a formula."""
    model = model_of(formula)
    rough = rough_look(rows.thinned(1000) if rows.width > 4000 else rows)
    if formula.relation.has_stress:
        starts = _starts_under_stress(model_of, formula, rows, fixed)
    else:
        starts = _starts_without_stress(formula, rows, rough)
    space = _space(formula, starts[0], fixed, rough)
    if formula.location or formula.spread:
        refusals.check_told_apart(model, formula, space, space.theta(starts[0]), rows, fixed)
    return climb_from_starts(model, rows, fixed, starts, space)

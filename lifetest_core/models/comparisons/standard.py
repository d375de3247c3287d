"""The tests that every regression gets, as they apply: of its shape, its relation, any effect at all, and switching."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace

from lifetest_core.data.levels import MOST_LEVELS
from lifetest_core.data.life_data import LifeData
from lifetest_core.fitting.maximise import maximise
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.significance import ChiSquareTest
from lifetest_core.models.base import Model
from lifetest_core.models.clocks.base import Profiled
from lifetest_core.models.clocks.cycling import DAMAGE, SWING_POWER, Cycling
from lifetest_core.models.comparisons.edges import simulated_test
from lifetest_core.models.comparisons.ladder import Ladder, log_rank, those_that_exist
from lifetest_core.models.formula import Formula

Tests = dict[str, ChiSquareTest]


def tests(
    model_of: Callable[[Formula], Model], formula: Formula, data: LifeData, fixed: Mapping[str, float], peak: Peak
) -> Tests:
    """Return the tests of a formula's fit. Under changing stress there is no ladder: the residuals are the check."""
    plain = formula.plain
    clock = formula.clock
    if isinstance(clock, Profiled):
        return {}

    held = {name: value for name, value in fixed.items() if name in plain.names}
    per_level = sum(
        is_location and name not in held for is_location, name in zip(formula.is_location, plain.names, strict=True)
    )
    ladder = Ladder(plain, data, formula.levels, held, lambda x: model_of(Formula.of_groups(plain, x)), per_level)
    model = model_of(formula)
    if not formula.relation.has_stress and not isinstance(clock, Cycling):
        return (_of_groups(formula, ladder, model, peak) if held == fixed else {}) | log_rank(
            data, formula.levels.codes
        )
    rungs: Tests = {}
    if len(formula.levels) <= MOST_LEVELS and formula.effects.has_one_shape:
        rungs = those_that_exist(ladder.same_shape, lambda: ladder.relation_fits(model, peak))
    if isinstance(clock, Cycling):
        return those_that_exist(lambda: _no_switch_damage(model, clock, data, fixed, peak)) | rungs
    has_terms = held == fixed and len(formula.location) > 1
    return rungs | (those_that_exist(lambda: ladder.no_effect(model, peak)) if has_terms else {})


def _of_groups(formula: Formula, ladder: Ladder, model: Model, peak: Peak) -> Tests:
    law = formula.plain.law
    if not (law.family or law.scale or len(law.parameters) == 1):  # it has no shape to share
        return {}
    results = those_that_exist(ladder.same_shape, ladder.same_life)
    if formula.location and formula.effects.has_one_shape:  # common ratios are a relation, which can be checked
        results |= those_that_exist(lambda: ladder.relation_fits(model, peak))
    return results


def _no_switch_damage(model: Model, clock: Cycling, data: LifeData, fixed: Mapping[str, float], peak: Peak) -> Tests:
    if DAMAGE.name in fixed or len(peak.theta) < 2:
        return {}
    has_power = bool(clock.off) and SWING_POWER.name not in fixed
    without = maximise(model, data, {**fixed, DAMAGE.name: 0.0, **({SWING_POWER.name: 0.0} if has_power else {})})
    if has_power:  # with no damage its power means nothing, and no χ² law holds
        test = simulated_test(data, model, peak, model, without)
        return {"no_switch_damage": test} if test else {}
    test = ChiSquareTest.of(2 * (peak.loglik - without.loglik) if peak.values[model.names.index(DAMAGE.name)] else 0, 1)
    pvalue = test.pvalue / 2 if test.statistic else 1.0
    return {"no_switch_damage": replace(test, pvalue=pvalue, detail="half the χ² tail, as no damage is an edge")}

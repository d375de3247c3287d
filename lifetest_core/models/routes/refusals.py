"""What a test cannot tell apart, found before or after the climb, and said in words."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence

import numpy as np

from lifetest_core.data.rows import Rows
from lifetest_core.data.schedules import Cycle
from lifetest_core.errors import DataError, NoEstimateError
from lifetest_core.fitting.spaces import Space
from lifetest_core.jets import Array, unpack, variables
from lifetest_core.laws.base import Parameter
from lifetest_core.models import existence
from lifetest_core.models.base import Model
from lifetest_core.models.clocks.base import Profiled
from lifetest_core.models.clocks.cycling import Cycling, check_cycles
from lifetest_core.models.formula import Formula
from lifetest_core.models.predictors.copies import Combinations
from lifetest_core.models.predictors.predictor import whitening
from lifetest_core.text import listed, number

_SAME_DIRECTION = 1e-7
"""With a smaller singular value than this share of the largest, some change of the parameters changes no hazard.
Designs that cannot tell them apart give under 1e-9, and sound ones over 1e-3."""
_ROWS_TRIED = 300


def failing_levels(formula: Formula, rows: Rows) -> str:
    """Return the levels that had failures, in words."""
    codes = np.flatnonzero(formula.failures(rows))
    return listed(formula.level_name(int(code)) for code in codes) if len(codes) < 5 else "some levels"


def check_rows(formula: Formula, rows: Rows, fixed: Mapping[str, float], *, is_linear: bool) -> None:
    """Raise where the rows alone show that there is no estimate. A linear form can do without a group's failures."""
    plain = formula.plain
    clock = formula.clock
    if is_linear or formula.relation.has_stress or isinstance(clock, Cycling):
        existence.check_ages(plain.law, rows)
    else:
        first_group = formula.copies.picker(formula.conditions_of(np.array(0)))(formula.copies.parameters)
        pairs = zip(plain.names, first_group, strict=True)
        plain.check(rows, {name: fixed[own.name] for name, own in pairs if own.name in fixed})
    if isinstance(clock, Cycling) and not clock.off:
        check_cycles(clock.cycles, [p.name not in fixed for p in clock.parameters])
    if isinstance(clock, Profiled):
        _check_on(formula, clock, rows)
    if not is_linear or isinstance(clock, Profiled):
        _check_groups_failed(formula, rows)
    if formula.relation.has_stress:
        _check_own_slopes(formula, rows, fixed)
        _check_own_shapes(formula, rows, fixed)


def _check_on(formula: Formula, clock: Profiled, rows: Rows) -> None:
    assert rows.codes
    is_off = ~clock.chain.is_on.ravel()[clock.chain.place(rows.codes.failed, rows.failed.age)[1]]
    for age, code in zip(rows.failed.age[is_off], rows.codes.failed[is_off], strict=True):
        raise DataError(
            f"{formula.level_name(code)} is off at age {number(age, 6)}, where a unit failed. Correct the age or "
            "the profile."
        )


def _check_groups_failed(formula: Formula, rows: Rows) -> None:
    for group, failures in formula.failures_by_group(rows).items():
        if not failures:
            raise NoEstimateError(
                f"Nothing failed in {group}, so this model has no estimate there. A Weibull or lognormal distribution "
                "with a common shape and no schedule gives a lower bound on its life.",
                code="group_without_failures",
            )


def _check_own_slopes(formula: Formula, rows: Rows, fixed: Mapping[str, float]) -> None:
    """Raise if a group that should have its own slope had failures at one stress only."""
    if not formula.life_cells.terms:
        return
    has_failed = formula.failures(rows) > 0
    for column in formula.location.columns:
        term = column.owner
        group = column.parameter.level
        if term is None or group is None or term.name not in formula.at_levels or column.parameter.name in fixed:
            continue
        is_in_group = np.all([piece.of(formula.at_levels) for piece in column.pieces[:-1]], axis=0)
        if len(np.unique(formula.at_levels[term.name][is_in_group & has_failed])) < 2:
            raise NoEstimateError(
                f"{group} has no slope of its own, since it did not fail at two levels of “{term.name}”. It can share "
                "the others': fit with a common ratio.",
                code="no_own_slope",
            )


def _check_own_shapes(formula: Formula, rows: Rows, fixed: Mapping[str, float]) -> None:
    """Raise if a group that should have its own shape has one age at failure, and no survivor beyond it there."""
    cells = formula.shape_cells
    if not cells.terms:
        return
    failures = formula.failures(rows)
    cell_of = cells.index(formula.at_levels)
    for cell in range(len(cells)):
        failing = np.flatnonzero((cell_of == cell) & (failures > 0))
        is_free = any(p.level == cells.label(cell) and p.name not in fixed for p in formula.copies.parameters)
        if is_free and len(failing) == 1 and rows.at_level(int(failing[0])).has_common_age():
            raise NoEstimateError(
                f"{cells.label(cell)} has too few failures for its own shape. Use a common shape.", code="no_own_shape"
            )


def check_rays(formula: Formula, changes: Array, rows: Rows) -> None:
    """Raise where β can run away, by the `changes` in the columns, only by making the higher stresses harmless."""
    if not formula.relation.has_stress or formula.effects.products:
        return
    signs = np.array([column.harmful_sign for column in formula.location.columns])
    harm = (signs[:, None] * changes)[signs != 0]
    if harm.size and harm.max() < 1e-9 and harm.min() < -1e-9:
        raise NoEstimateError(
            f"The higher stresses did less harm: only {failing_levels(formula, rows)} had failures. No life–stress "
            "relation can be estimated from that. Check the stress column, or compare the levels as groups.",
            code="stress_does_no_harm",
        )


def too_few_levels_failed(formula: Formula, rows: Rows) -> NoEstimateError:
    """Return the error for a model that is built on a simpler one whose estimates are infinite."""
    return NoEstimateError(
        f"Only {failing_levels(formula, rows)} had failures, which is too few levels for this model. Fix the "
        "coefficient of stress, or fit the stress alone with one shape, which gives lower bounds.",
        code="too_few_levels",
    )


def indistinct(formula: Formula, fixed: Mapping[str, float]) -> NoEstimateError:
    """Return the error for a design whose free columns depend on each other."""
    relation = formula.relation
    columns = formula.location.columns
    matrix = formula.location.design(relation.encoded_tests).matrix
    for column, x in zip(columns, matrix.T, strict=True):
        if column.owner and column.parameter.name not in fixed and np.ptp(x) == 0:
            cause = f"One level of “{column.owner.name}” cannot show its effect: fix its coefficient."
            if column.owner.unit:
                cause = (
                    "One temperature cannot show the effect of temperature: enter an activation energy, by fixing it."
                )
            return NoEstimateError(cause, code="one_level")
    mains = [j for j, x in enumerate(columns) if x.parameter.name not in fixed and (x.owner or not x.pieces)]
    if formula.effects.products and whitening(matrix[:, mains]) is not None:
        return NoEstimateError(
            f"{_empty_cell(formula)}Too few combinations of the stresses were tested to show an interaction "
            "or a square. "
            "Leave it out.",
            code="empty_cell",
        )
    first, *others = (f"“{name}”" for name in relation.terms)
    return NoEstimateError(
        f"The test cannot tell {first} from {listed(others) or 'the cycle'}: they changed together. Leave one out, or "
        "fix its coefficient.",
        code="confounded",
    )


def _empty_cell(formula: Formula) -> str:
    """Return a sentence on a combination of labels that an interaction needs and no unit had, if there is one."""
    for pair in formula.effects.products:
        terms = [formula.relation.terms[name] for name in pair]
        if all(term.labels for term in terms):
            cells = Combinations.of(terms, formula.relation.encoded_tests)
            tested = {cells.label(cell) for cell in range(len(cells))}
            for first, second in itertools.product(*(term.labels for term in terms)):
                if f"{first}, {second}" not in tested:
                    return f"No unit had both {terms[0].describe(first)} and {terms[1].describe(second)}. "
    return ""


def check_told_apart(
    model: Model, formula: Formula, space: Space, theta: Array, rows: Rows, fixed: Mapping[str, float]
) -> None:
    """Raise if some change of the parameters leaves every row's H and h as they are, at a general point near θ."""
    ages, _, codes = rows.thinned(_ROWS_TRIED).last_ages()
    general = theta + 0.05 * np.cos(np.arange(len(theta)))  # off any special value, such as a slope of 0
    hazards = model.for_rows(codes)
    values = space.values(variables(list(general)))
    measures = [np.log(hazards.cumulative_hazard(values, ages)), hazards.log_hazard(values, ages)]
    slopes = np.concatenate([unpack(x, len(theta), len(ages))[1] for x in measures], axis=1).T
    slopes = slopes[np.isfinite(slopes).all(axis=1)]
    sizes = np.linalg.norm(slopes, axis=0)
    _, singular, directions = np.linalg.svd(slopes / np.where(sizes > 0, sizes, 1.0))
    if len(singular) < len(theta) or singular[-1] < _SAME_DIRECTION * singular[0]:
        free = [p for p in model.parameters if p.name not in fixed]
        raise _not_told_apart(formula, [p for p, x in zip(free, directions[-1], strict=True) if abs(x) > 1e-3], fixed)


def _not_told_apart(formula: Formula, tangled: Sequence[Parameter], fixed: Mapping[str, float]) -> NoEstimateError:
    clock = formula.clock
    if isinstance(clock, Cycling) and set(tangled) & set(clock.parameters):
        remedy = "Vary both the swing and the cycle, or fix the power of the swing"
        if not clock.off:
            remedy = (
                f"Test each group on more than one cycle, such as {Cycle(*np.max(clock.lengths, 1) / 4).describe()}"
            )
        return NoEstimateError(f"These cycles cannot tell switching from wear. {remedy}.", code="switching_or_wear")
    if isinstance(clock, Profiled):
        return NoEstimateError(
            "One ramp cannot tell the stress exponent from the shape. Test at two rates, or fix one of them.",
            code="stress_or_shape",
        )
    if set(tangled) & set(formula.spread.parameters):
        return NoEstimateError("Too few levels were tested for the spread to follow these terms.", code="confounded")
    return indistinct(formula, fixed)

"""What a reader must know about a life in use, beyond the caveats of the fit that it comes from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifetest_core.caveats import Caveat, grave, note, warning
from lifetest_core.data.factors import rows_at
from lifetest_core.data.history import History
from lifetest_core.data.rows import Rows
from lifetest_core.data.schedules import Schedule
from lifetest_core.jets import Array, Values, plain
from lifetest_core.models.base import Conditions, Model
from lifetest_core.models.causes import Causes
from lifetest_core.models.clocks.cycling import Cycling, times_of
from lifetest_core.models.formula import Formula
from lifetest_core.models.in_use import chain_of
from lifetest_core.models.lives.first_of import FirstOf
from lifetest_core.models.predictors.terms import Relation, Term
from lifetest_core.models.regression import formulas
from lifetest_core.text import counted, number, percent

_AT_B10 = np.array([-np.log(0.9)])
"""The cumulative hazard at B10, the life by which these caveats judge."""
_GRID = 60
"""So many stresses are tried between the test and the use."""


@dataclass(frozen=True)
class Use:
    """What a prediction is for: conditions, and any schedule or log."""

    at: Conditions | None = None
    under: Schedule | History | None = None

    @property
    def each_part(self) -> list[Mapping[str, object]]:
        """The conditions in each part of the schedule, or the one set of them."""
        if self.at is None:
            return []
        return [self.at] if isinstance(self.at, Mapping) else list(self.at)


@np.errstate(all="ignore")
def of_the_use(model: Model, values: Values, use: Use) -> list[Caveat]:
    """Return the caveats of taking a fitted model to a use."""
    relation = model.relation
    caveats = []
    if relation:
        for given in use.each_part:
            stresses = _terms_given(relation, given)
            caveats += _outside(relation, stresses)
            if len(stresses) == len(relation.terms):
                caveats += _crossing(model, values, stresses)
    for _, formula, _ in formulas(model)[:1]:
        if isinstance(formula.clock, Cycling):
            caveats += _outside_the_cycles(formula.clock, use)
    if isinstance(use.under, History):
        caveats += _gaps(use.under)
        life, own_values, rest = model.of_named_mode(use.each_part[0] if use.each_part else {})
        for cause, formula, of_cause in formulas(life):
            caveats += _of_the_log(cause, formula, of_cause(own_values(values)), use.under, rest or None)
    elif (
        use.under is not None
        and use.under != model.schedule
        and not any(x.clock.factors for _, x, _ in formulas(model))
    ):
        text = "This takes a switching to do no damage in itself, beyond what is assumed. This test cannot check that."
        caveats.append(note("switching_unchecked", text))
    return caveats


def _terms_given(relation: Relation, given: Mapping[str, object]) -> dict[str, Array]:
    """Return the value of each term that some conditions name, in any letter case."""
    known = {name.casefold(): name for name in relation.terms}
    own = {name: value for name, value in given.items() if str(name).strip().casefold() in known}
    return relation.checked(own, [known[str(name).strip().casefold()] for name in own])


def tested_range(term: Term, tested: Array) -> str:
    """Return the range of a stress in the test, such as "85 to 125 °C", or its only value."""
    ends = dict.fromkeys([number(tested.min()), number(tested.max())])
    return f"{' to '.join(ends)} {term.unit}".strip()


def _outside(relation: Relation, stresses: Mapping[str, Array]) -> list[Caveat]:
    caveats = []
    for name, term in relation.numeric.items():
        tested = relation.tested[name]
        if name in stresses and not tested.min() <= stresses[name] <= tested.max():
            side = "below" if stresses[name] < tested.min() else "above"
            text = (
                f"The use, at {term.describe(float(stresses[name]))}, is {side} the tested "
                f"{tested_range(term, tested)}, so life there rests on the form of the relation."
            )
            caveats.append(warning("extrapolation", text))
    return caveats


def _outside_the_cycles(clock: Cycling, use: Use) -> list[Caveat]:
    """Return a caveat if the use switches more often than any tested cycle did."""
    given: dict[str, Any] = {str(name).strip().casefold(): x for part in use.each_part for name, x in part.items()}
    lengths = use.under.lengths if isinstance(use.under, Schedule) else [given.get(x.casefold()) for x in clock.factors]
    if None in lengths:
        return []
    in_use = times_of(*np.array(lengths, float))[2]
    tested = times_of(*clock.lengths)[2].max()
    if not in_use > tested * (1 + 1e-9):
        return []
    text = (
        f"The use switches {number(in_use / tested, 2)} times as often as any tested cycle, and this takes a switching "
        "to cost the same after any pause."
    )
    return [warning("extrapolation", text)]


def _crossing(model: Model, values: Values, stresses: Mapping[str, Array]) -> list[Caveat]:
    """Return a caveat if B10 rises with a stress between the test and the use, as a spread or a square can make it."""
    caveats = []
    for _, formula, own in formulas(model):
        relation = formula.relation
        effects = formula.effects
        if formula.clock.factors or not (effects.spread or effects.products):
            continue
        for name, term in relation.numeric.items():
            ends = np.append(relation.tested[name], stresses[name])
            grid = np.linspace(ends.min(), ends.max(), _GRID)
            lives = formula.plain.age_at(
                formula.derive(relation.encoded({**stresses, name: grid}))(own(values)), _AT_B10
            )
            if len(rising := np.flatnonzero(np.diff(lives) > 0)):
                text = (
                    f"In this model B10 rises with “{name}” from {term.describe(grid[rising[0]])} to "
                    f"{term.describe(grid[rising[-1] + 1])}, which is not what a stress does. Do not rely on it there."
                )
                caveats.append(grave("life_rises_with_stress", text))
    return caveats


def _gaps(history: History) -> list[Caveat]:
    if not (gaps := history.gaps):
        return []
    start, end = max(gaps, key=lambda gap: gap[1] - gap[0])
    text = (
        f"The log has {counted(len(gaps), 'gap')}, the longest from {number(start)} to {number(end)}. Across a gap the "
        "stress is taken to run in a straight line."
    )
    return [warning("log_gaps", text)]


def _of_the_log(cause: str, formula: Formula, values: Values, history: History, at: Conditions | None) -> list[Caveat]:
    """Return the share of the harm that is done outside the tested range, and the constant stress that does as much."""
    (conditions, times) = chain_of(formula, history, at)[0].samples()
    relation = formula.relation
    slopes = formula.split(values).location
    by = f"By {cause}: " if cause else ""

    def speed(stresses: Mapping[str, Array]) -> Array:
        return np.exp(-formula.location.combine(slopes, formula.location.design(stresses)))

    harm = times * speed(conditions)
    logged = [name for name in relation.numeric if name.casefold() in map(str.casefold, history.readings)]
    is_outside = np.zeros(len(harm), bool)
    for name in logged:
        is_outside |= (conditions[name] < relation.tested[name].min()) | (
            conditions[name] > relation.tested[name].max()
        )
    caveats = [note("log_has_no_switching", "The log's changes of stress are taken to do no damage in themselves.")]
    if share := harm[is_outside].sum() / harm.sum():
        ranges = ", ".join(tested_range(relation.terms[name], relation.tested[name]) for name in logged)
        caveats.append(
            warning("extrapolation", f"{by}{percent(share)} of the wear in this log is outside the tested {ranges}.")
        )
    if len(logged) == 1:
        (name,) = logged
        mean_speed = harm.sum() / history.period
        grid = np.linspace(conditions[name].min(), conditions[name].max(), 100 * _GRID)
        speeds = speed({key: x[0] for key, x in conditions.items()} | {name: grid})
        if speeds.min() <= mean_speed <= speeds.max():
            alike = relation.terms[name].describe(float(f"{grid[np.argmin(np.abs(speeds - mean_speed))]:.4g}"))
            text = f"{by}The log wears as a constant {alike} would. Take the bounds from the log, and not from there."
            caveats.append(note("equivalent_stress", text))
    return caveats


def _levels_of_the_group(model: Causes, use: Use) -> Array:
    """Return which of the tested levels hold units of the group that a use is for."""
    formula = formulas(model)[0][1]
    is_own = np.ones(len(formula.levels), bool)
    for given in use.each_part[:1]:
        for name, level in _terms_given(formula.relation, given).items():
            if formula.relation.terms[name].is_group:
                is_own &= rows_at(name, formula.levels.table[name], level.item())
    return is_own


@np.errstate(all="ignore")
def of_the_leading_mode(model: Model, rows: Rows, life: Model, values: Sequence[float], use: Use) -> list[Caveat]:
    """Return a caveat if the mode that sets B10 in use was outnumbered by another at some level of its group."""
    if not (isinstance(model, Causes) and isinstance(life, FirstOf) and model.relation and model.relation.has_stress):
        return []
    b10 = life.age_at(values, _AT_B10)
    if not life.has_one_life or not np.isfinite(b10).all():
        return []
    in_use = int(np.argmax([np.ravel(plain(share))[0] for share in life.shares_failed(values, b10)]))
    failures = model.failures_by_level(rows)
    lead_of_another = (failures.max(axis=0) - failures[in_use]) * _levels_of_the_group(model, use)
    if not lead_of_another.any():
        return []
    level = int(np.flatnonzero(lead_of_another == lead_of_another.max())[-1])  # of equals, the highest stress
    where = formulas(model)[0][1].level_name(level)
    leader = model.modes[failures[:, level].argmax()].name
    text = f"Most failures at {where} were {leader}, but {model.modes[in_use].name} sets B10 in use."
    return [warning("leading_mode_changes", text)]


def of_the_age(b10: float, oldest: float) -> list[Caveat]:
    """Return a caveat if B10 lies beyond the oldest unit of the test."""
    if not oldest < b10 < np.inf:
        return []
    text = f"B10 is {number(b10 / oldest, 2)} times the oldest age in the test, and so rests on the distribution alone."
    return [warning("beyond_the_ages", text)]

"""The caveats that a regression's own estimates and failures call for."""

from __future__ import annotations

import numpy as np

from lifetest_core.caveats import Caveat, grave, warning
from lifetest_core.data.rows import Rows
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.supremum import Supremum
from lifetest_core.models.clocks.base import Profiled
from lifetest_core.models.clocks.cycling import FEW_CYCLES, Cycling
from lifetest_core.models.formula import Formula
from lifetest_core.models.predictors.predictor import whitening
from lifetest_core.models.routes.refusals import failing_levels
from lifetest_core.text import listed


def of(formula: Formula, peak: Peak, rows: Rows) -> list[Caveat]:
    """Return the caveats of a formula at its peak."""
    if not peak.is_reached:
        return [_only_bounds(formula, rows), *_undetermined(formula, peak)]
    caveats = _backwards(formula, peak)
    clock = formula.clock
    if isinstance(clock, Profiled):
        if len(formula.levels) == 1 and all(peak.stderr):
            text = "With one profile, only the form of the distribution tells the effect of stress from the shape."
            caveats.append(warning("one_profile", text))
    elif formula.relation.has_stress and _rests_on_survivors(formula, peak, rows):
        text = f"Only {failing_levels(formula, rows)} had failures, so survivors alone set the effect of stress."
        caveats.append(warning("survivors_set_slope", text))
    if isinstance(clock, Cycling) and clock.is_coarse.any():
        coarse = listed(formula.level_name(int(code)) for code in np.flatnonzero(clock.is_coarse))
        text = (
            f"Under {coarse}, units lived fewer than about {FEW_CYCLES} cycles, so their ages were fitted as "
            "intervals of whole cycles."
        )
        caveats.append(warning("whole_cycles", text))
    return caveats


def _only_bounds(formula: Formula, rows: Rows) -> Caveat:
    """Return why some estimates are infinite."""
    quiet = listed(group for group, failures in formula.failures_by_group(rows).items() if not failures)
    if quiet:
        text = f"Nothing failed in {quiet}, so life there has only a lower bound, which rests on the others' shape."
    elif not formula.relation.has_stress and formula.failures(rows).all():
        text = "Every unit of a group failed before its first inspection, so its life has only an upper bound."
    elif formula.failures(rows).all():
        text = "At some levels every unit failed before its first inspection, so there are only one-sided bounds."
    else:
        elsewhere = "at lower stress" if formula.relation.has_stress else "elsewhere"
        text = f"Only {failing_levels(formula, rows)} had failures, so there are only lower bounds on life {elsewhere}."
    return grave("only_bounds", text)


def _undetermined(formula: Formula, peak: Peak) -> list[Caveat]:
    """Return a caveat if the effect of a stress could as well be harmful as harmless without limit."""
    names: dict[str, None] = {}
    for place, column in zip(
        formula.split(range(len(formula.parameters))).location, formula.location.columns, strict=True
    ):
        if (
            column.owner
            and column.harmful_sign
            and isinstance(peak, Supremum)
            and peak.may_move(place, -column.harmful_sign)
        ):
            names[f"“{column.owner.name}”"] = None
    if not names:
        return []
    text = (
        f"The failures do not even show the direction of the effect of {listed(names)}, so life at an untested stress "
        "may have no lower bound. Fix those coefficients at values known from earlier tests."
    )
    return [grave("undetermined", text)]


def _backwards(formula: Formula, peak: Peak) -> list[Caveat]:
    """Return a caveat for each stress with which life rises."""
    caveats = []
    for column, value in zip(formula.location.columns, formula.split(peak.values).location, strict=True):
        if column.owner and column.harmful_sign * value < 0:
            where = f"for {column.parameter.level}" if column.parameter.level else "in these data"
            text = f"Life rises with “{column.owner.name}” {where}, which is not what a stress does."
            caveats.append(grave("life_rises_with_stress", text))
    return caveats


def _rests_on_survivors(formula: Formula, peak: Peak, rows: Rows) -> bool:
    """Return whether the levels that had failures are too few to set the free coefficients."""
    has_failed = formula.failures(rows) > 0
    is_free = np.array(formula.split(peak.stderr).location) != 0
    matrix = formula.location.design(formula.at_levels).matrix
    return not has_failed.all() and whitening(matrix[has_failed][:, is_free]) is None

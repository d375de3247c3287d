"""The cases in which no estimate exists, each with what to do instead."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import scipy

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.rows import Rows
from lifetest_core.errors import DataError, LifeTestError, NoEstimateError, check_positive, check_share
from lifetest_core.fitting.likelihood import Tally
from lifetest_core.jets import Values, plain
from lifetest_core.laws.base import Law, Parameter, Rough
from lifetest_core.models.hazards import Hazards
from lifetest_core.text import listed, number

SIMPLER = "Use the exponential law, or fix the shape at a value known from earlier tests"


def zero_failure_scale(data: LifeData, level: float = 0.95, shape: float = 1.0) -> float:
    """Return the lower bound on the Weibull scale, or with shape 1 on the mean life, when nothing has failed.

    It is (Σ t^shape / −ln(1 − level))^(1/shape).
    """
    if data.n_failures:
        raise LifeTestError("This bound is for tests with no failure. These data have failures, so fit a distribution.")
    shape = check_positive("The shape", shape)
    top = data.oldest or 1.0
    used = data.counts @ ((data.lower / top) ** shape - (data.entry / top) ** shape)
    return float(top * (used / -np.log1p(-check_share("The level", level))) ** (1 / shape))


def no_failures(data: LifeData, shape: float | None) -> NoEstimateError:
    """Return the error for a test in which nothing failed."""
    bound = f"With a constant failure rate, the mean life is at least {number(zero_failure_scale(data))}"
    if shape:
        bound = f"With Weibull shape {shape:g}, the scale is at least {number(zero_failure_scale(data, shape=shape))}"
    return NoEstimateError(
        f"There are no failures, so no estimate exists, only a lower bound. {bound} at 95% confidence. "
        "zero_failure_bound gives the bound at another level or for an assumed Weibull shape.",
        code="no_failures",
    )


def check_ages(law: Law, rows: Rows) -> None:
    """Raise where the ages are impossible under the law, or no unit is known to have survived any time."""
    if not law.finite_at_zero and np.any(rows.failed.age == 0):
        raise DataError(
            f"A unit failed at age 0, which the {law.label} distribution does not allow. Leave out units that were "
            "dead on "
            "arrival, enter them as failed between 0 and the first inspection, or use the exponential distribution."
        )
    if not rows.oldest:
        raise NoEstimateError(
            "Every age is 0, so the units had no time on test. Check the time column.", code="no_time_on_test"
        )
    survived = sum(group[0] @ group.weight for group in (rows.failed, rows.running, rows.intervals))
    if rows.intervals.weight.size and survived <= rows.entered.age @ rows.entered.weight * (1 + 1e-12):
        raise NoEstimateError(
            "Every unit failed in its first interval, so the data give only a lower bound on the failure rate: at "
            f"least {number(_least_rate(rows))} at 95% confidence, if it is constant. Inspect sooner in the next test.",
            code="failed_before_first_look",
        )


def check_spread(law: Law, rows: Rows) -> None:
    """Raise where failure at one single age explains every row."""
    if rows.has_common_age():
        cause = "One age separates the units found failed from those found working"
        if not rows.intervals.weight.size:
            cause = "All failures are at one age, with nothing running beyond it"
        raise NoEstimateError(
            f"{cause}, so the {law.label} distribution has no finite shape or spread. {SIMPLER}.", code="no_shape"
        )


def _least_rate(rows: Rows) -> float:
    widths = rows.intervals.upper - rows.intervals.lower

    def excess(log_rate: float) -> float:
        return float(rows.intervals.weight @ np.log(-np.expm1(-np.exp(log_rate) * widths)) - np.log(0.05))

    return float(np.exp(scipy.optimize.brentq(excess, -np.log(widths.max()) - 5, -np.log(widths.min()) + 5)))


def check_conditions(model: Hazards, rows: Rows, fixed: Mapping[str, float], *, each_must_fail: bool) -> None:
    """Raise where a condition with a free parameter had no time, or no failure though it needs one."""
    tally = Tally.of_rows(rows, model.schedule, model.phases)
    for c in sorted({p.condition for p in model.parameters if p.name not in fixed and p.condition is not None}):
        failed = tally.events[c, 0] > 0 or tally.spans[c].any()
        if not failed and not tally.exposure[c, 0]:
            raise NoEstimateError(
                f"No unit spent any time in condition {c + 1}, so nothing can be estimated there. Check that the "
                "schedule is in the data's time unit, or fit without it.",
                code="condition_without_time",
            )
        if not tally.exposure[c, 0]:
            raise NoEstimateError(
                f"No unit is known to have survived any time in condition {c + 1}, so the data give at most a lower "
                "bound on its failure rate. Inspect more often, or fit without the schedule.",
                code="rate_unbounded",
            )
        if not failed and each_must_fail:
            raise NoEstimateError(
                f"There are no failures in condition {c + 1}, so the {model.law.label} distribution has no "
                "estimate there. "
                "The exponential distribution gives a rate of 0 with an upper bound.",
                code="condition_without_failures",
            )


def ran_away(model: Hazards, values: Values, loose: Sequence[Parameter], rough: Rough, remedy: str) -> NoEstimateError:
    """Return the error for a fit that found no maximum. The `loose` parameters had not settled."""
    law = model.law
    conditions = sorted({p.condition for p in loose if p.condition is not None})
    plain_values = [plain(value) for value in values]
    reasons = {c: law.edge(model.of_condition(plain_values, c), rough) if law.edge else None for c in conditions or [0]}
    named = [c for c in conditions if reasons[c]] or conditions
    place = f" in condition {listed(c + 1 for c in named)}" if named else ""
    reason = next(filter(None, reasons.values()), None)
    if reason is None:
        reason = (
            f"the data do not pin down {listed(p.name for p in loose) or 'its parameters'}, and the likelihood stays "
            f"level or keeps rising towards the edge of their range. {remedy}"
        )
    return NoEstimateError(f"The {law.label} distribution has no estimate{place}: {reason}.", code="loose")

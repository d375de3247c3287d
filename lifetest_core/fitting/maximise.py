"""Finding the maximum of the likelihood."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import optimize

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.rows import Ages, Rows, Spans
from lifetest_core.errors import DataError, LifeTestError, NoEstimateError
from lifetest_core.fitting import existence
from lifetest_core.fitting.concave import solve_extreme_value
from lifetest_core.fitting.likelihood import Likelihood, Tally
from lifetest_core.fitting.newton import Climb, climb
from lifetest_core.fitting.peak import Peak, likelihood_for
from lifetest_core.fitting.spaces import AxisSpace, ConcaveSpace, ShiftedWeibullSpace, Space
from lifetest_core.jets import Array
from lifetest_core.laws.base import Domain, Rough
from lifetest_core.laws.standard import EXTREME_VALUE
from lifetest_core.models import Model, RateModel, build_model
from lifetest_core.text import number

_MANY_ROWS = 4000
"""With more rows, a thin slice of them is fitted first, which saves most of the passes over all."""


def maximise(model: Model, data: LifeData, fixed: Mapping[str, float]) -> Peak:
    """Return the maximum of the likelihood, or raise `NoEstimateError` with the reason that there is none."""
    if len(fixed) == len(model.parameters):
        raise LifeTestError("Every parameter is fixed, so there is nothing to fit. For a typed model use `model`.")
    if not data.n_failures:
        raise existence.no_failures(data, fixed.get("shape") if model.law.name == "weibull" else None)
    with np.errstate(all="ignore"):
        if _is_concave(model, fixed) and not data.has_intervals and not data.entry.any():
            failed = data.counts * data.failed
            if peak := _direct(model, data.lower, data.counts, failed):
                return replace(peak, build=lambda: likelihood_for(model, peak.space, Rows.of(data)))
        return _maximise_rows(model, Rows.of(data), fixed)


def condense(model: Model, rows: Rows, bins: int) -> Rows:
    """Return the rows condensed, where the model's hazard is smooth enough between few enough switches."""
    if model.schedule.count_parts(rows.oldest) > 4000:
        return rows
    breaks = model.schedule.switches(rows.oldest)
    if model.law.has_threshold:  # the likelihood changes fastest just past the first failure
        breaks = np.unique(rows.failed.age)[:bins]
    return rows.condensed(bins, breaks)


def _is_concave(model: Model, fixed: Mapping[str, float]) -> bool:
    return model.law.family is not None and not model.is_scheduled and not fixed


def _direct(model: Model, ages: Array, weights: Array, failed: Array) -> Peak | None:
    """Solve the Weibull and extreme-value laws in one dimension. Returns None where the general route must decide."""
    family = model.law.family
    if family is None or family.standard is not EXTREME_VALUE or not weights.all():
        return None
    u = np.log(ages) if family.on_log else ages.copy()
    top, failures = float(u.max()), float(failed.sum())
    u -= top
    mean = float(np.einsum("i,i", u, failed)) / failures
    if not -math.inf < mean < 0:
        return None
    u /= -mean
    theta, loglik, hessian = solve_extreme_value(u, weights, failures, -1.0)
    loglik -= failures * (math.log(-mean) + (mean + top if family.on_log else 0.0))
    space = ConcaveSpace(family, top, -mean)
    no_ages = Ages(ages[:0], ages[:0])

    def build() -> Likelihood:
        rows = Rows(Ages(ages, failed), Ages(ages, weights - failed), no_ages, Spans(ages[:0], ages[:0], ages[:0]))
        return likelihood_for(model, space, rows)

    return Peak(space, theta, loglik, hessian, build)


def _rough_look(rows: Rows) -> Rough:
    middle = (rows.found.lower + rows.found.upper) / 2
    ages = np.concatenate([rows.failed.age, middle, rows.running.age])
    failed = np.concatenate([rows.failed.weight, rows.found.weight, np.zeros(len(rows.running.age))])
    weights = np.concatenate([rows.failed.weight, rows.found.weight, rows.running.weight])
    exposure = float(weights @ ages - rows.entered.weight @ rows.entered.age) or rows.oldest
    mean, typical = exposure / failed.sum(), float(failed @ ages / failed.sum()) or rows.oldest
    # The lower ends join in with a small weight, so that wide intervals are not mistaken for sharp ages.
    ages = np.concatenate([ages, rows.found.upper])
    failed, weights = (np.concatenate([w, 0.1 * rows.found.weight]) for w in (failed, weights))
    keep = ages > 0
    if failed[keep].any() and (peak := _direct(build_model("weibull"), ages[keep], weights[keep], failed[keep])):
        shape, scale = peak.values
        if scale < 1e6 * mean:
            return Rough(mean, typical, shape, scale)
    return Rough(mean, typical, 1.0, mean)


def _thinned(rows: Rows) -> Rows:
    """Return about 1,000 rows of each kind, weighted to stand for all."""
    groups: list[Any] = []
    for group in rows.groups:
        few = [column[:: max(1, len(column) // 1000)] for column in group]
        few[-1] = few[-1] * (group.weight.sum() / few[-1].sum())
        groups.append(type(group)(*few))
    return Rows(*groups)


def _maximise_rows(model: Model, rows: Rows, fixed: Mapping[str, float]) -> Peak:
    existence.check_rows(model, rows, fixed)
    if model.law.has_threshold:
        return _with_threshold(model, rows, fixed)
    few = _thinned(rows) if rows.width > _MANY_ROWS else rows
    rough = _rough_look(few)
    space: Space
    if isinstance(model, RateModel):
        starts = [list(Tally.of_rows(rows, model.schedule).closed_form()[:, 0])]
    else:
        starts = [model.spread(guess) for guess in model.law.starts(rough)]
    if model.law.family and _is_concave(model, fixed):
        space = ConcaveSpace(model.law.family, *map(float, model.law.family.to_location_scale(starts[0])))
        # Late entry spoils the concavity. Otherwise one start is enough, with the others in reserve.
        attempts = [starts] if rows.entered.age.size else [starts[:1], starts[1:]]
    else:
        space = AxisSpace.around(model.parameters, starts[0], fixed, rough.typical)
        attempts = [starts]
    likelihood = likelihood_for(model, space, rows)
    for attempt in attempts:
        theta = space.theta(list(np.array(attempt, float).T))
        if few is not rows and not isinstance(model, RateModel):
            rehearsal = climb(likelihood_for(model, space, few), theta, tolerance=1e-3)
            if rehearsal.interior[best := _best(rehearsal)]:
                theta = rehearsal.theta[:, [best]]
        result = climb(likelihood, theta, tolerance=1e-13 * max(1.0, rows.width / 100), max_steps=200)
        if peak := _peak(likelihood, result):
            return peak
    best = _best(result)
    heading = np.abs(result.step[:, best]) / (1 + np.abs(result.theta[:, best]))
    if result.interior[best]:  # it stalled, and the flattest directions show where
        heading = np.diag(np.linalg.pinv(-result.hessian[..., best], rcond=0)) ** 2
    moving = iter(~(heading < 1e-4 * heading.max()) | isinstance(space, ConcaveSpace))
    running = np.array([name not in fixed and next(moving) for name in model.names])
    raise existence.ran_away(model, space.values(list(result.theta[:, best])), running, rough)


def _best(result: Climb) -> int:
    return int(np.argmax(result.value + 1e-7 * result.interior))


def _peak(likelihood: Likelihood, result: Climb) -> Peak | None:
    """Return the best point if it is a proper maximum that the data determine."""
    best = _best(result)
    theta, hessian = result.theta[:, best].copy(), result.hessian[..., best]
    if not result.interior[best]:
        return None
    scale = np.sqrt(-np.diag(hessian))
    if np.linalg.eigvalsh(-hessian / np.outer(scale, scale))[0] < 1e-11:
        return None
    folded = likelihood.space.folded
    theta[folded] = np.where(np.abs(theta * scale)[folded] < 1e-6, 0.0, np.abs(theta[folded]))
    peak = Peak(likelihood.space, theta, float(result.value[best]), hessian, lambda: likelihood)
    # Far along a valley that never ends, the climb stalls with a standard error of dozens of powers of e.
    size = 1 + np.abs(theta) if isinstance(likelihood.space, ConcaveSpace) else 1.0
    determined = np.all(np.sqrt(np.diag(peak.covariance)) < 30 * size)
    return peak if determined and np.all(np.isfinite(peak.values)) else None


def _shifted(rows: Rows, threshold: float) -> Rows:
    def past(ages: Ages, keep: Array) -> Ages:
        return Ages(ages.age[keep] - threshold, ages.weight[keep])

    lower, upper, weight = rows.found
    return Rows(
        past(rows.failed, rows.failed.age >= threshold),
        past(rows.running, rows.running.age > threshold),
        past(rows.entered, rows.entered.age > threshold),
        Spans(np.where(lower > 0, np.maximum(lower - threshold, 0.0), 0.0), upper - threshold, weight),
    )


def _with_threshold(model: Model, rows: Rows, fixed: Mapping[str, float]) -> Peak:
    """Profile the threshold on a grid, since its likelihood can have a spike at the first failure, then polish."""
    reaches_first = model.parameters[-1].domain is Domain.UP_TO_FIRST
    base = build_model("exponential" if reaches_first else "weibull")
    held = {name: value for name, value in fixed.items() if name != "threshold"}
    first = float(np.concatenate([rows.failed.age, rows.found.upper]).min())
    spread = float(np.concatenate([rows.failed.age, rows.found.upper]).std()) or rows.oldest
    few = condense(model, rows, 256) if rows.width > 2000 else rows

    def profile(threshold: float) -> tuple[float, Sequence[float]]:
        moved = _shifted(few, threshold)
        if len(held) == len(base.names):
            values = [held[name] for name in base.names]
            space = AxisSpace.around(base.parameters, values, {}, spread)
            return float(likelihood_for(base, space, moved).at(space.theta(values)[:, None])[0]), values
        peak = None
        if not held and not moved.found.weight.size and not moved.entered.age.size:
            ages, weights = (np.concatenate(pair) for pair in zip(moved.failed, moved.running, strict=True))
            peak = _direct(base, ages, weights, weights * (np.arange(len(ages)) < len(moved.failed.age)))
        try:
            peak = peak or _maximise_rows(base, moved, held)
        except NoEstimateError:
            return -np.inf, [np.nan] * len(base.names)
        return peak.loglik, peak.values

    if "threshold" in fixed:
        threshold = fixed["threshold"]
        if threshold > first or (threshold == first and not reaches_first):
            raise DataError(f"The threshold must lie before the first failure, at {number(first, 6)}. Lower it.")
    elif reaches_first and not rows.found.weight.size:
        threshold = first
    else:
        gaps = spread * np.exp(np.linspace(6, -12, 73))
        heights = np.array([profile(first - gap)[0] for gap in gaps])
        tops = 1 + np.flatnonzero((heights[1:-1] > heights[:-2] + 1e-9) & (heights[1:-1] > heights[2:] + 1e-9))
        tops = tops[heights[tops] > heights[0]]
        if reaches_first and first in rows.failed.age and heights[-1] >= heights.max():
            threshold = first
        elif len(tops):
            top = tops[np.argmax(heights[tops])]
            bounds, options = (gaps[top + 1], gaps[top - 1]), {"xatol": 1e-10 * gaps[top]}
            gap = optimize.minimize_scalar(lambda x: -profile(first - x)[0], bounds=bounds, options=options).x
            threshold = first - gap * (1 - 1e-7)  # if the top is a kink, stay on its smooth side
        else:
            raise _no_threshold(model, rising_to_first=heights[-1] > heights[-2] and heights[0] <= heights[1])
    start = [*profile(threshold)[1], threshold]
    space: Space = AxisSpace.around(model.parameters, start, fixed, spread, first)
    if not reaches_first and not fixed:
        space = ShiftedWeibullSpace(first, spread)
    likelihood, theta = likelihood_for(model, space, rows), space.theta(start)[:, None]
    result = climb(likelihood, theta, tolerance=1e-13)
    if reaches_first and not result.interior[0]:
        _, value, _, hessian = likelihood(theta, np.zeros(1, np.intp))
        result = replace(
            result, theta=theta, value=value, hessian=hessian, interior=np.diag(hessian[..., 0]).max(keepdims=True) < 0
        )
    if peak := _peak(likelihood, result):
        return replace(peak, kinked=reaches_first)
    raise _no_threshold(model, rising_to_first=False)


def _no_threshold(model: Model, *, rising_to_first: bool) -> NoEstimateError:
    trend = (
        "rises all the way as the threshold nears the first failure"
        if rising_to_first
        else "is level, or keeps rising as the threshold falls"
    )
    return NoEstimateError(
        f"The law '{model.law.label}' has no estimate: the likelihood {trend}, with no interior maximum. "
        "Use the law without a guarantee time, or fix the threshold at a known value."
    )

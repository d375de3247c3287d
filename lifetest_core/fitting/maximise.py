"""Finding the maximum of the likelihood. The model says where to start, on which coordinates, and what went wrong."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.rows import Rows
from lifetest_core.errors import LifeTestError, NoEstimateError
from lifetest_core.fitting.likelihood import Likelihood
from lifetest_core.fitting.newton import Climb, climb, holding
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.rough import rough_look
from lifetest_core.fitting.spaces import Space
from lifetest_core.jets import Array, Values
from lifetest_core.laws.base import Parameter, Rough

_MANY_ROWS = 4000
"""With more rows, a thin slice of them is fitted first, which saves most of the passes over all."""
_VERY_MANY_ROWS = 100_000
"""With more still, a second, thicker slice is fitted between the two."""
_NO_LOSS = 1e-6
"""A smaller difference in log-likelihood is rounding."""
_LEVEL = 1e-10
"""Along a ridge that is truly level, the log-likelihood changes by less than this."""
_A_CLEAR_DROP = 0.01
"""Far above rounding, and near enough to an edge that a level ridge from there has not yet ended."""
_SINGULAR = 1e-11
"""With a smaller eigenvalue of the information's correlation matrix, only rounding tells two parameters apart."""
_ENDLESS_ERROR = 30
"""Far along a valley that never ends, the climb stalls with a standard error of dozens of powers of e."""


class Solvable(Protocol):
    """A model that can be climbed: it has a likelihood, starts, and a reason for each way of having no maximum."""

    @property
    def parameters(self) -> tuple[Parameter, ...]: ...
    @property
    def codes(self) -> Array | None: ...
    def no_failures(self, data: LifeData, fixed: Mapping[str, float]) -> NoEstimateError: ...
    def fast_path(self, data: LifeData, fixed: Mapping[str, float]) -> Peak | None: ...
    def check(self, rows: Rows, fixed: Mapping[str, float]) -> None: ...
    def solve(self, rows: Rows, fixed: Mapping[str, float]) -> Peak: ...
    def starts(self, rows: Rows, rough: Rough) -> list[Values]: ...
    def space(self, start: Values, fixed: Mapping[str, float], rough: Rough) -> Space: ...
    def likelihood(self, space: Space, rows: Rows) -> Likelihood: ...
    def condensed(self, rows: Rows, bins: int) -> Rows: ...
    def ran_away(self, values: Values, loose: Sequence[Parameter], rough: Rough) -> NoEstimateError: ...


def maximise(model: Solvable, data: LifeData, fixed: Mapping[str, float]) -> Peak:
    """Return the maximum of the likelihood, or raise `NoEstimateError` with the reason that there is none."""
    if len(fixed) == len(model.parameters):
        raise LifeTestError("Every parameter is fixed, so there is nothing to fit. For a typed model use `model`.")
    if not data.n_failures:
        raise model.no_failures(data, fixed)
    with np.errstate(all="ignore"):
        if peak := model.fast_path(data, fixed):
            return peak
        rows = Rows.of(data, model.codes)
        model.check(rows, fixed)
        return model.solve(rows, fixed)


def _smaller_samples(model: Solvable, rows: Rows, few: Rows, *, is_concave: bool) -> Iterator[Rows]:
    """Yield ever better stand-ins for many rows. Each one's peak saves passes over the next."""
    yield few
    if rows.width > _VERY_MANY_ROWS:
        can_condense = not (
            is_concave or rows.intervals.weight.size or rows.codes
        )  # where a pass costs more than a sort
        yield model.condensed(rows, _MANY_ROWS // 4) if can_condense else rows.thinned(_VERY_MANY_ROWS // 4)


def climb_from_starts(
    model: Solvable,
    rows: Rows,
    fixed: Mapping[str, float],
    starts: list[Values] | None = None,
    space: Space | None = None,
) -> Peak:
    """Return the highest proper maximum that Newton's method reaches. The starts and the space are the model's own,
    unless they are given."""
    few = rows.thinned(_MANY_ROWS // 4) if rows.width > _MANY_ROWS else rows
    rough = rough_look(few)
    starts = starts or model.starts(rows, rough)
    space = space or model.space(starts[0], fixed, rough)
    likelihood = model.likelihood(space, rows)
    # Where there can be only one maximum, one start is enough, with the others in reserve.
    for attempt in filter(None, [starts[:1], starts[1:]] if likelihood.is_concave else [starts]):
        theta = space.theta(list(np.array(attempt, float).T))
        for fewer in (
            _smaller_samples(model, rows, few, is_concave=likelihood.is_concave)
            if likelihood.width > _MANY_ROWS
            else ()
        ):
            on_fewer = climb(model.likelihood(space, fewer), theta, tolerance=1e-3)
            if on_fewer.interior[on_fewer.best]:
                theta = on_fewer.theta[:, [on_fewer.best]]
        result = climb(likelihood, theta, tolerance=1e-13 * max(1.0, rows.width / 100), max_steps=200)
        if peak := proper_peak(likelihood, result) or _peak_on_a_flat_edge(likelihood, result):
            return peak
    free = [p for p in model.parameters if p.name not in fixed]
    loose = [p for p, moving in zip(free, _still_moving(result), strict=True) if moving or not space.is_in_order]
    raise model.ran_away(space.values(list(result.theta[:, result.best])), loose, rough)


def proper_peak(likelihood: Likelihood, result: Climb) -> Peak | None:
    """Return the best point of a climb if it is a proper maximum that the data determine."""
    best = result.best
    space = likelihood.space
    theta = result.theta[:, best].copy()
    hessian = result.hessian[..., best]
    if not result.interior[best]:
        return None
    scale = np.sqrt(-np.diag(hessian))
    if np.linalg.eigvalsh(-hessian / np.outer(scale, scale))[0] < _SINGULAR:
        return None
    on_edge = np.abs(theta * scale) < 1e-6  # within a millionth of a standard error
    theta[space.folded] = np.where(on_edge, 0.0, np.abs(theta))[space.folded]
    peak = Peak(space, theta, float(result.value[best]), hessian, lambda: likelihood)
    size = 1.0 if space.is_logarithmic else 1 + np.abs(theta)
    determined = np.all(np.sqrt(np.diag(peak.covariance)) < _ENDLESS_ERROR * size)
    return peak if determined and np.all(np.isfinite(peak.values)) else None


def _peak_on_a_flat_edge(likelihood: Likelihood, result: Climb) -> Peak | None:
    """Return a maximum at which a parameter is 0, and from which the likelihood falls too slowly to have a curvature.

    That is so for a rate of wear that only units with no failure bear on, where the shape is large.
    """
    best = result.best
    flat = list[int]()
    if not result.settled[best]:
        return None
    theta = result.theta[:, [best]]
    on_edge = None
    for axis in likelihood.space.folded:
        start = theta.copy()
        start[axis] = 0.0
        held = climb(holding(likelihood, [*flat, axis]), start, tolerance=1e-13)
        if held.value[0] > result.value[best] - _NO_LOSS:
            flat = [*flat, axis]
            theta = held.theta
            on_edge = held
    if on_edge is None:
        return None
    hessian = on_edge.hessian.copy()
    steps = np.geomspace(1e-3, 1e2, 100)
    for axis in flat:  # the curvature of the parabola that has dropped by a half where the likelihood has
        drops = on_edge.value[0] - likelihood.at(on_edge.theta + np.outer(np.arange(len(theta)) == axis, steps))
        if not np.any(drops > 0.5) or np.any(drops < -_NO_LOSS):
            return None
        nudged = on_edge.theta.copy()
        nudged[axis] = steps[np.argmax(drops > _A_CLEAR_DROP)]
        if climb(holding(likelihood, [axis]), nudged, tolerance=1e-13).value[0] > on_edge.value[0] - _LEVEL:
            return None  # the other parameters make up for it, so this edge is only one end of a level ridge
        hessian[axis, axis] = -1 / steps[np.argmax(drops > 0.5)] ** 2
    return proper_peak(likelihood, replace(on_edge, hessian=hessian))


def _still_moving(result: Climb) -> Array:
    """Return which coordinates had not settled when a climb found no maximum."""
    best = result.best
    heading = np.abs(result.step[:, best]) / (1 + np.abs(result.theta[:, best]))
    if result.interior[best]:  # it stalled, and the flattest directions show where
        heading = np.diag(np.linalg.pinv(-result.hessian[..., best], rcond=0)) ** 2
    return ~(heading < 1e-4 * heading.max())

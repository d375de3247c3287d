"""Calibrated bounds: the signed root is compared with its own simulated law, not with the normal one.

The test is simulated at the fit constrained to the bound. At the unconstrained fit the lower bounds stay too hopeful.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from lifetest_core import work
from lifetest_core.fitting.likelihood import Likelihood
from lifetest_core.fitting.newton import climb
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.quantity import Quantity
from lifetest_core.fitting.spaces import columns
from lifetest_core.inference.bounds.profile import constrained_fit, point_values
from lifetest_core.inference.bounds.ridges import Region
from lifetest_core.inference.bounds.search import Ends
from lifetest_core.jets import Array, plain

SEED = 1960
RESAMPLES = 4096
_LEAST_TAIL = 0.0025
"""Smaller tails would need too many resamples, so they take this one's stretch of the critical value."""
_TOLERANCE = 1e-3
"""A refit with this little left to gain is done: the last step is allowed for, so its root has three decimals."""
_LEAST_IN_THE_TAIL = 5
"""With fewer runs beyond it, a critical value is only noise."""
_ROUNDS = 4
"""The bound is moved and simulated anew up to so many times."""
_SETTLED = 0.08
"""A critical value that changes by less is settled: this is about twice the noise of a 2.5% tail in 4,096 runs."""
_FIRST_LOOK = 256
"""Near an edge the refits are slow, so this many runs place the bound."""
_SECOND_LOOK = 2048
"""So many more are then simulated there."""
_CLEARLY_SMALLER = 0.4
"""They are spared if the first put the critical value this far below the normal law's: over twice their noise."""


@dataclass(frozen=True)
class Resampler:
    """`draw(values, size)` simulates the test, and returns the likelihood of the runs that may have an estimate and
    their number. `pivotal` marks a design in which the signed root of a linear quantity has one law for all values."""

    draw: Callable[[list[float], int], tuple[Likelihood, int]]
    pivotal: bool = False
    is_near_edge: bool = False
    """Whether the data allow a cost of 0 or a share of 1. The signed root's law then changes quickly with the true
    values, so a critical value that is found at one point is never taken nearer 0 than the normal law's."""


def signed_roots(
    peak: Peak, quantity: Quantity, psi: float, at: float, theta: Array, likelihood: Likelihood, count: int
) -> Array:
    """Return the signed root at `psi` of each sample in a batch, fitted from `theta`: NaN where it has no estimate."""
    target = np.full(count, psi)
    case = np.full(count, at)
    start = np.repeat(theta[:, None], count, axis=1)
    held = constrained_fit(peak, likelihood, quantity, target, case, start, _TOLERANCE, max_steps=30)
    start = likelihood.guess(theta, count) if peak.space.folded else np.where(held.interior, held.theta, theta[:, None])
    if not likelihood.is_concave:
        start = peak.off_the_edge(np.where(held.interior, held.theta, start))
    free = climb(likelihood, start, tolerance=_TOLERANCE, max_steps=40)
    sign = np.sign(np.ravel(plain(quantity.residual(columns(peak.space, free.theta), target[:, None], case[:, None]))))
    roots = np.nan_to_num(sign) * np.sqrt(2 * np.maximum(free.value - held.value, 0.0))
    return np.where(free.settled & held.settled, roots, np.nan)


def _simulated_roots(
    peak: Peak, resampler: Resampler, quantity: Quantity, psi: float, at: float, theta: Array, size: int
) -> Array:
    likelihood, count = resampler.draw([plain(value) for value in peak.space.values(list(theta))], size)
    roots = signed_roots(peak, quantity, psi, at, theta, likelihood, count) if count else np.zeros(0)
    return roots[~np.isnan(roots)]


def calibrated_values(
    region: Region, resampler: Resampler, quantity: Quantity, at: Array, sign: Array, tail: float, ends: Ends
) -> Array:
    """Return the calibrated critical value for each entry of `at`: of a lower bound on ψ where `sign` is 1.

    `ends` are the bounds at the normal law's. It is NaN where too few runs had an estimate.
    """
    peak = region.peak
    normal = -special.ndtri(tail)
    if tail < _LEAST_TAIL:
        least = -special.ndtri(_LEAST_TAIL)
        nearer = region.bounds(quantity, at, sign * least)
        return normal / least * calibrated_values(region, resampler, quantity, at, sign, _LEAST_TAIL, nearer)
    if resampler.is_near_edge:
        return _near_an_edge(region, resampler, quantity, at, sign, tail, ends)
    critical = sign * normal
    size = max(RESAMPLES, round(40 / tail))
    if resampler.pivotal and quantity.linear:
        for case in np.unique(at):
            psi = point_values(peak, quantity, peak.theta[:, None], np.array([case]))[0]
            roots = _simulated_roots(peak, resampler, quantity, psi, case, peak.theta, size)
            critical[at == case] = np.quantile(roots, np.where(sign[at == case] > 0, 1 - tail, tail))
        return critical
    active = np.arange(len(at))
    for number in work.stages(range(_ROUNDS)):
        if number:
            ends = region.bounds(quantity, at[active], critical[active])
        change = np.zeros(len(active))
        for j in work.stages(np.flatnonzero(ends.has_fit).tolist()):
            i = active[j]
            roots = _simulated_roots(peak, resampler, quantity, ends.psi[j], at[i], ends.theta[:, j], size)
            if len(roots) * tail >= _LEAST_IN_THE_TAIL:
                # Working on the tail's share, not its quantile, also copes with counts, whose roots take few values.
                beyond = np.count_nonzero(sign[i] * (roots - critical[i]) >= -1e-3)
                change[j] = normal + special.ndtri((beyond + 0.5) / (len(roots) + 1))
            elif not number:
                change[j] = np.nan
        critical[active] += sign[active] * change
        active = active[np.abs(change) > _SETTLED]
        if not len(active):
            break
    return critical


def _near_an_edge(
    region: Region, resampler: Resampler, quantity: Quantity, at: Array, sign: Array, tail: float, ends: Ends
) -> Array:
    """Return the tail's quantile of the simulated roots, but never one nearer 0 than the normal law's."""
    normal = -special.ndtri(tail)
    sizes = np.full(len(at), -special.ndtri(tail))
    active = np.flatnonzero(ends.has_fit)
    ends = ends.only(active)
    for runs in work.stages([_FIRST_LOOK, _SECOND_LOOK]):
        if runs == _SECOND_LOOK:
            active = active[~(sizes[active] < normal - _CLEARLY_SMALLER)]
            if not len(active):
                break
            ends = region.bounds(quantity, at[active], sign[active] * np.fmax(sizes[active], normal))
        for j in work.stages(np.flatnonzero(ends.has_fit).tolist()):
            i = active[j]
            size = round(runs * max(1.0, 0.025 / tail))
            roots = _simulated_roots(region.peak, resampler, quantity, ends.psi[j], at[i], ends.theta[:, j], size)
            is_enough = len(roots) * tail >= _LEAST_IN_THE_TAIL
            sizes[i] = np.quantile(sign[i] * roots, 1 - tail) if is_enough else np.nan
    return sign * np.maximum(sizes, normal)

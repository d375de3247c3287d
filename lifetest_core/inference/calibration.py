"""Calibrated bounds: the signed root is compared with its own simulated law, not with the normal one.

The test is simulated at the fit constrained to the bound. At the unconstrained fit the lower bounds stay too hopeful.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from lifetest_core.fitting.likelihood import Likelihood
from lifetest_core.fitting.newton import climb
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.quantity import Quantity
from lifetest_core.fitting.spaces import columns
from lifetest_core.inference.profile import constrained_fit, point_values
from lifetest_core.inference.ridges import Region
from lifetest_core.inference.search import Outcome
from lifetest_core.jets import Array

SEED = 1960
RESAMPLES = 4096
_LEAST_TAIL = 0.0025
"""Smaller tails would need too many resamples, so they take this one's stretch of the critical value."""
_ROUNDS, _SETTLED = 4, 0.08
"""The bound is moved and simulated anew, up to so many times, until its critical value changes by less than this: about
twice the noise of a 2.5% tail in 4,096 runs."""


@dataclass(frozen=True)
class Resampler:
    """`draw(values, size)` simulates the test, and returns the likelihood of the runs that may have an estimate and
    their number. `pivotal` marks a design in which the signed root of a linear quantity has one law for all values."""

    draw: Callable[[list[float], int], tuple[Likelihood, int]]
    pivotal: bool = False
    is_quick: bool = True
    """Whether the refits are quick enough for calibration to be the default."""


def signed_roots(
    peak: Peak, quantity: Quantity, psi: float, at: float, theta: Array, likelihood: Likelihood, count: int
) -> Array:
    """Return the signed root at `psi` of each sample in a batch, fitted from `theta`: NaN where it has no estimate."""
    target, case = np.full(count, psi), np.full(count, at)
    held = constrained_fit(peak, likelihood, quantity, target, case, np.repeat(theta[:, None], count, axis=1), 1e-4)
    start = likelihood.guess(theta, count) if peak.space.folded else np.where(held.interior, held.theta, theta[:, None])
    free = climb(likelihood, start, tolerance=1e-4, max_steps=40)
    sign = np.sign(np.ravel(quantity.residual(columns(peak.space, free.theta), target[:, None], case[:, None])))
    roots = np.nan_to_num(sign) * np.sqrt(2 * np.maximum(free.value - held.value, 0.0))
    return np.where(free.settled & held.settled, roots, np.nan)


def _simulated_roots(
    peak: Peak, resampler: Resampler, quantity: Quantity, psi: float, at: float, theta: Array, tail: float
) -> Array:
    likelihood, count = resampler.draw(peak.space.values(list(theta)), max(RESAMPLES, round(40 / tail)))
    roots = signed_roots(peak, quantity, psi, at, theta, likelihood, count) if count else np.zeros(0)
    return roots[~np.isnan(roots)]


def calibrated_values(
    region: Region, resampler: Resampler, quantity: Quantity, at: Array, sign: Array, tail: float
) -> Array:
    """Return the calibrated critical value for each entry of `at`: of a lower bound on ψ where `sign` is 1."""
    if tail < _LEAST_TAIL:
        stretch = special.ndtri(tail) / special.ndtri(_LEAST_TAIL)
        return stretch * calibrated_values(region, resampler, quantity, at, sign, _LEAST_TAIL)
    peak, normal = region.peak, -special.ndtri(tail)
    critical = sign * normal
    if resampler.pivotal and quantity.linear:
        for case in np.unique(at):
            psi = point_values(peak, quantity, peak.theta[:, None], np.array([case]))[0]
            roots = _simulated_roots(peak, resampler, quantity, psi, case, peak.theta, tail)
            critical[at == case] = np.quantile(roots, np.where(sign[at == case] > 0, 1 - tail, tail))
        return critical
    active = np.arange(len(at))
    for _ in range(_ROUNDS):
        ends = region.bounds(quantity, at[active], critical[active])
        psi, theta = ends.psi, ends.theta
        change = np.zeros(len(active))
        for j, i in enumerate(active):
            if ends.outcome[j] != Outcome.FOUND or np.isnan(theta[0, j]):
                continue
            roots = _simulated_roots(peak, resampler, quantity, psi[j], at[i], theta[:, j], tail)
            if len(roots) * tail >= 5:
                # Working on the tail's share, not its quantile, also copes with counts, whose roots take few values.
                beyond = np.count_nonzero(sign[i] * (roots - critical[i]) >= -1e-3)
                change[j] = normal + special.ndtri((beyond + 0.5) / (len(roots) + 1))
        critical[active] += sign[active] * change
        active = active[np.abs(change) > _SETTLED]
        if not len(active):
            break
    return critical

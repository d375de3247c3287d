"""Fits on or near the edge of a parameter's range, such as no wear while off, no switch damage, or a share of 1.

There the signed root is not normal however many units fail, so the bounds are calibrated. A large test is too slow to
simulate unit by unit, and need not be: its likelihood is a parabola, cut off at the edges (Self and Liang, 1987).
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import scipy

from lifetest_core.fitting.likelihood import Likelihood
from lifetest_core.fitting.newton import climb, holding
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.spaces import Space
from lifetest_core.inference.bounds.adjustment import Draws
from lifetest_core.inference.bounds.calibration import SEED, Resampler
from lifetest_core.jets import Array, Number, unpack, variables

_NEAR = 3.0
"""An edge within this signed root of the peak can shape a 95% bound. Further off, r* does as well at far less cost."""


def is_near_an_edge(peak: Peak) -> bool:
    """Return whether the likelihood is nearly as high with some parameter on the edge of its range."""
    for axis in peak.space.folded:
        start = peak.theta[:, None].copy()
        start[axis] = 0.0
        on_edge = climb(holding(peak.likelihood, [axis]), start, tolerance=1e-3, max_steps=30)
        if on_edge.value[0] > peak.loglik - _NEAR**2 / 2:
            return True
    return False


def _unfolded(space: Space, theta: Sequence[Number]) -> list[Number]:
    """Return the coordinates with each squared one squared, so that it is in proportion to its parameter."""
    return [x * x if axis in space.folded else x for axis, x in enumerate(theta)]


class _Parabolas(Likelihood):
    """A batch of log-likelihoods −|root·u − centre|²/2, on the unfolded coordinates u."""

    width = 1

    def __init__(self, space: Space, root: Array, centres: Array) -> None:
        self.space = space
        self._root = root
        self._centres = centres

    def derivatives(self, theta: Array, members: Array) -> tuple[Array, Array, Array]:
        unfolded = _unfolded(self.space, variables(list(theta)))
        misses = [
            sum(x * weight for x, weight in zip(unfolded, row, strict=True)) - centre[members]
            for row, centre in zip(self._root, self._centres, strict=True)
        ]
        return unpack(sum(miss * miss for miss in misses) * -0.5, *theta.shape)


def large_test_resampler(peak: Peak, draws: Draws) -> Resampler:
    """Return the resampler of a large test. Its information is the variance of the scores of `draws`."""
    space = peak.space
    near_peak = peak.off_the_edge(peak.theta[:, None])[:, 0]
    scores = draws.centred(near_peak)[1]
    scores[space.folded] /= 2 * near_peak[space.folded, None]
    _, sizes, axes = np.linalg.svd((scores * np.sqrt(draws.weights)).T, full_matrices=False)
    root = sizes[:, None] * axes

    def draw(values: list[float], size: int) -> tuple[Likelihood, int]:
        truth = np.array(_unfolded(space, list(space.theta(values))))
        normal = scipy.stats.qmc.MultivariateNormalQMC(np.zeros(len(root)), seed=SEED)
        noise = normal.random(2 ** (size - 1).bit_length()).T
        return _Parabolas(space, root, (root @ truth)[:, None] + noise), noise.shape[1]

    return Resampler(draw, is_near_edge=True)

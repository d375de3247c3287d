"""A likelihood that has no maximum, because the life at some levels can grow without end at no cost.

That happens to a group with no failure, or when only the highest stress had failures. Some estimates are then infinite,
and still have a bound on one side (Silvapulle and Burridge, 1986).
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
import scipy

from lifetest_core.fitting.likelihood import Likelihood
from lifetest_core.fitting.newton import Climb
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.quantity import Quantity
from lifetest_core.fitting.spaces import columns
from lifetest_core.jets import Array, plain
from lifetest_core.lazy import lazy

_START_DROP = 0.5
"""Searches for bounds set out from this far below the supremum, where the likelihood has a slope to follow."""
_MOVES = 1e-7
"""A quantity that changes by more than this share along a ray has no finite limit."""
_LONG_STEPS = (10, 30, 100, 300)
"""A ray changes ln life by at most 1 at a tested level, so these reach to the limits of floating point."""
_MOVES_LATER = 1e-3
"""Over those steps rounding grows, so only a larger change shows that a quantity moves."""
_TRIES_A_DIMENSION = 12


def rays(design: Array, survived: Array, failed: Array) -> Array:
    """Return, as columns, the edges of the cone of changes to the coefficients that cost no likelihood.

    Life cannot fall at a level where a unit `survived` for a time, nor rise at one where a unit `failed`.
    """
    pinned = design[survived & failed]
    curvature, axes = np.linalg.eigh(pinned.T @ pinned)
    free = axes[:, curvature <= 1e-11 * max(curvature[-1], 1.0)]
    if not free.size:
        return free
    limits = np.concatenate([design[survived & ~failed], -design[failed & ~survived]]) @ free
    rng = np.random.default_rng(0)
    edges = []
    for _ in range(1 if free.shape[1] == 1 else _TRIES_A_DIMENSION * free.shape[1]):
        corner = scipy.optimize.linprog(
            rng.standard_normal(free.shape[1]), -limits, np.zeros(len(limits)), limits.sum(0)[None], [1.0], (None, None)
        )
        if not corner.success:
            break
        edges.append(free @ corner.x / (limits @ corner.x).max())
    if not edges:
        return free[:, :0]
    _, distinct = np.unique(np.round(edges, 7) + 0.0, axis=0, return_index=True)
    return np.array(edges)[distinct].T


@dataclass(frozen=True)
class Supremum(Peak):
    """`loglik` is the supremum, reached within rounding at `far`, and `theta` is a point a little below it."""

    far: Array = field(default_factory=lambda: np.zeros(0))
    ways: Array = field(default_factory=lambda: np.zeros((0, 0)))
    """The rays, in the solver's coordinates."""

    @classmethod
    def of(cls, likelihood: Likelihood, result: Climb, ways: Array) -> Supremum | None:
        """Return the supremum that a climb approached, or None if it was running away in another direction too."""
        far = result.theta[:, 0]
        loglik = float(result.value[0])
        way = ways.sum(axis=1)
        if not result.settled[0] or (abs(result.step[-1, 0]) > 1e-3 * (1 + abs(far[-1])) and not way[-1]):
            return None
        line = far[:, None] - way[:, None] * np.linspace(0, 1, 1000) ** 3 * 1000
        theta = line[:, np.argmax(~(likelihood.at(line) > loglik - _START_DROP))]
        hessian = likelihood(theta[:, None], np.zeros(1, np.intp))[3][..., 0]
        # Other rays may still be level there. Give them the curvature of one expected failure.
        level = scipy.linalg.orth(ways)
        hessian = hessian - level @ level.T / (way @ way) * (ways.shape[1] > 1)
        if not np.all(np.linalg.eigvalsh(hessian) < 0):
            return None
        return cls(likelihood.space, theta, loglik, hessian, lambda: likelihood, False, far, ways)

    @lazy
    def values(self) -> list[float]:
        """Parameter values at which the likelihood is within rounding of its supremum."""
        return [np.float64(plain(value)) for value in self.space.values(list(self.far))]

    @lazy
    def stderr(self) -> list[float]:
        """Each parameter's standard error. None is given: the usual theory does not hold here."""
        moved = self.space.values(list(self.far + 0.1))
        return [0.0 if value == other else np.nan for value, other in zip(self.values, moved, strict=True)]

    @property
    def is_reached(self) -> bool:
        """Whether some parameter values attain `loglik`."""
        return False

    def estimate(self, quantity: Quantity) -> Array:
        """Return the limits of a quantity: infinite where a ray moves it, and NaN where it could be anywhere.

        That is so where two rays move it both ways, and where one moves it only much further on: a rare failure mode
        may add no hazard in use at `far`, and all of it at another point that fits just as well.
        """
        steps = [length * self.ways for length in (1, *_LONG_STEPS)]
        points = np.column_stack([self.far, *(self.far[:, None] + step for step in steps)])
        at = np.tile(quantity.at, (points.shape[1], 1))
        psi = np.broadcast_to(plain(quantity.point(columns(self.space, points), at)), at.shape)
        near, further = np.split(np.nan_to_num((psi[1:] - psi[0]) / (1 + np.abs(psi[0]))), [self.ways.shape[1]])
        rises = (near > _MOVES).any(axis=0)
        falls = (near < -_MOVES).any(axis=0)
        moves_later = ~rises & ~falls & (np.abs(further) > _MOVES_LATER).any(axis=0)
        return np.select([(rises & falls) | moves_later, rises, falls], [np.nan, np.inf, -np.inf], psi[0])

    def may_move(self, parameter: int, way: int) -> bool:
        """Return whether a parameter can rise (`way` 1) or fall (−1) without end, at no cost."""
        moved = np.ravel(plain(columns(self.space, self.far[:, None] + self.ways)[parameter]))
        return bool(np.any(way * (moved - self.values[parameter]) > _MOVES * (1 + abs(self.values[parameter]))))

    def on(self, likelihood: Likelihood) -> Peak:
        """Return the same supremum on a likelihood that is nearly the same."""
        return replace(self, loglik=float(likelihood.at(self.far[:, None])[0]), build=lambda: likelihood)

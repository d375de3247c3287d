"""A maximum of a likelihood, with what is needed to explore around it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from lifetest_core.fitting.likelihood import Likelihood
from lifetest_core.fitting.quantity import Quantity
from lifetest_core.fitting.spaces import Space
from lifetest_core.jets import Array, plain, unpack, variables
from lifetest_core.lazy import lazy


@dataclass(frozen=True)
class Peak:
    """The maximum, in the solver's coordinates. `kinked` marks a likelihood that is not smooth everywhere."""

    space: Space
    theta: Array
    loglik: float
    hessian: Array
    build: Callable[[], Likelihood]
    kinked: bool = False
    of_causes: tuple[Peak, ...] = field(default=(), kw_only=True)
    """Where several causes of failure were first fitted one by one, each one's own peak."""

    @lazy
    def likelihood(self) -> Likelihood:
        """The likelihood, built when it is first needed."""
        return self.build()

    @lazy
    def values(self) -> list[float]:
        """The parameter values."""
        return [np.float64(plain(value)) for value in self.space.values(list(self.theta))]

    @lazy
    def covariance(self) -> Array:
        """The inverse of the observed information, in the solver's coordinates."""
        return np.linalg.inv(-self.hessian)

    @lazy
    def stderr(self) -> list[float]:
        """Each parameter's standard error: 0 where it is fixed, and NaN where it lies on the edge of its range."""
        errors = []
        for value in self.space.values(variables(list(self.theta))):
            _, gradient, hessian = unpack(value, len(self.theta), 1)
            slope = gradient[:, 0]
            size = np.abs(slope).max()
            if size:
                errors.append(float(size * np.sqrt((slope / size) @ self.covariance @ (slope / size))))
            else:
                errors.append(np.nan if hessian.any() else 0.0)
        return errors

    @property
    def is_on_edge(self) -> bool:
        """Whether any parameter is on the edge of its range."""
        return bool(np.isnan(self.stderr).any())

    @property
    def is_reached(self) -> bool:
        """Whether some parameter values attain `loglik`, so that every estimate is one of theirs."""
        return True

    def estimate(self, quantity: Quantity) -> Array:
        """Return a quantity's estimates, on its working scale."""
        return np.broadcast_to(np.ravel(plain(quantity.point(self.values, quantity.at))), len(quantity.at))

    def off_the_edge(self, theta: Array) -> Array:
        """Return points moved a little off the edge of their range, where Newton's method would see no slope."""
        folded = self.space.folded
        if not folded:
            return theta
        theta = theta.copy()
        theta[folded] = np.maximum(np.abs(theta[folded]), 0.2 * np.sqrt(np.diag(self.covariance))[folded, None])
        return theta

    def on(self, likelihood: Likelihood) -> Peak:
        """Return the same peak on a likelihood that is nearly the same."""
        loglik = float(likelihood.at(self.theta[:, None])[0])
        return Peak(self.space, self.theta, loglik, self.hessian, lambda: likelihood, self.kinked)

    def moved_to(self, likelihood: Likelihood) -> Peak:
        """Return the same peak on the coordinates of another likelihood."""
        theta = likelihood.space.theta(self.values)
        with np.errstate(all="ignore"):
            hessian = likelihood(theta[:, None], np.zeros(1, np.intp))[3][..., 0]
        return Peak(likelihood.space, theta, self.loglik, hessian, lambda: likelihood, self.kinked)

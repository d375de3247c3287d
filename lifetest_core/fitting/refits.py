"""Simulating a test again, and refitting every run at once. Bounds, forecasts, checks and tests all do it this way."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

from lifetest_core.data.rows import Rows
from lifetest_core.fitting.likelihood import Likelihood
from lifetest_core.fitting.newton import Climb, climb
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.protocols import Seed, Simulator
from lifetest_core.fitting.reruns import Rerun
from lifetest_core.fitting.spaces import Space
from lifetest_core.jets import Array, Values


class Refittable(Simulator, Protocol):
    """A model that can be simulated, and that gives the likelihood of a batch of runs."""

    def likelihood(self, space: Space, rows: Rows) -> Likelihood: ...


@dataclass(frozen=True)
class Runs:
    """Simulated runs of a test as one batch of rows, with their likelihood."""

    rows: Rows
    likelihood: Likelihood

    def __len__(self) -> int:
        return len(self.rows.failed.age) if self.rows.is_batch else 1

    def refit_from(self, theta: Array, *, tolerance: float = 1e-9, max_steps: int = 100) -> Climb:
        """Return each run's maximum, climbed to from one point."""
        return climb(self.likelihood, self.likelihood.guess(theta, len(self)), tolerance=tolerance, max_steps=max_steps)

    def refit_near(self, peak: Peak, *, tolerance: float, max_steps: int) -> Climb:
        """Return each run's maximum, for runs that were simulated at a peak."""
        start = peak.off_the_edge(self.likelihood.guess(peak.theta, len(self)))
        return climb(self.likelihood, start, tolerance=tolerance, max_steps=max_steps)


@dataclass(frozen=True)
class Repetition:
    """A test that can be run again under a model, and refitted on the coordinates `space` with `fixed` held."""

    model: Refittable
    rerun: Rerun
    space: Space
    fixed: Mapping[str, float] = field(default_factory=dict)

    def every_run(self, values: Values, size: int, seed: Seed) -> Runs:
        """Return `size` runs at some parameter values, whether they have an estimate or not."""
        return self._runs(self.rerun.draw(self.model, values, size, seed))

    def runs(self, values: Values, size: int, seed: int, *, least_failures: int = 0) -> Runs:
        """Return those of `size` runs that may have an estimate, and have enough failures."""
        rows = self.model.estimable(self.rerun.draw(self.model, values, size, seed), self.fixed)
        return self._runs(rows.take(rows.n_failures >= least_failures) if least_failures else rows)

    def _runs(self, rows: Rows) -> Runs:
        return Runs(rows, self.model.likelihood(self.space, rows))

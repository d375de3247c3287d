"""Destructive readings: each unit is measured once, so all share one line, and σ is the spread between the units."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np
from scipy import special

from lifetest_core.errors import NoEstimateError
from lifetest_core.fitting.likelihood import Likelihood
from lifetest_core.fitting.maximise import proper_peak
from lifetest_core.fitting.newton import climb
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.significance import ChiSquareTest
from lifetest_core.fitting.spaces import Axis, AxisSpace, Space
from lifetest_core.inference.bounds.adjustment import DRAWS, Adjuster, Draws
from lifetest_core.inference.bounds.intervals import Evidence
from lifetest_core.jets import Array, Number, Values, apply, total, where
from lifetest_core.laws.base import Domain
from lifetest_core.lazy import lazy
from lifetest_core.wear import checks
from lifetest_core.wear.model import WearModel
from lifetest_core.wear.sample import WearSample

_MOST_ADJUSTED = 500
"""With more readings than this, the plain likelihood ratio needs no correction."""


def _log_below(z: Array) -> tuple[Array, Array, Array]:
    """Return ln Φ(z) and its two derivatives."""
    value = special.log_ndtr(z)
    slope = np.exp(-z * z / 2 - value) / np.sqrt(2 * np.pi)
    return value, slope, -slope * (z + slope)


class _Regression(Likelihood):
    """The log-likelihood of a, b, σ and the coefficients, for one row of `y` or for a batch of simulated rows."""

    def __init__(self, space: Space, sample: WearSample, y: Array, is_censored: Array) -> None:
        self.space = space
        self.sample = sample
        self.y = y
        self.is_censored = is_censored
        self.width = y.shape[-1]

    def of_values(self, values: Values, members: Array) -> Number:
        """Return the log-likelihood at parameter values, as a column."""
        start, slope, sigma, *coefficients = values
        y, is_censored = (x[members] if x.ndim > 1 else x for x in (self.y, self.is_censored))
        clock = self.sample.path.sped(self.sample.clock, self.sample.stressed.log_speed(coefficients))
        z = (y - start - slope * clock) / sigma
        each = -z * z / 2 - np.log(np.sqrt(2 * np.pi) * sigma)
        if is_censored.any():
            each = where(is_censored, apply(-self.sample.orientation * z, _log_below), each)
        return total(each, np.ones(self.width))


@dataclass(frozen=True, eq=False)
class Destructive(WearModel):
    """The values of its `peak` are a, b, σ and the coefficients."""

    peak: Peak

    def variance_terms(self, weight: float) -> tuple[float, float, float]:
        """Return σ² alone."""
        return self.sigma**2, 0.0, 0.0

    @property
    def slope_deviate(self) -> float:
        """The slope over its standard error."""
        return float(self.mean[1] / self.peak.stderr[1])

    @lazy
    def residuals(self) -> Array:
        """Each y less the mean path. A censored one has the value that it is expected to have."""
        way = self.sample.orientation
        plain = self.sample.y - self.mean[0] - self.mean[1] * self.clock
        expected = way * self.sigma * _log_below(-way * plain / self.sigma)[1]
        return np.where(self.sample.readings.is_censored, expected, plain)

    @lazy
    def checks(self) -> dict[str, ChiSquareTest]:
        """`path_fits`: the test of the line against the mean of each age and stress."""
        test = checks.lack_of_fit(self.sample, self.residuals)
        return {"path_fits": test} if test else {}

    @property
    def wild_reading(self) -> int | None:
        """The place of a reading that lies far from the mean path."""
        size = len(self.clock)
        fitted = 2 + self.sample.n_stresses
        return checks.wild_reading(self.residuals, np.full(size, fitted / size), size - fitted)

    def _draws(self) -> Draws:
        """Return tests simulated at the estimates. A reading that was censored can be so again, at the same value."""
        sample = self.sample
        shape = (DRAWS, len(self.clock))
        y = self.mean[0] + self.mean[1] * self.clock + self.sigma * np.random.default_rng(1998).standard_normal(shape)
        is_censored = sample.readings.is_censored & (sample.orientation * (y - sample.y) > 0)
        simulated = _Regression(self.peak.space, sample, np.where(is_censored, sample.y, y), is_censored)
        return Draws(simulated, np.full(DRAWS, 1 / DRAWS))

    @lazy
    def evidence(self) -> Evidence:
        """The peak, with Skovgaard's correction of its bounds."""
        return Evidence(self.peak, small=len(self.clock) <= _MOST_ADJUSTED, adjuster=Adjuster(self.peak, self._draws))


def _start(sample: WearSample, coefficients: Array) -> list[float]:
    """Return the least-squares line at some coefficients, with σ and those coefficients."""
    clock = sample.path.sped(sample.clock, sample.stressed.log_speed(list(coefficients)))
    slope, start = np.polyfit(np.asarray(clock), sample.y, 1)
    return [start, slope, np.std(sample.y - start - slope * clock), *coefficients]


@np.errstate(all="ignore")
def fit_destructive(sample: WearSample) -> Destructive:
    """Return the model at the maximum of its likelihood."""
    if len(np.unique(sample.readings.age)) < 3:
        raise NoEstimateError("Destructive readings need three ages or more.", code="too_few_ages")
    units = 1 / sample.stressed.x.std(axis=1)[: sample.n_stresses]
    # Over the test's own range of stress, the speed is tried from no change up to factors of thousands.
    tried = itertools.product(np.linspace(-4, 4, 9), repeat=len(units))
    starts = [_start(sample, np.array(steps) * units) for steps in tried]
    best = min(starts, key=lambda values: values[2])  # the one with the least σ
    start, slope, sigma = best[:3]
    if not sigma > 1e-9 * sample.y.std() or len(sample.y) < 4 + len(units):
        raise NoEstimateError("These readings show no spread between the units. Measure more.", code="too_few_units")
    axes = [
        Axis(Domain.REAL, start, sample.y.std()),
        Axis(Domain.REAL, slope, abs(slope) + sigma),
        Axis(Domain.POSITIVE, 0.0, sigma),
        *(Axis(Domain.REAL, 0.0, unit) for unit in units),
    ]
    space = AxisSpace(tuple(axes))
    likelihood = _Regression(space, sample, sample.y, sample.readings.is_censored)
    peak = proper_peak(likelihood, climb(likelihood, space.theta(best)[:, None], tolerance=1e-12))
    if peak is None:
        raise NoEstimateError("This path has no estimate on these readings. Choose another.", code="loose")
    start, slope, sigma, *coefficients = peak.values
    per_coordinate = units * np.cosh(peak.theta[3:])
    of_coefficients = peak.covariance[3:, 3:] * np.outer(per_coordinate, per_coordinate)
    return Destructive(
        sample,
        mean=np.array([start, slope]),
        covariance=np.zeros((2, 2)),
        sigma=sigma,
        coefficients=np.array(coefficients),
        of_coefficients=of_coefficients,
        loglik=peak.loglik,
        peak=peak,
    )

"""Repeated readings: each unit draws its own start and slope from a normal law, and each reading has its own error.

With M = XᵀX for a unit's readings and Σ = σ²G, its own line β̂ has the precision W/σ², where

    W = (M + det M·adj G)/det(I + MG)        −2ℓ = N·ln 2πσ² + Σ ln det(I + MG) + (SSE + Σ (β̂ − μ)ᵀW(β̂ − μ))/σ²

μ and σ² have closed forms, so the solver searches only G = LLᵀ and the stresses' coefficients. The signs in L are
free, which lets it reach a G on its edge.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from lifetest_core.errors import LifeTestError, NoEstimateError
from lifetest_core.fitting.likelihood import Likelihood
from lifetest_core.fitting.newton import climb
from lifetest_core.fitting.significance import ChiSquareTest
from lifetest_core.fitting.spaces import Axis, AxisSpace
from lifetest_core.jets import Array, Number, Values, plain, total
from lifetest_core.laws.base import Domain
from lifetest_core.lazy import lazy
from lifetest_core.wear import checks
from lifetest_core.wear.lines import Lines
from lifetest_core.wear.model import WearModel
from lifetest_core.wear.sample import Stressed, WearSample

_NEXT_TO_NO_ERROR = 1e-6
"""Where the readings show no error, σ is held at this share of their spread. That is 0 for every answer."""

_ON_THE_EDGE = 1e-4
"""With 1 − ρ² below this, or a variance this small beside its standard error, Σ is on the edge of its range."""


@dataclass(frozen=True, eq=False)
class Repeated(WearModel):
    """`lines` are on the clock τ, and `stressed` holds each unit's stresses."""

    lines: Lines
    stressed: Stressed
    has_no_error: bool

    @lazy
    def has_a_line(self) -> Array:
        """Which units were read at two ages or more."""
        return self.lines.squares > 0

    @lazy
    def own(self) -> Lines:
        """The lines of those."""
        return self.lines.take(self.has_a_line)

    @property
    def freedom(self) -> int:
        """The degrees of freedom between the units."""
        return len(self.own.count) - 1 - self.sample.n_stresses

    @property
    def is_on_edge(self) -> bool:
        """Whether the units' starts and slopes seem to go together perfectly, or one of them not to differ at all."""
        noise = self.sigma**2 * np.array([np.mean(1 / self.own.count), np.mean(1 / self.own.squares)])
        variances = np.diag(self.covariance)
        is_flat = np.linalg.det(self.covariance) < _ON_THE_EDGE * variances.prod()
        return bool(is_flat or np.any(variances < _ON_THE_EDGE * noise))

    def variance_terms(self, weight: float) -> tuple[float, float, float]:
        """Return the terms that Σ gives. The error of a reading is no part of a life."""
        return weight**2 * self.covariance[0, 0], weight * self.covariance[0, 1], self.covariance[1, 1]

    @lazy
    def slope_deviate(self) -> float:
        """From Student's test on the units' own slopes, each weighted by its precision."""
        weights = 1 / (self.covariance[1, 1] + max(self.sigma, 1e-150) ** 2 / self.own.squares)
        mean = np.average(self.own.slope, weights=weights)
        variance = np.average((self.own.slope - mean) ** 2, weights=weights) / self.freedom
        student = abs(mean) / max(np.sqrt(variance), 1e-300)
        return float(np.sign(mean) * -special.ndtri(special.stdtr(self.freedom, -student)))

    @lazy
    def checks(self) -> dict[str, ChiSquareTest]:
        """`no_bend`, and under stress `same_start` and `same_slope` across the levels."""
        level = self.sample.level[self.sample.readings.first_rows][self.has_a_line]
        tests = {
            "no_bend": None if self.has_no_error else checks.bend(self.sample, self.residuals),
            "same_start": checks.one_way(self.own.start, level),
            "same_slope": checks.one_way(self.own.slope, level),
        }
        return {name: test for name, test in tests.items() if test}

    @lazy
    def wild_reading(self) -> int | None:
        """The place of a reading that lies far from its unit's line."""
        if self.has_no_error:
            return None
        lines = self.lines.take(self.sample.readings.unit)
        with np.errstate(all="ignore"):
            leverage = np.nan_to_num(1 / lines.count + (self.clock - lines.centre) ** 2 / lines.squares, nan=1.0)
        return checks.wild_reading(self.residuals, leverage, int(np.sum(self.own.count - 2)))

    @lazy
    def residuals(self) -> Array:
        """Each y less its own unit's line."""
        unit = self.sample.readings.unit
        return self.sample.y - self.lines.start[unit] - self.lines.slope[unit] * self.clock


class _Profiled(Likelihood):
    """The log-likelihood of L and the coefficients, with μ and σ² at their best. σ may be `held`."""

    def __init__(
        self, space: AxisSpace, sample: WearSample, lines: Lines, stressed: Stressed, held: float | None
    ) -> None:
        self.space = space
        self.path = sample.path
        self.lines = lines
        self.stressed = stressed
        self.held = held
        self.width = len(lines.count)
        self.size = lines.count.sum()
        self.error = lines.error.sum()

    def best(self, values: Values) -> tuple[Number, Number, Number, Number]:
        """Return the log-likelihood, μ's two entries, and σ²."""
        l11, l21, l22, *coefficients = values
        lines = self.lines.sped(self.path, self.stressed.log_speed(coefficients))
        each = np.ones(self.width)
        # G = LLᵀ, and each unit's M.
        g11 = l11 * l11
        g12 = l11 * l21
        g22 = l21 * l21 + l22 * l22
        m11 = lines.count
        m12 = lines.count * lines.centre
        det_m = lines.count * lines.squares
        m22 = lines.squares + m12 * lines.centre
        # Each unit's det(I + MG) and W.
        at_the_centre = l11 + l21 * lines.centre  # tr MG as a sum of squares, in which nothing cancels
        trace = m11 * at_the_centre * at_the_centre + m12 * lines.centre * l22 * l22 + lines.squares * g22
        det = 1 + trace + det_m * (g11 * l22 * l22)
        w11 = (m11 + det_m * g22) / det
        w12 = (m12 - det_m * g12) / det
        w22 = (m22 + det_m * g11) / det
        # The weighted mean of the lines.
        a = lines.start
        b = lines.slope
        s11 = total(w11, each)
        s12 = total(w12, each)
        s22 = total(w22, each)
        r1 = total(w11 * a + w12 * b, each)
        r2 = total(w12 * a + w22 * b, each)
        s_det = s11 * s22 - s12 * s12
        mean_a = (s22 * r1 - s12 * r2) / s_det
        mean_b = (s11 * r2 - s12 * r1) / s_det
        # The squares about it, and the likelihood.
        a = a - mean_a
        b = b - mean_b
        level = a + b * lines.centre
        across = l21 * a - l11 * b
        along = l22 * a
        between = m11 * level * level + lines.squares * b * b + det_m * (across * across + along * along)
        squares = self.error + total(between / det, each)
        variance = squares / self.size if self.held is None else self.held**2
        loglik = -(self.size * np.log(2 * np.pi * variance) + squares / variance + total(np.log(det), each)) / 2
        return loglik, mean_a, mean_b, variance

    def of_values(self, values: Values, members: Array) -> Number:
        """Return the log-likelihood at parameter values, as a column."""
        return self.best(values)[0]


def _first_coefficients(sample: WearSample, lines: Lines, stressed: Stressed) -> Array:
    """Return the coefficients that the units' own lines suggest, by their slopes or on ln t by their levels."""
    if not sample.n_stresses:
        return np.zeros(0)
    usual = np.median(lines.slope)
    if sample.path.has_a_start:
        speed = np.log(np.maximum(lines.slope / usual, 0.02)) / sample.path.power
    else:
        speed = lines.start / usual
    design = np.column_stack([np.ones(len(speed)), -stressed.x.T])
    return np.linalg.lstsq(design, np.nan_to_num(speed - stressed.offset, posinf=0, neginf=0))[0][1:]


def _starts(sample: WearSample, lines: Lines, stressed: Stressed, sigma: float) -> tuple[AxisSpace, Array]:
    """Return the solver's coordinates, and starts from the spread of the units' own lines."""
    first = _first_coefficients(sample, lines, stressed)
    starts = []
    for coefficients, shrunk in ((first, 1.0), (first, 0.2), (first / 2, 1.0)):
        sped = lines.sped(sample.path, stressed.log_speed(list(coefficients)))
        (g11, g12), (_, g22) = np.cov(sped.start, sped.slope) / sigma**2 + 0.01 * np.eye(2)
        l11 = np.sqrt(g11)
        l21 = g12 / np.sqrt(g11)
        l22 = np.sqrt(max(g22 - g12**2 / g11, 0.01))
        starts.append([shrunk * l11, shrunk * l21, shrunk * l22, *coefficients])
    l11, l21, l22 = starts[0][:3]
    units = [l11, np.hypot(l21, l22), l22, *(1 / stressed.x.std(axis=1))]
    space = AxisSpace(tuple(Axis(Domain.REAL, 0.0, unit) for unit in units))
    return space, space.theta(list(np.array(starts).T))


@np.errstate(all="ignore")
def fit_repeated(sample: WearSample) -> Repeated:
    """Return the model at the maximum of its likelihood."""
    if sample.readings.is_censored.any():
        raise LifeTestError("Only destructive readings can be censored. Exclude the censored ones.", code="unsupported")
    lines = Lines.of(sample)
    stressed = sample.stressed.take(sample.readings.first_rows)
    has_a_line = lines.squares > 0
    least = 3 + sample.n_stresses
    if has_a_line.sum() < least:
        text = f"This needs {least} units that were each read at two ages or more, and there are {has_a_line.sum()}."
        raise NoEstimateError(
            f"{text} Add the other units' tables, or if each row is another unit, read it so.", code="too_few_units"
        )
    freedom = np.sum(lines.count - 1 - has_a_line)
    floor = _NEXT_TO_NO_ERROR * sample.y.std()
    if not floor:
        raise NoEstimateError("Every reading is the same, so no wear is shown. Measure more finely.", code="no_wear")
    sigma = max(np.sqrt(lines.error.sum() / freedom) if freedom else 0.0, floor)
    has_no_error = sigma == floor
    space, theta = _starts(sample, lines.take(has_a_line), stressed.take(has_a_line), sigma)
    likelihood = _Profiled(space, sample, lines, stressed, floor if has_no_error else None)
    result = climb(likelihood, theta, tolerance=1e-11 * max(1.0, len(sample.y) / 100))
    theta = result.theta[:, result.best]
    hessian = result.hessian[..., result.best]
    values = space.values(list(theta))
    loglik, mean_a, mean_b, variance = (float(np.ravel(plain(x))[0]) for x in likelihood.best(values))
    per_coordinate = np.cosh(theta[3:]) / stressed.x.std(axis=1)[: sample.n_stresses]
    of_coefficients = np.linalg.pinv(-np.nan_to_num(hessian), 1e-12)[3:, 3:] * np.outer(per_coordinate, per_coordinate)
    if not (result.settled[result.best] and np.isfinite(loglik) and np.all(np.diag(of_coefficients) > 0)):
        raise NoEstimateError("This path has no estimate on these readings. Choose another.", code="loose")
    factor = np.array([[values[0], 0.0], values[1:3]], float)
    coefficients = np.array(values[3:], float)
    return Repeated(
        sample,
        mean=np.array([mean_a, mean_b]),
        covariance=variance * factor @ factor.T,
        sigma=0.0 if has_no_error else np.sqrt(variance),
        coefficients=coefficients,
        of_coefficients=of_coefficients,
        loglik=loglik,
        lines=lines.sped(sample.path, stressed.log_speed(list(coefficients))),
        stressed=stressed,
        has_no_error=has_no_error,
    )

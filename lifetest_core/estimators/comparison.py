"""Every quick estimator beside maximum likelihood: on the data, and by simulation."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.ordered import Ordered
from lifetest_core.errors import LifeTestError
from lifetest_core.estimators.exponential import exponential_percentiles
from lifetest_core.estimators.hazard import empirical_hazard, hazard_least_squares
from lifetest_core.estimators.result import LARGEST_EXPONENT, QuickEstimate, estimate
from lifetest_core.estimators.weibull_fits import weibull_kao, weibull_known_shape, weibull_least_squares
from lifetest_core.estimators.weibull_summaries import (
    sample_median,
    weibull_median_mode,
    weibull_moments,
    weibull_percentiles,
)
from lifetest_core.inference.bounds.calibration import SEED
from lifetest_core.inference.estimation import fit

Method: TypeAlias = Callable[[LifeData], QuickEstimate]
MOST_SIMULATED = 2000
LIKELIHOOD = "Maximum likelihood"
B10_HAZARD = -math.log(0.9)
_BEST_HIGH_SHARE = 0.9738
_LOW_OVER_HIGH = 0.172
"""Two percentiles estimate the Weibull shape best at 0.1675 and 0.9738, which are in this ratio."""


@dataclass(frozen=True)
class Known:
    """What the user takes as known. `scale` is the exponential θ, and `theta` is the Weibull scale^shape."""

    threshold: float = 0.0
    shape: float | None = None
    scale: float | None = None
    theta: float | None = None
    mode: float | None = None
    shares: tuple[float, float] | None = None
    """The lower and upper percentile, in place of the best ones."""
    positions: str = "mean"
    unbias_logs: bool = True

    def need(self, name: str) -> float:
        """Return a known value, or say that it is missing."""
        if (value := getattr(self, name)) is None:
            labels = {
                "shape": "a known shape",
                "scale": "a known exponential scale",
                "theta": "a known Weibull θ",
                "mode": "the sample's mode",
            }
            raise LifeTestError(f"It needs {labels[name]}.")
        return float(value)


def _likelihood(data: LifeData, law: str, threshold: float | None) -> QuickEstimate:
    if threshold == 0:
        result = fit(data, law)
    else:
        with_threshold = "weibull3" if law == "weibull" else "exponential2"
        result = fit(data, with_threshold, fixed=None if threshold is None else {"threshold": threshold})
    params = dict(result.params)
    errors = {name: result.stderr[name] for name in result.free}
    if "rate" in params:
        params["scale"] = 1 / params["rate"]
        errors["scale"] = errors.pop("rate") / params["rate"] ** 2
    return estimate(params.get("shape", 1.0), params["scale"], params.get("threshold", 0.0), stderr=errors)


def _shares(data: LifeData, known: Known) -> tuple[float, float]:
    """Return the chosen percentiles, or the best ones squeezed into the failures seen."""
    sample = Ordered.of(data)
    if known.shares:
        return known.shares
    high = min(_BEST_HIGH_SHARE, (sample.r - 0.5) / sample.n)
    low = _LOW_OVER_HIGH * high
    if sample.r > 3:
        low = max(low, 1.5 / sample.n)  # the second failure at the earliest, since the first may be the threshold
    return low, high


def _three_shares(data: LifeData, known: Known) -> tuple[float, float, float]:
    """Return the two percentiles, and between them the one at the geometric mean of their cumulative hazards."""
    low, high = _shares(data, known)
    middle_hazard = math.sqrt(math.log1p(-low) * math.log1p(-high))
    return low, -math.expm1(-middle_hazard), high


def _on_hazard(data: LifeData, known: Known) -> QuickEstimate:
    points = empirical_hazard(data, threshold=known.threshold)
    log_bias = points.log_bias if known.unbias_logs else 0.0
    params = hazard_least_squares("weibull", points.age, points.hazard, log_bias=log_bias).params
    return estimate(params["shape"], params["scale"], known.threshold)


def methods(law: str, known: Known) -> dict[str, Method]:
    """Return the estimators of the exponential or the Weibull law by name, with maximum likelihood first."""
    return _exponential_methods(known) if law == "exponential" else _weibull_methods(law, known)


def _exponential_methods(known: Known) -> dict[str, Method]:
    threshold = known.threshold
    low = known.shares[:1] if known.shares else None
    high = known.shares[1:2] if known.shares else None
    return {
        LIKELIHOOD: lambda data: _likelihood(data, "exponential", threshold),
        "Best single failure": lambda data: exponential_percentiles(data, threshold=threshold),
        "One percentile, plain": lambda data: exponential_percentiles(data, high, threshold=threshold, unbiased=False),
        "One percentile, unbiased": lambda data: exponential_percentiles(data, high, threshold=threshold),
        f"{LIKELIHOOD}, G free": lambda data: _likelihood(data, "exponential", None),
        "Two percentiles, plain, G free": lambda data: exponential_percentiles(data, known.shares, unbiased=False),
        "Two percentiles, unbiased, G free": lambda data: exponential_percentiles(data, known.shares),
        "Known scale, plain, G free": lambda data: exponential_percentiles(
            data, low, scale=known.need("scale"), unbiased=False
        ),
        "Known scale, unbiased, G free": lambda data: exponential_percentiles(data, low, scale=known.need("scale")),
    }


def _weibull_methods(law: str, known: Known) -> dict[str, Method]:
    threshold = known.threshold
    return {
        LIKELIHOOD: lambda data: _likelihood(data, law, threshold),
        "Kao's equations": lambda data: weibull_kao(data, threshold),
        "Moments": lambda data: weibull_moments(data, threshold),
        "Two percentiles": lambda data: weibull_percentiles(data, _shares(data, known), threshold=threshold),
        "Least squares on reliability": lambda data: weibull_least_squares(data, threshold, positions=known.positions),
        "Least squares on hazard": lambda data: _on_hazard(data, known),
        "Median and mode": lambda data: weibull_median_mode(
            mode=known.need("mode"), median=sample_median(data), threshold=threshold
        ),
        "Known shape": lambda data: weibull_known_shape(data, known.need("shape"), threshold),
        f"{LIKELIHOOD}, G free": lambda data: _likelihood(data, law, None),
        "Moments, G free": lambda data: weibull_moments(data, None),
        "Three percentiles, G free": lambda data: weibull_percentiles(data, _three_shares(data, known), threshold=None),
        "Least squares, G free": lambda data: weibull_least_squares(data, None, positions=known.positions),
        "Known shape, G free": lambda data: weibull_known_shape(data, known.need("shape"), None),
        "Kao's equations, G at first failure": lambda data: weibull_kao(data, "first"),
        "Two percentiles, G at first failure": lambda data: weibull_percentiles(
            data, _shares(data, known), threshold="first"
        ),
        "Least squares, G at first failure": lambda data: weibull_least_squares(
            data, "first", positions=known.positions
        ),
        "Known shape, G at first failure": lambda data: weibull_known_shape(data, known.need("shape"), "first"),
        "Known θ, mean": lambda data: weibull_moments(data, threshold, theta=known.need("theta")),
        "Known θ, median": lambda data: weibull_median_mode(
            theta=known.need("theta"), median=sample_median(data), threshold=threshold
        ),
        "Known θ, mode": lambda data: weibull_median_mode(
            theta=known.need("theta"), mode=known.need("mode"), threshold=threshold
        ),
        "Known θ, one percentile": lambda data: weibull_percentiles(
            data, _shares(data, known)[1:], threshold=threshold, theta=known.need("theta")
        ),
        "Known θ, least squares": lambda data: weibull_least_squares(
            data, threshold, theta=known.need("theta"), positions=known.positions
        ),
    }


def compare(data: LifeData, law: str, known: Known) -> dict[str, QuickEstimate | str]:
    """Return each estimator's result, or the reason that it does not apply."""
    results: dict[str, QuickEstimate | str] = {}
    for name, method in methods(law, known).items():
        try:
            results[name] = method(data)
        except LifeTestError as error:
            results[name] = str(error)
    return results


def simulate_errors(
    data: LifeData, law: str, known: Known, *, runs: int = 300, progress: Callable[[float], object] | None = None
) -> pd.DataFrame:
    """Return each estimator's relative bias and root-mean-square error, by simulation.

    The seeded runs are type II tests with the data's numbers of units and failures. The truth is the
    maximum-likelihood fit, and the values that are taken as known are the true ones. The mode cannot be read from a
    sample by rule, so its estimators are left out.
    """
    sample = Ordered.of(data)
    truth = _likelihood(data, law, known.threshold)
    if sample.r > MOST_SIMULATED:
        raise LifeTestError(
            f"The simulation takes at most {MOST_SIMULATED:,} failures. With more, use maximum likelihood."
        )
    estimators = methods(law, _known_at(truth, known))
    errors: dict[str, list[list[float]]] = {name: [] for name in estimators}
    still_running = sample.n - np.arange(sample.r)
    gaps = np.random.default_rng(SEED).standard_exponential((runs, sample.r)) / still_running
    for run, hazards in enumerate(np.cumsum(gaps, axis=1), 1):
        simulated = LifeData.from_times(np.maximum(truth.age_at(hazards), 0.0)).with_survivors(sample.n)
        for name, method in estimators.items():
            with contextlib.suppress(LifeTestError):
                errors[name].append(_relative_errors(method(simulated), truth))
        if progress and run % 10 == 0:
            progress(run / runs)
    rows = []
    for name, solved in errors.items():
        if solved:
            bias = np.mean(solved, axis=0)
            root_mean_square = np.sqrt(np.mean(np.square(solved), axis=0))
            rows.append([name, len(solved) / runs, *np.column_stack([bias, root_mean_square]).ravel()])
    names = [f"{quantity}_{kind}" for quantity in ("shape", "scale", "b10") for kind in ("bias", "error")]
    return pd.DataFrame(rows, columns=["estimator", "solved", *names])


def _known_at(truth: QuickEstimate, known: Known) -> Known:
    """Return `known` with the true value in place of each that is given, and with no mode."""
    return replace(
        known,
        shape=known.shape and truth.params["shape"],
        scale=known.scale and truth.params["scale"],
        theta=known.theta and math.exp(min(truth.log_theta, LARGEST_EXPONENT)),
        mode=None,
    )


def _relative_errors(quick: QuickEstimate, truth: QuickEstimate) -> list[float]:
    """Return the relative errors of the shape, the scale and B10."""
    return [
        quick.params["shape"] / truth.params["shape"] - 1,
        quick.params["scale"] / truth.params["scale"] - 1,
        float(quick.age_at(B10_HAZARD) / truth.age_at(B10_HAZARD)) - 1,
    ]

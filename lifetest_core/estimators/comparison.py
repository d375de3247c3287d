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
from lifetest_core.estimators.result import QuickEstimate, estimate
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
        result = fit(
            data,
            "weibull3" if law == "weibull" else "exponential2",
            fixed=None if threshold is None else {"threshold": threshold},
        )
    params = dict(result.params)
    errors = {name: result.stderr[name] for name in result.free}
    if "rate" in params:
        params["scale"], errors["scale"] = 1 / params["rate"], errors.pop("rate") / params["rate"] ** 2
    return estimate(params.get("shape", 1.0), params["scale"], params.get("threshold", 0.0), stderr=errors)


def _shares(data: LifeData, known: Known) -> tuple[float, float]:
    """Return the chosen percentiles, or the best ones squeezed into the failures seen."""
    sample = Ordered.of(data)
    high = min(0.9738, (sample.r - 0.5) / sample.n)
    return known.shares or (max(0.172 * high, 1.5 / sample.n if sample.r > 3 else 0.0), high)


def _three_shares(data: LifeData, known: Known) -> tuple[float, float, float]:
    low, high = _shares(data, known)
    return low, -math.expm1(-math.sqrt(math.log1p(-low) * math.log1p(-high))), high


def _on_hazard(data: LifeData, known: Known) -> QuickEstimate:
    points = empirical_hazard(data, threshold=known.threshold)
    params = hazard_least_squares(
        "weibull", points.age, points.hazard, log_bias=points.log_bias * known.unbias_logs
    ).params
    return estimate(params["shape"], params["scale"], known.threshold)


def methods(law: str, known: Known) -> dict[str, Method]:
    """Return the estimators of the exponential or the Weibull law by name, with maximum likelihood first."""
    g = known.threshold
    k = known
    found: dict[str, Method] = {LIKELIHOOD: lambda d: _likelihood(d, law, g)}
    if law == "exponential":
        low, high = ((k.shares[0],), (k.shares[1],)) if k.shares else (None, None)
        return found | {
            "Best single failure": lambda d: exponential_percentiles(d, threshold=g),
            "One percentile, plain": lambda d: exponential_percentiles(d, high, threshold=g, unbiased=False),
            "One percentile, unbiased": lambda d: exponential_percentiles(d, high, threshold=g),
            f"{LIKELIHOOD}, G free": lambda d: _likelihood(d, law, None),
            "Two percentiles, plain, G free": lambda d: exponential_percentiles(d, k.shares, unbiased=False),
            "Two percentiles, unbiased, G free": lambda d: exponential_percentiles(d, k.shares),
            "Known scale, plain, G free": lambda d: exponential_percentiles(
                d, low, scale=k.need("scale"), unbiased=False
            ),
            "Known scale, unbiased, G free": lambda d: exponential_percentiles(d, low, scale=k.need("scale")),
        }
    return found | {
        "Kao's equations": lambda d: weibull_kao(d, g),
        "Moments": lambda d: weibull_moments(d, g),
        "Two percentiles": lambda d: weibull_percentiles(d, _shares(d, k), threshold=g),
        "Least squares on reliability": lambda d: weibull_least_squares(d, g, positions=k.positions),
        "Least squares on hazard": lambda d: _on_hazard(d, k),
        "Median and mode": lambda d: weibull_median_mode(mode=k.need("mode"), median=sample_median(d), threshold=g),
        "Known shape": lambda d: weibull_known_shape(d, k.need("shape"), g),
        f"{LIKELIHOOD}, G free": lambda d: _likelihood(d, law, None),
        "Moments, G free": lambda d: weibull_moments(d, None),
        "Three percentiles, G free": lambda d: weibull_percentiles(d, _three_shares(d, k), threshold=None),
        "Least squares, G free": lambda d: weibull_least_squares(d, None, positions=k.positions),
        "Known shape, G free": lambda d: weibull_known_shape(d, k.need("shape"), None),
        "Kao's equations, G at first failure": lambda d: weibull_kao(d, "first"),
        "Two percentiles, G at first failure": lambda d: weibull_percentiles(d, _shares(d, k), threshold="first"),
        "Least squares, G at first failure": lambda d: weibull_least_squares(d, "first", positions=k.positions),
        "Known shape, G at first failure": lambda d: weibull_known_shape(d, k.need("shape"), "first"),
        "Known θ, mean": lambda d: weibull_moments(d, g, theta=k.need("theta")),
        "Known θ, median": lambda d: weibull_median_mode(theta=k.need("theta"), median=sample_median(d), threshold=g),
        "Known θ, mode": lambda d: weibull_median_mode(theta=k.need("theta"), mode=k.need("mode"), threshold=g),
        "Known θ, one percentile": lambda d: weibull_percentiles(
            d, _shares(d, k)[1:], threshold=g, theta=k.need("theta")
        ),
        "Known θ, least squares": lambda d: weibull_least_squares(d, g, theta=k.need("theta"), positions=k.positions),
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
    """Return each estimator's relative bias and root-mean-square error, over seeded type II tests of the data's
    n and r.

    The truth is the maximum-likelihood fit, and the values that are taken as known are the true ones. The mode cannot
    be read from a sample by rule, so its estimators are left out.
    """
    sample = Ordered.of(data)
    truth = _likelihood(data, law, known.threshold)
    if sample.r > MOST_SIMULATED:
        raise LifeTestError(
            f"The simulation takes at most {MOST_SIMULATED:,} failures. With more, use maximum likelihood."
        )
    shape = truth.params["shape"]
    scale = truth.params["scale"]
    theta = known.theta and math.exp(min(truth.log_theta, 700))
    true = replace(known, shape=known.shape and shape, scale=known.scale and scale, theta=theta, mode=None)
    tried = methods(law, true)
    errors: dict[str, list[list[float]]] = {name: [] for name in tried}
    hazards = np.cumsum(
        np.random.default_rng(SEED).standard_exponential((runs, sample.r)) / (sample.n - np.arange(sample.r)), axis=1
    )
    for run, hazard in enumerate(hazards, 1):
        simulated = LifeData.from_times(np.maximum(truth.age_at(hazard), 0.0)).with_survivors(sample.n)
        for name, method in tried.items():
            with contextlib.suppress(LifeTestError):
                got = method(simulated)
                errors[name].append(
                    [
                        got.params["shape"] / shape - 1,
                        got.params["scale"] / scale - 1,
                        float(got.age_at(B10_HAZARD) / truth.age_at(B10_HAZARD)) - 1,
                    ]
                )
        if progress and run % 10 == 0:
            progress(run / runs)
    rows = [
        [name, len(e) / runs, *np.column_stack([np.mean(e, 0), np.sqrt(np.mean(np.square(e), 0))]).ravel()]
        for name, e in errors.items()
        if e
    ]
    names = [f"{quantity}_{kind}" for quantity in ("shape", "scale", "b10") for kind in ("bias", "error")]
    return pd.DataFrame(rows, columns=["estimator", "solved", *names])

"""The result of a quick estimator."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType

import numpy as np

from lifetest_core.errors import NoEstimateError
from lifetest_core.jets import Array
from lifetest_core.text import number

LARGEST_EXPONENT = 700
"""The exponential of much more than this overflows."""


@dataclass(frozen=True)
class QuickEstimate:
    """The result of a quick estimator.

    Its law is R = exp(−((t − threshold)/scale)^shape). The exponential law has shape 1.

    Attributes:
        params: "shape", "scale" and "threshold".
        stderr: The standard errors by name, for those parameters that have a formula for one.
        warnings: Sentences on what is doubtful, such as a threshold past the first failure.
        shapes: Every root of the estimating equation. Where there are two, `params` uses the first.
        log_theta: ln θ, where Dubey's θ is scale^shape.

    Example:
        >>> import lifetest_core as lt
        >>> quick = lt.estimators.weibull_known_shape(lt.LifeData.from_times([100, 300]), shape=1)
        >>> {name: round(value, 6) for name, value in quick.params.items()}
        {'shape': 1.0, 'scale': 200.0, 'threshold': 0.0}
    """

    params: Mapping[str, float]
    stderr: Mapping[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    shapes: tuple[float, ...] = ()

    @property
    def log_theta(self) -> float:
        """ln θ, where Dubey's θ is scale^shape."""
        return self.params["shape"] * math.log(self.params["scale"])

    def age_at(self, hazard: Array | float) -> Array:
        """Return the age at which the cumulative hazard reaches `hazard`."""
        with np.errstate(all="ignore"):
            return self.params["threshold"] + self.params["scale"] * np.power(hazard, 1 / self.params["shape"])


def estimate(
    shape: float,
    scale: float,
    threshold: float,
    first: float = math.inf,
    *,
    stderr: Mapping[str, float] | None = None,
    warning: str = "",
    shapes: tuple[float, ...] = (),
) -> QuickEstimate:
    """Return an estimate, with a warning if its threshold is past the `first` failure or it has a second root."""
    if not (0 < shape < math.inf and 0 < scale < math.inf and math.isfinite(threshold)):
        raise NoEstimateError(
            "The equation gives no finite shape and scale above 0 for these data. Use another estimator."
        )
    warnings = [warning] if warning else []
    if threshold > first:
        warnings.append(f"The threshold is past the first failure, at {number(first)}, which the distribution forbids.")
    if len(shapes) > 1:
        warnings.append(
            f"The equation has two roots, shapes {number(shapes[0])} and {number(shapes[1])}; the first is shown."
        )
    params = MappingProxyType({"shape": float(shape), "scale": float(scale), "threshold": float(threshold)})
    return QuickEstimate(params, MappingProxyType(dict(stderr or {})), tuple(warnings), shapes or (float(shape),))

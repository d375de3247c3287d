"""Laws with a threshold (guarantee time) before which nothing fails."""

from dataclasses import replace

import numpy as np

from lifetest_core.jets import Array, Number, Values, plain, where
from lifetest_core.laws.base import Domain, Law, Parameter
from lifetest_core.laws.exponential import EXPONENTIAL, RATE
from lifetest_core.laws.location_scale import WEIBULL


def _shifted(base: Law, name: str, label: str, domain: Domain, about: str) -> Law:
    """Return `base` counted from a threshold, which is the last parameter."""

    def has_started(past: Number) -> Array:
        return plain(past) >= 0 if base.finite_at_zero else plain(past) > 0

    def log_hazard(values: Values, ages: Array) -> Number:
        *own, threshold = values
        past = ages - threshold
        return where(has_started(past), base.log_hazard(own, plain(past) if base.finite_at_zero else past), -np.inf)

    def cumulative(values: Values, ages: Array) -> Number:
        *own, threshold = values
        past = ages - threshold
        return where(has_started(past), base.cumulative(own, past), 0.0)

    def inverse(values: Values, hazard: Array) -> Array:
        *own, threshold = values
        assert base.inverse
        return base.inverse(own, hazard) + threshold

    def mean(values: Values) -> Number:
        *own, threshold = values
        assert base.mean
        return base.mean(own) + threshold

    return Law(
        name,
        label,
        (*base.parameters, Parameter("threshold", "Threshold", "G", domain, 1)),
        log_hazard,
        cumulative,
        starts=lambda rough: [(*guess, 0.0) for guess in base.starts(rough)],
        inverse=inverse,
        mean=mean,
        whole_line=True,
        finite_at_zero=True,
        about=about,
    )


EXPONENTIAL2 = _shifted(
    replace(EXPONENTIAL, parameters=(replace(RATE, domain=Domain.POSITIVE),)),
    "exponential2",
    "Exponential with threshold",
    Domain.UP_TO_FIRST,
    "No failure before a threshold, and a constant rate after it.",
)
WEIBULL3 = _shifted(
    WEIBULL,
    "weibull3",
    "Weibull with threshold",
    Domain.BELOW_FIRST,
    "A Weibull distribution that starts at a threshold. It needs many failures.",
)

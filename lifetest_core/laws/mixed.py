"""Two populations as one law: R = p·R₁ + (1 − p)·R₂. In a limited failure population, R₂ = 1."""

from __future__ import annotations

import numpy as np

from lifetest_core.jets import Array, Number, Values, log_sum, plain, where
from lifetest_core.laws.base import Domain, Law, Parameter

DEFECTIVE_SHARE = Parameter("share", "Defective share", "p", Domain.SHARE)
_WEAKER_SHARE = Parameter("share", "Share of the weaker population", "p", Domain.SHARE)


def parts_of(base: Law, values: Values) -> list[tuple[Number, Values]]:
    """Return the share and the values of each part that can fail."""
    size = len(base.parameters)
    return [(values[0], values[1 : 1 + size]), (1 - values[0], values[1 + size :])][: (len(values) - 1) // size]


def log_densities(base: Law, values: Values, ages: Array) -> list[Number]:
    """Return, for each part that can fail, the log of its share times its density."""
    return [
        np.log(share) + base.log_hazard(own, ages) - base.cumulative(own, ages) for share, own in parts_of(base, values)
    ]


def mixed_law(base: Law, *, limited: bool) -> Law:
    """Return the law whose values are the first part's share, and then each failing part's own."""

    def cumulative(values: Values, ages: Array) -> Number:
        parts = [(share, base.cumulative(own, ages)) for share, own in parts_of(base, values)]
        early = -np.log1p(sum(share * np.expm1(-hazard) for share, hazard in parts))
        if np.all(plain(early) < 5):  # later, 1 − F has lost its digits
            return early
        logs = [np.log(share) - hazard for share, hazard in parts] + [np.log1p(-values[0])] * limited
        return where(plain(early) < 5, early, -log_sum(logs))

    def mean(values: Values) -> Number:
        assert base.mean
        if limited:
            return np.full(np.shape(plain(values[0])), np.inf)
        return sum(share * base.mean(own) for share, own in parts_of(base, values))

    own = base.parameters if limited else tuple(p.of_level(part) for part in "12" for p in base.parameters)
    return Law(
        base.name,
        base.label,
        (
            DEFECTIVE_SHARE if limited else _WEAKER_SHARE,
            *own,
        ),
        log_hazard=lambda values, ages: log_sum(log_densities(base, values, ages)) + cumulative(values, ages),
        cumulative=cumulative,
        starts=lambda rough: [],
        mean=mean,
        never_failing=(lambda values: 1 - values[0]) if limited else None,
        about="Only a share of the units can fail." if limited else "Each unit belongs to one of two populations.",
    )

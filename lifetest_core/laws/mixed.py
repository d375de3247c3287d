"""Two populations as one law: R = p·R₁ + (1 − p)·R₂. In a limited failure population, R₂ = 1."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lifetest_core.jets import Array, Number, Values, log_sum, plain, where
from lifetest_core.laws.base import Domain, Law, Parameter

DEFECTIVE_SHARE = Parameter("share", "Defective share", "p", Domain.SHARE)
_WEAKER_SHARE = Parameter("share", "Share of the weaker population", "p", Domain.SHARE)
_LATE = 5.0
"""Past this H, 1 − F has lost its digits."""
_UNDERFLOW = 300.0
"""Past this H, the square of R is too small for floating point."""


def parts_of(base: Law, values: Values) -> list[tuple[Number, Values]]:
    """Return the share and the values of each part that can fail."""
    size = len(base.parameters)
    share = values[0]
    parts = [(share, values[1 : 1 + size])]
    if len(values) > 1 + size:
        parts.append((1 - share, values[1 + size :]))
    return parts


def log_densities(base: Law, values: Values, ages: Array) -> list[Number]:
    """Return, for each part that can fail, the log of its share times its density."""
    return [
        np.log(share) + base.log_hazard(own, ages) - base.cumulative(own, ages) for share, own in parts_of(base, values)
    ]


def hazard_of_a_share(share: Number, met: Number) -> Number:
    """Return H where only a share of the units can fail, and `met` is the cumulative hazard of those."""
    early = -np.log1p(share * np.expm1(-met))
    if np.all(plain(early) < _LATE):
        return early
    late = where((plain(share) == 1) & (plain(met) > _UNDERFLOW), met, -np.log(share * np.exp(-met) + (1 - share)))
    return where(plain(early) < _LATE, early, late)


def if_all_fail(share: Number, time: Callable[[], Number]) -> Number:
    """Return an expected time where the defective share is 1, and elsewhere ∞."""
    is_all = np.equal(plain(share), 1)
    return where(is_all, time(), np.inf) if is_all.any() else np.full(np.shape(is_all), np.inf)


def mixed_law(base: Law, *, limited: bool) -> Law:
    """Return the law whose values are the first part's share, and then each failing part's own."""

    def cumulative(values: Values, ages: Array) -> Number:
        parts = [(share, base.cumulative(own, ages)) for share, own in parts_of(base, values)]
        if limited:
            return hazard_of_a_share(*parts[0])
        early = -np.log1p(sum(share * np.expm1(-hazard) for share, hazard in parts))
        if np.all(plain(early) < _LATE):
            return early
        logs = [np.log(share) - hazard for share, hazard in parts]
        return where(plain(early) < _LATE, early, -log_sum(logs))

    def mean(values: Values) -> Number:
        mean_of = base.mean
        assert mean_of
        if limited:
            ((share, own),) = parts_of(base, values)
            return if_all_fail(share, lambda: mean_of(own))
        return sum(share * mean_of(own) for share, own in parts_of(base, values))

    def never_failing(values: Values) -> Number:
        defective_share = values[0]
        return 1 - defective_share

    if limited:
        parameters = (DEFECTIVE_SHARE, *base.parameters)
    else:
        parameters = (_WEAKER_SHARE, *(p.of_level(part) for part in ("1", "2") for p in base.parameters))
    return Law(
        base.name,
        base.label,
        parameters,
        log_hazard=lambda values, ages: log_sum(log_densities(base, values, ages)) + cumulative(values, ages),
        cumulative=cumulative,
        starts=lambda rough: [],
        mean=mean,
        never_failing=never_failing if limited else None,
        about="Only a share of the units can fail." if limited else "Each unit belongs to one of two populations.",
    )

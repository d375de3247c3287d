"""The small results that inference returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias, get_args

import numpy as np

from lifetest_core.errors import check_choice, check_share
from lifetest_core.jets import Array
from lifetest_core.text import number

Side: TypeAlias = Literal["two-sided", "lower", "upper"]
Method: TypeAlias = Literal["auto", "exact", "calibrated", "adjusted", "profile", "wald"]
SIDES: tuple[Side, ...] = get_args(Side)
METHODS: tuple[Method, ...] = get_args(Method)


def tail_of(level: float, side: str) -> float:
    """Return the chance that one bound may miss."""
    missing = 1 - check_share("The confidence level", level)
    return missing / 2 if check_choice("side", side, SIDES) == "two-sided" else missing


def method_name(method: str) -> str:
    """Return a method as it is written in a sentence."""
    return {"wald": "Fisher-matrix", "profile": "likelihood-ratio"}.get(method, method)


@dataclass(frozen=True)
class Estimate:
    """A value with its confidence bounds.

    Whatever returns one takes `level=0.95`; `side=` "two-sided", "lower" or "upper"; and `method=` "auto", "exact",
    "calibrated", "adjusted", "profile" or "wald", or "none" for the value alone. docs/methods.md describes each.

    Attributes:
        value: The estimate.
        lower, upper: The bounds. One that does not exist, or was not asked for, is the limit of the range, such as 0
            or ∞. One that the search could not settle is NaN, as both are for typed parameters.
        level, side: As they were asked for.
        method: The method that made the bounds.
        doubts: A sentence for each end that is not simply what it says.

    Example:
        >>> import lifetest_core as lt
        >>> b10 = lt.fit(lt.example("fans"), "weibull").quantile(0.1, level=0.9, side="lower")
        >>> round(b10.lower), b10.upper, b10.method, b10.doubts
        (1866, inf, 'adjusted', ())
    """

    value: float
    lower: float
    upper: float
    level: float
    side: str
    method: str
    doubts: tuple[str, ...] = ()

    @classmethod
    def positive(cls, value: float, ends: tuple[float, float], level: float, side: str, method: str) -> Estimate:
        """Return the estimate of a positive quantity, with those of its two `ends` that were asked for."""
        return cls(
            value, 0.0 if side == "upper" else ends[0], np.inf if side == "lower" else ends[1], level, side, method
        )


@dataclass(frozen=True, eq=False)
class Band:
    """Estimates at many points. The bounds are pointwise: each holds by itself, not all at once."""

    at: Array
    value: Array
    lower: Array
    upper: Array
    level: float
    side: str
    method: str
    doubts_at: Mapping[int, tuple[str, ...]] = field(default_factory=dict)
    """The doubts of each point that has any."""

    @property
    def doubts(self) -> tuple[str, ...]:
        """The doubts of the first point that has any, and how many have."""
        if not self.doubts_at:
            return ()
        first = min(self.doubts_at)
        where = f"In doubt at {len(self.doubts_at)} of {len(self.at)} points, the first at {number(self.at[first])}."
        return (where, *self.doubts_at[first])

    def with_doubt(self, doubt: str, where: Array) -> Band:
        """Return the band with one more doubt at the points `where` it applies."""
        more = {i: (*self.doubts_at.get(i, ()), doubt) for i in np.flatnonzero(where).tolist()}
        return replace(self, doubts_at={**self.doubts_at, **more})

    def __getitem__(self, index: int) -> Estimate:
        value, lower, upper = (float(column[index]) for column in (self.value, self.lower, self.upper))
        return Estimate(
            value, lower, upper, self.level, self.side, self.method, self.doubts_at.get(index % len(self.at), ())
        )

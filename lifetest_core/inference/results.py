"""The small results that inference returns."""

from __future__ import annotations

from dataclasses import dataclass

from scipy import special

from lifetest_core.jets import Array

SIDES = ("two-sided", "lower", "upper")
METHODS = ("auto", "exact", "calibrated", "profile", "wald")


def method_name(method: str) -> str:
    """Return a method as it is written in a sentence."""
    return method.replace("wald", "Wald")


@dataclass(frozen=True)
class Estimate:
    """A value with its confidence bounds and the method that made them.

    An end that does not exist, or was not asked for, is the limit of the quantity's range, such as 0 or ∞.
    For typed parameters there are no bounds: both are NaN, and the method is "none".
    """

    value: float
    lower: float
    upper: float
    level: float
    side: str
    method: str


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

    def __getitem__(self, index: int) -> Estimate:
        value, lower, upper = (float(column[index]) for column in (self.value, self.lower, self.upper))
        return Estimate(value, lower, upper, self.level, self.side, self.method)


@dataclass(frozen=True)
class ChiSquareTest:
    """A statistic compared with the χ² law."""

    statistic: float
    df: int
    pvalue: float

    @classmethod
    def of(cls, statistic: float, df: int) -> ChiSquareTest:
        """Return the test of a statistic on `df` degrees of freedom."""
        statistic = max(float(statistic), 0.0)
        return cls(statistic, int(df), float(special.chdtrc(df, statistic)))

"""The results of significance tests."""

from __future__ import annotations

from dataclasses import dataclass

from scipy import special


@dataclass(frozen=True)
class ChiSquareTest:
    """A statistic on `df` degrees of freedom. Its p-value is the χ² law's, unless `detail` says otherwise."""

    statistic: float
    df: int
    pvalue: float
    detail: str = ""

    @classmethod
    def of(cls, statistic: float, df: int) -> ChiSquareTest:
        """Return the test of a statistic on `df` degrees of freedom."""
        statistic = max(float(statistic), 0.0)
        return cls(statistic, int(df), float(special.chdtrc(df, statistic)))

    @property
    def rejects(self) -> bool:
        """Whether the data reject the claim at the 5% level."""
        return self.pvalue < 0.05

"""The results of significance tests."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from scipy import special


@dataclass(frozen=True)
class ChiSquareTest:
    """A statistic on `df` degrees of freedom. Its p-value is the χ² law's, unless `detail` says otherwise."""

    statistic: float
    df: int
    pvalue: float
    detail: str = ""
    inflation: float = 1.0
    """Where the p-value was simulated: how many times as large as χ² the statistic is on average, if it is larger."""
    is_rough: bool = False
    """Whether the p-value is the χ² law's though failures are few, so that it rejects too often."""

    @classmethod
    def of(cls, statistic: float, df: int) -> ChiSquareTest:
        """Return the test of a statistic on `df` degrees of freedom."""
        statistic = max(float(statistic), 0.0)
        return cls(statistic, int(df), float(special.chdtrc(df, statistic)))

    @classmethod
    def summed(cls, tests: Sequence[ChiSquareTest]) -> ChiSquareTest:
        """Return the test of several independent claims at once. A simulated one counts as the χ² of its p-value."""
        whole = cls.of(sum(test.statistic for test in tests), sum(test.df for test in tests))
        if any(test.is_rough for test in tests):
            return whole.rough()
        if not any(test.detail for test in tests):
            return whole
        alike = sum(special.chdtri(test.df, test.pvalue) if test.detail else test.statistic for test in tests)
        return replace(whole, pvalue=cls.of(alike, whole.df).pvalue, detail="simulated tests of each part")

    def rough(self) -> ChiSquareTest:
        """Return the test, marked as one that rests on too few failures for the χ² law."""
        return replace(
            self, detail=f"χ² on {self.df} d.f., which rejects too often with so few failures", is_rough=True
        )

    @property
    def rejects(self) -> bool:
        """Whether the data reject the claim at the 5% level."""
        return self.pvalue < 0.05

"""`Requirement`: the life that a product must be shown to reach."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.schedules import Cycle
from lifetest_core.errors import LifeTestError, check_positive, check_share
from lifetest_core.requirements.cases import Case, Fitted, HasCase, Judgeable, Unfailed
from lifetest_core.requirements.verdict import Verdict
from lifetest_core.text import number, percent
from lifetest_core.units import converted_schedule, converted_time

_TYPED_DIGITS = 12
"""A requirement is written as it was typed, and never rounded."""


@dataclass(frozen=True)
class Requirement:
    """No more than `share` of the units may fail by `life`, shown with the one-sided confidence `level`.

    With `share=None` it is the mean life that must reach `life`. `cycle` is the cycle that it holds for, where that
    is not the tested one. One that `is_reliability` is the same demand, stated and judged as a reliability at `life`.

    >>> import lifetest_core as lt
    >>> verdict = Requirement(life=1500, share=0.1, level=0.9).verdict(lt.fit(lt.example("fans"), "weibull"))
    >>> verdict.outcome, round(verdict.bound, -1)
    ('met', 1870.0)
    """

    life: float
    _: KW_ONLY
    share: float | None = 0.1
    level: float = 0.95
    cycle: Cycle | None = None
    is_reliability: bool = False
    is_mtbf: bool = field(default=False, compare=False)
    """Whether its mean is called an MTBF, as it is in a study of repairs."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "life", check_positive("The required life", self.life))
        object.__setattr__(self, "level", check_share("The confidence level", self.level))
        if self.share is not None or self.is_reliability:
            object.__setattr__(self, "share", check_share("The share that may fail", self.share))
        if self.level < 0.5:
            raise LifeTestError(f"A confidence of {percent(self.level)} shows nothing. Give at least 0.5, such as 0.9.")
        if not isinstance(self.cycle, Cycle | None) or not isinstance(self.is_reliability, bool):
            raise LifeTestError("A requirement's cycle must be a Cycle or None, and is_reliability True or False.")

    @classmethod
    def of_reliability(cls, reliability: float, *, mission: float, level: float = 0.95) -> Requirement:
        """Return the requirement that a share `reliability` of the units outlives the `mission` time.

        >>> str(Requirement.of_reliability(0.99, mission=500))
        'Reliability at 500 ≥ 99%'
        """
        share = round(1 - check_share("The reliability", reliability), 15)
        return cls(mission, share=share, level=level, is_reliability=True)

    @property
    def wanted(self) -> float:
        """What the lower bound must reach: the life, or the reliability."""
        return round(1 - self.share, 15) if self.is_reliability and self.share else self.life

    def measure(self, unit: str = "") -> str:
        """Return the name of what is judged, such as "B10"."""
        if self.is_reliability:
            return f"Reliability at {number(self.life, _TYPED_DIGITS)} {unit}".strip()
        return (
            ("MTBF" if self.is_mtbf else "Mean life")
            if self.share is None
            else f"B{number(100 * self.share, _TYPED_DIGITS)}"
        )

    def amount(self, unit: str = "") -> str:
        """Return what is wanted, such as "1,500 h"."""
        if self.is_reliability:
            return f"{number(100 * self.wanted, _TYPED_DIGITS)}%"
        return f"{number(self.life, _TYPED_DIGITS)} {unit}".strip()

    def describe(self, unit: str = "") -> str:
        """Return the requirement in a few words, such as "B10 ≥ 1,500 h"."""
        return f"{self.measure(unit)} ≥ {self.amount(unit)}"

    def __str__(self) -> str:
        return self.describe()

    def verdict(self, source: Judgeable, *, method: str = "auto", shape: float | None = None) -> Verdict:
        """Return the verdict on a fit or a prediction, or on data with no failure at an assumed Weibull `shape`.

        A fit of repairs is judged by its MTBF now, with `share=None`.
        """
        case = self._case(source, method, shape)
        return Verdict(replace(self, is_mtbf=True) if getattr(case, "judges_an_mtbf", False) else self, case)

    def _case(self, source: Judgeable, method: str, shape: float | None) -> Case:
        if isinstance(source, LifeData):
            return Unfailed.checked(source, shape, self.cycle)
        if shape is not None:
            raise LifeTestError("A shape is assumed only where nothing has failed. For a fit, fix it with fixed=.")
        if isinstance(source, HasCase):
            return source.case(self, method)
        return Fitted.checked(source, method, self.cycle)

    def converted(self, factor: float) -> Requirement:
        """Return the requirement with its times multiplied."""
        cycle = self.cycle and converted_schedule(self.cycle, factor)
        return replace(self, life=converted_time(self.life, factor), cycle=cycle)

    def to_json(self) -> dict[str, Any]:
        """Return the requirement as JSON values."""
        saved = {name: value for name, value in vars(self).items() if name != "is_mtbf"}
        return {**saved, "cycle": self.cycle and list(self.cycle.lengths)}

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> Requirement:
        """Return the requirement that `to_json` gave."""
        return cls(**{**saved, "cycle": saved["cycle"] and Cycle(*saved["cycle"])})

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
    """The life that a product must be shown to reach.

    It is met when the one-sided lower bound on the B-life, or on the mean life, is at least `life`.
    `Study(requirement=)` keeps it with the data.

    Attributes:
        life: The age that must be reached.
        share: The greatest share of the units that may fail by then. With None, the mean life must reach `life`.
        level: The one-sided confidence, at least 0.5.
        cycle: The cycle that it holds for, where that is not the tested one.
        is_reliability: Whether the same demand is stated and judged as a reliability at `life`; see `of_reliability`.
        is_mtbf: Whether its mean is called an MTBF, as it is in a study of repairs.

    Example:
        >>> import lifetest_core as lt
        >>> print(lt.Requirement(life=1500, share=0.1, level=0.9))
        B10 ≥ 1,500
    """

    life: float
    _: KW_ONLY
    share: float | None = 0.1
    level: float = 0.95
    cycle: Cycle | None = None
    is_reliability: bool = False
    is_mtbf: bool = field(default=False, compare=False)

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
        """Return a requirement stated as a reliability at a mission time.

        It is the same demand as a B-life with share = 1 − reliability, but its verdict's `bound` is a reliability.

        Args:
            reliability: The share of the units that must outlive the mission.
            mission: The mission time.
            level: The one-sided confidence.

        Returns:
            A `Requirement`.

        Example:
            >>> import lifetest_core as lt
            >>> print(lt.Requirement.of_reliability(0.99, mission=500))
            Reliability at 500 ≥ 99%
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
        if self.share is None:
            return "MTBF" if self.is_mtbf else "Mean life"
        return f"B{number(100 * self.share, _TYPED_DIGITS)}"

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
        """Judge a fit, a prediction or a test with no failure.

        A fit of repairs is judged by its MTBF at the age `now`, and needs a requirement with `share=None`.

        Args:
            source: A fit of any kind of data, a prediction from one, or `LifeData` in which nothing failed.
            method: The method of a fit's bounds; see `Estimate`.
            shape: The Weibull shape to assume. Data with no failure need it, and a fit refuses it.

        Returns:
            A `Verdict`.

        Raises:
            LifeTestError: If the source has no bounds, as with typed parameters, or is `LifeData` with failures.

        Example:
            >>> import lifetest_core as lt
            >>> unfailed = lt.LifeData.from_times([500], failed=[0], counts=[45])
            >>> verdict = lt.Requirement.of_reliability(0.95, mission=500, level=0.9).verdict(unfailed, shape=1)
            >>> verdict.outcome, round(verdict.bound, 4)  # 0.1^(1/45)
            ('met', 0.9501)
        """
        case = self._case(source, method, shape)
        if getattr(case, "judges_an_mtbf", False):
            return Verdict(replace(self, is_mtbf=True), case)
        return Verdict(self, case)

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

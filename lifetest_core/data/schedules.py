"""Schedules: which condition holds at each age."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np

from lifetest_core.errors import LifeTestError, check_number, check_positive
from lifetest_core.jets import Array
from lifetest_core.lazy import lazy
from lifetest_core.text import listed, number

MAX_PARTS = 1_000_000
SWITCH_TOLERANCE = 1e-12
"""An age this close past a switch, relatively, is at the switch: 3 × 0.1 is a hair past 0.3."""


class Schedule:
    """Parts of given lengths, the first starting at age 0. A part is open on the left.

    A length may be a column of many lengths, which lets one call evaluate a whole map of cycles.
    """

    lengths: tuple[Any, ...]
    repeats: bool

    @property
    def n_conditions(self) -> int:
        """The number of conditions."""
        return len(self.lengths)

    @lazy
    def starts(self) -> tuple[Any, ...]:
        """The age at which each condition first starts."""
        return tuple(itertools.accumulate(self.lengths[:-1], initial=0.0))

    @lazy
    def period(self) -> Any:
        """The length of one cycle, or 0 where nothing repeats."""
        return sum(self.lengths) if self.repeats else 0.0

    @lazy
    def duties(self) -> tuple[Any, ...]:
        """Each condition's share of the time in the long run."""
        if self.repeats:
            return tuple(length / self.period for length in self.lengths)
        return (0.0,) * (self.n_conditions - 1) + (1.0,)

    @lazy
    def lags(self) -> tuple[Any, ...]:
        """How far the middle of each part lies behind the middle of the cycle."""
        if not self.repeats:
            return (0.0,) * self.n_conditions
        return tuple(
            start + (length - self.period) / 2 for start, length in zip(self.starts, self.lengths, strict=True)
        )

    def cycles_before(self, ages: Any) -> Array:
        """Return the number of whole cycles before the one that holds each age."""
        if not self.repeats:
            return np.zeros(np.shape(ages))
        return np.maximum(np.ceil(ages * (1 - SWITCH_TOLERANCE) / self.period) - 1, 0.0)

    def condition_at(self, ages: Any) -> Array:
        """Return the condition at each age, counted from 0. A switch belongs to the part that ends there.

        >>> Cycle(16, 8).condition_at(np.array([16.0, 16.5, 24.0, 25.0]))
        array([0, 1, 1, 0])
        >>> Steps(100, 250).condition_at(np.array([100.0, 101.0, 900.0]))
        array([0, 1, 2])
        """
        phase = np.maximum(ages * (1 - SWITCH_TOLERANCE) - self.cycles_before(ages) * self.period, 1e-300)
        if self.repeats:
            phase = np.minimum(phase, self.period)
        return np.asarray(sum((phase > start).astype(np.intp) for start in self.starts) - 1)

    def time_in(self, ages: Any) -> list[Array]:
        """Return the time spent in each condition up to each age."""
        cycles = self.cycles_before(ages)
        phase = ages - cycles * self.period
        return [
            np.clip(phase - start, 0.0, length) + (cycles * length if self.repeats else 0.0)
            for start, length in zip(self.starts, self.lengths, strict=True)
        ]

    def count_parts(self, age: float) -> float:
        """Return the number of parts in the cycles begun by `age`."""
        return float(np.max(self.cycles_before(age)) + 1) * self.n_conditions

    def switches(self, age: float) -> Array:
        """Return the ages before `age` at which the condition changes."""
        self.check_parts(age)
        cycles = np.arange(int(self.cycles_before(age)) + 1)[:, None]
        ages = np.unique(cycles * self.period + np.array(self.starts))
        return ages[(ages > 0) & (ages < age * (1 - SWITCH_TOLERANCE))]

    def check_parts(self, age: float) -> None:
        """Refuse a schedule with too many parts to take one by one."""
        if self.count_parts(age) > MAX_PARTS:
            raise LifeTestError(
                f"The schedule has {self.count_parts(age):,.0f} parts up to age {number(age)}, and the limit is "
                f"{MAX_PARTS:,}. Check that the cycle is in the data's time unit, or use the exponential "
                "distribution or "
                "the exposure (cumulative damage) link, which have no such limit."
            )

    def describe(self, unit: str = "") -> str:
        """Return a few words for a caption."""
        raise NotImplementedError


@dataclass(frozen=True, init=False)
class Cycle(Schedule):
    """A schedule of conditions that repeats.

    `Cycle(T1, T2, …)` is condition 1 for T1, then condition 2 for T2, and so on, over and over. It starts at age 0 in
    condition 1. An age at a switch belongs to the part that ends there.

    Args:
        *lengths: The lengths of two parts or more, in the data's time unit. Some may be 0, but not all.

    Attributes:
        lengths: The length of each part.
        period: The length of one cycle.

    Example:
        >>> import lifetest_core as lt
        >>> day = lt.Cycle(16, 8)
        >>> day.period, day.describe("h")
        (24.0, 'cycle 16 + 8 h')
    """

    lengths: tuple[float, ...]
    repeats = True

    def __init__(self, *lengths: float) -> None:
        if len(lengths) < 2:
            raise LifeTestError("A cycle needs two parts or more, such as Cycle(16, 8).")
        checked = tuple(check_number(f"T{i}", length) for i, length in enumerate(lengths, 1))
        if min(checked) < 0 or not 0 < sum(checked) < np.inf:
            raise LifeTestError("No part of a cycle can be negative, and at least one must be longer than 0.")
        object.__setattr__(self, "lengths", checked)

    def describe(self, unit: str = "") -> str:
        """Return a few words for a caption."""
        return f"cycle {' + '.join(number(length) for length in self.lengths)} {unit}".strip()


@dataclass(frozen=True, init=False)
class Steps(Schedule):
    """A schedule whose condition changes at given ages.

    Condition 1 holds from age 0 up to and including the first age, and condition 2 up to the second. Nothing repeats:
    the last condition holds for good.

    Args:
        *ages: The ages of the changes, above 0 and in rising order.

    Attributes:
        ages: The ages of the changes.
        lengths: How long each condition lasts.

    Example:
        >>> import lifetest_core as lt
        >>> lt.Steps(100, 250).lengths
        (100.0, 150.0, inf)
    """

    ages: tuple[float, ...]
    repeats = False

    def __init__(self, *ages: float) -> None:
        checked = tuple(check_positive("The age of a step", age) for age in ages)
        if not checked or any(later <= earlier for earlier, later in itertools.pairwise(checked)):
            raise LifeTestError("Give one age or more, in rising order, such as Steps(100, 250).")
        object.__setattr__(self, "ages", checked)
        object.__setattr__(self, "lengths", tuple(np.diff([0.0, *checked, np.inf]).tolist()))

    def describe(self, unit: str = "") -> str:
        """Return a few words for a caption."""
        return f"steps at {listed(number(age) for age in self.ages)} {unit}".strip()


class Parts(Schedule):
    """An unchecked schedule for our own use: a column of cycles, or one condition for good."""

    def __init__(self, *lengths: Any, repeats: bool = True) -> None:
        self.lengths = lengths
        self.repeats = repeats


STEADY = Parts(np.inf, repeats=False)


class Shifted(Schedule):
    """A cycle as seen by units that entered it at `phases`, one for each row. It tells only conditions and times."""

    def __init__(self, cycle: Schedule, phases: Array) -> None:
        self.cycle = cycle
        self.phases = phases
        self.lengths = cycle.lengths
        self.repeats = cycle.repeats

    def condition_at(self, ages: Any) -> Array:
        """Return the condition at each unit's own age."""
        return self.cycle.condition_at(ages + self.phases)

    def time_in(self, ages: Any) -> list[Array]:
        """Return the time that each unit has spent in each condition."""
        pairs = zip(self.cycle.time_in(ages + self.phases), self.cycle.time_in(self.phases), strict=True)
        return [np.maximum(until - before, 0.0) for until, before in pairs]

"""`WearReadings`: what was measured on each unit, and at what age."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lifetest_core.data import histories
from lifetest_core.data.life_data import LifeData
from lifetest_core.errors import LifeTestError
from lifetest_core.jets import Array
from lifetest_core.lazy import lazy

FAILED_ROWS = "Some rows say that a unit failed and have no reading, so they are not used."
_USUAL_DEFINITIONS = (0.0, 1.0, 100.0)
_TOO_MANY_FOR_CHANCE = 6
"""Fewer units than this may agree in a later first reading just by rounding."""


@dataclass(frozen=True, eq=False, repr=False)
class WearReadings:
    r"""What was measured on each unit, and at what age.

    `read_wear` makes them, and `WearReadings(study.data)` those of a study.

    Attributes:
        n_units, n_readings: How many there are.
        names: The units' names.
        unit, age, value: For each reading: its unit's place among the names, its age, and what was read.
        factors: The stresses and groups, with a value for each reading.
        is_destructive: Whether each unit was measured only once.
        defined_start: A first reading that all units share by definition, which is not fitted, or None.
        notes: What the reader decided.
        rows: The readings, as a study holds them.

    Example:
        >>> import lifetest_core as lt
        >>> readings = lt.read_wear("unit,0 h,100 h,200 h\nA,0,1.1,2.3\nB,0,0.8,")
        >>> readings.n_units, readings.n_readings, readings.defined_start
        (2, 5, 0.0)
    """

    rows: LifeData

    @classmethod
    def of(cls, readings: WearReadings | LifeData) -> WearReadings:
        """Return readings as they are, or those of a study's `data`."""
        if isinstance(readings, LifeData) and readings.kind == histories.WEAR:
            return cls(readings)
        if not isinstance(readings, WearReadings):
            raise LifeTestError("This needs readings of wear. Read them with read_wear.")
        return readings

    def __repr__(self) -> str:
        return f"<WearReadings: {self.rows.describe()}>"

    @property
    def unit(self) -> Array:
        """Each reading's unit, counted from 0."""
        return self.rows.units[0]

    @lazy
    def first_rows(self) -> Array:
        """The place of each unit's first row."""
        return np.unique(self.unit, return_index=True)[1]

    @property
    def names(self) -> list[str]:
        """The units' names."""
        return self.rows.units[1]

    @property
    def age(self) -> Array:
        """Each reading's age."""
        return self.rows.lower

    @property
    def value(self) -> Array:
        """The readings."""
        assert self.rows.amounts is not None
        return self.rows.amounts

    @property
    def is_censored(self) -> Array:
        """Which readings are only known to be greater than their value."""
        return ~self.rows.failed

    @property
    def n_units(self) -> int:
        """The number of units."""
        return len(self.names)

    @property
    def n_readings(self) -> int:
        """The number of readings."""
        return len(self.age)

    @property
    def factors(self) -> Mapping[str, Array]:
        """The stresses and groups, with a value for each reading."""
        return self.rows.factors

    @property
    def notes(self) -> tuple[str, ...]:
        """What the reader decided."""
        return self.rows.notes

    @property
    def is_destructive(self) -> bool:
        """Whether each unit was measured only once."""
        return self.n_units == self.n_readings

    @lazy
    def defined_start(self) -> float | None:
        """The first reading, if it is the same for every unit. It is then a definition, such as 0 or 1."""
        first = self.value[self.age == self.age.min()]
        is_shared = len(first) > max(1, self.n_units / 2) and not np.ptp(first) and not self.is_destructive
        is_no_chance = self.age.min() == 0 or first[0] in _USUAL_DEFINITIONS or len(first) >= _TOO_MANY_FOR_CHANCE
        return float(first[0]) if is_shared and is_no_chance else None

    @lazy
    def are_copies(self) -> Array:
        """Which destructive readings at age 0 are there only because they were written again under each stress."""
        copies = np.zeros(self.n_readings, bool)
        new = np.flatnonzero(self.age == 0)
        if not (self.is_destructive and self.factors and len(new)):
            return copies
        seen = set()
        settings = pd.DataFrame({name: values[new] for name, values in self.factors.items()})
        for places in settings.groupby(list(settings), dropna=False, sort=False).indices.values():
            values = tuple(np.sort(self.value[new[places]]))
            copies[new[places]] = values in seen and len(set(values)) > 1
            seen.add(values)
        return copies

    def where(self, levels: Mapping[str, object]) -> WearReadings:
        r"""Return the readings of the units at some levels.

        Args:
            levels: Factor → the level, or the list of levels, to keep.

        Returns:
            `WearReadings`.

        Example:
            >>> import lifetest_core as lt
            >>> readings = lt.read_wear("unit,lot,0 h,100 h\nA,old,0,1.1\nB,old,0,0.8\nC,new,0,0.5")
            >>> readings.where({"lot": "old"}).names
            ['A', 'B']
        """
        return WearReadings(self.rows.where(levels))

    def to_frame(self) -> pd.DataFrame:
        """Return the readings as a long table, which `read_wear` reads back."""
        frame = pd.DataFrame({"unit": histories.names_by_row(self.rows), "age": self.age, "reading": self.value})
        if self.is_censored.any():
            frame["censoring"] = np.where(self.is_censored, "right", "exact")
        for name, values in self.factors.items():
            frame[f"{name} (factor)" if name in frame else name] = values
        return frame

"""`History`: a log of the stresses in real use."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from lifetest_core.data.columns import as_column
from lifetest_core.errors import DataError, check_choice
from lifetest_core.jets import Array
from lifetest_core.text import counted, number

MOST_READINGS = 100_000
_GAP = 5
"""A wait between readings of more than this many times the usual one is a gap."""


@dataclass(frozen=True, eq=False, init=False)
class History:
    """A log of the stresses in real use, which repeats.

    The log starts again at its last time, for a unit's whole life. So give a week of hourly readings from hour 0 to
    hour 168. Pass it to `under` on a fit with stresses.

    Args:
        times: From 2 to 100,000 rising times, in the data's time unit. The first is taken as age 0.
        readings: Each stress by name, with a reading for each time.
        between: With "ramp" a stress runs in a straight line from one reading to the next. With "step" each reading
            holds until the next.

    Raises:
        DataError: If the times do not rise, or a reading is missing.

    Example:
        >>> import lifetest_core as lt
        >>> lt.History([0, 8, 24], {"celsius": [70, 20, 70]}, between="step").describe("h")
        'a log of 3 readings over 24 h, repeated'
    """

    times: Array
    readings: Mapping[str, Array]
    between: str

    def __init__(self, times: ArrayLike, readings: Mapping[str, ArrayLike], *, between: str = "ramp") -> None:
        checked = as_column("The log's times", times)
        if not 2 <= len(checked) <= MOST_READINGS:
            raise DataError(f"A log needs from 2 to {MOST_READINGS:,} readings, and this has {len(checked):,}.")
        for row in np.flatnonzero(~(np.diff(checked) > 0) | ~np.isfinite(np.diff(checked))):
            raise DataError(
                f"The log's times must rise, but reading {row + 2} is at {checked[row + 1]:g}, after {checked[row]:g}. "
                "Sort the log, and keep one reading for each time."
            )
        if not hasattr(readings, "items") or not len(readings.keys()):
            raise DataError('Give the readings by stress, as in History(hours, {"celsius": readings}).')
        columns = {str(name): as_column(f"“{name}”", values, len(checked)) for name, values in readings.items()}
        for name, values in columns.items():
            for row in np.flatnonzero(~np.isfinite(values)):
                raise DataError(f"In the log, reading {row + 1} of “{name}” is missing. Fill it in, or remove its row.")
        object.__setattr__(self, "times", checked - checked[0])
        object.__setattr__(self, "readings", MappingProxyType(columns))
        object.__setattr__(self, "between", check_choice("between", between, ("ramp", "step")))

    @property
    def period(self) -> float:
        """The length of the log."""
        return float(self.times[-1])

    @property
    def gaps(self) -> list[tuple[float, float]]:
        """The start and the end of each gap, in time from the first reading. A log of steps only lists its changes."""
        waits = np.diff(self.times)
        rows = np.flatnonzero(waits > _GAP * np.median(waits)) if self.between == "ramp" else ()
        return [(float(self.times[row]), float(self.times[row + 1])) for row in rows]

    def describe(self, unit: str = "") -> str:
        """Return a few words for a caption."""
        return (
            f"a log of {counted(len(self.times), 'reading')} over {f'{number(self.period)} {unit}'.strip()}, repeated"
        )

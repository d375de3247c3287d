"""A fit of repairs as a requirement judges it: by its MTBF now."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from lifetest_core.caveats import Caveat
from lifetest_core.data.histories import names_by_row
from lifetest_core.data.joining import joined
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.origins import Origins
from lifetest_core.errors import LifeTestError
from lifetest_core.inference.results import Estimate
from lifetest_core.repairs import forecast
from lifetest_core.repairs.log import RepairLog
from lifetest_core.requirements.requirement import Requirement

if TYPE_CHECKING:
    from lifetest_core.repairs.fit import RepairFit


@dataclass(frozen=True)
class RepairCase:
    """The `Case` of a `RepairFit`, with bounds by one `method`."""

    fit: RepairFit
    method: str
    judges_an_mtbf = True

    @property
    def caveats(self) -> Sequence[Caveat]:
        """The fit's caveats."""
        return self.fit.caveats

    @property
    def reach(self) -> float:
        """Infinite: an MTBF is no age, and may well be longer than the watch."""
        return np.inf

    @property
    def survivors(self) -> LifeData:
        """The systems at their present ages. All of them can run on."""
        fleet = forecast.fleet(self.fit)
        return LifeData.from_times(fleet.end, np.zeros(len(fleet.end), bool), fleet.size)

    def estimate(self, need: Requirement, level: float, side: str) -> Estimate:
        """Return the MTBF, with a one-sided bound."""
        return self.fit.mtbf(self.fit.now, level=level, side=side, method=self.method)

    def extended(self, further: float) -> RepairCase:
        """Return the case after every system has run on with no repair. "Now" moves on with the oldest."""
        fit = self.fit
        rows = fit.log.rows
        if fit.log.is_by_period:
            raise LifeTestError("Counts by period cannot be run on.")
        rows = replace(rows, origins=Origins.of(np.arange(len(rows.lower)), serials=names_by_row(rows)))  # as one table
        last = rows.take(np.unique(rows.units[0], return_index=True)[1])
        ends = replace(
            last, lower=fit.log.watches.end + further, upper=last.lower + np.inf, counts=np.ones(len(last.lower))
        )
        longer = fit.refit(RepairLog(joined([rows, ends])))
        return replace(self, fit=longer if fit.now == fit.log.oldest else longer.at_age(fit.now))

    def chance_of_no_failure(self, further: float) -> float:
        """Return the chance that none of them needs a repair in that time."""
        return forecast.chance_of_no_repair(self.fit, further)

"""What a reader must know before relying on a log of repairs, or on the power law fitted to it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from lifetest_core.caveats import Caveat, grave, note, warning
from lifetest_core.data import histories
from lifetest_core.repairs.log import RepairLog
from lifetest_core.text import counted, number, p_value

if TYPE_CHECKING:
    from lifetest_core.repairs.fit import RepairFit

_FEW_REPAIRS = 8
_SURELY_SOME = 2.0
"""Where the fit expects so many systems with no repair and the log has none, they were probably left out."""


def of_the_log(log: RepairLog) -> list[Caveat]:
    """Return the caveats of a log as it stands."""
    caveats = []
    if log.n_systems > 1 and (open_ended := int(log.watches.is_failure_ended.sum())):
        text = f"{counted(open_ended, 'system')} of {log.n_systems:,} end at their last failure."
        caveats.append(warning("no_ends", f"{text} If they ran on after it, this overstates the rate of repairs."))
    if behind := histories.left_behind(log.rows):
        text = f"The latest table lacks {counted(behind, 'system')}, whose watch so ends where it did."
        caveats.append(warning("left_behind", f"{text} If they ran on, give each a row with its new end."))
    if at_zero := log.events.count[log.events.age == 0].sum():
        text = f"The observed curve has {counted(at_zero, 'repair')} at age 0, which the power law leaves out."
        caveats.append(note("repairs_at_zero", text))
    return caveats


def of_the_fit(fit: RepairFit) -> list[Caveat]:
    """Return those, and the caveats of the model."""
    log = fit.log
    caveats = of_the_log(log)
    repairs = fit.events.count.sum()
    if (test := fit.tests.get("power_law_fits")) and test.rejects:
        text = f"The power law does not fit ({p_value(test.pvalue)})"
        caveats.append(
            grave("power_law_rejected", f"{text}: trust the observed curve, and not the MTBF or a forecast.")
        )
    if fit.has_bursts:
        text = f"Repairs come several at a time ({number(fit.burstiness, 2)} on average), so the bounds are wider"
        caveats.append(warning("bursts", f"{text}, and the power law's fit is not tested."))
    if (held := fit.test_of_the_held_shape) and held.rejects:
        text = f"The data reject the shape that is held, {fit.fixed['shape']:g} ({p_value(held.pvalue)}). Set it free."
        caveats.append(grave("held_shape_rejected", text))
    elif "shape" in fit.fixed:
        caveats.append(
            warning("shape_held", f"The shape is held at {fit.fixed['shape']:g}, and the bounds take that as known.")
        )
    if repairs < _FEW_REPAIRS:
        caveats.append(
            warning("few_failures", f"With only {counted(repairs, 'repair')}, the data can hardly check the model.")
        )
    if "spread" in fit.fixed and log.n_systems > 1:
        text = "The bounds take the systems to be alike, and hold for these alone: others may differ."
        caveats.append(warning("these_systems_only", text))
    seen, expected = fit.expected_by_system()
    if log.n_systems > 1 and not log.is_pooled and seen.all():
        say = warning if np.exp(-expected).sum() > _SURELY_SOME else note
        text = "Every system has a repair. Were those with none left out? If so, add a row with the end of each."
        caveats.append(say("none_without_repair", text))
    return caveats

"""The precision that a test at several cycles would give."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lifetest_core.data.schedules import Cycle
from lifetest_core.errors import LifeTestError, check_count, check_positive
from lifetest_core.inference.fits import Fit
from lifetest_core.jets import Array, Number, unpack, variables
from lifetest_core.models.by.cycles import Cycles
from lifetest_core.models.clocks.cycling import check_cycles
from lifetest_core.models.formula import family_of
from lifetest_core.planning.information import unit_information


@dataclass(frozen=True, eq=False)
class CyclesOutlook:
    """The failures expected under each cycle, and the planning value and standard error of each answer, by name."""

    failures: Array
    values: dict[str, float]
    stderr: dict[str, float]


@np.errstate(all="ignore")
def plan_cycles(fit: Fit, cycles: Sequence[Cycle], units: int, length: float) -> CyclesOutlook:
    """Return what `units` on each of the `cycles` would show in `length`, if a fit by `Cycles` is the truth.

    The answers are the free parameters, "switch_cost" and "break_even".
    """
    model = fit.model
    family = family_of(fit.model.law)
    if not isinstance(fit.by, Cycles) or not family:
        raise LifeTestError("The planning values must come from a fit with by=Cycles(…) alone.")
    if not cycles or not all(isinstance(cycle, Cycle) and cycle.n_conditions == 2 for cycle in cycles):
        raise LifeTestError("Give each proposed cycle as Cycle(T1, T2).")
    check_cycles(list(cycles), [name not in fit.fixed for name in model.names[-3:]])
    units = check_count("The units on each cycle", units)
    size = len(fit.values)
    jets = variables(fit.values)
    assert model.levels
    plain, derive = model.given(
        dict(zip(model.levels.table, np.array([cycle.lengths for cycle in cycles]).T, strict=True))
    )

    hazard = plain.cumulative_hazard(derive(fit.values), np.array([check_positive("The length", length)]))
    mu, sigma = family.to_location_scale(derive(jets))
    slopes = np.nan_to_num([unpack(x, size, len(cycles))[1] for x in (mu, sigma)], posinf=0.0, neginf=0.0)
    spread = unpack(sigma, size, 1)[0]
    information = (
        units
        * np.einsum(
            "ail,lab,bjl->ij", slopes, np.nan_to_num(unit_information(family.standard, np.asarray(hazard))), slopes
        )
        / spread**2
    )
    free = [i for i, name in enumerate(model.names) if name not in fit.fixed]
    scale = np.sqrt(np.diag(information)[free])
    if not scale.all():
        raise LifeTestError("These cycles would give no failures that bear on every cost. Run longer, or add a cycle.")
    covariance = np.linalg.pinv(information[np.ix_(free, free)] / np.outer(scale, scale), 1e-15) / np.outer(
        scale, scale
    )

    answers: dict[str, Number] = {model.names[i]: jets[i] for i in free}
    if fit.values[-3] > 0:
        answers["switch_cost"] = jets[-1] / jets[-3]
    if fit.values[-3] > fit.values[-2]:
        answers["break_even"] = jets[-1] / (jets[-3] - jets[-2])
    found = {name: unpack(answer, size, 1) for name, answer in answers.items()}
    return CyclesOutlook(
        units * -np.expm1(-hazard),
        {name: float(value[0]) for name, (value, _, _) in found.items()},
        {name: float(np.sqrt(slope[free, 0] @ covariance @ slope[free, 0])) for name, (_, slope, _) in found.items()},
    )

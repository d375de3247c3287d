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
    """Return the precision that a test at several cycles would give.

    The standard errors come from the expected information of the planned test, with the fit taken as the truth.

    Args:
        fit: The planning values: a fit with `by=Cycles(…)` alone.
        cycles: The cycles to test, each as `Cycle(T1, T2)`.
        units: The number of units on each cycle.
        length: The length of the test.

    Returns:
        The `failures` expected under each cycle, and `values` and `stderr` by name: for the free parameters, and where
        they exist for "switch_cost" and "break_even".

    Example:
        >>> import lifetest_core as lt
        >>> data = lt.LifeData.from_times([90, 110], factors={"on": [10, 10], "off": [10, 10]})
        >>> held = {"wear_2": 0, "switch_damage": 0}  # all the wear comes while it is on: a mean life of 100
        >>> fit = lt.fit(data, "exponential", by=lt.Cycles("on", "off"), fixed=held)
        >>> outlook = lt.planning.plan_cycles(fit, [lt.Cycle(10, 10)], units=100, length=100)
        >>> outlook.failures.round().tolist()  # about 100·(1 − 1/e)
        [63.0]
    """
    model = fit.model
    family = family_of(fit.model.law)
    if not isinstance(fit.by, Cycles) or not family:
        raise LifeTestError("The planning values must come from a fit with by=Cycles(…) alone.")
    if not cycles or not all(isinstance(cycle, Cycle) and cycle.n_conditions == 2 for cycle in cycles):
        raise LifeTestError("Give each proposed cycle as Cycle(T1, T2).")
    check_cycles(list(cycles), [name not in fit.fixed for name in ("wear_1", "wear_2", "switch_damage")])
    units = check_count("The units on each cycle", units)
    assert model.levels
    lengths = np.array([cycle.lengths for cycle in cycles]).T
    life, derive = model.given(dict(zip(model.levels.table, lengths, strict=True)))
    hazard = life.cumulative_hazard(derive(fit.values), np.array([check_positive("The length", length)]))

    # Each cycle informs on its own (μ, σ). Their slopes carry that over to the fit's parameters.
    size = len(fit.values)
    mu, sigma = family.to_location_scale(derive(variables(fit.values)))
    slopes = np.nan_to_num([unpack(x, size, len(cycles))[1] for x in (mu, sigma)], posinf=0.0, neginf=0.0)
    spread, _, _ = unpack(sigma, size, 1)
    by_cycle = np.nan_to_num(unit_information(family.standard, np.asarray(hazard)))
    information = units * np.einsum("ail,lab,bjl->ij", slopes, by_cycle, slopes) / spread**2
    free = [i for i, name in enumerate(model.names) if name not in fit.fixed]
    covariance = _inverse(information[np.ix_(free, free)])

    values = {}
    stderr = {}
    for name, answer in _answers(fit).items():
        value, gradient, _ = unpack(answer, size, 1)
        values[name] = float(value[0])
        stderr[name] = float(np.sqrt(gradient[free, 0] @ covariance @ gradient[free, 0]))
    return CyclesOutlook(units * -np.expm1(-hazard), values, stderr)


def _inverse(information: Array) -> Array:
    """Return the covariance. The information is first scaled to a unit diagonal, since its units differ widely."""
    scale = np.sqrt(np.diag(information))
    if not scale.all():
        raise LifeTestError("These cycles would give no failures that bear on every cost. Run longer, or add a cycle.")
    scales = np.outer(scale, scale)
    return np.linalg.pinv(information / scales, 1e-15) / scales


def _answers(fit: Fit) -> dict[str, Number]:
    """Return what the test would estimate, each with its derivatives in the fit's parameters."""
    jets = dict(zip(fit.model.names, variables(fit.values), strict=True))
    answers: dict[str, Number] = {name: jet for name, jet in jets.items() if name not in fit.fixed}
    if fit.params["wear_1"] > 0:
        answers["switch_cost"] = jets["switch_damage"] / jets["wear_1"]
    if fit.params["wear_1"] > fit.params["wear_2"]:
        answers["break_even"] = jets["switch_damage"] / (jets["wear_1"] - jets["wear_2"])
    return answers

"""The ways to an estimate: `fit`, a fit from totals, and the bound from a test with no failure."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import partial
from types import MappingProxyType

import numpy as np

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.schedules import Schedule
from lifetest_core.errors import LifeTestError, check_positive, check_share
from lifetest_core.fitting.maximise import maximise
from lifetest_core.fitting.totals import with_totals
from lifetest_core.inference.fits import Fit
from lifetest_core.inference.results import Estimate
from lifetest_core.models import Model, build_model, named_values
from lifetest_core.models.by import By
from lifetest_core.models.by.combined import as_by
from lifetest_core.models.existence import zero_failure_scale
from lifetest_core.models.lives.phases import with_phases


def _check_data(data: LifeData) -> None:
    if not isinstance(data, LifeData):
        raise LifeTestError("The data must be a LifeData. Make one with read_table or LifeData.from_times.")
    data.check_lives()


def model_of(data: LifeData, law: str, schedule: Schedule | None, link: str, by: By | None) -> Model:
    """Return the model that `fit` would fit."""
    if by is None:
        return build_model(law, schedule, link)
    with np.errstate(all="ignore"):
        return by.model(data, law, schedule, link)


def fit(
    data: LifeData,
    law: str,
    *,
    schedule: Schedule | None = None,
    fixed: Mapping[str, float] | None = None,
    link: str = "switching",
    by: By | Sequence[By] | None = None,
    phase: str | None = None,
) -> Fit:
    """Fit a distribution by maximum likelihood.

    A failure at t adds ln h(t) − H(t) to the log-likelihood, a survivor −H(t), a failure in (a, b] ln(R(a) − R(b)), and
    a late entry H(entry). Newton's method finds the maximum.

    Args:
        data: The lives.
        law: The distribution's name, such as "weibull" or "lognormal". docs/methods.md lists them all.
        schedule: A `Cycle` or `Steps` of conditions that every unit went through.
        fixed: Parameters to hold at given values, by name.
        link: How the conditions are joined: "switching", or "exposure" for cumulative damage.
        by: What the units differ by, such as `Groups("supplier")`, or a list of such parts in any order.
        phase: The factor that holds the point of the cycle at which each unit went on test.

    Returns:
        A `Fit`.

    Raises:
        NoEstimateError: No estimate exists. It says why, and what to do.

    Example:
        >>> import lifetest_core as lt
        >>> data = lt.LifeData.from_times([2, 3, 5, 10], failed=[1, 1, 1, 0])
        >>> round(lt.fit(data, "exponential").params["rate"], 6)  # 3 failures in 20 hours
        0.15
    """
    _check_data(data)
    by = as_by([by] if isinstance(by, By) and schedule else by)  # so that a study of `fit.by` keeps the schedule
    model = model_of(data, law, schedule, link, by)
    if phase is not None:
        if by is not None:
            raise LifeTestError(
                "A phase goes with one population on one cycle. Leave out by=, or the phase.", code="unsupported"
            )
        model = with_phases(model, data, phase)
    held = named_values(model, fixed)
    rows = model.rows_to_fit(data)
    refit = partial(fit, law=law, schedule=schedule, fixed=held, link=link, by=by, phase=phase)
    return Fit(model, data, MappingProxyType(held), maximise(model, rows, held), rows, by, refit)


def fit_from_totals(data: LifeData, schedule: Schedule, totals: Sequence[float]) -> Fit:
    """Fit constant rates to a cycle table with totals of ages.

    Each rate is failures over exposure, just as if every age were known (Srivastava and Sreedharan).

    Args:
        data: The counts of a cycle table.
        schedule: The table's cycle.
        totals: For each condition, the sum of the ages of the units that failed in it.

    Returns:
        A `Fit` of the exponential distribution.

    Example:
        >>> import lifetest_core as lt
        >>> fit = lt.fit_from_totals(lt.example("tubes"), lt.Cycle(16, 8), (26778, 25304))
        >>> round(fit.params["rate_1"], 5)
        0.00627
    """
    _check_data(data)
    model = build_model("exponential", schedule)
    timed = with_totals(data, model.schedule, totals)
    refit = partial(fit_from_totals, schedule=schedule, totals=totals)
    return Fit(model, data, MappingProxyType({}), maximise(model, timed, {}), timed, None, refit)


def zero_failure_bound(
    data: LifeData, *, level: float = 0.95, shape: float = 1.0, share: float | None = None, age: float | None = None
) -> Estimate:
    """Return the lower bound from a test with no failure.

    For a Weibull shape β that you assume, the scale is at least (Σ age^β/(−ln(1 − level)))^(1/β).

    Args:
        data: The ages of the survivors.
        level: The one-sided confidence.
        shape: The assumed shape. 1 is a constant failure rate.
        share: Bound this B-life, in place of the mean life.
        age: Bound the reliability at this age, in place of the mean life.

    Returns:
        An `Estimate` with its `lower` bound. There is no estimate, so the value is NaN.

    Example:
        >>> import lifetest_core as lt
        >>> survivors = lt.LifeData.from_times([100], failed=[0], counts=[10])
        >>> round(lt.zero_failure_bound(survivors, level=0.9).lower, 4)  # 1000/ln 10
        434.2945
    """
    _check_data(data)
    scale = zero_failure_scale(data, level, shape)
    if age is not None:
        if share is not None:
            raise LifeTestError("Give a share for a B-life or an age for a reliability, not both.")
        with np.errstate(all="ignore"):
            surviving = np.exp(-((np.float64(check_positive("The age", age)) / scale) ** shape))
        return Estimate(math.nan, float(surviving), 1.0, level, "lower", "exact")
    of_scale = (
        math.gamma(1 + 1 / shape) if share is None else (-math.log1p(-check_share("The share", share))) ** (1 / shape)
    )
    return Estimate(math.nan, scale * of_scale, math.inf, level, "lower", "exact")

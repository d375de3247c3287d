"""Which exact and simulated methods a single-part fit can offer."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from lifetest_core.data.designs import Design, FailureStops
from lifetest_core.data.rows import Rows
from lifetest_core.fitting.likelihood import Likelihood, Tally
from lifetest_core.fitting.peak import Peak, likelihood_for
from lifetest_core.fitting.simulation import can_simulate, coarsened, simulate
from lifetest_core.inference import exact_bounds
from lifetest_core.inference.calibration import SEED, Resampler
from lifetest_core.inference.intervals import FEW_FAILURES, FEW_IN_ONE, MOST_CALIBRATED, Evidence
from lifetest_core.models import Model, RateModel


def gather(model: Model, rows: Rows, design: Design | None, fixed: Mapping[str, float], peak: Peak) -> Evidence:
    """Return the evidence of a fit."""
    failures, exact = int(rows.n_failures), None
    small = failures < FEW_FAILURES
    if isinstance(design, FailureStops) and not model.is_scheduled:
        exact = _type_two(model, rows, design, fixed, peak)
    elif isinstance(model, RateModel):
        tally = Tally.of_rows(rows, model.schedule)
        possible = tally.events[:, 0] + (tally.spans > 0) @ tally.found[0]
        small |= any(count < FEW_IN_ONE for count, name in zip(possible, model.names, strict=True) if name not in fixed)
        exact = exact_bounds.zero_rates({int(c): tally.exposure[c, 0] for c in np.flatnonzero(possible == 0)})
    resampler = None
    quick = isinstance(model, RateModel) or (model.law.family is not None and not model.is_scheduled)
    if design and quick and can_simulate(design) and failures <= MOST_CALIBRATED:
        resampler = _resampler(model, coarsened(design, 48), fixed, peak)
    on_edge = model.law.has_threshold and bool(np.isnan(peak.stderr[-1]))
    return Evidence(peak, exact, resampler, small, on_edge, rugged=small and not quick and not model.law.has_threshold)


def _type_two(
    model: Model, rows: Rows, design: FailureStops, fixed: Mapping[str, float], peak: Peak
) -> exact_bounds.ExactBounds | None:
    name, failures, values = model.law.name, int(rows.n_failures), peak.values
    if name == "exponential" or (name == "exponential2" and set(fixed) == {"threshold"}):
        return exact_bounds.one_parameter(failures, lambda ratio: [values[0] * ratio, *values[1:]])
    if name == "weibull" and set(fixed) == {"shape"}:
        return exact_bounds.one_parameter(failures, lambda ratio: [values[0], values[1] * ratio ** (-1 / values[0])])
    if name == "exponential2" and not fixed and failures > 1:
        return exact_bounds.guarantee_time(int(design.units), failures, values[1], failures / values[0])
    return None


def estimable(model: Model, rows: Rows, fixed: Mapping[str, float]) -> Rows:
    """Return a batch without the samples that plainly have no estimate. A constant rate of 0 is an estimate."""
    if isinstance(model, RateModel):
        return rows
    keep = (rows.n_failures > 0) & (~rows.has_common_age() | bool(fixed))
    return rows if keep.all() else rows.take(keep)


def _resampler(model: Model, design: Design, fixed: Mapping[str, float], peak: Peak) -> Resampler:
    def draw(values: list[float], size: int) -> tuple[Likelihood, int]:
        rows = estimable(model, simulate(model, values, design, size, SEED), fixed)
        return likelihood_for(model, peak.space, rows), len(rows.failed.age)

    return Resampler(draw, pivotal=isinstance(design, FailureStops) and not model.is_scheduled and not fixed)

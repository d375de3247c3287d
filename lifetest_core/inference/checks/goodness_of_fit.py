"""Does the model fit? Observed against expected failures, Pearson's χ², and a simulated Anderson–Darling test."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from lifetest_core.data.designs import Batches, design_of
from lifetest_core.data.levels import MOST_LEVELS
from lifetest_core.data.life_data import LifeData
from lifetest_core.data.rows import Ages, Rows
from lifetest_core.data.schedules import MAX_PARTS
from lifetest_core.fitting.refits import Repetition
from lifetest_core.fitting.significance import ChiSquareTest
from lifetest_core.fitting.spaces import columns
from lifetest_core.inference.bounds.calibration import SEED
from lifetest_core.inference.checks.nonparametric import units_from
from lifetest_core.jets import Array, Values, plain
from lifetest_core.models import Model
from lifetest_core.models.hazards import Hazards

if TYPE_CHECKING:
    from lifetest_core.inference.fits import Fit

_LEAST_EXPECTED = 5.0
"""The usual rule for a cell of Pearson's test."""
_MOST_GROUPS = 16
"""More cycles than this are grouped, so that their chart can be read."""
_SIMULATED_FAILURES = 150
"""A larger test is simulated at this size, by which the statistic's law has settled."""
_FAILURES_A_LEVEL = 15
"""With many levels it is simulated larger, so that each keeps about this many failures."""
_TIED = 0.01
"""Two complete lives always give one distance, but for the refits' rounding, which is less than this share of it."""


@dataclass(frozen=True)
class FitCheck:
    """A test of fit. Where none can be made, `pvalue` is NaN and `detail` says why."""

    name: str
    statistic: float
    pvalue: float
    detail: str
    df: int | None = None

    @property
    def rejects(self) -> bool:
        """Whether the data reject the model at the 5% level."""
        return self.pvalue < 0.05


def _table(
    start: Array, end: Array, condition: Array, observed: Array, expected: Array, variance: Array
) -> pd.DataFrame:
    names = ("start", "end", "condition", "observed", "expected", "variance")
    return pd.DataFrame(dict(zip(names, (start, end, condition, observed, expected, variance), strict=True)))


def _counted_cells(fit: Fit) -> pd.DataFrame | None:
    """Return each inspection's failures and their binomial mean and variance, given the number at risk.

    Where the units differ, each level has its own cells, and its number stands in for the condition.
    """
    data = fit.fitted_rows if fit.fitted_rows.has_intervals else fit.data
    strata = fit.model.strata
    if strata is None:
        return _cells_of(data, fit.model, fit.values)
    levels = np.unique(strata[data.failed & (data.counts > 0)])
    if len(levels) > MOST_LEVELS:
        return None
    parts = [_cells_of(data.take(strata == code), fit.model.for_rows(np.array(code)), fit.values) for code in levels]
    known = [cells.assign(condition=code + 1) for code, cells in zip(levels, parts, strict=True) if cells is not None]
    return pd.concat(known, ignore_index=True) if len(known) == len(parts) else None


def _cells_of(data: LifeData, hazards: Hazards, values: Values) -> pd.DataFrame | None:
    design = design_of(data)
    rows = Rows.of(data)
    schedule = hazards.schedule
    if isinstance(design, Batches) and design.inspected_once:
        start = np.zeros(len(design.ends))
        end = design.ends
        at_risk = design.sizes
    elif design is not None and design.inspections is not None:
        start, end = design.inspections[:-1], design.inspections[1:]
        at_risk = units_from(Ages(rows.intervals.upper, rows.intervals.weight), end) + units_from(rows.running, end)
        at_risk = at_risk - units_from(rows.entered, end)
    else:
        return None
    observed = np.bincount(np.searchsorted(end, rows.intervals.upper), rows.intervals.weight, len(end))
    chance = -np.expm1(
        np.where(start > 0, plain(hazards.cumulative_hazard(values, start)), 0.0)
        - hazards.cumulative_hazard(values, end)
    )
    spent = np.array(schedule.time_in(end)) - np.array(schedule.time_in(start))
    condition = np.where(spent.max(axis=0) > (end - start) * (1 - 1e-9), spent.argmax(axis=0) + 1, 0)
    return _table(start, end, condition, observed, at_risk * chance, at_risk * chance * (1 - chance))[at_risk > 0]


def _timed_cells(fit: Fit) -> pd.DataFrame:
    """Return each part's failures, and the hazard that the units at risk met in it."""
    rows = fit.rows
    schedule = fit.model.schedule
    oldest = fit.data.oldest
    by_parts = schedule.repeats and schedule.count_parts(oldest) <= MAX_PARTS
    cuts = schedule.switches(oldest) if by_parts else np.linspace(0, oldest, 11)[1:-1]
    if fit.model.is_scheduled and not schedule.repeats:
        cuts = np.union1d(cuts, schedule.switches(oldest))
    end = np.append(cuts, oldest)
    hazard = fit.cumulative_hazard(end)
    met = np.zeros(len(end))
    for group, sign in ((rows.failed, 1), (rows.running, 1), (rows.entered, -1)):
        if group.age.size:
            own = Ages(group.age, group.weight * fit.cumulative_hazard(group.age))
            met += sign * (own.weight.sum() - units_from(own, end) + hazard * units_from(group, end))
    observed = np.bincount(np.searchsorted(end, rows.failed.age * (1 - 1e-12)), rows.failed.weight, len(end))
    expected = np.maximum(np.diff(met, prepend=0.0), 0.0)
    condition = (schedule.condition_at(end) + 1) * (by_parts or not schedule.repeats)
    return _table(np.append(0.0, cuts), end, condition, observed, expected, expected)


def _merged(cells: pd.DataFrame, group: Array) -> pd.DataFrame:
    sums = dict.fromkeys(("observed", "expected", "variance"), "sum")
    merged = cells.groupby([group, "condition"]).agg({"start": "min", "end": "max", **sums})
    return merged.reset_index(level="condition").sort_values(["end", "start"]).reset_index(drop=True)


def observed_and_expected(fit: Fit) -> pd.DataFrame | None:
    """Return failures by stretch of age and condition (0: mixed), with the standardised residual.

    Many cycles are grouped. Returns None where the units differ, or inspections overlap with no pattern.
    """
    if fit.model.strata is not None:
        return None
    with np.errstate(all="ignore"):
        cells = _counted_cells(fit) if fit.data.has_intervals else _timed_cells(fit)
        if cells is None:
            return None
        schedule = fit.model.schedule
        order = schedule.cycles_before(cells["end"].to_numpy()) if schedule.repeats else np.arange(len(cells))
        cells = _merged(cells, order // np.ceil((order.max() + 1) / _MOST_GROUPS))
        return cells.assign(residual=(cells["observed"] - cells["expected"]) / np.sqrt(cells["variance"]))


def _pearson(fit: Fit) -> FitCheck:
    name = "Pearson's χ²"
    cells = _counted_cells(fit)
    if cells is None:
        return FitCheck(name, np.nan, np.nan, "the inspections overlap with no pattern, so there are no cells to count")
    group = np.zeros(len(cells), int)
    for condition in cells["condition"].unique():  # pool neighbours in one condition until each expects enough
        own = np.flatnonzero(cells["condition"] == condition)
        number = 0
        gathered = 0.0
        for i, expected in zip(own, cells["expected"].to_numpy()[own], strict=True):
            group[i] = number
            gathered = gathered + expected
            if gathered >= _LEAST_EXPECTED:
                number = number + 1
                gathered = 0.0
        group[own] = np.minimum(group[own], max(number - 1, 0))
    pooled = _merged(cells, group).query("variance > 0")
    df = len(pooled) - len(fit.free)
    if df < 1:
        return FitCheck(name, np.nan, np.nan, "too few failures or inspections are left after pooling small cells")
    test = ChiSquareTest.of(((pooled["observed"] - pooled["expected"]) ** 2 / pooled["variance"]).sum(), df)
    return FitCheck(name, test.statistic, test.pvalue, f"{df} degrees of freedom", df)


def distance(model: Model, values: Values, rows: Rows) -> Array:
    """Return n·∫ (F̂ − F)²/(F(1 − F)) dF for each sample, over the ages at which Kaplan–Meier's F̂ is known."""
    ages = np.atleast_2d(np.concatenate([rows.failed.age, rows.running.age], -1))
    weights = np.atleast_2d(np.concatenate([rows.failed.weight, rows.running.weight], -1))
    units = weights.sum(axis=1, keepdims=True)
    # A failure recorded at age 0 was really a little later.
    codes = rows.codes and np.atleast_2d(np.concatenate([rows.codes.failed, rows.codes.running], -1))
    hazard = np.maximum(
        plain(model.for_rows(codes).cumulative_hazard(values, ages)), np.where(ages == 0, 0.1 / units, 1e-300)
    )
    hazard = np.minimum(hazard, np.max(hazard, axis=1, where=weights > 0, initial=0.0, keepdims=True))
    order = np.argsort(ages if codes is None else hazard, axis=1, kind="stable")
    hazard = np.take_along_axis(hazard, order, 1)
    weights = np.take_along_axis(weights, order, 1)
    at_risk = units - np.cumsum(weights, axis=1) + weights
    failing = np.where((order < rows.failed.age.shape[-1]) & (weights > 0), weights / at_risk, 0.0)
    surviving = np.cumprod(1 - failing, axis=1)
    share = -np.expm1(-hazard)
    rest = np.where(surviving[:, -1] == 0, share[:, -1] - 1 - np.log(share[:, -1]), 0.0)  # F̂ is 1 from then on
    surviving = surviving[:, :-1]
    steps = (1 - surviving) ** 2 * np.diff(np.log(share)) + surviving**2 * np.diff(hazard)
    return units[:, 0] * (steps.sum(axis=1) + hazard[:, 0] - share[:, -1] + rest)


def _anderson_darling(fit: Fit, runs: int) -> FitCheck:
    name = "Anderson–Darling"
    model = fit.model
    rerun = fit.rerun
    if fit.data.entry.any():
        return FitCheck(name, np.nan, np.nan, "a test with late entry cannot be simulated")
    if rerun is None or not fit.is_reached:
        return FitCheck(name, np.nan, np.nan, "this test cannot be simulated from the fit")
    if fit.fitted_rows.has_intervals:
        return _pearson(fit)
    observed = float(distance(model, fit.values, fit.rows)[0])
    if not model.is_regular or fit.never_failing() or model.schedule.count_parts(fit.data.oldest) > 4000:
        return FitCheck(name, observed, np.nan, "refitting this model by simulation is unreliable or too slow")
    share = max(_SIMULATED_FAILURES, _FAILURES_A_LEVEL * len(rerun.designs)) / fit.data.n_failures
    repetition = Repetition(model, rerun.shrunk(share), fit.peak.space, fit.fixed)
    drawn = repetition.runs(fit.values, runs, SEED, least_failures=1)
    refits = drawn.refit_near(fit.peak, tolerance=1e-3, max_steps=20)
    simulated = distance(model, columns(fit.peak.space, refits.theta), drawn.rows)[refits.settled]
    simulated = simulated[np.isfinite(simulated)]
    if len(simulated) < runs / 4:
        return FitCheck(name, observed, np.nan, "too few simulated tests had an estimate")
    if np.ptp(simulated) < _TIED * simulated.mean():
        return FitCheck(name, observed, np.nan, "so few lives give the same distance whatever their law")
    pvalue = (1 + np.count_nonzero(simulated >= observed)) / (1 + len(simulated))
    return FitCheck(name, observed, float(pvalue), f"{len(simulated):,} simulated tests")


def check_fit(fit: Fit, *, runs: int = 400) -> FitCheck:
    """Test whether the distribution fits the data.

    Counts take Pearson's χ². Exact ages take the Anderson–Darling distance, with a seeded, simulated p-value.

    Args:
        fit: The fit to check.
        runs: How many tests to simulate and refit.

    Returns:
        A check, with its `name`, `statistic`, `pvalue` and `rejects`. Where none can be made, the p-value is NaN and
        `detail` says why.

    Example:
        >>> import lifetest_core as lt
        >>> check = lt.check_fit(lt.fit(lt.example("fans"), "weibull"))
        >>> check.name, check.rejects
        ('Anderson–Darling', False)
    """
    with np.errstate(all="ignore"):
        return _pearson(fit) if fit.data.has_intervals else _anderson_darling(fit, runs)

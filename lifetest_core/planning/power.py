"""The power of the likelihood-ratio test that the conditions differ, by formula and by simulation."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy
from scipy import special

from lifetest_core.data.rows import Rows
from lifetest_core.errors import LifeTestError, check_count, check_positive, check_share
from lifetest_core.fitting.newton import Climb
from lifetest_core.fitting.refits import Repetition, Runs
from lifetest_core.fitting.reruns import Rerun
from lifetest_core.fitting.simulation import MAX_INSPECTIONS, can_simulate
from lifetest_core.fitting.spaces import AxisSpace, columns
from lifetest_core.inference.bounds.calibration import SEED
from lifetest_core.inference.predictions import Prediction
from lifetest_core.jets import Array, Number, Values, plain
from lifetest_core.models import Model, common_model, named_values
from lifetest_core.models.lives.first_of import FirstOf
from lifetest_core.planning.plans import B10_HAZARD, Forecast

MAX_SIMULATED_FAILURES = 20_000
_BLOCKS = 10
"""A simulation runs in this many blocks, and reports its progress after each."""
_REFIT_TOLERANCE = 1e-7
_LEAST_NONCENTRALITY = 1e-12
_MOST_NONCENTRALITY = 1e4
"""The noncentrality is kept between these two. At the first the power is alpha, and at the second it is 1."""
_ALIKE = 1e-11
"""With no more noncentrality than this for each unit, the conditions are taken to be alike."""


def _space(model: Model, values: Values, time: float, held: Mapping[str, float] | None = None) -> AxisSpace:
    return AxisSpace.around(model.parameters, values, named_values(model, held), time)


def _refit(model: Model, values: Values, time: float, rows: Rows) -> Climb:
    space = _space(model, values, time)
    return Runs(rows, model.likelihood(space, rows)).refit_from(space.theta(values), tolerance=_REFIT_TOLERANCE)


def _common_fit(forecast: Forecast, rows: Rows) -> Climb:
    """Return the fit with one law for all conditions, starting from the condition with the most failures."""
    model = forecast.model
    busiest = model.of_condition(forecast.source.values, int(np.argmax(forecast.failures)))
    return _refit(common_model(model), busiest, forecast.plan.length, rows)


@dataclass(frozen=True)
class Contrast:
    """The statistic is χ² on `df` degrees of freedom, with a noncentrality of `per_unit` for each unit on test.

    The noncentrality is the likelihood-ratio statistic of the test's average outcome.
    """

    per_unit: float
    df: int

    def power(self, units: Number, alpha: float = 0.05) -> Array:
        """Return the chance of finding a difference at the level `alpha`."""
        critical = special.chdtri(self.df, check_share("alpha", alpha))
        noncentrality = np.clip(self.per_unit * np.asarray(units), _LEAST_NONCENTRALITY, _MOST_NONCENTRALITY)
        return scipy.stats.ncx2.sf(critical, self.df, noncentrality)

    def units_for(self, power: float, alpha: float = 0.05) -> float:
        """Return the fewest units that reach `power`, or inf if the conditions are alike."""
        if check_share("The power", power) <= alpha:
            return 1
        needed = scipy.optimize.brentq(
            lambda x: Contrast(1.0, self.df).power(x, alpha) - power, 0.0, _MOST_NONCENTRALITY
        )
        return math.ceil(needed / self.per_unit) if self.per_unit > _ALIKE else math.inf


def contrast(forecast: Forecast) -> Contrast:
    """Return how well a planned test can tell its conditions apart.

    The likelihood-ratio statistic is taken to be noncentral χ². Its noncentrality is the statistic of the test's
    average outcome.

    Args:
        forecast: A `Forecast` under a schedule.

    Returns:
        The degrees of freedom `df` and the noncentrality `per_unit`, with the methods `power(units, alpha=0.05)` and
        `units_for(power, alpha=0.05)`.

    Example:
        >>> import lifetest_core as lt
        >>> life = lt.model("exponential", {"rate_1": 0.01, "rate_2": 0.03}, schedule=lt.Cycle(10, 10))
        >>> forecast = lt.planning.Forecast(life, lt.planning.Plan(units=50, length=40))
        >>> contrast = lt.planning.contrast(forecast)
        >>> contrast.df, contrast.units_for(0.9)
        (1, 69)
    """
    model = forecast.model
    values = forecast.source.values
    if not model.is_scheduled:
        raise LifeTestError("With one condition there is nothing to tell apart. Plan with a cycle.")
    with np.errstate(all="ignore"):
        rows = forecast.outlook.expected_rows()
        space = _space(model, values, forecast.plan.length)
        truth = model.likelihood(space, rows).at(space.theta(values)[:, None])[0]
        common = _common_fit(forecast, rows)
    statistic = max(2 * float(truth - common.value[0]), 0.0)
    return Contrast(statistic / forecast.plan.units, len(forecast.free) - len(common.theta))


def at_ratio(forecast: Forecast, ratio: float) -> Forecast:
    """Return a forecast whose conditions differ by a given ratio.

    Condition 1 keeps its planning values, and every later condition is condition 1 sped up.

    Args:
        forecast: A `Forecast` under a schedule.
        ratio: How many times as fast life runs in the later conditions.

    Returns:
        A `Forecast` of the same plan.

    Example:
        >>> import lifetest_core as lt
        >>> life = lt.model("exponential", {"rate_1": 0.01, "rate_2": 0.03}, schedule=lt.Cycle(10, 10))
        >>> forecast = lt.planning.Forecast(life, lt.planning.Plan(units=50, length=40))
        >>> [round(float(rate), 6) for rate in lt.planning.at_ratio(forecast, 2).source.values]
        [0.01, 0.02]
    """
    model = forecast.source.model
    ratio = check_positive("The ratio", ratio)
    first = model.of_condition(forecast.source.values, 0)
    law = model.law
    faster: Values = [value * ratio**-p.time_power for value, p in zip(first, law.parameters, strict=True)]
    if law.family and law.family.on_log:
        mu, sigma = law.family.to_location_scale(first)
        faster = list(law.family.from_location_scale(mu - math.log(ratio), sigma))
    choices = zip(model.parameters, model.spread(first), model.spread(faster), strict=True)
    values = tuple(plain(fast if parameter.condition else slow) for parameter, slow, fast in choices)
    return replace(forecast, source=Prediction(model, values))


def power_by_ratio(forecast: Forecast, ratios: Sequence[float], units: Sequence[float], alpha: float = 0.05) -> Array:
    """Return the power to tell conditions apart, by ratio and size.

    Each entry is the power from `contrast`, for the forecast `at_ratio`.

    Args:
        forecast: A `Forecast` under a schedule.
        ratios: How many times as fast life runs in the later conditions.
        units: The numbers of units.
        alpha: The level of the test.

    Returns:
        An array with a row for each ratio and a column for each number of units.

    Example:
        >>> import lifetest_core as lt
        >>> life = lt.model("exponential", {"rate_1": 0.01, "rate_2": 0.03}, schedule=lt.Cycle(10, 10))
        >>> forecast = lt.planning.Forecast(life, lt.planning.Plan(units=50, length=40))
        >>> lt.planning.power_by_ratio(forecast, ratios=[1, 3], units=[50, 100]).round(2).tolist()  # alpha at 1
        [[0.05, 0.05], [0.79, 0.97]]
    """
    return np.array([contrast(at_ratio(forecast, ratio)).power(np.array(units), alpha) for ratio in ratios])


@dataclass(frozen=True)
class Simulated:
    """What the simulated runs of a plan showed.

    `spread` is each estimate's standard deviation over the `usable` runs, which had one. `power` is the share of all
    runs that found a difference between the conditions.
    """

    runs: int
    usable: int
    spread: dict[str, float]
    power: float


def simulate_plan(
    forecast: Forecast, *, runs: int = 1000, alpha: float = 0.05, progress: Callable[[float], object] | None = None
) -> Simulated:
    """Check a planned test's precision and power by simulation.

    The test is drawn from the planning values with a fixed seed, and fitted, many times.

    Args:
        forecast: The `Forecast` to check.
        runs: The number of simulated tests, at least 20.
        alpha: The level of the test that the conditions differ.
        progress: Called from time to time with the share that is done.

    Returns:
        `runs`; `usable`, the number that had an estimate; `spread`, the standard deviations over those, to compare with
        the forecast's `stderr`; and `power`, which is NaN with one condition or with failure modes.

    Example:
        >>> import lifetest_core as lt
        >>> life = lt.model("exponential", {"rate": 1})
        >>> forecast = lt.planning.Forecast(life, lt.planning.Plan(units=100, length=20))
        >>> round(lt.planning.simulate_plan(forecast, runs=100).spread["rate"], 1)  # 1/√(100 failures)
        0.1
    """
    model = forecast.model
    values = forecast.source.values
    design = forecast.outlook.design
    if sum(forecast.failures) > MAX_SIMULATED_FAILURES or not can_simulate(design):
        raise LifeTestError(
            f"A simulation takes at most {MAX_SIMULATED_FAILURES:,} failures and {MAX_INSPECTIONS} inspections a run. "
            "Plan a smaller test, or rely on the formula, which is accurate for large ones."
        )
    space = _space(model, values, forecast.plan.length, forecast.held)
    has_conditions = model.is_scheduled and not isinstance(model, FirstOf)  # each mode has a ratio of its own
    repetition = Repetition(model, Rerun({None: design}), space)
    blocks = np.array_split(np.arange(check_count("runs", runs, 20)), _BLOCKS)
    rejected = 0
    estimates: dict[str, list[Array]] = {name: [] for name in forecast.targets}
    with np.errstate(all="ignore"):
        for number, block in enumerate(blocks):
            drawn = repetition.every_run(values, len(block), (SEED, number))
            rows = drawn.rows
            result = drawn.refit_from(space.theta(values), tolerance=_REFIT_TOLERANCE)
            targets = _targets_at(forecast, columns(space, result.theta), len(block))
            usable = result.interior & (rows.n_failures > 0)
            for name, collected in estimates.items():
                collected.append(np.broadcast_to(np.ravel(plain(targets[name])), len(block))[usable])
            if has_conditions:
                common = _common_fit(forecast, rows)
                critical = special.chdtri(len(result.theta) - len(common.theta), alpha)
                rejected += int(np.count_nonzero(2 * (result.value - common.value) > critical))
            if progress:
                progress((number + 1) / len(blocks))
        joined = {name: np.concatenate(collected) for name, collected in estimates.items()}
        spread = {name: float(x.std(ddof=1)) if len(x) > 1 else math.nan for name, x in joined.items()}
    return Simulated(runs, len(joined["b10"]), spread, rejected / runs if has_conditions else math.nan)


def _targets_at(forecast: Forecast, fitted: Values, runs: int) -> dict[str, Number]:
    """Return the parameters, "b10" and any "ratio" at the fitted values of some runs."""
    model = forecast.model
    targets: dict[str, Number] = dict(zip(model.names, fitted, strict=True))
    targets["b10"] = forecast.source.model.age_at(fitted, np.tile(B10_HAZARD, (runs, 1)))
    if model.has_speeds and model.is_scheduled:
        speeds = model.speeds(fitted)
        targets["ratio"] = speeds[1] / speeds[0]
    return targets

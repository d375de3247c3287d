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


def _space(model: Model, values: Values, time: float, held: Mapping[str, float] | None = None) -> AxisSpace:
    return AxisSpace.around(model.parameters, values, named_values(model, held), time)


def _refit(model: Model, values: Values, time: float, rows: Rows) -> Climb:
    space = _space(model, values, time)
    return Runs(rows, model.likelihood(space, rows)).refit_from(space.theta(values), tolerance=1e-7)


def _common_fit(forecast: Forecast, rows: Rows) -> Climb:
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
        return scipy.stats.ncx2.sf(critical, self.df, np.clip(self.per_unit * np.asarray(units), 1e-12, 1e4))

    def units_for(self, power: float, alpha: float = 0.05) -> float:
        """Return the fewest units that reach `power`, or inf if the conditions are alike."""
        if check_share("The power", power) <= alpha:
            return 1
        needed = scipy.optimize.brentq(lambda x: Contrast(1.0, self.df).power(x, alpha) - power, 0.0, 1e4)
        return math.ceil(needed / self.per_unit) if self.per_unit > 1e-11 else math.inf


def contrast(forecast: Forecast) -> Contrast:
    """Return how well a planned test can tell its conditions apart."""
    model = forecast.model
    values = forecast.source.values
    if not model.is_scheduled:
        raise LifeTestError("With one condition there is nothing to tell apart. Plan with a cycle.")
    with np.errstate(all="ignore"):
        rows = forecast.outlook.expected_rows()
        space = _space(model, values, forecast.plan.length)
        truth = model.likelihood(space, rows).at(space.theta(values)[:, None])[0]
        common = _common_fit(forecast, rows)
    return Contrast(
        max(2 * float(truth - common.value[0]), 0.0) / forecast.plan.units, len(forecast.free) - len(common.theta)
    )


def at_ratio(forecast: Forecast, ratio: float) -> Forecast:
    """Return the forecast in which every later condition is condition 1 sped up `ratio` times."""
    model = forecast.source.model
    ratio = check_positive("The ratio", ratio)
    first = model.of_condition(forecast.source.values, 0)
    law = model.law
    faster: Values = [value * ratio**-p.time_power for value, p in zip(first, law.parameters, strict=True)]
    if law.family and law.family.on_log:
        mu, sigma = law.family.to_location_scale(first)
        faster = list(law.family.from_location_scale(mu - math.log(ratio), sigma))
    both = zip(model.parameters, model.spread(first), model.spread(faster), strict=True)
    return replace(
        forecast, source=Prediction(model, tuple(plain(fast if p.condition else slow) for p, slow, fast in both))
    )


def power_by_ratio(forecast: Forecast, ratios: Sequence[float], units: Sequence[float], alpha: float = 0.05) -> Array:
    """Return the power for each ratio (rows) and number of units (columns)."""
    return np.array([contrast(at_ratio(forecast, ratio)).power(np.array(units), alpha) for ratio in ratios])


@dataclass(frozen=True)
class Simulated:
    """The spread of each estimate over the `usable` runs that had one, and the share of all runs that found a
    difference.
    """

    runs: int
    usable: int
    spread: dict[str, float]
    power: float


def simulate_plan(
    forecast: Forecast, *, runs: int = 1000, alpha: float = 0.05, progress: Callable[[float], object] | None = None
) -> Simulated:
    """Run the planned test `runs` times with a fixed seed, and refit each."""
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
    blocks = np.array_split(np.arange(check_count("runs", runs, 20)), 10)
    rejected = 0
    estimates: dict[str, list[Array]] = {name: [] for name in forecast.targets}
    with np.errstate(all="ignore"):
        for number, block in enumerate(blocks):
            drawn = repetition.every_run(values, len(block), (SEED, number))
            rows = drawn.rows
            result = drawn.refit_from(space.theta(values), tolerance=1e-7)
            fitted = columns(space, result.theta)
            found = dict(
                zip(model.names, fitted, strict=True),
                b10=forecast.source.model.age_at(fitted, np.tile(B10_HAZARD, (len(block), 1))),
            )
            if model.has_speeds and model.is_scheduled:
                found["ratio"] = model.speeds(fitted)[1] / model.speeds(fitted)[0]
            for name, collected in estimates.items():
                collected.append(
                    np.broadcast_to(np.ravel(plain(found[name])), len(block))[result.interior & (rows.n_failures > 0)]
                )
            if has_conditions:
                common = _common_fit(forecast, rows)
                critical = special.chdtri(len(result.theta) - len(common.theta), alpha)
                rejected += int(np.count_nonzero(2 * (result.value - common.value) > critical))
            if progress:
                progress((number + 1) / len(blocks))
        joined = {name: np.concatenate(collected) for name, collected in estimates.items()}
        spread = {name: float(x.std(ddof=1)) if len(x) > 1 else math.nan for name, x in joined.items()}
    return Simulated(runs, len(joined["b10"]), spread, rejected / runs if has_conditions else math.nan)

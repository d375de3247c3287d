"""The repairs to come. Their total is taken as negative binomial, with three sources of chance in its variance."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import scipy

from lifetest_core.errors import LifeTestError, check_count
from lifetest_core.fitting.spaces import jets_at
from lifetest_core.inference.results import Band, tail_of
from lifetest_core.jets import Array, plain, total, unpack
from lifetest_core.repairs.likelihood import mean_count

if TYPE_CHECKING:
    from lifetest_core.repairs.fit import RepairFit


class RunningSystems(NamedTuple):
    """Some systems: their ages at `entry` and now (`end`), the repairs `seen`, and how many each row stands for."""

    entry: Array
    end: Array
    seen: Array
    size: Array


def fleet(fit: RepairFit, new: int = 0, retired: Collection[str] = ()) -> RunningSystems:
    """Return the systems that run on. The last row stands for the new ones."""
    log = fit.log
    watches = log.watches
    retired = [retired] if isinstance(retired, str) else retired
    if unknown := sorted(set(retired) - set(log.names)):
        raise LifeTestError(f"The log has no system “{unknown[0]}”. Check the names of the retired ones.")
    runs_on = watches.end == log.oldest if log.is_pooled else ~np.isin(log.names, list(retired))
    seen, _ = fit.expected_by_system()
    running = RunningSystems(
        entry=np.append(watches.entry[runs_on], 0.0),
        end=np.append(watches.end[runs_on], 0.0),
        seen=np.append(seen[runs_on], 0.0),
        size=np.append(watches.size[runs_on], check_count("The number of new systems", new, 0)),
    )
    if not running.size.any():
        raise LifeTestError("Every system is retired, so there is nothing to forecast. Add new ones.")
    return running


@np.errstate(all="ignore")
def repairs_to_come(
    fit: RepairFit, periods: Array, new: int, retired: Collection[str], level: float, side: str
) -> Band:
    """Return the expected repairs in each further period, and the counts that bound them."""
    entry, end, seen, size = fleet(fit, new, retired)
    peak = fit.peak
    spread = fit.params["spread"]
    values = [*jets_at(peak.space, peak.theta[:, None])[:2], spread]
    held = len(peak.theta) - ("spread" in fit.free)  # the coordinates but for the spread's
    covariance = np.linalg.inv(-peak.hessian[:held, :held])
    own_factor = (1 + spread * seen) / (1 + spread * (mean_count(values, end) - mean_count(values, entry)))
    inflation = fit.burstiness if fit.has_bursts else 1
    means = np.zeros(len(periods))
    variances = np.zeros(len(periods))
    for index, period in enumerate(periods):
        each = (mean_count(values, end + period) - mean_count(values, end)) * own_factor
        (mean,), slope, _ = unpack(total(each, size), len(peak.theta), 1)
        of_the_fit = slope[:held, 0] @ covariance @ slope[:held, 0]
        of_the_systems = size @ (np.ravel(plain(each)) ** 2 * spread / (1 + spread * seen))
        means[index] = mean
        variances[index] = (mean + of_the_fit) * inflation + of_the_systems
    if not np.all(variances < 1e30):
        raise LifeTestError("That forecast is beyond any count that makes sense. Ask about a shorter period.")
    excess = np.maximum(variances - means, 1e-9 * means)
    tail = tail_of(level, side)
    law = scipy.stats.nbinom(means**2 / excess, means / (means + excess))
    lower = np.zeros(len(periods)) if side == "upper" else np.nan_to_num(law.ppf(tail))
    upper = np.full(len(periods), np.inf) if side == "lower" else np.nan_to_num(law.ppf(1 - tail))
    return Band(periods, means, lower, upper, level, side, "negative binomial")


def chance_of_no_repair(fit: RepairFit, period: float) -> float:
    """Return the chance that no system needs a repair in a further period, given what each has had."""
    entry, end, seen, size = fleet(fit)
    values = fit.peak.values
    spread = fit.params["spread"]
    further = mean_count(values, end + period) - mean_count(values, end)
    if not spread:
        return float(np.exp(-size @ further))
    so_far = mean_count(values, end) - mean_count(values, entry)
    return float(np.exp(-(size * (seen + 1 / spread)) @ np.log1p(spread * further / (1 + spread * so_far))))

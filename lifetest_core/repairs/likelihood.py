"""The likelihood of the power-law process, with a gamma spread between the systems.

The mean count is Λ(t) = (t/θ)^β. System i has kᵢ repairs where mᵢ = Λ(end) − Λ(entry) are expected, and a factor of
its own on Λ, with mean 1 and variance φ. With φ = 0 this is the model of Crow and AMSAA:

    ℓ = Σ ln Λ′(t) + Σᵢ [ Σ_{j<kᵢ} ln(1 + jφ) − (kᵢ + 1/φ)·ln(1 + φ·mᵢ) ]

A count c in a period has c·ln(Λ(to) − Λ(from)) in place of the first term.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from lifetest_core.errors import NoEstimateError
from lifetest_core.fitting.likelihood import Likelihood
from lifetest_core.fitting.maximise import proper_peak
from lifetest_core.fitting.newton import climb
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.spaces import AxisSpace, Space
from lifetest_core.jets import Array, Number, Values, apply, total
from lifetest_core.laws.base import Domain, Parameter
from lifetest_core.repairs.log import Events, Watches

PARAMETERS = (
    Parameter("shape", "Shape", "β"),
    Parameter("scale", "Scale", "θ", time_power=1),
    Parameter("spread", "Spread between systems", "φ", Domain.NON_NEGATIVE),
)
_SERIES_BELOW = 1e-3
_MOST_TERMS = 5000
"""Beyond so many repairs of one system, the sum over j takes them in narrow bins."""


def mean_count(values: Values, ages: Array) -> Number:
    """Return Λ at some ages."""
    is_positive = ages > 0
    log_ages = np.log(np.where(is_positive, ages, 1.0))
    return np.exp(values[0] * (log_ages - np.log(values[1]))) * is_positive


def _log1p_over(x: Array) -> tuple[Array, Array, Array]:
    """Return ln(1 + x)/x and its two derivatives, by their series where the formulas would cancel."""
    value = np.log1p(x) / x
    slope = (1 / (1 + x) - value) / x
    curve = (-1 / (1 + x) ** 2 - 2 * slope) / x
    is_small = x < _SERIES_BELOW
    return (
        np.where(is_small, 1 - x / 2 + x**2 / 3 - x**3 / 4, value),
        np.where(is_small, -1 / 2 + 2 * x / 3 - 3 * x**2 / 4, slope),
        np.where(is_small, 2 / 3 - 3 * x / 2, curve),
    )


def _earlier_repairs(counts: Array) -> tuple[Array, Array]:
    """Return the values of j, and how many repairs in all were their system's (j + 1)th."""
    most = int(counts.max())
    edges = np.arange(min(most, _MOST_TERMS) + 1.0)
    if most > _MOST_TERMS:
        edges = np.unique(np.concatenate([edges, np.geomspace(_MOST_TERMS, most, _MOST_TERMS).round(), counts]))
    middles = (edges[:-1] + edges[1:] - 1) / 2
    systems_reaching = len(counts) - np.searchsorted(np.sort(counts), edges[1:])
    return middles, np.diff(edges) * systems_reaching


class ProcessLikelihood(Likelihood):
    """It holds sums over the repairs and one entry for each distinct watch, so that a long log costs little."""

    def __init__(self, space: Space, watches: Watches, events: Events, *, has_spread: bool) -> None:
        counts = np.bincount(events.watch, events.count, len(watches.end))
        table = pd.DataFrame({"entry": watches.entry, "end": watches.end, "count": counts * has_spread})
        merged = pd.Series(watches.size).groupby([table[name] for name in table]).sum()
        self.entry, self.end, self.counts = (merged.index.get_level_values(name).to_numpy() for name in table)
        self.space = space
        self.sizes = merged.to_numpy()
        self.has_spread = has_spread
        self.earlier, self.how_many = _earlier_repairs(counts if has_spread else np.ones(1))

        is_timed = events.start == events.age
        self.n_timed = events.count[is_timed].sum()
        self.sum_of_logs = events.count[is_timed] @ np.log(events.age[is_timed])
        counted = events.take(~is_timed)
        periods = pd.Series(counted.count).groupby([counted.start, counted.age]).sum()
        self.starts, self.stops = (periods.index.get_level_values(level).to_numpy(float) for level in (0, 1))
        self.in_periods = periods.to_numpy()
        self.constant = float(counted.count @ np.log(watches.size[counted.watch]))
        self.width = len(self.end) + len(self.earlier) + len(periods)

    def of_values(self, values: Values, members: Array) -> Number:
        """Return the log-likelihood at parameter values, as a column."""
        shape, scale, spread = values
        result = self.n_timed * (np.log(shape) - shape * np.log(scale)) + (shape - 1) * self.sum_of_logs + self.constant
        if len(self.in_periods):
            expected = mean_count(values, self.stops) - mean_count(values, self.starts)
            result = result + total(np.log(expected), self.in_periods)
        expected = mean_count(values, self.end)
        if self.entry.any():
            expected = expected - mean_count(values, self.entry)
        if not self.has_spread:
            return result - total(expected, self.sizes)
        lost = self.counts * np.log1p(spread * expected) + expected * apply(spread * expected, _log1p_over)
        return result + total(np.log1p(spread * self.earlier), self.how_many) - total(lost, self.sizes)


@np.errstate(all="ignore")
def maximum(watches: Watches, events: Events, fixed: Mapping[str, float]) -> Peak:
    """Return the peak, climbed to from the shape that the repairs' ages suggest."""
    repairs = events.count.sum()
    oldest = watches.end.max()
    middles = (events.start + events.age) / 2
    shape = fixed.get("shape") or np.clip(
        repairs / (events.count @ np.log(watches.end[events.watch] / middles)), 0.1, 20
    )
    exposure = watches.size @ ((watches.end / oldest) ** shape - (watches.entry / oldest) ** shape)
    scale = oldest * (exposure / repairs) ** (1 / shape)
    space = AxisSpace.around(PARAMETERS, [shape, scale, 1.0], fixed, oldest)
    likelihood = ProcessLikelihood(space, watches, events, has_spread="spread" not in fixed)
    spreads = np.array([0.3] if "spread" in fixed else [0.3, 0.01])
    theta = space.theta([np.full(len(spreads), shape), np.full(len(spreads), scale), spreads])
    if peak := proper_peak(likelihood, climb(likelihood, theta, tolerance=1e-12 * max(1.0, repairs / 100))):
        return peak
    raise NoEstimateError(
        "The power law has no estimate: the repairs all lie at one end of the watch, or in one period. The observed "
        "curve needs no model.",
        code="loose",
    )

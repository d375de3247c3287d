"""The route for several causes: fit each with the other failures as survivors, and climb on from there together."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import scipy

from lifetest_core.data.life_data import LifeData
from lifetest_core.data.rows import Rows
from lifetest_core.errors import NoEstimateError
from lifetest_core.fitting.maximise import climb_from_starts, maximise, proper_peak
from lifetest_core.fitting.newton import climb
from lifetest_core.fitting.peak import Peak
from lifetest_core.fitting.rough import rough_look
from lifetest_core.fitting.spaces import AxisSpace, JoinedSpace
from lifetest_core.fitting.supremum import Supremum
from lifetest_core.jets import Array
from lifetest_core.models.base import Model


def alone(data: LifeData, is_own: Array) -> LifeData:
    """Return the data with the other causes' failures as survivors: of an interval, up to its middle."""
    ages = np.where(data.failed & ~is_own, (data.lower + data.upper) / 2, data.lower)
    return replace(data, lower=ages, upper=np.where(is_own, data.upper, np.inf), stated_scheme=None)


def fit_alone(name: str, model: Model, data: LifeData, is_own: Array, fixed: Mapping[str, float]) -> Peak:
    """Return one cause's fit by itself. The reason that it has none names the cause."""
    if len(fixed) == len(model.names):
        space = AxisSpace(tuple(np.float64(fixed[name]) for name in model.names))
        return Peak(space, np.zeros(0), np.nan, np.zeros((0, 0)), lambda: model.likelihood(space, Rows.of(data)))
    try:
        return maximise(model, alone(data, is_own), fixed)
    except NoEstimateError as error:
        raise NoEstimateError(f"By {name}: {error}", code=error.code) from None


def solve(model: Model, rows: Rows, fixed: Mapping[str, float], peaks: Sequence[Peak], *, is_separable: bool) -> Peak:
    """Return the joint maximum or supremum, given each cause's own.

    Where every failure has its age and its cause, the likelihood `is_separable`: it is the sum of the causes' own.
    """
    if model.levels is None:
        values = [x for peak in peaks for x in peak.space.values(list(peak.off_the_edge(peak.theta[:, None])[:, 0]))]
        return climb_from_starts(model, rows, fixed, [values])
    space = JoinedSpace([(peak.space, len(peak.values), len(peak.theta)) for peak in peaks])
    if is_separable and not space.folded and all(peak.is_reached and len(peak.theta) for peak in peaks):
        theta = np.concatenate([peak.theta for peak in peaks])
        hessian = scipy.linalg.block_diag(*(peak.hessian for peak in peaks))
        loglik = sum(peak.loglik for peak in peaks)
        return Peak(space, theta, loglik, hessian, lambda: model.likelihood(space, rows), of_causes=tuple(peaks))
    likelihood = model.likelihood(space, rows)
    start = np.concatenate([peak.off_the_edge(peak.theta[:, None]) for peak in peaks])
    result = climb(likelihood, start, tolerance=1e-13 * max(1.0, rows.width / 100), max_steps=200)
    rays = [peak.ways if isinstance(peak, Supremum) else np.zeros((len(peak.theta), 0)) for peak in peaks]
    ways = scipy.linalg.block_diag(*rays)
    # A blank may give a cause failures at a level where it has none by name, and so a proper maximum after all.
    joint = proper_peak(likelihood, result) or (Supremum.of(likelihood, result, ways) if ways.size else None)
    if joint is None:
        raise model.ran_away(space.values(list(result.theta[:, 0])), model.parameters, rough_look(rows))
    return replace(joint, of_causes=tuple(peaks))

"""Planned replacement at the age T, when a failure costs c times as much (Barlow and Proschan, 1965).

The cost per unit of time is C(T) = (c − (c − 1)·R(T))/∫₀ᵀR, against c/mean for running to failure.
"""

from __future__ import annotations

import numpy as np

from lifetest_core.fitting.quantity import LOG, Quantity, QuantityKind
from lifetest_core.jets import Array, Number, Values, plain, total
from lifetest_core.models import Model
from lifetest_core.models.lifetime import HAZARD_GRID
from lifetest_core.quadrature import gauss_rule

_SCANNED = np.geomspace(1e-7, 12, 120)
"""The cumulative hazards at which the cost is scanned. A hazard that rises and falls can give it several dips."""
_LEAST_SAVING = 1e-6
_HALVINGS = 36
_FURTHEST = 1e100


def _time_lived(model: Model, values: Values, until: Array) -> Number:
    """Return ∫₀ᵀR for a column of ages T."""
    marks = np.clip(model.age_at([plain(value) for value in values], HAZARD_GRID), 0.0, until)
    ages, weights = gauss_rule(np.concatenate([0 * marks[:, :1], marks], axis=1))
    return total(np.exp(-model.cumulative_hazard(values, ages)), weights)


def cost_rates(model: Model, values: Values, cost_ratio: float, ages: Array) -> Array:
    """Return C at rising ages along the last axis, in planned replacements per unit of time."""
    nodes, weights = gauss_rule(np.concatenate([0 * ages[..., :1], ages], axis=-1))
    lived = (np.exp(-model.cumulative_hazard(values, nodes)) * weights).reshape(*ages.shape, -1).sum(-1).cumsum(-1)
    return (cost_ratio - (cost_ratio - 1) * np.exp(-model.cumulative_hazard(values, ages))) / lived


def cost_rates_at(model: Model, values: Values, cost_ratio: float, ages: Array) -> Array:
    """Return C at any ages. The integral's panels also end where R falls, however few the ages are."""
    marks = np.ravel(model.age_at(values, HAZARD_GRID))
    edges = np.union1d(ages, marks[(marks > 0) & (marks < ages.max())])
    return cost_rates(model, values, cost_ratio, edges[None])[0, np.searchsorted(edges, ages)]


def best_age(model: Model, cost_ratio: float) -> Quantity:
    """Return the age with the least cost, which is infinite if none beats running to failure."""

    def residual(values: Values, psi: Array, _: object = None) -> Number:
        """C falls while h·∫R < 1/(c − 1) + F."""
        age = np.exp(psi)
        allowed = 1 / np.float64(cost_ratio - 1) - np.expm1(-model.cumulative_hazard(values, age))
        return np.log(allowed) - model.log_hazard(values, age) - np.log(_time_lived(model, values, age))

    def point(values: Values, at: Array) -> Array:
        ages = np.clip(np.atleast_2d(model.age_at(values, _SCANNED)), 1 / _FURTHEST, _FURTHEST)
        costs = np.nan_to_num(cost_rates(model, values, cost_ratio, ages), nan=np.inf)
        best = costs.argmin(axis=1)[:, None]
        low, high = (np.log(np.take_along_axis(ages, np.clip(best + way, 0, ages.shape[1] - 1), 1)) for way in (-1, 1))
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            falling = plain(residual(values, middle)) > 0
            low = np.where(falling, middle, low)
            high = np.where(falling, high, middle)
        saves = costs.min(axis=1, keepdims=True) * model.mean_life(values) < cost_ratio * (1 - _LEAST_SAVING)
        return np.where(saves & (cost_ratio > 1) & (best < ages.shape[1] - 1), low, np.inf)

    return Quantity(QuantityKind.OTHER, LOG, point, residual, costly=True)

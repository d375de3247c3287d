"""Quantities that compare two lives under the same parameters. The lives are correlated, and the bounds know it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from lifetest_core.fitting.quantity import LINEAR, LOG, LOGIT, Derive, Quantity, QuantityKind, of_function
from lifetest_core.inference.quantities.one_life import has_costly_mean
from lifetest_core.jets import Array, Jet, Number, Values, plain, total, where
from lifetest_core.models import Model
from lifetest_core.models.lifetime import BOUND_CYCLES
from lifetest_core.quadrature import gauss_rule

_HAZARD_NODES, _HAZARD_WEIGHTS = gauss_rule(np.append(0.0, np.geomspace(1e-12, 40, 90)))
_FEW_CYCLES = 1.5
"""Up to so many cycles, a B-life meets few enough switches for the search to follow them."""
_NUDGE = 1e-6
"""The relative step over which the hazard's slope in age is taken. It sets only a curvature, never a value."""


@dataclass(frozen=True)
class DerivedLife:
    """A model, and the way to its values from a fit's."""

    model: Model
    derive: Derive

    def coarse(self) -> DerivedLife:
        """Return the life with fewer cycles taken one by one."""
        return replace(self, model=self.model.coarse(BOUND_CYCLES))

    def measure(self, values: Values, shares: Array | None) -> Number:
        """Return the mean life, or with `shares` the B-lives. Both accept jets."""
        own = self.derive(values)
        return self.model.mean_life(own) if shares is None else _age_at(self.model, own, -np.log1p(-shares))

    def between_cycle_ends(self, values: Values, shares: Array) -> Number:
        """Return the B-lives on a straight line on Weibull paper between the ends of cycles, so with no switches."""
        if not self.model.is_scheduled or not self.model.schedule.repeats:
            return self.measure(values, shares)
        own = self.derive(values)
        period = self.model.schedule.period
        hazard = -np.log1p(-shares)
        cycles = np.maximum(np.floor(self.model.age_at([plain(value) for value in own], hazard) / period), 1.0)
        before, after = (np.log(self.model.cumulative_hazard(own, period * n)) for n in (cycles, cycles + 1))
        return period * cycles * np.exp(np.log1p(1 / cycles) * ((np.log(hazard) - before) / (after - before)))

    def cycles_to(self, values: Values, share: float) -> float:
        """Return how many cycles a B-life spans: 0 with no cycle."""
        if not self.model.is_scheduled or not self.model.schedule.repeats:
            return 0.0
        with np.errstate(all="ignore"):
            return float(np.ravel(plain(self.measure(values, np.array([share]))))[0] / self.model.schedule.period)

    def hazard(self, values: Values, ages: Array) -> Number:
        """Return H at some ages."""
        return self.model.cumulative_hazard(self.derive(values), ages)


def _age_at(model: Model, values: Values, hazard: Array) -> Number:
    """Return the age at a cumulative hazard, with its derivatives from a Taylor series of H in age."""
    numbers = [plain(value) for value in values]
    age = model.age_at(numbers, hazard)
    if not any(isinstance(value, Jet) for value in values):
        return age
    log_rate = model.log_hazard(values, age)
    reached = model.cumulative_hazard(values, age)
    step = (plain(reached) - reached) * np.exp(-log_rate)
    before, after = (plain(log_rate) - model.log_hazard(numbers, age * (1 + way * _NUDGE)) for way in (-1, 1))
    growth = np.where(np.abs(before) < np.abs(after), before, -after) / (age * _NUDGE)  # the side with no switch
    return age + step - step * step * (growth / 2)


def life_ratio(top: DerivedLife, bottom: DerivedLife, share: float | None) -> Quantity:
    """Return the ratio of two B-lives, or with no share of two mean lives."""

    def log_ratio(one: DerivedLife, other: DerivedLife, values: Values, at: Array) -> Number:
        shares = None if share is None else at
        return np.log(one.measure(values, shares)) - np.log(other.measure(values, shares))

    quick = (top.coarse(), bottom.coarse())
    return Quantity(
        QuantityKind.OTHER,
        LOG,
        lambda values, at: log_ratio(top, bottom, values, at),
        lambda values, psi, at: log_ratio(*quick, values, at) - psi,
        np.array([share or 0.0]),
        costly=share is None and (has_costly_mean(top.model) or has_costly_mean(bottom.model)),
        kinked=share is not None and (top.model.is_scheduled or bottom.model.is_scheduled),
    )


def with_stand_in(ratio: Quantity, top: DerivedLife, bottom: DerivedLife, values: Values) -> Quantity:
    """Return a ratio of B-lives, with a smooth stand-in if at these values either spans several cycles."""
    if not _FEW_CYCLES < max(life.cycles_to(values, ratio.at[0]) for life in (top, bottom)) < np.inf:
        return ratio
    one = top.coarse()
    other = bottom.coarse()

    def log_ratio(values: Values, shares: Array) -> Number:
        return np.log(one.between_cycle_ends(values, shares)) - np.log(other.between_cycle_ends(values, shares))

    return replace(ratio, stand_in=replace(of_function(LOG, log_ratio, ratio.at), kinked=True))


def reliability_change(new: DerivedLife, old: DerivedLife, age: float) -> Quantity:
    """Return the difference of two reliabilities at one age."""
    return of_function(
        LINEAR, lambda values, at: np.exp(-new.hazard(values, at)) - np.exp(-old.hazard(values, at)), np.array([age])
    )


def outlives(one: DerivedLife, other: DerivedLife) -> Quantity:
    """Return the chance that a unit of one kind outlives one of the other: ∫ R_one·dF_other."""

    def log_odds(values: Values, _: Array) -> Number:
        own = other.derive(values)
        numbers = [plain(value) for value in own]
        ages = other.model.age_at(numbers, _HAZARD_NODES)
        is_reached = np.isfinite(ages)
        ages = np.where(is_reached, ages, 1.0)
        weights = np.where(is_reached, _HAZARD_WEIGHTS * np.exp(-other.model.log_hazard(numbers, ages)), 0.0)
        density = np.exp(other.model.log_hazard(own, ages) - other.model.cumulative_hazard(own, ages))
        hazard = one.hazard(values, ages)
        wins, losses = (
            total(where(np.isfinite(weights), chance * density, 0.0), np.nan_to_num(weights, posinf=0.0))
            for chance in (np.exp(-hazard), -np.expm1(-hazard))
        )
        return np.log(wins) - np.log(losses)

    return of_function(LOGIT, log_odds)

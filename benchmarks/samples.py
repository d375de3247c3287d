"""Simulated data of any size, as the arrays that LifeTest and the peers are both given."""

import numpy as np

import lifetest_core as lt

BOLTZMANN = 8.617333262e-5


def half_censored(units, intervals=False):
    """Return lower and upper ages. With `intervals`, each failure is known only to its own interval."""
    rng = np.random.default_rng(units)
    lives = 100 * rng.weibull(1.5, units)
    end = 100 * np.log(2) ** (1 / 1.5)
    width = 0.3 if intervals else 0.0
    phase = rng.random(units)
    lower = np.where(lives < end, lives * np.exp(-width * phase), end)
    return lower, np.where(lives < end, lives * np.exp(width * (1 - phase)), np.inf)


def _temperatures(units, rng):
    """Return four levels for few units, and for many each its own."""
    return np.resize([80.0, 100.0, 120.0, 140.0], units) if units < 1000 else rng.uniform(80, 140, units)


def _lives(celsius, intercept, energy, shape, rng):
    return np.exp(intercept + energy / (BOLTZMANN * (celsius + 273.15))) * rng.weibull(shape, len(celsius))


def _stopped(lives):
    """Return the lower and upper ages of a test that stops when 80% have failed."""
    end = np.quantile(lives, 0.8)
    return np.minimum(lives, end), np.where(lives < end, lives, np.inf)


def accelerated(units):
    """Return lower and upper ages, and temperatures."""
    rng = np.random.default_rng(units)
    celsius = _temperatures(units, rng)
    return *_stopped(_lives(celsius, -12, 0.6, 2, rng)), celsius


def accelerated_modes(units):
    """Return lower and upper ages, temperatures, and which of two failure modes (1 or 2) came first."""
    rng = np.random.default_rng(units)
    celsius = _temperatures(units, rng)
    lives = np.array([_lives(celsius, -12, 0.6, 2, rng), _lives(celsius, -2.8, 0.3, 1.3, rng)])
    return *_stopped(lives.min(axis=0)), celsius, lives.argmin(axis=0) + 1.0


def cycled_normal(units, cycles):
    """Return the data and the schedule of a test of so many cycles."""
    schedule = lt.Cycle(200 / cycles * 2 / 3, 200 / cycles / 3)
    truth = lt.model("normal", {"mu_1": 120, "sigma_1": 45, "mu_2": 90, "sigma_2": 35}, schedule=schedule)
    with np.errstate(all="ignore"):
        lives = truth.model.coarse(10**5).age_at(truth.values, np.random.default_rng(0).exponential(size=units))
    return lt.LifeData.from_times(np.minimum(lives, 200), lives < 200), schedule


def repairs(systems, events):
    """Return rows of system, age, and 1 for an end."""
    rng = np.random.default_rng(0)
    ends = rng.uniform(500, 1000, systems).round()
    weights = rng.gamma(2, 0.5, systems) * ends**1.5
    system = rng.choice(systems, events - systems, p=weights / weights.sum())
    ages = np.ceil(100 * ends[system] * rng.random(len(system)) ** (1 / 1.5)) / 100
    return np.array([[*system, *range(systems)], [*ages, *ends], [0] * len(ages) + [1] * systems])


def wear(units, readings):
    """Return rows of unit, age and reading."""
    rng = np.random.default_rng(0)
    unit, age = np.indices((units, readings)).reshape(2, -1)
    start = rng.normal(5, 0.5, units)
    slope = rng.normal(0.1, 0.02, units)
    return np.array([unit, age, start[unit] + slope[unit] * age + rng.normal(0, 0.2, len(age))])

"""The simulated tests of the coverage benchmark. Units are drawn one by one, apart from the product's own simulator."""

import contextlib
import itertools
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import optimize, stats

import lifetest_core as lt
from lifetest_core.inference import comparisons, quantities, switching

RUNS, UNITS, DAY, OTHER_DAY = 2000, 40, lt.Cycle(16, 8), lt.Cycle(4, 20)
BATCH, ENTRY = np.arange(UNITS) % 4, np.arange(UNITS) % 5 * 8.0


@dataclass(frozen=True)
class Cell:
    name: str
    samples: Callable
    fit: Callable
    quantities: dict
    """By label: the quantity, given a fit, and its true value."""


def lives_of(truths, rng, entry=0.0):
    """Return a life for each run (rows) of each unit, given each unit's true model."""
    hazards = rng.exponential(size=(len(truths), RUNS))
    entries = np.broadcast_to(entry, len(truths))
    with np.errstate(all="ignore"):
        hazards += [truth.cumulative_hazard([age]) for truth, age in zip(truths, entries, strict=True)]
        return np.transpose([truth.model.age_at(truth.values, x) for truth, x in zip(truths, hazards, strict=True)])


def ends_of(scheme, lives, length):
    """Return the age at which each unit would leave the test."""
    if scheme in ("staggered", "late entry"):
        return np.broadcast_to(length * (1 - BATCH / 5) if scheme == "staggered" else length + ENTRY, lives.shape)
    ends = np.full(lives.shape, length)
    if scheme == "progressive":  # five working units leave at a half and at three quarters of the test
        for age in (0.5 * length, 0.75 * length):
            working = (lives > age) & (ends > age)
            ends[working & (np.cumsum(working, axis=1) <= 5)] = age
    return ends


def ends_for(scheme, lives, failures):
    """Return the ends of tests that have so many failures: exactly for type II, and otherwise on average."""
    if scheme == "type II":
        return np.sort(lives)[:, [failures - 1]]
    length = optimize.brentq(lambda x: np.sum(lives <= ends_of(scheme, lives, x)) / RUNS - failures, 1e-3, 1e7)
    return ends_of(scheme, lives, length)


def samples(truths, scheme, failures, factors, rng):
    entry = ENTRY if scheme == "late entry" else None
    lives = lives_of(truths, rng, 0.0 if entry is None else entry)
    for life, end in zip(lives, ends_for(scheme, lives, failures), strict=True):
        if scheme == "6 inspections":
            step = end[0] / 6
            yield lt.LifeData.from_intervals(
                np.minimum(life // step, 6) * step, np.where(life < end, (life // step + 1) * step, np.inf)
            )
        else:
            stated = None if factors or entry is not None else scheme
            batch = BATCH if scheme == "staggered" else None
            yield lt.LifeData.from_times(
                np.minimum(life, end), life <= end, entry=entry, batch=batch, scheme=stated, factors=factors
            )


def b10(answers):
    return quantities.quantile(answers.model, np.array([0.1])).through(answers.life.derive)


def change(new, old, share=0.1):
    return comparisons.life_ratio(new.life, old.life, share)


def parameter(name):
    return lambda fit: fit.parameter(name)


def one_population(label, truth, name, scheme, failures, *, more=()):
    age = truth.quantile(0.2).value
    asked = {
        name: (parameter(name), truth.params.get(name)),
        "B10": (b10, truth.quantile(0.1).value),
        "R(t) = 0.8": (lambda fit: quantities.reliability(fit.model, np.array([age])), 0.8),
    }
    if truth.schedule:
        what_if = truth.under(OTHER_DAY)
        asked["B10 under 4 + 20"] = (lambda fit: b10(fit.under(OTHER_DAY)), what_if.quantile(0.1).value)
        asked["change in mean life"] = (
            lambda fit: change(fit.under(OTHER_DAY), fit, None),
            what_if.life_ratio(truth, None).value,
        )
    return Cell(
        f"{label}, {scheme}",
        partial(samples, [truth] * UNITS, scheme, failures, None),
        partial(lt.fit, law=truth.law, schedule=truth.schedule, link=truth.link),
        {key: asked[key] for key in (name, *more) if key},
    )


def weibull(shape, scale):
    return lt.model("weibull", {"shape": shape, "scale": scale})


def groups(failures):
    return Cell(
        "Two groups, Weibull",
        partial(samples, [weibull(2, 100), weibull(2, 140)] * 20, "type I", failures, {"lot": ["a", "b"] * 20}),
        partial(lt.fit, law="weibull", by=lt.Groups("lot")),
        {
            "life ratio": (lambda fit: change(fit.at({"lot": "b"}), fit.at({"lot": "a"})), 1.4),
            "B10 of one": (lambda fit: b10(fit.at({"lot": "a"})), weibull(2, 100).quantile(0.1).value),
        },
    )


def stress(failures):
    def at(celsius):
        return weibull(2, np.exp(-12 + 0.6 / (8.617333262e-5 * (celsius + 273.15))))

    celsius = np.repeat([80.0, 100.0, 120.0], [18, 12, 10])
    return Cell(
        "Weibull–Arrhenius",
        partial(samples, [at(x) for x in celsius], "type I", failures, {"celsius": celsius}),
        partial(lt.fit, law="weibull", by=lt.Stress({"celsius": "arrhenius"}, temperature="C")),
        {
            "activation energy": (parameter("celsius"), 0.6),
            "B10 at 40 °C": (lambda fit: b10(fit.at({"celsius": 40})), at(40).quantile(0.1).value),
        },
    )


def several_cycles(failures):
    cycles = np.repeat([(24, 0), (16, 8), (4, 4), (2, 0.5), (1, 3)], 12, axis=0).astype(float)
    truths = [weibull(2.5, (t1 + t2) / (t1 / 6000 + t2 / 20000 + (t2 > 0) / 8000)) for t1, t2 in cycles]
    return Cell(
        "Five cycles, Weibull",
        partial(samples, truths, "type I", failures, {"T1": cycles[:, 0], "T2": cycles[:, 1]}),
        partial(lt.fit, law="weibull", by=lt.Cycles("T1", "T2")),
        {
            "break-even pause": (
                lambda fit: switching.break_even(switching.costs_at(fit.model, {})),
                1 / 8000 / (1 / 6000 - 1 / 20000),
            )
        },
    )


def modes(failures):
    truths = [weibull(0.9, 900), weibull(3, 160)]

    def draw(rng):
        each = np.array([lives_of([truth] * UNITS, rng) for truth in truths])
        lives = each.min(axis=0)
        for life, mode, end in zip(lives, each.argmin(axis=0), ends_for("type I", lives, failures), strict=True):
            yield lt.LifeData.from_times(np.minimum(life, end), life <= end, factors={"mode": mode})

    truth = optimize.brentq(lambda t: sum(x.cumulative_hazard([t])[0] for x in truths) + np.log(0.9), 1, 1e3)
    return Cell(
        "Two modes, Weibull", draw, partial(lt.fit, law="weibull", by=lt.Modes("mode")), {"system B10": (b10, truth)}
    )


def forecast_misses(seen, runs=1000):
    """Return a table row for a 95% prediction interval, with six cohorts of 500 units and a Weibull shape of 2."""
    rng, ages, below, above, used, to_come = np.random.default_rng(seen), np.repeat(np.arange(1.0, 7), 500), 0, 0, 0, []
    scale = optimize.brentq(lambda x: stats.weibull_min.cdf(ages, 2, scale=x).sum() - seen, 1, 1e4)
    for lives in scale * rng.weibull(2, (runs, len(ages))):
        data = lt.LifeData.from_times(np.minimum(lives, ages), lives <= ages, batch=ages)
        to_come.append(np.count_nonzero((lives > ages) & (lives <= ages + 3)))
        if data.n_failures > 1:
            found = lt.fit(data, "weibull").forecast(3)
            below, above, used = below + (to_come[-1] < found.lower), above + (to_come[-1] > found.upper), used + 1
    return f"| {seen} | {np.mean(to_come):.0f} | {used:,} | {100 * below / used:.1f} | {100 * above / used:.1f} |"


NULL_DESIGNS = [(4, 5, 1.0), (3, 10, 0.15), (10, 20, 0.05)]
"""Identical lots: their number, the units in each, and the share that fails."""


def false_alarms(design, runs=400):
    """Return a table row with the share of tests that call identical lots different, in life and in shape."""
    (lots, size, share), rng = design, np.random.default_rng(design[0])
    end, verdicts = stats.weibull_min.ppf(share, 2), {"same_life": [], "same_shape": []}
    for lives in rng.weibull(2, (runs, lots * size)):
        factors = {"lot": np.repeat(np.arange(lots), size)}
        with contextlib.suppress(lt.NoEstimateError):
            data = lt.LifeData.from_times(np.minimum(lives, end), lives < end, factors=factors)
            tests = lt.fit(data, "weibull", by=lt.Groups("lot")).tests
            for name in set(verdicts) & set(tests):
                verdicts[name].append(tests[name].rejects)
    rates = " | ".join(f"{100 * np.mean(found):.1f} of {len(found)}" for found in verdicts.values())
    return f"| {lots} × {size}, {share:.0%} fail | {rates} |"


PLAIN = {
    "Weibull": (weibull(2, 100), "shape"),
    "Lognormal": (lt.model("lognormal", {"mu": 4.6, "sigma": 0.7}), "sigma"),
    "Cycled exponential": (lt.model("exponential", {"rate_1": 0.001, "rate_2": 0.002}, schedule=DAY), "rate_2"),
}
CYCLED_WEIBULL = lt.model("weibull", {"shape": 2, "scale_1": 300, "scale_2": 150}, schedule=DAY, link="exposure")
CYCLED_LOGNORMAL = lt.model("lognormal", {"sigma": 0.7, "mu_1": 5.7, "mu_2": 5.0}, schedule=DAY, link="exposure")
CYCLED_NORMAL = lt.model("normal", {"mu_1": 120, "sigma_1": 45, "mu_2": 90, "sigma_2": 35}, schedule=DAY)
WHAT_IF = ("B10 under 4 + 20", "change in mean life")
CELLS = [
    *(one_population("Cycled Weibull", CYCLED_WEIBULL, "shape", "type I", n, more=WHAT_IF) for n in (7, 15)),
    one_population("Cycled lognormal", CYCLED_LOGNORMAL, "sigma", "type I", 10, more=WHAT_IF[:1]),
    one_population("Cycled normal", CYCLED_NORMAL, "", "type I", 20, more=WHAT_IF[:1]),
    *(
        one_population("Gamma", lt.model("gamma", {"shape": 3, "scale": 40}), "shape", scheme, 6, more=["B10"])
        for scheme in ("type I", "type II")
    ),
    *(
        one_population("Weibull", *PLAIN["Weibull"], scheme, n, more=["B10"])
        for scheme in ("6 inspections", "late entry")
        for n in (8, 20)
    ),
    *(cell(n) for cell in (groups, stress) for n in (8, 20)),
    several_cycles(30),
    modes(20),
    *(
        one_population(label, *PLAIN[label], scheme, n, more=["B10", "R(t) = 0.8"])
        for label, scheme, n in itertools.product(PLAIN, ("type I", "type II", "progressive", "staggered"), (4, 8, 20))
    ),
]

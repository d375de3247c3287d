"""The simulated tests on which bounds are tried. Units are drawn one by one, apart from the product's own simulator."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import optimize

import lifetest_core as lt
from lifetest_core.inference.quantities import comparisons, one_life, switching

RUNS, UNITS, DAY, OTHER_DAY = 2000, 40, lt.Cycle(16, 8), lt.Cycle(4, 20)
BATCH, ENTRY = np.arange(UNITS) % 4, np.arange(UNITS) % 5 * 8.0
HEAT, CELSIUS = lt.Stress({"celsius": "arrhenius"}, temperature="C"), np.repeat([80.0, 100.0, 120.0], [18, 12, 10])


@dataclass(frozen=True)
class Cell:
    name: str
    samples: Callable
    fit: Callable
    quantities: dict
    """By label: the quantity, given a fit, and its true value."""
    runs: int = 800
    """Fewer where a bound is slow to find."""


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
    return one_life.quantile(answers.model, np.array([0.1])).through(answers.life.derive)


def change(new, old, share=0.1):
    return comparisons.life_ratio(new.life, old.life, share)


def parameter(name):
    return lambda fit: fit.parameter(name)


def one_population(label, truth, name, scheme, failures, *, more=(), runs):
    age = truth.quantile(0.2).value
    asked = {
        name: (parameter(name), truth.params.get(name)),
        "B10": (b10, truth.quantile(0.1).value),
        "R(t) = 0.8": (lambda fit: one_life.reliability(fit.model, np.array([age])), 0.8),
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
        runs,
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


def at(celsius, shape=2, intercept=-12, energy=0.6):
    return weibull(shape, np.exp(intercept + energy / (8.617333262e-5 * (celsius + 273.15))))


def stress(failures):
    celsius = CELSIUS
    return Cell(
        "Weibull–Arrhenius",
        partial(samples, [at(x) for x in celsius], "type I", failures, {"celsius": celsius}),
        partial(lt.fit, law="weibull", by=HEAT),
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
        300,
    )


def modes(failures):
    truths = [weibull(0.9, 900), weibull(3, 160)]

    def draw(rng):
        each = np.array([lives_of([truth] * UNITS, rng) for truth in truths])
        lives = each.min(axis=0)
        for life, mode, end in zip(lives, each.argmin(axis=0), ends_for("type I", lives, failures), strict=True):
            yield lt.LifeData.from_times(np.minimum(life, end), life <= end, factors={"mode": mode})

    truth = b10_of(truths)
    return Cell(
        "Two modes, Weibull",
        draw,
        partial(lt.fit, law="weibull", by=lt.Modes("mode")),
        {"system B10": (b10, truth)},
        400,
    )


def several_cycles_near_an_edge(wear_off, damage, cycle, failures, units):
    cycles = np.repeat([(16.0, 8.0), (4.0, 2.0), (4.0, 20.0)], units // 3, axis=0)

    def truth(t1, t2):
        return weibull(2, (t1 + t2) / (t1 * 0.001 + t2 * wear_off + damage))

    return Cell(
        f"Three cycles, wear while off {wear_off:g}, switch damage {damage:g}",
        partial(samples, [truth(*x) for x in cycles], "type I", failures, {"T1": cycles[:, 0], "T2": cycles[:, 1]}),
        partial(lt.fit, law="weibull", by=lt.Cycles("T1", "T2")),
        {"B10 under {} + {}".format(*cycle): (lambda fit: b10(fit.under(lt.Cycle(*cycle))), b10_of([truth(*cycle)]))},
        400,
    )


def b10_of(modes):
    return optimize.brentq(lambda t: sum(x.cumulative_hazard([t])[0] for x in modes) + np.log(0.9), 1e-3, 1e9)


def defective_share(failures):
    def draw(rng):
        lives = np.where(rng.random((RUNS, 200)) < 0.2, 100 * rng.weibull(2, (RUNS, 200)), 1e12)
        for life, end in zip(lives, ends_for("type I", lives, failures), strict=True):
            yield lt.LifeData.from_times(np.minimum(life, end), life <= end)

    return Cell(
        "Defective share 0.2 of 200",
        draw,
        partial(lt.fit, law="weibull", by=lt.Mixture(limited=True)),
        {"B10": (b10, 100 * np.sqrt(np.log(2)))},
        300,
    )


def modes_and_stress():
    def truths(celsius):
        return [at(celsius, 1.5, -4.2, 0.35), at(celsius, 2.5, -18.3, 0.8)]

    def draw(rng):
        each = np.array([lives_of([truths(x)[mode] for x in CELSIUS], rng) for mode in (0, 1)])
        lives = each.min(axis=0)
        for life, mode, end in zip(lives, each.argmin(axis=0), ends_for("type I", lives, 30), strict=True):
            yield lt.LifeData.from_times(np.minimum(life, end), life <= end, factors={"mode": mode, "celsius": CELSIUS})

    return Cell(
        "Modes × stress",
        draw,
        partial(lt.fit, law="weibull", by=[lt.Modes("mode"), HEAT]),
        {"system B10 at 40 °C": (lambda fit: b10(fit.at({"celsius": 40})), b10_of(truths(40)))},
        400,
    )


def groups_and_stress():
    lots = np.resize(["a", "b"], UNITS)
    truths = [at(x, intercept=-12 + np.log(1.4) * (lot == "b")) for x, lot in zip(CELSIUS, lots, strict=True)]
    return Cell(
        "Groups × stress",
        partial(samples, truths, "type I", 20, {"celsius": CELSIUS, "lot": lots}),
        partial(lt.fit, law="weibull", by=[lt.Groups("lot"), HEAT]),
        {
            "life ratio": (parameter("ratio_b"), 1.4),
            "B10 of one at 40 °C": (lambda fit: b10(fit.at({"celsius": 40, "lot": "a"})), b10_of([at(40)])),
        },
    )


def groups_under_a_schedule():
    longer = lt.model("weibull", {"shape": 2, "scale_1": 420, "scale_2": 210}, schedule=DAY, link="exposure")
    return Cell(
        "Groups × a schedule",
        partial(samples, [CYCLED_WEIBULL, longer] * 20, "type I", 20, {"lot": ["a", "b"] * 20}),
        partial(lt.fit, law="weibull", schedule=DAY, link="exposure", by=lt.Groups("lot", ratio="common")),
        {
            "life ratio": (parameter("ratio_b"), 1.4),
            "B10 of one": (lambda fit: b10(fit.at({"lot": "a"})), b10_of([CYCLED_WEIBULL])),
        },
        400,
    )


NEAR_AN_EDGE = [
    (0, 0, (16, 8), 7, 15),
    (0, 0.002, (4, 2), 9, 18),
    (0, 0.002, (4, 2), 60, 120),
    (0.0003, 0.002, (16, 8), 12, 18),
]
"""The wear while off, the damage of a switching, the cycle that is asked about, the failures and the units."""
SCHEMES = {
    "Weibull": ("type I", "type II", "progressive", "staggered"),
    "Lognormal": ("type I", "type II"),
    "Cycled exponential": ("type I", "staggered"),
}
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
    *(several_cycles_near_an_edge(*case) for case in NEAR_AN_EDGE),
    modes_and_stress(),
    defective_share(8),
    defective_share(25),
    groups_and_stress(),
    groups_under_a_schedule(),
    *(one_population("Cycled Weibull", CYCLED_WEIBULL, "shape", "type I", n, more=WHAT_IF, runs=300) for n in (7, 15)),
    one_population("Cycled lognormal", CYCLED_LOGNORMAL, "", "type I", 10, more=WHAT_IF[:1], runs=400),
    one_population("Cycled normal", CYCLED_NORMAL, "", "type I", 20, more=WHAT_IF[:1], runs=200),
    one_population("Gamma", lt.model("gamma", {"shape": 3, "scale": 40}), "shape", "type I", 6, more=["B10"], runs=400),
    *(
        one_population("Weibull", *PLAIN["Weibull"], scheme, 8, more=["B10"], runs=500)
        for scheme in ("6 inspections", "late entry")
    ),
    *(cell(n) for cell in (groups, stress) for n in (8, 20)),
    several_cycles(30),
    modes(20),
    *(
        one_population(label, *PLAIN[label], scheme, n, more=["B10", "R(t) = 0.8"], runs=400 if n == 4 else 800)
        for label, schemes in SCHEMES.items()
        for scheme, n in itertools.product(schemes, (4, 8, 20))
    ),
]

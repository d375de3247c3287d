"""How often each tail of a 95% interval misses the truth, on simulated tests. Prints a Markdown table.

Wald's bounds are found for every run. The others cost more, so each tail's runs are taken in order of their signed
root at the truth, the likeliest to miss first, until `PATIENCE` in a row have not missed. `--all` takes every run.
"""

import contextlib
import itertools
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy import optimize

import lifetest_core as lt
from lifetest_core.data.rows import Ages, Rows, Spans
from lifetest_core.inference import quantities
from lifetest_core.inference.calibration import signed_roots

RUNS, UNITS, PATIENCE = 2000, 40, 60
TRUTHS = {
    "Weibull": (lt.model("weibull", {"shape": 2, "scale": 100}), "shape"),
    "Lognormal": (lt.model("lognormal", {"mu": 4.6, "sigma": 0.7}), "sigma"),
    "Cycled exponential": (
        lt.model("exponential", {"rate_1": 0.001, "rate_2": 0.002}, schedule=lt.Cycle(16, 8)),
        "rate_2",
    ),
}
SCHEMES = ("type I", "type II", "progressive", "staggered")
BATCH = np.arange(UNITS) % 4


def ends_of(scheme, lives, length):
    """Return the age at which each unit would leave the test."""
    if scheme == "staggered":
        return np.broadcast_to(length * (1 - BATCH / 5), lives.shape)
    ends = np.full(lives.shape, length)
    if scheme == "progressive":  # five working units leave at a half and at three quarters of the test
        for age in (0.5 * length, 0.75 * length):
            working = (lives > age) & (ends > age)
            ends[working & (np.cumsum(working, axis=1) <= 5)] = age
    return ends


def simulated(truth, scheme, failures, seed):
    """Return ages and failure flags, drawn unit by unit without the product's own simulator."""
    hazards = np.random.default_rng(seed).exponential(size=(RUNS, UNITS))
    lives = truth.model.age_at(truth.values, hazards)
    if scheme == "type II":
        ends = np.sort(lives)[:, [failures - 1]]
    else:
        length = optimize.brentq(lambda x: np.mean(lives <= ends_of(scheme, lives, x)) * UNITS - failures, 1, 1e5)
        ends = ends_of(scheme, lives, length)
    return np.minimum(lives, ends), lives <= ends


@np.errstate(all="ignore")
def cell(job):
    seed, (law, scheme, failures) = job
    truth, name = TRUTHS[law]
    ages, failed = simulated(truth, scheme, failures, seed)
    fits = {}
    for run in range(RUNS):
        with contextlib.suppress(lt.NoEstimateError):
            data = lt.LifeData.from_times(
                ages[run], failed[run], batch=BATCH if scheme == "staggered" else None, scheme=scheme
            )
            fits[run] = lt.fit(data, truth.law, schedule=truth.schedule)
    runs, lives = list(fits), truth.model.age_at(truth.values, -np.log(np.linspace(0.01, 0.99, UNITS)))
    peak, none = (
        lt.fit(lt.LifeData.from_times(lives), truth.law, schedule=truth.schedule).peak,
        np.zeros((len(runs), 0)),
    )
    rows = Rows(
        Ages(ages[runs], failed[runs] * 1.0),
        Ages(ages[runs], ~failed[runs] * 1.0),
        Ages(none, none),
        Spans(none, none, none),
    )
    index, lines = truth.model.names.index(name), []
    for label, quantity in (
        (name, quantities.parameter(index, truth.model.parameters[index])),
        ("B10", quantities.quantile(truth.model, np.array([0.1]))),
        ("R(t) = 0.8", quantities.reliability(truth.model, np.array([truth.quantile(0.2).value]))),
    ):
        value, at = truth.bounded(quantity, 0.95, "two-sided", "auto").value[0], quantity.at[0]
        psi, start = quantity.scale.working(value), peak.space.theta(truth.values)
        roots = signed_roots(peak, quantity, psi, at, start, truth.model.likelihood(peak.space, rows), len(runs))
        roots, shares = roots if quantity.scale.rising else -roots, []
        for method, (side, way) in itertools.product(("wald", "profile", "auto"), (("lower", 1), ("upper", -1))):
            misses, calm, tried = 0, 0, len(runs)
            for i in np.argsort(np.nan_to_num(-way * roots, nan=-np.inf)):
                try:
                    missed = way * (getattr(fits[runs[i]].bounded(quantity, 0.975, side, method), side)[0] - value) > 0
                except lt.NoEstimateError:
                    tried -= 1
                    continue
                misses, calm = misses + missed, 0 if missed else calm + (not np.isnan(roots[i]))
                if calm >= PATIENCE and method != "wald" and "--all" not in sys.argv:
                    break
            shares.append(round(100 * misses / tried, 1))
        marked = [f"**{x}**" if i > 3 and not 1.7 <= x <= 3.3 else str(x) for i, x in enumerate(shares)]
        pairs = " | ".join(f"{marked[i]}, {marked[i + 1]}" for i in (0, 2, 4))
        lines.append(f"| {law} | {scheme} | {failures} | {len(runs):,} | {label} | {pairs} |")
    return lines


if __name__ == "__main__":
    print("| law | scheme | failures | runs | quantity | Wald | profile | default |\n|---|---|---|---|---|---|---|---|")
    with ProcessPoolExecutor() as pool:
        for found in pool.map(cell, enumerate(itertools.product(TRUTHS, SCHEMES, (4, 8, 20)))):
            print(*found, sep="\n", flush=True)

"""Prints the speed tables as Markdown. All data are simulated or examples. Give the peers' Python to include them."""

import json
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import bounds
import numpy as np
import pandas as pd
import steps

import lifetest_core as lt
from lifetest_core.examples import EXAMPLES
from lifetest_core.planning import cycle_map, lower_bound_map

HERE, DAY, PEER_PATIENCE = Path(__file__).parent, lt.Cycle(16, 8), 90
ARRHENIUS = lt.Stress({"celsius": "arrhenius"}, temperature="C")


def seconds(work, budget=1.0):
    """Return the median time, after one call that is not timed."""
    work()
    times = []
    while sum(times) < budget or len(times) < 3:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def shown(time_):
    return f"{time_:.3g} s" if time_ >= 1 else f"{1000 * time_:.3g} ms"


def half_censored(units, intervals=False):
    """Return lower and upper ages. With `intervals`, each failure is known only to its own interval."""
    rng = np.random.default_rng(units)
    lives, end = 100 * rng.weibull(1.5, units), 100 * np.log(2) ** (1 / 1.5)
    width, phase = 0.3 * intervals, rng.random(units)
    return np.where(lives < end, lives * np.exp(-width * phase), end), np.where(
        lives < end, lives * np.exp(width * (1 - phase)), np.inf
    )


def weibull(lower, upper, intervals):
    data = lt.LifeData.from_intervals(lower, upper) if intervals else lt.LifeData.from_times(lower, upper < np.inf)
    fit = lt.fit(data, "weibull")
    return [*fit.params.values()], fit.stderr


def accelerated(units):
    """Return lower and upper ages with temperatures: four levels for few units, and for many each its own."""
    rng = np.random.default_rng(units)
    celsius = np.resize([80.0, 100.0, 120.0, 140.0], units) if units < 1000 else rng.uniform(80, 140, units)
    lives = np.exp(-12 + 0.6 / (8.617333262e-5 * (celsius + 273.15))) * rng.weibull(2, units)
    end = np.quantile(lives, 0.8)
    return np.minimum(lives, end), np.where(lives < end, lives, np.inf), celsius


def arrhenius(lower, upper, celsius):
    data = lt.LifeData.from_times(lower, upper < np.inf, factors={"celsius": celsius})
    fit = lt.fit(data, "weibull", by=ARRHENIUS)
    return [fit.params["shape"], fit.params["celsius"]], fit.stderr


def beside_peers(python, folder):
    names, versions = ("surpyval", "lifelines", "reliability", "scipy"), {}
    cases = [
        (
            f"{units:,} units{', intervals' * intervals}",
            half_censored(units, intervals),
            partial(weibull, intervals=intervals),
            "",
            set(names) - {"reliability" * intervals},
        )
        for intervals in (False, True)
        for units in (1000, 10**6)
    ]
    cases += [
        (f"Arrhenius, {units:,} units", accelerated(units), arrhenius, "arrhenius_", names[1:3])
        for units in (200, 10**5)
    ]
    print(
        "| Weibull fit | LifeTest | SurPyval | lifelines | reliability | SciPy | lead |\n|---|---|---|---|---|---|---|"
    )
    for label, rows, fit, prefix, offered in cases:
        np.save(folder / "rows.npy", rows)
        ours, answer, cells, times = seconds(partial(fit, *rows)), fit(*rows)[0], dict.fromkeys(names, "–"), []
        for name in offered:
            try:
                command = [python, HERE / "peers.py", prefix + name, folder / "rows.npy"]
                printed = subprocess.run(command, capture_output=True, check=True, timeout=PEER_PATIENCE).stdout
            except subprocess.SubprocessError as error:
                cells[name] = f"over {PEER_PATIENCE} s" if isinstance(error, subprocess.TimeoutExpired) else "failed"
                continue
            peer = json.loads(printed.splitlines()[-1])
            agrees, versions[name] = np.allclose(peer["answer"], answer, rtol=1e-3), peer["version"]
            cells[name] = shown(peer["seconds"]) + ("" if agrees else " (other answer)")
            times += [peer["seconds"]] * agrees
        lead = f"{min(times) / ours:.0f}×" if times else "–"
        print(f"| {label} | {shown(ours)} | {' | '.join(cells.values())} | {lead} |", flush=True)
    print("\nVersions:", ", ".join(f"{name} {version}" for name, version in sorted(versions.items())), "\n")


def import_time(modules):
    """Return the least of several times, with compiled bytecode as in an installed package."""
    code = f"import time; start = time.perf_counter(); import {modules}; print(time.perf_counter() - start)"
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}
    runs = (
        subprocess.run([sys.executable, "-c", code], capture_output=True, check=True, env=environment) for _ in range(9)
    )
    return min(float(run.stdout) for run in runs)


def in_a_new_process(statement):
    """Return the seconds and the megabytes above the import that a statement takes. Reads Linux's own accounts."""
    code = (
        "import re, time, numpy as np, lifetest_core as lt\n"
        "def peak(): return int(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1]) / 1024\n"
        f"before, start = peak(), time.perf_counter()\n{statement}\n"
        "print(time.perf_counter() - start, peak() - before)"
    )
    return map(float, subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.split())


def cycled_normal(failures, cycles):
    schedule = lt.Cycle(200 / cycles * 2 / 3, 200 / cycles / 3)
    truth = lt.model("normal", {"mu_1": 120, "sigma_1": 45, "mu_2": 90, "sigma_2": 35}, schedule=schedule)
    with np.errstate(all="ignore"):
        lives = truth.model.coarse(10**5).age_at(truth.values, np.random.default_rng(0).exponential(size=failures))
    data = lt.LifeData.from_times(np.minimum(lives, 200), lives < 200)
    return lambda: lt.fit(data, "normal", schedule=schedule)


def core(folder):
    lives, (lower, upper) = np.sort(100 * np.random.default_rng(0).weibull(2, 30)), half_censored(1000)
    type_two = lt.LifeData.from_times(lives[:10]).with_survivors(30)
    type_one, thousand = (
        lt.LifeData.from_times(lives[:10]).with_survivors(30, lives[10]),
        lt.LifeData.from_intervals(lower, upper),
    )
    tubes, normal = (
        lt.fit(lt.example("tubes"), "exponential", schedule=DAY),
        lt.fit(lt.example("cycled_normal"), "normal", schedule=DAY),
    )
    lengths, shifts = np.linspace(0, 48, 50), np.linspace(-0.5, 0.5, 200)
    for name, work in {
        "Cycled normal fit, 10,000 failures over 1,000 cycles": cycled_normal(10_000, 1000),
        "The same, ten times the size": cycled_normal(100_000, 10_000),
        "Default B10 interval, 30 units, type II": lambda: lt.fit(type_two, "weibull").quantile(0.1),
        "Default B10 interval, 30 units, type I": lambda: lt.fit(type_one, "weibull").quantile(0.1),
        "100-point profile band, 1,000 units": lambda: lt.fit(thousand, "weibull").band(np.linspace(1, 150, 100)),
        "100 × 100 surface, 1,000 units": lambda: lt.fit(thousand, "weibull").surface("shape", "scale", points=100),
        "50 × 50 map of mean life, exponential": lambda: cycle_map(tubes, "mean", 0, DAY, lengths, lengths),
        "50 × 50 map of mean life, normal": lambda: cycle_map(normal, "mean", 0, DAY, lengths, lengths),
        "200-point power curve, two-sample test": lambda: lt.exact.two_sample_power(shifts, n1=30, r1=20, n2=25, r2=15),
    }.items():
        print(f"| {name} | {shown(seconds(work))} |", flush=True)
    np.save(folder / "rows.npy", half_censored(10**6))
    _, memory = in_a_new_process(f"lt.fit(lt.LifeData.from_intervals(*np.load('{folder}/rows.npy')), 'weibull').stderr")
    print(f"| Memory of a 1,000,000-unit fit, above the import | {memory:.0f} MB |")
    for rows in (10**5, 10**6):
        lower, upper = half_censored(rows)
        pd.DataFrame({"time": lower.round(4), "status": np.where(np.isinf(upper), "running", "failed")}).to_csv(
            folder / "t.csv", index=False
        )
        took, memory = in_a_new_process(f"lt.read_table('{folder}/t.csv').scheme")
        print(f"| Reading a CSV of {rows:,} rows | {shown(took)}, {memory:.0f} MB |", flush=True)


def new_kinds():
    rng = np.random.default_rng(0)
    lives, ages = 100 * rng.weibull(2, 2000), np.repeat(np.arange(2.0, 26, 3), 250)
    fleet = lt.LifeData.from_times(np.minimum(lives, ages), lives <= ages, batch=ages)
    mixed = lt.LifeData.from_times(np.append(20 * rng.weibull(1.5, 50), 300 * rng.weibull(3, 150)))
    million, lengths = lt.LifeData.from_intervals(*half_censored(10**6)), np.linspace(0, 48, 25)
    work = {
        "Forecast with its interval, 2,000 units": lambda: lt.fit(fleet, "weibull").forecast(6),
        "Mixture fit, 200 units": lambda: lt.fit(mixed, "weibull", by=lt.Mixture()),
        "The same with its simulated test": lambda: lt.fit(mixed, "weibull", by=lt.Mixture()).tests,
        "Ranking all distributions, 1,000,000 rows": lambda: lt.compare_laws(million),
    }
    for key, example in EXAMPLES.items():
        if example.cycle or isinstance(example.by, lt.Cycles):
            fit = partial(lt.fit, lt.example(key), example.law, schedule=example.cycle, by=example.by)
            work[f"Map of lower bounds, {example.title}"] = lambda fit=fit: lower_bound_map(
                fit(), "mean", 0, DAY, lengths, lengths
            )
    for name, one in work.items():
        print(f"| {name} | {shown(seconds(one))} |", flush=True)
    ours = import_time("lifetest_core")
    for modules in ("numpy, pandas, scipy.special", "numpy, pandas, scipy.special, scipy.optimize"):
        print(
            f"| `import lifetest_core`, against `import {modules}` | {shown(ours)}, {ours / import_time(modules):.2f} "
            f"times |"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        if len(sys.argv) > 1:
            beside_peers(sys.argv[1], Path(scratch))
        print("| work | time |\n|---|---|")
        core(Path(scratch))
        new_kinds()
        bounds.main()
        steps.main()

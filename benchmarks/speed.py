"""Times bounds, maps, reading and the import. All data are simulated or examples."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import bounds
import numpy as np
import pandas as pd
import steps
from samples import half_censored
from timings import milliseconds, rounded, seconds, table

import lifetest_core as lt
from lifetest_core.examples import EXAMPLES
from lifetest_core.planning import cycle_map, lower_bound_map

DAY = lt.Cycle(16, 8)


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


def core(folder, add):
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
        "Default B10 interval, 30 units, type II": lambda: lt.fit(type_two, "weibull").quantile(0.1),
        "Default B10 interval, 30 units, type I": lambda: lt.fit(type_one, "weibull").quantile(0.1),
        "100-point profile band, 1,000 units": lambda: lt.fit(thousand, "weibull").band(np.linspace(1, 150, 100)),
        "100 × 100 surface, 1,000 units": lambda: lt.fit(thousand, "weibull").surface("shape", "scale", points=100),
        "50 × 50 map of mean life, exponential": lambda: cycle_map(tubes, "mean", 0, DAY, lengths, lengths),
        "50 × 50 map of mean life, normal": lambda: cycle_map(normal, "mean", 0, DAY, lengths, lengths),
        "200-point power curve, two-sample test": lambda: lt.exact.two_sample_power(shifts, n1=30, r1=20, n2=25, r2=15),
    }.items():
        add(name, milliseconds(seconds(work)), "ms")
    np.save(folder / "rows.npy", half_censored(10**6))
    _, memory = in_a_new_process(f"lt.fit(lt.LifeData.from_intervals(*np.load('{folder}/rows.npy')), 'weibull').stderr")
    add("Memory of a 1,000,000-unit fit, above the import", round(memory), "MB")
    for rows in (10**5, 10**6):
        lower, upper = half_censored(rows)
        pd.DataFrame({"time": lower.round(4), "status": np.where(np.isinf(upper), "running", "failed")}).to_csv(
            folder / "t.csv", index=False
        )
        took, memory = in_a_new_process(f"lt.read_table('{folder}/t.csv').scheme")
        add(f"Reading a CSV of {rows:,} rows", milliseconds(took), "ms")
        add("The memory for that", round(memory), "MB")


def other_questions(add):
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
        add(name, milliseconds(seconds(one)), "ms")
    ours = import_time("lifetest_core")
    add("import lifetest_core", milliseconds(ours), "ms")
    add(
        "The same, against numpy, pandas and scipy.special",
        rounded(ours / import_time("numpy, pandas, scipy.special")),
        "times",
    )


if __name__ == "__main__":
    with table("core", "work", "value", "unit") as add, tempfile.TemporaryDirectory() as scratch:
        core(Path(scratch), add)
        other_questions(add)
        bounds.main(add)
        steps.main(add)

"""Times repairs and wear on simulated data. Give the peers' Python to include SurPyval and statsmodels."""

import json
import subprocess
import sys
import tempfile
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from speed import HERE, PEER_PATIENCE, seconds, shown

import lifetest_core as lt


def repairs(systems=50_000, events=10**6):
    """Return rows of system, age, and 1 for an end."""
    rng = np.random.default_rng(0)
    ends = rng.uniform(500, 1000, systems).round()
    weights = rng.gamma(2, 0.5, systems) * ends**1.5
    system = rng.choice(systems, events - systems, p=weights / weights.sum())
    ages = np.ceil(100 * ends[system] * rng.random(len(system)) ** (1 / 1.5)) / 100
    return np.array([[*system, *range(systems)], [*ages, *ends], [0] * len(ages) + [1] * systems])


def wear(units=2000, readings=50):
    """Return rows of unit, age and reading."""
    rng, (unit, age) = np.random.default_rng(0), np.indices((units, readings)).reshape(2, -1)
    start, slope = rng.normal(5, 0.5, units), rng.normal(0.1, 0.02, units)
    return np.array([unit, age, start[unit] + slope[unit] * age + rng.normal(0, 0.2, len(age))])


def beside(python, name, rows, answer, folder):
    np.save(folder / "rows.npy", rows)
    try:
        command = [python, HERE / "peers.py", name, folder / "rows.npy"]
        printed = subprocess.run(command, capture_output=True, check=True, timeout=PEER_PATIENCE).stdout
    except subprocess.SubprocessError as error:
        return f"over {PEER_PATIENCE} s" if isinstance(error, subprocess.TimeoutExpired) else "failed"
    peer = json.loads(printed.splitlines()[-1])
    agrees = np.allclose(peer["answer"], answer, rtol=1e-3)
    return f"{shown(peer['seconds'])} ({peer['version']}{'' if agrees else ', other answer'})"


def of_repairs(rows):
    """Return the work on a log that has been read: the curve with its bounds, and the fit."""
    events = np.where(rows[2], "end", "repair")
    table = pd.DataFrame({"system": rows[0].astype(int), "age": rows[1], "event": events})
    data = lt.read_repairs(table.to_csv(index=False), gaps=False).rows

    def work():
        log = lt.RepairLog(replace(data))  # a copy, which has worked nothing out yet
        return [lt.mean_cumulative(log).at(800).value], lt.fit_repairs(log).stderr

    return work


def of_wear(rows):
    data = lt.read_wear(
        pd.DataFrame({"unit": rows[0].astype(int), "age": rows[1], "reading": rows[2]}).to_csv(index=False)
    ).rows

    def work():
        fit = lt.fit_wear(replace(data), threshold=20)
        return [fit.params["slope"], fit.params["slope_spread"], fit.loglik], fit.quantile(0.1)

    return work


def main(python=None):
    print("| work | LifeTest | memory | peer |\n|---|---|---|---|")
    for label, rows, prepare, peer in (
        ("Repairs: 1,000,000 events on 50,000 systems", repairs(), of_repairs, "repairs_surpyval"),
        ("Repairs: 10,000 events on 500 systems", repairs(500, 10_000), of_repairs, "repairs_surpyval"),
        ("Wear: 2,000 units of 50 readings", wear(), of_wear, "wear_statsmodels"),
    ):
        work = prepare(rows)
        took = seconds(work)
        tracemalloc.start()
        answer, memory = work()[0], tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        with tempfile.TemporaryDirectory() as folder:
            theirs = beside(python, peer, rows, answer, Path(folder)) if python else "–"
        print(f"| {label} | {shown(took)} | {memory:.0f} MB | {theirs} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])

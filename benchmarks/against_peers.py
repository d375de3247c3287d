"""Times fits beside other packages, on the same simulated arrays. Give the peers' Python; R is used if it is on PATH.

Each of our fits returns the numbers that a peer must match to 0.1%, and then whatever else it was timed for.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import samples
from timings import milliseconds, rounded, seconds, table

import lifetest_core as lt

HERE = Path(__file__).parent
PATIENCE = 120
"""A peer is given up on after so many seconds."""
ROUNDS = 3
"""We and the peer take so many turns each, since the load on a shared machine comes and goes."""
ARRHENIUS = lt.Stress({"celsius": "arrhenius"}, temperature="C")


def weibull(lower, upper):
    def work():
        fit = lt.fit(lt.LifeData.from_times(lower, upper < np.inf), "weibull")
        return [*fit.params.values()], fit.stderr

    return work


def intervals(lower, upper):
    def work():
        fit = lt.fit(lt.LifeData.from_intervals(lower, upper), "weibull")
        return [*fit.params.values()], fit.stderr

    return work


def arrhenius(lower, upper, celsius):
    def work():
        data = lt.LifeData.from_times(lower, upper < np.inf, factors={"celsius": celsius})
        fit = lt.fit(data, "weibull", by=ARRHENIUS)
        return [fit.params["shape"], fit.params["celsius"]], fit.stderr

    return work


def modes(lower, upper, celsius, mode):
    def work():
        data = lt.LifeData.from_times(lower, upper < np.inf, factors={"celsius": celsius, "mode": mode})
        fit = lt.fit(data, "weibull", by=[lt.Modes("mode"), ARRHENIUS])
        return [fit.params[f"{name}_{mode}"] for mode in "12" for name in ("shape", "celsius")], fit.stderr

    return work


def repairs(system, age, is_end):
    """Return the work on a log that has been read: the curve with its bounds, and the fit."""
    log = pd.DataFrame({"system": system.astype(int), "age": age, "event": np.where(is_end, "end", "repair")})
    rows = lt.read_repairs(log.to_csv(index=False), gaps=False).rows

    def work():
        log = lt.RepairLog(replace(rows))  # a copy, which has worked nothing out yet
        return [lt.mean_cumulative(log).at(800).value], lt.fit_repairs(log).stderr

    return work


def wear(unit, age, reading):
    """Return the work on readings that have been read: one path, and its B10 with bounds."""
    rows = lt.read_wear(
        pd.DataFrame({"unit": unit.astype(int), "age": age, "reading": reading}).to_csv(index=False)
    ).rows

    def work():
        fit = lt.fit_wear(replace(rows), threshold=20)
        return [fit.params["slope"], fit.params["slope_spread"], fit.loglik], fit.quantile(0.1)

    return work


def cases():
    """Yield each label, its arrays, our work on them, and the peers' functions that do the same."""
    for units in (1000, 10**6):
        rows = samples.half_censored(units)
        yield f"Weibull, {units:,} units", rows, weibull, "surpyval lifelines reliability scipy survival"
        rows = samples.half_censored(units, intervals=True)
        yield f"Weibull, {units:,} intervals", rows, intervals, "surpyval lifelines scipy"
    for units in (200, 10**5):
        rows = samples.accelerated(units)
        yield f"Arrhenius, {units:,} units", rows, arrhenius, "arrhenius_lifelines arrhenius_survival"
        rows = samples.accelerated_modes(units)
        yield f"Two modes × Arrhenius, {units:,} units", rows, modes, "modes_lifelines modes_survival"
    yield "Repairs, 1,000,000 events on 50,000 systems", samples.repairs(50_000, 10**6), repairs, "repairs_surpyval"
    yield "Repairs, 10,000 events on 500 systems", samples.repairs(500, 10**4), repairs, "repairs_surpyval"
    yield "Wear, 2,000 units of 50 readings", samples.wear(2000, 50), wear, "wear_statsmodels"


def timed_peer(python, function, rows, file):
    """Return a peer's seconds, answer and version, or None if it cannot be run or takes too long."""
    program = [shutil.which("Rscript"), HERE / "peers.R"] if "survival" in function else [python, HERE / "peers.py"]
    if program[0] is None:
        return None
    np.array(rows, float).tofile(file)
    try:
        run = subprocess.run(
            [*program, function, file, str(len(rows))], capture_output=True, check=True, timeout=PATIENCE
        )
    except subprocess.SubprocessError:
        return None
    return json.loads(run.stdout.splitlines()[-1])


def compared(work, time_peer):
    """Return the cells from `version` on, or None if the peer cannot be run. Times and the lead are medians."""
    ours = []
    theirs = []
    for _ in range(ROUNDS):
        ours.append(seconds(work))
        peer = time_peer()
        if peer is None:
            return None
        theirs.append(peer["seconds"])
    leads = np.divide(theirs, ours)
    is_same = np.allclose(peer["answer"], work()[0], rtol=1e-3)
    return (
        peer["version"],
        *(milliseconds(np.median(times)) for times in (theirs, ours)),
        *(rounded(lead) for lead in (np.median(leads), leads.min(), leads.max())),
        "yes" if is_same else "no",
    )


def main(python):
    results = ("version", "peer_ms", "lifetest_ms", "lead", "least_lead", "most_lead", "same_answer")
    not_run = ["not run"] + [""] * (len(results) - 1)
    with table("peers", "work", "peer", *results) as add, tempfile.TemporaryDirectory() as folder:
        for label, rows, prepare, functions in cases():
            work = prepare(*rows)
            for function in functions.split():
                cells = compared(work, partial(timed_peer, python, function, rows, Path(folder) / "rows"))
                add(label, function.rpartition("_")[2], *(cells or not_run))


if __name__ == "__main__":
    main(sys.argv[1])

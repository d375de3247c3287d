"""How often bounds and forecasts miss, and tests raise a false alarm, on simulated data. Every run is worked out.

With no arguments it rewrites the CSV files in docs/coverage, and with the names of some of them just those. Other
arguments pick the cells whose names hold them, which are only printed. A number among them multiplies the runs.
"""

import contextlib
import itertools
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from coverage_bounds import CELLS
from coverage_forecasts import FLEETS
from coverage_repairs import LOGS
from coverage_tests import NULLS
from coverage_verdicts import PRODUCTS
from coverage_wear import TESTS

import lifetest_core as lt
from lifetest_core.inference.bounds.profile import constrained_fit, standard_errors

Z, TAIL, ALPHA = 1.959964, 0.025, 0.05
FOLDER = Path(__file__).parents[1] / "docs" / "coverage"
WORDS = [word for word in sys.argv[1:] if not word.replace(".", "").isdigit()]
TIMES = next((float(word) for word in sys.argv[1:] if word not in WORDS), 1.0)


def percent(outcomes):
    return round(100 * float(np.mean(outcomes)), 1)


def error(share, runs):
    """Return, in per cent, the standard error of a rate that is truly `share`."""
    return round(100 * np.sqrt(share * (1 - share) / runs), 2)


def roots_at(fit, quantity, truth):
    """Return Wald's and the likelihood ratio's signed roots at the truth: above 0 where the estimate is too high."""
    peak, psi, at = fit.peak, quantity.scale.working(np.array([truth])), quantity.at
    best, theta, way = peak.estimate(quantity), peak.theta[:, None], 1 if quantity.scale.rising else -1
    wald = np.nan if peak.is_on_edge else ((best - psi) / standard_errors(peak, quantity, theta, best, at))[0]
    held = constrained_fit(peak, peak.likelihood, quantity, psi, at, theta, 1e-4, max_steps=30)
    root = np.sign(best - psi)[0] * np.sqrt(2 * max(peak.loglik - held.value[0], 0.0))
    return way * wald, way * root if held.settled[0] else np.nan


def default_bound(fit, quantity, truth):
    """Return whether the lower bound is too high, the upper too low, and the bound on the truth's side in doubt."""
    side = "lower" if fit.estimate(quantity)[0] > truth else "upper"
    found = fit.bounded(quantity, 1 - TAIL, side, "auto")[0]
    return found.lower > truth, found.upper < truth, bool(found.doubts)


@np.errstate(all="ignore")
def of_bounds(index):
    cell, failures = CELLS[index], []
    outcomes = {label: [] for label in cell.quantities}
    for data in itertools.islice(cell.samples(np.random.default_rng(index)), round(TIMES * cell.runs)):
        failures.append(data.n_failures)
        with contextlib.suppress(lt.NoEstimateError):
            fit = cell.fit(data)
            for label, (quantity_of, truth) in cell.quantities.items():
                with contextlib.suppress(lt.NoEstimateError):
                    quantity = quantity_of(fit)
                    outcomes[label].append((*default_bound(fit, quantity, truth), *roots_at(fit, quantity, truth)))
    rows = []
    for label, runs in outcomes.items():
        too_high, too_low, in_doubt, wald, root = np.array(runs, float).T
        row = {"test": cell.name, "failures": round(np.mean(failures)), "quantity": label, "runs": len(runs)}
        row |= {"error": error(TAIL, len(runs)), "default lower": percent(too_high), "default upper": percent(too_low)}
        row |= {"in doubt": percent(in_doubt), "lower with no doubt": percent(too_high * (1 - in_doubt))}
        row["upper with no doubt"] = percent(too_low * (1 - in_doubt))
        for name, x in (("likelihood-ratio", root[~np.isnan(root)]), ("Fisher-matrix", wald[~np.isnan(wald)])):
            row |= {f"{name} lower": percent(x > Z), f"{name} upper": percent(x < -Z)}
        rows.append(row)
    return rows


def of_forecasts(index):
    fleet, rng, runs = FLEETS[index], np.random.default_rng(index), []
    for _ in range(round(TIMES * fleet.runs)):
        data, to_come = fleet.run(rng)
        with contextlib.suppress(lt.NoEstimateError):
            found = lt.fit(data, "weibull", by=fleet.by).forecast(fleet.period)
            runs.append((data.n_failures, to_come, to_come < found.lower, to_come > found.upper, bool(found.doubts)))
    seen, to_come, below, above, in_doubt = np.array(runs, float).T
    row = {"fleet": fleet.name, "failures": round(seen.mean()), "to come": round(to_come.mean()), "runs": len(runs)}
    row |= {"error": error(TAIL, len(runs)), "below": percent(below), "above": percent(above)}
    return [row | {"in doubt": percent(in_doubt), "above with no doubt": percent(above * (1 - in_doubt))}]


def of_tests(index):
    null, rng, failures = NULLS[index], np.random.default_rng(index), []
    verdicts = {claim: [] for claim in null.true_claims}
    for _ in range(round(TIMES * null.runs)):
        data = null.run(rng)
        failures.append(data.n_failures)
        with contextlib.suppress(lt.NoEstimateError):
            tests = lt.fit(data, "weibull", by=null.by).tests
            for claim in set(verdicts) & set(tests):
                verdicts[claim].append(tests[claim].rejects)
    about = {"design": null.name, "failures": round(np.mean(failures))}
    return [
        about | {"test": claim, "runs": len(x), "error": error(ALPHA, len(x)), "false alarms": percent(x)}
        for claim, x in verdicts.items()
    ]


def of_verdicts(index):
    product, rng, runs = PRODUCTS[index], np.random.default_rng(index), []
    for _ in range(round(TIMES * product.runs)):
        try:
            failures, verdict = product.verdict(rng)
            runs.append((failures, verdict.is_reached, verdict.outcome == "met", verdict.outcome == "failed"))
        except lt.NoEstimateError:  # it stays among the runs, as one that showed nothing
            runs.append((np.nan, False, False, False))
    failures, reached, met, failed = np.array(runs, float).T
    allowed = 1 - product.need.level
    row = {"product": product.name, "failures": round(np.nanmean(failures)), "runs": len(runs)}
    row |= {"allowed": round(100 * allowed, 1), "error": error(allowed, len(runs))}
    return [row | {"bound reaches it": percent(reached), "met": percent(met), "failed": percent(failed)}]


def of_histories(cells, index):
    """Return the misses of a cell whose run gives its size, and each quantity's estimate with its truth."""
    cell, rng, sizes, misses = cells[index], np.random.default_rng(index), [], {}
    for _ in range(round(TIMES * cell.runs)):
        with contextlib.suppress(lt.NoEstimateError):
            size, found = cell.run(rng)
            sizes.append(size)
            for label, (estimate, truth) in found.items():
                if estimate.method != "none":
                    misses.setdefault(label, []).append((estimate.lower > truth, estimate.upper < truth))
    return [
        {"test": cell.name, "rows": round(np.mean(sizes)), "quantity": label, "runs": len(runs)}
        | {
            "error": error(TAIL, len(runs)),
            "lower": percent(np.array(runs)[:, 0]),
            "upper": percent(np.array(runs)[:, 1]),
        }
        for label, runs in misses.items()
    ]


KINDS = {
    "bounds": (of_bounds, CELLS),
    "forecasts": (of_forecasts, FLEETS),
    "tests": (of_tests, NULLS),
    "verdicts": (of_verdicts, PRODUCTS),
    "repairs": (partial(of_histories, LOGS), LOGS),
    "wear": (partial(of_histories, TESTS), TESTS),
}


def measure(job):
    kind, index = job
    start, rows = time.perf_counter(), KINDS[kind][0](index)
    for row in rows:
        print(*row.values(), f"{time.perf_counter() - start:.0f} s", sep=" | ", flush=True)
    return rows


if __name__ == "__main__":
    jobs = [
        (kind, index)
        for kind, (_, cells) in reversed(KINDS.items())
        for index, cell in enumerate(cells)
        if not WORDS or any(word == kind or (word not in KINDS and word in cell.name) for word in WORDS)
    ]
    with ProcessPoolExecutor() as pool:
        measured = dict(zip(jobs, pool.map(measure, jobs), strict=True))
    if set(sys.argv[1:]) <= set(KINDS):
        FOLDER.mkdir(exist_ok=True)
        for kind in sys.argv[1:] or KINDS:
            rows = [row for job, found in measured.items() if job[0] == kind for row in found]
            pd.DataFrame(rows).to_csv(FOLDER / f"{kind}.csv", index=False)

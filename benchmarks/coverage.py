"""How often each tail of a 95% interval misses the truth, on simulated tests. Prints Markdown tables.

The signed root at the truth shows whether the profile bounds miss. The default bounds cost more, so each tail's runs
are taken in order of that root, the likeliest to miss first, until `PATIENCE` in a row have not missed. `--all` takes
every run, and any other arguments pick the cells whose names hold them.
"""

import contextlib
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from coverage_cells import CELLS, NULL_DESIGNS, false_alarms, forecast_misses

import lifetest_core as lt
from lifetest_core.inference.profile import constrained_fit, standard_errors

PATIENCE, Z = 30, 1.959964


def roots_at(fit, quantity, truth):
    """Return Wald's and the likelihood ratio's signed roots at the truth: above 0 where the estimate is too high."""
    peak, psi, at = fit.peak, quantity.scale.working(np.array([truth])), quantity.at
    best, theta, way = peak.estimate(quantity), peak.theta[:, None], 1 if quantity.scale.rising else -1
    wald = np.nan if peak.is_on_edge else ((best - psi) / standard_errors(peak, quantity, theta, best, at))[0]
    held = constrained_fit(peak, peak.likelihood, quantity, psi, at, theta, 1e-4, max_steps=30)
    root = np.sign(best - psi)[0] * np.sqrt(2 * max(peak.loglik - held.value[0], 0.0))
    return way * wald, way * root if held.settled[0] else np.nan


def default_misses(fits, quantities, roots, truth, side):
    """Return the share of runs in which the default bound on one side misses."""
    way, misses, calm = 1 if side == "lower" else -1, 0, 0
    for i in np.argsort(np.nan_to_num(-way * roots, nan=-np.inf)):
        with contextlib.suppress(lt.NoEstimateError):
            missed = way * (getattr(fits[i].bounded(quantities[i], 0.975, side, "auto"), side)[0] - truth) > 0
            misses, calm = misses + missed, 0 if missed else calm + (not np.isnan(roots[i]))
        if calm >= PATIENCE and "--all" not in sys.argv:
            break
    return misses / len(fits)


@np.errstate(all="ignore")
def measure(index):
    cell, fits, failures = CELLS[index], [], []
    for data in cell.samples(np.random.default_rng(index)):
        failures.append(data.n_failures)
        with contextlib.suppress(lt.NoEstimateError):
            fits.append(cell.fit(data))
    lines = []
    for label, (quantity_of, truth) in cell.quantities.items():
        quantities = [quantity_of(fit) for fit in fits]
        wald, roots = np.array([roots_at(fit, q, truth) for fit, q in zip(fits, quantities, strict=True)]).T
        shares = [np.mean(way * x[~np.isnan(x)] > Z) for x in (wald, roots) for way in (1, -1)]
        shares += [default_misses(fits, quantities, roots, truth, side) for side in ("lower", "upper")]
        shown = [round(100 * share, 1) for share in shares]
        marked = [f"**{x}**" if i > 3 and not 1.7 <= x <= 3.3 else str(x) for i, x in enumerate(shown)]
        pairs = " | ".join(f"{marked[i]}, {marked[i + 1]}" for i in (0, 2, 4))
        lines.append(f"| {cell.name} | {np.mean(failures):.0f} | {len(fits):,} | {label} | {pairs} |")
    return lines


if __name__ == "__main__":
    words = [word for word in sys.argv[1:] if not word.startswith("--")]
    chosen = [i for i, cell in enumerate(CELLS) if not words or any(word in cell.name for word in words)]
    with ProcessPoolExecutor(1 if "--one" in sys.argv else None) as pool:
        if not words or "forecast" in words:
            print("| failures seen | to come | runs | below the interval | above it |\n|---|---|---|---|---|")
            print(*pool.map(forecast_misses, (6, 15, 60)), sep="\n", end="\n\n", flush=True)
        if not words or "alarms" in words:
            print("| identical lots | called different in life | in shape |\n|---|---|---|")
            print(*pool.map(false_alarms, NULL_DESIGNS), sep="\n", end="\n\n", flush=True)
        print("| test | failures | runs | quantity | Fisher-matrix | likelihood-ratio | default |")
        print("|---|---|---|---|---|---|---|")
        for found in pool.map(measure, chosen):
            print(*found, sep="\n", flush=True)

"""Timing a piece of work, and writing the results to docs/timings."""

import contextlib
import csv
import time
from pathlib import Path

import numpy as np

FOLDER = Path(__file__).parents[1] / "docs" / "timings"


def seconds(work, budget=1.0):
    """Return the median time of at least three calls that together take the budget, after one that is not timed."""
    work()
    times = []
    while sum(times) < budget or len(times) < 3:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def rounded(value):
    return float(f"{value:.3g}")


def milliseconds(took):
    return rounded(1000 * took)


@contextlib.contextmanager
def table(name, *headers):
    """Yield a function that adds a row and prints it. The file is written once all its rows are there."""
    rows = [headers]

    def add(*cells):
        rows.append(cells)
        print(*cells, sep=" | ", flush=True)

    print(f"\n{name}:", " | ".join(headers))
    yield add
    FOLDER.mkdir(exist_ok=True)
    with (FOLDER / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)

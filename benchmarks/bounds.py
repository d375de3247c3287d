"""Times three quantities and a band by the default method, from the data, for every example."""

import sys
import time

import numpy as np

import lifetest_core as lt
from lifetest_core.examples import EXAMPLES


def headline_and_band(key, data):
    example = EXAMPLES[key]
    life = fit = lt.fit(data, example.law, schedule=example.cycle, by=example.by)
    if isinstance(example.by, lt.Groups):
        life = fit.at({example.by.factor: data.factors[example.by.factor][0]})
    elif isinstance(example.by, lt.Cycles):
        life = fit.under(lt.Cycle(16, 8))
    elif example.use:
        life = fit.at(dict(example.use))
    age = life.quantile(0.01, method="none").value
    oldest = 5 * age if example.use else data.oldest
    return life.quantile(0.1), life.mean_life(), life.reliability(age), life.band(np.linspace(0, oldest, 61)[1:])


def seconds(key):
    """Return the median of three runs, after one that is not timed."""
    data, times = lt.example(key), []
    for _ in range(4):
        start = time.perf_counter()
        headline_and_band(key, data)
        times.append(time.perf_counter() - start)
    return float(np.median(times[1:]))


def main(is_detailed=False):
    times = {example.title: seconds(key) for key, example in EXAMPLES.items()}
    if is_detailed:
        print(*(f"| {title} | {took:.2f} s |" for title, took in times.items()), sep="\n")
    worst = max(times, key=times.get)
    print(f"| Three quantities and a band, median example | {np.median([*times.values()]):.2f} s |")
    print(f"| The same, slowest example: {worst} | {times[worst]:.2f} s |", flush=True)


if __name__ == "__main__":
    main("--each" in sys.argv)

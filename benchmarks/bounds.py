"""Times three quantities and a band by the default method, from the data, for every example."""

from functools import partial

import numpy as np
from timings import milliseconds, seconds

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


def main(add):
    for key, example in EXAMPLES.items():
        took = seconds(partial(headline_and_band, key, lt.example(key)), budget=0)
        add(f"Three quantities and a band, {example.title}", milliseconds(took), "ms")

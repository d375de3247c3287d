"""Sweeps over many cases. `make test` takes an even sample of each, and `make sweep` and CI take every case."""

import os

EVERY_CASE = bool(os.environ.get("EVERY_CASE"))


def sample(cases, one_in, turn=0):
    """Return one case in so many. Each turn starts one case further on."""
    cases = list(cases)
    return cases if EVERY_CASE else cases[turn % one_in :: one_in]


def draws(count, one_in):
    """Return how many of so many random cases to draw."""
    return count if EVERY_CASE else count // one_in

"""The units that were excluded or suspended: on the probability plot, and in the account of an answer."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

import lifetest_core as lt
from lifetest_core.data.joining import joined
from lifetest_core.jets import Array
from lifetest_core.study.steps import Exclude, LeaveOut
from lifetest_core.text import number
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.answers.blocks import Table
from lifetest_ui.figures.units import Excluded


def shares_among(kept: list[lt.LifeData], excluded: lt.LifeData) -> Array:
    """Return where each excluded failure would stand on the plot of some rows, if it were put back."""
    curve = lt.nonparametric(joined([*kept, excluded]))
    if not len(curve.age):
        return np.full(len(excluded.counts), np.nan)
    steps = np.searchsorted(curve.age, excluded.last_ages).clip(max=len(curve.age) - 1)
    return np.where(excluded.failed, curve.positions[steps], np.nan)


def _levels(rows: lt.LifeData, factors: list[str]) -> Array:
    """Return a number for each row, the same for those that have the same level of every factor."""
    if not factors:
        return np.zeros(len(rows.counts), int)
    frame = pd.DataFrame({name: rows.factors[rows.factors.header(name)] for name in factors})
    return frame.groupby(factors, dropna=False).ngroup().to_numpy()


def on_the_paper(a: Analysis) -> Excluded | None:
    """Return the excluded units, each placed among the units of its own group, stress level or cycle."""
    data = a.study.data
    excluded = data.excluded
    if excluded is None:
        return None
    modelled = a.study.by.factors if a.study.by else ()
    factors = [name for name in modelled if name in data.factors and name not in data.mode_factors]

    def place() -> Excluded:
        of_kept, of_excluded = np.split(_levels(joined([data, excluded]), factors), [len(data.counts)])
        shares = np.full(len(excluded.counts), np.nan)
        for level in np.unique(of_excluded[excluded.failed]):
            peers = [data.take(of_kept == level)] if data.counts[of_kept == level].any() else []
            shares[of_excluded == level] = shares_among(peers, excluded.take(of_excluded == level))
        return Excluded(excluded, shares)

    return a.cached(("excluded", *factors), "Summing up the data", place)


def table(a: Analysis) -> Table:
    """Return each exclusion and suspension, with its reason."""
    record = a.study.record
    if not a.kind.has_a_row_each:
        return Table("Left out", pd.DataFrame({"Step": [str(one.step) for one in record.left_out]}))
    rows = [
        {
            "Unit": one.step.place.describe(with_file=len(record.tables) > 1),
            "Units": one.units.n_units,
            f"Age ({a.unit})": number(one.units.oldest, 6),
            "In the table": "Failed" if one.units.n_failures else "Still running",
            "Taken as": "Excluded" if isinstance(one.step, Exclude) else "Suspended",
            "Reason": one.step.reason,
        }
        for one in record.left_out
    ]
    return Table("Units left out", pd.DataFrame(rows))


def put_back(a: Analysis) -> Analysis:
    """Return the analysis in which no unit is excluded or suspended."""
    record = a.study.record
    steps = tuple(step for step in record.steps if not isinstance(step, LeaveOut))
    return Analysis(a.study.with_record(replace(record, steps=steps)), working=a.working)

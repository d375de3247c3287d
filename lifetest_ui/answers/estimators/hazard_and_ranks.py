"""The empirical hazard with its least-squares laws, and which failures are worth waiting for."""

from __future__ import annotations

import numpy as np
import pandas as pd

import lifetest_core as lt
from lifetest_core.estimators import PercentileRule, empirical_hazard, hazard_least_squares, order
from lifetest_core.estimators.hazard import HAZARD_FITS
from lifetest_core.laws import LAWS
from lifetest_core.text import counted, number, percent
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import TINY, Setting
from lifetest_ui.answers.blocks import Block, ChartPair, Controls, Finding, Note, Table
from lifetest_ui.answers.estimators.comparison import THRESHOLD, UNBIAS
from lifetest_ui.figures import curves
from lifetest_ui.figures.canvas import Canvas, series_style, thinned

BLOCK = Setting(
    "estimators.block",
    "Failures a point",
    "integer",
    low=1,
    high=10**9,
    optional=True,
    help="Empty: the square root of the failures.",
)
KAPPA = Setting("estimators.kappa", "Logistic cap, κ (per {unit})", default=1.0, low=TINY)
DEGREE = Setting("estimators.degree", "Polynomial degree", "integer", 2, 0, 2)
UNITS = Setting("estimators.n", "Units (n)", "integer", lambda a: a.study.data.n_units, 2, 10_000)
FIRST = Setting("estimators.i", "Earlier rank", "integer", 1, 1, 10_000)
SECOND = Setting("estimators.j", "Later rank", "integer", lambda a: order.best_ranks(UNITS(a))[1], 2, 10_000)
HAZARD_CONTROLS = Controls([BLOCK, KAPPA, DEGREE, UNBIAS])
RANK_CONTROLS = Controls([UNITS, FIRST, SECOND])


def hazard(a: Analysis) -> list[Block]:
    """Return the empirical hazard with the fitted laws over it."""
    points = a.cached(
        ("hazard", BLOCK(a), THRESHOLD(a)),
        "Counting",
        lambda: empirical_hazard(a.study.data, block=BLOCK(a), threshold=THRESHOLD(a)),
    )
    age = f"Age past the threshold ({a.unit})" if THRESHOLD(a) else f"Age ({a.unit})"
    canvas = Canvas(
        "Empirical hazard",
        age,
        f"Failure rate (per {a.unit})",
        f"{a.data_words} Failures over exposure, with rough least-squares fits. Estimates only.",
    )
    keep = thinned(points.age)
    ages = np.linspace(points.age[0] / 3, 1.15 * points.age[-1], 150)
    rows = []
    canvas.points("Observed", points.age[keep], points.hazard[keep], size=9)
    for index, law in enumerate(HAZARD_FITS):
        try:
            fitted = hazard_least_squares(
                law, points.age, points.hazard, log_bias=points.log_bias * UNBIAS(a), kappa=KAPPA(a), degree=DEGREE(a)
            )
        except lt.LifeTestError as error:
            rows.append({"Distribution": LAWS[law].label, "Least-squares fit": f"None. {error}", "Never fail": np.nan})
            continue
        style = series_style(index)
        canvas.line(LAWS[law].label, ages, fitted.hazard(ages), style["colour"], style["dash"])
        rows.append(
            {
                "Distribution": LAWS[law].label,
                "Least-squares fit": ", ".join(f"{name} {number(x)}" for name, x in fitted.params.items()),
                "Never fail": fitted.never_failing(),
            }
        )
    canvas.y["range"] = [0, 1.4 * points.hazard.max()]
    return [
        canvas.chart(),
        Table("Distributions fitted to the hazard", pd.DataFrame(rows), {"Never fail": percent}),
        Note("For bounds, choose the same distribution on the Fit page."),
    ]


def ranks(a: Analysis) -> list[Block]:
    """Return the efficiency of single failures, and the exact behaviour of the percentile estimators."""
    n = UNITS(a)
    caption = "Exponential distribution with a known threshold. Efficiency is against the mean of all n lives."
    best = order.best_rank(n)
    shares = np.linspace(0.02, 0.999, 120)
    by_rank = {
        counted(size, "unit"): [order.rank_efficiency(order.percentile_rank(p, size), size) for p in shares]
        for size in (n, 5 * n)
    }
    by_rank["Very many"] = [1 / order.limiting_variance(p) for p in shares]
    sizes = np.unique(np.geomspace(2, 1000, 60).astype(int))
    by_size = {
        name: [order.rank_efficiency(pick(size), size) for size in sizes.tolist()]
        for name, pick in (("Best", order.best_rank), ("Middle", lambda m: m // 2 + 1), ("Last", lambda m: m))
    }
    charts = [
        curves.share_curves(
            "Efficiency of one failure, by rank",
            "Rank / n",
            "Efficiency",
            shares,
            {k: np.array(v) for k, v in by_rank.items()},
            caption,
            here=("Best", (best - 0.5) / n),
            narrow=True,
        ),
        curves.share_curves(
            "Efficiency of one failure, by n",
            "Units (n)",
            "Efficiency",
            sizes,
            {k: np.array(v) for k, v in by_size.items()},
            caption,
            log_x=True,
            narrow=True,
        ),
    ]
    sentence = (
        f"Of {n:,} units, failure number {best:,} alone best estimates the mean life, "
        f"with {percent(order.rank_efficiency(best, n))} efficiency. "
        f"With the threshold unknown too, use failures 1 and {order.best_ranks(n)[1]:,}."
    )
    return [Finding(sentence), ChartPair(charts), *_two_ranks(n, FIRST(a), SECOND(a))]


def _rows_of_a_rule(case: str, rule: PercentileRule, given: str | None) -> list[dict[str, object]]:
    """Return how a rule's estimates behave, but for the one that is `given`. The true G is 0, and the scale 1."""
    parameters = (("threshold", 0.0, rule.threshold_cdf), ("scale", 1.0, rule.scale_cdf))
    return [
        {
            "Case": case,
            "Estimate of": name.replace("threshold", "G"),
            "Bias": round(rule.means()[slot] - truth, 12),
            "Variance": rule.covariance()[slot, slot],
            "Limit of n × variance": rule.covariance(limit=True)[slot, slot],
            "Covariance": rule.covariance()[0, 1],
            "Chance of being too low": cdf(truth),
        }
        for slot, (name, truth, cdf) in enumerate(parameters)
        if name != given
    ]


def _two_ranks(n: int, i: int, j: int) -> list[Block]:
    if not i < j <= n:
        return [f"Choose an earlier rank below the later one, and both at most {n:,}."]
    moments = [
        {
            "Rank": rank,
            "Mean": order.order_moment(rank, n),
            "Variance": order.power_sum(rank, n, 2),
            "Third raw moment": order.order_moment(rank, n, 3),
            "Mean, approximate": order.approximate_moments(rank, n)[0],
            "Variance, approximate": order.approximate_moments(rank, n)[1],
        }
        for rank in (i, j)
    ]
    exact, rough, finer = (number(order.order_correlation(i, j, n, terms=terms)) for terms in (None, 1, 2))
    low = (i - 0.5) / n
    high = (j - 0.5) / n
    rows = []
    for case, shares, given in (
        ("Scale known", (low,), "scale"),
        ("G known", (high,), "threshold"),
        ("Neither known", (low, high), None),
    ):
        for unbiased in (False, True):
            rule = PercentileRule(n, shares, given, unbiased)
            rows += _rows_of_a_rule(f"{case}, {'unbiased' if unbiased else 'plain'}", rule, given)
    return [
        Table("The two failures' ages past G, in mean lives", pd.DataFrame(moments)),
        Note(f"Their correlation is {exact} (approximations: {rough} to leading order, and {finer} to the next)."),
        Table(
            "Percentile estimators from these ranks, in mean lives",
            pd.DataFrame(rows),
            {"Chance of being too low": percent},
        ),
    ]

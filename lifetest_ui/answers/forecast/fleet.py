"""How many of the units still running will fail?"""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

import lifetest_core as lt
from lifetest_core.data.factors import UNWATCHED
from lifetest_core.inference.forecasts import Failures
from lifetest_core.inference.results import method_name
from lifetest_core.jets import Array
from lifetest_core.text import number, percent
from lifetest_ui.analysis.analysis import Analysis, Tabs
from lifetest_ui.analysis.settings import TINY, Setting, tidy
from lifetest_ui.answers import concerns, words
from lifetest_ui.answers.blocks import Answer, Block, Metric, Note, Table
from lifetest_ui.answers.fit import one
from lifetest_ui.figures import forecasts

_MOST_PERIODS = 120
_INTERVAL = "The range in which the count itself will fall. It allows for chance, and for the error of the fit."


def _is_monthly(a: Analysis) -> bool:
    """Return whether ages are counted in few whole periods, as in a warranty table."""
    return UNWATCHED in a.study.data.factors or (
        a.study.data.has_intervals and a.unit in ("days", "weeks", "months") and a.study.data.oldest < 100
    )


HORIZON = Setting(
    "forecast.horizon",
    "Forecast the next ({unit})",
    default=lambda a: float(math.ceil(a.study.data.oldest)) if _is_monthly(a) else tidy(a.study.data.oldest / 4, 1),
    low=TINY,
)
PERIODS = Setting(
    "forecast.periods",
    "In periods",
    "integer",
    lambda a: math.ceil(HORIZON(a)) if _is_monthly(a) and HORIZON(a) <= _MOST_PERIODS else 10,
    1,
    _MOST_PERIODS,
)
LIMIT = Setting(
    "forecast.limit", "Warranty limit ({unit})", low=TINY, optional=True, help="Failures past this age are not counted."
)
COST = Setting("forecast.cost", "Cost of a failure", low=TINY, optional=True, help="In any currency.")
SHIPPED = Setting(
    "forecast.shipped",
    "Future shipments",
    "text",
    "",
    help="New units at the start of each period, with spaces between: 500 600 700. One number alone repeats.",
)


def _ends(a: Analysis) -> Array:
    return HORIZON(a) * np.arange(1, PERIODS(a) + 1) / PERIODS(a)


def shipments(a: Analysis) -> dict[float, int]:
    """Return the units to be shipped, by the time from now."""
    sizes = SHIPPED(a).split()
    if not all(size.isdecimal() for size in sizes) or len(sizes) > PERIODS(a):
        raise lt.DataError(
            f"Give the future shipments as up to {PERIODS(a)} whole numbers with spaces between, such as 500 1200, "
            "with no commas or points."
        )
    starts = np.append(0.0, _ends(a)[:-1]).tolist()
    return dict(zip(starts, map(int, sizes * PERIODS(a) if len(sizes) == 1 else sizes), strict=False))


def _failures(a: Analysis) -> Failures:
    key = ("failures to come", a.model_key, HORIZON(a), PERIODS(a), LIMIT(a), SHIPPED(a))
    return a.cached(
        key, "Finding the failures to come", lambda: a.fit.forecasts(_ends(a), LIMIT(a), shipments=shipments(a))
    )


def _count(value: float) -> str:
    return f"{value:,.0f}" if value >= 10 or value == round(value) else number(value, 2)


def _range(estimate: lt.Estimate) -> str:
    low, high = _count(estimate.lower), _count(estimate.upper) if math.isfinite(estimate.upper) else ""
    return {"lower": f"at least {low}", "upper": f"at most {high}"}.get(estimate.side, f"between {low} and {high}")


def _scope(a: Analysis) -> str:
    shipped, limit = sum(shipments(a).values()), LIMIT(a)
    sentences = [f"With {shipped:,} units still to ship."] * bool(shipped) + (
        [f"Only failures up to the age {a.time(limit)} count."] if limit else []
    )
    return " ".join(
        [*sentences, "Failed units are not replaced, and every suspended one is taken to run on as it was tested."]
    )


def answer(a: Analysis) -> Answer:
    """Return the failures to come, the spares and the cost."""
    found, data, level, side = _failures(a), a.study.data, a.study.level, a.study.side
    total, first = found.totals(level=level, side=side)[-1], found.periods(level=level, side=side)[0]
    spares, confidence = found.totals(level=level, side="upper")[-1], percent(level, 6)
    metrics = [
        Metric(
            "Failures to come",
            _count(total.value),
            f"{confidence}: {_range(total)} ({method_name(total.method)})",
            _INTERVAL,
            doubts=total.doubts,
        ),
        Metric("In the first period", _count(first.value), f"{confidence}: {_range(first)}"),
        Metric("Spares needed", _count(spares.upper), f"enough with {confidence} confidence"),
        Metric("Still running", f"{data.n_units - data.n_failures:,}", f"{data.n_failures:,} have failed"),
    ]
    if cost := COST(a):
        metrics.append(words.metric("Cost", words.scaled(total, cost)))
    running = data.lower[~data.failed & (data.counts > 0)]
    reach = min(running.max(initial=0.0) + HORIZON(a), LIMIT(a) or math.inf)
    warnings = concerns.warnings(a, total, but=["never_failing", "hopeful_bounds"])
    warnings += ["These data have units that were removed on the way, and they count as still running."] * (
        data.scheme == "progressive"
    )
    beyond = f"Past the oldest unit ({a.time(data.oldest)}) the forecast rests on the distribution alone."
    return Answer(
        f"Expect {_count(total.value)} more failure{'s' * (total.value != 1)} in the next {a.time(HORIZON(a))}, "
        f"{_range(total)} "
        f"({confidence} prediction interval).",
        metrics,
        warnings,
        " ".join([f"{a.model_words(a.fit)}.", _scope(a), *[beyond] * bool(reach > data.oldest)]),
    )


def _chart(a: Analysis, *, by_period: bool) -> list[Block]:
    band = (_failures(a).periods if by_period else _failures(a).totals)(level=a.study.level, side=a.study.side)
    labels = one.labels_of(
        a, f"{percent(band.level, 6)} {band.side} prediction intervals ({method_name(band.method)}).", _scope(a)
    )
    return [(forecasts.by_period if by_period else forecasts.in_total)(band, labels)]


def numbers(a: Analysis) -> list[Block]:
    """Return the forecast as a table."""
    found, columns = _failures(a), {f"Until ({a.unit} from now)": _ends(a)}
    for name, part in (("In the period", found.periods), ("In total", found.totals)):
        band = part(level=a.study.level, side=a.study.side)
        columns |= {name: band.value, f"{name}, lower": band.lower, f"{name}, upper": band.upper}
    columns["Spares"] = found.totals(level=a.study.level, side="upper").upper
    columns |= {"Expected cost in total": cost * columns["In total"]} if (cost := COST(a)) else {}
    formats = {name: words.end for name in columns if name.endswith("upper")}
    return [
        Table("Failures to come", pd.DataFrame(columns), formats),
        Note("The bounds of the periods do not add up to those of the total."),
    ]


TABS: Tabs = {
    "In total": lambda a: _chart(a, by_period=False),
    "By period": lambda a: _chart(a, by_period=True),
    "Table": numbers,
}

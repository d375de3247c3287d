"""How many of the units still running will fail?"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

import lifetest_core as lt
from lifetest_core.caveats import warning
from lifetest_core.data.factors import UNWATCHED
from lifetest_core.inference.forecasts.failures import Failures
from lifetest_core.inference.results import Band, method_name
from lifetest_core.jets import Array
from lifetest_core.text import percent
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.queries import side_for_failures
from lifetest_ui.analysis.settings import TINY, Control, Setting, tidy
from lifetest_ui.answers import concerns, words
from lifetest_ui.answers.answer import Answer, KeyNumber, Panel
from lifetest_ui.answers.blocks import Block, Note, Table
from lifetest_ui.answers.fit.curves import labels_of
from lifetest_ui.answers.words import Form
from lifetest_ui.figures import forecasts

_MOST_PERIODS = 120
_INTERVAL = "The range in which the count itself will fall. It allows for chance, and for the error of the fit."
_RUN_ON = "Failed units are not replaced, and every suspended one is taken to run on as it was tested."
_NEXT_TO_NONE = 0.01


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


def _range(estimate: lt.Estimate) -> str:
    low, high = (words.write(end, Form.COUNT) for end in (estimate.lower, estimate.upper))
    return f"between {low} and {high}" if estimate.side == "two-sided" else f"at most {high}"


def _band(a: Analysis, *, by_period: bool = False) -> Band:
    counts = _failures(a).periods if by_period else _failures(a).totals
    return _bounded(a, counts, side_for_failures(a.study.side))


def _bounded(a: Analysis, find: Callable[..., Band], side: str) -> Band:
    key = (a.model_key, find.__name__, HORIZON(a), PERIODS(a), LIMIT(a), SHIPPED(a), a.study.level, side)
    return a.cached(key, "Finding the failures to come", lambda: find(level=a.study.level, side=side))


def _scope(a: Analysis) -> str:
    shipped = sum(shipments(a).values())
    limit = LIMIT(a)
    sentences = []
    if shipped:
        sentences.append(f"With {shipped:,} units still to ship.")
    if limit:
        sentences.append(f"Only failures up to the age {a.time(limit)} count.")
    return " ".join(sentences)


def controls(a: Analysis) -> list[Control]:
    """Return the controls in view."""
    return [HORIZON, LIMIT]


def answer(a: Analysis) -> Answer:
    """Return the failures to come, the spares and the cost."""
    data = a.study.data
    total = _band(a)[-1]
    confidence = percent(a.study.level, 6)
    count = KeyNumber(
        "failures_to_come", "Failures to come", total, form=Form.COUNT, help=_INTERVAL, is_in_sentence=True
    )
    numbers = [count]
    if total.side == "two-sided":  # otherwise the sentence has this very bound
        spares = _bounded(a, _failures(a).totals, "upper")[-1].upper
        numbers.append(
            KeyNumber.plain("spares", "Spares needed", spares, Form.COUNT, f"enough with {confidence} confidence")
        )
    failed = f"{data.n_failures:,} have failed"
    numbers.append(KeyNumber.plain("running", "Still running", data.n_units - data.n_failures, Form.COUNT, failed))
    if cost := COST(a):
        numbers.append(KeyNumber("cost", "Cost", words.scaled(total, cost)))
    caveats = concerns.of_the_fit(a, but=["never_failing", "hopeful_bounds"])
    notes = [_scope(a), _RUN_ON]
    if data.scheme == "progressive":
        caveats.append(warning("removed_count", "Units that were removed on the way count as still running here."))
    running = data.lower[~data.failed & (data.counts > 0)]
    if min(running.max(initial=0.0) + HORIZON(a), LIMIT(a) or math.inf) > data.oldest:
        notes.append(f"Past the oldest unit ({a.time(data.oldest)}) the forecast rests on the distribution alone.")
    failures = "failure" if total.value == 1 else "failures"
    expected = "almost no" if total.value < _NEXT_TO_NONE else count.value
    sentence = f"Expect {expected} more {failures} in the next {a.time(HORIZON(a))}, {_range(total)} "
    kind = "prediction interval" if total.side == "two-sided" else "prediction bound"
    panels = [
        Panel("total", "In total", lambda a: _chart(a, by_period=False), section="forecast"),
        Panel("periods", "By period", lambda a: _chart(a, by_period=True), section="forecast"),
        Panel("table", "Table", table, section="forecast"),
    ]
    title = f"Expect {expected} more {failures} in the next {a.time(HORIZON(a))}"
    return Answer(
        f"{sentence}({confidence} {kind}).", numbers, caveats, " ".join(notes).strip(), title=title, panels=panels
    )


def _chart(a: Analysis, *, by_period: bool) -> list[Block]:
    band = _band(a, by_period=by_period)
    labels = labels_of(
        a, f"{percent(band.level, 6)} {band.side} prediction intervals ({method_name(band.method)}).", _scope(a)
    )
    return [(forecasts.by_period if by_period else forecasts.in_total)(band, labels)]


def table(a: Analysis) -> list[Block]:
    """Return the forecast as a table."""
    failures = _failures(a)
    columns = {f"Until ({a.unit} from now)": _ends(a)}
    for name, band in (("In the period", _band(a, by_period=True)), ("In total", _band(a))):
        columns |= {name: band.value, f"{name}, lower": band.lower, f"{name}, upper": band.upper}
    columns["Spares"] = _bounded(a, failures.totals, "upper").upper
    if cost := COST(a):
        columns["Expected cost in total"] = cost * columns["In total"]
    formats = {name: words.upper_end for name in columns if name.endswith("upper")}
    return [
        Table("Failures to come", pd.DataFrame(columns), formats),
        Note("The bounds of the periods do not add up to those of the total."),
    ]

"""How many repairs are to come, what will they cost, and when should we overhaul?"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from lifetest_core.caveats import warning
from lifetest_core.inference.results import Band
from lifetest_core.jets import Array
from lifetest_core.text import counted, number
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.queries import query, side_for_failures
from lifetest_ui.analysis.settings import TINY, Control, Setting, tidy
from lifetest_ui.answers import concerns, each_group, words
from lifetest_ui.answers.answer import Answer, KeyNumber, Panel
from lifetest_ui.answers.blocks import Block
from lifetest_ui.answers.each_group import GROUP
from lifetest_ui.answers.fit.life import placed
from lifetest_ui.answers.repairs import fits
from lifetest_ui.answers.words import Form
from lifetest_ui.figures import curves, forecasts

_MOST_LISTED = 2000
_PERIODS = 24
_CURVE_POINTS = 200


def _names(a: Analysis) -> dict[str, str]:
    log = fits.logs(a)[GROUP(a)]
    return {} if log.is_pooled or not 1 < log.n_systems <= _MOST_LISTED else {name: name for name in log.names}


QUESTION = Setting(
    "repairs.question",
    "Question",
    "choice",
    options={"repairs": "How many more repairs?", "overhaul": "When should we overhaul?"},
)
PERIOD = Setting(
    "repairs.period",
    "Each runs for a further ({unit})",
    default=lambda a: tidy(a.study.data.oldest / 4, 1),
    low=TINY,
)
NEW = Setting("repairs.new", "New systems that start now", "integer", 0, low=0, high=10**9)
RETIRED = Setting("repairs.retired", "Retired systems", "several", [], options=_names)
COST = Setting(
    "repairs.cost", "Cost of a repair", low=TINY, optional=True, help="If it is empty, the log's own mean is used."
)
OVERHAUL = Setting("repairs.overhaul", "Cost of an overhaul, in repairs", default=4.0, low=0.01, high=1e6)


def controls(a: Analysis) -> list[Control]:
    """Return the question and what it needs."""
    own = [PERIOD, NEW, *([RETIRED] if _names(a) else []), COST] if QUESTION(a) == "repairs" else [OVERHAUL]
    return [QUESTION, *each_group.choice(a), *own]


def _to_come(a: Analysis, periods: Array) -> Band:
    fit = fits.chosen(a)[0]
    side = side_for_failures(a.study.side)
    key = ("to come", fit, periods.tobytes(), NEW(a), tuple(RETIRED(a)), a.study.level, side)
    return a.cached(
        key,
        "Forecasting",
        lambda: fit.forecasts(periods, new=NEW(a), retired=RETIRED(a), level=a.study.level, side=side),
    )


def _chart_of_repairs(a: Analysis) -> list[Block]:
    fit, where = fits.chosen(a)
    band = _to_come(a, np.linspace(0, PERIOD(a), _PERIODS + 1)[1:])
    labels = a.labels(a.data_words, f"{fits.model_words(fit)} {where}".strip() + ".")
    return [forecasts.in_total(band, labels, "Repairs")]


def repairs(a: Analysis) -> Answer:
    """Return the repairs to come, with a prediction interval, and their expected cost."""
    fit, where = fits.chosen(a)
    period = PERIOD(a)
    count = KeyNumber("repairs", "Repairs to come", _to_come(a, np.array([period]))[0], form=Form.COUNT)
    running = counted(fit.n_running(new=NEW(a), retired=RETIRED(a)), "system")
    numbers = [count.in_sentence()]
    caveats = [*concerns.of_the_data(a), *fit.caveats]
    if math.isfinite(each := COST(a) or fit.mean_cost):
        remark = f"at {number(each, 3)} a repair, with no interval"
        numbers.append(KeyNumber.plain("cost", "Expected cost", count.estimate.value * each, remark=remark))
    remark = f"for an average system of {a.time(fit.now)}"
    chance = fit.chance_of_no_repair(period)
    numbers.append(KeyNumber.plain("no_repair", "Chance of no repair", chance, Form.SHARE, remark))
    if period > fit.log.oldest / 2:
        text = f"This reaches far beyond the log ({a.time(fit.log.oldest)}), and holds only if the trend goes on."
        caveats.append(warning("beyond_the_ages", text))
    return Answer(
        placed(where, f"in a further {a.time(period)}, expect {count.value} repairs on {running} ({count.detail})."),
        numbers,
        caveats,
        "The interval is for the count itself, and allows for chance, the fit's own error, and unlike systems.",
        panels=[Panel("repairs", "Repairs to come", _chart_of_repairs, section="forecast")],
    )


def _chart_of_costs(a: Analysis) -> list[Block]:
    fit = fits.chosen(a)[0]
    cost = OVERHAUL(a)
    best = fit.best_overhaul(cost, method="none").value
    ages = np.linspace(0, 3 * (best if math.isfinite(best) else fit.log.oldest), _CURVE_POINTS)[1:]
    rates = (cost + fit.counts(ages, method="none").value) / ages
    shares = rates / rates.min()
    chart = curves.share_curves(
        "Cost against the age at overhaul",
        f"Age at overhaul ({a.unit})",
        "Cost in the long run, as a share of the least",
        ages,
        {"Repairs and overhauls": np.where(shares <= 2, shares, np.nan)},
        f"{a.data_words} {fits.model_words(fit)}. An overhaul costs {number(cost)} repairs. Estimates only.",
        here=(f"Best: {words.amount(best, a.unit)}", best),
        whole=False,
    )
    return [chart]


def overhaul(a: Analysis) -> Answer:
    """Return the best age for an overhaul, or that none pays."""
    fit, where = fits.chosen(a)
    best = KeyNumber.asked(a, query(fit.best_overhaul, OVERHAUL(a), side="two-sided"), "Best age", a.unit)
    caveats = [*concerns.of_the_data(a), *fit.caveats]
    note = "The data cannot show that an overhaul makes a system new."
    panels = [Panel("overhaul", "Cost", _chart_of_costs, section="forecast")]
    if math.isinf(best.estimate.value):
        sentence = placed(where, "overhauls do not pay: at the estimate, repairs do not grow more frequent with age.")
        return Answer(sentence, [], caveats, note, panels=panels)
    if math.isinf(best.estimate.upper):
        caveats.append(warning("run_to_failure_allowed", "The data also allow that overhauls never pay."))
    if best.estimate.value > fit.log.oldest:
        caveats.append(
            warning("beyond_the_ages", f"That age lies beyond the oldest system ({a.time(fit.log.oldest)}).")
        )
    sentence = placed(where, f"if an overhaul costs {number(OVERHAUL(a))} repairs, overhaul at {best.with_bounds}.")
    return Answer(sentence, [best.in_sentence()], caveats, note, panels=panels)


def answer(a: Analysis) -> Answer:
    """Return the answer to the chosen question."""
    reply = repairs(a) if QUESTION(a) == "repairs" else overhaul(a)
    return concerns.qualified(a, replace(reply, question=QUESTION.options[QUESTION(a)]))

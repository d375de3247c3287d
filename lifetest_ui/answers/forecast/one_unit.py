"""How long will one unit of a given age last from here on?"""

from __future__ import annotations

import math

from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import ages_to
from lifetest_ui.analysis.glossary import HELP
from lifetest_ui.analysis.queries import query
from lifetest_ui.analysis.settings import Control, Setting, tidy
from lifetest_ui.answers import concerns, words
from lifetest_ui.answers.answer import Answer, KeyNumber, Panel
from lifetest_ui.answers.blocks import Block
from lifetest_ui.answers.fit.curves import labels_of
from lifetest_ui.answers.forecast.fleet import HORIZON
from lifetest_ui.answers.words import Form
from lifetest_ui.figures import life

AGE = Setting("forecast.age", "Its age now ({unit})", default=lambda a: tidy(a.study.data.oldest / 2, 1))


def _unit(a: Analysis) -> str:
    return f"unit aged {a.time(AGE(a))} {conditions.one_life(a)[1]}".strip()


def controls(a: Analysis) -> list[Control]:
    """Return the controls in view."""
    return [AGE, HORIZON, *conditions.settings(a)]


def answer(a: Analysis) -> Answer:
    """Return its reliability over the horizon, and its remaining life."""
    new = conditions.one_life(a)[0]
    aged = new.after(AGE(a))
    more = f"{a.time(HORIZON(a))} more"
    lasts = KeyNumber.asked(a, query(aged.reliability, HORIZON(a)), f"Lasts {more}", form=Form.SHARE)
    numbers = [
        lasts.in_sentence(),
        KeyNumber.asked(
            a, query(aged.quantile, 0.1), "Remaining B10", a.unit, help="The time in which 10% of them fail."
        ),
        KeyNumber.asked(a, query(aged.quantile, 0.5), "Median remaining life", a.unit),
        KeyNumber.asked(a, query(aged.mean_life), "Mean remaining life", a.unit, help=HELP["mean"]),
    ]
    return Answer(
        f"A {_unit(a)} lasts {more} with a chance of {lasts.with_bounds}.",
        numbers,
        [*concerns.use_not_given(a), *concerns.of_the_fit(a), *concerns.in_use(a, new)],
        f"Past the age {a.time(a.study.data.oldest)} this rests on the distribution alone.",
        panels=[Panel("reliability", "Reliability", reliability, section="forecast")],
    )


def reliability(a: Analysis) -> list[Block]:
    """Return its reliability from here on, beside that of a new unit."""
    new = conditions.one_life(a)[0]
    aged = new.after(AGE(a))
    b10 = aged.value_of_quantile(0.1)
    ages = ages_to(max(1.5 * HORIZON(a), 1.2 * b10 if math.isfinite(b10) else 0.0))
    band = a.band(aged, ages)
    as_new = new.band(ages, method="none").value
    labels = labels_of(a, words.bounds_words(band))
    return [
        life.reliability(
            "Reliability from here on",
            {f"A {_unit(a)}": band},
            max(a.study.data.oldest - AGE(a), ages[1]),
            labels,
            others={"A new unit": as_new},
            x=f"Time from now ({a.unit})",
        )
    ]

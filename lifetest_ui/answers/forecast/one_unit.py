"""How long will one unit of a given age last from here on?"""

from __future__ import annotations

import math

from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis, Tabs
from lifetest_ui.analysis.common import ages_to
from lifetest_ui.analysis.settings import Setting, tidy
from lifetest_ui.answers import concerns, words
from lifetest_ui.answers.blocks import Answer, Block
from lifetest_ui.answers.fit import one
from lifetest_ui.answers.forecast.fleet import HORIZON
from lifetest_ui.figures import life

AGE = Setting("forecast.age", "Its age now ({unit})", default=lambda a: tidy(a.study.data.oldest / 2, 1))


def _unit(a: Analysis) -> str:
    return f"unit aged {a.time(AGE(a))} {conditions.one_life(a)[1]}".strip()


def answer(a: Analysis) -> Answer:
    """Return its reliability over the horizon, and its remaining life."""
    source = conditions.one_life(a)[0].after(AGE(a))
    surviving, b10 = a.ask(source, "reliability", HORIZON(a)), a.ask(source, "quantile", 0.1)
    metrics = [
        words.metric(f"Lasts {a.time(HORIZON(a))} more", surviving, share=True),
        words.metric("Remaining B10", b10, a.unit, help="The further time in which 10% of such units fail."),
        words.metric("Median remaining life", a.ask(source, "quantile", 0.5), a.unit),
        words.metric("Mean remaining life", a.ask(source, "mean_life"), a.unit, help=words.HELP["mean"]),
    ]
    note = f"{a.model_words(a.fit)}. Past the age {a.time(a.study.data.oldest)} this rests on the distribution alone."
    sentence = (
        f"A {_unit(a)} lasts {a.time(HORIZON(a))} more with a chance of {words.with_bounds(surviving, share=True)}."
    )
    return Answer(sentence, metrics, concerns.warnings(a, b10), note)


def reliability(a: Analysis) -> list[Block]:
    """Return its reliability from here on, beside that of a new unit."""
    new = conditions.one_life(a)[0]
    aged = new.after(AGE(a))
    b10 = aged.value_of_quantile(0.1)
    ages = ages_to(max(1.5 * HORIZON(a), 1.2 * b10 if math.isfinite(b10) else 0.0))
    band, as_new = a.band(aged, ages), new.band(ages, method="none").value
    labels = one.labels_of(a, words.bounds_words(band))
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


TABS: Tabs = {"Reliability": reliability}

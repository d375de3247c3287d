"""What does a burn-in cost in units, and what does it save in the field?"""

from __future__ import annotations

import numpy as np

from lifetest_core.text import number, percent
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import MISSION, ages_to
from lifetest_ui.analysis.settings import Setting, tidy
from lifetest_ui.answers import concerns, words
from lifetest_ui.answers.blocks import Answer, Block
from lifetest_ui.answers.fit import mixture, one
from lifetest_ui.figures import curves, life

_SAME_AGES = "The burn-in is in the test's own ages, at its own stress. The mission starts after it."


def usual_length(a: Analysis) -> float:
    """Return the age by which half of the weak units have failed."""
    return tidy(abs(mixture.median_lives(a)[0]))


LENGTH = Setting("what_if.burn_in", "Burn-in ({unit})", default=usual_length)


def answer(a: Analysis) -> Answer:
    """Return the units lost, and the failures in the field before and after."""
    length, mission, burnt = LENGTH(a), MISSION(a), a.fit.after(LENGTH(a))
    lost, before, after = (
        words.complement(a.ask(source, "reliability", age, side=words.other_side(a.study.side)))
        for source, age in ((a.fit, length), (a.fit, mission), (burnt, mission))
    )
    gain = a.ask(burnt, "reliability_change", a.fit, mission)
    verb = "cuts" if gain.value > 0 else "does not help: it raises"
    sentence = (
        f"A burn-in of {a.time(length)} costs {words.with_bounds(lost, share=True)} of the units, and {verb} the "
        f"failures in {a.time(mission)} of service from {percent(before.value)} to "
        f"{words.with_bounds(after, share=True)}."
    )
    metrics = [
        words.metric("Lost in the burn-in", lost, share=True),
        words.metric("Field failures without it", before, share=True),
        words.metric("Field failures after it", after, share=True),
        words.metric("Saved, of 1,000 shipped", words.scaled(gain, 1000), help=words.HELP["change"]),
    ]
    if not length:
        sentence, metrics = (
            f"With no burn-in, {words.with_bounds(before, share=True)} fail in {a.time(mission)}.",
            metrics[1:2],
        )
    warnings = concerns.warnings(a, before, but=["never_failing"])
    warnings += [f"The burn-in and the mission reach past the oldest unit ({a.time(a.study.data.oldest)})."] * (
        length + mission > a.study.data.oldest
    )
    return Answer(sentence, metrics, warnings, f"{a.model_words(a.fit)}. {_SAME_AGES}")


def trade_off(a: Analysis) -> list[Block]:
    """Return the units lost and the field failures left, against the length of the burn-in."""
    lengths = np.linspace(0, max(6 * usual_length(a), 1.2 * LENGTH(a)), 81)
    start, end = a.fit.cumulative_hazard(lengths), a.fit.cumulative_hazard(lengths + MISSION(a))
    shares = {
        f"Fail in {a.time(MISSION(a))} of service": -np.expm1(start - end),
        "Lost in the burn-in": -np.expm1(-start),
    }
    caption = one.labels_of(a, "Estimates only.", _SAME_AGES).caption
    here = (f"{number(LENGTH(a))} {a.unit}", LENGTH(a))
    return [
        curves.share_curves(
            "What a burn-in costs and saves",
            f"Burn-in ({a.unit})",
            "Share of units",
            lengths,
            shares,
            caption,
            here=here,
            whole=False,
        )
    ]


def reliability(a: Analysis) -> list[Block]:
    """Return the reliability in service, with and without the burn-in."""
    ages = ages_to(1.25 * MISSION(a))
    bands = {"No burn-in": a.band(a.fit, ages), f"After {a.time(LENGTH(a))}": a.band(a.fit.after(LENGTH(a)), ages)}
    labels = one.labels_of(a, words.bounds_words(bands["No burn-in"]), _SAME_AGES)
    return [life.reliability("Reliability in service", bands, a.study.data.oldest, labels, mission=MISSION(a))]

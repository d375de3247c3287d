"""What is life under a log of real use, such as a week of temperatures?"""

from __future__ import annotations

from dataclasses import replace

import lifetest_core as lt
from lifetest_core.caveats import grave
from lifetest_core.inference.predictions import LifeDistribution
from lifetest_core.tables.files.sources import as_text
from lifetest_core.text import listed
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import Changes, Control, Setting, Upload
from lifetest_ui.analysis.use_log import read_log
from lifetest_ui.answers import concerns, words
from lifetest_ui.answers.answer import Answer, Panel
from lifetest_ui.answers.blocks import Block, Finding
from lifetest_ui.answers.fit import curves
from lifetest_ui.answers.fit.life import placed
from lifetest_ui.answers.fit.stress import numeric_stresses
from lifetest_ui.answers.what_if import change
from lifetest_ui.answers.what_if.question import WhatIf
from lifetest_ui.figures.canvas import Canvas, series_style, thinned

KEY = "what_if.log"
"""The setting that holds the log's text, with the study's time unit and scale when it came."""
BETWEEN = Setting(
    "what_if.between",
    "Between two readings, the stress",
    "choice",
    options={"ramp": "Runs in a straight line", "step": "Stays at the first"},
)


def _take(a: Analysis, content: bytes) -> Changes:
    text = as_text(content)
    logged = replace(a, log=conditions.named_as_fitted(a, read_log(text, a.study.unit)))
    conditions.one_life(logged)  # raises if the log does not suit the fit
    return {KEY: {"text": text, "unit": a.study.unit, "scale": a.study.record.scale}}


def history(a: Analysis) -> lt.History | None:
    """Return the log that was uploaded, in the study's present time unit."""
    saved = a.study.settings.get(KEY)
    text, unit, scale = (saved.get(key) if isinstance(saved, dict) else None for key in ("text", "unit", "scale"))
    if not (isinstance(text, str) and isinstance(unit, str) and isinstance(scale, int | float) and scale > 0):
        return None
    log = a.cached(("log", text, unit, BETWEEN(a)), "Reading", lambda: read_log(text, unit, BETWEEN(a)))
    converted = lt.History(log.times * (a.study.record.scale / scale), log.readings, between=log.between)
    return conditions.named_as_fitted(a, converted)


def _logged(a: Analysis) -> Analysis:
    return replace(a, log=history(a))


def _life(a: Analysis) -> LifeDistribution:
    return conditions.one_life(_logged(a))[0]


def answer(a: Analysis) -> Answer:
    """Return life under the log, and the change from constant use if that is given."""
    logged = _logged(a)
    constant, usual = conditions.one_life(a)
    life, where = conditions.one_life(logged)
    is_compared = logged.log and not conditions.stresses_left_open(a)
    reply = change.in_b10(a, life, constant if is_compared else None, where, usual, with_mean=False)
    caveats = [*concerns.use_not_given(logged), *concerns.of_the_fit(a), *concerns.in_use(a, life)]
    if not logged.log:
        wanted = f"the time in {a.unit}, and then {listed(numeric_stresses(a), 'or')}"
        caveats.insert(0, grave("no_log", f"No log has been uploaded yet. It needs {wanted}."))
    return replace(reply, caveats=caveats)


def reliability(a: Analysis) -> list[Block]:
    """Return the reliability under the log, beside that in constant use."""
    constant, where = conditions.one_life(a)
    lives = {"Under the log": _life(a)} if history(a) else {}
    if not lives or not conditions.stresses_left_open(a):
        lives[f"Constant use {where}"] = constant
    return [curves.reliability_chart(a, "Reliability in use", lives)]


def mean_life(a: Analysis) -> list[Block]:
    """Return the mean life under the log. Its bounds take many times as long as the rest, so it waits to be asked."""
    life, where = conditions.one_life(_logged(a))
    mean = a.ask(life.mean_life)
    return [Finding(placed(where, f"the mean life is {words.with_bounds(mean, a.unit)}.")), *mean.doubts]


def readings(a: Analysis) -> list[Block]:
    """Return the log as it was read."""
    if not (log := history(a)):
        return ["No log has been uploaded yet."]
    canvas = Canvas("The log of use", f"Time ({a.unit})", listed(log.readings), f"This is {log.describe(a.unit)}.")
    kept = thinned(log.times)
    for index, (name, values) in enumerate(log.readings.items()):
        canvas.line(name, log.times[kept], values[kept], series_style(index)["colour"], steps=log.between == "step")
    return [canvas.chart()]


def _controls(a: Analysis) -> list[Control]:
    label = "A log of use: the time, and then each stress"
    return [Upload("log file", label, _take), *conditions.settings(_logged(a))]


WHAT_IF = WhatIf(
    id="log",
    label="The use, to a log of it",
    applies=lambda a: bool(numeric_stresses(a)) and not conditions.has_cycles(a),
    controls=_controls,
    options=lambda a: [BETWEEN],
    life=_life,
    where=lambda a: conditions.describe_shared_use(_logged(a)),
    answer=answer,
    panels=lambda a: [
        Panel("reliability", "Reliability", reliability, tab="Reliability", section="what_if"),
        Panel("mean", "Mean life", mean_life),
        Panel("log", "The log", readings, section="what_if"),
    ],
    is_tried=lambda a: history(a) is not None,
)

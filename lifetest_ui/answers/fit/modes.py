"""What is killing them, early and late?"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

import lifetest_core as lt
from lifetest_core.caveats import warning
from lifetest_core.inference.checks.nonparametric import shares_by_cause
from lifetest_core.inference.predictions import LifeDistribution
from lifetest_core.jets import plain
from lifetest_core.models.causes import Causes
from lifetest_core.models.lives.first_of import FirstOf
from lifetest_core.text import number, percent
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import ASSUMED_SHAPE, MISSION, ages_to
from lifetest_ui.answers import words
from lifetest_ui.answers.answer import Answer, KeyNumber, Panel
from lifetest_ui.answers.blocks import Block, Note, Table
from lifetest_ui.answers.fit.curves import labels_of
from lifetest_ui.answers.words import Form
from lifetest_ui.figures.canvas import NEUTRAL, Canvas, level_colour, thinned
from lifetest_ui.figures.chart import Chart

_MOST_SHARES = 2


def has_modes(a: Analysis) -> bool:
    """Return whether the fit tells two failure modes or more apart."""
    return isinstance(a.fit.model, Causes)


def model_of(a: Analysis) -> Causes:
    """Return the fitted model of the modes."""
    if not isinstance(a.fit.model, Causes):
        raise lt.LifeTestError("The failures name fewer than two modes, so there is none to compare or remove.")
    return a.fit.model


def _leader(life: LifeDistribution, age: float) -> str:
    """Return the mode with the highest failure rate at an age."""
    assert isinstance(life.model, FirstOf)
    with np.errstate(all="ignore"):
        return max(life.model.modes, key=lambda mode: plain(mode.log_hazard(life.values, np.array([age])))[0]).name


def _unseen(a: Analysis) -> list[lt.Caveat]:
    """Return the bound on each mode that has not struck."""
    data = a.study.data
    shape = ASSUMED_SHAPE(a)
    survived = replace(data, upper=np.full(len(data.upper), np.inf), stated_scheme=None)
    bound = lt.zero_failure_bound(survived, level=a.study.level, shape=shape, share=0.1)
    least = f"{words.amount(bound.lower, a.unit, way=-1)} ({percent(bound.level, 6)})"
    texts = (f"If {x} has the Weibull shape {number(shape)}, its B10 is at least {least}." for x in model_of(a).unseen)
    return [warning("unseen_mode_bound", text) for text in texts]


def _early_and_late(a: Analysis) -> str:
    early = _leader(a.fit, a.fit.value_of_quantile(0.01))
    late = _leader(a.fit, a.study.data.oldest or 1.0)
    if early == late:
        return f"The main mode is {early}, early and late."
    return f"Early failures are mostly {early}, and late ones {late}."


def adds(a: Analysis, life: LifeDistribution) -> Answer:
    """Return the modes that end most units."""
    if not has_modes(a):
        text = "The failures name fewer than two modes, so this is the ordinary fit."
        return Answer("", caveats=[warning("one_mode_named", text)])
    if not life.is_finite:
        return Answer("")
    table = _mode_shares(a, life)
    help = "Its share of all failures, if every unit runs to failure."
    whose = next(iter(conditions.lives(a)))
    shares = [
        KeyNumber.plain(
            f"share {name}",
            f"Ended by {name}{'' if a.fit.model.has_one_life else ' in use'}{whose and f', {whose}'}",
            table.in_use[name],
            Form.SHARE,
            f"{percent(table.in_test[name])} of all the test's failures",
            help,
        )
        for name in table.in_use.nlargest(_MOST_SHARES).index
    ]
    if not a.fit.model.has_one_life:
        return Answer("", shares)
    note = "Early is the age by which 1% have failed, and late the end of the test."
    return Answer(_early_and_late(a), shares, _unseen(a), note)


def _mode_shares(a: Analysis, life: LifeDistribution) -> pd.DataFrame:
    return a.cached(("mode shares", a.key_of(life)), "Sharing out the failures", life.mode_shares)


def _chart(a: Analysis, life: LifeDistribution, where: str) -> Chart:
    model = life.model
    data = a.study.data
    assert isinstance(model, FirstOf)
    end = 1.25 * data.oldest if life is a.fit else life.value_of_quantile(0.9)
    ages = ages_to(max(end if np.isfinite(end) else data.oldest, 1.05 * MISSION(a)))
    seen = shares_by_cause(data, model_of(a).causes) if life is a.fit else None
    remarks = [where and f"Life {where}.", "Steps: Aalen–Johansen." if seen else ""]
    labels = labels_of(a, *remarks, "The shares add up to the share failed. Estimates only.")
    whose = where if len(conditions.lives(a)) > 1 else ""  # a slide beside other groups' numbers must say so itself
    canvas = Canvas("Share failed by each mode", labels.age, f"Share of all units {whose}".strip(), labels.caption)
    with np.errstate(all="ignore"):
        for code, (mode, share) in enumerate(zip(model.modes, model.shares_failed(life.values, ages), strict=True)):
            canvas.line(mode.name, ages, np.ravel(plain(share)), level_colour(code))
    for code, steps in enumerate(seen[1] if seen else ()):
        assert seen
        is_named = code < len(model.modes)
        kept = thinned(seen[0])
        if steps.any():
            name = f"{model.modes[code].name}, observed" if is_named else "No mode given"
            at = np.append(0, seen[0][kept])
            shares = np.append(0, steps[kept])
            canvas.line(
                name, at, shares, level_colour(code) if is_named else NEUTRAL, steps=True, showlegend=not is_named
            )
    canvas.beyond(data.oldest, ages[-1])
    canvas.shares(whole=False)
    return canvas.chart()


def shares(a: Analysis) -> list[Block]:
    """Return the share that each mode ends, beside its share in the test."""
    life, where = conditions.one_life(a)
    by_mission = {mode.name: a.ask(life.mode_share, mode.name, MISSION(a)) for mode in model_of(a).modes}
    columns = {
        "mode": "Mode",
        "failures": "Failures",
        "in_test": "In the test",
        "in_use": "In the end",
        "by_b10": "By B10",
    }
    tables = {name: _mode_shares(a, x).reset_index() for name, x in conditions.lives(a).items()}
    frame = pd.concat(tables, names=["Group"]).reset_index(level=0).rename(columns=columns)
    formats = dict.fromkeys(list(columns.values())[2:], percent)
    return [
        _chart(a, life, where),
        Table("Each mode's share of the failures", frame if len(tables) > 1 else frame.drop(columns="Group"), formats),
        words.estimate_table(f"Share ended by {a.time(MISSION(a))} {where}".strip(), by_mission, "Mode"),
        Note("At the tested conditions, these shares need no assumption that the modes are independent."),
    ]


def panels(a: Analysis) -> list[Panel]:
    """Return the shares, if there are modes to share out."""
    return [Panel("modes", "Share by mode", shares)] if has_modes(a) else []

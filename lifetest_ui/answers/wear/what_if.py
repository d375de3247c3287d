"""What if the limit were another, or the stress in use?"""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

import lifetest_core as lt
from lifetest_core.text import number
from lifetest_core.wear.life import WearLife
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.conditions import stress_name
from lifetest_ui.analysis.required import judging
from lifetest_ui.analysis.settings import LARGEST, Control, Setting
from lifetest_ui.answers import concerns, verdicts, words
from lifetest_ui.answers.answer import Answer, Panel
from lifetest_ui.answers.blocks import Block
from lifetest_ui.answers.each_group import labelled
from lifetest_ui.answers.wear import fit, fits, panels
from lifetest_ui.figures import wear as figures

_LIMITS = 9


def _other_limit(a: Analysis) -> Setting:
    own = fits.limit_setting(a)
    return replace(own, key=f"what_if.{own.key}", label=f"What if: {own.label.lower()}")


def _other_stresses(a: Analysis) -> dict[str, Setting]:
    return {
        name: Setting(f"what_if.wear.use.{name}", f"What if: {stress_name(term)}", low=-LARGEST, optional=True)
        for name, term in fits.relation(a).terms.items()
    }


def controls(a: Analysis) -> list[Control]:
    """Return the boxes for another limit, and for each other stress."""
    return [_other_limit(a), *_other_stresses(a).values()]


def _changed(a: Analysis) -> Analysis:
    """Return the analysis with what has been typed, on the path that the Fit page has."""
    pairs = [(fits.limit_setting(a), _other_limit(a))]
    pairs += zip(fits.use_settings(a).values(), _other_stresses(a).values(), strict=True)
    changes = {own.key: other(a) for own, other in pairs if other.is_given(a)}
    return a.changed({**changes, fits.PATH.key: fits.fit(a).path}) if changes else a


def _limits(a: Analysis, changed: Analysis) -> np.ndarray:
    """Return limits from a third of the way to the present one, to half as far again, and any that was typed."""
    readings = fits.readings(a)
    typed = [fits.limit_setting(x)(x) for x in (a, changed)]
    start = np.median(readings.value[readings.age == readings.age.min()]) if fits.LIMIT_KIND(a) == "reading" else 100.0
    return np.unique([*(start + (typed[0] - start) * np.linspace(1 / 3, 1.5, _LIMITS)), *typed])


def _against_the_limit(a: Analysis) -> list[Block]:
    a = judging(a)
    changed = _changed(a)
    share = panels.share_of(a)
    curves: dict[str, dict[float, lt.Estimate]] = {name: {} for name in fits.lives(changed)}

    def b_lives(life: WearLife, limit: float) -> lt.Estimate:
        moved = replace(life, fit=life.fit.with_limit(**fits.as_a_limit(a, limit)))
        return moved.quantile(share, level=a.study.level, side=a.study.side)

    for name, life in fits.lives(changed).items():
        for limit in _limits(a, changed).tolist():
            key = ("at a limit", life, limit, share, a.study.level, a.study.side)
            with contextlib.suppress(lt.LifeTestError):  # such as a limit past 0 on an exponential path
                curves[name][limit] = a.cached(key, "Finding bounds", partial(b_lives, life, limit))
    box = fits.limit_setting(a)
    typed = fits.limit_setting(changed)(changed)
    labels = panels.labels_of(changed)
    marks = {f"Limit {number(typed, 8)}": typed}
    return [figures.life_against(box.label, f"B{100 * share:g}", curves, labels, marks, required=panels.required(a))]


def answer(a: Analysis) -> Answer:
    """Return B10 with the typed limit and stresses, beside that of the Fit page."""
    a = judging(a)
    changed = _changed(a)
    lives = fits.lives(changed)
    before = fits.lives(a)
    b10s = {name: fit.b_life(changed, life, name) for name, life in lives.items()}
    where = ", ".join(filter(None, [fits.where(changed), f"for a limit of {fits.fit(changed).criterion}"]))
    numbers = [b10.in_sentence() for b10 in b10s.values()]
    if changed is not a:
        for name, life in before.items():
            numbers.append(
                replace(fit.b_life(a, life), id=f"b10_before {name}".strip(), label=labelled("B10 as it is", name))
            )
    reply = Answer(
        words.capitalised(f"{where}, {fit.claims(a, b10s)}."),
        [*numbers, *(x for name, life in lives.items() for x in fit.by_each_unit(changed, life, name))],
        [*fits.use_not_given(changed), *fit.caveats_of(changed, lives)],
        "Nothing is changed yet. Type another limit, or another stress." if changed is a else "",
        question="What if the limit, or the use, were another?",
        panels=[
            Panel("limit", "Life against the limit", _against_the_limit, section="what_if"),
            *(replace(x, build=_when_changed(x), section="what_if") for x in panels.of_the_life(a)),
        ],
    )
    if a.study.requirement:
        caveats = [*concerns.of_the_study(a), *fits.use_not_given(changed)]
        reply = verdicts.judged(changed, reply, lives, where, caveats, in_full=False)
    return fit.with_its_reach(reply, lives)


def _when_changed(panel: Panel) -> Callable[[Analysis], list[Block]]:
    return lambda a: panel.build(_changed(a))

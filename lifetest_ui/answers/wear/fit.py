"""When will these units reach their limit, and do we pass?"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import lifetest_core as lt
from lifetest_core.caveats import note, warning
from lifetest_core.text import listed, number
from lifetest_core.wear import parameters
from lifetest_core.wear.caveats import FAR_BEYOND
from lifetest_core.wear.life import WearLife
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import MISSION
from lifetest_ui.analysis.queries import query
from lifetest_ui.analysis.required import judging
from lifetest_ui.answers import concerns, each_group, verdicts, words
from lifetest_ui.answers.answer import Answer, KeyNumber, Panel
from lifetest_ui.answers.each_group import labelled
from lifetest_ui.answers.wear import fits, panels
from lifetest_ui.answers.words import Form
from lifetest_ui.kinds.suggestion import suggestion

_QUESTION = "When will these units reach their limit?"
_EACH_UNIT = (
    "Each unit's own line is run on to the limit, and a lognormal distribution is fitted to those ages, as in "
    "Weibull++. That takes reading error for spread, but copes with slopes that are skewed."
)
_MOST_IN_A_SENTENCE = 2


def b_life(a: Analysis, life: WearLife, name: str = "", share: float = 0.1) -> KeyNumber:
    """Return a B-life. One that is never reached has its lower bound alone."""
    key_number = KeyNumber.asked(a, query(life.quantile, share), labelled(f"B{100 * share:g} life", name), a.unit)
    return replace(
        key_number,
        id=f"{key_number.id} {name}".strip(),
        written="Never" if key_number.estimate.value == math.inf else "",
    )


def by_each_unit(a: Analysis, life: WearLife, name: str = "") -> list[KeyNumber]:
    """Return B10 from each unit's own line, if they give one."""

    def b10() -> list[lt.Estimate]:
        try:
            return (
                [life.by_each_unit.quantile(0.1, level=a.study.level, side=a.study.side)] if life.by_each_unit else []
            )
        except lt.LifeTestError:
            return []

    estimates = a.cached(("each unit", life, a.study.level, a.study.side), "Finding bounds", b10)
    id = f"b10_each_unit {name}".strip()
    label = labelled("B10, each unit extrapolated", name)
    return [KeyNumber(id, label, estimate, a.unit, help=_EACH_UNIT) for estimate in estimates]


def claim(a: Analysis, b10: KeyNumber) -> str:
    """Return a B10 with its bounds, or what is known of one that is never reached."""
    if b10.estimate.value < math.inf:
        return b10.with_bounds
    at_least = words.span(replace(b10.estimate, side="lower"), a.unit)
    return "not reached" + (f" ({at_least})" if b10.estimate.lower < math.inf else "")


def claims(a: Analysis, b10s: Mapping[str, KeyNumber]) -> str:
    """Return each group's B10, or for many the shortest and the longest."""
    if len(b10s) <= _MOST_IN_A_SENTENCE:
        return f"B10 is {listed(claim(a, b10) + (name and f' for {name}') for name, b10 in b10s.items())}"
    shortest, *_, longest = sorted(b10s, key=lambda name: b10s[name].estimate.value)
    return f"B10 runs from {claim(a, b10s[shortest])} for {shortest} to {b10s[longest].value} for {longest}"


def _parameters(a: Analysis, fitted: lt.WearFit) -> list[KeyNumber]:
    numbers = []
    for group, model in fitted.models.items():
        for name, p in parameters.of_the_stresses(model).items():
            id = f"{name}_{group}" if group else name
            label = labelled(a.parameter_label(p), group)
            numbers.append(replace(KeyNumber.asked(a, query(fitted.interval, id), label, p.unit), id=id))
    direction = listed(dict.fromkeys(life.direction for life in fits.lives(a).values()), "or")
    return [*numbers, replace(KeyNumber.plain("path", "Path:", math.nan), written=f"{fitted.on.label}, {direction}")]


def _other_numbers(a: Analysis, lives: Mapping[str, WearLife]) -> list[KeyNumber]:
    if life := lives.get(""):
        mission = MISSION(a)
        surviving = KeyNumber.asked(
            a, query(life.reliability, mission), f"Reliability at {a.time(mission)}", form=Form.SHARE
        )
        return [b_life(a, life, share=0.5), *([surviving] if MISSION.is_given(a) else [])]
    if len(lives) > _MOST_IN_A_SENTENCE:
        return []
    (first, one), (second, other) = lives.items()
    ratio = a.cached(
        ("ratio", one, other, a.study.level), "Comparing", lambda: other.life_ratio(one, level=a.study.level)
    )
    return [KeyNumber("life_ratio", f"B10 ratio, {second} to {first}", ratio)] if 0 < ratio.value < math.inf else []


def caveats_of(a: Analysis, lives: Mapping[str, WearLife]) -> list[lt.Caveat]:
    """Return the caveats of the tables, and of some lives."""
    own = each_group.whose_caveats({name: life.caveats for name, life in lives.items()})
    return [*(caveat for caveat in concerns.of_the_data(a) if caveat not in own), *own]


def with_its_reach(answer: Answer, lives: Mapping[str, WearLife]) -> Answer:
    """Return an answer whose headline says so if it reaches far beyond the readings."""
    reaches = (life.quantile(0.1, method="none").value / life.reach for life in lives.values())
    furthest = max((reach for reach in reaches if reach < math.inf), default=0.0)
    if furthest <= FAR_BEYOND:
        return answer
    far = f"{number(furthest, 2)} times further than the readings go"
    caveats = [concerns.as_a_note(x) if x.code == "beyond_the_readings" else x for x in answer.caveats]
    title = f"{answer.title or answer.sentence.rstrip('.')} (B10 is {far})"
    return replace(answer, sentence=f"{answer.sentence} B10 is {far}.", title=title, caveats=caveats)


def _without_a_limit(a: Analysis) -> Answer:
    name = f"“{fits.reading_name(a)}”"
    text = f"Type the limit, as a value of {name}. For a share of the first reading, choose that in the sidebar."
    text = text if fits.LIMIT_KIND(a) == "reading" else f"Type the limit, in per cent of each unit's first {name}."
    caveats = [warning("limit_not_given", text)]
    if suggestion(a):
        caveats += concerns.of_the_data(a)
    paths = Panel("readings", "Readings", lambda a: [panels.as_read(a)], section="bands")
    return Answer(
        "When has a unit failed? No table of readings says that.", [], caveats, question=_QUESTION, panels=[paths]
    )


def answer(a: Analysis) -> Answer:
    """Return each group's B10 in use, beside that of each unit extrapolated. Any verdict leads."""
    if fits.limit_setting(a)(a) is None:
        reply = _without_a_limit(a)
        return verdicts.without_a_verdict(a, reply, "The limit is not given.") if a.study.requirement else reply
    a = judging(a)
    fitted = fits.fit(a)
    lives = fits.lives(a)
    b10s = {name: b_life(a, life, name) for name, life in lives.items()}
    beside = {name: by_each_unit(a, life, name) for name, life in lives.items()}
    caveats = [*fits.use_not_given(a), *caveats_of(a, lives)]
    if any(x.estimate.lower < b10s[name].estimate.lower for name, own in beside.items() for x in own):
        caveats.append(note("each_unit_is_lower", "With each unit extrapolated, the lower bound on B10 is lower."))
    where = ", ".join(filter(None, [fits.where(a), f"for a limit of {fitted.criterion}"]))
    said = [b10.in_sentence() if len(lives) <= _MOST_IN_A_SENTENCE else b10 for b10 in b10s.values()]
    reply = Answer(
        words.capitalised(f"{where}, {claims(a, b10s)}."),
        [*said, *(x for own in beside.values() for x in own), *_other_numbers(a, lives)],
        caveats,
        question=_QUESTION,
        parameters=_parameters(a, fitted),
        panels=panels.of_the_fit(a),
    )
    if a.study.requirement:
        reply = verdicts.judged(a, reply, lives, where, [*concerns.of_the_study(a), *fits.use_not_given(a)])
        each_unit = [x for own in beside.values() for x in own]  # it always stands beside the main one
        others = [x for x in reply.numbers if x not in each_unit]
        reply = replace(reply, numbers=[*others[: len(lives)], *each_unit, *others[len(lives) :]])
    return with_its_reach(reply, lives)

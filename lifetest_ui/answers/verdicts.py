"""Do we pass? An answer with the verdict at its head, for one life or for each group."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from dataclasses import replace

import pandas as pd

import lifetest_core as lt
from lifetest_core.caveats import Severity, grave, warning
from lifetest_core.data.histories import LIVES, NOUNS
from lifetest_core.inference.predictions import LifeDistribution
from lifetest_core.requirements.cases import Judgeable
from lifetest_core.requirements.verdict import HIGHEST_CONFIDENCE
from lifetest_core.text import counted, listed, number, percent
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import ASSUMED_SHAPE
from lifetest_ui.analysis.queries import Query, hashable, query
from lifetest_ui.answers import words
from lifetest_ui.answers.answer import Answer, KeyNumber
from lifetest_ui.answers.blocks import Table
from lifetest_ui.answers.judgement import Judged, Judgement
from lifetest_ui.answers.words import Form

_MOST_IN_A_SENTENCE = 2
_FIX_IT_NOW = "Fix that length now: stopping at the first pass inflates the confidence."


def _verdict(a: Analysis, need: lt.Requirement, life: Judgeable) -> lt.Verdict:
    shape = ASSUMED_SHAPE(a) if isinstance(life, lt.LifeData) else None

    def judge() -> tuple[Judgeable, lt.Verdict]:
        verdict = need.verdict(life, method=a.study.method, shape=shape)
        _ = verdict.outcome, verdict.obstacles  # here, where the work shows its progress
        return life, verdict  # `life` is kept, so that its id stays its own

    whose = id(life) if isinstance(life, lt.LifeData) else a.key_of(life)
    return a.cached(("verdict", whose, shape, need, a.study.method), "Judging", judge)[1]


def _confidence(a: Analysis, verdict: lt.Verdict) -> float:
    return a.cached(("confidence", verdict), "Finding the confidence", lambda: verdict.confidence)


def _bound_text(need: lt.Requirement, bound: float, way: int, unit: str) -> str:
    """Return a bound rounded to its safe side, with the digits that keep it on its own side of the requirement."""
    if not math.isfinite(bound) or bound == 1:
        return words.write(bound, Form.SHARE, way) if need.is_reliability else words.amount(bound, unit, way=way)
    digits = words.digits_shown()
    if need.is_reliability and bound > 0.99:
        digits = min(1 - math.floor(math.log10(1 - bound)), 11)
    while digits < 12 and (words.rounded(bound, digits, way) >= need.wanted) != (bound >= need.wanted):
        digits += 1
    shown = words.rounded(bound, digits, way)
    return f"{number(100 * shown, digits)}%" if need.is_reliability else f"{number(shown, digits)} {unit}"


def _claim(a: Analysis, verdict: lt.Verdict) -> str:
    """Return the bound that decides the verdict, such as "at least 1,850 h"."""
    need = verdict.requirement
    if verdict.outcome == "failed":
        return f"at most {_bound_text(need, verdict.upper.upper, 1, a.unit)}"
    if verdict.bound == math.inf:
        return "never reached"
    if not verdict.bound > 0:
        return "without a settled lower bound" if math.isnan(verdict.bound) else "without a lower bound above 0"
    return f"at least {_bound_text(need, verdict.bound, -1, a.unit)}"


def _number(a: Analysis, verdict: lt.Verdict, life: Judgeable, whose: str = "") -> KeyNumber:
    """Return what a verdict judges, with the bound that decides it."""
    need = verdict.requirement
    label = need.measure(a.unit) + (" life" if need.share and not need.is_reliability else "")
    if need.is_reliability:
        id = "reliability"
    elif need.share:
        id = f"b{100 * need.share:g}"
    else:
        id = "mtbf" if need.is_mtbf else "mean_life"
    key_number = KeyNumber(
        f"{id} {whose}".strip(),
        f"{label}, {whose}" if whose else label,
        verdict.estimate,
        unit="" if need.is_reliability else a.unit,
        form=Form.SHARE if need.is_reliability else Form.NUMBER,
        remark=f"{percent(need.level, 6)}: {_claim(a, verdict)}",
    )
    if isinstance(life, lt.LifeData):
        written = f"≥ {_bound_text(need, verdict.bound, -1, a.unit)}"
        return replace(key_number, written=written, remark=f"{percent(need.level, 6)} lower bound", is_in_sentence=True)
    if not isinstance(life, LifeDistribution):
        return key_number
    if need.is_reliability:
        asked = query(life.reliability, need.life)
    elif need.share:
        asked = query(life.quantile, need.share)
    else:
        asked = query(life.mean_life)
    return replace(key_number, query=a.with_bounds(asked))


def _stated_otherwise(a: Analysis, verdict: lt.Verdict, life: Judgeable) -> KeyNumber | None:
    """Return a required B-life as a reliability, or the reverse. In a tie their searches may differ: then None."""
    other = _verdict(a, replace(verdict.requirement, is_reliability=not verdict.requirement.is_reliability), life)
    return replace(_number(a, other, life), is_in_sentence=False) if other.outcome == verdict.outcome else None


def confidence_text(a: Analysis, verdict: lt.Verdict) -> str:
    """Return the confidence at which a requirement is just met, rounded down but never past the required one."""
    confidence = _confidence(a, verdict)
    level = verdict.requirement.level
    if math.isnan(confidence):
        return "not settled"
    if confidence > HIGHEST_CONFIDENCE - 1e-9 and verdict.is_reached:
        return f"over {percent(max(HIGHEST_CONFIDENCE, level), 6)}"
    if confidence < 0.001:
        return "under 0.1%"
    if not verdict.is_reached:
        confidence = min(confidence, level - 1e-9)
    shown = words.rounded(confidence, 3 if confidence < 0.999 else 4, -1)
    return percent(max(shown, level) if verdict.is_reached else shown, 6)


def _confidence_number(a: Analysis, verdict: lt.Verdict, whose: str) -> KeyNumber:
    label = f"Confidence reached, {whose}" if whose else "Confidence reached"
    help = "The one-sided confidence at which the lower bound is exactly the requirement."
    remark = f"{percent(verdict.requirement.level, 6)} is required"
    key_number = KeyNumber.plain("confidence", label, _confidence(a, verdict), Form.SHARE, remark, help)
    return replace(key_number, written=confidence_text(a, verdict))


def _what_it_would_take(a: Analysis, verdict: lt.Verdict, whose: str) -> tuple[lt.Caveat, list[KeyNumber]]:
    """Return what would show a requirement, and the further time if there is one."""
    further = a.cached(("extension", verdict), "Finding what it would take", lambda: verdict.extension)
    survivors = verdict.case.survivors
    it = f"it for {whose}" if whose else "it"
    unit, event = NOUNS[a.study.data.kind]
    is_of_lives = a.study.data.kind == LIVES
    survivor = "survivor" if is_of_lives else unit
    if survivors is None:
        return warning("needs_more_units", f"No unit is still running. To show {it}, test more units."), []
    if math.isnan(further):
        return warning("not_shown", f"This model cannot tell whether running the {survivor}s on would show {it}."), []
    if math.isinf(further):
        text = f"Running the {survivor}s on would not show {it}, even with no new {event}. Test more {unit}s."
        return warning("needs_more_units", text), []
    length = words.amount(further, a.unit, way=1)
    remark = f"with no {event}"
    chance = "no fit tells how likely that is"
    if not math.isnan(verdict.chance):
        remark += f": {words.chance(verdict.chance)} likely"
        chance = f"by the fit, the chance of that is {words.chance(verdict.chance)}"
    text = f"To show {it}, the {counted(survivors.n_units, survivor)} must run {length} more with no new {event}"
    key_number = KeyNumber.plain("extension", f"To show {it}, run on for", further, remark=remark)
    key_number = replace(key_number, unit=a.unit, written=length, is_in_sentence=True)
    return warning("needs_more_time", f"{text}: {chance}. {_FIX_IT_NOW}"), [key_number]


def _claims(a: Analysis, need: lt.Requirement, each: Mapping[str, Judged]) -> str:
    """Return the bounds beside the requirement, or for many groups the count of those that meet it."""
    measure = need.measure(a.unit)
    if need.is_reliability or need.share is None:
        measure = f"the {measure if need.is_mtbf else measure[0].lower() + measure[1:]}"
    if len(each) > _MOST_IN_A_SENTENCE:
        met = sum(one.outcome == "met" for one in each.values())
        return f"{met} of {len(each)} groups are shown to meet {need.describe(a.unit)}"
    is_mixed = len({one.outcome for one in each.values()}) > 1
    claims = (
        _claim(a, one.verdict) + (name and f" for {name}") + (f" ({one.outcome})" if is_mixed else "")
        for name, one in each.items()
    )
    return f"{measure} is {listed(claims)}, against {need.amount(a.unit)} required"


def _outcomes(a: Analysis, need: lt.Requirement, each: Mapping[str, Judged]) -> str:
    """Return the groups by their outcomes, as in "B10 ≥ 500 h is met for A, and not shown for B"."""
    names: dict[str, list[str]] = {}
    for name, one in each.items():
        names.setdefault(one.outcome, []).append(name)
    return f"{need.describe(a.unit)} is {', and '.join(f'{x} for {listed(own)}' for x, own in names.items())}"


def _exceptions(each: Mapping[str, Judged]) -> str:
    """Return which of many groups are not met."""
    sentences = []
    if len(each) > _MOST_IN_A_SENTENCE:
        for outcome in ("failed", "not shown"):
            names = [name for name, one in each.items() if one.outcome == outcome]
            if 0 < len(names) < len(each):
                shown = names if len(names) <= 5 else [*names[:4], f"{len(names) - 4} more"]
                sentences.append(f" {outcome.capitalize()}: {listed(shown)}.")
    return "".join(sentences)


def _what_is_asked(a: Analysis, asked: Query) -> Hashable:
    """Return what two queries share if they give the same number, whatever their bounds."""
    return a.key_of(asked.source), asked.name, hashable(asked.arguments)


def judge(a: Analysis, lives: Mapping[str, Judgeable], caveats: list[lt.Caveat]) -> Judgement:
    """Return the verdict on each life. The `caveats` are those of the study, of which the core knows nothing."""
    assert a.study.requirement
    need = replace(a.study.requirement, cycle=None)  # the lives are under their cycle already
    obstacles = tuple(caveat for caveat in caveats if caveat.severity is Severity.GRAVE)
    return Judgement(
        a.study.requirement, {name: Judged(_verdict(a, need, life), obstacles) for name, life in lives.items()}
    )


def judged(
    a: Analysis,
    answer: Answer,
    lives: Mapping[str, Judgeable],
    where: str,
    caveats: list[lt.Caveat],
    *,
    in_full: bool = True,
) -> Answer:
    """Return an answer that leads with the verdict on some lives, which are those `where` says.

    `in_full` adds the confidence and what it would take, each of which costs several more bounds.
    """
    try:
        judgement = judge(a, lives, caveats)
    except lt.LifeTestError as error:
        return without_a_verdict(a, answer, words.reason(error))
    need = judgement.requirement
    each = judgement.each
    numbers = [_number(a, each[name].verdict, lives[name], name) for name in judgement.weakest_first]
    whose = judgement.weakest_first[0]
    weakest = each[whose]
    added = [caveat for one in each.values() for caveat in (*one.verdict.obstacles, *one.verdict.own_caveats)]
    if in_full:
        if len(each) == 1 and need.share and (other := _stated_otherwise(a, weakest.verdict, lives[whose])):
            numbers.append(other)
        if len(each) <= _MOST_IN_A_SENTENCE:
            numbers.append(_confidence_number(a, weakest.verdict, whose))
        for name in [name for name in judgement.weakest_first if each[name].is_only_short][:1]:
            caveat, further = _what_it_would_take(a, each[name].verdict, name)
            added = [caveat, *added]
            numbers = [*numbers, *further]

    title = words.capitalised(", ".join(filter(None, [where, _claims(a, need, each)])))
    sentence = f"{title} ({percent(need.level, 6)} confidence).{_exceptions(each)}"
    if len(each) == _MOST_IN_A_SENTENCE:  # both bounds would not fit on one line
        title = words.capitalised(", ".join(filter(None, [where, _outcomes(a, need, each)])))
    if any(one.verdict.is_reached and one.obstacles for one in each.values()):
        title = f"{title}, but in doubt"
        sentence = f"{sentence} That bound cannot be relied on."
    known = {x.id for x in numbers}
    asked = {_what_is_asked(a, x.query) for x in numbers if x.query}
    others = [x for x in answer.numbers if x.id not in known and not (x.query and _what_is_asked(a, x.query) in asked)]
    own_codes = {caveat.code for caveat in answer.caveats}
    return replace(
        answer,
        sentence=sentence,
        title=title,
        judgement=judgement,
        numbers=[*numbers, *(replace(x, is_in_sentence=False) for x in others)],
        parameters=[x for x in answer.parameters if x.id not in known],
        caveats=[*(x for x in (*added, *caveats) if x.code not in own_codes), *answer.caveats],
    )


def without_a_verdict(a: Analysis, answer: Answer, reason: str) -> Answer:
    """Return an answer that says why the requirement cannot be judged. It is then not shown."""
    assert a.study.requirement
    caveat = grave("no_verdict", f"{a.study.requirement.describe(a.unit)} cannot be judged. {reason}")
    return replace(answer, judgement=Judgement(a.study.requirement, {}), caveats=[caveat, *answer.caveats])


def table(a: Analysis, judgement: Judgement) -> Table:
    """Return each group's verdict, with its bound and the confidence at which it is just met."""
    rows = [
        {
            "Group": name,
            "Verdict": one.outcome.capitalize(),
            judgement.requirement.measure(a.unit): _claim(a, one.verdict),
            "Confidence reached": confidence_text(a, one.verdict),
        }
        for name, one in judgement.each.items()
    ]
    return Table(f"{judgement.requirement.describe(a.unit)}, by group", pd.DataFrame(rows))

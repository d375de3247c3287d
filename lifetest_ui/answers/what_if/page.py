"""The What-if page's answer, for each thing that the model lets the user change."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import lifetest_core as lt
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.required import judging
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.answers import concerns, verdicts, words
from lifetest_ui.answers.answer import Answer, Panel
from lifetest_ui.answers.blocks import Block
from lifetest_ui.answers.fit import curves, life, verdict
from lifetest_ui.answers.what_if import basis, burn_in, cycle
from lifetest_ui.answers.what_if.question import WhatIf


def questions(a: Analysis) -> dict[str, WhatIf]:
    """Return what can be changed, the likeliest first. Typed parameters, or no fit, leave only the cycle."""
    try:
        if not basis.is_typed(a):
            of_parts = [question for part in a.parts for question in part.what_ifs]
            is_tested = not conditions.has_stress(a) or conditions.has_cycles(a)
            offered = [cycle.WHAT_IF, *of_parts] if is_tested else [*of_parts[:1], cycle.WHAT_IF, *of_parts[1:]]
            return {question.id: question for question in (*offered, burn_in.WHAT_IF) if question.applies(a)}
    except lt.LifeTestError:  # the answer says why there is no fit
        pass
    return {cycle.WHAT_IF.id: cycle.WHAT_IF}


QUESTION = Setting(
    "what_if.in_use", "What if we change", "choice", options=lambda a: {x.id: x.label for x in questions(a).values()}
)


def question(a: Analysis) -> WhatIf:
    """Return what is being changed."""
    return questions(a)[QUESTION(a)]


def _groups(a: Analysis) -> dict[str, Analysis]:
    return {} if basis.is_typed(a) else conditions.each_group(a.changed(question(a).same_for_all(a)))


def _side_by_side(a: Analysis) -> list[Block]:
    lives = {name: question(a).life(group) for name, group in _groups(a).items()}
    b10s = {name: a.ask(one.quantile, 0.1) for name, one in lives.items()}
    chart = curves.reliability_chart(a, "Reliability of each group, with the change", lives)
    return [chart, words.estimate_table(f"B10 life ({a.unit}) with the change", b10s, "Group")]


def _with_the_verdicts_bounds(build: Callable[[Analysis], list[Block]]) -> Callable[[Analysis], list[Block]]:
    return lambda a: build(judging(a))


def panels(a: Analysis) -> list[Panel]:
    """Return the panels, the main chart first."""
    offered = question(a).panels(a)
    if len(_groups(a)) > 1:
        offered.insert(1, Panel("groups", "Each group", _side_by_side, tab="Reliability", section="what_if"))
    return [replace(panel, build=_with_the_verdicts_bounds(panel.build)) for panel in offered]


def _judged(a: Analysis, asked: WhatIf, answer: Answer) -> Answer:
    """Return the answer with the verdict on the changed life at its head. Its own sentence becomes small print."""
    if not a.study.requirement or basis.is_typed(a) or asked.is_an_example(a):
        return answer
    if (required := verdict.other_cycle(a)) and asked is not cycle.WHAT_IF:
        reason = f"It is for the {required.describe(a.unit)}, and this change is tried under the tested one."
        return verdicts.without_a_verdict(a, answer, reason)
    groups = conditions.every_group(a.changed(asked.same_for_all(a)))
    lives = {name: asked.life(group) for name, group in groups.items()} or {"": asked.life(a)}
    caveats = [*concerns.of_the_study(a), *answer.caveats, *([] if asked.is_tried(a) else concerns.use_not_given(a))]
    with_verdict = verdicts.judged(a, answer, lives, asked.where(a), caveats, in_full=False)
    return (
        with_verdict
        if with_verdict.sentence == answer.sentence
        else replace(with_verdict, note=f"{answer.sentence} {answer.note}")
    )


def answer(a: Analysis) -> Answer:
    """Return the answer for one group, with every group's B10 beside it."""
    a = judging(a)
    asked = question(a)
    reply = asked.answer(a)
    if len(groups := _groups(a)) > 1:
        said = [number.estimate for number in reply.numbers if number.is_in_sentence]
        each = [
            replace(life.b10(a, asked.life(group), name), label=f"{asked.b10_label}, {name}")
            for name, group in groups.items()
        ]
        each = [number.in_sentence() if number.estimate in said else number for number in each]
        others = [number for number in reply.numbers if number.id != "b10" or number.is_in_sentence]
        whose = conditions.LEVEL(a) if conditions.is_by_level(a) else next(iter(groups))
        others = [replace(number, label=f"{number.label}, {whose}") for number in others]
        is_about_life = any(number.id == "b10" for number in reply.numbers)
        reply = replace(reply, numbers=[*each, *others] if is_about_life else [*others, *each])
        beside = [number for number in each if not number.is_in_sentence and number not in reply.key_numbers]
        reply = replace(reply, parameters=beside)
    reply = _judged(a, asked, replace(reply, question="What if we change something?", panels=panels(a)))
    return reply if basis.is_typed(a) else concerns.qualified(a, reply)


def others_tried(a: Analysis) -> list[Answer]:
    """Return the answer to each other kind of change that the user has tried, for the report."""
    others = [asked for asked in questions(a).values() if asked is not question(a) and asked.is_tried(a)]
    return [answer(a.changed({QUESTION.key: asked.id})) for asked in others]


def is_tried(a: Analysis) -> bool:
    """Return whether the user has tried anything."""
    try:
        return bool(a.study.scenarios) or any(asked.is_tried(a) for asked in questions(a).values())
    except lt.LifeTestError:
        return False

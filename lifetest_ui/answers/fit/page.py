"""The Fit page's answer, with its panels."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from lifetest_core import Caveat
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.required import judging
from lifetest_ui.answers import concerns
from lifetest_ui.answers.answer import Answer, Panel
from lifetest_ui.answers.blocks import Block
from lifetest_ui.answers.fit import checks, curves, levels, life, numbers, other_tools, verdict
from lifetest_ui.kinds.choice import choose

RANKING = Panel("ranking", "Compare distributions", checks.ranking, tab="Checks", section="checks")


def shown(a: Analysis) -> tuple[Analysis, list[Caveat]]:
    """Return the analysis without any part that the data do not bear out, and the reasons."""
    if a.study.data.n_failures:
        for part in a.parts:
            if reason := part.gives_way(a):
                return a.changed(choose(a, part.by.kind, [])), [reason]
    return a, []


def _panels(a: Analysis) -> list[Panel]:
    has_one_life = a.fit.model.has_one_life
    of_parts = [panel for part in a.parts for panel in part.panels(a)]
    has_verdicts = a.study.requirement and not has_one_life
    main = [
        Panel("probability", "Probability plot", lambda a: curves.probability(judging(a)), section="bands"),
        Panel(
            "reliability", "Reliability", lambda a: curves.reliability(judging(a)), tab="Reliability", section="bands"
        ),
    ]
    if has_one_life and a.fit.schedule:  # the steps of the reliability say more than the probability plot
        main.reverse()
    return [
        *main,
        Panel("hazard", "Hazard and density", curves.functions, tab="Reliability" if of_parts else "", section="model"),
        *(replace(panel, tab="Effects", section="model") for panel in of_parts),
        Panel("check", "Check of fit", checks.check if has_one_life else levels.check, tab="Checks", section="checks"),
        *([] if has_one_life else [Panel("terms", "Terms", levels.terms, tab="Checks")]),
        RANKING,
        Panel("methods", "Compare bounds", numbers.by_method, tab="Checks"),
        *(
            [Panel("verdicts", "Verdicts", verdict.by_group, tab="Numbers", section="estimates")]
            if has_verdicts
            else []
        ),
        Panel("numbers", "All numbers", numbers.every_number, tab="Numbers", section="estimates"),
        Panel(
            "other_tools", "Other tools", lambda a: other_tools.blocks(a.as_one), tab="Numbers", section="other_tools"
        ),
    ]


def _as_shown(build: Callable[[Analysis], list[Block]]) -> Callable[[Analysis], list[Block]]:
    return lambda a: build(shown(a)[0])


def panels(a: Analysis) -> list[Panel]:
    """Return the panels, the main chart first."""
    if not a.study.data.n_failures:
        return [Panel("reliability", "Reliability", lambda a: curves.without_failures(judging(a)), section="bands")]
    return [replace(panel, build=_as_shown(panel.build)) for panel in _panels(shown(a)[0])]


def answer(a: Analysis) -> Answer:
    """Return the life in use, or the answer of a part that is alone and has its own. Any verdict leads."""
    a = judging(a)
    if not a.study.data.n_failures:
        reply = replace(life.without_failures(a), question="How long do these parts last?", panels=panels(a))
        return concerns.qualified(a, verdict.judged(a, reply))
    fitted, reasons = shown(a)
    part = fitted.only_part
    reply = part.headline(fitted) if part and part.headline else life.answer(fitted)
    reply = replace(
        reply,
        caveats=[*reasons, *reply.caveats],
        question=(part and part.question) or f"How long do these parts last{' in use' if fitted.parts else ''}?",
        parameters=reply.parameters or life.parameters(fitted),
        panels=panels(a),
    )
    return concerns.qualified(a, verdict.judged(fitted, reply))

"""Which group lasts longer, by how much, and how sure are we?"""

from __future__ import annotations

import math

import lifetest_core as lt
from lifetest_core.inference import naming
from lifetest_core.inference.predictions import Answers
from lifetest_core.text import number, p_value, percent
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import paper_ages
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.answers import concerns, left_out, words
from lifetest_ui.answers.blocks import Answer, Block, Controls, Note
from lifetest_ui.answers.fit import levels, one
from lifetest_ui.answers.words import HELP
from lifetest_ui.figures import paper

_MOST_BANDS = 4


def _lives(a: Analysis) -> dict[str, Answers]:
    """Return each group's predictions, the longest-lived first."""

    def ranked() -> dict[str, Answers]:
        lives = {name: conditions.at_level(a, code) for name, code in conditions.level_names(a).items()}
        return dict(sorted(lives.items(), key=lambda pair: -pair[1].value_of_quantile(0.1)))

    return a.cached(("groups", a.model_key), "Comparing", ranked)


REFERENCE = Setting(
    "fit.reference",
    "Compare with",
    "choice",
    lambda a: list(_lives(a))[-1],
    options=lambda a: {name: name for name in conditions.level_names(a)},
)


def pair(a: Analysis) -> tuple[str, str]:
    """Return the longest-lived group but the reference, and the reference: the longer-lived of the two first."""
    names = list(_lives(a))
    other = next(name for name in names if name != REFERENCE(a))
    first, second = sorted((other, REFERENCE(a)), key=names.index)
    return first, second


def _has_one_ratio(a: Analysis) -> bool:
    """Return whether one ratio holds for every B-life."""
    shares_shape = (isinstance(a.study.by, lt.Groups) and a.study.by.shapes == "common") or a.study.law == "exponential"
    return shares_shape and not a.fit.schedule and not a.fit.model.law.whole_line


def _stands_out(a: Analysis, group: str, next_in_rank: str) -> bool:
    key = ("stands out", a.model_key, group, next_in_rank)
    return a.cached(key, "Comparing", lambda: naming.stands_out(a.fit, group, next_in_rank))


def _verdict(a: Analysis, factor: str, ratio: lt.Estimate) -> str:
    """Return the sentence on a pair's ratio. It is two-sided, because the data chose which of the two comes first."""
    names, (best, other), same = list(_lives(a)), pair(a), a.tests.get("same_life")
    name, what = f"{factor} {best}", "" if _has_one_ratio(a) else ", by B10"
    lasts = f"{name} lasts {number(ratio.value, 3)} times as long as {other}{what}"
    if math.isinf(ratio.value):
        lasts = f"{name} had no failure"
    if same and len(names) > 2:
        if not same.rejects:
            alike = f"The data cannot tell the {len(names)} groups apart ({p_value(same.pvalue)})."
            return f"{alike} {lasts}, but that may be chance."
        is_best = best == names[0] and _stands_out(a, best, names[1])
        is_worst = other == names[-1] and _stands_out(a, other, names[-2])
        if not is_best and not is_worst:
            return f"The groups differ ({p_value(same.pvalue)}), but no single one stands out."
        if not is_best:
            return f"{factor} {other} is the shortest-lived ({p_value(same.pvalue)}), and no best group stands out."
    if not ratio.lower > 1 or (same and not same.rejects and _has_one_ratio(a)):
        return f"The data cannot tell which lasts longer: {lasts} ({words.span(ratio)})."
    if math.isinf(ratio.value):
        return (
            f"{name} has only a bound: it lasts at least {number(ratio.lower)} times as long as {other} "
            f"({percent(ratio.level, 6)} {ratio.side})."
        )
    return f"{name} lasts longer than {other}: {number(ratio.value, 3)} times as long{what} ({words.span(ratio)})."


def answer(a: Analysis) -> Answer:
    """Return the comparison of two groups."""
    lives, (best, other), factor = _lives(a), pair(a), next(iter(conditions.levels(a).table))
    ratio, same = a.ask(lives[best], "life_ratio", lives[other], 0.1, side="two-sided"), a.tests.get("same_life")
    sentence = _verdict(a, f"{factor[0].upper()}{factor[1:]}", ratio)
    metrics = [
        words.metric(f"B10 life, {group}", a.ask(lives[group], "quantile", 0.1), a.unit, help=HELP["b10"])
        for group in (best, other)
    ]
    metrics.append(
        words.metric(
            f"Life ratio, {best} to {other}", ratio, help="How many times as long one group lasts as the other."
        )
    )
    if lives[best].is_finite and lives[other].is_finite:
        help = "For one unit of each, picked at random. It leans on the distribution beyond the end of the test."
        metrics.append(
            words.metric(
                f"Chance that {best} outlives {other}",
                a.ask(lives[best], "outlives", lives[other]),
                share=True,
                help=help,
            )
        )
    metrics += [one.parameter_metric(a, p) for p in a.fit.model.parameters if p.level is None][:2]
    notes = [
        f"{a.model_words(a.fit)}.",
        *([f"Test of the same life in all groups: {p_value(same.pvalue)}."] if same else []),
    ]
    notes += ["With a shape for each, the curves cross, and the ratio differs for other B-lives."] * (
        not _has_one_ratio(a) and "separate" in repr(a.study.by)
    )
    notes += [f"This pair was picked out of {len(lives)} groups, and its bounds do not allow for that."] * (
        len(lives) > 2
    )
    return Answer(sentence, metrics, concerns.warnings(a, ratio), " ".join(notes))


def probability(a: Analysis) -> list[Block]:
    """Return the probability plot, with a line for each group."""
    names, law = (
        levels.drawn_levels(a) or {name: conditions.level_names(a)[name] for name in pair(a)},
        one.paper_law(a),
    )
    ages = paper_ages(a, on_log=law.paper[1], reaching=[_lives(a)[name].value_of_quantile(0.1) for name in names])
    bounded = list(names) if len(names) <= _MOST_BANDS else pair(a)
    series = [levels.series_of(a, name, code, ages, with_bounds=name in bounded) for name, code in names.items()]
    parameters = a.fit.model.parameters
    box = [a.fit.model.law.label, *one.parameter_lines(a, (p for p in parameters if p.level is None))]
    for name, code in names.items():
        b10 = f"B10: {a.time(_lives(a)[name].value_of_quantile(0.1))}"
        own = one.parameter_lines(a, (p for p in parameters if p.level == name))
        counts = f"{name}: {one.counts_line(levels.rows_of(a, code))}"
        box += (
            [counts, *(f"   {line.replace(f', {name} (', ' (')}" for line in [*own, b10])]
            if len(names) <= 3
            else [f"{counts}; {b10}"]
        )
    band = next(x.band for x in series if x.band)
    return [
        paper.probability_plot(
            one.paper_title(a),
            law.paper,
            series,
            a.study.data.oldest,
            one.labels_of(a, words.bounds_words(band)),
            box,
            excluded=left_out.on_the_paper(a),
        )
    ]


def reliability(a: Analysis) -> list[Block]:
    """Return each group's reliability with its band."""
    names = list(conditions.level_names(a))
    return [levels.reliability(a, "Reliability by group", names if len(names) <= _MOST_BANDS else pair(a))]


def comparison(a: Analysis) -> list[Block]:
    """Return the tests, and every group beside the reference."""
    lives, reference = _lives(a), REFERENCE(a)
    others = {name: x for name, x in lives.items() if name != reference and (x.is_finite or lives[reference].is_finite)}
    ratios = {name: a.ask(x, "life_ratio", lives[reference], 0.1) for name, x in others.items()}
    chances = {
        name: a.ask(x, "outlives", lives[reference])
        for name, x in others.items()
        if x.is_finite and lives[reference].is_finite
    }
    return [
        Controls([REFERENCE]),
        words.estimate_table(f"B10 over that of {reference}", ratios, "Group"),
        words.estimate_table(f"Chance of outliving {reference}", chances, "Group"),
        levels.tests_table(a),
        *levels.table(a, f"B10 life ({a.unit}) by group"),
        *[Note("The log-rank test needs the age of every failure.")] * a.study.data.has_intervals,
    ]

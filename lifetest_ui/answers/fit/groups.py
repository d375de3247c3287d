"""Which group lasts longer, by how much, and how sure are we?"""

from __future__ import annotations

import math

import lifetest_core as lt
from lifetest_core.inference.checks import naming
from lifetest_core.inference.predictions import LifeDistribution
from lifetest_core.text import p_value, percent
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.queries import query
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.answers import concerns, words
from lifetest_ui.answers.answer import MOST_KEY_NUMBERS, Answer, KeyNumber, Panel
from lifetest_ui.answers.blocks import Block, Controls, Note
from lifetest_ui.answers.fit import levels, life
from lifetest_ui.answers.words import Form


def _lives(a: Analysis) -> dict[str, LifeDistribution]:
    """Return each group's life, the longest first."""
    if conditions.is_by_level(a):
        lives = {name: conditions.at_level(a, code) for name, code in conditions.level_names(a).items()}
    else:
        lives = conditions.lives(a)
    return dict(sorted(lives.items(), key=lambda pair: -pair[1].value_of_quantile(0.1)))


REFERENCE = Setting(
    "fit.reference",
    "Compare with",
    "choice",
    lambda a: list(_lives(a))[-1],
    options=lambda a: {name: name for name in sorted(_lives(a))},
)


def _has_one_ratio(a: Analysis) -> bool:
    """Return whether one ratio holds for every B-life."""
    return a.fit.model.has_one_shape and not a.fit.schedule and not a.fit.model.law.whole_line


def _stands_out(a: Analysis, group: str, next_in_rank: str) -> bool:
    key = ("stands out", a.model_key, group, next_in_rank)
    return a.cached(key, "Comparing", lambda: naming.stands_out(a.fit, group, next_in_rank))


def _of_many(a: Analysis, factor: str, names: list[str], best: str, other: str) -> str:
    """Return the sentence on three groups or more, or nothing if the best of them may be named."""
    same = a.tests.get("same_life")
    if not same or len(names) == 2:
        return ""
    if not same.rejects:
        return f"The data cannot tell the {len(names)} groups apart ({p_value(same.pvalue)})."
    if best == names[0] and _stands_out(a, best, names[1]):
        return ""
    if other == names[-1] and _stands_out(a, other, names[-2]):
        return f"{factor} {other} is the shortest-lived ({p_value(same.pvalue)}), and no best group stands out."
    return f"The groups differ ({p_value(same.pvalue)}), but no single one stands out."


def _of_a_pair(a: Analysis, name: str, other: str, ratio: lt.Estimate) -> str:
    """Return the sentence on a ratio. It is two-sided, because the data chose which of the two comes first."""
    same = a.tests.get("same_life")
    what = "" if _has_one_ratio(a) else ", by B10"
    times = f"{words.write(ratio.value)} times as long"
    if not ratio.lower > 1 or (same and not same.rejects and _has_one_ratio(a)):
        lasts = f"{name} had no failure" if math.isinf(ratio.value) else f"{name} lasts {times} as {other}{what}"
        return f"The data cannot tell which lasts longer: {lasts} ({words.span(ratio)})."
    if math.isinf(ratio.value):
        least = words.write(ratio.lower, way=-1)
        level = percent(ratio.level, 6)
        return f"{name} has only a bound: it lasts at least {least} times as long as {other} ({level} {ratio.side})."
    return f"{name} lasts longer than {other}: {times}{what} ({words.span(ratio)})."


def answer(a: Analysis) -> Answer:
    """Return the comparison of the reference with the longest-lived other group."""
    lives = _lives(a)
    factor = words.capitalised(next(iter(conditions.levels(a).table)))
    names = list(lives)
    reference = REFERENCE(a)
    same = a.tests.get("same_life")
    best, other = sorted((next(name for name in names if name != reference), reference), key=names.index)
    help = "How many times as long one group lasts as the other."
    ratio = KeyNumber.asked(
        a, query(lives[best].life_ratio, lives[other], 0.1), f"Life ratio, {best} to {other}", help=help
    )
    sentence = _of_many(a, factor, names, best, other)
    numbers = [ratio if sentence else ratio.in_sentence(), *(life.b10(a, lives[name], name) for name in (best, other))]
    if lives[best].is_finite and lives[other].is_finite:
        help = "For one unit of each, picked at random. It leans on the distribution beyond the end of the test."
        label = f"Chance that {best} outlives {other}"
        numbers.append(KeyNumber.asked(a, query(lives[best].outlives, lives[other]), label, form=Form.SHARE, help=help))
    if same and not same.rejects and len(lives) > 2:  # the ratio of the extremes would contradict the sentence
        numbers = [life.b10(a, one, name) for name, one in list(lives.items())[:MOST_KEY_NUMBERS]]
        which = "These are the longest-lived groups." if len(lives) > MOST_KEY_NUMBERS else ""
        return Answer(sentence, numbers, concerns.of_the_fit(a), which)
    notes = [f"Test of the same life in all groups: {p_value(same.pvalue)}."] if same else []
    if not a.fit.model.has_one_shape:
        notes.append("With a shape for each, the curves cross, and the ratio differs for other B-lives.")
    if len(lives) > 2:
        notes.append(f"This pair was picked out of {len(lives)} groups, and its bounds do not allow for that.")
    sentence = sentence or _of_a_pair(a, f"{factor} {best}", other, ratio.estimate)
    return Answer(sentence, numbers, concerns.of_the_fit(a), " ".join(notes))


def comparison(a: Analysis) -> list[Block]:
    """Return every group beside the reference, and the tests."""
    lives = _lives(a)
    reference = REFERENCE(a)
    others = {name: x for name, x in lives.items() if name != reference and (x.is_finite or lives[reference].is_finite)}
    ratios = {name: a.ask(x.life_ratio, lives[reference], 0.1) for name, x in others.items()}
    finite = {name: x for name, x in others.items() if x.is_finite and lives[reference].is_finite}
    chances = {name: a.ask(x.outlives, lives[reference]) for name, x in finite.items()}
    blocks: list[Block] = [
        Controls([REFERENCE]),
        words.estimate_table(f"B10 over that of {reference}", ratios, "Group"),
        words.estimate_table(f"Chance of outliving {reference}", chances, "Group"),
    ]
    if not conditions.is_by_level(a):
        where = conditions.describe_use(a, with_groups=False)
        return [*blocks, Note(f"The lives are those {where}.")] if where else blocks
    blocks += [levels.tests_table(a), *levels.table(a, f"B10 life ({a.unit}) by group")]
    return (
        [*blocks, Note("The log-rank test needs the age of every failure.")] if a.study.data.has_intervals else blocks
    )


def panels(a: Analysis) -> list[Panel]:
    """Return the comparison, unless the answer is for one group."""
    return [Panel("comparison", "Comparison", comparison)] if len(_lives(a)) > 1 else []

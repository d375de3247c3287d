"""How long do these parts last, and how sure are we? For any model: its parts add what they have to say."""

from __future__ import annotations

import contextlib
from dataclasses import replace
from functools import partial

import numpy as np

import lifetest_core as lt
from lifetest_core.caveats import grave, warning
from lifetest_core.inference.predictions import LifeDistribution
from lifetest_core.laws.base import Domain, Parameter
from lifetest_core.text import listed, number, p_value, percent
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import ASSUMED_SHAPE, MISSION
from lifetest_ui.analysis.glossary import HELP
from lifetest_ui.analysis.queries import query
from lifetest_ui.analysis.settings import Setting
from lifetest_ui.answers import concerns, words
from lifetest_ui.answers.answer import MOST_KEY_NUMBERS, Answer, KeyNumber
from lifetest_ui.answers.words import Form

OTHER_SHARE = Setting("fit.b_life", "Another B-life (% failed)", default=5.0, low=1e-6, high=99.999)
_MOST_WITH_BOUNDS = 4
"""With more parameters, their bounds wait until the table of all numbers is opened."""
_MOST_IN_A_SENTENCE = 2


def b10(a: Analysis, life: LifeDistribution, whose: str = "") -> KeyNumber:
    """Return B10, of the one life or of one group's."""
    key_number = KeyNumber.asked(a, query(life.quantile, 0.1), "B10 life", a.unit, help=HELP["b10"])
    return replace(key_number, id=f"b10 {whose}", label=f"B10 life, {whose}") if whose else key_number


def mean(a: Analysis, life: LifeDistribution) -> KeyNumber:
    """Return the mean life."""
    return KeyNumber.asked(a, query(life.mean_life), "Mean life (MTTF)", a.unit, help=HELP["mean"])


def reliability(a: Analysis, life: LifeDistribution) -> KeyNumber:
    """Return the reliability at the mission time."""
    label = f"Reliability at {a.time(MISSION(a))}"
    return KeyNumber.asked(a, query(life.reliability, MISSION(a)), label, form=Form.SHARE, help=HELP["reliability"])


def parameter(a: Analysis, p: Parameter, *, with_bounds: bool = True) -> KeyNumber:
    """Return a parameter. The logarithm of a ratio is given as the ratio."""
    fit = a.fit
    unit = a.unit_of(p).replace("per ", "/")
    form = Form.SHARE if p.domain is Domain.SHARE else Form.NUMBER
    key_number = replace(KeyNumber.plain(p.name, a.parameter_label(p), fit.params[p.name], form), unit=unit)
    if p.name in fit.fixed:
        key_number = replace(key_number, remark="fixed")
    elif with_bounds:
        with contextlib.suppress(lt.NoEstimateError):  # it may be one that the data say nothing about
            key_number = KeyNumber.asked(a, query(fit.interval, p.name), key_number.label, unit, form)
    if p.as_ratio and not p.time_power:
        label = ", ".join(filter(None, [p.as_ratio, p.level]))
        key_number = replace(key_number, label=label, estimate=words.exponential(key_number.estimate), query=None)
    return replace(key_number, help=HELP.get("energy" if p.unit == "eV" else p.aliases[-1]))


def parameters(a: Analysis) -> list[KeyNumber]:
    """Return every parameter."""
    has_bounds = len(a.fit.free) <= _MOST_WITH_BOUNDS
    return [parameter(a, p, with_bounds=has_bounds) for p in a.fit.model.parameters]


def condition_ratios(a: Analysis) -> list[KeyNumber]:
    """Return how many times as fast each later condition of the schedule uses up life as the first."""
    fit = a.fit
    ratios = []
    for c in range(1, fit.schedule.n_conditions if fit.schedule and fit.model.has_speeds else 0):
        label = f"{'Rate' if fit.law == 'exponential' else 'Wear'} ratio, {a.condition(c)} to {a.condition(0)}"
        with contextlib.suppress(lt.LifeTestError):  # both rates are 0, or each group or mode has its own
            ratios.append(KeyNumber.asked(a, query(fit.rate_ratio, c + 1), label, help=HELP["ratio"]))
    return ratios


def without_failures(a: Analysis) -> Answer:
    """Return the bounds that a test with no failure gives."""
    shape = ASSUMED_SHAPE(a)
    mission = MISSION(a)
    bound = partial(lt.zero_failure_bound, a.study.data, level=a.study.level, shape=shape)
    assumed = "the failure rate is constant" if shape == 1 else f"life is Weibull with shape {number(shape)}"
    kind = f"{percent(a.study.level, 6)} exact lower bound"
    numbers = [KeyNumber("b10", "B10 life", bound(share=0.1), a.unit, remark=kind, is_in_sentence=True)]
    for share in sorted({1.0, OTHER_SHARE(a)} - {10.0}):
        numbers.append(KeyNumber(f"b{share:g}", f"B{share:g} life", bound(share=share / 100), a.unit, remark=kind))
    numbers.append(KeyNumber("mean_life", "Mean life", bound(), a.unit, remark=kind))
    label = f"Reliability at {a.time(mission)}"
    numbers.append(KeyNumber("reliability", label, bound(age=mission), form=Form.SHARE, remark=kind))
    least = words.amount(numbers[0].estimate.lower, a.unit, way=-1)
    return Answer(
        f"With no failures there is no estimate. If {assumed}, B10 is at least {least} ({kind}).",
        numbers,
        concerns.of_the_data(a),
        "The bounds rest wholly on the assumed shape, which these data cannot check.",
        title=f"With no failure, and assuming a Weibull shape of {number(shape)}, B10 is at least {least}",
    )


def sentence(a: Analysis, life: LifeDistribution) -> str:
    """Return B10 with its bounds, in lower case."""
    b_life = b10(a, life)
    if not life.is_finite:
        return f"these data give no estimate of B10, only a bound ({words.span(b_life.estimate, a.unit)})."
    if np.isfinite(b_life.estimate.value):
        return f"10% of units fail by {b_life.with_bounds}."
    if life.model.law.never_failing or life.schedule:
        bound = f" (B10, {words.span(b_life.estimate, a.unit)})" if np.isfinite(b_life.estimate.lower) else ""
        return f"fewer than 10% of units ever fail{bound}."
    return "B10 is too large to show. These conditions lie far outside the test: check them."


def title(a: Analysis, life: LifeDistribution, where: str) -> str:
    """Return B10 for a slide's title, beside which its bounds stand. It is empty if there is no estimate."""
    b_life = b10(a, life)
    is_plain = life.is_finite and np.isfinite(b_life.estimate.value)
    return placed(where, f"10% of units fail by {b_life.value}") if is_plain else ""


def placed(where: str, text: str) -> str:
    """Return a sentence that begins with the conditions that it is for."""
    return words.capitalised(f"{where}, {text}" if where else text)


def _side_by_side(a: Analysis, lives: dict[str, LifeDistribution]) -> Answer:
    """Return each group's B10 in the same use."""
    where = conditions.describe_use(a, with_groups=False)
    each = [b10(a, life, name) for name, life in lives.items()]
    if len(lives) > _MOST_IN_A_SENTENCE or not all(np.isfinite(x.estimate.value) for x in each):
        by_value = sorted((x for x in each if not np.isnan(x.estimate.value)), key=lambda x: x.estimate.value)
        text = f"each of the {len(lives)} groups has its own B10"
        if by_value and np.isfinite(by_value[-1].estimate.value):
            text += f", with estimates from {by_value[0].value} to {by_value[-1].value}"
        return Answer(placed(where, f"{text}."), each, parameters=[*each[MOST_KEY_NUMBERS:], *parameters(a)])
    (first, one), (second, other) = lives.items()
    label = f"Life ratio, {second} to {first}"
    ratio = KeyNumber.asked(a, query(other.life_ratio, one, 0.1), label, help="The one's B10 over the other's.")
    by_group = listed(f"{x.with_bounds} for {name}" for name, x in zip(lives, each, strict=True))
    briefly = listed(f"{x.value} for {name}" for name, x in zip(lives, each, strict=True))
    numbers = [*(x.in_sentence() for x in each), ratio]
    return Answer(placed(where, f"B10 is {by_group}."), numbers, title=placed(where, f"B10 is {briefly}"))


def _of_one_life(a: Analysis, life: LifeDistribution, where: str) -> Answer:
    numbers = [b10(a, life).in_sentence(), mean(a, life), reliability(a, life), *condition_ratios(a)[:1]]
    return Answer(placed(where, sentence(a, life)), numbers, title=title(a, life, where))


def _on_the_schedule(a: Analysis) -> str:
    fit = a.fit
    if not fit.schedule:
        return ""
    start = f"{'Lives are for a unit that' if fit.model.entry else 'Every unit'} starts in {a.condition(0)}."
    try:
        test = a.cached(("conditions", a.model_key), "Comparing the conditions", fit.conditions_test)
    except lt.LifeTestError:
        return start
    verdict = "The conditions differ" if test.rejects else "No difference between the conditions is shown"
    return f"{start} {verdict} (likelihood ratio {number(test.statistic)} on {test.df} d.f., {p_value(test.pvalue)})."


def beyond_the_test(a: Analysis, life: LifeDistribution, oldest: float) -> str:
    """Return the remark that names the answers past the oldest unit."""
    ages = {
        "B10": life.value_of_quantile(0.1),
        "the mean life": life.mean_life(method="none").value,
        "the mission time": MISSION(a),
    }
    past = listed(name for name, age in ages.items() if oldest < age < np.inf)
    return (
        f"Beyond the oldest unit ({a.time(oldest)}), and so resting on the distribution alone: {past}." if past else ""
    )


def answer(a: Analysis) -> Answer:
    """Return life in use, or each group's, with what each part of the model adds."""
    lives = conditions.lives(a)
    life, where = conditions.one_life(a)
    own = _side_by_side(a, lives) if len(lives) > 1 else _of_one_life(a, life, where)
    added = [more for part in a.parts if (more := part.adds(a, life))]
    caveats = [*concerns.use_not_given(a), *concerns.of_the_fit(a), *(x for more in added for x in more.caveats)]
    caveats += concerns.of_each_in_use(a, lives)
    if len(lives) == 1 and not conditions.is_by_level(a) and (names := conditions.groups_left_open(a)):
        text = f"{listed(names)} has too many groups to stand side by side, so this is the life of the first alone."
        caveats.append(warning("one_group_of_many", text))
    if np.isinf(life.value_of_quantile(0.1)) and life.is_finite and not life.model.law.never_failing:
        caveats.append(grave("overflow", "B10 is beyond any number that can be shown."))
    notes = [_on_the_schedule(a), *(more.note for more in added)]
    if not conditions.has_stress(a):  # an accelerated test is meant to answer beyond its ages
        notes.append(beyond_the_test(a, life, a.study.data.oldest))
    return Answer(
        " ".join(filter(None, [own.sentence, *(more.sentence for more in added)])),
        [*own.numbers, *(x for more in added for x in more.numbers)],
        caveats,
        " ".join(filter(None, notes)),
        title=own.title,
        parameters=own.parameters,
    )

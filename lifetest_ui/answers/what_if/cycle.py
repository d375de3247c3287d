"""What happens to life if we change T1 and T2?"""

from __future__ import annotations

import contextlib

import lifetest_core as lt
from lifetest_core.caveats import warning
from lifetest_core.text import percent
from lifetest_ui.analysis import common, conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import Control, Slider, tidy
from lifetest_ui.answers import concerns, words
from lifetest_ui.answers.answer import Answer, KeyNumber, Panel
from lifetest_ui.answers.fit import cycles, life
from lifetest_ui.answers.what_if import basis, change, cycle_map, cycle_panels, target
from lifetest_ui.answers.what_if.basis import Basis, base_cycle, base_name, cycle, life_under
from lifetest_ui.answers.what_if.question import WhatIf


def _duty_words(a: Analysis) -> str:
    """Return each part's share of the damage, and the constant stress that does the same harm."""
    tried = cycle(a)
    stresses = basis.part_stresses(a)
    relation = conditions.relation(a)
    text = ""
    with contextlib.suppress(lt.LifeTestError):  # each mode wears in its own way, or life does not fall with stress
        shares = lt.planning.damage_shares(a.fit, tried, stresses)
        text = f"T1 does {percent(shares[0])} of the damage, and T2 {percent(shares[1])}."
        for name in [name for name in relation.numeric if stresses[0][name] != stresses[1][name]][:1]:
            same = float(f"{lt.planning.equivalent_stress(a.fit, name, tried, stresses):.4g}")
            text += f" A constant {relation.describe({**stresses[0], name: same})} does the same harm."
    return text if a.fit.is_reached else ""


def _in_other_measures(a: Analysis, mean: lt.Estimate) -> list[KeyNumber]:
    """Return the mean life in cycles, and after a test at several cycles in running time too."""
    tried = cycle(a)
    if basis.of(a) is not Basis.SEVERAL:
        return [KeyNumber("mean_cycles", "Mean life in cycles", words.scaled(mean, 1 / tried.period))]
    return [
        KeyNumber("mean_running", "Mean running time", words.scaled(mean, tried.duties[0]), a.unit),
        KeyNumber("mean_switchings", "Mean switchings", words.scaled(mean, bool(min(tried.lengths)) / tried.period)),
    ]


def _caveats(a: Analysis) -> list[lt.Caveat]:
    caveats = [warning("assumed_cost", basis.assumption(a))] if basis.switch_cost(a) else []
    if basis.is_typed(a):
        return caveats
    if basis.of(a) is Basis.SEVERAL:
        added = cycles.adds(a)
        caveats += [*concerns.use_not_given(a), *(added.caveats if added else ())]
    if basis.of(a) is Basis.DUTY or (basis.of(a) is Basis.SEVERAL and conditions.has_stress(a)):
        caveats += map(concerns.as_a_note, concerns.in_use(a, life_under(a, cycle(a))))
    return [*concerns.of_the_fit(a), *caveats]


def _note(a: Analysis) -> str:
    notes = [] if basis.switch_cost(a) else [basis.assumption(a)]
    if basis.of(a) is Basis.DUTY:
        notes.insert(0, _duty_words(a))
    elif basis.of(a) is Basis.SEVERAL and cycles.adds(a):
        notes.insert(0, cycles.advice(a))
    if basis.is_typed(a) or not conditions.has_stress(a):  # an accelerated test is meant to answer beyond its ages
        notes.append(life.beyond_the_test(a, life_under(a, cycle(a)), basis.oldest(a)))
    notes.append(f"Changes are from the {base_name(a)} {base_cycle(a).describe(a.unit)}, for a unit that starts in T1.")
    return " ".join(filter(None, notes))


def _with_the_cycle(a: Analysis) -> str:
    parts = [f"T{c + 1} = {a.time(length)}" for c, length in enumerate(cycle(a).lengths)]
    if basis.of(a) is Basis.DUTY:
        parts = [f"{part} at {basis.part_name(a, c)}" for c, part in enumerate(parts)]
    return f"with {' and '.join(parts)}"


def _where(a: Analysis) -> str:
    has_groups = len(conditions.every_group(a)) > 1
    return ", ".join(filter(None, [basis.whose(a, with_groups=not has_groups), _with_the_cycle(a)]))


def answer(a: Analysis) -> Answer:
    """Return life under the cycle being tried, and the change from the base, with its own bounds."""
    tried = cycle(a)
    before = base_cycle(a)
    is_duty = basis.of(a) is Basis.DUTY
    new = life_under(a, tried)
    old = life_under(a, before)
    mean = life.mean(a, new)
    numbers = [mean.in_sentence(), life.b10(a, new), life.reliability(a, new)]
    sentence = life.placed(basis.whose(a), f"{_with_the_cycle(a)}, the mean life is {mean.with_bounds}")
    title = life.placed(basis.whose(a), f"{_with_the_cycle(a)}, the mean life is {mean.value}")
    if tried == before:
        sentence += f". This is the {base_name(a)} cycle: move T1 or T2 to try another."
    elif is_duty and basis.part_name(a, 0) == basis.part_name(a, 1):
        sentence += ". Both parts have the same stress, so the cycle makes no difference."
    elif ratio := change.in_life(a, new, old, None):
        sentence += f": {words.change_words(ratio.estimate, f'under the {base_name(a)} cycle')}."
        numbers.append(ratio.in_sentence())
    else:
        sentence += "."
    if tried != before:
        numbers.append(change.in_reliability(a, new, old))
    return Answer(sentence, [*numbers, *_in_other_measures(a, mean.estimate)], _caveats(a), _note(a), title=title)


def _controls(a: Analysis) -> list[Control]:
    base = base_cycle(a)
    top = tidy(2 * base.period)
    controls: list[Control] = [Slider(setting, top) for setting in basis.parts(a)]
    if base.n_conditions == 2 and basis.STYLE(a) == "duty":
        controls = [Slider(basis.PERIOD, 2 * top), Slider(basis.DUTY, 100.0)]
    if basis.of(a) is Basis.DUTY:
        controls += zip(basis.part_settings(a, 1).values(), basis.part_settings(a, 2).values(), strict=True)
    return [*controls, *common.typed_controls(a, base)] if basis.is_typed(a) else controls


def _options(a: Analysis) -> list[Control]:
    options: list[Control] = [basis.STYLE] if base_cycle(a).n_conditions == 2 else []
    if basis.of(a) in (Basis.TYPED, Basis.DUTY):
        options.append(basis.BASE)
    if basis.of(a) is Basis.SEVERAL:
        options.append(basis.AGAINST)
    return [*options, *basis.whose_settings(a)]


def _panels(a: Analysis) -> list[Panel]:
    offered = [
        Panel("map", "Map", cycle_map.over_cycles, section="what_if"),
        Panel("reliability", "Reliability", cycle_panels.reliability, tab="Reliability", section="what_if"),
        Panel("target", "Meet a target", cycle_map.limit, section="what_if" if target.of(a) else ""),
        Panel("details", "Details", cycle_panels.details, tab="Details"),
    ]
    if basis.of(a) in (Basis.TYPED, Basis.TESTED):
        offered.append(
            Panel("switching", "If switching harms", cycle_panels.switching, tab="Details", section="what_if")
        )
    pinned = Panel(
        "scenarios", "Pinned scenarios", cycle_panels.scenarios, section="what_if" if a.study.scenarios else ""
    )
    return [*offered, pinned]


WHAT_IF = WhatIf(
    id="cycle",
    label="The cycle, T1 and T2",
    applies=lambda a: basis.of(a) is not Basis.TESTED or isinstance(a.study.model_schedule, lt.Cycle),
    controls=_controls,
    options=_options,
    life=lambda a: life_under(a, cycle(a)),
    where=_where,
    answer=answer,
    panels=_panels,
    is_tried=lambda a: cycle(a) != base_cycle(a) or any(key.startswith("what_if.part") for key in a.study.settings),
)

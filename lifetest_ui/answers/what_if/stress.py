"""What happens to life at another stress, and how high may the stress go?"""

from __future__ import annotations

from typing import Any

import numpy as np

from lifetest_core.text import number, percent
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import TINY, Setting, tidy
from lifetest_ui.answers import concerns, words
from lifetest_ui.answers.blocks import Answer, Block, Controls
from lifetest_ui.answers.fit import one
from lifetest_ui.answers.fit import stress as fitted
from lifetest_ui.answers.fit.stress import ALONG
from lifetest_ui.answers.what_if import change

TARGET = Setting(
    "what_if.target.b10",
    "Target B10 ({unit})",
    default=lambda a: tidy(a.fit.at(conditions.use(a)).value_of_quantile(0.1) / 2, 1),
    low=TINY,
)


def settings(a: Analysis) -> dict[str, Setting]:
    """Return the setting of each stress being tried. It starts at the stress in use."""
    use, terms = conditions.use(a), conditions.relation(a).terms
    return {name: conditions.stress_setting(a, term, "what_if.stress", "{}", use[name]) for name, term in terms.items()}


def reach(a: Analysis, name: str) -> tuple[float, float]:
    """Return the ends of a stress's slider: from somewhat under use to the harshest test."""
    tested, use = conditions.relation(a).tested[name], conditions.use(a)[name]
    low, high = min(tested.min(), use), max(tested.max(), use)
    return max(low - ((high - low) or abs(low) or 1.0) / 2, settings(a)[name].low), float(high)


def tried(a: Analysis) -> dict[str, Any]:
    """Return the stresses being tried."""
    return conditions.values_of(a, settings(a))


def answer(a: Analysis) -> Answer:
    """Return life at the stresses being tried, and the change from use."""
    stresses, use, describe = tried(a), conditions.use(a), conditions.relation(a).describe
    new, old = a.fit.at(stresses), a.fit.at(use)
    sentence, metrics, b10 = fitted.life_at(a, stresses), one.life_metrics(a, new), a.ask(new, "quantile", 0.1)
    if stresses == use:
        sentence += " Move the stress to try another."
    elif ratio := change.in_life(a, new, old, 0.1):
        sentence = (
            f"At {describe(stresses)}, 10% of units fail by {words.with_bounds(b10, a.unit)}. "
            f"Life is {words.change_words(ratio, f'at {describe(use)}')}."
        )
        metrics += [words.change_metric("Change in life", ratio), change.in_reliability(a, new, old)]
    return Answer(
        sentence, metrics, concerns.warnings(a, b10), f"{a.model_words(a.fit)}. {conditions.distance(a, stresses)}"
    )


def life_and_stress(a: Analysis) -> list[Block]:
    """Return the life–stress plot through the stresses being tried."""
    name, stresses, use = ALONG(a), tried(a), conditions.use(a)
    marks = {"In use": use[name]} | ({} if stresses[name] == use[name] else {"What-if": stresses[name]})
    return [*[Controls([ALONG])] * (len(fitted.numeric_stresses(a)) > 1), fitted.life_against(a, name, stresses, marks)]


def reliability(a: Analysis) -> list[Block]:
    """Return the reliability in use, and at the stresses being tried."""
    use = conditions.use(a)
    return [fitted.reliability_at(a, {"In use": use} | ({} if tried(a) == use else {"What-if": tried(a)}))]


def target(a: Analysis) -> list[Block]:
    """Return the highest stress that meets a target, and the safe one."""
    name, life, level, relation = ALONG(a), TARGET(a), percent(a.study.level, 6), conditions.relation(a)
    others, term = {key: x for key, x in tried(a).items() if key != name}, relation.terms[name]
    found = a.cached(
        ("highest stress", a.model_key, name, life, repr(others), repr(a.bounds)),
        "Searching",
        lambda: a.fit.highest_stress(name, life, at=others, **{**a.bounds, "side": "lower"}),
    )
    marks = {
        text: x
        for text, x in (("Safe", found.lower), ("Highest", found.value))
        if np.isfinite(x) and x > settings(a)[name].low
    }
    highest, safe = (
        f"{number(marks[key])} {term.unit}".strip() if key in marks else "none" for key in ("Highest", "Safe")
    )
    held = "".join(f" at {relation.terms[key].describe(x)}" for key, x in others.items())
    sentence = f"For a B10 of {a.time(life)}{held}, {name} may be " + (
        f"up to {highest} by the estimate" if "Highest" in marks else "no value that the model covers"
    )
    sentence += (
        f", and up to {safe} with {level} confidence."
        if "Safe" in marks
        else f". No value is safe with {level} confidence."
    )
    where = conditions.distance(a, {**others, name: float(f"{marks['Safe']:.4g}")}) if "Safe" in marks else ""
    return [
        Controls([TARGET, *[ALONG] * (len(fitted.numeric_stresses(a)) > 1)]),
        Answer(
            sentence,
            warnings=found.doubts,
            note=f"At the safe stress, the one-sided lower bound on B10 meets the target. {where}",
        ),
        fitted.life_against(a, name, tried(a), marks or {"What-if": tried(a)[name]}, life),
    ]

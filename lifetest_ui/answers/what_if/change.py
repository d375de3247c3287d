"""A life beside the one that it would replace. Every kind of what-if shows them alike."""

from __future__ import annotations

import math

from lifetest_core.inference.predictions import LifeDistribution
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import MISSION
from lifetest_ui.analysis.glossary import HELP
from lifetest_ui.analysis.queries import query
from lifetest_ui.answers import words
from lifetest_ui.answers.answer import Answer, KeyNumber
from lifetest_ui.answers.fit import life
from lifetest_ui.answers.words import Form


def in_life(a: Analysis, new: LifeDistribution, old: LifeDistribution, share: float | None) -> KeyNumber | None:
    """Return the ratio of two B-lives or mean lives, or None where one of them is not finite."""
    values = [x.mean_life(method="none").value if share is None else x.value_of_quantile(share) for x in (new, old)]
    if not all(0 < value < math.inf for value in values):
        return None
    label = "Change in mean life" if share is None else "Change in B10"
    return KeyNumber.asked(a, query(new.life_ratio, old, share), label, form=Form.CHANGE, help=HELP["change"])


def in_reliability(a: Analysis, new: LifeDistribution, old: LifeDistribution) -> KeyNumber:
    """Return the change in the reliability at the mission time."""
    asked = query(new.reliability_change, old, MISSION(a))
    return KeyNumber.asked(a, asked, "Change in reliability", "points", Form.POINTS, HELP["change"])


def in_b10(
    a: Analysis, new: LifeDistribution, old: LifeDistribution | None, where: str, than: str, *, with_mean: bool = True
) -> Answer:
    """Return the new B10 and its change from the `old` life, if there is a change."""
    numbers = [life.b10(a, new).in_sentence(), *([life.mean(a, new)] if with_mean else []), life.reliability(a, new)]
    sentence = life.placed(where, life.sentence(a, new))
    if old is not None and (ratio := in_life(a, new, old, 0.1)):
        sentence += f" That is {words.change_words(ratio.estimate, than)}."
        numbers += [ratio.in_sentence(), in_reliability(a, new, old)]
    return Answer(sentence, numbers, title=life.title(a, new, where))

"""A life beside the one that it would replace, as key numbers. Every kind of what-if shows them alike."""

from __future__ import annotations

import math

import lifetest_core as lt
from lifetest_core.inference.predictions import Answers
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import MISSION
from lifetest_ui.answers import words
from lifetest_ui.answers.blocks import Metric


def in_life(a: Analysis, new: Answers, old: Answers, share: float | None) -> lt.Estimate | None:
    """Return the ratio of two B-lives or mean lives, or None where one of them is not finite."""
    question = ("mean_life",) if share is None else ("quantile", share)
    if not all(0 < a.value(source, *question) < math.inf for source in (new, old)):
        return None
    return a.ask(new, "life_ratio", old, share)


def in_reliability(a: Analysis, new: Answers, old: Answers) -> Metric:
    """Return the change in the reliability at the mission time."""
    found = a.ask(new, "reliability_change", old, MISSION(a))
    return words.change_metric("Change in reliability", found, words.points, "points")


def beyond(a: Analysis, source: Answers, oldest: float) -> list[str]:
    """Return the warning that names the answers past the oldest unit."""
    ages = {
        "the mean life": a.value(source, "mean_life"),
        "B10": a.value(source, "quantile", 0.1),
        "the mission time": MISSION(a),
    }
    past = ", ".join(name for name, age in ages.items() if age > oldest)
    return [
        f"Beyond the ages tested (up to {a.time(oldest)}), and so resting on the distribution alone: {past}."
    ] * bool(past)

"""What every answer from the fit takes for granted, for a report and for the notes of a slide."""

from __future__ import annotations

from lifetest_core.laws import LAWS
from lifetest_core.text import percent
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import ASSUMED_SHAPE


def of_lives(a: Analysis) -> list[str]:
    """Return what a fit of lives assumes."""
    study = a.study
    law = f"the {LAWS[study.law].label} distribution"
    if not study.data.n_failures:
        law = f"a Weibull distribution with the assumed shape {ASSUMED_SHAPE(a):g}"
    sentences = [
        "The units fail independently, and none left the test because it was about to fail.",
        f"Life follows {law}, also beyond the oldest unit ({a.time(study.data.oldest)}).",
        *([part.assumption for part in a.parts if part.assumption] if study.by else ["The units are alike."]),
    ]
    if study.model_schedule:
        sentences.append(f"Lives are for a unit that starts in {a.condition(0)}.")
    return sentences


def assumptions(a: Analysis) -> list[str]:
    """Return each assumption as a sentence."""
    study = a.study
    scheme = f" The censoring scheme is {study.data.scheme}." if a.kind.has_a_row_each else ""
    sentences = [f"The data are {a.data_words}{scheme}", *a.kind.assumptions(a)]
    if need := study.requirement:
        sentences.append(
            f"The requirement is {need.describe(a.unit)}. The verdict, and the lives beside it, have one-sided "
            f"{percent(need.level, 6)} bounds, from a test whose length did not depend on whether it was passing."
        )
    sides = "two-sided" if study.side == "two-sided" else "one-sided, but for comparisons and parameters"
    bounds = "Other bounds" if need else "Bounds"
    return [*sentences, f"{bounds} are {percent(study.level, 6)} {sides}, and bands hold at each age by itself."]

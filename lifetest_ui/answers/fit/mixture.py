"""Is there a weak subpopulation, and how large is it?"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

import lifetest_core as lt
from lifetest_core.laws import LAWS
from lifetest_core.laws.mixed import parts_of
from lifetest_core.text import p_value
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.answers import concerns, words
from lifetest_ui.answers.blocks import Answer
from lifetest_ui.answers.fit import one

_NEARLY_ALL = 0.999


def median_lives(a: Analysis) -> list[float]:
    """Return the median life of each population that fails, the weaker first."""
    law = LAWS[a.study.law]
    return [float(law.age_at(own, np.log(np.array(2.0)))) for _, own in parts_of(law, a.fit.values)]


def answer(a: Analysis) -> Answer:
    """Return the weak share and its life, with the test against one population."""
    fit, test = a.fit, a.tests.get("one_population")
    share = (
        lt.Estimate(fit.values[0], np.nan, np.nan, a.study.level, a.study.side, "none")
        if "share" in fit.fixed
        else a.ask(fit, "interval", "share")
    )
    medians = [a.time(median) for median in median_lives(a)]
    lives, parameters = one.life_metrics(a, fit), [one.parameter_metric(a, p) for p in fit.model.parameters[:3]]
    weak = words.with_bounds(share, share=True)
    warnings = concerns.warnings(a, a.ask(fit, "quantile", 0.1), but=["never_failing"])
    if len(medians) == 1:
        sentence, metrics = (
            f"{weak} of the units are defective, and half of those fail by {medians[0]}. The rest are taken never "
            "to fail.",
            [*parameters, lives[2]],
        )
        metrics += lives[:1] if np.isfinite(a.ask(fit, "quantile", 0.1).value) else []
        warnings += ["The test was too short to tell few defectives from slow ones."] * (
            share.side != "lower" and not share.upper < _NEARLY_ALL and share.method != "none"
        )
    else:
        sentence, metrics = (
            f"{weak} of the units form a weaker population, with a median life of {medians[0]} against {medians[1]}.",
            [*parameters, *lives],
        )
    note = f"{a.model_words(fit)}. "
    if test:
        note += (
            f"Against one population: {p_value(test.pvalue)}, from {test.detail}. A small value can also mean a "
            "wrong distribution, or competing modes."
        )
    else:
        warnings.append("The test against one population cannot be simulated here, so the split may be chance.")
    return Answer(sentence, metrics, warnings, note)


def as_one_with_reason(a: Analysis, error: lt.NoEstimateError) -> Answer:
    """Return the answer of one population, with the reason that there is no mixture."""
    found, reason = one.answer(a.as_one), str(error).removesuffix(" Fit one population.")
    return replace(found, warnings=[f"{reason} This is the fit of one population.", *found.warnings])

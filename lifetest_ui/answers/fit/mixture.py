"""Is there a weak population, and how large is it?"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

import lifetest_core as lt
from lifetest_core.caveats import warning
from lifetest_core.inference.predictions import LifeDistribution
from lifetest_core.laws import LAWS
from lifetest_core.laws.mixed import parts_of
from lifetest_core.text import p_value
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.answers import concerns, words
from lifetest_ui.answers.answer import Answer, KeyNumber
from lifetest_ui.answers.fit import life

_NEARLY_ALL = 0.999


def median_lives(a: Analysis) -> list[float]:
    """Return the median life of each population that fails, the weaker first."""
    law = LAWS[a.study.law]
    return [float(law.age_at(own, np.log(np.array(2.0)))) for _, own in parts_of(law, a.fit.values)]


def _share(a: Analysis) -> KeyNumber:
    return life.parameter(a, a.fit.model.parameters[0])


def adds(a: Analysis, _: LifeDistribution | None = None) -> Answer:
    """Return the share, and the test against one population."""
    share = _share(a)
    test = a.tests.get("one_population")
    caveats = []
    if a.fit.has_defective_share and share.estimate.value < 1 and not share.estimate.upper < _NEARLY_ALL:
        caveats.append(warning("share_open", "The test was too short to tell few defectives from slow ones."))
    if not test:
        text = "The test against one population cannot be simulated here, so the split may be chance."
        return Answer("", [share], [*caveats, warning("split_untested", text)])
    note = f"Against one population: {p_value(test.pvalue)}{test.detail and f', from {test.detail}'}. "
    return Answer("", [share], caveats, note + "A small value can also mean a wrong distribution, or competing modes.")


def answer(a: Analysis) -> Answer:
    """Return the weak share and its life."""
    fit = a.fit
    added = adds(a)
    share = _share(a)
    weaker, *stronger = (words.amount(median, a.unit) for median in median_lives(a))
    if stronger:
        claim = f"form a weaker population, with a median life of {weaker} against {stronger[0]}"
    elif share.estimate.value == 1:
        claim = f"can fail, and half of them do by {weaker}"
    else:
        claim = f"are defective, and half of those fail by {weaker}. The rest are taken never to fail"
    lives = [x for x in (life.b10(a, fit), life.mean(a, fit)) if np.isfinite(x.estimate.value)]
    reply = Answer(
        f"{share.with_bounds} of the units {claim}.",
        [share.in_sentence(), *lives, life.reliability(a, fit)],
        [*concerns.of_the_fit(a, but=["never_failing"]), *added.caveats],
        added.note,
        title=f"{share.value} of the units {'form a weaker population' if stronger else 'can fail'}, half by {weaker}",
    )
    return replace(reply, parameters=life.parameters(a)[1:])


def gives_way(a: Analysis) -> lt.Caveat | None:
    """Return the reason that hidden populations were asked for and not found."""
    try:
        _ = a.fit
    except lt.NoEstimateError as error:
        return warning(error.code, f"This is the fit of one population. {error}") if a.only_part else None
    return None

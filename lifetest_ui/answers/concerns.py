"""What must stand beside any answer from the fit, on every page."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

from lifetest_core import Caveat
from lifetest_core.caveats import grave, note
from lifetest_core.data.histories import NOUNS
from lifetest_core.inference.caveats import of_fits, pooling
from lifetest_core.inference.checks.goodness_of_fit import FitCheck
from lifetest_core.inference.predictions import LifeDistribution
from lifetest_core.study.matching import counted_twice
from lifetest_core.study.saved import READS_OTHERWISE
from lifetest_core.text import listed
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.answers.answer import Answer
from lifetest_ui.answers.each_group import whose_caveats

RELABELLED = "data.relabelled"
"""The setting that holds the warning that a command's time unit contradicts that of its table."""
_OF_THE_READING = {READS_OTHERWISE: "reads_otherwise", RELABELLED: "relabelled"}
_ONE_MODE = grave("one_mode", "The other failure modes count as suspensions, so whole units last less long than this.")
_ONE_KIND = grave("one_mode", "Only some kinds of repair are counted, so whole systems need repairs more often.")


def fit_check(a: Analysis) -> FitCheck:
    """Return the test of whether the distribution fits."""
    fit = a.fit
    return a.cached(("check", a.model_key), "Checking the fit", lambda: fit.check)


def of_the_data(a: Analysis) -> list[Caveat]:
    """Return the caveats that units are counted twice, and that the model pools over factors."""
    twice = (
        a.cached("serials", "Reading", lambda: counted_twice(a.study.data)) if len(a.study.record.tables) > 1 else []
    )
    return [*(grave("counted_twice", text) for text in twice), *pooling.caveats(a.study.data, a.pooled)]


def of_the_model(a: Analysis) -> list[Caveat]:
    """Return those, and a caveat for each check that the model fails."""
    return [*of_the_data(a), *of_fits.of_the_checks(a.fit.model, fit_check(a), a.tests)]


def of_the_fit(a: Analysis, *, but: Collection[str] = ()) -> list[Caveat]:
    """Return those, and the caveats of the estimates and of the chosen method, `but` for some codes."""
    caveats = [*of_the_model(a), *of_fits.of_the_method(a.fit, a.study.method), *of_fits.of_the_estimates(a.fit)]
    return [caveat for caveat in caveats if caveat.code not in but]


def in_use(a: Analysis, life: LifeDistribution) -> list[Caveat]:
    """Return the caveats of a life that comes from the fit."""
    fit = a.fit
    return a.cached(("in use", a.key_of(life)), "Checking the use", lambda: fit.caveats_of(life))


def of_each_in_use(a: Analysis, lives: Mapping[str, LifeDistribution]) -> list[Caveat]:
    """Return the caveats of some groups' lives. One that does not hold for all says whose it is."""
    return whose_caveats({name: in_use(a, life) for name, life in lives.items()})


def stresses_not_given(stresses: Collection[str]) -> list[Caveat]:
    """Return the caveat that these stresses in use have not been given, or none if there are no such."""
    if not stresses:
        return []
    return [grave("use_not_given", f"This is not life in use: {listed(stresses)} in use has not been given.")]


def use_not_given(a: Analysis) -> list[Caveat]:
    """Return that caveat for a fit of lives, in which such a stress stands at the mildest tested."""
    return stresses_not_given(conditions.stresses_left_open(a))


def as_a_note(caveat: Caveat) -> Caveat:
    """Return a caveat for the small print, where it comes and goes with a slider and must not move the chart."""
    return note(caveat.code, caveat.text)


def of_the_reading(a: Analysis) -> list[Caveat]:
    """Return the doubts that the study holds about how its table was read."""
    settings = a.study.settings
    return [grave(code, str(settings[key])) for key, code in _OF_THE_READING.items() if settings.get(key)]


def _only_some(a: Analysis) -> Caveat:
    return _ONE_MODE if a.kind.has_a_row_each else _ONE_KIND


def _only_modes(a: Analysis) -> list[str]:
    record = a.study.record
    return [mode for name, levels in record.filter.items() if name in record.rows.mode_factors for mode in levels]


def of_the_study(a: Analysis) -> list[Caveat]:
    """Return what stands in the way of a verdict, and is known only from the tables and the steps."""
    return [*of_the_reading(a), *of_the_data(a), *([_only_some(a)] if _only_modes(a) else [])]


def qualified(a: Analysis, answer: Answer) -> Answer:
    """Return the answer with anything that changes the meaning of its numbers at the head of its sentence."""
    if modes := _only_modes(a):
        lead = f"Counting only {NOUNS[a.study.data.kind][1]}s by {listed(modes, 'or')}"
        answer = replace(answer, caveats=[_only_some(a), *answer.caveats])
    elif any(caveat.code == "pooled_modes" for caveat in answer.caveats):
        lead = "Ignoring the failure modes"
    else:
        return answer
    return replace(answer, sentence=f"{lead}: {answer.sentence}", title=answer.title and f"{lead}: {answer.title}")

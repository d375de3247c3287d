"""An answer as JSON values, for a program."""

from __future__ import annotations

import math
from dataclasses import asdict
from typing import Any

import lifetest_core as lt
from lifetest_core.data.levels import MOST_LEVELS
from lifetest_core.models.lives.first_of import FirstOf
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import MISSION
from lifetest_ui.analysis.required import judging
from lifetest_ui.answers.answer import Answer
from lifetest_ui.answers.fit import life
from lifetest_ui.answers.judgement import Judged, Judgement
from lifetest_ui.outputs import remedies


def plain(value: Any) -> Any:
    """Return a value as JSON has it, in which a number that is infinite or unknown is null."""
    if isinstance(value, lt.Estimate):
        return plain(asdict(value))
    if isinstance(value, list):
        return [plain(item) for item in value]
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _of_a_life(a: Analysis) -> dict[str, Any]:
    """Return the three lives under the chosen conditions, and each failure mode's share there."""
    source = conditions.one_life(a)[0]
    entries: dict[str, Any] = {
        x.id: x.estimate for x in (ask(a, source) for ask in (life.b10, life.mean, life.reliability))
    }
    if isinstance(source.model, FirstOf) and source.is_finite:
        entries["modes"] = source.mode_shares().to_dict("index")
    return entries


def _of_the_fit(a: Analysis) -> dict[str, Any]:
    fit = a.fit
    tested = fit.model.levels
    entries: dict[str, Any] = {"params": dict(fit.params), "stderr": dict(fit.stderr), "loglik": fit.loglik}
    if all(setting.is_given(a) for setting in conditions.settings(a)):
        entries |= _of_a_life(a)
    else:
        entries |= dict.fromkeys(("b10", "mean_life", "reliability"))
        if not conditions.stresses_left_open(a) and (groups := conditions.each_group(a)):
            entries["groups"] = {name: _of_a_life(group) for name, group in groups.items()}
    if tested and len(tested) <= MOST_LEVELS and not conditions.has_profiles(a):
        lives = {name: conditions.at_level(a, code) for name, code in conditions.level_names(a).items()}
        entries["levels"] = {name: {"b10": a.ask(one.quantile, 0.1)} for name, one in lives.items()}
    return entries | {"tests": {name: test.pvalue for name, test in a.tests.items()}}


def _of_one_verdict(one: Judged) -> dict[str, Any]:
    verdict = one.verdict
    is_short = one.outcome == "not shown" and not verdict.is_reached
    return {
        "outcome": one.outcome,
        "estimate": verdict.estimate.value,
        "bound": verdict.bound,
        "confidence": verdict.confidence,
        "extension": verdict.extension if is_short else None,
        "chance": verdict.chance if is_short else None,
        "obstacles": [caveat.code for caveat in one.obstacles],
    }


def _of_the_judgement(judgement: Judgement) -> dict[str, Any]:
    """Return the requirement and the verdict on the weakest group, and where there are several, on each."""
    each = {name: _of_one_verdict(judgement.each[name]) for name in judgement.weakest_first}
    entries = {"requirement": judgement.requirement.to_json(), "outcome": judgement.outcome}
    return entries | next(iter(each.values()), {}) | ({"groups": each} if len(each) > 1 else {})


def _b10_with_no_failure(a: Analysis) -> lt.Estimate:
    return life.without_failures(judging(a)).number("b10").estimate


def of_lives(a: Analysis) -> dict[str, Any]:
    """Return the counts of a life test, and its fit."""
    study = a.study
    entries = {
        "law": study.law,
        "units": study.data.n_units,
        "failures": study.data.n_failures,
        "excluded": study.data.n_excluded,
        "mission": MISSION(a),
    }
    return entries | (_of_the_fit(a) if study.data.n_failures else {"params": {}, "b10": _b10_with_no_failure(a)})


def _of_an_answer(answer: Answer) -> dict[str, Any]:
    return {
        "answer": answer.headline,
        **({"verdict": _of_the_judgement(answer.judgement)} if answer.judgement else {}),
        "warnings": [remedies.in_the_shell(caveat) for caveat in answer.warnings],
        "caveats": [asdict(caveat) for caveat in answer.caveats],
        "numbers": {x.id: {"label": x.label, "unit": x.unit, **asdict(x.estimate)} for x in answer.numbers},
    }


def record(a: Analysis, answer: Answer) -> dict[str, Any]:
    """Return the answer's own numbers and caveats, and the fit behind them."""
    study = a.study
    further = [_of_an_answer(one) for one in a.kind.further(a)]
    about = {
        "kind": study.data.kind,
        "notes": list(study.data.notes),
        "steps": [str(step) for step in study.steps],
        "unit": study.unit,
    }
    return _of_an_answer(answer) | about | a.kind.record(a) | ({"further": further} if further else {})

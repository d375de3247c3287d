"""Repairs: each system fails, is mended, and runs on."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Mapping
from typing import Any

import lifetest_core as lt
from lifetest_core.repairs.reader import ROLES
from lifetest_core.text import csv_text
from lifetest_ui.analysis import common
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import Changes
from lifetest_ui.answers import each_group
from lifetest_ui.answers.answer import Answer
from lifetest_ui.answers.likelihood import regions
from lifetest_ui.answers.page import Page
from lifetest_ui.answers.repairs import fit, fits, forecast, panels
from lifetest_ui.commands.arguments import as_settings
from lifetest_ui.kinds.data_kind import DataKind
from lifetest_ui.outputs.report import snippet

_NEEDS_LIVES = (
    "This page needs lives, and these are repairs. On the Data page you can read their first failures as lives."
)
_SETTINGS_OF_FLAGS = {
    "age": fits.AGE,
    "hold_shape": fits.SHAPE,
    "systems_differ": fits.SPREAD,
    "forecast": forecast.PERIOD,
    "overhaul": forecast.OVERHAUL,
}


def _assumptions(a: Analysis) -> list[str]:
    return [
        "A repair leaves a system as old as it was, and no watch ended because of the repairs.",
        "The systems are independent of each other.",
        f"The mean count of repairs follows a power of age, also beyond the oldest ({a.time(a.study.data.oldest)}). "
        "The observed curve does not assume that.",
    ]


def _model(a: Analysis) -> str:
    return " ".join(
        f"{name and f'{name}: '}{fits.model_words(x)}. Log-likelihood {x.loglik:,.4f}."
        for name, x in fits.fits(a).items()
    )


def _of_a_group(a: Analysis, name: str, log: lt.RepairLog) -> dict[str, Any]:
    entries = {
        "age": fits.now(a, log),
        "systems": log.n_systems,
        "repairs": log.n_repairs,
        "params": {},
        "mtbf": fit.mtbf(a, name).estimate,
    }
    if not (fitted := fits.fits(a).get(name)):
        return entries
    return entries | {
        "params": dict(fitted.params),
        "stderr": dict(fitted.stderr),
        "loglik": fitted.loglik,
        "count": a.ask(fitted.count, fitted.now, side="two-sided"),
        "trend": fitted.trend,
        "tests": {name: test.pvalue for name, test in fitted.tests.items()},
    }


def _record(a: Analysis) -> dict[str, Any]:
    each = {name: _of_a_group(a, name, log) for name, log in fits.logs(a).items()}
    return each.get("") or {"groups": each}


def _python(a: Analysis, answer: Answer) -> list[str]:
    level = a.study.level
    age = fits.AGE(a) or "data.oldest"
    logs = fits.logs(a)
    options = "".join(f", {name}={value}" for name, value in fits.arguments(a).items() if value is not None)
    fitted = [f"fit = lt.fit_repairs(data{options}).at_age({age})", "print(fit)"]
    bounds = ", ".join(f"{name}={value!r}" for name, value in a.bounds.items())
    fitted += [f"print(fit.mtbf(fit.now, {bounds}))", *snippet.verdict_lines(a, answer, ["fit"])]
    unfailed = f"print(lt.zero_failure_bound(data.time_watched(), level={level}, shape=1, share=None))"
    lines = [f"print(lt.mean_cumulative(data).at(min({age}, data.oldest), level={level}))"]
    if not all(log.n_repairs for log in logs.values()):
        lines += ["if not data.n_repairs:", f"    {unfailed}", "else:", *(f"    {line}" for line in fitted)]
    elif len(fits.fits(a)) == len(logs):
        lines += fitted
    return snippet.of_each_group(a, "read_repairs", lines)


def _further(a: Analysis) -> list[Answer]:
    asked = ((forecast.PERIOD, forecast.repairs), (forecast.OVERHAUL, forecast.overhaul))
    groups = [a.changed({each_group.GROUP.key: name}) for name in fits.logs(a)]
    return [answer(group) for setting, answer in asked if setting.is_given(a) for group in groups]


def _from_flags(a: Analysis, given: Namespace) -> Changes:
    return as_settings(a, given, _SETTINGS_OF_FLAGS)


def _settings_of(a: Analysis, fitted: lt.RepairFit, at: Mapping[str, object] | None) -> Changes:
    if at:
        raise lt.LifeTestError("A fit of repairs has no conditions to set. For another age, pass fit.at_age(…).")
    spread = "yes" if "spread" in fitted.free else "no"
    return {fits.AGE.key: fitted.now, fits.SHAPE.key: fitted.fixed.get("shape"), fits.SPREAD.key: spread}


KIND = DataKind(
    roles=ROLES,
    picture=panels.timeline,
    cleaned=lambda rows: csv_text(lt.RepairLog(rows).to_frame()),
    readings={
        "gaps": ("The numbers are", {"": "Found from the table", False: "Ages", True: "Times between failures"}),
    },
    pages={
        "fit": Page(
            fit.answer,
            controls=[each_group.picker, lambda a: [fits.AGE, common.LEVEL]],
            options=[lambda a: [fits.SHAPE, fits.SPREAD, common.SIDE, fits.METHOD]],
            panels=panels.of_the_fit,
            has_requirement=True,
        ),
        "likelihood": Page(
            regions.answer,
            controls=[each_group.choice, regions.controls, lambda a: [common.LEVEL]],
            options=[lambda a: [fits.SHAPE, fits.SPREAD]],
        ),
        "forecast": Page(
            forecast.answer, controls=[forecast.controls, lambda a: [common.LEVEL]], options=[lambda a: [common.SIDE]]
        ),
    },
    why_not={
        "what_if": "A log of repairs has no cycle or stress to change. Forecast tries other periods and overhauls.",
        "plan": "This page plans tests of units that are not mended. Fit says how long to run on to show an MTBF.",
        "exact_tests": _NEEDS_LIVES,
        "estimators": _NEEDS_LIVES,
    },
    parts=["groups"],
    requirements={"mean": "An MTBF"},
    mapped=fits.mapped,
    assumptions=_assumptions,
    model=_model,
    sections=["data", "model", "estimates", "bands", "checks", "likelihood", "forecast", "two_components"],
    record=_record,
    python=_python,
    settings_of=_settings_of,
    flags={
        "age": {"type": float, "help": "the age at which the MTBF is given; that of the oldest system by default"},
        "hold_shape": {"type": float, "metavar": "SHAPE", "help": "1 is a constant rate"},
        "systems_differ": {"choices": ["yes", "no"], "help": "by default they do, from five systems on"},
        "forecast": {"type": float, "metavar": "PERIOD", "help": "add the repairs to come in a further period"},
        "overhaul": {"type": float, "metavar": "COST", "help": "add the best age for one that costs so many repairs"},
    },
    from_flags=_from_flags,
    shared_flags=["groups"],
    further=_further,
)

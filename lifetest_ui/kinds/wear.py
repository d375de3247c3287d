"""Wear: each unit's readings drift toward a limit."""

from __future__ import annotations

import math
from argparse import Namespace
from collections.abc import Mapping
from typing import Any

import lifetest_core as lt
from lifetest_core.data.levels import by_header
from lifetest_core.errors import check_number
from lifetest_core.text import csv_text
from lifetest_core.wear.limits import DIRECTIONS, Criterion
from lifetest_core.wear.paths import PATHS
from lifetest_core.wear.reader import ROLES
from lifetest_ui.analysis import common
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.queries import as_python
from lifetest_ui.analysis.required import judging
from lifetest_ui.analysis.settings import Changes
from lifetest_ui.answers import each_group
from lifetest_ui.answers.answer import Answer, Panel
from lifetest_ui.answers.page import Page
from lifetest_ui.answers.wear import fit, fits, panels, what_if
from lifetest_ui.commands.arguments import as_settings, number_of
from lifetest_ui.kinds.data_kind import DataKind
from lifetest_ui.kinds.part import every_part
from lifetest_ui.outputs.report import snippet

_NEEDS_LIVES = (
    "This page needs lives, and these are readings. Under Numbers, Fit offers each unit's age as such a table."
)
_SETTINGS_OF_FLAGS = {
    "path": fits.PATH,
    "direction": fits.DIRECTION,
    "from_age": fits.FROM,
    "to_age": fits.TO,
    "mission": common.MISSION,
}


def _assumptions(a: Analysis) -> list[str]:
    is_destructive = fits.readings(a).is_destructive
    return [
        "A unit fails when its true value passes the limit, and in no other way.",
        "The path keeps its form, also beyond the readings.",
        "The units lie normally about one path, and the error of measurement counts as spread between them."
        if is_destructive
        else "The units' starts and slopes are normal, and each reading has an error of its own.",
        *(
            ["Stress only speeds the wear up, all the way to the use conditions."]
            if every_part()["stress"] in a.parts
            else []
        ),
    ]


def _model(a: Analysis) -> str:
    return f"{fits.model_words(a)}. Log-likelihood {fits.fit(a).loglik:,.4f}."


def _record(a: Analysis) -> dict[str, Any]:
    fitted = fits.fit(a)
    lives = fits.lives(a)
    each = {
        name: {"b10": a.ask(life.quantile, 0.1), "direction": life.direction, "reach": life.reach}
        | {"b10_each_unit": next((x.estimate for x in fit.by_each_unit(a, life)), None)}
        for name, life in lives.items()
    }
    if fits.left_open(a):
        each = {name: dict.fromkeys(own) for name, own in each.items()}
    return {
        "units": fitted.readings.n_units,
        "readings": fitted.readings.n_readings,
        "path": fitted.path,
        "params": dict(fitted.params),
        "stderr": dict(fitted.stderr),
        "loglik": fitted.loglik,
        "tests": {name: test.pvalue for name, test in fitted.tests.items()},
        "paths": {rank.path: rank.loglik for rank in fitted.ranking},
        **(each.get("") or {"groups": each}),
    }


def _python(a: Analysis, answer: Answer) -> list[str]:
    fitted = fits.fit(a)
    given = [repr(fitted.path), *(f"{name}={x!r}" for name, x in vars(fitted.criterion).items() if x is not None)]
    if fitted.by:
        given.append(f"by=[{', '.join(map(snippet.part_in_python, fitted.by.parts))}]")
    if fitted.ages != (0, math.inf):
        given.append(f"ages={fitted.ages}")
    lives = [as_python(life) for life in fits.lives(a).values()]
    bounds = f"level={judging(a).study.level}, side={judging(a).study.side!r}"
    return [
        "from math import inf",
        "import lifetest_core as lt",
        "",
        f"data = {snippet.reading_line(a, 'read_wear')}",
        f"fit = lt.fit_wear(data, {', '.join(given)})",
        "print(fit.params)",
        *(f"print({life}.quantile(0.1, {bounds}))" for life in lives),
        *snippet.verdict_lines(a, answer, lives),
    ]


def _limit(threshold: float | None, times: float | None) -> Changes:
    if times is None:
        return {fits.LIMIT_KIND.key: "reading", fits.THRESHOLD.key: threshold}
    return {fits.LIMIT_KIND.key: "times", fits.PERCENT.key: round(100 * times, 12)}


def _use(a: Analysis, at: Mapping[str, object]) -> Changes:
    settings = fits.use_settings(a)
    if not settings:
        raise lt.LifeTestError("This model has no stress to set. Leave the conditions out, or fit by stress.")
    return {settings[name].key: check_number(f"“{name}”", x) for name, x in by_header(at, list(settings)).items()}


def _settings_of(a: Analysis, fitted: lt.WearFit, at: Mapping[str, object] | None) -> Changes:
    criterion = fitted.criterion
    first, last = fitted.ages
    changes = _limit(criterion.threshold, criterion.times) | {
        "study.by": fitted.by,
        fits.PATH.key: fitted.path,
        fits.DIRECTION.key: criterion.direction or "auto",
        fits.FROM.key: first,
        fits.TO.key: last if last < math.inf else None,
    }
    return changes | (_use(a.changed(changes), at) if at else {})


def _from_flags(a: Analysis, given: Namespace) -> Changes:
    changes = as_settings(a, given, _SETTINGS_OF_FLAGS)
    if given.threshold is not None and given.times is not None:
        raise lt.LifeTestError("Give the limit once: as --threshold, or as --times.")
    if given.threshold is not None or given.times is not None:
        criterion = Criterion(given.threshold, given.times)
        changes |= _limit(criterion.threshold, criterion.times)
    a = a.changed(changes)
    if fits.limit_setting(a)(a) is None:
        raise lt.LifeTestError(
            "When has a unit failed? Answer with --threshold READING, or --times MULTIPLE of the first."
        )
    return changes | (_use(a, {name: number_of("at", name, x) for name, x in given.at.items()}) if given.at else {})


KIND = DataKind(
    roles=ROLES,
    picture=panels.as_read,
    cleaned=lambda rows: csv_text(lt.WearReadings(rows).to_frame()),
    readings={
        "destructive": (
            "The rows are",
            {"": "Found from the table", False: "Repeated readings", True: "Each another specimen"},
        )
    },
    pages={
        "fit": Page(
            fit.answer,
            controls=[
                fits.limit_controls,
                fits.stress_controls,
                lambda a: list(fits.use_settings(a).values()),
                each_group.picker,
                lambda a: [fits.PATH, common.LEVEL],
            ],
            options=[lambda a: [fits.DIRECTION, fits.FROM, fits.TO, common.MISSION, common.SIDE], fits.relations],
            spare=[Panel("readings", "Readings", lambda a: [panels.as_read(a)])],
            has_requirement=True,
        ),
        "what_if": Page(
            what_if.answer,
            controls=[what_if.controls],
            options=[lambda a: [common.LEVEL, common.SIDE]],
            has_requirement=True,
        ),
    },
    why_not={
        "likelihood": "Bounds for wear come from the units' own lines, so there is no likelihood region to draw.",
        "forecast": _NEEDS_LIVES,
        "plan": "This page plans tests that run to failure, and not tests of wear.",
        "exact_tests": _NEEDS_LIVES,
        "estimators": _NEEDS_LIVES,
    },
    boxes={"use_not_given": fits.left_open, "limit_not_given": lambda a: [fits.limit_setting(a)]},
    parts=["groups", "stress"],
    requirements={"b_life": "A B-life", "reliability": "A reliability at a mission time"},
    assumptions=_assumptions,
    model=_model,
    sections=["data", "model", "estimates", "bands", "checks", "what_if", "two_components"],
    record=_record,
    python=_python,
    settings_of=_settings_of,
    flags={
        "threshold": {"type": float, "metavar": "READING", "help": "the reading at which a unit has failed"},
        "times": {"type": float, "metavar": "MULTIPLE", "help": "or that multiple of its first reading, such as 0.8"},
        "path": {"choices": list(PATHS), "help": "the best ranked by default"},
        "direction": {"choices": DIRECTIONS, "help": "that of the mean slope by default"},
        "from_age": {"type": float, "metavar": "AGE", "help": "leave out earlier readings"},
        "to_age": {"type": float, "metavar": "AGE", "help": "leave out later readings"},
    },
    from_flags=_from_flags,
    shared_flags=["groups", "stress", "temperature", "at", "mission"],
)

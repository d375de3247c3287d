"""The What-if page's address: what it carries, and how a study is rebuilt from it.

A link carries an example or typed parameters, never a user's data. For those it carries only their fingerprint.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import lifetest_core as lt
from lifetest_core.examples import EXAMPLES
from lifetest_ui.analysis import common
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.settings import Setting, changed
from lifetest_ui.analysis.sources import example_key, example_study
from lifetest_ui.answers.what_if import basis as what_if
from lifetest_ui.answers.what_if.cycle import WHAT_IF as cycle_question
from lifetest_ui.answers.what_if.page import QUESTION


def _text(*values: float) -> str:
    return ",".join(repr(float(value)).removesuffix(".0") for value in values)


def address(a: Analysis) -> dict[str, str]:
    """Return the query string that reopens the present view. It is empty where only a study file can do that."""
    study = a.study
    if not what_if.is_typed(a) and (study.by or not isinstance(study.model_schedule, lt.Cycle) or study.phase):
        return {}
    if QUESTION(a) != cycle_question.id:
        return {}
    query = {f"t{c}": _text(setting(a)) for c, setting in enumerate(what_if.parts(a), 1)}
    query |= {"mission": _text(common.MISSION(a)), "cycle": _text(*what_if.base_cycle(a).lengths)}
    if cost := what_if.ASSUMED_COST(a):
        query["switch_cost"] = _text(cost)
    if what_if.is_typed(a):
        model = what_if.base(a)
        query |= {
            "data": "typed",
            "law": model.law,
            "link": model.model.link,
            **{f"p.{name}": _text(x) for name, x in model.params.items()},
        }
    elif example := example_key(study):
        query |= {
            "data": example,
            "law": study.law,
            "link": study.link,
            "level": _text(study.level),
            "side": study.side,
            "method": study.method,
        }
        query |= {f"p.{name}": _text(x) for name, x in study.fixed.items()} | (
            {"totals": _text(*study.totals)} if study.totals else {}
        )
    else:
        return query | {"data": "own", "fingerprint": a.cached("fingerprint", "Reading", study.fingerprint)}
    return query | {"unit": study.unit} | {f"name{c}": name for c, name in enumerate(study.conditions, 1) if name}


def _numbers(query: Mapping[str, str], key: str) -> list[float]:
    try:
        return [float(part) for part in query[key].split(",")]
    except (ValueError, KeyError):
        raise lt.LifeTestError(f"Its {key} is missing or is not a number.") from None


def _taken(study: lt.Study, query: Mapping[str, str], settings: Mapping[str, Setting]) -> lt.Study:
    values = {key: _numbers(query, key)[0] for key in settings if key in query}
    for key, value in values.items():
        if not settings[key].accepts(Analysis(study), value):
            raise lt.LifeTestError(f"Its {key} cannot be {value:g}.")
    return changed(study, {settings[key].key: value for key, value in values.items()})


def opened(study: lt.Study, query: Mapping[str, str]) -> lt.Study:
    """Return the study that a link describes. For "own" data that is the present study, with the link's cycle."""
    kind = query.get("data", "own")
    query = {key.lower(): value for key, value in query.items()}
    given = {key.removeprefix("p."): _numbers(query, key)[0] for key in query if key.startswith("p.")}
    fields: dict[str, Any] = {key: query[key] for key in ("law", "link", "side", "method") if key in query}
    if kind == "typed":
        cycle = lt.Cycle(*_numbers(query, "cycle"))
        model = lt.model(query.get("law", ""), given, schedule=cycle, link=query.get("link", "switching"))
        typed = {f"typed.{model.law}.{name}": value for name, value in model.params.items()}
        lengths = {setting.key: length for setting, length in zip(what_if.BASE, cycle.lengths, strict=False)}
        study = changed(
            study,
            {"what_if.source": "typed", "typed.law": model.law, "typed.link": model.model.link, **typed, **lengths},
        )
    elif kind in EXAMPLES:
        study = example_study(kind, lt.Cycle(*_numbers(query, "cycle")) if "cycle" in query else None)
        if "level" in query:
            fields["level"] = _numbers(query, "level")[0]
        study = replace(
            study,
            **fields,
            by=None,
            fixed=given,
            totals=tuple(_numbers(query, "totals")) if "totals" in query else None,
        )
    elif kind != "own":
        raise lt.LifeTestError("It names data that this version of LifeTest does not have.")
    if kind != "own":
        names = tuple(query.get(f"name{c}", "")[:40] for c in range(1, 10))
        study = replace(study, unit=query.get("unit", study.unit)[:40], conditions=names if any(names) else ())
    tried_lengths = {f"t{c}": Setting(f"what_if.t{c}", "") for c in range(1, 10)}
    return _taken(
        changed(study, {what_if.ASSUMED_COST.key: 0.0, QUESTION.key: cycle_question.id}),
        query,
        {**tried_lengths, "mission": common.MISSION, "switch_cost": what_if.ASSUMED_COST},
    )

"""The lines of Python that reproduce a report's numbers."""

from __future__ import annotations

import contextlib
import textwrap

import lifetest_core as lt
from lifetest_core.data.life_data import OWN_COLUMNS
from lifetest_core.models.by import By
from lifetest_ui.analysis import conditions
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import MISSION
from lifetest_ui.answers.fit import groups
from lifetest_ui.answers.fit.one import ASSUMED_SHAPE
from lifetest_ui.answers.what_if import basis
from lifetest_ui.markup import file_name

_MOST_INLINE = 80


def _data_lines(study: lt.Study) -> list[str]:
    frame = study.data.to_frame().filter(OWN_COLUMNS)
    if len(frame) > _MOST_INLINE or study.by or study.model_phase:
        return [f'data = lt.read_table("{file_name(study.name, "cleaned")}.csv")  # "Cleaned table" on the Data page']
    lines = []
    for name, column in frame.items():
        if name == "batch":
            lines.append(f"batch={column.tolist()!r},")
        else:
            text = f"{'counts' if name == 'count' else name}={column.tolist()},".replace(".0,", ",")
            lines += textwrap.wrap(text, 92, break_on_hyphens=False)
    return [
        "data = lt.LifeData.from_intervals(",
        *(f"    {line}" for line in lines),
        f'    scheme="{study.data.scheme}",',
        ")",
    ]


def _part(by: By) -> str:
    given = {name: f"DataFrame({x!r})" if name == "profiles" and x else repr(x) for name, x in by.to_json().items()}
    return f"lt.{type(by).__name__}({', '.join(f'{name}={x}' for name, x in given.items())})"


def _fit_line(study: lt.Study) -> str:
    schedule = study.model_schedule
    written = (
        f"lt.Steps(*{schedule.ages})" if isinstance(schedule, lt.Steps) else schedule and f"lt.Cycle{schedule.lengths}"
    )
    if study.uses_totals:
        return f"fit = lt.fit_from_totals(data, {written}, {study.totals})"
    more = f", phase={study.model_phase!r}" if study.model_phase else ""
    if study.by:
        parts = ", ".join(map(_part, study.by.parts))
        more = f", by={parts}" if study.by.parts == (study.by,) else f", by=[{parts}]"
    return (
        f'fit = lt.fit(data, "{study.law}", schedule={written}, link="{study.link}", fixed={dict(study.fixed)}{more})'
    )


def _answer_lines(a: Analysis) -> list[str]:
    if a.kind == "cycles":
        return ["print(fit.switch_cost(**bounds))", "print(fit.break_even(**bounds))"]
    if a.kind == "groups":
        factor = a.study.by.factors[0] if a.study.by else ""
        return [
            f"lives = [fit.at({{{factor!r}: group}}) for group in {list(groups.pair(a))!r}]",
            "print(lives[0].life_ratio(lives[1], 0.10, **bounds))",
            "print([life.quantile(0.10, **bounds) for life in lives])",
        ]
    schedule = a.study.model_schedule if a.kind != "combined" else None
    pinned = [x for x in a.study.scenarios.values() if schedule and x.n_conditions == schedule.n_conditions]
    cost = f", switch_cost={basis.switch_cost(a)}" if isinstance(schedule, lt.Cycle) and basis.switch_cost(a) else ""
    return [
        f"life = fit.at({conditions.use(a)!r})" if conditions.settings(a) else "life = fit",
        "print(life.quantile(0.10, **bounds))",
        "print(life.mean_life(**bounds))",
        f"print(life.reliability({MISSION(a)}, **bounds))",
        *(f"print(fit.under(lt.Cycle{cycle.lengths}{cost}).mean_life(**bounds))" for cycle in pinned),
    ]


def python_lines(a: Analysis) -> str:
    """Return a script that prints the conclusion and the pinned scenarios."""
    study = a.study
    lines = ["from math import inf"]
    if study.by and any(isinstance(part, lt.Stress) and part.steps for part in study.by.parts):
        lines.append("from pandas import DataFrame")
    lines += ["import lifetest_core as lt", "", *_data_lines(study)]
    if not study.data.n_failures:
        return "\n".join([*lines, f"print(lt.zero_failure_bound(data, level={study.level}, shape={ASSUMED_SHAPE(a)}))"])
    lines += [_fit_line(study), f"bounds = {dict(a.bounds)}", "print(fit.params)"]
    with contextlib.suppress(lt.LifeTestError):  # the script then stops at the fit, with the same reason
        lines += _answer_lines(a)
    return "\n".join(lines)

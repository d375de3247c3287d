"""The lines of Python that reproduce a report's numbers."""

from __future__ import annotations

import contextlib
import textwrap
from collections.abc import Iterable

import lifetest_core as lt
from lifetest_core.data.levels import Levels
from lifetest_core.data.life_data import OWN_COLUMNS
from lifetest_core.models.by import By
from lifetest_ui.analysis.analysis import Analysis
from lifetest_ui.analysis.common import ASSUMED_SHAPE
from lifetest_ui.analysis.queries import as_python, query
from lifetest_ui.answers import each_group
from lifetest_ui.answers.answer import Answer
from lifetest_ui.answers.fit import page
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


def part_in_python(by: By) -> str:
    """Return the call that makes a part of a model."""
    given = {name: f"DataFrame({x!r})" if name == "profiles" and x else repr(x) for name, x in by.to_json().items()}
    return f"lt.{type(by).__name__}({', '.join(f'{name}={x}' for name, x in given.items())})"


def _fit_line(study: lt.Study) -> str:
    written = as_python(study.model_schedule)
    if study.uses_totals:
        return f"fit = lt.fit_from_totals(data, {written}, {study.totals})"
    more = f", phase={study.model_phase!r}" if study.model_phase else ""
    if study.by:
        parts = ", ".join(map(part_in_python, study.by.parts))
        more = f", by={parts}" if study.by.parts == (study.by,) else f", by=[{parts}]"
    return (
        f'fit = lt.fit(data, "{study.law}", schedule={written}, link="{study.link}", fixed={dict(study.fixed)}{more})'
    )


def _scenario_lines(a: Analysis) -> list[str]:
    """Return the line that prints the mean life of each pinned scenario that the fit can answer for."""
    lines = []
    if not basis.is_typed(a):
        for cycle in a.study.scenarios.values():
            with contextlib.suppress(lt.LifeTestError):
                life = basis.life_under(a, cycle)
                lines.append(f"print({a.with_bounds(query(life.mean_life)).python()})")
    return lines


def _verdict_line(study: lt.Study, life: str) -> str:
    assert study.requirement
    need = study.requirement
    stated = f"{need.life}, share={need.share}, level={need.level}, is_reliability={need.is_reliability}"
    return f"print(lt.Requirement({stated}).verdict({life}, method={study.method!r}))"


def verdict_lines(a: Analysis, answer: Answer, lives: Iterable[str]) -> list[str]:
    """Return the lines that print the verdict on some lives, each given as Python, if the answer has one."""
    return [_verdict_line(a.study, life) for life in lives] if answer.judgement and answer.judgement.each else []


def reading_line(a: Analysis, reader: str) -> str:
    """Return the call that reads the cleaned table."""
    return f'lt.{reader}("{file_name(a.study.name, "cleaned")}.csv")  # "Cleaned table" on the Data page'


def of_each_group(a: Analysis, reader: str, lines: list[str]) -> list[str]:
    """Return a script that reads the cleaned table as `data`, and runs some lines on it or on each of its groups."""
    reading = reading_line(a, reader)
    if not (factors := each_group.factors(a)):
        return ["import lifetest_core as lt", "", f"data = {reading}", *lines]
    levels = Levels.of(a.study.data, factors)
    groups = as_python([levels.at(code) for code in range(len(levels))])
    loop = [f"for group in {groups}:", "    data = whole.where(group)", *(f"    {line}" for line in lines)]
    return ["import lifetest_core as lt", "", f"whole = {reading}", *loop]


def python_lines(a: Analysis, answer: Answer) -> str:
    """Return a script that prints the conclusion's numbers."""
    try:
        return "\n".join(a.kind.python(a, answer))
    except lt.LifeTestError:  # the conclusion says why there is no fit
        return ""


def of_lives(a: Analysis, answer: Answer) -> list[str]:
    """Return the script of a life test, with its pinned scenarios."""
    study = page.shown(a)[0].study if answer.sentence else a.study
    lines = ["from math import inf"]
    if study.by and any(isinstance(part, lt.Stress) and part.steps for part in study.by.parts):
        lines.append("from pandas import DataFrame")
    lines += ["import lifetest_core as lt", "", *_data_lines(study)]
    if not study.data.n_failures:
        return [*lines, f"print(lt.zero_failure_bound(data, level={study.level}, shape={ASSUMED_SHAPE(a)}))"]
    numbers = [f"print({number.query.python()})" for number in answer.numbers if number.query]
    if study.requirement and answer.judgement and answer.judgement.each:
        lives = dict.fromkeys(
            as_python(x.query.source) for x in answer.numbers[: len(answer.judgement.each)] if x.query
        )
        numbers += [_verdict_line(study, life) for life in lives]
    return [*lines, _fit_line(study), "print(fit.params)", *numbers, *_scenario_lines(a)]
